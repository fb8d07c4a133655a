"""Lays the objects of two states on the corridors that they share."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from railml2srsm.comparison.alignment import Corridor
from railml2srsm.comparison.inventory import Inventory, InventoryItem, Stretch
from railml2srsm.model.directions import opposite
from railml2srsm.topology.layout import Port

_MOST_TURNS = 40


class CorridorPlacement(NamedTuple):
    """How an element lies on its corridor."""

    corridor: int
    start: float
    """The metres along the corridor at which its port 0 is."""
    sign: int


class Overlay:
    """One state in the metres of the corridors."""

    def __init__(self, inventory: Inventory, paths: Sequence[Sequence[Port]]) -> None:
        self.inventory = inventory
        self.placements: dict[object, CorridorPlacement] = {}
        self.lengths: list[float] = []
        self.rings: set[int] = set()
        for number, path in enumerate(paths):
            run = 0.0
            for port in path:
                length = inventory.length(port.element)
                self.placements[port.element] = CorridorPlacement(
                    number, run + length * port.number, 1 - 2 * port.number
                )
                run += length
            self.lengths.append(run)
            if len(path) == 1 and inventory.layout.is_ring(path[0].element):
                self.rings.add(number)
        self._laid: dict[InventoryItem, list[Stretch]] = {}

    def stretches_of(self, item: InventoryItem) -> list[Stretch]:
        """Return where an object lies on the corridors, each stretch as long as it can be."""
        if item not in self._laid:
            found = sorted((s for own in item.stretches for s in self._laid_out(own)), key=_order)
            self._laid[item] = merged = found[:1]
            for own in found[1:]:
                last = merged[-1]
                is_alike = (
                    last.track == own.track
                    and last[3:] == own[3:]
                    and last.low < last.high
                    and own.low < own.high
                )
                if is_alike and own.low <= last.high + 1e-3:
                    merged[-1] = last._replace(high=max(own.high, last.high))
                else:
                    merged.append(own)
            merged.sort(key=lambda own: (own.track, own.low < own.high, own.low, own.high))
        return self._laid[item]

    def _laid_out(self, own: Stretch) -> list[Stretch]:
        if not (lie := self.placements.get(own.track)):
            return []
        low, high = sorted(lie.start + lie.sign * metres for metres in own[1:3])
        if lie.sign < 0:
            own = own._replace(
                direction=opposite(own.direction),
                side=opposite(own.side),
                value=own.value and -own.value,
            )
        bounds, length = [(low, high)], self.lengths[lie.corridor]
        if lie.corridor in self.rings and length:
            start = round(low, 6) % length
            low, high = start, start + high - low
            bounds = (
                [(low, high)] if high <= length + 1e-6 else [(low, length), (0.0, high - length)]
            )
        return [own._replace(track=lie.corridor, low=a, high=b) for a, b in bounds]

    def turn_ring(self, element: str, lie: CorridorPlacement) -> None:
        """Let a ring begin elsewhere, or run the other way."""
        self.placements[element] = lie
        for item, _ in self.inventory.items_on.get(element, ()):
            self._laid.pop(item, None)


def _order(own: Stretch) -> tuple[object, ...]:
    return own.track, str(own[3:]), own.low < own.high, own.low, own.high


class OverlayPair:
    """Both states."""

    def __init__(
        self, old: Inventory, new: Inventory, corridors: list[Corridor], tolerance: float
    ) -> None:
        self.corridors, self.tolerance = corridors, tolerance + 1e-6
        self.old = Overlay(old, [own.old for own in corridors])
        self.new = Overlay(new, [own.new for own in corridors])
        for number in self.old.rings & self.new.rings:
            self._fit_ring(number)

    def shift(self, corridor: Any, before: float, after: float) -> float:
        """Return how far a place has moved: as seen from that end of the track which shows less."""
        lengths = self.old.lengths[corridor], self.new.lengths[corridor]
        shifts = [after - before, (after - lengths[1]) - (before - lengths[0])]
        if corridor in self.new.rings:
            shifts += shifts[0] - lengths[1], shifts[0] + lengths[1]
        return min(shifts, key=abs)

    def coincide(self, a: Stretch, b: Stretch) -> bool:
        """Return whether an old and a new stretch are at the same place."""
        return a.track == b.track and all(
            abs(self.shift(a.track, x, y)) <= self.tolerance
            for x, y in zip(a[1:3], b[1:3], strict=True)
        )

    def stayed(self, before: InventoryItem, after: InventoryItem) -> bool:
        """Return whether an old and a new object are at the same place."""
        ours, theirs = self.old.stretches_of(before), self.new.stretches_of(after)
        if ours and ours == theirs:
            return True
        if before.is_junction or after.is_junction:
            return any(self.coincide(a, b) for a in ours for b in theirs)
        return len(ours) == len(theirs) > 0 and all(map(self.coincide, ours, theirs))

    def _fit_ring(self, number: int) -> None:
        """A ring has no ends to measure from, so lay it as most of its objects agree."""
        ours, theirs = (path[0].element for path in self.corridors[number])
        before = [
            (i, own)
            for i, _ in self.old.inventory.items_on.get(ours, ())
            for own in self.old.stretches_of(i)
        ][:_MOST_TURNS]
        after = self.new.inventory.items_on.get(theirs, [])[:_MOST_TURNS]

        def agreement(lie: CorridorPlacement) -> int:
            self.new.turn_ring(theirs, lie)
            return sum(
                2 + (a[3:] == b[3:]) + (x.label == y.label) + 9 * bool(x.keys & y.keys)
                for x, a in before
                for y, _ in after
                if x.kind == y.kind
                for b in self.new.stretches_of(y)
                if self.coincide(a, b)
            )

        lies = [
            CorridorPlacement(number, at - sign * own.low, sign)
            for x, stretch in before[:4]
            for y, own in after
            if x.kind == y.kind
            for at, sign in ((stretch.low, 1), (stretch.high, -1))
        ]
        self.new.turn_ring(theirs, max([self.new.placements[theirs], *lies], key=agreement))
