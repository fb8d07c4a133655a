"""Runs the one writer on a merged railway, one source at a time.

Each source has a prefix for its base, which is its stem where Turtle allows that. So the name
`north:sig_1` is its own term. The prefix `:` stands for the base of the merged network.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple
from urllib.parse import unquote

from railml2srsm.model.geometry import UNKNOWN_SYSTEM
from railml2srsm.model.names import UUID_SCHEME
from railml2srsm.model.resolved_file import Header
from railml2srsm.model.sources import NO_SOURCE, SEAM_PREFIX, SourceIndex
from railml2srsm.options import Options, base_for
from railml2srsm.srsm import turtle
from railml2srsm.srsm.ids import IdSpace
from railml2srsm.srsm.namespaces import PREFIXES
from railml2srsm.srsm.property_kinds import PropertyUse
from railml2srsm.srsm.read.indexing import index_triples
from railml2srsm.srsm.read.stored_graph import StoredGraph
from railml2srsm.srsm.read.triples import TripleIndex, is_iri
from railml2srsm.srsm.revision import blank_node_as_iri, blank_node_restored
from railml2srsm.srsm.write.contents import Contents, ContentsWriter
from railml2srsm.srsm.write.document import prefix_lines
from railml2srsm.srsm.write.turtle_writer import TurtleWriter
from railml2srsm.topology.railway import Railway

_USABLE_PREFIX = re.compile(r"[a-z][A-Za-z0-9_]*")
_TURTLE_KEYWORDS = ("a", "true", "false", "base", "prefix", "graph")
"""These may be prefixes too, but not every parser knows that."""


class MergedTerms:
    """The bases and prefixes of one merged network."""

    def __init__(self, base: str, sources: SourceIndex) -> None:
        self._base = base
        self.sources = sources
        self.prefixes = {
            stem: stem if _can_be_prefix(stem) else f"source-{number}"
            for number, stem in enumerate(sorted(sources.stems), 1)
        }
        """The prefix of each source, by its stem."""
        self._stem_by_base = {self.base_of(stem): stem for stem in sources.stems}
        self._ids = IdSpace(base, self._stem_by_base, is_element=lambda _: False)
        self._seam_start = f"<{base}{SEAM_PREFIX}"

    def base_of(self, stem: str) -> str:
        """Return the base of a source, or that of the merged network for `NO_SOURCE`."""
        return base_for(unquote(stem), self._base) if stem else self._base

    def iri_of(self, name: str) -> str:
        """Return the IRI for a name of the merged railway."""
        prefix, colon, local_name = name.partition(":")
        if not colon:
            return self._base + name
        if prefix in self.prefixes:
            return self.base_of(prefix) + local_name
        return blank_node_as_iri(name) if prefix == "_" else name

    def source_of(self, term: str) -> str | None:
        """Return the source of a term: `NO_SOURCE` for a seam, and None if it has none."""
        if source_base := self._ids.source_base_of(term[1:]):
            return self._stem_by_base[source_base]
        if term.startswith(self._seam_start):
            return NO_SOURCE
        if term.startswith(UUID_SCHEME, 1) and is_iri(term):
            return self.sources.of(term[1:-1]) or None
        return None

    def prefix_lines(self) -> str:
        """Return the `@prefix` lines with which the document begins."""
        return prefix_lines(self._base) + "".join(
            f"@prefix {prefix}: <{self.base_of(stem)}> .\n"
            for stem, prefix in self.prefixes.items()
        )

    def parse(self, texts: Iterable[str]) -> tuple[TripleIndex, StoredGraph]:
        """Return the triples in some texts of the writer, and those texts as a graph."""
        stored = StoredGraph("merge", "".join([self.prefix_lines(), *texts]).encode(), "turtle")
        graph = index_triples(stored)
        graph.rename(blank_node_restored)
        return graph, stored


def _can_be_prefix(stem: str) -> bool:
    is_taken = stem in PREFIXES or stem.lower() in _TURTLE_KEYWORDS
    return not is_taken and _USABLE_PREFIX.fullmatch(stem) is not None


class WrittenObject(NamedTuple):
    """The blocks of one object, with all that belongs to it."""

    text: str
    triple_count: int
    reaches_out: bool
    """Whether it names a seam or something of another source."""


class _MergedTurtleWriter(TurtleWriter):
    """Spells the names of a merged railway, and notes whether all are of one source."""

    def __init__(self, railway: Railway, terms: MergedTerms) -> None:
        super().__init__(railway, railway.names.lines, terms.iri_of)
        self._terms = terms
        self.stem = NO_SOURCE
        """The source that is being written."""
        self.prefix: str | None = None
        """Its stem, if that is its prefix too."""
        self.reaches_out = False

    def term(self, name: str) -> str:
        stem, _, local_name = name.partition(":")
        # Most names are plain ones of the source that is being written, and pass this quick test.
        if stem == self.prefix and local_name.isidentifier() and local_name.isascii():
            return name
        if stem != self.stem and self._terms.sources.of(name) != self.stem:
            self.reaches_out = True
        prefix = self._terms.prefixes.get(stem)
        if prefix and turtle.is_local_name(local_name):
            return f"{prefix}:{local_name}"
        return f"<{self.iri_of(name)}>"


class SourceWriter:
    """Writes the objects of one merged railway. Each source may be written only once."""

    def __init__(self, railway: Railway, terms: MergedTerms) -> None:
        self._terms = terms
        self._writer = _MergedTurtleWriter(railway, terms)
        self._contents_writer = ContentsWriter(self._writer, coarse_only=False, same_as=False)
        self._contents = _contents_by_source(railway, terms.sources)
        self._systems = {
            geometry.frame.system
            for geometries in railway.geometries.values()
            for geometry in geometries
            if geometry.frame.kind == "local" and geometry.frame.system not in railway.names.lines
        }

    def objects_of(self, stems: Iterable[str]) -> Iterator[WrittenObject]:
        """Yield the objects of some sources."""
        for stem in stems:
            self._begin(stem)
            for _ in self._contents_writer.write_in_steps(self._contents[stem]):
                yield self._take()

    def document_of(self, stem: str, header: Header, options: Options) -> Iterator[WrittenObject]:
        """Yield the whole graph of a source: its metadata and its objects."""
        self._begin(stem)
        self._writer.forget_properties()
        self._contents_writer.write_metadata(
            self._terms.base_of(stem), header, options, is_ontology=False
        )
        yield self._take()
        yield from self.objects_of([stem])
        if f"{stem}:{UNKNOWN_SYSTEM}" in self._systems:
            self._contents_writer.write_unknown_system(f"{stem}:{UNKNOWN_SYSTEM}")
            yield self._take()

    def property_uses(self) -> set[PropertyUse]:
        """Return how the properties are used in the graph that `document_of` yielded last."""
        return self._writer.property_uses()

    def _begin(self, stem: str) -> None:
        self._writer.stem = stem
        self._writer.prefix = stem if self._terms.prefixes.get(stem) == stem else None
        self._writer.reaches_out = False

    def _take(self) -> WrittenObject:
        writer = self._writer
        written = WrittenObject(writer.take_text() + "\n", writer.triple_count, writer.reaches_out)
        writer.triple_count = 0
        writer.reaches_out = False
        return written


def _contents_by_source(railway: Railway, sources: SourceIndex) -> dict[str, Contents]:
    contents: dict[str, Contents] = defaultdict(lambda: Contents([], [], [], [], []))
    for name, element in railway.layout.elements.items():
        contents[sources.of(name)].elements.append(element)
    for name, composite in railway.levels.composites.items():
        contents[sources.of(name)].composites.append(composite)
    for entity in railway.entities:
        contents[sources.of(entity.name or "")].entities.append(entity)
    for name, location in railway.topology_locations.items():
        contents[sources.of(name)].topology_locations.append(location)
    for total in railway.totals:
        contents[sources.of(total.name)].totals.append(total)
    return contents
