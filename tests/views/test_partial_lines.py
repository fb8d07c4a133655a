"""A chain of which only some parts have coordinates: those are on the map, and no others.

All tracks run north along the meridian 9° east, with 0.001° of latitude for each 100 m.
"""

import io
import json
import re

import pytest

import railml2srsm
from tests import tracks2
from tests.tracks import convert, element, piece, point, railml, reloaded, signal, stretch, tag
from tests.tracks import turtle as written

pytestmark = pytest.mark.filterwarnings("ignore:.*off-the-map")

CHAIN = "a.1=b.0 b.1=c.1"
"""1,000 m, 400 m and 500 m. The last element points south, against the others."""


def at(metres):
    return [9, round(50 + metres / 100_000, 9)]


def drawn(name, begin, end):
    return element(name, abs(end - begin), (0, point(*at(begin))), (1, point(*at(end))))


def gml_line(*metres):
    positions = " ".join("{1} {0}".format(*at(place)) for place in metres)
    return tag("gmlLocations", tag("lineString", tag("posList", positions), srsName="EPSG:4326"))


def with_a_gap(*objects):
    elements = [drawn("a", 0, 1000), "b:400", drawn("c", 1900, 1400)]
    return railml(elements, CHAIN, *objects, crs="EPSG:4326")


def geometries(network):
    features = json.loads(written(network, "geojson"))["features"]
    return {feature["id"].rpartition(":")[2]: feature["geometry"] for feature in features}


def lines(*stretches):
    coordinates = [[at(metres) for metres in places] for places in stretches]
    if len(coordinates) == 1:
        return {"type": "LineString", "coordinates": coordinates[0]}
    return {"type": "MultiLineString", "coordinates": coordinates}


def merged(text):
    return railml2srsm.merge({"x": io.BytesIO(text.encode()), "y": convert(railml("far:1"))})


FORMS = {
    "converted": convert,
    "loaded": lambda text: reloaded(convert(text)),
    "joined later": lambda text: convert(written(convert(text, join="none"))),
    "merged": merged,
}


@pytest.mark.parametrize("form", FORMS)
def test_the_parts_with_coordinates_are_on_the_map_with_what_lies_on_them(form):
    text = with_a_gap(
        signal("on_a", "a", pos=500),
        signal("on_b", "b", pos=200),
        signal("on_c", "c", pos=100),
        stretch("across", piece("a", 900, 1000), piece("b", 0, 400), piece("c", 500, 300)),
        stretch("in_gap", piece("b", 0, 400)),
    )
    network = FORMS[form](text)
    shapes = geometries(network)
    assert shapes["a_to_c"] == lines((0, 1000), (1400, 1900))
    assert shapes["across"] == lines((900, 1000), (1400, 1600))
    assert shapes["on_c"]["coordinates"] == at(1800)
    assert shapes["on_b"] is shapes["in_gap"] is None
    assert network.locate("on_a").lonlat == tuple(at(500))
    assert network.locate("on_b").lonlat is None
    assert network.check().conforms


def test_a_stretch_against_the_chain_crosses_the_gap_in_its_own_order():
    back = stretch("back", piece("c", 300, 500), piece("b", 400, 0), piece("a", 1000, 900))
    assert geometries(convert(with_a_gap(back)))["back"] == lines((1600, 1400), (1000, 900))


def test_parts_in_different_systems_make_one_line():
    """UTM 32 has 9° east at 500,000 m, and the equator at 0."""
    in_utm = element(
        "b", 1000, (0, point(500_000, 0, system="utm")), (1, point(500_000, 1000, system="utm"))
    )
    in_degrees = element("a", 1000, (0, point(9, -0.009)), (1, point(9, 0)))
    system = tag("geometricPositioningSystem", id="utm", crsDefinition="EPSG:25832")
    text = railml([in_degrees, in_utm], "a.1=b.0", crs="EPSG:4326")
    line = geometries(convert(text.replace("</systems>", system + "</systems>")))["a_to_b"]
    assert line["type"] == "LineString"
    assert [y for _, y in line["coordinates"]] == pytest.approx([-0.009, 0, 0.009047], abs=1e-6)


@pytest.mark.parametrize("form", FORMS)
def test_the_lines_of_tracks_count_too_and_do_not_bridge_the_gap(form):
    text = railml(
        "a:1000 b:400 c:500",
        CHAIN,
        stretch("south", piece("a", 0, 1000), kind="track", more=gml_line(0, 1000)),
        stretch("north", piece("c", 0, 500), kind="track", more=gml_line(1900, 1400)),
    )
    assert geometries(FORMS[form](text))["a_to_c"] == lines((0, 1000), (1400, 1900))


def test_an_object_keeps_its_own_line_where_its_tracks_have_only_a_part():
    pieces = piece("a", 900, 1000), piece("b", 0, 100)
    tunnel = stretch("tunnel", *pieces, kind="overCrossing", more=gml_line(900, 1100))
    assert geometries(convert(with_a_gap(tunnel)))["tunnel"] == lines((900, 1100))


