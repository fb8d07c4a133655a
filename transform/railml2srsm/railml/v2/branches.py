"""The branches of railML 2's switches and crossings, each with the ports around it."""

from typing import NamedTuple

from railml2srsm.model.directions import opposite
from railml2srsm.railml.v2.connections import Connection, Connections
from railml2srsm.railml.v2.cut_track import ElementEnd
from railml2srsm.railml.v2.tracks import TrackPoint

_SIDES = ("left", "right")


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
        return self.connection.parent.name

    @property
    def is_of_switch(self) -> bool:
        """Whether it belongs to a switch, and not to a crossing."""
        return self.connection.parent.record.kind == "switch"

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
            side = opposite(self.connection.parent.record.first("trackContinueCourse", str))
        return side if side in _SIDES else None


def connected_branches(junction: TrackPoint, connections: Connections) -> list[JunctionBranch]:
    """Return those branches of a junction that lead somewhere."""
    branches = []
    for connection in connections.branches_of(junction):
        if ports := connections.ports_beyond(connection.name):
            before = connections.through_ports(connection, after=False)
            after = connections.through_ports(connection, after=True)
            branches.append(JunctionBranch(connection, ports, before, after))
    return branches
