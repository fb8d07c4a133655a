"""Calibration points, and the scale that compares their mileage with the length of the track.

The *misfit* of a run is its mileage less its length of track, in metres. A run from km 1.0 to
km 1.6 over 500 m of track has a misfit of 100 m, which points to a jump somewhere inside it.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from typing import Literal, NamedTuple

from msgspec import Struct
from msgspec.structs import replace

from railml2srsm.mileage.runs import covered_mileage, excess
from railml2srsm.model.locations import MileageRun

SLACK_METRES = 1.0
"""Mileage and length agree if they differ by no more, since either may be given in whole metres."""
CURVE_SHARE = 0.02
"""A track beside the line's axis is longer or shorter than its mileage, by up to this share."""
MOST_ALTERNATIVES = 4
"""How many measures are tried at one place, and how many sections of the line for one measure.

Every combination is tried, so the limit bounds the work on a faulty file.
"""
COMPARED_DIGITS = 6
"""Alternatives are compared to so many decimals, so that float error does not break a tie."""

Jump = tuple[float, float]
"""The measures before and after a jump, seen in the direction in which the mileage rises."""


class CalibrationPoint(Struct, frozen=True, gc=False, order=True):
    """A measure that the file states for one place of an element."""

    at: float
    """The intrinsic coordinate of the place."""
    measure: float
    role: Literal["fixed", "before", "after", "object"] = "fixed"
    """Where the measure comes from.

    - `fixed`: the element itself states it, for example at one of its ends.
    - `before`, `after`: it is one side of a jump, seen from the element's 0 towards its 1.
    - `object`: a signal or the like states it beside its position. This is the weakest evidence.
    """
    trend: int = 0
    """1 if the mileage is stated to rise from here towards the element's 1, -1 if to fall."""


class MileageScale(NamedTuple):
    """What is known of an element and a positioning system, apart from the calibration points."""

    length: float | None
    """The length of the element in metres, if it is known."""
    unit: float | None
    """The metres in one unit of the mileage, if that is known: 1000 for kilometres."""
    jumps: Sequence[Jump] = ()
    """The jumps whose measures are known but not their place, in their order along the line."""

    @property
    def length_in_units(self) -> float | None:
        """The length of the element in the unit of the mileage, or None if it is 0 or unknown."""
        return self.length / self.unit if self.length and self.unit else None

    def misfit(self, runs: Iterable[MileageRun]) -> float:
        """Return the metres by which some runs have more mileage than track, or 0 if unknown."""
        length = self.length_in_units
        if not length or not self.unit:
            return 0.0
        return sum(excess(run, length) for run in runs) * self.unit

    def is_plausible(self, runs: Sequence[MileageRun]) -> bool:
        """Return whether rounding or curves could explain the misfit of some runs."""
        track_metres = sum(run.end - run.begin for run in runs) * (self.length or 0)
        return abs(self.misfit(runs)) <= max(SLACK_METRES, CURVE_SHARE * track_metres)

    def is_fully_calibrated(self, runs: list[MileageRun]) -> bool:
        """Return whether runs cover the element and fit it, so that objects can add nothing."""
        if covered_mileage(runs) is None:
            return False
        return all(abs(self.misfit([run])) <= SLACK_METRES for run in runs)

    def interpolate(self, begin: CalibrationPoint, end: CalibrationPoint) -> list[MileageRun]:
        """Return the runs from one point to a later one, or none if the mileage stands still.

        In an overlap a measure occurs twice, so it may be unclear which jumps lie between the
        points. The alternative with the least misfit wins, and on a tie that with fewer jumps.
        One run that ignores all jumps is the last resort.
        """
        direct = []
        if begin.measure != end.measure:
            direct = [MileageRun(begin.at, end.at, begin.measure, end.measure)]
        if not self.jumps:
            return direct
        alternatives = sorted(_alternatives_over_jumps(begin, end, self.jumps), key=len)
        if direct:
            alternatives.append(direct)
        return min(
            alternatives,
            key=lambda runs: round(abs(self.misfit(runs)), COMPARED_DIGITS),
            default=[],
        )


def _alternatives_over_jumps(
    begin: CalibrationPoint, end: CalibrationPoint, jumps: Sequence[Jump]
) -> Iterator[list[MileageRun]]:
    """Yield the runs between two points, for each pair of the line's sections that they may be in.

    The jumps cut the line into sections. Section `i` ends at `jumps[i]`.
    """
    begin_sections = _sections_with_measure(begin.measure, jumps)
    end_sections = _sections_with_measure(end.measure, jumps)
    for begin_section, end_section in product(begin_sections, end_sections):
        if begin_section <= end_section:
            crossed = jumps[begin_section:end_section]
        else:  # The element runs against the line, and meets each jump from behind.
            backwards = reversed(jumps[end_section:begin_section])
            crossed = [(after, before) for before, after in backwards]
        if runs := _runs_across(begin, end, crossed):
            yield runs


def _sections_with_measure(measure: float, jumps: Sequence[Jump]) -> list[int]:
    """Return the numbers of the sections in which a measure lies. In a gap there is none."""
    lowest = [-math.inf] + [after for _, after in jumps]
    highest = [before for before, _ in jumps] + [math.inf]
    sections = [i for i in range(len(lowest)) if lowest[i] <= measure <= highest[i]]
    return sections[:MOST_ALTERNATIVES]


def _runs_across(
    begin: CalibrationPoint, end: CalibrationPoint, crossed: Sequence[Jump]
) -> list[MileageRun]:
    """Return the runs between two points over the given jumps, in the order of the element.

    The runs share the track between the points in proportion to their mileage.
    """
    begin_measures = [begin.measure] + [after for _, after in crossed]
    end_measures = [before for before, _ in crossed] + [end.measure]
    ranges = [(a, b) for a, b in zip(begin_measures, end_measures, strict=True) if a != b]
    total = math.fsum(abs(b - a) for a, b in ranges)

    def coordinate_after(mileage: float) -> float:
        return begin.at + (end.at - begin.at) * min(mileage / total, 1)

    runs = []
    passed = 0.0
    for begin_measure, end_measure in ranges:
        run_begin = coordinate_after(passed)
        passed += abs(end_measure - begin_measure)
        runs.append(MileageRun(run_begin, coordinate_after(passed), begin_measure, end_measure))
    if runs:
        runs[-1] = replace(runs[-1], end=end.at)  # Float error must not leave it short.
    return runs
