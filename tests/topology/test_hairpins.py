"""A junction whose legs do not split into two sides is reported, once."""

import pytest

from tests.tracks import codes, convert, railml, tag, turtle
from tests.tracks2 import document, link, track

LEGS = "w1:200 w2:200 e1:200 e2:200"
DOUBLE_SLIP = "w1.1=e1.0 w1.1=e2.0 w2.1=e1.0 w2.1=e2.0 e1.0|e2.0"


@pytest.mark.parametrize("version", ["3.1", "3.2", "3.3"])
@pytest.mark.parametrize("sign", "=><")
def test_a_hairpin_through_a_double_slip_names_its_two_legs(sign, version):
    network = convert(railml(LEGS, f"{DOUBLE_SLIP} w1.1{sign}w2.1", version=version))
    for result in (network, convert(turtle(network))):
        [finding] = result.findings
        assert (finding.code, finding.id) == ("junction-hairpin", "w1")
        assert "between it and 'w2'" in finding.message


def test_a_hairpin_names_the_elements_of_the_file_when_they_are_reversed_and_joined():
    relations = f"{DOUBLE_SLIP} w1.1=w2.1".replace("w1.1", "w1.0") + " far.1=w1.1"
    [finding] = convert(railml(f"{LEGS} far:900", relations)).findings
    assert (finding.code, finding.id) == ("junction-hairpin", "w1")


@pytest.mark.parametrize(
    ("elements", "relations", "expected"),
    [
        (LEGS, f"{DOUBLE_SLIP} w1.1|w2.1", []),
        (LEGS, f"{DOUBLE_SLIP} w1.1?w2.1", ["navigability-unknown"]),
        (LEGS, "w1.1>e1.0 w1.1<e2.0 w2.1<e1.0 w2.1>e2.0 e1.0|e2.0 w1.1|w2.1", []),
        (LEGS, "w1.1=e1.0 w1.1=e2.0 w1.1=w2.0 e1.0|e2.0 e1.0|w2.0 e2.0|w2.0", []),
        (LEGS, DOUBLE_SLIP.replace("|", "=") + " w1.1=w2.1", ["junction-hairpin"]),
        ("a:1 b:1 c:1", "a.1=b.0 a.1=c.0 b.0>c.0", ["junction-hairpin"]),
        ("a:1 b:1 c:1", "a.1=b.0 a.1=c.0 b.0=c.0", ["junction-all-navigable"]),
    ],
    ids=["slip", "unknown", "one way", "three-way", "all open", "one-way hairpin", "all of three"],
)
def test_one_junction_gets_at_most_one_finding(elements, relations, expected):
    assert codes(convert(railml(elements, relations))) == expected


def test_a_junction_of_the_meso_level_has_no_sides():
    relations = f"{DOUBLE_SLIP} w1.1=w2.1"
    assert codes(convert(railml(LEGS, relations, levels={"Meso": "w1 w2 e1 e2"}))) == []


@pytest.mark.parametrize("flows", [["both"] * 4, ["both", "both", "in"]], ids=["four", "one way"])
@pytest.mark.parametrize("has_lengths", [True, False])
def test_all_tracks_of_a_macroscopic_node_may_connect(flows, has_lengths):
    tracks = [
        track(f"t{i}", 100, end=tag("macroscopicNode", ocpRef="hub", flowDirection=flow))
        for i, flow in enumerate(flows)
    ]
    text = document(*tracks, ocps=tag("ocp", id="hub"))
    network = convert(text if has_lengths else text.replace('pos="100"', ""))
    assert network.topology.has_edge("t0_section_1_port_1", "t1_section_1_port_0")
    assert "junction-hairpin" not in codes(network) + codes(convert(turtle(network)))


def test_a_macroscopic_node_counts_at_the_begin_of_a_track_that_is_joined_and_reversed():
    node = tag("macroscopicNode", ocpRef="hub")
    tracks = [track(f"t{i}", 100, begin=node, end=link(f"t{i}>far{i}")) for i in range(4)]
    tracks += [track(f"far{i}", 900, end=link(f"far{i}>t{i}")) for i in range(4)]
    assert codes(convert(document(*tracks, ocps=tag("ocp", id="hub")))) == []
