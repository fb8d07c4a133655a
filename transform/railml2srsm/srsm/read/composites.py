"""Reads the composites of a graph as they are stated. Nothing is derived from their parts."""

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
    tracks: TopologyReader,
    joining: JoinedLayout,
    originals: dict[str, Element],
) -> Levels:
    """Return the composites. In `originals`, unusable parts and stand-ins are left out."""
    graph = context.graph
    composites = _with_usable_parts(context, tracks, originals)
    extents = extents_of(tracks.elements | originals | composites)
    terms = {port: subject for subject, port in tracks.ports.items()}
    stand_ins = {context.names[subject] for subject in context.of_type("rx:StandIn")}

    def linked(port: Port, name: str) -> list[Port]:
        values = graph.all(terms[port], name)
        return sorted(tracks.ports[value] for value in values if value in tracks.ports)

    def coarse(ports: list[Port]) -> list[Port]:
        return [port for port in ports if port.element in composites]

    levels = Levels({}, {}, {})
    for name, element in composites.items():
        surface = []
        for port in (Port(name, number) for number in range(element.ports)):
            below = linked(port, "rx:coincidesWith")
            surface.append(joining.port_before(below[0]) if below else port)
            levels.connections[port] = coarse(linked(port, "topo:connectedWith"))
            levels.arcs[port] = coarse(linked(port, "topo:navigableTo"))
        extent = frozenset(
            original
            for member in extents.get(name, ())
            for original in joining.original_names(member)
        )
        levels.composites[name] = Composite(
            element, extent, tuple(surface), is_stand_in=name in stand_ins, is_stored=True
        )
        if name in stand_ins:
            del originals[name]
        else:
            originals[name] = element
    return levels


def _with_usable_parts(
    context: ReadContext, tracks: TopologyReader, originals: dict[str, Element]
) -> dict[str, Element]:
    """Return the composites, without the parts that are no elements or that contain them."""
    composites = {name: element for name, element in tracks.elements.items() if element.parts}
    nesting = nx.DiGraph(
        [(name, part) for name, e in composites.items() for part in e.parts if part in composites]
    )
    cycle_of = {
        name: min(group) for group in nx.strongly_connected_components(nesting) for name in group
    }
    for name, element in composites.items():
        usable = [
            part
            for part in element.parts
            if part in tracks.elements or part in originals
            if cycle_of.get(part, "") != cycle_of.get(name)
        ]
        if len(usable) < len(element.parts):
            context.fault(tracks.subjects[name], "A part is no element, or contains it.")
            nesting.remove_edges_from((name, part) for part in set(element.parts) - set(usable))
        composites[name] = replace(element, parts=tuple(usable))
    if nx.dag_longest_path_length(nesting) >= limits.COMPOSITE_DEPTH:
        cause = f"composites are nested deeper than the limit of {limits.COMPOSITE_DEPTH}"
        raise unreadable(context.graph.label, cause)
    return composites
