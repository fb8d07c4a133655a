"""Reads CSV as spreadsheets save it, with any usual separator and encoding."""

import codecs
import csv
import io
import re
from contextlib import suppress

from railml2srsm.errors import unreadable
from railml2srsm.io.sources import Source, open_input

_SEPARATORS = (";", "\t", ",")
"""The most frequent of these separates the cells. On a tie it is the first."""
_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?(?=[\r\n])')
"""A first line such as `sep=;` names the separator. The line end stays, so that lines count on."""
_QUOTED_TEXT = re.compile(r'"[^"]*"')


def read_csv_rows(source: Source) -> list[tuple[int, list[str]]]:
    """Return the line number and the cells of each row. Empty cells and rows are left out."""
    with open_input(source) as file:
        text = _decode(b"".join(file.chunks), file.label)
    separator, text = _separator_and_table(text)
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    rows = []
    try:
        for row in reader:
            cells = [cell.strip() for cell in row if cell.strip()]
            if cells:
                rows.append((reader.line_num, cells))
    except csv.Error as error:
        raise unreadable(file.label, f"is not CSV: {error}", reader.line_num) from error
    return rows


def _separator_and_table(text: str) -> tuple[str, str]:
    """Return the separator of a CSV text, and the text without any `sep=` at its start."""
    if stated := _SEPARATOR_LINE.match(text):
        text = text[stated.end() :]
        if stated[1] != '"':
            return stated[1], text
    unquoted = _QUOTED_TEXT.sub("", text)
    return max(_SEPARATORS, key=unquoted.count), text


def _decode(data: bytes, label: str) -> str:
    for encoding in _possible_encodings(data):
        with suppress(UnicodeError):
            return data.decode(encoding)
    raise unreadable(label, "is not text in an encoding that we know; save it as UTF-8")


def _possible_encodings(data: bytes) -> list[str]:
    """Return the encodings that the first bytes allow, in the order in which to try them."""
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        # The little-endian mark of UTF-32 is that of UTF-16 and two zero bytes.
        return ["utf-32"] if data[2:4] == b"\0\0" else ["utf-16"]
    # Without a mark, UTF-16 shows by the zero byte in its first character.
    if data[0:1] == b"\0":
        return ["utf-16-be"]
    if data[1:2] == b"\0":
        return ["utf-16-le"]
    return ["utf-8-sig", "cp1252"]
