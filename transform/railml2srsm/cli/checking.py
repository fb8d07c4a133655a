"""Runs `check`."""

import os
from functools import partial
from pathlib import Path
from typing import IO, Any

from railml2srsm.api.batch.jobs import Outcome
from railml2srsm.api.report import Report
from railml2srsm.cli.outcomes import Reporting
from railml2srsm.cli.terminal import progress, source_of
from railml2srsm.errors import Error
from railml2srsm.io.folders import GRAPH_SUFFIXES, files_below
from railml2srsm.io.sources import label_of
from railml2srsm.options import EngineChoice
from railml2srsm.srsm.read.stored_graph import open_graph
from railml2srsm.validation.checker import Checker


def run_check(
    *, graphs: tuple[str, ...], shapes: tuple[str, ...], engine: EngineChoice, **rest: Any
) -> int:
    """Check each graph on its own, and return the exit code."""
    reporting = Reporting(**rest)
    sources: list[str | Path | IO[bytes]] = []
    for graph in graphs:
        is_folder = graph != "-" and os.path.isdir(graph)  # noqa: PTH112
        sources += (
            files_below(Path(graph), GRAPH_SUFFIXES, "RDF") if is_folder else [source_of(graph)]
        )
    reporting.vet([*sources, *shapes])
    checker = Checker(shapes, engine)
    outcomes = []
    for source in sources:
        label = label_of(source)
        try:
            with progress(hidden=reporting.quiet) as advance:
                advance("reading", 0)
                verdict = checker.check(open_graph(source), None, partial(advance, "checking"))
            outcomes.append(Outcome(label, report=Report(label, verdict)))
        except Error as error:
            outcomes.append(Outcome(label, error=str(error)))
        reporting.show(outcomes[-1])
    return reporting.finish(outcomes, "check", is_batch=len(sources) > 1)
