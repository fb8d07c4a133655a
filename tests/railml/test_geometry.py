"""Coordinates: their CRS and axis order, the lines of elements, and objects placed by them."""

import pytest

from tests.graphs import graph
from tests.tracks import BASE, TURNOUT, element, point, signal, tag

# The property for geometries that are not on the earth: drawings, and those without a CRS.
NOT_ON_EARTH = "rgeo:hasGeometry"


def element_through(name, *points):
    """Return an element of 10 m with evenly spaced intrinsic coordinates at these points."""
    coordinates = [(i / (len(points) - 1), point(*xy)) for i, xy in enumerate(points)]
    return element(name, 10, *coordinates)


def gml(content, srs="http://www.opengis.net/def/crs/EPSG/0/4326", shape="point"):
    """Return an object `op` that has a GML geometry and no location."""
    return tag("op", tag("gmlLocations", tag(shape, content, srsName=srs)), id="op")


def test_a_joined_elements_line_is_its_parts_lines_in_order():
    converted = graph(
        [element_through("a", (1, 50), (2, 50)), element_through("b", (4, 52), (3, 51), (2, 50))],
        "a.1=b.1",
        crs="EPSG:4326",
    )
    assert converted.wkt("a_to_b") == "LINESTRING (1.0 50.0, 2.0 50.0, 3.0 51.0, 4.0 52.0)"
    assert converted.wkt("a_to_b_port_1") == "POINT (4.0 52.0)"
    assert converted.wkt("b_ic1") == "POINT (3.0 51.0)"


@pytest.mark.parametrize(
    ("crs", "code", "order"),
    [
        ("urn:ogc:def:crs:EPSG::25832", 25832, "500000.0 6000000.0"),
        ("EPSG:3006", 3006, "6000000.0 500000.0"),  # SWEREF 99 TM has the northing first.
    ],
)
def test_a_projected_crs_is_named_and_its_axis_order_followed(crs, code, order):
    converted = graph([element_through("a", (500_000, 6_000_000), (500_000, 6_001_000))], crs=crs)
    expected = f"<http://www.opengis.net/def/crs/EPSG/0/{code}> POINT ({order})"
    assert converted.wkt("a_port_0") == expected


def test_a_length_in_a_projection_is_geodesic():
    ends = (0, point(500_000, 6_000_000)), (1, point(500_000, 6_001_000))
    # UTM's scale on the central meridian is 0.9996.
    assert graph([element("a", None, *ends)], crs="EPSG:25832").lengths() == {
        "a": round(1000 / 0.9996, 3)
    }


def test_another_geographic_crs_is_transformed():
    # NTF (Paris) counts grads from a meridian 2.3372° east of Greenwich.
    wkt = graph("a:1", "", gml("<pos>50 0</pos>", "EPSG:4807")).wkt("op")
    x, y = wkt.removeprefix("POINT (").removesuffix(")").split()
    assert (float(x), float(y)) == pytest.approx((2.3372, 45), abs=0.002)


@pytest.mark.parametrize(
    ("crs", "code"), [(None, "no-crs"), ("my grid", "unknown-crs"), ("EPSG:99999", "unknown-crs")]
)
def test_wgs_84_is_never_assumed(crs, code):
    converted = graph([element_through("a", (10, 50), (11, 50))], crs=crs)
    assert (converted.wkt("a"), converted.codes) == (None, [code])
    assert converted.wkt("a", NOT_ON_EARTH) == f"<{BASE}gps> LINESTRING (10.0 50.0, 11.0 50.0)"


@pytest.mark.parametrize(
    ("stated", "wkt", "codes"),
    [
        (gml("<pos>59.9 10.7</pos>"), "POINT (10.7 59.9)", []),
        (
            gml("<pos>10.7 59.9 12</pos>", "urn:ogc:def:crs:OGC:1.3:CRS84"),
            "POINT Z (10.7 59.9 12.0)",
            [],
        ),
        (gml("<pos>151.2 -33.8</pos>"), "POINT (151.2 -33.8)", ["axis-order"]),
        (gml("<pos>10.7 59.9</pos>"), "POINT (59.9 10.7)", ["axis-order"]),
        (
            gml("<posList>59 10 60 11</posList>", shape="lineString"),
            "LINESTRING (10.0 59.0, 11.0 60.0)",
            [],
        ),
        (gml("<pos>59,9 10,7</pos>"), None, ["bad-coordinate"]),
        (gml("<pos>500 600</pos>"), None, ["unknown-crs"]),
    ],
)
def test_gml_is_read_in_the_axis_order_of_its_crs_and_doubts_are_reported(stated, wkt, codes):
    track = element("a", 11_200, (0, point(10.6, 59.8)), (1, point(10.8, 59.8)))
    converted = graph([track], "", stated, crs="EPSG:4326")
    assert (converted.wkt("op"), converted.codes) == (wkt, codes)


