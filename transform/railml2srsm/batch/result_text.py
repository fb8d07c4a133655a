"""The results of a run in words, which the terminal and the HTML report share."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from railml2srsm.batch.job import JobResult
from railml2srsm.findings import count_severity
from railml2srsm.text import plural
from railml2srsm.views.summary import format_counts


class OverviewRow(NamedTuple):
    """One file in the table that closes a batch. The names of the fields are its headings."""

    file: str
    elements: str
    errors: str
    warnings: str
    result: str


def summary_rows(result: JobResult) -> list[tuple[str, str]]:
    """Return what was done with one file, as headings with their text."""
    if result.error:
        return [("failed", result.error)]
    rows = []
    if result.summary:
        amount = plural(result.written or 0, result.written_unit)
        rows += result.summary.rows()
        rows.append(("wrote", f"{amount} to {result.output or 'standard output'}"))
        rows.append(("found", format_counts(result.findings)))
    rows.append(("checked", result.check.headline() if result.check else "no"))
    return rows


def overview_row(result: JobResult, *, strict: bool = False) -> OverviewRow:
    """Return a file's line in the closing table."""
    if result.error:
        return OverviewRow(result.source, "", "", "", "failed")
    return OverviewRow(
        file=result.source,
        elements=f"{result.summary.joined_elements:,}" if result.summary else "",
        errors=f"{count_severity(result.all_findings, 'error'):,}",
        warnings=f"{count_severity(result.all_findings, 'warning'):,}",
        result=_gravest_result(result, strict=strict),
    )


def _gravest_result(result: JobResult, *, strict: bool) -> str:
    if result.check and not result.check.conforms:
        return result.check.outcome
    if count_severity(result.all_findings, "error"):
        return "has errors"
    if result.exit_code(strict=strict):
        return "has warnings"
    return "conforms" if result.check else "not checked"


def closing_line(results: Sequence[JobResult], *, strict: bool) -> str:
    """Return in words what the exit code of a run says."""
    failures = [result for result in results if result.error]
    if failures:
        return f"Failed: {len(failures):,} of {plural(len(results), 'file')} could not be done."

    of_conversions: Counter[str] = Counter()
    of_checks: Counter[str] = Counter()
    for result in results:
        of_conversions.update(finding.severity for finding in result.findings)
        if result.check:
            of_checks += result.check.counts()
    faults = {"error": of_conversions["error"], "violation": of_checks["error"]}
    if strict:
        faults["warning"] = of_conversions["warning"] + of_checks["warning"]

    amounts = [plural(number, noun) for noun, number in faults.items() if number]
    if not_run := sum(result.check.constraints_not_run for result in results if result.check):
        amounts.append(f"{plural(not_run, 'constraint')} not run")
    if amounts:
        return f"Done, but with {' and '.join(amounts)}."
    if all(result.check for result in results):
        return "Done, with no error and no violation."
    return "Done, with no error; not checked."
