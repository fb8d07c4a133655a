"""What a move costs a route.

A cost is one whole number, so that a tie is a tie. It has a range of digits for each thing that is
avoided, and any amount of one outweighs all that come after it:

1. Track that is closed, in micrometres. A closed switch or crossing counts as a metre.
2. The length, in micrometres. An element without one is longer than any known way.
3. Reversals.
4. Diverging branches.
5. Track that is run against its main direction, in micrometres.
"""

from collections.abc import Mapping, Sequence

from railml2srsm.model.locations import Piece
from railml2srsm.query.tie_breaks import TieBreaker
from railml2srsm.query.ways import Move
from railml2srsm.topology.layout import UNMEASURED, Layout, length_as_cost

Closures = Mapping[str, Sequence[tuple[float, float, str]]]
"""By element: from where to where it is closed, and by what."""

_RANGE = 10**30
PER_BRANCH = _RANGE
_PER_REVERSAL = _RANGE**2
_PER_LENGTH = _RANGE**3
_PER_CLOSED = _RANGE**4


class Costs:
    """The costs of the moves on one railway."""

    def __init__(self, layout: Layout, closures: Closures, preferences: TieBreaker) -> None:
        self._layout, self._closures, self._preferences = layout, closures, preferences

    def of(self, move: Move) -> int:
        """Return the cost of a move, with that of the reversal at its end."""
        piece = move.piece
        length = length_as_cost(self._layout.elements[piece.element])
        metres = move.metres
        if metres is None:
            metres = UNMEASURED * (abs(piece.end - piece.begin) or 1)
        return (
            _PER_CLOSED * _micrometres(self._closed_metres(piece, length))
            + _PER_LENGTH * _micrometres(metres)
            + (_PER_REVERSAL if move.reverses else 0)
            + PER_BRANCH * self._preferences.branches_on(move)
            + _micrometres(self._preferences.share_against(move) * length)
        )

    def closed_on(self, piece: Piece) -> list[str]:
        """Return what is closed on a piece, in the order in which a train meets it."""
        closed = self._closed(piece)
        if piece.begin > piece.end:
            closed = sorted((-end, -begin, name) for begin, end, name in closed)
        return [name for _, _, name in closed]

    def _closed(self, piece: Piece) -> list[tuple[float, float, str]]:
        low, high = sorted((piece.begin, piece.end))
        return sorted(
            (max(begin, low), min(end, high), name)
            for begin, end, name in self._closures.get(piece.element, ())
            if (begin < high and low < end) or (low < high and low <= begin == end <= high)
        )

    def _closed_metres(self, piece: Piece, length: float) -> float:
        """Return how much of a piece is closed, by however many objects."""
        if piece.element not in self._closures:
            return 0
        metres, reached = 0.0, 0.0
        for begin, end in sorted({closed[:2] for closed in self._closed(piece)}):
            if begin == end or length == 0:
                metres += 1
            else:
                metres += max(end - max(begin, reached), 0) * length
            reached = max(reached, end)
        return metres


def _micrometres(metres: float) -> int:
    return round(metres * 1e6)
