from tests.graphs import graph
from tests.tracks import TURNOUT, signal, tag

CROSSING = "a:1 b:1 c:1 d:1"


def switch(name, kind="switchIS", type=None, more="", **branches):
    children = [
        tag(f"{role}Branch", netRelationRef=relation)
        for role, relations in branches.items()
        for relation in relations.split()
    ]
    return tag(kind, more, *children, id=name, type=type)


def ways(g, device, lock):
    return {(g.one(n, "topo:fromPort"), g.one(n, "topo:toPort")) for n in g.all(device, lock)}


def test_a_turnout_is_found_from_its_branches_wherever_its_spot_lies():
    spot = signal("w", "c", pos=0).split("\n")[1]
    g = graph(
        "a:1 b:1 c:1 z:5",
        [TURNOUT, "b.1=z.1"],
        switch("w", more=spot, left="nr_a1_b0", right="nr_a1_c0"),
    )
    assert g.types("w") == {"railml:SwitchIS", "trfn:Turnout"}
    assert g.all("w", "trfn:handlesPorts") == {"a_port_1", "z_to_b_port_1", "c_port_0"}
    assert ways(g, "w", "trfn:leftLock") == {
        ("a_port_1", "z_to_b_port_0"),
        ("z_to_b_port_1", "a_port_0"),
    }
    assert ways(g, "w", "trfn:rightLock") == {("a_port_1", "c_port_1"), ("c_port_0", "a_port_0")}
    assert g.codes == []


def test_a_slip_is_one_device():
    slip = switch(
        "x", type="singleSwitchCrossing", straight="nr_a1_c0 nr_b1_d0", turning="nr_a1_d0"
    )
    part = switch("half", type="switchCrossingPart", left="nr_a1_c0", right="nr_a1_d0")
    g = graph(CROSSING, "a.1=c.0 b.1=d.0 a.1=d.0 b.1|c.0 a.1|b.1 c.0|d.0", slip, part)
    assert g.types("x") == {"railml:SwitchIS", "trfn:Crossing", "trfn:SlipCrossing"}
    assert g.one("x", "trfn:crossingType") == "trfn:SingleSlipCrossing"
    assert len(g.all("x", "trfn:throughLock")) == len(g.all("x", "trfn:handlesPorts")) == 4
    assert ways(g, "x", "trfn:deviatedLock") == {("a_port_1", "d_port_1"), ("d_port_0", "a_port_0")}
    assert g.types("half") == {"railml:SwitchIS"}


def test_a_diamond_whose_tracks_are_not_related_is_joined_through():
    g = graph(CROSSING, "a.1=c.0 b.1=d.0", switch("x", "crossing", straight="nr_a1_c0 nr_b1_d0"))
    assert g.one("x", "trfn:crossingType") == "trfn:DiamondCrossing"
    assert (set(g.lengths()), g.codes) == ({"a_to_c", "b_to_d"}, ["device-incomplete"])


def test_no_port_belongs_to_two_devices():
    twins = [switch(name, left="nr_a1_b0", right="nr_a1_c0") for name in ("w2", "w1")]
    g = graph("a:1 b:1 c:1", TURNOUT, *twins)
    assert {device for device, _ in g.pairs("trfn:handlesPorts") | g.pairs("trfn:leftLock")} == {
        "w1"
    }
    assert g.codes == ["device-overlap"]


def test_one_relation_for_both_branches_gives_no_lock():
    g = graph("a:1 b:1 c:1", TURNOUT, switch("w", left="nr_a1_b0", right="nr_a1_b0"))
    assert (g.all("w", "trfn:leftLock"), g.codes) == (set(), ["device-incomplete"])


def test_a_switch_with_only_a_point_is_still_a_turnout():
    point = tag("gmlLocations", '<point srsName="EPSG:4326"><pos>59.9 10.7</pos></point>')
    g = graph("a:1", "", switch("w", more=point), tag("bufferStop", id="end"))
    assert ("trfn:Turnout" in g.types("w"), g.wkt("w")) == (True, "POINT (10.7 59.9)")
    assert "trfn:VehicleStop" in g.types("end")
