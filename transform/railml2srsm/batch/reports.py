"""The file that `--report` writes for a whole run: JSON, HTML, or the W3C validation report."""

import json
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from railml2srsm.batch.job import JobResult
from railml2srsm.batch.result_text import OverviewRow, overview_row, summary_rows
from railml2srsm.errors import UsageError
from railml2srsm.pipeline.checked_graph import CheckedGraph
from railml2srsm.version import __version__
from railml2srsm.views import html
from railml2srsm.views.markup import escape_text

# Users store reports. Keys may be added; a change to one needs a new version and a migration.
REPORT_FORMAT_VERSION = 1

_EXTENSIONS = (".json", ".html", ".htm", ".ttl")
_CSS_CLASSES = {"conforms": "good", "not checked": "info"}


def require_report_path(path: Path, *, checked: bool) -> None:
    """Refuse a report that cannot be made."""
    if path.suffix.lower() not in _EXTENSIONS:
        raise UsageError(f"{path}: a report is written as .json, .html or .ttl")
    if path.suffix.lower() == ".ttl" and not checked:
        raise UsageError(f"{path}: there is no validation report with --no-check; use .json")


def report_text(path: Path, results: Sequence[JobResult], command: str) -> str:
    """Return the report in the form that the extension says."""
    if path.suffix.lower() == ".json":
        return _as_json(results, command)
    if path.suffix.lower() == ".ttl":
        return _as_w3c_reports(results)
    return _as_html(results, command)


def _as_w3c_reports(results: Sequence[JobResult]) -> str:
    return "\n".join(
        result.check.as_w3c_report(number)
        for number, result in enumerate(results, 1)
        if result.check
    )


def _as_json(results: Sequence[JobResult], command: str) -> str:
    report = {
        "format": "railml2srsm-report",
        "format_version": REPORT_FORMAT_VERSION,
        "converter_version": __version__,
        "command": command,
        "conforms": _all_conform(results),
        "files": [_file_as_json(result) for result in results],
    }
    return json.dumps(report, indent=2, ensure_ascii=False) + "\n"


def _all_conform(results: Sequence[JobResult]) -> bool | None:
    """A file that failed does not conform. If nothing was checked, there is no answer."""
    if any(result.error for result in results):
        return False
    checks = [result.check for result in results if result.check]
    return all(check.conforms for check in checks) if checks else None


def _file_as_json(result: JobResult) -> dict[str, Any]:
    summary = None
    if result.summary:
        summary = asdict(result.summary)
        del summary["what"]  # That is only for people, and no key of the format.
        summary["triples"] = result.written if result.written_unit == "triple" else None
    return {
        "input": result.source,
        "output": str(result.output) if result.output else None,
        "error": result.error,
        "summary": summary,
        "findings": [asdict(finding) for finding in result.findings],
        "check": _check_as_json(result.check) if result.check else None,
    }


def _check_as_json(check: CheckedGraph) -> dict[str, Any]:
    return {
        "engine": check.verdict.engine,
        "conforms": check.conforms,
        "findings": [asdict(finding) for finding in check.findings],
    }


def _as_html(results: Sequence[JobResult], command: str) -> str:
    lines = ["<table><tr>", *(f"<th>{heading}</th>" for heading in OverviewRow._fields), "</tr>"]
    lines += (_overview_as_html(number, result) for number, result in enumerate(results, 1))
    lines.append("</table>")
    for number, result in enumerate(results, 1):
        lines += _section_as_html(number, result)
    lines.append(f"<footer>railml2srsm {__version__}</footer>")
    title = "Conformance report" if command == "check" else "Conversion report"
    return html.whole_page(title, "\n".join(lines))


def _overview_as_html(number: int, result: JobResult) -> str:
    row = OverviewRow(*map(escape_text, overview_row(result)))
    cells = [
        f'<a href="#file-{number}">{row.file}</a>',
        row.elements,
        row.errors,
        row.warnings,
        f'<b class="{_CSS_CLASSES.get(row.result, "error")}">{row.result}</b>',
    ]
    return "<tr>" + "".join(f"<td>{cell}</td>" for cell in cells) + "</tr>"


def _section_as_html(number: int, result: JobResult) -> list[str]:
    lines = [
        f'<h2 id="file-{number}">{escape_text(result.source)}</h2>',
        html.fact_table(summary_rows(result)),
    ]
    if result.plan_svg:
        lines.append(html.zooming_plan(result.plan_svg))
    if result.findings:
        lines += ["<h3>Findings</h3>", html.findings_list(result.findings)]
    if result.check_findings:
        lines += ["<h3>Check</h3>", html.findings_list(result.check_findings)]
    return lines
