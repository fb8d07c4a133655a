"""What `crs=` means: the CRS in which the user works.

1. Coordinates that name no CRS are taken to be in it.
2. Tables and GeoPackages come in it. GeoJSON cannot, since it is always in WGS 84.
"""

import dataclasses
import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

from railml2srsm.errors import UsageError
from railml2srsm.findings import Finding, FindingLog
from railml2srsm.geo.crs import WGS84, Crs, crs_named, lonlat
from railml2srsm.geo.datum_shifts import doubt_about_shift, telling_points
from railml2srsm.model.geometry import ANTIMERIDIAN, CoordinateFrame, Geometry, Point, in_frame
from railml2srsm.query.railway_index import RailwayIndex
from railml2srsm.topology.railway import Railway
from railml2srsm.views.map_geometry import GeoJsonGeometry, cut_at_antimeridian

_SAME_POINT_UNITS = 1.0
"""Two points of a map grid that are no further apart differ only by rounding."""


@dataclasses.dataclass(frozen=True)
class Georeferenced:
    """A railway that lies on the earth, with the CRS in which it is wanted."""

    index: RailwayIndex
    crs: Crs
    """The one that the user has named, or else WGS 84."""
    source: str
    """What messages call the railway."""
    had_coordinates_without_crs: bool

    def project(self, points: Sequence[Point]) -> list[Point]:
        """Return longitudes and latitudes as x and y in `crs`."""
        projected = self.crs.from_lonlat(points)
        if projected is None:
            raise UsageError(
                f"{self.source}: lies beyond the reach of the CRS EPSG:{self.crs.code}"
            )
        return projected

    def project_geometry(self, geometry: GeoJsonGeometry) -> GeoJsonGeometry:
        """Return a geometry in `crs`, and cut at the antimeridian if that is an edge of `crs`."""
        if members := geometry.get("geometries"):
            return geometry | {"geometries": list(map(self.project_geometry, members))}
        if self.crs.geographic:  # On another datum, the meridian runs elsewhere.
            return cut_at_antimeridian(self._projected(geometry))
        if self._ends_at_antimeridian:
            geometry = cut_at_antimeridian(geometry)
        return self._projected(geometry)

    @cached_property
    def _ends_at_antimeridian(self) -> bool:
        """Whether the meridian is both edges of the map, as in Web Mercator and not in UTM."""
        _, south, _, north = self.crs.area
        latitude = (south + north) / 2
        edges = self.crs.from_lonlat([(ANTIMERIDIAN, latitude), (-ANTIMERIDIAN, latitude)])
        return edges is not None and math.dist(*edges) > _SAME_POINT_UNITS

    def _projected(self, geometry: GeoJsonGeometry) -> GeoJsonGeometry:
        def projected(coordinates: list[Any]) -> list[Any]:
            if not isinstance(coordinates[0], list):  # It is a single position.
                return list(self.project([tuple(coordinates)])[0])
            if not isinstance(coordinates[0][0], list):  # It is a line or a ring.
                return list(map(list, self.project([tuple(position) for position in coordinates])))
            return [projected(part) for part in coordinates]

        return geometry | {"coordinates": projected(geometry["coordinates"])}

    def findings(self) -> tuple[Finding, ...]:
        """Return the finding that PROJ cannot shift well between `crs` and WGS 84, if it cannot."""
        findings = FindingLog({})
        if self.crs.code != WGS84.code and (message := doubt_about_shift(self.crs, self._sample())):
            findings.add("datum-shift", message, None)
        return tuple(findings)

    def geojson_findings(self) -> tuple[Finding, ...]:
        """Return `findings`, unless `crs` makes no difference to GeoJSON."""
        return self.findings() if self.had_coordinates_without_crs else ()

    def _sample(self) -> list[Point]:
        """Return some points in `crs` that stand for the whole railway."""
        points_by_frame: dict[CoordinateFrame, list[Point]] = {}
        for geometries in self.index.railway.geometries.values():
            for geometry in geometries:
                points_by_frame.setdefault(geometry.frame, []).extend(geometry.points)
        sample: list[Point] = []
        for frame, points in points_by_frame.items():
            for point in telling_points(points):
                sample += self.crs.from_lonlat(lonlat(frame, [point]) or ()) or ()
        return sample

    def geojson_remarks(self) -> tuple[str, ...]:
        """Return why the CRS that was named makes no difference to GeoJSON, if it makes none."""
        if self.had_coordinates_without_crs or self.crs.code == WGS84.code:
            return ()
        return (
            f"{self.source}: the CRS EPSG:{self.crs.code} was not used, since the coordinates have"
            " their own, and GeoJSON is always in WGS 84; a .gpkg can be in any CRS",
        )


def require_crs(name: str | int) -> Crs:
    """Return the CRS that a user has named, or refuse it."""
    crs = crs_named(str(name))
    if not crs:
        raise UsageError(f"the CRS {name!r} is no known EPSG code, such as EPSG:25832")
    return crs


def lacks_coordinates(railway: Railway) -> bool:
    """Return whether no CRS could put a railway on the earth, since it has at most drawings."""
    return all(frame.kind == "schematic" for frame in _frames_of(railway))


def _frames_of(railway: Railway) -> set[CoordinateFrame]:
    return {geometry.frame for stated in railway.geometries.values() for geometry in stated}


def georeference(index: RailwayIndex, crs_name: str | int | None, source: str) -> Georeferenced:
    """Return the railway with the CRS given to the coordinates that have none.

    Refuse a railway that even then has no coordinates on the earth. `source` names it in errors.
    """
    crs = WGS84 if crs_name is None else require_crs(crs_name)
    frames = _frames_of(index.railway)
    has_own_crs = any(frame.on_earth for frame in frames)
    lacks_crs = any(frame.kind == "local" for frame in frames)
    if lacks_crs and crs_name is not None:
        index = RailwayIndex(_with_crs(index.railway, crs, source, has_own_crs=has_own_crs))
    elif lacks_crs and not has_own_crs:
        advice = "name it with --crs, or crs= in Python"
        raise UsageError(f"{source}: its coordinates have no CRS, so it has no map; {advice}")
    elif not has_own_crs:
        raise UsageError(f"{source}: has no coordinates in any CRS, so it has no map")
    return Georeferenced(index, crs, source, lacks_crs)


def _with_crs(railway: Railway, crs: Crs, source: str, *, has_own_crs: bool) -> Railway:
    """Return the railway with its local coordinates taken to be in a CRS.

    If others have a CRS of their own, the user may have named this one for the result alone, and
    the local ones may be a mere sketch. So they must then lie where the CRS is used.
    """

    def in_crs(geometry: Geometry) -> Geometry:
        if geometry.frame.kind != "local":
            return geometry
        placed = in_frame(geometry, crs.frame, crs.to_model_frame)
        is_a_sketch = has_own_crs and not crs.is_used_at(geometry.points[0])
        if not placed or not lonlat(crs.frame, placed.points) or is_a_sketch:
            raise UsageError(
                f"{source}: its coordinates without a CRS cannot be in EPSG:{crs.code}"
            )
        return placed

    geometries = {name: list(map(in_crs, stated)) for name, stated in railway.geometries.items()}
    return dataclasses.replace(railway, geometries=geometries)
