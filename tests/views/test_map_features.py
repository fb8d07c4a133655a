"""What the features of a map carry, and how the user learns of those that have no geometry."""

import io
import json
import warnings

import pytest

import railml2srsm
from tests import tracks2
from tests.command import run
from tests.tracks import (
    codes,
    convert,
    element,
    piece,
    point,
    railml,
    reloaded,
    signal,
    stretch,
    tag,
    turtle,
)

NORTHWARD = element("a", 1000, (0, point(9, 50), 0), (1, point(9, 50.009), 1000))
WITH_A_SIDING = railml(
    [NORTHWARD, "siding:100"],
    "",
    signal("s", "a", pos=500),
    signal("lost", "siding", pos=50),
    crs="EPSG:4326",
)
SIDING_IS_MISSING = (
    "The map has no geometry for 1 element (siding) and 1 object (lost)."
    " An element needs coordinates at both ends to have a line."
)


def properties(network):
    features = json.loads(turtle(network, "geojson"))["features"]
    return {feature["id"]: feature["properties"] for feature in features}


def test_a_feature_has_its_attributes_and_its_bearing():
    children = tag("designator", entry="A") + tag("designator", entry="B", register="R")
    text = railml(
        [NORTHWARD],
        "",
        signal("s", "a", pos=500, direction="reverse").replace(
            "</signalIS>", children + "</signalIS>"
        ),
        stretch("limit", piece("a", 100, 600), maxSpeed=80, isTemporary="false"),
        crs="EPSG:4326",
    )
    shown = properties(convert(text))
    assert shown["s"] == {
        "id": "s",
        "type": "signalIS",
        "direction": "reverse",
        "mileage": 500,
        "mileage_system": "lps",
        "mileage_direction": "falling",
        "bearing": 180,
        "designator.entry": ["A", "B"],
        "designator.register": [None, "R"],
    }
    limit = shown["limit"]
    assert (limit["maxSpeed"], limit["isTemporary"], limit["length"]) == (80, False, 500)


def test_an_attribute_named_type_does_not_replace_the_type_of_the_feature():
    begin, end = (tag("geoCoord", coord=f"{y} 9", epsgCode="4326") for y in (50, 50.009))
    main = tag("signal", id="s", pos=10, dir="up", type="main")
    text = tracks2.document(tracks2.track("a", 1000, main, begin=begin, end=end))
    shown = properties(convert(text))["s"]
    assert (shown["type"], shown["railml:type"], shown["bearing"]) == ("signal", "main", 0)


@pytest.mark.parametrize("format", ["geojson", "gpkg"])
def test_python_gets_a_warning_at_the_line_that_writes(format, tmp_path):
    network = convert(WITH_A_SIDING)
    for target in (tmp_path / "map", io.BytesIO()):
        with pytest.warns(UserWarning) as caught:
            network.write(target, format=format)
        [warning] = caught
        assert str(warning.message) == f"off-the-map: {SIDING_IS_MISSING}"
        assert warning.filename == __file__
    assert codes(network) == []


def test_a_whole_map_and_a_graph_give_no_warning(sample):
    with warnings.catch_warnings(action="error", category=UserWarning):
        assert turtle(sample, "geojson")
        assert turtle(convert(WITH_A_SIDING))


def test_what_is_drawn_in_part_is_counted_too():
    across = stretch("across", piece("a", 900, 1000), piece("b", 0, 50))
    network = convert(railml([NORTHWARD, "b:100"], "a.1=b.0", across, crs="EPSG:4326"))
    with pytest.warns(match=r"only a part of 1 element \(a_to_b\) and 1 object \(across\)"):
        turtle(network, "geojson")


def test_objects_without_any_location_are_counted_with_a_few_ids():
    signals = [tag("signalIS", id=f"s{number}") for number in range(7)]
    network = reloaded(convert(railml([NORTHWARD], "", *signals, crs="EPSG:4326")))
    with pytest.warns(match=r"no geometry for 7 objects \(s0, s1, s2, s3, s4, \.\.\.\)"):
        turtle(network, "geojson")


