"""Lays the objects of two states on the corridors that they share, so that places can be compared.

The two states may cut a track differently, and run it in opposite directions. So positions on
elements cannot be compared, but positions on corridors can.

1. Each element gets a placement: where on its corridor it begins, and which way it runs.
2. An object's stretches are converted to metres along the corridors. Those that continue each
   other become one.
3. A ring has no end to measure from, so the new ring is turned until its objects best agree with
   those of the old one.
4. An old and a new place are the same if they are as far from one end of the corridor. It may be
   either end, since the corridor's length may have changed.
"""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any, NamedTuple

from railml2srsm.comparison.inventory.state import Inventory, InventoryItem, Stretch
from railml2srsm.comparison.pairing.corridor import ROUNDING_METRES, Corridor, PortPath
from railml2srsm.model.directions import opposite
from railml2srsm.model.precision import MICROMETRE_DIGITS

# Two stretches of one object continue each other if no more than a millimetre is between them.
_TOUCHING_METRES = 1e-3

# Each way to lay a ring is tried on each pair of stretches. These two bound that work: how many
# stretches of each state are compared, and how many old ones are tried as the point to lay it by.
_MOST_RING_STRETCHES = 40
_MOST_RING_ANCHORS = 4
# What an old and a new object of one kind, at the same place, count for a way to lay a ring.
# Direction, side and label add a little. A shared key says that they are the same object, so it
# outweighs two pairs that agree in all else.
_SAME_PLACE_ON_RING = 2
_SAME_DIRECTED_VALUES = 1
_SAME_LABEL = 1
_SHARED_KEY = 9

_ItemStretches = list[tuple[InventoryItem, Stretch]]


class CorridorPlacement(NamedTuple):
    """How an element lies on its corridor."""

    corridor: int
    start: float
    """The metres along the corridor at which its port 0 is."""
    sign: int
    """1 if it runs with the corridor, and -1 if it runs against it."""


class Overlay:
    """One state in the metres of the corridors. A corridor is known by its number in their list."""

    def __init__(self, inventory: Inventory, paths: Sequence[PortPath]) -> None:
        """`paths` are this state's side of each corridor."""
        self.inventory = inventory
        self.placements: dict[object, CorridorPlacement] = {}
        """For each element that is in a corridor, how it lies there."""
        self.lengths: list[float] = []
        """The length of each corridor in this state."""
        self.rings: set[int] = set()
        """The corridors that are rings in this state."""
        self._cached_stretches: dict[InventoryItem, list[Stretch]] = {}
        for corridor, path in enumerate(paths):
            metres = 0.0
            for port in path:
                length = inventory.length(port.element)
                if port.number == 0:
                    placement = CorridorPlacement(corridor, start=metres, sign=1)
                else:
                    placement = CorridorPlacement(corridor, start=metres + length, sign=-1)
                self.placements[port.element] = placement
                metres += length
            self.lengths.append(metres)
            if len(path) == 1 and inventory.layout.is_ring(path[0].element):
                self.rings.add(corridor)

    def stretches_of(self, item: InventoryItem) -> list[Stretch]:
        """Return where an object lies on the corridors, each stretch as long as it can be."""
        if item not in self._cached_stretches:
            stretches = []
            for stretch in item.stretches:
                stretches += self._on_corridor(stretch)
            self._cached_stretches[item] = _join_stretches(stretches)
        return self._cached_stretches[item]

    def place_ring(self, element: str, placement: CorridorPlacement) -> None:
        """Let a ring begin elsewhere, or run the other way."""
        self.placements[element] = placement
        for item, _ in self.inventory.items_on.get(element, ()):
            self._cached_stretches.pop(item, None)

    def _on_corridor(self, stretch: Stretch) -> list[Stretch]:
        """Convert a stretch of an element to one of its corridor.

        There is none if the element is in no corridor, and there are two across a ring's begin.
        """
        placement = self.placements.get(stretch.track)
        if placement is None:
            return []
        corridor, start, sign = placement
        low, high = sorted((start + sign * stretch.low, start + sign * stretch.high))
        direction, side, value = stretch.directed_values
        if sign < 0:
            direction, side = opposite(direction), opposite(side)
            if value:
                value = -value
        bounds = [(low, high)]
        if corridor in self.rings and self.lengths[corridor]:
            bounds = _wrap_around_ring(low, high, self.lengths[corridor])
        return [Stretch(corridor, low, high, direction, side, value) for low, high in bounds]


def _wrap_around_ring(low: float, high: float, ring_length: float) -> list[tuple[float, float]]:
    """Bring two bounds between 0 and a ring's length. Cut what runs across its begin in two."""
    begin = round(low, MICROMETRE_DIGITS) % ring_length
    end = begin + high - low
    if end <= ring_length + ROUNDING_METRES:
        return [(begin, end)]
    return [(begin, ring_length), (0.0, end - ring_length)]


def _join_stretches(stretches: list[Stretch]) -> list[Stretch]:
    """Join the stretches that continue each other. On each corridor, the spots come first."""
    joined: list[Stretch] = []
    for stretch in sorted(stretches, key=_joining_order):
        if joined and _continues(joined[-1], stretch):
            joined[-1] = joined[-1]._replace(high=max(stretch.high, joined[-1].high))
        else:
            joined.append(stretch)
    return sorted(joined, key=_place_order)


