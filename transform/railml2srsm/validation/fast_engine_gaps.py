"""Knows what the fast engine lacks, so that the shapes which need it can go to pySHACL.

The engine refuses some of this, but it passes over the rest in silence, or answers otherwise than
SHACL says. Each gap has a test in `tests/validation/test_user_shapes.py`. They are those of the
versions that `pyproject.toml` allows, so look for new ones before you allow another.
`graph_gaps.py` has the gaps that only some graphs meet.
"""

from collections.abc import Iterator

from railml2srsm.srsm.oxigraph import ox
from railml2srsm.srsm.read.triples import TYPE, is_blank, text_of
from railml2srsm.srsm.turtle import string
from railml2srsm.validation.queries import Query
from railml2srsm.validation.shape_queries import CASTS, PreparedQueries, QueryUse
from railml2srsm.validation.shape_targets import roots_of, roots_that_need
from railml2srsm.validation.shapes import Shapes, sh

_FORM_BY_ROLE = {"constraint": "select", "target": "select", "validator": "ask"}
"""A validator with SELECT would be run once for each value, and so never where there is none."""


def roots_beyond_the_fast_engine(prepared: PreparedQueries) -> set[str]:
    """Return the roots that must run on pySHACL."""
    shapes = prepared.shapes
    roots = roots_of(shapes)
    if shapes.with_predicate(sh("rule")):
        return set(roots)  # Rules add triples, which every shape must see.
    return roots_that_need(shapes, set(_shapes_with_gaps(prepared)))


def _shapes_with_gaps(prepared: PreparedQueries) -> Iterator[str]:
    shapes = prepared.shapes
    for shape, predicate, value in shapes.triples:
        if _is_gap(prepared, shape, predicate, value):
            yield shape
    for use in prepared.uses:
        if not _runs_query(shapes, use, prepared.queries[use.node]):
            yield from use.users


def _is_gap(prepared: PreparedQueries, shape: str, predicate: str, value: str) -> bool:
    shapes = prepared.shapes
    if predicate == sh("expression"):
        return True
    if predicate == sh("target"):  # It skips any kind of target but a plain query.
        return value not in prepared.queries or sh("SPARQLTarget") not in shapes.objects(
            value, TYPE
        )
    if predicate == sh("closed"):  # It would close the focus node, in place of its values.
        return bool(shapes.objects(shape, sh("path")))
    if predicate == sh("pattern"):
        flags = "".join(map(text_of, shapes.objects(shape, sh("flags"))))
        return not _knows_pattern(text_of(value), flags)
    return False


def _runs_query(shapes: Shapes, use: QueryUse, query: Query) -> bool:
    is_path_substituted = "?PATH" not in query.text and all(
        shapes.objects(user, sh("path")) for user in use.users
    )
    sees_the_shapes = not query.variables.isdisjoint({"shapesGraph", "currentShape"})
    gaps = [
        query.form != _FORM_BY_ROLE.get(use.role),
        query.functions - CASTS,
        query.keywords & {"MINUS", "VALUES"},  # It refuses them in a target too.
        query.aggregated_variables & use.pre_bound,  # It would leave them unbound there.
        "currentShape" in query.copied_variables and any(map(is_blank, use.users)),
        "PATH" in query.variables and not is_path_substituted,
        sees_the_shapes and use.role != "constraint",
        query.multiplies_fractions,  # It gives no value for `0.0 * 1.5`, or beyond 18 decimals.
        not all(_knows_pattern(*pattern) for pattern in query.patterns),
    ]
    return not any(gaps) and _can_parse(query.text)


# The fast engine is built on Oxigraph's SPARQL, so pyoxigraph answers for it below.


def _knows_pattern(pattern: str | None, flags: str | None) -> bool:
    """Return whether a regular expression compiles. In a query, one that does not is just false."""
    if pattern is None or flags is None:
        return False
    call = f"REGEX('', {string(pattern)}, {string(flags)})"
    return bool(ox.Store().query(f"ASK {{ BIND({call} AS ?result) FILTER BOUND(?result) }}"))


def _can_parse(query: str) -> bool:
    """Its parser is stricter than rdflib's, and it skips a target that it cannot parse."""
    try:
        ox.Store().query(query)
    except (SyntaxError, OSError, RuntimeError):
        return False
    return True
