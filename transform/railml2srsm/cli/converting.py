"""Runs `convert`."""

import os
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

from railml2srsm.batch.jobs import Job, Outcome, run_job
from railml2srsm.batch.planning import plan
from railml2srsm.batch.workers import run_all
from railml2srsm.cli.outcomes import Reporting
from railml2srsm.cli.terminal import clear_progress, progress, source_of
from railml2srsm.errors import UsageError
from railml2srsm.io.output import require_not_input
from railml2srsm.io.sources import label_of, stem_of
from railml2srsm.options import EXTENSIONS, Options, OutputFormat, format_of


def run_convert(
    *,
    inputs: tuple[str, ...],
    output: str | None,
    format: OutputFormat | None,
    no_check: bool,
    jobs: int,
    crs: str | None,
    **rest: Any,
) -> int:
    """Convert one input or many, and return the exit code."""
    reporting = Reporting(*(rest.pop(key) for key in ("strict", "report", "quiet", "verbose")))
    draws = bool(reporting.report and reporting.report.suffix.lower().startswith(".htm"))
    template = Job("", Path(), Options(**rest), format or "turtle", not no_check, draws, crs=crs)
    if len(inputs) == 1 and (inputs[0] == "-" or not os.path.isdir(inputs[0])):  # noqa: PTH112
        job = _single(inputs[0], output, format, template)
        folder = Path(output) if output and job.make_folder else None
        reporting.vet([job.source], [job.target], checked=job.check, folder=folder)
        with progress(hidden=reporting.quiet) as advance:
            outcome = run_job(job, advance)
        reporting.show(outcome)
        return reporting.finish([outcome], "convert", is_batch=False)
    if "-" in inputs or output == "-":
        raise UsageError(
            "- stands for one file, so it cannot be used with a folder or several inputs"
        )
    planned = plan(inputs, Path(output or "."), template)
    sources, targets = [job.source for job in planned], [job.target for job in planned]
    reporting.vet(sources, targets, checked=template.check, folder=Path(output or "."))
    return reporting.finish(_run_batch(planned, jobs, reporting), "convert", is_batch=True)


def _single(argument: str, output: str | None, format: OutputFormat | None, template: Job) -> Job:
    job = replace(template, source=source_of(argument))
    if output == "-" or (output is None and argument == "-"):
        return replace(job, target=sys.stdout.buffer)
    if not output or output.endswith(("/", os.sep)) or os.path.isdir(output):  # noqa: PTH112
        name = stem_of(label_of(job.source)) + EXTENSIONS[job.format][0]
        job = replace(job, target=Path(output or "", name), make_folder=bool(output))
    else:
        job = replace(job, target=Path(output), format=format or format_of(output) or "turtle")
    require_not_input(str(job.target), ["/dev/stdin" if argument == "-" else argument])
    return job


def _run_batch(planned: list[Job], processes: int, reporting: Reporting) -> list[Outcome]:
    outcomes: dict[int, Outcome] = {}
    shown = 0
    with progress(hidden=reporting.quiet) as advance:
        advance(f"0 of {len(planned)}", 0)
        for index, outcome in run_all(planned, processes):
            outcomes[index] = outcome
            clear_progress()
            while shown in outcomes:  # In the order of the files, however the work is shared.
                reporting.show(outcomes[shown])
                shown += 1
            advance(f"{len(outcomes)} of {len(planned)}", len(outcomes) / len(planned))
    return [outcomes[index] for index in range(len(planned))]
