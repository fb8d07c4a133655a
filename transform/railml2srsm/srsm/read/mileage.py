"""Reads the linear positioning systems of a graph, and the mileage of its elements.

A *run* is a stretch of an element over which its mileage changes evenly. Our graphs state their
runs. Those of release 0.1.0 and of other producers have only measures at ports and spots, so
their runs are calibrated from these.
"""

from collections import defaultdict
from collections.abc import Iterator

from railml2srsm.mileage.calibration import calibrate
from railml2srsm.mileage.runs import reversed_runs, runs_between
from railml2srsm.mileage.scale import CalibrationPoint, MileageScale
from railml2srsm.model.elements import MileageSystem
from railml2srsm.model.locations import Location, MileageRun, RunsBySystem
from railml2srsm.srsm.read.context import ReadContext
from railml2srsm.srsm.read.triples import TripleIndex, term
from railml2srsm.srsm.terms import METHODS, UNITS
from railml2srsm.topology.description import Description
from railml2srsm.topology.layout import Port
from railml2srsm.topology.parts import JoinedLayout

_METHODS = {term(name): method for method, name in METHODS.items()}
_METRES_PER_UNIT = {term(name): float(metres) for metres, name in UNITS.items()}
_VERSIONS_WITHOUT_RUNS = {None, '"0.1.0"'}
"""As values of `rx:converterVersion`. None stands for another producer."""


def read_systems(context: ReadContext) -> dict[str, MileageSystem]:
    """Return the linear positioning systems by name."""
    graph = context.graph
    systems = {}
    for subject in sorted(context.of_type("rlrs:LinearElementForLinearReferencing")):
        method = graph.one(subject, "rx:referencingMethod")
        systems[context.names[subject]] = MileageSystem(
            method=_METHODS.get(graph.one(method, "rlrs:linearReferencingMethodType") or ""),
            unit=_METRES_PER_UNIT.get(graph.one(method, "rlrs:unitOfMeasure") or ""),
        )
    return systems


def read_stated_runs(
    context: ReadContext, subjects: dict[str, str], joined_layout: JoinedLayout
) -> dict[str, RunsBySystem]:
    """Return the runs that elements and parts state. `subjects` has their terms by name."""
    graph = context.graph
    by_element: dict[str, RunsBySystem] = {}
    for name, subject in subjects.items():
        element = joined_layout.layout.elements.get(name)
        is_linear = element.linear if element else name in joined_layout.parts
        runs = []
        for run_term in graph.objects(subject, "rx:mileageRun"):
            run = _read_run(graph, run_term)
            system = graph.one(run_term, "rx:inSystem")
            if run and system and is_linear:
                runs.append((context.names[system], run))
            else:
                message = "The mileage run is incomplete, or outside its element."
                context.report_fault(run_term, message)
        for system, run in sorted(runs):
            by_element.setdefault(name, {}).setdefault(system, []).append(run)
    return by_element


def _read_run(graph: TripleIndex, subject: str) -> MileageRun | None:
    """Return a run, or None if it lacks a number or does not lie forwards between 0 and 1."""
    begin = graph.number(subject, "rx:startsAt")
    end = graph.number(subject, "rx:endsAt")
    begin_measure = graph.number(subject, "rx:startMeasure")
    end_measure = graph.number(subject, "rx:endMeasure")
    if begin is None or end is None or begin_measure is None or end_measure is None:
        return None
    return MileageRun(begin, end, begin_measure, end_measure) if 0 <= begin <= end <= 1 else None


def states_its_runs(context: ReadContext) -> bool:
    """Return whether all sources of a graph come from a release that writes runs."""
    graph = context.graph
    versions = {
        graph.one(document, "rx:converterVersion")
        for document in context.of_type("netw:TopologyGraph")
        if not graph.one(document, "rx:mergedFrom")
    }
    return bool(versions) and versions.isdisjoint(_VERSIONS_WITHOUT_RUNS)


def calibrated_runs(
    network: Description, port_locations: dict[Port, Location]
) -> dict[str, RunsBySystem]:
    """Return runs for the elements that state none, from the measures at their ports and spots."""
    elements_with_runs = {
        network.parts[name].joined_element if name in network.parts else name
        for name in network.mileage
    }
    points_on: dict[tuple[str, str], list[CalibrationPoint]] = defaultdict(list)
    for element, system, point in _calibration_points(network, port_locations):
        if element not in elements_with_runs and system in network.systems:
            points_on[element, system].append(point)
    by_element: dict[str, RunsBySystem] = {}
    for (element, system), points in sorted(points_on.items()):
        scale = MileageScale(network.layout.elements[element].length, network.systems[system].unit)
        element_runs = calibrate(points, scale)
        for name, runs in _split_among_parts(element, element_runs, network.joined_layout):
            by_element.setdefault(name, {})[system] = runs
    return by_element


def _calibration_points(
    network: Description, port_locations: dict[Port, Location]
) -> Iterator[tuple[str, str, CalibrationPoint]]:
    """Yield each measure at a port or a spot, after its element and its positioning system.

    The measures of ports, topology locations and mileage changes are fixed. Those of other objects
    only refine the result.
    """
    for port, location in port_locations.items():
        for mileage in location.mileage:
            point = CalibrationPoint(float(port.number), mileage.begin or 0.0)
            yield port.element, mileage.system, point
    fixed_spots = set(network.topology_locations)
    for entity in network.entities:
        if entity.kind == "mileageChange":
            fixed_spots.update(entity.locations)
    for name, location in (network.locations | network.topology_locations).items():
        if location.kind != "spot" or not location.pieces:
            continue
        spot = location.pieces[0]
        for mileage in location.mileage:
            point = CalibrationPoint(
                spot.begin, mileage.begin or 0.0, "fixed" if name in fixed_spots else "object"
            )
            yield spot.element, mileage.system, point


def _split_among_parts(
    element: str, runs: list[MileageRun], joined_layout: JoinedLayout
) -> Iterator[tuple[str, list[MileageRun]]]:
    """Yield each part of an element with its share of the runs, or the element if it has none."""
    if element not in joined_layout.chains:
        yield element, runs
        return
    for name, part in joined_layout.chains[element]:
        if part.low >= part.high:
            continue
        if part_runs := runs_between(runs, part.low, part.high):
            yield name, reversed_runs(part_runs) if part.is_reversed else part_runs
