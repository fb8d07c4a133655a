"""Writes files so that the old one stays whole until the new one is."""

import os
import secrets
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from railml2srsm.errors import OutputError, cause_of

PathLike = str | os.PathLike[str]


@contextmanager
def replace_atomically(target: PathLike, token: str | None = None) -> Iterator[Path]:
    """Yield a path beside the target, which takes the target's place if all goes well."""
    with explain_write_errors(target):
        if is_device(target):
            yield Path(target)
            return
        path = Path(os.path.realpath(target))  # A link stays a link.
        require_writable(target)
        draft = draft_path(path, token or secrets.token_hex(4))
        try:
            draft.touch(exist_ok=False)
            if path.exists():
                shutil.copymode(path, draft)
            yield draft
            with draft.open("rb+") as file:
                os.fsync(file.fileno())
            draft.replace(path)
        finally:
            with suppress(OSError):
                draft.unlink()


@contextmanager
def explain_write_errors(target: object) -> Iterator[None]:
    """Name the file in whatever the system has against writing it."""
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise OutputError(f"{target}: cannot be written: {cause_of(error)}") from error


def draft_path(target: PathLike, token: str) -> Path:
    """Return the hidden file in which a target is written."""
    path = Path(os.path.realpath(target))
    return path.with_name(f".{path.name[:48]}.{token}.tmp")


def write_text(target: PathLike, text: str) -> None:
    """Write a whole file as UTF-8."""
    with replace_atomically(target) as draft:
        draft.write_bytes(text.encode(errors="backslashreplace"))


def is_device(target: PathLike) -> bool:
    """Return whether a path is a pipe or the like, which can only be written in place."""
    return os.path.exists(target) and not (os.path.isfile(target) or os.path.isdir(target))  # noqa: PTH110, PTH112, PTH113


def require_writable(target: PathLike) -> None:
    """Say before the work is done that its result could not be written."""
    path = Path(os.path.realpath(target))
    try:
        if path.is_dir():
            cause = "it is a folder"
        elif not path.parent.is_dir():
            cause = f"there is no folder {Path(target).parent}"
        elif not os.access(path if path.exists() else path.parent, os.W_OK):
            cause = "permission denied"
        else:
            return
    except OSError as error:
        cause = cause_of(error)
    raise OutputError(f"{target}: cannot be written: {cause}")


def file_identity(path: PathLike) -> object:
    """Return what is equal for all paths to one file, whether or not it exists yet."""
    try:
        status = Path(path).stat()
    except OSError:
        # Many file systems ignore letter case, so names that differ only in it count as one.
        return os.path.realpath(path).casefold()
    return status.st_dev, status.st_ino


def require_not_input(target: PathLike, inputs: Iterable[object]) -> None:
    """Refuse to write over an input."""
    paths = (source for source in inputs if isinstance(source, str | os.PathLike))
    if not is_device(target) and file_identity(target) in map(file_identity, paths):
        raise OutputError(f"{target}: is an input, and is never overwritten; choose another name")


@contextmanager
def scratch_folder(token: str = "") -> Iterator[Path]:
    """Yield a temporary folder, which another process can find by its token."""
    try:
        with tempfile.TemporaryDirectory(prefix=f"railml2srsm-{token}") as folder:
            yield Path(folder)
    except BrokenPipeError:
        raise
    except OSError as error:
        where = os.fspath(error.filename or tempfile.gettempdir())
        raise OutputError(f"{where}: cannot be written: {cause_of(error)}") from error


def remove_scratch(token: str) -> None:
    """Remove the temporary folders that a dead process has left."""
    for folder in Path(tempfile.gettempdir()).glob(f"railml2srsm-{token}*"):
        shutil.rmtree(folder, ignore_errors=True)
