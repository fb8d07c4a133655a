"""The two SHACL engines, behind one interface."""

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
from typing import Any, NamedTuple, Protocol

from railml2srsm.errors import Error, InputError, UsageError, unreadable
from railml2srsm.options import EngineChoice
from railml2srsm.srsm.formats import to_rdflib
from railml2srsm.srsm.oxigraph import ox
from railml2srsm.validation import fast_engine
from railml2srsm.validation.shapes import SH, Shapes

_ONE_AT_A_TIME = threading.Lock()
_OPTIONS: dict[str, Any] = {"do_owl_imports": False, "inplace": True, "max_validation_depth": 64}


class ValidationResult(NamedTuple):
    """One validation result. Terms are in N-Triples syntax, and the path is Turtle."""

    code: str
    focus: str
    value: str | None
    path: str | None
    shape: str
    component: str
    severity: str
    message: str


class ShaclEngine(Protocol):
    """An engine."""

    @property
    def name(self) -> str:
        """Its name and version."""

    def start(self) -> None:
        """Get ready. A process is cheapest to start while ours is small."""

    def validate(self, data: str, shapes: Shapes) -> list[ValidationResult]:
        """Check Turtle, with no inference and no imports."""

    def close(self) -> None:
        """Let go of what it holds."""


def choose_engine(engine: EngineChoice, *, for_bundled: bool) -> ShaclEngine:
    """Return the engine asked for. `auto` trusts the fast one with the bundled shapes alone."""
    try:
        is_installed = bool(import_module("shacl"))
    except ImportError:
        is_installed = False
    if engine == "fast" and not is_installed:
        raise UsageError("the fast engine (the package 'shacl') is not installed; use pyshacl")
    is_fast = engine == "fast" or (engine == "auto" and for_bundled and is_installed)
    return FastEngine() if is_fast else PyshaclEngine()


class FastEngine:
    """The native engine of the package `shacl`."""

    @property
    def name(self) -> str:
        import shacl

        return f"fast (shacl {shacl.__version__})"

    _process: subprocess.Popen[bytes] | None = None

    def start(self) -> None:
        self.send(b"")

    def send(self, data: bytes) -> None:
        """Write to the engine's process, which is started if need be."""
        import shacl

        if self._process is None:
            command = [
                sys.executable,
                "-I",
                "-S",
                fast_engine.__file__,
                str(Path(shacl.__file__).parents[1]),
            ]
            pipe = subprocess.PIPE
            self._process = subprocess.Popen(
                command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL
            )
        assert self._process.stdin
        with suppress(OSError):  # If it has died, its answer will be missing.
            self._process.stdin.write(data)
            self._process.stdin.flush()

    def ask(self, **request: Any) -> None:
        """Send a request."""
        self.send(json.dumps(request).encode() + b"\n")

    def answer(self, shapes: Shapes) -> dict[str, Any]:
        """Wait for the answer to a request."""
        assert self._process and self._process.stdout
        line = self._process.stdout.readline()
        if not line.endswith(b"\n"):
            raise Error("the fast SHACL engine died; it may have run out of memory")
        answer: dict[str, Any] = json.loads(line)
        if "error" in answer:
            raise _broken(shapes, ValueError(answer["error"]))
        return answer

    def validate(self, data: str, shapes: Shapes) -> list[ValidationResult]:
        payload = data.encode()
        self.ask(shapes=shapes.text, size=len(payload))
        self.send(payload)
        return results_of(self.answer(shapes)["rows"], shapes)

    def close(self) -> None:
        if process := self._process:
            self._process = None
            process.kill()
            with suppress(OSError, ValueError):
                process.communicate()


def results_of(rows: list[dict[str, Any]], shapes: Shapes) -> list[ValidationResult]:
    """Return what the fast engine has answered."""
    return [
        ValidationResult(
            shapes.code_of(row["root_shape"] or "_:"),
            row["focus_node"],
            row["value"],
            shapes.path_of(row["source_shape"] or "") or _plain_path(row["path"]),
            row["source_shape"] or "_:shape",
            f"<{row['component_iri']}>",
            f"<{row['severity_iri']}>",
            min(row["messages"], default=f"{row['component']} is not met."),
        )
        for row in rows
    ]


