"""The network on a map, as GeoJSON (RFC 7946) or as a GeoDataFrame."""

import json
from collections.abc import Iterator
from typing import IO, Any

from railml2srsm.model.locations import Piece
from railml2srsm.query.railway_index import RailwayIndex
from railml2srsm.views.entity_rows import Row, entity_row
from railml2srsm.views.map_geometry import GeoJsonGeometry, shape_of, shape_on_tracks
from railml2srsm.views.table_formats import Table, as_dataframe, import_optional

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


def write_geojson(index: RailwayIndex, file: IO[bytes]) -> int:
    """Write a feature for each element and each object, one by one, and return their number."""
    count = 0
    file.write(b'{"type": "FeatureCollection", "features": [')
    for properties in _feature_properties(index):
        name = properties["id"]
        feature = {
            "type": "Feature",
            "id": name,
            "geometry": shape_of(name, index.places).geometry,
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
            return shape_on_tracks([Piece(port.element, port.number, port.number)], places).geometry
        if name != "locations":
            return shape_of(row["id"] or "", places).geometry
        if row["begin"] is None:
            return None
        return shape_on_tracks([Piece(row["element"], row["begin"], row["end"])], places).geometry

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
