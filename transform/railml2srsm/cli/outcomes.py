"""Tells what became of each file, and ends a run."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from railml2srsm.batch.jobs import Outcome, exit_code
from railml2srsm.batch.reports import (
    TABLE_HEADINGS,
    require_report_path,
    rows_of,
    table_row,
    write_report,
)
from railml2srsm.cli.terminal import complain, say, show_findings, styled
from railml2srsm.errors import UsageError
from railml2srsm.io.output import identity, require_not_input, require_writable
from railml2srsm.text import printable


@dataclass(frozen=True, slots=True)
class Reporting:
    """The options that `convert` and `check` share."""

    strict: bool
    report: Path | None
    quiet: bool
    verbose: bool

    def vet(
        self,
        inputs: Iterable[object],
        outputs: Iterable[object] = (),
        *,
        checked: bool = True,
        folder: Path | None = None,
    ) -> None:
        """Refuse what would fail at the end, before anything is written. `folder` will be made."""
        if self.quiet and self.verbose:
            raise UsageError("-q and -v exclude each other")
        if self.report:
            require_report_path(self.report, checked=checked)
            require_not_input(self.report, inputs)
            if identity(self.report) in {identity(o) for o in outputs if isinstance(o, Path)}:
                raise UsageError(f"{self.report}: the graph and the report need different names")
            if not folder or folder.exists() or identity(folder) != identity(self.report.parent):
                require_writable(self.report)

    def show(self, outcome: Outcome) -> None:
        """Show one file's summary and findings."""
        if outcome.error:
            complain(outcome.error)
            return
        checks = outcome.report.findings if outcome.report else ()
        severities = ("error", "warning") if self.strict else ("error",)
        found, violated = (
            [finding for finding in findings if not self.quiet or finding.severity in severities]
            for findings in (outcome.findings, checks)
        )
        if self.quiet and not found and not violated:
            return
        say(styled(outcome.source, bold=True))
        for heading, text in [] if self.quiet else rows_of(outcome):
            colour = None
            if heading == "checked" and outcome.report:
                colour = "green" if outcome.report.conforms else "red"
            say(f"  {heading:9}{styled(text, colour)}")
        show_findings(found, everything=self.verbose)
        show_findings(violated, everything=self.verbose, error="violation")

    def finish(self, outcomes: list[Outcome], command: str, *, is_batch: bool) -> int:
        """Show the closing table, write the report, and return the worst exit code."""
        if is_batch and not self.quiet:
            _show_table(outcomes)
        if self.report and (is_batch or not outcomes[0].error):
            write_report(self.report, outcomes, command)
        return max(exit_code(outcome, strict=self.strict) for outcome in outcomes)


def _show_table(outcomes: list[Outcome]) -> None:
    rows = [TABLE_HEADINGS, *(tuple(map(printable, table_row(outcome))) for outcome in outcomes)]
    widths = [max(len(cell) for cell in column) for column in zip(*rows, strict=True)]
    say()
    for source, *counts, result in rows:
        numbers = (count.rjust(width) for count, width in zip(counts, widths[1:], strict=False))
        colour = {"conforms": "green", "result": None, "not checked": None}.get(result, "red")
        say("  ".join([source.ljust(widths[0]), *numbers, styled(result, colour)]))
