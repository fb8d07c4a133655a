"""Finds the tracks that pass near a point."""

import math
from collections.abc import Mapping
from itertools import pairwise
from typing import NamedTuple

from railml2srsm.geo.crs import metres_per_degree
from railml2srsm.geo.grid import Grid
from railml2srsm.model.geometry import Geometry, Point

_CELL_DEGREES = 0.005
_MOST_CELLS = 500


class NearestPoint(NamedTuple):
    """The point of a line that is nearest to another point."""

    metres: float
    element: str
    at: float


def nearest_points(
    point: Point, name: str, line: Geometry, scale: tuple[float, float]
) -> list[NearestPoint]:
    """Return where each segment of a line comes nearest. `scale` is the metres in a unit."""
    found = []
    flat = [((p[0] - point[0]) * scale[0], (p[1] - point[1]) * scale[1]) for p in line.points]
    for ((x0, y0), (x1, y1)), (low, high) in zip(
        pairwise(flat), pairwise(line.intrinsics), strict=True
    ):
        dx, dy = x1 - x0, y1 - y0
        share = min(max(-(x0 * dx + y0 * dy) / (dx * dx + dy * dy or 1), 0), 1)
        distance = math.hypot(x0 + share * dx, y0 + share * dy)
        found.append(NearestPoint(distance, name, low + share * (high - low)))
    return found


class LineIndex:
    """Lines in degrees, for finding those that pass near a point."""

    def __init__(self, lines: Mapping[str, Geometry]) -> None:
        self._lines = lines
        self._grid: Grid[str] = Grid(_CELL_DEGREES)
        self._long: set[str] = set()
        """Lines that would fill too many cells, and are always looked at."""
        for name, line in lines.items():
            for a, b in pairwise(line.points):
                steps = int(2 * math.dist(a[:2], b[:2]) / _CELL_DEGREES) + 1
                if steps > _MOST_CELLS:
                    self._long.add(name)
                    continue
                for share in (step / steps for step in range(steps + 1)):
                    self._grid.add(name, a[0] + (b[0] - a[0]) * share, a[1] + (b[1] - a[1]) * share)

    def near(self, point: Point) -> list[NearestPoint]:
        """Return the feet on the lines that pass within some tens of metres, and on some more."""
        names = self._long.union(self._grid.near(point[0], point[1]))
        scale = metres_per_degree(point[1])
        return [
            foot for name in names for foot in nearest_points(point, name, self._lines[name], scale)
        ]
