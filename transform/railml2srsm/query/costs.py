"""Says what a move costs in the search for the shortest way.

A cost is one whole number, so that equal ways tie exactly. It has a range of digits for each thing
that a route avoids, and any amount of one outweighs all that come after it:

1. Track that is closed, in micrometres. A closed switch or crossing counts as a metre.
2. The length, in micrometres. An element without one is longer than any known way.
3. Reversals.
4. Diverging branches.
5. Track that is run against its main direction, in micrometres.

To tell why there is no way, `no_way.py` lets a train force passages that are not open. Each of
those outweighs all the rest.
"""

from railml2srsm.model.locations import Piece
from railml2srsm.query.closures import Closures, closed_stretches_on
from railml2srsm.query.tie_breaks import TieBreaker
from railml2srsm.query.ways import Move, track_used
from railml2srsm.topology.layout import UNKNOWN_LENGTH_COST, Layout, Port, length_as_cost

_DIGIT_RANGE = 10**30
"""Far more than one term can add up to: an element of unknown length is 10**15 micrometres."""
_PER_DIVERGING_BRANCH = _DIGIT_RANGE
_PER_REVERSAL = _DIGIT_RANGE**2
_PER_MICROMETRE = _DIGIT_RANGE**3
_PER_CLOSED_MICROMETRE = _DIGIT_RANGE**4
_PER_DOUBTFUL_PASSAGE = _DIGIT_RANGE**5
"""For a passage that is unknown, or open the other way only."""
_PER_CLOSED_PASSAGE = _DIGIT_RANGE**6
"""Most passages that are closed both ways lead from one branch of a turnout into the other. They
are the least likely reason why there is no way, so they are forced last."""

_CLOSED_POINT_METRES = 1
"""What a closure without length, such as a switch, counts as. At 0 it would not be avoided."""


class MoveCosts:
    """The costs of the moves on one railway."""

    def __init__(self, layout: Layout, closures: Closures, tie_breaker: TieBreaker) -> None:
        self._layout = layout
        self._closures = closures
        self._tie_breaker = tie_breaker
        self._known_costs: dict[Move, int] = {}

    def cost_of(self, move: Move) -> int:
        """Return the cost of a move, with that of the reversal at its end."""
        if move not in self._known_costs:
            self._known_costs[move] = self._add_up_cost(move)
        return self._known_costs[move]

    def _add_up_cost(self, move: Move) -> int:
        piece = move.piece
        element_length = length_as_cost(self._layout.elements[piece.element])
        metres = move.metres
        if metres is None:
            # A move through an element that is not linear has no extent, and counts as all of it.
            share = abs(piece.end - piece.begin) or 1
            metres = UNKNOWN_LENGTH_COST * share
        closed_metres = self._closed_metres(track_used(move), element_length)
        metres_against = self._tie_breaker.share_against_main_direction(move) * element_length
        return (
            _PER_CLOSED_MICROMETRE * _micrometres(closed_metres)
            + _PER_MICROMETRE * _micrometres(metres)
            + (_PER_REVERSAL if move.reverses else 0)
            + _PER_DIVERGING_BRANCH * self._tie_breaker.count_diverging_branches(move)
            + _micrometres(metres_against)
        )

    def cost_of_passage(self, leave: Port, enter: Port) -> int:
        """Return what it costs to pass over a junction, on top of the moves on either side."""
        is_open = self._layout.is_open(leave, enter)
        if is_open:
            return _PER_DIVERGING_BRANCH if self._tie_breaker.is_turning_route(leave, enter) else 0
        is_closed_both_ways = is_open is False and not self._layout.is_open(enter, leave)
        return _PER_CLOSED_PASSAGE if is_closed_both_ways else _PER_DOUBTFUL_PASSAGE

    def is_closed(self, move: Move) -> bool:
        """Return whether a move runs over anything that is closed."""
        return bool(closed_stretches_on(move.piece, self._closures))

    def _closed_metres(self, piece: Piece, element_length: float) -> float:
        """Return how much of a piece is closed. Track that several objects close counts once."""
        if piece.element not in self._closures:
            return 0
        bounds = {
            (stretch.low, stretch.high) for stretch in closed_stretches_on(piece, self._closures)
        }
        metres = 0.0
        counted_up_to = 0.0
        for low, high in sorted(bounds):
            if low == high or element_length == 0:
                metres += _CLOSED_POINT_METRES
            else:
                metres += max(high - max(low, counted_up_to), 0) * element_length
            counted_up_to = max(counted_up_to, high)
        return metres


def _micrometres(metres: float) -> int:
    return round(metres * 1e6)
