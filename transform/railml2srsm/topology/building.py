"""From a description to a railway."""

import dataclasses

from railml2srsm.findings import Findings
from railml2srsm.model.description import Description
from railml2srsm.options import Join
from railml2srsm.topology.devices import fit_devices
from railml2srsm.topology.joining import Joining, join
from railml2srsm.topology.junctions import build_layout
from railml2srsm.topology.layout import Layout, Port
from railml2srsm.topology.levels import Extents, Levels, derive_levels, extents_of, on_parts
from railml2srsm.topology.lines import joined_lines
from railml2srsm.topology.paths import arrange
from railml2srsm.topology.railway import Railway
from railml2srsm.topology.relocation import relocate, reorient


def build_railway(network: Description, mode: Join, findings: Findings) -> Railway:
    """Connect, derive the levels, join, and move every location."""
    network = dataclasses.replace(network, names=network.names.fork())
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
            covered = on_parts(location, extents, network.elements)
            locations[name] = arrange(covered, layout, findings)
    entities = [
        reorient(entity, locations, joining.parts, findings) if entity.locations else entity
        for entity in network.entities
    ]
    for name, location in locations.items():
        locations[name] = relocate(location, joining)
    geometries = network.geometries | joined_lines(joining.parts, network.geometries)
    return Railway(
        header=network.header,
        names=network.names,
        originals=network.elements,
        relations=network.relations,
        joining=joining,
        levels=levels,
        devices=fit_devices(network, relations, joining, findings),
        port_names=_name_ports(network, joining.layout, levels),
        entities=entities,
        locations=locations,
        systems=network.systems,
        mileage=network.mileage,
        geometries=geometries,
    )


def _membership(extents: Extents) -> dict[str, frozenset[str]]:
    members: dict[str, set[str]] = {}
    for composite, extent in extents.items():
        for name in extent:
            members.setdefault(name, set()).add(composite)
    return {name: frozenset(composites) for name, composites in members.items()}


def _name_ports(network: Description, layout: Layout, levels: Levels) -> dict[Port, str]:
    counts = {name: element.ports for name, element in layout.elements.items()}
    counts |= {name: len(composite.surface) for name, composite in levels.composites.items()}
    return {
        Port(name, number): network.names.derive(name, f"port_{number:0{len(str(count - 1))}}")
        for name, count in counts.items()
        for number in range(count)
    }
