"""Runs SPARQL queries on a graph, and gives the answers as plain Python values."""

from __future__ import annotations

import re
from contextlib import suppress
from typing import Any

from railml2srsm.errors import UsageError
from railml2srsm.srsm.formats import RdfContent
from railml2srsm.srsm.ids import IdSpace, base_of_source
from railml2srsm.srsm.namespaces import PREFIXES, expand, shorten
from railml2srsm.srsm.oxigraph import ox

_NOT_KEYWORDS = re.compile(
    r"""
      \"\"\"(?:\\.|[^\\])*?\"\"\"  |  \'\'\'(?:\\.|[^\\])*?\'\'\'   # A long string.
    | "(?:\\.|[^"\\\n])*"          |  '(?:\\.|[^'\\\n])*'           # A short string.
    | <[^<>"{}|^`\\\s]*>                                            # An IRI.
    | \#[^\n\r]*                                                    # A comment.
    | [?$]\w+                                                       # A variable.
    | :(?:[\w-]|\\.)+                                               # The name after a prefix.
    """,
    re.VERBOSE | re.DOTALL,
)
"""The parts of a query in which the word SERVICE is not the keyword."""
_SERVICE_KEYWORD = re.compile(r"SERVICE(?!\w*:)|SERVICE\s*:", re.IGNORECASE)
"""It does not match the start of a longer prefix, such as `services:`."""
_FLOAT_TYPES = ("decimal", "double", "float")
_INTEGER_TYPES = ("integer", "int", "long", "nonNegativeInteger")


def calls_service(sparql: str) -> bool:
    """Return whether a query has a SERVICE clause, with which it would ask another machine."""
    return _SERVICE_KEYWORD.search(keywords_alone(sparql)) is not None


def keywords_alone(sparql: str) -> str:
    """Return a query with spaces in place of all but its keywords and its punctuation."""
    return _NOT_KEYWORDS.sub(lambda match: " " * len(match[0]), sparql)


class SparqlStore:
    """A graph, indexed for queries. A query sees the triples of all its named graphs."""

    def __init__(self, rdf: RdfContent) -> None:
        self._base = rdf.base
        self._store = ox.Store()
        rdf.load_into(self._store)
        self._is_dataset = any(self._store.named_graphs())
        sources = self._store.quads_for_pattern(None, ox.NamedNode(expand("rx:sourceName")), None)
        documents = (quad.subject for quad in sources)
        source_bases = (
            base_of_source(iri.value) for iri in documents if isinstance(iri, ox.NamedNode)
        )
        self._ids = IdSpace(rdf.base, source_bases, self._is_element)

    def _is_element(self, iri: str) -> bool:
        quads = self._store.quads_for_pattern(ox.NamedNode(iri), None, None)
        return any(quad.predicate.value.startswith(PREFIXES["topo"]) for quad in quads)

    def query(self, sparql: str) -> tuple[list[str], list[list[Any]]]:
        """Return the column names and rows of an answer."""
        if calls_service(sparql):
            raise UsageError("SERVICE is not supported: railml2srsm never uses the network")
        try:
            answer = self._store.query(
                sparql,
                prefixes={"": self._base} | PREFIXES,
                use_default_graph_as_union=self._is_dataset,
            )
            if isinstance(answer, ox.QueryBoolean):
                return ["answer"], [[bool(answer)]]
            if isinstance(answer, ox.QuerySolutions):
                columns = [variable.value for variable in answer.variables]
            else:
                columns = ["subject", "predicate", "object"]
            return columns, [[self._python_value(term) for term in row] for row in answer]
        except (SyntaxError, OSError, RuntimeError) as error:
            raise UsageError(f"the query cannot be run: {error}") from error

    def _python_value(self, term: Any) -> Any:
        """Return a term as a short name, number, truth value or text. An unbound one is None."""
        if term is None:
            return None
        if isinstance(term, ox.NamedNode):
            iri = term.value
            return iri.removeprefix(self._base) if self._ids.split(iri) else shorten(iri)
        if not isinstance(term, ox.Literal):
            return str(term)
        datatype = term.datatype.value.removeprefix(PREFIXES["xsd"])
        with suppress(ValueError):  # A malformed number is returned as its text.
            if datatype in _FLOAT_TYPES:
                return float(term.value)
            if datatype in _INTEGER_TYPES:
                return int(term.value)
        if datatype == "boolean":
            return term.value == "true"
        return term.value
