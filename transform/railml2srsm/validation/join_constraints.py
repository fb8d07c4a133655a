"""Runs the SPARQL constraints that have joins, for which the fast engine takes quadratic time.

That engine runs a query once for each focus node, and scans the whole graph for each triple pattern
that does not have `$this`. Its SPARQL is Oxigraph's. pyoxigraph has the same with indexes for
joins, and it can run a query for all focus nodes at once (`lateral_queries.py`).

A constraint is taken over only if the answer is sure to be the same:

1. Its results go straight into the report, and its focus nodes are known beforehand.
2. The store keeps numbers and dates by their value, so `1.50` comes back as `1.5`. No two literals
   may become one in this way, and the query must not name a literal in a pattern.

Any other constraint stays with the engine. One that compares dates is taken over too, with joins or
without, since the engine cannot do that.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from railml2srsm.srsm.oxigraph import ox
from railml2srsm.srsm.read.datasets import Triple
from railml2srsm.srsm.read.triples import TripleIndex, is_iri, is_literal, text_of
from railml2srsm.validation.graph_gaps import literals_as_stored
from railml2srsm.validation.lateral_queries import for_each_focus_node
from railml2srsm.validation.queries import PATH, Query, predicates_of
from railml2srsm.validation.results import ValidationResult
from railml2srsm.validation.shape_targets import focus_nodes, referrers_of, targets_of
from railml2srsm.validation.shapes import Shapes, sh
from railml2srsm.validation.user_shapes import UserShapes

_FOCUS_GRAPH = "<urn:railml2srsm:focus>"
"""The store has the focus nodes of each root in a graph of this name, which no query sees."""
_COMPONENT = sh("SPARQLConstraintComponent")
_PLACEHOLDER = re.compile(r"\{[?$](\w+)\}")


class _Constraint(NamedTuple):
    """One query at one shape."""

    shape: str
    node: str
    query: Query
    roots: list[str]
    """Those whose focus nodes it checks: the shape itself, or those that it is a property of."""
    path: str | None
    """The shape's path, which is one IRI."""

    def predicates(self) -> set[str] | None:
        """Return the terms of the only properties that matter, or None if any triple may."""
        predicates = None if self.query.has_optional_steps else predicates_of(self.query.steps)
        return predicates | {self.path} if predicates and self.path else predicates


def run_join_constraints(
    user: UserShapes, roots: set[str], graph: TripleIndex, also: set[str]
) -> dict[Triple, list[ValidationResult]]:
    """Return the results of the constraints that were taken over, by their `sh:sparql` triple.

    Only constraints of the given roots are looked at. Those of `also` need have no joins.
    """
    constraints = list(_constraints_with_joins(user, roots, also))
    if not constraints:
        return {}
    used_roots = sorted({root for constraint in constraints for root in constraint.roots})
    nodes = {root: focus_nodes(targets_of(user.shapes, root), graph) for root in used_roots}
    results: dict[Triple, list[ValidationResult]] = {}
    constraints = [
        constraint
        for constraint in constraints
        if not any(is_literal(node) for root in constraint.roots for node in nodes[root])
    ]
    store = _Store(_triples_that_matter(constraints, graph), nodes)
    for constraint in filter(store.answers_exactly, constraints):
        with suppress(
            SyntaxError, RuntimeError, OSError
        ):  # The engine will run it, or say why not.
            results[constraint.shape, sh("sparql"), constraint.node] = [
                _result_of(user.shapes, constraint, solution)
                for root in constraint.roots
                for solution in store.solutions(constraint, root)
            ]
    return results


def _constraints_with_joins(
    user: UserShapes, roots: set[str], also: set[str]
) -> Iterator[_Constraint]:
    shapes = user.shapes
    for shape, _, node in shapes.with_predicate(sh("sparql")):
        query = user.queries.get(node)
        if not query or not (query.has_joins or node in also) or "this" not in query.results:
            continue
        if query.keywords or query.variables & {"shapesGraph", "currentShape"}:
            continue
        path = next(iter(shapes.objects(shape, sh("path"))), None)
        if shapes.is_set(shape, "deactivated") or (path and not is_iri(path)):
            continue
        parents = shapes.subjects(sh("property"), shape)
        holders = parents if parents and not any(targets_of(shapes, shape)) else [shape]
        is_plain = holders == [shape] or set(referrers_of(shapes, shape)) == set(parents)
        if is_plain and all(_is_plain_root(shapes, holder, roots, shape) for holder in holders):
            yield _Constraint(shape, node, query, holders, path)


