"""Finds the coordinates between which a file also states a length."""

from collections.abc import Iterator
from itertools import pairwise

from railml2srsm.geo.axis_order import MeasuredLine
from railml2srsm.io import values
from railml2srsm.model.geometry import Point
from railml2srsm.railml.draft import Draft, RawGeometry
from railml2srsm.railml.resolve.lengths import metres_covered, physical_length
from railml2srsm.railml.v2.tracks import ON_THE_AXIS, Track

_ENOUGH = 500


class AxisEvidence:
    """What is stated of the places and lengths of those that have coordinates."""

    def __init__(self, draft: Draft, tracks: list[Track]) -> None:
        self._places = dict(_places(draft, tracks))
        self._lengths = {name: element.length for name, element in draft.elements.items()}
        located = {own.name: own for own in draft.locations if own.owner_kind == "track"}
        for track in (entity for entity in draft.entities if entity.kind == "track"):
            pieces = [
                p for name in track.locations[:1] if name in located for p in located[name].pieces
            ]
            parts = [metres_covered(piece, draft.elements.get(piece.element)) for piece in pieces]
            total = None if None in parts else sum(part or 0 for part in parts)
            self._lengths[track.name or ""] = physical_length(track) or total

    def yardsticks(self, sketches: list[RawGeometry]) -> list[MeasuredLine]:
        """Return lines with their stated length, and pairs of points with that between them."""
        found = []
        rows: dict[str, dict[float, Point]] = {}
        for sketch in sketches:
            if sketch.shape == "LINESTRING" and (length := self._lengths.get(sketch.owner)):
                found.append(MeasuredLine(sketch.points, length))
            elif sketch.shape == "POINT" and (place := self._places.get(sketch.owner)):
                rows.setdefault(place[0], {})[place[1]] = sketch.points[0]
        for row in rows.values():
            found += (MeasuredLine((row[a], row[b]), b - a) for a, b in pairwise(sorted(row)))
        return found[:: len(found) // _ENOUGH + 1]


def _places(draft: Draft, tracks: list[Track]) -> Iterator[tuple[str, tuple[str, float]]]:
    """Yield each point's name with its element or track, and the metres along that."""
    for element in draft.elements.values():
        for coordinate in element.coordinates if element.length else ():
            yield coordinate.name or "", (element.name, coordinate.at * (element.length or 0))
    for track in tracks:
        for stop in track.stops:
            if stop.pos is not None:  # What stands beside the track is held against its like.
                beside = "" if stop.record.kind in ON_THE_AXIS else " beside"
                yield stop.name, (f"{track.record.name}{beside}", stop.pos)
    for location in draft.locations:
        piece = location.pieces[0] if location.kind == "spot" else None
        if (
            piece
            and piece.begin.point
            and (pos := values.parse_number(piece.begin.pos or "")) is not None
        ):
            yield location.name, (f"{piece.element} beside", pos)
