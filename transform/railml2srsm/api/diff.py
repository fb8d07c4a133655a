"""`diff`: what has changed on the ground between two states?"""

import json
from dataclasses import asdict, astuple, dataclass, field, fields, replace
from pathlib import Path
from typing import TYPE_CHECKING

from railml2srsm.api.compare import AnyNetwork, opened, require_tolerance
from railml2srsm.api.network import Contents, Network
from railml2srsm.comparison.all_changes import changes_between
from railml2srsm.comparison.change import Change
from railml2srsm.errors import UsageError
from railml2srsm.findings import Finding
from railml2srsm.io.output import PathLike, require_not_input, write_text
from railml2srsm.model import garbage_collection
from railml2srsm.query.places import Places
from railml2srsm.text import plural, printable
from railml2srsm.topology.build import build
from railml2srsm.version import __version__
from railml2srsm.views import html
from railml2srsm.views.plan.finding_marks import CHANGE
from railml2srsm.views.table_formats import Table, as_csv, as_dataframe

if TYPE_CHECKING:
    import pandas as pd

_SHOWN = 20


@dataclass(frozen=True, repr=False)
class Diff:
    """The changes from an old state of a railway to a new one."""

    changes: list[Change]
    _states: tuple[Contents, Contents] = field(compare=False)

    def table(self) -> "pd.DataFrame":
        """Return one row for each change."""
        return as_dataframe(self._table())

    def save(self, path: PathLike) -> None:
        """Write the changes as `.json` or `.csv`, or as an `.html` page with them on the plan."""
        require_diff_path(path)
        require_not_input(path, [own for state in self._states for own in state.inputs])
        suffix = Path(path).suffix.lower()
        as_text = as_json if suffix == ".json" else _as_html
        write_text(path, as_csv(self._table()) if suffix == ".csv" else as_text(self))

    def _table(self) -> Table:
        return Table([own.name for own in fields(Change)], [astuple(own) for own in self.changes])

    def __repr__(self) -> str:
        lines = lines_of_diff(self)
        more = [f"and {len(lines) - _SHOWN - 1:,} more"] if lines[_SHOWN + 1 :] else []
        return "\n  ".join(lines[: _SHOWN + 1] + more)

    def _repr_html_(self) -> str:
        rows = [(change.kind, change.sentence) for change in self.changes[:_SHOWN]]
        return html.facts([("diff", lines_of_diff(self)[0]), *rows])


def diff(old: AnyNetwork, new: AnyNetwork, *, tolerance: float = 0.5) -> Diff:
    """Return what was added, removed, moved, turned or changed, whatever the ids and splits.

    Each state is a railML file, an sRSM graph or a network. Places and lengths that differ by no
    more than `tolerance` metres are the same.
    """
    require_tolerance(tolerance)
    with garbage_collection.paused():
        before, after = opened(old), opened(new)
        ours, theirs = (Places(build(state.railway, "all")) for state in (before, after))
        return Diff(changes_between(ours, theirs, tolerance), (before, after))


def require_diff_path(path: PathLike) -> None:
    """Refuse a file name that stands for no form of the changes."""
    if Path(path).suffix.lower() not in (".json", ".csv", ".html", ".htm"):
        raise UsageError(f"{path}: changes are written as .json, .csv or .html")


def states_of(found: Diff) -> tuple[Contents, Contents]:
    """Return the old and the new state."""
    return found._states


def lines_of_diff(found: Diff) -> list[str]:
    """Return a heading and a sentence for each change."""
    heading = f"{plural(len(found.changes), 'change')}." if found.changes else "No changes."
    return [heading, *(printable(change.sentence) for change in found.changes)]


def as_json(found: Diff) -> str:
    """Return the changes as a JSON document."""
    document = {
        "format": "railml2srsm-diff",
        "format_version": 1,
        "converter_version": __version__,
        "old": found._states[0].source,
        "new": found._states[1].source,
        "changes": [asdict(change) for change in found.changes],
    }
    return json.dumps(document, indent=2, ensure_ascii=False) + "\n"


def _as_html(found: Diff) -> str:
    old, new = found._states
    body = [
        html.facts([("old", old.source), ("new", new.source), ("found", lines_of_diff(found)[0])])
    ]
    for title, state, marks in (
        ("The new state", new, [(own.new, own) for own in found.changes if own.new]),
        ("What was removed", old, [(own.old, own) for own in found.changes if not own.new]),
    ):
        if marks or state is new:
            findings = tuple(Finding("warning", CHANGE, own.sentence, name) for name, own in marks)
            plan = Network(replace(state, findings=findings)).draw(findings=True)
            body += f"<h2>{title}</h2>", html.viewer(plan.svg)
            body.append(html.facts((own.kind, own.sentence) for _, own in marks))
    return html.page("Changes", "\n".join(body))
