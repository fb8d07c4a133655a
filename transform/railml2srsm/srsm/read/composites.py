"""Reads the composites of a graph: the meso and macro elements that are made of other elements.

Their ports, connections and arcs are taken as the graph states them. Unlike those of a railML
file, they are not derived from the parts.
"""

import networkx as nx
from msgspec.structs import replace

from railml2srsm.errors import unreadable
from railml2srsm.io import limits
from railml2srsm.model.elements import Element
from railml2srsm.srsm.read.context import ReadContext
from railml2srsm.srsm.read.topology import TopologyReader
from railml2srsm.topology.layout import Port
from railml2srsm.topology.levels import Composite, Levels, extents_of
from railml2srsm.topology.parts import JoinedLayout


def read_levels(
    context: ReadContext,
    topology: TopologyReader,
    joined_layout: JoinedLayout,
    original_elements: dict[str, Element],
) -> Levels:
    """Return the composites, and the links between their ports.

    This also changes `original_elements`. Its composites lose their faulty parts, and the
    stand-ins are removed, because the railML file did not have them.
    """
    composites = _composites_without_faulty_parts(context, topology, original_elements)
    extents = extents_of(topology.elements | original_elements | composites)
    port_terms = {port: subject for subject, port in topology.ports.items()}
    stand_ins = {context.names[subject] for subject in context.of_type("rx:StandIn")}

    def linked_ports(port: Port, property_name: str) -> list[Port]:
        values = context.graph.objects(port_terms[port], property_name)
        return sorted(topology.ports[value] for value in values if value in topology.ports)

    def linked_composite_ports(port: Port, property_name: str) -> list[Port]:
        linked = linked_ports(port, property_name)
        return [neighbour for neighbour in linked if neighbour.element in composites]

    levels = Levels(composites={}, connections={}, arcs={})
    for name, element in composites.items():
        surface = []
        for number in range(element.port_count):
            port = Port(name, number)
            ports_below = linked_ports(port, "rx:coincidesWith")
            surface.append(joined_layout.port_before(ports_below[0]) if ports_below else port)
            levels.connections[port] = linked_composite_ports(port, "topo:connectedWith")
            levels.arcs[port] = linked_composite_ports(port, "topo:navigableTo")
        extent = frozenset(
            original
            for member in extents.get(name, ())
            for original in joined_layout.original_names(member)
        )
        levels.composites[name] = Composite(
            element, extent, tuple(surface), is_stand_in=name in stand_ins, is_stored=True
        )
        if name in stand_ins:
            del original_elements[name]
        else:
            original_elements[name] = element
    return levels


def _composites_without_faulty_parts(
    context: ReadContext, topology: TopologyReader, original_elements: dict[str, Element]
) -> dict[str, Element]:
    """Return the composites. A part is faulty if it is not an element, or contains its owner."""
    composites = {name: element for name, element in topology.elements.items() if element.parts}
    nesting: nx.DiGraph[str] = nx.DiGraph()
    for name, element in composites.items():
        nesting.add_edges_from((name, part) for part in element.parts if part in composites)
    # Composites that contain each other are in one component. Any other is alone in its own.
    component_of = {
        name: component
        for component in nx.strongly_connected_components(nesting)
        for name in component
    }
    for name, element in composites.items():
        containing_it = component_of.get(name, set())
        sound_parts = []
        for part in element.parts:
            is_element = part in topology.elements or part in original_elements
            if is_element and part not in containing_it:
                sound_parts.append(part)
        if faulty_parts := set(element.parts).difference(sound_parts):
            context.report_fault(topology.subjects[name], "A part is no element, or contains it.")
            nesting.remove_edges_from((name, part) for part in faulty_parts)
        composites[name] = replace(element, parts=tuple(sound_parts))
    if nx.dag_longest_path_length(nesting) >= limits.COMPOSITE_DEPTH:
        cause = f"composites are nested deeper than the limit of {limits.COMPOSITE_DEPTH}"
        raise unreadable(context.graph.label, cause)
    return composites
