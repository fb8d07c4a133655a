"""Works out what a file means, once all of it has been read."""

from msgspec.structs import replace

from railml2srsm.model.elements import travel_paths_of
from railml2srsm.model.resolved_file import ResolvedFile
from railml2srsm.railml.reader import StatedFile
from railml2srsm.railml.resolve.composite_chains import chains_of
from railml2srsm.railml.resolve.cross_checks import cross_check
from railml2srsm.railml.resolve.geometries import resolve_geometries
from railml2srsm.railml.resolve.hierarchy import settle_hierarchy
from railml2srsm.railml.resolve.lengths import derive_lengths
from railml2srsm.railml.resolve.mileage import MileageResolver
from railml2srsm.railml.resolve.placement import LocationPlacer
from railml2srsm.railml.resolve.positions import PositionResolver
from railml2srsm.railml.v2.switches import devices_of
from railml2srsm.railml.v2.track_network import TrackNetwork
from railml2srsm.railml.v3 import topology
from railml2srsm.railml.v3.connectors import attach_connectors

_DEVICES = ("switchIS", "crossing", "bufferStop")


def resolve(stated: StatedFile) -> ResolvedFile:
    """Return the network that a file describes. `stated` is used up, to spare its memory."""
    header, draft, tracks = stated
    tracks.apply_default_crs()
    sections = TrackNetwork(draft, tracks.tracks)
    relations, travel_paths, systems = [], [], {}
    for entity in draft.entities:
        if entity.kind == "netRelation":
            if relation := topology.relation_of(entity, draft):
                relations.append(relation)
        elif entity.kind == "netTravelPath":
            travel_paths += travel_paths_of(entity)
        elif entity.kind == "linearPositioningSystem" and entity.name:
            systems[entity.name] = topology.system_of(entity, draft.findings)
    relations += attach_connectors(draft)
    if not draft.elements:
        message = "The file has no net elements or tracks, so the graph has no topology."
        draft.findings.add("no-topology", message, None)
    settle_hierarchy(draft, relations, header.source)

    geometries, frames = resolve_geometries(draft, tracks.tracks)
    sections.add_lines(geometries)
    devices = {device.name: device for device in devices_of(sections, geometries, header)}
    for entity in draft.entities:
        if entity.kind in _DEVICES and entity.name not in devices:
            devices |= {d.name: d for d in [topology.device_of(entity)] if d}

    measures = MileageResolver(draft, systems)
    unstated, totals = derive_lengths(draft, measures, geometries)
    composites = {
        name: (replace(e := draft.elements[name], length=e.length or chain.joints[-1]), chain)
        for name, chain in chains_of(draft.elements, relations).items()
    }
    linear = {n: e for n, e in draft.elements.items() if e.linear and n not in sections.mileage}
    linear |= {name: whole for name, (whole, _) in composites.items()}
    mileage = sections.mileage | measures.chart_all(linear, unstated)
    positions = PositionResolver(draft, systems, mileage, unstated)
    locations = LocationPlacer(
        draft, systems, positions, composites, frames, geometries
    ).place_all()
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
        chains={name: chain.pieces() for name, (_, chain) in composites.items()},
        systems=systems,
        mileage={
            name: own
            for name, runs in mileage.items()
            if name not in composites
            and (own := {s: r for s, r in runs.items() if r and s in systems})
        },
        geometries=geometries,
    )
    cross_check(resolved, draft.findings)
    return resolved
