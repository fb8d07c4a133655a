"""The report of a whole run: JSON, HTML, or the W3C validation report."""

import json
from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from railml2srsm.api.batch.jobs import Outcome, all_findings, details_of, exit_code
from railml2srsm.api.report import as_turtle, counts_of, headline
from railml2srsm.errors import UsageError
from railml2srsm.findings import count_severity
from railml2srsm.text import plural
from railml2srsm.version import __version__
from railml2srsm.views import html
from railml2srsm.views.markup import escaped
from railml2srsm.views.summary import format_counts

# Users store reports. Keys may be added; a change to one needs a new version and a migration.
REPORT_FORMAT_VERSION = 1
_EXTENSIONS = (".json", ".html", ".htm", ".ttl")
TABLE_HEADINGS = ("file", "elements", "errors", "warnings", "result")


def require_report_path(path: Path, *, checked: bool) -> None:
    """Refuse a report that cannot be made."""
    if path.suffix.lower() not in _EXTENSIONS:
        raise UsageError(f"{path}: a report is written as .json, .html or .ttl")
    if path.suffix.lower() == ".ttl" and not checked:
        raise UsageError(f"{path}: there is no validation report with --no-check; use .json")


def report_text(path: Path, outcomes: Sequence[Outcome], command: str) -> str:
    """Return the report in the form that the extension says."""
    if path.suffix.lower() == ".json":
        text = json.dumps(_as_json(outcomes, command), indent=2, ensure_ascii=False) + "\n"
    elif path.suffix.lower() == ".ttl":
        reports = (as_turtle(o.report, n) for n, o in enumerate(outcomes, 1) if o.report)
        text = "\n".join(reports)
    else:
        text = _as_html(outcomes, command)
    return text


def rows_of(outcome: Outcome) -> list[tuple[str, str]]:
    """Return what was done with one file, as headings with their text."""
    if outcome.error:
        return [("failed", outcome.error)]
    rows = []
    if summary := details_of(outcome).summary:
        triples = plural(
            details_of(outcome).triples or 0, "feature" if details_of(outcome).is_map else "triple"
        )
        written = f"{triples} to {outcome.output or 'standard output'}"
        rows = [*summary.rows(), ("wrote", written), ("found", format_counts(outcome.findings))]
    return [*rows, ("checked", headline(outcome.report) if outcome.report else "no")]


def table_row(outcome: Outcome, *, strict: bool = False) -> tuple[str, ...]:
    """Return a file's line in the closing table."""
    if outcome.error:
        return outcome.source, "", "", "", "failed"
    findings, summary = all_findings(outcome), details_of(outcome).summary
    result = "not checked"
    if outcome.report:
        result = "conforms" if outcome.report.conforms else "does not conform"
    if result != "does not conform" and exit_code(outcome, strict=strict):
        result = "has errors" if count_severity(findings, "error") else "has warnings"
    counts = (f"{count_severity(findings, 'error'):,}", f"{count_severity(findings, 'warning'):,}")
    return outcome.source, f"{summary.joined_elements:,}" if summary else "", *counts, result


def closing_line(outcomes: Sequence[Outcome], *, strict: bool) -> str:
    """Return in words what the exit code of a run says."""
    if failed := sum(bool(outcome.error) for outcome in outcomes):
        return f"Failed: {failed:,} of {plural(len(outcomes), 'file')} could not be done."
    found = [finding for outcome in outcomes for finding in outcome.findings]
    checked: Counter[str] = Counter()
    for report in (outcome.report for outcome in outcomes if outcome.report):
        checked += counts_of(report)
    faults = {
        "error": count_severity(found, "error"),
        "violation": checked["error"],
        "warning": strict * (count_severity(found, "warning") + checked["warning"]),
    }
    if said := [plural(number, noun) for noun, number in faults.items() if number]:
        return f"Done, but with {' and '.join(said)}."
    if all(outcome.report for outcome in outcomes):
        return "Done, with no error and no violation."
    return "Done, with no error; not checked."


def _as_json(outcomes: Sequence[Outcome], command: str) -> dict[str, Any]:
    checked = [outcome.report.conforms for outcome in outcomes if outcome.report]
    failed = any(outcome.error for outcome in outcomes)
    return {
        "format": "railml2srsm-report",
        "format_version": REPORT_FORMAT_VERSION,
        "converter_version": __version__,
        "command": command,
        "conforms": all(checked) and not failed if checked or failed else None,
        "files": [
            {
                "input": outcome.source,
                "output": outcome.output and str(outcome.output),
                "error": outcome.error,
                "summary": (summary := details_of(outcome).summary)
                and {k: v for k, v in asdict(summary).items() if k != "what"}
                | {"triples": None if details_of(outcome).is_map else details_of(outcome).triples},
                "findings": [asdict(finding) for finding in outcome.findings],
                "check": outcome.report
                and {
                    "engine": outcome.report.engine,
                    "conforms": outcome.report.conforms,
                    "findings": [asdict(finding) for finding in outcome.report.findings],
                },
            }
            for outcome in outcomes
        ],
    }


def _as_html(outcomes: Sequence[Outcome], command: str) -> str:
    lines = ["<table><tr>", *(f"<th>{heading}</th>" for heading in TABLE_HEADINGS), "</tr>"]
    for number, outcome in enumerate(outcomes, 1):
        source, *counts, result = map(escaped, table_row(outcome))
        tone = {"conforms": "good", "not checked": "info"}.get(result, "error")
        cells = [
            f'<a href="#file-{number}">{source}</a>',
            *counts,
            f'<b class="{tone}">{result}</b>',
        ]
        lines.append(f"<tr>{''.join(f'<td>{cell}</td>' for cell in cells)}</tr>")
    lines.append("</table>")
    for number, outcome in enumerate(outcomes, 1):
        lines += [
            f'<h2 id="file-{number}">{escaped(outcome.source)}</h2>',
            html.facts(rows_of(outcome)),
        ]
        if plan := details_of(outcome).plan:
            lines.append(html.viewer(plan))
        if outcome.findings:
            lines += ["<h3>Findings</h3>", html.findings_list(outcome.findings)]
        if outcome.report and outcome.report.findings:
            lines += ["<h3>Check</h3>", html.findings_list(outcome.report.findings)]
    lines.append(f"<footer>railml2srsm {__version__}</footer>")
    title = "Conformance report" if command == "check" else "Conversion report"
    return html.page(title, "\n".join(lines))
