"""The micro level as networkx graphs for users, under the names that the output has."""

import networkx as nx

from railml2srsm.topology.railway import Railway


def port_graph(railway: Railway) -> "nx.DiGraph[str]":
    """Return the ports, and arcs with the length of the element entered."""
    graph: nx.DiGraph[str] = nx.DiGraph()
    layout, names = railway.layout, railway.port_names
    ports = [port for element in railway.micro_elements() for port in layout.ports(element.name)]
    graph.add_nodes_from((names[port], {"element": port.element}) for port in ports)
    graph.add_edges_from(
        (names[port], names[target], {"length": layout.elements[target.element].length})
        for port in ports
        for target in layout.successors(port)
    )
    return graph


def track_graph(railway: Railway) -> "nx.MultiGraph[str]":
    """Return junctions and ends, each named after its first port, and elements as edges."""
    graph: nx.MultiGraph[str] = nx.MultiGraph()
    layout, names = railway.layout, railway.port_names
    for element in (element for element in railway.micro_elements() if element.linear):
        first, last = ports = layout.ports(element.name)
        ends = [[names[other] for other in layout.junction(port)] for port in ports]
        graph.add_nodes_from((end[0], {"ports": tuple(end)}) for end in ends)
        facts = {"length": element.length, "port0": names[first], "port1": names[last]}
        graph.add_edge(
            ends[0][0], ends[1][0], element.name, **facts, ports=(names[first], names[last])
        )
    return graph
