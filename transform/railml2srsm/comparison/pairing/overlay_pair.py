"""Says whether an old and a new place are the same, once both states lie on their corridors.

They are if they are as far along one corridor. Where its length has changed, `offsets` has worked
out from where to measure. Where that is certain, both are compared on their `common_ground`.
"""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

from railml2srsm.comparison.inventory.items import InventoryItem, Stretch
from railml2srsm.comparison.inventory.state import Inventory
from railml2srsm.comparison.pairing.common_ground import (
    KINDS_MADE_OF_TRACKS,
    CommonGround,
    JunctionMove,
    Offsets,
)
from railml2srsm.comparison.pairing.corridor import (
    ROUNDING_METRES,
    Corridor,
)
from railml2srsm.comparison.pairing.overlay import (
    Overlay,
    join_stretches,
)
from railml2srsm.topology.layout import Junction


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

    @cached_property
    def ground(self) -> CommonGround:
        """This must not be asked for before the offsets are settled."""
        moves = self.junction_moves.values()
        return CommonGround(self.old, self.new, self.offsets, moves, self.tolerance)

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
        if before.is_junction or after.is_junction:
            return any(self.coincide(a, b) for a in old for b in new)
        is_vague = any(stretch.is_vague for stretch in old)
        if is_vague or not self.ground.concerns(old):
            return self.all_coincide(old, new) or self.cover_the_same(old, new)
        convert = (
            self.ground.clipped if before.kind in KINDS_MADE_OF_TRACKS else self.ground.convert
        )
        old, new = convert(self.old, old), convert(self.new, new)
        # A turn on swept track would not be seen later, so there it counts as a move.
        old, new = (self._bare_unless_swept(stretches) for stretches in (old, new))
        return len(old) == len(new) and all(map(self._is_same_ground, old, new))

    def _bare_unless_swept(self, stretches: list[Stretch]) -> list[Stretch]:
        swept = list(filter(self.ground.is_swept, stretches))
        return _bare(stretch for stretch in stretches if stretch not in swept) + swept

    def _is_same_ground(self, old: Stretch, new: Stretch) -> bool:
        if not self.ground.is_converted(old):
            return self.coincide(old, new)
        gap = max(abs(old.low - new.low), abs(old.high - new.high))
        is_alike = old.track == new.track and old.directed_values == new.directed_values
        return is_alike and gap <= self.tolerance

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
        old_spots = self.ground.convert(self.old, self.old.on_corridors([old]))
        new_spots = self.ground.convert(self.new, self.new.on_corridors([new]))
        return [
            (a, b)
            for a, b in zip(old_spots, new_spots, strict=False)
            if self._is_same_ground(Stretch(*a[:3]), Stretch(*b[:3]))
        ]


def _bare(stretches: Iterable[Stretch]) -> list[Stretch]:
    """Return what some stretches cover, without their directions, sides and values."""
    return join_stretches(Stretch(*stretch[:3], is_vague=stretch.is_vague) for stretch in stretches)
