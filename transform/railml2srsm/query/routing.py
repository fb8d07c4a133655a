"""Shortest ways, as networkx finds them in the graph of what a train can do next."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import pairwise
from math import fsum, inf
from typing import Any, NamedTuple

import networkx as nx

from railml2srsm.model.locations import Piece
from railml2srsm.topology.layout import UNMEASURED, Layout, Port, cost_of

Closures = Mapping[str, Sequence[tuple[float, float, str]]]
"""By element: from where to where it is closed, and by what."""

# Costs are whole numbers, so that a tie is a tie: micrometres, with room to break it.
_PER_METRE, _PER_REVERSAL = 10**10, 100
_CLOSED = int(1e6 * UNMEASURED) * _PER_METRE
_START, _GOAL = "start", "goal"


class Move(NamedTuple):
    """A run over one element. Its piece may have no length, so it has a heading of its own."""

    piece: Piece
    forward: bool
    metres: float | None
    reverses: bool = False
    """Whether the train changes its direction at the end."""


class Way(NamedTuple):
    """A way over the tracks."""

    moves: tuple[Move, ...]
    length: float | None
    """In metres, if all that it runs over has a length."""
    closed: tuple[str, ...]
    """What it runs over though that is closed."""

    def elements(self) -> list[str]:
        """Return the elements in order. That on which the train reverses is there once."""
        return [self.moves[0].piece.element] + [
            move.piece.element
            for before, move in pairwise(self.moves)
            if not before.reverses or before.piece.element != move.piece.element
        ]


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
"""What comes next, the moves that lead there, and what that costs beyond their length."""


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
    reversals: int = 0,
    train_length: float = 0.0,
) -> Way | None:
    """Return the shortest way that touches some piece of each stop in turn.

    1. What is closed is avoided at any cost, then what has no length.
    2. A train reverses behind a junction, once all of it has cleared that, or at a stop.
    3. Of two ways that are equally long, that with fewer reversals wins.
    """
    journey = _Journey(layout, stops, closures, reversals, train_length)
    graph = _Choices(journey.edges)
    try:
        nodes = nx.astar_path(graph, _START, _GOAL, weight=lambda _a, _b, edge: edge["cost"])
    except nx.NetworkXNoPath:
        return None
    moves: list[Move] = []
    for here, there in pairwise(nodes):
        for move in graph.adj[here][there]["moves"]:
            last = moves[-1] if moves else None
            if (
                last
                and not last.reverses
                and _continues(last, move)
                and layout.elements[move.piece.element].linear
            ):
                piece = Piece(move.piece.element, last.piece.begin, move.piece.end)
                move = journey.move(piece, move.forward)._replace(reverses=move.reverses)
                moves.pop()
            moves.append(move)
    lengths = [move.metres for move in moves]
    length = None if None in lengths else round(fsum(metres or 0 for metres in lengths), 6)
    closed = (name for move in moves for name in journey.closed_on(move.piece))
    return Way(tuple(moves), length, tuple(dict.fromkeys(closed)))


def _continues(a: Move, b: Move) -> bool:
    return (a.piece.element, a.piece.end, a.forward) == (b.piece.element, b.piece.begin, b.forward)


class _Journey:
    def __init__(
        self,
        layout: Layout,
        stops: Sequence[Sequence[Piece]],
        closures: Closures,
        reversals: int,
        train_length: float,
    ) -> None:
        self._layout, self._starts, self._closures = layout, stops[0], closures
        self._reversals, self._train_length = reversals, train_length
        self._fewest: dict[object, int] = {}
        self._goals: list[dict[str, list[Piece]]] = [{} for _ in stops[1:]]
        for goals, pieces in zip(self._goals, stops[1:], strict=True):
            for piece in pieces:
                goals.setdefault(piece.element, []).append(piece)

    def move(self, piece: Piece, forward: bool) -> Move:
        length, share = self._layout.elements[piece.element].length, abs(piece.end - piece.begin)
        return Move(piece, forward, None if length is None and share else share * (length or 0))

    def closed_on(self, piece: Piece) -> list[str]:
        low, high = sorted((piece.begin, piece.end))
        return [
            name
            for begin, end, name in self._closures.get(piece.element, ())
            if (begin < high and low < end) or (low < high and low <= begin == end <= high)
        ]

    def edges(self, node: Any) -> dict[Any, _Edge]:
        edges: dict[Any, _Edge] = {}
        if node != _START:
            # Being somewhere again, later and after more reversals, leads nowhere new.
            if self._fewest.get(node[:4], inf) <= node.reversals:
                return edges
            self._fewest[node[:4]] = node.reversals
        for following, moves, cost in self._departures() if node == _START else self._steps(node):
            for piece, _, metres, _ in moves:
                if metres is None:
                    metres = UNMEASURED * (abs(piece.end - piece.begin) or 1)
                cost += round(metres * 1e6) * (_PER_METRE // 10**6)
                if piece.element in self._closures:
                    cost += _CLOSED * len(self.closed_on(piece))
            if following not in edges or cost < edges[following]["cost"]:
                edges[following] = {"cost": cost, "moves": moves}
        return edges

    def _departures(self) -> Iterator[_Step]:
        """Leave a stretch by the end that lies ahead, or meet the next stop within it."""
        for rank, start in enumerate(self._starts):
            low, high = sorted((start.begin, start.end))
            inner = (
                min(max(min(goal.begin, goal.end), low), high)
                for goal in self._goals[0].get(start.element, ())
            )
            places = [(at, forward) for at in inner for forward in (True, False)]
            element = self._layout.elements[start.element]
            if not element.linear:
                for port in self._layout.ports(element.name):
                    here = Move(Piece(element.name, port.number, port.number), True, 0.0)
                    yield from self._leaving(port, here, 0, 0)
                continue
            for at, forward in [*places, (low, False), (high, True)]:
                yield _Train(start.element, at, forward, 0, 0), [], min(rank, 1)

    def _steps(self, train: _Train) -> Iterator[_Step]:
        name, at, forward, leg, reversals = train
        layout = self._layout
        is_linear = layout.elements[name].linear
        for goal in self._goals[leg].get(name, ()):
            low, high = sorted((goal.begin, goal.end))
            there = min(max(at, low), high) if is_linear else at
            if there == at or (there > at) == forward:
                yield from self._arrivals(train, self.move(Piece(name, at, there), forward))
        if is_linear:
            onward = [
                (Port(name, int(forward)), self.move(Piece(name, at, float(forward)), forward))
            ]
        else:
            ways = layout.crossings.adj.get(Port(name, int(at)), {})
            onward = [(p, Move(Piece(name, at, at), True, w["length"])) for p, w in ways.items()]
        for leave, move in onward:
            yield from self._leaving(leave, move, leg, reversals)

    def _leaving(self, leave: Port, move: Move, leg: int, reversals: int) -> Iterator[_Step]:
        for enter in self._layout.entries(leave):
            beyond = _Train(enter.element, float(enter.number), not enter.number, leg, reversals)
            yield beyond, [move], 0
            if reversals < self._reversals:
                yield from self._clearing(beyond, [move])

    def _arrivals(self, train: _Train, move: Move) -> Iterator[_Step]:
        if train.leg + 1 == len(self._goals):
            yield _GOAL, [move], 0
            return
        train = train._replace(at=move.piece.end, leg=train.leg + 1)
        yield train, [move], 0
        element = self._layout.elements[train.element]
        if train.reversals < self._reversals and element.linear:
            yield from self._clearing(train, [move])
            behind = self._train_length / (cost_of(element) or 1e-9)
            tail = train.at - behind if train.forward else train.at + behind
            if 0 <= tail <= 1 and (element.length or not behind):
                yield (
                    _reversed(train._replace(at=tail)),
                    [move._replace(reverses=True)],
                    _PER_REVERSAL,
                )

    def _clearing(self, train: _Train, before: list[Move]) -> Iterator[_Step]:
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
            move = self.move(Piece(name, at, at + (forward - at) * share), forward)
            if fits:
                yield _reversed(train), [*moves, move._replace(reverses=True)], _PER_REVERSAL
                if not self.closed_on(move.piece):
                    return
                continue
            leave = Port(name, int(forward))
            for enter in layout.entries(leave):
                passed = any(m.piece.element == enter.element for m in [*moves[1:], move])
                rest = needed - room
                if layout.is_open(enter, leave) and not passed and rest < least.get(enter, inf):
                    least[enter] = rest
                    ahead = (enter.element, float(enter.number), not enter.number)
                    waiting.append((*ahead, rest, [*moves, move]))


def _reversed(train: _Train) -> _Train:
    return train._replace(forward=not train.forward, reversals=train.reversals + 1)
