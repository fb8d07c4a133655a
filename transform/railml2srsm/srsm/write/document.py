"""Writes the whole graph of one railway as Turtle, and decides what the options leave out.

The order is always the same: the prefixes, the metadata, the elements, the composites, the other
objects in the order of the file, and at last the declarations of the properties.

The text is handed out in chunks as it is made, so a large graph is never in memory as a whole.
"""

from collections.abc import Callable, Container, Iterator
from functools import partial

from railml2srsm.model.elements import Level
from railml2srsm.model.entities import Entity
from railml2srsm.options import Options
from railml2srsm.srsm.formats import GeneratedRdf
from railml2srsm.srsm.namespaces import PREFIXES
from railml2srsm.srsm.write.contents import Contents, ContentsWriter
from railml2srsm.srsm.write.turtle_writer import TurtleWriter, iri_below
from railml2srsm.topology.railway import Railway

_TOPOLOGY_KINDS = frozenset(
    {
        "netRelation",
        "network",
        "netTravelPath",
        "visualization",
        "infrastructureVisualization",
        "linearPositioningSystem",
        "geometricPositioningSystem",
        "screenPositioningSystem",
    }
)
"""The kinds of entity that the topology refers to, and that therefore stay with `topology_only`."""
_BLOCKS_PER_CHUNK = 400
"""How many blocks are gathered before their text is handed out. The text does not depend on it."""


def prefix_lines(base: str) -> str:
    """Return the `@prefix` lines with which a document begins. `:` stands for the base."""
    prefixes = {"": base} | PREFIXES
    return "".join(f"@prefix {prefix}: <{iri}> .\n" for prefix, iri in prefixes.items())


class RailwayDocument(GeneratedRdf):
    """The graph of a railway under some options. Its text is made anew whenever it is read."""

    def __init__(
        self,
        railway: Railway,
        base: str,
        options: Options,
        iri_of: Callable[[str], str] | None = None,
    ) -> None:
        """`iri_of` returns the IRI of a name, where that differs from a single railML file's."""
        self.railway = railway
        self.label = railway.header.source
        self.base = base
        self._options = options
        self._only_level = None if options.level == "all" else Level[options.level.upper()]
        """The one level to write, or None for all levels."""
        self._coarse_only = self._only_level in (Level.MESO, Level.MACRO)
        """Such a level is written with only its elements, ports, names and arcs."""
        self._iri_of = iri_of or partial(iri_below, base)
        self.on_progress: Callable[[float], None] | None = None
        """If set, it is called after each chunk with the share written so far, from 0 to 1."""

    def shaping_options(self) -> list[str]:
        """Return the names of the options in use that shape this graph, and not its railway."""
        is_in_use = {
            "level": self._only_level is not None,
            "same_as": self._options.same_as,
            "topology_only": self._options.topology_only,
        }
        return [name for name, in_use in is_in_use.items() if in_use]

    def options_as_merge_source(self) -> Options:
        """Return the options of this graph in a merged network, with all levels and objects."""
        return Options(join=self._options.join)

    def chunks(self, *, named: bool = False) -> Iterator[str]:
        """Yield the text. The first chunk is the prefixes alone, and each ends with a whole block.

        `named` changes nothing, since one railway is one graph.
        """
        entities = [entity for entity in self.railway.entities if self._includes(entity)]
        writer = TurtleWriter(self.railway, self._written_names(entities), self._iri_of)
        yield prefix_lines(self.base) + "\n"
        estimated_steps = len(entities) + len(self.railway.original_elements) + 1
        for step, _ in enumerate(self._write_in_steps(writer, entities)):
            writer.blocks.append("\n")
            if len(writer.blocks) >= _BLOCKS_PER_CHUNK:
                yield writer.take_text()
                if self.on_progress:
                    self.on_progress(min(step / estimated_steps, 1))
        yield writer.take_text()
        writer.declare_properties()
        yield writer.take_text()
        self.triple_count = writer.triple_count

    def _write_in_steps(self, writer: TurtleWriter, entities: list[Entity]) -> Iterator[None]:
        """Add all blocks to the writer, and pause after each object with all that belongs to it.

        At a pause no slot is waiting to be filled, so the text can be taken.
        """
        railway = self.railway
        contents_writer = ContentsWriter(
            writer, coarse_only=self._coarse_only, same_as=self._options.same_as
        )
        contents_writer.write_metadata(self.base, railway.header, self._options, is_ontology=True)
        yield
        contents = Contents(
            elements=[
                element
                for element in railway.layout.elements.values()
                if self._includes_level(element.level)
            ],
            composites=[
                composite
                for composite in railway.levels.composites.values()
                if self._includes_level(composite.element.level)
            ],
            entities=entities,
            topology_locations=list(railway.topology_locations.values()),
            totals=[] if self._coarse_only else railway.totals,
        )
        yield from contents_writer.write_in_steps(contents)
        if not self._coarse_only and self._has_coordinates_without_system():
            contents_writer.write_unknown_system(contents_writer.unknown_system)

    def _has_coordinates_without_system(self) -> bool:
        for geometries in self.railway.geometries.values():
            for geometry in geometries:
                if geometry.frame.kind == "local" and not geometry.frame.system:
                    return True
        return False

    def _includes_level(self, level: Level) -> bool:
        return self._only_level is None or level == self._only_level

    def _includes(self, entity: Entity) -> bool:
        """Return whether the options let an entity into the graph."""
        if self._coarse_only:
            return False
        if self._only_level == Level.MICRO and entity.kind == "netRelation":
            elements = self.railway.original_elements
            related = entity.targets("elementA") + entity.targets("elementB")
            return all(elements[name].level == Level.MICRO for name in related if name in elements)
        return not self._options.topology_only or entity.kind in _TOPOLOGY_KINDS

    def _written_names(self, entities: list[Entity]) -> Container[str]:
        """Return the names of the objects of the file that are in this graph.

        Those are the included entities and elements and all that belongs to them: nested
        entities, locations and geometries, and in turn what is nested in those.
        """
        railway = self.railway
        if self._only_level is None and not self._options.topology_only:
            return railway.names.lines
        to_visit = list(entities)
        for element in railway.original_elements.values():
            if element.record and self._includes_level(element.level):
                to_visit.append(element.record)
        written_names: set[str] = set()
        while to_visit:
            for entity in to_visit.pop().walk():
                names = [entity.name, *entity.locations] if entity.name else entity.locations
                written_names.update(names)
                for name in names:
                    geometries = railway.geometries.get(name, ())
                    to_visit += [geometry.record for geometry in geometries if geometry.record]
                for name in entity.locations:
                    # A nameless entity carries the location's facts, so that they are walked too.
                    to_visit.append(Entity(None, "", railway.locations[name].facts))
        return written_names
