"""Works out the stretch on which the value of a railML 2 change point holds."""

from bisect import bisect_left, bisect_right
from collections.abc import Hashable

from railml2srsm.railml.draft import Draft, StatedPiece
from railml2srsm.railml.v2.connections import Connections
from railml2srsm.railml.v2.cut_track import CutTrack
from railml2srsm.railml.v2.tracks import TrackPoint


class ChangePoints:
    """The change points of all tracks."""

    def __init__(self, draft: Draft, tracks: list[CutTrack], connections: Connections) -> None:
        self._draft, self._connections = draft, connections
        self._profiles = {e.name for e in draft.entities if e.kind == "speedProfile"}
        self._rows: dict[tuple[str, Hashable, bool], list[float]] = {}
        """The `pos` of the changes by track, by series, and by the way that values hold."""
        for track in tracks:
            for stop in track.stops:
                if stop.pos is not None and (series := self._series(track, stop)):
                    ways = {"normal": [True], "reverse": [False]}.get(stop.direction or "")
                    for forward in ways if ways and _is_speed(stop) else (True, False):
                        self._rows.setdefault((track.name, series, forward), []).append(stop.pos)
        for row in self._rows.values():
            row.sort()

    def stretch(self, track: CutTrack, stop: TrackPoint) -> list[StatedPiece]:
        """Return the pieces on which a change holds; none for anything else.

        1. It holds towards the track's end, or for a speed with `dir="down"` towards its begin.
        2. It ends at the next change of its kind. Speeds are kept apart by direction and profile.
        3. It goes on into the next track, if there is one way on and that track runs the same way.
        4. A speed for one direction also goes on over a trailing switch, into a track that has
           none of its own there.
        """
        series, pos = self._series(track, stop), stop.pos
        if not series or pos is None or stop.record.first("vMax", str) == "end":
            return []
        forward = not (_is_speed(stop) and stop.direction == "reverse")
        plain, pieces = stop._replace(mileage=None, side=None), []
        pos, is_first, seen = min(max(pos, track.cuts[0]), track.cuts[-1]), True, set()
        while track.name not in seen:
            seen |= set() if is_first else {track.name}
            row = self._rows.get((track.name, series, forward), [])
            index = (bisect_right if forward == is_first else bisect_left)(row, pos)
            ahead = row[index : index + 1] if forward else row[max(index - 1, 0) : index]
            end = (
                min(max(ahead[0], track.cuts[0]), track.cuts[-1]) if ahead else track.cuts[-forward]
            )
            pieces += track.pieces(pos, end, plain) if end != pos else []
            onward = None if ahead else self._connections.onward(track, int(forward))
            if not onward or not onward[0].track.cuts:
                break
            connection, (element, entry) = onward
            track, pos, is_first = connection.track, connection.track.cuts[connection.cut], False
            row = self._rows.get((track.name, series, forward), [])
            if element not in track.elements or (
                connection.is_branch
                and not (_is_speed(stop) and stop.direction in ("normal", "reverse"))
            ):
                break
            if connection.is_branch and row and (row[0] <= pos if forward else row[-1] >= pos):
                break
            if entry == forward:
                if not any((track.name, series, way) in self._rows for way in (True, False)):
                    message = (
                        f"It ends at {track.name!r}, which runs the other way and states none."
                    )
                    self._draft.findings.add("change-ends", message, stop.name)
                break
        return pieces

    def _series(self, track: CutTrack, stop: TrackPoint) -> Hashable:
        """Return what is equal for the changes that end each other."""
        record = stop.record
        is_change = record.kind.endswith("Change") and record.kind != "mileageChange"
        if not is_change or stop.pos is None or not track.holds(stop.pos):
            return None
        return record.kind, *(
            name for name in record.targets("profileRef") if name in self._profiles
        )


def _is_speed(stop: TrackPoint) -> bool:
    return stop.record.kind == "speedChange"
