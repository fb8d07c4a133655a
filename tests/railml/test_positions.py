"""Where a location lies, by each of the ways in which files say it."""

import pytest

from tests.graphs import graph
from tests.tracks import element, mileage, piece, point, signal, stretch

# Elements of 1,000 m, each with pairs of an intrinsic coordinate and the mileage there.
RISING = element("a", 1000, (0, 5000), (1, 6000))
FALLING = element("a", 1000, (0, 6000), (1, 5000))
NO_STATED_LENGTH = element("a", None, (0, 500), (1, 1500))
GAP = element("a", 1000, (0, 0), (0.4, 450), (0.4, 400), (1, 1050))
OVERLAP = element("a", 1000, (0, 0), (0.5, 500), (0.5, 400), (1, 900))


@pytest.mark.parametrize(
    ("net_element", "measure", "position", "metres", "codes"),
    [
        (RISING, None, {"pos": 250}, 250, []),
        (RISING, None, {"pos": " 2.5e+2 "}, 250, []),
        (RISING, None, {"intrinsicCoord": 0.25}, 250, []),
        (RISING, 5250, {}, 250, []),
        (FALLING, 5250, {}, 750, []),
        (GAP, 200, {}, 200, []),
        (GAP, 750, {}, 700, []),
        (GAP, 420, {}, None, ["unusable-position"]),
        (OVERLAP, 450, {}, None, ["unusable-position"]),
        (OVERLAP, 450, {"pos": 550}, 550, []),
        (RISING, None, {"pos": 1000.5}, 1000, ["position-clamped"]),
        (RISING, None, {"pos": -0.2}, 0, ["position-clamped"]),
        (RISING, 5250, {"pos": 5250}, 250, ["position-off-element"]),
        (RISING, None, {"pos": 1000.6}, None, ["unusable-position"]),
        (RISING, 5260, {"pos": 250}, 250, ["positions-disagree"]),
        (RISING, 5250.9, {"pos": 250}, 250, []),
        (RISING, None, {"pos": 254, "intrinsicCoord": "0.25"}, 254, []),
        (RISING, None, {"pos": 254, "intrinsicCoord": "0.250"}, 254, ["positions-disagree"]),
        (RISING, None, {"pos": 20, "intrinsicCoord": "0"}, 20, ["positions-disagree"]),
        (RISING, None, {"pos": "5OO", "intrinsicCoord": 0.5}, 500, ["bad-value"]),
        (RISING, None, {"pos": "1,5"}, None, ["bad-value", "unusable-position"]),
        (RISING, None, {"pos": "NaN"}, None, ["bad-value", "unusable-position"]),
        (RISING, None, {}, None, ["position-missing"]),
        (NO_STATED_LENGTH, 750, {"pos": 750}, 250, ["length-derived"]),
        (NO_STATED_LENGTH, None, {"pos": 750}, 750, ["length-derived"]),
        (element("a"), None, {"pos": 5}, None, ["unusable-position", "length-unknown"]),
    ],
)
def test_a_spot_is_placed_by_its_most_trusted_usable_source(
    net_element, measure, position, metres, codes
):
    measures = [] if measure is None else [mileage(measure)]
    converted = graph([net_element], "", signal("s", "a", *measures, **position))
    assert converted.places("s_loc") == ([] if metres is None else [("a", metres)])
    assert converted.one("s_loc", "rx:onNetElement") == ("a" if metres is None else None)
    assert converted.mileage("s_loc") == [[measure]] * len(measures)
    assert converted.codes == codes


def test_a_decimal_comma_is_named_as_the_cause():
    finding = graph([RISING], "", signal("s", "a", pos="1,5")).result.findings[0]
    assert "pos='1,5' has a comma" in finding.message


def test_kilometres_are_carried_as_stated_and_offsets_become_metres():
    beside = mileage(5.25, lateralSide="LEFT", lateralDistance=0.002)
    converted = graph(
        [element("a", None, (0, 5), (1, 6))], "", signal("s", "a", beside), units="Km"
    )
    assert (converted.places("s_loc"), converted.mileage("s_loc")) == ([("a", 250)], [[5.25]])
    assert converted.stated("s_loc", "rlrs:lateralOffset") == [-2]
    assert converted.one("s_loc_m0_at", "rlrs:hasLRM", "rlrs:unitOfMeasure") == "unit:KiloM"
    assert converted.one("lps_method", "rlrs:linearReferencingMethodType") == "rlrs:Absolute"


