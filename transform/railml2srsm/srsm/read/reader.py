"""Reads a stored graph into a `Description`, by calling the other modules of this package."""

from collections.abc import Container
from dataclasses import dataclass

from msgspec.structs import replace

from railml2srsm.findings import FindingLog
from railml2srsm.model.elements import Relation, TravelPath, stated_relation, travel_paths_of
from railml2srsm.model.entities import Entity
from railml2srsm.model.geometry import UNKNOWN_SYSTEM
from railml2srsm.model.locations import Location
from railml2srsm.model.names import NameRegistry
from railml2srsm.model.resolved_file import Header
from railml2srsm.srsm.read.composites import read_levels
from railml2srsm.srsm.read.context import ReadContext
from railml2srsm.srsm.read.coordinates import restore_coordinates
from railml2srsm.srsm.read.datasets import NamedGraphs, stored_graph_from_quads
from railml2srsm.srsm.read.devices import read_devices
from railml2srsm.srsm.read.entities import GraphEntityReader
from railml2srsm.srsm.read.geometries import (
    read_geometries,
    report_implausible_lengths,
    report_lines_against_ports,
)
from railml2srsm.srsm.read.indexing import index_triples
from railml2srsm.srsm.read.inference import RuleNote, add_inferred_triples
from railml2srsm.srsm.read.locations import is_extent, read_location_records, read_locations
from railml2srsm.srsm.read.mileage import (
    calibrated_runs,
    read_stated_runs,
    read_systems,
    states_its_runs,
)
from railml2srsm.srsm.read.parts import read_totals
from railml2srsm.srsm.read.position_lists import PositionListReader
from railml2srsm.srsm.read.stored_graph import StoredGraph
from railml2srsm.srsm.read.topology import TopologyReader
from railml2srsm.srsm.read.triples import TripleIndex, text_of
from railml2srsm.srsm.read.vocabulary_2024 import translate
from railml2srsm.topology.description import Description
from railml2srsm.topology.layout import Port

_TRIPLES_OF_A_PLACEHOLDER = 2
"""A placeholder positioning system has only its class and a comment. One with more is real."""


@dataclass(frozen=True)
class StatedGraph:
    """One graph in the current vocabulary, before anything is inferred."""

    stored: StoredGraph
    is_translated: bool
    """Whether it was translated from the vocabulary of 2024."""
    index: TripleIndex
    """Reading the model adds the inferred triples to it."""
    properties: set[str]
    """The terms of those that it uses."""
    instances: dict[str, list[str]]
    """The subjects of each class that it uses."""
    findings: FindingLog


@dataclass(frozen=True)
class LoadedGraph:
    """One graph, and what was read from it."""

    stored: StoredGraph
    """What the graph states, in the current vocabulary and without inferred triples."""
    is_translated: bool
    """Whether it was translated from the vocabulary of 2024."""
    vocabulary: set[str]
    """The properties and classes that it uses, after any translation."""
    inference_notes: list[RuleNote]
    """A note on each triple that was inferred, although the graph should have stated it."""
    is_completed: bool
    """Whether any triple was inferred."""
    context: ReadContext
    """The graph with its inferred triples, and the faults that were found in it."""
    description: Description
    intrinsic_positions: dict[str, tuple[str, ...]]
    """By the term of a location: the terms of the positions that its pieces were read from."""


def read_stated(source: StoredGraph) -> StatedGraph:
    """Index a graph, and translate it if it is older."""
    findings = FindingLog({})
    graph = index_triples(source)
    properties, instances = graph.properties(), graph.instances_by_class()
    is_older = translate(graph, properties.union(instances), findings)
    if is_older:
        properties, instances = graph.properties(), graph.instances_by_class()
        source = stored_graph_from_quads(NamedGraphs(source).quads(graph), source, "")
    return StatedGraph(source, is_older, graph, properties, instances, findings)


def read_model(stated: StatedGraph) -> LoadedGraph:
    """Add what follows to a graph, and read all of the network that its faults allow."""
    stated_triples = stated.index.count()
    inference_notes = add_inferred_triples(stated.index)
    is_completed = stated.index.count() > stated_triples
    instances = stated.index.instances_by_class() if is_completed else stated.instances
    context = ReadContext(stated.index, instances, stated.findings)
    stated.stored.base = context.names.base
    description, positions = _read_description(context)
    report_implausible_lengths(description, stated.findings)
    return LoadedGraph(
        stored=stated.stored,
        is_translated=stated.is_translated,
        vocabulary=stated.properties.union(stated.instances),
        inference_notes=inference_notes,
        is_completed=is_completed,
        context=context,
        description=description,
        intrinsic_positions=positions,
    )


