"""Runs `convert`."""

import os
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any

from railml2srsm.api.batch.jobs import Job, Outcome, run_job
from railml2srsm.api.batch.planning import plan
from railml2srsm.api.batch.workers import run_all
from railml2srsm.cli.outcomes import Reporting
from railml2srsm.cli.terminal import clear_progress, progress, source_of, standard_output, warn
from railml2srsm.errors import Error, UsageError
from railml2srsm.io.output import require_not_input
from railml2srsm.io.sources import label_of, stem_of
from railml2srsm.options import EXTENSIONS, Options, OutputFormat, format_of, unknown_extension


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
    template = Job(
        "", Path(), Options(**rest), format or "turtle", not no_check, reporting.draws, crs=crs
    )
    if len(inputs) == 1 and (inputs[0] == "-" or not os.path.isdir(inputs[0])):  # noqa: PTH112
        job = _single(inputs[0], output, format, template)
        return run_single(
            job, ["/dev/stdin" if inputs[0] == "-" else inputs[0]], reporting, "convert"
        )
    if "-" in inputs or output == "-":
        raise UsageError(
            "- stands for one file, so it cannot be used with a folder or several inputs"
        )
    planned = plan(inputs, Path(output or "."), template)
    if output and not output.endswith(("/", os.sep)) and format_of(output):
        warn(
            f"{output} is taken for a folder, with one graph for each input; for one"
            " graph, use merge"
        )
    sources, targets = [job.source for job in planned], [job.target for job in planned]
    reporting.vet(sources, targets, checked=template.check, folder=Path(output or "."))
    return reporting.finish(_run_batch(planned, jobs, reporting), "convert", is_batch=True)


def _single(argument: str, output: str | None, format: OutputFormat | None, template: Job) -> Job:
    job = replace(template, source=source_of(argument))
    if output is None and argument == "-":
        return aimed(job, "-", format)
    if output != "-" and (not output or output.endswith(("/", os.sep)) or os.path.isdir(output)):  # noqa: PTH112
        name = stem_of(label_of(job.source)) + EXTENSIONS[job.format][0]
        return replace(job, target=Path(output or "", name), make_folder=bool(output))
    return aimed(job, output, format)


def aimed(job: Job, output: str, format: OutputFormat | None) -> Job:
    """Return a job that writes to a file or to standard output."""
    if output == "-":
        return replace(job, target=standard_output(), format=format or "turtle")
    if not format and (doubt := unknown_extension(output)):
        warn(doubt)
    return replace(job, target=Path(output), format=format or format_of(output) or "turtle")


def run_single(job: Job, inputs: list[object], reporting: Reporting, command: str) -> int:
    """Do one job, and return the exit code. Graph and report land together or not at all."""
    folder = None
    if isinstance(job.target, Path):
        require_not_input(job.target, inputs)
        folder = job.target.parent if job.make_folder else None
    reporting.vet(inputs, [job.target], checked=job.check, folder=folder)
    with progress(hidden=reporting.quiet) as advance, ExitStack() as landing:
        outcome = run_job(job, advance, lambda done: reporting.draft([done], command, landing))
        if outcome.error:
            raise Error(outcome.error)
    reporting.show(outcome)
    return reporting.verdict([outcome])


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
