"""One file from start to finish: converted, written and checked."""

import secrets
import shutil
from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack, closing, nullcontext
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import IO, NamedTuple, cast

from railml2srsm.api.convert import convert_with
from railml2srsm.api.network import Network, contents_of
from railml2srsm.api.report import Report
from railml2srsm.errors import Error, OutputError, cause_of
from railml2srsm.findings import Finding, count_severity
from railml2srsm.io.output import (
    explain_write_errors,
    is_device,
    replace_atomically,
    require_writable,
    scratch_folder,
)
from railml2srsm.io.sources import Source, label_of
from railml2srsm.model import garbage_collection
from railml2srsm.options import Options, OutputFormat
from railml2srsm.srsm.read.stored_graph import StoredGraph
from railml2srsm.srsm.write.document import RailwayDocument
from railml2srsm.validation.checker import Checker
from railml2srsm.validation.streaming import StreamingCheck
from railml2srsm.views.summary import Summary

Landing = Callable[["Outcome"], None]
"""Is told the outcome before the output takes its place, and can still prevent that."""
Stage = Callable[[str, float], None]
"""Is told what is being done, and how far the whole job has come."""


@dataclass(frozen=True, slots=True)
class Job:
    """What to do with one input. With paths alone, it can be sent to another process."""

    source: Source
    target: Path | IO[bytes]
    options: Options
    format: OutputFormat = "turtle"
    check: bool = True
    draw: bool = False
    make_folder: bool = False
    crs: str | int | None = None
    make: Callable[[], Network] | None = None
    """What gives the network, if that is not the conversion of `source`."""
    token: str = field(default_factory=lambda: secrets.token_hex(4))
    """Names the hidden draft, so that it can be removed after a worker's death."""


class Details(NamedTuple):
    """What reports say of a file, beyond its findings."""

    summary: Summary | None = None
    triples: int | None = None
    plan: str | None = None
    is_map: bool = False
    """If so, `triples` counts features."""


@dataclass(frozen=True, slots=True)
class Outcome:
    """What became of one file of a batch."""

    source: str
    output: Path | None = None
    """Where the graph was written; None if the file failed."""
    error: str | None = None
    """Why it failed."""
    findings: tuple[Finding, ...] = field(default=(), repr=False)
    report: Report | None = field(default=None, repr=False)
    """The check, unless it was switched off."""
    _details: Details = field(default_factory=Details, repr=False)

    @property
    def ok(self) -> bool:
        """Whether it was converted with no error and no violation."""
        return not exit_code(self, strict=False)


def run_job(job: Job, stage: Stage = lambda *_: None, landing: Landing = lambda _: None) -> Outcome:
    """Do a job. What cannot be done is told in the outcome."""
    try:
        with garbage_collection.paused():
            return _run(job, stage, landing)
    except Error as error:
        return Outcome(label_of(job.source), error=str(error))
    except MemoryError:
        return Outcome(label_of(job.source), error=f"{label_of(job.source)}: ran out of memory")


def _run(job: Job, stage: Stage, landing: Landing) -> Outcome:
    target = job.target
    if isinstance(target, Path) and not is_device(target):
        if not job.make_folder:
            require_writable(target)
        return _convert(job, stage, landing, lambda: _beside(target, job))
    # What is checked must be read again, which a pipe does not allow.
    with scratch_folder(job.token) as folder:
        outcome = _convert(job, stage, landing, lambda: nullcontext(folder / "graph"))
        name = target if isinstance(target, Path) else "standard output"
        with (
            explain_write_errors(name),
            (folder / "graph").open("rb") as graph,
            _opened(target) as file,
        ):
            shutil.copyfileobj(graph, file)
            file.flush()
    return outcome


def _convert(
    job: Job, stage: Stage, landing: Landing, drafting: Callable[[], AbstractContextManager[Path]]
) -> Outcome:
    with ExitStack() as stack:
        checker = stack.enter_context(closing(Checker())) if job.check else None
        if checker:
            checker.engine.start()
        conversion = (
            job.make()
            if job.make
            else convert_with(job.source, job.options, lambda share: stage("reading", 0.4 * share))
        )
        contents = contents_of(conversion)
        plan = conversion.draw(findings=True).svg if job.draw else None
        output = job.target if isinstance(job.target, Path) else None
        outcome = Outcome(label_of(job.source), output, findings=contents.findings)
        stage("writing", 0.5)
        if isinstance(contents.rdf, RailwayDocument):
            doing = "writing, checking" if checker else "writing"
            contents.rdf.progress = lambda share: stage(doing, 0.5 + 0.4 * share)
        draft = stack.enter_context(drafting())
        summary, follower, count = contents.summarized(), None, 0
        document = contents.rdf if checker and isinstance(contents.rdf, RailwayDocument) else None
        is_followed = bool(document) and job.format in ("turtle", "trig") and job.crs is None
        if not is_followed:
            with draft.open("wb") as file:
                count = contents.write(file, job.format, job.crs)
        if checker and document:
            folder = stack.enter_context(scratch_folder(job.token))
            stack.callback(checker.close)  # Windows removes no file that the engine has open.
            follower = StreamingCheck(checker, draft if is_followed else folder / "graph", folder)
            with explain_write_errors(output if is_followed and output else folder):
                written = follower.write(document)
            count = count or written
        graph = contents.stored() if checker and not follower else None
        del conversion, contents, document  # The engine needs the memory.
        if checker:
            stage("checking", 0.9)
            verdict = (
                follower.verdict()
                if follower
                else checker.check(
                    cast(StoredGraph, graph),
                    None,
                    lambda share: stage("checking", 0.9 + share / 10),
                )
            )
            outcome = replace(outcome, report=Report(str(output or outcome.source), verdict))
        outcome = replace(outcome, _details=Details(summary, count, plan, job.format == "geojson"))
        landing(outcome)
    return outcome


def _beside(target: Path, job: Job) -> AbstractContextManager[Path]:
    if job.make_folder:
        try:
            target.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise OutputError(f"{target.parent}: cannot be made: {cause_of(error)}") from error
    return replace_atomically(target, job.token)


def _opened(target: Path | IO[bytes]) -> AbstractContextManager[IO[bytes]]:
    return target.open("wb") if isinstance(target, Path) else nullcontext(target)


def exit_code(outcome: Outcome, *, strict: bool) -> int:
    """Return 2 for a failure, 1 for faults, and else 0."""
    findings = all_findings(outcome)
    faults = count_severity(findings, "error") + (strict and count_severity(findings, "warning"))
    return 2 if outcome.error else int(faults > 0)


def all_findings(outcome: Outcome) -> tuple[Finding, ...]:
    """Return the findings of the conversion and of the check."""
    return outcome.findings + (outcome.report.findings if outcome.report else ())


def details_of(outcome: Outcome) -> Details:
    """Return what reports say of a file."""
    return outcome._details
