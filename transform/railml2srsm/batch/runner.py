"""Does one job: converts a file, writes the result, and checks it.

1. The SHACL engine is started first, so that it gets ready while the input is read.
2. The output is written to a temp file. Turtle from railML is checked while it is being written.
3. The network is freed, because the rest of the check needs its memory.
4. The temp file takes the target's place. If anything fails before that, the target is untouched.
"""

import shutil
from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack, closing, nullcontext
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import IO, get_args

from railml2srsm.batch.job import Job, JobResult
from railml2srsm.errors import Error, OutputError, cause_of
from railml2srsm.findings import sorted_findings
from railml2srsm.io.output import (
    PathLike,
    explain_write_errors,
    is_device,
    replace_atomically,
    require_writable,
    scratch_folder,
)
from railml2srsm.io.paths import AnchoredPath, path_as_given
from railml2srsm.io.sources import Progress, label_of
from railml2srsm.io.terminal_text import show_document
from railml2srsm.model import garbage_collection
from railml2srsm.options import MapFormat
from railml2srsm.pipeline.checked_graph import CheckedGraph
from railml2srsm.pipeline.conversion import convert_source
from railml2srsm.pipeline.network_data import NetworkData
from railml2srsm.pipeline.written import Written
from railml2srsm.srsm.write.document import RailwayDocument
from railml2srsm.validation.checker import Checker
from railml2srsm.validation.results import Verdict
from railml2srsm.validation.streaming import StreamingCheck

ShowProgress = Callable[[str, float], None]
"""Is told what is being done, and what share of the whole job is done."""
BeforeCommit = Callable[[JobResult], None]
"""Is told the result before the output takes its place. By raising, it can still prevent that."""

_OpenTempFile = Callable[[], AbstractContextManager[Path]]
_FinishCheck = Callable[[], Verdict]

# The stretch of the progress bar that each stage fills. Between the first two, the railway is
# built, which reports no progress.
_READING = (0.0, 0.4)
_WRITING = (0.5, 0.9)
_CHECKING = (0.9, 1.0)

_WRITTEN_UNITS = {"geojson": "feature", "gpkg": "feature"}
"""What the summary counts, for each output format that is not RDF."""


def run_job(
    job: Job,
    show_progress: ShowProgress = lambda *_: None,
    before_commit: BeforeCommit = lambda _: None,
) -> JobResult:
    """Do a job. If it cannot be done, the result says why."""
    try:
        with garbage_collection.paused():
            return _JobRun(job, show_progress, before_commit).run()
    except Error as error:
        return JobResult(label_of(job.source), error=str(error))
    except MemoryError:
        return job.failure("ran out of memory")


