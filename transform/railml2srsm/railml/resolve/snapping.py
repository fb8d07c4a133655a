"""Places what has only coordinates on the track that it lies beside."""

import math
from collections.abc import Mapping
from functools import cached_property
from itertools import pairwise

from railml2srsm.geo.crs import lonlat, metres_per_degree
from railml2srsm.geo.line_index import LineIndex, NearestPoint, nearest_points
from railml2srsm.model.elements import Element
from railml2srsm.model.geometry import CoordinateFrame, Geometry
from railml2srsm.topology.element_lines import LinesByElement, geographic_lines

NEAR_METRES = 20.0


class Snapper:
    """The lines of the elements, for finding the place of a point."""

    def __init__(
        self, elements: Mapping[str, Element], frames: dict[CoordinateFrame, LinesByElement]
    ) -> None:
        self._elements, self._frames, self._earth = elements, frames, geographic_lines(frames)

    @cached_property
    def _index(self) -> LineIndex:
        return LineIndex(self._earth)

    def place(self, point: Geometry, among: list[str] | None = None) -> NearestPoint | None:
        """Return the nearest place on some elements or on any, if it is near and has no rival.

        A rival is at most twice as far from the point, and elsewhere on the tracks.
        """
        found = sorted(self._feet(point, among))
        if not found or (best := found[0]).metres > NEAR_METRES:
            return None
        reach = 2 * best.metres + 1

        def metres(foot: NearestPoint, share: float) -> float:
            return share * (self._elements[foot.element].length or 0)

        for other in (foot for foot in found[1:] if foot.metres <= reach):
            if other.element == best.element:
                is_rival = metres(best, abs(other.at - best.at)) > 2 * reach
            else:  # The end of the next element is no other track.
                is_rival = 0 < other.at < 1 or metres(best, min(best.at, 1 - best.at)) > 2 * reach
            if is_rival:
                return None
        return best

    def _feet(self, point: Geometry, among: list[str] | None) -> list[NearestPoint]:
        if degrees := lonlat(point.frame, point.points):
            if among is None:
                return self._index.near(degrees[0])
            scale = metres_per_degree(degrees[0][1])
            names = (name for name in among if name in self._earth)
            return [
                foot
                for name in names
                for foot in nearest_points(degrees[0], name, self._earth[name], scale)
            ]
        found = []
        lines = self._frames.get(point.frame, {}) if point.frame.kind == "local" else {}
        for name in (name for name in among or () if name in lines):
            # Without a CRS, the element's length tells what a unit is.
            drawn = math.fsum(math.dist(a[:2], b[:2]) for a, b in pairwise(lines[name].points))
            if drawn and (length := self._elements[name].length):
                found += nearest_points(point.points[0], name, lines[name], (length / drawn,) * 2)
        return found
