"""Gives each change point of a railML 2 file the pieces of track on which its value holds.

`topology/change_stretches.py` has the rules.
"""

from collections.abc import Iterator

from msgspec.structs import replace

from railml2srsm.model.locations import LocationKind
from railml2srsm.railml.draft import Draft, StatedPiece
from railml2srsm.railml.v2.connections import Connections
from railml2srsm.railml.v2.cut_track import CutTrack
from railml2srsm.railml.v2.tracks import TrackPoint
from railml2srsm.topology.change_index import ChangePoint, as_change, is_change
from railml2srsm.topology.change_stretches import ChangeStretches, TrackEntry


class ChangePoints:
    """The stretches of the change points of all tracks."""

    def __init__(self, draft: Draft, tracks: list[CutTrack], connections: Connections) -> None:
        self._connections = connections
        self._tracks = {track.name: track for track in tracks}
        self._stretches = ChangeStretches(_changes_of(draft, tracks), self)
        for name, track in self._stretches.opposed_tracks.items():
            message = f"It ends at {track!r}, which runs the other way and states none."
            draft.findings.add("change-ends", message, name)

    def stretch(self, point: TrackPoint) -> tuple[LocationKind, list[StatedPiece]]:
        """Return the pieces on which the value of a change point holds, in their order.

        There are none for an object that is no change point, or for the end of a speed. They are an
        area if they have a gap, and otherwise a path.
        """
        if point.name not in self._stretches.stretches:
            return "linear", []
        # The mileage and the side describe the change point itself, and not its stretch.
        bare_point = point._replace(mileage=None, side=None)
        bound_stretches, has_gap = self._stretches.bound_stretches(point.name)
        pieces: list[StatedPiece] = []
        for (track, begin, end), trains in bound_stretches:
            on_track = self._tracks[track].pieces(begin, end, bare_point)
            pieces += [replace(piece, direction=trains) for piece in on_track]
        return "area" if has_gap else "linear", pieces

    def far_end(self, track: str, *, forward: bool) -> float:
        """Return the `pos` of a track's end, or else that of its begin."""
        return self._tracks[track].far_end(forward=forward)

    def way_on(self, track: str, change: ChangePoint) -> TrackEntry | None:
        """Return where a value would get to beyond a track, if a train has no choice there."""
        way_on = self._connections.only_way_on(self._tracks[track], forward=change.holds_forward)
        if way_on is None:
            return None
        entry, (element, element_end) = way_on
        if not entry.track.cuts or element not in entry.track.elements:
            return None
        return TrackEntry(entry.track.name, entry.pos, entry.is_branch, element_end == 0)


def _changes_of(draft: Draft, tracks: list[CutTrack]) -> Iterator[ChangePoint]:
    """Yield the change points that lie on their tracks."""
    profiles = (entity.name or "" for entity in draft.entities if entity.kind == "speedProfile")
    profile_ids = {name: name for name in profiles}
    for track in tracks:
        for point in track.points:
            if is_change(point.record) and point.pos is not None and track.contains(point.pos):
                pos = track.clamp(point.pos)
                change = as_change(point.record, track.name, pos, point.direction, profile_ids)
                yield change._replace(name=point.name)
