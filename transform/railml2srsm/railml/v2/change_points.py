"""Works out the stretch of track on which the value of a railML 2 change point holds.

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
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from msgspec.structs import replace

from railml2srsm.model.kinds import SPEED
from railml2srsm.model.locations import LocationKind
from railml2srsm.model.speeds import is_end_of_speed
from railml2srsm.railml.draft import Draft, StatedPiece
from railml2srsm.railml.v2.change_index import ChangeIndex, ChangePoint, Mark, changes_of
from railml2srsm.railml.v2.connections import Connection, Connections
from railml2srsm.railml.v2.cut_track import CutTrack
from railml2srsm.railml.v2.tracks import TrackPoint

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


class _TrackStretch(NamedTuple):
    """A stretch of one track, as the `pos` at which a value enters it and that at which it ends."""

    track: CutTrack
    begin: float
    end: float


class ChangePoints:
    """The stretches of the change points of all tracks."""

    def __init__(self, draft: Draft, tracks: list[CutTrack], connections: Connections) -> None:
        self._draft = draft
        self._connections = connections
        self._changes = {change.point.name: change for change in changes_of(draft, tracks)}
        self._index = ChangeIndex(self._changes.values())
        self._stretches: dict[str, list[_TrackStretch]] = {}
        # The values for both directions come first, since those for one end where they do.
        for change in sorted(self._changes.values(), key=lambda change: change.direction != "both"):
            stretches = self._stretches[change.point.name] = self._follow(change)
            has_length = any(begin != end for _, begin, end in stretches)
            if has_length and change.direction == "both":
                self._index.add_common_stretches(change, stretches)

    def stretch(self, point: TrackPoint) -> tuple[LocationKind, list[StatedPiece]]:
        """Return the pieces on which the value of a change point holds, in their order.

        There are none for an object that is no change point, or for the end of a speed. They are an
        area if rule 4 leaves a gap, and otherwise a path.
        """
        change = self._changes.get(point.name)
        if change is None:
            return "linear", []
        # The mileage and the side describe the change point itself, and not its stretch.
        bare_point = point._replace(mileage=None, side=None)
        pieces: list[StatedPiece] = []
        kind: LocationKind = "linear"
        is_in_gap = False
        for (track, begin, end), trains in self._by_direction(change):
            if trains == "none":
                is_in_gap = bool(pieces)
                continue
            if is_in_gap:
                kind = "area"
            direction = None if trains == "as stated" else trains
            on_track = track.pieces(begin, end, bare_point)
            pieces += [replace(piece, direction=direction) for piece in on_track]
        return kind, pieces

    def _follow(self, change: ChangePoint) -> list[_TrackStretch]:
        """Return the stretches from a change to where its value ends. Some may have no length."""
        if any(is_end_of_speed(value) for key, value in change.point.record.facts if key == "vMax"):
            return []
        forward = change.holds_forward
        track, pos = change.track, change.pos
        stretches: list[_TrackStretch] = []
        # The first track is not among these, because a ring leads back into it once.
        entered_tracks: set[str] = set()
        while True:
            marks = self._index.positions(change, track, *_MARKS_THAT_END[change.direction])
            # A change at the very place where the stretch enters a track ends the stretch.
            has_entered = track.name in entered_tracks
            next_mark = marks.next_from(pos, forward=forward, include_pos=has_entered)
            end = track.far_end(forward=forward) if next_mark is None else next_mark
            stretches.append(_TrackStretch(track, pos, end))
            if next_mark is not None:
                return stretches
            entry = self._entry_into_next_track(track, change)
            if entry is None or entry.track.name in entered_tracks:
                return stretches
            track, pos = entry.track, entry.pos
            entered_tracks.add(track.name)

    def _by_direction(self, change: ChangePoint) -> Iterator[tuple[_TrackStretch, str]]:
        """Yield the stretches of a change, each with the trains that rule 4 leaves to it."""
        stretches = self._stretches[change.point.name]
        if change.direction != "both" or change.point.record.kind != SPEED.railml2:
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
                yield _TrackStretch(track, low, high), _TRAINS_BOUND[binds_up, binds_down]

    def _entry_into_next_track(self, track: CutTrack, change: ChangePoint) -> Connection | None:
        """Return the connection by which a value goes on beyond a track, by rules 5 and 6."""
        way_on = self._connections.only_way_on(track, forward=change.holds_forward)
        if way_on is None:
            return None
        entry, (element, element_end) = way_on
        next_track = entry.track
        if not next_track.cuts or element not in next_track.elements:
            return None
        if entry.is_branch and not self._passes_trailing_switch(change, entry):
            return None
        goes_on_forward = element_end == 0
        if goes_on_forward != change.holds_forward:
            self._report_opposed_track(change, next_track)
            return None
        return entry

    def _passes_trailing_switch(self, change: ChangePoint, branch: Connection) -> bool:
        """Return whether a value goes on from a switch's branch into its through track."""
        if change.point.record.kind != SPEED.railml2 or change.direction == "both":
            return False
        if self._index.has_common_value_at(change, branch.track, branch.pos):
            return False
        # A change at or before the switch gives the through track a speed of its own there.
        marks = self._index.positions(change, branch.track, change.direction)
        behind = marks.next_from(branch.pos, forward=not change.holds_forward, include_pos=True)
        return behind is None

    def _report_opposed_track(self, change: ChangePoint, track: CutTrack) -> None:
        """Report that a value ends at an opposed track, unless that has such changes of its own."""
        if not self._index.positions(change, track, "both", "normal", "reverse"):
            message = f"It ends at {track.name!r}, which runs the other way and states none."
            self._draft.findings.add("change-ends", message, change.point.name)
