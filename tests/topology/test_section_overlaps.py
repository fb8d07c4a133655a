"""Sections that give one stretch values which cannot both hold are reported."""

import pytest

from tests.tracks import composite, convert, piece, railml, stretch, tag, turtle
from tests.tracks2 import document, track

SYSTEMS = [
    tag("electrificationSystem", id=name, voltage=voltage, frequency=frequency)
    for name, voltage, frequency in [
        ("ac15", 15000, 16.7),
        ("ac15_exact", 15000, 16.667),
        ("ac25", 25000, 50),
        ("dc", 750, 0),
    ]
]
WEST, EAST, EAST_BACKWARDS = piece("a", 0, 700), piece("a", 500, 1000), piece("a", 1000, 500)


def wire(name, on, systems="", line="overhead", more="", **attributes):
    references = "".join(tag("electrificationSystemRef", ref=ref) for ref in systems.split())
    kind, children = "electrificationSection", references + more
    return stretch(name, on, kind=kind, more=children, contactLineType=line, **attributes)


def gradient(name, on, value, **attributes):
    return stretch(name, on, kind="gradientCurve", gradient=value, **attributes)


def curve(name, on, radius, shape="arc"):
    return stretch(name, on, kind="horizontalCurve", radius=radius, curveType=shape)


def gauge(name, on, metres):
    return stretch(name, on, kind="trackGauge", value=metres)


def contradictions(text):
    """Return the messages by id. They are the same without joining, and from the stored graph."""
    network, unjoined = convert(text), convert(text, join="none")
    first, *others = (
        [
            (found.id, found.message)
            for found in result.findings
            if found.code == "sections-contradict"
        ]
        for result in (network, unjoined, convert(turtle(network)), convert(turtle(unjoined)))
    )
    for other in others:
        assert sorted(name for name, _ in other) == sorted(name for name, _ in first)
    return dict(first)


def on_one_element(*sections, **options):
    in_order, backwards = (
        contradictions(railml("a:1000", "", *SYSTEMS, *objects, **options))
        for objects in (sections, reversed(sections))
    )
    assert in_order == backwards
    return in_order


@pytest.mark.parametrize("version", ["3.1", "3.2", "3.3"])
def test_two_voltages_on_one_wire_give_one_finding_with_both_and_the_length(version):
    assert on_one_element(wire("w", WEST, "ac15"), wire("e", EAST, "ac25"), version=version) == {
        "e": "It states 25000 V 50 Hz, but 'w' states 15000 V 16.7 Hz for 200 m on the same track."
        " Both are kept."
    }


def valid(**dates):
    return tag("isValid", **dates)


CONTRADICTING = {
    "wire and none": (wire("w", WEST, line="none"), wire("e", EAST, "ac15")),
    "unstated line": (wire("w", WEST, "ac15"), wire("e", EAST, "ac25", line=None)),
    "not switchable to it": (wire("w", WEST, "dc"), wire("e", EAST, "ac15 ac25")),
    "a voltage for each direction": (
        wire("w", WEST, "dc", direction="normal"),
        wire("e", EAST, "ac15", direction="reverse"),
    ),
    "a gauge for each direction": (
        stretch("w", WEST, kind="trackGauge", value=1.520, direction="normal"),
        stretch("e", EAST, kind="trackGauge", value=1.524, direction="reverse"),
    ),
    "times overlap": (
        wire("w", WEST, "ac15", more=valid(to="2030-01-01")),
        wire("e", EAST, "ac25", more=valid(from_="2025-01-01")),
    ),
    "gradients": (gradient("w", WEST, 5), gradient("e", EAST, 8)),
    "rise and fall": (gradient("w", WEST, -5), gradient("e", EAST, 5)),
    "one direction and both": (gradient("w", WEST, 5), gradient("e", EAST, 8, direction="normal")),
    "curves": (curve("w", WEST, 500), curve("e", EAST, 800)),
    "straight and curve": (curve("w", WEST, None, "straight"), curve("e", EAST, 800)),
    "gauges too close": (gauge("w", WEST, 1.520), gauge("e", EAST, 1.524)),
}
AGREEING = {
    "touching": (wire("w", piece("a", 0, 500), "ac15"), wire("e", EAST, "ac25")),
    "rounded": (wire("w", piece("a", 0, 500.4), "ac15"), wire("e", EAST, "ac25")),
    "same values": (wire("w", WEST, "ac15"), wire("e", EAST, "ac15_exact")),
    "one voltage in each direction": (
        wire("w", WEST, "ac15", direction="normal"),
        wire("e", EAST, "ac15_exact", direction="reverse"),
    ),
    "no system": (wire("w", WEST), wire("e", EAST, "ac25")),
    "third rail": (wire("w", WEST, "dc", line="thirdRail"), wire("e", EAST, "ac25")),
    "switchable": (wire("w", WEST, "ac15 ac25"), wire("e", EAST, "ac25")),
    "child": (wire("w", WEST, "ac15"), wire("e", EAST, "ac25", belongsToParent="w")),
    "rebuilt": (
        wire("w", WEST, "ac15", more=valid(to="2025-01-01")),
        wire("e", EAST, "ac25", more=valid(from_="2025-01-01")),
    ),
    "planned": (
        wire("w", WEST, line="none"),
        wire("e", EAST, "ac25", more=tag("elementState", id="state", value="planned")),
    ),
    "planned elsewhere": (
        wire("w", WEST, line="none"),
        wire("e", EAST, "ac25"),
        tag("infrastructureState", tag("elementState", refersToElement="e", value="planned")),
    ),
    "gradient backwards": (gradient("w", WEST, 5), gradient("e", EAST_BACKWARDS, -5)),
    "curve backwards": (curve("w", WEST, 500), curve("e", EAST_BACKWARDS, -500)),
    "each direction": (
        gradient("w", WEST, 5, direction="normal"),
        gradient("e", EAST, -5, direction="reverse"),
    ),
    "vertical curve": (gradient("w", WEST, 2, deltaGradient=6), gradient("e", EAST, 8)),
    "summary": (gradient("w", WEST, 2, curveType="mixed"), gradient("e", EAST, 8)),
    "transition": (curve("w", WEST, 0, "clothoide"), curve("e", EAST, 800)),
    "dual gauge": (gauge("w", WEST, 1.0), gauge("e", EAST, 1.435)),
    "gauge in millimetres": (gauge("w", WEST, 1435), gauge("e", EAST, 1.435)),
    "speeds": (stretch("w", WEST, maxSpeed=80), stretch("e", EAST, maxSpeed=120)),
}


