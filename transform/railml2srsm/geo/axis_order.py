"""Decides by evidence whether coordinates have their axes swapped."""

from collections.abc import Sequence
from typing import NamedTuple

from railml2srsm.geo.crs import Crs, rough_length
from railml2srsm.model.geometry import Point, swap_axes

_SAMPLE = 200


class MeasuredLine(NamedTuple):
    """Points (x first) along a track, and how long the file says that it is between them."""

    points: Sequence[Point]
    metres: float


def proof_of_swap(
    crs: Crs, points: Sequence[Point], yardsticks: Sequence[MeasuredLine]
) -> str | None:
    """Return what proves that x and y are the wrong way round, if anything does.

    1. Most points lie in the CRS's area of use only when they are swapped.
    2. The stated lengths fit only when they are swapped, twice as often as only when they are not.
    """
    points = points[:: len(points) // _SAMPLE + 1]
    strays = [point for point in points if not crs.is_used_at(point)]
    if 2 * sum(map(crs.is_used_at, swap_axes(strays))) > len(points):
        return "the area in which their CRS is used"
    pro = contra = 0
    for line, metres in yardsticks if crs.geographic else ():
        kept, other = (crs.kept(way) for way in (line, swap_axes(line)))
        if kept and other:
            pro += _refutes(rough_length(kept), rough_length(other), metres)
            contra += abs(rough_length(kept) - metres) < min(
                0.02 * metres, abs(rough_length(other) - metres)
            )
    return "the stated lengths" if pro > 2 * contra else None


def _refutes(as_stated: float, other: float, metres: float) -> bool:
    """A line that is too short may only cut a curve, so it takes a closer fit to refute that."""
    if as_stated > 1.05 * metres + 2:
        return 0.9 * metres - 1 <= other <= 1.02 * metres + 1
    return as_stated < 0.95 * metres - 2 and abs(other - metres) <= 0.005 * metres


def are_degrees(yardsticks: Sequence[MeasuredLine]) -> bool:
    """Return whether the stated lengths allow that coordinates are degrees, in either order."""
    absurd = sum(
        min(rough_length(line), rough_length(swap_axes(line))) > 100 * metres + 100
        for line, metres in yardsticks
    )
    return 2 * absurd <= len(yardsticks)


def implausible_length(line: Sequence[Point], metres: float) -> float | None:
    """Return the length of a line in degrees, if a track of that length cannot run along it."""
    drawn = rough_length(line)
    least = 0.9 if len(line) > 7 else 0.5  # Few points cut the curves.
    return drawn if drawn > 1.05 * metres + 5 or 1 < drawn < least * metres - 5 else None