class PyshaclEngine:
    """pySHACL, perhaps with SHACL's Advanced Features."""

    def __init__(self, *, advanced: bool = False) -> None:
        self._advanced = advanced
        self.busy: set[str] = set()
        """With those: the shapes that had focus nodes in the last run."""

    @property
    def name(self) -> str:
        import pyshacl

        return f"pyshacl {pyshacl.__version__}"

    def start(self) -> None:
        pass

    def close(self) -> None:
        pass

    def validate(self, data: str, shapes: Shapes) -> list[ValidationResult]:
        import pyshacl
        import rdflib

        with _contained():
            graph = to_rdflib(ox.parse(data, ox.RdfFormat.TURTLE), normalize=False)
            with _blaming(shapes):
                rules = to_rdflib(shapes.quads, normalize=False)
                report = pyshacl.validate(
                    graph, shacl_graph=rules, inference="none", advanced=self._advanced, **_OPTIONS
                )[1]
                if isinstance(report, Exception):
                    raise report
                if self._advanced:
                    self.busy = _busy(rules, graph)
        sh = rdflib.Namespace(SH)
        results = []
        for node in report.objects(None, sh.result):
            focus, value, shape, component, severity = (
                _term(report.value(node, sh[key]))
                for key in (
                    "focusNode",
                    "value",
                    "sourceShape",
                    "sourceConstraintComponent",
                    "resultSeverity",
                )
            )
            message = min(map(str, report.objects(node, sh.resultMessage)), default=component)
            code, path = shapes.code_of(shape), shapes.path_of(shape)
            results.append(
                ValidationResult(
                    code, focus, value or None, path, shape, component, severity, message
                )
            )
        return results


def _busy(rules: Any, graph: Any) -> set[str]:
    from pyshacl.shapes_graph import ShapesGraph
    from pyshacl.target import apply_target_types, gather_target_types

    parsed = ShapesGraph(rules)
    shapes = list(parsed.shapes)
    apply_target_types(gather_target_types(parsed))
    for shape in shapes:
        shape.set_advanced(True)
    return {_term(shape.node) for shape in shapes if shape.focus_nodes(graph)}


def require_valid_shacl(shapes: Shapes) -> None:
    """Refuse shapes that are not valid SHACL."""
    from pyshacl.entrypoints import meta_validate

    with _contained(), _blaming(shapes):
        conforms, _, text = meta_validate(to_rdflib(shapes.quads), "none", **_OPTIONS)
        if not conforms:
            raise ValueError(text)


@contextmanager
def _blaming(shapes: Shapes) -> Iterator[None]:
    try:
        yield
    except MemoryError:
        raise
    except Exception as error:  # Broken shapes raise anything from pyparsing's errors to re's.
        raise _broken(shapes, error) from error


def _broken(shapes: Shapes, error: Exception) -> InputError:
    lines = [line.strip() for line in str(error).splitlines()]
    details = [
        line for line in lines if line.startswith(("Result Path:", "Value Node:", "Message:"))
    ]
    cause = "; ".join(details[:3]) or next(iter(lines), type(error).__name__)
    return unreadable(shapes.label, f"the shapes are broken: {cause[:300]}")


def _plain_path(path: str | None) -> str | None:
    return path if path and path[0] == "<" and path.index(">") == len(path) - 1 else None


def _term(term: Any) -> str:
    import rdflib

    if isinstance(term, rdflib.Literal):
        datatype = ox.NamedNode(term.datatype) if term.datatype else None
        return str(ox.Literal(str(term), datatype=datatype, language=term.language))
    return "" if term is None else str(term.n3())


@contextmanager
def _contained() -> Iterator[None]:
    """Keep pySHACL and rdflib from printing, and from loading what a SPARQL rule names."""
    from rdflib.plugins import sparql

    with _ONE_AT_A_TIME, warnings.catch_warnings(action="ignore"):
        level, loads = logging.root.manager.disable, sparql.SPARQL_LOAD_GRAPHS
        logging.disable(logging.CRITICAL)
        sparql.SPARQL_LOAD_GRAPHS = False
        try:
            yield
        finally:
            logging.disable(level)
            sparql.SPARQL_LOAD_GRAPHS = loads
