"""Turns railML 2's switches and crossings into devices, whose routes each have a role.

The routes of a turnout are left and right as seen from its *toe*, the side from which a train can
take either. The routes of a crossing are through or deviated. `course.py` says how the side that
the file states for a branch is read.
"""

from collections.abc import Iterable, Iterator
from itertools import chain, product
from typing import NamedTuple

from railml2srsm.model.directions import opposite
from railml2srsm.model.elements import BranchRole, Device, DeviceKind
from railml2srsm.model.geometry import Geometries
from railml2srsm.model.resolved_file import Header
from railml2srsm.options import CourseView
from railml2srsm.railml.v2.branches import JunctionBranch, connected_branches
from railml2srsm.railml.v2.connections import sorted_pair
from railml2srsm.railml.v2.course import SeenFromToe, decide_views
from railml2srsm.railml.v2.cut_track import ElementEnd
from railml2srsm.railml.v2.track_network import TrackNetwork
from railml2srsm.railml.v2.tracks import JUNCTIONS, TrackPoint

_CROSSING_KINDS: dict[str | None, DeviceKind] = {
    "simpleCrossing": "diamond",
    "simpleSwitchCrossing": "single slip",
    "doubleSwitchCrossing": "double slip",
}
_ROLE_OF_SIDE: dict[str | None, BranchRole] = {"left": "left", "right": "right"}


class _DeviceRoute(NamedTuple):
    """A route over a device, between the ports on its one side and those on its other."""

    role: BranchRole
    ports_a: set[ElementEnd]
    ports_b: set[ElementEnd]


def devices_of(
    network: TrackNetwork, geometries: Geometries, header: Header, view: CourseView
) -> list[Device]:
    """Return a device for each switch and crossing of all tracks."""
    junctions: list[TrackPoint] = []
    for track in network.tracks:
        junctions += [point for point in track.points if point.record.kind in JUNCTIONS]
    branches = {
        junction.name: connected_branches(junction, network.connections) for junction in junctions
    }
    all_branches = list(chain.from_iterable(branches.values()))
    from_toe = decide_views(all_branches, network, geometries, header, view)

    devices = []
    for junction in junctions:
        kind: DeviceKind
        if junction.record.kind == "switch":
            kind = "turnout"
            routes = _turnout_routes(branches[junction.name], from_toe)
        else:
            kind = _CROSSING_KINDS.get(junction.record.first("type", str), "crossing")
            routes = _crossing_routes(branches[junction.name])
        devices.append(Device(junction.name, kind, _relations_with_roles(routes, network)))
    return devices


def _relations_with_roles(
    routes: Iterable[_DeviceRoute], network: TrackNetwork
) -> tuple[tuple[BranchRole, str], ...]:
    """Return each relation that a route runs over, with the role of the last such route."""
    roles: dict[str, BranchRole] = {}
    for route in routes:
        for a, b in product(sorted(route.ports_a), sorted(route.ports_b)):
            pair = sorted_pair(a, b)
            if pair in network.relations:
                roles[network.relations[pair]] = route.role
    return tuple((role, relation) for relation, role in roles.items())


def _crossing_routes(branches: list[JunctionBranch]) -> Iterator[_DeviceRoute]:
    """Yield the routes along the through track, from branch to branch, and between the two."""
    for branch in branches:
        connection = branch.connection
        track_role: BranchRole = "deviated" if connection.track_takes_curve else "through"
        slip_role: BranchRole = "through" if connection.track_takes_curve else "deviated"
        yield _DeviceRoute(track_role, branch.before, branch.after)
        yield _DeviceRoute(track_role, branches[0].ports, branches[-1].ports)
        if connection.joins_through_track and connection.is_incoming is not None:
            yield _DeviceRoute(slip_role, branch.toe, branch.ports)


def _turnout_routes(
    branches: list[JunctionBranch], from_toe: SeenFromToe
) -> Iterator[_DeviceRoute]:
    """Yield the route along the through track, and that from the toe into each branch."""
    for branch in branches:
        side = branch.course
        if branch.connection.is_incoming and not from_toe.get(branch.name):
            side = opposite(side)
        # With several branches, as on a three-way switch, the through track has no side.
        through_side = opposite(side) if len(branches) == 1 else None
        yield _DeviceRoute(_ROLE_OF_SIDE.get(through_side, "other"), branch.before, branch.after)
        if branch.connection.is_incoming is not None:
            yield _DeviceRoute(_ROLE_OF_SIDE.get(side, "other"), branch.toe, branch.ports)
