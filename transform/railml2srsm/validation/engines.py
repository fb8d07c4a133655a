"""The two SHACL engines, behind one interface.

pySHACL is the reference, and runs in this process (`pyshacl_engine.py`). The fast engine is the
package `shacl`, which may be missing, and runs in a process of its own (`fast_engine.py`).

Both name the blank nodes of a graph as its index does: `_:b1` is the first that the text uses.
"""

from __future__ import annotations

import json
import subprocess
import sys
from contextlib import ExitStack, closing, suppress
from importlib import import_module
from pathlib import Path
from typing import IO, Any, Protocol

from railml2srsm.errors import Error, UsageError
from railml2srsm.io.output import scratch_folder
from railml2srsm.options import EngineChoice
from railml2srsm.srsm.oxigraph import ox
from railml2srsm.srsm.read.stored_graph import StoredGraph
from railml2srsm.srsm.read.triples import is_blank
from railml2srsm.validation import fast_engine
from railml2srsm.validation.pyshacl_engine import PyshaclEngine
from railml2srsm.validation.results import ValidationResult
from railml2srsm.validation.shapes import Shapes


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


def choose_engine(engine: EngineChoice) -> ShaclEngine:
    """Return the engine asked for. `auto` is the fast one if that is installed."""
    try:
        import_module("shacl")
    except ImportError:
        if engine == "fast":
            message = "the fast engine (the package 'shacl') is not installed; use pyshacl"
            raise UsageError(message) from None
        return PyshaclEngine()
    return PyshaclEngine() if engine == "pyshacl" else FastEngine()


class GraphFile:
    """A stored graph as a file for the fast engine, which reads a file in the least memory.

    It is written when it is first needed, into a temporary folder that lasts as long as `cleanup`.
    """

    def __init__(self, graph: StoredGraph, cleanup: ExitStack) -> None:
        self.graph = graph
        self._cleanup = cleanup
        self._paths: dict[str, Path] = {}
        """By the graph's format, which is only a guess until the graph has been indexed."""

    def path(self) -> Path:
        """Return the path of the file."""
        format = self.graph.format
        if format not in self._paths:
            folder = self._cleanup.enter_context(scratch_folder())
            # The engine streams TriG, whereas it would read Turtle into memory as a whole.
            path = folder / ("graph.nq" if format == "nquads" else "graph.trig")
            self._paths[format] = path
            with path.open("wb") as file:
                self._write(file)
        return self._paths[format]

    def _write(self, file: IO[bytes]) -> None:
        if self.graph.format == "nquads":
            file.write(self.graph.data)
        elif self.graph.format in ("turtle", "trig"):
            file.writelines([f"@base <{self.graph.source_iri}> . ".encode(), self.graph.data])
        else:
            ox.serialize(self.graph.raw_quads(), file, ox.RdfFormat.TRIG)


class FastEngine:
    """Our end of the pipes to the fast engine. `fast_engine.py` describes what goes over them."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._running: Shapes | None = None
        """The shapes of the check that has begun."""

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

    def begin(self, file: GraphFile, shapes: Shapes, most_results: int | None) -> None:
        """Start to check a whole graph. The engine stops early if it has `most_results`.

        Its process then ends, and so gives its memory back even before `finish` is called.
        """
        self.send_request(shapes=shapes.text, file=str(file.path()), most_results=most_results)
        self._running = shapes

    def finish(self) -> list[ValidationResult]:
        """Wait for the results of the check that has begun."""
        shapes = self._running
        assert shapes
        with closing(self):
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
            raise shapes.error(answer["error"])
        if "os_error" in answer:
            raise OSError(*answer["os_error"])
        return answer


def results_from_rows(rows: list[dict[str, Any]], shapes: Shapes) -> list[ValidationResult]:
    """Return the results for the rows that the fast engine has answered with."""
    return [_result_from_row(row, shapes) for row in rows]


def _result_from_row(row: dict[str, Any], shapes: Shapes) -> ValidationResult:
    shape = _as_our_term(row["source_shape"], shapes)
    component = f"<{row['component_iri']}>"
    return ValidationResult(
        code=shapes.code_of(shape),
        focus=_as_our_term(row["focus_node"], shapes),
        value=row["value"] and _as_our_term(row["value"], shapes),
        path=_if_single_iri(row["path"]) or shapes.path_of(shape),
        shape=shape,
        component=component,
        severity=f"<{row['severity_iri']}>",
        message=min(row["messages"], default="") or shapes.default_message(shape, component),
    )


def _as_our_term(node: str, shapes: Shapes) -> str:
    """Return our name for a blank node of the engine's, and any other term as it is.

    The engine numbers blank nodes from 0 as it meets them: first in the shapes, then in the graph.
    """
    if not is_blank(node):
        return node
    number = int(node.rpartition("b")[2])
    in_shapes = len(shapes.blank_nodes)
    return shapes.blank_nodes[number] if number < in_shapes else f"_:b{number - in_shapes + 1}"


def _if_single_iri(path: str | None) -> str | None:
    """Return the fast engine's text for a path if it is one IRI, and so is sure to be Turtle."""
    if path and path[0] == "<" and path.index(">") == len(path) - 1:
        return path
    return None
