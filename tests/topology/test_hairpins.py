"""A junction whose legs do not split into two sides is reported, once."""

import pytest

from tests.tracks import codes, convert, element, point, railml, tag, turtle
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


def drawn(name, length, begin, end):
    """Return a straight element between two points, in metres east and north of the junction."""
    first, last = (point(500_000 + east, 6_100_000 + north) for east, north in (begin, end))
    return element(name, length, (0, first), (1, last))


WEST = drawn("w", 1000, (-1000, 0), (0, 0))
EAST = drawn("e", 500, (0, 0), (500, 0))
NORTH_EAST = drawn("n", 502.5, (0, 0), (500, 50))
RIGHT_TOE = "w.1=e.0 w.1=n.0 e.0|n.0"
WRONG_TOE = "w.1=e.0 w.1|n.0 e.0=n.0"


@pytest.mark.parametrize("join", ["all", "none"])
@pytest.mark.parametrize("sign", "=><")
def test_coordinates_show_a_turnout_whose_toe_is_on_the_wrong_leg(sign, join):
    """The legs e and n part by 50 m in 500 m, which is 5.7°. The track e goes on unmapped."""
    relations = WRONG_TOE.replace("e.0=", f"e.0{sign}") + " e.1=far.1"
    text = railml([WEST, EAST, NORTH_EAST, "far:900"], relations, crs="EPSG:25832")
    network = convert(text, join=join)
    for result in (network, convert(turtle(network))):
        [finding] = result.findings
        assert (finding.code, finding.id) == ("junction-hairpin", "e")
        assert "between it and 'n'" in finding.message
        assert "6° apart" in finding.message


def test_coordinates_show_a_hairpin_at_a_diamond():
    south_west = drawn("s", 502.5, (-500, -50), (0, 0))
    relations = "w.1=e.0 s.1=n.0 w.1|n.0 s.1|e.0 w.1|s.1 e.0=n.0"
    elements = [WEST, EAST, NORTH_EAST, south_west]
    assert codes(convert(railml(elements, relations, crs="EPSG:25832"))) == ["junction-hairpin"]


@pytest.mark.parametrize(
    ("branch", "relations", "crs"),
    [
        (NORTH_EAST, RIGHT_TOE, "EPSG:25832"),
        (NORTH_EAST, WRONG_TOE, None),
        (drawn("n", 2000, (0, 0), (-1000, 400)), RIGHT_TOE, "EPSG:25832"),
        (drawn("n", None, (0, 0), (-1000, 400)), RIGHT_TOE, "EPSG:25832"),
        (drawn("n", 502.5, (500, 50), (0, 0)), RIGHT_TOE, "EPSG:25832"),
        (drawn("n", 3, (0, 0), (-1, 0)), RIGHT_TOE, "EPSG:25832"),
    ],
    ids=["sound", "no CRS", "horseshoe", "horseshoe without length", "drawn backwards", "tiny"],
)
def test_coordinates_that_may_mislead_show_no_hairpin(branch, relations, crs):
    network = convert(railml([WEST, EAST, branch], relations, crs=crs))
    assert "junction-hairpin" not in codes(network) + codes(convert(turtle(network)))
