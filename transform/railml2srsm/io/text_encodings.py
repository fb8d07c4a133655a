"""Turns an XML file in any encoding into UTF-8 with plain line ends, keeping every line's number.

The bytes win over what the file declares. The encoding is the first of:

1. The one that a byte-order mark shows.
2. UTF-16 or UTF-32, if the zero bytes around the first character show it.
3. The one that the XML declaration names. If that is a legacy code page, but the first bytes beyond
   ASCII are valid UTF-8, the file is read as UTF-8 with a warning.
4. UTF-8.
"""

import codecs
import io
import re
from collections.abc import Iterator
from itertools import chain

from railml2srsm.errors import unreadable
from railml2srsm.findings import FindingLog

# UTF-32 comes first, since its little-endian mark begins like that of UTF-16.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
# XML begins with `<` or white space, which these encodings pad with zero bytes.
_FIRST_CHARACTERS = (
    (re.compile(rb"[\s<]\0\0\0"), "utf-32-le"),
    (re.compile(rb"\0\0\0[\s<]"), "utf-32-be"),
    (re.compile(rb"[\s<]\0"), "utf-16-le"),
    (re.compile(rb"\0[\s<]"), "utf-16-be"),
)
_BLANK_BYTES = b" \t\r\n\0\xef\xbb\xbf\xfe\xff"
"""The bytes of white space and of byte-order marks, in any of these encodings."""
_DECLARED_ENCODING = re.compile(
    rb"""\s*<\?xml\s[^>]*?encoding\s*=\s*["']\s*([^"'\s]+)""", re.IGNORECASE
)
_SPACE_AND_DECLARATION = re.compile(r"\A[\s\ufeff]*(<\?xml\s[^>]*\?>)?", re.IGNORECASE)


def as_utf8(chunks: Iterator[bytes], label: str, findings: FindingLog) -> Iterator[bytes]:
    """Yield an XML document as UTF-8, without its declaration, which may name another encoding."""
    head = _read_head(chunks, label)
    encoding = _encoding_of(head, label)
    decoder = _new_decoder(encoding)
    may_be_mislabelled = not encoding.startswith("utf")
    line = 1
    is_first_chunk = True
    # The empty chunk at the end makes the decoder give up what it has held back.
    for chunk in chain([head], chunks, [b""]):
        if may_be_mislabelled and not chunk.isascii():
            may_be_mislabelled = False
            chunk += next(chunks, b"")  # Its only character beyond ASCII may be cut in two.
            if _is_utf8_beyond_ascii(chunk):
                message = f"declares {encoding}, but its bytes are UTF-8 and were read so"
                findings.add("encoding-assumed", f"The file {message}; correct it.", None, 1)
                held_back = decoder.decode(b"", final=True)
                chunk = held_back.encode() + chunk
                encoding = "utf-8"
                decoder = _new_decoder(encoding)
        try:
            text = decoder.decode(chunk, final=not chunk)
        except UnicodeDecodeError as error:
            line += error.object[: error.start].count(b"\n")
            cause = f"byte 0x{error.object[error.start]:02X} is not valid in the encoding"
            advice = "declare the file's true encoding, or save it as UTF-8"
            raise unreadable(label, f"{cause} {encoding.upper()}; {advice}", line) from error
        line += text.count("\n")
        if is_first_chunk:
            text = _remove_declaration(text)
            is_first_chunk = False
        yield text.encode(errors="surrogatepass")


def _read_head(chunks: Iterator[bytes], label: str) -> bytes:
    """Return the first chunk, or two if it is blank. If both are, the file counts as empty."""
    head = next(chunks, b"")
    if not head.strip(_BLANK_BYTES):
        head += next(chunks, b"")
        if not head.strip(_BLANK_BYTES):
            raise unreadable(label, "the file is empty")
    return head


def _remove_declaration(text: str) -> str:
    """Remove the XML declaration and what comes before it, but for their line ends."""
    return _SPACE_AND_DECLARATION.sub(lambda match: "\n" * match[0].count("\n"), text)


def _encoding_of(head: bytes, label: str) -> str:
    """Return Python's name for the encoding that the start of a file shows or declares."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if head.startswith(mark):
            return encoding
    for pattern, encoding in _FIRST_CHARACTERS:
        if pattern.match(head):
            return encoding
    declared = _DECLARED_ENCODING.match(head)
    name = declared[1].decode("latin-1") if declared else "utf-8"
    try:
        encoding = codecs.lookup(name).name
        if encoding.startswith(("utf-16", "utf-32")):
            return "utf-8"  # The declaration itself was just read in single bytes.
        if b"<?xml".decode(encoding) != "<?xml":  # The declaration cannot be in this encoding.
            raise LookupError(name)
    except (LookupError, ValueError):
        raise unreadable(label, f"unknown encoding {name!r}; save it as UTF-8", 1) from None
    # Files that say Latin-1 are written on Windows, and mean its quotation marks and euro sign.
    return "cp1252" if encoding == "iso8859-1" else encoding


def _new_decoder(encoding: str) -> io.IncrementalNewlineDecoder:
    """Return a decoder that takes its bytes in chunks, and makes every line end a line feed."""
    return io.IncrementalNewlineDecoder(codecs.getincrementaldecoder(encoding)(), translate=True)


def _is_utf8_beyond_ascii(chunk: bytes) -> bool:
    """Return whether a chunk is valid UTF-8, with at least one whole character beyond ASCII."""
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        return not decoder.decode(chunk).isascii()
    except UnicodeDecodeError:
        return False