def test_3_1_draws_elements_as_lines_inside_the_infrastructure():
    def projection(name, *xs):
        points = (tag("coordinate", x=x, y=0) for x in xs)
        return tag("linearElementProjection", *points, id=f"lep_{name}", refersToElement=name)

    # b is drawn against its own direction.
    drawing = tag("visualization", projection("a", 0, 5), projection("b", 9, 5), id="vis")
    converted = graph(
        "a:1 b:1", "a.1=b.0", topology=tag("infrastructureVisualizations", drawing), version="3.1"
    )
    expected = f"<{BASE}vis> LINESTRING (0.0 0.0, 5.0 0.0, 9.0 0.0)"
    assert converted.wkt("a_to_b", NOT_ON_EARTH) == expected
    assert (converted.one("a", NOT_ON_EARTH), converted.wkt("a_to_b")) == ("lep_a", None)


def eastward_element(name, north, length=1000):
    """Return an element whose line runs 1,000 m east in UTM, `north` metres off a fixed line."""
    ends = (0, point(500_000, 6_000_000 + north)), (1, point(501_000, 6_000_000 + north))
    return element(name, length, *ends)


@pytest.mark.parametrize(
    ("length", "codes"), [(1010, []), (800, ["geometry-disagrees"]), (5000, ["geometry-disagrees"])]
)
def test_a_line_that_does_not_fit_its_elements_length_is_reported(length, codes):
    assert graph([eastward_element("a", 0, length)], crs="EPSG:25832").codes == codes


@pytest.mark.parametrize(("pos", "codes"), [(300, []), (700, ["geometry-disagrees"])])
def test_coordinates_far_from_their_spots_position_are_reported(pos, codes):
    spot = signal("s", "a", point(500_300, 6_000_003), pos=pos)
    assert graph([eastward_element("a", 0)], "", spot, crs="EPSG:25832").codes == codes


@pytest.mark.parametrize(
    ("north", "places"), [(-3, [("a", 250)]), (9, [("b", 250)]), (5, []), (-80, [])]
)
def test_coordinates_alone_place_an_object_where_one_track_is_nearest(north, places):
    unlocated = gml(f"<pos>500250 {6_000_000 + north}</pos>", "EPSG:25832")
    converted = graph(
        [eastward_element("a", 0), eastward_element("b", 10)], "", unlocated, crs="EPSG:25832"
    )
    expected = [(name, pytest.approx(at, abs=0.05)) for name, at in places]
    assert converted.places("op_location") == expected
    assert converted.codes == ["position-projected"] * len(places)


@pytest.mark.parametrize("crs", ["EPSG:25832", None])
def test_a_spot_with_only_coordinates_lies_on_the_element_that_it_names(crs):
    tracks = [eastward_element("a", 0), eastward_element("b", 4)]
    converted = graph(tracks, "", signal("s", "a", point(500_600, 6_000_003)), crs=crs)
    assert converted.places("s_loc") == [("a", pytest.approx(600, abs=0.05))]
    assert "3 m" in converted.result.findings[0].message


def test_one_stray_point_swaps_no_axes():
    tracks = [element_through(name, (10, 50), (10.0001, 50)) for name in "abc"]
    converted = graph([*tracks, element("d", 9, (0, point(50, 100)))], crs="EPSG:4326")
    assert (converted.wkt("a_port_0"), converted.codes) == ("POINT (10.0 50.0)", ["unknown-crs"])


@pytest.mark.parametrize(("north", "codes"), [(30, []), (-30, ["course-disagrees"])])
def test_a_left_branch_that_the_coordinates_show_on_the_right_is_reported(north, codes):
    def leg(name, begin, end):
        begin_point, end_point = [point(500_000 + x, 6e6 + y) for x, y in (begin, end)]
        return element(name, 300, (0, begin_point), (1, end_point))

    legs = [
        leg("a", (0, 0), (300, 0)),
        leg("b", (300, 0), (600, north)),
        leg("c", (300, 0), (600, 0)),
    ]
    branches = (
        tag("leftBranch", netRelationRef="nr_a1_b0"),
        tag("rightBranch", netRelationRef="nr_a1_c0"),
    )
    assert graph(legs, TURNOUT, tag("switchIS", *branches, id="w"), crs="EPSG:25832").codes == codes


@pytest.mark.parametrize(
    ("begin", "end", "beside"),
    [
        ((9.001, 50.00002), (9.003, 50.00002), (9.0015, 49.99998)),
        ((9.001, 49.99998), (9.003, 49.99998), (9.0015, 50.00002)),
        ((9.00002, 50.001), (9.00002, 50.003), (8.99998, 50.0015)),
        ((8.99998, 50.001), (8.99998, 50.003), (9.00002, 50.0015)),
    ],
    ids=["south of the track", "north of it", "west of it", "east of it"],
)
def test_coordinates_place_an_object_on_a_track_across_a_whole_degree(begin, end, beside):
    """Tracks are looked up in a grid, whose cells end at round numbers."""
    track = element("a", None, (0, point(*begin)), (1, point(*end)))
    longitude, latitude = beside
    converted = graph([track], "", gml(f"<pos>{latitude} {longitude}</pos>"), crs="EPSG:4326")
    assert converted.stated("op_location", "rlrs:linearElement") == ["a"]
    assert converted.stated("op_location", "rlrs:icValue") == [pytest.approx(0.25, abs=1e-4)]
