"""Writes the objects of a railway in their order, be it all of them or those of one source."""

from collections.abc import Iterator
from typing import NamedTuple

from railml2srsm.model.elements import Element, TotalLength
from railml2srsm.model.entities import Entity
from railml2srsm.model.locations import Location
from railml2srsm.model.resolved_file import Header
from railml2srsm.options import Options
from railml2srsm.srsm.ids import document_of
from railml2srsm.srsm.turtle import string
from railml2srsm.srsm.write.elements import ElementWriter, name_navigabilities
from railml2srsm.srsm.write.entities import EntityWriter
from railml2srsm.srsm.write.turtle_writer import TurtleWriter
from railml2srsm.topology.levels import Composite
from railml2srsm.version import __version__


def document_term(base: str) -> str:
    """Return the term of the document itself."""
    return f"<{document_of(base)}>"


class Contents(NamedTuple):
    """What goes into one graph, in the order in which it is written."""

    elements: list[Element]
    composites: list[Composite]
    entities: list[Entity]
    topology_locations: list[Location]
    totals: list[TotalLength]


class ContentsWriter:
    """Adds the blocks of a railway's objects to a `TurtleWriter`."""

    def __init__(self, writer: TurtleWriter, *, coarse_only: bool, same_as: bool) -> None:
        self._writer = writer
        navigabilities = name_navigabilities(writer)
        self._entity_writer = EntityWriter(writer, navigabilities)
        self._element_writer = ElementWriter(
            writer, self._entity_writer, navigabilities, coarse_only=coarse_only, same_as=same_as
        )
        self.unknown_system = self._entity_writer.unknown_system
        """The name of the positioning system that stands in where coordinates name none."""

    def write_in_steps(self, contents: Contents) -> Iterator[None]:
        """Add the blocks, and pause after each object with all that belongs to it.

        At a pause no slot is waiting to be filled, so the text can be taken.
        """
        for element in contents.elements:
            self._element_writer.write_element(element)
            yield
        for composite in contents.composites:
            self._element_writer.write_composite(composite)
            yield
        for entity in contents.entities:
            self._entity_writer.write_entity(entity, entity.name or "")
            yield
        # The coordinates of an element that a merge has cut were written with their points.
        retired = (entity for entity in contents.entities if entity.kind == "netElement")
        coordinates = {nested.name for entity in retired for nested in entity.walk()}
        for location in contents.topology_locations:
            has_points = location.name in coordinates
            self._entity_writer.write_location(location, with_geometries=not has_points)
            yield
        for total in contents.totals:
            self._element_writer.write_total(total)
            yield

    def write_unknown_system(self, name: str) -> None:
        """Write the positioning system that stands in where coordinates name none."""
        comment = "Coordinates for which the file names no positioning system."
        statements = [f"rdfs:comment {string(comment, 'en')}"]
        system = self._writer.term(name)
        self._writer.add_block(system, "railml:GeometricPositioningSystem", statements)

    def write_metadata(
        self, base: str, header: Header, options: Options, *, is_ontology: bool
    ) -> None:
        """Write the document's own block: the file's header, and how the graph was made.

        A file has only one ontology header, so the source of a merged network is no ontology.
        """
        predicates = self._writer.literal_predicates
        header_statements = [
            f"{predicates[iri]} {string(text.text, text.language)}" for iri, text in header.metadata
        ]
        statements = list(dict.fromkeys(header_statements))
        if header.version:
            statements.append(f"rx:railmlVersion {string(header.version)}")
        statements += [
            f"rx:sourceSha256 {string(header.sha256)}",
            f"rx:converterVersion {string(__version__)}",
            f"rx:joinOption {string(options.join)}",
            f"rx:levelOption {string(options.level)}",
            f"rx:sameAsOption {str(options.same_as).lower()}",
            f"rx:topologyOnlyOption {str(options.topology_only).lower()}",
        ]
        if options.course != "auto":
            statements.append(f"rx:courseOption {string(options.course)}")
        types = "owl:Ontology, netw:TopologyGraph" if is_ontology else "netw:TopologyGraph"
        self._writer.add_block(document_term(base), types, statements)
