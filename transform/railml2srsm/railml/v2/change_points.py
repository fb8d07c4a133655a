"""Works out the stretch of track on which the value of a railML 2 change point holds.

A *change point*, such as a `speedChange` or `gradientChange`, says only where a value begins. A
*series* is a set of change points that end each other: those of one kind, and for speeds those of
one speed profile. *Forward* means towards the track's end.

1. A value holds forward. A speed with `dir="down"` holds towards the track's begin.
2. It ends at the next change of its series. A speed for the other direction does not end it.
3. It goes on into the next track, if there is one way on and that track runs the same way.
4. A speed for one direction also goes on over a trailing switch into the through track, unless
   that track already has a speed of its own there.
"""

from bisect import bisect_left, bisect_right

from railml2srsm.railml.draft import Draft, StatedPiece
from railml2srsm.railml.v2.connections import Connection, Connections
from railml2srsm.railml.v2.cut_track import CutTrack
from railml2srsm.railml.v2.tracks import TrackPoint

_ChangeSeries = tuple[str, ...]
"""The kind of a change point, followed by the names of its speed profiles."""


class ChangePoints:
    """An index of the change points of all tracks."""

    def __init__(self, draft: Draft, tracks: list[CutTrack], connections: Connections) -> None:
        self._draft = draft
        self._connections = connections
        self._speed_profiles = {
            entity.name for entity in draft.entities if entity.kind == "speedProfile"
        }
        self._positions: dict[tuple[str, _ChangeSeries, bool], list[float]] = {}
        """The sorted `pos` of the changes, by track, series, and whether they apply forward."""
        for track in tracks:
            for point in track.points:
                self._add_to_index(track, point)
        for positions in self._positions.values():
            positions.sort()

    def stretch(self, track: CutTrack, change: TrackPoint) -> list[StatedPiece]:
        """Return the pieces on which the value of a change point holds, in their order.

        There are none for an object that is no change point, or for a speed of `end`.
        """
        series = self._series_of(track, change)
        if series is None or change.pos is None or change.record.first("vMax", str) == "end":
            return []
        forward = _holds_forward(change)
        # The mileage and the side describe the change point itself, and not its stretch.
        bare_change = change._replace(mileage=None, side=None)
        pos = track.clamp(change.pos)
        pieces: list[StatedPiece] = []
        # The first track is not among these, because a ring leads back into it once.
        entered_tracks: set[str] = set()
        while True:
            # A change at the very place where the stretch enters a track ends the stretch.
            has_entered = track.name in entered_tracks
            next_change = self._next_change(
                track, series, pos, forward=forward, include_pos=has_entered
            )
            end = track.far_end(forward=forward) if next_change is None else next_change
            if end != pos:
                pieces += track.pieces(pos, end, bare_change)
            if next_change is not None:
                return pieces
            entry = self._entry_into_next_track(track, change, series)
            if entry is None or entry.track.name in entered_tracks:
                return pieces
            track, pos = entry.track, entry.pos
            entered_tracks.add(track.name)

    def _add_to_index(self, track: CutTrack, point: TrackPoint) -> None:
        series = self._series_of(track, point)
        if series is None or point.pos is None:
            return
        directions = [_holds_forward(point)] if _is_one_way_speed(point) else [True, False]
        for forward in directions:
            self._positions.setdefault((track.name, series, forward), []).append(point.pos)

    def _series_of(self, track: CutTrack, point: TrackPoint) -> _ChangeSeries | None:
        """Return the series of a point, or None if it is no change point that lies on the track."""
        kind = point.record.kind
        is_change = kind.endswith("Change") and kind != "mileageChange"
        if not is_change or point.pos is None or not track.contains(point.pos):
            return None
        references = point.record.targets("profileRef")
        profiles = [name for name in references if name in self._speed_profiles]
        return (kind, *profiles)

    def _next_change(
        self,
        track: CutTrack,
        series: _ChangeSeries,
        pos: float,
        *,
        forward: bool,
        include_pos: bool,
    ) -> float | None:
        """Return the `pos` of the nearest change ahead on a track, if there is one.

        A change that lies exactly at `pos` counts only with `include_pos`.
        """
        positions = self._positions.get((track.name, series, forward), [])
        if forward:
            first_ahead = bisect_left if include_pos else bisect_right
            index = first_ahead(positions, pos)
        else:
            first_behind = bisect_right if include_pos else bisect_left
            index = first_behind(positions, pos) - 1
        return track.clamp(positions[index]) if 0 <= index < len(positions) else None

    def _entry_into_next_track(
        self, track: CutTrack, change: TrackPoint, series: _ChangeSeries
    ) -> Connection | None:
        """Return the connection by which a value goes on beyond a track, by rules 3 and 4."""
        forward = _holds_forward(change)
        way_on = self._connections.only_way_on(track, forward=forward)
        if way_on is None:
            return None
        entry, (element, element_end) = way_on
        next_track = entry.track
        if not next_track.cuts or element not in next_track.elements:
            return None
        if entry.is_branch and not self._passes_trailing_switch(change, series, entry):
            return None
        goes_on_forward = element_end == 0
        if goes_on_forward != forward:
            self._report_opposed_track(change, series, next_track)
            return None
        return entry

    def _passes_trailing_switch(
        self, change: TrackPoint, series: _ChangeSeries, branch: Connection
    ) -> bool:
        """Return whether a value goes on from a switch's branch into its through track."""
        if not _is_one_way_speed(change):
            return False
        forward = _holds_forward(change)
        positions = self._positions.get((branch.track.name, series, forward))
        if not positions:
            return True
        # A change at or before the switch gives the through track a speed of its own there.
        return positions[0] > branch.pos if forward else positions[-1] < branch.pos

    def _report_opposed_track(
        self, change: TrackPoint, series: _ChangeSeries, track: CutTrack
    ) -> None:
        """Report that a value ends at an opposed track, unless that has changes of the series."""
        if not any((track.name, series, forward) in self._positions for forward in (True, False)):
            message = f"It ends at {track.name!r}, which runs the other way and states none."
            self._draft.findings.add("change-ends", message, change.name)


def _is_one_way_speed(change: TrackPoint) -> bool:
    return change.record.kind == "speedChange" and change.direction in ("normal", "reverse")


def _holds_forward(change: TrackPoint) -> bool:
    return not (change.record.kind == "speedChange" and change.direction == "reverse")
