"""Paths that can be sent to another process, and what messages call a path."""

import os
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True, slots=True)
class AnchoredPath:
    """A path that means the same file in any process, whichever folder that one works in."""

    label: str
    """The path as the user gave it, which is what messages show."""
    absolute: str

    def __fspath__(self) -> str:
        return self.absolute

    def __str__(self) -> str:
        return self.label


def anchored(path: str | os.PathLike[str]) -> AnchoredPath:
    """Tie a path to the folder in which this process works now."""
    return AnchoredPath(path_as_given(path), str(Path(path).absolute()))


def path_as_given(path: str | os.PathLike[str]) -> str:
    """Return a path as the user gave it."""
    return path.label if isinstance(path, AnchoredPath) else os.fspath(path)
