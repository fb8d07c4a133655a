"""`railml2srsm check`: checks each of some graphs against the shapes."""

import os
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from railml2srsm.cli.shared_options import EXIT_CODES, choice_option, reporter_options
from railml2srsm.cli.terminal import progress_bar, source_of
from railml2srsm.errors import Error
from railml2srsm.options import EngineChoice

if TYPE_CHECKING:
    from railml2srsm.batch.job import JobResult
    from railml2srsm.io.sources import Source
    from railml2srsm.validation.checker import Checker


@click.command(epilog=EXIT_CODES)
@click.argument("graphs", metavar="GRAPH...", nargs=-1, required=True)
@click.option("--shapes", metavar="FILE", multiple=True, help="Your own shapes, on top of ours.")
@choice_option(
    "--engine",
    EngineChoice,
    "auto is the fast engine, with pySHACL for what that lacks.",
    default="auto",
)
@reporter_options
def check(
    *, graphs: tuple[str, ...], shapes: tuple[str, ...], engine: EngineChoice, **reporting: Any
) -> int:
    """Check sRSM graphs against the shapes.

    GRAPH is a file in any RDF format that we write, a folder, or - for standard input.
    """
    from railml2srsm.cli.reporter import Reporter
    from railml2srsm.io.folders import GRAPH_SUFFIXES, files_below
    from railml2srsm.validation.checker import Checker

    reporter = Reporter("check", **reporting)
    sources: list[Source] = []
    for graph in graphs:
        if graph != "-" and os.path.isdir(graph):  # noqa: PTH112
            sources += files_below(Path(graph), GRAPH_SUFFIXES, "RDF")
        else:
            sources.append(source_of(graph))
    reporter.refuse_bad_options([*sources, *shapes])

    checker = Checker(shapes, engine)
    results = []
    for source in sources:
        result = _check_one(source, checker, quiet=reporter.quiet)
        reporter.show_result(result)
        results.append(result)
    return reporter.finish(results, is_batch=len(sources) > 1)


def _check_one(source: "Source", checker: "Checker", *, quiet: bool) -> "JobResult":
    """Check one graph. If it cannot be read, the result says why, and the others go on."""
    from railml2srsm.batch.job import JobResult
    from railml2srsm.io.sources import label_of
    from railml2srsm.pipeline.checked_graph import CheckedGraph
    from railml2srsm.srsm.read.stored_graph import open_graph

    label = label_of(source)
    try:
        with progress_bar(hidden=quiet) as show_progress:
            show_progress("reading", 0)
            verdict = checker.check(open_graph(source), None, partial(show_progress, "checking"))
    except Error as error:
        return JobResult(label, error=str(error))
    return JobResult(label, check=CheckedGraph(label, verdict))
