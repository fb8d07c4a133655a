"""Numbers the blank nodes of a stored graph, so that it is always written with the same labels."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

from railml2srsm.srsm.oxigraph import ox


class BlankNodeLabels:
    """Gives each blank node of one pass through a graph its label.

    Subjects and objects are numbered in the order of their first use, as `TripleIndex` numbers
    them, also inside a triple term. A node that first comes as the name of a graph is numbered
    apart.
    """

    def __init__(self) -> None:
        self._as_in_index: dict[ox.BlankNode, ox.BlankNode] = {}
        self._numbered_apart: dict[ox.BlankNode, ox.BlankNode] = {}

    def relabelled(self, quads: Iterable[ox.Quad]) -> Iterator[ox.Quad]:
        """Yield the quads with the labels of their blank nodes."""
        blank, triple = ox.BlankNode, ox.Triple
        for quad in quads:
            subject, value, graph = quad.subject, quad.object, quad.graph_name
            if type(subject) is blank or type(graph) is blank or type(value) in (blank, triple):
                self._number(subject)
                self._number(value)
                quad = ox.Quad(
                    self._term(subject), quad.predicate, self._term(value), self._term(graph)
                )
            yield quad

    def _number(self, node: object) -> None:
        if isinstance(node, ox.Triple):
            self._number(node.subject)
            self._number(node.object)
        elif isinstance(node, ox.BlankNode) and node not in self._as_in_index:
            self._as_in_index[node] = ox.BlankNode(f"b{len(self._as_in_index) + 1}")

    def terms_in_index(self) -> dict[str, str]:
        """Map the term of each node that was numbered apart to its term in a `TripleIndex`."""
        return {
            str(label): str(self._as_in_index[node])
            for node, label in self._numbered_apart.items()
            if node in self._as_in_index
        }

    def _term(self, term: Any) -> Any:
        if isinstance(term, ox.Triple):
            return ox.Triple(self._term(term.subject), term.predicate, self._term(term.object))
        if not isinstance(term, ox.BlankNode):
            return term
        if term not in self._numbered_apart and term not in self._as_in_index:
            label = f"bx{len(self._numbered_apart) + 1}"
            self._numbered_apart[term] = ox.BlankNode(label)
        return self._numbered_apart.get(term) or self._as_in_index[term]
