"""Shortest ways, as networkx finds them in the graph of what a train can do next.

1. A first search finds the least cost from the start to the goal; `costs.py` says what counts.
2. A second keeps every step that lies on a way of that cost.
3. Where those ways part, `preferences.py` chooses.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from math import fsum, inf
from typing import Any, NamedTuple

import networkx as nx

from railml2srsm.model.locations import Piece
from railml2srsm.model.precision import round_as_stored
from railml2srsm.query.costs import PER_BRANCH, Closures, Costs
from railml2srsm.query.tie_breaks import TieBreaker
from railml2srsm.query.ways import Move, Way, move_over
from railml2srsm.topology.layout import Layout, Port, length_as_cost
from railml2srsm.topology.traversal import reachable

_START, _GOAL = "start", "goal"


class _Train(NamedTuple):
    """Where the front of a train is, and how far its journey has come."""

    element: str
    at: float
    """The intrinsic coordinate; on an element that is not linear, the port of entry."""
    forward: bool
    leg: int
    reversals: int


_Edge = dict[str, Any]
_Step = tuple[Any, list[Move], int]
"""What comes next, the moves that lead there, and what that costs beyond the moves."""


class _Unfolding(dict[Any, Any]):
    def __init__(self, edges: Callable[[Any], Any]) -> None:
        self._edges = edges

    def __missing__(self, node: Any) -> Any:
        return self.setdefault(node, self._edges(node))


class _Choices(nx.DiGraph):  # type: ignore[type-arg]
    """A graph that grows as it is searched: a short route in a country looks at little of it."""

    def __init__(self, edges: Callable[[Any], Any]) -> None:
        self.adjlist_outer_dict_factory = lambda: _Unfolding(edges)  # type: ignore[method-assign, misc]
        super().__init__()

    def __contains__(self, node: object) -> bool:
        return True


def shortest_way(
    layout: Layout,
    stops: Sequence[Sequence[Piece]],
    closures: Closures,
    preferences: TieBreaker,
    reversals: int = 0,
    train_length: float = 0.0,
) -> Way | None:
    """Return the shortest way that touches some piece of each stop in turn.

    A train reverses behind a junction, once all of it has cleared that, or at a stop.
    """
    costs = Costs(layout, closures, preferences)
    journey = _Journey(layout, stops, costs, preferences, reversals, train_length)
    graph = _Choices(journey.edges)
    best = _best_steps(graph)
    if not best:
        return None
    moves: list[Move] = []
    for here, there in pairwise(_preferred_path(best, graph, preferences)):
        for move in graph.adj[here][there]["moves"]:
            is_linear = layout.elements[move.piece.element].linear
            if moves and is_linear and not moves[-1].reverses and _continues(moves[-1], move):
                piece = Piece(move.piece.element, moves.pop().piece.begin, move.piece.end)
                move = move_over(piece, move.forward, layout)._replace(reverses=move.reverses)
            moves.append(move)
    lengths = [move.metres for move in moves]
    length = None if None in lengths else round(fsum(metres or 0 for metres in lengths), 6)
    closed = (name for move in moves for name in costs.closed_on(move.piece))
    return Way(tuple(moves), length, tuple(dict.fromkeys(closed)))


def _best_steps(graph: _Choices) -> dict[Any, list[Any]]:
    """Return for each node on a way of the least cost the nodes that follow it on such a way."""
    try:
        least = nx.dijkstra_path_length(graph, _START, _GOAL, weight="cost")
    except nx.NetworkXNoPath:
        return {}
    before, _ = nx.dijkstra_predecessor_and_distance(graph, _START, least, weight="cost")
    following: dict[Any, list[Any]] = {}
    for node in reachable([_GOAL], before.__getitem__):
        for earlier in before[node]:
            following.setdefault(earlier, []).append(node)
    return following


def _preferred_path(
    best: dict[Any, list[Any]], graph: _Choices, preferences: TieBreaker
) -> list[Any]:
    """Follow the best steps from the start, and take the preferred one wherever there is a choice.

    Only a ring of elements without length leads back to a node, and is left by the next choice.
    """

    def choices(here: Any) -> Iterator[Any]:
        def leads_over(train: _Train) -> list[Move]:
            moves = graph.adj[here][train]["moves"]
            if moves and moves[-1].reverses:  # What counts is the track on which it reverses.
                piece, forward = moves[-1][:2]
                return [*moves, *preferences.ahead(piece.element, piece.end, forward)]
            return preferences.ahead(train.element, train.at, train.forward)

        if _GOAL in best[here]:
            return iter([_GOAL])
        trains = preferences.ranked(best[here], leads_over)
        if here == _START:
            trains.sort(key=lambda train: _departure_order(train, preferences))
        return iter(sorted(trains, key=lambda train: -train.leg))

    path, waiting, seen = [_START], [choices(_START)], set()
    while path[-1] != _GOAL:
        node = next((own for own in waiting[-1] if own not in seen), None)
        if node is None:
            del path[-1], waiting[-1]
        else:
            seen.add(node)
            path.append(node)
            waiting.append(iter(()) if node == _GOAL else choices(node))
    return path


def _departure_order(train: _Train, preferences: TieBreaker) -> int:
    """From a turnout, a train starts at the toe, so that the route shows the branch taken.

    From any other junction, it starts on the track that it takes.
    """
    leave = Port(train.element, 1 if train.forward else 0)
    if train.at != leave.number:
        return 1
    return 0 if preferences.is_toe(leave) else 2


def _continues(a: Move, b: Move) -> bool:
    return (a.piece.element, a.piece.end, a.forward) == (b.piece.element, b.piece.begin, b.forward)


class _Journey:
    def __init__(
        self,
        layout: Layout,
        stops: Sequence[Sequence[Piece]],
        costs: Costs,
        preferences: TieBreaker,
        reversals: int,
        train_length: float,
    ) -> None:
        self._layout, self._starts = layout, stops[0]
        self._costs, self._preferences = costs, preferences
        self._reversals, self._train_length = reversals, train_length
        self._fewest: dict[object, int] = {}
        self._goals: list[dict[str, list[Piece]]] = [{} for _ in stops[1:]]
        for goals, pieces in zip(self._goals, stops[1:], strict=True):
            for piece in pieces:
                goals.setdefault(piece.element, []).append(piece)

    def edges(self, node: Any) -> dict[Any, _Edge]:
        edges: dict[Any, _Edge] = {}
        if node == _GOAL:
            return edges
        if node != _START:
            # Being somewhere again, later and after more reversals, leads nowhere new.
            if self._fewest.get(node[:4], inf) <= node.reversals:
                return edges
            self._fewest[node[:4]] = node.reversals
        for following, moves, cost in self._departures() if node == _START else self._steps(node):
            cost += sum(map(self._costs.of, moves))
            if following not in edges or cost < edges[following]["cost"]:
                edges[following] = {"cost": cost, "moves": moves}
        return edges

    def _move(self, element: str, begin: float, end: float, forward: bool) -> Move:
        return move_over(Piece(element, begin, end), forward, self._layout)

    def _departures(self) -> Iterator[_Step]:
        """Leave a stretch by the end that lies ahead, or where a later stop begins within it."""
        for start in self._starts:
            element = self._layout.elements[start.element]
            if not element.linear:
                for port in self._layout.ports(element.name):
                    here = Move(Piece(element.name, port.number, port.number), True, 0.0)
                    yield from self._leaving(port, here, 0, 0)
                continue
            low, high = sorted((start.begin, start.end))
            later = (piece for goals in self._goals for piece in goals.get(start.element, ()))
            inner = {min(max(at, low), high) for piece in later for at in (piece.begin, piece.end)}
            places = [(at, forward) for at in sorted(inner) for forward in (True, False)]
            for at, forward in [*places, (low, False), (high, True)]:
                yield _Train(start.element, at, forward, 0, 0), [], 0

    def _steps(self, train: _Train) -> Iterator[_Step]:
        name, at, forward, leg, reversals = train
        layout = self._layout
        is_linear = layout.elements[name].linear
        for goal in self._goals[leg].get(name, ()):
            low, high = sorted((goal.begin, goal.end))
            there = min(max(at, low), high) if is_linear else at
            if there == at or (there > at) == forward:
                yield from self._arrivals(train, self._move(name, at, there, forward))
        if is_linear:
            onward = [(Port(name, int(forward)), self._move(name, at, float(forward), forward))]
        else:
            ways = layout.through_graph.adj.get(Port(name, int(at)), {})
            onward = [(p, Move(Piece(name, at, at), True, w["length"])) for p, w in ways.items()]
        for leave, move in onward:
            yield from self._leaving(leave, move, leg, reversals)

    def _leaving(self, leave: Port, move: Move, leg: int, reversals: int) -> Iterator[_Step]:
        for enter in self._layout.entries(leave):
            beyond = _Train(enter.element, float(enter.number), not enter.number, leg, reversals)
            cost = PER_BRANCH if self._preferences.turns(leave, enter) else 0
            yield beyond, [move], cost
            if reversals < self._reversals:
                yield from self._clearing(beyond, [move], cost)

    def _arrivals(self, train: _Train, move: Move) -> Iterator[_Step]:
        if train.leg + 1 == len(self._goals):
            yield _GOAL, [move], 0
            return
        train = train._replace(at=move.piece.end, leg=train.leg + 1)
        yield train, [move], 0
        element = self._layout.elements[train.element]
        if train.reversals < self._reversals and element.linear:
            yield from self._clearing(train, [move], 0)
            behind = self._train_length / (length_as_cost(element) or 1e-9)
            tail = train.at - behind if train.forward else train.at + behind
            if 0 <= tail <= 1 and (element.length or not behind):
                yield (
                    _reversed(train._replace(at=round_as_stored(tail))),
                    [move._replace(reverses=True)],
                    0,
                )

    def _clearing(self, train: _Train, before: list[Move], cost: int) -> Iterator[_Step]:
        """Run on by the train's length, over any open tracks. Its tail is then its front."""
        layout = self._layout
        waiting = [(train.element, train.at, train.forward, self._train_length, before)]
        least: dict[Port, float] = {}
        """For each port, the least length that was still needed behind it."""
        while waiting:
            name, at, forward, needed, moves = waiting.pop()
            element = layout.elements[name]
            if not element.linear or (needed and element.length is None):
                continue
            room = abs(forward - at) * (element.length or 0)
            fits = needed <= room + 1e-6
            share = min(needed / room, 1) if room else 0 if fits else 1
            move = self._move(name, at, at + (forward - at) * share, forward)
            if fits:
                yield _reversed(train), [*moves, move._replace(reverses=True)], cost
                if not self._costs.closed_on(move.piece):
                    return
                continue
            leave = Port(name, int(forward))
            for enter in reversed(self._entries(leave)):  # The last is taken first.
                passed = any(m.piece.element == enter.element for m in [*moves[1:], move])
                rest = needed - room
                if layout.is_open(enter, leave) and not passed and rest < least.get(enter, inf):
                    least[enter] = rest
                    ahead = (enter.element, float(enter.number), not enter.number)
                    waiting.append((*ahead, rest, [*moves, move]))

    def _entries(self, leave: Port) -> list[Port]:
        """Return the ports by which a train can go on, the preferred one first."""
        preferences = self._preferences

        def ahead(enter: Port) -> list[Move]:
            return preferences.ahead(enter.element, float(enter.number), enter.number == 0)

        def diverges(enter: Port) -> bool:
            return preferences.turns(leave, enter) or preferences.is_diverging(enter)

        return sorted(preferences.ranked(self._layout.entries(leave), ahead), key=diverges)


def _reversed(train: _Train) -> _Train:
    return train._replace(forward=not train.forward, reversals=train.reversals + 1)
