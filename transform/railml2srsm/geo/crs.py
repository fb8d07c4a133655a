"""Looks up coordinate reference systems (CRS), and measures lengths on the earth.

A *geographic* CRS has degrees, and a *projected* one is a map grid. The model keeps all geographic
coordinates in CRS84, which is longitude and latitude on WGS 84, and projected ones as they are.

pyproj is imported inside the functions that need it, so that a file in WGS 84 need not load it.
"""

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

from railml2srsm.model.geometry import CRS84, CoordinateFrame, Geometry, Point, longitude_near
from railml2srsm.model.precision import DEGREE_DIGITS, FRACTION_DIGITS

if TYPE_CHECKING:
    from pyproj import Transformer

# This matches `4326`, `EPSG:4326`, `urn:ogc:def:crs:EPSG::4326` and URLs that end in the code.
_EPSG_NAME = re.compile(r"(?:.*epsg.*?[:/# ]|epsg)?(\d{4,6})/?", re.IGNORECASE | re.ASCII)
_WGS84_CODE = 4326
_MARGIN_DEGREES = 6
"""A national grid is often used somewhat beyond its zone, so its area is widened by this much."""
_GREATEST_LONGITUDE = 190
"""A network on the antimeridian may count on beyond 180. Far greater numbers are no degrees."""
_GRID_DIGITS = 3
"""A millimetre. What is finer in a grid comes from the rounding of degrees."""

# The WGS 84 ellipsoid.
_METRES_PER_DEGREE_AT_EQUATOR = 111_319.491
_ECCENTRICITY_SQUARED = 0.00669438
_ONE_MINUS_ECCENTRICITY_SQUARED = 0.99330562


class Crs(NamedTuple):
    """A coordinate reference system on the earth."""

    code: int
    """Its number in the EPSG register."""
    geographic: bool
    """Whether its coordinates are degrees. Otherwise it is projected."""
    northing_first: bool
    """Whether its first axis is the latitude or northing."""
    height: bool = False
    """Whether it has a third axis."""
    area: tuple[float, float, float, float] = (-180, -90, 180, 90)
    """Where it is used: the west, south, east and north bounds in degrees."""
    easting_listed_first: bool = False
    """Whether the name that the file uses for it puts x first in lists, whatever its axes are."""

    def is_used_at(self, point: Point) -> bool:
        """Return whether a point (x first) lies in or near the area of use."""
        in_degrees = lonlat(self.frame, self.to_model_frame([point]) or ())
        if not in_degrees:
            return False
        longitude, latitude = in_degrees[0][:2]
        west, south, east, north = self.area
        if not south - _MARGIN_DEGREES <= latitude <= north + _MARGIN_DEGREES:
            return False
        width = east - west
        if east < west:  # The area reaches across the 180th meridian.
            width += 360
        degrees_from_west_edge = (longitude - west + _MARGIN_DEGREES) % 360
        return degrees_from_west_edge <= width + 2 * _MARGIN_DEGREES

    @property
    def frame(self) -> CoordinateFrame:
        """The frame in which the model keeps the coordinates of this system."""
        if self.geographic:
            return CRS84
        return CoordinateFrame("projected", str(self.code), northing_first=self.northing_first)

    def to_model_frame(self, points: Sequence[Point]) -> tuple[Point, ...] | None:
        """Convert points (x first) to `frame`. Return None if they cannot be in this system."""
        if not self.geographic:
            return tuple(points)
        if not all(abs(point[0]) <= 180 and abs(point[1]) <= 90 for point in points):
            if not all(_can_be_degrees(point) for point in points):
                return None
            points = [_within_180(point) for point in points]
        return tuple(points) if self.code == _WGS84_CODE else _to_crs84(self.code, points)

    def from_lonlat(self, points: Sequence[Point]) -> list[Point] | None:
        """Convert longitudes and latitudes to x and y. Return None if one has no place here."""
        if self.code == _WGS84_CODE or not points:
            return [point[:2] for point in points]
        transformer = transformer_to_crs84(self.code)
        with offline():
            converted = list(
                transformer.itransform([point[:2] for point in points], direction="INVERSE")
            )
        if not all(math.isfinite(x) and math.isfinite(y) for x, y in converted):
            return None
        digits = DEGREE_DIGITS if self.geographic else _GRID_DIGITS
        return [(round(x, digits) + 0.0, round(y, digits) + 0.0) for x, y in converted]


WGS84 = Crs(_WGS84_CODE, geographic=True, northing_first=True)


def _can_be_degrees(point: Point) -> bool:
    return abs(point[0]) <= _GREATEST_LONGITUDE and abs(point[1]) <= 90


def _within_180(point: Point) -> Point:
    if abs(point[0]) <= 180:
        return point
    return round(longitude_near(point[0], 0), FRACTION_DIGITS), *point[1:]


