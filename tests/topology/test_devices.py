"""Switches and crossings get the ports and the locks that their branches stand for."""

from tests.graphs import graph
from tests.tracks import TURNOUT, tag

CROSSING = "a:1 b:1 c:1 d:1"


def switch(name, kind="switchIS", type=None, more="", **branches):
    """Return a device. Each keyword names the relations of a role, as in `left="nr_a1_b0"`."""
    children = [
        tag(f"{role}Branch", netRelationRef=relation)
        for role, relations in branches.items()
        for relation in relations.split()
    ]
    return tag(kind, more, *children, id=name, type=type)


def lock_arcs(written, device, lock):
    """Return the arcs of a device's lock, each as (from port, to port)."""
    return {
        (written.one(arc, "topo:fromPort"), written.one(arc, "topo:toPort"))
        for arc in written.all(device, lock)
    }


def test_a_turnout_is_found_from_its_branches_wherever_its_spot_lies():
    spot = tag("spotLocation", id="w_loc", netElementRef="c", pos=0)
    written = graph(
        "a:1 b:1 c:1 z:5",
        [TURNOUT, "b.1=z.1"],
        switch("w", more=spot, left="nr_a1_b0", right="nr_a1_c0"),
    )
    assert written.types("w") == {"railml:SwitchIS", "trfn:Turnout"}
    assert written.all("w", "trfn:handlesPorts") == {"a_port_1", "z_to_b_port_1", "c_port_0"}
    assert lock_arcs(written, "w", "trfn:leftLock") == {
        ("a_port_1", "z_to_b_port_0"),
        ("z_to_b_port_1", "a_port_0"),
    }
    assert lock_arcs(written, "w", "trfn:rightLock") == {
        ("a_port_1", "c_port_1"),
        ("c_port_0", "a_port_0"),
    }
    assert written.codes == []


def test_a_slip_is_one_device():
    slip = switch(
        "x", type="singleSwitchCrossing", straight="nr_a1_c0 nr_b1_d0", turning="nr_a1_d0"
    )
    part = switch("half", type="switchCrossingPart", left="nr_a1_c0", right="nr_a1_d0")
    written = graph(CROSSING, "a.1=c.0 b.1=d.0 a.1=d.0 b.1|c.0 a.1|b.1 c.0|d.0", slip, part)
    assert written.types("x") == {"railml:SwitchIS", "trfn:Crossing", "trfn:SlipCrossing"}
    assert written.one("x", "trfn:crossingType") == "trfn:SingleSlipCrossing"
    assert (
        len(written.all("x", "trfn:throughLock")) == len(written.all("x", "trfn:handlesPorts")) == 4
    )
    assert lock_arcs(written, "x", "trfn:deviatedLock") == {
        ("a_port_1", "d_port_1"),
        ("d_port_0", "a_port_0"),
    }
    assert written.types("half") == {"railml:SwitchIS"}


def test_a_diamond_whose_tracks_are_not_related_is_joined_through():
    written = graph(
        CROSSING, "a.1=c.0 b.1=d.0", switch("x", "crossing", straight="nr_a1_c0 nr_b1_d0")
    )
    assert written.one("x", "trfn:crossingType") == "trfn:DiamondCrossing"
    assert (set(written.lengths()), written.codes) == ({"a_to_c", "b_to_d"}, ["device-incomplete"])


def test_no_port_belongs_to_two_devices():
    twins = [switch(name, left="nr_a1_b0", right="nr_a1_c0") for name in ("w2", "w1")]
    written = graph("a:1 b:1 c:1", TURNOUT, *twins)
    claims = written.pairs("trfn:handlesPorts") | written.pairs("trfn:leftLock")
    assert {device for device, _ in claims} == {"w1"}
    assert written.codes == ["device-overlap"]


def test_one_relation_for_both_branches_gives_no_lock():
    written = graph("a:1 b:1 c:1", TURNOUT, switch("w", left="nr_a1_b0", right="nr_a1_b0"))
    assert (written.all("w", "trfn:leftLock"), written.codes) == (set(), ["device-incomplete"])


def test_a_switch_with_only_a_point_is_still_a_turnout():
    point = tag("gmlLocations", '<point srsName="EPSG:4326"><pos>59.9 10.7</pos></point>')
    written = graph("a:1", "", switch("w", more=point), tag("bufferStop", id="end"))
    assert "trfn:Turnout" in written.types("w")
    assert written.wkt("w") == "POINT (10.7 59.9)"
    assert "trfn:VehicleStop" in written.types("end")
