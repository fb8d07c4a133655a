"""Relations become connections and arcs between ports, and faulty ones are reported."""

import pytest

import railml2srsm
from tests.graphs import graph
from tests.tracks import TURNOUT, convert, railml, relation

UNJOINED = {"join": "none"}
FORWARD, BACK = ("a_port_1", "b_port_1"), ("b_port_0", "a_port_0")


@pytest.mark.parametrize(
    ("sign", "navigable", "not_navigable"),
    [
        ("=", {FORWARD, BACK}, set()),
        (">", {FORWARD}, {BACK}),
        ("<", {BACK}, {FORWARD}),
        ("|", set(), {FORWARD, BACK}),
        ("?", set(), set()),
    ],
)
def test_navigability_runs_from_exit_to_exit(sign, navigable, not_navigable):
    written = graph("a:1 b:1", f"a.1{sign}b.0", options=UNJOINED)
    assert written.pairs("topo:navigableTo") == navigable
    assert written.pairs("topo:nonNavigableTo") == not_navigable
    assert written.pairs("topo:connectedWith") == {
        ("a_port_1", "b_port_0"),
        ("b_port_0", "a_port_1"),
    }
    assert written.codes == (["navigability-unknown"] if sign == "?" else [])
    reified = written.of_type("topo:Navigability")
    reified_arcs = {
        (written.one(arc, "topo:fromPort"), written.one(arc, "topo:toPort")) for arc in reified
    }
    assert reified_arcs == navigable
    assert all(written.one(arc, "prov:wasDerivedFrom") == "nr_a1_b0" for arc in reified)


def test_an_omitted_pair_is_connected_but_of_unknown_navigability():
    written = graph("a:1 b:1 c:1", "a.1=b.0 a.1=c.0")
    assert written.all("b_port_0", "topo:connectedWith") == {"a_port_1", "c_port_0"}
    assert written.all("b_port_0", "topo:navigableTo") == {"a_port_0"}
    assert not written.pairs("topo:nonNavigableTo")
    assert written.codes == ["navigability-unknown"]


def test_a_junction_with_all_pairs_navigable_is_kept_and_mentioned():
    written = graph("a:1 b:1 c:1", "a.1=b.0 a.1=c.0 b.0=c.0")
    assert len(written.pairs("topo:navigableTo")) == 6
    assert written.codes == ["junction-all-navigable"]


def test_contradictory_relations_give_neither_arc():
    written = graph("a:1 b:1", "a.1=b.0 b.0|a.1")
    assert not written.pairs("topo:navigableTo") | written.pairs("topo:nonNavigableTo")
    assert written.all("a_port_1", "topo:connectedWith") == {"b_port_0"}
    assert written.codes == ["contradictory-relations"]


def test_a_relation_stated_twice_gives_one_navigability_with_two_sources():
    written = graph("a:1 b:1", "a.1>b.0 b.0<a.1")
    [navigability] = written.of_type("topo:Navigability")
    assert written.all(navigability, "prov:wasDerivedFrom") == {"nr_a1_b0", "nr_b0_a1"}
    assert written.codes == []


@pytest.mark.parametrize("unusable", ["a.1=a.1", "a=b.0", "a.2=b.0"])
def test_an_unusable_relation_connects_nothing(unusable):
    written = graph("a:1 b:1", unusable)
    assert not written.pairs("topo:connectedWith")
    assert written.codes == ["unusable-relation"]


def test_length_zero_is_a_boundary_element():
    written = graph("a:5 border:0 b:5", "a.1=border.0 border.1=b.0")
    assert written.lengths() == {"a": 5, "border": 0, "b": 5}
    assert written.types("border") == {"topo:LinearElement", "topo:BoundaryElement"}


def test_topology_has_the_length_of_the_element_entered():
    topology = convert(railml("a:10 b:20 c", TURNOUT)).topology
    assert len(topology) == 6
    assert set(topology.edges(data="length")) == {
        ("a_port_1", "b_port_1", 20),
        ("a_port_1", "c_port_1", None),
        ("b_port_0", "a_port_0", 10),
        ("c_port_0", "a_port_0", 10),
    }


def test_a_junction_beyond_the_limit_is_refused():
    spokes = [f"e{i}" for i in range(257)]
    relations = [relation("e0", 0, "=", spoke, 0, f"r{spoke}") for spoke in spokes[1:]]
    with pytest.raises(railml2srsm.InputError, match=r"257 ports .* limit of 256"):
        convert(railml(" ".join(spokes), relations))
