"""Derives the meso and macro levels from the layout below them, before anything is joined.

A *composite* is an element with parts, such as a station. Its *extent* is the set of elements
without parts that it covers. Its *surface ports* are the ports of these that are connected to
something outside the extent, or to nothing. Each level is derived in the same way:

1. A composite gets one port on each of its surface ports. With exactly two, it also gets a
   direction and a length from the tracks between them.
2. An element that no composite of the level covers gets a *stand-in*: a composite of it alone.
3. One port is navigable to another of its level exactly when the layout leads there over no other
   surface port of that level. So every level has the same reachability.
"""

from collections.abc import Mapping
from functools import cache
from math import fsum
from typing import NamedTuple

import networkx as nx
from msgspec.structs import replace

from railml2srsm.findings import FindingLog
from railml2srsm.model.elements import Element, Level
from railml2srsm.model.locations import Bounds, Location
from railml2srsm.model.precision import NOISE_DIGITS
from railml2srsm.model.resolved_file import ResolvedFile
from railml2srsm.topology.layout import BALANCE_DIGITS, Layout, Port, length_as_cost
from railml2srsm.topology.traversal import reachable

Extents = dict[str, frozenset[str]]
"""For each composite, the elements without parts that it is made of."""


class Composite(NamedTuple):
    """A composite, or the stand-in for an element that is in none."""

    element: Element
    extent: frozenset[str]
    """The elements without parts that it covers."""
    surface: tuple[Port, ...]
    """For each of its ports, the port below on which it stands."""
    is_stand_in: bool = False
    is_stored: bool = False
    """Whether it comes from a stored graph. The locations of its extent and of its ports are then
    among the `topology_locations`, and need not be derived."""


class Levels(NamedTuple):
    """The composites of all levels, and the links between their ports."""

    composites: dict[str, Composite]
    connections: dict[Port, list[Port]]
    """For each port of a composite: the ports of its level that it meets."""
    arcs: dict[Port, list[Port]]
    """For each port of a composite: the ports of its level that it is navigable to."""


class _WayThroughComposite(NamedTuple):
    """A way from one surface port to the other. The cheaper of two sorts first."""

    cost: float
    entry: Port
    exits: list[Port]
    """The port by which it leaves each element that it runs over."""


def extents_of(elements: dict[str, Element]) -> Extents:
    """Return for each composite the elements without parts that it covers, at any depth."""
    extents: Extents = {}

    def extent_of(name: str) -> frozenset[str]:
        parts = elements[name].parts
        if not parts:
            return frozenset([name])
        if name not in extents:
            extents[name] = frozenset().union(*map(extent_of, parts))
        return extents[name]

    return {name: extent_of(name) for name in sorted(elements) if elements[name].parts}


def derive_levels(
    network: ResolvedFile, layout: Layout, extents: Extents, findings: FindingLog
) -> Levels:
    """Return the composites and stand-ins of both levels, with their ports and arcs."""
    levels = Levels(composites={}, connections={}, arcs={})
    for level in (Level.MESO, Level.MACRO):
        level_extents = {
            name: extent
            for name, extent in extents.items()
            if network.elements[name].level == level
        }
        composites = [
            derive_composite(network.elements[name], extent, layout, extents)
            for name, extent in level_extents.items()
        ]
        _report_overlaps(level_extents, network, findings)

        for name in _uncovered_elements(level, level_extents, layout):
            stand_in_name = network.names.derive(name, str(level))
            stand_in = Element(stand_in_name, level=level, parts=(name,), linear=False)
            composite = derive_composite(stand_in, frozenset([name]), layout, extents)
            composites.append(composite._replace(is_stand_in=True))
            message = f"It is in no {level} composite, so {stand_in_name!r} stands in for it."
            findings.add("stand-in", message, name)

        levels.composites.update((composite.element.name, composite) for composite in composites)
        add_connections_and_arcs(composites, layout, levels)
    return levels


def _report_overlaps(level_extents: Extents, network: ResolvedFile, findings: FindingLog) -> None:
    """Report composites of one level that share an element, unless one is a part of the other."""
    owners: dict[str, str] = {}
    largest_first = sorted(level_extents, key=lambda name: (-len(level_extents[name]), name))
    for name in largest_first:
        shared = [member for member in sorted(level_extents[name]) if member in owners]
        if shared:
            rival = owners[shared[0]]
            is_nested = (
                name in network.elements[rival].parts or rival in network.elements[name].parts
            )
            if not is_nested:
                message = f"It shares {shared[0]!r} with {rival!r}, on the same level."
                findings.add("composite-overlap", message, name)
        owners.update(dict.fromkeys(level_extents[name], name))


def _uncovered_elements(level: Level, level_extents: Extents, layout: Layout) -> list[str]:
    """Return the elements that need a stand-in on a level.

    Only the levels that its composites are made of count, so a level without any stays empty.
    """
    covered = frozenset().union(*level_extents.values())
    levels_below = {layout.elements[name].level for name in covered} - {level}
    return [
        name
        for name, element in layout.elements.items()
        if name not in covered and element.level in levels_below
    ]


