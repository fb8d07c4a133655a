"""What a train can do next."""

from collections.abc import Iterator, Sequence
from math import inf
from typing import Any, NamedTuple

from railml2srsm.model.locations import Piece
from railml2srsm.model.precision import round_as_stored
from railml2srsm.query.costs import PER_BRANCH, Costs
from railml2srsm.query.tie_breaks import TieBreaker
from railml2srsm.query.ways import Move, move_over
from railml2srsm.topology.layout import Layout, Port, length_as_cost

START, GOAL = "start", "goal"


class TrainState(NamedTuple):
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


class Journey:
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
        if node == GOAL:
            return edges
        if node != START:
            # Being somewhere again, later and after more reversals, leads nowhere new.
            if self._fewest.get(node[:4], inf) <= node.reversals:
                return edges
            self._fewest[node[:4]] = node.reversals
        for following, moves, cost in self._departures() if node == START else self._steps(node):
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
                yield TrainState(start.element, at, forward, 0, 0), [], 0

    def _steps(self, train: TrainState) -> Iterator[_Step]:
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
            beyond = TrainState(
                enter.element, float(enter.number), not enter.number, leg, reversals
            )
            cost = PER_BRANCH if self._preferences.turns(leave, enter) else 0
            yield beyond, [move], cost
            if reversals < self._reversals:
                yield from self._clearing(beyond, [move], cost)

    def _arrivals(self, train: TrainState, move: Move) -> Iterator[_Step]:
        if train.leg + 1 == len(self._goals):
            yield GOAL, [move], 0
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

    def _clearing(self, train: TrainState, before: list[Move], cost: int) -> Iterator[_Step]:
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


def _reversed(train: TrainState) -> TrainState:
    return train._replace(forward=not train.forward, reversals=train.reversals + 1)
