"""`check`, and the report that it returns."""

from collections import Counter
from collections.abc import Iterable
from functools import cached_property
from typing import TYPE_CHECKING

from railml2srsm.findings import Finding, count_severity, grouped_by_code
from railml2srsm.options import EngineChoice
from railml2srsm.srsm.formats import TurtleReader, to_rdflib
from railml2srsm.srsm.read.stored_graph import GraphSource, graph_label, open_graph
from railml2srsm.text import printable
from railml2srsm.validation.checker import Checker, Verdict
from railml2srsm.validation.shapes import SH
from railml2srsm.validation.w3c import w3c_report
from railml2srsm.views import html
from railml2srsm.views.summary import format_counts

if TYPE_CHECKING:
    import rdflib


class Report:
    """The result of checking one graph against the shapes."""

    def __init__(self, source: str, verdict: Verdict) -> None:
        self._source, self._verdict = source, verdict

    @property
    def conforms(self) -> bool:
        """Whether the graph is sRSM and violates no rule. Warnings do not count."""
        return not count_severity(self.findings, "error")

    @property
    def findings(self) -> tuple[Finding, ...]:
        """One finding per result, its code being the rule. A violation is an `error`."""
        return self._verdict.findings

    @property
    def engine(self) -> str:
        """The engine that ran."""
        return self._verdict.engine

    @cached_property
    def graph(self) -> "rdflib.Graph":
        """The W3C validation report."""
        graph = to_rdflib(TurtleReader([as_turtle(self)]).quads())
        graph.bind("sh", SH)
        return graph

    def __repr__(self) -> str:
        lines = [f"{self._source} {headline(self)}"]
        lines += (f"  {len(group):,} × {group[0]}" for group in grouped_by_code(self.findings))
        return "\n".join(map(printable, lines))

    def _repr_html_(self) -> str:
        rows = [("graph", self._source), ("checked", headline(self))]
        return html.facts(rows) + html.findings_list(self.findings, most=20)


def check(
    graph: GraphSource,
    *,
    shapes: "GraphSource | Iterable[GraphSource] | None" = None,
    engine: EngineChoice = "auto",
) -> Report:
    """Check any sRSM graph: an rdflib graph, a path, or a binary file.

    `shapes` adds your own rules, from one graph or several. With `engine="auto"` they run on
    pySHACL, and the bundled ones on the fast engine where that is installed.
    """
    checker = Checker(shapes, engine)
    return Report(graph_label(graph), checker.check(open_graph(graph)))


def as_turtle(report: Report, number: int = 1) -> str:
    """Return the W3C report. `number` keeps several apart."""
    comments = [f"Graph: {printable(report._source)}", f"Engine: {printable(report.engine)}"]
    comments += (finding.message for finding in report.findings if finding.focus is None)
    results = report._verdict.results
    return w3c_report(results, conforms=report.conforms, comments=comments, number=number)


def headline(report: Report) -> str:
    """Return the verdict in one line."""
    verdict = "conforms" if report.conforms else "does not conform"
    counts = format_counts(counts_of(report), "violation")
    return f"{verdict}: {counts}; engine: {report.engine}"


def counts_of(report: Report) -> Counter[str]:
    """Return the number of results by severity, those that are not listed included."""
    counts: Counter[str] = Counter(finding.severity for finding in report.findings)
    for (severity, _), number in report._verdict.unlisted.items():
        counts[severity] += number - 1  # One finding stands for them.
    return counts
