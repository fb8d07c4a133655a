"""SPARQL over a graph, with answers as plain Python values."""

from __future__ import annotations

import re
from contextlib import suppress
from typing import Any

from railml2srsm.errors import UsageError
from railml2srsm.srsm.formats import RdfContent
from railml2srsm.srsm.namespaces import PREFIXES, shorten
from railml2srsm.srsm.oxigraph import ox

_NOT_CODE = re.compile(
    r'''"""(?:\\.|[^\\])*?"""|\'\'\'(?:\\.|[^\\])*?\'\'\'|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'
      | <[^<>"{}|^`\\\s]*> | \#[^\n\r]* | [?$]\w+ | :(?:[\w-]|\\.)+''',
    re.VERBOSE | re.DOTALL,
)
_INTEGERS = ("integer", "int", "long", "nonNegativeInteger")


def calls_service(sparql: str) -> bool:
    """Return whether a query would ask another machine."""
    code = _NOT_CODE.sub(" ", sparql)
    return bool(re.search(r"SERVICE(?!\w*:)|SERVICE\s*:", code, re.IGNORECASE))


class SparqlStore:
    """A graph, indexed for queries."""

    def __init__(self, rdf: RdfContent) -> None:
        self._base, self._store = rdf.base, ox.Store()
        rdf.load_into(self._store)
        self._is_dataset = any(self._store.named_graphs())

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
            columns = ["subject", "predicate", "object"]
            if isinstance(answer, ox.QuerySolutions):
                columns = [variable.value for variable in answer.variables]
            return columns, [[self._plain(term) for term in row] for row in answer]
        except (SyntaxError, OSError, RuntimeError) as error:
            raise UsageError(f"the query cannot be run: {error}") from error

    def _plain(self, term: Any) -> Any:
        if isinstance(term, ox.NamedNode):
            return shorten(term.value, self._base)
        if not isinstance(term, ox.Literal):
            return None if term is None else str(term)
        datatype = term.datatype.value.removeprefix(PREFIXES["xsd"])
        with suppress(ValueError):  # A stored graph may hold a number that is none.
            if datatype in ("decimal", "double", "float"):
                return float(term.value)
            if datatype in _INTEGERS:
                return int(term.value)
        return term.value == "true" if datatype == "boolean" else term.value
