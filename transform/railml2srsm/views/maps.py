"""The network on a map, as GeoJSON (RFC 7946)."""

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
from railml2srsm.model.precision import round_as_stored
from railml2srsm.query.places import Places
from railml2srsm.query.railway_index import RailwayIndex
from railml2srsm.views import tables
from railml2srsm.views.table_formats import Table, as_dataframe, import_optional

GeoJsonGeometry = dict[str, Any]

_PROPERTIES = (
    "name",
    "kind",
    "direction",
    "side",
    "mileage",
    "mileage_system",
    "station",
    "length",
)


def georeference(index: RailwayIndex, crs: str | int | None, source: str) -> RailwayIndex:
    """Return the railway with `crs` given to the coordinates that have none, or refuse it."""
    if crs is not None:
        known = crs_named(str(crs))
        if not known:
            raise UsageError(f"{crs!r} is no known EPSG code, such as EPSG:25832")

        def placed(geometry: Geometry) -> Geometry:
            if geometry.frame.kind != "local":
                return geometry
            points, *holes = (known.kept(ring) or () for ring in (geometry.points, *geometry.holes))
            if not lonlat(known.frame, points):
                raise UsageError(f"{source}: its coordinates cannot be in {crs}")
            return replace(geometry, frame=known.frame, points=points, holes=tuple(holes))

        geometries = {n: list(map(placed, own)) for n, own in index.railway.geometries.items()}
        index = RailwayIndex(dataclasses.replace(index.railway, geometries=geometries))
    frames = {g.frame for own in index.railway.geometries.values() for g in own}
    if not any(frame.on_earth for frame in frames):
        if any(frame.kind == "local" for frame in frames):
            advice = "name it with --crs, or crs= in Python"
            raise UsageError(f"{source}: its coordinates have no CRS, so it has no map; {advice}")
        raise UsageError(f"{source}: has no coordinates in any CRS, so it has no map")
    return index


def write_geojson(index: RailwayIndex, file: IO[bytes]) -> int:
    """Write each element and each object, and return how many they are."""
    count = 0
    file.write(b'{"type": "FeatureCollection", "features": [')
    for count, properties in enumerate(_features(index), 1):
        name = properties["id"]
        feature = {"type": "Feature", "id": name, "geometry": shape_of(name, index.places)}
        text = json.dumps(feature | {"properties": properties}, ensure_ascii=False)
        file.write((",\n" if count > 1 else "\n").encode() + text.encode(errors="backslashreplace"))
    file.write(b"\n]}\n")
    return count


def _features(index: RailwayIndex) -> Iterator[dict[str, Any]]:
    railway = index.railway
    for element in railway.micro_elements():
        label = element.record and element.record.label()
        yield {"id": element.name, "type": "element", "name": label, "length": element.length}
    for name, entity in sorted(index.places.catalogue.entities.items()):
        is_drawn = any(geometry.frame.on_earth for geometry in railway.geometries.get(name, ()))
        if entity.kind not in ("netElement", "intrinsicCoordinate") and (
            entity.locations or is_drawn
        ):
            row = tables.row_of(entity, index)
            known = {key: row[key] for key in _PROPERTIES if isinstance(row.get(key), str | float)}
            yield {"id": name, "type": entity.kind} | known


def shape_of(name: str, places: Places) -> GeoJsonGeometry | None:
    """Return an element's line; or an object's own point, its spot, its stretch or its outline."""
    if name in places.geographic_lines:
        return _along([Piece(name, 0.0, 1.0)], places)
    if point := places.stated_point(name):
        return {"type": "Point", "coordinates": _plain([point])[0]}
    if shape := _along(places.pieces(name), places):
        return shape
    for own in places.railway.geometries.get(name, ()):
        rings = [_plain(lonlat(own.frame, ring) or ()) for ring in (own.points, *own.holes)]
        if all(rings) and own.shape == "POLYGON":
            turned = [r if _is_anticlockwise(r) == (r is rings[0]) else r[::-1] for r in rings]
            return {"type": "Polygon", "coordinates": turned}
        if all(rings):
            return {
                "type": "LineString" if own.shape == "LINESTRING" else "MultiPoint",
                "coordinates": rings[0],
            }
    return None


def _along(pieces: Sequence[Piece], places: Places) -> GeoJsonGeometry | None:
    lines: list[list[list[float]]] = []
    pieces = [piece for piece in pieces if piece.element in places.geographic_lines]
    for piece in (
        piece for piece in pieces if round_as_stored(piece.begin) != round_as_stored(piece.end)
    ):
        low, high = sorted(map(round_as_stored, (piece.begin, piece.end)))
        points = _plain(line_between(places.geographic_lines[piece.element], low, high).points)
        points = points if piece.begin < piece.end else points[::-1]
        if lines and lines[-1][-1] == points[0]:
            lines[-1] += points[1:]
        else:
            lines.append(points)
    if lines:
        return {
            "type": "Multi" * (len(lines) > 1) + "LineString",
            "coordinates": lines if lines[1:] else lines[0],
        }
    point = places.point(pieces[0].element, pieces[0].begin) if pieces else None
    return {"type": "Point", "coordinates": _plain([point])[0]} if point else None


def _plain(points: Sequence[Point]) -> list[list[float]]:
    return [[round(point[0], 9), round(point[1], 9)] for point in points]


def _is_anticlockwise(ring: list[list[float]]) -> bool:
    return sum((b[0] - a[0]) * (b[1] + a[1]) for a, b in pairwise(ring)) < 0


def geo_frame(name: str, table: Table, index: RailwayIndex) -> Any:
    """Return a table as a GeoDataFrame."""
    geopandas, shapely = (
        import_optional(module, "maps", "geo") for module in ("geopandas", "shapely.geometry")
    )
    places, rows = index.places, [dict(zip(table.columns, row, strict=True)) for row in table.rows]
    ports = {own: port for port, own in index.railway.port_names.items()} if name == "ports" else {}

    def shape(row: dict[str, Any]) -> GeoJsonGeometry | None:
        if port := ports.get(row["id"]):
            return _along([Piece(port.element, port.number, port.number)], places)
        if name == "locations":
            is_placed = row["begin"] is not None
            return _along([Piece(row["element"], row["begin"], row["end"])] * is_placed, places)
        return shape_of(row["id"] or "", places)

    shapes = [shapely.shape(own) if (own := shape(row)) else None for row in rows]
    return geopandas.GeoDataFrame(as_dataframe(table), geometry=shapes, crs="EPSG:4326")
