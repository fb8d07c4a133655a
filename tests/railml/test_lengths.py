import pytest

from tests.graphs import graph
from tests.tracks import element, piece, point, signal, stretch, tag

MILEAGE = element("a", None, (0, 900), (1, 200))
# A hundredth of a degree along the equator: 6,378,137 m × π / 18,000.
EQUATOR = element("a", None, (0, point(0, 0)), (1, point(0.01, 0)))
GML_LINE = tag(
    "gmlLocation", tag("lineString", "<posList>0 0 0 0.01</posList>", srsName="EPSG:4326")
)


def track(*pieces, value=450, type="physical"):
    return stretch("trk", *pieces, kind="track", more=tag("length", value=value, type=type))


@pytest.mark.parametrize(
    ("stated", "objects", "length", "codes"),
    [
        (element("a", "1.43e+6"), [], 1_430_000, []),
        (tag("netElement", tag("length", quantity=12.5), id="a"), [], 12.5, []),
        (MILEAGE, [track(piece("a"))], 450, ["length-derived", "mileage-uneven"]),
        (element("a"), [track(piece("a", 0, 450))], 450, ["length-derived"]),
        (
            MILEAGE,
            [track(piece("a", intrinsicCoordBegin=0, intrinsicCoordEnd=0.5))],
            700,
            ["length-derived", "lengths-disagree"],
        ),
        (MILEAGE, [track(piece("a"), type="usable")], 700, ["length-derived"]),
        (element("a", None, (0, 0), (0.5, 100), (0.5, 150), (1, 250)), [], 200, ["length-derived"]),
        (EQUATOR, [], 1113.195, ["length-derived"]),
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
    g = graph([stated], "", *objects, crs="EPSG:4326")
    assert (g.lengths(), g.codes) == ({"a": length}, codes)


@pytest.mark.parametrize(
    ("units", "length"), [("metres", 2), ("Km", 2000), ("miles", 3218.688), ("li", None)]
)
def test_mileage_is_scaled_by_its_unit(units, length):
    assert graph([element("a", None, (0, 1), (1, 3))], units=units).lengths() == {"a": length}


def test_coordinates_without_a_crs_give_no_length():
    assert graph([EQUATOR]).lengths() == {"a": None}


def test_a_chain_has_its_tracks_length_and_its_unknown_joints_place_nothing():
    spots = (
        signal("s", "a", pos=20),
        signal("t", "b", intrinsicCoord=0.5),
        signal("u", "c", intrinsicCoord=0),
    )
    g = graph("a:50 b c", "a.1=b.0 b.1=c.1", track(piece("a"), piece("b"), piece("c")), *spots)
    assert g.lengths() == {"a_to_c": 450}
    assert [g.one(part, "rx:partOf") for part in "abc"] == ["a_to_c"] * 3
    assert [g.one(part, "rx:startsAt") for part in "abc"] == [0, None, None]
    assert [g.places(f"{s}_loc") for s in "su"] == [[("a_to_c", 20)], [("a_to_c", 450)]]
    assert (g.places("t_loc"), g.one("t_loc", "rx:onNetElement")) == ([], "a_to_c")
    assert g.pieces("trk_loc") == [("a_to_c", 0, 450)]


def test_a_track_over_a_junction_gives_no_lengths():
    g = graph("a b c:1", "a.1=b.0 a.1=c.0 b.0|c.0", track(piece("a"), piece("b")))
    assert g.lengths() == {"a": None, "b": None, "c": 1}


def test_in_3_3_the_enclosing_element_names_the_positioning_system():
    stated = MILEAGE.replace(' positioningSystemRef="lps"', "").replace(
        "<associatedPositioningSystem", '<associatedPositioningSystem positioningSystemRef="lps"'
    )
    assert graph([stated], version="3.3").lengths() == {"a": 700}


@pytest.mark.parametrize(("begin", "end"), [(0.25, 1), (1, 0.25)])
def test_what_a_piece_with_intrinsic_coordinates_leaves_of_a_track_is_a_length(begin, end):
    last_150_metres = piece("a", intrinsicCoordBegin=begin, intrinsicCoordEnd=end)
    g = graph("a:200 b c:1", "a.1=b.0 a.1=c.0 b.0|c.0", track(last_150_metres, piece("b")))
    assert g.lengths()["b"] == 450 - 150
