"""Asks the same questions of the coordinates and of the mileage of two states.

Is an old place the same as a new one? Where along a path does a place of the other state lie? And
do the two states have the same survey, or the same kilometring, at all?
"""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterator
from functools import cached_property
from itertools import pairwise
from math import sqrt

from railml2srsm.comparison.inventory.landmarks import SurveyPoint
from railml2srsm.comparison.inventory.state import Inventory
from railml2srsm.comparison.pairing.corridor import Place, PortPath

# Two states have the same survey or kilometring if this share of the old ends is in the new state.
_LEAST_SHARE_OF_SAME_ENDS = 1 / 3
_DEGREE_DIGITS = 5
"""To tell that, points are rounded to about a metre."""


class LandmarkKind(ABC):
    """The coordinates or the mileage of two states."""

    def __init__(self, old: Inventory, new: Inventory, tolerance: float) -> None:
        self._old = old
        self._new = new
        self._tolerance = tolerance

    @abstractmethod
    def gap(self, old: Place, new: Place) -> float | None:
        """Return by how many metres an old and a new place differ, if both have the landmark."""

    @abstractmethod
    def _find(
        self, state: Inventory, place: Place, other: Inventory, track: str
    ) -> Iterator[float]:
        """Yield the metres along a track of the other state that have the landmark of a place."""

    @abstractmethod
    def _rounded(self, state: Inventory, place: Place) -> list[Hashable]:
        """Return the landmarks at a place, to about a metre."""

    def is_same(self, old: Place, new: Place) -> bool:
        """Return whether an old and a new place have the landmark, and agree in it."""
        gap = self.gap(old, new)
        return gap is not None and gap <= self._tolerance

    def on_new_path(self, old: Place, path: PortPath) -> list[float]:
        """Return the metres along a new path at which an old place lies."""
        return self._on_path(self._old, old, self._new, path)

    def on_old_path(self, new: Place, path: PortPath) -> list[float]:
        """Return the metres along an old path at which a new place lies."""
        return self._on_path(self._new, new, self._old, path)

    @cached_property
    def is_kept(self) -> bool:
        """Whether the new state has kept the landmarks, so that a differing one is evidence."""
        old_ends, new_ends = self._ends(self._old), self._ends(self._new)
        kept = len(old_ends & new_ends)
        return kept > 0 and kept >= _LEAST_SHARE_OF_SAME_ENDS * len(old_ends)

    def _ends(self, state: Inventory) -> set[Hashable]:
        places = [(track, end) for track in state.layout.elements for end in (0.0, 1.0)]
        return {value for place in places for value in self._rounded(state, place)}

    def _on_path(
        self, state: Inventory, place: Place, other: Inventory, path: PortPath
    ) -> list[float]:
        found, start = [], 0.0
        for port in path:
            length = other.length(port.element)
            for metres in self._find(state, place, other, port.element):
                found.append(start + (metres if port.number == 0 else length - metres))
            start += length
        return found


class Coordinates(LandmarkKind):
    """The points on the lines of the tracks."""

    def gap(self, old: Place, new: Place) -> float | None:
        """Return how far apart two places are on the map."""
        old_point, new_point = (
            self._old.landmarks.point_at(*old),
            self._new.landmarks.point_at(*new),
        )
        return old_point.metres_to(new_point) if old_point and new_point else None

    def _find(
        self, state: Inventory, place: Place, other: Inventory, track: str
    ) -> Iterator[float]:
        point = state.landmarks.point_at(*place)
        if point is None:
            return
        for line in other.landmarks.lines(track):
            if line.frame.on_earth != point.on_earth:
                continue
            corners = [SurveyPoint(corner, point.on_earth) for corner in line.points]
            for (a, at_a), (b, at_b) in pairwise(zip(corners, line.intrinsics, strict=True)):
                share, distance = _nearest_on_segment(point, a, b)
                if distance <= self._tolerance:
                    yield (at_a + share * (at_b - at_a)) * other.length(track)

    def _rounded(self, state: Inventory, place: Place) -> list[Hashable]:
        point = state.landmarks.point_at(*place)
        if point is None:
            return []
        digits = _DEGREE_DIGITS if point.on_earth else 0
        return [tuple(round(axis, digits) for axis in point.point[:2])]


class Mileage(LandmarkKind):
    """The measures along the tracks, in any system."""

    def gap(self, old: Place, new: Place) -> float | None:
        """Return how near the measures of two places come."""
        new_measures = self._new.landmarks.measures_at(*new)
        gaps = (abs(a - b) for a in self._old.landmarks.measures_at(*old) for b in new_measures)
        return min(gaps, default=None)

    def _find(
        self, state: Inventory, place: Place, other: Inventory, track: str
    ) -> Iterator[float]:
        for measure in state.landmarks.measures_at(*place):
            for run in other.landmarks.runs(track):
                lowest, highest = sorted((run.low_measure, run.high_measure))
                if (
                    lowest < highest
                    and lowest - self._tolerance <= measure <= highest + self._tolerance
                ):
                    share = (measure - run.low_measure) / (run.high_measure - run.low_measure)
                    yield run.low + share * (run.high - run.low)

    def _rounded(self, state: Inventory, place: Place) -> list[Hashable]:
        return [round(measure) for measure in state.landmarks.measures_at(*place)]


def _nearest_on_segment(point: SurveyPoint, a: SurveyPoint, b: SurveyPoint) -> tuple[float, float]:
    """Return the share of the way from `a` to `b` that is nearest to a point, and its distance.

    The three are laid on a plane around `a`, without their heights.
    """
    x, y = a.metres_east_and_north_to(point)
    along_x, along_y = a.metres_east_and_north_to(b)
    squared_length = along_x**2 + along_y**2
    share = (x * along_x + y * along_y) / squared_length if squared_length else 0.0
    share = min(max(share, 0.0), 1.0)
    return share, sqrt((x - share * along_x) ** 2 + (y - share * along_y) ** 2)
