"""The changes of a `diff` as lines of text, as a table, as JSON and as an HTML page."""

import json
from collections.abc import Sequence
from dataclasses import asdict, astuple, dataclass, fields
from pathlib import Path

from railml2srsm.comparison.change import Change
from railml2srsm.errors import UsageError
from railml2srsm.findings import Finding
from railml2srsm.io.output import PathLike, require_not_input, write_text
from railml2srsm.pipeline.network_data import NetworkData
from railml2srsm.text import plural, printable
from railml2srsm.version import __version__
from railml2srsm.views import html
from railml2srsm.views.plan.finding_marks import CHANGE_CODE
from railml2srsm.views.table_formats import Table, as_csv

# Users store this JSON. Keys may be added; a change to one needs a new version and a migration.
DIFF_FORMAT_VERSION = 1


def require_change_report_path(path: PathLike) -> None:
    """Refuse a file name that stands for no form of the changes."""
    if Path(path).suffix.lower() not in (".json", ".csv", ".html", ".htm"):
        raise UsageError(f"{path}: changes are written as .json, .csv or .html")


@dataclass(frozen=True)
class ChangeReport:
    """The changes, with the two states between which they were found."""

    changes: Sequence[Change]
    notes: Sequence[str]
    old: NetworkData
    new: NetworkData

    def heading(self) -> str:
        """Return the number of changes as a sentence."""
        return f"{plural(len(self.changes), 'change')}." if self.changes else "No changes."

    def sentences(self) -> list[str]:
        """Return a line for each change, safe to show in a terminal."""
        return [printable(change.sentence) for change in self.changes]

    def note_lines(self) -> list[str]:
        """Return a line for each note, safe to show in a terminal."""
        return [f"Note: {printable(note)}" for note in self.notes]

    def save(self, path: PathLike) -> None:
        """Write the changes in the form that the extension says."""
        require_change_report_path(path)
        require_not_input(path, [*self.old.inputs, *self.new.inputs])
        extension = Path(path).suffix.lower()
        if extension == ".json":
            write_text(path, self.as_json())
        elif extension == ".csv":
            write_text(path, as_csv(self.as_table()))
        else:
            write_text(path, self.as_html())

    def as_table(self) -> Table:
        """Return a row for each change."""
        columns = [field.name for field in fields(Change)]
        return Table(columns, [astuple(change) for change in self.changes])

    def as_json(self) -> str:
        """Return the changes as a JSON document."""
        document = {
            "format": "railml2srsm-diff",
            "format_version": DIFF_FORMAT_VERSION,
            "converter_version": __version__,
            "old": self.old.label,
            "new": self.new.label,
            "changes": [asdict(change) for change in self.changes],
            "notes": list(self.notes),
        }
        return json.dumps(document, indent=2, ensure_ascii=False) + "\n"

    def as_html(self) -> str:
        """Return a page with the changes on the new plan, and the removals on the old one."""
        overview = [("old", self.old.label), ("new", self.new.label), ("found", self.heading())]
        overview += [("note", note) for note in self.notes]
        in_new_state = [change for change in self.changes if change.new]
        removals = [change for change in self.changes if not change.new]
        body = [html.fact_table(overview), *_section("The new state", self.new, in_new_state)]
        if removals:
            body += _section("What was removed", self.old, removals)
        return html.whole_page("Changes", "\n".join(body))


def _section(title: str, state: NetworkData, changes: list[Change]) -> list[str]:
    """A plan can mark findings, so each change is passed to it as one."""
    marks = [
        Finding("warning", CHANGE_CODE, change.sentence, change.new or change.old)
        for change in changes
    ]
    return [
        f"<h2>{title}</h2>",
        html.zooming_plan(state.plan_with_findings(marks)),
        html.fact_table((change.kind, change.sentence) for change in changes),
    ]
