"""Holds the triples that some queries need in pyoxigraph, and tells whether it can answer them.

The store keeps numbers and dates by their value, so `1.50` comes back as `1.5`. Its answer is the
graph's if no two literals have become one in this way, and the query matches no literal as a term.
"""

from collections.abc import Iterable, Iterator

from railml2srsm.srsm.oxigraph import ox
from railml2srsm.srsm.read.triples import TripleIndex
from railml2srsm.validation.graph_gaps import literals_as_stored
from railml2srsm.validation.queries import Query, all_of

QUERY_ERRORS = (SyntaxError, RuntimeError, OSError)
"""What pyoxigraph raises for a query that it cannot run."""
_LIST_GRAPH = "<urn:railml2srsm:lists>"
"""Lists of nodes are kept in a graph of this name, which no query of a user's sees."""


class QueryStore:
    """Some triples of a graph."""

    def __init__(self, graph: TripleIndex, needs: Iterable[set[str] | None]) -> None:
        """`needs` has the properties that matter to each query, or None if any triple may."""
        predicates = all_of(needs)
        triples = list(graph if predicates is None else graph.with_predicates(predicates))
        self._store = ox.Store()
        self._lists = 0
        self._add(f"{subject} {predicate} {value}" for subject, predicate, value in triples)

        as_stored = literals_as_stored({value for _, _, value in triples if '"^^<' in value})
        self._as_stated = {stored: stated for stated, stored in as_stored.items()}
        self._merges_literals = len(self._as_stated) < len(as_stored)
        self._respelled_predicates = {
            predicate for _, predicate, value in triples if as_stored.get(value, value) != value
        }

    def _add(self, statements: Iterable[str]) -> None:
        """Unlike the store's `load`, this keeps the labels of blank nodes."""
        text = "".join(f"{statement} .\n" for statement in statements)
        self._store.extend(ox.parse(text, ox.RdfFormat.N_QUADS, lenient=True))

    def pattern_for(self, nodes: list[str]) -> str:
        """Return a pattern that binds `?this` to each of some nodes, which may be blank."""
        self._lists += 1
        start = f"<urn:railml2srsm:list:{self._lists}> <urn:railml2srsm:member>"
        self._add(f"{start} {node} {_LIST_GRAPH}" for node in nodes)
        return f"GRAPH {_LIST_GRAPH} {{ {start} ?this }}"

    def answers_exactly(self, query: Query, predicates: set[str] | None) -> bool:
        """Return whether a query cannot tell the literals of the store from those of the graph."""
        respelled = self._respelled_predicates
        if not (respelled if predicates is None else respelled & predicates):
            return True
        return not (self._merges_literals or query.matches_terms)

    def solutions(self, select: str) -> Iterator[dict[str, str]]:
        """Yield the terms of each solution by their variables, with literals as they are stated."""
        answer = self._store.query(select)
        assert isinstance(answer, ox.QuerySolutions)
        names = [variable.value for variable in answer.variables]
        for row in answer:
            yield {
                name: self._as_stated.get(str(value), str(value))
                for name, value in zip(names, row, strict=True)
                if value is not None
            }
