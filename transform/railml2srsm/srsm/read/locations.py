"""Reads the locations of a graph, and sets the topology locations apart from the others.

A *topology location* only describes the network itself. It is the extent of a composite, the spot
of a port, or an intrinsic coordinate. Any other location is where an object lies, or could.
"""

from collections.abc import Iterable

from msgspec.structs import replace

from railml2srsm.model.directions import SIGNED_KINDS
from railml2srsm.model.entities import Entity
from railml2srsm.model.locations import Bounds, Location, LocationKind
from railml2srsm.srsm.read.context import ReadContext
from railml2srsm.srsm.read.entities import GraphEntityReader
from railml2srsm.srsm.read.position_lists import PositionListReader
from railml2srsm.srsm.read.topology import TopologyReader
from railml2srsm.srsm.read.triples import term
from railml2srsm.srsm.terms import LOCATION_TYPES

_KINDS_OF_CLASSES: dict[str, LocationKind] = {name: kind for kind, name in LOCATION_TYPES.items()}
_KINDS_OF_CLASSES["loca:ConnectedAreaLocation"] = "area"
_INTRINSIC_COORDINATE = term("railml:IntrinsicCoordinate")


def read_location_records(
    context: ReadContext, entity_reader: GraphEntityReader
) -> dict[str, Entity]:
    """Return the facts of each location that has any, by its term.

    A location that is an entity too, as an intrinsic coordinate is, keeps its facts there.
    """
    records = {}
    for subject in context.of_type(*_KINDS_OF_CLASSES):
        if entity_reader.is_entity(subject):
            continue
        record = entity_reader.read_entity(subject, kind="")
        if record.facts:
            records[subject] = record
    return records


def read_locations(
    context: ReadContext,
    topology: TopologyReader,
    position_reader: PositionListReader,
    *,
    location_terms: Iterable[str],
    records: dict[str, Entity],
    owners: Iterable[Entity],
) -> tuple[dict[str, Location], dict[str, Location]]:
    """Return the ordinary locations and the topology locations, each by name.

    `owners` are all entities that may have a location, and `location_terms` are the locations
    that they name. `records` is the result of `read_location_records`.
    """
    graph = context.graph
    owner_kinds = _kinds_of_owners(owners)
    topology_owners = _topology_owners(context, topology)
    locations, topology_locations = {}, {}
    for subject, kind in _location_kinds(context, location_terms).items():
        location = position_reader.read_location(subject, kind)
        name = location.name
        if record := records.get(subject):
            location = replace(location, facts=record.facts)
        if kind != "spot":
            is_loop = bool(graph.boolean(subject, "rx:isLoop"))
            is_signed = owner_kinds.get(name) in SIGNED_KINDS
            location = replace(location, closed=is_loop, signed=is_signed)
        if name in owner_kinds:
            locations[name] = location
        elif subject in topology_owners and is_extent(name, topology_owners[subject]):
            pieces = (replace(piece, bounds=Bounds.EXTENT) for piece in location.pieces)
            topology_locations[name] = replace(location, pieces=tuple(pieces))
        elif subject in topology_owners or _INTRINSIC_COORDINATE in graph.rows.get(subject, ()):
            topology_locations[name] = location
        else:
            locations[name] = location
    return locations, topology_locations


def _kinds_of_owners(owners: Iterable[Entity]) -> dict[str, str]:
    """Return, by the name of a location, the kind of the entity that has it, nested or not."""
    kinds = {}
    for owner in owners:
        for entity in owner.walk():
            for location in entity.locations:
                kinds[location] = entity.kind
    return kinds


def _topology_owners(context: ReadContext, topology: TopologyReader) -> dict[str, str]:
    """Return, by the term of a location, the name of the element or port that has it."""
    return {
        location: context.names[owner]
        for owner in (*topology.subjects.values(), *topology.ports)
        for location in context.graph.objects(owner, "loca:relatedLocation")
    }


def _location_kinds(context: ReadContext, location_terms: Iterable[str]) -> dict[str, LocationKind]:
    """Return the kind of each location, sorted by term.

    One without a class is an area if it has more than one position, and otherwise a spot.
    """
    kinds: dict[str, LocationKind] = {}
    for class_name, kind in _KINDS_OF_CLASSES.items():
        kinds |= dict.fromkeys(context.of_type(class_name), kind)
    for subject in location_terms:
        if subject not in kinds:
            # A spot's list has two nodes: its position, and the node that closes the list.
            third = context.graph.one(subject, "rlrs:positionedBy", "list:hasNext", "list:hasNext")
            kinds[subject] = "area" if third else "spot"
    return dict(sorted(kinds.items()))


def is_extent(location: str, owner: str) -> bool:
    """Return whether a location has the name of its owner's extent: `<owner>_extent`.

    The separator may also be `#`, and the name may end in a number such as `~2`.
    """
    suffix = location[len(owner) + 1 :].partition("~")[0]
    return location.startswith(owner) and suffix == "extent"
