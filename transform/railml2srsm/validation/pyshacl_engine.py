"""pySHACL, the reference engine. It runs in this process.

pySHACL and rdflib are imported where they are used, so that a run without them does not load them.
"""

from __future__ import annotations

import logging
import re
import threading
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import TYPE_CHECKING, Any

from railml2srsm.srsm.formats import to_rdflib
from railml2srsm.srsm.oxigraph import ox
from railml2srsm.srsm.read.stored_graph import StoredGraph
from railml2srsm.srsm.read.triples import is_iri, text_of
from railml2srsm.validation.results import ValidationResult
from railml2srsm.validation.shapes import SH, Shapes, sh

if TYPE_CHECKING:
    from rdflib import Graph
    from rdflib.term import Node

_SHAPES_GRAPH = re.compile(r"[?$]shapesGraph\b")
_SHAPES_GRAPH_STAND_IN = "graphOfTheShapes"
"""pySHACL refuses a query with `$shapesGraph`, so that variable gets this name."""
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

    @property
    def name(self) -> str:
        import pyshacl

        return f"pyshacl {pyshacl.__version__}"

    def start(self) -> None:
        pass

    def close(self) -> None:
        pass

    def validate(self, turtle: str, shapes: Shapes) -> list[ValidationResult]:
        return self.validate_quads(StoredGraph("", turtle.encode(), "turtle").quads(), shapes)

    def validate_quads(self, quads: Iterable[ox.Quad], shapes: Shapes) -> list[ValidationResult]:
        """Check a graph that has been parsed."""
        import pyshacl
        import rdflib

        with quiet_and_offline():
            graph = to_rdflib(quads, normalize=False)
            text, replacements = _SHAPES_GRAPH.subn("$" + _SHAPES_GRAPH_STAND_IN, shapes.text)
            shapes_graph = to_rdflib(ox.parse(text, ox.RdfFormat.N_TRIPLES), normalize=False)
            graph = _with_prepared_queries(graph, shapes_graph if replacements else None)
            with _blame_errors_on(shapes), _validators_run_without_values():
                _, report, _ = pyshacl.validate(
                    graph,
                    shacl_graph=shapes_graph,
                    inference="none",
                    advanced=self._advanced,
                    **_PYSHACL_OPTIONS,
                )
                if isinstance(report, Exception):  # pySHACL returns some failures in its place.
                    raise report
        result_nodes = report.objects(None, rdflib.SH.result)
        return [_result_from_report(report, node, shapes) for node in result_nodes]


def _with_prepared_queries(graph: Graph, shapes_graph: Graph | None) -> Graph:
    """Return the graph in a form that mends two things about pySHACL's queries.

    1. Each is parsed once, and not once for each focus node, which is most of its time.
    2. With a `shapes_graph`, each runs on a dataset of both graphs, and the variable that stands in
       for `$shapesGraph` is bound.
    """
    import rdflib
    from rdflib.plugins.sparql import prepareQuery

    queried = graph
    more_bindings = {}
    if shapes_graph is not None:
        name = rdflib.URIRef("urn:railml2srsm:shapes")
        queried = dataset = rdflib.Dataset(store=graph.store)
        dataset.default_graph = graph
        dataset.addN((*triple, dataset.graph(name)) for triple in shapes_graph)
        more_bindings[_SHAPES_GRAPH_STAND_IN] = name
    parsed = cache(prepareQuery)

    class GraphWithPreparedQueries(rdflib.Graph):
        def query(  # type: ignore[override]
            self,
            text: str,
            processor: Any = "sparql",
            result: Any = "sparql",
            initNs: Any = None,
            initBindings: Any = None,
            *_: Any,
        ) -> Any:
            bindings = {**(initBindings or {}), **more_bindings}
            return queried.query(parsed(text), processor, result, initNs, bindings)

    return GraphWithPreparedQueries(graph.store, graph.identifier, bind_namespaces="none")


def _result_from_report(report: Graph, node: Node, shapes: Shapes) -> ValidationResult:
    """Return the result that a node of pySHACL's report stands for."""
    import rdflib

    def value_of(name: str) -> str:
        return _as_term(report.value(node, rdflib.URIRef(SH + name)))

    shape, component = value_of("sourceShape"), value_of("sourceConstraintComponent")
    path = value_of("resultPath")
    # A SPARQL constraint may have a severity of its own, as in SHACL 1.2. pySHACL passes it over.
    constraint = value_of("sourceConstraint")
    severities = shapes.objects(constraint, sh("severity"))
    messages = set(map(str, report.objects(node, rdflib.SH.resultMessage)))
    # A constraint's own message comes before its shape's, but pySHACL reports both.
    not_of_the_shape = messages - set(map(text_of, shapes.objects(shape, sh("message"))))
    if shapes.objects(constraint, sh("message")) and not_of_the_shape:
        messages = not_of_the_shape
    return ValidationResult(
        code=shapes.code_of(shape),
        focus=value_of("focusNode"),
        value=value_of("value") or None,
        path=path if is_iri(path) else shapes.path_of(shape),
        shape=shape,
        component=component,
        severity=severities[0] if severities else value_of("resultSeverity"),
        message=min(messages, default="") or shapes.default_message(shape, component),
    )


def rdflib_functions() -> set[str]:
    """Return the IRIs of the SPARQL functions that rdflib has, or that the program has added."""
    from rdflib.plugins.sparql import operators

    return set(map(str, getattr(operators, "_CUSTOM_FUNCTIONS", ())))


def _as_term(node: Any) -> str:
    """Return a node of rdflib as N-Triples writes it, and the empty text for None."""
    import rdflib

    if node is None:
        return ""
    if isinstance(node, rdflib.Literal):
        datatype = ox.NamedNode(node.datatype) if node.datatype else None
        return str(ox.Literal(str(node), datatype=datatype, language=node.language))
    return str(node.n3())


@contextmanager
def _validators_run_without_values() -> Iterator[None]:
    """Have a SELECT validator run on a focus node that has no values, as SHACL demands.

    pySHACL runs it once for each value, so one that looks for a missing value would never fail.
    """
    from pyshacl.constraints.sparql import sparql_based_constraint_components as components

    validator: Any = components.SelectConstraintValidator
    validate = validator.validate

    def validate_at_least_once(
        self: Any, executor: Any, focus: Any, values: Any, *rest: Any
    ) -> Any:
        return validate(self, executor, focus, values or [None], *rest)

    validator.validate = validate_at_least_once
    try:
        yield
    finally:
        validator.validate = validate


@contextmanager
def _blame_errors_on(shapes: Shapes) -> Iterator[None]:
    """Turn whatever pySHACL raises into the error that the shapes are broken."""
    try:
        yield
    except MemoryError:
        raise
    except Exception as error:  # Broken shapes raise anything from pyparsing's errors to re's.
        raise shapes.error(str(error) or type(error).__name__) from error


@contextmanager
def quiet_and_offline() -> Iterator[None]:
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
