"""Writes files so that an old one stays whole until the new one is complete.

The new content goes into a hidden *temp file* beside the target, which is then renamed. A *token*
is a random text in the name of a temp file or a scratch folder. A process that gives a worker its
token can find and remove what the worker leaves behind if it dies.
"""

import os
import secrets
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from railml2srsm.errors import OutputError, cause_of
from railml2srsm.io.paths import path_as_given
from railml2srsm.io.terminal_text import show_document

PathLike = str | os.PathLike[str]

_TEMP_NAME_CHARACTERS = 48
"""A temp file's name has no more of the target's, or it could be too long for the system."""
_SCRATCH_PREFIX = "railml2srsm-"
_IN_MEMORY_BYTES = 16 * 2**20
"""The copy of a stream is moved from memory to a temporary file when it grows beyond this."""


@contextmanager
def replace_atomically(target: PathLike, token: str | None = None) -> Iterator[Path]:
    """Yield the path of a temp file, which replaces the target if the `with` block ends well.

    A device cannot be replaced, so its own path is yielded. For a terminal, the path is that of a
    scratch file, which is shown at the end.
    """
    with explain_write_errors(target):
        if _is_terminal(target):
            with scratch_folder(token or "") as folder:
                yield folder / "document"
                document = (folder / "document").read_bytes()
            with Path(target).open("wb") as terminal:
                show_document(document, terminal, path_as_given(target))
            return
        if is_device(target):
            yield Path(target)
            return
        path = Path(os.path.realpath(target))  # Replace what a link points to, not the link.
        require_writable(target)
        temp_file = temp_file_path(path, token or secrets.token_hex(4))
        try:
            temp_file.touch(exist_ok=False)
            if path.exists():
                shutil.copymode(path, temp_file)
            yield temp_file
            with temp_file.open("rb+") as file:
                os.fsync(file.fileno())  # The content must be on disk before the rename is.
            temp_file.replace(path)
        finally:
            with suppress(OSError):
                temp_file.unlink()


@contextmanager
def explain_write_errors(target: object) -> Iterator[None]:
    """Turn an `OSError` inside a `with` block into an `OutputError` that names the target.

    A broken pipe is passed on as it is. It only means that the reader, such as `head`, has stopped.
    """
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise OutputError(f"{target}: cannot be written: {cause_of(error)}") from error


def temp_file_path(target: PathLike, token: str) -> Path:
    """Return the hidden file in which a target is written."""
    path = Path(os.path.realpath(target))
    return path.with_name(f".{path.name[:_TEMP_NAME_CHARACTERS]}.{token}.tmp")


def write_text(target: PathLike, text: str) -> None:
    """Write a whole file as UTF-8, by way of a temp file."""
    with replace_atomically(target) as temp_file:
        temp_file.write_bytes(text.encode(errors="backslashreplace"))


def is_device(target: PathLike) -> bool:
    """Return whether a path is a pipe or the like, which can only be written in place."""
    # Unlike those of Path, these functions never raise an error for a path that is out of reach.
    is_file_or_folder = os.path.isfile(target) or os.path.isdir(target)  # noqa: PTH112, PTH113
    return os.path.exists(target) and not is_file_or_folder  # noqa: PTH110


def _is_terminal(target: PathLike) -> bool:
    # A pipe is not opened to find out, since its reader would take the closing for its end.
    if not is_device(target) or not Path(target).is_char_device():
        return False
    with Path(target).open("wb") as device:
        return device.isatty()


def require_writable(target: PathLike) -> None:
    """Raise an `OutputError` if a target cannot be written, so that no work is done in vain."""
    path = Path(os.path.realpath(target))
    try:
        if path.is_dir():
            cause = "it is a folder"
        elif not path.parent.is_dir():
            cause = f"there is no folder {Path(path_as_given(target)).parent}"
        elif not os.access(path if path.exists() else path.parent, os.W_OK):
            cause = "permission denied"
        else:
            return
    except OSError as error:
        cause = cause_of(error)
    raise OutputError(f"{target}: cannot be written: {cause}")


def file_identity(path: PathLike) -> object:
    """Return a key that is equal for all paths to one file, whether or not it exists yet."""
    try:
        status = Path(path).stat()
    except OSError:
        # Many file systems ignore letter case, so names that differ only in it count as one.
        return os.path.realpath(path).casefold()
    return status.st_dev, status.st_ino


def require_not_input(target: PathLike, inputs: Iterable[object]) -> None:
    """Raise an `OutputError` if the target is one of the inputs that are given by path."""
    if is_device(target):
        return
    input_paths = (source for source in inputs if isinstance(source, str | os.PathLike))
    if file_identity(target) in map(file_identity, input_paths):
        raise OutputError(f"{target}: is an input, and is never overwritten; choose another name")


@contextmanager
def scratch_folder(token: str = "") -> Iterator[Path]:
    """Yield a temporary folder, which another process can find by its token.

    An `OSError` inside the `with` block is put down to that folder, unless it names another file.
    """
    prefix = f"{_SCRATCH_PREFIX}{token}"
    with _explain_scratch_errors(), tempfile.TemporaryDirectory(prefix=prefix) as folder:
        yield Path(folder)


def remove_scratch(token: str) -> None:
    """Remove the temporary folders that a dead process with this token has left."""
    with suppress(OSError):  # There may be no temporary folder that can be used.
        for folder in Path(tempfile.gettempdir()).glob(f"{_SCRATCH_PREFIX}{token}*"):
            shutil.rmtree(folder, ignore_errors=True)


@contextmanager
def scratch_copy(blocks: Iterable[bytes]) -> Iterator[IO[bytes]]:
    """Yield an open file that holds the blocks. An error in reading them is passed on as it is."""
    copy = tempfile.SpooledTemporaryFile(_IN_MEMORY_BYTES)  # noqa: SIM115
    try:
        for block in blocks:
            with _explain_scratch_errors():
                copy.write(block)
                copy.flush()
        copy.seek(0)
        yield copy
    finally:
        with suppress(OSError):  # Closing tries again to write what has found no room.
            copy.close()


@contextmanager
def _explain_scratch_errors() -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        if error.filename and _SCRATCH_PREFIX not in str(error.filename):
            raise OutputError(f"{error.filename}: cannot be written: {cause_of(error)}") from error
        # Python leaves `tempdir` unset if it has found no folder in which it can write.
        folder = f"the temporary folder {tempfile.tempdir or ''}".rstrip()
        advice = "make room there, or name another folder in TMPDIR"
        raise OutputError(f"{folder} cannot be written: {cause_of(error)}; {advice}") from error
