"""Many files: which input becomes which output."""

import os
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import (
    Executor,
)
from dataclasses import replace
from pathlib import Path, PurePosixPath

from railml2srsm.api.batch.jobs import Job, Outcome
from railml2srsm.api.batch.workers import run_all
from railml2srsm.errors import OutputError, UsageError
from railml2srsm.io.folders import networks_below
from railml2srsm.io.output import PathLike, file_identity
from railml2srsm.io.sources import stem_of
from railml2srsm.options import (
    EXTENSIONS,
    JoinMode,
    LevelChoice,
    Options,
    OutputFormat,
    base_for,
    require_choice,
)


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
) -> list[Outcome]:
    """Convert files and folders into `out_dir`, and return one outcome per file, in order.

    The work runs on `executor` if one is given, else in `jobs` processes. A file that fails does
    not stop the rest. `base` replaces what comes before each file's path; the other options are
    those of `convert`.
    """
    require_choice("format", format, OutputFormat)
    options = Options(
        base, join, level, same_as, topology_only, expect_identifier, min_format, schema
    )
    inputs = [paths] if isinstance(paths, str | os.PathLike) else list(paths)
    planned = plan(inputs, Path(out_dir), Job("", Path(), options, format, check, crs=crs))
    return [outcome for _, outcome in sorted(run_all(planned, jobs, executor), key=lambda p: p[0])]


def plan(inputs: Sequence[PathLike], folder: Path, template: Job) -> list[Job]:
    """Return one job per file. Outputs that would clash are refused before any is written."""
    if folder.exists() and not folder.is_dir():
        raise OutputError(f"{folder}: is a file, but several inputs need a folder")
    found: dict[object, tuple[Path, PurePosixPath]] = {}
    for source, below in _files(inputs):
        found.setdefault((file_identity(source), below), (source, below))
    sources = {key[0] for key in found}  # type: ignore[index]
    claimed: dict[object, Path] = {}
    jobs = []
    for source, below in found.values():
        stem = below.parent / stem_of(below.name)
        target = folder / f"{stem}{EXTENSIONS[template.format][0]}"
        if file_identity(target) in sources:
            raise OutputError(f"{target}: is an input, and is never overwritten")
        if (rival := claimed.setdefault(file_identity(target), source)) is not source:
            raise UsageError(f"{rival} and {source} would both be written to {target}; rename one")
        base = base_for(str(stem), template.options.base)
        options = replace(template.options, base=template.options.base and base, default_base=base)
        jobs.append(
            Job(
                source,
                target,
                options,
                template.format,
                template.check,
                template.draw,
                True,
                template.crs,
            )
        )
    return jobs


def _files(inputs: Sequence[PathLike]) -> Iterator[tuple[Path, PurePosixPath]]:
    """Yield each file with its path below the folder in which it was found."""
    for path in map(Path, inputs):
        if os.path.isdir(path):  # noqa: PTH112
            files = networks_below(path)
            yield from ((file, PurePosixPath(file.relative_to(path).as_posix())) for file in files)
        else:
            yield path, PurePosixPath(path.name)
