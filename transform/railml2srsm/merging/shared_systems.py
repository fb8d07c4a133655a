"""Makes one mileage of the linear positioning systems that count as one.

1. Whatever is measured in a duplicate is then measured in the system that counts.
2. Where both have mileage on one element, that of the first source counts. If the two differ, a
   finding gives both.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace as replace_fields

from railml2srsm.findings import FindingLog
from railml2srsm.merging import coverage
from railml2srsm.merging.open_ends import AT_END_METRES
from railml2srsm.mileage.runs import runs_at
from railml2srsm.model.locations import MileageRun, RunsBySystem
from railml2srsm.model.precision import NOISE
from railml2srsm.text import format_number
from railml2srsm.topology.description import Description
from railml2srsm.topology.rename import rename_all

_MEASURE_DIGITS = 3
"""In a message. That is a metre even if the unit is the kilometre."""


def unite_systems(
    network: Description, duplicates: Mapping[str, str], findings: FindingLog
) -> Description:
    """Return a network in which nothing is measured in a duplicate."""
    kept = {name: duplicates[name] for name in network.systems if name in duplicates}
    if not kept:
        return network
    renamed = rename_all(network, lambda name: kept.get(name, name))
    entities = [
        stated if stated.name in kept else redirected
        for stated, redirected in zip(network.entities, renamed.entities, strict=True)
    ]
    mileage = {name: _united_runs(name, network, kept, findings) for name in network.mileage}
    return replace_fields(
        renamed, names=network.names, systems=network.systems, entities=entities, mileage=mileage
    )


def _united_runs(
    element: str, network: Description, kept: Mapping[str, str], findings: FindingLog
) -> RunsBySystem:
    """Apply rule 2 to one element."""
    united: RunsBySystem = {}
    for system, runs in sorted(network.mileage[element].items()):
        counting = kept.get(system, system)
        if counting not in united:
            united[counting] = runs
            continue
        earlier = united[counting]
        tolerance = AT_END_METRES / (network.systems[counting].unit or 1)
        if measures := _differing_measures(earlier, runs, tolerance):
            ours, theirs = (format_number(round(one, _MEASURE_DIGITS)) for one in measures)
            message = (
                f"On {element}, the mileage is {ours} by {counting}, and {theirs} by {system}."
                " The first counts."
            )
            findings.add("sources-disagree", message, counting)
        rests = [rest for run in runs for rest in _beyond(run, earlier)]
        united[counting] = sorted([*earlier, *rests])
    return united


def _differing_measures(
    ours: list[MileageRun], theirs: list[MileageRun], tolerance: float
) -> tuple[float, float] | None:
    """Return the two measures of the first place on which two sources disagree."""
    for our_run in ours:
        for their_run in theirs:
            low, high = max(our_run.begin, their_run.begin), min(our_run.end, their_run.end)
            for at in (low, high) if high - low > NOISE else ():
                if abs(our_run.measure_at(at) - their_run.measure_at(at)) > tolerance:
                    return our_run.measure_at(at), their_run.measure_at(at)
    return None


def _beyond(run: MileageRun, others: list[MileageRun]) -> Iterator[MileageRun]:
    """Yield what is left of a run beside others."""
    if run.begin == run.end and not runs_at(others, run.begin):
        yield run
    covers = [(other.begin, other.end) for other in others]
    for begin, end in coverage.gaps_between(covers, run.begin, run.end):
        if end - begin > NOISE:
            yield MileageRun(begin, end, run.measure_at(begin), run.measure_at(end))
