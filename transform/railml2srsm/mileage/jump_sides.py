"""Decides which measure holds on which side of a jump. This is rule 2 of `calibration.py`.

At a jump, one place has two measures, and the file often does not say which comes first. So for
each stretch between two places, one point at its begin and one at its end must be chosen.

If the length of the element is known, each stretch chooses by itself:

1. A pair of points whose mileage fits the length within `SLACK_METRES` wins.
2. Then a pair that keeps to the sides which the file states.
3. Then the pair with the least misfit.

Without a length, the stretches can only be compared with each other. Each pair of the first stretch
is tried in turn, and the later stretches follow its *rate*: its mileage per intrinsic coordinate.

1. The choice whose rates differ least wins.
2. Then the choice that keeps best to the sides which the file states.
3. Then the choice with the lowest rate.
"""

from itertools import pairwise, product
from typing import Literal

from msgspec import Struct

from railml2srsm.mileage.scale import COMPARED_DIGITS, SLACK_METRES, CalibrationPoint, MileageScale

PointsAtPlace = list[CalibrationPoint]
"""The element's own calibration points at one intrinsic coordinate."""


class PointPair(Struct, frozen=True, gc=False):
    """The two points between which the mileage of a stretch runs."""

    begin: CalibrationPoint
    end: CalibrationPoint

    def rate(self) -> float:
        """Return the mileage per intrinsic coordinate, which is negative where it falls."""
        return (self.end.measure - self.begin.measure) / (self.end.at - self.begin.at)

    def wrong_sides(self) -> int:
        """Return how many of the two points the file states for the other side of their jump."""
        count = 0
        if self.begin.role == "before":
            count += 1
        if self.end.role == "after":
            count += 1
        return count


def points_for_side(place: PointsAtPlace, side: Literal["before", "after"]) -> PointsAtPlace:
    """Return the points of a place that can hold on one side of it, the likeliest first."""
    other_side_measures = {point.measure for point in place if point.role not in (side, "fixed")}
    if other_side_measures and len({point.measure for point in place}) == 1:
        # The only measure is that of the other side, which says nothing of this one.
        return [point for point in place if point.role == side]

    def unlikeliness(point: CalibrationPoint) -> tuple[bool, bool, bool]:
        is_not_stated_for_side = point.role != side
        repeats_other_side = point.measure in other_side_measures
        lacks_trend = point.trend == 0
        return is_not_stated_for_side, repeats_other_side, lacks_trend

    return sorted(place, key=unlikeliness)


def choose_pairs(places: list[PointsAtPlace], scale: MileageScale) -> dict[float, PointPair]:
    """Return the pair of each stretch that has one, by the coordinate at which it begins."""
    stretches = []
    for begin_place, end_place in pairwise(places):
        if candidates := _candidate_pairs(begin_place, end_place, scale):
            stretches.append(candidates)
    if not stretches:
        return {}
    if scale.length_in_units:
        chosen = [_best_fitting(candidates, scale) for candidates in stretches]
    else:
        choices = (_follow_rate(first, stretches[1:]) for first in stretches[0])
        chosen = min(choices, key=_unevenness)
    return {pair.begin.at: pair for pair in chosen}


def _candidate_pairs(
    begin_place: PointsAtPlace, end_place: PointsAtPlace, scale: MileageScale
) -> list[PointPair]:
    """Return the pairs between which the mileage of one stretch could run."""
    begins = points_for_side(begin_place, "after")
    ends = points_for_side(end_place, "before")
    return [PointPair(a, b) for a, b in product(begins, ends) if scale.interpolate(a, b)]


def _best_fitting(candidates: list[PointPair], scale: MileageScale) -> PointPair:
    """Choose the pair of one stretch by its length."""
    if len(candidates) == 1:
        return candidates[0]

    def badness(pair: PointPair) -> tuple[bool, int, float]:
        misfit = abs(scale.misfit(scale.interpolate(pair.begin, pair.end)))
        return misfit > SLACK_METRES, pair.wrong_sides(), misfit

    return min(candidates, key=badness)


def _follow_rate(first: PointPair, later_stretches: list[list[PointPair]]) -> list[PointPair]:
    """Return the first pair, and for each later stretch the pair that is nearest to it in rate."""
    chosen = [first]
    for candidates in later_stretches:
        # Two measures at one place are a jump, so the next stretch begins with the other one.
        previous_measure = chosen[-1].end.measure
        after_jump = [pair for pair in candidates if pair.begin.measure != previous_measure]
        nearest = min(after_jump or candidates, key=lambda pair: abs(pair.rate() - first.rate()))
        chosen.append(nearest)
    return chosen


def _unevenness(pairs: list[PointPair]) -> tuple[float, int, float]:
    """Return what a choice of pairs is ranked by, where the length is unknown. The least wins."""
    rates = [abs(pair.rate()) for pair in pairs]
    spread = round(max(rates) - min(rates), COMPARED_DIGITS)
    wrong_sides = sum(pair.wrong_sides() for pair in pairs)
    return spread, wrong_sides, max(rates)
