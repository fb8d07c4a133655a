"""Any valid WKT in a stored graph is drawn rightly or reported, and survives joining."""

import io
import json

import pyogrio
import pytest

import railml2srsm
from tests.graphs import Graph
from tests.tracks import BASE, codes, composite, convert, railml, signal, tag, turtle

A, B, C, D = ([10, 55], [10.001, 55], [10.002, 55], [10.003, 55])
SQUARE = "(0 0, 1 0, 1 1, 0 1, 0 0)"
SQUARE_RING = [[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]]
WITH_GAP = "MULTILINESTRING ((10 55, 10.001 55), (10.002 55, 10.003 55))"
ARC = "CIRCULARSTRING (10 55, 10.001 55.0001, 10.003 55)"


def stored(elements="a:192", relations="", join="none", **texts):
    """Return a graph with a signal `s` at the begin of a, an object `yard`, and some WKT."""
    objects = signal("s", "a", pos=0), tag("op", id="yard")
    graph = turtle(convert(railml(elements, relations, *objects), join=join))
    for owner, text in texts.items():
        graph += f"""<{BASE}{owner}> rgeo:hasNominalGeometry <{BASE}{owner}_shape> .
            <{BASE}{owner}_shape> a rgeo:Geometry ; geo:asWKT "{text}"^^geo:wktLiteral .""".encode()
    return io.BytesIO(graph)


def shapes(network):
    features = json.loads(turtle(network, "geojson"))["features"]
    return {feature["id"]: feature["geometry"] for feature in features}


def doubts(network):
    return [(one.code, one.id) for one in network.findings if one.severity != "info"]


pytestmark = pytest.mark.filterwarnings("ignore:off-the-map")


@pytest.mark.parametrize(
    "text",
    [
        "MULTILINESTRING ((10 55, 10.001 55, 10.003 55))",
        "MULTILINESTRING ((10 55, 10.001 55), (10.001 55, 10.003 55))",
        "MULTILINESTRING ((10.001 55, 10.003 55), (10 55, 10.001 55))",
        "MULTILINESTRING ((10 55, 10.001 55), (10.003 55, 10.001 55))",
        "MULTILINESTRING ((10.001 55, 10 55), (10.001 55, 10.003 55))",
        "MULTILINESTRING (EMPTY, (10 55, 10.001 55, 10.003 55), (10.003 55, 10.001 55, 10 55))",
        "multilinestring z((10 55 1, 10.001 55 2), (10.001 55 3, 10.003 55 4))",
        "MULTILINESTRING M ((10 55 0, 10.001 55 64, 10.003 55 192))",
        "LINESTRING ZM (10 55 1 0, 10.001 55 1 64, 1.0003e1 55 1 192)",
        "MULTICURVE (COMPOUNDCURVE ((10 55, 10.001 55), (10.001 55, 10.003 55)))",
        "GEOMETRYCOLLECTION (" * 12 + "LINESTRING (10 55, 10.001 55, 10.003 55)" + ")" * 12,
        "<urn:ogc:def:crs:EPSG::4326> MULTILINESTRING ((55 10, 55 10.001, 55 10.003))",
        "<http://www.opengis.net/def/crs/OGC/0/CRS84h> LINESTRING (10 55, 10.001 55, 10.003 55)",
    ],
)
def test_lines_that_follow_on_are_the_line_of_their_element(text):
    network = railml2srsm.load(stored(a=text))
    assert doubts(network) == []
    assert shapes(network)["a"] == {"type": "LineString", "coordinates": [A, B, D]}
    assert network.locate("a", 2 / 3).lonlat == pytest.approx(C, abs=1e-8)


def test_a_line_that_was_cut_at_the_antimeridian_is_one_line():
    text = "MULTILINESTRING ((179.999 55, 180 55), (-180 55, -179.998 55))"
    network = railml2srsm.load(stored(a=text))
    assert doubts(network) == []
    assert network.locate("a", 2 / 3).lonlat == pytest.approx((-179.999, 55), abs=1e-8)


