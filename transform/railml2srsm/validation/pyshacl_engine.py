"""pySHACL, the reference engine. It runs in this process.

pySHACL and rdflib are imported where they are used, so that a run without them does not load them.
"""

from __future__ import annotations

import logging
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from railml2srsm.srsm.formats import to_rdflib
from railml2srsm.srsm.oxigraph import ox
from railml2srsm.validation.results import ValidationResult
from railml2srsm.validation.shapes import SH, Shapes, broken_shapes_error

if TYPE_CHECKING:
    from rdflib import Graph
    from rdflib.term import Node

_PYSHACL_LOCK = threading.Lock()
"""Running pySHACL changes settings of the whole process, so only one thread may do it at a time."""
_PYSHACL_OPTIONS: dict[str, Any] = {
    "do_owl_imports": False,  # Nothing is ever fetched.
    "inplace": True,  # The graph is made for this run, so it need not be copied.
    "max_validation_depth": 64,  # How deeply shapes may be nested.
}


class PyshaclEngine:
    """pySHACL. With `advanced`, it also runs SHACL's Advanced Features, such as SPARQL targets."""

    def __init__(self, *, advanced: bool = False) -> None:
        self._advanced = advanced
        self.shapes_with_focus_nodes: set[str] = set()
        """Those of the last run. It is filled only with `advanced`."""

    @property
    def name(self) -> str:
        import pyshacl

        return f"pyshacl {pyshacl.__version__}"

    def start(self) -> None:
        pass

    def close(self) -> None:
        pass

    def validate(self, turtle: str, shapes: Shapes) -> list[ValidationResult]:
        import pyshacl
        import rdflib

        with _quiet_and_offline():
            graph = to_rdflib(ox.parse(turtle, ox.RdfFormat.TURTLE), normalize=False)
            with _blame_errors_on(shapes):
                shapes_graph = to_rdflib(shapes.quads, normalize=False)
                _, report, _ = pyshacl.validate(
                    graph,
                    shacl_graph=shapes_graph,
                    inference="none",
                    advanced=self._advanced,
                    **_PYSHACL_OPTIONS,
                )
                if isinstance(report, Exception):  # pySHACL returns some failures in its place.
                    raise report
                if self._advanced:
                    self.shapes_with_focus_nodes = _shapes_with_focus_nodes(shapes_graph, graph)
        result_nodes = report.objects(None, rdflib.SH.result)
        return [_result_from_report(report, node, shapes) for node in result_nodes]


def _result_from_report(report: Graph, node: Node, shapes: Shapes) -> ValidationResult:
    """Return the result that a node of pySHACL's report stands for."""
    import rdflib

    sh = rdflib.Namespace(SH)
    shape = _as_term(report.value(node, sh.sourceShape))
    component = _as_term(report.value(node, sh.sourceConstraintComponent))
    return ValidationResult(
        code=shapes.code_of(shape),
        focus=_as_term(report.value(node, sh.focusNode)),
        value=_as_term(report.value(node, sh.value)) or None,
        path=shapes.path_of(shape),
        shape=shape,
        component=component,
        severity=_as_term(report.value(node, sh.resultSeverity)),
        message=min(map(str, report.objects(node, sh.resultMessage)), default=component),
    )


def _shapes_with_focus_nodes(shapes_graph: Any, graph: Any) -> set[str]:
    """Ask pySHACL which shapes have a focus node in a graph. Its report does not tell."""
    from pyshacl.shapes_graph import ShapesGraph
    from pyshacl.target import apply_target_types, gather_target_types

    parsed = ShapesGraph(shapes_graph)
    shapes = list(parsed.shapes)
    apply_target_types(gather_target_types(parsed))
    for shape in shapes:
        shape.set_advanced(True)
    return {_as_term(shape.node) for shape in shapes if shape.focus_nodes(graph)}


def _as_term(node: Any) -> str:
    """Return a node of rdflib as N-Triples writes it, and the empty text for None."""
    import rdflib

    if node is None:
        return ""
    if isinstance(node, rdflib.Literal):
        datatype = ox.NamedNode(node.datatype) if node.datatype else None
        return str(ox.Literal(str(node), datatype=datatype, language=node.language))
    return str(node.n3())


def require_valid_shacl(shapes: Shapes) -> None:
    """Refuse shapes that do not conform to SHACL's own shapes."""
    from pyshacl.entrypoints import meta_validate

    with _quiet_and_offline(), _blame_errors_on(shapes):
        conforms, _, report_text = meta_validate(
            to_rdflib(shapes.quads), "none", **_PYSHACL_OPTIONS
        )
        if not conforms:
            raise ValueError(report_text)


@contextmanager
def _blame_errors_on(shapes: Shapes) -> Iterator[None]:
    """Turn whatever pySHACL raises into the error that the shapes are broken."""
    try:
        yield
    except MemoryError:
        raise
    except Exception as error:  # Broken shapes raise anything from pyparsing's errors to re's.
        raise broken_shapes_error(shapes, error) from error


@contextmanager
def _quiet_and_offline() -> Iterator[None]:
    """Keep pySHACL and rdflib from printing, and from loading what a SPARQL rule names."""
    from rdflib.plugins import sparql

    with _PYSHACL_LOCK, warnings.catch_warnings(action="ignore"):
        disabled_level = logging.root.manager.disable
        loads_graphs = sparql.SPARQL_LOAD_GRAPHS
        logging.disable(logging.CRITICAL)
        sparql.SPARQL_LOAD_GRAPHS = False
        try:
            yield
        finally:
            logging.disable(disabled_level)
            sparql.SPARQL_LOAD_GRAPHS = loads_graphs
