"""Maps as GeoJSON, and the tables' columns for mileage, coordinates and stations."""

import csv
import io
import json

import geopandas
import pytest

import railml2srsm
from tests.command import files_in, run
from tests.tracks import (
    BASE,
    composite,
    convert,
    element,
    piece,
    point,
    railml,
    signal,
    stretch,
    turtle,
)

UTM_SCALE = 0.9996
"""On the central meridian."""
METRES_PER_DEGREE = 110_574.28
"""Of latitude, at the equator."""


def northward_track(crs="EPSG:25832"):
    """1,000 m north from where UTM 32's central meridian, 9° east, meets the equator."""
    a = element("a", 600, (0, point(500_000, 0), 100), (1, point(500_000, 600), 700))
    b = element("b", 400, (0, point(500_000, 1000), 1100), (1, point(500_000, 600), 700))
    signal_children = '><name name="=1+1"/><signalConstruction type="light"/><isSpeedSignal/>'
    objects = (
        signal("s", "b", pos=100).replace(">", signal_children, 1),
        stretch("p", piece("b", 300, 200), kind="platformEdge", height=760),
        stretch("town", piece("yard"), kind="operationalPoint", area=True),
    )
    return railml([a, b, composite("yard", "b")], "a.1=b.1", *objects, crs=crs)


def north(metres):
    """Return the longitude and latitude so many metres along that track."""
    return pytest.approx([9, metres / UTM_SCALE / METRES_PER_DEGREE], abs=2e-7)


def coordinates_of(shape):
    return [list(position) for position in shape.coords]


def geometries_by_id(network):
    features = json.loads(turtle(network, "geojson"))["features"]
    return {feature["id"]: feature["geometry"] for feature in features}


def test_geopandas_reads_the_map_and_things_lie_where_they_should(tmp_path):
    convert(northward_track()).write(tmp_path / "map.geojson")
    shapes = geopandas.read_file(tmp_path / "map.geojson").set_index("id").geometry
    assert coordinates_of(shapes["a_to_b"]) == [north(0), north(600), north(1000)]
    assert list(shapes["s"].coords[0]) == north(900)
    assert coordinates_of(shapes["p"]) == [north(700), north(800)]


def test_a_line_on_a_non_linear_element_does_not_disturb_the_map():
    triples = f"""<{BASE}depot> a topo:NonLinearElement ; topo:port <{BASE}gate> ;
        rgeo:hasNominalGeometry [ geo:asWKT "LINESTRING (10 1, 11 1)"^^geo:wktLiteral ] ."""
    network = railml2srsm.load(io.BytesIO(turtle(convert(northward_track())) + triples.encode()))
    shapes = geometries_by_id(network)
    assert shapes["s"]["coordinates"] == north(900)


def test_a_stretch_against_its_element_is_drawn_from_its_begin_to_its_end():
    southwards = northward_track().replace(
        'posBegin="300" posEnd="200"', 'posBegin="200" posEnd="300"'
    )
    shapes = geometries_by_id(convert(southwards))
    assert shapes["p"] == {"type": "LineString", "coordinates": [north(800), north(700)]}


def test_without_a_crs_there_is_no_map_unless_one_is_named(tmp_path):
    (tmp_path / "in.xml").write_text(northward_track(None))
    process = run("convert", "in.xml", "-o", "x.geojson", cwd=tmp_path)
    assert process.returncode == 2
    assert "--crs" in process.stderr
    assert files_in(tmp_path) == ["in.xml"]
    assert run("convert", "in.xml", "-o", "x.geojson", "--crs", 25832, cwd=tmp_path).returncode == 0
    assert json.loads((tmp_path / "x.geojson").read_bytes()) == json.loads(
        turtle(convert(northward_track()), "geojson")
    )
    with pytest.raises(railml2srsm.UsageError, match="cannot be in"):
        convert(northward_track(None)).write(io.BytesIO(), format="geojson", crs="EPSG:4326")


def test_tables_and_positions_have_mileage_place_and_station():
    network = convert(northward_track())
    position = network.locate("s")
    assert position.metres == 900
    assert position.mileage == {"lps": 1000}
    assert list(position.lonlat) == north(900)
    row = network.table("signalIS", geometry=True).iloc[0]
    columns = ["mileage", "station", "kind", "signalConstruction.type"]
    assert row[columns].tolist() == [1000, "town", "speed", "light"]
    assert [row["longitude"], row["latitude"]] == list(row.geometry.coords[0]) == north(900)
    row = network.table("platformEdge").iloc[0]
    columns = ["begin", "end", "length", "end_mileage", "height"]
    assert row[columns].tolist() == [700, 800, 100, 900, 760]


def test_changing_a_table_changes_no_later_one(sample):
    sample.table("elements")["parts"][2].append("x")
    assert "x" not in sample.table("elements")["parts"][2]


def test_users_text_cannot_become_a_formula(tmp_path):
    text = northward_track().replace('id="s"', 'id="s" gradient="-4" code="a;@b"')
    process = run("table", "-", "signalIS", input=text, cwd=tmp_path)
    [row] = csv.DictReader(io.StringIO(process.stdout))
    assert (row["name"], row["gradient"]) == ("'=1+1", "4")
    assert '"a;@b"' in process.stdout
    assert "signalIS" in run("table", "-", "sign", input=text, cwd=tmp_path).stderr
