"""A railway on the antimeridian gives the answers that it would give anywhere else.

At 16.8° south, 0.001° of longitude is 106.6 m.
"""

import json
import re
from itertools import pairwise

import pyogrio
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import railml2srsm
from railml2srsm.geo.antimeridian import cut_polygon
from tests import tracks2
from tests.tracks import TURNOUT, codes, convert, element, point, railml, reloaded, signal, tag
from tests.tracks import turtle as written

SOUTH = -16.8


def at(thousandths, north=0, meridian=180):
    """Return the point that lies so many thousandths of a degree east of a meridian."""
    longitude = meridian + thousandths / 1000
    return round(longitude - 360 if longitude > 180 else longitude, 9), SOUTH + north / 1000


def track(name, begin, end, length=None):
    return element(name, length, (0, point(*begin)), (1, point(*end)))


def network_of(elements, relations="", *objects, **options):
    return convert(railml(elements, relations, *objects, crs="EPSG:4326"), **options)


def shapes(network):
    features = json.loads(written(network, "geojson"))["features"]
    return {feature["id"]: feature["geometry"] for feature in features}


def gml(shape, *points):
    numbers = " ".join(f"{latitude} {longitude}" for longitude, latitude in points)
    return tag("gmlLocations", tag(shape, tag("posList", numbers), srsName="EPSG:4326"))


def crossing_track():
    return network_of([track("a", at(-1), at(3), 426.4)], "", signal("s", "a", pos=213.2))


@pytest.mark.parametrize("is_stored", [False, True])
def test_a_line_is_cut_where_it_crosses(is_stored):
    network = network_of([track("a", at(-1), at(3, north=4)), track("b", at(1), at(-1))])
    drawn = shapes(reloaded(network) if is_stored else network)
    assert drawn["a"] == {
        "type": "MultiLineString",
        "coordinates": [[[179.999, -16.8], [180, -16.799]], [[-180, -16.799], [-179.997, -16.796]]],
    }
    assert drawn["b"]["coordinates"] == [
        [[-179.999, SOUTH], [-180, SOUTH]],
        [[180, SOUTH], [179.999, SOUTH]],
    ]


def test_a_line_that_ends_on_the_meridian_stays_whole_on_its_side():
    assert shapes(network_of([track("a", at(-1), (-180, SOUTH))]))["a"] == {
        "type": "LineString",
        "coordinates": [[179.999, SOUTH], [180, SOUTH]],
    }


def test_lengths_and_spots_follow_the_short_way():
    network = network_of([track("a", at(-1), at(3))], "", signal("s", "a", intrinsicCoord=0.5))
    assert network.table("elements")["length"][0] == pytest.approx(426.4, abs=0.1)
    assert network.locate("s").lonlat == pytest.approx(at(1), abs=1e-8)
    assert network.locate("a", 0.125).lonlat == pytest.approx(at(-0.5), abs=1e-6)


def test_the_points_of_a_gml_line_are_spaced_by_the_short_way():
    line = tag("netElement", gml("lineString", at(-1), at(1), at(3)), id="a", length=426.4)
    assert network_of([line]).locate("a", 0.75).lonlat == pytest.approx(at(2), abs=1e-8)


def test_a_line_drawn_backwards_is_turned_to_meet_its_neighbour_on_the_meridian():
    parts = [track("a", at(-1), (180, SOUTH), 106.6), track("b", at(2), (-180, SOUTH), 213.2)]
    network = network_of(parts, "a.1=b.0", signal("s", "b", pos=53.3))
    assert network.locate("s").lonlat == pytest.approx(at(0.5), abs=1e-8)


@pytest.mark.parametrize(
    ("begin", "end", "beside", "metres"),
    [(-1, 3, 2, 319.8), (-1, 3, -0.5, 53.3), (-4, -0.01, 0.01, 425.3)],
)
def test_an_object_is_snapped_across_the_meridian(begin, end, beside, metres):
    lone = tag("signalIS", gml("point", at(beside, 0.02)), id="s")
    network = network_of([track("a", at(begin), at(end))], "", lone)
    assert network.locate("s").metres == pytest.approx(metres, abs=0.1)


def test_longitudes_a_little_beyond_180_are_degrees_too():
    network = network_of([track("a", (179.999, SOUTH), (180.003, SOUTH), 426.4)])
    assert codes(network) == []
    assert network.locate("a", 1).lonlat == at(3)


