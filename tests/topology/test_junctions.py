import pytest

import railml2srsm
from tests.graphs import graph
from tests.tracks import TURNOUT, convert, railml, relation

NONE = {"join": "none"}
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
    g = graph("a:1 b:1", f"a.1{sign}b.0", options=NONE)
    assert g.pairs("topo:navigableTo") == navigable
    assert g.pairs("topo:nonNavigableTo") == not_navigable
    assert g.pairs("topo:connectedWith") == {("a_port_1", "b_port_0"), ("b_port_0", "a_port_1")}
    assert g.codes == ["navigability-unknown"] * (sign == "?")
    reified = g.of_type("topo:Navigability")
    assert {(g.one(n, "topo:fromPort"), g.one(n, "topo:toPort")) for n in reified} == navigable
    assert all(g.one(n, "prov:wasDerivedFrom") == "nr_a1_b0" for n in reified)


def test_an_omitted_pair_is_connected_but_of_unknown_navigability():
    g = graph("a:1 b:1 c:1", "a.1=b.0 a.1=c.0")
    assert g.all("b_port_0", "topo:connectedWith") == {"a_port_1", "c_port_0"}
    assert g.all("b_port_0", "topo:navigableTo") == {"a_port_0"}
    assert not g.pairs("topo:nonNavigableTo")
    assert g.codes == ["navigability-unknown"]


def test_a_junction_with_all_pairs_navigable_is_kept_and_mentioned():
    g = graph("a:1 b:1 c:1", "a.1=b.0 a.1=c.0 b.0=c.0")
    assert len(g.pairs("topo:navigableTo")) == 6
    assert g.codes == ["junction-all-navigable"]


def test_contradictory_relations_give_neither_arc():
    g = graph("a:1 b:1", "a.1=b.0 b.0|a.1")
    assert not g.pairs("topo:navigableTo") | g.pairs("topo:nonNavigableTo")
    assert g.all("a_port_1", "topo:connectedWith") == {"b_port_0"}
    assert g.codes == ["contradictory-relations"]


def test_a_relation_stated_twice_gives_one_navigability_with_two_sources():
    g = graph("a:1 b:1", "a.1>b.0 b.0<a.1")
    [navigability] = g.of_type("topo:Navigability")
    assert g.all(navigability, "prov:wasDerivedFrom") == {"nr_a1_b0", "nr_b0_a1"}
    assert g.codes == []


@pytest.mark.parametrize("bad", ["a.1=a.1", "a=b.0", "a.2=b.0"])
def test_an_unusable_relation_connects_nothing(bad):
    g = graph("a:1 b:1", bad)
    assert not g.pairs("topo:connectedWith")
    assert g.codes == ["unusable-relation"]


def test_length_zero_is_a_boundary_element():
    g = graph("a:5 border:0 b:5", "a.1=border.0 border.1=b.0")
    assert g.lengths() == {"a": 5, "border": 0, "b": 5}
    assert g.types("border") == {"topo:LinearElement", "topo:BoundaryElement"}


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
