"""Writes the map of a network, or one of its tables, in any of the formats for those."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import IO

from railml2srsm.findings import Finding
from railml2srsm.options import MapFormat, OutputFormat, TableFormat
from railml2srsm.pipeline.written import Written
from railml2srsm.query.railway_index import RailwayIndex
from railml2srsm.views import geo_tables, geopackage, maps, workbooks
from railml2srsm.views.geojson import write_geojson
from railml2srsm.views.georeference import (
    Georeferenced,
    georeference,
    lacks_coordinates,
    require_crs,
)
from railml2srsm.views.table_formats import Table, as_csv
from railml2srsm.views.tables import build_table


@dataclass(frozen=True)
class TableRequest:
    """A table that a user asks of a network."""

    name: str
    index: RailwayIndex
    findings: Sequence[Finding]
    source: str
    """What messages call the network."""
    crs: str | int | None

    def on_earth(self) -> tuple[Table, Georeferenced]:
        """Return the table of the network as it lies on the earth."""
        on_earth = georeference(self.index, self.crs, self.source)
        return build_table(self.name, on_earth.index, self.findings), on_earth

    def without_geometry(self) -> tuple[Table, tuple[str, ...]]:
        """Return the table, with x and y if a CRS is named.

        The remarks say why it has none, or why they are in doubt.
        """
        if self.crs is None:
            return build_table(self.name, self.index, self.findings), ()
        unused = f"{self.source}: the CRS EPSG:{require_crs(self.crs).code} was not used"
        if lacks_coordinates(self.index.railway):
            remark = f"{unused}, since the network has no coordinates"
            return build_table(self.name, self.index, self.findings), (remark,)
        table, on_earth = self.on_earth()
        if geo_tables.has_coordinates(table):
            doubts = tuple(f"{finding.code}: {finding.message}" for finding in on_earth.findings())
            return geo_tables.with_x_and_y(table, on_earth), doubts
        remark = (
            f"{unused}, since the table {self.name} has no coordinates;"
            " ask for a .gpkg, or for geometry=True in Python"
        )
        return table, (remark,)


def require_usable(format: OutputFormat | TableFormat, crs: str | int | None) -> None:
    """Refuse a format whose library is missing, or an unknown CRS, before any work is done."""
    if format == "gpkg":
        geopackage.require_libraries()
    elif format == "xlsx":
        workbooks.require_library()
    if crs is not None:
        require_crs(crs)


def write_map(on_earth: Georeferenced, file: IO[bytes], format: MapFormat) -> Written:
    """Write all elements and objects."""
    tally = maps.MapTally(maps.objects_left_out(on_earth.index))
    features = tally.counting(maps.network_features(on_earth.index))
    if format == "geojson":
        write_geojson(features, file)
    else:
        geopackage.write_geopackage(geopackage.layers_by_type(features), on_earth, file)
    return _written_map(tally, on_earth, format)


def write_table(request: TableRequest, file: IO[bytes], format: TableFormat) -> Written:
    """Write one table. As a map, it has each row's point or line."""
    if format == "geojson" or format == "gpkg":
        return _write_table_as_map(request, file, format)
    table, remarks = request.without_geometry()
    if format == "xlsx":
        workbooks.write_workbook(request.name, table, file)
    else:
        file.write(as_csv(table).encode(errors="backslashreplace"))
    return Written(len(table.rows), remarks=remarks)


def _write_table_as_map(request: TableRequest, file: IO[bytes], format: MapFormat) -> Written:
    table, on_earth = request.on_earth()
    tally = maps.MapTally()
    features = tally.counting(maps.table_features(request.name, table, on_earth.index))
    if format == "geojson":
        write_geojson(features, file)
    else:
        layer = geopackage.Layer(request.name, table.columns, list(features))
        geopackage.write_geopackage([layer], on_earth, file)
    return _written_map(tally, on_earth, format)


def _written_map(tally: maps.MapTally, on_earth: Georeferenced, format: MapFormat) -> Written:
    if format == "geojson":
        findings = on_earth.geojson_findings() + tally.findings()
        return Written(tally.written, findings, on_earth.geojson_remarks())
    return Written(tally.written, on_earth.findings() + tally.findings())
