"""From a mileage to a place on an element."""

from itertools import pairwise

from msgspec import Struct

from railml2srsm.model.network import Element


class Run(Struct, frozen=True, gc=False, order=True):
    """A stretch of an element over which its mileage runs evenly."""

    begin: float
    end: float
    begin_measure: float
    end_measure: float

    def at(self, measure: float) -> float:
        """Return the intrinsic coordinate of a measure, which may lie outside the run."""
        share = (measure - self.begin_measure) / (self.end_measure - self.begin_measure)
        return self.begin + share * (self.end - self.begin)

    def overshoot(self, at: float) -> float:
        """Return how far a coordinate lies outside the run."""
        return max(self.begin - at, at - self.end, 0.0)


def runs_of(element: Element) -> dict[str, list[Run]]:
    """Return the runs between an element's own coordinates, by positioning system.

    Two measures at one coordinate are a jump. Their order means nothing in railML, so each run
    takes the one that suits its length best.
    """
    stated: dict[str, dict[float, list[float]]] = {}
    for coordinate in element.coordinates:
        for system, measure in coordinate.mileage:
            stated.setdefault(system, {}).setdefault(coordinate.at, []).append(measure)
    runs = {}
    for system, measures in stated.items():
        stops = sorted(measures)
        options = [
            [Run(a, b, m, n) for m in measures[a] for n in measures[b] if m != n]
            for a, b in pairwise(stops)
        ]
        if all(len(choices) < 2 for choices in options):
            runs[system] = [choices[0] for choices in options if choices]
        else:
            runs[system] = _most_even([choices for choices in options if choices])
    return runs


def _most_even(options: list[list[Run]]) -> list[Run]:
    """Choose one run per stretch, so that all run at as nearly one rate as they can."""

    def rate(run: Run) -> float:
        return (run.end_measure - run.begin_measure) / (run.end - run.begin)

    def following(first: Run) -> list[Run]:
        chosen, wanted = [first], rate(first)
        for choices in options[1:]:
            jumped = [run for run in choices if run.begin_measure != chosen[-1].end_measure]
            chosen.append(min(jumped or choices, key=lambda run: abs(rate(run) - wanted)))
        return chosen

    def unevenness(runs: list[Run]) -> float:
        rates = [rate(run) for run in runs]
        return max(rates) - min(rates)

    return min((following(first) for first in sorted(options[0])), key=unevenness)