@pytest.mark.parametrize(
    ("text", "lines"),
    [
        (WITH_GAP, [[A, B], [C, D]]),
        (
            "MULTILINESTRING ((10 55, 10.001 55), (10.001 55, 10.002 55), (10.001 55, 10.003 55))",
            [[A, B], [B, C], [B, D]],
        ),
        (f"MULTICURVE ((10 55, 10.001 55), {ARC})", [[A, B]]),
    ],
    ids=["gap", "branch", "arc"],
)
def test_broken_lines_are_drawn_as_they_are_and_place_nothing(text, lines):
    network = railml2srsm.load(stored(a=text))
    assert set(doubts(network)) == {("geometry-unused", "a")}
    assert shapes(network)["a"] == {"type": "MultiLineString", "coordinates": lines}
    assert network.locate("s").lonlat is None


@pytest.mark.parametrize(
    ("text", "kind", "contents"),
    [
        ("MULTIPOINT ((10 55))", "Point", A),
        ("MULTIPOINT (10 55, (10.001 55), EMPTY)", "MultiPoint", [A, B]),
        ("POLYGON ((0 0, 1 0, 1 1, 0 1))", "Polygon", [SQUARE_RING]),
        (
            "CURVEPOLYGON (COMPOUNDCURVE ((0 0, 1 0, 1 1), (1 1, 0 1, 0 0)))",
            "Polygon",
            [SQUARE_RING],
        ),
        (
            f"MULTIPOLYGON (({SQUARE}), ((2 0, 2 1, 3 1, 2 0)))",
            "MultiPolygon",
            [[SQUARE_RING], [[[2, 0], [3, 1], [2, 1], [2, 0]]]],
        ),
        (
            f"GEOMETRYCOLLECTION (POINT (10 55), POLYGON ({SQUARE}), LINESTRING EMPTY)",
            "GeometryCollection",
            [
                {"type": "Point", "coordinates": A},
                {"type": "Polygon", "coordinates": [SQUARE_RING]},
            ],
        ),
    ],
)
def test_an_object_is_drawn_with_all_its_parts(text, kind, contents, tmp_path):
    network = railml2srsm.load(stored(yard=text))
    assert doubts(network) == []
    assert list(shapes(network)["yard"].values()) == [kind, contents]
    network.write(tmp_path / "map.gpkg", crs=25832)
    assert pyogrio.read_dataframe(tmp_path / "map.gpkg", layer="op").geometry[0].geom_type == kind


def test_parts_without_a_crs_take_the_one_that_is_named():
    text = "MULTILINESTRING ((500000 0, 500010 0), (500020 0, 500030 0))"
    table = railml2srsm.load(stored(a=text)).table("elements", geometry=True, crs=32632)
    assert table.geometry[0].wkt == text


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (ARC, "CIRCULARSTRING"),
        (f"CURVEPOLYGON ({SQUARE}, CIRCULARSTRING (.1 .1, .2 .2, .1 .1))", "CIRCULARSTRING"),
        ("CLOTHOID (AFFINEPLACEMENT (LOCATION (0 0)), SCALEFACTOR 1)", "CLOTHOID"),
        ("POINT (1e300 0)", "too large"),
        ("GEOMETRYCOLLECTION (" * 5000 + "POINT (0 0)" + ")" * 5000, "nesting"),
    ],
    ids=["arc", "round hole", "clothoid", "huge", "deep"],
)
def test_valid_wkt_that_cannot_be_drawn_is_named_and_is_no_fault(text, words):
    [finding] = railml2srsm.load(stored(yard=text)).findings
    assert (finding.severity, finding.code, finding.id) == ("warning", "geometry-unused", "yard")
    assert "'yard_shape'" in finding.message
    assert words in finding.message


@pytest.mark.parametrize("text", ["", "POINT EMPTY", "MULTILINESTRING ZM EMPTY", "POLYGON (EMPTY)"])
def test_an_empty_geometry_leaves_nothing_out(text):
    assert codes(railml2srsm.load(stored(a=text))) == []


