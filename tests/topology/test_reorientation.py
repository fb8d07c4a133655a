"""Which stated directions and sides turn where joining reverses an element, and which stay."""

import pytest

from tests.graphs import Graph, graph
from tests.tracks import convert, mileage, piece, railml, signal, stretch, tag, turtle

# a and b run towards each other. a is the longer, so joining reverses b.
OPPOSED = "a:600 b:400", "a.1=b.1"


def spot_on_b(kind, direction=None, **attributes):
    """Return the object `x`, with a spot on b."""
    spot = tag(
        "spotLocation", id="x_loc", netElementRef="b", pos=100, applicationDirection=direction
    )
    return tag(kind, spot, id="x", **attributes)


@pytest.mark.parametrize(
    ("stated", "key", "value"),
    [
        (spot_on_b("derailerIS", "normal", derailSide="left"), "derailSide", "left"),
        (spot_on_b("derailerIS", "both", derailSide="left"), "derailSide", "right"),
        (spot_on_b("geometryPoint", gradient=4), "gradient", -4),
        (spot_on_b("geometryPoint", azimuth=270), "azimuth", 90),
        (spot_on_b("geometryPoint", "reverse", radius=300), "radius", 300),
        (spot_on_b("gradientCurve", radius=5000), "radius", 5000),
        (spot_on_b("gradientCurve", deltaGradient=2), "deltaGradient", 2),
        (spot_on_b("switchIS", branchCourse="left"), "branchCourse", "left"),
    ],
)
def test_on_a_reversed_part_a_value_turns_if_it_is_relative_to_the_element(stated, key, value):
    written = graph(*OPPOSED, stated)
    assert written.one("x", f"railml:{key}") == value
    assert "direction-kept" not in written.codes


def test_an_unknown_attribute_that_sounds_directed_gets_a_finding():
    [finding] = graph(*OPPOSED, spot_on_b("signalIS", hinge="left")).result.findings
    assert (finding.code, finding.id) == ("direction-kept", "x")
    assert "hinge='left'" in finding.message
    assert graph("a:600 b:400", "a.1=b.0", spot_on_b("signalIS", hinge="left")).codes == []


@pytest.mark.parametrize("join", ["all", "none"])
def test_a_directed_section_over_opposed_elements_is_read_per_element(join):
    section = stretch("x", piece("a", 500, 600), piece("b", 400, 300), direction="normal")
    assert graph(*OPPOSED, section, options={"join": join}).codes == ["direction-per-element"]


def test_positions_on_an_ordered_composite_turn_with_its_parts():
    parts = tag(
        "elementCollectionOrdered", tag("elementPart", ref="b"), tag("elementPart", ref="a")
    )
    spot = signal(
        "s", "whole", mileage(0, lateralSide="left"), direction="normal", intrinsicCoord=0.1
    )
    section = stretch("x", piece("whole", 300, 500))
    written = graph([OPPOSED[0], tag("netElement", parts, id="whole")], OPPOSED[1], spot, section)
    assert written.places("s_loc") == [("a_to_b", 900)]
    assert written.pieces("x_loc") == [("a_to_b", 700, 500)]
    assert written.stated("s_loc", "rlrs:applicationDirection") == ["rx:Reverse"]
    assert written.stated("s_loc", "rlrs:lateralSide") == ["side:Right"]


