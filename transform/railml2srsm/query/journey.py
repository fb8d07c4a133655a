"""Says what a train can do next: these steps are the edges of the graph that `routing.py` searches.

A journey has waypoints: the start, each via, and the goal. Each is a list of pieces, and the train
must touch one of them. A leg is the part of the journey from one waypoint to the next.

A node of the graph is `START`, `GOAL` or the state of the train. From a state, the train can:

1. Arrive at the next waypoint, if that lies ahead on the same element.
2. Run to the end of the element, and enter another over an open passage.
3. Do either and then reverse, if it has reversals left. What was its tail is then its front.
"""

from collections.abc import Iterator, Sequence
from math import inf
from typing import Final, Literal, NamedTuple, TypedDict

from msgspec import Struct

from railml2srsm.model.locations import Piece
from railml2srsm.model.precision import round_as_stored
from railml2srsm.query.costs import PER_DIVERGING_BRANCH, MoveCosts
from railml2srsm.query.tie_breaks import TieBreaker
from railml2srsm.query.ways import Move, move_over, port_ahead
from railml2srsm.topology.layout import Layout, Port, length_as_cost

START: Final = "start"
GOAL: Final = "goal"

_FIT_TOLERANCE = 1e-6
"""In metres. A train fits on a track of its own length, whatever the rounding."""
_ALMOST_NO_LENGTH = 1e-9
"""In metres. It stands in for the length 0, by which one cannot divide."""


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


class _PullingForward(Struct, frozen=True, gc=False):
    """A train that is running on in order to reverse."""

    front: TrainState
    metres_needed: float
    """How much further it must run."""
    moves: list[Move]
    """The move that brought it to the place that it must clear, and then those beyond."""