def test_an_offset_that_cannot_be_kilometres_is_metres():
    beside = mileage(0, lateralSide="right", lateralDistance=2.2)
    converted = graph("a:5", "", signal("s", "a", beside, pos=1), units="Km")
    assert converted.stated("s_loc", "rlrs:lateralOffset") == [2.2]
    assert converted.codes == ["offset-in-metres"]


def test_what_srsm_cannot_say_of_a_side_keeps_railmls_term():
    converted = graph(
        [RISING], "", signal("s", "a", mileage(5001, lateralSide="both", lateralDistance=3))
    )
    assert converted.stated("s_loc", "rlrs:lateralSide") == [None]
    assert converted.stated("s_loc", "rlrs:lateralOffset") == [None]
    assert converted.stated("s_loc", "railml:lateralSide") == ["both"]
    assert converted.stated("s_loc", "railml:lateralDistance") == [3]


def test_geographic_coordinates_alone_give_a_geometry_and_no_position():
    bounds = point(10, 50, "geometricCoordinateBegin"), point(11, 50, "geometricCoordinateEnd")
    objects = signal("s", "a", point(10.5, 50)), stretch("x", piece("a", None, None, *bounds))
    converted = graph([RISING], "", *objects, crs="EPSG:4326")  # The element has no line.
    assert converted.places("s_loc") == converted.places("x_loc") == []
    assert converted.wkt("s") == converted.wkt("s_loc") == "POINT (10.5 50.0)"
    assert converted.wkt("x_loc") == "MULTIPOINT ((10.0 50.0), (11.0 50.0))"
    assert converted.codes == ["position-missing"] * 2


def test_an_unplaced_location_moves_to_the_joined_element_and_remembers_its_part():
    converted = graph("a:1 b:1", "a.1=b.1", signal("s", "b", direction="normal"))
    assert converted.one("s_loc", "rx:onNetElement") == "a_to_b"
    assert converted.one("s_loc", "railml:netElementRef") == "b"
    assert converted.one("s_loc", "railml:applicationDirection") == "normal"


def begin_measure(measure):
    return mileage(measure, "linearCoordinateBegin")


def end_measure(measure):
    return mileage(measure, "linearCoordinateEnd")


@pytest.mark.parametrize(
    ("net_element", "stated", "bounds", "codes"),
    [
        (RISING, piece("a"), (0, 1000), []),
        (RISING, piece("a", intrinsicCoordBegin=0.9, intrinsicCoordEnd=0.2), (900, 200), []),
        (FALLING, piece("a", None, None, begin_measure(5100), end_measure(5300)), (900, 700), []),
        (RISING, piece("a", 100), (100, 1000), ["bound-assumed"]),
        (
            NO_STATED_LENGTH,
            piece("a", 500, 900, begin_measure(500), end_measure(900)),
            (0, 400),
            ["length-derived"],
        ),
        (
            element("a", 1000, (0, 500), (1, 1500)),
            piece("a", 600, 1400, begin_measure(600), end_measure(1400)),
            (100, 900),
            ["position-off-element"],
        ),
    ],
)
def test_a_piece_runs_between_its_stated_bounds_or_else_its_elements_ends(
    net_element, stated, bounds, codes
):
    converted = graph([net_element], "", stretch("x", stated))
    assert (converted.pieces("x_loc"), converted.codes) == ([("a", *bounds)], codes)


def test_mileage_of_a_piece_is_begin_and_end_and_a_lone_bound_says_which():
    converted = graph(
        [RISING],
        "",
        stretch(
            "x",
            piece("a", 0, 5, begin_measure(5000), end_measure(5005)),
            piece("a", 5, 9, end_measure(5009)),
        ),
    )
    assert converted.mileage("x_loc") == [[5000, 5005], [5009]]
    assert converted.pairs("rx:bound") == {("x_loc_m2", "rx:End")}


def test_a_location_on_an_unknown_element_is_an_error_and_the_rest_stays():
    converted = graph("a:10", "", stretch("x", piece("a"), piece("null")))
    assert (converted.pieces("x_loc"), converted.codes) == ([("a", 0, 10)], ["unknown-element"])
