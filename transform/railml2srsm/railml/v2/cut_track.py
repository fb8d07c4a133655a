"""Cuts a track into net elements at its switches and crossings."""

from bisect import bisect_left, bisect_right
from functools import cached_property
from itertools import pairwise

from railml2srsm.mileage.calibration import CalibrationPoint, MileageScale, calibrate, report_misfit
from railml2srsm.mileage.runs import runs_at, runs_between
from railml2srsm.model.elements import Element, IntrinsicCoordinate
from railml2srsm.model.entities import Entity, Reference
from railml2srsm.model.locations import Mileage, MileageRun, Offset, RunsBySystem
from railml2srsm.railml.draft import (
    CLAMP_METRES,
    Draft,
    StatedMeasure,
    StatedPiece,
    StatedPosition,
)
from railml2srsm.railml.v2.tracks import ENDS, JUNCTIONS, Track, TrackPoint
from railml2srsm.text import format_number

ElementEnd = tuple[str, int]
"""An element, and 0 or 1."""

_TRENDS: dict[str | None, int] = {"raising": 1, "falling": -1}


class CutTrack:
    """A track as a row of elements, which all run the way it does."""

    def __init__(self, draft: Draft, track: Track, system: str) -> None:
        self._draft, self.system = draft, system
        self.name, self.stops = track.record.name or "", list(track.stops)
        self.ends = [next((s for s in self.stops if s.record.kind == k), None) for k in ENDS]
        self.cuts = self._cuts()
        """The `pos` of the begin, each inner junction and the end; empty if unknown."""
        self.elements = [
            draft.names.derive(self.name, f"section_{number}")
            for number in range(1, max(len(self.cuts), 2))
        ]
        self._add_elements()
        self.record = track.record
        self.runs = self._chart()
        """The mileage of the whole track."""

    def holds(self, pos: float) -> bool:
        """Return whether a `pos` lies on the track."""
        return (
            bool(self.cuts) and self.cuts[0] - CLAMP_METRES <= pos <= self.cuts[-1] + CLAMP_METRES
        )

    def share(self, pos: float) -> float:
        """Return how far along the track a `pos` lies, from 0 to 1."""
        return min(max((pos - self.cuts[0]) / (self.cuts[-1] - self.cuts[0] or 1), 0), 1)

    def mileage(self) -> dict[str, RunsBySystem]:
        """Return the mileage of each element."""
        if self.cuts and len(self.elements) == 1:
            return {self.elements[0]: {self.system: self.runs} if self.runs else {}}
        found = {}
        for name, bounds in zip(self.elements, pairwise(self.cuts), strict=False):
            runs = runs_between(self.runs, *map(self.share, bounds)) if self.runs else []
            found[name] = {self.system: runs} if runs else {}
        return found

    def _chart(self) -> list[MileageRun]:
        if not self.system or not self.cuts:
            return []
        if self.cuts[0] == self.cuts[-1]:
            ends = (CalibrationPoint(at, measure) for at, measure in self._mileage_of_ends())
            return calibrate(ends, MileageScale(0.0, 1.0))
        marks = []
        for stop in self.stops:
            if stop.pos is None or stop.mileage is None or not self.holds(stop.pos):
                continue
            at, kind = self.share(stop.pos), stop.record.kind
            trend = _TRENDS.get(stop.record.first("absDir", str), 0)
            before = stop.record.first("absPosIn", float)
            if kind == "mileageChange" or before is not None:
                marks.append(CalibrationPoint(at, stop.mileage, "after", trend))
                marks += [] if before is None else [CalibrationPoint(at, before, "before")]
            else:
                is_own = kind in ENDS or kind in JUNCTIONS
                marks.append(
                    CalibrationPoint(at, stop.mileage, "fixed" if is_own else "object", trend)
                )
        ruler = MileageScale(self.cuts[-1] - self.cuts[0], 1.0)
        runs = calibrate(marks, ruler, unbroken=True)
        report_misfit(self.name, runs, ruler, self._draft.findings)
        return runs

    def cut_at(self, pos: float | None) -> int | None:
        """Return the index in `cuts` of a junction's `pos`, if that is on the track."""
        if pos is None or not self.holds(pos):
            return None
        return min(bisect_left(self.cuts, pos), len(self.cuts) - 1)

    def port(self, cut: int, *, after: bool) -> ElementEnd | None:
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
        coordinates: list[list[IntrinsicCoordinate]] = [[] for _ in self.elements]
        for index, pos, measure in self._mileage():
            low, high = self.cuts[index : index + 2] if self.cuts else (0, 1)
            if low < high:
                at = (pos - low) / (high - low)
                coordinates[index].append(
                    IntrinsicCoordinate(None, at, (Mileage(self.system, measure),))
                )
        lengths = [round(high - low, 9) for low, high in pairwise(self.cuts)]
        for index, name in enumerate(self.elements):
            self._draft.names.lines[name] = self._draft.names.lines[self.name]
            self._draft.elements[name] = Element(
                name,
                lengths[index] if lengths else None,
                coordinates=tuple(sorted(set(coordinates[index]), key=lambda c: (c.at, c.mileage))),
                record=Entity(name, "netElement", (("track", Reference(self.name)),)),
            )

    def _mileage(self) -> list[tuple[int, float, float]]:
        """Return (element index, pos, measure) as stated at the ends, junctions and jumps."""
        if not self.cuts:
            return [(0, at, measure) for at, measure in self._mileage_of_ends()]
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

    def _mileage_of_ends(self) -> list[tuple[float, float]]:
        """Return the measures of the begin and the end, with 0 and 1 for their places."""
        ends = zip((0.0, 1.0), self.ends, strict=True)
        return [(at, end.mileage) for at, end in ends if end and end.mileage is not None]

    def spot(self, pos: float, stop: TrackPoint) -> StatedPiece:
        """Return a spot. At a junction it lies on the element from which a train meets it."""
        if stop.direction in ("normal", "reverse") or stop.record.kind in JUNCTIONS:
            after = stop.direction == "reverse"
        else:
            after = pos in self._orientations and self._lies_after_junction(pos)
        index = self._index(pos, after=after)
        return StatedPiece(self.elements[index], stop.line, self._bound(index, pos, stop))

    @cached_property
    def _orientations(self) -> dict[float | None, set[str | None]]:
        """For the `pos` of each junction, which ways its branches point."""
        found: dict[float | None, set[str | None]] = {}
        for stop in self.stops:
            if stop.record.kind in JUNCTIONS:
                branches = stop.record.every("connection", Entity)
                ways = found.setdefault(stop.pos, set())
                ways.update(branch.first("orientation", str) for branch in branches)
        return found

    def _lies_after_junction(self, pos: float) -> bool:
        """Return whether what has no direction of its own lies after the junction at a `pos`.

        It lies on the toe of a turnout, and otherwise towards lower mileage. Neither depends on
        which way the track is written.
        """
        orientations = self._orientations[pos]
        if orientations in ({"incoming"}, {"outgoing"}):
            return orientations == {"incoming"}
        runs = runs_at(self.runs, self.share(pos)) if self.runs else []
        return bool(runs) and runs[-1].end_measure < runs[0].begin_measure

    def pieces(self, begin: float, end: float, stop: TrackPoint) -> list[StatedPiece]:
        """Return the pieces from one `pos` to another. The stop's mileage is that of `begin`."""
        low, high = sorted((begin, end))
        first, last = self._index(low, after=True), self._index(high, after=False)
        beside = stop._replace(mileage=None)
        pieces = []
        for i in range(first, max(first, last) + 1):
            ends = low if i == first else self.cuts[i], high if i >= last else self.cuts[i + 1]
            bounds = [self._bound(i, pos, stop if pos == begin else beside) for pos in ends]
            near, far = bounds if begin <= end else bounds[::-1]
            pieces.append(StatedPiece(self.elements[i], stop.line, near, far))
        return pieces if begin <= end else pieces[::-1]

    def _index(self, pos: float, *, after: bool) -> int:
        index = (bisect_right if after else bisect_left)(self.cuts, pos) - 1
        return min(max(index, 0), len(self.elements) - 1)

    def _bound(self, index: int, pos: float, stop: TrackPoint) -> StatedPosition:
        measures: tuple[StatedMeasure, ...] = ()
        if stop.mileage is not None or stop.side:
            text = "" if stop.mileage is None else format_number(stop.mileage)
            offset = Offset(stop.side) if stop.side else None
            measures = (StatedMeasure(self.system, stop.mileage, text, offset),)
        return StatedPosition(
            format_number(pos), None, measures, None, self.cuts[index] if self.cuts else 0.0
        )