class Journey:
    """The steps that are open to one train on its way over some waypoints."""

    def __init__(
        self,
        layout: Layout,
        waypoints: Sequence[Sequence[Piece]],
        costs: MoveCosts,
        tie_breaker: TieBreaker,
        max_reversals: int,
        train_length: float,
    ) -> None:
        self._layout = layout
        self._costs = costs
        self._tie_breaker = tie_breaker
        self._max_reversals = max_reversals
        self._train_length = train_length
        self._start_pieces = waypoints[0]
        self._leg_ends = [_pieces_by_element(pieces) for pieces in waypoints[1:]]
        """For each leg: the pieces of the waypoint at which it ends."""
        self._fewest_reversals: dict[tuple[str, float, bool, int], int] = {}
        """For each place, heading and leg: the fewest reversals with which a train was there."""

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
            situation = (node.element, node.coordinate, node.forward, node.leg)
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
        for start in self._start_pieces:
            if self._layout.elements[start.element].linear:
                for coordinate, forward in self._departure_places(start):
                    train = TrainState(start.element, coordinate, forward, leg=0, reversals=0)
                    yield _TrainStep(train, [])
            else:
                for port in self._layout.ports(start.element):
                    standing = Move(Piece(port.element, port.number, port.number), True, 0.0)
                    yield from self._passages(port, standing, leg=0, reversals=0)

    def _departure_places(self, start: Piece) -> list[tuple[float, bool]]:
        """Return the coordinates and headings with which a train may leave a piece.

        It leaves by either end, heading outwards. If a later waypoint lies on the same element, it
        may also set out in either direction from the points that are nearest to that one's ends.
        """
        low, high = sorted((start.begin, start.end))
        nearest: set[float] = set()
        for leg_end in self._leg_ends:
            for piece in leg_end.get(start.element, ()):
                nearest.add(min(max(piece.begin, low), high))
                nearest.add(min(max(piece.end, low), high))
        places = []
        for coordinate in sorted(nearest):
            places += [(coordinate, True), (coordinate, False)]
        return [*places, (low, False), (high, True)]

    def _steps_from(self, train: TrainState) -> Iterator[_TrainStep]:
        """Yield the arrivals at the next waypoint, and then the steps into other elements."""
        element, front = train.element, train.coordinate
        is_linear = self._layout.elements[element].linear
        for piece in self._leg_ends[train.leg].get(element, ()):
            low, high = sorted((piece.begin, piece.end))
            nearest = min(max(front, low), high) if is_linear else front
            lies_forward = nearest > front
            if nearest == front or lies_forward == train.forward:
                yield from self._arrivals(train, self._move_to(train, nearest))
        if is_linear:
            leave = port_ahead(element, train.forward)
            move = self._move_to(train, float(leave.number))
            yield from self._passages(leave, move, train.leg, train.reversals)
        else:
            through_ways = self._layout.through_graph.adj.get(Port(element, int(front)), {})
            for leave, through_way in through_ways.items():
                move = Move(Piece(element, front, front), True, through_way["length"])
                yield from self._passages(leave, move, train.leg, train.reversals)

    def _move_to(self, train: TrainState, coordinate: float) -> Move:
        piece = Piece(train.element, train.coordinate, coordinate)
        return move_over(piece, train.forward, self._layout)

    def _passages(self, leave: Port, move: Move, leg: int, reversals: int) -> Iterator[_TrainStep]:
        """Yield the steps that make a move up to a port, and go on into another element."""
        for enter in self._layout.entries(leave):
            train = _train_entering(enter, leg, reversals)
            is_turning = self._tie_breaker.is_turning_route(leave, enter)
            passage_cost = PER_DIVERGING_BRANCH if is_turning else 0
            yield _TrainStep(train, [move], passage_cost)
            if reversals < self._max_reversals:
                yield from self._reversals_beyond(train, move, passage_cost)

    def _arrivals(self, train: TrainState, move: Move) -> Iterator[_TrainStep]:
        """Yield the steps that end a leg with a move. At a via, the train may also reverse."""
        if train.leg + 1 == len(self._leg_ends):
            yield _TrainStep(GOAL, [move])
            return
        at_via = train._replace(coordinate=move.piece.end, leg=train.leg + 1)
        yield _TrainStep(at_via, [move])
        if at_via.reversals < self._max_reversals and self._layout.elements[at_via.element].linear:
            yield from self._reversals_beyond(at_via, move, passage_cost=0)
            yield from self._reversal_on_the_spot(at_via, move)

    def _reversal_on_the_spot(self, train: TrainState, move: Move) -> Iterator[_TrainStep]:
        """Yield the step that reverses without running on, if the whole train is on one element."""
        element = self._layout.elements[train.element]
        train_share = self._train_length / (length_as_cost(element) or _ALMOST_NO_LENGTH)
        if train_share != 0 and not element.length:
            return
        tail = train.coordinate - train_share if train.forward else train.coordinate + train_share
        if 0 <= tail <= 1:
            at_tail = train._replace(coordinate=round_as_stored(tail))
            yield _TrainStep(_after_reversal(at_tail), [move._replace(reverses=True)])

    def _reversals_beyond(
        self, train: TrainState, approach: Move, passage_cost: int
    ) -> Iterator[_TrainStep]:
        """Yield the steps in which a train runs on by its own length, and then reverses.

        Its tail has then reached the place where its front is in `train`, so the journey goes on
        from that place in the other direction. The track to run on is searched depth first, the
        preferred branch first. The search stops at the first track that is long enough, unless
        something is closed on its last piece.
        """
        waiting = [_PullingForward(train, self._train_length, [approach])]
        least_needed: dict[Port, float] = {}  # The fewest metres that were needed beyond a port.
        while waiting:
            pulling = waiting.pop()
            front, needed = pulling.front, pulling.metres_needed
            element = self._layout.elements[front.element]
            if not element.linear or (needed != 0 and element.length is None):
                continue
            leave = port_ahead(front.element, front.forward)
            to_port = leave.number - front.coordinate
            room = abs(to_port) * (element.length or 0)
            fits = needed <= room + _FIT_TOLERANCE
            if room != 0:
                share_of_room = min(needed / room, 1)
            elif fits:
                share_of_room = 0
            else:
                share_of_room = 1
            move = self._move_to(front, front.coordinate + to_port * share_of_room)
            if fits:
                moves = [*pulling.moves, move._replace(reverses=True)]
                yield _TrainStep(_after_reversal(train), moves, passage_cost)
                if not self._costs.closed_on(move.piece):
                    return
                continue
            moves, still_needed = [*pulling.moves, move], needed - room
            occupied = {earlier.piece.element for earlier in moves[1:]}
            for enter in reversed(self._entries_best_first(leave)):  # The last is popped first.
                can_run_back = self._layout.is_open(enter, leave)
                is_progress = still_needed < least_needed.get(enter, inf)
                if can_run_back and enter.element not in occupied and is_progress:
                    least_needed[enter] = still_needed
                    beyond = _train_entering(enter, train.leg, train.reversals)
                    waiting.append(_PullingForward(beyond, still_needed, moves))

    def _entries_best_first(self, leave: Port) -> list[Port]:
        """Return the ports by which a train can go on: straight ones first, then by tie-break."""
        tie_breaker = self._tie_breaker

        def track_ahead(enter: Port) -> list[Move]:
            return tie_breaker.track_ahead(enter.element, float(enter.number), enter.number == 0)

        def diverges(enter: Port) -> bool:
            return tie_breaker.is_turning_route(leave, enter) or tie_breaker.is_diverging(enter)

        entries = tie_breaker.best_first(self._layout.entries(leave), track_ahead)
        return sorted(entries, key=diverges)


def _pieces_by_element(pieces: Sequence[Piece]) -> dict[str, list[Piece]]:
    by_element: dict[str, list[Piece]] = {}
    for piece in pieces:
        by_element.setdefault(piece.element, []).append(piece)
    return by_element


def _train_entering(port: Port, leg: int, reversals: int) -> TrainState:
    """Return the state of a train whose front has just entered an element by a port."""
    forward = port.number == 0
    return TrainState(port.element, float(port.number), forward, leg, reversals)


def _after_reversal(train: TrainState) -> TrainState:
    return train._replace(forward=not train.forward, reversals=train.reversals + 1)
