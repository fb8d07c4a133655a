"""`railml2srsm merge`: merges networks, writes the graph, and checks it."""

import os
from functools import partial
from pathlib import Path
from typing import Any

import click

from railml2srsm.cli.shared_options import (
    EXIT_CODES,
    choice_option,
    crs_option,
    file_behind,
    no_check_option,
    reporter_options,
)
from railml2srsm.cli.terminal import source_of
from railml2srsm.options import OutputFormat


@click.command(epilog=EXIT_CODES)
@click.argument("arguments", metavar="SOURCE...", nargs=-1, required=True)
@click.option("-o", "--output", metavar="FILE", required=True, help="A file, or -.")
@choice_option(
    "--format", OutputFormat, "An RDF format, or a map.  [default: by the extension]", default=None
)
@click.option("--base", metavar="IRI", help="Below which each source gets its base.")
@click.option("--links", metavar="CSV", help="Further ends that meet, two a row.")
@click.option(
    "--within",
    type=float,
    metavar="METRES",
    help="Also pair ends that point at each other over this distance.",
)
@crs_option
@no_check_option
@reporter_options
def merge(
    *,
    arguments: tuple[str, ...],
    output: str,
    format: OutputFormat | None,
    base: str | None,
    links: str | None,
    within: float | None,
    crs: str | None,
    no_check: bool,
    **reporting: Any,
) -> int:
    """Merge networks at their borders.

    SOURCE is railML, a stored graph or a folder. Its stem names its resources, as in north:sig4;
    NAME=FILE gives it another. TriG and N-Quads keep each source in a named graph.
    """
    from railml2srsm.batch.job import Job
    from railml2srsm.cli.job_runs import run_one, with_target
    from railml2srsm.cli.reporter import Reporter
    from railml2srsm.io.folders import inputs_to_merge
    from railml2srsm.pipeline.merge import merge_networks

    reporter = Reporter("merge", **reporting)
    sources: list[object] = []
    input_files: list[object] = [links]
    for argument in arguments:
        name, equals_sign, path = argument.partition("=")
        if equals_sign and not os.path.lexists(argument):  # A file's name may have a "=" too.
            sources.append((name, source_of(path)))
            input_files.append(file_behind(path))
        else:
            sources.append(source_of(argument))
            input_files += (
                inputs_to_merge(Path(argument))
                if Path(argument).is_dir()
                else [file_behind(argument)]
            )

    job = Job(
        source=" + ".join(arguments),
        crs=crs,
        check=not no_check,
        draw=reporter.needs_plans,
        make_network=partial(merge_networks, sources, links=links, within=within, base=base),
    )
    return run_one(with_target(job, output, format), input_files, reporter)
