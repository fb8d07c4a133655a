"""Asks the runs of an element, from a measure to a place and back."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from itertools import accumulate

from railml2srsm.model.locations import MileageRun

NOISE = 1e-9


class RunIndex:
    """The runs of one element in one positioning system, in order along the element."""

    def __init__(self, runs: list[MileageRun]) -> None:
        self.runs = runs
        self._by_measure = sorted(runs, key=_low)
        self._reach = list(accumulate((_high(run) for run in self._by_measure), max))

    def holding(self, measure: float) -> Iterator[MileageRun]:
        """Yield the runs on which a measure lies."""
        index = bisect_right(self._by_measure, measure + NOISE, key=_low)
        while index and self._reach[index - 1] >= measure - NOISE:
            index -= 1
            if _high(self._by_measure[index]) >= measure - NOISE:
                yield self._by_measure[index]

    def choices(self, measure: float, hint: float | None = None) -> list[MileageRun]:
        """Return the run that places a measure; two, if it fits several places.

        `hint` is where the file says that it lies otherwise. A measure beyond an end of the
        element gets the run at that end.
        """
        if hint is not None:
            nearby = [r for r in runs_at(self.runs, hint) if r.overshoot(r.at(measure)) <= NOISE]
            if found := nearby or list(self.holding(measure)):
                return [min(found, key=lambda run: abs(run.at(measure) - hint))]
        places: dict[float, MileageRun] = {}
        for run in self.holding(measure):
            places.setdefault(round(run.at(measure), 9), run)
            if len(places) > 1:
                break
        if places:
            return [places[at] for at in sorted(places)]
        first, last = self.runs[0], self.runs[-1]
        beyond = [first] * (first.begin == 0 and first.at(measure) < 0)
        beyond += [last] * (last.end == 1 and 1 < last.at(measure) < math.inf)
        return sorted(beyond, key=lambda run: run.overshoot(run.at(measure)))[:1]


def runs_at(runs: list[MileageRun], at: float) -> list[MileageRun]:
    """Return the runs that hold a coordinate. At a jump there are two."""
    first = bisect_left(runs, at - NOISE, key=lambda run: run.end)
    return runs[first : bisect_right(runs, at + NOISE, key=lambda run: run.begin)]


def coordinates_of(runs: list[MileageRun], measure: float) -> list[float]:
    """Return every coordinate that has a measure."""
    held = (run for run in runs if _low(run) - NOISE <= measure <= _high(run) + NOISE)
    return [min(max(run.at(measure), run.begin), run.end) for run in held]


def measures_at(runs: list[MileageRun], at: float) -> list[float]:
    """Return the measures at a coordinate."""
    return [run.measure(at) for run in runs_at(runs, at)]


def covered_mileage(runs: list[MileageRun]) -> float | None:
    """Return how much mileage lies on the element, if that is known for all of it."""
    if abs(math.fsum(run.end - run.begin for run in runs) - 1) > NOISE:
        return None
    return math.fsum(abs(run.end_measure - run.begin_measure) for run in runs)


def excess(run: MileageRun, span: float) -> float:
    """Return how much more mileage than track a run has, on an element that is `span` long."""
    return abs(run.end_measure - run.begin_measure) - (run.end - run.begin) * span


def runs_between(runs: list[MileageRun], low: float, high: float) -> list[MileageRun]:
    """Return the runs of a stretch, as those of an element of its own."""
    found = []
    for run in runs[bisect_left(runs, low, key=lambda run: run.end) :]:
        begin, end = max(run.begin, low), min(run.end, high)
        if begin > end:
            break
        if end - begin > NOISE or run.begin == run.end:
            shares = (round((at - low) / (high - low), 14) for at in (begin, end))
            found.append(MileageRun(*shares, *(round(run.measure(at), 9) for at in (begin, end))))
    return found


def reversed_runs(runs: list[MileageRun]) -> list[MileageRun]:
    """Return the runs of an element as those of the same element turned round."""
    return sorted(
        MileageRun(1 - run.end, 1 - run.begin, run.end_measure, run.begin_measure) for run in runs
    )


def _low(run: MileageRun) -> float:
    return min(run.begin_measure, run.end_measure)


def _high(run: MileageRun) -> float:
    return max(run.begin_measure, run.end_measure)
