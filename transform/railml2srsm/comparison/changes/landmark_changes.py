"""Reports a new kilometring and a new survey. Each is compared only if the user asks for it.

1. Each corridor is divided wherever either state has a bend in its mileage, or in its line.
2. The pieces on which the states differ by more than the tolerance are put together into
   stretches. Each stretch is one change.
3. On a corridor whose length has changed, places in between cannot be compared, so only its two
   ends are.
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
from railml2srsm.comparison.inventory.item_words import describe_item
from railml2srsm.comparison.inventory.items import InventoryItem, ItemPairs, Stretch
from railml2srsm.comparison.inventory.state import Inventory
from railml2srsm.comparison.pairing.overlay import Overlay, OverlayPair
from railml2srsm.text import format_metres

_INSIDE_METRES = 0.002
"""A piece is looked at this far inside its bounds, so that a jump there does not count."""

Place = tuple[str, float]
"""A track and an intrinsic coordinate."""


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

        if abs(growth) > overlays.tolerance:
            at_end = length - _INSIDE_METRES
            ends = [difference(_INSIDE_METRES, _INSIDE_METRES), difference(at_end - growth, at_end)]
            yield 0.0, length, ends
            return
        bends = {0.0, length, *self._bends_on(old, corridor), *self._bends_on(new, corridor)}
        for low, high in pairwise(sorted(bends)):
            differences = [
                difference(at, at) for at in (low + _INSIDE_METRES, high - _INSIDE_METRES)
            ]
            # A jump, or the end of a line, may have moved within the tolerance.
            if high - low > max(overlays.tolerance, 2 * _INSIDE_METRES):
                yield low, high, differences

    def _bends_on(self, overlay: Overlay, corridor: int) -> Iterator[float]:
        for port in overlay.paths[corridor]:
            bends = self.bends(overlay.inventory, port.element)
            spots = overlay.on_corridors(Stretch(port.element, at, at) for at in bends)
            yield from (spot.low for spot in spots)

    def _add_stretch(self, corridor: int, stretch: _DifferingStretch) -> None:
        old, new = self._overlays.old, self._overlays.new
        middle = (stretch.low + stretch.high) / 2
        old_name, new_name = old.name_at(corridor, middle), new.name_at(corridor, middle)
        metres = format_metres(stretch.high - stretch.low)
        sentence = f"track {new_name} has other {self.change_type} on {metres}"
        sentence += f": {stretch.greatest.words}"
        self._log.add(Change("changed", self.change_type, old_name, new_name, sentence), [corridor])

    def _add_object(self, before: InventoryItem, after: InventoryItem) -> None:
        overlays = self._overlays
        if before.stretches and not overlays.stayed(before, after):
            return
        corridors = overlays.new.corridors_of(after)
        difference = self.difference_of(before, after)
        if difference is None or difference.metres <= overlays.tolerance:
            return
        if not self._log.has_change(corridors, (self.change_type, "netElement")):
            sentence = f"{describe_item(after)} states other {self.change_type}: {difference.words}"
            change = Change("changed", after.entity.kind, before.name, after.name, sentence)
            self._log.add(change, corridors)


def stated_in_one(*, is_new: bool) -> Difference:
    """Return the difference where only one state has a landmark."""
    return Difference(inf, f"only the {'new' if is_new else 'old'} state has any")
