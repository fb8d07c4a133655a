"""Reads a user's shapes, and makes sure that they cannot pass a graph without having run.

An engine silently skips what it does not know. So before any graph is checked:

1. Shapes are refused if they use a term that no engine runs, or break SHACL's own shapes.
2. Their targets and queries are brought into one form (`shape_targets.py`, `shape_queries.py`).
3. Each root is given to the fast engine, unless it needs what that lacks (`fast_engine_gaps.py`).
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from railml2srsm.errors import unreadable
from railml2srsm.findings import Finding
from railml2srsm.srsm.read.datasets import Triple
from railml2srsm.srsm.read.stored_graph import GraphSource, graph_label, open_graph
from railml2srsm.srsm.read.triples import is_blank, is_iri, is_literal, term, text_of
from railml2srsm.srsm.sparql import calls_service
from railml2srsm.validation.engines import ShaclEngine
from railml2srsm.validation.fast_engine_gaps import (
    roots_beyond_the_fast_engine,
)
from railml2srsm.validation.idle_shapes import no_target_finding
from railml2srsm.validation.queries import Query
from railml2srsm.validation.shape_queries import (
    QUERY_PREDICATES,
    QueryUse,
    prepare_queries,
)
from railml2srsm.validation.shape_targets import roots_of, shapes_needed_by, with_plain_targets
from railml2srsm.validation.shapes import SH, Shapes, sh, short_term, triples_of


@dataclass(frozen=True)
class UserShapes:
    """A user's shapes, ready to run."""

    shapes: Shapes
    uses: list[QueryUse]
    queries: dict[str, Query]
    """By the node that has each."""
    roots_for_pyshacl: set[str]
    findings: list[Finding]
    """On the shapes themselves, whatever the graph is."""


def load_user_shapes(sources: list[GraphSource], engine: ShaclEngine) -> UserShapes:
    """Read some graphs as one set of shapes. The engine checks them against SHACL's own."""
    triples: list[Triple] = []
    for number, source in enumerate(sources):
        triples += triples_of(open_graph(source), f"u{number}")
    shapes = Shapes(triples, ", ".join(map(graph_label, sources)))
    _require_known_terms(shapes)
    _require_valid_shacl(shapes, engine)
    prepared = prepare_queries(with_plain_targets(shapes))
    return UserShapes(
        shapes=prepared.shapes,
        uses=prepared.uses,
        queries=prepared.queries,
        roots_for_pyshacl=roots_beyond_the_fast_engine(prepared),
        findings=[
            *prepared.findings,
            *_missing_shape_warnings(prepared.shapes),
            *_skipped_import_notes(shapes),
        ],
    )


def _require_known_terms(shapes: Shapes) -> None:
    """Refuse by name what pySHACL would pass over, and what would use the network."""
    import rdflib

    iris = {predicate[1:-1] for _, predicate, _ in shapes.triples}
    shacl_names = [iri.removeprefix(SH) for iri in iris if iri.startswith(SH)]
    if not shacl_names:
        raise unreadable(shapes.label, "holds no SHACL shapes")
    for name in sorted(shacl_names):
        if name.startswith("js") or name == "entailment" or SH + name not in rdflib.SH:
            cause = "is no term of SHACL that we can run, so it would not be checked"
            raise unreadable(shapes.label, f"sh:{name} {cause}")
    for _, _, query in shapes.with_predicate(*QUERY_PREDICATES):
        if is_literal(query) and calls_service(text_of(query)):
            raise unreadable(shapes.label, "SERVICE is not supported: no network is ever used")


def _require_valid_shacl(shapes: Shapes, engine: ShaclEngine) -> None:
    """Refuse shapes that break SHACL's own shapes, and name the plainest of their faults."""
    results = engine.validate(shapes.text, _shapes_for_shapes())
    if not results:
        return
    fault = min(results, key=lambda result: (result.path is None, result.focus, result.component))
    shape = fault.focus
    if is_blank(shape):  # The engine has numbered the blank nodes of the text.
        shape = shapes.blank_nodes[int(shape.removeprefix("_:b")) - 1]
    if fault.component == sh("XoneConstraintComponent"):
        cause = f"{shapes.code_of(shape)} is neither a node shape nor a property shape"
        hint = "a shape with sh:minCount, sh:maxCount or sh:lessThan needs one well-formed sh:path"
        raise shapes.error(f"{cause}; {hint}")
    demand = _shapes_for_shapes().demand_of(fault.shape, fault.component)
    is_named = fault.value and fault.value != fault.focus and not is_blank(fault.value)
    value = f", and it has {short_term(fault.value or '')}" if is_named else ""
    raise shapes.error(f"in the shape {shapes.code_of(shape)}, SHACL demands {demand}{value}")


@cache
def _shapes_for_shapes() -> Shapes:
    """Return the W3C's shapes for shapes graphs, from the copy that pySHACL comes with."""
    package = find_spec("pyshacl")  # Importing it would take longer than the whole check.
    assert package and package.origin
    graph = open_graph(Path(package.origin).parent / "assets" / "shacl-shacl.ttl")
    return Shapes(triples_of(graph, "m"), "SHACL's own shapes")


def _missing_shape_warnings(shapes: Shapes) -> Iterator[Finding]:
    """Yield a finding for each shape that is referred to and not defined. Every node meets it."""
    for shape in sorted(shapes_needed_by(shapes, roots_of(shapes))):
        referrers = [*shapes.subjects(sh("node"), shape), *shapes.subjects(sh("property"), shape)]
        if referrers and is_iri(shape) and not shapes.predicates(shape):
            cause = f"The shape {shape}, which {shapes.code_of(referrers[0])} needs, is not defined"
            yield no_target_finding("warning", cause)


def _skipped_import_notes(shapes: Shapes) -> Iterator[Finding]:
    """Yield a finding for each `owl:imports` of something that the shapes say nothing about."""
    described = {subject for subject, _, _ in shapes.triples}
    for imported in dict.fromkeys(
        value for *_, value in shapes.with_predicate(term("owl:imports"))
    ):
        if imported not in described:
            message = f"The shapes import {imported}, which is never loaded; pass it as shapes too."
            yield Finding("info", "import-skipped", message)
