"""Turns bytes as people save them into UTF-8 with plain line ends, keeping every line's number."""

import codecs
import io
import re
from collections.abc import Iterator
from itertools import chain

from railml2srsm.errors import unreadable
from railml2srsm.findings import FindingLog

# UTF-32 comes first, since its little-endian mark begins like that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_UNMARKED = (
    (re.compile(rb"[\s<]\0\0\0"), "utf-32-le"),
    (re.compile(rb"\0\0\0[\s<]"), "utf-32-be"),
    (re.compile(rb"[\s<]\0"), "utf-16-le"),
    (re.compile(rb"\0[\s<]"), "utf-16-be"),
)
_DECLARED = re.compile(rb"""\s*<\?xml\s[^>]*?encoding\s*=\s*["']\s*([^"'\s]+)""", re.IGNORECASE)
_DECLARATION = re.compile(r"\A[\s\ufeff]*(<\?xml\s[^>]*\?>)?", re.IGNORECASE)


def as_utf8(chunks: Iterator[bytes], label: str, findings: FindingLog) -> Iterator[bytes]:
    """Decode and re-encode an XML document, without its declaration."""
    head = next(chunks, b"")
    if not head.strip(b" \t\r\n\0\xef\xbb\xbf\xfe\xff"):
        head += next(chunks, b"")
        if not head.strip(b" \t\r\n\0\xef\xbb\xbf\xfe\xff"):
            raise unreadable(label, "the file is empty")
    encoding = _encoding_of(head, label)
    doubted = not encoding.startswith("utf")
    decoder, line, is_head = _decoder(encoding), 1, True
    for chunk in chain([head], chunks, [b""]):
        if doubted and not chunk.isascii():
            doubted = False
            chunk += next(chunks, b"")  # Its only such character may be cut in two.
            if _is_utf8(chunk):
                message = f"declares {encoding}, but its bytes are UTF-8 and were read so"
                findings.add("encoding-assumed", f"The file {message}; correct it.", None, 1)
                encoding, pending = "utf-8", decoder.decode(b"", final=True)
                decoder, chunk = _decoder(encoding), pending.encode() + chunk
        try:
            text = decoder.decode(chunk, final=not chunk)
        except UnicodeDecodeError as error:
            line += error.object[: error.start].count(b"\n")
            cause = f"byte 0x{error.object[error.start]:02X} is not valid in the encoding"
            advice = "declare the file's true encoding, or save it as UTF-8"
            raise unreadable(label, f"{cause} {encoding.upper()}; {advice}", line) from error
        line += text.count("\n")
        if is_head:
            text, is_head = _DECLARATION.sub(lambda m: "\n" * m[0].count("\n"), text), False
        yield text.encode(errors="surrogatepass")


def _encoding_of(head: bytes, label: str) -> str:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    for pattern, encoding in _UNMARKED:
        if pattern.match(head):
            return encoding
    declared = _DECLARED.match(head)
    name = declared[1].decode("latin-1") if declared else "utf-8"
    try:
        encoding = codecs.lookup(name).name
        if encoding.startswith(("utf-16", "utf-32")):
            return "utf-8"  # The declaration itself was just read in single bytes.
        if b"<?xml".decode(encoding) != "<?xml":
            raise LookupError(name)
    except (LookupError, ValueError):
        raise unreadable(label, f"unknown encoding {name!r}; save it as UTF-8", 1) from None
    # Files that say Latin-1 are written on Windows, and mean its quotation marks and euro sign.
    return "cp1252" if encoding == "iso8859-1" else encoding


def _decoder(encoding: str) -> io.IncrementalNewlineDecoder:
    return io.IncrementalNewlineDecoder(codecs.getincrementaldecoder(encoding)(), translate=True)


def _is_utf8(chunk: bytes) -> bool:
    try:
        return not codecs.getincrementaldecoder("utf-8")().decode(chunk).isascii()
    except UnicodeDecodeError:
        return False