@pytest.mark.parametrize(
    "text",
    [
        *("EMPTY", "POINT", "POINT ()", "POINT (1)", "POINT (1 2, 3 4)", "POINT (1 2) x"),
        *("POINT (1 2))", "POINT (nan nan)", "LINESTRING (1 2)", "LINESTRING (1 2, 3 4,)"),
        *("MULTILINESTRING (1 2, 3 4)", "MULTIPOINT (POINT (1 2))", "GEOMETRYCOLLECTION ((1 2))"),
        *("SQUARE (1 2)", "CLOTHOID ((1 2)"),
    ],
)
def test_what_is_no_wkt_is_a_fault(text):
    assert doubts(railml2srsm.load(stored(a=text))) == [("graph-fault", "a_shape")]


def test_a_geometry_in_another_notation_is_reported():
    triples = f'<{BASE}a> geo:hasGeometry [ geo:asGeoJSON "{{}}" ] .'
    network = railml2srsm.load(io.BytesIO(stored().read() + triples.encode()))
    assert doubts(network) == [("geometry-unused", "a")]


@pytest.mark.parametrize(("code", "numbers"), [(99999, "1 2"), (4326, "500 600")])
def test_a_crs_that_is_unknown_or_does_not_fit_is_reported(code, numbers):
    text = f"<http://www.opengis.net/def/crs/EPSG/0/{code}> POINT ({numbers})"
    assert doubts(railml2srsm.load(stored(yard=text))) == [("unknown-crs", "yard_shape")]


NEXT_LINE = "MULTILINESTRING M ((10.003 55 0, 10.004 55 64))"


def test_joining_runs_through_multilinestrings_and_keeps_their_text():
    text = "MULTILINESTRING ((10 55, 10.001 55), (10.001 55, 10.003 55))"
    joined = Graph(railml2srsm.convert(stored("a:192 b:64", "a.1=b.0", a=text, b=NEXT_LINE)))
    assert (joined.wkt("a"), joined.wkt("b")) == (text, NEXT_LINE)
    assert joined.wkt("a_to_b") == "LINESTRING (10.0 55.0, 10.001 55.0, 10.003 55.0, 10.004 55.0)"


@pytest.mark.parametrize("text", [WITH_GAP, ARC, "LINESTRING EMPTY", f"POLYGON ({SQUARE})"])
@pytest.mark.parametrize("is_merged", [False, True], ids=["joined", "merged"])
def test_joining_keeps_what_is_no_line_and_invents_none(text, is_merged):
    source = stored("a:192 b:64", "a.1=b.0", a=text, b=NEXT_LINE)
    network = railml2srsm.merge({"one": source}) if is_merged else railml2srsm.convert(source)
    written = Graph(network)
    texts = [written.wkt(owner) for owner, _ in written.pairs("rgeo:hasNominalGeometry")]
    assert sorted(texts) == sorted([text, NEXT_LINE])


def test_the_map_of_a_joined_element_has_the_broken_lines_of_its_parts():
    network = railml2srsm.convert(stored("a:192 b:64", "a.1=b.0", a=WITH_GAP, b=NEXT_LINE))
    lines = shapes(network)["a_to_b"]["coordinates"]
    assert sorted(lines) == [[A, B], [C, D], [D, [10.004, 55]]]


def test_a_dissolved_port_keeps_its_one_text():
    source = stored("a:192 b:64", "a.1=b.0", a_port_1="MULTIPOINT (10 55)")
    assert Graph(railml2srsm.convert(source)).wkt("a_port_1") == "MULTIPOINT (10 55)"


@pytest.mark.parametrize("text", [WITH_GAP, ARC, "LINESTRING (10 55, 10.003 55)"])
def test_a_geometry_added_to_a_joined_element_stays_when_that_is_joined_again(text):
    elements = ["a:96 b:96 c:64", composite("m", "a b"), composite("n", "c")]
    source = stored(elements, "a.1=b.0 b.1=c.0", join="within", a_to_b=text)
    joined = Graph(railml2srsm.convert(source))
    assert (joined.wkt("a_to_b"), joined.wkt("a_to_c")) == (text, None)
    assert "joined-away" in joined.codes
