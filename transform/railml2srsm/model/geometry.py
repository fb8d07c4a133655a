"""Points, lines and polygons, on the earth or on a drawing.

A CRS is a coordinate reference system, which ties coordinates to the earth. Most have a number in
the EPSG register. CRS84 is longitude and latitude on WGS 84, in that order.

Longitudes are kept between -180 and 180, so they jump at the *antimeridian*. A line always takes
the short way from one point to the next, which may be across that meridian.
"""

import math
from bisect import bisect_right
from collections.abc import Callable, Sequence
from itertools import accumulate, pairwise
from typing import Literal, NamedTuple

from msgspec import Struct
from msgspec.structs import replace

from railml2srsm.model.entities import Entity

Point = tuple[float, ...]
"""x (longitude or easting), y (latitude or northing), and perhaps a height."""

GeometryType = Literal["POINT", "MULTIPOINT", "LINESTRING", "POLYGON", "GEOMETRYCOLLECTION"]
"""The kinds of shape, under their names in well-known text (WKT)."""


class CoordinateFrame(NamedTuple):
    """What coordinates are measured in. Points can be compared only within one frame."""

    kind: Literal["geographic", "projected", "local", "schematic"]
    """How the coordinates relate to the earth.

    - `geographic`: degrees, always in CRS84.
    - `projected`: a map grid with an EPSG code.
    - `local`: coordinates whose CRS is not known.
    - `schematic`: positions on a drawing.
    """
    system: str = ""
    """The EPSG code if projected. Otherwise the name of the positioning system, if there is one."""
    drawing: str = ""
    """The name of the drawing, if schematic."""
    northing_first: bool = False
    """Whether the projected CRS lists y before x. A `Point` has x first all the same."""

    @property
    def on_earth(self) -> bool:
        """Whether the CRS is known."""
        return self.kind in ("geographic", "projected")


CRS84 = CoordinateFrame("geographic")
UNKNOWN_SYSTEM = "unknown_crs"
"""What a graph calls the positioning system of coordinates that name none."""

ANTIMERIDIAN = 180.0
FULL_CIRCLE = 360.0


class Geometry(Struct, frozen=True, gc=False):
    """One shape in one frame."""

    frame: CoordinateFrame
    shape: GeometryType
    points: tuple[Point, ...]
    """Its points in their order: of a polygon the outline, of a collection those of its members."""
    intrinsics: tuple[float, ...] = ()
    """For the line of an element: the intrinsic coordinate of each point."""
    record: Entity | None = None
    """The object of the file that gives it, if that has an id."""
    holes: tuple[tuple[Point, ...], ...] = ()
    """For a polygon: the outline of each hole in it."""
    stored_as: str | None = None
    """If it was read from a graph: its name in that graph."""
    members: tuple["Geometry", ...] = ()
    """For a collection: its points, lines and polygons."""

    def sort_key(self) -> tuple[bool, CoordinateFrame, str, tuple[Point, ...]]:
        """Return the key that sorts the geometries of one owner, with those on the earth first."""
        return not self.frame.on_earth, self.frame, self.shape, self.points


Geometries = dict[str, list[Geometry]]
"""Geometries by the name of the element, intrinsic coordinate, entity or location they show."""


def collection_of(members: Sequence[Geometry]) -> Geometry:
    """Return the collection of some geometries in one frame."""
    points = tuple(point for member in members for point in member.points)
    return Geometry(members[0].frame, "GEOMETRYCOLLECTION", points, members=tuple(members))


def in_frame(
    geometry: Geometry,
    frame: CoordinateFrame,
    convert: Callable[[Sequence[Point]], Sequence[Point] | None],
) -> Geometry | None:
    """Return a geometry with all its points converted to a frame, or None if that fails for any."""
    members = []
    for stated_member in geometry.members:
        member = in_frame(stated_member, frame, convert)
        if member is None:
            return None
        members.append(member)
    rings = []
    for stated_ring in (geometry.points, *geometry.holes):
        ring = convert(stated_ring)
        if not ring:
            return None
        rings.append(tuple(ring))
    return replace(
        geometry, frame=frame, points=rings[0], holes=tuple(rings[1:]), members=tuple(members)
    )


