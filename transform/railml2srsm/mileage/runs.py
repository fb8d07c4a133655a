"""Looks up places and measures in the mileage runs of an element.

Every list of runs here is that of one element in one positioning system, in order along the
element, as `calibrate` returns it.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from itertools import accumulate

from railml2srsm.model.locations import MileageRun
from railml2srsm.model.precision import NOISE, NOISE_DIGITS

_COORDINATE_DIGITS = 14
"""A rescaled coordinate is rounded to so many decimals, which removes the error of the division."""


class RunIndex:
    """Finds the runs of an element by measure, without a look at each of them."""

    def __init__(self, runs: list[MileageRun]) -> None:
        self.runs = runs
        self._by_lowest_measure = sorted(runs, key=_lowest_measure)
        highest_measures = (_highest_measure(run) for run in self._by_lowest_measure)
        self._highest_so_far = list(accumulate(highest_measures, max))
        """For each run in `_by_lowest_measure`: the highest measure on it or on one before it."""

    def runs_with_measure(self, measure: float) -> Iterator[MileageRun]:
        """Yield the runs on which a measure lies. In an overlap there are several."""
        # Go back from the last run that starts low enough, while any run still reaches the measure.
        i = bisect_right(self._by_lowest_measure, measure + NOISE, key=_lowest_measure) - 1
        while i >= 0 and self._highest_so_far[i] >= measure - NOISE:
            run = self._by_lowest_measure[i]
            if _highest_measure(run) >= measure - NOISE:
                yield run
            i -= 1

    def runs_placing(self, measure: float, hint: float | None = None) -> list[MileageRun]:
        """Return the run that places a measure, or two runs if it fits several places.

        `hint` is the intrinsic coordinate that the file states beside the measure, and decides
        between several places. A measure beyond an end of the element gets the run at that end.
        The list is empty if no run can place the measure.
        """
        if hint is not None:
            run = self._run_nearest_to_hint(measure, hint)
            if run is not None:
                return [run]
        return self._runs_at_distinct_places(measure) or self._run_at_nearer_end(measure)

    def _run_nearest_to_hint(self, measure: float, hint: float) -> MileageRun | None:
        """Choose among the runs with the measure. One on which the hint lies goes first."""
        at_hint = [
            run
            for run in runs_at(self.runs, hint)
            if run.overshoot(run.coordinate_of(measure)) <= NOISE
        ]
        candidates = at_hint or self.runs_with_measure(measure)
        return min(candidates, key=lambda run: abs(run.coordinate_of(measure) - hint), default=None)

    def _runs_at_distinct_places(self, measure: float) -> list[MileageRun]:
        """Return a run for each place that has the measure. Two are enough to show a doubt."""
        run_by_coordinate: dict[float, MileageRun] = {}
        for run in self.runs_with_measure(measure):
            run_by_coordinate.setdefault(round(run.coordinate_of(measure), NOISE_DIGITS), run)
            if len(run_by_coordinate) > 1:
                break
        return [run_by_coordinate[at] for at in sorted(run_by_coordinate)]

    def _run_at_nearer_end(self, measure: float) -> list[MileageRun]:
        """Return the run that would reach the measure if it went on beyond the element, if any."""
        first, last = self.runs[0], self.runs[-1]
        candidates = []
        if first.begin == 0 and first.coordinate_of(measure) < 0:
            candidates.append(first)
        if last.end == 1 and 1 < last.coordinate_of(measure) < math.inf:
            candidates.append(last)
        candidates.sort(key=lambda run: run.overshoot(run.coordinate_of(measure)))
        return candidates[:1]


def runs_at(runs: list[MileageRun], at: float) -> list[MileageRun]:
    """Return the runs on which an intrinsic coordinate lies. At a jump there are two."""
    start = bisect_left(runs, at - NOISE, key=lambda run: run.end)
    stop = bisect_right(runs, at + NOISE, key=lambda run: run.begin)
    return runs[start:stop]


def coordinates_of(runs: list[MileageRun], measure: float) -> list[float]:
    """Return every intrinsic coordinate that has the given measure."""
    return [
        min(max(run.coordinate_of(measure), run.begin), run.end)
        for run in runs
        if _lowest_measure(run) - NOISE <= measure <= _highest_measure(run) + NOISE
    ]


def measures_at(runs: list[MileageRun], at: float) -> list[float]:
    """Return the measures at an intrinsic coordinate. At a jump there are two."""
    return [run.measure_at(at) for run in runs_at(runs, at)]


def covered_mileage(runs: list[MileageRun]) -> float | None:
    """Return how much mileage lies on the element, or None if the runs do not cover all of it."""
    covered_share = math.fsum(run.end - run.begin for run in runs)
    if abs(covered_share - 1) > NOISE:
        return None
    return math.fsum(abs(run.end_measure - run.begin_measure) for run in runs)


def excess(run: MileageRun, element_length: float) -> float:
    """Return how much more mileage than track a run has. All is in the unit of the mileage."""
    return abs(run.end_measure - run.begin_measure) - (run.end - run.begin) * element_length


def runs_between(runs: list[MileageRun], low: float, high: float) -> list[MileageRun]:
    """Cut out the runs between two intrinsic coordinates, which become their new 0 and 1."""
    cut_runs = []
    start = bisect_left(runs, low, key=lambda run: run.end)
    for run in runs[start:]:
        begin, end = max(run.begin, low), min(run.end, high)
        if begin > end:
            break
        # A run that only touches the stretch is left out, unless it is a single point anyway.
        if end - begin > NOISE or run.begin == run.end:
            cut_run = MileageRun(
                begin=round((begin - low) / (high - low), _COORDINATE_DIGITS),
                end=round((end - low) / (high - low), _COORDINATE_DIGITS),
                begin_measure=round(run.measure_at(begin), NOISE_DIGITS),
                end_measure=round(run.measure_at(end), NOISE_DIGITS),
            )
            cut_runs.append(cut_run)
    return cut_runs


def reversed_runs(runs: list[MileageRun]) -> list[MileageRun]:
    """Return the runs of an element as those of the same element turned round."""
    return sorted(
        MileageRun(1 - run.end, 1 - run.begin, run.end_measure, run.begin_measure) for run in runs
    )


def _lowest_measure(run: MileageRun) -> float:
    return min(run.begin_measure, run.end_measure)


def _highest_measure(run: MileageRun) -> float:
    return max(run.begin_measure, run.end_measure)