def test_a_part_that_is_drawn_backwards_is_turned_by_the_neighbour_of_the_chain():
    backwards = tag("netElement", gml_line(1000, 0), id="a", length=1000)
    elements = [backwards, "b:400", drawn("left", 0, -500), "right:500"]
    relations = "a.1=b.0 a.0=left.0 a.0=right.0 left.0|right.0"
    text = railml(elements, relations, signal("s", "a", pos=100), crs="EPSG:4326")
    for join in ("none", "all"):
        assert convert(text, join=join).locate("s").lonlat == tuple(at(100))


def test_railml_2():
    def position(metres):
        return tag("geoCoord", coord="{1} {0}".format(*at(metres)), epsgCode="4326")

    end = position(1000) + tracks2.link("a>b")
    text = tracks2.document(
        tracks2.track("a", 1000, tag("signal", id="s", pos=250), begin=position(0), end=end),
        tracks2.track("b", 400, begin=tracks2.link("b>a")),
    )
    network = convert(text)
    [joined] = network.table("elements")["id"]
    assert geometries(network)[joined] == lines((0, 1000))
    assert network.locate("s").lonlat == tuple(at(250))


@pytest.mark.parametrize(("begin", "end", "meets"), [(0, -500, True), (1000, 1500, False)])
def test_merging_takes_only_a_drawn_end_for_the_end_of_the_chain(begin, end, meets):
    """The line of a stops at 1,000 m, but the chain goes on from there."""
    chain = railml([drawn("a", 0, 1000), "b:400"], "a.1=b.0", crs="EPSG:4326")
    neighbour = railml([drawn("n", begin, end)], crs="EPSG:4326")
    network = railml2srsm.merge({"x": convert(chain), "y": convert(neighbour)}, within=1)
    assert (network.route("x:a_to_b", "y:n") is not None) == meets


def ends_apart(metres: float, *objects: str) -> str:
    """Return a chain whose second part begins some metres north of where the first ends."""
    elements = [drawn("a", 0, 1000), drawn("b", 1000 + metres, 1500 + metres)]
    return railml(elements, "a.1=b.0", *objects, crs="EPSG:4326")


@pytest.mark.parametrize("join", ["all", "none"])
@pytest.mark.parametrize(("metres", "expected"), [(0, []), (40, []), (300, ["nr_a1_b0"])])
def test_ends_that_meet_but_lie_far_apart_are_reported(metres, expected, join):
    """The elements state no length, so none can disagree with its line."""
    text = re.sub(r' length="\d+"', "", ends_apart(metres))
    findings = convert(text, join=join).findings
    assert [finding.id for finding in findings if finding.code == "geometry-disagrees"] == expected


@pytest.mark.parametrize("form", FORMS)
def test_ends_that_lie_far_apart_are_not_bridged(form):
    text = ends_apart(
        300, stretch("before", piece("a", 900, 1000)), stretch("after", piece("b", 0, 100))
    )
    network = FORMS[form](text)
    shapes = geometries(network)
    assert shapes["a_to_b"] == lines((0, 1000), (1300, 1800))
    assert shapes["before"] == lines((900, 1000))
    assert shapes["after"] == lines((1300, 1400))
    assert network.locate("after").lonlat == tuple(at(1300))
    with pytest.warns(match=r"only a part of 1 element \(\S*a_to_b\)\..* A gap is where"):
        written(network, "geojson")


def test_tracks_whose_ends_lie_far_apart_are_not_bridged():
    text = railml(
        "a:1000 b:500",
        "a.1=b.0",
        stretch("south", piece("a", 0, 1000), kind="track", more=gml_line(0, 1000)),
        stretch("north", piece("b", 0, 500), kind="track", more=gml_line(1300, 1800)),
    )
    assert geometries(convert(text))["a_to_b"] == lines((0, 1000), (1300, 1800))


@pytest.mark.filterwarnings("error:.*off-the-map")
def test_the_seam_of_a_merge_lies_where_its_neighbours_end():
    south = railml([drawn("s", 0, 1000)], crs="EPSG:4326")
    north = railml([drawn("n", 1000, 1500)], crs="EPSG:4326")
    network = railml2srsm.merge({"x": convert(south), "y": convert(north)}, within=1)
    for form in (network, reloaded(network)):
        assert lines((1000, 1000)) in geometries(form).values()


@pytest.mark.parametrize(("begin_of_b", "expected"), [(1000, lines((1000, 1000))), (1300, None)])
def test_elements_of_length_0_lie_nowhere_if_their_neighbours_disagree(begin_of_b, expected):
    elements = [drawn("a", 0, 1000), "y:0 z:0", drawn("b", begin_of_b, begin_of_b + 500)]
    text = railml(elements, "a.1=y.0 y.1=z.0 z.1=b.0", crs="EPSG:4326")
    shapes = geometries(convert(text, join="none"))
    assert shapes["y"] == shapes["z"] == expected
