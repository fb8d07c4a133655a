"""Runs the shapes on a graph."""

import os
import shutil
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from railml2srsm.errors import OutputError, cause_of
from railml2srsm.findings import Finding, Severity, in_order
from railml2srsm.options import Engine, require
from railml2srsm.srsm.read.parsing import GraphSource, graph_label, quads_of
from railml2srsm.validation.engines import Result, choose, vet
from railml2srsm.validation.shapes import SH, Shapes, bundled
from railml2srsm.validation.survey import BLANK, Survey

Origin = Callable[[str], tuple[str | None, int | None]]
"""Gives the railML id and line that an IRI comes from."""

_SEVERITIES: dict[str, Severity] = {f"<{SH}Warning>": "warning", f"<{SH}Info>": "info"}


class Verdict(NamedTuple):
    """The outcome of checking one graph."""

    engine: str
    results: tuple[Result, ...]
    findings: tuple[Finding, ...]


class Checker:
    """The bundled shapes, and a user's own on top."""

    def __init__(self, shapes: Iterable[GraphSource] = (), engine: Engine = "auto") -> None:
        require("engine", engine, Engine)
        self._bundled_engine = choose(engine, for_bundled=True)
        self._own_engine = choose(engine, for_bundled=False)
        sources = list(shapes)
        self._own = None
        if sources:
            quads = [q for i, source in enumerate(sources) for q in quads_of(source, f"u{i}x")]
            self._own = Shapes(quads, ", ".join(map(graph_label, sources)))
            vet(self._own)

    def check(self, source: GraphSource, origin: Origin | None = None) -> Verdict:
        """Check a graph of unknown origin."""
        with scratch_folder() as folder:
            data = own_data = folder / "data.nt"
            survey = Survey(source, data)
            if self._own:
                own_data = folder / "own.nt"
                _restore_blanks(data, own_data)
            verdict = self._run(data, own_data, origin, survey.holder_of)
        return verdict._replace(findings=in_order([*survey.findings(), *verdict.findings]))

    def check_turtle(self, path: Path, origin: Origin) -> Verdict:
        """Check Turtle or N-Triples that we wrote ourselves, which needs no survey."""
        with scratch_folder() as folder:
            data = folder / "data.ttl"  # The fast engine goes by the extension.
            try:
                data.symlink_to(path.absolute())
            except OSError:
                shutil.copyfile(path, data)
            return self._run(data, data, origin, lambda _: None)

    def _run(
        self, data: Path, own_data: Path, origin: Origin | None, holder: Callable[[str], str | None]
    ) -> Verdict:
        name = self._bundled_engine.name
        results = self._bundled_engine.validate(data, bundled())
        if self._own:
            results += self._own_engine.validate(own_data, self._own)
            if self._own_engine.name != name:
                name += f", and {self._own_engine.name} for {self._own.label}"
        results = [
            r._replace(focus=_blank(r.focus), value=r.value and _blank(r.value)) for r in results
        ]
        results = sorted(set(results), key=lambda result: [part or "" for part in result])
        findings = []
        for result in results:
            finding = _finding(result)
            if result.focus.startswith("_:") and (held_by := holder(result.focus)):
                finding = replace(finding, id=held_by.rpartition("#")[2])
            elif origin:
                identifier, line = origin(finding.focus or "")
                finding = replace(finding, id=identifier, line=line)
            findings.append(finding)
        return Verdict(name, tuple(results), in_order(findings))


def _finding(result: Result) -> Finding:
    focus, value = (t[1:-1] if t and t[0] == "<" else t for t in (result.focus, result.value))
    severity = _SEVERITIES.get(result.severity, "error")
    return Finding(severity, result.code, result.message, focus=focus, value=value)


def _blank(term: str) -> str:
    return f"_:{term[len(BLANK) + 1 : -1]}" if term.startswith("<" + BLANK) else term


def _restore_blanks(data: Path, copy: Path) -> None:
    """A user's shapes may ask whether a node is blank."""
    with (
        data.open(encoding="utf-8", newline="\n") as lines,
        copy.open("w", encoding="utf-8") as file,
    ):
        for line in lines:
            subject, predicate, rest = line.split(" ", 2)
            file.write(f"{_blank(subject)} {predicate} {_blank(rest[:-3])} .\n")


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """Yield a temporary folder. The engines read files."""
    try:
        with tempfile.TemporaryDirectory(prefix="railml2srsm-") as folder:
            yield Path(folder)
    except BrokenPipeError:
        raise
    except OSError as error:
        where = os.fspath(error.filename or tempfile.gettempdir())
        raise OutputError(f"{where}: cannot be written: {cause_of(error)}") from error
