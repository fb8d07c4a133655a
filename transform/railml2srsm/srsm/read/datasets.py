"""Keeps the named graphs of a dataset apart, while its triples are worked on as one graph."""

from collections.abc import Iterable, Iterator, Mapping

from railml2srsm.srsm.formats import syntax_of
from railml2srsm.srsm.oxigraph import ox
from railml2srsm.srsm.read.stored_graph import StoredGraph
from railml2srsm.srsm.read.triples import TYPE, TripleIndex

Triple = tuple[str, str, str]
Quad = tuple[str, str, str, str]
"""The last term names the graph, and is empty for the default graph."""


class NamedGraphs:
    """Remembers in which graph each triple of a source stands.

    Nearly all subjects are described in one graph. Only for the others is each triple noted.
    """

    def __init__(self, source: StoredGraph) -> None:
        self._of_subject: dict[str, str] = {}
        self._of_triple: dict[Triple, list[str]] = {}
        spread = set()
        for subject, _, _, graph in _quads(source):
            if self._of_subject.setdefault(subject, graph) != graph:
                spread.add(subject)
        for subject, predicate, value, graph in _quads(source) if spread else ():
            if subject in spread:
                self._of_triple.setdefault((subject, predicate, value), []).append(graph)
        for (subject, _, _), graphs in sorted(self._of_triple.items(), key=_types_last):
            self._of_subject[subject] = min(graphs)

    def rename(self, renamed: Mapping[str, str]) -> None:
        """Follow resources that get another term."""
        self._of_subject = {renamed.get(s, s): graph for s, graph in self._of_subject.items()}
        self._of_triple = {
            (renamed.get(subject, subject), predicate, renamed.get(value, value)): graphs
            for (subject, predicate, value), graphs in self._of_triple.items()
        }

    def put_beside(self, subject: str, other: str) -> None:
        """Give a new subject the graph of another."""
        self._of_subject.setdefault(subject, self._of_subject.get(other, ""))

    def quads(self, graph: TripleIndex) -> Iterator[Quad]:
        """Yield each triple in its graphs.

        A new triple is in the graph of its subject, and a new subject in that of the first triple
        that refers to it, or that uses it as a property.
        """
        for triple in graph:
            subject, predicate, value = triple
            names = self._of_triple.get(triple) or [self._of_subject.get(subject, "")]
            if value in graph.facts:
                self._of_subject.setdefault(value, names[0])
            self._of_subject.setdefault(predicate, names[0])
            for name in names:
                yield *triple, name


def _types_last(entry: tuple[Triple, list[str]]) -> tuple[bool, Triple]:
    """A subject that is spread over several graphs belongs to the one that gives its class."""
    triple = entry[0]
    return triple[1] == TYPE, triple


def _quads(source: StoredGraph) -> Iterator[Quad]:
    """Yield the quads of a source, or nothing if it cannot have named graphs."""
    is_turtle = source.format == "trig" and b"{" not in source.data
    if is_turtle or not syntax_of(source.format).supports_datasets:
        return
    for quad in source.quads():
        is_default = isinstance(quad.graph_name, ox.DefaultGraph)
        name = "" if is_default else str(quad.graph_name)
        yield str(quad.subject), str(quad.predicate), str(quad.object), name


def as_stored(quads: Iterable[Quad], source: StoredGraph, base: str) -> StoredGraph:
    """Return quads as text, each once, with language tags in the letter case of their source."""
    spelling = source.parsed()[1]

    def line(quad: Quad) -> str:
        subject, predicate, value, graph = quad
        text, _, tag = value.rpartition('"@')
        if text and tag in spelling:
            value = f'{text}"@{spelling[tag]}'
        return f"{subject} {predicate} {value} {graph} .\n"

    lines = dict.fromkeys(map(line, quads))
    return StoredGraph(source.label, "".join(lines).encode(), "nquads", base=base)
