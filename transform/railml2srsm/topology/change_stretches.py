"""Works out the stretches of track on which the value of a railML 2 change point holds.

A *change point*, such as a `speedChange` or `gradientChange`, says only where a value begins.
`change_index.py` says which changes end each other. *Forward* means towards the track's end.

1. A value holds forward. One with `dir="down"` holds towards the track's begin.
2. It ends at the next change for the same trains. A change for one direction does not end a value
   for the other.
3. A value for both directions holds from its change to the next such change, and is met from either
   end. So a value with `dir="down"` ends where a train comes to one of those.
4. A speed for both directions stops binding the trains of one direction at the first change for
   that direction alone. Its pieces say which trains they are for.
5. A value goes on into the next track, if there is one way on and that track runs the same way.
6. A speed for one direction also goes on over a trailing switch into the through track, unless
   that track already has a speed of its own there.

A track is known here only by its name, and a place on it by its `pos`. So the rules serve for the
tracks of one file, and for those of a merged network.
"""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple, Protocol

from railml2srsm.model.kinds import SPEED
from railml2srsm.topology.change_index import ChangeIndex, ChangePoint, Mark, series_that_end

_MARKS_THAT_END: dict[Mark, tuple[Mark, ...]] = {
    "both": ("both",),
    "normal": ("normal", "both"),
    "reverse": ("reverse", "end of both"),
}
"""For each direction of a change: what ends its stretch, by rules 2 and 3."""
_TRAINS_BOUND = {
    (True, True): "as stated",
    (True, False): "normal",
    (False, True): "reverse",
    (False, False): "none",
}
"""By whether a speed for both directions still binds the trains that run up, and down."""


class TrackStretch(NamedTuple):
    """A stretch of one track, as the `pos` at which a value enters it and that at which it ends."""

    track: str
    begin: float
    end: float


class BoundStretch(NamedTuple):
    """A stretch on which a value holds."""

    stretch: TrackStretch
    trains: str | None
    """`normal` or `reverse` if rule 4 leaves it to one direction. Otherwise it holds as stated."""


class TrackEntry(NamedTuple):
    """Where a train comes onto the next track."""

    track: str
    pos: float
    is_branch: bool
    """Whether it comes from the branch of a switch."""
    runs_forward: bool


class Tracks(Protocol):
    """What the rules need to know of the tracks."""

    def far_end(self, track: str, *, forward: bool) -> float:
        """Return the `pos` of a track's end, or else that of its begin."""

    def way_on(self, track: str, change: ChangePoint) -> TrackEntry | None:
        """Return where a value would get to beyond a track, if a train has no choice there."""


