"""Makes one track of all the elements between two junctions, whatever lies between them.

Joining stops at a joint that trains cannot pass both ways, and at an element whose length is 0 or
unknown. If `diff` compared those elements, a joint that became one-way would look like a track that
was shortened and another that was built. So here:

1. The railway is joined as usual.
2. Each joint that is left is noted with its passages, and then opened both ways.
3. Elements of length 0 or of unknown length get a length that stands in.
4. The railway is joined once more. Each of its micro elements is now a track.
"""

from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

import networkx as nx
from msgspec import structs

from railml2srsm.model.elements import Level
from railml2srsm.topology.build import build
from railml2srsm.topology.layout import SAME_PLACE_METRES, Layout, Passage, Port, PortPair
from railml2srsm.topology.railway import Railway

_NOMINAL_METRES = 1000.0
"""Stands in for the length of a row of elements that have none, however many they are."""
_NO_LENGTH_METRES = 1e-6
"""Stands in for a length of 0, which joining would not pass. No place is that exact."""


class Joint(NamedTuple):
    """A place within a track that trains cannot pass both ways, or not for certain."""

    metres: float
    forwards: bool | None
    """Whether trains can pass towards the track's port 1, if that is known."""
    backwards: bool | None

    def reversed(self) -> "Joint":
        """Return the same place with its passages seen the other way round."""
        return Joint(self.metres, self.backwards, self.forwards)


class StatedLength(NamedTuple):
    """How long a track is, as far as the file says."""

    known_metres: float
    has_unknown_part: bool


class JoinedPosition(NamedTuple):
    """A place as users know it: on an element of the railway that is joined as usual."""

    element: str
    metres: float | None
    """From port 0, if the element has a length."""


class Tracks:
    """A railway whose micro elements run from junction to junction."""

    def __init__(self, railway: Railway) -> None:
        self._joined = build(railway, "all")
        layout = self._joined.layout
        joints = _joints_of(layout)
        stand_ins = _stand_in_lengths(layout, joints)
        self.railway = self._joined
        if joints or stand_ins:
            opened = replace(self._joined.joined_layout, layout=_opened(layout, joints, stand_ins))
            self.railway = build(replace(self._joined, joined_layout=opened), "all")
        self.layout = self.railway.layout.micro_level()

        self.joints: dict[str, list[Joint]] = {}
        """For each track that has any: the joints that are not open both ways."""
        for a, b in joints:
            if not (layout.is_open(a, b) and layout.is_open(b, a)):
                self._add_joint(a, b)
        self.joints = {
            track: _one_at_each_place(on_track) for track, on_track in self.joints.items()
        }
        self._nominal_metres: dict[str, float] = defaultdict(float)
        for name, metres in stand_ins.items():
            if layout.elements[name].length is None:
                self._nominal_metres[self._track_of(name)] += metres

    def length(self, track: str) -> float:
        """Return the metres of a track, with those that stand in for an unknown length."""
        return self.layout.elements[track].length or 0.0

    def stated_length(self, track: str) -> StatedLength:
        """Return the metres of a track without those that stand in."""
        nominal = self._nominal_metres[track]
        return StatedLength(max(self.length(track) - nominal, 0.0), nominal > 0)

    def position_at(self, track: str, coordinate: float) -> JoinedPosition:
        """Return a place of a track as users know it."""
        element = track
        if track not in self._joined.layout.elements:
            element, part = self.railway.joined_layout.parts_at(track, coordinate)[0]
            span = part.ends_at - part.starts_at
            coordinate = (coordinate - part.starts_at) / span if span else 0.0
            if joined_part := self._joined.parts.get(element):
                element, coordinate = joined_part.joined_element, joined_part.to_joined(coordinate)
        length = self._joined.layout.elements[element].length
        return JoinedPosition(element, None if length is None else coordinate * length)

    def name_at(self, track: str, coordinate: float = 0.5) -> str:
        """Return the name by which users know the joined element at a place of a track."""
        return self.position_at(track, coordinate).element

    def name_at_port(self, port: Port) -> str:
        """Return the name by which users know the joined element at an end of a track."""
        return self.name_at(port.element, float(port.number))

    def _track_of(self, joined_element: str) -> str:
        original = self._joined.joined_layout.original_names(joined_element)[0]
        part = self.railway.parts.get(original)
        return part.joined_element if part else original

    def _add_joint(self, a: Port, b: Port) -> None:
        original = self._joined.joined_layout.port_before(a)
        part = self.railway.parts.get(original.element)
        track = self._track_of(a.element)
        coordinate = part.to_joined(original.number) if part else original.number
        layout = self._joined.layout
        joint = Joint(coordinate * self.length(track), layout.is_open(a, b), layout.is_open(b, a))
        is_reversed = part is not None and part.is_reversed
        leaves_forwards = (original.number == 1) != is_reversed
        self.joints.setdefault(track, []).append(joint if leaves_forwards else joint.reversed())


def _joints_of(layout: Layout) -> list[PortPair]:
    """Return the places of the micro level at which just two ports meet."""
    return [
        (junction[0], junction[1])
        for port, junction in layout.junctions.items()
        if len(junction) == 2
        and port == junction[0]
        and layout.elements[port.element].level == Level.MICRO
    ]


def _one_at_each_place(joints: list[Joint]) -> list[Joint]:
    """Make one joint of those at the two ends of an element of length 0, such as a seam."""
    combined: list[Joint] = []
    for joint in sorted(joints, key=lambda joint: joint.metres):
        if combined and joint.metres - combined[-1].metres <= SAME_PLACE_METRES:
            first = combined.pop()
            forwards = _in_a_row(first.forwards, joint.forwards)
            joint = Joint(first.metres, forwards, _in_a_row(first.backwards, joint.backwards))
        combined.append(joint)
    return combined


def _in_a_row(first: bool | None, second: bool | None) -> bool | None:
    """Return whether trains can pass two passages, one after the other."""
    if first is False or second is False:
        return False
    return first and second


def _stand_in_lengths(layout: Layout, joints: list[PortPair]) -> dict[str, float]:
    """Return a length for each micro element that has none, or has the length 0."""
    micro = [element for element in layout.elements.values() if element.level == Level.MICRO]
    lengths = {element.name: _NO_LENGTH_METRES for element in micro if element.length == 0}
    unmeasured: nx.Graph[str] = nx.Graph()
    unmeasured.add_nodes_from(element.name for element in micro if element.length is None)
    for a, b in joints:
        if a.element in unmeasured and b.element in unmeasured:
            unmeasured.add_edge(a.element, b.element)
    for row in nx.connected_components(unmeasured):
        lengths |= dict.fromkeys(row, _NOMINAL_METRES / len(row))
    return lengths


def _opened(layout: Layout, joints: list[PortPair], lengths: dict[str, float]) -> Layout:
    """Return a layout in which some joints are open both ways, and some lengths are replaced."""
    elements = dict(layout.elements)
    for name, metres in lengths.items():
        elements[name] = structs.replace(elements[name], length=metres)
    passages = list(layout.passages())
    for a, b in joints:
        passages += [(a, b, Passage(is_open=True)), (b, a, Passage(is_open=True))]
    junctions = dict.fromkeys(layout.junctions.values())
    return Layout(elements, junctions, passages, layout.through_ways())
