"""Runs the SPARQL constraints that have joins, for which the fast engine takes quadratic time.

That engine runs a query once for each focus node, and scans the whole graph for each triple pattern
that does not have `$this`. Its SPARQL is Oxigraph's. pyoxigraph has the same with indexes for
joins, and it can run a query for all focus nodes at once (`lateral_queries.py`).

A constraint is taken over if it is *plain*: its results go straight into the report, and its focus
nodes are known beforehand. The store must also be sure to answer it as the graph would
(`query_store.py`). Any other constraint stays with the engine.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from railml2srsm.srsm.read.datasets import Triple
from railml2srsm.srsm.read.reader import StatedGraph
from railml2srsm.srsm.read.triples import is_iri, is_literal, text_of
from railml2srsm.validation.lateral_queries import for_each_focus_node
from railml2srsm.validation.queries import PATH, Query
from railml2srsm.validation.query_store import QUERY_ERRORS, QueryStore
from railml2srsm.validation.results import ValidationResult
from railml2srsm.validation.shape_targets import focus_nodes, referrers_of, targets_of
from railml2srsm.validation.shapes import Shapes, sh
from railml2srsm.validation.user_shapes import UserShapes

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

    @property
    def link(self) -> Triple:
        """The triple that gives it to its shape."""
        return self.shape, sh("sparql"), self.node

    def predicates(self) -> set[str] | None:
        """Return the terms of the only properties that matter, or None if any triple may."""
        predicates = self.query.needed_predicates()
        return predicates | {self.path} if predicates and self.path else predicates


def run_join_constraints(
    user: UserShapes, roots: set[str], graph: StatedGraph, also: set[str]
) -> dict[Triple, list[ValidationResult]]:
    """Return the results of the constraints that were taken over, by their `sh:sparql` triple.

    Only constraints of the given roots are looked at. Those of `also` need have no joins.
    """
    constraints = list(_constraints_with_joins(user, roots, also))
    used_roots = {root for constraint in constraints for root in constraint.roots}
    nodes = {root: focus_nodes(targets_of(user.shapes, root), graph) for root in sorted(used_roots)}
    results: dict[Triple, list[ValidationResult]] = {
        constraint.link: []
        for constraint in constraints
        if not any(nodes[root] for root in constraint.roots)
    }
    constraints = [constraint for constraint in constraints if constraint.link not in results]
    if not constraints:
        return results

    store = QueryStore(graph.index, (constraint.predicates() for constraint in constraints))
    focus_patterns = {
        root: store.pattern_for(root_nodes)
        for root, root_nodes in nodes.items()
        if not any(map(is_literal, root_nodes))  # The store would respell them.
    }
    for constraint in constraints:
        has_patterns = all(root in focus_patterns for root in constraint.roots)
        if not has_patterns or not store.answers_exactly(constraint.query, constraint.predicates()):
            continue
        select = constraint.query.text.replace(PATH, constraint.path or PATH)
        with suppress(*QUERY_ERRORS):  # An engine will run it, or say why not.
            results[constraint.link] = [
                _result_of(user.shapes, constraint, solution)
                for root in constraint.roots
                for solution in store.solutions(for_each_focus_node(select, focus_patterns[root]))
            ]
    return results


def _constraints_with_joins(
    user: UserShapes, roots: set[str], also: set[str]
) -> Iterator[_Constraint]:
    shapes = user.shapes
    for shape, _, node in shapes.with_predicate(sh("sparql")):
        query = user.queries.get(node)
        if not query or not (query.has_joins or node in also) or not _needs_only_this(query):
            continue
        path = next(iter(shapes.objects(shape, sh("path"))), None)
        if shapes.is_set(shape, "deactivated") or (path and not is_iri(path)):
            continue
        # A property shape without a target checks the focus nodes of the shapes that have it.
        parents = shapes.subjects(sh("property"), shape)
        is_only_a_property = parents == referrers_of(shapes, shape) and not any(
            targets_of(shapes, shape)
        )
        holders = parents if parents and is_only_a_property else [shape]
        if all(_is_plain_root(shapes, holder, roots, shape) for holder in holders):
            yield _Constraint(shape, node, query, holders, path)


def _needs_only_this(query: Query) -> bool:
    """Return whether a query returns `$this`, and sees nothing but the graph."""
    sees_the_shapes = query.variables & {"shapesGraph", "currentShape"}
    return "this" in query.results and not sees_the_shapes and "FROM" not in query.keywords


def _is_plain_root(shapes: Shapes, root: str, roots: set[str], shape: str) -> bool:
    """Return whether a root runs a shape on just its own focus nodes, and those can be listed."""
    passes_on_values = root != shape and shapes.objects(root, sh("path"))
    is_needed_elsewhere = referrers_of(shapes, root)
    is_computed = targets_of(shapes, root).computed
    return root in roots and not (passes_on_values or is_needed_elsewhere or is_computed)


def _result_of(
    shapes: Shapes, constraint: _Constraint, solution: dict[str, str]
) -> ValidationResult:
    """Return the result for a solution, as section 5.3.2 of SHACL maps the one to the other."""

    def stated(name: str) -> list[str]:
        of_the_constraint = shapes.objects(constraint.node, sh(name))
        return of_the_constraint or shapes.objects(constraint.shape, sh(name))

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
