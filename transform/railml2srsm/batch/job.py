"""What is to be done with one file, and what became of it."""

import os
import secrets
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import IO

from railml2srsm.findings import Finding, count_severity
from railml2srsm.io.paths import AnchoredPath, anchored, path_as_given
from railml2srsm.io.sources import Source, label_of
from railml2srsm.options import Options, OutputFormat
from railml2srsm.pipeline.checked_graph import CheckedGraph
from railml2srsm.pipeline.network_data import NetworkData
from railml2srsm.views.summary import Summary


@dataclass(frozen=True, slots=True, kw_only=True)
class Job:
    """What to do with one input. If it holds only paths, it can be sent to another process."""

    source: Source = ""
    target: Path | AnchoredPath | IO[bytes] = field(default_factory=Path)
    options: Options = field(default_factory=Options)
    format: OutputFormat = "turtle"
    crs: str | int | None = None
    check: bool = True
    draw: bool = False
    """Whether to draw the track plan for an HTML report."""
    make_folder: bool = False
    """Whether the target's folder is made if it is missing."""
    make_network: Callable[[], NetworkData] | None = None
    """Gives the network of a merge. Without it, `source` is converted."""
    token: str = field(default_factory=lambda: secrets.token_hex(4), init=False)
    """Names the job's temp file and scratch folder, so that they can be removed if its worker dies.

    Each job gets a new one, also a job that is made from another with `replace`.
    """

    @property
    def target_path(self) -> Path | AnchoredPath | None:
        """The target, unless that is an open file such as standard output."""
        return self.target if isinstance(self.target, Path | AnchoredPath) else None

    @property
    def target_as_given(self) -> Path | None:
        """The path of the target as results and messages show it."""
        return Path(path_as_given(self.target_path)) if self.target_path else None

    def with_anchored_paths(self) -> "Job":
        """Return the job for a worker that may work in another folder."""
        source, schema = self.source, self.options.schema
        return replace(
            self,
            source=anchored(source) if isinstance(source, str | os.PathLike) else source,
            target=anchored(self.target_path) if self.target_path else self.target,
            options=replace(self.options, schema=anchored(schema) if schema else None),
        )

    def failure(self, cause: str) -> "JobResult":
        """Return the result of this job if it has failed, with the file's name before the cause."""
        label = label_of(self.source)
        return JobResult(label, error=f"{label}: {cause}")


@dataclass(frozen=True, slots=True)
class JobResult:
    """What became of one file. The public `Outcome` shows a part of this."""

    source: str
    output: Path | None = None
    error: str | None = None
    """Why the file failed. If it did, nothing was written."""
    findings: tuple[Finding, ...] = ()
    """Those of the conversion, and of the map if one was written."""
    remarks: tuple[str, ...] = ()
    """Why an option has had no effect on this file."""
    check: CheckedGraph | None = None
    summary: Summary | None = None
    written: int | None = None
    """How many of `written_unit` were written."""
    written_unit: str = "triple"
    plan_svg: str | None = None

    @property
    def check_findings(self) -> tuple[Finding, ...]:
        """The findings of the check, if there was one."""
        return self.check.findings if self.check else ()

    @property
    def all_findings(self) -> tuple[Finding, ...]:
        """The findings of the conversion and of the check."""
        return self.findings + self.check_findings

    def exit_code(self, *, strict: bool) -> int:
        """Return 2 for a failure, 1 for errors or, if `strict`, for warnings, and otherwise 0."""
        if self.error:
            return 2
        if count_severity(self.all_findings, "error"):
            return 1
        if strict and count_severity(self.all_findings, "warning"):
            return 1
        return 0