class ChangeStretches:
    """The stretches of some change points."""

    def __init__(self, changes: Iterable[ChangePoint], tracks: Tracks) -> None:
        self._tracks = tracks
        self._changes = {change.name: change for change in changes}
        self._index = ChangeIndex(self._changes.values())
        self.stretches: dict[str, list[TrackStretch]] = {}
        """By change: the stretches up to where its value ends. Some may have no length."""
        self.opposed_tracks: dict[str, str] = {}
        """By change: the track at which its value ends, as it runs the other way and has none."""
        # The values for both directions come first, since those for one end where they do.
        for change in sorted(self._changes.values(), key=lambda change: change.direction != "both"):
            stretches = self.stretches[change.name] = self._follow(change)
            has_length = any(begin != end for _, begin, end in stretches)
            if has_length and change.direction == "both":
                self._index.add_common_stretches(change, stretches)

    def bound_stretches(self, name: str) -> tuple[list[BoundStretch], bool]:
        """Return where the value of a change binds trains, and whether rule 4 leaves a gap."""
        bound: list[BoundStretch] = []
        is_in_gap = has_gap = False
        for stretch, trains in self._by_direction(self._changes[name]):
            if trains == "none":
                is_in_gap = bool(bound)
                continue
            has_gap = has_gap or is_in_gap
            bound.append(BoundStretch(stretch, None if trains == "as stated" else trains))
        return bound, has_gap

    def _follow(self, change: ChangePoint) -> list[TrackStretch]:
        if change.is_end:
            return []
        forward = change.holds_forward
        track, pos = change.track, change.pos
        stretches: list[TrackStretch] = []
        # The first track is not among these, because a ring leads back into it once.
        entered_tracks: set[str] = set()
        while True:
            marks = self._index.positions(change, track, *_MARKS_THAT_END[change.direction])
            # A change at the very place where the stretch enters a track ends the stretch.
            has_entered = track in entered_tracks
            next_mark = marks.next_from(pos, forward=forward, include_pos=has_entered)
            end = self._tracks.far_end(track, forward=forward) if next_mark is None else next_mark
            stretches.append(TrackStretch(track, pos, end))
            if next_mark is not None:
                return stretches
            entry = self._entry_into_next_track(track, change)
            if entry is None or entry.track in entered_tracks:
                return stretches
            track, pos = entry.track, entry.pos
            entered_tracks.add(track)

    def _by_direction(self, change: ChangePoint) -> Iterator[tuple[TrackStretch, str]]:
        """Yield the stretches of a change, each with the trains that rule 4 leaves to it."""
        stretches = self.stretches[change.name]
        if change.direction != "both" or change.series.kind != SPEED.railml2:
            for stretch in stretches:
                if stretch.begin != stretch.end:
                    yield stretch, "as stated"
            return
        # A place is the index of a stretch with a `pos` on it.
        ups: list[tuple[int, float]] = []
        downs: list[tuple[int, float]] = []
        for index, (track, begin, end) in enumerate(stretches):
            up_changes = self._index.positions(change, track, "normal")
            down_changes = self._index.positions(change, track, "reverse")
            ups += [(index, pos) for pos in up_changes.between(begin, end)]
            downs += [(index, pos) for pos in down_changes.between(begin, end)]
        first_up = min(ups, default=(len(stretches), 0.0))
        last_down = max(downs, default=(-1, 0.0))
        for index, (track, begin, end) in enumerate(stretches):
            cuts = {pos for cut_index, pos in (first_up, last_down) if cut_index == index}
            for low, high in pairwise(sorted({begin, end, *cuts})):
                binds_up, binds_down = (index, high) <= first_up, (index, low) >= last_down
                yield TrackStretch(track, low, high), _TRAINS_BOUND[binds_up, binds_down]

    def _entry_into_next_track(self, track: str, change: ChangePoint) -> TrackEntry | None:
        """Return where a value goes on beyond a track, by rules 5 and 6."""
        entry = self._tracks.way_on(track, change)
        if entry is None or (entry.is_branch and not self._passes_trailing_switch(change, entry)):
            return None
        if entry.runs_forward == change.holds_forward:
            return entry
        if not self._index.positions(change, entry.track, "both", "normal", "reverse"):
            self.opposed_tracks[change.name] = entry.track
        return None

    def _passes_trailing_switch(self, change: ChangePoint, branch: TrackEntry) -> bool:
        """Return whether a value goes on from a switch's branch into its through track."""
        if change.series.kind != SPEED.railml2 or change.direction == "both":
            return False
        if self._index.has_common_value_at(change, branch.track, branch.pos):
            return False
        # A change at or before the switch gives the through track a speed of its own there.
        marks = self._index.positions(change, branch.track, change.direction)
        behind = marks.next_from(branch.pos, forward=not change.holds_forward, include_pos=True)
        return behind is None


def would_end(later: ChangePoint, change: ChangePoint) -> bool:
    """Return whether one change ends the value of another that comes to it, by rule 2."""
    is_for_its_trains = later.direction in _MARKS_THAT_END[change.direction]
    return is_for_its_trains and later.series in series_that_end(change.series)