@lru_cache(maxsize=256)
def crs_named(name: str) -> Crs | None:
    """Return the system that an EPSG code, URN or URL names, if it is known.

    Free-form PROJ definitions are not passed on, since they can name files to open.
    """
    name = name.strip()
    if name.upper().replace(":", "").endswith("CRS84"):
        return WGS84._replace(northing_first=False)
    if name.upper().endswith("CRS84H"):
        return WGS84._replace(northing_first=False, height=True)
    if re.fullmatch(r"wgs[ _-]?84", name, re.IGNORECASE):
        return WGS84
    match = _EPSG_NAME.fullmatch(name)
    if not match:
        return None
    if "epsg.xml#" in name.lower():  # By convention, this form has the easting first.
        crs = crs_named(match[1])
        return crs._replace(easting_listed_first=True) if crs else None
    code = int(match[1])
    return WGS84 if code == _WGS84_CODE else _look_up_epsg(code)


def _look_up_epsg(code: int) -> Crs | None:
    """Ask pyproj for a system. It must be geographic or projected, and convertible to WGS 84."""
    import pyproj

    try:
        crs = pyproj.CRS.from_epsg(code)
        transformer_to_crs84(code)
    except pyproj.exceptions.ProjError:
        return None
    if not (crs.is_geographic or crs.is_projected):
        return None
    first_axis, second_axis = crs.axis_info[:2]
    starts_north_south = first_axis.direction in ("north", "south")
    return Crs(
        code,
        geographic=crs.is_geographic,
        northing_first=starts_north_south and second_axis.direction in ("east", "west"),
        height=len(crs.axis_info) > 2,
        area=crs.area_of_use.bounds if crs.area_of_use else WGS84.area,
    )


def lonlat(frame: CoordinateFrame, points: Sequence[Point]) -> Sequence[Point] | None:
    """Return points as longitude and latitude, or None if they are not on the earth."""
    if frame.kind == "projected" and crs_named(frame.system):
        return _to_crs84(int(frame.system), points)
    return points if frame.kind == "geographic" else None


def metres_per_degree(latitude: float) -> tuple[float, float]:
    """Return the size of a degree of longitude and of latitude, on the WGS 84 ellipsoid."""
    # These are the ellipsoid's two radii of curvature, as metres per degree.
    angle = math.radians(latitude)
    divisor = 1 - _ECCENTRICITY_SQUARED * math.sin(angle) ** 2
    prime_vertical = _METRES_PER_DEGREE_AT_EQUATOR / math.sqrt(divisor)
    meridian = prime_vertical * _ONE_MINUS_ECCENTRICITY_SQUARED / divisor
    return prime_vertical * math.cos(angle), meridian


def rough_length(points: Sequence[Point]) -> float:
    """Return the metres along a line in degrees, closely enough for a check and without pyproj."""
    total = 0.0
    for a, b in pairwise(points):
        total += math.hypot(*metres_east_and_north(a, b))
    return total


def bearing_between(a: Point, b: Point) -> float:
    """Return the degrees east of true north in which `b` lies from `a`, which is not far away."""
    east, north = metres_east_and_north(a, b)
    return math.degrees(math.atan2(east, north)) % 360


def metres_east_and_north(a: Point, b: Point) -> tuple[float, float]:
    """Return how far `b` lies east and north of `a`, which is not far away."""
    east_scale, north_scale = metres_per_degree((a[1] + b[1]) / 2)
    degrees_east = (b[0] - a[0] + 180) % 360 - 180  # The short way round the earth.
    degrees_north = b[1] - a[1]
    return degrees_east * east_scale, degrees_north * north_scale


def geodesic_length(line: Geometry) -> float | None:
    """Return the exact metres along a line on the WGS 84 ellipsoid, if its CRS is known."""
    from pyproj import Geod

    points = lonlat(line.frame, line.points)
    if points is None:
        return None
    longitudes = [point[0] for point in points]
    latitudes = [point[1] for point in points]
    return Geod(ellps="WGS84").line_length(longitudes, latitudes)


def _to_crs84(code: int, points: Sequence[Point]) -> tuple[Point, ...] | None:
    """Transform points from an EPSG system, or return None if one fails. Heights stay."""
    if not points:
        return ()
    with offline():
        in_degrees = list(transformer_to_crs84(code).itransform([point[:2] for point in points]))
    if not all(abs(x) <= 180 and abs(y) <= 90 for x, y in in_degrees):
        return None
    return tuple(
        (round(x, DEGREE_DIGITS), round(y, DEGREE_DIGITS), *point[2:])
        for (x, y), point in zip(in_degrees, points, strict=True)
    )


@lru_cache(maxsize=32)
def transformer_to_crs84(code: int) -> "Transformer":
    """Return PROJ's way from an EPSG system to CRS84. Use it only inside `offline`."""
    from pyproj import Transformer

    with offline():
        return Transformer.from_crs(code, _WGS84_CODE, always_xy=True)


@contextmanager
def offline() -> Iterator[None]:
    """Keep PROJ from fetching grids, even where the user's environment allows it."""
    from pyproj import network

    was_enabled = network.is_network_enabled()  # type: ignore[attr-defined]
    if was_enabled:
        network.set_network_enabled(False)  # type: ignore[attr-defined]
    try:
        yield
    finally:
        if was_enabled:
            network.set_network_enabled(True)  # type: ignore[attr-defined]
