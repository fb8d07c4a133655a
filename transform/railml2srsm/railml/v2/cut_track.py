"""Cuts a railML 2 track into net elements at its switches and crossings.

The *cuts* of a track are the `pos` of its begin, of each junction inside it, and of its end.
Element `i` lies between cuts `i` and `i + 1`:

    cut        0           1             2
               o-----------+-------------o
    element          0            1

A `CutTrack` adds these elements to the draft, works out their mileage from the `absPos` of what
stands on the track, and translates a `pos` into a position on an element.
"""

from bisect import bisect_left, bisect_right
from functools import cached_property
from itertools import pairwise

from railml2srsm.mileage.calibration import calibrate, report_misfit
from railml2srsm.mileage.runs import runs_at, runs_between
from railml2srsm.mileage.scale import CalibrationPoint, MileageScale
from railml2srsm.model.elements import Element, IntrinsicCoordinate
from railml2srsm.model.entities import Entity, Reference
from railml2srsm.model.locations import Mileage, MileageRun, Offset, RunsBySystem
from railml2srsm.model.precision import NOISE_DIGITS
from railml2srsm.railml.draft import (
    CLAMP_METRES,
    Draft,
    StatedMeasure,
    StatedPiece,
    StatedPosition,
)
from railml2srsm.railml.v2.tracks import ENDS_AND_JUNCTIONS, Track, TrackPoint
from railml2srsm.text import format_number
from railml2srsm.topology.connection_search import JUNCTIONS, ElementEnd

_METRES_PER_UNIT = 1.0
"""`absPos` is always in metres."""
_TREND_OF_ABS_DIR: dict[str | None, int] = {"raising": 1, "falling": -1}


