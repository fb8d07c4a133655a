"""The network on a map, as GeoJSON (RFC 7946) or as a GeoDataFrame.

Only elements need coordinates for this. An object without coordinates of its own is placed on the
lines of the elements that it lies on.
"""

import dataclasses
import json
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import IO, Any

from msgspec.structs import replace

from railml2srsm.errors import UsageError
from railml2srsm.geo.crs import crs_named, lonlat
from railml2srsm.model.geometry import Geometry, Point, line_between
from railml2srsm.model.locations import Piece
from railml2srsm.model.precision import DEGREE_DIGITS, round_as_stored
from railml2srsm.query.places import Places
from railml2srsm.query.railway_index import RailwayIndex
from railml2srsm.topology.railway import Railway
from railml2srsm.views.entity_rows import Row, entity_row
from railml2srsm.views.table_formats import Table, as_dataframe, import_optional

GeoJsonGeometry = dict[str, Any]
GeoJsonPositions = list[list[float]]
"""The points of a line or a ring, each as longitude and latitude."""

_FEATURE_COLUMNS = (
    "name",
    "kind",
    "direction",
    "side",
    "mileage",
    "mileage_system",
    "station",
    "length",
)
"""The columns of an object's table row that become properties of its feature."""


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


def write_geojson(index: RailwayIndex, file: IO[bytes]) -> int:
    """Write a feature for each element and each object, one by one, and return their number."""
    count = 0
    file.write(b'{"type": "FeatureCollection", "features": [')
    for properties in _feature_properties(index):
        name = properties["id"]
        feature = {
            "type": "Feature",
            "id": name,
            "geometry": _geometry_of(name, index.places),
            "properties": properties,
        }
        separator = b",\n" if count else b"\n"
        text = json.dumps(feature, ensure_ascii=False)
        file.write(separator + text.encode(errors="backslashreplace"))
        count += 1
    file.write(b"\n]}\n")
    return count


def as_geodataframe(name: str, table: Table, index: RailwayIndex) -> Any:
    """Return the table of that name as a GeoDataFrame."""
    geopandas = import_optional("geopandas", "maps", "geo")
    shapely = import_optional("shapely.geometry", "maps", "geo")
    places = index.places
    ports = {}
    if name == "ports":
        ports = {port_name: port for port, port_name in index.railway.port_names.items()}

    def row_geometry(row: Row) -> GeoJsonGeometry | None:
        if port := ports.get(row["id"]):
            return _geometry_on_tracks([Piece(port.element, port.number, port.number)], places)
        if name != "locations":
            return _geometry_of(row["id"] or "", places)
        if row["begin"] is None:
            return None
        return _geometry_on_tracks([Piece(row["element"], row["begin"], row["end"])], places)

    shapes = []
    for cells in table.rows:
        geometry = row_geometry(dict(zip(table.columns, cells, strict=True)))
        shapes.append(shapely.shape(geometry) if geometry else None)
    return geopandas.GeoDataFrame(as_dataframe(table), geometry=shapes, crs="EPSG:4326")


def _feature_properties(index: RailwayIndex) -> Iterator[Row]:
    """Yield the properties of each micro element, and of each object that has a place."""
    railway = index.railway
    for element in railway.micro_elements():
        label = element.record.label() if element.record else None
        yield {"id": element.name, "type": "element", "name": label, "length": element.length}
    for name, entity in sorted(index.places.catalogue.objects.items()):
        if entity.kind in ("netElement", "intrinsicCoordinate"):
            continue
        is_on_earth = any(geometry.frame.on_earth for geometry in railway.geometries.get(name, ()))
        if entity.locations or is_on_earth:
            row = entity_row(entity, index)
            single_values = {
                column: row[column]
                for column in _FEATURE_COLUMNS
                if isinstance(row.get(column), str | float)
            }
            yield {"id": name, "type": entity.kind} | single_values


def _geometry_of(name: str, places: Places) -> GeoJsonGeometry | None:
    """Return an element's line, or an object's stated point, place on the tracks or outline."""
    if name in places.geographic_lines:
        return _geometry_on_tracks([Piece(name, 0.0, 1.0)], places)
    if point := places.stated_lonlat(name):
        return _point_geometry(point)
    if on_tracks := _geometry_on_tracks(places.main_pieces(name), places):
        return on_tracks
    for geometry in places.railway.geometries.get(name, ()):
        if outline := _stated_geometry(geometry):
            return outline
    return None


def _stated_geometry(geometry: Geometry) -> GeoJsonGeometry | None:
    """Return a shape that the file states, or None if it is not on the earth."""
    outline = _rounded_positions(lonlat(geometry.frame, geometry.points) or ())
    holes = [_rounded_positions(lonlat(geometry.frame, hole) or ()) for hole in geometry.holes]
    if not outline or not all(holes):
        return None
    if geometry.shape == "POLYGON":
        # RFC 7946 wants the outline anticlockwise and the holes clockwise.
        rings = [outline if _is_anticlockwise(outline) else outline[::-1]]
        rings += [hole[::-1] if _is_anticlockwise(hole) else hole for hole in holes]
        return {"type": "Polygon", "coordinates": rings}
    if geometry.shape == "LINESTRING":
        return {"type": "LineString", "coordinates": outline}
    return {"type": "MultiPoint", "coordinates": outline}


def _geometry_on_tracks(pieces: Sequence[Piece], places: Places) -> GeoJsonGeometry | None:
    """Return the lines of some pieces, or the point of the first if none has any length."""
    pieces = [piece for piece in pieces if piece.element in places.geographic_lines]
    if not pieces:
        return None
    lines = _lines_of_pieces(pieces, places)
    if len(lines) > 1:
        return {"type": "MultiLineString", "coordinates": lines}
    if lines:
        return {"type": "LineString", "coordinates": lines[0]}
    point = places.lonlat_at(pieces[0].element, pieces[0].begin)
    return _point_geometry(point) if point else None


def _lines_of_pieces(pieces: Sequence[Piece], places: Places) -> list[GeoJsonPositions]:
    """Return the line of each piece from its begin to its end, joining those that follow on."""
    lines: list[GeoJsonPositions] = []
    for piece in pieces:
        low, high = sorted((round_as_stored(piece.begin), round_as_stored(piece.end)))
        if low == high:
            continue
        line = line_between(places.geographic_lines[piece.element], low, high)
        positions = _rounded_positions(line.points)
        if piece.begin > piece.end:
            positions.reverse()
        if lines and lines[-1][-1] == positions[0]:
            lines[-1] += positions[1:]
        else:
            lines.append(positions)
    return lines


def _point_geometry(point: Point) -> GeoJsonGeometry:
    return {"type": "Point", "coordinates": _rounded_positions([point])[0]}


def _rounded_positions(points: Sequence[Point]) -> GeoJsonPositions:
    """Return points rounded, and without their heights."""
    return [[round(point[0], DEGREE_DIGITS), round(point[1], DEGREE_DIGITS)] for point in points]


def _is_anticlockwise(ring: GeoJsonPositions) -> bool:
    # This is the shoelace formula, in the form that is positive for a clockwise ring.
    return sum((b[0] - a[0]) * (b[1] + a[1]) for a, b in pairwise(ring)) < 0
