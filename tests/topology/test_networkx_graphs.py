"""The track graph that a network hands to users of networkx."""

import networkx as nx
import pytest

import railml2srsm
from tests.tracks import TURNOUT, convert, railml


def test_the_track_graph_has_junctions_and_ends_and_elements_between_them():
    graph = convert(railml("a:10 b:20 c:30 d", TURNOUT + " b.1=d.0 c.1=d.0 b.1|c.1")).track_graph
    assert isinstance(graph, nx.MultiGraph)
    assert dict(graph.degree) == {"a_port_0": 1, "a_port_1": 3, "b_port_1": 3, "d_port_1": 1}
    assert graph.nodes["a_port_1"]["ports"] == ("a_port_1", "b_port_0", "c_port_0")
    loop = graph["a_port_1"]["b_port_1"]
    assert {name: edge["length"] for name, edge in loop.items()} == {"b": 20, "c": 30}
    assert (
        loop["c"]["ports"] == (loop["c"]["port0"], loop["c"]["port1"]) == ("c_port_0", "c_port_1")
    )
    assert graph["b_port_1"]["d_port_1"]["d"]["length"] is None


def test_asking_and_changing_the_graph_leave_the_network_alone():
    network = convert(railml("a:10 b:20 c:30", TURNOUT))
    assert network.route("a", "c").length == 0
    assert len(network.track_graph) == 4
    network.track_graph.clear()
    assert network.route("a", "c").elements == ["a", "c"]


@pytest.mark.parametrize(("join", "edges"), [("all", 41), ("none", 51)])
def test_the_advanced_example_keeps_its_length_and_has_plain_joints_only_unjoined(
    corpus, join, edges
):
    graph = railml2srsm.convert(corpus / "advanced-example-3.2.xml", join=join).track_graph
    assert (graph.number_of_edges(), graph.size("length")) == (edges, 40_161)
    assert (2 in dict(graph.degree).values()) == (join == "none")
