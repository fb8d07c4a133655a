"""From a mileage to a place on an element."""

from itertools import pairwise

from railml2srsm.model.elements import Element
from railml2srsm.model.locations import Run, Runs


def runs_of(element: Element) -> Runs:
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


def run_for(runs: list[Run], measure: float, hint: float | None) -> Run | None:
    """Return the run that places a measure. Of several, that nearest to `hint` does."""
    holding = [run for run in runs if run.overshoot(run.at(measure)) <= 1e-9]
    if hint is None and len({round(run.at(measure), 9) for run in holding}) > 1:
        return None
    if holding:
        return min(holding, key=lambda run: abs(run.at(measure) - (hint or 0)))
    run = min(runs, key=lambda run: run.overshoot(run.at(measure)))
    return None if 0 <= run.at(measure) <= 1 else run


def places_of(runs: list[Run], measure: float) -> list[float]:
    """Return every coordinate that has a measure."""
    found = (run.at(measure) for run in runs if run.overshoot(run.at(measure)) < 1e-9)
    return [min(max(at, 0.0), 1.0) for at in found]