class CutTrack:
    """A track as a row of elements, which all run the way it does."""

    def __init__(self, draft: Draft, track: Track, system: str) -> None:
        self._draft = draft
        self._system = system
        """The positioning system of its `absPos` values; empty if it states none."""
        self.record = track.record
        self.name = track.record.name or ""
        self.points = list(track.points)
        """All that stands on the track, including its ends and junctions."""
        self.begin = self._first_point("trackBegin")
        self.end = self._first_point("trackEnd")
        self.cuts = self._find_cuts()
        """The `pos` of the begin, each inner junction and the end; empty if there is no length."""
        element_count = len(self.cuts) - 1 if self.cuts else 1
        self.elements = [
            draft.names.derive(self.name, f"section_{index + 1}") for index in range(element_count)
        ]
        self._add_elements()
        self.runs = self._calibrate_mileage()
        """The mileage of the whole track, from 0 at its begin to 1 at its end."""

    def contains(self, pos: float) -> bool:
        """Return whether a `pos` lies on the track, or near enough to count as its end."""
        if not self.cuts:
            return False
        return self.cuts[0] - CLAMP_METRES <= pos <= self.cuts[-1] + CLAMP_METRES

    def clamp(self, pos: float) -> float:
        """Return the nearest `pos` between the track's begin and its end."""
        return min(max(pos, self.cuts[0]), self.cuts[-1])

    def far_end(self, *, forward: bool) -> float:
        """Return the `pos` of the track's end if `forward`, and otherwise that of its begin."""
        return self.cuts[-1] if forward else self.cuts[0]

    def fraction_at(self, pos: float) -> float:
        """Return how far along the track a `pos` lies, from 0 to 1."""
        length = self.cuts[-1] - self.cuts[0]
        fraction = (pos - self.cuts[0]) / (length or 1)
        return min(max(fraction, 0), 1)

    def cut_at(self, pos: float | None) -> int | None:
        """Return the index in `cuts` of a junction's `pos`, if that is on the track."""
        if pos is None or not self.contains(pos):
            return None
        return min(bisect_left(self.cuts, pos), len(self.cuts) - 1)

    def port(self, cut: int, *, after: bool) -> ElementEnd | None:
        """Return the port before or after a cut, or None if the track ends on that side."""
        if after:
            return (self.elements[cut], 0) if cut < len(self.elements) else None
        return (self.elements[cut - 1], 1) if cut > 0 else None

    def joints(self) -> list[tuple[ElementEnd, ElementEnd]]:
        """Return the two ports on either side of each cut inside the track."""
        return [((before, 1), (after, 0)) for before, after in pairwise(self.elements)]

    def spot(self, pos: float, point: TrackPoint) -> StatedPiece:
        """Return the spot at a `pos`, with the mileage and the side of `point`.

        At a junction, the spot lies on the element from which a train meets the object.
        """
        if point.direction in ("normal", "reverse") or point.record.kind in JUNCTIONS:
            after = point.direction == "reverse"
        else:
            after = pos in self._branch_orientations and self._lies_after_junction(pos)
        index = self._element_index(pos, after=after)
        return StatedPiece(self.elements[index], point.line, self._position(index, pos, point))

    def pieces(self, begin: float, end: float, point: TrackPoint) -> list[StatedPiece]:
        """Return the pieces from one `pos` to another, which may be the lower one.

        All their bounds get the side of `point`. Only the bound at `begin` gets its mileage.
        """
        low, high = sorted((begin, end))
        first = self._element_index(low, after=True)
        last = max(first, self._element_index(high, after=False))
        without_mileage = point._replace(mileage=None)
        pieces = []
        for index in range(first, last + 1):
            piece_low = low if index == first else self.cuts[index]
            piece_high = high if index == last else self.cuts[index + 1]
            bounds = [
                self._position(index, pos, point if pos == begin else without_mileage)
                for pos in (piece_low, piece_high)
            ]
            piece_begin, piece_end = bounds if begin <= end else bounds[::-1]
            pieces.append(StatedPiece(self.elements[index], point.line, piece_begin, piece_end))
        return pieces if begin <= end else pieces[::-1]

    def mileage_by_element(self) -> dict[str, RunsBySystem]:
        """Return each element's share of the track's mileage; nothing if there is no length."""
        if not self.cuts:
            return {}
        if not self.runs:
            return {element: {} for element in self.elements}
        if len(self.elements) == 1:
            return {self.elements[0]: {self._system: self.runs}}
        mileage = {}
        for element, (low, high) in zip(self.elements, pairwise(self.cuts), strict=True):
            runs = runs_between(self.runs, self.fraction_at(low), self.fraction_at(high))
            mileage[element] = {self._system: runs} if runs else {}
        return mileage

    def _first_point(self, kind: str) -> TrackPoint | None:
        return next((point for point in self.points if point.record.kind == kind), None)

    def _find_cuts(self) -> list[float]:
        begin = self.begin.pos if self.begin else None
        end = self.end.pos if self.end else None
        if begin is None or end is None:
            return []
        if end < begin:
            message = f"The track ends at {end:g}, before it begins; it has no length."
            self._draft.findings.add("negative-length", message, self.name)
            return []
        junction_positions = {point.pos for point in self.points if point.record.kind in JUNCTIONS}
        inner_cuts = [pos for pos in junction_positions if pos is not None and begin < pos < end]
        return [begin, *sorted(inner_cuts), end]

    def _add_elements(self) -> None:
        lengths = [round(high - low, NOISE_DIGITS) for low, high in pairwise(self.cuts)]
        coordinates = self._coordinates_by_element()
        for index, name in enumerate(self.elements):
            self._draft.names.lines[name] = self._draft.names.lines[self.name]
            in_order = sorted(
                coordinates[index], key=lambda coordinate: (coordinate.at, coordinate.mileage)
            )
            self._draft.elements[name] = Element(
                name,
                lengths[index] if lengths else None,
                coordinates=tuple(in_order),
                record=Entity(name, "netElement", (("track", Reference(self.name)),)),
            )

    def _coordinates_by_element(self) -> list[set[IntrinsicCoordinate]]:
        """Return for each element the mileage that is stated at its ends and at its jumps."""
        if not self.cuts:
            return [{self._coordinate(at, measure) for at, measure in self._measures_at_ends()}]
        coordinates: list[set[IntrinsicCoordinate]] = [set() for _ in self.elements]
        measures_before, measures_after = self._measures_before_and_after()
        # At a cut, `bisect_left` finds the element before it and `bisect_right` the one after it.
        for measures, bisect in ((measures_before, bisect_left), (measures_after, bisect_right)):
            for pos, measure in measures.items():
                index = bisect(self.cuts, pos) - 1
                if measure is None or not 0 <= index < len(self.elements):
                    continue
                low, high = self.cuts[index], self.cuts[index + 1]
                if low < high:
                    coordinates[index].add(self._coordinate((pos - low) / (high - low), measure))
        return coordinates

    def _coordinate(self, at: float, measure: float) -> IntrinsicCoordinate:
        return IntrinsicCoordinate(None, at, (Mileage(self._system, measure),))

    def _measures_before_and_after(self) -> tuple[dict[float, float | None], dict[float, float]]:
        """Return by `pos` the mileage just before, and just after, each end, junction and jump."""
        before: dict[float, float | None] = {}
        after: dict[float, float] = {}
        # Mileage changes come last, so that they win over an end or junction at the same `pos`.
        for point in sorted(self.points, key=lambda point: point.record.kind == "mileageChange"):
            if point.pos is None or point.mileage is None:
                continue
            if point.record.kind == "mileageChange":
                before[point.pos] = point.record.first("absPosIn", float)
                after[point.pos] = point.mileage
            elif point.record.kind in ENDS_AND_JUNCTIONS:
                before[point.pos] = after[point.pos] = point.mileage
        return before, after

    def _measures_at_ends(self) -> list[tuple[float, float]]:
        """Return the stated measures of the begin and the end, each after its place: 0 or 1."""
        return [
            (at, point.mileage)
            for at, point in ((0.0, self.begin), (1.0, self.end))
            if point and point.mileage is not None
        ]

    def _calibrate_mileage(self) -> list[MileageRun]:
        """Return the track's mileage runs, and report them if they do not fit its length."""
        if not self._system or not self.cuts:
            return []
        if self.cuts[0] == self.cuts[-1]:
            ends = [CalibrationPoint(at, measure) for at, measure in self._measures_at_ends()]
            return calibrate(ends, MileageScale(0.0, _METRES_PER_UNIT))
        scale = MileageScale(self.cuts[-1] - self.cuts[0], _METRES_PER_UNIT)
        # railML 2 states every jump, so the mileage can be carried on to both ends of the track.
        runs = calibrate(self._calibration_points(), scale, unbroken=True)
        report_misfit(self.name, runs, scale, self._draft.findings)
        return runs

    def _calibration_points(self) -> list[CalibrationPoint]:
        """Return a calibration point for each `absPos` and `absPosIn` on the track."""
        calibration = []
        for point in self.points:
            if point.pos is None or point.mileage is None or not self.contains(point.pos):
                continue
            at = self.fraction_at(point.pos)
            trend = _TREND_OF_ABS_DIR.get(point.record.first("absDir", str), 0)
            measure_before = point.record.first("absPosIn", float)
            if point.record.kind == "mileageChange" or measure_before is not None:
                calibration.append(CalibrationPoint(at, point.mileage, "after", trend))
                if measure_before is not None:
                    calibration.append(CalibrationPoint(at, measure_before, "before"))
            elif point.record.kind in ENDS_AND_JUNCTIONS:
                calibration.append(CalibrationPoint(at, point.mileage, "fixed", trend))
            else:
                calibration.append(CalibrationPoint(at, point.mileage, "object", trend))
        return calibration

    @cached_property
    def _branch_orientations(self) -> dict[float | None, set[str | None]]:
        """For the `pos` of each junction, the orientations of all branches there."""
        orientations: dict[float | None, set[str | None]] = {}
        for point in self.points:
            if point.record.kind in JUNCTIONS:
                branches = point.record.values_of("connection", Entity)
                at_pos = orientations.setdefault(point.pos, set())
                at_pos.update(branch.first("orientation", str) for branch in branches)
        return orientations

    def _lies_after_junction(self, pos: float) -> bool:
        """Return whether an object without a direction lies after the junction at its `pos`.

        It lies on the toe of a turnout, and otherwise towards lower mileage. Neither depends on
        which way the track is written.
        """
        orientations = self._branch_orientations[pos]
        if orientations == {"incoming"}:
            return True
        if orientations == {"outgoing"} or not self.runs:
            return False
        runs = runs_at(self.runs, self.fraction_at(pos))
        return bool(runs) and runs[-1].end_measure < runs[0].begin_measure

    def _element_index(self, pos: float, *, after: bool) -> int:
        """Return which element holds a `pos`, or is nearest. At a cut, `after` decides."""
        bisect = bisect_right if after else bisect_left
        index = bisect(self.cuts, pos) - 1
        return min(max(index, 0), len(self.elements) - 1)

    def _position(self, index: int, pos: float, point: TrackPoint) -> StatedPosition:
        """Return a `pos` as a position on an element, with the mileage and the side of `point`."""
        measures: tuple[StatedMeasure, ...] = ()
        if point.mileage is not None or point.side:
            text = "" if point.mileage is None else format_number(point.mileage)
            offset = Offset(point.side) if point.side else None
            measures = (StatedMeasure(self._system, point.mileage, text, offset),)
        origin = self.cuts[index] if self.cuts else 0.0
        return StatedPosition(format_number(pos), None, measures, None, origin)
