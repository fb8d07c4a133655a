"""Finds the railML 2 connections that lead from a switch or crossing into another source.

`topology/connection_search.py` defines the terms, and has the rules of where trains can pass.

1. Partners (`railml2_connections.py`) are linked here if one is a branch, or a track end at
   which a junction has a branch. Two plain track ends are left to `seams.py`.
2. A plain track end that is not open any more has been connected by shared track, and is left so.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import permutations, product

from railml2srsm.findings import FindingLog
from railml2srsm.merging.course_views import views_of_courses
from railml2srsm.merging.junction_links import JunctionLinks, SettledFinding
from railml2srsm.merging.railml2_connections import Railml2Connections, as_end
from railml2srsm.model.elements import BranchRole, Device
from railml2srsm.model.locations import Piece
from railml2srsm.model.sources import SourceIndex
from railml2srsm.topology.connection_search import (
    Connection,
    ConnectionSearch,
    sorted_pair,
)
from railml2srsm.topology.junction_branches import (
    DeviceRoute,
    connected_branches,
    crossing_routes,
    turnout_routes,
)
from railml2srsm.topology.layout import Junction, Port, junctions_of
from railml2srsm.topology.railway import Railway


class LinkedConnections:
    """The connections of a merged railway, and the pairs of them that are still to be linked."""

    def __init__(self, railway: Railway, sources: SourceIndex) -> None:
        self._railway = railway
        self._layout = railway.layout
        self._sources = sources
        self._stated = Railml2Connections(railway, sources)
        self._places_with_branch = {
            connection.place
            for name, connection in self._stated.by_name.items()
            if connection.is_branch and name in self._stated.partners
        }
        self._new_pairs = [
            (a, b) for a, b in self._pairs_of_two_sources() if self._is_to_be_linked(a, b)
        ]

    def spots(self) -> list[Piece]:
        """Return the places at which the new links need a port."""
        return [
            self._stated.spots[connection.name] for pair in self._new_pairs for connection in pair
        ]

    def report_ambiguous(self, findings: FindingLog) -> None:
        """Report the branches for which several partners are on offer."""
        for branch in self._stated.ambiguous:
            message = (
                "Several sources have connections with its id or its partner's, at different"
                " places. So the branch was not connected. Give the connections ids of their own."
            )
            findings.add("border-ambiguous", message, branch.name)

    def add_to(self, links: JunctionLinks, findings: FindingLog) -> None:
        """Add what the new links amount to. The railway must have ports at their spots."""
        at_ports = {name: one for name, one in self._stated.by_name.items() if _is_at_port(one)}
        pairs = [(a, b) for a, b in self._new_pairs if _is_at_port(a) and _is_at_port(b)]
        if not pairs:
            return
        partners = {
            a: b for a, b in self._stated.partners.items() if a in at_ports and b in at_ports
        }
        search = ConnectionSearch(at_ports.values(), partners)
        meeting = [(Port(*a.port), Port(*b.port)) for a, b in pairs]
        links.meeting += meeting
        links.holder_ports |= {one.holder_name: Port(*one.port) for one in at_ports.values()}
        linked = [connection for pair in pairs for connection in pair]
        for connection in linked:
            for name in self._stated.copies[connection.name]:
                links.partners[name] = partners[connection.name]
                links.settled.append(SettledFinding("dangling-connection", name))

        names_at: dict[Port, list[str]] = defaultdict(list)
        for name in partners:
            names_at[Port(*at_ports[name].port)].append(name)
        met_before = [
            (port, other)
            for pair in meeting
            for port in pair
            for other in self._layout.junction(port)
        ]
        for junction in junctions_of(meeting + met_before):
            names = [name for port in junction for name in names_at[port]]
            self._add_passages(junction, names, search, links)
        self._add_devices(linked, search, links, findings)

    def _add_passages(
        self, junction: Junction, names: list[str], search: ConnectionSearch, links: JunctionLinks
    ) -> None:
        """Add the passages between those ports of a junction that did not meet before."""
        certain = search.passages(names, assume_passable=False)
        possible = search.passages(names, assume_passable=True)
        for leave, enter in permutations(junction, 2):
            pair = sorted_pair(as_end(leave), as_end(enter))
            is_known = pair in certain or pair not in possible
            if is_known and enter not in self._layout.junction(leave):
                links.passages[leave, enter] = pair in certain

    def _add_devices(
        self,
        linked: list[Connection],
        search: ConnectionSearch,
        links: JunctionLinks,
        findings: FindingLog,
    ) -> None:
        """Add the switches and crossings that stand where a connection was linked."""
        devices = self._railway.devices
        junctions = {one.holder_name for one in self._stated.by_name.values() if one.is_branch}
        branches = {
            name: connected_branches(name, search) for name in sorted(junctions & devices.keys())
        }
        nearby = {other.holder_name for one in linked for other in search.at_place(one.place)}
        renewed = sorted(nearby & branches.keys())
        from_toe = views_of_courses(branches, renewed, self._railway, self._sources, findings)
        for name in renewed:
            kind = devices[name].kind
            if kind == "turnout":
                routes = turnout_routes(branches[name], from_toe)
            else:
                routes = crossing_routes(branches[name])
            links.devices.append(Device(name, kind, _branches_of(routes, links)))

    def _pairs_of_two_sources(self) -> Iterator[tuple[Connection, Connection]]:
        """Yield each two partners of different sources once."""
        for name, partner in sorted(self._stated.partners.items()):
            if name < partner and self._sources.of(name) != self._sources.of(partner):
                yield self._stated.by_name[name], self._stated.by_name[partner]

    def _is_to_be_linked(self, a: Connection, b: Connection) -> bool:
        """Apply the two rules to two partners that may meet already."""
        plain_ends = [one for one in (a, b) if one.place not in self._places_with_branch]
        if len(plain_ends) == 2 or not all(map(self._is_at_open_port, plain_ends)):
            return False
        return not self._is_one_junction(a, b)

    def _is_at_open_port(self, connection: Connection) -> bool:
        return _is_at_port(connection) and Port(*connection.port) not in self._layout.junctions

    def _is_one_junction(self, a: Connection, b: Connection) -> bool:
        are_at_ports = _is_at_port(a) and _is_at_port(b)
        return are_at_ports and Port(*a.port) in self._layout.junction(Port(*b.port))


def _is_at_port(connection: Connection) -> bool:
    return bool(connection.before or connection.after)


def _branches_of(
    routes: Iterator[DeviceRoute], links: JunctionLinks
) -> tuple[tuple[BranchRole, str], ...]:
    """Return each two ports that a route links as a branch, with the last such route's role."""
    roles: dict[str, BranchRole] = {}
    for route in routes:
        for a, b in product(sorted(route.ports_a), sorted(route.ports_b)):
            if a != b:
                key = str(sorted_pair(a, b))
                links.branch_ports[key] = Port(*a), Port(*b)
                roles[key] = route.role
    return tuple((role, key) for key, role in roles.items())
