"""Builds the runs of an element from all that is said of its mileage."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from itertools import pairwise

from railml2srsm.findings import FindingLog
from railml2srsm.mileage.jump_sides import facing, pair_up
from railml2srsm.mileage.runs import NOISE, measures_at, runs_at
from railml2srsm.mileage.scale import (
    MOST_MEASURES,
    SLACK_METRES,
    CalibrationPoint,
    Jump,
    MileageScale,
)
from railml2srsm.model.locations import MileageRun
from railml2srsm.text import format_metres, format_number

__all__ = ["SLACK_METRES", "CalibrationPoint", "Jump", "MileageScale", "calibrate", "report_misfit"]


def calibrate(
    marks: Iterable[CalibrationPoint], ruler: MileageScale, *, unbroken: bool = False
) -> list[MileageRun]:
    """Return the runs of one element in one positioning system.

    1. The mileage runs evenly from each of the element's own marks to the next, but for the jumps
       that lie between their measures.
    2. Where a place has two measures, each side takes the one that suits its length.
    3. Objects' measures refine a stretch that does not fit its length, and chart one that the
       element's own marks leave open, where they agree with each other.
    4. If every jump is known to be stated (`unbroken`), the mileage runs on to both ends.
    5. A mark that lies on no run is a point of its own.
    """
    stops: dict[float, list[CalibrationPoint]] = {}
    objects: list[CalibrationPoint] = []
    for mark in sorted(set(marks)):
        (objects if mark.role == "object" else stops.setdefault(mark.at, [])).append(mark)
    groups = [group[:MOST_MEASURES] for group in stops.values()]
    pairs = pair_up(groups, ruler)
    runs: list[MileageRun] = []
    opening: CalibrationPoint | None = None
    loose = [mark for group in groups for mark in group]
    for before, after in pairwise([[], *groups, []]):
        first = bisect_right(objects, before[0].at, key=_at) if before else 0
        last = bisect_left(objects, after[0].at, key=_at) if after else len(objects)
        inner = objects[first:last]
        if before and (pair := pairs.get(before[0].at)):
            for a, b in pairwise(_refined(*pair, inner, ruler)):
                runs += ruler.between(a, b)
            continue
        loose += inner
        chain = [*facing(before, "after")[:1], *inner, *facing(after, "before")[:1]]
        found = (ruler.between(a, b) for a, b in pairwise(chain) if a.at < b.at)
        runs += (run for own in found if ruler.bears(own) for run in own)
        if unbroken and ruler.span and chain:
            runs += _run_on(runs, chain[-1], after[0].at if after else 1.0, ruler.span)
            opening = opening if before else chain[0]
    if opening and ruler.span:
        runs[:0] = _run_back(runs, opening, ruler.span)
    slack = SLACK_METRES / (ruler.unit or 1)
    points = {
        MileageRun(mark.at, mark.at, mark.measure, mark.measure)
        for mark in loose
        if not any(abs(m - mark.measure) <= slack for m in measures_at(runs, mark.at))
        if not any(run.begin + NOISE < mark.at < run.end - NOISE for run in runs_at(runs, mark.at))
    }
    return sorted([*_merged(runs), *points])


def _merged(runs: list[MileageRun]) -> list[MileageRun]:
    """Make one run of those that continue each other at one rate."""
    merged = runs[:1]
    for run in runs[1:]:
        last = merged[-1]
        both = MileageRun(last.begin, run.end, last.begin_measure, run.end_measure)
        follows = (last.end, last.end_measure) == (run.begin, run.begin_measure)
        if follows and abs(both.measure(run.begin) - run.begin_measure) < NOISE:
            merged[-1] = both
        else:
            merged.append(run)
    return merged


def _at(mark: CalibrationPoint) -> float:
    return mark.at


def _refined(
    a: CalibrationPoint, b: CalibrationPoint, inner: list[CalibrationPoint], ruler: MileageScale
) -> list[CalibrationPoint]:
    """Add the marks between two others that account for some of the misfit between those."""
    chain = [a]
    if inner and abs(ruler.misfit(ruler.between(a, b))) > SLACK_METRES:
        for mark in inner:
            halves = ruler.between(chain[-1], mark), ruler.between(mark, b)
            whole = ruler.between(chain[-1], b)
            if mark.at > chain[-1].at and all(halves) and whole:
                ways = {run.begin_measure < run.end_measure for run in (*halves[0], *halves[1])}
                apart = sum(abs(ruler.misfit(half)) for half in halves)
                if len(ways) == 1 and apart <= abs(ruler.misfit(whole)) + 2 * SLACK_METRES:
                    chain.append(mark)
    return [*chain, b]


def _run_on(
    runs: list[MileageRun], last: CalibrationPoint, end: float, span: float
) -> list[MileageRun]:
    """Return the run from the last mark of a stretch to its end, if the trend is known."""
    trend = last.trend or (_trend(runs[-1]) if runs and runs[-1].end == last.at else 0)
    if not trend or last.at >= end:
        return []
    return [MileageRun(last.at, end, last.measure, last.measure + trend * (end - last.at) * span)]


def _run_back(runs: list[MileageRun], first: CalibrationPoint, span: float) -> list[MileageRun]:
    """Return the run from the element's begin to its first mark. Behind a jump, it may turn."""
    if not runs or first.role == "before" or not 0 < first.at == runs[0].begin:
        return []
    start = first.measure - _trend(runs[0]) * first.at * span
    return [MileageRun(0.0, first.at, start, first.measure)]


def _trend(run: MileageRun) -> int:
    return 1 if run.begin_measure < run.end_measure else -1


def _misfits(runs: list[MileageRun], ruler: MileageScale) -> Iterator[MileageRun]:
    """Yield the stretches whose mileage is not their length, though no jump is stated."""
    for run in runs:
        if not ruler.bears([run]):
            yield run
    for a, b in pairwise(runs):
        gap = MileageRun(a.end, b.begin, a.end_measure, b.begin_measure)
        if gap.end - gap.begin > NOISE and not ruler.bears([gap]):
            yield gap


def report_misfit(
    name: str, runs: list[MileageRun], ruler: MileageScale, findings: FindingLog
) -> None:
    """Say so if an element's or a track's mileage and its length disagree."""
    if run := next(_misfits(runs, ruler), None):
        message = (
            f"The mileage runs from {format_number(run.begin_measure)}"
            f" to {format_number(run.end_measure)} over"
            f" {format_metres((run.end - run.begin) * (ruler.length or 0))} of track, and no"
            " jump is stated."
        )
        findings.add("mileage-uneven", message, name)
