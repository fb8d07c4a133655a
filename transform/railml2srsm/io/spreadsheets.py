"""Reads CSV as spreadsheets save it."""

import csv
import io
import re
from contextlib import suppress

from railml2srsm.errors import unreadable
from railml2srsm.io.sources import Source, open_input


def read_csv_rows(source: Source) -> list[tuple[int, list[str]]]:
    """Return each row that is not empty, with its line and without its empty cells."""
    with open_input(source) as file:
        text = _decoded(b"".join(file.chunks), file.label)
    stated = re.match(r'"?sep=(.)"?(?=[\r\n])', text)
    text = text[stated.end() :] if stated else text
    bare = re.sub(r'"[^"]*"', "", text)
    separator = stated[1] if stated and stated[1] != '"' else max(";\t,", key=bare.count)
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    try:
        rows = [(reader.line_num, [own for cell in row if (own := cell.strip())]) for row in reader]
    except csv.Error as error:
        raise unreadable(file.label, f"is not CSV: {error}", reader.line_num) from error
    return [(line, cells) for line, cells in rows if cells]


def _decoded(data: bytes, label: str) -> str:
    encodings = ["utf-8-sig", "cp1252"]
    if data.startswith((b"\xff\xfe", b"\xfe\xff")):
        encodings = ["utf-32" if data[2:4] == b"\0\0" else "utf-16"]
    elif b"\0" in data[:2]:
        encodings = ["utf-16-le" if data[0] else "utf-16-be"]
    for encoding in encodings:
        with suppress(UnicodeError):
            return data.decode(encoding)
    raise unreadable(label, "is not text in an encoding that we know; save it as UTF-8")
