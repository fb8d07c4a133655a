"""Opens an input, packed or not, and yields its bytes in chunks.

An input is read twice: once for its SHA-256 digest, and then for its content. Whether it is gzip or
zip is told by its first bytes, never by its name. The limits on size are checked while it unpacks.
"""

import gzip
import hashlib
import lzma
import os
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path, PurePath
from typing import IO, NamedTuple, cast

from railml2srsm.errors import InputError, cause_of, picklable_errors, unreadable
from railml2srsm.io import limits
from railml2srsm.io.output import scratch_copy
from railml2srsm.io.paths import path_as_given

Source = str | os.PathLike[str] | IO[bytes]
"""A path, or a file that is open in binary mode."""
Progress = Callable[[float], None]
"""A function that is told what share of the input has been read, from 0 to 1."""

RAILML_SUFFIXES = (
    ".xml",
    ".railml",
    ".railml2",
    ".railml3",
    ".railmlx",
    ".zip",
    ".xml.gz",
    ".railml.gz",
)
"""The endings by which railML files are recognized in a folder."""

_CHUNK_BYTES = 64 * 2**10
"""The size of the chunks that are handed on."""
_BUFFER_BYTES = 2**20
"""The size of the blocks in which an input is hashed or copied."""

_GZIP_SIGNATURE = b"\x1f\x8b"
_ZIP_SIGNATURES = (b"PK\x03\x04", b"PK\x05\x06")  # The second is that of an empty archive.
_SIGNATURE_BYTES = 4
_BYTE_ORDER_MARKS_AND_SPACE = b"\xef\xbb\xbf\xfe\xff \t\r\n"
_RAILML_ROOT = re.compile(rb"<([\w.-]+:)?railml[\s/>]", re.IGNORECASE)
_DAMAGED_ARCHIVE_ERRORS = (
    EOFError,
    zlib.error,
    lzma.LZMAError,
    zipfile.BadZipFile,
    gzip.BadGzipFile,
)


class OpenedInput(NamedTuple):
    """An input that is ready to be read."""

    label: str
    """What messages call it."""
    sha256: str
    """The digest of its bytes as they are stored, before any unpacking."""
    chunks: Iterator[bytes]
    """Its unpacked content, which can be read once."""
    entry: str = ""
    """In a zip archive: the entry that is read, which is the first that holds railML."""
    entries: frozenset[str] = frozenset()
    """In a zip archive: the names of all entries."""
    skipped: Sequence[str] = ()
    """In a zip archive: the other entries that hold railML."""


class _UnpackedContent(NamedTuple):
    """The stream of an input's content. The other fields are those of `OpenedInput`."""

    stream: IO[bytes]
    entry: str = ""
    entries: frozenset[str] = frozenset()
    skipped: Sequence[str] = ()


def label_of(source: Source) -> str:
    """Return what messages call an input."""
    if isinstance(source, str | os.PathLike):
        return path_as_given(source)
    name = getattr(source, "name", None)
    return name if isinstance(name, str) else "<stream>"


def stem_of(label: str) -> str:
    """Return a file's name without its folder and extension, `.xml.gz` counting as one."""
    path = PurePath(label.strip("<>"))
    return PurePath(path.stem).stem if path.suffix.lower() == ".gz" else path.stem


@contextmanager
def open_input(source: Source, progress: Progress | None = None) -> Iterator[OpenedInput]:
    """Open a path or a binary file for a `with` block.

    Damage may only show while the chunks are read, so errors of reading and unpacking that are
    raised inside the block also become an `InputError`.
    """
    label = label_of(source)
    try:
        with picklable_errors(), ExitStack() as stack:
            file = _open_seekable(source, label, stack)
            sha256, packed_size = _digest_and_size(file)
            content = _unpack(file, label, stack)

            def read_chunks() -> Iterator[bytes]:
                unpacked_size = 0
                while chunk := content.stream.read(_CHUNK_BYTES):
                    unpacked_size += len(chunk)
                    _guard_size(unpacked_size, packed_size, label)
                    if progress:
                        progress(file.tell() / packed_size)
                    yield chunk

            yield OpenedInput(
                label, sha256, read_chunks(), content.entry, content.entries, content.skipped
            )
    except _DAMAGED_ARCHIVE_ERRORS as error:
        raise unreadable(label, f"the archive is damaged or cut short ({error})") from error
    except OSError as error:
        raise unreadable(label, f"cannot be read: {cause_of(error)}") from error


