"""Reads the locations of a graph, and tells those of objects from mere landmarks."""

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

_KINDS: dict[str, LocationKind] = {name: kind for kind, name in LOCATION_TYPES.items()}
_KINDS["loca:ConnectedAreaLocation"] = "area"
_COORDINATE = term("railml:IntrinsicCoordinate")


def location_records(context: ReadContext, things: GraphEntityReader) -> dict[str, Entity]:
    """Return what else is said of each location. An intrinsic coordinate is an object itself."""
    return {
        subject: record
        for subject in context.of_type(*_KINDS)
        if not things.is_object(subject) and (record := things.entity(subject, "")).facts
    }


def read_locations(
    context: ReadContext,
    tracks: TopologyReader,
    lists: PositionListReader,
    located: Iterable[str],
    records: dict[str, Entity],
    owners: Iterable[Entity],
) -> tuple[dict[str, Location], dict[str, Location]]:
    """Return the locations and the landmarks, each by name.

    `located` are the terms that `owners` give as their places, and `records` those of
    `location_records`.
    """
    graph = context.graph
    owner_kinds = {name: e.kind for own in owners for e in own.walk() for name in e.locations}
    describing = {
        location: context.names[owner]
        for owner in (*tracks.subjects.values(), *tracks.ports)
        for location in graph.all(owner, "loca:relatedLocation")
    }
    locations, landmarks = {}, {}
    for subject, kind in _kinds(context, located).items():
        location = lists.location(subject, kind)
        name = location.name
        if record := records.get(subject):
            location = replace(location, facts=record.facts)
        if kind != "spot":
            is_loop = bool(graph.flag(subject, "rx:isLoop"))
            is_signed = owner_kinds.get(name) in SIGNED_KINDS
            location = replace(location, closed=is_loop, signed=is_signed)
        if name in owner_kinds:
            locations[name] = location
        elif subject in describing and is_extent(name, describing[subject]):
            pieces = (replace(piece, bounds=Bounds.EXTENT) for piece in location.pieces)
            landmarks[name] = replace(location, pieces=tuple(pieces))
        elif subject in describing or _COORDINATE in graph.facts.get(subject, ()):
            landmarks[name] = location
        else:
            locations[name] = location
    return locations, landmarks


def _kinds(context: ReadContext, located: Iterable[str]) -> dict[str, LocationKind]:
    """Return the kind of each location. One without a class is an area if its list is long."""
    kinds = {subject: kind for name, kind in _KINDS.items() for subject in context.of_type(name)}
    for subject in located:
        if subject not in kinds:
            third = context.graph.one(subject, "rlrs:positionedBy", "list:hasNext", "list:hasNext")
            kinds[subject] = "area" if third else "spot"
    return dict(sorted(kinds.items()))


def is_extent(location: str, owner: str) -> bool:
    """Return whether a location is the extent of a composite, which follows from its parts."""
    return location.startswith(owner) and location[len(owner) + 1 :].partition("~")[0] == "extent"
