"""Runs the shapes, and the rules beyond them, on a graph."""

from collections import Counter
from collections.abc import Callable, Iterable
from contextlib import closing
from typing import Any, NamedTuple

from railml2srsm.findings import Finding, Severity, sorted_findings
from railml2srsm.io.sources import Progress
from railml2srsm.model import garbage_collection
from railml2srsm.options import EngineChoice, require_choice
from railml2srsm.srsm.read.inference import RuleNote
from railml2srsm.srsm.read.reader import read_graph
from railml2srsm.srsm.read.stored_graph import (
    GraphSource,
    StoredGraph,
    graph_label,
    is_one_source,
    open_graph,
)
from railml2srsm.srsm.read.triples import TripleIndex, index_triples
from railml2srsm.validation.coverage import coverage_findings, holders_of
from railml2srsm.validation.engines import (
    PyshaclEngine,
    ShaclEngine,
    ValidationResult,
    choose_engine,
    require_valid_shacl,
)
from railml2srsm.validation.network_rules import WARNINGS, network_violations
from railml2srsm.validation.shapes import SH, Shapes, bundled
from railml2srsm.validation.shards import shards_of, unnamed
from railml2srsm.validation.user_shapes import idle_shape_warnings, is_core, require_runnable

OriginLookup = Callable[[str], tuple[str | None, int | None]]
"""Gives the railML id and line that an IRI comes from."""

MOST_RESULTS = 1000
"""For each rule. The rest is counted."""
_SEVERITIES: dict[str, Severity] = {f"<{SH}Warning>": "warning", f"<{SH}Info>": "info"}
_RULES = "urn:railml2srsm:shapes#"


class Verdict(NamedTuple):
    """The outcome of checking one graph."""

    engine: str
    results: tuple[ValidationResult, ...]
    findings: tuple[Finding, ...]
    unlisted: dict[tuple[Severity, str], int]
    """How many more results there are of each rule."""


class ResultCollector:
    """Gathers results in bounded memory."""

    def __init__(self) -> None:
        self._kept: dict[tuple[Severity, str], set[ValidationResult]] = {}
        self._unlisted: Counter[tuple[Severity, str]] = Counter()

    def add(self, results: Iterable[ValidationResult]) -> None:
        """Keep or count results."""
        for result in sorted(set(results), key=_order):
            key = _SEVERITIES.get(result.severity, "error"), result.code
            kept = self._kept.setdefault(key, set())
            if len(kept) < MOST_RESULTS:
                kept.add(
                    result._replace(
                        focus=unnamed(result.focus), value=result.value and unnamed(result.value)
                    )
                )
            else:
                self._unlisted[key] += 1

    def add_remarks(self, remarks: Iterable[RuleNote], term: Callable[[str], str] = str) -> None:
        """Keep or count what was found beside the shapes."""
        self.add(
            ValidationResult(
                rule,
                term(focus),
                value,
                None,
                f"<{_RULES}{rule}>",
                f"<{_RULES}NetworkConstraintComponent>",
                f"<{SH}{'Warning' if rule in WARNINGS else 'Violation'}>",
                message,
            )
            for rule, focus, message, value in remarks
        )

    def add_shards(
        self,
        graph: TripleIndex,
        shapes: Shapes,
        engine: ShaclEngine,
        progress: Progress | None = None,
    ) -> None:
        """Check a graph against bundled shapes."""
        for text, context, share in shards_of(graph, shapes):
            if progress:
                progress(share)
            self.add(
                result for result in engine.validate(text, shapes) if result.focus not in context
            )

    def verdict(self, engine: str, origin: OriginLookup, notes: Iterable[Finding] = ()) -> Verdict:
        """Return the results, each with its finding."""
        results = sorted((result for kept in self._kept.values() for result in kept), key=_order)
        findings = list(notes)
        for result in results:
            focus, value = (
                t[1:-1] if t and t[0] == "<" else t for t in (result.focus, result.value)
            )
            severity = _SEVERITIES.get(result.severity, "error")
            findings.append(
                Finding(severity, result.code, result.message, *origin(focus or ""), focus, value)
            )
        for (severity, code), number in self._unlisted.items():
            message = f"There are {number:,} more results of this rule, which are not listed."
            findings.append(Finding(severity, code, message))
        return Verdict(engine, tuple(results), sorted_findings(findings), dict(self._unlisted))


def _order(result: ValidationResult) -> list[str]:
    return [part or "" for part in result]


class Checker:
    """The bundled shapes, and a user's own on top."""

    def __init__(self, shapes: Any = None, engine: EngineChoice = "auto") -> None:
        """`shapes` are no, one or several graphs."""
        require_choice("engine", engine, EngineChoice)
        self.engine = choose_engine(engine, for_bundled=True)
        self._own_engine = choose_engine(engine, for_bundled=False)
        sources: list[GraphSource] = [shapes] if is_one_source(shapes) else list(shapes or ())
        self.user_shapes = None
        if sources:
            quads = [
                q for i, source in enumerate(sources) for q in open_graph(source).quads(f"u{i}x")
            ]
            self.user_shapes = Shapes(quads, ", ".join(map(graph_label, sources)))
            require_runnable(self.user_shapes)
            require_valid_shacl(self.user_shapes)
            if not is_core(self.user_shapes):
                self._own_engine = PyshaclEngine(advanced=True)

    def check(
        self,
        source: StoredGraph,
        origin: OriginLookup | None = None,
        progress: Progress | None = None,
    ) -> Verdict:
        """Check any graph: by our rules once it is completed, and by a user's as it is stated."""
        results, name = ResultCollector(), self.engine.name
        with garbage_collection.paused(), closing(self):
            self.engine.start()
            reading = read_graph(source)
            notes = coverage_findings(reading)
            results.add_remarks([*reading.inferred, *reading.context.remarks])
            results.add_remarks(network_violations(reading.description), reading.context.names.term)
            graph, stated = reading.context.graph, reading.stored
            del reading
            results.add_shards(graph, bundled(), self.engine, progress)
            if self.user_shapes:
                text = "".join(f"{quad.triple} .\n" for quad in stated.quads())
                results.add(self._own_engine.validate(text, self.user_shapes))
                notes += idle_shape_warnings(
                    self.user_shapes, index_triples(stated), getattr(self._own_engine, "busy", ())
                )
                if self._own_engine.name != name:
                    name += f", and {self._own_engine.name} for {self.user_shapes.label}"
            return results.verdict(name, origin or holders_of(graph), notes)

    def close(self) -> None:
        """End the engines' processes. They start again if they are needed."""
        self.engine.close()
        self._own_engine.close()
