"""Runs `route` and `table`."""

from typing import get_args

from railml2srsm.api.convert import convert
from railml2srsm.api.network import contents_of
from railml2srsm.api.route import objects_along, profile_along
from railml2srsm.cli.terminal import put, say, show_errors, source_of
from railml2srsm.io.output import require_not_input, require_writable, write_text
from railml2srsm.options import JoinMode
from railml2srsm.query.track_objects import ProfileName
from railml2srsm.text import plural, printable
from railml2srsm.views import tables
from railml2srsm.views.table_formats import as_aligned_lines, as_csv


def run_route(
    *,
    source: str,
    start: str,
    goal: str,
    via: tuple[str, ...],
    reversals: int,
    train_length: float,
    kind: str | None,
) -> int:
    """Print a route, and return the exit code."""
    network = convert(source_of(source))
    route = network.route(start, goal, via=via, reversals=reversals, train_length=train_length)
    code = show_errors(network.findings)
    if route is None:
        limit = (
            f"with at most {plural(reversals, 'reversal')}"
            if reversals
            else "without reversal; try --reversals 1"
        )
        say(printable(f"There is no way from {start!r} to {goal!r} {limit}."))
        return 1
    lines = [repr(route)]
    found = {"objects": objects_along(route, kind)}
    found |= {name: profile_along(route, name) for name in get_args(ProfileName)}
    for name, table in found.items():
        lines += (
            ["", name, *(f"  {line}" for line in as_aligned_lines(table))] if table.rows else []
        )
    put("\n".join(lines) + "\n")
    return code


def run_table(*, source: str, name: str, output: str | None, join: JoinMode) -> int:
    """Write a table, and return the exit code."""
    if to_file := output not in (None, "-") and output:
        require_not_input(to_file, [source])
        require_writable(to_file)
    contents = contents_of(convert(source_of(source), join=join))
    text = as_csv(tables.table(name, contents.index, contents.findings))
    if to_file:
        write_text(to_file, text)
    else:
        put(text)
    return show_errors(contents.findings)
