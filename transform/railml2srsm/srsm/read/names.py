"""Gives the resources of a stored graph the short names that a conversion has."""

from collections import Counter

from railml2srsm.options import DEFAULT_BASE
from railml2srsm.srsm.read.triples import TripleIndex, literal_of


class TermNames(dict[str, str]):
    """From terms to names. What is not below a base is named by its IRI."""

    def __init__(self, graph: TripleIndex, documents: list[str], elements: list[str]) -> None:
        self._terms: dict[str, str] = {}
        documents = [document for document in documents if document[0] == "<"]
        self.sources = {
            self._base_of(graph, document): literal_of(stem)[0]
            for document in documents
            if (stem := graph.one(document, "rx:sourceName")) and stem[0] == '"'
        }
        """In a merged network: the base of each source, and its stem."""
        own = [
            d
            for d in documents
            if graph.one(d, "rx:converterVersion" if not self.sources else "rx:mergedFrom")
        ]
        spaces = Counter(_namespace(element) for element in elements if element[0] == "<")
        usual = max(sorted(filter(None, spaces)), key=spaces.__getitem__, default=DEFAULT_BASE)
        self.document = own[0] if len(own) == 1 else None
        self.base = self._base_of(graph, self.document) if self.document else usual

    @staticmethod
    def _base_of(graph: TripleIndex, document: str) -> str:
        iri = document[1:-1]
        ends_in_word = iri[-1].isalnum() and "#" not in iri
        if ends_in_word or any(subject.startswith(f"<{iri}#") for subject in graph.facts):
            return iri + "#"
        return iri

    def __missing__(self, term: str) -> str:
        name = iri = term[1:-1] if term[0] == "<" else term
        if self.sources and (space := _namespace(term)) in self.sources:
            name = f"{self.sources[space]}:{iri[len(space) :]}"
        elif iri.startswith(self.base) and iri != self.base:
            name = iri[len(self.base) :]
        self[term] = name
        if ":" in name:
            self._terms[name] = term
        return name

    def term(self, name: str) -> str:
        """Return the term for a name."""
        stem, colon, rest = name.partition(":")
        if not colon:
            return f"<{self.base}{name}>"
        if name in self._terms:
            return self._terms[name]
        base = next((base for base, own in self.sources.items() if own == stem), None)
        return name if stem == "_" else f"<{base}{rest}>" if base else f"<{name}>"


def _namespace(term: str) -> str:
    if term.startswith("<urn:uuid:"):
        return ""
    return term[1 : max(term.rfind("#"), term.rfind("/")) + 1 or term.rfind(":") + 1]
