"""Makes one job for each file of a batch, and so decides which input becomes which output."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path, PurePosixPath

from railml2srsm.batch.job import Job
from railml2srsm.errors import OutputError, UsageError
from railml2srsm.io.folders import inputs_to_convert
from railml2srsm.io.output import PathLike, file_identity
from railml2srsm.io.sources import stem_of
from railml2srsm.options import EXTENSIONS, Options, base_for


def list_jobs(inputs: Sequence[PathLike], out_dir: Path, template: Job) -> list[Job]:
    """Return one job per file, each like `template`. The outputs mirror the input folders.

    Outputs that would clash, with each other or with an input, are refused before any is written.
    """
    if out_dir.exists() and not out_dir.is_dir():
        raise OutputError(f"{out_dir}: is a file, but several inputs need a folder")
    # A file that is named twice, under one name, is converted once.
    sources: dict[tuple[object, PurePosixPath], Path] = {}
    for source, relative_path in _files(inputs):
        sources.setdefault((file_identity(source), relative_path), source)
    input_files = {identity for identity, _ in sources}

    source_by_target: dict[object, Path] = {}
    jobs = []
    for (_, relative_path), source in sources.items():
        stem = relative_path.parent / stem_of(relative_path.name)
        target = out_dir / f"{stem}{EXTENSIONS[template.format][0]}"
        if file_identity(target) in input_files:
            raise OutputError(f"{target}: is an input, and is never overwritten")
        rival = source_by_target.setdefault(file_identity(target), source)
        if rival is not source:
            raise UsageError(f"{rival} and {source} would both be written to {target}; rename one")
        options = _with_base_for(str(stem), template.options)
        jobs.append(
            replace(template, source=source, target=target, options=options, make_folder=True)
        )
    return jobs


def _files(inputs: Sequence[PathLike]) -> Iterator[tuple[Path, PurePosixPath]]:
    """Yield each file with its path below the folder in which it was found."""
    for path in map(Path, inputs):
        if os.path.isdir(path):  # noqa: PTH112
            for file in inputs_to_convert(path):
                yield file, PurePosixPath(file.relative_to(path).as_posix())
        else:
            yield path, PurePosixPath(path.name)


def _with_base_for(stem: str, options: Options) -> Options:
    """Give a file a base of its own. A stored graph moves there only if the user gave a base."""
    base = base_for(stem, options.base)
    return replace(options, base=base if options.base else None, default_base=base)