def _continues(first: Stretch, second: Stretch) -> bool:
    """Return whether a stretch goes on where an earlier one ends. Spots never do."""
    return (
        first.track == second.track
        and first.directed_values == second.directed_values
        and first.low < first.high
        and second.low < second.high
        and second.low <= first.high + _TOUCHING_METRES
    )


def _joining_order(stretch: Stretch) -> tuple[object, ...]:
    """Sort those next to each other that may be joined. The values may be None, so go by text."""
    has_length = stretch.low < stretch.high
    return stretch.track, str(stretch.directed_values), has_length, stretch.low, stretch.high


def _place_order(stretch: Stretch) -> tuple[object, ...]:
    has_length = stretch.low < stretch.high
    return stretch.track, has_length, stretch.low, stretch.high


class OverlayPair:
    """Both states on their corridors. It tells whether, and how far, a place has moved."""

    def __init__(
        self, old: Inventory, new: Inventory, corridors: list[Corridor], tolerance: float
    ) -> None:
        self.corridors = corridors
        self.tolerance = tolerance + ROUNDING_METRES
        self.old = Overlay(old, [corridor.old for corridor in corridors])
        self.new = Overlay(new, [corridor.new for corridor in corridors])
        for ring in self.old.rings & self.new.rings:
            self._fit_ring(ring)

    def shift(self, corridor: Any, before: float, after: float) -> float:
        """Return how far a place has moved, seen from the corridor's end that shows less."""
        old_length, new_length = self.old.lengths[corridor], self.new.lengths[corridor]
        from_begin = after - before
        from_end = (after - new_length) - (before - old_length)
        shifts = [from_begin, from_end]
        if corridor in self.new.rings:
            shifts += [from_begin - new_length, from_begin + new_length]
        return min(shifts, key=abs)

    def coincide(self, old: Stretch, new: Stretch) -> bool:
        """Return whether an old and a new stretch are at the same place."""
        return (
            old.track == new.track
            and abs(self.shift(old.track, old.low, new.low)) <= self.tolerance
            and abs(self.shift(old.track, old.high, new.high)) <= self.tolerance
        )

    def stayed(self, before: InventoryItem, after: InventoryItem) -> bool:
        """Return whether an old and a new object are at the same place."""
        old_stretches = self.old.stretches_of(before)
        new_stretches = self.new.stretches_of(after)
        if not old_stretches:
            return False
        if old_stretches == new_stretches:
            return True
        if before.is_junction or after.is_junction:
            return any(self.coincide(old, new) for old in old_stretches for new in new_stretches)
        if len(old_stretches) != len(new_stretches):
            return False
        return all(map(self.coincide, old_stretches, new_stretches))

    def _fit_ring(self, ring: int) -> None:
        """Lay the new element of a ring so that its objects best agree with the old ones."""
        old_element = self.corridors[ring].old[0].element
        new_element = self.corridors[ring].new[0].element
        # The old stretches are in the metres of the corridor, the new in those of their element.
        old_objects: _ItemStretches = []
        for item, _ in self.old.inventory.items_on.get(old_element, ()):
            old_objects += [(item, stretch) for stretch in self.old.stretches_of(item)]
        old_objects = old_objects[:_MOST_RING_STRETCHES]
        new_objects = self.new.inventory.items_on.get(new_element, [])[:_MOST_RING_STRETCHES]

        def agreement(placement: CorridorPlacement) -> int:
            self.new.place_ring(new_element, placement)
            return self._ring_agreement(old_objects, new_objects)

        placements = [
            self.new.placements[new_element],
            *_ring_placements(ring, old_objects[:_MOST_RING_ANCHORS], new_objects),
        ]
        self.new.place_ring(new_element, max(placements, key=agreement))

    def _ring_agreement(self, old_objects: _ItemStretches, new_objects: _ItemStretches) -> int:
        """Score how well the objects of a ring agree, as the new ring is laid at present."""
        score = 0
        for (before, old_stretch), (after, _) in product(old_objects, new_objects):
            if before.kind != after.kind:
                continue
            for new_stretch in self.new.stretches_of(after):
                if not self.coincide(old_stretch, new_stretch):
                    continue
                score += _SAME_PLACE_ON_RING
                if old_stretch.directed_values == new_stretch.directed_values:
                    score += _SAME_DIRECTED_VALUES
                if before.label == after.label:
                    score += _SAME_LABEL
                if before.keys & after.keys:
                    score += _SHARED_KEY
        return score


def _ring_placements(
    ring: int, old_objects: _ItemStretches, new_objects: _ItemStretches
) -> Iterator[CorridorPlacement]:
    """Yield the placements that put a new object on an old one of its kind, either way round."""
    for (before, old_stretch), (after, new_stretch) in product(old_objects, new_objects):
        if before.kind == after.kind:
            yield CorridorPlacement(ring, start=old_stretch.low - new_stretch.low, sign=1)
            yield CorridorPlacement(ring, start=old_stretch.high + new_stretch.low, sign=-1)
