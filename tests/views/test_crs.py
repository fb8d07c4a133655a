"""`crs=` is never ignored. The track runs north from 9° east, 50° north."""

import csv
import io
import json
import warnings

import pyogrio
import pytest

import railml2srsm
from tests.command import run
from tests.tracks import convert, element, point, railml, signal, tag

IN_DEGREES = pytest.approx((9, 50), abs=1e-7)
IN_UTM_32 = pytest.approx((500_000, 5_538_630.703), abs=0.01)


def track(begin, end, crs):
    return railml(
        [element("a", 1000, (0, point(*begin)), (1, point(*end)))],
        "",
        signal("s", "a", pos=0),
        crs=crs,
    )


OWN_CRS = track((9, 50), (9, 50.009), "EPSG:4326")
NO_CRS = track((500_000, 5_538_630.703), (500_000, 5_539_630.703), None)
either_network = pytest.mark.parametrize("text", [OWN_CRS, NO_CRS], ids=["own CRS", "no CRS"])


@either_network
def test_a_geodataframe_is_in_the_crs_and_its_longitudes_stay_degrees(text):
    network = convert(text)
    signals = network.table("signalIS", geometry=True, crs=25832)
    assert signals.crs.to_epsg() == 25832
    assert signals.geometry[0].coords[0] == IN_UTM_32
    assert (signals["longitude"][0], signals["latitude"][0]) == IN_DEGREES
    assert network.table("elements", geometry=True, crs=25832).geometry[0].coords[0] == IN_UTM_32


@either_network
def test_a_plain_table_gets_x_and_y(text, tmp_path):
    row = convert(text).table("signalIS", crs="EPSG:25832").iloc[0]
    assert (row["x"], row["y"]) == IN_UTM_32
    assert (row["longitude"], row["latitude"]) == IN_DEGREES
    printed = run("table", "-", "signalIS", "--crs", 25832, input=text, cwd=tmp_path).stdout
    [row] = csv.DictReader(io.StringIO(printed))
    assert (float(row["x"]), float(row["y"])) == IN_UTM_32


def test_x_is_the_easting_also_where_the_crs_lists_it_second():
    """EPSG:3044 is UTM 32 with the northing first."""
    row = convert(OWN_CRS).table("signalIS", crs=3044).iloc[0]
    assert (row["x"], row["y"]) == IN_UTM_32


def test_an_attribute_named_x_is_kept():
    row = convert(OWN_CRS.replace('id="s"', 'id="s" x="7"')).table("signalIS", crs=25832).iloc[0]
    assert (float(row["railml:x"]), row["x"]) == (7, 500_000)


def test_a_table_without_coordinates_says_that_it_has_no_use_for_it():
    with pytest.warns(match="EPSG:25832 was not used.*geometry=True") as caught:
        assert list(convert(OWN_CRS).table("elements", crs=25832)["id"]) == ["a"]
    assert caught[0].filename == __file__


@either_network
def test_a_geopackage_is_in_the_crs(text, tmp_path):
    convert(text).write(tmp_path / "all.gpkg", crs=25832)
    run("table", "-", "signalIS", "-o", "one.gpkg", "--crs", 25832, input=text, cwd=tmp_path)
    for name in ("all.gpkg", "one.gpkg"):
        signals = pyogrio.read_dataframe(tmp_path / name, layer="signalIS")
        assert signals.crs.to_epsg() == 25832
        assert signals.geometry[0].coords[0] == IN_UTM_32


@pytest.mark.parametrize(
    ("text", "crs", "is_used"),
    [(NO_CRS, 25832, True), (OWN_CRS, 4326, True), (OWN_CRS, 25832, False)],
    ids=["no CRS", "WGS 84", "own CRS"],
)
def test_geojson_is_in_wgs_84_and_says_if_the_crs_is_of_no_use(text, crs, is_used, tmp_path):
    (tmp_path / "in.xml").write_text(text)
    with warnings.catch_warnings(record=True, action="always", category=UserWarning) as caught:
        convert(text).write(tmp_path / "map.geojson", crs=crs)
        railml2srsm.convert_many(
            tmp_path / "in.xml", tmp_path, format="geojson", crs=crs, check=False
        )
    assert sum("always in WGS 84" in str(warning.message) for warning in caught) == (
        0 if is_used else 2
    )
    _, feature = json.loads((tmp_path / "map.geojson").read_text())["features"]
    assert feature["geometry"]["coordinates"] == IN_DEGREES
    for command in ("convert in.xml --no-check", "table in.xml signalIS"):
        done = run(*command.split(), "-o", "x.geojson", "--crs", crs, cwd=tmp_path)
        assert (done.returncode, "always in WGS 84" not in done.stderr) == (0, is_used)


def test_a_sketch_beside_real_coordinates_is_not_put_on_the_earth():
    sketched = element(
        "b", 10, (0, point(0, 0, system="sketch")), (1, point(10, 0, system="sketch"))
    )
    text = OWN_CRS.replace("</netElements>", sketched + "</netElements>")
    text = text.replace("</systems>", tag("geometricPositioningSystem", id="sketch") + "</systems>")
    with pytest.raises(railml2srsm.UsageError, match="without a CRS cannot be in EPSG:25832"):
        convert(text).table("elements", geometry=True, crs=25832)


def test_a_crs_that_cannot_reach_the_network_is_refused():
    """The central meridian of UTM 32 is a quarter of the earth away."""
    with pytest.raises(railml2srsm.UsageError, match="beyond the reach"):
        convert(track((99, 0), (99, 0.009), "EPSG:4326")).table("signalIS", crs=25832)


def test_a_plain_table_of_a_network_without_coordinates_has_no_use_for_it():
    network = convert(railml("a:100", "", signal("s", "a", pos=10)))
    with pytest.warns(match="EPSG:25832 was not used, since the network has no coordinates"):
        assert list(network.table("signalIS", crs=25832)["metres"]) == [10]


def test_coordinates_that_the_crs_has_placed_are_not_called_unplaced(tmp_path):
    done = run("convert", "-", "-o", "a.geojson", "--crs", 25832, input=NO_CRS, cwd=tmp_path)
    assert "no-crs" in done.stderr
    assert "not placed" not in done.stderr
