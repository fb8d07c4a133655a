"""Says what a train can do next: these steps are the edges of the graph that `routing.py` searches.

A journey has waypoints: the start, each via, and the goal. Each is a list of pieces, and the train
must touch one of them. A leg is the part of the journey from one waypoint to the next.

A node of the graph is `START`, `GOAL` or the state of the train. From a state, the train can:

1. Arrive at the next waypoint, if that lies ahead on the same element.
2. Run to the end of the element, and enter another over an open passage.
3. Run to a mark, pull forward from there and reverse, if it has reversals left. `reversals.py` says
   where the marks are.

No step leads past a buffer stop.
"""

from collections.abc import Iterator, Sequence
from math import inf
from typing import Final, Literal, NamedTuple, TypedDict

from msgspec import Struct

from railml2srsm.model.locations import Piece
from railml2srsm.query.buffer_stops import BufferStops, Contact, contact_after_reversing
from railml2srsm.query.costs import MoveCosts
from railml2srsm.query.reversals import Pull, Reversals
from railml2srsm.query.ways import Heading, Move, Trip, entering, move_over, port_ahead
from railml2srsm.topology.layout import SAME_PLACE_METRES, Layout, Port

START: Final = "start"
GOAL: Final = "goal"


class TrainState(NamedTuple):
    """Where the front of a train is, and how far its journey has come."""

    element: str
    coordinate: float
    """On an element that is not linear, this is the number of the port of entry."""
    forward: bool
    leg: int
    """How many vias it has passed."""
    reversals: int
    """How often it has reversed."""
    contact: Contact
    """Whether it touches a buffer stop."""
    is_setting_out: bool = False
    """Whether it has only just started or reversed, so that its front has no way behind it."""

    @property
    def front(self) -> Heading:
        """Its place and direction."""
        return Heading(self.element, self.coordinate, self.forward)


JourneyNode = TrainState | Literal["start", "goal"]


class JourneyEdge(TypedDict):
    """The cheapest step from one node to another, as networkx holds the data of an edge."""

    cost: int
    moves: list[Move]


class _TrainStep(Struct, frozen=True, gc=False):
    """One thing that a train can do next."""

    target: JourneyNode
    moves: list[Move]
    passage_cost: int = 0
    """What the passage over a junction costs, on top of the moves."""


