"""A table in a CRS: with columns for x and y, or as a GeoDataFrame."""

import warnings
from typing import Any

from railml2srsm.views.entity_rows import STATED_PREFIX
from railml2srsm.views.georeference import Georeferenced
from railml2srsm.views.maps import table_features
from railml2srsm.views.table_formats import Table, as_dataframe, import_optional

_LEVEL_OF_USER = 4
"""A user's line calls `Network.table`, which calls `NetworkData.map_table`, which calls us."""


def has_coordinates(table: Table) -> bool:
    """Return whether a table has columns that can be given in a CRS."""
    return "longitude" in table.columns and "latitude" in table.columns


def with_x_and_y(table: Table, on_earth: Georeferenced) -> Table:
    """Return a table with two more columns: its longitude and latitude in the wanted CRS."""
    longitude, latitude = table.columns.index("longitude"), table.columns.index("latitude")
    rows = []
    for row in table.rows:
        point = row[longitude], row[latitude]
        is_point = all(isinstance(degrees, int | float) for degrees in point)
        x_and_y = on_earth.project([point])[0] if is_point else (None, None)
        rows.append([*row, *x_and_y])
    return Table([*_without_names(table.columns, "x", "y"), "x", "y"], rows)


def as_geodataframe(name: str, table: Table, on_earth: Georeferenced) -> Any:
    """Return the table of that name as a GeoDataFrame in the wanted CRS, and warn of doubts."""
    geopandas = import_optional("geopandas", "maps", "geo")
    shapely = import_optional("shapely.geometry", "maps", "geo")
    shapes = []
    for feature in table_features(name, table, on_earth.index):
        geometry = feature.shape.geometry
        shapes.append(shapely.shape(on_earth.project_geometry(geometry)) if geometry else None)
    for finding in on_earth.findings():
        warnings.warn(f"{finding.code}: {finding.message}", stacklevel=_LEVEL_OF_USER)
    dataframe = as_dataframe(Table(_without_names(table.columns, "geometry"), table.rows))
    return geopandas.GeoDataFrame(dataframe, geometry=shapes, crs=f"EPSG:{on_earth.crs.code}")


def _without_names(columns: list[str], *needed: str) -> list[str]:
    """Return the columns, with each attribute renamed whose name is needed for a new column."""
    return [STATED_PREFIX + column if column in needed else column for column in columns]
