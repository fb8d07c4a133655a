"""Lays the objects of two states on the corridors that they share, so that places can be compared.

The two states may cut a track differently, and run it in opposite directions. So positions on
tracks cannot be compared, but positions on corridors can.

1. Each track gets a placement: where on its corridor it begins, and which way it runs.
2. An object's stretches are converted to metres along the corridors. Those that continue each
   other become one.
3. An old and a new place are the same if they are as far along the corridor. Where its length has
   changed, `offsets` says from where to measure.
"""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from railml2srsm.comparison.inventory.items import InventoryItem, Stretch
from railml2srsm.comparison.inventory.state import Inventory
from railml2srsm.comparison.inventory.tracks import Joint
from railml2srsm.comparison.pairing.corridor import (
    ROUNDING_METRES,
    Corridor,
    Place,
    PortPath,
    place_on_path,
)
from railml2srsm.model.precision import MICROMETRE_DIGITS
from railml2srsm.topology.layout import Junction, Port

# Two stretches of one object continue each other if no more than a millimetre is between them.
_TOUCHING_METRES = 1e-3


class CorridorPlacement(NamedTuple):
    """How a track lies on its corridor."""

    corridor: int
    start: float
    """The metres along the corridor at which its port 0 is."""
    sign: int
    """1 if it runs with the corridor, and -1 if it runs against it."""


class CorridorEnd(NamedTuple):
    """An end of a corridor. It is the same value in both states."""

    corridor: int
    end: int
    """0 for its begin, and 1 for its end."""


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
        if old_metres < self.second_from or old_metres <= self.first_until + _TOUCHING_METRES:
            offsets.append(self.first)
        if old_metres > self.first_until or old_metres >= self.second_from - _TOUCHING_METRES:
            offsets.append(self.second)
        return offsets


class JunctionMove(NamedTuple):
    """How a junction has moved along its tracks."""

    metres: float
    into: Port
    """The new port by which one goes on in the direction of the move."""
    gains: dict[CorridorEnd, float]
    """What each corridor that has changed there has gained."""


class Overlay:
    """One state in the metres of the corridors. A corridor is known by its number in their list."""

    def __init__(self, inventory: Inventory, paths: Sequence[PortPath]) -> None:
        """`paths` are this state's side of each corridor."""
        self.inventory = inventory
        self.paths = paths
        self.placements: dict[object, CorridorPlacement] = {}
        """For each track that is in a corridor, how it lies there."""
        self.lengths: list[float] = []
        """The length of each corridor in this state."""
        self.rings: set[int] = set()
        """The corridors that are rings in this state."""
        self.ends: dict[Port, CorridorEnd] = {}
        """For each port at an end of a corridor, which end that is."""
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
            self.ends[path[0]] = CorridorEnd(corridor, 0)
            self.ends[path[-1].opposite] = CorridorEnd(corridor, 1)
            if len(path) == 1 and inventory.layout.is_ring(path[0].element):
                self.rings.add(corridor)

    def stretches_of(self, item: InventoryItem) -> list[Stretch]:
        """Return where an object lies on the corridors, each stretch as long as it can be."""
        if item not in self._cached_stretches:
            self._cached_stretches[item] = self.on_corridors(item.stretches)
        return self._cached_stretches[item]

    def corridors_of(self, item: InventoryItem) -> set[int]:
        """Return the corridors that an object lies on."""
        return {stretch.track for stretch in self.stretches_of(item)}

    def on_corridors(self, stretches: Iterable[Stretch]) -> list[Stretch]:
        """Convert stretches of tracks to those of corridors, sorted and as long as they can be."""
        converted = [part for stretch in stretches for part in self._on_corridor(stretch)]
        return join_stretches(converted) if len(converted) > 1 else converted

    def joints_on(self, corridor: int) -> list[Joint]:
        """Return the joints within the tracks of a corridor that are not open both ways."""
        joints = []
        for port in self.paths[corridor]:
            _, _, sign = self.placements[port.element]
            for joint in self.inventory.tracks.joints.get(port.element, ()):
                [spot] = self._on_corridor(Stretch(port.element, joint.metres, joint.metres))
                along_corridor = joint if sign > 0 else joint.reversed()
                joints.append(along_corridor._replace(metres=spot.low))
        return joints

    def port_at(self, end: CorridorEnd) -> Port:
        """Return this state's port at an end of a corridor."""
        path = self.paths[end.corridor]
        return path[0] if end.end == 0 else path[-1].opposite

    def place_at(self, corridor: int, metres: float) -> Place:
        """Return the track and the intrinsic coordinate of a place on a corridor."""
        path = self.paths[corridor]
        if corridor not in self.rings:
            return place_on_path(self.inventory, path, metres)
        _, start, sign = self.placements[path[0].element]
        length = self.lengths[corridor]
        return path[0].element, (metres - start) * sign % length / length

    def name_at(self, corridor: int, metres: float | None = None) -> str:
        """Return the name that users know for a place on a corridor, by default its middle."""
        if metres is None:
            metres = self.lengths[corridor] / 2
        return self.inventory.tracks.name_at(*self.place_at(corridor, metres))

    def place_ring(self, track: str, placement: CorridorPlacement) -> None:
        """Let a ring begin elsewhere, or run the other way."""
        self.placements[track] = placement
        for item, _ in self.inventory.items_on.get(track, ()):
            self._cached_stretches.pop(item, None)

    def _on_corridor(self, stretch: Stretch) -> list[Stretch]:
        """Convert a stretch of a track to one of its corridor.

        There is none if the track is in no corridor, and there are two across a ring's begin.
        """
        placement = self.placements.get(stretch.track)
        if placement is None:
            return []
        corridor, start, sign = placement
        if sign > 0:
            low, high = start + stretch.low, start + stretch.high
        else:
            low, high, stretch = start - stretch.high, start - stretch.low, stretch.turned()
        if corridor in self.rings:
            bounds = _wrap_around_ring(low, high, self.lengths[corridor])
            return [Stretch(corridor, low, high, *stretch[3:]) for low, high in bounds]
        return [Stretch(corridor, low, high, *stretch[3:])]


def _wrap_around_ring(low: float, high: float, ring_length: float) -> list[tuple[float, float]]:
    """Bring two bounds between 0 and a ring's length. Cut what runs across its begin in two."""
    begin = round(low, MICROMETRE_DIGITS) % ring_length
    end = begin + (high - low)
    if end <= ring_length + ROUNDING_METRES:
        return [(begin, end)]
    return [(begin, ring_length), (0.0, end - ring_length)]


def join_stretches(stretches: Iterable[Stretch]) -> list[Stretch]:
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
        and first[3:] == second[3:]
        and first.low < first.high
        and second.low < second.high
        and second.low <= first.high + _TOUCHING_METRES
    )


def _joining_order(stretch: Stretch) -> tuple[object, ...]:
    """Sort those next to each other that may be joined. The values may be None, so go by text."""
    has_length = stretch.low < stretch.high
    return stretch.track, str(stretch[3:]), has_length, stretch.low, stretch.high


def _place_order(stretch: Stretch) -> tuple[object, ...]:
    """The bounds are rounded, so that noise does not reorder what lies at one place."""
    has_length = stretch.low < stretch.high
    bounds = round(stretch.low, MICROMETRE_DIGITS), round(stretch.high, MICROMETRE_DIGITS)
    return stretch.track, stretch.is_vague, has_length, bounds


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
