"""Tells the diverging branches of switches from the straight ones."""

from collections.abc import Iterator

from railml2srsm.model.directions import opposite
from railml2srsm.model.entities import Entity
from railml2srsm.model.kinds import SWITCH
from railml2srsm.query.catalogue import Catalogue
from railml2srsm.query.places import Places
from railml2srsm.topology.devices import branch_sides
from railml2srsm.topology.layout import Port


def diverging_ports(places: Places) -> set[Port]:
    """Return the ports at which a track leaves a turnout as its diverging branch.

    In railML 2, that is the track that the switch's connection leads to, unless the connection has
    the course `straight`.
    """
    catalogue, railway = places.catalogue, places.railway
    end_with = {
        connection: end.name or ""
        for end in catalogue.of_kind("trackBegin", "trackEnd")
        for connection in end.targets("connection")
    }
    ports: set[Port] = set()
    for switch in catalogue.of_kind(*SWITCH):
        if device := railway.devices.get(switch.name or ""):
            hands = branch_sides([device])
            side = _diverging_side(switch, catalogue)
            ports.update(port for port, hand in hands.items() if hand == side)
            for connection, port in _connected(switch, end_with, places):
                if connection.first("course", str) == "straight":
                    ports.update(hands.keys() - {port})
                elif port in device.ports:
                    ports.add(port)
    return ports


def _diverging_side(switch: Entity, catalogue: Catalogue) -> str | None:
    """railML 3 states the courses, or else a radius for each branch, where 0 means straight."""
    if side := switch.first("branchCourse", str) or opposite(switch.first("continueCourse", str)):
        return side
    radii = {
        side: branch.first("radius", float)
        for side in ("left", "right")
        for branch in catalogue.children(switch, f"{side}Branch")
    }
    if 0 not in radii.values():
        return None
    return next((side for side, radius in radii.items() if radius), None)


def _connected(
    switch: Entity, end_with: dict[str, str], places: Places
) -> Iterator[tuple[Entity, Port]]:
    """Yield each connection of a railML 2 switch, with the port of the track end that it names."""
    for connection in places.catalogue.children(switch, "connection"):
        ends = (end_with[name] for name in connection.targets("ref") if name in end_with)
        for piece in (piece for end in ends for piece in places.pieces(end)):
            if port := places.railway.layout.port_at(piece.element, piece.begin):
                yield connection, port
