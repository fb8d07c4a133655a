"""Keeps the ontology header and the declarations of a stored graph in step with its triples.

A *declaration* is a triple that says which kind of OWL property a property is. `property_kinds` has
the rules. We declare no property of a user's vocabulary, since its own ontology may say otherwise.
"""

from collections.abc import Container, Iterable

from railml2srsm.srsm.property_kinds import (
    DATATYPE_PROPERTY,
    DUBLIN_CORE,
    OBJECT_PROPERTY,
    OUR_NAMESPACES,
    PROPERTY_KINDS,
    STANDARD_PROPERTIES,
    PropertyUse,
    kinds_of,
)
from railml2srsm.srsm.read.triples import TYPE, TripleIndex, is_literal, term

ONTOLOGY = term("owl:Ontology")
KIND_TERMS = frozenset(map(term, PROPERTY_KINDS))
STANDARD_KINDS = {term(name): term(kind) for name, kind in STANDARD_PROPERTIES.items()}


def property_uses(pairs: Iterable[tuple[str, str]]) -> set[PropertyUse]:
    """Return how some predicates and objects use our properties and those of Dublin Core."""
    uses = {(predicate, is_literal(value)) for predicate, value in pairs}
    return {
        (predicate[1:-1], DATATYPE_PROPERTY if has_literal else OBJECT_PROPERTY)
        for predicate, has_literal in uses
        if predicate.startswith((*OUR_NAMESPACES, *DUBLIN_CORE), 1)
    }


def declare_anew(graph: TripleIndex, document: str, former_vocabulary: Iterable[str]) -> None:
    """Give a graph that we wrote the header and the declarations that the writer would give it.

    `former_vocabulary` has the properties that the graph used before it was joined.
    """
    kinds = _kinds_in_use(graph)
    graph.add(document, TYPE, ONTOLOGY)
    for subject in _ours_among(former_vocabulary):
        _drop_classes(graph, subject, KIND_TERMS - {kinds.get(subject)})
    _add_missing(graph, STANDARD_KINDS | kinds)


def declare_new_properties(graph: TripleIndex, former_vocabulary: Container[str]) -> None:
    """Declare the properties of ours that joining has brought into another producer's graph."""
    kinds = _kinds_in_use(graph)
    _add_missing(graph, {new: kind for new, kind in kinds.items() if new not in former_vocabulary})


def remove_declarations(graph: TripleIndex) -> None:
    """Remove our header and our declarations from a source of a merge, which has its own."""
    for document, _ in graph.by_property(["rx:converterVersion"])["rx:converterVersion"]:
        _drop_classes(graph, document, {ONTOLOGY})
    for subject in _ours_among({predicate for _, predicate, _ in graph}):
        _drop_classes(graph, subject, KIND_TERMS)
    for subject, kind in STANDARD_KINDS.items():
        _drop_classes(graph, subject, {kind})


def _kinds_in_use(graph: TripleIndex) -> dict[str, str]:
    """Return the term of the kind for the term of each property that is ours to declare."""
    uses = property_uses((predicate, value) for _, predicate, value in graph)
    return {f"<{iri}>": term(kind) for iri, kind in kinds_of(uses).items()}


def _ours_among(terms: Iterable[str]) -> list[str]:
    return [iri_term for iri_term in terms if iri_term.startswith(OUR_NAMESPACES, 1)]


def _drop_classes(graph: TripleIndex, subject: str, classes: Container[str]) -> None:
    graph.retain(subject, lambda predicate, value: predicate != TYPE or value not in classes)


def _add_missing(graph: TripleIndex, kinds: dict[str, str]) -> None:
    for subject, kind in kinds.items():
        if KIND_TERMS.isdisjoint(graph.objects(subject, "rdf:type")):
            graph.add(subject, TYPE, kind)
