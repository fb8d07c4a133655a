"""Refuses JSON-LD with an ill-formed IRI or language tag, as all other formats are refused.

A JSON-LD parser leaves such a triple out without a word, so a signal whose id has a space would
just be missing. When it is told to be lenient it keeps the triple, and we can look at the terms.
"""

from typing import Any

from railml2srsm.errors import unreadable
from railml2srsm.srsm.oxigraph import ox
from railml2srsm.srsm.read.stored_graph import StoredGraph

_SHOWN_CHARACTERS = 200


def require_valid_terms(graph: StoredGraph) -> None:
    """Raise the error for the first ill-formed term of a graph that has been parsed before."""
    seen: set[Any] = set()
    quads = ox.parse(graph.data, ox.RdfFormat.JSON_LD, base_iri=graph.source_iri, lenient=True)
    for quad in quads:
        if ":" not in quad.predicate.value:
            continue  # A key that the context does not define is meant to be passed over.
        for term in (quad.subject, quad.predicate, quad.object, quad.graph_name):
            if isinstance(term, ox.Literal):
                term = term.language or term.datatype
            if term not in seen:
                seen.add(term)
                _require_valid(term, graph.label)


def _require_valid(term: Any, label: str) -> None:
    """A text stands for a language tag."""
    try:
        if isinstance(term, str):
            ox.Literal("", language=term)
        elif isinstance(term, ox.NamedNode | ox.BlankNode):
            type(term)(term.value)
    except ValueError as error:
        what = f"the language tag {term!r}" if isinstance(term, str) else str(term)
        cause = f"cannot be read as RDF: {what[:_SHOWN_CHARACTERS]} is ill-formed: {error}"
        raise unreadable(label, cause) from error