def _read_description(context: ReadContext) -> tuple[Description, dict[str, tuple[str, ...]]]:
    """Return the network, and the `intrinsic_positions` of its `LoadedGraph`."""
    topology = TopologyReader(context)
    entity_reader = GraphEntityReader(context)

    # Elements, geometries and locations can have entities nested in them, so they are read first.
    # The entities that are left over stand on their own.
    element_records = {
        name: _read_element_record(entity_reader, name, subject)
        for name, subject in topology.subjects.items()
    }
    geometries = read_geometries(context, entity_reader, topology.subjects)
    location_records = read_location_records(context, entity_reader)
    not_entities = {*topology.subjects.values(), *topology.ports, *_placeholder_systems(context)}
    entities = entity_reader.read_top_level(not_entities)

    original_elements = topology.attach_records(element_records)
    joined_layout = topology.read_layout(_travel_paths(entities))

    position_reader = PositionListReader(
        context, joined_layout.layout.elements, joined_layout.parts
    )
    locations, topology_locations = read_locations(
        context,
        topology,
        position_reader,
        location_terms=entity_reader.location_terms,
        records=location_records,
        owners=[*entities, *element_records.values()],
    )
    port_locations = _read_port_locations(context, topology, position_reader)
    topology_locations |= {spot.name: spot for spot in port_locations.values() if spot.pieces}

    description = Description(
        names=NameRegistry(),
        original_elements=original_elements,
        joined_layout=joined_layout,
        levels=read_levels(context, topology, joined_layout, original_elements),
        devices=read_devices(context, topology),
        entities=entities,
        locations=locations,
        systems=read_systems(context),
        mileage=read_stated_runs(context, topology.subjects, joined_layout),
        geometries=geometries,
        totals=read_totals(context, joined_layout.layout),
        relations=_relations_between(original_elements, entities),
        port_names={port: context.names[subject] for subject, port in topology.ports.items()},
        topology_locations=topology_locations,
        header=_read_header(context),  # It comes last, when all names have been made.
    )
    report_lines_against_ports(description, context.findings)
    restore_coordinates(context, description, topology.ports, port_locations)
    if not states_its_runs(context):
        description.mileage.update(calibrated_runs(description, port_locations))
    # Reserve the graph's names, so that none is given to something new. They have no line numbers.
    description.names.lines.update(dict.fromkeys(context.names.values(), 0))
    return description, position_reader.intrinsic_positions


def _read_element_record(entity_reader: GraphEntityReader, name: str, subject: str) -> Entity:
    """Read the facts and locations of an element, without the extent that we derived for it."""
    record = entity_reader.read_entity(subject, "netElement")
    locations = (location for location in record.locations if not is_extent(location, name))
    return replace(record, locations=tuple(locations))


def _placeholder_systems(context: ReadContext) -> list[str]:
    """Return the positioning systems that we wrote for coordinates that had none."""
    return [
        system
        for system in context.of_type("railml:GeometricPositioningSystem")
        if system.endswith(f"{UNKNOWN_SYSTEM}>")
        and len(set(context.graph.pairs(system))) == _TRIPLES_OF_A_PLACEHOLDER
    ]


def _travel_paths(entities: list[Entity]) -> list[TravelPath]:
    paths: list[TravelPath] = []
    for entity in entities:
        if entity.kind == "netTravelPath":
            paths += travel_paths_of(entity)
    return paths


def _relations_between(elements: Container[str], entities: list[Entity]) -> list[Relation]:
    """Return the railML relations among the entities, if both their elements exist."""
    relations = (stated_relation(entity) for entity in entities if entity.kind == "netRelation")
    return [
        relation
        for relation in relations
        if relation and relation.a in elements and relation.b in elements
    ]


def _read_port_locations(
    context: ReadContext, topology: TopologyReader, position_reader: PositionListReader
) -> dict[Port, Location]:
    """Return the positions that ports of linear elements have. Most of them are mileage."""
    locations = {}
    for subject, port in topology.ports.items():
        is_linear = topology.elements[port.element].linear
        if is_linear and context.graph.one(subject, "rlrs:positionedBy"):
            locations[port] = position_reader.read_location(subject, "spot")
    return locations


def _read_header(context: ReadContext) -> Header:
    version = context.graph.one(context.names.document, "rx:railmlVersion")

    def digest_of(document: str | None) -> str:
        literal = context.graph.one(document, "rx:sourceSha256")
        return text_of(literal) if literal else ""

    digests = {
        stem: digest_of(f"<{base.removesuffix('#')}>")
        for base, stem in context.names.sources.items()
    }
    return Header(
        source=context.graph.label,
        sha256=digest_of(context.names.document),
        version=text_of(version) if version else None,
        metadata=(),
        sources=frozenset(context.names.sources.values()),
        source_digests=tuple(sorted((stem, digest) for stem, digest in digests.items() if digest)),
        ids_with_a_colon=frozenset(context.names.ids_with_a_colon),
    )
