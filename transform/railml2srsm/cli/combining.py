"""Runs `merge` and `diff`."""

import os
from functools import partial
from pathlib import Path
from typing import Any

from railml2srsm.api.batch.jobs import Job
from railml2srsm.api.diff import as_json, diff, lines_of_diff, require_diff_path, states_of
from railml2srsm.api.merge import merge
from railml2srsm.cli.converting import aimed, run_single
from railml2srsm.cli.outcomes import Reporting
from railml2srsm.cli.terminal import put, say, show_errors, source_of, styled
from railml2srsm.io.folders import sources_below
from railml2srsm.io.output import require_not_input, require_writable
from railml2srsm.options import Options, OutputFormat


def run_merge(
    *,
    sources: tuple[str, ...],
    output: str,
    format: OutputFormat | None,
    crs: str | None,
    no_check: bool,
    **rest: Any,
) -> int:
    """Merge, write and check, and return the exit code."""
    reporting = Reporting(*(rest.pop(key) for key in ("strict", "report", "quiet", "verbose")))
    given: list[Any] = []
    inputs: list[object] = [rest["links"]]
    for source in sources:
        name, sign, path = source.partition("=")
        is_named = sign and not os.path.lexists(source)
        given.append((name, source_of(path)) if is_named else source_of(source))
        inputs += (
            sources_below(Path(source)) if Path(source).is_dir() else [path if is_named else source]
        )
    job = Job(
        " + ".join(sources),
        Path(),
        Options(),
        check=not no_check,
        draw=reporting.draws,
        crs=crs,
        make=partial(merge, given, **rest),
    )
    return run_single(aimed(job, output, format), inputs, reporting, "merge")


def run_diff(*, old: str, new: str, tolerance: float, output: str | None) -> int:
    """Tell the changes, and return the exit code."""
    if output and output != "-":
        require_diff_path(output)
        require_not_input(output, [old, new])
        require_writable(output)
    found = diff(source_of(old), source_of(new), tolerance=tolerance)
    for side, state in zip(("old", "new"), states_of(found), strict=True):
        say(styled(f"{side}: {state.source}", bold=True))
        show_errors(state.findings)
    put(as_json(found) if output == "-" else "\n  ".join(lines_of_diff(found)) + "\n")
    if output and output != "-":
        found.save(output)
    return int(bool(found.changes))
