"""Write a map or a table in another format: it says the same.

So the other laws, which ask for GeoJSON and DataFrames, hold for GeoPackages and workbooks too.
"""

import io
import json

import openpyxl
import pyogrio
import pytest
import shapely

from tests.command import run
from tests.laws.questions import rows_of, table
from tests.laws.sources import GENERATED, read
from tests.tracks import convert, reloaded, turtle

pytestmark = pytest.mark.filterwarnings("ignore:off-the-map")

ON_THE_EARTH = [*list(GENERATED)[::4], "data/sample.xml", "data/sample-2.5.xml"]


def as_text(cell):
    if isinstance(cell, list):
        texts = [f"[{as_text(item)}]" if isinstance(item, list) else as_text(item) for item in cell]
        return " | ".join(texts)
    return "" if cell is None else str(cell).removesuffix(".0")


def is_same_cell(written, original):
    """A list becomes text, and in a GeoPackage so does all else in its column."""
    return written == original or as_text(written).lower() == as_text(original).lower()


@pytest.mark.parametrize("name", ON_THE_EARTH)
def test_a_geopackage_has_the_features_of_the_geojson(name, request, tmp_path):
    network = convert(read(name, request))
    path = tmp_path / "map.gpkg"
    network.write(path)
    assert turtle(reloaded(network), "gpkg") == path.read_bytes()

    rows = {}
    for layer, _ in pyogrio.list_layers(path):
        rows |= {row["id"]: row for row in rows_of(pyogrio.read_dataframe(path, layer=layer))}
    features = json.loads(turtle(network, "geojson"))["features"]
    assert rows.keys() == {feature["id"] for feature in features}
    for feature in features:
        row = rows[feature["id"]]
        shape = feature["geometry"] and shapely.geometry.shape(feature["geometry"])
        points = shapely.get_coordinates(row.pop("geometry")).tolist()
        assert points == shapely.get_coordinates(shape).tolist()
        for column in row | feature["properties"]:
            assert is_same_cell(row[column], feature["properties"].get(column)), column


@pytest.mark.parametrize(
    ("name", "kind"), [("railml3-seed000", "signalIS"), ("railml2-seed000", "switch")]
)
def test_a_workbook_has_the_rows_of_the_table(name, kind, request, tmp_path):
    document = read(name, request)
    run("table", "-", kind, "-o", "x.xlsx", input=document.decode(), cwd=tmp_path)
    heading, *rows = openpyxl.load_workbook(
        io.BytesIO((tmp_path / "x.xlsx").read_bytes())
    ).active.values
    for cells, expected in zip(rows, table(convert(document), kind), strict=True):
        assert list(heading) == list(expected)
        assert all(map(is_same_cell, cells, expected.values()))
