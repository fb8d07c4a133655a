"""Works out what a file means, once all of it has been read."""

from railml2srsm.mileage.runs import runs_of
from railml2srsm.model.description import Description
from railml2srsm.railml.reader import Stated
from railml2srsm.railml.resolve.frames import resolve_sketches
from railml2srsm.railml.resolve.hierarchy import settle_hierarchy
from railml2srsm.railml.resolve.lengths import derive_lengths
from railml2srsm.railml.resolve.placement import place_locations
from railml2srsm.railml.v2.sections import TrackNetwork
from railml2srsm.railml.v3 import resources

_DEVICES = ("switchIS", "crossing", "bufferStop")


def resolve(stated: Stated) -> Description:
    """Return the network that a file describes. `stated` is used up, to spare its memory."""
    header, draft, tracks = stated
    tracks.settle_coordinates()
    sections = TrackNetwork(draft, tracks.tracks, header.source)
    relations, devices, travel_paths, systems = [], list(sections.devices), [], {}
    cut = {device.name for device in devices}
    for entity in draft.entities:
        if entity.kind == "netRelation":
            if relation := resources.relation_of(entity, draft):
                relations.append(relation)
        elif entity.kind in _DEVICES and entity.name not in cut:
            if device := resources.device_of(entity):
                devices.append(device)
        elif entity.kind == "netTravelPath":
            travel_paths += resources.travel_paths_of(entity)
        elif entity.kind == "linearPositioningSystem" and entity.name:
            systems[entity.name] = resources.system_of(entity, draft.findings)
    if not draft.elements:
        message = "The file has no net elements or tracks, so the graph has no topology."
        draft.findings.add("no-topology", message, None)
    settle_hierarchy(draft, relations, header.source)
    geometries = resolve_sketches(draft)
    sections.add_lines(geometries)
    unstated = derive_lengths(draft, systems, geometries)
    mileage = {name: runs_of(e) for name, e in draft.elements.items() if e.linear}
    locations = place_locations(draft, systems, mileage, unstated)
    return Description(
        header,
        draft.names,
        draft.elements,
        sorted(relations, key=lambda relation: relation.name),
        travel_paths,
        sorted(draft.entities, key=lambda entity: (entity.kind, entity.name)),
        locations,
        sorted(devices, key=lambda device: device.name),
        systems,
        mileage,
        geometries,
    )
