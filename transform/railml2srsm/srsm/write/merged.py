"""Writes a merged network: one named graph for each source, and one for the seams.

A *source* is one of the networks that were merged. Its *stem* is the short name that tells it from
the others, and gives it a base of its own below the base of the merged network. A source may be a
merged network itself. Then it has no stem, and its own sources keep theirs.

A *seam* connects two open ends. It is a linear element of length 0, with a port connected to each
end. So the sources' own graphs need no change, apart from their bases.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple
from urllib.parse import unquote

from railml2srsm.model.names import UUID_SIZE
from railml2srsm.options import base_for
from railml2srsm.srsm.base_change import base_changer
from railml2srsm.srsm.formats import GeneratedRdf
from railml2srsm.srsm.read.datasets import stored_graph_from_quads
from railml2srsm.srsm.read.stored_graph import StoredGraph
from railml2srsm.srsm.read.triples import index_triples
from railml2srsm.srsm.turtle import string
from railml2srsm.srsm.write.document import RailwayDocument, document_term, prefix_lines

_NO_STEM = ""
"""Stands for the merged network itself, to which the seams belong."""


class SourceGraph(NamedTuple):
    """The graph of one source."""

    stem: str
    """Empty if the source is a merged network itself."""
    rdf: RailwayDocument | StoredGraph
    stems: Collection[str] = ()
    """If the source is a merged network itself: the stems of its own sources."""


class SeamEnd(NamedTuple):
    """One of the two track ends at a seam, by the names that its source has."""

    stem: str
    open_port: str
    far_port: str
    """The other port of the same element, to which a train runs from the seam."""


class SeamPorts(NamedTuple):
    """A seam, by the names of the ports that it connects."""

    name: str
    ends: Sequence[SeamEnd]
    evidence: str
    """A sentence that says why the two ends were paired."""


class MergedDocument(GeneratedRdf):
    """The sources' graphs, each under its own base, and the seams between them."""

    def __init__(
        self,
        base: str,
        sources: Sequence[SourceGraph],
        seams: Sequence[SeamPorts],
        local_uuids: Collection[str],
    ) -> None:
        """`local_uuids` are those that several sources have. Each puts them below its own base."""
        self.base = base
        self._sources = sources
        self._seams = seams
        self._local_uuids = local_uuids

    def chunks(self, *, named: bool = False) -> Iterator[str]:
        """Yield the text: with `named` as TriG, or else as Turtle with all in one graph."""
        self.triple_count = 0
        seam_lines = [f"{triple} .\n" for triple in self._seam_graph_triples()]
        yield prefix_lines(self.base)
        for number, source in enumerate(self._sources):
            if isinstance(source.rdf, RailwayDocument):
                base = self._base_of(source.stem)
                document = source.rdf.as_merge_source(base, self._local_uuids)
                without_prefixes = islice(document.chunks(), 1, None)
                yield from _graph_text(base, without_prefixes, named)
                self.triple_count += document.triple_count
            else:
                lines_by_stem = self._stored_lines_by_stem(source, source.rdf, number)
                seam_lines += lines_by_stem.pop(_NO_STEM, ())
                for stem, lines in lines_by_stem.items():
                    self.triple_count += len(lines)
                    yield from _graph_text(self._base_of(stem), ["".join(lines)], named)
        seam_lines = list(dict.fromkeys(seam_lines))  # An earlier merge has some of the same lines.
        self.triple_count += len(seam_lines)
        yield from _graph_text(self.base, seam_lines, named)

    def _base_of(self, stem: str) -> str:
        return base_for(unquote(stem), self.base) if stem else self.base

    def _stored_lines_by_stem(
        self, source: SourceGraph, stored: StoredGraph, source_number: int
    ) -> dict[str, list[str]]:
        """Return a stored graph under its new base, one triple a line, by the graph it goes to."""
        graph = index_triples(stored)
        change_base = base_changer(stored.base, self._base_of(source.stem), self._local_uuids)

        def new_term(term: str) -> str:
            is_blank_node = term[0] == "_"
            return _blank_node(source_number, term[2:]) if is_blank_node else change_base(term)

        graph.rename(new_term)
        quads = ((*triple, "") for triple in graph)
        text = stored_graph_from_quads(quads, stored, "").data.decode()
        lines = (line + "\n" for line in text.split("\n")[:-1])
        if not source.stem:
            return self._split_earlier_merge(lines, source.stems)
        all_lines = list(lines)
        return {source.stem: all_lines} if all_lines else {}

    def _split_earlier_merge(
        self, lines: Iterable[str], stems: Collection[str]
    ) -> dict[str, list[str]]:
        """Sort the triples of a merged network back into its sources and its seams.

        A triple goes to the source under whose base its subject lies. If there is none, as for a
        UUID or a blank node, it goes to the source of the latest subject that had one.
        """
        stems_by_base = {f"<{self._base_of(stem)}": stem for stem in stems}
        seam_start = f"<{self.base}seam_"
        document = document_term(self.base)
        lines_by_stem: dict[str, list[str]] = defaultdict(list)
        current_stem = min(stems)
        for line in lines:
            subject, _, value = line.split(" ", 2)
            base_end = max(subject.rfind("#"), subject.rfind("/")) + 1
            current_stem = stems_by_base.get(subject[:base_end], current_stem)
            is_about_seam = subject.startswith(seam_start) or value.startswith(seam_start)
            if is_about_seam or subject == document:
                lines_by_stem[_NO_STEM].append(line)
            else:
                lines_by_stem[current_stem].append(line)
        return lines_by_stem

    def _seam_graph_triples(self) -> Iterator[str]:
        """Yield the triples that list the sources, and then those of each seam."""
        document = document_term(self.base)
        yield f"{document} a netw:TopologyGraph"
        yield "rx:mergedFrom a owl:ObjectProperty"
        yield "rx:sourceName a owl:DatatypeProperty"
        for source in self._sources:
            if source.stem:
                source_document = document_term(self._base_of(source.stem))
                yield f"{document} rx:mergedFrom {source_document}"
                yield f"{source_document} a netw:TopologyGraph"
                yield f"{source_document} rx:sourceName {string(source.stem)}"
        for seam in self._seams:
            yield from self._seam_triples(seam)

    def _seam_triples(self, seam: SeamPorts) -> Iterator[str]:
        """Yield the triples of a seam's element, of its ports, and of the ways in and out."""
        element = self._term(_NO_STEM, seam.name)
        ports = [self._term(_NO_STEM, f"{seam.name}_port_{number}") for number in (0, 1)]
        yield f"{element} a topo:LinearElement"
        yield f"{element} a topo:BoundaryElement"
        yield f"{element} rx:level rx:Micro"
        yield f"{element} rgeo:hasNominalMetricLength 0.0"
        yield f"{element} rdfs:comment {string(seam.evidence, 'en')}"
        yield f"{element} topo:port0 {ports[0]}"
        yield f"{element} topo:port1 {ports[1]}"
        for number, end in enumerate(seam.ends):
            seam_port = ports[number]
            opposite_seam_port = ports[1 - number]
            open_port = self._term(end.stem, end.open_port)
            far_port = self._term(end.stem, end.far_port)
            yield f"{seam_port} a topo:Port"
            yield f"{seam_port} topo:onElement {element}"
            way_in = self._term(_NO_STEM, f"{seam.name}_in_{number}")
            yield from _passage_triples(way_in, open_port, seam_port, opposite_seam_port)
            way_out = self._term(_NO_STEM, f"{seam.name}_out_{number}")
            yield from _passage_triples(way_out, seam_port, open_port, far_port)

    def _term(self, stem: str, name: str) -> str:
        """Return the term that a name of the source `stem` has in the merged graph.

        A name with a colon is one of three things: `stem:name` from an earlier merge, a blank
        node, or a whole IRI such as a UUID.
        """
        prefix, colon, local_name = name.partition(":")
        if colon and any(prefix in source.stems for source in self._sources):
            return f"<{self._base_of(prefix)}{local_name}>"
        if prefix == "_":
            source_number = [source.stem for source in self._sources].index(stem)
            return _blank_node(source_number, local_name)
        if colon and name[:UUID_SIZE] not in self._local_uuids:
            return f"<{name}>"
        return f"<{self._base_of(stem)}{name.replace('#', '_')}>"


def _graph_text(base: str, body: Iterable[str], named: bool) -> Iterator[str]:
    """Yield the text of one graph, in braces if it is `named`. In it, `:` stands for its base."""
    prefix_line = f"\n@prefix : <{base}> .\n\n"
    if named:
        yield f"{prefix_line}{document_term(base)} {{\n"
        yield from body
        yield "}\n"
    else:
        yield prefix_line
        yield from body


def _passage_triples(navigability: str, leave: str, enter: str, next_leave: str) -> list[str]:
    """Return the triples that let a train leave one element, enter the next, and run through it."""
    return [
        f"{leave} topo:connectedWith {enter}",
        f"{leave} topo:navigableTo {next_leave}",
        f"{navigability} a topo:Navigability",
        f"{navigability} topo:fromPort {leave}",
        f"{navigability} topo:toPort {next_leave}",
    ]


def _blank_node(source_number: int, label: str) -> str:
    """Return a blank node with its source's number in the label, so that sources share none."""
    return f"_:s{source_number}{label}"
