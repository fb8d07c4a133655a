"""Lays the objects of one state on the corridors that both share, so that places can be compared.

The two states may cut a track differently, and run it in opposite directions. So positions on
tracks cannot be compared, but positions on corridors can.

1. Each track gets a placement: where on its corridor it begins, and which way it runs.
2. An object's stretches are converted to metres along the corridors. Those that continue each
   other become one.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from railml2srsm.comparison.inventory.items import InventoryItem, Stretch
from railml2srsm.comparison.inventory.state import Inventory
from railml2srsm.comparison.inventory.tracks import Joint
from railml2srsm.comparison.pairing.corridor import (
    ROUNDING_METRES,
    Place,
    PortPath,
    place_on_path,
)
from railml2srsm.model.precision import MICROMETRE_DIGITS
from railml2srsm.topology.layout import Port

# Two stretches of one object continue each other if no more than a millimetre is between them.
TOUCHING_METRES = 1e-3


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
        and second.low <= first.high + TOUCHING_METRES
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
