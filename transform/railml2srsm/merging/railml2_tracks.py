"""Finds the railML 2 tracks again in a merged railway, from their locations.

A `pos` here is in metres from the begin of a track, whatever its file counts from.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import accumulate
from typing import NamedTuple

from railml2srsm.merging.images import Side
from railml2srsm.model.directions import opposite
from railml2srsm.model.entities import Reference
from railml2srsm.model.kinds import is_railml2_track
from railml2srsm.model.locations import Piece
from railml2srsm.query.rounding import MILLIMETRE_DIGITS
from railml2srsm.topology.description import Description
from railml2srsm.topology.layout import SAME_PLACE_METRES


class TrackPlace(NamedTuple):
    """A place on a track, and the way in which one looks there."""

    track: str
    pos: float
    forward: bool


class _Section(NamedTuple):
    """One piece of a track."""

    track: str
    piece: Piece
    begin: float
    end: float

    def coordinate(self, pos: float) -> float:
        if pos >= self.end:
            return self.piece.end
        share = (pos - self.begin) / (self.end - self.begin)
        return self.piece.begin + share * (self.piece.end - self.piece.begin)


class Railml2Tracks:
    """The railML 2 tracks that have a length."""

    def __init__(self, network: Description) -> None:
        self._layout = network.layout
        self._sections: dict[str, list[_Section]] = {}
        self._on_element: dict[str, list[_Section]] = defaultdict(list)
        self.track_of: dict[str, str] = {}
        """For each object that stands on one of them: its name."""
        objects = {entity.name or "": entity for entity in network.entities}
        for track in network.entities:
            if track.locations and is_railml2_track(track, objects):
                self._add(track.name or "", network.locations[track.locations[-1]].pieces)
                references = (value for _, value in track.facts if isinstance(value, Reference))
                self.track_of |= {reference.target: track.name or "" for reference in references}

    def __bool__(self) -> bool:
        return bool(self._sections)

    def _add(self, track: str, pieces: tuple[Piece, ...]) -> None:
        lengths = [self._layout.elements[piece.element].length for piece in pieces]
        if None in lengths:
            return
        metres = (
            abs(piece.end - piece.begin) * (length or 0)
            for piece, length in zip(pieces, lengths, strict=True)
        )
        bounds = [round(pos, MILLIMETRE_DIGITS) for pos in accumulate(metres, initial=0.0)]
        sections = [
            _Section(track, piece, begin, end)
            for piece, begin, end in zip(pieces, bounds, bounds[1:], strict=False)
            if begin < end
        ]
        if sections:
            self._sections[track] = sections
        for section in sections:
            self._on_element[section.piece.element].append(section)

    def length(self, track: str) -> float:
        """Return the `pos` of a track's end."""
        return self._sections[track][-1].end

    def end_of(self, track: str, *, forward: bool) -> Side:
        """Return the end or else the begin of a track, looking out of it."""
        piece = self._sections[track][-1 if forward else 0].piece
        runs_forward = piece.begin < piece.end
        return Side(piece.element, piece.end if forward else piece.begin, runs_forward == forward)

    def places_at(self, side: Side) -> Iterator[TrackPlace]:
        """Yield a place of an element on each track that has it."""
        for section in self._on_element.get(side.element, ()):
            piece = section.piece
            nearest = min(max(side.at, min(piece.begin, piece.end)), max(piece.begin, piece.end))
            if self._layout.metres_apart(side.element, side.at, nearest) <= SAME_PLACE_METRES:
                share = (nearest - piece.begin) / (piece.end - piece.begin)
                pos = round(
                    section.begin + share * (section.end - section.begin), MILLIMETRE_DIGITS
                )
                yield TrackPlace(section.track, pos, side.forward == (piece.begin < piece.end))

    def sides_beyond(self, side: Side) -> list[Side]:
        """Return the sides on the next elements that look the same way, if a side is at a port."""
        port = self._layout.port_at(side.element, side.at)
        if port is None:
            return []
        looks_out = side.forward == (port.number == 1)
        entering = map(Side.of, self._layout.neighbours(port))
        return [other._replace(forward=other.forward == looks_out) for other in entering]

    def goes_on(self, place: TrackPlace) -> bool:
        """Return whether there is more of a track ahead of a place."""
        return place.pos < self.length(place.track) if place.forward else place.pos > 0

    def pieces(self, track: str, begin: float, end: float, direction: str | None) -> list[Piece]:
        """Return the pieces from one `pos` to another. `direction` is meant along the track."""
        low, high = sorted((begin, end))
        pieces = []
        for section in self._sections[track]:
            near, far = max(section.begin, low), min(section.end, high)
            if near < far:
                bounds = section.coordinate(near), section.coordinate(far)
                is_opposed = section.piece.end < section.piece.begin
                way = opposite(direction) if is_opposed else direction
                first, last = bounds if begin < end else bounds[::-1]
                pieces.append(Piece(section.piece.element, first, last, way))
        return pieces if begin < end else pieces[::-1]
