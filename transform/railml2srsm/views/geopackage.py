"""Writes features as a GeoPackage, by way of GDAL as pyogrio brings it.

A GeoPackage is an SQLite database with a table for each *layer*. Unlike GeoJSON, it needs one type
for each column, and names that differ in more than their letter case.
"""

import re
import threading
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any, NamedTuple

from railml2srsm.errors import OutputError
from railml2srsm.io.output import scratch_folder
from railml2srsm.views.georeference import Georeferenced
from railml2srsm.views.maps import ELEMENT_TYPE, LEADING_PROPERTIES, Feature
from railml2srsm.views.table_formats import cell_text, import_optional, short_name

_GDAL_COLUMNS = ("fid", "geom")
"""GDAL adds these to every layer, for the number of the row and its geometry."""
_RESERVED_LAYER_NAME = re.compile("gpkg|rtree_|sqlite_", re.IGNORECASE)
"""The format and SQLite keep the names that begin like this for their own tables."""
_VERSION = "1.2"
"""Later versions add nothing that we need, and an older QGIS warns of them."""
_DATE_OPTION = "OGR_CURRENT_DATE"
_FIXED_DATE = "1980-01-01T00:00:00.000Z"
"""Each layer must have a date. With a fixed one, the same input gives the same bytes."""
_GDAL_OPTIONS_LOCK = threading.Lock()


class Layer(NamedTuple):
    """The features of one type or table."""

    name: str
    columns: Sequence[str]
    features: Sequence[Feature]


def require_libraries() -> None:
    """Raise an error that says what to install, unless GeoPackages can be written."""
    _library("pyogrio")
    _library("shapely")


def _library(module: str) -> Any:
    return import_optional(module, "GeoPackages", "geo")


def layers_by_type(features: Iterable[Feature]) -> list[Layer]:
    """Return a layer for each type: the elements, railML's types, and last those of extensions."""
    features_by_type: dict[str, list[Feature]] = {ELEMENT_TYPE: []}
    for feature in features:
        features_by_type.setdefault(feature.properties["type"], []).append(feature)
    layers = []
    for kind in sorted(
        features_by_type, key=lambda kind: (kind != ELEMENT_TYPE, ":" in kind, kind)
    ):
        used = {column for feature in features_by_type[kind] for column in feature.properties}
        leading = [column for column in LEADING_PROPERTIES if column in used]
        layers.append(
            Layer(kind, leading + sorted(used.difference(leading)), features_by_type[kind])
        )
    return layers


def write_geopackage(layers: Sequence[Layer], on_earth: Georeferenced, file: IO[bytes]) -> None:
    """Write the layers in the CRS that is wanted. GDAL needs a path, so it writes to scratch."""
    pyogrio = _library("pyogrio")
    names = _distinct_names([_layer_name(layer.name) for layer in layers])
    with scratch_folder() as folder:
        path = folder / "map.gpkg"
        try:
            with _fixed_date(pyogrio):
                for name, layer in zip(names, layers, strict=True):
                    _add_layer(path, name, layer, on_earth)
        except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
            # GDAL does not tell a lack of room from its other failures.
            where = f"the temporary folder {folder.parent}, which may be full"
            raise OutputError(
                f"{on_earth.source}: its GeoPackage cannot be written in {where}: {error}"
            ) from error
        content = path.read_bytes()
    file.write(content)  # Out here, an error of the file is not blamed on the scratch folder.


@contextmanager
def _fixed_date(pyogrio: Any) -> Iterator[None]:
    """Have GDAL use `_FIXED_DATE`. Its options hold for the whole process, and are put back."""
    with _GDAL_OPTIONS_LOCK:
        earlier = pyogrio.get_gdal_config_option(_DATE_OPTION)
        pyogrio.set_gdal_config_options({_DATE_OPTION: _FIXED_DATE})
        try:
            yield
        finally:
            pyogrio.set_gdal_config_options({_DATE_OPTION: earlier})


def _add_layer(path: Path, name: str, layer: Layer, on_earth: Georeferenced) -> None:
    numpy, shapely = _library("numpy"), _library("shapely")
    in_degrees = [feature.shape.geometry for feature in layer.features]
    geometries = [on_earth.project_geometry(shape) if shape else None for shape in in_degrees]
    geometry_type = _geometry_type({geometry["type"] for geometry in geometries if geometry})
    well_known_binaries = [
        shapely.geometry.shape(geometry).wkb if geometry else None for geometry in geometries
    ]
    arrays, masks = [], []
    for column in layer.columns:
        cells = [feature.properties.get(column) for feature in layer.features]
        arrays.append(_typed_array(cells, numpy))
        masks.append(numpy.array([cell is None for cell in cells], dtype=bool))
    _library("pyogrio.raw").write(
        str(path),
        geometry=numpy.array(well_known_binaries, dtype=object),
        field_data=arrays,
        fields=_distinct_names(layer.columns, taken=_GDAL_COLUMNS),
        field_mask=masks,
        layer=name,
        driver="GPKG",
        geometry_type=geometry_type,
        promote_to_multi=geometry_type.startswith("Multi"),
        crs=f"EPSG:{on_earth.crs.code}",
        dataset_options={"VERSION": _VERSION},
    )


def _geometry_type(types: set[str]) -> str:
    """Return the narrowest type of a layer that admits geometries of all these types."""
    if len(types) <= 1:
        return next(iter(types), "Point")  # Any will do, but QGIS opens no layer without one.
    single_types = {name.removeprefix("Multi") for name in types}
    if len(single_types) == 1:
        return "Multi" + single_types.pop()
    return "Unknown"  # QGIS offers the points and the lines of such a layer separately.


def _typed_array(cells: list[Any], numpy: Any) -> Any:
    """Return truth values or numbers if a column has nothing else, and otherwise text."""
    types = {type(cell) for cell in cells if cell is not None}
    for admitted, array_type in (({bool}, bool), ({int}, "int64"), ({int, float}, "float64")):
        if types and types <= admitted:
            # What stands for None does not matter, since the mask hides it.
            return numpy.array([0 if cell is None else cell for cell in cells], dtype=array_type)
    return numpy.array([_storable(cell_text(cell)) for cell in cells], dtype=object)


def _storable(text: str) -> str:
    """Spell out what UTF-8 cannot hold, and the NUL at which GDAL would cut a text off."""
    return text.encode(errors="backslashreplace").decode().replace("\0", r"\x00")


def _layer_name(kind: str) -> str:
    name = short_name(kind)
    return f"_{name}" if _RESERVED_LAYER_NAME.match(name) else name


def _distinct_names(names: Sequence[str], taken: Iterable[str] = ()) -> list[str]:
    """Return the names, with `_2` and so on after each that SQLite takes for an earlier one."""
    used = set(taken)
    wanted = {name.casefold() for name in names}
    distinct = []
    for name in names:
        candidate, number = name, 1
        while candidate.casefold() in used or (number > 1 and candidate.casefold() in wanted):
            number += 1
            candidate = f"{name}_{number}"
        used.add(candidate.casefold())
        distinct.append(candidate)
    return distinct
