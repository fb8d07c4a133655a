"""Tells the diverging branches of turnouts from the straight ones.

railML 3 states the course of a branch, or else a radius for each. In railML 2, a switch lies on one
track and its connection leads to another. That other track diverges, unless the connection has the
course `straight`.
"""

from collections.abc import Iterator

from railml2srsm.model.directions import opposite
from railml2srsm.model.entities import Entity
from railml2srsm.model.kinds import SWITCH
from railml2srsm.query.catalogue import Catalogue
from railml2srsm.query.places import Places
from railml2srsm.topology.devices import branch_sides
from railml2srsm.topology.layout import Port


def diverging_ports(places: Places) -> set[Port]:
    """Return the ports at which a track leaves a turnout as its diverging branch."""
    catalogue = places.catalogue
    track_ends = _track_ends_by_connection(catalogue)
    diverging: set[Port] = set()
    for switch in catalogue.of_kind(*SWITCH):
        device = places.railway.devices.get(switch.name or "")
        if device is None:
            continue
        sides = branch_sides([device])
        diverging_side = _diverging_side(switch, catalogue)
        diverging.update(port for port, side in sides.items() if side == diverging_side)
        for connection in catalogue.children(switch, "connection"):
            for port in _connected_ports(connection, track_ends, places):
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


def _track_ends_by_connection(catalogue: Catalogue) -> dict[str, str]:
    """Return for each railML 2 connection at the begin or end of a track the name of that end."""
    track_ends = {}
    for track_end in catalogue.of_kind("trackBegin", "trackEnd"):
        for connection in track_end.targets("connection"):
            track_ends[connection] = track_end.name or ""
    return track_ends


def _connected_ports(
    connection: Entity, track_ends: dict[str, str], places: Places
) -> Iterator[Port]:
    """Yield the port of the track end to which the connection of a railML 2 switch leads."""
    for counterpart in connection.targets("ref"):
        if counterpart not in track_ends:
            continue
        for piece in places.main_pieces(track_ends[counterpart]):
            if port := places.railway.layout.port_at(piece.element, piece.begin):
                yield port
