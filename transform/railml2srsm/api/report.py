"""`Report`, the result of a check."""

from functools import cached_property
from typing import TYPE_CHECKING

from railml2srsm.findings import Finding, grouped_by_code
from railml2srsm.pipeline.checked_graph import CheckedGraph
from railml2srsm.srsm.formats import TurtleStream, to_rdflib
from railml2srsm.text import SHOWN_IN_NOTEBOOK, printable
from railml2srsm.validation.shapes import SH
from railml2srsm.views import html

if TYPE_CHECKING:
    import rdflib


class Report:
    """The result of checking one graph. `check` and `Network.check` return one.

    Example:
        >>> import railml2srsm
        >>> railml2srsm.convert("data/sample.xml").check()
        data/sample.xml conforms: 0 violations, 0 warnings; engine: ...
    """

    def __init__(self, checked: CheckedGraph) -> None:
        self._checked = checked

    @property
    def conforms(self) -> bool:
        """Whether the graph is sRSM, and every rule has run and is met. Warnings do not count.

        Example:
            >>> import railml2srsm
            >>> railml2srsm.convert("data/sample.xml").check().conforms
            True
        """
        return self._checked.conforms

    @property
    def findings(self) -> tuple[Finding, ...]:
        """One finding for each result, the gravest first.

        A finding's code is the rule, and a violation has the severity `"error"`.

        Example:
            A length is made negative, and the check finds it.

            >>> import io, pathlib, railml2srsm
            >>> railml2srsm.convert("data/sample.xml").write("sample.ttl")
            >>> turtle = pathlib.Path("sample.ttl").read_bytes()
            >>> faulty = turtle.replace(b"MetricLength 120.0", b"MetricLength -120.0")
            >>> first = railml2srsm.check(io.BytesIO(faulty)).findings[0]
            >>> first.severity, first.focus
            ('error', 'https://example.org/railml/sample#ne_b5')
        """
        return self._checked.findings

    @property
    def engine(self) -> str:
        """The name and version of the SHACL engine that ran.

        Example:
            >>> import railml2srsm
            >>> railml2srsm.convert("data/sample.xml").check(engine="pyshacl").engine
            'pyshacl ...'
        """
        return self._checked.verdict.engine

    @cached_property
    def graph(self) -> "rdflib.Graph":
        """The validation report in the W3C's vocabulary, as an rdflib graph.

        Example:
            >>> import railml2srsm
            >>> report = railml2srsm.convert("data/sample.xml").check()
            >>> report.graph.query("ASK { ?report sh:conforms true }").askAnswer
            True
        """
        graph = to_rdflib(TurtleStream([self._checked.as_w3c_report()]).quads(), normalize=False)
        graph.bind("sh", SH)
        return graph

    def __repr__(self) -> str:
        lines = [f"{self._checked.label} {self._checked.headline()}"]
        lines += (f"  {len(group):,} × {group[0]}" for group in grouped_by_code(self.findings))
        return "\n".join(map(printable, lines))

    def _repr_html_(self) -> str:
        rows = [("graph", self._checked.label), ("checked", self._checked.headline())]
        return html.fact_table(rows) + html.findings_list(self.findings, max_rows=SHOWN_IN_NOTEBOOK)
