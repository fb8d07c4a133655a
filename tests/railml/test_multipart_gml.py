"""The GML lines of one owner are the parts of one line. At 55° north, 0.001° east is 64 m."""

import json

import pytest

from tests.graphs import graph
from tests.tracks import piece, stretch, tag, turtle

CRS = "urn:ogc:def:crs:OGC:1.3:CRS84"
WHOLE = "LINESTRING (10.0 55.0, 10.001 55.0, 10.003 55.0)"


def line(*thousandths, kind="lineString", **attributes):
    numbers = " ".join(f"{10 + east / 1000} 55" for east in thousandths)
    return tag(kind, tag("posList", numbers), **attributes)


def location(*shapes, crs=CRS):
    return tag("gmlLocations", *shapes, srsName=crs)


def on_element(*locations):
    return graph([tag("netElement", *locations, id="a", length=192)])


def members(kind, *shapes):
    return location(tag(kind, *(tag("member", shape) for shape in shapes), srsName=CRS), crs=None)


SEGMENTS = line(0, 1, kind="LineStringSegment"), line(1, 3, kind="LineStringSegment")


@pytest.mark.parametrize(
    "stated",
    [
        location(line(0, 1), line(1, 3)),
        location(line(1, 3)) + location(line(0, 1)),
        members("MultiCurve", line(0, 1), line(1, 3)),
        members("Curve", *SEGMENTS),
    ],
    ids=["repeated lines", "repeated locations", "MultiCurve", "Curve"],
)
def test_lines_that_follow_on_are_one(stated):
    converted = on_element(stated)
    assert (converted.wkt("a"), converted.codes) == (WHOLE, [])


def test_the_length_of_a_track_comes_from_all_its_lines():
    track = stretch("t", piece("a"), kind="track", more=location(line(0, 1), line(1, 3)))
    assert graph("a", "", track).lengths() == {"a": pytest.approx(192, abs=0.1)}


def test_lines_with_a_gap_are_kept_apart_and_reported():
    converted = on_element(location(line(0, 1), line(2, 3)))
    expected = "MULTILINESTRING ((10.0 55.0, 10.001 55.0), (10.002 55.0, 10.003 55.0))"
    assert (converted.wkt("a"), converted.codes) == (expected, ["geometry-unused"])
    assert converted.result.locate("a", 0.5).lonlat is None
    [feature] = json.loads(turtle(converted.result, "geojson"))["features"]
    assert feature["geometry"]["coordinates"] == [
        [[10, 55], [10.001, 55]],
        [[10.002, 55], [10.003, 55]],
    ]


def test_a_fine_and_a_coarse_line_stay_two_geometries():
    converted = on_element(location(line(0, 1, 3), line(0, 3)))
    assert (converted.wkt("a"), converted.codes) == (WHOLE, [])
    assert converted.wkt("a", "rgeo:hasGeometry") == "LINESTRING (10.0 55.0, 10.003 55.0)"


def test_several_polygons_or_points_of_an_object_are_one_geometry():
    polygons = [tag("Polygon", tag("posList", f"{x} 0 {x} 1 5 5")) for x in (0, 9)]
    points = [tag("Point", tag("pos", f"{x} 0")) for x in (0, 9)]
    converted = graph(
        "a:1",
        "",
        tag("op", members("MultiSurface", *polygons), id="yard"),
        tag("op", members("MultiPoint", *points), id="masts"),
    )
    assert converted.wkt("yard") == (
        "MULTIPOLYGON (((0.0 0.0, 0.0 1.0, 5.0 5.0, 0.0 0.0)),"
        " ((9.0 0.0, 9.0 1.0, 5.0 5.0, 9.0 0.0)))"
    )
    assert converted.wkt("masts") == "MULTIPOINT ((0.0 0.0), (9.0 0.0))"


def test_a_curve_with_an_arc_is_reported_and_not_drawn_straight():
    converted = on_element(members("Curve", SEGMENTS[0], line(1, 2, 3, kind="Arc")))
    [finding] = converted.result.findings
    assert (converted.wkt("a"), finding.code, finding.id) == (None, "geometry-unused", "a")
    assert "Arc" in finding.message
