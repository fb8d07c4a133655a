"""Maps the terms of a graph to the short names that the model uses, and back.

The *base* is the IRI that a network's resources start with. With `https://example.org/a#`:

    <https://example.org/a#ne_1>        ne_1
    <https://example.org/east#ne_1>     east:ne_1, if `east` is a source of a merged network
    <urn:x:other>                       urn:x:other
    _:b1                                _:b1

So a graph that was converted from railML has the names that the railML file had.
"""

from collections import Counter

from railml2srsm.options import DEFAULT_BASE
from railml2srsm.srsm.read.triples import TripleIndex, is_iri, is_literal, text_of


class TermNames(dict[str, str]):
    """The name of each term. A name is made, and stored, when its term is first looked up."""

    def __init__(self, graph: TripleIndex, documents: list[str], elements: list[str]) -> None:
        """`documents` are the resources of the class `netw:TopologyGraph`."""
        self._terms_of_qualified_names: dict[str, str] = {}
        documents = [document for document in documents if is_iri(document)]
        self.sources: dict[str, str] = {}
        """In a merged network: for the base of each source, the stem that its names start with."""
        for document in documents:
            stem = graph.one(document, "rx:sourceName")
            if stem and is_literal(stem):
                self.sources[_base_of_document(graph, document)] = text_of(stem)
        sign_of_ours = "rx:mergedFrom" if self.sources else "rx:converterVersion"
        ours = [document for document in documents if graph.one(document, sign_of_ours)]
        self.document = ours[0] if len(ours) == 1 else None
        """The resource that describes the whole graph, if we wrote it."""
        if self.document:
            self.base = _base_of_document(graph, self.document)
        else:
            self.base = _commonest_namespace(elements)

    def __missing__(self, term: str) -> str:
        iri = term[1:-1] if is_iri(term) else term
        namespace = _namespace_of(term) if self.sources else None
        if namespace in self.sources:
            name = f"{self.sources[namespace]}:{iri[len(namespace) :]}"
        elif iri != self.base:
            name = iri.removeprefix(self.base)
        else:
            name = iri
        self[term] = name
        if ":" in name:
            self._terms_of_qualified_names[name] = term
        return name

    def term(self, name: str) -> str:
        """Return the term for a name, which need not be in the graph yet."""
        stem, colon, local_name = name.partition(":")
        if not colon:
            return f"<{self.base}{name}>"
        if name in self._terms_of_qualified_names:
            return self._terms_of_qualified_names[name]
        if stem == "_":
            return name
        for source_base, source_stem in self.sources.items():
            if source_stem == stem:
                return f"<{source_base}{local_name}>"
        return f"<{name}>"


def _base_of_document(graph: TripleIndex, document: str) -> str:
    """Return the base of a document's resources. The document is the base without its `#`."""
    iri = document[1:-1]
    lacks_separator = iri[-1].isalnum() and "#" not in iri
    if lacks_separator or any(subject.startswith(f"<{iri}#") for subject in graph.rows):
        return iri + "#"
    return iri


def _commonest_namespace(elements: list[str]) -> str:
    """Return the namespace that most elements are in. A tie goes to the first in the alphabet."""
    counts = Counter(_namespace_of(element) for element in elements if is_iri(element))
    namespaces = sorted(namespace for namespace in counts if namespace)
    return max(namespaces, key=lambda namespace: counts[namespace], default=DEFAULT_BASE)


def _namespace_of(term: str) -> str:
    """Return an IRI up to its last `#` or `/`, or else its last `:`. A UUID has no namespace."""
    if term.startswith("<urn:uuid:"):
        return ""
    separator = max(term.rfind("#"), term.rfind("/"))
    if separator < 0:
        separator = term.rfind(":")
    return term[1 : separator + 1]
