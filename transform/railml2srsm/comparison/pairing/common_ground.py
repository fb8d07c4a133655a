"""Measures both states alike where it is known which ends of some corridors have moved.

1. On such a corridor, the old metres are shifted by its offset, and so become new metres.
2. A junction that has moved has *swept* a stretch of track. That lay on one side of it, and now
   lies on the other. It is taken out of both corridors, and counts as a corridor of its own.
3. A track, a line or a station begins and ends with the tracks that it is made of. So of those,
   only what lies on track that both states have counts.
"""

from collections.abc import Iterable, Iterator, Mapping
from math import inf
from typing import NamedTuple

from railml2srsm.comparison.inventory.items import Stretch
from railml2srsm.comparison.pairing.overlay import (
    TOUCHING_METRES,
    CorridorEnd,
    Overlay,
    join_stretches,
)
from railml2srsm.model.kinds import STATION
from railml2srsm.topology.layout import Port

KINDS_MADE_OF_TRACKS = ("netElement", "track", "line", *STATION)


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


class CommonGround:
    """Converts the stretches of both states, by the rules at the top of this module."""

    def __init__(
        self,
        old: Overlay,
        new: Overlay,
        offsets: Mapping[int, Offsets],
        moves: Iterable[JunctionMove],
        tolerance: float,
    ) -> None:
        self._old = old
        self._new = new
        self._tolerance = tolerance
        self._offsets = {
            corridor: both.first for corridor, both in offsets.items() if both.first == both.second
        }
        self._moves = list(moves)
        self._move_at = {
            end: number for number, move in enumerate(self._moves) for end in move.gains
        }

    def concerns(self, stretches: Iterable[Stretch]) -> bool:
        """Return whether one of some stretches lies on a corridor with a moved end."""
        return any(stretch.track in self._offsets for stretch in stretches)

    def is_converted(self, stretch: Stretch) -> bool:
        """Return whether a stretch that `convert` has given can be compared as it is."""
        return stretch.track in self._offsets or self.is_swept(stretch)

    def is_swept(self, stretch: Stretch) -> bool:
        """Return whether a converted stretch lies where a junction has passed."""
        return bool(stretch.track >= len(self._new.paths))

    def convert(self, overlay: Overlay, stretches: Iterable[Stretch]) -> list[Stretch]:
        """Return some stretches of one state by rules 1 and 2."""
        return join_stretches(
            part for stretch in stretches for part in self._parts(overlay, stretch)
        )

    def clipped(self, overlay: Overlay, stretches: Iterable[Stretch]) -> list[Stretch]:
        """Return some stretches of one state by rules 1 and 3."""
        clipped = []
        for stretch in stretches:
            first, last = self._common_bounds(stretch.track)
            stretch = self._in_new_metres(overlay, stretch)
            if stretch.low < stretch.high:
                low, high = max(stretch.low, first), min(stretch.high, last)
                clipped += (
                    [stretch._replace(low=low, high=high)] if high - low > self._tolerance else []
                )
            else:
                clipped += self._parts(self._new, stretch)
        return join_stretches(clipped)

    def in_new_state(self, old: Stretch, preferred_corridor: int) -> Stretch:
        """Return the spot of the new state at which an old stretch begins.

        Swept track may have become either leg of a turnout, and then the preferred one is taken.
        """
        [spot] = self._parts(self._old, old._replace(high=old.low))
        if not self.is_swept(spot):
            return spot
        move = self._moves[spot.track - len(self._new.paths)]
        gaining = [end for end, gain in move.gains.items() if gain > 0]
        corridor, end = min(gaining, key=lambda end: end.corridor != preferred_corridor)
        from_end = move.metres - spot.low
        metres = from_end if end == 0 else self._new.lengths[corridor] - from_end
        return Stretch(corridor, metres, metres)

    def _in_new_metres(self, overlay: Overlay, stretch: Stretch) -> Stretch:
        offset = self._offsets.get(stretch.track, 0.0) if overlay is self._old else 0.0
        return stretch._replace(low=stretch.low + offset, high=stretch.high + offset)

    def _common_bounds(self, corridor: int) -> tuple[float, float]:
        """Return between which new metres both states have a corridor."""
        if corridor not in self._offsets:
            return -inf, inf
        offset = self._offsets[corridor]
        return max(offset, 0.0), min(
            self._old.lengths[corridor] + offset, self._new.lengths[corridor]
        )

    def _parts(self, overlay: Overlay, stretch: Stretch) -> Iterator[Stretch]:
        """Yield what a stretch has on swept track at each end of its corridor, and the rest."""
        stretch = self._in_new_metres(overlay, stretch)
        is_spot = stretch.low == stretch.high
        rest = stretch
        for end, bound in enumerate(self._common_bounds(stretch.track)):
            corridor_end = CorridorEnd(stretch.track, end)
            if corridor_end not in self._move_at:
                continue
            # How far its two bounds lie beyond the track that both states have.
            outwards = 1 if end == 1 else -1
            near, far = sorted(outwards * (at - bound) for at in (stretch.low, stretch.high))
            if far > self._tolerance or (is_spot and far >= -self._tolerance):
                yield self._on_swept_track(stretch, corridor_end, max(near, 0.0), max(far, 0.0))
                if is_spot or near >= -self._tolerance:
                    return
                rest = rest._replace(high=bound) if end == 1 else rest._replace(low=bound)
        yield rest

    def _on_swept_track(
        self, stretch: Stretch, end: CorridorEnd, near: float, far: float
    ) -> Stretch:
        """Swept track runs from the junction's old place to its new one."""
        number = self._move_at[end]
        move = self._moves[number]
        # A corridor that has gained reaches out from the old place, and any other from the new one.
        runs_outwards = move.gains[end] > 0
        low, high = (near, far) if runs_outwards else (move.metres - far, move.metres - near)
        as_seen = stretch if runs_outwards == (end.end == 1) else stretch.turned()
        return as_seen._replace(track=len(self._new.paths) + number, low=low, high=high)
