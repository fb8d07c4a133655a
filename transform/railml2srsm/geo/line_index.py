"""Finds the tracks that pass near a point, and where on them they come nearest.

A *segment* is the straight part of a line between two of its points.
"""

import math
from collections.abc import Mapping
from itertools import pairwise
from typing import NamedTuple

from railml2srsm.geo.crs import metres_per_degree
from railml2srsm.geo.grid import Grid
from railml2srsm.model.geometry import ANTIMERIDIAN, CRS84, Geometry, Point, without_jumps

_CELL_DEGREES = 0.005
"""The size of a cell of the index, which is about 550 m from north to south."""
_STEPS_PER_CELL = 2
"""A segment is entered at steps of half a cell, so that a search beside it cannot miss it."""
_MOST_STEPS = 500
"""A segment that needs more steps would fill too many cells, and is not entered."""


class NearestPoint(NamedTuple):
    """The point of a segment that is nearest to a given point."""

    metres: float
    """The distance between the two points."""
    element: str
    """The name of the element whose line has the segment."""
    at: float
    """The intrinsic coordinate on that element."""


def nearest_points(
    point: Point, element: str, line: Geometry, scale: tuple[float, float]
) -> list[NearestPoint]:
    """Return the nearest point of each segment of an element's line.

    `scale` is the metres in one unit of x and in one unit of y.
    """
    x_scale, y_scale = scale
    points = without_jumps(line.points, near=point[0]) if line.frame == CRS84 else line.points
    # The line is put into metres, with the given point as the origin.
    vertices = [
        ((vertex[0] - point[0]) * x_scale, (vertex[1] - point[1]) * y_scale) for vertex in points
    ]
    nearest = []
    segments = zip(pairwise(vertices), pairwise(line.intrinsics), strict=True)
    for (begin, end), (begin_at, end_at) in segments:
        x, y = begin
        dx, dy = end[0] - x, end[1] - y
        # Drop a perpendicular from the origin, and keep its foot within the segment.
        squared_length = dx * dx + dy * dy
        share = -(x * dx + y * dy) / (squared_length or 1)
        share = min(max(share, 0), 1)
        metres = math.hypot(x + share * dx, y + share * dy)
        nearest.append(NearestPoint(metres, element, begin_at + share * (end_at - begin_at)))
    return nearest


class LineIndex:
    """A spatial index of the lines of elements, whose points are longitude and latitude."""

    def __init__(self, lines: Mapping[str, Geometry]) -> None:
        self._lines = lines
        self._grid: Grid[str] = Grid(_CELL_DEGREES)
        self._always_searched: set[str] = set()
        """The elements that have a segment which is too long for the grid, or at its edge."""
        for element, line in lines.items():
            for a, b in pairwise(line.points):
                self._add_segment(element, a, b)

    def _add_segment(self, element: str, a: Point, b: Point) -> None:
        steps = int(_STEPS_PER_CELL * math.dist(a[:2], b[:2]) / _CELL_DEGREES) + 1
        is_at_antimeridian = max(abs(a[0]), abs(b[0])) > ANTIMERIDIAN - _CELL_DEGREES
        if steps > _MOST_STEPS or is_at_antimeridian:
            self._always_searched.add(element)
            return
        for step in range(steps + 1):
            share = step / steps
            self._grid.add(element, a[0] + (b[0] - a[0]) * share, a[1] + (b[1] - a[1]) * share)

    def near(self, point: Point) -> list[NearestPoint]:
        """Return the nearest points of all lines within some tens of metres, and of some others."""
        elements = self._always_searched.union(self._grid.near(point[0], point[1]))
        scale = metres_per_degree(point[1])
        nearest = []
        for element in elements:
            nearest += nearest_points(point, element, self._lines[element], scale)
        return nearest
