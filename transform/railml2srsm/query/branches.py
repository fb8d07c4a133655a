"""Tells the diverging branches of turnouts from the straight ones.

railML 3 states the course of a branch, or else a radius for each. In railML 2, a switch lies on one
track and its connection leads to another. That other track diverges, unless the connection has the
course `straight`.
"""

from railml2srsm.model.directions import opposite
from railml2srsm.model.entities import Entity
from railml2srsm.model.kinds import CROSSING, SWITCH
from railml2srsm.model.locations import Piece
from railml2srsm.query.catalogue import Catalogue
from railml2srsm.query.places import Places
from railml2srsm.topology.devices import branch_sides
from railml2srsm.topology.layout import Port


class ConnectionPorts:
    """Says to which ports the `connection` of a railML 2 switch or crossing leads."""

    def __init__(self, places: Places) -> None:
        self._places = places
        catalogue = places.catalogue
        self._holders: dict[str, str] = {}
        """For each connection: the track end, switch or crossing that it belongs to."""
        for holder in catalogue.of_kind("trackBegin", "trackEnd", SWITCH.railml2, CROSSING.railml2):
            self._holders |= dict.fromkeys(holder.targets("connection"), holder.name or "")
        self._tracks: dict[str, str] = {}
        """For each switch and crossing: the track that it lies on."""
        for track in catalogue.of_kind("track"):
            for device in track.targets(SWITCH.railml2) + track.targets(CROSSING.railml2):
                self._tracks[device] = track.name or ""

    def beyond(self, connection: Entity) -> set[Port]:
        """Return the ports of the other track. If a switch on that is the partner, it has two."""
        ports = self.of_track_end_beyond(connection)
        for device in self._holders_of_partner(connection):
            if device in self._tracks:
                ends = self._ports_of(self._places.extent(self._tracks[device]))
                ports |= ends & self._ports_of(self._places.junction_spots(device))
        return ports

    def of_track_end_beyond(self, connection: Entity) -> set[Port]:
        """Return the port of the track end to which a connection leads, if it leads to one."""
        ports: set[Port] = set()
        for holder in self._holders_of_partner(connection):
            if holder not in self._tracks:
                ports |= self._ports_of(self._places.main_pieces(holder))
        return ports

    def _holders_of_partner(self, connection: Entity) -> list[str]:
        return [self._holders[name] for name in connection.targets("ref") if name in self._holders]

    def _ports_of(self, pieces: list[Piece]) -> set[Port]:
        """Return the ports at which some pieces begin or end."""
        layout = self._places.railway.layout
        return {
            port
            for piece in pieces
            for coordinate in (piece.begin, piece.end)
            if (port := layout.port_at(piece.element, coordinate))
        }


def diverging_ports(places: Places) -> set[Port]:
    """Return the ports at which a track leaves a turnout as its diverging branch."""
    catalogue = places.catalogue
    connection_ports = ConnectionPorts(places)
    diverging: set[Port] = set()
    for switch in catalogue.of_kind(*SWITCH):
        device = places.railway.devices.get(switch.name or "")
        if device is None:
            continue
        sides = branch_sides([device])
        diverging_side = _diverging_side(switch, catalogue)
        diverging.update(port for port, side in sides.items() if side == diverging_side)
        for connection in catalogue.children(switch, "connection"):
            for port in connection_ports.of_track_end_beyond(connection):
                if connection.first("course", str) == "straight":
                    diverging.update(sides.keys() - {port})
                elif port in device.ports:
                    diverging.add(port)
    return diverging


def _diverging_side(switch: Entity, catalogue: Catalogue) -> str | None:
    """Return the side to which a railML 3 switch diverges, if it tells."""
    if branch_course := switch.first("branchCourse", str):
        return branch_course
    if continue_course := switch.first("continueCourse", str):
        return opposite(continue_course)
    radii = {}
    for side in ("left", "right"):
        for branch in catalogue.children(switch, f"{side}Branch"):
            radii[side] = branch.first("radius", float)
    has_straight_branch = 0 in radii.values()
    curved_sides = [side for side, radius in radii.items() if radius]
    return curved_sides[0] if has_straight_branch and curved_sides else None
