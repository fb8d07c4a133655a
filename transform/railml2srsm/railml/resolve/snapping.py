"""Finds the place on the tracks for an object that has only coordinates.

The point is *snapped* to the nearest place on the line of an element, on two conditions:

1. That place is at most 20 m from the point.
2. It has no *rival*: a place that is not much further from the point, but elsewhere on the tracks.
   A point midway between two tracks could belong to either, and is not placed.
"""

import math
from collections.abc import Mapping
from functools import cached_property
from itertools import pairwise

from railml2srsm.geo.crs import lonlat, metres_per_degree
from railml2srsm.geo.line_index import LineIndex, NearestPoint, nearest_points
from railml2srsm.model.elements import Element
from railml2srsm.model.geometry import CoordinateFrame, Geometry, Point
from railml2srsm.topology.element_lines import LinesByElement, geographic_lines

NEAR_METRES = 20.0
"""How far from a track an object may stand, and still be taken to belong to it."""

# A place can be a rival if it is up to twice as far from the point as the nearest, plus a margin.
# Without the margin, a point that lies right on one line could never have a rival.
_RIVAL_FACTOR = 2
_RIVAL_MARGIN_METRES = 1


class Snapper:
    """Snaps points to the lines of some elements."""

    def __init__(
        self,
        elements: Mapping[str, Element],
        lines_by_frame: dict[CoordinateFrame, LinesByElement],
    ) -> None:
        self._elements = elements
        self._lines_by_frame = lines_by_frame
        self._lines_in_degrees = geographic_lines(lines_by_frame)

    @cached_property
    def _line_index(self) -> LineIndex:
        return LineIndex(self._lines_in_degrees)

    def snap(self, point: Geometry, elements: list[str] | None = None) -> NearestPoint | None:
        """Return the nearest place on some elements or on any, if it is near and has no rival."""
        if degrees := lonlat(point.frame, point.points):
            places = self._places_on_earth(degrees[0], elements)
        else:
            places = self._places_without_crs(point, elements or [])
        if not places:
            return None
        nearest, *further_places = sorted(places)
        if nearest.metres > NEAR_METRES:
            return None
        radius = _RIVAL_FACTOR * nearest.metres + _RIVAL_MARGIN_METRES
        for place in further_places:
            if place.metres <= radius and self._is_elsewhere(place, nearest, radius):
                return None
        return nearest

    def _is_elsewhere(self, place: NearestPoint, nearest: NearestPoint, radius: float) -> bool:
        """Return whether a place within `radius` of the point is on another stretch of track.

        Each segment of a line has its own nearest place, so most are just the same track a little
        further on. A straight track stays in the circle for no more than its diameter.
        """
        length = self._elements[nearest.element].length or 0
        diameter = 2 * radius
        if place.element == nearest.element:
            return abs(place.at - nearest.at) * length > diameter
        if 0 < place.at < 1:
            return True
        # The end of another element continues the same track, if this one ends nearby.
        metres_to_end = min(nearest.at, 1 - nearest.at) * length
        return metres_to_end > diameter

    def _places_on_earth(self, degrees: Point, elements: list[str] | None) -> list[NearestPoint]:
        """Return the nearest place on each segment of some elements, or of all that pass nearby."""
        if elements is None:
            return self._line_index.near(degrees)
        scale = metres_per_degree(degrees[1])
        places = []
        for name in elements:
            if name in self._lines_in_degrees:
                places += nearest_points(degrees, name, self._lines_in_degrees[name], scale)
        return places

    def _places_without_crs(self, point: Geometry, elements: list[str]) -> list[NearestPoint]:
        """Return the nearest place on each segment of some elements, in the point's own frame.

        Without a CRS, only an element's length tells how many metres a unit of the frame is.
        """
        if point.frame.kind != "local":
            return []
        lines = self._lines_by_frame.get(point.frame, {})
        places = []
        for name in elements:
            if name not in lines:
                continue
            line = lines[name]
            drawn_length = math.fsum(math.dist(a[:2], b[:2]) for a, b in pairwise(line.points))
            length = self._elements[name].length
            if drawn_length and length:
                metres_per_unit = length / drawn_length
                scale = (metres_per_unit, metres_per_unit)
                places += nearest_points(point.points[0], name, line, scale)
        return places
