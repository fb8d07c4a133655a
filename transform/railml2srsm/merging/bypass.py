"""Takes elements of length 0 out of a network, so that their neighbours meet directly.

A merge works on tracks that touch. So it takes out the seams of an earlier merge, and puts them in
again at the end. It also takes out a source's own elements of length 0 on track that is shared.
"""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace as replace_fields

from msgspec.structs import replace

from railml2srsm.model.directions import mirror_offset, opposite
from railml2srsm.model.locations import Location, Piece
from railml2srsm.topology.description import Description
from railml2srsm.topology.devices import PlacedDevice
from railml2srsm.topology.layout import Layout, Passage, Port, junctions_of
from railml2srsm.topology.traversal import reachable


def bypass(network: Description, names: Collection[str]) -> Description:
    """Return a network without some elements of length 0. What lay on them moves to a neighbour.

    Each of them must meet an element that stays, directly or over others of them.
    """
    if not names:
        return network
    layout = network.layout
    return replace_fields(
        network,
        original_elements={
            name: element
            for name, element in network.original_elements.items()
            if name not in names
        },
        joined_layout=replace_fields(network.joined_layout, layout=_bypassed(layout, names)),
        devices={
            name: _moved_device(device, layout, names) for name, device in network.devices.items()
        },
        locations=_moved_locations(network.locations, layout, names),
        topology_locations=_moved_locations(network.topology_locations, layout, names),
        port_names={
            port: name for port, name in network.port_names.items() if port.element not in names
        },
    )


def _bypassed(layout: Layout, names: Collection[str]) -> Layout:
    meeting = [(port, junction[0]) for port, junction in layout.junctions.items()]
    meeting += [(Port(name, 0), Port(name, 1)) for name in names]
    junctions = [
        tuple(port for port in junction if port.element not in names)
        for junction in junctions_of(meeting)
    ]
    passages = [
        (leave, beyond, combined)
        for leave, enter, passage in layout.passages()
        if leave.element not in names
        for beyond, combined in _passages_beyond(enter, passage, layout, names)
    ]
    elements = {name: element for name, element in layout.elements.items() if name not in names}
    meeting_places = [junction for junction in junctions if len(junction) > 1]
    return Layout(elements, meeting_places, passages, layout.through_ways())


def _passages_beyond(
    enter: Port, passage: Passage, layout: Layout, names: Collection[str]
) -> Iterator[tuple[Port, Passage]]:
    """Yield the ports that a passage leads to in the end. It is open if all on the way are."""
    waiting = [(enter, passage)]
    seen = set()
    while waiting:
        port, so_far = waiting.pop()
        if port.element not in names:
            yield port, so_far
        elif port not in seen:
            seen.add(port)
            for following in layout.neighbours(port.opposite):
                if onward := layout.passage(port.opposite, following):
                    waiting.append((following, Passage(so_far.is_open and onward.is_open)))


def ports_beyond(leave: Port, layout: Layout, names: Collection[str]) -> list[Port]:
    """Return the ports of the elements that stay, which a train enters after leaving by a port."""

    def onward(enter: Port) -> Iterable[Port]:
        return layout.neighbours(enter.opposite) if enter.element in names else ()

    entered = reachable(layout.neighbours(leave), onward)
    return [port for port in entered if port.element not in names]


def _moved_device(device: PlacedDevice, layout: Layout, names: Collection[str]) -> PlacedDevice:
    """A port on a bypassed element gives way to the one port behind that element, or is lost."""
    if all(port.element not in names for port in device.ports):
        return device

    def moved(port: Port) -> list[Port]:
        behind = ports_beyond(port.opposite, layout, names) if port.element in names else [port]
        return behind if len(behind) == 1 else []

    passages = [
        (role, new_leave, new_enter)
        for role, leave, enter in device.passages
        for new_leave in moved(leave)
        for new_enter in moved(enter)
    ]
    ports = {new_port for port in device.ports for new_port in moved(port)}
    return PlacedDevice(device.kind, tuple(sorted(ports)), tuple(sorted(passages)))


def _moved_locations(
    locations: dict[str, Location], layout: Layout, names: Collection[str]
) -> dict[str, Location]:
    """A location loses its pieces on bypassed elements. If it has no others, it becomes a point."""
    moved = dict(locations)
    for name, location in locations.items():
        staying = [piece for piece in location.pieces if piece.element not in names]
        if len(staying) < len(location.pieces):
            pieces = staying or [point_beside(location.pieces[0], layout, names)]
            moved[name] = replace(location, pieces=tuple(pieces))
    return moved


def point_beside(piece: Piece, layout: Layout, names: Collection[str]) -> Piece:
    """Return the place of a piece on a bypassed element, as the end of an element that stays."""
    leave, enter = next(
        (leave, enter)
        for leave in layout.ports(piece.element)
        for enter in ports_beyond(leave, layout, names)
    )
    at = float(enter.number)
    if leave.number != enter.number:  # The two elements run the same way.
        return Piece(enter.element, at, at, piece.direction, piece.begin_offset)
    return Piece(
        enter.element, at, at, opposite(piece.direction), mirror_offset(piece.begin_offset)
    )
