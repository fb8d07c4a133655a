"""Finds the coordinates between which a file also states a length.

`geo/axis_order.py` needs them to tell whether a file has its axes swapped: in the wrong order, the
distances on the earth do not fit the stated lengths. There are two kinds:

1. The line of an element or a track whose length is known.
2. Two points that follow each other on one element or track, if the metres along it are known for
   both.
"""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

from msgspec import Struct

from railml2srsm.geo.axis_order import MeasuredLine
from railml2srsm.io import values
from railml2srsm.model.entities import Entity
from railml2srsm.model.geometry import Point
from railml2srsm.railml.draft import Draft, RawGeometry, StatedLocation
from railml2srsm.railml.resolve.lengths import (
    metres_covered,
    physical_length,
    track_locations_by_name,
)
from railml2srsm.railml.v2.tracks import ON_THE_AXIS, Track

_SAMPLE_SIZE = 500
"""More measured lines than this are thinned out evenly, so that a large file takes no longer."""


class _PlaceInRow(Struct, frozen=True, gc=False):
    """Where a point lies along an element or a track."""

    row: str
    """Names the points that may be paired: those on one track's axis, or those beside it.

    The distance from a point on the axis to one beside it is not the distance along the track.
    """
    metres: float


class AxisEvidence:
    """The stated lengths and places of those objects of a file that may have coordinates."""

    def __init__(self, draft: Draft, tracks: list[Track]) -> None:
        self._places = dict(_places_in_rows(draft, tracks))
        self._lengths = {name: element.length for name, element in draft.elements.items()}
        locations = track_locations_by_name(draft)
        for entity in draft.entities:
            if entity.kind == "track":
                self._lengths[entity.name or ""] = _track_length(entity, locations, draft)

    def measured_lines(self, raw_geometries: list[RawGeometry]) -> list[MeasuredLine]:
        """Return the lines and pairs of points among some geometries, each with its length."""
        lines = []
        points_by_row: dict[str, dict[float, Point]] = {}
        line_counts = Counter(raw.owner for raw in raw_geometries if raw.shape == "LINESTRING")
        for raw in raw_geometries:
            is_whole_line = raw.shape == "LINESTRING" and line_counts[raw.owner] == 1
            if is_whole_line and (length := self._lengths.get(raw.owner)):
                lines.append(MeasuredLine(raw.points, length))
            elif raw.shape == "POINT" and (place := self._places.get(raw.owner)):
                points_by_row.setdefault(place.row, {})[place.metres] = raw.points[0]
        for point_at_metres in points_by_row.values():
            for a, b in pairwise(sorted(point_at_metres)):
                lines.append(MeasuredLine((point_at_metres[a], point_at_metres[b]), b - a))
        step = len(lines) // _SAMPLE_SIZE + 1
        return lines[::step]


def _track_length(
    track: Entity, locations: dict[str, StatedLocation], draft: Draft
) -> float | None:
    """Return the length that a track states, or else that of its first location."""
    if stated := physical_length(track):
        return stated
    if not track.locations or track.locations[0] not in locations:
        return None
    piece_lengths = []
    for piece in locations[track.locations[0]].pieces:
        metres = metres_covered(piece, draft.elements.get(piece.element))
        if metres is None:
            return None
        piece_lengths.append(metres)
    return sum(piece_lengths)


def _places_in_rows(draft: Draft, tracks: list[Track]) -> Iterator[tuple[str, _PlaceInRow]]:
    """Yield the name and place of intrinsic coordinates, railML 2's objects, and spots."""
    for element in draft.elements.values():
        if element.length:
            for coordinate in element.coordinates:
                metres = coordinate.at * element.length
                yield coordinate.name or "", _PlaceInRow(element.name, metres)
    for track in tracks:
        for track_point in track.points:
            if track_point.pos is not None:
                suffix = "" if track_point.record.kind in ON_THE_AXIS else " beside"
                yield track_point.name, _PlaceInRow(f"{track.record.name}{suffix}", track_point.pos)
    for location in draft.locations:
        if location.kind == "spot" and location.pieces[0].begin.point:
            piece = location.pieces[0]
            pos = values.parse_number(piece.begin.pos or "")
            if pos is not None:
                yield location.name, _PlaceInRow(f"{piece.element} beside", pos)