def fractions_along(points: Sequence[Point]) -> tuple[float, ...]:
    """Return how far along a line each point lies, from 0 to 1. Heights do not count.

    If all points coincide, they are spread evenly.
    """
    segment_lengths = (math.dist(a[:2], b[:2]) for a, b in pairwise(points))
    distances = list(accumulate(segment_lengths, initial=0.0))
    total = distances[-1]
    if total == 0:
        return tuple(i / (len(points) - 1) for i in range(len(points)))
    return tuple(distance / total for distance in distances)


def point_at(points: Sequence[Point], intrinsics: Sequence[float], at: float) -> Point:
    """Return the point of a line at an intrinsic coordinate, given that of each of its points.

    Beyond either end, the line goes straight on. A line in degrees must have come through
    `with_antimeridian_points`.
    """
    after = min(max(bisect_right(intrinsics, at), 1), len(points) - 1)
    before = after - 1
    width = intrinsics[after] - intrinsics[before]
    share = (at - intrinsics[before]) / width if width else 1.0
    if share == 0:
        return points[before]
    if share == 1:
        return points[after]
    axes = zip(points[before], points[after], strict=False)  # One of them may lack a height.
    return tuple(a + (b - a) * share for a, b in axes)


def line_between(line: Geometry, low: float, high: float) -> Geometry:
    """Cut out the part of a line between two intrinsic coordinates, which become its 0 and 1."""
    whole = with_antimeridian_points(line)
    points = [point_at(whole.points, whole.intrinsics, low)]
    intrinsics = [0.0]
    for at, point in zip(line.intrinsics, line.points, strict=True):
        if low < at < high:
            points.append(point)
            intrinsics.append((at - low) / (high - low))
    points.append(point_at(whole.points, whole.intrinsics, high))
    intrinsics.append(1.0)
    return Geometry(line.frame, "LINESTRING", tuple(points), tuple(intrinsics))


def swap_axes(points: Sequence[Point]) -> tuple[Point, ...]:
    """Return points with their first two axes exchanged."""
    return tuple((point[1], point[0], *point[2:]) for point in points)


def longitude_near(longitude: float, other: float) -> float:
    """Return the number for a longitude that is nearest to another: 181 for -179, near 179."""
    if abs(longitude - other) <= ANTIMERIDIAN:
        return longitude
    return longitude + FULL_CIRCLE * round((other - longitude) / FULL_CIRCLE)


def crosses_antimeridian(points: Sequence[Point]) -> bool:
    """Return whether the longitudes of a line jump."""
    return any(abs(a[0] - b[0]) > ANTIMERIDIAN for a, b in pairwise(points))


def without_jumps(points: Sequence[Point], near: float) -> list[Point]:
    """Return a line whose longitudes begin near a given one, and run on beyond 180 or -180."""
    moved = []
    for point in points:
        near = longitude_near(point[0], near)
        moved.append(point if near == point[0] else (near, *point[1:]))
    return moved


def point_on_meridian(a: Point, b: Point) -> tuple[float, Point, Point]:
    """Return where the way from `a` to `b` crosses the antimeridian, as a share of that way.

    With it comes that point twice: as it is written on the side of `a`, and on that of `b`.
    """
    meridian = math.copysign(ANTIMERIDIAN, a[0])
    ends = without_jumps((a, b), near=a[0])
    width = ends[1][0] - a[0]
    share = (meridian - a[0]) / width if width else 0.0
    latitude_and_height = point_at(ends, (0, 1), share)[1:]
    return share, (meridian, *latitude_and_height), (-meridian, *latitude_and_height)


def with_antimeridian_points(line: Geometry) -> Geometry:
    """Return a line with two more points wherever it crosses the antimeridian, one for each side.

    The two have one intrinsic coordinate, so that no point is ever interpolated between them.
    """
    if line.frame != CRS84 or not crosses_antimeridian(line.points):
        return line
    points, intrinsics = [line.points[0]], [line.intrinsics[0]]
    for (a, a_at), (b, b_at) in pairwise(zip(line.points, line.intrinsics, strict=True)):
        if crosses_antimeridian((a, b)):
            share, leaving, arriving = point_on_meridian(a, b)
            at = min(a_at + share * (b_at - a_at), b_at)
            points += [leaving, arriving]
            intrinsics += [at, at]
        points.append(b)
        intrinsics.append(b_at)
    return replace(line, points=tuple(points), intrinsics=tuple(intrinsics))
