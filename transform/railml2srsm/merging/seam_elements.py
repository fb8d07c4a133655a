"""Connects the tracks of two sources, and puts the element of length 0 between them.

While a merge is worked out, the two ports of a seam meet directly, as in an uncut railway. Such a
pair of ports is a *joint*.

1. `take_out_seams` turns the seams of an earlier merge into joints.
2. `connect` makes a joint of two open ends. Trains can pass it both ways.
3. `put_in_seams` puts a boundary element into each joint. A linear location that runs over the
   joint gets a piece on that element, so that it is still one unbroken path.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace as replace_fields
from itertools import pairwise
from typing import NamedTuple

from msgspec.structs import replace

from railml2srsm.merging.bypass import bypass
from railml2srsm.model.directions import opposite
from railml2srsm.model.elements import Element
from railml2srsm.model.entities import COMMENT, Entity, Text
from railml2srsm.model.locations import Location, Piece
from railml2srsm.model.names import escape
from railml2srsm.model.sources import SEAM_PREFIX
from railml2srsm.topology.description import Description
from railml2srsm.topology.devices import PlacedDevice
from railml2srsm.topology.layout import Layout, Passage, Port

_NO_LINE = 0
"""The line number of a boundary element, which stands in no file."""
_OPEN = Passage(is_open=True)


class Joint(NamedTuple):
    """Two ports that get a seam between them. `a` meets its port 0."""

    a: Port
    b: Port
    comment: str
    """A sentence that says why they meet."""
    earlier: Element | None = None
    """The element that an earlier merge has put there, if it can stay as it is."""


def take_out_seams(network: Description) -> tuple[Description, list[Joint]]:
    """Return a network without its seams, and the joints that are left in their place."""
    layout = network.layout
    joints = []
    for name, element in layout.elements.items():
        if not network.is_seam(name):
            continue
        ends = [layout.neighbours(port) for port in layout.ports(name)]
        if [len(ports) for ports in ends] == [1, 1]:
            [a], [b] = ends
            joints.append(Joint(a, b, comment_of(element), element))
    return bypass(network, {joint.earlier.name for joint in joints if joint.earlier}), joints


def comment_of(seam: Element) -> str:
    """Return the sentence that says why there is a seam."""
    comment = seam.record.first(COMMENT, Text) if seam.record else None
    return comment.text if comment else "Two sources meet here."


def connect(network: Description, joints: Sequence[Joint]) -> Description:
    """Return a network in which the two open ends of each joint meet."""
    if not joints:
        return network
    layout = network.layout
    junctions = set(layout.junctions.values())
    passages = list(layout.passages())
    for a, b, _, _ in joints:
        junctions.add((min(a, b), max(a, b)))
        passages += [(a, b, _OPEN), (b, a, _OPEN)]
    connected = Layout(layout.elements, sorted(junctions), passages, layout.through_ways())
    return replace_fields(
        network, joined_layout=replace_fields(network.joined_layout, layout=connected)
    )


def put_in_seams(network: Description, joints: Sequence[Joint]) -> Description:
    """Return a network with a boundary element in each joint. All its ports must have names."""
    if not joints:
        return network
    seams = {}
    seam_port_at: dict[Port, Port] = {}
    port_names = dict(network.port_names)
    for joint in joints:
        seam = joint.earlier or _new_seam(joint, network.port_names)
        seams[seam.name] = seam
        for number, port in enumerate((joint.a, joint.b)):
            seam_port_at[port] = Port(seam.name, number)
            port_names[Port(seam.name, number)] = f"{seam.name}_port_{number}"

    layout = _layout_with_seams(network.layout, seams, seam_port_at)
    return replace_fields(
        network,
        names=network.names.with_ids(dict.fromkeys(seams, _NO_LINE)),
        original_elements=network.original_elements | seams,
        joined_layout=replace_fields(network.joined_layout, layout=layout),
        devices={
            name: _device_before_seam(device, seam_port_at)
            for name, device in network.devices.items()
        },
        locations={
            name: _over_seams(location, layout, seam_port_at)
            for name, location in network.locations.items()
        },
        port_names=port_names,
    )


def _new_seam(joint: Joint, port_names: dict[Port, str]) -> Element:
    ends = f"{port_names[joint.a]}_{port_names[joint.b]}"
    name = escape(SEAM_PREFIX + ends.replace(":", "_").replace("#", "_"))
    facts = (("length", 0.0), (COMMENT, Text(joint.comment, "en")))
    return Element(name, length=0.0, record=Entity(name, "netElement", facts))


def _layout_with_seams(
    layout: Layout, seams: dict[str, Element], seam_port_at: dict[Port, Port]
) -> Layout:
    """Where trains cannot pass a joint, that is said at both ports of its seam."""
    junctions = {
        junction for junction in layout.junctions.values() if junction[0] not in seam_port_at
    }
    junctions |= {(min(pair), max(pair)) for pair in seam_port_at.items()}
    passages = []
    for leave, enter, passage in layout.passages():
        if leave not in seam_port_at:
            passages.append((leave, enter, passage))
            continue
        way_in, way_out = seam_port_at[leave], seam_port_at[enter]
        name_in = f"{way_in.element}_in_{way_in.number}"
        name_out = f"{way_out.element}_out_{way_out.number}"
        passages.append((leave, way_in, Passage(passage.is_open, stored_as=(name_in,))))
        passages.append((way_out, enter, Passage(passage.is_open, stored_as=(name_out,))))
    return Layout(layout.elements | seams, sorted(junctions), passages, layout.through_ways())


def _device_before_seam(device: PlacedDevice, seam_port_at: dict[Port, Port]) -> PlacedDevice:
    """A switch whose branch is in no source may stand at a joint. It handles one side of it."""
    at_joint = [port for port in device.ports if port in seam_port_at]
    if len(at_joint) != 2 or seam_port_at[at_joint[0]].opposite != seam_port_at[at_joint[1]]:
        return device
    near, far = at_joint

    def moved(port: Port) -> Port:
        return seam_port_at[near] if port == far else port

    passages = sorted((role, moved(leave), moved(enter)) for role, leave, enter in device.passages)
    return PlacedDevice(device.kind, tuple(sorted(map(moved, device.ports))), tuple(passages))


def _over_seams(location: Location, layout: Layout, seam_port_at: dict[Port, Port]) -> Location:
    if location.kind != "linear" or len(location.pieces) < 2:
        return location
    pieces = [location.pieces[0]]
    for before, after in pairwise(location.pieces):
        pieces += _piece_on_seam(before, after, layout, seam_port_at)
        pieces.append(after)
    if len(pieces) == len(location.pieces):
        return location
    return replace(location, pieces=tuple(pieces))


def _piece_on_seam(
    before: Piece, after: Piece, layout: Layout, seam_port_at: dict[Port, Port]
) -> Iterable[Piece]:
    """Return the piece that lies between two others, if they meet at a seam."""
    leave = layout.port_at(before.element, before.end)
    if leave is None or leave not in seam_port_at:
        return []
    way_in = seam_port_at[leave]
    if layout.neighbours(way_in.opposite) != [layout.port_at(after.element, after.begin)]:
        return []
    runs_the_same_way = leave.number != way_in.number
    direction = before.direction if runs_the_same_way else opposite(before.direction)
    return [Piece(way_in.element, float(way_in.number), float(way_in.opposite.number), direction)]