@pytest.mark.parametrize(("join", "on"), [("all", "a_to_b"), ("none", "a")])
def test_sides_turn_on_a_part_that_runs_against_its_ordered_composite(join, on):
    # The composite runs along b, and then against a.
    parts = tag(
        "elementCollectionOrdered", tag("elementPart", ref="b"), tag("elementPart", ref="a")
    )
    left = mileage(0, lateralSide="left")
    spot = signal("s", "whole", left, direction="normal", intrinsicCoord=0.9)
    bounds = (
        mileage(0, "linearCoordinateBegin", lateralSide="right"),
        mileage(0, "linearCoordinateEnd", lateralSide="right"),
    )
    edge = stretch("x", piece("whole", 500, 700, *bounds), kind="platformEdge")
    elements = [OPPOSED[0], tag("netElement", parts, id="whole")]
    written = graph(elements, OPPOSED[1], spot, edge, options={"join": join})
    assert written.places("s_loc") == [(on, 100)]
    assert written.stated("s_loc", "rlrs:applicationDirection") == ["rx:Reverse"]
    assert written.stated("s_loc", "rlrs:lateralSide") == ["side:Right"]
    assert written.pieces("x_loc") == [(on, 500, 300)]
    assert written.stated("x_loc", "rlrs:lateralSide") == ["side:Left", "side:Left"]


def test_the_gradient_of_a_stretch_stays_and_that_of_a_spot_without_a_direction_turns():
    ramp = stretch("ramp", piece("b", 0, 50), kind="gradientCurve", gradient=4)
    written = graph(*OPPOSED, ramp, spot_on_b("gradientCurve", gradient=4))
    assert written.one("ramp", "railml:gradient") == 4
    assert written.one("x", "railml:gradient") == -4


def test_a_side_that_is_meant_along_a_stretch_without_a_direction_turns():
    post = tag("signalConstruction", positionAtTrack="left")
    written = graph(*OPPOSED, stretch("x", piece("b", 0, 50), kind="signalIS", more=post))
    assert written.one("x", "railml:signalConstruction", "railml:positionAtTrack") == "right"


@pytest.mark.parametrize(("on", "side"), [("a", "left"), ("b", "right")])
def test_what_is_nested_turns_with_its_own_location(on, side):
    sign = tag("sign", tag("spotLocation", netElementRef=on, pos=10), side="left")
    written = graph(*OPPOSED, stretch("x", piece("b"), kind="platform", more=sign))
    assert written.one("x", "railml:sign", "railml:side") == side


def test_a_finding_on_what_is_nested_names_its_owner():
    sign = tag("sign", tag("spotLocation", netElementRef="b", pos=10), hinge="up")
    written = graph(*OPPOSED, stretch("x", piece("b"), kind="platform", more=sign))
    assert [(finding.code, finding.id) for finding in written.result.findings] == [
        ("direction-kept", "x")
    ]


@pytest.mark.parametrize("asset", ["track", "track_logic"])
@pytest.mark.parametrize(("on", "direction"), [("a", "normal"), ("b", "reverse")])
def test_a_train_number_field_turns_with_the_track_that_it_belongs_to(asset, on, direction):
    link = tag("hasTrainNumberField", refersToTrainNumberField="field", refersToTrackElement=asset)
    objects = (
        stretch("track", piece(on), kind="track"),
        tag("trackIL", tag("refersTo", ref="track"), id="track_logic"),
        tag("tvdSection", link, id="section"),
        tag("trainNumberField", id="field", usedForDirection="normal"),
    )
    assert graph(*OPPOSED, *objects).one("field", "railml:usedForDirection") == direction


@pytest.mark.parametrize("sign_id", ["sign", None])
@pytest.mark.parametrize("owner_on", ["a", "b", None])
@pytest.mark.parametrize(("sign_on", "side"), [("a", "left"), ("b", "right")])
def test_a_nested_object_turns_with_its_own_element_wherever_its_owner_lies(
    sign_on, side, owner_on, sign_id
):
    sign = tag("sign", tag("spotLocation", netElementRef=sign_on, pos=10), id=sign_id, side="left")
    place = tag("spotLocation", netElementRef=owner_on, pos=50) if owner_on else ""
    document = railml(*OPPOSED, tag("platform", place, tag("signs", sign), id="x"))
    joined_later = convert(turtle(convert(document, join="none")))
    for network in (convert(document), joined_later):
        assert Graph(network).one("x", "railml:signs", "railml:sign", "railml:side") == side
