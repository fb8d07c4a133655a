"""Works out which old place of a corridor is which new one, where its length has changed.

An *offset* is what must be added to the old metres along a corridor to get the new ones. It is 0
behind an end that has stayed. The first of these that applies gives the offsets of a corridor:

1. Its coordinates or its mileage agree all along under one offset. Then both ends may have moved.
2. A junction at one of its ends has moved, as the lengths of the tracks there show: those on one
   side have gained what those on the other have lost. Then the other end has stayed.
3. Otherwise track was added or taken out at one place. Before it the offset is 0, and behind it the
   offset is the growth. That place is put where the most landmarks and objects stay.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from itertools import accumulate
from math import inf
from typing import NamedTuple

from railml2srsm.comparison.pairing.common_ground import JunctionMove, Offsets
from railml2srsm.comparison.pairing.landmark_kinds import LandmarkKind
from railml2srsm.comparison.pairing.overlay import CorridorEnd, Overlay
from railml2srsm.comparison.pairing.overlay_pair import OverlayPair
from railml2srsm.topology.layout import Junction, Port

_SAMPLED_SHARES = (0.0001, 0.2, 0.35, 0.5, 0.65, 0.8, 0.9999)
# A leg bends off its turnout, so the landmarks near the ends of a corridor may have moved with it.
_LEAST_SAMPLES_ALIKE = 5
_LANDMARK_WEIGHT = 100
"""In rule 3, a landmark that stays outweighs this many objects."""


class _Witness(NamedTuple):
    """An old place, and how much speaks there for each of the two offsets of rule 3."""

    metres: float
    for_growth: int
    for_zero: int


def settle_offsets(overlays: OverlayPair, landmarks: Iterable[LandmarkKind]) -> None:
    """Give the overlays their `offsets` and their `junction_moves`."""
    _OffsetFinder(overlays, list(landmarks)).run()


class _OffsetFinder:
    """Applies the rules at the top of this module."""

    def __init__(self, overlays: OverlayPair, landmarks: list[LandmarkKind]) -> None:
        self._overlays = overlays
        self._landmarks = landmarks
        self._tolerance = overlays.tolerance
        self._layout = overlays.old.inventory.layout
        self._gains: dict[CorridorEnd, float] = {}
        """The metres that a corridor has gained at an end, where that is known."""

    def run(self) -> None:
        overlays = self._overlays
        rings = overlays.old.rings | overlays.new.rings
        changed = [
            corridor
            for corridor in range(len(overlays.corridors))
            if abs(overlays.growth(corridor)) > self._tolerance and corridor not in rings
        ]
        self._settle_by_landmarks(changed)
        ends = [
            CorridorEnd(corridor, end)
            for corridor in (*changed, *overlays.offsets)
            for end in (0, 1)
        ]
        for junction in sorted({self._layout.junction(overlays.old.port_at(end)) for end in ends}):
            self._settle_by_junction(junction)
        for corridor in changed:
            if corridor not in overlays.offsets:
                overlays.offsets[corridor] = self._offsets_around_a_place(corridor)

    def _settle(self, corridor: int, offset: float) -> None:
        self._overlays.offsets[corridor] = Offsets(offset, offset, inf, inf)
        self._gains[CorridorEnd(corridor, 0)] = offset
        self._gains[CorridorEnd(corridor, 1)] = self._overlays.growth(corridor) - offset

    # Rule 1.

    def _settle_by_landmarks(self, changed: list[int]) -> None:
        """Where an end has moved, the corridors that meet it may have moved at both their ends."""
        old = self._overlays.old
        waiting, seen = list(changed), set(changed)
        while waiting:
            corridor = waiting.pop()
            offset = self._offset_by_landmarks(corridor)
            if offset is None:
                continue
            self._settle(corridor, offset)
            for end in (CorridorEnd(corridor, 0), CorridorEnd(corridor, 1)):
                if abs(self._gains[end]) > self._tolerance:
                    ports = self._layout.neighbours(old.port_at(end))
                    met = {old.ends[port].corridor for port in ports if port in old.ends}
                    waiting += sorted(met - seen)
                    seen |= met

    def _offset_by_landmarks(self, corridor: int) -> float | None:
        overlays = self._overlays
        plain = [0.0, overlays.growth(corridor)]
        middle = overlays.old.lengths[corridor] / 2
        for kind in self._landmarks:
            old_middle = overlays.old.place_at(corridor, middle)
            found = [
                at - middle for at in kind.on_new_path(old_middle, overlays.new.paths[corridor])
            ]
            fitting = [
                offset for offset in (*plain, *found) if self._fits(kind, corridor, offset, plain)
            ]
            # A new kilometring or survey can look like a move of both ends, but leaves the objects.
            if fitting and (
                fitting[0] in plain or self._keeps_objects(corridor, fitting[0], plain)
            ):
                return fitting[0]
        return None

    def _fits(self, kind: LandmarkKind, corridor: int, offset: float, plain: list[float]) -> bool:
        """Return whether enough sampled places have the same landmarks under an offset.

        None of the other samples may agree under one of the `plain` offsets, 0 or the growth.
        If one does, the length changed between the samples, and no single offset fits.
        """
        old, new = self._overlays.old, self._overlays.new
        low = max(0.0, -offset)
        high = min(old.lengths[corridor], new.lengths[corridor] - offset)
        samples = [low + share * (high - low) for share in _SAMPLED_SHARES]
        alike = [metres for metres in samples if self._is_same(kind, corridor, metres, offset)]
        has_rival = any(
            self._is_same(kind, corridor, metres, other)
            for metres in samples
            for other in plain
            if metres not in alike
        )
        return high > low and len(alike) >= _LEAST_SAMPLES_ALIKE and not has_rival

    def _is_same(self, kind: LandmarkKind, corridor: int, metres: float, offset: float) -> bool:
        old, new = self._overlays.old, self._overlays.new
        if not 0 <= metres + offset <= new.lengths[corridor]:
            return False
        return kind.is_same(old.place_at(corridor, metres), new.place_at(corridor, metres + offset))

    def _keeps_objects(self, corridor: int, offset: float, plain: list[float]) -> bool:
        kept = len(self._staying_bounds(corridor, offset))
        return all(kept >= len(self._staying_bounds(corridor, other)) for other in plain)

    # Rule 2.

    def _settle_by_junction(self, junction: Junction) -> None:
        """A branch may keep its length, as it does when a railML 2 switch gets another `pos`."""
        old, new = self._overlays.old, self._overlays.new
        if any(port not in old.ends for port in junction):
            return
        gains = {port: self._gain_at(old.ends[port]) for port in junction}
        changed = [port for port in junction if abs(gains[port]) > self._tolerance]
        if not changed or not self._is_balanced(changed, gains):
            return
        for port in changed:
            corridor, end = old.ends[port]
            if corridor not in self._overlays.offsets:
                self._settle(corridor, gains[port] if end == 0 else 0.0)
        # It has moved into the track that has lost.
        into = new.port_at(old.ends[min(changed, key=lambda port: gains[port])])
        gains_by_end = {old.ends[port]: gains[port] for port in changed}
        move = JunctionMove(abs(gains[changed[0]]), into, gains_by_end)
        self._overlays.junction_moves[junction] = move

    def _gain_at(self, end: CorridorEnd) -> float:
        return self._gains.get(end, self._overlays.growth(end.corridor))

    def _is_balanced(self, ports: list[Port], gains: dict[Port, float]) -> bool:
        """The other side is where a train can go to from the first port, or come from."""
        first, is_open = ports[0], self._layout.is_open
        other_side = [port for port in ports if is_open(first, port) or is_open(port, first)]
        expected = {port: -gains[first] if port in other_side else gains[first] for port in ports}
        misfits = [port for port in ports if abs(gains[port] - expected[port]) > self._tolerance]
        return bool(other_side) and not misfits

    # Rule 3.

    def _offsets_around_a_place(self, corridor: int) -> Offsets:
        growth = self._overlays.growth(corridor)
        witnesses = sorted(self._witnesses(corridor, growth))
        # By the number of witnesses before the place: how much more stays than with none before it.
        advantages = [0, *accumulate(seen.for_zero - seen.for_growth for seen in witnesses)]
        count = advantages.index(max(advantages))
        before = [seen.metres for seen in witnesses[:count] if seen.for_zero > seen.for_growth]
        behind = [seen.metres for seen in witnesses[count:] if seen.for_growth > seen.for_zero]
        return Offsets(0.0, growth, max(before, default=-inf), min(behind, default=inf))

    def _witnesses(self, corridor: int, growth: float) -> Iterator[_Witness]:
        for metres in self._staying_bounds(corridor, 0.0):
            yield _Witness(metres, for_growth=0, for_zero=1)
        for metres in self._staying_bounds(corridor, growth):
            yield _Witness(metres, for_growth=1, for_zero=0)
        for kind in self._landmarks:
            for share in _SAMPLED_SHARES:
                metres = share * self._overlays.old.lengths[corridor]
                if self._is_same(kind, corridor, metres, 0.0):
                    yield _Witness(metres, for_growth=0, for_zero=_LANDMARK_WEIGHT)
                elif self._is_same(kind, corridor, metres, growth):
                    yield _Witness(metres, for_growth=_LANDMARK_WEIGHT, for_zero=0)

    def _staying_bounds(self, corridor: int, offset: float) -> list[float]:
        """Return the old bounds of objects that have a like new one under some offset."""
        new_bounds = self._inner_bounds(self._overlays.new, corridor)
        staying = []
        for look, bounds in self._inner_bounds(self._overlays.old, corridor).items():
            others = sorted(new_bounds.get(look, ()))
            for metres in bounds:
                index = bisect_left(others, metres + offset - self._tolerance)
                if index < len(others) and others[index] <= metres + offset + self._tolerance:
                    staying.append(metres)
        return staying

    def _inner_bounds(self, overlay: Overlay, corridor: int) -> dict[Hashable, list[float]]:
        """Return where the objects begin and end between the ends of a corridor, by their look."""
        bounds: dict[Hashable, list[float]] = defaultdict(list)
        last = overlay.lengths[corridor] - self._tolerance
        for port in overlay.paths[corridor]:
            for item, stretch in overlay.inventory.items_on.get(port.element, ()):
                for _, low, high, *_ in overlay.on_corridors([stretch]):
                    inner = [at for at in {low, high} if self._tolerance < at < last]
                    bounds[item.kind, item.label] += inner
        return bounds
