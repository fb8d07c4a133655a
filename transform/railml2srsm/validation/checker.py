"""Checks a stored graph, and turns the results into findings.

1. The graph is read into a model. Reading completes it with what follows from the rest, and notes
   the faults that it meets.
2. `coverage.py` says whether the rules see the graph at all.
3. `network_rules.py` checks on the model what SHACL cannot express.
4. An engine runs the bundled shapes on the completed graph, shard by shard.
5. An engine runs the user's shapes, if there are any, on the whole graph as it is stated.
"""

from collections import Counter
from collections.abc import Callable, Iterable
from contextlib import closing
from functools import cache
from typing import Any, NamedTuple

from railml2srsm.findings import Finding, Severity, sorted_findings
from railml2srsm.io.sources import Progress
from railml2srsm.model import garbage_collection
from railml2srsm.options import EngineChoice, require_choice
from railml2srsm.srsm.oxigraph import ox
from railml2srsm.srsm.read.indexing import index_triples
from railml2srsm.srsm.read.inference import RuleNote
from railml2srsm.srsm.read.reader import read_graph
from railml2srsm.srsm.read.stored_graph import (
    GraphSource,
    StoredGraph,
    graph_label,
    is_one_source,
    open_graph,
)
from railml2srsm.srsm.read.triples import TripleIndex
from railml2srsm.validation.coverage import coverage_findings
from railml2srsm.validation.engines import (
    PyshaclEngine,
    ShaclEngine,
    ValidationResult,
    choose_engine,
    require_valid_shacl,
)
from railml2srsm.validation.network_rules import WARNING_RULES, network_violations
from railml2srsm.validation.shapes import SH, Shapes, load_bundled
from railml2srsm.validation.shards import cut_into_shards, restore_blank_node
from railml2srsm.validation.user_shapes import (
    idle_shape_warnings,
    is_shacl_core,
    require_runnable,
    skipped_import_notes,
)

OriginLookup = Callable[[str], tuple[str | None, int | None]]
"""Gives the railML id and the line that a focus node comes from, as far as they are known."""

_MOST_RESULTS_PER_RULE = 1000
"""Further results are only counted, so that a fault all over a graph does not fill the memory."""
_SEVERITIES: dict[str, Severity] = {f"<{SH}Warning>": "warning", f"<{SH}Info>": "info"}
"""Any other severity is an error."""
_RULE_NAMESPACE = "urn:railml2srsm:shapes#"


class Verdict(NamedTuple):
    """The outcome of checking one graph."""

    engine: str
    """The names and versions of the engines that ran."""
    results: tuple[ValidationResult, ...]
    findings: tuple[Finding, ...]
    """One for each result, and those on the check as a whole."""
    unlisted: dict[tuple[Severity, str], int]
    """By severity and rule: how many more results there are than are listed."""


class ResultCollector:
    """Gathers validation results. It lists so many of each rule, and counts the others."""

    def __init__(self) -> None:
        self._listed: dict[tuple[Severity, str], set[ValidationResult]] = {}
        self._unlisted: Counter[tuple[Severity, str]] = Counter()

    def add(self, results: Iterable[ValidationResult]) -> None:
        """Add results. They are sorted first, so that every engine has the same ones listed."""
        for result in sorted(set(results), key=_result_order):
            rule = _severity_of(result), result.code
            listed = self._listed.setdefault(rule, set())
            if len(listed) < _MOST_RESULTS_PER_RULE:
                listed.add(_with_blank_nodes_restored(result))
            else:
                self._unlisted[rule] += 1

    def add_rule_notes(
        self, notes: Iterable[RuleNote], term_of: Callable[[str], str] = str
    ) -> None:
        """Add what was found without a shape. `term_of` gives the term for the focus of a note."""
        self.add(_note_as_result(note, term_of(note.focus)) for note in notes)

    def check_in_shards(
        self,
        graph: TripleIndex,
        shapes: Shapes,
        engine: ShaclEngine,
        progress: Progress | None = None,
    ) -> None:
        """Run bundled shapes on a graph, and add their results."""
        for shard in cut_into_shards(graph, shapes):
            if progress:
                progress(shard.share_before)
            self.add(
                result
                for result in engine.validate(shard.turtle, shapes)
                if result.focus not in shard.context
            )

    def verdict(
        self, engine_name: str, origin_of: OriginLookup, other_findings: Iterable[Finding] = ()
    ) -> Verdict:
        """Return all that was gathered, with a finding for each result that is listed."""
        results: list[ValidationResult] = []
        for listed in self._listed.values():
            results += listed
        results.sort(key=_result_order)
        findings = list(other_findings)
        findings += (_result_as_finding(result, origin_of) for result in results)
        for (severity, code), count in self._unlisted.items():
            message = f"There are {count:,} more results of this rule, which are not listed."
            findings.append(Finding(severity, code, message))
        return Verdict(engine_name, tuple(results), sorted_findings(findings), dict(self._unlisted))


