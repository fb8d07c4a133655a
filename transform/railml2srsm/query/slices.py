"""Cuts a way into slices, on each of which the same values hold all along.

Values come as *spans*, each on one move of the way. Spans may overlap, and slices never do:

    spans    ---- 120 ------------------
                      ---- 80 ----
    slices   |  120   | 120, 80  | 120 |  nothing  |

The work is done in shares of each element, so it needs no lengths.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import Generic, NamedTuple, TypeVar

from railml2srsm.query.along_way import Overlap, metres_further, move_starts
from railml2srsm.query.ways import Way
from railml2srsm.topology.layout import SAME_PLACE_METRES, Layout

T = TypeVar("T")


class Span(NamedTuple, Generic[T]):
    """A value on a stretch of one move, or at one point of it."""

    move_index: int
    near: float
    """From the begin of the move to that of the span, as a share of the element."""
    far: float
    value: T


class Slice(NamedTuple, Generic[T]):
    """A stretch of a way, or a point of it, with all values that are stated for just that."""

    start: float | None
    """In metres from the start of the way, as is `end`. It is None beyond an unknown length."""
    end: float | None
    values: list[T]
    is_point: bool = False


def span_of(overlap: Overlap, value: T) -> Span[T]:
    """Return a value on the track that a move has in common with an object."""
    return Span(overlap.place.move_index, overlap.place.share, overlap.until, value)


def slices_of(way: Way, spans: Iterable[Span[T]], layout: Layout) -> Iterator[Slice[T]]:
    """Yield the slices of a whole way in their order, those without any value included.

    A stretch that is too short to measure is left out. It comes from the rounding of two bounds
    that are meant to be one.
    """
    spans_by_move: dict[int, list[Span[T]]] = defaultdict(list)
    for span in spans:
        spans_by_move[span.move_index].append(span)
    starts = move_starts(way)
    for index, move in enumerate(way.moves):
        element = layout.elements[move.piece.element]
        if not element.linear:
            if move.metres != 0:
                yield Slice(starts[index], starts[index + 1], [])
            continue
        extent = abs(move.piece.end - move.piece.begin)
        for near, far, values in _slices_of_move(spans_by_move[index], extent):
            is_point = near == far
            has_length = element.length != 0 and (
                layout.metres_apart(element.name, near, far) > SAME_PLACE_METRES
            )
            if is_point or has_length:
                start = metres_further(starts[index], near, element.length)
                end = metres_further(starts[index], far, element.length)
                yield Slice(start, end, values, is_point)


def _slices_of_move(spans: list[Span[T]], extent: float) -> Iterator[tuple[float, float, list[T]]]:
    """Yield the bounds and the values of each slice of one move."""
    beginning_at: dict[float, list[Span[T]]] = defaultdict(list)
    bounds = {0.0, extent}
    for span in spans:
        beginning_at[span.near].append(span)
        bounds |= {span.near, span.far}
    in_order = sorted(bounds)
    current: list[Span[T]] = []
    # The last bound is paired with itself, since a point may lie there.
    for near, far in pairwise([*in_order, in_order[-1]]):
        if points := [span.value for span in beginning_at[near] if span.far == near]:
            yield near, near, points
        current = [span for span in current + beginning_at[near] if span.far > near]
        if near < far:
            yield near, far, [span.value for span in current]
