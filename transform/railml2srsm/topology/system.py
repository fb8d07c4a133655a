"""The finished model: a network with its layout joined and everything moved along."""

import dataclasses

import networkx as nx
from msgspec.structs import replace

from railml2srsm.findings import Findings
from railml2srsm.model.locations import Bounds, Location, Piece
from railml2srsm.model.network import Element, Level, Network
from railml2srsm.options import Join
from railml2srsm.topology.devices import Fitted, fit_devices
from railml2srsm.topology.joining import Joining, Part, join
from railml2srsm.topology.junctions import build_layout
from railml2srsm.topology.layout import Layout, Port
from railml2srsm.topology.levels import Extents, Levels, derive_levels, extents_of
from railml2srsm.topology.lines import joined_lines
from railml2srsm.topology.paths import arrange
from railml2srsm.topology.relocation import relocate, reorient


@dataclasses.dataclass(frozen=True, slots=True)
class RailSystem:
    """What is written, drawn and asked."""

    network: Network
    """Its elements are those of the file; its locations and lines lie on the joined ones."""
    joining: Joining
    levels: Levels
    devices: dict[str, Fitted]
    port_names: dict[Port, str]

    @property
    def layout(self) -> Layout:
        """The joined layout."""
        return self.joining.layout

    @property
    def parts(self) -> dict[str, Part]:
        """The elements that were joined."""
        return self.joining.parts

    def micro_elements(self) -> list[Element]:
        """Return the micro elements after joining."""
        return [e for e in self.layout.elements.values() if e.level == Level.MICRO]

    def extent(self, name: str) -> Location:
        """Return where a composite, or an element of the file, lies on the joined elements."""
        composite = self.levels.composites.get(name)
        whole = Piece(name, 0.0, 1.0, bounds=Bounds.EXTENT)
        extents = {name: composite.extent} if composite else {}
        area = _on_parts(Location(name, "area", (whole,)), extents, self.network.elements)
        return relocate(area, self.joining)

    def digraph(self) -> "nx.DiGraph[str]":
        """Return the micro level as ports, and arcs with the length of the element entered."""
        graph: nx.DiGraph[str] = nx.DiGraph()
        layout, names = self.layout, self.port_names
        ports = [port for element in self.micro_elements() for port in layout.ports(element.name)]
        graph.add_nodes_from((names[port], {"element": port.element}) for port in ports)
        graph.add_edges_from(
            (names[port], names[target], {"length": layout.elements[target.element].length})
            for port in ports
            for target in layout.successors(port)
        )
        return graph


def build_system(network: Network, mode: Join, findings: Findings) -> RailSystem:
    """Connect, derive the levels, join, and move every location."""
    layout, relations = build_layout(network, findings)
    extents = extents_of(network.elements)
    if mode == "none":
        joining = Joining(layout, {}, {})
    else:
        within = _membership(extents) if mode == "within" else None
        joining = join(layout, network.names, composites=within)
    levels = derive_levels(network, layout, extents, findings)
    locations = dict(network.locations)
    for name, location in locations.items():
        if location.kind != "spot":
            on_parts = _on_parts(location, extents, network.elements)
            locations[name] = arrange(on_parts, layout, findings)
    entities = [
        reorient(entity, locations, joining.parts, findings) if entity.locations else entity
        for entity in network.entities
    ]
    for name, location in locations.items():
        locations[name] = relocate(location, joining)
    geometries = network.geometries | joined_lines(joining.parts, network.geometries)
    return RailSystem(
        dataclasses.replace(network, entities=entities, locations=locations, geometries=geometries),
        joining,
        levels,
        fit_devices(network, relations, joining, findings),
        _name_ports(network, joining.layout, levels),
    )


def _membership(extents: Extents) -> dict[str, frozenset[str]]:
    members: dict[str, set[str]] = {}
    for composite, extent in extents.items():
        for name in extent:
            members.setdefault(name, set()).add(composite)
    return {name: frozenset(composites) for name, composites in members.items()}


def _on_parts(location: Location, extents: Extents, elements: dict[str, Element]) -> Location:
    """Replace each piece that stands for a composite with the elements that it covers."""
    if all(p.bounds != Bounds.EXTENT for p in location.pieces):
        return location
    pieces, on = [], set(location.on)
    for piece in location.pieces:
        for name in sorted(extents.get(piece.element, [piece.element])):
            if elements[name].linear:
                pieces.append(replace(piece, element=name))
            else:
                on.add(name)
    return replace(location, pieces=tuple(dict.fromkeys(pieces)), on=tuple(sorted(on)))


def _name_ports(network: Network, layout: Layout, levels: Levels) -> dict[Port, str]:
    counts = {name: layout.nodes.get(name, 2) for name in layout.elements}
    counts |= {name: len(composite.surface) for name, composite in levels.composites.items()}
    return {
        Port(name, number): network.names.derive(name, f"port_{number:0{len(str(count - 1))}}")
        for name, count in counts.items()
        for number in range(count)
    }
