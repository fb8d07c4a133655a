"""`convert_many`, and the `Outcome` that it returns for each file."""

import os
import warnings
from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import dataclass, field
from pathlib import Path

from railml2srsm.api.report import Report
from railml2srsm.batch.job import Job, JobResult
from railml2srsm.batch.job_list import list_jobs
from railml2srsm.batch.workers import run_jobs
from railml2srsm.findings import Finding, count_severity
from railml2srsm.io.output import PathLike
from railml2srsm.options import (
    CourseView,
    JoinMode,
    LevelChoice,
    Options,
    OutputFormat,
    require_choice,
)


@dataclass(frozen=True, slots=True)
class Outcome:
    """What became of one file in `convert_many`.

    Attributes:
        source: The path of the input.
        output: Where the result was written, or None if the file failed.
        error: Why the file failed, or None.
        findings: What was assumed or left out in the conversion, and what a map lacks.
        report: The result of the check, or None if there was no check.

    Example:
        >>> import railml2srsm
        >>> [outcome] = railml2srsm.convert_many("data/missing.xml", "graphs")
        >>> print(outcome.error)
        data/missing.xml: cannot be read: no such file or directory
    """

    source: str
    output: Path | None = None
    error: str | None = None
    findings: tuple[Finding, ...] = field(default=(), repr=False)
    report: Report | None = field(default=None, repr=False)

    @property
    def ok(self) -> bool:
        """Whether the file was converted with no error and no violation.

        Example:
            >>> import railml2srsm
            >>> all(outcome.ok for outcome in railml2srsm.convert_many("data", "graphs"))
            True
        """
        if self.error or count_severity(self.findings, "error"):
            return False
        return self.report is None or self.report.conforms


def convert_many(
    paths: PathLike | Iterable[PathLike],
    out_dir: PathLike,
    *,
    jobs: int = 1,
    executor: Executor | None = None,
    format: OutputFormat = "turtle",
    check: bool = True,
    base: str | None = None,
    join: JoinMode = "all",
    level: LevelChoice = "all",
    same_as: bool = False,
    topology_only: bool = False,
    expect_identifier: str | int | None = None,
    min_format: str | None = None,
    schema: PathLike | None = None,
    crs: str | int | None = None,
    course: CourseView = "auto",
) -> list[Outcome]:
    """Convert, write and check many files, each on its own.

    A file that fails does not stop the rest, and raises nothing: its outcome says why. An
    unusable `schema` or `crs` fails each file. On macOS and Windows, a script that uses processes
    needs `if __name__ == "__main__":`.

    Args:
        paths: A file or a folder, or several. A folder stands for the railML files in it and below
            it or, if it has none, for its stored graphs.
        out_dir: The folder for the results, in which the subfolders are mirrored. It is made when
            the first result is written.
        jobs: How many processes convert at once.
        executor: Any `concurrent.futures.Executor` to run on instead, such as Dask's. If it
            breaks, the rest runs in `jobs` processes.
        format: The format of the results, as in `Network.write`.
        check: Whether each graph is checked against the shapes.
        base: The IRI below which each file gets a base of its own, made from its path.
        join: Which chains of elements are joined, as in `convert`.
        level: Which levels are written, as in `convert`.
        same_as: Whether levels are linked with `owl:sameAs`, as in `convert`.
        topology_only: Whether the objects are left out, as in `convert`.
        expect_identifier: The `dc:identifier` that each file must have.
        min_format: The least `dc:format` that each file must have.
        schema: The main file of your copy of the railML schemas, as in `convert`.
        crs: For a map, the EPSG code of coordinates that have no reference system, and that of
            a GeoPackage.
        course: From where railML 2 files see their incoming switches, as in `convert`.

    Returns:
        One outcome for each file, in the order of `paths`. The files of a folder are sorted.

    Raises:
        InputError: A folder cannot be read, or holds no file to convert.
        OutputError: `out_dir` is a file, or a result would overwrite an input.
        UsageError: An option has no such value, `jobs` is below 1, or two inputs would have the
            same output.

    Example:
        >>> import railml2srsm
        >>> inputs = ["data/sample.xml", "data/neighbour.xml"]
        >>> for outcome in railml2srsm.convert_many(inputs, "graphs"):
        ...     print(outcome.output.name, outcome.ok)
        sample.ttl True
        neighbour.ttl True
    """
    require_choice("format", format, OutputFormat)
    options = Options(
        base=base,
        join=join,
        level=level,
        same_as=same_as,
        topology_only=topology_only,
        expect_identifier=expect_identifier,
        min_format=min_format,
        schema=schema,
        course=course,
    )
    inputs = [paths] if isinstance(paths, str | os.PathLike) else list(paths)
    template = Job(options=options, format=format, crs=crs, check=check)
    results = dict(run_jobs(list_jobs(inputs, Path(out_dir), template), jobs, executor))
    in_order = [results[index] for index in sorted(results)]
    for result in in_order:
        for remark in result.remarks:
            warnings.warn(remark, stacklevel=2)
    return [_as_outcome(result) for result in in_order]


def _as_outcome(result: JobResult) -> Outcome:
    report = Report(result.check) if result.check else None
    return Outcome(result.source, result.output, result.error, result.findings, report)
