"""Opens an input, packed or not, and yields its bytes."""

import gzip
import hashlib
import lzma
import os
import re
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path, PurePath
from typing import IO, NamedTuple, cast

from railml2srsm.errors import InputError, cause_of, unreadable
from railml2srsm.io import limits

Source = str | os.PathLike[str] | IO[bytes]
Progress = Callable[[float], None]

SUFFIXES = (".xml", ".railml", ".railml2", ".railml3", ".railmlx", ".zip", ".xml.gz", ".railml.gz")
_CHUNK, _BUFFER = 1 << 16, 1 << 20
_ROOT = re.compile(rb"<([\w.-]+:)?railml[\s/>]", re.IGNORECASE)
_DAMAGED = (EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, gzip.BadGzipFile)


class OpenedInput(NamedTuple):
    """An opened input."""

    label: str
    sha256: str
    chunks: Iterator[bytes]
    entry: str = ""
    """In an archive: the entry that is read."""
    entries: frozenset[str] = frozenset()
    skipped: Sequence[str] = ()
    """Its other entries that are railML."""


def label_of(source: Source) -> str:
    """Return what messages call an input."""
    if isinstance(source, str | os.PathLike):
        return os.fspath(source)
    name = getattr(source, "name", None)
    return name if isinstance(name, str) else "<stream>"


def stem_of(label: str) -> str:
    """Return a file's name without its folder and extension, `.xml.gz` counting as one."""
    path = PurePath(label.strip("<>"))
    return PurePath(path.stem).stem if path.suffix.lower() == ".gz" else path.stem


@contextmanager
def open_input(source: Source, progress: Progress | None = None) -> Iterator[OpenedInput]:
    """Open a path or a binary file. What it is packed with is told by its first bytes."""
    label = label_of(source)
    try:
        with ExitStack() as stack:
            file = _seekable(source, label, stack)
            digest = hashlib.sha256()
            while block := file.read(_BUFFER):
                digest.update(block)
            size = file.tell()
            file.seek(0)
            magic = file.read(4)
            file.seek(0)
            content, entry, entries, skipped = file, "", frozenset[str](), list[str]()
            if magic.startswith(b"\x1f\x8b"):
                content = cast(
                    IO[bytes], stack.enter_context(gzip.GzipFile(None, "rb", fileobj=file))
                )
            elif magic in (b"PK\x03\x04", b"PK\x05\x06"):
                try:
                    archive = stack.enter_context(zipfile.ZipFile(file))
                    entry, *skipped = _railml_entries(archive, label)
                    entries = frozenset(archive.namelist())
                    content = stack.enter_context(archive.open(entry))
                except (ValueError, RuntimeError, LookupError, OverflowError) as error:
                    raise zipfile.BadZipFile(error) from error

            def chunks() -> Iterator[bytes]:
                total = 0
                while chunk := content.read(_CHUNK):
                    total += len(chunk)
                    _guard_size(total, size, label)
                    if progress:
                        progress(file.tell() / size)
                    yield chunk

            yield OpenedInput(label, digest.hexdigest(), chunks(), entry, entries, skipped)
    except _DAMAGED as error:
        raise unreadable(label, f"the archive is damaged or cut short ({error})") from error
    except OSError as error:
        raise unreadable(label, f"cannot be read: {cause_of(error)}") from error


def _seekable(source: Source, label: str, stack: ExitStack) -> IO[bytes]:
    """Return the input as a file that can be read twice: for its digest, then its content."""
    if isinstance(source, str | os.PathLike):
        stream: IO[bytes] = stack.enter_context(Path(source).open("rb", _BUFFER))  # noqa: SIM115
        if Path(source).is_file():
            _guard_size(size := Path(source).stat().st_size, size, label)
            return stream
    elif hasattr(source, "read") and isinstance(source.read(0), bytes):
        stream = source
    else:
        raise InputError("the input must be a path, or a file opened in binary mode ('rb')")
    copy = stack.enter_context(tempfile.SpooledTemporaryFile(1 << 24))  # noqa: SIM115
    while block := stream.read(_BUFFER):
        copy.write(block)
        _guard_size(copy.tell(), copy.tell(), label)
    copy.seek(0)
    return copy


def _guard_size(unpacked: int, packed: int, label: str) -> None:
    if unpacked > limits.UNPACKED_BYTES:
        limit = f"{limits.UNPACKED_BYTES / 2**30:g} GiB"
        raise unreadable(label, f"is larger than the limit of {limit}; split the network")
    if unpacked > max(limits.PACKED_GRACE_BYTES, limits.PACKING_RATIO * packed):
        cause = f"unpacks to more than the limit of {limits.PACKING_RATIO} times its size"
        raise unreadable(label, f"{cause}; if you trust it, unpack it yourself")


def _railml_entries(archive: zipfile.ZipFile, label: str) -> list[str]:
    found: list[str] = []
    for info in archive.infolist():
        if info.is_dir():
            continue
        try:
            with archive.open(info) as member:
                head = member.read(_CHUNK)
        except (RuntimeError, NotImplementedError) as error:
            if found:
                continue
            cause = f"entry {info.filename!r} is encrypted, or packed in an unknown way"
            raise unreadable(label, f"{cause}; unpack it yourself") from error
        text = head.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xfe\xff \t\r\n")
        if text.startswith(b"<") and _ROOT.search(text):
            if not found:
                _guard_size(info.file_size, info.compress_size, label)
            found.append(info.filename)
    if not found:
        raise unreadable(label, "the archive holds no railML file")
    return found