class Journey:
    """The steps that are open to one train on its way over some waypoints."""

    def __init__(
        self,
        layout: Layout,
        trip: Trip,
        buffer_stops: BufferStops,
        costs: MoveCosts,
        reversals: Reversals,
    ) -> None:
        self._layout = layout
        self._trip = trip
        self._buffer_stops = buffer_stops
        self._costs = costs
        self._reversals = reversals
        self._leg_ends = [_pieces_by_element(pieces) for pieces in trip.waypoints[1:]]
        """For each leg: the pieces of the waypoint at which it ends."""
        self._fewest_reversals: dict[TrainState, int] = {}
        """For each state but for its reversals: the fewest with which a train was in it."""

    def edges_from(self, node: JourneyNode) -> dict[JourneyNode, JourneyEdge]:
        """Return the nodes that can follow a node, each with the cheapest step that leads there.

        It must be asked once for each node, and for cheaper nodes first, as Dijkstra's search does.
        """
        if node == GOAL:
            return {}
        if node == START:
            steps = self._departures()
        else:
            # Being somewhere again, at a higher cost and after more reversals, leads nowhere new.
            situation = node._replace(reversals=0)
            if self._fewest_reversals.get(situation, inf) <= node.reversals:
                return {}
            self._fewest_reversals[situation] = node.reversals
            steps = self._steps_from(node)
        edges: dict[JourneyNode, JourneyEdge] = {}
        for step in steps:
            cost = step.passage_cost + sum(map(self._costs.cost_of, step.moves))
            if step.target not in edges or cost < edges[step.target]["cost"]:
                edges[step.target] = {"cost": cost, "moves": step.moves}
        return edges

    def _departures(self) -> Iterator[_TrainStep]:
        """Yield the ways to leave the start. An element that is not linear is left by any port."""
        for start in self._trip.waypoints[0]:
            if self._layout.elements[start.element].linear:
                for coordinate, forward in self._departure_places(start):
                    yield _TrainStep(_at_start(Heading(start.element, coordinate, forward)), [])
            else:
                for port in self._layout.ports(start.element):
                    standing = Move(Piece(port.element, port.number, port.number), True, 0.0)
                    yield from self._passages(_at_start(entering(port)), standing, port)

    def _departure_places(self, start: Piece) -> list[tuple[float, bool]]:
        """Return the coordinates and headings with which a train may leave a piece.

        It leaves by either end, heading outwards. If a later waypoint lies on the same element, it
        may also set out in either direction from the points that are nearest to that one's ends.
        """
        low, high = sorted((start.begin, start.end))
        nearest: set[float] = set()
        for leg_end in self._leg_ends:
            for piece in leg_end.get(start.element, ()):
                nearest.add(_nearest_on(start, piece.begin))
                nearest.add(_nearest_on(start, piece.end))
        places = []
        for coordinate in sorted(nearest):
            places += [(coordinate, True), (coordinate, False)]
        return [*places, (low, False), (high, True)]

    def _steps_from(self, train: TrainState) -> Iterator[_TrainStep]:
        """Yield the arrivals at the next waypoint, the steps into other elements, and reversals."""
        element, front = train.element, train.coordinate
        is_linear = self._layout.elements[element].linear
        for piece in self._leg_ends[train.leg].get(element, ()):
            nearest = _nearest_on(piece, front) if is_linear else front
            if self._layout.metres_apart(element, front, nearest) <= SAME_PLACE_METRES:
                nearest = front  # Rounding must not put the place of the train behind it.
            lies_forward = nearest > front
            if nearest == front or lies_forward == train.forward:
                yield from self._arrival(train, self._move_to(train, nearest))
        if is_linear:
            leave = port_ahead(element, train.forward)
            yield from self._passages(train, self._move_to(train, float(leave.number)), leave)
            if self._may_reverse(train):
                yield from self._reversals_on_element(train)
        else:
            through_ways = self._layout.through_graph.adj.get(Port(element, int(front)), {})
            for leave, through_way in through_ways.items():
                move = Move(Piece(element, front, front), True, through_way["length"])
                yield from self._passages(train, move, leave)

    def _move_to(self, train: TrainState, coordinate: float) -> Move:
        piece = Piece(train.element, train.coordinate, coordinate)
        return move_over(piece, train.forward, self._layout)

    def _after_move(self, train: TrainState, move: Move) -> TrainState | None:
        """Return the state of a train after a move, or None if a buffer stop is in the way."""
        contact = self._buffer_stops.contact_after([move], train.contact)
        if contact is None:
            return None
        is_setting_out = train.is_setting_out and move.metres == 0
        return train._replace(
            coordinate=move.piece.end, contact=contact, is_setting_out=is_setting_out
        )

    def _arrival(self, train: TrainState, move: Move) -> Iterator[_TrainStep]:
        """Yield the step that ends a leg with a move, if the train can make it."""
        arrived = self._after_move(train, move)
        if arrived is None:
            return
        is_last_leg = train.leg + 1 == len(self._leg_ends)
        yield _TrainStep(GOAL if is_last_leg else arrived._replace(leg=train.leg + 1), [move])

    def _passages(self, train: TrainState, move: Move, leave: Port) -> Iterator[_TrainStep]:
        """Yield the steps that make a move up to a port, and go on into another element."""
        at_port = self._after_move(train, move)
        if at_port is None:
            return
        layout = self._layout
        entries = layout.neighbours(leave) if self._trip.forces_passages else layout.entries(leave)
        for enter in entries:
            entered = TrainState(*entering(enter), train.leg, train.reversals, at_port.contact)
            passage_cost = self._costs.cost_of_passage(leave, enter)
            yield _TrainStep(entered, [move], passage_cost)
            if self._may_reverse(entered) and self._reversals.is_mark(leave, enter):
                for pull in self._reversals.pulls_from(entered.front, entered.contact):
                    yield from self._reversal(entered, [move], pull, passage_cost)

    def _may_reverse(self, train: TrainState) -> bool:
        """Return whether a train has reversals left, and no buffer stop holds it at a junction.

        Such a train has not really passed the junction, so it cannot go back into another branch.
        """
        if train.reversals >= self._trip.max_reversals:
            return False
        entry = port_ahead(train.element, not train.forward)
        if train.coordinate != entry.number or len(self._layout.junction(entry)) <= 2:
            return True
        standing = self._move_to(train, train.coordinate)
        return self._buffer_stops.contact_after([standing], train.contact) != "facing"

    def _reversals_on_element(self, train: TrainState) -> Iterator[_TrainStep]:
        """Yield the reversals that vias call for. Without a via, only a junction gives a reason."""
        if len(self._leg_ends) == 1:
            return
        marks = self._reversals.marks_ahead(train.front)
        if train.is_setting_out:
            marks.append(train.front)
            for pull in self._reversals.pulls_with_tail_behind(train.front):
                # Unless it is for the next via, this would only swap the two ends of the train.
                if self._leg_after(pull.moves, train.leg) > train.leg:
                    yield from self._reversal(train, [], pull)
        for mark in marks:
            move = self._move_to(train, mark.coordinate)
            if at_mark := self._after_move(train, move):
                for pull in self._reversals.pulls_from(mark, at_mark.contact):
                    yield from self._reversal(at_mark, [move], pull)

    def _reversal(
        self, train: TrainState, moves_before: list[Move], pull: Pull, passage_cost: int = 0
    ) -> Iterator[_TrainStep]:
        """Yield the step in which a train pulls forward and reverses, if it can.

        `moves_before` are the moves that have brought it into its state.
        """
        contact = self._buffer_stops.contact_after(pull.moves, train.contact)
        if contact is None:
            return
        reversed_train = TrainState(
            *pull.tail._replace(forward=not pull.tail.forward),
            leg=self._leg_after(pull.moves, train.leg),
            reversals=train.reversals + 1,
            contact=contact_after_reversing(contact, self._trip.train_length),
            is_setting_out=True,
        )
        moves = [*moves_before, *pull.moves[:-1], pull.moves[-1]._replace(reverses=True)]
        yield _TrainStep(reversed_train, moves, passage_cost)

    def _leg_after(self, moves: list[Move], leg: int) -> int:
        """Return the leg that a train is on after some moves, on which it may pass vias."""
        last_leg = len(self._leg_ends) - 1
        for move in moves:
            rest: Piece | None = move.piece
            while rest and leg < last_leg:
                rest = _rest_after_touching(rest, self._leg_ends[leg].get(rest.element, ()))
                if rest:
                    leg += 1
        return leg


def _pieces_by_element(pieces: Sequence[Piece]) -> dict[str, list[Piece]]:
    by_element: dict[str, list[Piece]] = {}
    for piece in pieces:
        by_element.setdefault(piece.element, []).append(piece)
    return by_element


def _at_start(front: Heading) -> TrainState:
    return TrainState(*front, leg=0, reversals=0, contact="starting", is_setting_out=True)


def _nearest_on(piece: Piece, coordinate: float) -> float:
    low, high = sorted((piece.begin, piece.end))
    return min(max(coordinate, low), high)


def _rest_after_touching(run: Piece, pieces: Sequence[Piece]) -> Piece | None:
    """Return a run from where it first touches one of some pieces, or None if it touches none."""
    nearest_points = (_nearest_on(piece, run.begin) for piece in pieces)
    touched = [point for point in nearest_points if _nearest_on(run, point) == point]
    if not touched:
        return None
    return Piece(run.element, min(touched, key=lambda point: abs(point - run.begin)), run.end)