def test_a_railml2_track_is_cut_at_its_switch_on_the_short_way():
    begin, end = (tag("geoCoord", coord=f"{y} {x}", epsgCode=4326) for x, y in (at(-1), at(3)))
    switch = tag("switch", tracks2.link("t>u", orientation="outgoing"), id="w", pos=213.2)
    main = tracks2.track("t", 426.4, begin=begin, end=end, junctions=switch)
    network = convert(tracks2.document(main, tracks2.track("u", 50, begin=tracks2.link("u>t"))))
    assert network.locate("t_section_1", 1).lonlat == pytest.approx(at(1), abs=1e-8)


def turnout_at(meridian):
    def leg(name, begin, end):
        return track(name, at(*begin, meridian), at(*end, meridian))

    legs = [
        leg("a", (-3, 0), (-0.1, 0)),
        leg("b", (-0.1, 0), (3, 0)),
        leg("c", (-0.1, 0), (3, 0.5)),
    ]
    return network_of(legs, TURNOUT, signal("s", "b", pos=100, direction="normal"))


def test_a_plan_and_a_bearing_are_as_on_any_other_meridian():
    here, elsewhere = turnout_at(180), turnout_at(170)
    assert codes(here) == codes(elsewhere)
    assert here.table("signalIS")["bearing"][0] == 90
    paths = [re.findall(r' d="(M[^"]*)"', network.draw().svg) for network in (here, elsewhere)]
    assert paths[0]
    assert paths[0] == paths[1]


def test_a_diff_measures_a_move_across_the_meridian():
    old = network_of([track("a", at(-0.1), at(3), 320)])
    new = network_of([track("a", at(0.1), at(3), 320)])
    [change] = railml2srsm.diff(old, new, coordinates=True).changes
    assert "up to 21.3" in change.sentence


def test_a_merge_pairs_ends_across_the_meridian():
    west = network_of([track("a", at(-3), at(-0.01), 319)])
    east = network_of([track("b", at(0.01), at(3), 319)])
    merged = railml2srsm.merge({"west": west, "east": east}, within=5)
    assert codes(merged) == ["seam"]


@pytest.mark.parametrize(
    ("crs", "shape"),
    [(None, "MultiLineString"), (3857, "MultiLineString"), (32760, "LineString")],
    ids=["degrees", "Web Mercator", "UTM"],
)
def test_a_line_is_cut_only_in_a_crs_that_ends_there(crs, shape, tmp_path):
    network = crossing_track()
    network.write(tmp_path / "map.gpkg", crs=crs)
    in_file = pyogrio.read_dataframe(tmp_path / "map.gpkg", layer="element")
    for table in (in_file, network.table("elements", geometry=True, crs=crs)):
        assert table.geometry[0].geom_type == shape
        assert table.geometry[0].length == pytest.approx(436 if crs else 0.004, rel=0.03)


def test_a_polygon_is_cut_and_runs_anticlockwise():
    outline = gml("polygon", at(-1), at(-1, 2), at(3, 2), at(3))
    drawn = shapes(network_of([track("a", at(-1), at(3))], "", tag("op", outline, id="yard")))
    west, east = shapely.geometry.shape(drawn["yard"]).geoms
    assert west.equals(shapely.box(179.999, SOUTH, 180, -16.798))
    assert east.equals(shapely.box(-180, SOUTH, -179.997, -16.798))
    assert (west.exterior.is_ccw, east.exterior.is_ccw) == (True, True)


@settings(max_examples=100, derandomize=True, deadline=None, database=None)
@given(
    st.sets(st.tuples(st.integers(0, 4), st.integers(0, 4)), max_size=8), st.sampled_from([0, 0.5])
)
def test_any_polygon_is_cut_as_shapely_would_cut_it(left_out, shift):
    """Squares are left out of a larger one, which makes bays and holes."""
    area = shapely.box(177 + shift, 0, 182 + shift, 5)
    for x, y in left_out:
        area -= shapely.box(177 + shift + x, y, 177.75 + shift + x, y + 0.75)
    area = shapely.geometry.polygon.orient(area)
    rings = [
        [(x - 360 if x > 180 else x, y) for x, y in ring.coords]
        for ring in (area.exterior, *area.interiors)
    ]
    parts = cut_polygon(rings)
    assert all(abs(a[0] - b[0]) < 6 for part in parts for ring in part for a, b in pairwise(ring))
    cut = shapely.MultiPolygon([(outline, holes) for outline, *holes in parts])
    east = shapely.affinity.translate(area & shapely.box(180, -1, 190, 6), -360)
    assert cut.is_valid
    assert (cut ^ (east | (area & shapely.box(170, -1, 180, 6)))).area == 0