class _JobRun:
    """One job while it runs."""

    def __init__(self, job: Job, show_progress: ShowProgress, before_commit: BeforeCommit) -> None:
        self._job = job
        self._show_progress = show_progress
        self._before_commit = before_commit
        self._cleanup = ExitStack()
        """Closing it ends the engine, removes scratch files, and commits or drops the temp file."""

    def run(self) -> JobResult:
        if self._job.format in get_args(MapFormat) or self._job.crs is not None:
            from railml2srsm.pipeline.exports import require_usable  # A graph needs none of that.

            require_usable(self._job.format, self._job.crs)
        path = self._job.target_path
        if path is None or is_device(path):
            return self._run_into_stream()
        if not self._job.make_folder:
            require_writable(path)
        return self._run_with_temp_file(partial(self._temp_file_beside, path))

    def _run_into_stream(self) -> JobResult:
        """A check must read its graph again, which a pipe does not allow. So a copy is checked."""
        job = self._job
        with scratch_folder(job.token) as folder:
            copy = folder / "graph"
            result = self._run_with_temp_file(lambda: nullcontext(copy))
            label = str(job.target_path or "standard output")
            with (
                explain_write_errors(label),
                copy.open("rb") as graph,
                _open_target(job.target) as stream,
            ):
                if stream.isatty():
                    show_document(graph.read(), stream, label)
                else:
                    shutil.copyfileobj(graph, stream)
                stream.flush()
        return result

    def _run_with_temp_file(self, open_temp_file: _OpenTempFile) -> JobResult:
        with self._cleanup:
            checker = self._start_checker() if self._job.check else None
            result, finish_check = self._convert_and_write(open_temp_file, checker)
            if finish_check:
                self._begin_stage("checking", _CHECKING)
                check = CheckedGraph(str(result.output or result.source), finish_check())
                result = replace(result, check=check)
            self._before_commit(result)
        return result

    def _start_checker(self) -> Checker:
        checker = self._cleanup.enter_context(closing(Checker()))
        checker.engine.start()
        return checker

    def _convert_and_write(
        self, open_temp_file: _OpenTempFile, checker: Checker | None
    ) -> tuple[JobResult, _FinishCheck | None]:
        """Write the temp file. The result does not hold the network, so that can be freed."""
        job = self._job
        if job.make_network:
            network = job.make_network()
        else:
            network = convert_source(job.source, job.options, self._progress("reading", _READING))
        plan_svg = network.plan_with_findings(network.findings) if job.draw else None

        self._begin_stage("writing", _WRITING)
        if isinstance(network.rdf, RailwayDocument):
            activity = "writing, checking" if checker else "writing"
            network.rdf.on_progress = self._progress(activity, _WRITING)
        temp_file = self._cleanup.enter_context(open_temp_file())
        summary = network.summary()
        written, finish_check = self._write(network, temp_file, checker)

        result = JobResult(
            source=label_of(job.source),
            output=job.target_as_given,
            findings=sorted_findings((*network.findings, *written.findings))
            if written.findings
            else network.findings,
            remarks=written.remarks,
            summary=summary,
            written=written.count,
            written_unit=_WRITTEN_UNITS.get(job.format, "triple"),
            plan_svg=plan_svg,
        )
        return result, finish_check

    def _write(
        self, network: NetworkData, temp_file: Path, checker: Checker | None
    ) -> tuple[Written, _FinishCheck | None]:
        """Return what was written, and what completes the check."""
        if not checker:
            return self._write_unchecked(network, temp_file), None
        if not isinstance(network.rdf, RailwayDocument):
            written = self._write_unchecked(network, temp_file)
            progress = self._progress("checking", _CHECKING)
            return written, partial(checker.check, network.as_stored_graph(), None, progress)
        # The streaming check writes Turtle, which is TriG too. Any other format is written as
        # usual, and the check gets a file of its own. A job with a CRS is also written as usual,
        # because `NetworkData.export` is what refuses a CRS for a graph.
        if self._job.format in ("turtle", "trig") and self._job.crs is None:
            return self._write_and_check(network.rdf, checker, temp_file)
        written = self._write_unchecked(network, temp_file)
        _, finish_check = self._write_and_check(network.rdf, checker, None)
        return written, finish_check

    def _write_unchecked(self, network: NetworkData, temp_file: Path) -> Written:
        with temp_file.open("wb") as file:
            return network.export(file, self._job.format, self._job.crs)

    def _write_and_check(
        self, document: RailwayDocument, checker: Checker, temp_file: Path | None
    ) -> tuple[Written, _FinishCheck]:
        """Write Turtle while the engine reads along: to the temp file, or else to scratch."""
        folder = self._cleanup.enter_context(scratch_folder(self._job.token))
        self._cleanup.callback(checker.close)  # Windows removes no file that the engine has open.
        check = StreamingCheck(checker, temp_file or folder / "graph", folder)
        target = self._job.target_path
        is_beside_target = temp_file and target and not is_device(target)
        # Any other file is in a scratch folder, which explains its own errors.
        with explain_write_errors(target) if is_beside_target else nullcontext():
            return Written(check.write(document)), check.verdict

    def _temp_file_beside(self, target: PathLike) -> AbstractContextManager[Path]:
        if self._job.make_folder:
            try:
                Path(target).parent.mkdir(parents=True, exist_ok=True)
            except OSError as error:
                folder = Path(path_as_given(target)).parent
                raise OutputError(f"{folder}: cannot be made: {cause_of(error)}") from error
        return replace_atomically(target, self._job.token)

    def _begin_stage(self, activity: str, stage: tuple[float, float]) -> None:
        self._progress(activity, stage)(0)

    def _progress(self, activity: str, stage: tuple[float, float]) -> Progress:
        """Return a function that is told what share of one stage is done."""
        begin, end = stage
        return lambda share: self._show_progress(activity, begin + share * (end - begin))


def _open_target(target: Path | AnchoredPath | IO[bytes]) -> AbstractContextManager[IO[bytes]]:
    return (
        Path(target).open("wb") if isinstance(target, Path | AnchoredPath) else nullcontext(target)
    )
