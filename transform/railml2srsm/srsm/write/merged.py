"""Writes a merged network: one named graph for each source, and one for what connects them.

A *source* is one of the networks that were merged. Its *stem* is the short name that tells it from
the others, and gives it a base of its own below the base of the merged network. A source may be a
merged network itself. Then it has no stem, and its own sources keep theirs.

1. A source that comes from railML is written from the merged railway, by the one writer.
2. A stored graph may hold much that the model does not understand. So it keeps its triples, and is
   revised where the writer makes other triples of the merged railway than of the sources alone.
3. A triple that speaks of a seam, or of two sources, goes to the graph of the merged network.
4. The merged network alone has an ontology header. The properties are declared last, since their
   kinds depend on how all the sources use them.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import chain
from typing import NamedTuple

from railml2srsm.findings import FindingLog
from railml2srsm.model.names import UUID_SIZE
from railml2srsm.model.resolved_file import Header
from railml2srsm.model.sources import NO_SOURCE, SourceIndex
from railml2srsm.options import Options
from railml2srsm.srsm.base_change import BaseChange, with_new_iris
from railml2srsm.srsm.declarations import (
    ONTOLOGY,
    STANDARD_KINDS,
    property_uses,
    remove_declarations,
)
from railml2srsm.srsm.foreign_statements import annotated_among
from railml2srsm.srsm.formats import GeneratedRdf
from railml2srsm.srsm.property_kinds import PropertyUse, kinds_of
from railml2srsm.srsm.read.datasets import stored_graph_from_quads
from railml2srsm.srsm.read.indexing import index_for_its_railway
from railml2srsm.srsm.read.merged_sources import subjects_with_sources
from railml2srsm.srsm.read.stored_graph import StoredGraph
from railml2srsm.srsm.read.triples import TYPE, TripleIndex, is_blank, term
from railml2srsm.srsm.revision import apply_difference, use_stored_position_terms
from railml2srsm.srsm.turtle import string
from railml2srsm.srsm.write.contents import document_term
from railml2srsm.srsm.write.source_writer import MergedTerms, SourceWriter
from railml2srsm.topology.railway import Railway

_OBJECTS_PER_CHUNK = 100
"""The text of so many objects is handed out at once. The text does not depend on it."""


class ConvertedFile(NamedTuple):
    """What the graph of a railML file says of the file itself."""

    header: Header
    options: Options


class SourceGraph(NamedTuple):
    """One source, as far as the merged railway does not hold it."""

    stem: str
    """Empty if the source is a merged network itself."""
    origin: ConvertedFile | StoredGraph
    stems: Collection[str] = ()
    """If the source is a merged network itself: the stems of its own sources."""


class MergedRailway(NamedTuple):
    """A railway before and after its sources were connected, under the same names."""

    before: Railway
    after: Railway
    sources: SourceIndex
    shared_uuids: Collection[str]
    """The UUIDs that several sources have. Each puts them below its own base."""


_UsesByStem = dict[str, set[PropertyUse]]


class _WrittenLines:
    """Remembers the triples that several sources may state, so that each is written once."""

    def __init__(self, terms: MergedTerms, *, named: bool) -> None:
        self._terms = terms
        self._named = named
        self._lines_by_graph: dict[str, set[str]] = defaultdict(set)

    def new_among(self, lines: list[str], stem: str) -> list[str]:
        """Return those lines that the graph of a source does not have yet."""
        written = self._written_in(stem)
        new_lines = [line for line in dict.fromkeys(lines) if line not in written]
        self.note(new_lines, stem)
        return new_lines

    def note(self, lines: list[str], stem: str) -> None:
        """Remember that the graph of a source has some lines."""
        # A triple about a source's own resource comes only once, so it need not take memory.
        source_of = self._terms.source_of
        self._written_in(stem).update(
            line for line in lines if source_of(line.partition(" ")[0]) != stem
        )

    def _written_in(self, stem: str) -> set[str]:
        return self._lines_by_graph[stem if self._named else NO_SOURCE]


class MergedDocument(GeneratedRdf):
    """The sources' graphs, each under its own base, and the seams between them."""

    def __init__(self, base: str, sources: Sequence[SourceGraph], merged: MergedRailway) -> None:
        self.label = merged.after.header.source
        self.base = base
        self._sources = sources
        self._merged = merged
        self._terms = MergedTerms(base, merged.sources)

    def chunks(self, *, named: bool = False) -> Iterator[str]:
        """Yield the text: with `named` as TriG, or else as Turtle with all in one graph."""
        self.triple_count = 0
        writer = SourceWriter(self._merged.after, self._terms)
        former_writer = None
        seam_texts = [written.text for written in writer.objects_of([NO_SOURCE])]
        shared_lines = [*self._lines_on_sources(), *self._lines_of(seam_texts)]
        uses: _UsesByStem = defaultdict(set, {NO_SOURCE: _uses_in(shared_lines)})
        written_lines = _WrittenLines(self._terms, named=named)
        yield self._terms.prefix_lines()
        for number, source in enumerate(self._sources):
            if isinstance(source.origin, ConvertedFile):
                texts = self._converted_texts(source.stem, source.origin, writer, shared_lines)
                yield from self._graph_text(source.stem, texts, named)
                written_lines.note([self._line_on_class_of(source.stem)], source.stem)
                uses[source.stem] = writer.property_uses()
                continue
            graph, stem_of_subject = self._under_merged_names(source, source.origin, number)
            remove_declarations(graph)
            if self._merged.before is not self._merged.after:
                former_writer = former_writer or SourceWriter(self._merged.before, self._terms)
                self._revise(graph, source, former_writer, writer, seam_texts)
            lines = _as_lines(graph, source.origin)
            for stem, own_lines in self._lines_by_stem(lines, source, stem_of_subject).items():
                uses[stem] |= _uses_in(own_lines)
                if stem == NO_SOURCE:
                    shared_lines += own_lines
                else:
                    yield from self._graph_of_lines(stem, own_lines, written_lines, named)
        declarations = _declarations(uses)
        shared_lines += declarations.pop(NO_SOURCE)
        for stem, own_lines in [*declarations.items(), (NO_SOURCE, shared_lines)]:
            yield from self._graph_of_lines(stem, own_lines, written_lines, named)

    def _graph_of_lines(
        self, stem: str, lines: list[str], written_lines: _WrittenLines, named: bool
    ) -> Iterator[str]:
        """Yield the text of one graph, without the triples that have been written before."""
        new_lines = written_lines.new_among(lines, stem)
        self.triple_count += len(new_lines)
        yield from self._graph_text(stem, ["".join(new_lines)], named)

    def report_orphans(self, findings: FindingLog) -> None:
        """Report the ports that the merge took away, and of which a stored graph says more."""
        before, after = self._merged.before, self._merged.after
        if before is after:
            return
        vanished = set(before.port_names.values()).difference(after.port_names.values())
        name_of_term = {
            name if is_blank(name) else f"<{self._terms.iri_of(name)}>": name for name in vanished
        }
        stems = set(map(self._merged.sources.of, vanished))
        message = (
            "The merge cut or replaced its element, so it is no port any more. The other triples"
            " about it are kept, but now have no place."
        )
        for number, source in enumerate(self._sources):
            is_affected = source.stem in stems or (vanished and not source.stem)
            if is_affected and not isinstance(source.origin, ConvertedFile):
                graph, _ = self._under_merged_names(source, source.origin, number)
                for orphan in sorted(annotated_among(graph, name_of_term.keys())):
                    findings.add("cut-away", message, name_of_term[orphan])

    def _converted_texts(
        self, stem: str, file: ConvertedFile, writer: SourceWriter, shared_lines: list[str]
    ) -> Iterator[str]:
        """Yield the graph of a railML source, and add to `shared_lines` what belongs there."""
        texts: list[str] = []
        reaching_out = []
        for written in writer.document_of(stem, file.header, file.options):
            if written.reaches_out:
                reaching_out.append(written.text)
                continue
            self.triple_count += written.triple_count
            texts.append(written.text)
            if len(texts) >= _OBJECTS_PER_CHUNK:
                yield "".join(texts)
                texts.clear()
        for line in self._lines_of(reaching_out):
            if self._is_shared(line, stem):
                shared_lines.append(line)
            else:
                self.triple_count += 1
                texts.append(line)
        yield "".join(texts)

    def _under_merged_names(
        self, source: SourceGraph, stored: StoredGraph, number: int
    ) -> tuple[TripleIndex, dict[str, str]]:
        """Return a stored graph under its new base. For a merge, tell each subject's source too."""
        graph = index_for_its_railway(stored)
        shared_uuids = self._merged.shared_uuids
        old_stems = {}
        if not source.stem:
            old_stems = {subject: stem for subject, _, stem in subjects_with_sources(graph)}
        base_change = BaseChange(graph, stored.base, self._terms.base_of(source.stem))

        def new_iri(iri: str) -> str:
            uuid = iri[:UUID_SIZE]
            if uuid not in shared_uuids:
                return base_change.new_iri(iri)
            stem = source.stem or old_stems.get(f"<{uuid}>") or min(source.stems)
            return self._terms.base_of(stem) + iri.replace("#", "_")  # An IRI has only one `#`.

        @lru_cache(maxsize=4096)
        def new_term(old: str) -> str:
            if is_blank(old):  # The number keeps the blank nodes of two sources apart.
                return f"_:s{number}{old[2:]}"
            return with_new_iris(new_iri, old)

        graph.rename(new_term)
        return graph, {new_term(subject): stem for subject, stem in old_stems.items()}

    def _revise(
        self,
        graph: TripleIndex,
        source: SourceGraph,
        former_writer: SourceWriter,
        writer: SourceWriter,
        seam_texts: list[str],
    ) -> None:
        """Change a stored graph as the merge has changed its objects."""
        stems = [source.stem] if source.stem else [*sorted(source.stems), NO_SOURCE]
        before = dict.fromkeys(written.text for written in former_writer.objects_of(stems))
        after = dict.fromkeys(
            written.text for written in writer.objects_of(stem for stem in stems if stem)
        )
        if not source.stem:
            after |= dict.fromkeys(seam_texts)
        old_triples, _ = self._terms.parse(text for text in before if text not in after)
        new_triples, _ = self._terms.parse(text for text in after if text not in before)
        use_stored_position_terms(graph, old_triples, new_triples)
        apply_difference(graph, old_triples, new_triples)

    def _lines_by_stem(
        self, lines: Iterable[str], source: SourceGraph, stem_of_subject: dict[str, str]
    ) -> dict[str, list[str]]:
        """Sort the triples of a stored graph by the named graph that they go to."""
        lines_by_stem: dict[str, list[str]] = defaultdict(list)
        document = document_term(self.base)
        stem = source.stem or min(source.stems)
        for line in lines:
            subject = line.partition(" ")[0]
            if not source.stem:
                stem = stem_of_subject.get(subject) or self._terms.source_of(subject) or stem
            is_shared = subject == document or self._is_shared(line, stem)
            lines_by_stem[NO_SOURCE if is_shared else stem].append(line)
        return lines_by_stem

    def _is_shared(self, line: str, stem: str) -> bool:
        """Return whether a triple of a source speaks of a seam or of another source."""
        subject, _, value, _ = line.split(" ", 3)
        return any(self._terms.source_of(term) not in (None, stem) for term in (subject, value))

    def _lines_of(self, texts: Sequence[str]) -> Iterable[str]:
        return _as_lines(*self._terms.parse(texts)) if texts else ()

    def _lines_on_sources(self) -> Iterator[str]:
        """Yield the triples that list the sources."""
        document = document_term(self.base)
        yield _line(document, TYPE, ONTOLOGY)
        yield self._line_on_class_of(NO_SOURCE)
        for stem in (source.stem for source in self._sources if source.stem):
            source_document = document_term(self._terms.base_of(stem))
            yield _line(document, term("rx:mergedFrom"), source_document)
            yield self._line_on_class_of(stem)
            yield _line(source_document, term("rx:sourceName"), string(stem))

    def _line_on_class_of(self, stem: str) -> str:
        """Return the triple that gives the document of a source its class."""
        return _line(document_term(self._terms.base_of(stem)), TYPE, term("netw:TopologyGraph"))

    def _graph_text(self, stem: str, body: Iterable[str], named: bool) -> Iterator[str]:
        """Yield the text of one graph, in braces if it is `named`."""
        yield f"\n{document_term(self._terms.base_of(stem))} {{\n" if named else "\n"
        yield from body
        if named:
            yield "}\n"


