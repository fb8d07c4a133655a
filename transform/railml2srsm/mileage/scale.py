"""Calibration points, and what they are held against."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from typing import Literal, NamedTuple

from msgspec import Struct
from msgspec.structs import replace

from railml2srsm.mileage.runs import covered_mileage, excess
from railml2srsm.model.locations import MileageRun

SLACK_METRES = 1.0
CURVE_SHARE = 0.02
"""A track beside the line's axis is longer or shorter than its mileage, by up to this much."""
MOST_MEASURES = 4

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


def _over_jumps(
    a: CalibrationPoint, b: CalibrationPoint, jumps: Sequence[Jump]
) -> Iterator[list[MileageRun]]:
    """Yield the runs between two marks for each pair of the line's stretches that hold them."""
    lows, highs = [-math.inf, *(j[1] for j in jumps)], [*(j[0] for j in jumps), math.inf]
    starts, ends = (
        [i for i, low in enumerate(lows) if low <= mark.measure <= highs[i]] for mark in (a, b)
    )
    for i, j in product(starts[:MOST_MEASURES], ends[:MOST_MEASURES]):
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
