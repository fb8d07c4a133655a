"""Puts a railway on the earth, with the CRS that the user names."""

import dataclasses

from msgspec.structs import replace

from railml2srsm.errors import UsageError
from railml2srsm.geo.crs import crs_named, lonlat
from railml2srsm.model.geometry import Geometry
from railml2srsm.query.railway_index import RailwayIndex
from railml2srsm.topology.railway import Railway


def georeference(index: RailwayIndex, crs: str | int | None, source: str) -> RailwayIndex:
    """Return the railway with `crs` given to the coordinates that have none.

    Refuse a railway that even then has no coordinates on the earth. `source` names it in errors.
    """
    if crs is not None:
        index = RailwayIndex(_with_crs(index.railway, crs, source))
    frames = {
        geometry.frame
        for geometries in index.railway.geometries.values()
        for geometry in geometries
    }
    if any(frame.on_earth for frame in frames):
        return index
    if any(frame.kind == "local" for frame in frames):
        advice = "name it with --crs, or crs= in Python"
        raise UsageError(f"{source}: its coordinates have no CRS, so it has no map; {advice}")
    raise UsageError(f"{source}: has no coordinates in any CRS, so it has no map")


def _with_crs(railway: Railway, crs_name: str | int, source: str) -> Railway:
    crs = crs_named(str(crs_name))
    if not crs:
        raise UsageError(f"{crs_name!r} is no known EPSG code, such as EPSG:25832")

    def in_crs(geometry: Geometry) -> Geometry:
        if geometry.frame.kind != "local":
            return geometry
        points = crs.to_model_frame(geometry.points) or ()
        holes = tuple(crs.to_model_frame(hole) or () for hole in geometry.holes)
        if not lonlat(crs.frame, points):
            raise UsageError(f"{source}: its coordinates cannot be in {crs_name}")
        return replace(geometry, frame=crs.frame, points=points, holes=holes)

    geometries = {name: list(map(in_crs, stated)) for name, stated in railway.geometries.items()}
    return dataclasses.replace(railway, geometries=geometries)
