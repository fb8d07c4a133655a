"""Cuts a track into net elements at its switches and crossings, and places things on them."""

from bisect import bisect_left, bisect_right
from itertools import pairwise

from msgspec.structs import replace

from railml2srsm.model.elements import Coordinate, Element
from railml2srsm.model.entities import Entity, Link
from railml2srsm.model.locations import Kind, Mileage, Offset
from railml2srsm.railml.draft import (
    CLAMP_METRES,
    Bound,
    Draft,
    Measure,
    StatedLocation,
    StatedPiece,
)
from railml2srsm.railml.v2.tracks import ENDS, JUNCTIONS, Stop, Track
from railml2srsm.text import metres

End = tuple[str, int]
"""An element, and 0 or 1."""

_LINEAR_KINDS = ("platformEdge", "tunnel", "bridge", "brigde")  # The schema misspells it.


class CutTrack:
    """A track as a row of elements, which all run the way it does."""

    def __init__(self, draft: Draft, track: Track, system: str) -> None:
        self._draft, self._system = draft, system
        self.name, self.stops = track.record.name or "", track.stops
        self.ends = [next((s for s in self.stops if s.record.kind == k), None) for k in ENDS]
        self.cuts = self._cuts()
        """The `pos` of the begin, each inner junction and the end; empty if unknown."""
        self.elements = [
            draft.names.derive(self.name, f"section_{number}")
            for number in range(1, max(len(self.cuts), 2))
        ]
        self._add_elements()
        line = draft.names.lines[self.name]
        whole = [StatedPiece(name, line, sequence=i) for i, name in enumerate(self.elements)]
        self._locate(track.record, "linear", None, whole)
        for stop in self.stops:
            self._place(stop)

    def cut_at(self, pos: float | None) -> int | None:
        """Return the index in `cuts` of a junction's `pos`, if that is on the track."""
        if pos is None or not self.cuts:
            return None
        if not self.cuts[0] - CLAMP_METRES <= pos <= self.cuts[-1] + CLAMP_METRES:
            return None
        return min(bisect_left(self.cuts, pos), len(self.cuts) - 1)

    def port(self, cut: int, *, after: bool) -> End | None:
        """Return the track's own port before or after a cut."""
        if after:
            return (self.elements[cut], 0) if cut < len(self.elements) else None
        return (self.elements[cut - 1], 1) if cut else None

    def _cuts(self) -> list[float]:
        begin, end = (stop.pos if stop else None for stop in self.ends)
        if begin is None or end is None:
            return []
        if end < begin:
            message = f"The track ends at {end:g}, before it begins; it has no length."
            self._draft.findings.add("negative-length", message, self.name)
            return []
        junctions = {stop.pos for stop in self.stops if stop.record.kind in JUNCTIONS}
        return [begin, *sorted(p for p in junctions if p is not None and begin < p < end), end]

    def _add_elements(self) -> None:
        coordinates: list[list[Coordinate]] = [[] for _ in self.elements]
        for index, pos, measure in self._mileage():
            low, high = self.cuts[index : index + 2] if self.cuts else (0, 1)
            if low < high:
                at = (pos - low) / (high - low)
                coordinates[index].append(Coordinate(None, at, (Mileage(self._system, measure),)))
        lengths = [round(high - low, 9) for low, high in pairwise(self.cuts)]
        for index, name in enumerate(self.elements):
            self._draft.names.lines[name] = self._draft.names.lines[self.name]
            self._draft.elements[name] = Element(
                name,
                lengths[index] if lengths else None,
                coordinates=tuple(sorted(set(coordinates[index]), key=lambda c: (c.at, c.mileage))),
                record=Entity(name, "netElement", (("track", Link(self.name)),)),
            )

    def _mileage(self) -> list[tuple[int, float, float]]:
        """Return (element index, pos, measure) at the ends, the junctions and each jump."""
        if not self.cuts:
            ends = enumerate(self.ends)
            return [(0, at, s.mileage) for at, s in ends if s and s.mileage is not None]
        before: dict[float, float | None] = {}
        after: dict[float, float | None] = {}
        for stop in sorted(self.stops, key=lambda stop: stop.record.kind == "mileageChange"):
            if stop.pos is None or stop.mileage is None:
                continue
            if stop.record.kind == "mileageChange":
                before[stop.pos] = stop.record.first("absPosIn", float)
                after[stop.pos] = stop.mileage
            elif stop.record.kind in (*ENDS, *JUNCTIONS):
                before[stop.pos] = after[stop.pos] = stop.mileage
        return [
            (index, pos, measure)
            for measures, find in ((before, bisect_left), (after, bisect_right))
            for pos, measure in measures.items()
            if measure is not None and 0 <= (index := find(self.cuts, pos) - 1) < len(self.elements)
        ]

    def _place(self, stop: Stop) -> None:
        if stop.pos is None:
            self._draft.entities.append(stop.record)
            return
        length = stop.record.first("length", float)
        if stop.record.kind in _LINEAR_KINDS and length and length > 0 and self.cuts:
            pieces = self._pieces(stop, stop.pos, stop.pos + length)
            self._locate(stop.record, "linear", stop.direction, pieces)
            return
        # What stands right at a junction belongs to the element from which a train meets it.
        index = self._index(stop.pos, after=stop.direction == "reverse")
        spot = StatedPiece(self.elements[index], stop.line, self._bound(index, stop.pos, stop))
        self._locate(stop.record, "spot", stop.direction, [spot])

    def _pieces(self, stop: Stop, begin: float, end: float) -> list[StatedPiece]:
        if begin < self.cuts[-1] < end - CLAMP_METRES:
            message = f"It reaches {metres(end - self.cuts[-1])} beyond its track, and was cut off."
            self._draft.findings.add("position-clamped", message, stop.name)
            end = self.cuts[-1]
        first, last = self._index(begin, after=True), self._index(end, after=False)
        beside = stop._replace(mileage=None)
        return [
            StatedPiece(
                self.elements[i],
                stop.line,
                self._bound(i, begin, stop) if i == first else self._bound(i, self.cuts[i], beside),
                self._bound(i, end if i == last else self.cuts[i + 1], beside),
                sequence=i,
            )
            for i in range(first, max(first, last) + 1)
        ]

    def _index(self, pos: float, *, after: bool) -> int:
        index = (bisect_right if after else bisect_left)(self.cuts, pos) - 1
        return min(max(index, 0), len(self.elements) - 1)

    def _bound(self, index: int, pos: float, stop: Stop) -> Bound:
        along = round(pos - self.cuts[index], 9) if self.cuts else pos
        if stop.mileage is None and stop.side is None:
            return Bound(repr(along))
        text = "" if stop.mileage is None else repr(stop.mileage)
        measure = Measure(
            self._system, stop.mileage, text, Offset(stop.side) if stop.side else None
        )
        return Bound(repr(along), measures=(measure,))

    def _locate(
        self, record: Entity, kind: Kind, direction: str | None, pieces: list[StatedPiece]
    ) -> None:
        draft = self._draft
        name = draft.names.derive(record.name or "", "location")
        draft.names.lines[name] = pieces[0].line
        draft.locations.append(StatedLocation(name, kind, record.kind, direction, tuple(pieces)))
        draft.entities.append(replace(record, locations=(*record.locations, name)))
