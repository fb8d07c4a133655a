"""Builds the runs of an element from all that is said of its mileage."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise, product
from typing import Literal, NamedTuple

from msgspec import Struct
from msgspec.structs import replace

from railml2srsm.findings import FindingLog
from railml2srsm.mileage.runs import NOISE, covered_mileage, excess, measures_at, runs_at
from railml2srsm.model.locations import MileageRun
from railml2srsm.text import format_metres, format_number

SLACK_METRES = 1.0
CURVE_SHARE = 0.02
"""A track beside the line's axis is longer or shorter than its mileage, by up to this much."""
_MOST_MEASURES = 4

Jump = tuple[float, float]
"""The measures before and after a jump, as the line's mileage rises."""


class CalibrationPoint(Struct, frozen=True, gc=False, order=True):
    """A measure at an intrinsic coordinate."""

    at: float
    measure: float
    role: Literal["fixed", "before", "after", "object"] = "fixed"
    """It is the element's own, one side of a jump as seen along it, or what an object states."""
    trend: int = 0
    """1 or -1, if it is stated whether the mileage rises or falls from here on."""


class MileageScale(NamedTuple):
    """What mileage is held against."""

    length: float | None
    """Of the element, in metres."""
    unit: float | None
    jumps: Sequence[Jump] = ()
    """Those that are known by their measures alone, in their order along the line."""

    @property
    def span(self) -> float | None:
        """The length in the unit of the mileage."""
        return self.length / self.unit if self.length and self.unit else None

    def misfit(self, runs: Iterable[MileageRun]) -> float:
        """Return by how many metres the mileage of some runs exceeds their track."""
        span = self.span
        return sum(excess(run, span) for run in runs) * (self.unit or 0) if span else 0.0

    def bears(self, runs: Sequence[MileageRun]) -> bool:
        """Return whether curves could explain the misfit of some runs."""
        metres = sum(run.end - run.begin for run in runs) * (self.length or 0)
        return abs(self.misfit(runs)) <= max(SLACK_METRES, CURVE_SHARE * metres)

    def settles(self, runs: list[MileageRun]) -> bool:
        """Return whether runs cover the element and fit it, so that objects can add nothing."""
        return covered_mileage(runs) is not None and all(
            abs(self.misfit([r])) <= SLACK_METRES for r in runs
        )

    def between(self, a: CalibrationPoint, b: CalibrationPoint) -> list[MileageRun]:
        """Return the runs from one mark to another, over the jumps that suit the length best."""
        straight = [MileageRun(a.at, b.at, a.measure, b.measure)] if a.measure != b.measure else []
        if not self.jumps:
            return straight
        ways = sorted(_over_jumps(a, b, self.jumps), key=len) + [straight] * bool(straight)
        return min(ways, key=lambda runs: round(abs(self.misfit(runs)), 6), default=[])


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
    groups = [group[:_MOST_MEASURES] for group in stops.values()]
    pairs = _pair_up(groups, ruler)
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
        chain = [*_facing(before, "after")[:1], *inner, *_facing(after, "before")[:1]]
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


def _facing(marks: list[CalibrationPoint], role: str) -> list[CalibrationPoint]:
    """Return the marks of one place that can hold on one side of it, the likeliest first."""
    other = {mark.measure for mark in marks if mark.role not in (role, "fixed")}
    if other and len({mark.measure for mark in marks}) == 1:
        return [mark for mark in marks if mark.role == role]
    return sorted(marks, key=lambda m: (m.role != role, m.measure in other, -abs(m.trend)))


def _pair_up(
    groups: list[list[CalibrationPoint]], ruler: MileageScale
) -> dict[float, tuple[CalibrationPoint, CalibrationPoint]]:
    """Choose the two marks between which each stretch runs."""
    options = [
        found
        for a, b in pairwise(groups)
        if (
            found := [
                p for p in product(_facing(a, "after"), _facing(b, "before")) if ruler.between(*p)
            ]
        )
    ]

    def doubt(pair: tuple[CalibrationPoint, CalibrationPoint]) -> int:
        return (pair[0].role == "before") + (pair[1].role == "after")

    def rate(pair: tuple[CalibrationPoint, CalibrationPoint]) -> float:
        return (pair[1].measure - pair[0].measure) / (pair[1].at - pair[0].at)

    def fit(pair: tuple[CalibrationPoint, CalibrationPoint]) -> tuple[bool, int, float]:
        misfit = abs(ruler.misfit(ruler.between(*pair)))
        return misfit > SLACK_METRES, doubt(pair), misfit

    def following(
        first: tuple[CalibrationPoint, CalibrationPoint],
    ) -> list[tuple[CalibrationPoint, CalibrationPoint]]:
        chosen = [first]
        for choices in options[1:]:
            jumped = [pair for pair in choices if pair[0].measure != chosen[-1][1].measure]
            chosen.append(min(jumped or choices, key=lambda pair: abs(rate(pair) - rate(first))))
        return chosen

    def unevenness(
        chosen: list[tuple[CalibrationPoint, CalibrationPoint]],
    ) -> tuple[float, int, float]:
        rates = [abs(rate(pair)) for pair in chosen]
        return round(max(rates) - min(rates), 6), sum(map(doubt, chosen)), max(rates)

    if ruler.span or not options:
        best = [min(choices, key=fit) if choices[1:] else choices[0] for choices in options]
    else:  # Without a length, all stretches should at least run at one rate.
        best = min(map(following, options[0]), key=unevenness)
    return {pair[0].at: pair for pair in best}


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


def _over_jumps(
    a: CalibrationPoint, b: CalibrationPoint, jumps: Sequence[Jump]
) -> Iterator[list[MileageRun]]:
    """Yield the runs between two marks for each pair of the line's stretches that hold them."""
    lows, highs = [-math.inf, *(j[1] for j in jumps)], [*(j[0] for j in jumps), math.inf]
    starts, ends = (
        [i for i, low in enumerate(lows) if low <= mark.measure <= highs[i]] for mark in (a, b)
    )
    for i, j in product(starts[:_MOST_MEASURES], ends[:_MOST_MEASURES]):
        crossed = jumps[i:j] if i <= j else [jump[::-1] for jump in jumps[j:i]][::-1]
        measures = [a.measure, *(measure for jump in crossed for measure in jump), b.measure]
        stretches = [(m, n) for m, n in zip(measures[::2], measures[1::2], strict=True) if m != n]
        total, done, runs = math.fsum(abs(n - m) for m, n in stretches), 0.0, []
        for m, n in stretches:
            begin, done = done, done + abs(n - m)
            low, high = (a.at + (b.at - a.at) * min(d / total, 1) for d in (begin, done))
            runs.append(MileageRun(low, high, m, n))
        if runs:
            yield [*runs[:-1], replace(runs[-1], end=b.at)]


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
