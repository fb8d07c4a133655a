"""What a coordinate reference system means. pyproj is loaded only for those other than WGS 84."""

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

from railml2srsm.model.geometry import CRS84, CoordinateFrame, Geometry, Point

if TYPE_CHECKING:
    from pyproj import Transformer

_EPSG = re.compile(r"(?:.*epsg.*?[:/# ]|epsg)?(\d{4,6})/?", re.IGNORECASE | re.ASCII)
_WGS84 = 4326
# A national grid is often used somewhat beyond its zone.
_MARGIN_DEGREES = 6


class Crs(NamedTuple):
    """A reference system on the earth."""

    code: int
    geographic: bool
    northing_first: bool
    height: bool = False
    """Whether it has a third axis."""
    area: tuple[float, float, float, float] = (-180, -90, 180, 90)
    """Where it is used: west, south, east and north."""
    easting_listed_first: bool = False
    """Whether lists of coordinates under this name of it have x first, whatever its axes."""

    def is_used_at(self, point: Point) -> bool:
        """Return whether a point (x first) lies in or near the area of use."""
        if not (found := lonlat(self.frame, self.kept([point]) or ())):
            return False
        (x, y), (west, south, east, north) = found[0][:2], self.area
        width = east - west + 360 * (east < west) + 2 * _MARGIN_DEGREES
        is_level = south - _MARGIN_DEGREES <= y <= north + _MARGIN_DEGREES
        return is_level and (x - west + _MARGIN_DEGREES) % 360 <= width

    @property
    def frame(self) -> CoordinateFrame:
        """The frame in which its coordinates are kept."""
        if self.geographic:
            return CRS84
        return CoordinateFrame("projected", str(self.code), northing_first=self.northing_first)

    def kept(self, points: Sequence[Point]) -> tuple[Point, ...] | None:
        """Return points (x first) in `frame`, or None if they cannot be in this system."""
        if not self.geographic:
            return tuple(points)
        if not all(abs(point[0]) <= 180 and abs(point[1]) <= 90 for point in points):
            return None
        return tuple(points) if self.code == _WGS84 else _to_crs84(self.code, points)


WGS84 = Crs(_WGS84, geographic=True, northing_first=True)


@lru_cache(maxsize=256)
def crs_named(name: str) -> Crs | None:
    """Return the system that an EPSG code, URN or URL names.

    Free-form PROJ definitions are not passed on, since they can name files to open.
    """
    name = name.strip()
    if name.upper().replace(":", "").endswith("CRS84"):
        return WGS84._replace(northing_first=False)
    if re.fullmatch(r"wgs[ _-]?84", name, re.IGNORECASE):
        return WGS84
    match = _EPSG.fullmatch(name)
    if not match:
        return None
    code = int(match[1])
    if "epsg.xml#" in name.lower():  # By convention, this form has the easting first.
        crs_of_code = crs_named(match[1])
        return crs_of_code and crs_of_code._replace(easting_listed_first=True)
    if code == _WGS84:
        return WGS84
    import pyproj

    try:
        crs = pyproj.CRS.from_epsg(code)
        _transformer(code)
    except pyproj.exceptions.ProjError:
        return None
    if not (crs.is_geographic or crs.is_projected):
        return None
    first, second = (axis.direction for axis in crs.axis_info[:2])
    northing_first = first in ("north", "south") and second in ("east", "west")
    area = crs.area_of_use.bounds if crs.area_of_use else WGS84.area
    return Crs(code, crs.is_geographic, northing_first, len(crs.axis_info) > 2, area)


def lonlat(frame: CoordinateFrame, points: Sequence[Point]) -> Sequence[Point] | None:
    """Return points as longitude and latitude, if they are on the earth."""
    if frame.kind == "projected" and crs_named(frame.system):
        return _to_crs84(int(frame.system), points)
    return points if frame.kind == "geographic" else None


def metres_per_degree(latitude: float) -> tuple[float, float]:
    """Return the size of a degree of longitude and of latitude, on the WGS 84 ellipsoid."""
    angle = math.radians(latitude)
    flattened = 1 - 0.00669438 * math.sin(angle) ** 2
    across = 111_319.491 / math.sqrt(flattened)
    return across * math.cos(angle), across * 0.99330562 / flattened


def rough_length(points: Sequence[Point]) -> float:
    """Return the metres along a line in degrees, closely enough for a check and without pyproj."""
    total = 0.0
    for a, b in pairwise(points):
        east, north = metres_per_degree((a[1] + b[1]) / 2)
        total += math.hypot(((b[0] - a[0] + 180) % 360 - 180) * east, (b[1] - a[1]) * north)
    return total


def geodesic_length(line: Geometry) -> float | None:
    """Return the length on the WGS 84 ellipsoid of a line in a known CRS."""
    from pyproj import Geod

    points = lonlat(line.frame, line.points)
    if points is None:
        return None
    return Geod(ellps="WGS84").line_length([p[0] for p in points], [p[1] for p in points])


def _to_crs84(code: int, points: Sequence[Point]) -> tuple[Point, ...] | None:
    if not points:
        return ()
    with _offline():
        moved = list(_transformer(code).itransform([point[:2] for point in points]))
    if not all(abs(x) <= 180 and abs(y) <= 90 for x, y in moved):
        return None
    # Nine decimals of a degree are a tenth of a millimetre.
    return tuple(
        (round(x, 9), round(y, 9), *p[2:]) for (x, y), p in zip(moved, points, strict=True)
    )


@lru_cache(maxsize=32)
def _transformer(code: int) -> "Transformer":
    from pyproj import Transformer

    with _offline():
        return Transformer.from_crs(code, _WGS84, always_xy=True)


@contextmanager
def _offline() -> Iterator[None]:
    """Keep PROJ from fetching grids, even where the user's environment allows it."""
    from pyproj import network

    enabled = network.is_network_enabled()  # type: ignore[attr-defined]
    if enabled:
        network.set_network_enabled(False)  # type: ignore[attr-defined]
    try:
        yield
    finally:
        if enabled:
            network.set_network_enabled(True)  # type: ignore[attr-defined]