def derive_composite(
    element: Element, extent: frozenset[str], layout: Layout, extents: Extents
) -> Composite:
    """Return a composite with its surface ports and, if it has just two, with its length."""
    surface = surface_ports(extent, layout)
    length = element.length
    if len(surface) == 2:
        surface, way_length = _orient_and_measure(surface, extent, layout)
        if length is None:
            length = way_length
        if _runs_against_stated_order(element, surface, extents):
            surface.reverse()
    return Composite(replace(element, length=length), extent, tuple(surface))


def surface_ports(extent: frozenset[str], layout: Layout) -> list[Port]:
    """Return the ports of an extent that meet something outside it, or nothing."""
    surface = []
    for name in sorted(extent):
        for port in layout.ports(name):
            junction = layout.junctions.get(port)
            if junction is None or any(member.element not in extent for member in junction):
                surface.append(port)
    return surface


def _runs_against_stated_order(element: Element, surface: list[Port], extents: Extents) -> bool:
    """Return whether, of two surface ports, only the second lies on the part that comes first."""
    if len(element.ordered_parts) < 2:
        return False
    first_part = element.ordered_parts[0]
    first_extent = extents.get(first_part, (first_part,))
    port_0, port_1 = surface
    return port_0.element not in first_extent and port_1.element in first_extent


def _orient_and_measure(
    surface: list[Port], extent: frozenset[str], layout: Layout
) -> tuple[list[Port], float | None]:
    """Order two surface ports as most of the shortest way between them runs, and measure it."""
    surface = sorted(surface, key=lambda port: (port.number, port.element))
    if any(not layout.elements[name].linear for name in extent):
        return surface, None
    if len(extent) == 1:
        return surface, layout.elements[surface[0].element].length
    way = _shortest_way_through(surface, extent, layout)
    if way is None:
        return surface, None

    balance = _metres_with_elements(way.exits, layout)
    if balance != 0:
        elements_run_with_way = balance > 0
        way_starts_at_first_port = way.entry == surface[0]
        if elements_run_with_way != way_starts_at_first_port:
            surface.reverse()

    lengths = [layout.elements[port.element].length for port in way.exits]
    if None in lengths:
        return surface, None
    return surface, round(fsum(length or 0 for length in lengths), NOISE_DIGITS)


def _shortest_way_through(
    surface: list[Port], extent: frozenset[str], layout: Layout
) -> _WayThroughComposite | None:
    """Return the shortest way between two surface ports, in whichever direction is open."""
    exit_graph: nx.DiGraph[Port] = nx.DiGraph()
    exit_graph.add_nodes_from(port for name in sorted(extent) for port in layout.ports(name))
    for port in list(exit_graph):
        for target in layout.successors(port):
            if target.element in extent:
                cost = length_as_cost(layout.elements[target.element])
                exit_graph.add_edge(port, target, weight=cost)

    ways = []
    for entry, last_exit in (surface, surface[::-1]):
        try:
            _, exits = nx.bidirectional_dijkstra(exit_graph, entry.opposite, last_exit)
        except nx.NetworkXNoPath:
            continue
        cost = fsum(length_as_cost(layout.elements[port.element]) for port in exits)
        ways.append(_WayThroughComposite(cost, entry, exits))
    return min(ways, default=None)


def _metres_with_elements(exits: list[Port], layout: Layout) -> float:
    """Return the metres of a way that run with their elements, less those that run against them.

    An element without a length, or of length 0, counts as one metre, so that it has a say too.
    """
    signed_metres = []
    for port in exits:
        metres = layout.elements[port.element].length or 1
        signed_metres.append(metres if port.number == 1 else -metres)
    return round(fsum(signed_metres), BALANCE_DIGITS)


def add_connections_and_arcs(composites: list[Composite], layout: Layout, levels: Levels) -> None:
    """Enter in `levels` how the ports of the composites of one level are linked."""
    ports_above: dict[Port, list[Port]] = {}
    for composite in composites:
        for number, surface_port in enumerate(composite.surface):
            ports_above.setdefault(surface_port, []).append(Port(composite.element.name, number))
    successors = cache(layout.successors)

    def successors_inside(port: Port) -> list[Port]:
        """A search goes no further than the first surface port that it reaches."""
        return [] if port in ports_above else successors(port)

    def composite_ports_on(ports: list[Port]) -> list[Port]:
        return sorted(above for port in ports for above in ports_above.get(port, ()))

    for surface_port, composite_ports in ports_above.items():
        arcs = composite_ports_on(reachable(successors(surface_port), successors_inside))
        connections = composite_ports_on(layout.neighbours(surface_port))
        for port in composite_ports:
            levels.arcs[port] = arcs
            levels.connections[port] = connections


def expand_composites(
    location: Location, extents: Extents, elements: Mapping[str, Element]
) -> Location:
    """Replace each piece that stands for a composite with the elements that it covers.

    An element that is not linear can carry no piece, so the location names it without a position.
    """
    if all(piece.bounds != Bounds.EXTENT for piece in location.pieces):
        return location
    pieces = []
    without_position = set(location.elements_without_position)
    for piece in location.pieces:
        for name in sorted(extents.get(piece.element, [piece.element])):
            if elements[name].linear:
                pieces.append(replace(piece, element=name))
            else:
                without_position.add(name)
    return replace(
        location,
        pieces=tuple(dict.fromkeys(pieces)),
        elements_without_position=tuple(sorted(without_position)),
    )
