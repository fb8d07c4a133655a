"""The two SHACL engines, behind one interface.

pySHACL is the reference, and runs in this process. The fast engine is the package `shacl`, which
may be missing, and runs in a process of its own (`fast_engine.py`). Both packages and rdflib are
imported where they are used, so that a run that does not need them does not load them.
"""

from __future__ import annotations

import json
import logging
import subprocess
import sys
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

from railml2srsm.errors import Error, InputError, UsageError, unreadable
from railml2srsm.options import EngineChoice
from railml2srsm.srsm.formats import to_rdflib
from railml2srsm.srsm.oxigraph import ox
from railml2srsm.validation import fast_engine
from railml2srsm.validation.shapes import SH, Shapes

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

# pySHACL describes broken shapes in a long report, of which a message quotes the first fault.
_DETAIL_HEADINGS = ("Result Path:", "Value Node:", "Message:")
_MOST_CAUSE_CHARACTERS = 300


class ValidationResult(NamedTuple):
    """One breach of a rule. All but the code, the path and the message are terms."""

    code: str
    """The name of the rule, such as `far-port`."""
    focus: str
    """The node that breaks it."""
    value: str | None
    """The value that is at fault, if there is one."""
    path: str | None
    """The path from the focus node to its values, as Turtle."""
    shape: str
    component: str
    """The kind of constraint, such as `sh:MinCountConstraintComponent`."""
    severity: str
    message: str


class ShaclEngine(Protocol):
    """What can check a graph against shapes."""

    @property
    def name(self) -> str:
        """Its name and version."""

    def start(self) -> None:
        """Get ready ahead of time. A process is cheapest to start while ours is small."""

    def validate(self, turtle: str, shapes: Shapes) -> list[ValidationResult]:
        """Check a graph, with no inference and no imports."""

    def close(self) -> None:
        """End its process, if it has one. It can be used again afterwards."""


def choose_engine(engine: EngineChoice, *, for_bundled: bool) -> ShaclEngine:
    """Return the engine asked for. `auto` trusts the fast one with the bundled shapes alone."""
    try:
        import_module("shacl")
    except ImportError:
        is_installed = False
    else:
        is_installed = True
    if engine == "fast" and not is_installed:
        raise UsageError("the fast engine (the package 'shacl') is not installed; use pyshacl")
    is_fast = engine == "fast" or (engine == "auto" and for_bundled and is_installed)
    return FastEngine() if is_fast else PyshaclEngine()


class FastEngine:
    """Our end of the pipes to the fast engine. `fast_engine.py` describes what goes over them."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None

    @property
    def name(self) -> str:
        import shacl

        return f"fast (shacl {shacl.__version__})"

    def start(self) -> None:
        import shacl

        if self._process is None:
            # -I and -S hide the environment and all installed packages from the script, so it is
            # told the one folder that it needs.
            site_folder = Path(shacl.__file__).parents[1]
            self._process = subprocess.Popen(
                [sys.executable, "-I", "-S", fast_engine.__file__, str(site_folder)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
            )

    def validate(self, turtle: str, shapes: Shapes) -> list[ValidationResult]:
        payload = turtle.encode()
        self.send_request(shapes=shapes.text, size=len(payload))
        self.send_bytes(payload)
        return results_from_rows(self.read_answer(shapes)["rows"], shapes)

    def close(self) -> None:
        if process := self._process:
            self._process = None
            process.kill()
            with suppress(OSError, ValueError):
                process.communicate()  # This closes the pipes, and waits for the process to end.

    def send_bytes(self, data: bytes) -> None:
        """Write to the engine's process, which is started if need be."""
        self.start()
        assert self._process and self._process.stdin
        with suppress(OSError):  # If it has died, `read_answer` will say so.
            self._process.stdin.write(data)
            self._process.stdin.flush()

    def send_request(self, **request: Any) -> None:
        """Send a request as a line of JSON."""
        self.send_bytes(json.dumps(request).encode() + b"\n")

    def read_answer(self, shapes: Shapes) -> dict[str, Any]:
        """Wait for the answer to a request. If the engine refuses, these shapes get the blame."""
        assert self._process and self._process.stdout
        line = self._process.stdout.readline()
        if not line.endswith(b"\n"):
            raise Error("the fast SHACL engine died; it may have run out of memory")
        answer: dict[str, Any] = json.loads(line)
        if "error" in answer:
            raise _broken_shapes_error(shapes, ValueError(answer["error"]))
        return answer


def results_from_rows(rows: list[dict[str, Any]], shapes: Shapes) -> list[ValidationResult]:
    """Return the results for the rows that the fast engine has answered with."""
    return [
        ValidationResult(
            code=shapes.code_of(row["root_shape"] or "_:"),
            focus=row["focus_node"],
            value=row["value"],
            path=shapes.path_of(row["source_shape"] or "") or _if_single_iri(row["path"]),
            shape=row["source_shape"] or "_:shape",
            component=f"<{row['component_iri']}>",
            severity=f"<{row['severity_iri']}>",
            message=min(row["messages"], default=f"{row['component']} is not met."),
        )
        for row in rows
    ]


def _if_single_iri(path: str | None) -> str | None:
    """Return the fast engine's text for a path if it is one IRI, and so is sure to be Turtle."""
    if path and path[0] == "<" and path.index(">") == len(path) - 1:
        return path
    return None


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
        raise _broken_shapes_error(shapes, error) from error


def _broken_shapes_error(shapes: Shapes, error: Exception) -> InputError:
    """Return the error for the user, with an engine's complaint cut down to one line."""
    lines = [line.strip() for line in str(error).splitlines()]
    details = [line for line in lines if line.startswith(_DETAIL_HEADINGS)]
    if details:
        cause = "; ".join(details[: len(_DETAIL_HEADINGS)])
    elif lines:
        cause = lines[0]
    else:
        cause = type(error).__name__
    return unreadable(shapes.label, f"the shapes are broken: {cause[:_MOST_CAUSE_CHARACTERS]}")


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
