"""Moves the ids of a stored graph to another base IRI.

1. An id moves; `ids.py` says what one is. So does the document, and in a merged graph each source.
2. The graph's properties, classes and datatypes stay, even where they look like ids.
3. An id moves wherever it stands, also in a triple term, or as the tag of a WKT literal.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache, partial
from urllib.parse import unquote

from railml2srsm.errors import UsageError
from railml2srsm.options import base_for
from railml2srsm.srsm.ids import document_of
from railml2srsm.srsm.property_kinds import PROPERTY_KINDS
from railml2srsm.srsm.read.datasets import Quad
from railml2srsm.srsm.read.names import id_space, sources_among
from railml2srsm.srsm.read.triples import TYPE, TripleIndex, is_literal, renamed_inside, term

_VOCABULARY_CLASSES = {
    *map(term, ("rdf:Property", "rdfs:Class", "rdfs:Datatype", "owl:Class")),
    *map(term, PROPERTY_KINDS),
}
_BETWEEN_VOCABULARY = {
    *map(term, ("rdfs:subClassOf", "rdfs:subPropertyOf", "rdfs:domain", "rdfs:range")),
    *map(term, ("owl:equivalentClass", "owl:equivalentProperty", "owl:inverseOf")),
}
"""The subject and the object of each of these is a property, a class or a datatype."""

_WKT_DATATYPE = "^^" + term("geo:wktLiteral")
_WKT_TAG = re.compile(r'^("(?:\s|\\[ntr])*<)([^<>\s]*)(?=>)')
_PREDICATE_IN_TRIPLE_TERM = re.compile(r"<<\( \S+ (\S+)")


class BaseChange:
    """Gives the IRIs of one graph under a new base."""

    def __init__(self, graph: TripleIndex, old_base: str, new_base: str) -> None:
        self._label = graph.label
        self._new_base = new_base
        named = graph.by_property(["rx:sourceName"])["rx:sourceName"]
        sources = sources_among(graph, (document for document, _ in named))
        self._ids = id_space(graph, old_base, sources)
        self._new_bases = {old: base_for(unquote(stem), new_base) for old, stem in sources.items()}
        self._new_bases[old_base] = new_base
        self._new_documents = {
            document_of(old): document_of(new) for old, new in self._new_bases.items()
        }
        self._vocabulary = _vocabulary_of(graph)

    def new_iri(self, iri: str) -> str:
        """Return an IRI after the change. It is the same, unless it is an id or a document."""
        if iri in self._vocabulary:
            return iri
        if iri in self._new_documents:
            return self._new_documents[iri]
        base_and_id = self._ids.split(iri)
        if base_and_id is None:
            return iri
        old_base, own_id = base_and_id
        return self._new_bases[old_base] + own_id

    def moved(self, quads: Iterable[Quad]) -> Iterator[Quad]:
        """Yield the quads under the new base, and refuse to make one resource of two."""
        old_of_new: dict[str, str] = {}

        def unique_new_iri(old: str) -> str:
            new = self.new_iri(old)
            if old_of_new.setdefault(new, old) != old:
                moving = old_of_new[new] if old == new else old
                cause = f"<{moving}> would become <{new}>, which the graph has already"
                raise UsageError(f"{self._label}: cannot get the base {self._new_base}: {cause}")
            return new

        move = lru_cache(maxsize=4096)(partial(with_new_iris, unique_new_iri))
        for subject, predicate, value, graph_name in quads:
            yield move(subject), move(predicate), move(value), move(graph_name)


def with_new_iris(new_iri: Callable[[str], str], old_term: str) -> str:
    """Return a term in which each IRI has been passed through a function, but for datatypes."""
    if old_term.startswith("<<"):
        return renamed_inside(old_term, partial(with_new_iris, new_iri))
    if old_term.startswith("<"):
        return f"<{new_iri(old_term[1:-1])}>"
    if old_term.endswith(_WKT_DATATYPE):
        return _WKT_TAG.sub(lambda tag: tag[1] + new_iri(tag[2]), old_term)
    return old_term


def _vocabulary_of(graph: TripleIndex) -> set[str]:
    """Return the IRIs that a graph uses or defines as properties, classes or datatypes."""
    terms = set()
    for subject, predicate, value in graph:
        terms.add(predicate)
        if predicate == TYPE:
            terms.add(value)
            if value in _VOCABULARY_CLASSES:
                terms.add(subject)
        elif predicate in _BETWEEN_VOCABULARY:
            terms.update((subject, value))
        elif is_literal(value) and value.endswith(">"):
            terms.add(value.rpartition("^^")[2])
        elif value.startswith("<<"):
            terms.update(_PREDICATE_IN_TRIPLE_TERM.findall(value))
    return {iri_term[1:-1] for iri_term in terms}
