"""Says whether an old and a new place are the same, once both states lie on their corridors.

They are if they are as far along one corridor. Where its length has changed, `offsets` has worked
out from where to measure.
"""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from railml2srsm.comparison.inventory.items import InventoryItem, Stretch
from railml2srsm.comparison.inventory.state import Inventory
from railml2srsm.comparison.pairing.corridor import (
    ROUNDING_METRES,
    Corridor,
)
from railml2srsm.comparison.pairing.overlay import (
    TOUCHING_METRES,
    CorridorEnd,
    Overlay,
    join_stretches,
)
from railml2srsm.topology.layout import Junction, Port


class Offsets(NamedTuple):
    """What is added to the old metres along a corridor to get the new ones."""

    first: float
    second: float
    first_until: float
    """Up to these old metres, only the first holds."""
    second_from: float
    """From these on, only the second holds. Between the two, either may."""

    def at(self, old_metres: float) -> list[float]:
        """Return the offsets that may hold at an old place."""
        offsets = []
        if old_metres < self.second_from or old_metres <= self.first_until + TOUCHING_METRES:
            offsets.append(self.first)
        if old_metres > self.first_until or old_metres >= self.second_from - TOUCHING_METRES:
            offsets.append(self.second)
        return offsets


class JunctionMove(NamedTuple):
    """How a junction has moved along its tracks."""

    metres: float
    into: Port
    """The new port by which one goes on in the direction of the move."""
    gains: dict[CorridorEnd, float]
    """What each corridor that has changed there has gained."""


class OverlayPair:
    """Both states on their corridors. It tells whether, and how far, a place has moved."""

    def __init__(
        self, old: Inventory, new: Inventory, corridors: list[Corridor], tolerance: float
    ) -> None:
        self.corridors = corridors
        self.tolerance = tolerance + ROUNDING_METRES
        self.old = Overlay(old, [corridor.old for corridor in corridors])
        self.new = Overlay(new, [corridor.new for corridor in corridors])
        self.offsets: dict[int, Offsets] = {}
        """For the corridors of which an end has moved. `settle_offsets` fills this."""
        self.junction_moves: dict[Junction, JunctionMove] = {}
        """By the old junction. `settle_offsets` fills this too."""

    def growth(self, corridor: int) -> float:
        """Return by how many metres a corridor has become longer."""
        return self.new.lengths[corridor] - self.old.lengths[corridor]

    def offsets_at(self, corridor: int, old_metres: float) -> list[float]:
        """Return the offsets that may hold at an old place. What is at an end may go with it."""
        growth = self.growth(corridor)
        if corridor not in self.offsets:
            return [0.0, growth]
        offsets = self.offsets[corridor].at(old_metres)
        if old_metres <= self.tolerance:
            offsets.append(0.0)
        if old_metres >= self.old.lengths[corridor] - self.tolerance:
            offsets.append(growth)
        return offsets

    def shift(self, corridor: Any, before: float, after: float) -> float:
        """Return how far a place has moved. Where several offsets may hold, the least counts."""
        from_begin = after - before
        shifts = [from_begin - offset for offset in self.offsets_at(corridor, before)]
        if corridor in self.new.rings:
            length = self.new.lengths[corridor]
            shifts += [from_begin - length, from_begin + length]
        return min(shifts, key=abs)

    def coincide(self, old: Stretch, new: Stretch) -> bool:
        """Return whether an old and a new stretch are at the same place, as far as is known."""
        if old.track != new.track or old.is_vague != new.is_vague:
            return False
        if old.is_vague and self.overlap(old, new):
            return True
        return (
            abs(self.shift(old.track, old.low, new.low)) <= self.tolerance
            and abs(self.shift(old.track, old.high, new.high)) <= self.tolerance
        )

    def overlap(self, old: Stretch, new: Stretch) -> bool:
        """Return whether two stretches share some track, under every offset that may hold."""
        if old.track != new.track:
            return False
        low = old.low + max(self.offsets_at(old.track, old.low))
        high = old.high + min(self.offsets_at(old.track, old.high))
        return min(high, new.high) - max(low, new.low) > self.tolerance

    def all_coincide(self, old: Sequence[Stretch], new: Sequence[Stretch]) -> bool:
        """Return whether two sorted lists of stretches are at the same places."""
        if old == new and not any(stretch.track in self.offsets for stretch in old):
            return True
        return len(old) == len(new) and all(map(self.coincide, old, new))

    def cover_the_same(self, old: Sequence[Stretch], new: Sequence[Stretch]) -> bool:
        """Return whether two lists of stretches coincide, once their directions are left aside."""
        return self.all_coincide(_bare(old), _bare(new))

    def stayed(self, before: InventoryItem, after: InventoryItem) -> bool:
        """Return whether an old and a new object cover the same places, whichever way they face."""
        old, new = self.old.stretches_of(before), self.new.stretches_of(after)
        if not old or not new:
            return False
        if self.all_coincide(old, new):
            return True
        if before.is_junction or after.is_junction:
            return any(self.coincide(a, b) for a in old for b in new)
        return self.cover_the_same(old, new) or self._was_passed(old, new)

    def _was_passed(self, old: Sequence[Stretch], new: Sequence[Stretch]) -> bool:
        """Return whether a spot has stayed while a junction has moved past it."""
        if len(old) != 1 or len(new) != 1 or old[0].low < old[0].high or new[0].low < new[0].high:
            return False
        [a], [b] = old, new
        for end in (0, 1):
            old_end = CorridorEnd(a.track, end)
            junction = self.old.inventory.layout.junction(self.old.port_at(old_end))
            move = self.junction_moves.get(junction)
            if move is None or old_end not in move.gains:
                continue
            from_old_end = abs(a.low - end * self.old.lengths[a.track])
            for new_end, gain in move.gains.items():
                from_new_end = abs(b.low - new_end.end * self.new.lengths[new_end.corridor])
                is_same_place = abs(from_old_end + from_new_end - move.metres) <= self.tolerance
                as_seen = b if new_end.end != end else b.turned()
                is_across = new_end.corridor == b.track and gain > 0 > move.gains[old_end]
                if is_across and is_same_place and as_seen.directed_values == a.directed_values:
                    return True
        return False

    def begins_alike(self, before: InventoryItem, after: InventoryItem) -> bool:
        """Return whether a change point has stayed, though its value may end elsewhere.

        On a track that is written the other way round, it stands at the other end of its stretch.
        """
        old, new = before.change_bounds, after.change_bounds
        if old is None or new is None:
            return False
        begins, far_ends = (old.begin, new.begin), [(old.begin, new.end), (old.end, new.begin)]
        if self.coinciding_spots(*begins):
            return True
        spots = [pair for bounds in far_ends for pair in self.coinciding_spots(*bounds)]
        return any(a.direction == b.direction for a, b in spots)

    def coinciding_spots(self, old: Stretch, new: Stretch) -> list[tuple[Stretch, Stretch]]:
        """Return two spots of tracks as they lie on their corridor, if they are at one place."""
        spots = zip(self.old.on_corridors([old]), self.new.on_corridors([new]), strict=False)
        return [(a, b) for a, b in spots if self.coincide(a, b)]


def _bare(stretches: Iterable[Stretch]) -> list[Stretch]:
    """Return what some stretches cover, without their directions, sides and values."""
    return join_stretches(Stretch(*stretch[:3], is_vague=stretch.is_vague) for stretch in stretches)
