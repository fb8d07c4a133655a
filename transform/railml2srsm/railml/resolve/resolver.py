"""Works out what a file means, once all of it has been read.

Each step needs those before it:

1. railML 2's tracks are cut into elements, and the relations between elements are collected.
2. Each element gets its level and its parts (`hierarchy.py`).
3. Coordinates get their frame, and elements their lines (`frames.py`, `geometries.py`).
4. Switches, crossings and buffer stops are collected. In railML 2, lines help to tell left from
   right.
5. Elements that state no length get one (`lengths.py`), and composites whose parts form a chain
   are found (`composite_chains.py`).
6. The mileage of each element is calibrated (`mileage.py`).
7. Locations are put on their elements (`placement.py`, `positions.py`), and what is left
   without one is reported (`unplaced.py`).
8. What the file says in two ways is compared (`cross_checks.py`).
"""

from railml2srsm.model.elements import Device, MileageSystem, Relation, TravelPath, travel_paths_of
from railml2srsm.model.entities import Entity
from railml2srsm.model.locations import RunsBySystem
from railml2srsm.model.resolved_file import ResolvedFile
from railml2srsm.options import CourseView
from railml2srsm.railml.draft import Draft
from railml2srsm.railml.reader import StatedFile
from railml2srsm.railml.resolve.composite_chains import CompositeChain, find_chains
from railml2srsm.railml.resolve.cross_checks import cross_check
from railml2srsm.railml.resolve.frames import FrameResolver
from railml2srsm.railml.resolve.geometries import resolve_geometries
from railml2srsm.railml.resolve.hierarchy import settle_hierarchy
from railml2srsm.railml.resolve.lengths import derive_lengths
from railml2srsm.railml.resolve.mileage import MileageResolver
from railml2srsm.railml.resolve.placement import LocationPlacer
from railml2srsm.railml.resolve.positions import PositionResolver
from railml2srsm.railml.resolve.unplaced import report_objects_without_location
from railml2srsm.railml.v2.switches import devices_of
from railml2srsm.railml.v2.track_network import TrackNetwork
from railml2srsm.railml.v3 import topology
from railml2srsm.railml.v3.connectors import attach_connectors

_DEVICE_KINDS = ("switchIS", "crossing", "bufferStop")


def resolve(stated: StatedFile, course: CourseView) -> ResolvedFile:
    """Return the network that a file describes. `stated` is used up, to spare its memory."""
    header, draft, track_reader = stated
    track_reader.apply_default_crs()
    railml2_network = TrackNetwork(draft, track_reader.tracks)
    relations, travel_paths, systems = _interpret_topology_entities(draft)
    relations += attach_connectors(draft)
    if not draft.elements:
        message = "The file has no net elements or tracks, so the graph has no topology."
        draft.findings.add("no-topology", message, None)
    settle_hierarchy(draft, relations, header.source)

    frames = FrameResolver(draft, track_reader.tracks)
    geometries = resolve_geometries(draft, frames)
    railml2_network.add_lines(geometries)

    railml2_devices = devices_of(railml2_network, geometries, header, course)
    devices = {device.name: device for device in railml2_devices}
    _add_remaining_devices(devices, draft.entities)

    mileage_resolver = MileageResolver(draft, systems)
    without_stated_length, totals = derive_lengths(draft, mileage_resolver, geometries)
    chains = find_chains(draft.elements, relations)

    # The elements that were cut from railML 2's tracks have their mileage already.
    uncalibrated = {
        name: element
        for name, element in draft.elements.items()
        if element.linear and name not in railml2_network.mileage
    }
    uncalibrated |= {name: chain.composite for name, chain in chains.items()}
    calibrated = mileage_resolver.calibrate_all(uncalibrated, without_stated_length)
    mileage = railml2_network.mileage | calibrated

    positions = PositionResolver(draft, systems, mileage, without_stated_length)
    locations = LocationPlacer(draft, systems, positions, chains, frames, geometries).place_all()
    frames.report_datum_shifts()

    resolved = ResolvedFile(
        header=header,
        names=draft.names,
        elements=draft.elements,
        relations=sorted(relations, key=lambda relation: relation.name),
        travel_paths=travel_paths,
        totals=totals,
        entities=draft.entities,
        locations=locations,
        devices=[devices[name] for name in sorted(devices)],
        chains={name: chain.pieces() for name, chain in chains.items()},
        systems=systems,
        mileage=_mileage_to_keep(mileage, chains, systems),
        geometries=geometries,
    )
    report_objects_without_location(resolved, draft.findings)
    cross_check(resolved, draft.findings)
    return resolved


def _interpret_topology_entities(
    draft: Draft,
) -> tuple[list[Relation], list[TravelPath], dict[str, MileageSystem]]:
    """Return the relations, travel paths and linear positioning systems among the entities."""
    relations = []
    travel_paths = []
    systems = {}
    for entity in draft.entities:
        if entity.kind == "netRelation":
            if relation := topology.relation_of(entity, draft):
                relations.append(relation)
        elif entity.kind == "netTravelPath":
            travel_paths += travel_paths_of(entity)
        elif entity.kind == "linearPositioningSystem" and entity.name:
            systems[entity.name] = topology.mileage_system_of(entity, draft.findings)
    return relations, travel_paths, systems


def _add_remaining_devices(devices: dict[str, Device], entities: list[Entity]) -> None:
    """Add the switches, crossings and buffer stops that railML 2's tracks have not given."""
    for entity in entities:
        if entity.kind not in _DEVICE_KINDS or entity.name in devices:
            continue
        if device := topology.device_of(entity):
            devices[device.name] = device


def _mileage_to_keep(
    mileage: dict[str, RunsBySystem],
    chains: dict[str, CompositeChain],
    systems: dict[str, MileageSystem],
) -> dict[str, RunsBySystem]:
    """Return the mileage without what served only for placing, and without empty entries.

    That leaves out the runs of composites, and those in systems that the file does not define.
    """
    mileage_by_element = {}
    for name, runs_by_system in mileage.items():
        usable_runs = {
            system: runs for system, runs in runs_by_system.items() if runs and system in systems
        }
        if usable_runs and name not in chains:
            mileage_by_element[name] = usable_runs
    return mileage_by_element
