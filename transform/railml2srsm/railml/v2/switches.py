"""Turns railML 2's switches and crossings into devices, whose routes each have a role.

`topology/junction_branches.py` has the routes. `course.py` says how the side that the file states
for a branch is read.
"""

from collections.abc import Iterable
from itertools import chain, product

from railml2srsm.model.elements import BranchRole, Device, DeviceKind
from railml2srsm.model.geometry import Geometries
from railml2srsm.model.resolved_file import Header
from railml2srsm.options import CourseView
from railml2srsm.railml.v2.course import decide_views
from railml2srsm.railml.v2.track_network import TrackNetwork
from railml2srsm.railml.v2.tracks import TrackPoint
from railml2srsm.topology.connection_search import JUNCTIONS, sorted_pair
from railml2srsm.topology.junction_branches import (
    DeviceRoute,
    connected_branches,
    crossing_routes,
    turnout_routes,
)

_CROSSING_KINDS: dict[str | None, DeviceKind] = {
    "simpleCrossing": "diamond",
    "simpleSwitchCrossing": "single slip",
    "doubleSwitchCrossing": "double slip",
}


def devices_of(
    network: TrackNetwork, geometries: Geometries, header: Header, view: CourseView
) -> list[Device]:
    """Return a device for each switch and crossing of all tracks."""
    junctions: list[TrackPoint] = []
    for track in network.tracks:
        junctions += [point for point in track.points if point.record.kind in JUNCTIONS]
    branches = {
        junction.name: connected_branches(junction.name, network.connections.search)
        for junction in junctions
    }
    all_branches = list(chain.from_iterable(branches.values()))
    from_toe = decide_views(all_branches, network, geometries, header, view)

    devices = []
    for junction in junctions:
        kind: DeviceKind
        if junction.record.kind == "switch":
            kind = "turnout"
            routes = turnout_routes(branches[junction.name], from_toe)
        else:
            kind = _CROSSING_KINDS.get(junction.record.first("type", str), "crossing")
            routes = crossing_routes(branches[junction.name])
        devices.append(Device(junction.name, kind, _relations_with_roles(routes, network)))
    return devices


def _relations_with_roles(
    routes: Iterable[DeviceRoute], network: TrackNetwork
) -> tuple[tuple[BranchRole, str], ...]:
    """Return each relation that a route runs over, with the role of the last such route."""
    roles: dict[str, BranchRole] = {}
    for route in routes:
        for a, b in product(sorted(route.ports_a), sorted(route.ports_b)):
            pair = sorted_pair(a, b)
            if pair in network.relations:
                roles[network.relations[pair]] = route.role
    return tuple((role, relation) for relation, role in roles.items())
