"""The branches of railML 2's switches and crossings, and the routes over them.

The routes of a turnout are left and right as seen from its *toe*, the side from which a train can
take either. The routes of a crossing are through or deviated. `connection_search.py` defines the
other terms.
"""

from collections.abc import Iterator
from typing import NamedTuple

from railml2srsm.model.directions import opposite
from railml2srsm.model.elements import BranchRole
from railml2srsm.topology.connection_search import Connection, ConnectionSearch, ElementEnd

SeenFromToe = dict[str, bool]
"""For incoming branches, by name: whether the file states their course as seen from the toe."""

_SIDES = ("left", "right")
_ROLE_OF_SIDE: dict[str | None, BranchRole] = {"left": "left", "right": "right"}


class DeviceRoute(NamedTuple):
    """A route over a device, between the ports on its one side and those on its other."""

    role: BranchRole
    ports_a: set[ElementEnd]
    ports_b: set[ElementEnd]


class JunctionBranch(NamedTuple):
    """A branch of a switch or crossing, with the ports around it."""

    connection: Connection
    ports: set[ElementEnd]
    """The ports that the branch leads to."""
    before: set[ElementEnd]
    """The ports of the through track before the junction."""
    after: set[ElementEnd]
    """The ports of the through track after the junction."""

    @property
    def name(self) -> str:
        """The name of its connection."""
        return self.connection.name

    @property
    def junction(self) -> str:
        """The name of its switch or crossing."""
        return self.connection.holder_name

    @property
    def is_of_switch(self) -> bool:
        """Whether it belongs to a switch, and not to a crossing."""
        return self.connection.holder.kind == "switch"

    @property
    def toe(self) -> set[ElementEnd]:
        """The side of the through track from which a train can turn into the branch."""
        return self.after if self.connection.is_incoming else self.before

    @property
    def heel(self) -> set[ElementEnd]:
        """The side of the through track that runs on beside the branch."""
        return self.before if self.connection.is_incoming else self.after

    @property
    def course(self) -> str | None:
        """Left or right as the file states it, for the branch or else by way of the through track.

        It is None for a branch of unknown orientation.
        """
        if self.connection.is_incoming is None:
            return None
        side = self.connection.record.first("course", str)
        if side not in _SIDES:
            side = opposite(self.connection.holder.first("trackContinueCourse", str))
        return side if side in _SIDES else None


def connected_branches(junction: str, connections: ConnectionSearch) -> list[JunctionBranch]:
    """Return those branches of a junction that lead somewhere."""
    branches = []
    for connection in connections.branches_of(junction):
        if ports := connections.ports_beyond(connection.name):
            before = connections.through_ports(connection, after=False)
            after = connections.through_ports(connection, after=True)
            branches.append(JunctionBranch(connection, ports, before, after))
    return branches


def crossing_routes(branches: list[JunctionBranch]) -> Iterator[DeviceRoute]:
    """Yield the routes along the through track, from branch to branch, and between the two."""
    for branch in branches:
        connection = branch.connection
        track_role: BranchRole = "deviated" if connection.track_takes_curve else "through"
        slip_role: BranchRole = "through" if connection.track_takes_curve else "deviated"
        yield DeviceRoute(track_role, branch.before, branch.after)
        yield DeviceRoute(track_role, branches[0].ports, branches[-1].ports)
        if connection.joins_through_track and connection.is_incoming is not None:
            yield DeviceRoute(slip_role, branch.toe, branch.ports)


def turnout_routes(branches: list[JunctionBranch], from_toe: SeenFromToe) -> Iterator[DeviceRoute]:
    """Yield the route along the through track, and that from the toe into each branch."""
    for branch in branches:
        side = branch.course
        if branch.connection.is_incoming and not from_toe.get(branch.name):
            side = opposite(side)
        # With several branches, as on a three-way switch, the through track has no side.
        through_side = opposite(side) if len(branches) == 1 else None
        yield DeviceRoute(_ROLE_OF_SIDE.get(through_side, "other"), branch.before, branch.after)
        if branch.connection.is_incoming is not None:
            yield DeviceRoute(_ROLE_OF_SIDE.get(side, "other"), branch.toe, branch.ports)
