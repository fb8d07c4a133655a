"""Maps the terms of a graph to the short names that the model uses, and back.

The *base* is the IRI that a network's resources start with. With `https://example.org/a#`:

    <https://example.org/a#ne_1>        ne_1
    <https://example.org/east#ne_1>     east:ne_1, if `east` is a source of a merged network
    <urn:x:other>                       urn:x:other
    _:b1                                _:b1

So a graph that was converted from railML has the names that the railML file had. `ids.py`
says which IRIs count as being under the base.
"""

from collections import Counter
from collections.abc import Iterable
from functools import partial

from railml2srsm.model.names import is_named_after
from railml2srsm.options import DEFAULT_BASE
from railml2srsm.srsm.ids import IdSpace, base_of_source
from railml2srsm.srsm.namespaces import PREFIXES
from railml2srsm.srsm.read.triples import TripleIndex, is_iri, is_literal, text_of

_NETWORK_CLASSES = tuple(f"<{PREFIXES[prefix]}" for prefix in ("topo", "netw", "railml"))


class TermNames(dict[str, str]):
    """The name of each term. A name is made, and stored, when its term is first looked up."""

    def __init__(self, graph: TripleIndex, documents: list[str], elements: list[str]) -> None:
        """`documents` are the resources of the class `netw:TopologyGraph`."""
        self._rows = graph.rows
        self._terms_of_qualified_names: dict[str, str] = {}
        self.ids_with_a_colon: set[str] = set()
        """Those among the names so far. Any other name with a colon is an IRI, or has a stem."""
        documents = [document for document in documents if is_iri(document)]
        self.sources = sources_among(graph, documents)
        """In a merged network: for the base of each source, the stem that its names start with."""
        self._source_bases = {stem: base for base, stem in self.sources.items()}
        sign_of_ours = "rx:mergedFrom" if self.sources else "rx:converterVersion"
        ours = [document for document in documents if graph.one(document, sign_of_ours)]
        self.document = ours[0] if len(ours) == 1 else None
        """The resource that describes the whole graph, if we wrote it."""
        if self.document:
            self.base = _base_of_document(graph, self.document)
        else:
            self.base = _commonest_namespace(elements)
        self._ids = id_space(graph, self.base, self.sources)

    def __missing__(self, term: str) -> str:
        name = self._name_of_iri(term[1:-1]) if is_iri(term) else term
        self[term] = name
        if ":" in name:
            self._terms_of_qualified_names[name] = term
        return name

    def _name_of_iri(self, iri: str) -> str:
        base_and_id = self._ids.split(iri)
        if base_and_id is None:
            return iri
        base, own_id = base_and_id
        if base in self.sources:
            return f"{self.sources[base]}:{own_id}"
        if ":" in own_id:
            prefix = own_id.partition(":")[0]
            if prefix == "_" or prefix in self._source_bases or f"<{own_id}>" in self._rows:
                return iri  # The id alone would be taken for the name of something else.
            self.ids_with_a_colon.add(own_id)
        return own_id

    def term(self, name: str) -> str:
        """Return the term for a name, which need not be in the graph yet."""
        stem, colon, local_name = name.partition(":")
        if name in self._terms_of_qualified_names:
            return self._terms_of_qualified_names[name]
        if not colon or is_named_after(name, self.ids_with_a_colon):
            return f"<{self.base}{name}>"
        if stem == "_":
            return name
        if stem in self._source_bases:
            return f"<{self._source_bases[stem]}{local_name}>"
        return f"<{name}>"


def sources_among(graph: TripleIndex, documents: Iterable[str]) -> dict[str, str]:
    """Return the stem of each source of a merged graph, by the source's base."""
    sources = {}
    for document in documents:
        stem = graph.one(document, "rx:sourceName")
        if stem and is_literal(stem) and is_iri(document):
            sources[base_of_source(document[1:-1])] = text_of(stem)
    return sources


def id_space(graph: TripleIndex, base: str, source_bases: Iterable[str]) -> IdSpace:
    """Return the ids that a graph has under a base."""
    return IdSpace(base, source_bases, partial(_is_element, graph))


def _is_element(graph: TripleIndex, iri: str) -> bool:
    predicates = (predicate for predicate, _ in graph.pairs(f"<{iri}>"))
    return any(predicate.startswith(PREFIXES["topo"], 1) for predicate in predicates)


def _base_of_document(graph: TripleIndex, document: str) -> str:
    """Return the base of a document's resources. The document is the base without its `#`."""
    iri = document[1:-1]
    if iri[-1].isalnum() and "#" not in iri:
        return iri + "#"
    start = f"<{iri}#"
    for subject in graph.rows:
        if subject.startswith(start):
            classes = graph.objects(subject, "rdf:type")
            if any(class_term.startswith(_NETWORK_CLASSES) for class_term in classes):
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
