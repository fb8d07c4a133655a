"""Derives the meso and macro levels from the layout below them, before anything is joined."""

from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from math import fsum
from typing import NamedTuple

import networkx as nx
from msgspec.structs import replace

from railml2srsm.findings import FindingLog
from railml2srsm.model.elements import Element, Level
from railml2srsm.model.locations import Bounds, Location
from railml2srsm.model.resolved_file import ResolvedFile
from railml2srsm.topology.layout import Layout, Port, length_as_cost
from railml2srsm.topology.traversal import reachable

Extents = dict[str, frozenset[str]]
"""For each composite, the elements without parts that it is made of."""


class Composite(NamedTuple):
    """A composite, or the stand-in for an element that is in none."""

    element: Element
    extent: frozenset[str]
    surface: tuple[Port, ...]
    """For each of its ports, the port below on which it stands."""
    is_stand_in: bool = False
    is_stored: bool = False
    """If so, the places of its extent and its ports are landmarks, and need not be derived."""


class Levels(NamedTuple):
    """The composites of all levels, and the links between their ports."""

    composites: dict[str, Composite]
    connections: dict[Port, list[Port]]
    arcs: dict[Port, list[Port]]


def extents_of(elements: dict[str, Element]) -> Extents:
    """Return what each composite covers."""
    extents: Extents = {}

    def extent(name: str) -> frozenset[str]:
        parts = elements[name].parts
        if parts and name not in extents:
            extents[name] = frozenset().union(*map(extent, parts))
        return extents[name] if parts else frozenset([name])

    return {name: extent(name) for name in sorted(elements) if elements[name].parts}


def derive_levels(
    network: ResolvedFile, layout: Layout, extents: Extents, findings: FindingLog
) -> Levels:
    """Give every composite its ports and arcs.

    1. Its ports stand on its surface ports: those connected to something outside it, or to nothing.
    2. An element that no composite of a level covers gets a stand-in there.
    3. One port is navigable to another of its level exactly when the layout leads there over no
       other surface port of that level. So every level has the same reachability.
    """
    levels = Levels({}, {}, {})
    for level in (Level.MESO, Level.MACRO):
        own = {name: e for name, e in extents.items() if network.elements[name].level == level}
        composites = [
            _composite(network.elements[n], extent, layout, extents) for n, extent in own.items()
        ]
        covered = _coverage(own, network, findings)
        below = {layout.elements[name].level for name in covered} - {level}
        for name, element in layout.elements.items():
            if name not in covered and element.level in below:
                stand_in = Element(
                    network.names.derive(name, str(level)), None, level, (name,), False
                )
                composite = _composite(stand_in, frozenset([name]), layout, extents)
                composites.append(composite._replace(is_stand_in=True))
                message = f"It is in no {level} composite, so {stand_in.name!r} stands in for it."
                findings.add("stand-in", message, name)
        levels.composites.update((composite.element.name, composite) for composite in composites)
        _link(composites, layout, levels)
    return levels


def _coverage(extents: Extents, network: ResolvedFile, findings: FindingLog) -> set[str]:
    """Return what the composites of one level cover, and report those that overlap."""
    owners: dict[str, str] = {}
    for name in sorted(extents, key=lambda name: (-len(extents[name]), name)):
        shared = [member for member in sorted(extents[name]) if member in owners]
        if shared and not _contains(owners[shared[0]], name, network):
            message = f"It shares {shared[0]!r} with {owners[shared[0]]!r}, on the same level."
            findings.add("composite-overlap", message, name)
        owners.update(dict.fromkeys(extents[name], name))
    return set(owners)


def _contains(a: str, b: str, network: ResolvedFile) -> bool:
    return b in network.elements[a].parts or a in network.elements[b].parts


def _composite(
    element: Element, extent: frozenset[str], layout: Layout, extents: Extents
) -> Composite:
    surface = [
        port
        for name in sorted(extent)
        for port in layout.ports(name)
        if port not in layout.junctions
        or any(other.element not in extent for other in layout.junctions[port])
    ]
    length = element.length
    if len(surface) == 2:
        surface, route = _oriented(surface, extent, layout)
        length = route if length is None else length
        first = element.order[0] if element.order[1:] else ""
        inside = [port.element in extents.get(first, (first,)) for port in surface]
        if inside == [False, True]:
            surface.reverse()
    return Composite(replace(element, length=length), extent, tuple(surface))


def _oriented(
    surface: list[Port], extent: frozenset[str], layout: Layout
) -> tuple[list[Port], float | None]:
    """Order two surface ports as most of the way between them runs, and measure that way."""
    surface = sorted(surface, key=lambda port: (port.number, port.element))
    if any(not layout.elements[name].linear for name in extent):
        return surface, None
    if len(extent) == 1:
        return surface, layout.elements[surface[0].element].length
    inside: nx.DiGraph[Port] = nx.DiGraph()
    inside.add_nodes_from(port for name in sorted(extent) for port in layout.ports(name))
    inside.add_weighted_edges_from(
        (port, target, length_as_cost(layout.elements[target.element]))
        for port in list(inside)
        for target in layout.successors(port)
        if target.element in extent
    )
    ways = []
    for enter, leave in (surface, surface[::-1]):
        with suppress(nx.NetworkXNoPath):
            exits = nx.bidirectional_dijkstra(inside, enter.opposite, leave)[1]
            cost = fsum(length_as_cost(layout.elements[p.element]) for p in exits)
            ways.append((cost, enter, exits))
    if not ways:
        return surface, None
    _, enter, exits = min(ways)
    lengths = [layout.elements[port.element].length for port in exits]
    balance = fsum((2 * p.number - 1) * (n or 1) for p, n in zip(exits, lengths, strict=True))
    if round(balance, 6) and (balance > 0) != (enter == surface[0]):
        surface.reverse()
    return surface, None if None in lengths else round(fsum(n or 0 for n in lengths), 9)


def _link(composites: list[Composite], layout: Layout, levels: Levels) -> None:
    standing: dict[Port, list[Port]] = {}
    for composite in composites:
        for number, below in enumerate(composite.surface):
            standing.setdefault(below, []).append(Port(composite.element.name, number))
    successors = cache(layout.successors)

    def onward(port: Port) -> list[Port]:
        return [] if port in standing else successors(port)

    for below, ports in standing.items():
        targets = reachable(successors(below), onward)
        arcs = sorted(port for target in targets for port in standing.get(target, ()))
        meeting = sorted(p for other in layout.neighbours(below) for p in standing.get(other, ()))
        for port in ports:
            levels.arcs[port], levels.connections[port] = arcs, meeting


def expand_composites(
    location: Location, extents: Extents, elements: Mapping[str, Element]
) -> Location:
    """Replace each piece that stands for a composite with the elements that it covers."""
    if all(p.bounds != Bounds.EXTENT for p in location.pieces):
        return location
    pieces, on = [], set(location.elements_without_position)
    for piece in location.pieces:
        for name in sorted(extents.get(piece.element, [piece.element])):
            if elements[name].linear:
                pieces.append(replace(piece, element=name))
            else:
                on.add(name)
    return replace(
        location, pieces=tuple(dict.fromkeys(pieces)), elements_without_position=tuple(sorted(on))
    )
