"""Runs the jobs of `convert` and `merge`: finds their targets, and shows progress and results."""

import os
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from railml2srsm.batch.job import Job, JobResult
from railml2srsm.batch.job_list import list_jobs
from railml2srsm.batch.runner import run_job
from railml2srsm.batch.workers import run_jobs
from railml2srsm.cli.reporter import Reporter
from railml2srsm.cli.shared_options import file_behind
from railml2srsm.cli.terminal import (
    clear_progress,
    progress_bar,
    show_warning,
    source_of,
    standard_output,
)
from railml2srsm.errors import Error, UsageError
from railml2srsm.io.output import require_not_input
from railml2srsm.io.sources import label_of, stem_of
from railml2srsm.options import EXTENSIONS, OutputFormat, format_of, unknown_extension


def convert_one(
    argument: str,
    output: str | None,
    format: OutputFormat | None,
    template: Job,
    reporter: Reporter,
) -> int:
    """Convert a file or standard input, and return the exit code."""
    job = replace(template, source=source_of(argument))
    if argument == "-" and output is None:
        job = with_target(job, "-", format)
    elif not output or _names_a_folder(output):
        file_name = stem_of(label_of(job.source)) + EXTENSIONS[job.format][0]
        job = replace(job, target=Path(output or "", file_name), make_folder=bool(output))
    else:
        job = with_target(job, output, format)
    return run_one(job, [file_behind(argument), job.options.schema], reporter)


def _names_a_folder(output: str) -> bool:
    return output != "-" and (output.endswith(("/", os.sep)) or os.path.isdir(output))  # noqa: PTH112


def with_target(job: Job, output: str, format: OutputFormat | None) -> Job:
    """Return a job that writes to a file, or for `-` to standard output."""
    if output == "-":
        return replace(job, target=standard_output(), format=format or "turtle")
    if not format and (warning := unknown_extension(output)):
        show_warning(warning)
    return replace(job, target=Path(output), format=format or format_of(output) or "turtle")


def run_one(job: Job, inputs: list[object], reporter: Reporter) -> int:
    """Do one job, and return the exit code. Graph and report are written together or not at all."""
    new_folder = None
    if job.target_path:
        require_not_input(job.target_path, inputs)
        new_folder = Path(job.target_path).parent if job.make_folder else None
    reporter.refuse_bad_options(inputs, [job.target], checked=job.check, new_folder=new_folder)
    with progress_bar(hidden=reporter.quiet) as show_progress, ExitStack() as pending_report:

        def prepare_report(result: JobResult) -> None:
            reporter.prepare_report([result], pending_report)

        result = run_job(job, show_progress, before_commit=prepare_report)
        if result.error:
            raise Error(result.error)
    reporter.show_result(result)
    return reporter.show_closing_line([result])


def convert_batch(
    inputs: Sequence[str], output: str | None, processes: int, template: Job, reporter: Reporter
) -> int:
    """Convert folders or several files, and return the worst exit code."""
    if "-" in inputs or output == "-":
        raise UsageError(
            "- stands for one file, so it cannot be used with a folder or several inputs"
        )
    out_dir = Path(output or ".")
    jobs = list_jobs(inputs, out_dir, template)
    if output and not output.endswith(("/", os.sep)) and format_of(output):
        show_warning(
            f"{output} is taken for a folder, with one graph for each input; for one"
            " graph, use merge"
        )
    sources, targets = [job.source for job in jobs], [job.target for job in jobs]
    reporter.refuse_bad_options(sources, targets, checked=template.check, new_folder=out_dir)
    return reporter.finish(_run_and_show(jobs, processes, reporter), is_batch=True)


def _run_and_show(jobs: list[Job], processes: int, reporter: Reporter) -> list[JobResult]:
    """Show the results in the order of the files, in whatever order the workers end."""
    results: dict[int, JobResult] = {}
    next_to_show = 0
    with progress_bar(hidden=reporter.quiet) as show_progress:
        show_progress(f"0 of {len(jobs)}", 0)
        for index, result in run_jobs(jobs, processes):
            results[index] = result
            clear_progress()
            while next_to_show in results:
                reporter.show_result(results[next_to_show])
                next_to_show += 1
            show_progress(f"{len(results)} of {len(jobs)}", len(results) / len(jobs))
    return [results[index] for index in range(len(jobs))]
