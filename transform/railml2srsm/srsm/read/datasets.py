"""Keeps track of the named graphs of a dataset, while its triples are changed as one graph.

A `TripleIndex` has no named graphs. `NamedGraphs` puts its triples back into theirs, and
`stored_graph_from_quads` makes a stored graph of the result.
"""

from collections.abc import Iterable, Iterator, Mapping

from railml2srsm.srsm.formats import syntax_of
from railml2srsm.srsm.oxigraph import ox
from railml2srsm.srsm.read.blank_nodes import BlankNodeLabels
from railml2srsm.srsm.read.stored_graph import StoredGraph
from railml2srsm.srsm.read.triples import TYPE, TripleIndex

Triple = tuple[str, str, str]
"""The terms of a subject, a predicate and an object."""
Quad = tuple[str, str, str, str]
"""A triple and the term of its graph."""
_DEFAULT_GRAPH = ""


class NamedGraphs:
    """Remembers in which graph each triple of a source is.

    Nearly all subjects have all their triples in one graph. To save memory, single triples are
    only noted for the subjects that are spread over several.
    """

    def __init__(self, source: StoredGraph) -> None:
        self._graph_of_subject: dict[str, str] = {}
        self._graphs_of_triple: dict[Triple, list[str]] = {}
        spread_subjects = set()
        for subject, _, _, graph in _dataset_quads(source):
            first_graph = self._graph_of_subject.setdefault(subject, graph)
            if graph != first_graph:
                spread_subjects.add(subject)
        if spread_subjects:
            self._note_triples_of(spread_subjects, source)

    def _note_triples_of(self, subjects: set[str], source: StoredGraph) -> None:
        """Note the graphs of each triple. Each subject then belongs to the graph of its class."""
        for subject, predicate, value, graph in _dataset_quads(source):
            if subject in subjects:
                self._graphs_of_triple.setdefault((subject, predicate, value), []).append(graph)
        for triple in sorted(self._graphs_of_triple, key=_classes_last):
            self._graph_of_subject[triple[0]] = min(self._graphs_of_triple[triple])

    def rename(self, new_terms: Mapping[str, str]) -> None:
        """Follow the resources that get a new term."""
        self._graph_of_subject = {
            new_terms.get(subject, subject): graph
            for subject, graph in self._graph_of_subject.items()
        }
        self._graphs_of_triple = {
            (new_terms.get(subject, subject), predicate, new_terms.get(value, value)): graphs
            for (subject, predicate, value), graphs in self._graphs_of_triple.items()
        }

    def put_beside(self, new_subject: str, existing_subject: str) -> None:
        """Put a new subject into the graph of an existing one."""
        graph = self._graph_of_subject.get(existing_subject, _DEFAULT_GRAPH)
        self._graph_of_subject.setdefault(new_subject, graph)

    def quads(self, index: TripleIndex) -> Iterator[Quad]:
        """Yield each triple once for each graph that it is in.

        A new triple goes into the graph of its subject. A new subject goes into the graph of the
        first triple that has it as its object or its property.
        """
        for triple in index:
            subject, predicate, value = triple
            graphs = self._graphs_of_triple.get(triple)
            if not graphs:
                graphs = [self._graph_of_subject.get(subject, _DEFAULT_GRAPH)]
            if value in index.rows:
                self._graph_of_subject.setdefault(value, graphs[0])
            self._graph_of_subject.setdefault(predicate, graphs[0])
            for graph in graphs:
                yield *triple, graph


def _classes_last(triple: Triple) -> tuple[bool, Triple]:
    _, predicate, _ = triple
    return predicate == TYPE, triple


def _dataset_quads(source: StoredGraph) -> Iterator[Quad]:
    """Yield the quads of a source, or nothing if it cannot have named graphs."""
    if source.is_plain_turtle() or not syntax_of(source.format).supports_datasets:
        return
    index_terms = _index_terms(source)
    for quad in source.quads():
        is_default = isinstance(quad.graph_name, ox.DefaultGraph)
        graph = _DEFAULT_GRAPH if is_default else str(quad.graph_name)
        subject, predicate, value = str(quad.triple).split(" ", 2)
        if index_terms:
            subject, value, graph = (
                index_terms.get(node, node) for node in (subject, value, graph)
            )
        yield subject, predicate, value, graph


def _index_terms(source: StoredGraph) -> dict[str, str]:
    """Return the terms of the blank nodes that a `TripleIndex` labels otherwise than `quads`."""
    if source.format != "jsonld" and b"_:" not in source.data:
        return {}
    labels = BlankNodeLabels()
    for _ in labels.relabelled(source.raw_quads()):
        pass
    return labels.terms_in_index()


def stored_graph_from_quads(quads: Iterable[Quad], source: StoredGraph, base: str) -> StoredGraph:
    """Return quads as N-Quads, each once, with language tags in the letter case of their source."""
    _, tag_spellings = source.parsed()

    def as_line(quad: Quad) -> str:
        subject, predicate, value, graph = quad
        text, _, tag = value.rpartition('"@')
        if text and tag in tag_spellings:
            value = f'{text}"@{tag_spellings[tag]}'
        return f"{subject} {predicate} {value} {graph} .\n"

    lines = dict.fromkeys(map(as_line, quads))
    return StoredGraph(
        source.label, "".join(lines).encode(), "nquads", base=base, labels_are_names=True
    )
