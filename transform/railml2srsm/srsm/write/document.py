"""A whole graph as Turtle, in a stable order."""

from collections.abc import Callable, Container, Iterator
from functools import partial
from itertools import chain

from railml2srsm.model.elements import Level
from railml2srsm.model.entities import Entity
from railml2srsm.options import Options
from railml2srsm.srsm import turtle
from railml2srsm.srsm.formats import GeneratedRdf
from railml2srsm.srsm.namespaces import PREFIXES
from railml2srsm.srsm.turtle import string
from railml2srsm.srsm.write.elements import ElementWriter, name_navigabilities
from railml2srsm.srsm.write.entities import EntityWriter
from railml2srsm.srsm.write.turtle_writer import TurtleWriter, iri_below
from railml2srsm.topology.railway import Railway
from railml2srsm.version import __version__

# What the topology refers to, and so stays under --topology-only.
_TOPOLOGY_KINDS = frozenset(
    {"netRelation", "network", "netTravelPath", "visualization", "infrastructureVisualization"}
    | {"linearPositioningSystem", "geometricPositioningSystem", "screenPositioningSystem"}
)
_BLOCKS_PER_CHUNK = 400


class RailwayDocument(GeneratedRdf):
    """The graph of a railway under some options."""

    def __init__(
        self, railway: Railway, base: str, options: Options, iri: Callable[[str], str] | None = None
    ) -> None:
        """`iri` gives the IRIs of names, if they are not those of a single railML file."""
        self.railway, self.base, self._options = railway, base, options
        self._only = None if options.level == "all" else Level[options.level.upper()]
        self._iri = iri or partial(iri_below, base, ())
        self.progress: Callable[[float], None] | None = None
        """Is told what share has been written."""

    def as_merge_source(self, base: str, local: Container[str]) -> "RailwayDocument":
        """Return the whole graph as a source of a merged one.

        `local` are the UUIDs that get an IRI below the base, since another source has them.
        """
        options = Options(join=self._options.join)
        return RailwayDocument(self.railway, base, options, partial(iri_below, base, local))

    def chunks(self, *, named: bool = False) -> Iterator[str]:
        entities = [entity for entity in self.railway.entities if self._keeps(entity)]
        page = TurtleWriter(self.railway, self._written(entities), self._iri)
        prefixes = {"": self.base} | PREFIXES
        yield "".join(f"@prefix {prefix}: <{iri}> .\n" for prefix, iri in prefixes.items()) + "\n"
        total = len(entities) + len(self.railway.original_elements) + 1
        for done, _ in enumerate(self._write(page, entities)):
            page.blocks.append("\n")
            if len(page.blocks) >= _BLOCKS_PER_CHUNK:
                yield page.take()
                if self.progress:
                    self.progress(min(done / total, 1))
        yield page.take()
        page.declare()
        yield page.take()
        self.triples = page.triples

    def _write(self, page: TurtleWriter, entities: list[Entity]) -> Iterator[None]:
        """Write the document, the elements and the entities, pausing after each."""
        railway, alone = self.railway, bool(self._only)
        navigabilities = name_navigabilities(page)
        records = EntityWriter(page, navigabilities)
        elements = ElementWriter(
            page, records, navigabilities, alone=alone, same_as=self._options.same_as
        )
        self._metadata(page)
        yield
        for element in railway.layout.elements.values():
            if self._only in (None, element.level):
                elements.element(element)
                yield
        for composite in railway.levels.composites.values():
            if self._only in (None, composite.element.level):
                elements.composite(composite)
                yield
        for entity in entities:
            records.entity(entity, entity.name or "")
            yield
        for landmark in railway.topology_locations.values():
            records.location(landmark)
            yield
        for total in () if alone else railway.totals:
            elements.total(total)
        frames = {g.frame for own in railway.geometries.values() for g in own}
        if not alone and any(frame.kind == "local" and not frame.system for frame in frames):
            comment = "Coordinates for which the file names no positioning system."
            facts = [f"rdfs:comment {string(comment, 'en')}"]
            page.block(
                page.term(records.unknown_system), "railml:GeometricPositioningSystem", facts
            )

    def _metadata(self, page: TurtleWriter) -> None:
        header, options = self.railway.header, self._options
        stated = (
            f"{turtle.iri(iri)} {string(text.text, text.language)}" for iri, text in header.metadata
        )
        statements = list(dict.fromkeys(stated))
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
        page.block(f"<{self.base.removesuffix('#')}>", "netw:TopologyGraph", statements)

    def _keeps(self, entity: Entity) -> bool:
        if self._only:  # Micro is 0: this is a coarse level, which stands alone.
            return False
        if self._only == Level.MICRO and entity.kind == "netRelation":
            elements = self.railway.original_elements
            ends = entity.targets("elementA") + entity.targets("elementB")
            return all(elements[name].level == Level.MICRO for name in ends if name in elements)
        return not self._options.topology_only or entity.kind in _TOPOLOGY_KINDS

    def _written(self, entities: list[Entity]) -> Container[str]:
        """Return the objects of the file that are in this graph."""
        railway = self.railway
        if self._only is None and not self._options.topology_only:
            return railway.names.lines
        elements = [e for e in railway.original_elements.values() if self._only in (None, e.level)]
        waiting = [*entities, *(element.record for element in elements if element.record)]
        written = set()
        while waiting:
            for entity in waiting.pop().walk():
                for name in chain([entity.name] if entity.name else [], entity.locations):
                    written.add(name)
                    waiting += (g.record for g in railway.geometries.get(name, ()) if g.record)
                for name in entity.locations:
                    waiting.append(Entity(None, "", railway.locations[name].facts))
        return written
