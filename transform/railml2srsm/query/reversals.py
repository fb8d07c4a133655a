"""Finds where a train can stand in order to reverse.

A route is measured at the front of the train. When the train reverses, its tail becomes its front,
so the route goes on from where the tail is. The train must stand on track of known length, which it
can run over in both directions.

A train could reverse anywhere, but the shortest way does so as early as it can. That is when:

1. Its tail has cleared a junction.
2. Its tail has reached a waypoint, which is then ahead of the new front.
3. Its front has reached a via.
4. Its tail has reached the place where its front set out. Before that, the tail is known only if
   just one track leads to that place.

Each such place of the tail is a *mark*. From a mark, the train *pulls forward* by its own length,
and may pass vias as it does. A plain joint is no mark, so it does not matter where track is split.

                mark         via    front
      -----------+============V=======>------      The train is ====>.
      ----------/
                 |- approach -|- run -|
                 |------- pull -------|

An *approach* is found by searching back from a via, and a *run* by searching on for enough track.
An approach that is as long as the train begins at a mark of rule 3.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from heapq import heappop, heappush
from itertools import count
from math import inf
from typing import NamedTuple

from railml2srsm.model.locations import Piece
from railml2srsm.model.precision import MICROMETRE_DIGITS, round_as_stored
from railml2srsm.query.buffer_stops import BufferStops, Contact
from railml2srsm.query.costs import MoveCosts
from railml2srsm.query.tie_breaks import TieBreaker
from railml2srsm.query.ways import (
    Heading,
    Move,
    Trip,
    common_stretch,
    entering,
    move_back,
    move_over,
    port_ahead,
    track_ahead,
)
from railml2srsm.topology.layout import Layout, Port

_FIT_TOLERANCE = 1e-6
"""In metres. A train fits on a track of its own length, whatever the rounding."""
_MOST_RUNS_PER_PORT = 16
"""The ways under a train can double at each crossover, so a search tries only so many per port."""


class Pull(NamedTuple):
    """The moves after which a train reverses."""

    moves: list[Move]
    tail: Heading
    """Where its tail is then, still with the old direction."""


class _Approach(NamedTuple):
    """A way that ends at a via, and is no longer than the train."""

    moves: list[Move]
    is_whole_train: bool
    """Whether it is as long as the train. If not, it begins at a port."""


class _Run(NamedTuple):
    """A train that is running on by its own length."""

    front: Heading
    metres_needed: float
    """How much further it must run."""
    moves: list[Move]
    contact: Contact


class Reversals:
    """The marks and the pulls of one trip."""

    def __init__(
        self,
        layout: Layout,
        trip: Trip,
        buffer_stops: BufferStops,
        costs: MoveCosts,
        tie_breaker: TieBreaker,
    ) -> None:
        self._layout = layout
        self._train_length = trip.train_length
        self._buffer_stops = buffer_stops
        self._costs = costs
        self._tie_breaker = tie_breaker
        self._pulls: dict[tuple[Heading, Contact], list[Pull]] = {}
        """A train comes to the same mark on each leg, and after each reversal."""
        self._sorted_entries: dict[Port, list[Port]] = {}
        self._marks: dict[tuple[str, bool], set[float]] = defaultdict(set)
        """The marks of rules 2 and 3, by element and direction."""
        self._approaches: dict[tuple[str, bool], list[_Approach]] = defaultdict(list)
        """By the element on which they begin, and their direction there."""
        self._trains_at_vias: dict[tuple[str, bool], list[_Approach]] = defaultdict(list)
        """The approaches that are as long as the train, by each element and direction in them."""
        vias = trip.waypoints[1:-1]
        # Without a via, the train could have started the other way instead of reversing.
        if vias and trip.max_reversals > 0:
            self._add_marks_of_waypoints(trip)

    def _add_marks_of_waypoints(self, trip: Trip) -> None:
        for pieces in trip.waypoints[1:]:
            for heading in self._near_ends(pieces):
                self._marks[heading.element, heading.forward].add(heading.coordinate)
        if self._train_length > 0:
            for pieces in trip.waypoints[1:-1]:
                for heading in self._near_ends(pieces):
                    self._add_approaches(heading)

    def is_mark(self, leave: Port, enter: Port) -> bool:
        """Return whether a train that passes between two ports has cleared more than a joint."""
        elements = self._layout.elements
        if not elements[enter.element].linear:
            return False
        return len(self._layout.junction(enter)) > 2 or not elements[leave.element].linear

    def marks_ahead(self, front: Heading) -> list[Heading]:
        """Return the marks of rules 2 and 3 from a place to the end of its element."""
        coordinates = sorted(self._marks.get((front.element, front.forward), ()))
        return [
            front._replace(coordinate=coordinate)
            for coordinate in coordinates
            if coordinate == front.coordinate or (coordinate > front.coordinate) == front.forward
        ]

    def pulls_from(self, mark: Heading, contact: Contact) -> list[Pull]:
        """Return the ways in which a train can pull forward from a mark: past vias, or any way."""
        if (mark, contact) not in self._pulls:
            self._pulls[mark, contact] = list(self._search_pulls(mark, contact))
        return self._pulls[mark, contact]

    def _search_pulls(self, mark: Heading, contact: Contact) -> Iterator[Pull]:
        beginnings: list[list[Move]] = [[]]
        for approach in self._approaches.get((mark.element, mark.forward), ()):
            if rest := self._rest_from(mark, approach.moves[:1]):
                beginnings.append(rest + approach.moves[1:])
        for moves in beginnings:
            contact_there = self._buffer_stops.contact_after(moves, contact)
            if contact_there is None:
                continue
            front = _end_of(moves[-1]) if moves else mark
            needed = self._train_length - sum(move.metres or 0 for move in moves)
            for whole in self._runs_that_fit(_Run(front, max(needed, 0), moves, contact_there)):
                yield Pull(whole, mark)

    def pulls_with_tail_behind(self, front: Heading) -> Iterator[Pull]:
        """Yield the ways to a via that is less than a train's length from where the front sets out.

        The tail is then still behind that place. A way is left out if the tail could be on either
        of two tracks.
        """
        tails_by_way: dict[tuple[Move, ...], set[Heading]] = defaultdict(set)
        for train in self._trains_at_vias.get((front.element, front.forward), ()):
            if rest := self._rest_from(front, train.moves):
                tails_by_way[tuple(rest)].add(_begin_of(train.moves[0]))
        for moves, tails in tails_by_way.items():
            if len(tails) == 1:
                yield Pull(list(moves), tails.pop())

    def _near_ends(self, pieces: Sequence[Piece]) -> Iterator[Heading]:
        """Yield where a train first touches each piece, from either direction."""
        for piece in pieces:
            if self._layout.elements[piece.element].linear:
                low, high = sorted((piece.begin, piece.end))
                yield Heading(piece.element, low, forward=True)
                yield Heading(piece.element, high, forward=False)

    def _add_approaches(self, via: Heading) -> None:
        """Find the ways to a via, by running back from it for a train's length, nearest first."""
        order = count()  # Breaks ties in the heap.
        start = _Run(via._replace(forward=not via.forward), self._train_length, [], "starting")
        waiting = [(0.0, next(order), start)]
        runs_over: Counter[Heading] = Counter()
        while waiting:
            _, _, run = heappop(waiting)
            runs_over[run.front] += 1
            if runs_over[run.front] > _MOST_RUNS_PER_PORT:
                continue
            after = self._run_over_element(run)
            if after is None:
                continue
            moves = [move_back(move) for move in reversed(after.moves)]
            self._add_approach(_Approach(moves, is_whole_train=after.metres_needed == 0))
            for onward in self._runs_beyond(after):
                metres = round(self._train_length - onward.metres_needed, MICROMETRE_DIGITS)
                heappush(waiting, (metres, next(order), onward))

    def _add_approach(self, approach: _Approach) -> None:
        begin = _begin_of(approach.moves[0])
        self._approaches[begin.element, begin.forward].append(approach)
        if approach.is_whole_train:
            self._marks[begin.element, begin.forward].add(begin.coordinate)
            for move in approach.moves:
                self._trains_at_vias[move.piece.element, move.forward].append(approach)

    def _runs_that_fit(self, start: _Run) -> Iterator[list[Move]]:
        """Yield the moves of a run, once it has found enough track.

        The track is searched depth first, the preferred branch first. The search stops at the first
        track that is long enough, unless something is closed on the way there.
        """
        waiting = [start]
        least_needed: dict[Heading, float] = {}  # The fewest metres that were needed from a port.
        runs_over: Counter[Heading] = Counter()
        while waiting:
            after = self._run_over_element(waiting.pop())
            if after is None:
                continue
            if after.metres_needed == 0:
                yield after.moves
                # No other choice avoids the element on which the run starts.
                chosen_moves = after.moves[len(start.moves) + 1 :]
                if not any(map(self._costs.is_closed, chosen_moves)):
                    return
            for onward in reversed(self._runs_beyond(after)):  # The last is popped first.
                is_progress = onward.metres_needed < least_needed.get(onward.front, inf)
                if is_progress and runs_over[onward.front] < _MOST_RUNS_PER_PORT:
                    runs_over[onward.front] += 1
                    least_needed[onward.front] = onward.metres_needed
                    waiting.append(onward)

    def _run_over_element(self, run: _Run) -> _Run | None:
        """Return a run once it has gone far enough, or else has reached the end of its element.

        Return None if it can do neither, or if the train would run into itself.
        """
        front, needed = run.front, run.metres_needed
        element = self._layout.elements[front.element]
        if not element.linear or (needed > 0 and element.length is None):
            return None
        port = port_ahead(front.element, front.forward)
        room = abs(port.number - front.coordinate) * (element.length or 0)
        if needed <= _FIT_TOLERANCE:
            end, still_needed = front.coordinate, 0.0
        elif needed <= room + _FIT_TOLERANCE:
            share = min(needed / room, 1)
            end = round_as_stored(front.coordinate + (port.number - front.coordinate) * share)
            still_needed = 0.0
        else:
            end, still_needed = float(port.number), needed - room
        move = move_over(Piece(front.element, front.coordinate, end), front.forward, self._layout)
        contact = self._buffer_stops.contact_after([move], run.contact)
        if contact is None or any(
            common_stretch(move.piece, earlier.piece) for earlier in run.moves
        ):
            return None
        return _Run(_end_of(move), still_needed, [*run.moves, move], contact)

    def _runs_beyond(self, run: _Run) -> list[_Run]:
        """Return how a run that needs more track can go on from a port, the preferred way first."""
        if run.metres_needed == 0:
            return []
        leave = port_ahead(run.front.element, run.front.forward)
        return [
            run._replace(front=entering(enter))
            for enter in self._entries_best_first(leave)
            if self._layout.is_open(enter, leave)
        ]

    def _entries_best_first(self, leave: Port) -> list[Port]:
        """Return the ports by which a train can go on: straight ones first, then by tie-break."""
        if leave in self._sorted_entries:
            return self._sorted_entries[leave]
        tie_breaker = self._tie_breaker

        def track_beyond(enter: Port) -> list[Move]:
            return track_ahead(entering(enter), self._layout)

        def diverges(enter: Port) -> bool:
            return tie_breaker.is_turning_route(leave, enter) or tie_breaker.is_diverging(enter)

        entries = tie_breaker.best_first(self._layout.entries(leave), track_beyond)
        return self._sorted_entries.setdefault(leave, sorted(entries, key=diverges))

    def _rest_from(self, place: Heading, moves: list[Move]) -> list[Move]:
        """Return what is left of some moves from a place on, or nothing if they do not pass it."""
        for index, move in enumerate(moves):
            piece = move.piece
            low, high = sorted((piece.begin, piece.end))
            is_on_move = piece.element == place.element and low <= place.coordinate <= high
            if is_on_move and move.forward == place.forward:
                rest = Piece(piece.element, place.coordinate, piece.end)
                return [move_over(rest, move.forward, self._layout), *moves[index + 1 :]]
        return []


def _begin_of(move: Move) -> Heading:
    return Heading(move.piece.element, move.piece.begin, move.forward)


def _end_of(move: Move) -> Heading:
    return Heading(move.piece.element, move.piece.end, move.forward)
