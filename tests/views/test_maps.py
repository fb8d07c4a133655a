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


def document(crs="EPSG:25832"):
    """1,000 m north from where UTM 32's central meridian, 9° east, meets the equator."""
    a = element("a", 600, (0, point(500_000, 0), 100), (1, point(500_000, 600), 700))
    b = element("b", 400, (0, point(500_000, 1000), 1100), (1, point(500_000, 600), 700))
    named = '><name name="=1+1"/><signalConstruction type="light"/><isSpeedSignal/>'
    objects = (
        signal("s", "b", pos=100).replace(">", named, 1),
        stretch("p", piece("b", 300, 200), kind="platformEdge", height=760),
        stretch("town", piece("yard"), kind="operationalPoint", area=True),
    )
    return railml([a, b, composite("yard", "b")], "a.1=b.1", *objects, crs=crs)


def north(metres):
    return pytest.approx([9, metres / 0.9996 / 110_574.28], abs=2e-7)


def test_geopandas_reads_the_map_and_things_lie_where_they_should(tmp_path):
    convert(document()).write(tmp_path / "map.geojson")
    shapes = geopandas.read_file(tmp_path / "map.geojson").set_index("id").geometry
    assert [list(own) for own in shapes["a_to_b"].coords] == [north(0), north(600), north(1000)]
    assert list(shapes["s"].coords[0]) == north(900)
    assert [list(own) for own in shapes["p"].coords] == [north(700), north(800)]


def test_a_line_on_a_non_linear_element_does_not_disturb_the_map():
    triples = f"""<{BASE}depot> a topo:NonLinearElement ; topo:port <{BASE}gate> ;
        rgeo:hasNominalGeometry [ geo:asWKT "LINESTRING (10 1, 11 1)"^^geo:wktLiteral ] ."""
    network = railml2srsm.load(io.BytesIO(turtle(convert(document())) + triples.encode()))
    features = json.loads(turtle(network, "geojson"))["features"]
    shapes = {feature["id"]: feature["geometry"] for feature in features}
    assert shapes["s"]["coordinates"] == north(900)


def test_a_stretch_against_its_element_is_drawn_from_its_begin_to_its_end():
    southwards = document().replace('posBegin="300" posEnd="200"', 'posBegin="200" posEnd="300"')
    features = json.loads(turtle(convert(southwards), "geojson"))["features"]
    shapes = {feature["id"]: feature["geometry"] for feature in features}
    assert shapes["p"] == {"type": "LineString", "coordinates": [north(800), north(700)]}


def test_without_a_crs_there_is_no_map_unless_one_is_named(tmp_path):
    (tmp_path / "in.xml").write_text(document(None))
    done = run("convert", "in.xml", "-o", "x.geojson", cwd=tmp_path)
    assert (done.returncode, "--crs" in done.stderr, files_in(tmp_path)) == (2, True, ["in.xml"])
    assert run("convert", "in.xml", "-o", "x.geojson", "--crs", 25832, cwd=tmp_path).returncode == 0
    assert json.loads((tmp_path / "x.geojson").read_bytes()) == json.loads(
        turtle(convert(document()), "geojson")
    )
    with pytest.raises(railml2srsm.UsageError, match="cannot be in"):
        convert(document(None)).write(io.BytesIO(), format="geojson", crs="EPSG:4326")


def test_tables_and_positions_have_mileage_place_and_station():
    network = convert(document())
    position = network.locate("s")
    assert (position.metres, position.mileage, list(position.lonlat)) == (
        900,
        {"lps": 1000},
        north(900),
    )
    row = network.table("signalIS", geometry=True).iloc[0]
    assert row[["mileage", "station", "kind", "signalConstruction.type"]].tolist() == [
        1000,
        "town",
        "speed",
        "light",
    ]
    assert [row["longitude"], row["latitude"]] == list(row.geometry.coords[0]) == north(900)
    row = network.table("platformEdge").iloc[0]
    assert row[["begin", "end", "length", "end_mileage", "height"]].tolist() == [
        700,
        800,
        100,
        900,
        760,
    ]


def test_changing_a_table_changes_no_later_one(sample):
    sample.table("elements")["parts"][2].append("x")
    assert "x" not in sample.table("elements")["parts"][2]


def test_users_text_cannot_become_a_formula(tmp_path):
    text = document().replace('id="s"', 'id="s" gradient="-4" code="a;@b"')
    done = run("table", "-", "signalIS", input=text, cwd=tmp_path)
    [row] = csv.DictReader(io.StringIO(done.stdout))
    assert (row["name"], row["gradient"], '"a;@b"' in done.stdout) == ("'=1+1", "4", True)
    assert "signalIS" in run("table", "-", "sign", input=text, cwd=tmp_path).stderr
