"""Connects the meso and macro levels of the sources, as those of an uncut railway are.

The rules are those of `topology/levels.py`. They are applied again only where the merge has changed
something, so that all else stays as its source has it:

1. A composite gets new ports if its parts have changed, or if another source's track meets it at a
   place where it had no port.
2. A port gets new connections and arcs if it belongs to such a composite, leads to one, or lies
   where the tracks of two sources meet.

A seam is in no composite, so the composites on its two sides meet directly. An arc leads on over a
source that lacks the level.
"""

from collections.abc import Collection, Iterable
from dataclasses import replace as replace_fields

from railml2srsm.model.elements import Level
from railml2srsm.topology.description import Description
from railml2srsm.topology.layout import SAME_PLACE_METRES, Layout, Port
from railml2srsm.topology.levels import (
    Composite,
    Levels,
    add_connections_and_arcs,
    derive_composite,
    surface_ports,
)
from railml2srsm.topology.parts import Part


def connect_levels(
    network: Description, meeting_ports: Collection[Port], reshaped: Collection[str]
) -> Description:
    """Return a network whose levels follow its layout again.

    `meeting_ports` are those at which the tracks of two sources meet, and `reshaped` are the
    composites whose parts have changed or that are gone.
    """
    if not network.levels.connections or not (meeting_ports or reshaped):
        return network
    layout = network.joined_layout.unjoined(network.original_elements)
    meeting = {network.joined_layout.port_before(port) for port in meeting_ports}
    meeting_elements = {port.element for port in meeting}
    extents = {name: composite.extent for name, composite in network.levels.composites.items()}

    composites = {}
    renewed = set(reshaped)
    for name, composite in network.levels.composites.items():
        if name not in reshaped:
            composite = _with_known_surface(composite, network, layout)
        is_met = not meeting_elements.isdisjoint(composite.extent)
        if name in reshaped or (is_met and _lacks_a_port(composite, layout)):
            renewed.add(name)
            derived = derive_composite(composite.element, composite.extent, layout, extents)
            composite = derived._replace(is_stand_in=composite.is_stand_in)
        composites[name] = composite

    levels = _linked_levels(network.levels, composites, layout, meeting, renewed)
    return without_stale_names(replace_fields(network, levels=levels), renewed)


def with_known_surfaces(network: Description) -> Levels:
    """Return the levels with the ports below those of stored composites. A cut would hide them."""
    if not network.levels.composites:
        return network.levels
    layout = network.joined_layout.unjoined(network.original_elements)
    composites = {
        name: _with_known_surface(composite, network, layout)
        for name, composite in network.levels.composites.items()
    }
    return network.levels._replace(composites=composites)


def _with_known_surface(composite: Composite, network: Description, layout: Layout) -> Composite:
    """Find the ports below those of a stored composite, where joining has dissolved them.

    A graph shows such a port only by its spot.
    """
    name = composite.element.name
    surface = list(composite.surface)
    for number, port in enumerate(surface):
        if port.element != name:
            continue
        spot = network.topology_locations.get(_spot_name(network, port))
        for piece in spot.pieces if spot else ():
            for candidate in surface_ports(composite.extent, layout):
                whole = Part(candidate.element, 0.0, 1.0, is_reversed=False)
                part = network.parts.get(candidate.element, whole)
                if part.joined_element != piece.element:
                    continue
                at = part.to_joined(candidate.number)
                if network.layout.metres_apart(piece.element, at, piece.begin) <= SAME_PLACE_METRES:
                    surface[number] = candidate
    return composite._replace(surface=tuple(surface))


def _spot_name(network: Description, port: Port) -> str:
    return f"{network.port_names.get(port)}_spot"


def _lacks_a_port(composite: Composite, layout: Layout) -> bool:
    return len(surface_ports(composite.extent, layout)) > len(composite.surface)


def _linked_levels(
    stated: Levels,
    composites: dict[str, Composite],
    layout: Layout,
    meeting: set[Port],
    renewed: set[str],
) -> Levels:
    """Return the connections and arcs of all ports, by rule 2, with the composites."""
    derived = Levels({}, {}, {})
    for level in (Level.MESO, Level.MACRO):
        of_level = [entry for entry in composites.values() if entry.element.level == level]
        add_connections_and_arcs(of_level, layout, derived)

    def is_affected(port: Port) -> bool:
        if port.element in renewed or composites[port.element].surface[port.number] in meeting:
            return True
        return any(target.element in renewed for target in stated.connections[port])

    levels = Levels(composites, {}, {})
    for port in derived.connections:
        origin = derived if is_affected(port) else stated
        levels.connections[port] = origin.connections[port]
        levels.arcs[port] = origin.arcs[port]
    return levels


def without_stale_names(network: Description, renewed: Iterable[str]) -> Description:
    """Free the names of the ports and locations of some composites, which are derived anew."""
    renewed = set(renewed)
    if not renewed:
        return network
    stale_ports = {port for port in network.port_names if port.element in renewed}
    stale = {network.port_names[port] for port in stale_ports}
    stale |= {_spot_name(network, port) for port in stale_ports}
    stale |= {f"{name}{separator}extent" for name in renewed for separator in "_#"}
    return replace_fields(
        network,
        names=network.names.without(stale),
        port_names={
            port: name for port, name in network.port_names.items() if port not in stale_ports
        },
        topology_locations={
            name: location
            for name, location in network.topology_locations.items()
            if name not in stale
        },
    )
