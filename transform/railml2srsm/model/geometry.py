"""Points and lines, on the earth or on a drawing."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import Literal, NamedTuple

from msgspec import Struct

from railml2srsm.model.entities import Entity

Point = tuple[float, ...]
"""x (longitude or easting), y, and perhaps a height."""

GeometryType = Literal["POINT", "MULTIPOINT", "LINESTRING", "POLYGON"]


class CoordinateFrame(NamedTuple):
    """What coordinates are measured in."""

    kind: Literal["geographic", "projected", "local", "schematic"]
    """Geographic coordinates are always CRS84. Local ones have no known CRS."""
    system: str = ""
    """The EPSG code if projected; else the positioning system's name, where there is one."""
    drawing: str = ""
    northing_first: bool = False

    @property
    def on_earth(self) -> bool:
        """Whether the CRS is known."""
        return self.kind in ("geographic", "projected")


CRS84 = CoordinateFrame("geographic")
UNKNOWN_SYSTEM = "unknown_crs"
"""What a graph calls the positioning system of coordinates that name none."""


class Geometry(Struct, frozen=True, gc=False):
    """One shape in one frame."""

    frame: CoordinateFrame
    shape: GeometryType
    points: tuple[Point, ...]
    intrinsics: tuple[float, ...] = ()
    """For the line of an element: the intrinsic coordinate of each point."""
    record: Entity | None = None
    """The object of the file that gives it, if that has an id."""
    holes: tuple[tuple[Point, ...], ...] = ()
    stored_as: str | None = None
    """The name that a stored graph has for it."""

    def order(self) -> tuple[bool, CoordinateFrame, str, tuple[Point, ...]]:
        """Return what the geometries of one owner are sorted by. Those on the earth come first."""
        return not self.frame.on_earth, self.frame, self.shape, self.points


Geometries = dict[str, list[Geometry]]
"""By the name of the element, coordinate, entity or location that they show."""


def fractions_along(points: Sequence[Point]) -> tuple[float, ...]:
    """Return how far along a line each point lies, from 0 to 1."""
    steps = (math.dist(a[:2], b[:2]) for a, b in pairwise(points))
    run = list(accumulate(steps, initial=0.0))
    if not run[-1]:
        return tuple(index / (len(points) - 1) for index in range(len(points)))
    return tuple(distance / run[-1] for distance in run)


def point_at(points: Sequence[Point], along: Sequence[float], at: float) -> Point:
    """Return the point of a line at a value of `along`."""
    after = min(max(bisect_right(along, at), 1), len(points) - 1)
    width = along[after] - along[after - 1]
    share = (at - along[after - 1]) / width if width else 1.0
    if share in (0, 1):
        return points[after - 1 + int(share)]
    pairs = zip(points[after - 1], points[after], strict=False)
    return tuple(a + (b - a) * share for a, b in pairs)


def line_between(line: Geometry, low: float, high: float) -> Geometry:
    """Return the part of a line between two values of `along`, itself running from 0 to 1."""
    inner = [(t, p) for t, p in zip(line.intrinsics, line.points, strict=True) if low < t < high]
    first, last = (point_at(line.points, line.intrinsics, at) for at in (low, high))
    points = (first, *(point for _, point in inner), last)
    along = (0.0, *((t - low) / (high - low) for t, _ in inner), 1.0)
    return Geometry(line.frame, "LINESTRING", points, along)


def swap_axes(points: Sequence[Point]) -> tuple[Point, ...]:
    """Return points with their first two axes exchanged."""
    return tuple((point[1], point[0], *point[2:]) for point in points)
