"""The length of an element: as it is stated, or else from a track, the mileage or its line."""

import pytest

from tests.graphs import graph
from tests.tracks import element, piece, point, signal, stretch, tag

# It states no length, and its mileage falls by 700.
ONLY_MILEAGE = element("a", None, (0, 900), (1, 200))
# A hundredth of a degree along the equator: 6,378,137 m × π / 18,000.
ONLY_COORDINATES = element("a", None, (0, point(0, 0)), (1, point(0.01, 0)))
GML_LINE = tag(
    "gmlLocation", tag("lineString", "<posList>0 0 0 0.01</posList>", srsName="EPSG:4326")
)


def track(*pieces, value=450, type="physical"):
    """Return a track over some pieces that states its length as `value`."""
    return stretch("trk", *pieces, kind="track", more=tag("length", value=value, type=type))


@pytest.mark.parametrize(
    ("stated", "objects", "length", "codes"),
    [
        (element("a", "1.43e+6"), [], 1_430_000, []),
        (tag("netElement", tag("length", quantity=12.5), id="a"), [], 12.5, []),
        (ONLY_MILEAGE, [track(piece("a"))], 450, ["length-derived", "mileage-uneven"]),
        (element("a"), [track(piece("a", 0, 450))], 450, ["length-derived"]),
        (
            ONLY_MILEAGE,
            [track(piece("a", intrinsicCoordBegin=0, intrinsicCoordEnd=0.5))],
            700,
            ["length-derived", "lengths-disagree"],
        ),
        (ONLY_MILEAGE, [track(piece("a"), type="usable")], 700, ["length-derived"]),
        (element("a", None, (0, 0), (0.5, 100), (0.5, 150), (1, 250)), [], 200, ["length-derived"]),
        (ONLY_COORDINATES, [], 1113.195, ["length-derived"]),
        (
            element("a"),
            [tag("track", GML_LINE, id="t", netElementRef="a")],
            1113.195,
            ["length-derived"],
        ),
        (element("a", None, (0, 7), (1, 7)), [], None, ["length-unknown"]),
        (element("a", None, (0, 0), (0.5, 50)), [], None, ["length-unknown"]),
        (element("a", -5), [], None, ["negative-length", "length-unknown"]),
        (element("a", "5OO"), [], None, ["bad-value", "length-unknown"]),
        (
            tag("netElement", tag("length", quantity="5OO"), id="a"),
            [],
            None,
            ["bad-value", "length-unknown"],
        ),
        (element("a", "1,500"), [], None, ["bad-value", "length-unknown"]),
    ],
)
def test_the_first_length_found_is_used(stated, objects, length, codes):
    converted = graph([stated], "", *objects, crs="EPSG:4326")
    assert (converted.lengths(), converted.codes) == ({"a": length}, codes)


@pytest.mark.parametrize(
    ("units", "length"), [("metres", 2), ("Km", 2000), ("miles", 3218.688), ("li", None)]
)
def test_mileage_is_scaled_by_its_unit(units, length):
    assert graph([element("a", None, (0, 1), (1, 3))], units=units).lengths() == {"a": length}


def test_coordinates_without_a_crs_give_no_length():
    assert graph([ONLY_COORDINATES]).lengths() == {"a": None}


def test_a_chain_has_its_tracks_length_and_its_unknown_joints_place_nothing():
    spots = (
        signal("s", "a", pos=20),
        signal("t", "b", intrinsicCoord=0.5),
        signal("u", "c", intrinsicCoord=0),
    )
    converted = graph(
        "a:50 b c", "a.1=b.0 b.1=c.1", track(piece("a"), piece("b"), piece("c")), *spots
    )
    assert converted.lengths() == {"a_to_c": 450}
    assert [converted.one(part, "rx:partOf") for part in ("a", "b", "c")] == ["a_to_c"] * 3
    assert [converted.one(part, "rx:startsAt") for part in ("a", "b", "c")] == [0, None, None]
    assert converted.places("s_loc") == [("a_to_c", 20)]
    assert converted.places("u_loc") == [("a_to_c", 450)]
    assert (converted.places("t_loc"), converted.one("t_loc", "rx:onNetElement")) == ([], "a_to_c")
    assert converted.pieces("trk_loc") == [("a_to_c", 0, 450)]


def test_a_track_over_a_junction_gives_no_lengths():
    converted = graph("a b c:1", "a.1=b.0 a.1=c.0 b.0|c.0", track(piece("a"), piece("b")))
    assert converted.lengths() == {"a": None, "b": None, "c": 1}


def test_in_3_3_the_enclosing_element_names_the_positioning_system():
    stated = ONLY_MILEAGE.replace(' positioningSystemRef="lps"', "").replace(
        "<associatedPositioningSystem", '<associatedPositioningSystem positioningSystemRef="lps"'
    )
    assert graph([stated], version="3.3").lengths() == {"a": 700}


@pytest.mark.parametrize(("begin", "end"), [(0.25, 1), (1, 0.25)])
def test_what_a_piece_with_intrinsic_coordinates_leaves_of_a_track_is_a_length(begin, end):
    last_150_metres = piece("a", intrinsicCoordBegin=begin, intrinsicCoordEnd=end)
    converted = graph("a:200 b c:1", "a.1=b.0 a.1=c.0 b.0|c.0", track(last_150_metres, piece("b")))
    assert converted.lengths()["b"] == 450 - 150
