"""`railml2srsm convert`: converts one file or many, writes the graphs, and checks them."""

import os
from pathlib import Path
from typing import Any

import click

from railml2srsm.cli.shared_options import (
    EXIT_CODES,
    choice_option,
    course_option,
    crs_option,
    join_option,
    no_check_option,
    reporter_options,
)
from railml2srsm.model import garbage_collection
from railml2srsm.options import LevelChoice, Options, OutputFormat


@click.command(epilog=EXIT_CODES)
@click.argument("inputs", metavar="INPUT...", nargs=-1, required=True)
@click.option(
    "-o", "--output", metavar="PATH", help="A file, a folder or -.  [default: <stem>.ttl]"
)
@choice_option(
    "--format",
    OutputFormat,
    "An RDF format, or a map.  [default: by the extension of -o]",
    default=None,
)
@click.option("--base", metavar="IRI", help="What ids are appended to.")
@join_option
@choice_option("--level", LevelChoice, "Write all levels, or one alone.", default="all")
@click.option("--same-as", is_flag=True, help="Link levels with owl:sameAs, not rx:coincidesWith.")
@click.option("--topology-only", is_flag=True, help="Leave out entities and their locations.")
@click.option(
    "--expect-identifier", metavar="N", help="Refuse a file whose dc:identifier is not N."
)
@click.option("--min-format", metavar="V", help="Refuse a file whose dc:format is below V.")
@click.option("--schema", metavar="XSD", help="Validate against your copy of the railML schemas.")
@course_option
@crs_option
@no_check_option
@click.option(
    "-j",
    "--jobs",
    type=click.IntRange(min=1),
    default=1,
    metavar="N",
    help="Convert N files at once.",
)
@reporter_options
def convert(
    *,
    inputs: tuple[str, ...],
    output: str | None,
    format: OutputFormat | None,
    crs: str | None,
    no_check: bool,
    jobs: int,
    strict: bool,
    report: Path | None,
    quiet: bool,
    verbose: bool,
    **conversion_options: Any,
) -> int:
    """Convert railML to sRSM, and check the result.

    INPUT is railML (also .gz, .zip or .railmlx), a stored graph, a folder, or - for standard input.
    """
    with garbage_collection.paused():  # Importing is most of a small run, and makes no garbage.
        from railml2srsm.batch.job import Job
        from railml2srsm.cli.job_runs import convert_batch, convert_one
        from railml2srsm.cli.reporter import Reporter

    reporter = Reporter("convert", strict=strict, report=report, quiet=quiet, verbose=verbose)
    template = Job(
        options=Options(**conversion_options),
        format=format or "turtle",
        crs=crs,
        check=not no_check,
        draw=reporter.needs_plans,
    )
    is_one_file = len(inputs) == 1 and (inputs[0] == "-" or not os.path.isdir(inputs[0]))  # noqa: PTH112
    if is_one_file:
        return convert_one(inputs[0], output, format, template, reporter)
    return convert_batch(inputs, output, jobs, template, reporter)
