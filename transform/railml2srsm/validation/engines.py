"""The two SHACL engines, behind one interface.

pySHACL is the reference, and runs in this process. The fast engine is the package `shacl`, which
may be missing, and runs in a process of its own (`fast_engine.py`). Both packages and rdflib are
imported where they are used, so that a run that does not need them does not load them.
"""

from __future__ import annotations

import json
import subprocess
import sys
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any, Protocol

from railml2srsm.errors import Error, UsageError
from railml2srsm.options import EngineChoice
from railml2srsm.validation import fast_engine
from railml2srsm.validation.pyshacl_engine import PyshaclEngine
from railml2srsm.validation.results import ValidationResult
from railml2srsm.validation.shapes import Shapes, broken_shapes_error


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
            raise broken_shapes_error(shapes, ValueError(answer["error"]))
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
