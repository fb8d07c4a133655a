"""Says what has changed in the tracks.

1. At each old junction: the passages whose navigability differs, a switch whose left and right
   are swapped, and a switch that has moved along its tracks.
2. The corridors whose length differs, unless a moved switch explains that.
3. The elements that are in no corridor. They were removed or added.
"""

from collections.abc import Iterator
from itertools import permutations

from railml2srsm.comparison.change import Change
from railml2srsm.comparison.changes.sentences import describe_heading, describe_item
from railml2srsm.comparison.inventory.state import Inventory, InventoryItem, ItemPairs, Stretch
from railml2srsm.comparison.layout_differences import NAVIGABILITY_WORDS
from railml2srsm.comparison.pairing.corridor import Corridor, PortPath
from railml2srsm.comparison.pairing.overlay import OverlayPair
from railml2srsm.text import format_metres
from railml2srsm.topology.layout import Junction, Port


class TrackChanges:
    """Compares the tracks of two states."""

    def __init__(self, overlays: OverlayPair, pairs: ItemPairs) -> None:
        self._overlays = overlays
        self._old = overlays.old.inventory
        self._new = overlays.new.inventory
        self._new_port: dict[Port, Port] = {}
        """For the old port at each end of a corridor, the new port there."""
        self._corridor_at: dict[Port, int] = {}
        """For the same old ports, the number of the corridor."""
        for number, corridor in enumerate(overlays.corridors):
            for old_port, new_port in corridor.ends():
                self._new_port[old_port] = new_port
                self._corridor_at[old_port] = number
        self._devices: dict[Junction, tuple[InventoryItem, InventoryItem]] = {}
        """For an old junction, its switch or crossing in the old and in the new state."""
        for before, after in pairs.items():
            if before.is_junction and before.stretches:
                port = _nearest_port(before.stretches[0], self._old)
                self._devices[self._old.layout.junction(port)] = before, after

    def changes(self) -> Iterator[Change]:
        """Yield all changes of the tracks, in the order that the top of this module gives."""
        overlays = self._overlays
        lengths = zip(overlays.old.lengths, overlays.new.lengths, strict=True)
        unexplained_growth = [new - old for old, new in lengths]
        for junction in sorted(set(self._old.layout.junctions.values())):
            yield from self._passage_changes(junction)
            yield from self._swapped_branches(junction)
            if move := self._switch_move(junction, unexplained_growth):
                for port in junction:
                    unexplained_growth[self._corridor_at[port]] = 0.0
                yield move
        for corridor, growth in zip(overlays.corridors, unexplained_growth, strict=True):
            yield from self._length_change(corridor, growth)
        for name, element in self._old.layout.elements.items():
            if name not in overlays.old.placements:
                sentence = f"track {name} ({_describe_length(element.length)}) was removed"
                yield Change("removed", "netElement", name, None, sentence)
        for name, element in self._new.layout.elements.items():
            if name not in overlays.new.placements:
                sentence = f"track {name} ({_describe_length(element.length)}) was added"
                yield Change("added", "netElement", None, name, sentence)

    def _passage_changes(self, junction: Junction) -> Iterator[Change]:
        """Yield the passages that differ. One that has changed alike in both ways is told once."""
        old_layout, new_layout = self._old.layout, self._new.layout
        matched_ports = [port for port in junction if port in self._new_port]
        told_both_ways = set()
        for leave, enter in permutations(matched_ports, 2):
            new_leave, new_enter = self._new_port[leave], self._new_port[enter]
            was_open = old_layout.is_open(leave, enter)
            is_open = new_layout.is_open(new_leave, new_enter)
            if was_open == is_open or (enter, leave) in told_both_ways:
                continue
            was_open_back = old_layout.is_open(enter, leave)
            is_open_back = new_layout.is_open(new_enter, new_leave)
            if was_open_back == was_open and is_open_back == is_open:
                told_both_ways.add((leave, enter))
                way = f"between {new_leave.element} and {new_enter.element}"
            else:
                way = f"from {new_leave.element} to {new_enter.element}"
            now, was = NAVIGABILITY_WORDS[is_open], NAVIGABILITY_WORDS[was_open]
            sentence = f"the way {way} is {now}, and was {was}"
            yield Change("changed", "netRelation", leave.element, new_leave.element, sentence)

    def _swapped_branches(self, junction: Junction) -> Iterator[Change]:
        """Yield a change if a left leg of the junction's switch has become a right one, or back."""
        if junction in self._devices and any(map(self._has_changed_side, junction)):
            before, after = self._devices[junction]
            sentence = f"{describe_item(after)} has left and right swapped"
            yield Change("changed", after.entity.kind, before.name, after.name, sentence)

    def _has_changed_side(self, old_port: Port) -> bool:
        if old_port not in self._new_port:
            return False
        old_side = self._old.branch_sides.get(old_port)
        new_side = self._new.branch_sides.get(self._new_port[old_port])
        return {old_side, new_side} == {"left", "right"}

    def _switch_move(self, junction: Junction, corridor_growth: list[float]) -> Change | None:
        """A switch has moved if the tracks on one side of it gain what those on the other lose."""
        if junction not in self._devices or any(port not in self._new_port for port in junction):
            return None
        layout, tolerance = self._old.layout, self._overlays.tolerance
        growth = {port: corridor_growth[self._corridor_at[port]] for port in junction}
        first = junction[0]
        # The other side is where a train can go to from the first port, or come from.
        other_side = [
            port for port in junction if layout.is_open(first, port) or layout.is_open(port, first)
        ]
        expected = {
            port: -growth[first] if port in other_side else growth[first] for port in junction
        }
        is_balanced = all(abs(growth[port] - expected[port]) <= tolerance for port in junction)
        metres = abs(growth[first])
        if not (other_side and is_balanced and metres > tolerance):
            return None
        # It has moved into the track that has lost the most.
        enter = self._new_port[min(junction, key=lambda port: growth[port])]
        forward = enter.number == 0
        start = 0.0 if forward else self._new.length(enter.element)
        heading = describe_heading(self._new, enter.element, start, forward)
        before, after = self._devices[junction]
        sentence = f"{describe_item(after)} moved {format_metres(metres)}{heading}"
        return Change("moved", after.entity.kind, before.name, after.name, sentence)

    def _length_change(self, corridor: Corridor, growth: float) -> Iterator[Change]:
        """Yield a change if a corridor has grown or shrunk, or only one state knows its length."""
        old_length = _stated_length(corridor.old, self._old)
        new_length = _stated_length(corridor.new, self._new)
        is_known_in_one_only = (old_length is None) != (new_length is None)
        if abs(growth) > self._overlays.tolerance or is_known_in_one_only:
            words = f"{_describe_length(new_length)}, and was {_describe_length(old_length)}"
            if old_length is not None and new_length is not None:
                comparative = "longer" if growth > 0 else "shorter"
                words = f"{format_metres(abs(growth))} {comparative}: {words}"
            old_name, new_name = corridor.old[0].element, corridor.new[0].element
            yield Change(
                "changed", "netElement", old_name, new_name, f"track {new_name} is {words}"
            )


def _nearest_port(stretch: Stretch, state: Inventory) -> Port:
    element = str(stretch.track)
    return Port(element, 1 if stretch.low > state.length(element) / 2 else 0)


def _stated_length(path: PortPath, state: Inventory) -> float | None:
    """Return the metres of a path, or None if one of its elements has no length."""
    lengths = [state.layout.elements[port.element].length for port in path]
    return None if None in lengths else sum(length or 0 for length in lengths)


def _describe_length(length: float | None) -> str:
    return "of unknown length" if length is None else format_metres(length)