@pytest.mark.parametrize(
    "arguments",
    [
        "convert in/net.xml -o map.geojson",
        "convert in/net.xml -o map.gpkg",
        "convert in -o maps --format gpkg --jobs 2",
        "merge in/net.xml -o map.gpkg",
    ],
)
def test_the_terminal_and_the_report_have_the_finding(arguments, tmp_path):
    (tmp_path / "in").mkdir()
    (tmp_path / "in" / "net.xml").write_text(WITH_A_SIDING)
    done = run(*arguments.split(), "--strict", "--report", "report.json", cwd=tmp_path)
    assert done.returncode == 1
    assert f"warning off-the-map: {SIDING_IS_MISSING}" in done.stderr.replace("net:", "")
    [file] = json.loads((tmp_path / "report.json").read_text())["files"]
    assert [finding["code"] for finding in file["findings"]] == ["off-the-map"]


@pytest.mark.parametrize("name", ["signals.geojson", "signals.gpkg"])
def test_a_table_counts_its_own_rows(name, tmp_path):
    done = run("table", "-", "signalIS", "-o", name, input=WITH_A_SIDING, cwd=tmp_path)
    assert done.returncode == 0
    assert "off-the-map: The map has no geometry for 1 object (lost)." in done.stderr


@pytest.mark.parametrize(("format", "expected"), [("gpkg", ["off-the-map"]), ("turtle", [])])
def test_the_outcome_of_a_batch_has_it_for_a_map_only(format, expected, tmp_path):
    (tmp_path / "net.xml").write_text(WITH_A_SIDING)
    [outcome] = railml2srsm.convert_many(tmp_path / "net.xml", tmp_path / "out", format=format)
    assert (outcome.ok, codes(outcome)) == (True, expected)


def test_the_table_of_locations_maps_every_spot_of_an_object(tmp_path):
    parallel = element("b", 1000, (0, point(9.0001, 50)), (1, point(9.0001, 50.009)))
    spots = [tag("spotLocation", id=f"on_{on}", netElementRef=on, pos=500) for on in "ab"]
    crossing = tag("levelCrossingIS", *spots, id="road")
    text = railml([NORTHWARD, parallel], "", crossing, crs="EPSG:4326")
    run("table", "-", "locations", "-o", "all.geojson", input=text, cwd=tmp_path)
    features = json.loads((tmp_path / "all.geojson").read_text())["features"]
    assert [(f["properties"]["entity"], f["geometry"]["coordinates"]) for f in features] == [
        ("road", [9, 50.0045]),
        ("road", [9.0001, 50.0045]),
    ]


def test_coordinates_that_do_not_reach_both_ends_give_no_line_and_the_warning_says_why():
    half = element("b", 1000, (0, point(9.1, 50)), (0.5, point(9.1, 50.0045)))
    with pytest.warns(match=r"1 element \(b\)\. An element needs coordinates at both ends"):
        turtle(convert(railml([NORTHWARD, half], crs="EPSG:4326")), "geojson")


@pytest.mark.parametrize("format", ["geojson", "gpkg"])
@pytest.mark.parametrize("option", [{"level": "meso"}, {"topology_only": True}, {"same_as": True}])
def test_an_option_that_shapes_only_the_graph_is_not_ignored_in_silence(option, format):
    network = convert(railml([NORTHWARD], crs="EPSG:4326"), **option)
    with pytest.warns(match=f"{next(iter(option))} was not used, since it shapes only a graph"):
        turtle(network, format)


def test_the_command_says_that_a_map_has_the_objects_in_spite_of_topology_only(tmp_path):
    arguments = "convert", "-", "-o", "map.geojson", "--topology-only"
    done = run(*arguments, input=WITH_A_SIDING, cwd=tmp_path)
    assert "topology_only was not used" in done.stderr
