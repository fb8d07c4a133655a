"""The micro level as networkx graphs for users, under the names that the output has."""

import networkx as nx

from railml2srsm.topology.layout import Port
from railml2srsm.topology.railway import Railway


def port_graph(railway: Railway) -> "nx.DiGraph[str]":
    """Return the ports as nodes and the open arcs as edges, each as long as the element entered."""
    graph: nx.DiGraph[str] = nx.DiGraph()
    layout, names = railway.layout, railway.port_names
    ports = [port for element in railway.micro_elements() for port in layout.ports(element.name)]
    graph.add_nodes_from((names[port], {"element": port.element}) for port in ports)
    for port in ports:
        for target in layout.successors(port):
            length = layout.elements[target.element].length
            graph.add_edge(names[port], names[target], length=length)
    return graph


def track_graph(railway: Railway) -> "nx.MultiGraph[str]":
    """Return the junctions and ends as nodes, and the elements as edges.

    A node is named after the first of its ports.
    """
    graph: nx.MultiGraph[str] = nx.MultiGraph()
    layout, names = railway.layout, railway.port_names

    def add_junction(port: Port) -> str:
        port_names = tuple(names[member] for member in layout.junction(port))
        graph.add_node(port_names[0], ports=port_names)
        return port_names[0]

    for element in railway.micro_elements():
        if not element.linear:
            continue
        port_0, port_1 = layout.ports(element.name)
        graph.add_edge(
            add_junction(port_0),
            add_junction(port_1),
            element.name,
            length=element.length,
            port0=names[port_0],
            port1=names[port_1],
            ports=(names[port_0], names[port_1]),
        )
    return graph
