"""The search that all walks along the track share gives the distances that networkx does."""

from random import Random

import networkx as nx
import pytest

from railml2srsm.topology.traversal import nearest_first, reachable


@pytest.mark.parametrize("seed", range(5))
def test_each_state_comes_once_and_the_nearest_first(seed):
    graph = nx.gnm_random_graph(30, 60, seed=seed, directed=True)
    random = Random(seed)
    nx.set_edge_attributes(graph, {edge: random.randrange(5) for edge in graph.edges}, "weight")

    def steps(node):
        return [(edge["weight"], neighbour) for neighbour, edge in graph.adj[node].items()]

    walked = list(nearest_first([(0, 0), (0, 1)], steps))
    distances = nx.multi_source_dijkstra_path_length(graph, {0, 1})
    assert sorted(walked) == sorted((distance, node) for node, distance in distances.items())
    assert [distance for distance, _ in walked] == sorted(distances.values())
    assert sorted(reachable([0], graph.successors)) == sorted({0} | nx.descendants(graph, 0))
