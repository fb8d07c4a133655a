"""Reports a new kilometring and a new survey. Each is compared only if the user asks for it.

1. Each corridor is divided wherever either state has a bend in its mileage, or in its line.
2. The pieces on which the states differ by more than the tolerance are put together into
   stretches. Each stretch is one change.
3. Where a corridor has grown or shrunk at a place between its ends, only those ends are compared.
4. What an object states of its own mileage or coordinates is compared if the object has stayed, and
   its track has no such change.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from itertools import pairwise
from math import inf
from typing import NamedTuple

from railml2srsm.comparison.change import Change
from railml2srsm.comparison.changes.change_log import ChangeLog
from railml2srsm.comparison.changes.extents import describe_extent
from railml2srsm.comparison.inventory.item_words import describe_item
from railml2srsm.comparison.inventory.items import InventoryItem, ItemPairs, Stretch
from railml2srsm.comparison.inventory.state import Inventory
from railml2srsm.comparison.pairing.corridor import Place
from railml2srsm.comparison.pairing.overlay import Overlay
from railml2srsm.comparison.pairing.overlay_pair import OverlayPair

_INSIDE_METRES = 0.002
"""A piece is looked at this far inside its bounds, so that a jump there does not count."""


class Difference(NamedTuple):
    """How far two states are apart at one place. It is infinite if only one states something."""

    metres: float
    words: str


class _DifferingStretch(NamedTuple):
    low: float
    high: float
    greatest: Difference


class LandmarkChanges(ABC):
    """Compares one kind of landmark. The mileage and the coordinates each have a subclass."""

    change_type: str
    """The `type` of a change on a stretch, and the word for the landmark."""

    def __init__(self, overlays: OverlayPair, log: ChangeLog) -> None:
        self._overlays = overlays
        self._old = overlays.old.inventory
        self._new = overlays.new.inventory
        self._log = log

    @abstractmethod
    def bends(self, state: Inventory, track: str) -> Iterable[float]:
        """Return the metres along a track at which its landmark begins, bends or ends."""

    @abstractmethod
    def difference_at(self, old: Place, new: Place) -> Difference | None:
        """Return how the states differ at a place, or None if neither states anything."""

    @abstractmethod
    def difference_of(self, before: InventoryItem, after: InventoryItem) -> Difference | None:
        """Return how two objects differ in what they state themselves."""

    def is_stated(self) -> bool:
        """Return whether either state has the landmark on any track."""
        return any(
            list(self.bends(state, track))
            for state in (self._old, self._new)
            for track in state.layout.elements
        )

    def add_changes(self, pairs: ItemPairs) -> None:
        """Add the changes of the tracks to the log, and then those of the objects."""
        for corridor in range(len(self._overlays.corridors)):
            for stretch in self._differing_stretches(corridor):
                self._add_stretch(corridor, stretch)
        for before, after in pairs.items():
            self._add_object(before, after)

    def _differing_stretches(self, corridor: int) -> list[_DifferingStretch]:
        stretches: list[_DifferingStretch] = []
        is_continued = False
        for low, high, differences in self._pieces(corridor):
            greatest = max(filter(None, differences), key=lambda found: found.metres, default=None)
            differs = greatest is not None and greatest.metres > self._overlays.tolerance
            if greatest and differs and is_continued:
                low, _, earlier = stretches.pop()
                greatest = (
                    earlier if earlier.metres + _INSIDE_METRES >= greatest.metres else greatest
                )
            if greatest and differs:
                stretches.append(_DifferingStretch(low, high, greatest))
            is_continued = differs
        return stretches

    def _pieces(self, corridor: int) -> Iterator[tuple[float, float, list[Difference | None]]]:
        """Yield the bounds of each piece of a corridor, with the differences at both."""
        overlays = self._overlays
        old, new = overlays.old, overlays.new
        length, growth = new.lengths[corridor], overlays.growth(corridor)

        def difference(old_metres: float, new_metres: float) -> Difference | None:
            old_place = old.place_at(corridor, old_metres)
            return self.difference_at(old_place, new.place_at(corridor, new_metres))

        offsets = overlays.offsets.get(corridor)
        offset = offsets.first if offsets else 0.0
        if abs(growth) > overlays.tolerance and (offsets is None or offsets.second != offset):
            at_end = length - _INSIDE_METRES
            ends = [difference(_INSIDE_METRES, _INSIDE_METRES), difference(at_end - growth, at_end)]
            yield 0.0, length, ends
            return
        first, last = max(offset, 0.0), min(old.lengths[corridor] + offset, length)
        bends = {first, last, *self._bends_on(new, corridor)}
        bends.update(metres + offset for metres in self._bends_on(old, corridor))
        for low, high in pairwise(sorted(metres for metres in bends if first <= metres <= last)):
            # A jump, or the end of a line, may have moved within the tolerance.
            if high - low > max(overlays.tolerance, 2 * _INSIDE_METRES):
                inside = low + _INSIDE_METRES, high - _INSIDE_METRES
                differences = [difference(at - offset, at) for at in inside]
                if differences == [None, None]:  # A landmark may be stated at one point alone.
                    differences = [
                        self._lone_difference(corridor, at, offset) for at in (low, high)
                    ]
                yield low, high, differences

    def _lone_difference(self, corridor: int, metres: float, offset: float) -> Difference | None:
        """Return the difference at a place where neither state has the landmark on either side."""
        old, new = self._overlays.old, self._overlays.new
        around = [
            self.difference_at(old.place_at(corridor, at - offset), new.place_at(corridor, at))
            for at in (metres - _INSIDE_METRES, metres + _INSIDE_METRES)
            if 0 <= at <= new.lengths[corridor]
        ]
        if any(around):
            return None
        return self.difference_at(
            old.place_at(corridor, metres - offset), new.place_at(corridor, metres)
        )

    def _bends_on(self, overlay: Overlay, corridor: int) -> Iterator[float]:
        for port in overlay.paths[corridor]:
            bends = self.bends(overlay.inventory, port.element)
            spots = overlay.on_corridors(Stretch(port.element, at, at) for at in bends)
            yield from (spot.low for spot in spots)

    def _add_stretch(self, corridor: int, stretch: _DifferingStretch) -> None:
        old, new = self._overlays.old, self._overlays.new
        middle = (stretch.low + stretch.high) / 2
        old_name, new_name = old.name_at(corridor, middle), new.name_at(corridor, middle)
        where = describe_extent(new, corridor, stretch.low, stretch.high)
        sentence = f"track {new_name} has other {self.change_type}{where}: {stretch.greatest.words}"
        self._log.add(Change("changed", self.change_type, old_name, new_name, sentence), [corridor])

    def _add_object(self, before: InventoryItem, after: InventoryItem) -> None:
        overlays = self._overlays
        if before.stretches and not overlays.stayed(before, after):
            return
        corridors = overlays.new.corridors_of(after)
        difference = self.difference_of(before, after)
        if difference is None or difference.metres <= overlays.tolerance:
            return
        has_moved_with_junction = after.is_junction and overlays.ground.concerns(
            overlays.new.stretches_of(after)
        )
        is_explained = self._log.has_change(corridors, (self.change_type, "netElement"))
        if not has_moved_with_junction and not is_explained:
            sentence = f"{describe_item(after)} states other {self.change_type}: {difference.words}"
            change = Change("changed", after.entity.kind, before.name, after.name, sentence)
            self._log.add(change, corridors)


def stated_in_one(*, is_new: bool) -> Difference:
    """Return the difference where only one state has a landmark."""
    return Difference(inf, f"only the {'new' if is_new else 'old'} state has any")
