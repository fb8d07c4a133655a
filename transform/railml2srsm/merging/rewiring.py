"""Works out what meets what once the copies of shared track are left out.

1. Every junction, and every place where an element is cut, is a *meeting* of some sides.
2. Each side of a copy is replaced by that of its keeper. If the meeting then says more than that
   the keeper's track goes on, the keeper is cut there: for a branch, or for a closed passage.
3. Meetings that have a port in common are one junction.
4. A passage is closed if any source says so. If another says that it is open, that is reported.
5. Of several switches at one junction, the one with the most branches keeps its ports.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from itertools import permutations
from typing import NamedTuple

from railml2srsm.findings import FindingLog
from railml2srsm.merging.images import Images, Side
from railml2srsm.model.elements import Element
from railml2srsm.model.sources import SourceIndex
from railml2srsm.topology.devices import PlacedDevice
from railml2srsm.topology.layout import Layout, Passage, Port, PortPair, junctions_of

_OPEN = Passage(is_open=True)


class Meeting(NamedTuple):
    """Sides that lie at one place, as one source has them."""

    sides: list[Side]
    passages: list[tuple[Side, Side, Passage]]


def meetings_of(layout: Layout, cuts: Mapping[str, Iterable[float]]) -> list[Meeting]:
    """Return the junctions that some elements reach to, and the places where they are cut."""
    ports = (port for element in cuts for port in layout.ports(element))
    meetings = []
    for junction in sorted({layout.junctions[port] for port in ports if port in layout.junctions}):
        passages = [
            (Side.of(leave), Side.of(enter), passage)
            for leave, enter in permutations(junction, 2)
            if (passage := layout.passage(leave, enter))
        ]
        meetings.append(Meeting(list(map(Side.of, junction)), passages))
    for element, places in cuts.items():
        for at in places:
            a, b = Side(element, at, forward=False), Side(element, at, forward=True)
            meetings.append(Meeting([a, b], [(a, b, _OPEN), (b, a, _OPEN)]))
    return meetings


def cuts_of_keepers(layout: Layout, copies: Images) -> dict[str, list[float]]:
    """Return the places at which elements must be cut, by rule 2."""
    bounds = {
        element: copies.inner_bounds(element, images)
        for element, images in copies.by_element.items()
    }
    cuts: dict[str, list[float]] = defaultdict(list)
    for meeting in meetings_of(layout, bounds):
        sides = list(map(copies.of_side, meeting.sides))
        first, last = sides[0], sides[-1]
        just_goes_on = (
            len(sides) == 2
            and first.element == last.element
            and copies.is_same_place(first.element, first.at, last.at)
            and all(passage.is_open for _, _, passage in meeting.passages)
        )
        for element, at, _ in () if just_goes_on else sides:
            if not any(copies.is_same_place(element, at, end) for end in (0, 1)):
                cuts[element].append(at)
    return cuts


class Rewiring:
    """The ports of the new elements, and how they meet."""

    def __init__(
        self, layout: Layout, copies: Images, pieces: Images, sources: SourceIndex
    ) -> None:
        """`pieces` say where the stretches that stay lie on the new elements."""
        self._layout = layout
        self._copies = copies
        self._pieces = pieces
        self._sources = sources

    def port_after(self, port: Port) -> Port | None:
        """Return what a port has become, or None if it lies inside its keeper's element."""
        return self._port_of(Side.of(port)) if port.element in self._pieces.by_element else port

    def _port_of(self, side: Side) -> Port | None:
        kept = self._copies.of_side(side)
        end = 0.0 if kept.forward else 1.0
        if self._copies.is_same_place(kept.element, kept.at, end):
            kept = kept._replace(at=end)
        return self._pieces.of_side(kept).as_port()

    def layout(self, new_elements: dict[str, Element], findings: FindingLog) -> Layout:
        """Return the layout in which the new elements have replaced those that were cut."""
        old, cut_elements = self._layout, self._pieces.by_element
        cuts = {element: self._cuts_of(element) for element in cut_elements}
        touched = {
            port for name in cut_elements for end in old.ports(name) for port in old.junction(end)
        }
        pairs = [
            (port, junction[0]) for port, junction in old.junctions.items() if port not in touched
        ]
        stated: dict[PortPair, list[tuple[Side, Passage]]] = defaultdict(list)
        for leave, enter, passage in old.passages():
            if leave not in touched:
                stated[leave, enter].append((Side.of(leave), passage))
        for meeting in meetings_of(old, cuts):
            port_of = {side: port for side in meeting.sides if (port := self._port_of(side))}
            pairs += permutations(port_of.values(), 2)
            for from_side, to_side, passage in meeting.passages:
                if from_side in port_of and to_side in port_of:
                    stated[port_of[from_side], port_of[to_side]].append((from_side, passage))

        passages = [(*way, self._agreed(way, said, findings)) for way, said in stated.items()]
        elements = {
            name: element for name, element in old.elements.items() if name not in cut_elements
        }
        return Layout(elements | new_elements, junctions_of(pairs), passages, old.through_ways())

    def _cuts_of(self, element: str) -> list[float]:
        images = (*self._pieces.by_element[element], *self._copies.by_element.get(element, ()))
        return self._copies.inner_bounds(element, images)

    def _agreed(
        self, way: PortPair, stated: list[tuple[Side, Passage]], findings: FindingLog
    ) -> Passage:
        """Return one passage for all that the sources say of it, if possible one with a name."""
        if len(stated) == 1:
            return stated[0][1]
        by_source = sorted(stated, key=lambda entry: self._sources.of(entry[0].element))
        opening = [side for side, passage in by_source if passage.is_open]
        closing = [side for side, passage in by_source if not passage.is_open]
        if opening and closing:
            leave, enter = way
            message = (
                f"Trains can pass from {leave.element} to {enter.element} in"
                f" {self._sources.of(opening[0].element)}, but not in"
                f" {self._sources.of(closing[0].element)}. The passage is closed."
            )
            findings.add("sources-disagree", message, leave.element)
        passages = [passage for _, passage in by_source]
        return min(passages, key=lambda one: (one.is_open, not (one.relations or one.stored_as)))

    def devices(self, devices: dict[str, PlacedDevice], layout: Layout) -> dict[str, PlacedDevice]:
        """Return the devices on the new layout. One that loses its ports by rule 5 is left out."""
        moved = {name: self._moved_device(device, layout) for name, device in devices.items()}
        owners: dict[Port, str] = {}
        for name in sorted(
            moved, key=lambda name: (-len(moved[name].ports), self._sources.of(name))
        ):
            if any(port in owners for port in moved[name].ports):
                del moved[name]
            else:
                owners |= dict.fromkeys(moved[name].ports, name)
        return moved

    def _moved_device(self, device: PlacedDevice, layout: Layout) -> PlacedDevice:
        if all(port.element not in self._pieces.by_element for port in device.ports):
            return device
        ports = sorted(port for port in map(self.port_after, device.ports) if port)
        passages = []
        for role, *way in device.passages:
            leave, enter = map(self.port_after, way)
            if leave and enter and layout.is_open(leave, enter):
                passages.append((role, leave, enter))
        return PlacedDevice(device.kind, tuple(ports), tuple(sorted(passages)))


def joints_between_sources(
    layout: Layout, near: Collection[str], sources: SourceIndex
) -> Iterator[PortPair]:
    """Yield the places at some elements where the tracks of two sources continue each other."""
    ports = (port for name in near for port in layout.ports(name))
    for junction in sorted(set(map(layout.junction, ports))):
        if len(junction) == 2 and len({sources.of(port.element) for port in junction}) == 2:
            yield junction[0], junction[1]