@pytest.mark.parametrize("case", CONTRADICTING)
def test_sections_that_cannot_both_hold_are_reported(case):
    [(name, message)] = on_one_element(*CONTRADICTING[case]).items()
    assert name == "e"
    assert "'w'" in message


@pytest.mark.parametrize("case", AGREEING)
def test_sections_that_can_both_hold_are_not(case):
    assert on_one_element(*AGREEING[case]) == {}


def test_a_rise_from_either_end_is_a_contradiction():
    [message] = on_one_element(gradient("w", WEST, 5), gradient("e", EAST_BACKWARDS, 5)).values()
    assert "the gradient 5, seen the other way," in message


@pytest.mark.parametrize(("value_along_b", "expected"), [(-5, []), (8, ["on_b"])])
def test_signs_hold_on_an_element_that_joining_reverses(value_along_b, expected):
    over_both = stretch(
        "rise", piece("a", 0, 900), piece("b", 300, 0), kind="gradientCurve", gradient=5
    )
    on_b = gradient("on_b", piece("b", 0, 300), value_along_b)
    assert list(contradictions(railml("a:900 b:300", "a.1=b.1", over_both, on_b))) == expected


@pytest.mark.parametrize(("value", "expected"), [(5, []), (-5, []), (8, ["w"])])
def test_on_a_composite_a_gradient_has_no_direction_and_so_no_sign(value, expected):
    sections = gradient("w", piece("line"), value, area=True), gradient("e", EAST, 5)
    text = railml(["a:1000", composite("line", "a")], "", *sections)
    assert list(contradictions(text)) == expected


def test_sections_that_share_only_a_border_or_a_coarse_element_do_not_overlap():
    def wires(*elements):
        return wire("w", piece(elements[0]), "ac15"), wire("e", piece(elements[1]), "ac25")

    assert not contradictions(railml("x:0", "", *SYSTEMS, *wires("x", "x")))
    meso = railml("x:900", "", *SYSTEMS, *wires("x", "x"), levels={"Meso": "x"})
    assert not contradictions(meso)
    over_parts = railml(["x:900", composite("line", "x")], "", *SYSTEMS, *wires("line", "x"))
    assert list(contradictions(over_parts)) == ["e"]


def test_without_a_length_the_message_gives_none():
    sections = wire("w", piece("a"), "ac15"), wire("e", piece("a"), "ac25")
    assert "16.7 Hz on the same" in contradictions(railml("a", "", *SYSTEMS, *sections))["e"]


def test_a_section_gets_one_finding_however_many_it_contradicts():
    sections = [gradient(f"g{value}", WEST, value) for value in range(4)]
    findings = convert(railml("a:1000", "", *sections)).findings
    assert [finding.id for finding in findings] == ["g1", "g2", "g3"]


@pytest.mark.parametrize(
    ("kind", "first", "second"),
    [
        ("electrificationChange", {"voltage": 15000}, {"voltage": 25000}),
        ("gradientChange", {"slope": 5}, {"slope": 8}),
        ("radiusChange", {"radius": 0}, {"radius": 800}),
        ("gaugeChange", {"value": 1432}, {"value": 1435}),
    ],
)
@pytest.mark.parametrize(("pos", "expected"), [(100, ["second"]), (300, [])])
def test_railml_2_changes_contradict_only_at_one_place(kind, first, second, pos, expected):
    changes = tag(kind, id="first", pos=100, **first), tag(kind, id="second", pos=pos, **second)
    assert list(contradictions(document(track("a", 1000, *changes)))) == expected


@pytest.mark.parametrize(("pos_downwards", "expected"), [(500, []), (600, ["up"])])
def test_railml_2_voltages_for_the_two_directions_may_meet_but_not_overlap(pos_downwards, expected):
    changes = (
        tag("electrificationChange", id="up", pos=500, dir="up", voltage=15000),
        tag("electrificationChange", id="down", pos=pos_downwards, dir="down", voltage=750),
    )
    assert list(contradictions(document(track("a", 1000, *changes)))) == expected
