"""Reads the positioning systems of a graph, and the mileage of its elements."""

from collections import defaultdict
from collections.abc import Iterator

from railml2srsm.mileage.calibration import CalibrationPoint, MileageScale, calibrate
from railml2srsm.mileage.runs import reversed_runs, runs_between
from railml2srsm.model.elements import MileageSystem
from railml2srsm.model.locations import Location, MileageRun, RunsBySystem
from railml2srsm.srsm.read.context import ReadContext
from railml2srsm.srsm.read.triples import term
from railml2srsm.srsm.terms import METHODS, UNITS
from railml2srsm.topology.description import Description
from railml2srsm.topology.layout import Port
from railml2srsm.topology.parts import JoinedLayout

_METHODS = {term(name): method for method, name in METHODS.items()}
_UNITS = {term(name): float(size) for size, name in UNITS.items()}
_RUN = ("rx:startsAt", "rx:endsAt", "rx:startMeasure", "rx:endMeasure")


def read_systems(context: ReadContext) -> dict[str, MileageSystem]:
    """Return the linear positioning systems."""
    graph, systems = context.graph, {}
    for subject in sorted(context.of_type("rlrs:LinearElementForLinearReferencing")):
        method = graph.one(subject, "rx:referencingMethod")
        systems[context.names[subject]] = MileageSystem(
            _METHODS.get(graph.one(method, "rlrs:linearReferencingMethodType") or ""),
            _UNITS.get(graph.one(method, "rlrs:unitOfMeasure") or ""),
        )
    return systems


def stated_runs(
    context: ReadContext, subjects: dict[str, str], joining: JoinedLayout
) -> dict[str, RunsBySystem]:
    """Return the runs that the elements and parts with these terms state."""
    graph, found = context.graph, dict[str, RunsBySystem]()
    for name, subject in subjects.items():
        element = joining.layout.elements.get(name)
        is_linear = element.linear if element else name in joining.parts
        runs = []
        for run in graph.all(subject, "rx:mileageRun"):
            numbers = [number for key in _RUN if (number := graph.number(run, key)) is not None]
            system = graph.one(run, "rx:inSystem")
            if system and is_linear and len(numbers) == 4 and 0 <= numbers[0] <= numbers[1] <= 1:
                runs.append((context.names[system], MileageRun(*numbers)))
            else:
                context.fault(run, "The mileage run is incomplete, or outside its element.")
        for system, run_of_system in sorted(runs):
            found.setdefault(name, {}).setdefault(system, []).append(run_of_system)
    return found


def states_its_runs(context: ReadContext) -> bool:
    """Return whether all of a graph comes from a release that writes the runs of its mileage."""
    graph, documents = context.graph, context.of_type("netw:TopologyGraph")
    sources = (own for own in documents if not graph.one(own, "rx:mergedFrom"))
    versions = {graph.one(source, "rx:converterVersion") for source in sources}
    return bool(versions) and versions.isdisjoint({None, '"0.1.0"'})


def calibrated_runs(
    network: Description, measured: dict[Port, Location]
) -> dict[str, RunsBySystem]:
    """Chart the mileage of the elements that state no runs, from their ports and spots."""
    stated = {network.parts[n].joined_element if n in network.parts else n for n in network.mileage}
    marks: dict[tuple[str, str], list[CalibrationPoint]] = defaultdict(list)
    for element, system, mark in _marks(network, measured):
        if element not in stated and system in network.systems:
            marks[element, system].append(mark)
    found: dict[str, RunsBySystem] = {}
    for (element, system), own in sorted(marks.items()):
        ruler = MileageScale(network.layout.elements[element].length, network.systems[system].unit)
        for name, runs in _by_original(element, calibrate(own, ruler), network.joined_layout):
            found.setdefault(name, {})[system] = runs
    return found


def _marks(
    network: Description, measured: dict[Port, Location]
) -> Iterator[tuple[str, str, CalibrationPoint]]:
    """Yield each measure with its element and its positioning system."""
    for port, location in measured.items():
        for span in location.mileage:
            yield port.element, span.system, CalibrationPoint(float(port.number), span.begin or 0.0)
    changes = {n for e in network.entities if e.kind == "mileageChange" for n in e.locations}
    for name, spot in (network.locations | network.topology_locations).items():
        if spot.kind != "spot" or not spot.pieces:
            continue
        is_fixed = name in network.topology_locations or name in changes
        piece = spot.pieces[0]
        for span in spot.mileage:
            mark = CalibrationPoint(
                piece.begin, span.begin or 0.0, "fixed" if is_fixed else "object"
            )
            yield piece.element, span.system, mark


def _by_original(
    element: str, runs: list[MileageRun], joining: JoinedLayout
) -> Iterator[tuple[str, list[MileageRun]]]:
    """Share out the runs of a joined element among its parts."""
    if element not in joining.chains:
        yield element, runs
    for name, part in joining.chains.get(element, ()):
        if part.low < part.high and (own := runs_between(runs, part.low, part.high)):
            yield name, reversed_runs(own) if part.is_reversed else own
