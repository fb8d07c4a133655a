"""The verdict on one graph, in the forms that reports need."""

from collections import Counter
from dataclasses import dataclass

from railml2srsm.findings import NOT_RUN, Finding, count_severity
from railml2srsm.text import plural, printable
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
        """Whether every rule has run, and none is violated."""
        return count_severity(self.findings, "error") == 0

    @property
    def constraints_not_run(self) -> int:
        """How many of a user's constraints no engine could run. Each is an error."""
        return sum(finding.code == NOT_RUN and not finding.focus for finding in self.findings)

    @property
    def outcome(self) -> str:
        """The verdict in a few words."""
        if self.counts()["error"]:
            return "does not conform"
        return "not fully checked" if self.constraints_not_run else "conforms"

    def counts(self) -> Counter[str]:
        """Return the number of results by severity, those that are not listed included."""
        counts: Counter[str] = Counter(finding.severity for finding in self.findings)
        counts["error"] -= self.constraints_not_run
        for (severity, _), unlisted in self.verdict.unlisted.items():
            counts[severity] += unlisted - 1  # One finding stands for them, and is counted above.
        return counts

    def headline(self) -> str:
        """Return the verdict in one line."""
        counts = format_counts(self.counts(), "violation")
        if self.constraints_not_run:
            counts += f", {plural(self.constraints_not_run, 'constraint')} not run"
        return f"{self.outcome}: {counts}; engine: {self.verdict.engine}"

    def as_w3c_report(self, number: int = 1) -> str:
        """Return the validation report as Turtle. `number` keeps several in one file apart."""
        comments = [f"Graph: {printable(self.label)}", f"Engine: {printable(self.verdict.engine)}"]
        # The W3C's report has no place for a finding that is about no resource.
        comments += (finding.message for finding in self.findings if finding.focus is None)
        return w3c_report(
            self.verdict.results, conforms=self.conforms, comments=comments, number=number
        )
