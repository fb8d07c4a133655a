"""The verdict on one graph, in the forms that reports need."""

from collections import Counter
from dataclasses import dataclass

from railml2srsm.findings import Finding, count_severity
from railml2srsm.text import printable
from railml2srsm.validation.results import Verdict
from railml2srsm.validation.w3c import w3c_report
from railml2srsm.views.summary import format_counts


@dataclass(frozen=True, slots=True)
class CheckedGraph:
    """A graph's name with the verdict on it. The public `Report` is a view of this."""

    label: str
    verdict: Verdict

    @property
    def findings(self) -> tuple[Finding, ...]:
        """One finding for each result. A violation has the severity `error`."""
        return self.verdict.findings

    @property
    def conforms(self) -> bool:
        """Whether no rule is violated."""
        return count_severity(self.findings, "error") == 0

    def counts(self) -> Counter[str]:
        """Return the number of results by severity, those that are not listed included."""
        counts: Counter[str] = Counter(finding.severity for finding in self.findings)
        for (severity, _), unlisted in self.verdict.unlisted.items():
            counts[severity] += unlisted - 1  # One finding stands for them, and is counted above.
        return counts

    def headline(self) -> str:
        """Return the verdict in one line."""
        result = "conforms" if self.conforms else "does not conform"
        counts = format_counts(self.counts(), "violation")
        return f"{result}: {counts}; engine: {self.verdict.engine}"

    def as_w3c_report(self, number: int = 1) -> str:
        """Return the validation report as Turtle. `number` keeps several in one file apart."""
        comments = [f"Graph: {printable(self.label)}", f"Engine: {printable(self.verdict.engine)}"]
        # The W3C's report has no place for a finding that is about no resource.
        comments += (finding.message for finding in self.findings if finding.focus is None)
        return w3c_report(
            self.verdict.results, conforms=self.conforms, comments=comments, number=number
        )
