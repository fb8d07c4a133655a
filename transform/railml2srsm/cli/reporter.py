"""Tells what became of each file, in the terminal and in the file of `--report`."""

import os
import sys
from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from dataclasses import KW_ONLY, dataclass
from pathlib import Path

from railml2srsm.batch.job import JobResult
from railml2srsm.batch.reports import report_text, require_report_path
from railml2srsm.batch.result_text import OverviewRow, closing_line, overview_row, summary_rows
from railml2srsm.cli.terminal import (
    as_shown,
    say,
    show_failure,
    show_findings,
    show_warning,
    styled,
)
from railml2srsm.errors import OutputError, UsageError
from railml2srsm.findings import Finding
from railml2srsm.io.output import (
    explain_write_errors,
    file_identity,
    is_device,
    replace_atomically,
    require_not_input,
    require_writable,
)

# Any other result is a fault, and red. "result" is the column's heading.
_RESULT_COLOURS = {"conforms": "green", "not checked": None, "result": None}


@dataclass(frozen=True, slots=True)
class Reporter:
    """Reports for `convert`, `merge` or `check`, as the options that they share ask."""

    command: str
    _: KW_ONLY
    strict: bool
    report: Path | None
    quiet: bool
    verbose: bool

    @property
    def needs_plans(self) -> bool:
        """Whether the report is HTML, which shows a track plan for each file."""
        return self.report is not None and self.report.suffix.lower().startswith(".htm")

    def refuse_bad_options(
        self,
        inputs: Iterable[object],
        outputs: Iterable[object] = (),
        *,
        checked: bool = True,
        new_folder: Path | None = None,
    ) -> None:
        """Refuse now what would fail at the end. The report may lie in a folder yet to be made."""
        if self.quiet and self.verbose:
            raise UsageError("-q and -v exclude each other")
        if not self.report:
            return
        require_report_path(self.report, checked=checked)
        require_not_input(self.report, inputs)
        output_files = {file_identity(path) for path in outputs if isinstance(path, Path)}
        if file_identity(self.report) in output_files:
            raise UsageError(f"{self.report}: the graph and the report need different names")
        awaits_its_folder = (
            new_folder is not None
            and not new_folder.exists()
            and file_identity(new_folder) == file_identity(self.report.parent)
        )
        if not awaits_its_folder:
            require_writable(self.report)

    def show_result(self, result: JobResult) -> None:
        """Show one file's summary and findings."""
        if result.error:
            show_failure(result.error)
            return
        for remark in result.remarks:
            show_warning(remark)
        findings = self._worth_showing(result.findings)
        check_findings = self._worth_showing(result.check_findings)
        if self.quiet and not findings and not check_findings:
            return
        say(styled(result.source, bold=True))
        if not self.quiet:
            for heading, text in summary_rows(result):
                colour = self._colour_of_check(result) if heading == "checked" else None
                say(f"  {heading:9}{styled(text, colour)}")
        show_findings(findings, everything=self.verbose)
        show_findings(check_findings, everything=self.verbose, word_for_error="violation")

    def _worth_showing(self, findings: Sequence[Finding]) -> Sequence[Finding]:
        """With `-q`, only the findings that change the exit code are shown."""
        if not self.quiet:
            return findings
        severities = ("error", "warning") if self.strict else ("error",)
        return [finding for finding in findings if finding.severity in severities]

    def _colour_of_check(self, result: JobResult) -> str | None:
        if not result.check:
            return None
        if not result.check.conforms:
            return "red"
        return "green" if result.exit_code(strict=self.strict) == 0 else None

    def prepare_report(self, results: list[JobResult], pending: ExitStack) -> None:
        """Write the report to a temp file, which is committed if `pending` closes without error."""
        if not self.report:
            return
        text = report_text(self.report, results, self.command).encode(errors="backslashreplace")
        temp_file = pending.enter_context(replace_atomically(self.report))
        with explain_write_errors(self.report), temp_file.open("wb") as file:
            file.write(text)
            file.flush()
            if not is_device(temp_file):
                os.fsync(file.fileno())  # A full disk must show before the graph is committed.

    def finish(self, results: list[JobResult], *, is_batch: bool) -> int:
        """Show the closing table, write the report, and return the worst exit code."""
        if not is_batch and results[0].error:
            return results[0].exit_code(strict=self.strict)
        if is_batch and not self.quiet:
            _show_overview(results, strict=self.strict)
        try:
            with ExitStack() as pending:
                self.prepare_report(results, pending)
        except OutputError as error:
            if not any(result.output for result in results):
                raise
            show_failure(f"{error}; the graphs are written")
            return max(1, *(result.exit_code(strict=False) for result in results))
        return self.show_closing_line(results)

    def show_closing_line(self, results: list[JobResult]) -> int:
        """Say in a last line what the exit code says, and return that code."""
        code = max(result.exit_code(strict=self.strict) for result in results)
        if code != 0 or not self.quiet:
            colour = "green" if code == 0 else "red"
            say(styled(closing_line(results, strict=self.strict), colour, bold=True))
        return code


def _show_overview(results: list[JobResult], *, strict: bool) -> None:
    """Show a line for each file, with the file to the left and the numbers to the right."""
    rows = [list(OverviewRow._fields)]
    for result in results:
        rows.append([as_shown(cell, sys.stderr) for cell in overview_row(result, strict=strict)])
    file_width, *number_widths, _ = (max(map(len, column)) for column in zip(*rows, strict=True))
    say()
    for file, *numbers, verdict in rows:
        cells = [file.ljust(file_width)]
        cells += (number.rjust(width) for number, width in zip(numbers, number_widths, strict=True))
        cells.append(styled(verdict, _RESULT_COLOURS.get(verdict, "red")))
        say("  ".join(cells))