class Checker:
    """Checks graphs against the bundled shapes, and against a user's shapes on top."""

    def __init__(self, shapes: Any = None, engine: EngineChoice = "auto") -> None:
        """`shapes` are the user's: None, one graph or several. Broken ones are refused here."""
        require_choice("engine", engine, EngineChoice)
        self.engine = choose_engine(engine, for_bundled=True)
        """The engine for the bundled shapes."""
        self._user_engine = choose_engine(engine, for_bundled=False)
        sources: list[GraphSource] = [shapes] if is_one_source(shapes) else list(shapes or ())
        self.user_shapes = _load_user_shapes(sources) if sources else None
        if self.user_shapes and not is_shacl_core(self.user_shapes):
            self._user_engine = PyshaclEngine(advanced=True)

    def check(
        self,
        source: StoredGraph,
        origin_of: OriginLookup | None = None,
        progress: Progress | None = None,
    ) -> Verdict:
        """Check any graph: by our rules once it is completed, and by a user's as it is stated."""
        results = ResultCollector()
        engine_name = self.engine.name
        with garbage_collection.paused(), closing(self):
            self.engine.start()
            loaded = read_graph(source)
            findings = coverage_findings(loaded)
            results.add_rule_notes([*loaded.inference_notes, *loaded.context.rule_notes])
            violations = network_violations(loaded.description)
            results.add_rule_notes(violations, loaded.context.names.term)
            completed_graph, stated_graph = loaded.context.graph, loaded.stored
            del loaded  # The engine needs the memory that the model takes.
            results.check_in_shards(completed_graph, load_bundled(), self.engine, progress)
            if self.user_shapes:
                findings += self._run_user_shapes(self.user_shapes, stated_graph, results)
                if self._user_engine.name != engine_name:
                    engine_name += f", and {self._user_engine.name} for {self.user_shapes.label}"
            origin_of = origin_of or _blank_node_origins(completed_graph)
            return results.verdict(engine_name, origin_of, findings)

    def _run_user_shapes(
        self, shapes: Shapes, graph: StoredGraph, results: ResultCollector
    ) -> list[Finding]:
        """Add the results of a user's shapes, and return the findings on the shapes themselves."""
        engine = self._user_engine
        triples = "".join(f"{quad.triple} .\n" for quad in graph.quads())
        results.add(engine.validate(triples, shapes))
        with_focus_nodes: set[str] = set()
        if isinstance(engine, PyshaclEngine):
            with_focus_nodes = engine.shapes_with_focus_nodes
        idle = idle_shape_warnings(shapes, index_triples(graph), with_focus_nodes)
        return [*idle, *skipped_import_notes(shapes)]

    def close(self) -> None:
        """End the engines' processes. They start again if they are needed."""
        self.engine.close()
        self._user_engine.close()


def _load_user_shapes(sources: list[GraphSource]) -> Shapes:
    """Read some graphs as one set of shapes, and refuse those that cannot be run."""
    quads: list[ox.Quad] = []
    for i, source in enumerate(sources):
        graph = open_graph(source)
        index_triples(graph)  # This holds it to the limits.
        quads += graph.quads(f"u{i}x")  # The prefix keeps their blank nodes apart.
    shapes = Shapes(quads, ", ".join(map(graph_label, sources)))
    require_runnable(shapes)
    require_valid_shacl(shapes)
    return shapes


def _blank_node_origins(graph: TripleIndex) -> OriginLookup:
    """Return the lookup for a graph without its railML: it names what a blank node is nested in."""

    @cache
    def holders() -> dict[str, str]:
        """For each blank node, a subject that refers to it. Most checks never need this."""
        return {value: subject for subject, _, value in graph if value[0] == "_"}

    def origin_of(node: str) -> tuple[str | None, None]:
        if not node.startswith("_:"):
            return None, None
        seen = set()
        while node.startswith("_:") and node not in seen:
            seen.add(node)
            node = holders().get(node, "")
        if not node.startswith("<"):
            return None, None
        local_name = node[1:-1].rpartition("#")[2]
        return local_name, None

    return origin_of


def _severity_of(result: ValidationResult) -> Severity:
    return _SEVERITIES.get(result.severity, "error")


def _result_order(result: ValidationResult) -> list[str]:
    return [field or "" for field in result]


def _with_blank_nodes_restored(result: ValidationResult) -> ValidationResult:
    value = None if result.value is None else restore_blank_node(result.value)
    return result._replace(focus=restore_blank_node(result.focus), value=value)


def _note_as_result(note: RuleNote, focus: str) -> ValidationResult:
    """Return a note as if a shape had found it, so that it can stand in the W3C report."""
    severity = "Warning" if note.rule in WARNING_RULES else "Violation"
    return ValidationResult(
        code=note.rule,
        focus=focus,
        value=note.value,
        path=None,
        shape=f"<{_RULE_NAMESPACE}{note.rule}>",
        component=f"<{_RULE_NAMESPACE}NetworkConstraintComponent>",
        severity=f"<{SH}{severity}>",
        message=note.message,
    )


def _result_as_finding(result: ValidationResult, origin_of: OriginLookup) -> Finding:
    focus, value = _without_brackets(result.focus), _without_brackets(result.value)
    railml_id, line = origin_of(focus or "")
    return Finding(_severity_of(result), result.code, result.message, railml_id, line, focus, value)


def _without_brackets(term: str | None) -> str | None:
    """Return an IRI without its angle brackets, and any other term as it is."""
    return term[1:-1] if term and term[0] == "<" else term
