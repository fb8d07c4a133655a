"""From a stored graph to a description."""

from collections.abc import Container
from dataclasses import dataclass

from msgspec.structs import replace

from railml2srsm.findings import FindingLog
from railml2srsm.model.elements import Relation, stated_relation, travel_paths_of
from railml2srsm.model.entities import Entity
from railml2srsm.model.geometry import UNKNOWN_SYSTEM
from railml2srsm.model.locations import Location
from railml2srsm.model.names import NameRegistry
from railml2srsm.model.resolved_file import Header
from railml2srsm.srsm.read.composites import read_levels
from railml2srsm.srsm.read.context import ReadContext
from railml2srsm.srsm.read.coordinates import restore_coordinates
from railml2srsm.srsm.read.datasets import NamedGraphs, as_stored
from railml2srsm.srsm.read.devices import read_devices
from railml2srsm.srsm.read.entities import GraphEntityReader
from railml2srsm.srsm.read.geometries import doubt_lines, read_geometries
from railml2srsm.srsm.read.inference import RuleNote, complete
from railml2srsm.srsm.read.locations import is_extent, location_records, read_locations
from railml2srsm.srsm.read.mileage import (
    calibrated_runs,
    read_systems,
    stated_runs,
    states_its_runs,
)
from railml2srsm.srsm.read.parts import read_totals
from railml2srsm.srsm.read.position_lists import PositionListReader
from railml2srsm.srsm.read.stored_graph import StoredGraph
from railml2srsm.srsm.read.topology import TopologyReader
from railml2srsm.srsm.read.triples import TYPE, TripleIndex, index_triples, literal_of
from railml2srsm.srsm.read.vocabulary_2024 import translate
from railml2srsm.topology.description import Description
from railml2srsm.topology.layout import Port


@dataclass(frozen=True)
class LoadedGraph:
    """One graph, and what was read from it."""

    stored: StoredGraph
    """What the graph states, in today's terms."""
    is_older: bool
    vocabulary: set[str]
    """The properties and classes that it uses, in today's terms."""
    inferred: list[RuleNote]
    context: ReadContext
    """The graph with all that follows from it, and the faults that were met."""
    description: Description
    positions: dict[str, list[str]]
    """By the term of a location: the intrinsic positions that its pieces were read from."""


def read_graph(source: StoredGraph) -> LoadedGraph:
    """Translate a graph if it is older, complete it, and read it as far as its faults allow."""
    findings, graph = FindingLog({}), index_triples(source)
    vocabulary = _vocabulary(graph)
    if is_older := translate(graph, vocabulary, findings):
        vocabulary = _vocabulary(graph)
        source = as_stored(NamedGraphs(source).quads(graph), source, "")
    inferred = complete(graph)
    context = ReadContext(graph, findings)
    source.base = context.names.base
    description, lists = _describe(context)
    doubt_lines(description, findings)
    return LoadedGraph(source, is_older, vocabulary, inferred, context, description, lists.items)


def _describe(context: ReadContext) -> tuple[Description, PositionListReader]:
    tracks, things = TopologyReader(context), GraphEntityReader(context)
    # Whatever can nest an object comes first. What is left over stands on its own.
    records = {name: _record(things, name, subject) for name, subject in tracks.subjects.items()}
    geometries = read_geometries(context, things, tracks.subjects)
    located = location_records(context, things)
    entities = things.entities({*tracks.subjects.values(), *tracks.ports, *_made_up(context)})

    originals = tracks.originals(records)
    paths = [p for e in entities if e.kind == "netTravelPath" for p in travel_paths_of(e)]
    joining = tracks.joining(paths)
    lists = PositionListReader(context, joining.layout.elements, joining.parts)
    locations, landmarks = read_locations(
        context, tracks, lists, things.located, located, [*entities, *records.values()]
    )
    measured = _port_locations(context, tracks, lists)
    landmarks |= {own.name: own for own in measured.values() if own.pieces}
    description = Description(
        header=_header(context),
        names=NameRegistry(),
        original_elements=originals,
        joined_layout=joining,
        levels=read_levels(context, tracks, joining, originals),
        devices=read_devices(context, tracks),
        entities=entities,
        locations=locations,
        systems=read_systems(context),
        mileage=stated_runs(context, tracks.subjects, joining),
        geometries=geometries,
        totals=read_totals(context, joining.layout),
        relations=_relations(entities, originals),
        port_names={port: context.names[subject] for subject, port in tracks.ports.items()},
        topology_locations=landmarks,
    )
    restore_coordinates(context, description, tracks.ports, measured, description.mileage)
    if not states_its_runs(context):
        description.mileage.update(calibrated_runs(description, measured))
    description.names.lines.update(dict.fromkeys(context.names.values(), 0))
    return description, lists


def _record(things: GraphEntityReader, name: str, subject: str) -> Entity:
    """Read what is said of an element. The extent of a composite is no location of the file."""
    record = things.entity(subject, "netElement")
    locations = (location for location in record.locations if not is_extent(location, name))
    return replace(record, locations=tuple(locations))


def _made_up(context: ReadContext) -> list[str]:
    """Return the positioning systems that only stand in for a missing one."""
    systems = context.of_type("railml:GeometricPositioningSystem")
    named = (subject for subject in systems if subject.endswith(f"{UNKNOWN_SYSTEM}>"))
    return [subject for subject in named if len(set(context.graph.pairs(subject))) == 2]


def _relations(entities: list[Entity], elements: Container[str]) -> list[Relation]:
    stated = (stated_relation(entity) for entity in entities if entity.kind == "netRelation")
    return [own for own in stated if own and own.a in elements and own.b in elements]


def _port_locations(
    context: ReadContext, tracks: TopologyReader, lists: PositionListReader
) -> dict[Port, Location]:
    """Return what the ports of linear elements are positioned by, which is mostly mileage."""
    return {
        port: lists.location(subject, "spot")
        for subject, port in tracks.ports.items()
        if tracks.elements[port.element].linear and context.graph.one(subject, "rlrs:positionedBy")
    }


def _header(context: ReadContext) -> Header:
    stated = context.graph.one(context.names.document, "rx:railmlVersion")
    version = literal_of(stated)[0] if stated else None
    return Header(context.graph.label, "", version, (), frozenset(context.names.sources.values()))


def _vocabulary(graph: TripleIndex) -> set[str]:
    found: set[str] = set()
    for subject, own in graph.facts.items():
        found.update(predicates := own[::2])
        if (types := predicates.count(TYPE)) == 1 and own[0] == TYPE:
            found.add(own[1])
        elif types:
            found.update(graph.all(subject, "rdf:type"))
    return found
