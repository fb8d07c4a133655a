"""Decides which measure holds on which side of a jump."""

from itertools import pairwise, product

from railml2srsm.mileage.scale import (
    SLACK_METRES,
    CalibrationPoint,
    MileageScale,
)


def facing(marks: list[CalibrationPoint], role: str) -> list[CalibrationPoint]:
    """Return the marks of one place that can hold on one side of it, the likeliest first."""
    other = {mark.measure for mark in marks if mark.role not in (role, "fixed")}
    if other and len({mark.measure for mark in marks}) == 1:
        return [mark for mark in marks if mark.role == role]
    return sorted(marks, key=lambda m: (m.role != role, m.measure in other, -abs(m.trend)))


def pair_up(
    groups: list[list[CalibrationPoint]], ruler: MileageScale
) -> dict[float, tuple[CalibrationPoint, CalibrationPoint]]:
    """Choose the two marks between which each stretch runs."""
    options = [
        found
        for a, b in pairwise(groups)
        if (
            found := [
                p for p in product(facing(a, "after"), facing(b, "before")) if ruler.between(*p)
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
