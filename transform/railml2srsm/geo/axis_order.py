"""Checks coordinates against other evidence: whether x and y are swapped, and whether they fit.

Exporters disagree on whether longitude or latitude comes first. The axes count as swapped on either
of two proofs:

1. Most points lie in the area in which their CRS is used only when they are swapped.
2. The lengths that the file states fit its lines only when they are swapped, more than twice as
   often as they fit better when they are not. This works for degrees alone, because a degree of
   longitude is shorter than one of latitude. On a map grid, swapping changes no length.

The *drawn* length of a line is that along its points, and the *stated* length is what the file says
of the track. A line with few points cuts the curves, so it may well be drawn too short, but hardly
too long. That is why a line that is too short is weaker evidence than one that is too long.
"""

from collections.abc import Sequence
from typing import NamedTuple

from railml2srsm.geo.crs import Crs, rough_length
from railml2srsm.model.geometry import Point, swap_axes


class MeasuredLine(NamedTuple):
    """A line along a track, with the length that the file states for it."""

    points: Sequence[Point]
    """The points, with x first."""
    metres: float
    """The stated length from the first point to the last."""


class _LengthLimit(NamedTuple):
    """A limit for a drawn length: a multiple of the stated length, and some metres on top."""

    factor: float
    margin_metres: float

    def for_stated(self, metres: float) -> float:
        """Return the limit in metres for a track of the given stated length."""
        return self.factor * metres + self.margin_metres


_MOST_SAMPLED_POINTS = 200
"""Proof 1 looks at no more points than this, since each may have to be transformed."""

# A line speaks for a swap if it is too long as written, and fits loosely when swapped.
_TOO_LONG = _LengthLimit(1.05, +2)
_SHORTEST_LOOSE_FIT = _LengthLimit(0.9, -1)
_LONGEST_LOOSE_FIT = _LengthLimit(1.02, +1)
# A line that is too short may only cut a curve, so it must fit closely when swapped.
_TOO_SHORT = _LengthLimit(0.95, -2)
_CLOSE_FIT_SHARE = 0.005
# A line speaks against a swap if it fits within this share as written, and better than swapped.
_FIT_AS_WRITTEN_SHARE = 0.02

# Metres that are taken for degrees give a line that is far longer than its track.
_ABSURDLY_LONG = _LengthLimit(100, +100)

# A track cannot run along a line beyond these limits. One with few points may cut more curves.
_LONGEST_PLAUSIBLE = _LengthLimit(1.05, +5)
_SHORTEST_PLAUSIBLE = _LengthLimit(0.9, -5)
_SHORTEST_PLAUSIBLE_WITH_FEW_POINTS = _LengthLimit(0.5, -5)
_FEW_POINTS = 7
_SINGLE_POINT_METRES = 1
"""A line that is no longer than this only marks a place, and says nothing of a length."""


def proof_of_swap(crs: Crs, points: Sequence[Point], lines: Sequence[MeasuredLine]) -> str | None:
    """Return what proves that x and y are the wrong way round, in words for a message."""
    if _area_of_use_proves_swap(crs, points):
        return "the area in which their CRS is used"
    if crs.geographic and _lengths_prove_swap(crs, lines):
        return "the stated lengths"
    return None


def _area_of_use_proves_swap(crs: Crs, points: Sequence[Point]) -> bool:
    step = len(points) // _MOST_SAMPLED_POINTS + 1
    sample = points[::step]
    outside = [point for point in sample if not crs.is_used_at(point)]
    inside_when_swapped = [point for point in swap_axes(outside) if crs.is_used_at(point)]
    return len(inside_when_swapped) > len(sample) / 2


def _lengths_prove_swap(crs: Crs, lines: Sequence[MeasuredLine]) -> bool:
    votes_for = votes_against = 0
    for line in lines:
        written_points = crs.to_model_frame(line.points)
        swapped_points = crs.to_model_frame(swap_axes(line.points))
        if not written_points or not swapped_points:
            continue
        as_written, swapped = rough_length(written_points), rough_length(swapped_points)
        if _speaks_for_swap(as_written, swapped, line.metres):
            votes_for += 1
        if _speaks_against_swap(as_written, swapped, line.metres):
            votes_against += 1
    return votes_for > 2 * votes_against


def _speaks_for_swap(as_written: float, swapped: float, stated: float) -> bool:
    """Return whether a line's drawn length fits the stated one only with its axes swapped."""
    if as_written > _TOO_LONG.for_stated(stated):
        shortest = _SHORTEST_LOOSE_FIT.for_stated(stated)
        return shortest <= swapped <= _LONGEST_LOOSE_FIT.for_stated(stated)
    if as_written < _TOO_SHORT.for_stated(stated):
        return abs(swapped - stated) <= _CLOSE_FIT_SHARE * stated
    return False


def _speaks_against_swap(as_written: float, swapped: float, stated: float) -> bool:
    """Return whether a line's drawn length fits the stated one, and better than when swapped."""
    error = abs(as_written - stated)
    return error < _FIT_AS_WRITTEN_SHARE * stated and error < abs(swapped - stated)


def are_degrees(lines: Sequence[MeasuredLine]) -> bool:
    """Return whether coordinates can be degrees: not if most lines would be absurdly long."""
    absurd_lines = 0
    for line in lines:
        drawn = min(rough_length(line.points), rough_length(swap_axes(line.points)))
        if drawn > _ABSURDLY_LONG.for_stated(line.metres):
            absurd_lines += 1
    return absurd_lines <= len(lines) / 2


def implausible_length(line: Sequence[Point], stated: float) -> float | None:
    """Return the drawn metres of a line, if a track of the stated length cannot run along it.

    The points of the line are degrees.
    """
    drawn = rough_length(line)
    has_few_points = len(line) <= _FEW_POINTS
    shortest = _SHORTEST_PLAUSIBLE_WITH_FEW_POINTS if has_few_points else _SHORTEST_PLAUSIBLE
    is_too_long = drawn > _LONGEST_PLAUSIBLE.for_stated(stated)
    is_too_short = _SINGLE_POINT_METRES < drawn < shortest.for_stated(stated)
    return drawn if is_too_long or is_too_short else None
