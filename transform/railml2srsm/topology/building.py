"""From a description to a railway."""

import dataclasses

from railml2srsm.findings import Findings
from railml2srsm.io import limits
from railml2srsm.model.elements import Level
from railml2srsm.model.resolved import Resolved
from railml2srsm.options import Join
from railml2srsm.topology.devices import check_hands, fit_devices
from railml2srsm.topology.joining import Joining, join
from railml2srsm.topology.junctions import build_layout
from railml2srsm.topology.layout import Layout, Port
from railml2srsm.topology.levels import Extents, Levels, derive_levels, extents_of, on_parts
from railml2srsm.topology.lines import aligned, joined_lines, lines_by_frame, on_earth
from railml2srsm.topology.paths import arrange
from railml2srsm.topology.railway import Railway
from railml2srsm.topology.relocation import relocate
from railml2srsm.topology.reorienting import reorient


def build_railway(network: Resolved, mode: Join, findings: Findings) -> Railway:
    """Connect, derive the levels, join, and move every location. They move in place."""
    network = dataclasses.replace(network, names=network.names.fork())
    layout, relations = build_layout(network, findings)
    extents = extents_of(network.elements)
    if mode == "none":
        joining = Joining(layout, {}, {})
    else:
        within = membership(extents) if mode == "within" else None
        joining = join(layout, network.names, composites=within, totals=network.totals)
    _report_lengths(layout, joining, findings)
    levels = derive_levels(network, layout, extents, findings)
    locations = network.locations
    _guard_spreading(network, extents)
    for name, location in locations.items():
        if location.kind != "spot":
            covered = on_parts(location, extents, network.elements)
            locations[name] = arrange(covered, layout, findings)
    entities = reorient(network.entities, locations, joining.parts, findings)
    for name, location in locations.items():
        locations[name] = moved = relocate(location, joining)
        if location.pieces and not moved.pieces:
            message = "Where the joints of its elements lie is not known; position left out."
            findings.add("position-missing", message, name)
    geometries = network.geometries | joined_lines(joining.parts, network.geometries)
    devices = fit_devices(network, relations, joining, locations, findings)
    micro = {name: None for name, e in joining.layout.elements.items() if e.level == Level.MICRO}
    lines = on_earth(lines_by_frame(micro, entities, locations, geometries, earth=True))
    check_hands(devices, aligned(lines, joining.layout), joining.layout, findings)
    return Railway(
        header=network.header,
        names=network.names,
        originals=network.elements,
        relations=network.relations,
        joining=joining,
        levels=levels,
        devices=devices,
        port_names=_name_ports(network, joining.layout, levels),
        entities=entities,
        locations=locations,
        systems=network.systems,
        mileage=network.mileage,
        geometries=geometries,
    )


def _guard_spreading(network: Resolved, extents: Extents) -> None:
    pieces, elements = 0, len(network.elements)
    for name, location in network.locations.items() if extents else ():
        if location.kind != "spot":
            pieces += sum(len(extents.get(piece.element, ())) for piece in location.pieces)
            limits.guard_spreading(
                pieces, elements, network.header.source, network.names.lines.get(name)
            )


def _report_lengths(layout: Layout, joining: Joining, findings: Findings) -> None:
    for name, element in layout.elements.items():
        if element.length is not None or element.level != Level.MICRO:
            continue
        if name in joining.parts:
            message = "Only the length of its track is known, so it was joined without its joints."
            findings.add("length-derived", message, name)
        else:
            message = "No length is stated or can be derived, so the element is not joined."
            findings.add("length-unknown", message, name)


def membership(extents: Extents) -> dict[str, frozenset[str]]:
    """Return the composites that each element is in."""
    members: dict[str, set[str]] = {}
    for composite, extent in extents.items():
        for name in extent:
            members.setdefault(name, set()).add(composite)
    return {name: frozenset(composites) for name, composites in members.items()}


def _name_ports(network: Resolved, layout: Layout, levels: Levels) -> dict[Port, str]:
    counts = {name: element.ports for name, element in layout.elements.items()}
    counts |= {name: len(composite.surface) for name, composite in levels.composites.items()}
    return {
        Port(name, number): network.names.derive(name, f"port_{number:0{len(str(count - 1))}}")
        for name, count in counts.items()
        for number in range(count)
    }