def _open_seekable(source: Source, label: str, stack: ExitStack) -> IO[bytes]:
    """Return the input as a file that can be read twice. A pipe or an open file is copied."""
    if isinstance(source, str | os.PathLike):
        path = Path(source)
        stream: IO[bytes] = stack.enter_context(path.open("rb", _BUFFER_BYTES))
        if path.is_file():
            size = path.stat().st_size
            _guard_size(size, size, label)
            return stream
    elif hasattr(source, "read") and isinstance(source.read(0), bytes):
        stream = source
    else:
        raise InputError("the input must be a path, or a file opened in binary mode ('rb')")
    return stack.enter_context(scratch_copy(_blocks_within_limit(stream, label)))


def _blocks_within_limit(stream: IO[bytes], label: str) -> Iterator[bytes]:
    size = 0
    while block := stream.read(_BUFFER_BYTES):
        size += len(block)
        _guard_size(size, size, label)
        yield block


def _digest_and_size(file: IO[bytes]) -> tuple[str, int]:
    """Read a file to its end for its SHA-256 and its size, and rewind it."""
    digest = hashlib.sha256()
    while block := file.read(_BUFFER_BYTES):
        digest.update(block)
    size = file.tell()
    file.seek(0)
    return digest.hexdigest(), size


def _unpack(file: IO[bytes], label: str, stack: ExitStack) -> _UnpackedContent:
    """Return the content of a gzip file or a zip archive. Any other file is its own content."""
    signature = file.read(_SIGNATURE_BYTES)
    file.seek(0)
    if signature.startswith(_GZIP_SIGNATURE):
        unzipped = stack.enter_context(gzip.GzipFile(None, "rb", fileobj=file))
        return _UnpackedContent(cast(IO[bytes], unzipped))
    if signature not in _ZIP_SIGNATURES:
        return _UnpackedContent(file)
    try:
        archive = stack.enter_context(zipfile.ZipFile(file))
        entry, *skipped = _railml_entries(archive, label)
        entries = frozenset(archive.namelist())
        return _UnpackedContent(stack.enter_context(archive.open(entry)), entry, entries, skipped)
    except (ValueError, RuntimeError, LookupError, OverflowError) as error:
        # zipfile raises all of these for damaged headers.
        raise zipfile.BadZipFile(error) from error


def _guard_size(unpacked_size: int, packed_size: int, label: str) -> None:
    """Refuse an input that is too large, or that unpacks to far more than its own size."""
    if unpacked_size > limits.UNPACKED_BYTES:
        limit = f"{limits.UNPACKED_BYTES / 2**30:g} GiB"
        raise unreadable(label, f"is larger than the limit of {limit}; split the network")
    if unpacked_size > max(limits.PACKED_GRACE_BYTES, limits.PACKING_RATIO * packed_size):
        cause = f"unpacks to more than the limit of {limits.PACKING_RATIO} times its size"
        raise unreadable(label, f"{cause}; if you trust it, unpack it yourself")


def _railml_entries(archive: zipfile.ZipFile, label: str) -> list[str]:
    """Return the names of the entries that hold railML. It is an error if there is none."""
    names: list[str] = []
    for entry in archive.infolist():
        if entry.is_dir():
            continue
        try:
            with archive.open(entry) as file:
                head = file.read(_CHUNK_BYTES)
        except (RuntimeError, NotImplementedError) as error:
            if names:  # The entry to read comes before this one.
                continue
            cause = f"entry {entry.filename!r} is encrypted, or packed in an unknown way"
            raise unreadable(label, f"{cause}; unpack it yourself") from error
        if _looks_like_railml(head):
            if not names:  # Only the first is unpacked, so only its size matters.
                _guard_size(entry.file_size, entry.compress_size, label)
            names.append(entry.filename)
    if not names:
        raise unreadable(label, "the archive holds no railML file")
    return names


def _looks_like_railml(head: bytes) -> bool:
    """Return whether the first bytes of a file are XML with a `railML` tag, in any encoding."""
    # Without their zero bytes, tags in UTF-16 and UTF-32 read as ASCII.
    text = head.replace(b"\0", b"").lstrip(_BYTE_ORDER_MARKS_AND_SPACE)
    return text.startswith(b"<") and _RAILML_ROOT.search(text) is not None