def _is_plain_root(shapes: Shapes, root: str, roots: set[str], shape: str) -> bool:
    """Return whether a root runs a shape on just its own focus nodes, and those can be listed."""
    passes_on_values = root != shape and shapes.objects(root, sh("path"))
    is_needed_elsewhere = referrers_of(shapes, root)
    is_computed = targets_of(shapes, root).computed
    return root in roots and not (passes_on_values or is_needed_elsewhere or is_computed)


def _triples_that_matter(constraints: list[_Constraint], graph: TripleIndex) -> list[Triple]:
    predicates: set[str] = set()
    for constraint in constraints:
        wanted = constraint.predicates()
        if wanted is None:
            return list(graph)
        predicates |= wanted
    return list(graph.with_predicates(predicates))


class _Store:
    """Some triples in pyoxigraph, and what it has made of their literals."""

    def __init__(self, triples: list[Triple], focus_nodes_by_root: dict[str, list[str]]) -> None:
        self._store = ox.Store()
        self._numbers = {root: number for number, root in enumerate(focus_nodes_by_root)}
        lines = [f"{subject} {predicate} {value} .\n" for subject, predicate, value in triples]
        for root, nodes in focus_nodes_by_root.items():
            lines += (f"{self._focus_of(root)} {node} {_FOCUS_GRAPH} .\n" for node in nodes)
        # Unlike `load`, this keeps the names of blank nodes.
        self._store.extend(ox.parse("".join(lines), ox.RdfFormat.N_QUADS, lenient=True))

        as_stored = literals_as_stored({value for _, _, value in triples if '"^^<' in value})
        self._as_stated = {stored: stated for stated, stored in as_stored.items()}
        self._merges_literals = len(self._as_stated) < len(as_stored)
        self._respelled_predicates = {
            predicate for _, predicate, value in triples if as_stored.get(value, value) != value
        }

    def _focus_of(self, root: str) -> str:
        """Return the subject and predicate of the triples that list the focus nodes of a root."""
        return f"<urn:railml2srsm:root:{self._numbers[root]}> {sh('targetNode')}"

    def answers_exactly(self, constraint: _Constraint) -> bool:
        """Return whether a query cannot tell the literals of the store from those of the graph."""
        predicates = constraint.predicates()
        respelled = self._respelled_predicates
        if not (respelled if predicates is None else respelled & predicates):
            return True
        return not (self._merges_literals or constraint.query.matches_terms)

    def solutions(self, constraint: _Constraint, root: str) -> Iterator[dict[str, str]]:
        """Yield the terms of each solution for the focus nodes of a root, by their variables."""
        select = constraint.query.text
        if constraint.path:
            select = select.replace(PATH, constraint.path)
        focus = f"GRAPH {_FOCUS_GRAPH} {{ {self._focus_of(root)} ?this }}"
        answer = self._store.query(for_each_focus_node(select, focus))
        assert isinstance(answer, ox.QuerySolutions)
        names = [variable.value for variable in answer.variables]
        for row in answer:
            bound = ((name, str(value)) for name, value in zip(names, row, strict=True) if value)
            yield {name: self._as_stated.get(value, value) for name, value in bound}


def _result_of(
    shapes: Shapes, constraint: _Constraint, solution: dict[str, str]
) -> ValidationResult:
    """Return the result for a solution, as section 5.3.2 of SHACL maps the one to the other."""

    def stated(name: str) -> list[str]:
        return shapes.objects(constraint.node, sh(name)) or shapes.objects(
            constraint.shape, sh(name)
        )

    def filled_in(placeholder: re.Match[str]) -> str:
        value = solution.get(placeholder[1], placeholder[0])
        return text_of(value) if is_literal(value) else value.strip("<>")

    messages = [_PLACEHOLDER.sub(filled_in, text_of(message)) for message in stated("message")]
    path = solution.get("path", "")
    return ValidationResult(
        code=shapes.code_of(constraint.shape),
        focus=solution["this"],
        value=solution.get("value", solution["this"]),
        path=path if is_iri(path) else constraint.path,
        shape=constraint.shape,
        component=_COMPONENT,
        severity=next(iter(stated("severity")), sh("Violation")),
        message=min(messages, default="") or shapes.default_message(constraint.shape, _COMPONENT),
    )