def _declarations(uses: _UsesByStem) -> dict[str, list[str]]:
    """Return the lines that declare the properties of each graph, with one kind for all graphs."""
    kinds = kinds_of(chain.from_iterable(uses.values()))
    lines: dict[str, list[str]] = {}
    for stem, uses_of_source in uses.items():
        iris = kinds_of(uses_of_source)
        lines[stem] = [_line(f"<{iri}>", TYPE, term(kinds[iri])) for iri in iris]
    lines[NO_SOURCE] += [_line(subject, TYPE, kind) for subject, kind in STANDARD_KINDS.items()]
    return lines


def _uses_in(lines: Iterable[str]) -> set[PropertyUse]:
    split_lines = (line.split(" ", 2) for line in lines)
    return property_uses((predicate, rest) for _, predicate, rest in split_lines)


def _line(subject: str, predicate: str, value: str) -> str:
    """Return a triple spelled as `_as_lines` spells it."""
    return f"{subject} {predicate} {value}  .\n"


def _as_lines(graph: TripleIndex, source: StoredGraph) -> Iterator[str]:
    """Return one line for each triple. `source` tells the letter case of the language tags."""
    text = stored_graph_from_quads(((*triple, "") for triple in graph), source, "").data.decode()
    return (line + "\n" for line in text.split("\n")[:-1])
