"""Tells what became of each file, and ends a run."""

import os
from collections.abc import Iterable
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

from railml2srsm.api.batch.jobs import Outcome, exit_code
from railml2srsm.api.batch.reports import (
    TABLE_HEADINGS,
    closing_line,
    report_text,
    require_report_path,
    rows_of,
    table_row,
)
from railml2srsm.cli.terminal import complain, say, show_findings, styled
from railml2srsm.errors import OutputError, UsageError
from railml2srsm.io.output import (
    explain_write_errors,
    file_identity,
    is_device,
    replace_atomically,
    require_not_input,
    require_writable,
)
from railml2srsm.text import printable


@dataclass(frozen=True, slots=True)
class Reporting:
    """The options that `convert`, `merge` and `check` share."""

    strict: bool
    report: Path | None
    quiet: bool
    verbose: bool

    @property
    def draws(self) -> bool:
        """Whether the report has plans."""
        return bool(self.report and self.report.suffix.lower().startswith(".htm"))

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
            if file_identity(self.report) in {
                file_identity(o) for o in outputs if isinstance(o, Path)
            }:
                raise UsageError(f"{self.report}: the graph and the report need different names")
            if (
                not folder
                or folder.exists()
                or file_identity(folder) != file_identity(self.report.parent)
            ):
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
                is_clean = not exit_code(outcome, strict=self.strict)
                colour = "red" if not outcome.report.conforms else "green" if is_clean else None
            say(f"  {heading:9}{styled(text, colour)}")
        show_findings(found, everything=self.verbose)
        show_findings(violated, everything=self.verbose, error="violation")

    def draft(self, outcomes: list[Outcome], command: str, landing: ExitStack) -> None:
        """Write the report beside its place, which it takes when `landing` ends well."""
        if self.report:
            text = report_text(self.report, outcomes, command).encode(errors="backslashreplace")
            draft = landing.enter_context(replace_atomically(self.report))
            with explain_write_errors(self.report), draft.open("wb") as file:
                file.write(text)
                file.flush()
                if not is_device(draft):
                    os.fsync(file.fileno())

    def finish(self, outcomes: list[Outcome], command: str, *, is_batch: bool) -> int:
        """Show the closing table, write the report, and return the worst exit code."""
        if is_batch and not self.quiet:
            _show_table(outcomes, strict=self.strict)
        try:
            with ExitStack() as landing:
                if is_batch or not outcomes[0].error:
                    self.draft(outcomes, command, landing)
        except OutputError as error:
            if not any(outcome.output for outcome in outcomes):
                raise
            complain(f"{error}; the graphs are written")
            return max(1, *(exit_code(outcome, strict=False) for outcome in outcomes))
        return self.verdict(outcomes) if is_batch or not outcomes[0].error else 2

    def verdict(self, outcomes: list[Outcome]) -> int:
        """Say in a last line what the exit code says, and return that."""
        code = max(exit_code(outcome, strict=self.strict) for outcome in outcomes)
        if code or not self.quiet:
            say(
                styled(
                    closing_line(outcomes, strict=self.strict),
                    "red" if code else "green",
                    bold=True,
                )
            )
        return code


def _show_table(outcomes: list[Outcome], *, strict: bool) -> None:
    rows = [
        TABLE_HEADINGS,
        *(tuple(map(printable, table_row(outcome, strict=strict))) for outcome in outcomes),
    ]
    widths = [max(len(cell) for cell in column) for column in zip(*rows, strict=True)]
    say()
    for source, *counts, result in rows:
        numbers = (count.rjust(width) for count, width in zip(counts, widths[1:], strict=False))
        colour = {"conforms": "green", "result": None, "not checked": None}.get(result, "red")
        say("  ".join([source.ljust(widths[0]), *numbers, styled(result, colour)]))
