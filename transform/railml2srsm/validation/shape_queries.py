"""Prepares the SPARQL queries in a user's shapes, so that both engines run the same.

1. Only the queries that are in use are looked at. A deactivated constraint is taken out.
2. Each query gets its prefixes written into it.
3. A query that is not SPARQL, or that SHACL forbids, is refused.
4. A query that no engine could run is taken out, with the error `not-run`. An engine would take
   an unknown function or graph for one that finds no fault.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from railml2srsm.findings import NOT_RUN, Finding
from railml2srsm.srsm.namespaces import PREFIXES
from railml2srsm.srsm.oxigraph import ox
from railml2srsm.srsm.read.datasets import Triple
from railml2srsm.srsm.read.triples import TYPE, is_iri, is_literal, term, text_of
from railml2srsm.srsm.turtle import string
from railml2srsm.topology.traversal import reachable
from railml2srsm.validation.idle_shapes import no_target_finding
from railml2srsm.validation.pyshacl_engine import rdflib_functions
from railml2srsm.validation.queries import BrokenQueryError, Query, read_query
from railml2srsm.validation.shape_targets import roots_of, shapes_needed_by
from railml2srsm.validation.shapes import Shapes, sh, short_term

QUERY_PREDICATES = (sh("select"), sh("ask"), sh("construct"))
VALIDATOR_PREDICATES = (sh("validator"), sh("nodeValidator"), sh("propertyValidator"))
CASTS = {
    PREFIXES["xsd"] + name
    for name in ("boolean", "dateTime", "decimal", "double", "float", "integer", "string")
}
"""The functions with an IRI that SPARQL demands of every engine."""
_ALWAYS_PRE_BOUND = {"this", "shapesGraph", "currentShape"}


class QueryUse(NamedTuple):
    """The place of one query in the shapes."""

    node: str
    """What has the query: a constraint, a target, a validator, a rule or a function."""
    role: str
    """`constraint`, `target`, `validator`, or `other` for what only pySHACL runs."""
    users: list[str]
    """The shapes that run it."""
    pre_bound: set[str]
    """The variables that have a value before it runs."""
    links: list[Triple]
    """Without these triples, it is not run."""


@dataclass
class PreparedQueries:
    """Shapes whose queries are ready to run, and what was learnt of those."""

    shapes: Shapes
    uses: list[QueryUse] = field(default_factory=list)
    queries: dict[str, Query] = field(default_factory=dict)
    """By the node that has each."""
    findings: list[Finding] = field(default_factory=list)


def prepare_queries(shapes: Shapes) -> PreparedQueries:
    """Return the shapes with their queries prepared, or refuse them."""
    prepared = PreparedQueries(shapes)
    constraints = shapes.with_predicate(sh("sparql"))
    removed = [link for link in constraints if shapes.is_set(link[2], "deactivated")]
    added = []
    active = shapes_needed_by(shapes, roots_of(shapes))
    for node, predicate, literal in shapes.with_predicate(*QUERY_PREDICATES):
        use = _use_of(shapes, node, active)
        if use is None:
            continue
        name = _name_of(shapes, use)
        query = _checked_query(shapes, use, name, predicate, literal)
        if obstacle := _obstacle_to_running(shapes, use, query):
            prepared.findings.append(_not_run_finding(name, obstacle))
            removed += use.links
            continue
        if "FROM" in query.keywords:
            cause = f"The {name} reads FROM a graph that is never loaded"
            prepared.findings.append(no_target_finding("warning", cause))
        prepared.uses.append(use)
        prepared.queries[node] = query
        removed.append((node, predicate, literal))
        removed += ((node, sh("prefixes"), owner) for owner in shapes.objects(node, sh("prefixes")))
        added.append((node, predicate, string(query.text)))
        added += ((node, sh("message"), message) for message in _lent_messages(shapes, use, query))
    prepared.shapes = shapes.changed(removed, added)
    return prepared


def _lent_messages(shapes: Shapes, use: QueryUse, query: Query) -> list[str]:
    """Return the messages for a query without any, which not every engine would find by itself."""
    if use.role not in ("constraint", "validator") or shapes.objects(use.node, sh("message")):
        return []
    if "message" in query.results:
        return [string("{?message}")]
    owners = {subject for subject, _, _ in use.links}  # The component, or the shapes that have it.
    return shapes.objects(min(owners), sh("message")) if len(owners) == 1 else []


def _use_of(shapes: Shapes, node: str, active: set[str]) -> QueryUse | None:
    """Return how a query is used, or None if no active shape could run it."""
    if shapes.is_set(node, "deactivated"):
        return None
    for role, name, pre_bound in (
        ("constraint", "sparql", _ALWAYS_PRE_BOUND),
        ("target", "target", set()),
        ("other", "rule", set()),
    ):
        if users := [shape for shape in shapes.subjects(sh(name), node) if shape in active]:
            return QueryUse(
                node, role, users, pre_bound, [(user, sh(name), node) for user in users]
            )
    for predicate in VALIDATOR_PREDICATES:
        for component in shapes.subjects(predicate, node):
            if users := _users_of_component(shapes, component, active):
                names = {shapes.code_of(path) for path in _parameter_paths(shapes, component)}
                links = [triple for triple in shapes.triples if triple[0] == component]
                return QueryUse(
                    node, "validator", users, _ALWAYS_PRE_BOUND | {"value"} | names, links
                )
    is_function_or_kind_of_target = not {sh("SPARQLFunction"), sh("SPARQLTargetType")}.isdisjoint(
        shapes.objects(node, TYPE)
    )
    return QueryUse(node, "other", [], set(), []) if is_function_or_kind_of_target else None


def _parameter_paths(shapes: Shapes, component: str, *, optional: bool = True) -> Iterator[str]:
    for parameter in shapes.objects(component, sh("parameter")):
        if optional or not shapes.is_set(parameter, "optional"):
            yield from shapes.objects(parameter, sh("path"))


def _users_of_component(shapes: Shapes, component: str, active: set[str]) -> list[str]:
    """Return the active shapes that have all parameters which a constraint component needs."""
    paths = list(_parameter_paths(shapes, component))
    mandatory = list(_parameter_paths(shapes, component, optional=False))
    return [
        shape
        for shape in sorted(active)
        if shapes.objects(shape, *paths) and all(shapes.objects(shape, path) for path in mandatory)
    ]


def _name_of(shapes: Shapes, use: QueryUse) -> str:
    """Return what messages call a query, without an article."""
    name = f"SPARQL {'query' if use.role == 'other' else use.role}"
    if is_iri(use.node):
        name += f" {shapes.code_of(use.node)}"
    return f"{name} of the shape {shapes.code_of(use.users[0])}" if use.users else name


def _checked_query(shapes: Shapes, use: QueryUse, name: str, predicate: str, literal: str) -> Query:
    """Return a query, unless it is ill-formed."""
    if not is_literal(literal) or len(shapes.objects(use.node, *QUERY_PREDICATES)) > 1:
        raise shapes.error(f"the {name} must have one query, as a text")
    try:
        query = read_query(text_of(literal), _prefixes_of(shapes, use.node))
    except BrokenQueryError as error:
        raise shapes.error(f"the {name} cannot be read: {error}") from None
    if sh(query.form) != predicate:
        raise shapes.error(f"the {name} has {query.form.upper()} as its {short_term(predicate)}")
    if "SERVICE" in query.keywords:
        raise shapes.error(f"the {name} has SERVICE, and no network is ever used")
    if use.pre_bound and (forbidden := query.forbidden_with(use.pre_bound)):
        raise shapes.error(f"the {name} has {forbidden}, which SHACL forbids")
    return query


def _prefixes_of(shapes: Shapes, node: str) -> dict[str, str]:
    """Return the prefixes that a query may use.

    Its own are those that `sh:prefixes` leads to, also by way of `owl:imports`. For any other, it
    gets what is declared elsewhere in the shapes, and then what our graphs use.
    """
    owners = reachable(
        shapes.objects(node, sh("prefixes")),
        lambda owner: shapes.objects(owner, term("owl:imports")),
    )
    of_the_query: dict[str, str] = {}
    for owner in owners:
        for declaration in shapes.objects(owner, sh("declare")):
            declared = _declared_prefix(shapes, declaration)
            if declared is None:
                raise shapes.error("a sh:declare must have one sh:prefix, and one IRI for it")
            prefix, namespace = declared
            if of_the_query.setdefault(prefix, namespace) != namespace:
                raise shapes.error(f"the prefix {prefix}: is declared twice, and differently")
    declarations = (declaration for _, _, declaration in shapes.with_predicate(sh("declare")))
    elsewhere = filter(
        None, (_declared_prefix(shapes, declaration) for declaration in declarations)
    )
    return PREFIXES | dict(elsewhere) | of_the_query


def _declared_prefix(shapes: Shapes, declaration: str) -> tuple[str, str] | None:
    """Return the prefix and the namespace of a `sh:declare`, or None if it is ill-formed."""
    prefixes = shapes.objects(declaration, sh("prefix"))
    namespaces = shapes.objects(declaration, sh("namespace"))
    if (
        len(prefixes) != 1
        or len(namespaces) != 1
        or not all(map(is_literal, prefixes + namespaces))
    ):
        return None
    try:
        return text_of(prefixes[0]), ox.NamedNode(text_of(namespaces[0])).value
    except ValueError:
        return None


def _obstacle_to_running(shapes: Shapes, use: QueryUse, query: Query) -> str | None:
    """Return why no engine would run a query in full, or None if one does."""
    for function in sorted(query.functions - CASTS - rdflib_functions()):
        if sh("SPARQLFunction") not in shapes.objects(f"<{function}>", TYPE):
            return f"it calls the function <{function}>, which no engine has"
    if query.graphs - {"shapesGraph"}:
        return "it looks into a GRAPH, and the shapes see all named graphs as one"
    if use.role == "validator":
        component = use.links[0][0]
        for path in _parameter_paths(shapes, component):
            if any(len(shapes.objects(user, path)) > 1 for user in use.users):
                return f"a shape has several values of {short_term(path)}, and engines take one"
    return None


def _not_run_finding(name: str, obstacle: str) -> Finding:
    advice = "Run it elsewhere, and mark it sh:deactivated true for this check."
    return Finding("error", NOT_RUN, f"The {name} was not run: {obstacle}. {advice}")
