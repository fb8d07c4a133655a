"""Keeps the letter case of language tags, which pyoxigraph puts in lower case.

The *tag spellings*, such as `el-Latn` for `el-latn`, are collected from its input and restored in
its output. Neither step may take a part of a user's text for a tag.
"""

import io
import re
from collections.abc import Mapping
from typing import IO, Any

from railml2srsm.options import RdfFormat

_MIXED_CASE = "[a-z0-9-]*[A-Z][A-Za-z0-9-]*"
_TAG_IN_OUR_TURTLE = re.compile(rf'"@({_MIXED_CASE}) +[;.]\n')
"""Our texts have no bare line break, so only a real tag can end a line like this."""

_TURTLE_TEXT = r"""
    \"\"\"(?:[^"\\]++|\\.|"(?!""))*+\"\"\" | \'\'\'(?:[^'\\]++|\\.|'(?!\'\'))*+\'\'\'
  | "(?:[^"\\]++|\\.)*+"                 | '(?:[^'\\]++|\\.)*+'
"""
_NEXT_TAG_IN_TURTLE = re.compile(
    rf"""
    (?: [^"'<\#\\]++ | <[^<>\s]*+> | <<? | \#[^\n\r]*+ | \\.   # What is no text,
      | (?>{_TURTLE_TEXT}) (?!@{_MIXED_CASE})                    # and texts without such a tag.
    )*+
    (?: (?>{_TURTLE_TEXT}) @({_MIXED_CASE}) | .* )
    """.encode(),
    re.VERBOSE | re.DOTALL,
)
_ANY_TAG_IN_TURTLE = re.compile(rf"@{_MIXED_CASE}".encode())
"""A quick search for this spares most graphs the exact one."""
_TAG_IN_SOURCE = {
    "rdfxml": re.compile(rf"""xml:lang=["']({_MIXED_CASE})["'][^<>]*>""".encode()),
    "jsonld": re.compile(rf'"@language"\s*:\s*"({_MIXED_CASE})"'.encode()),
}

_TAG_TEMPLATES = {"jsonld": '"@language":"{}"', "rdfxml": ' xml:lang="{}"'}
"""How pyoxigraph writes a tag. No text can look so, since the quotes of a text are escaped."""
_HELD_BACK_BYTES = 256
"""The end of the output waits for the next write, which may complete such a tag."""
_TEXT_AND_TAG = re.compile(rb'("(?:[^"\\]++|\\.)*+")(?:@([a-z0-9]+(?:-[a-z0-9]+)*))?')
"""A literal in pyoxigraph's other formats. It never runs over the end of a line."""


def tags_in_our_turtle(text: str) -> list[str]:
    """Return the tags that have a capital letter, in a text of our own writer."""
    return _TAG_IN_OUR_TURTLE.findall(text)


def tag_spellings_in(data: bytes, format: RdfFormat) -> dict[str, str]:
    """Return the tags of a stored graph that have a capital letter, by their lower case."""
    pattern = _TAG_IN_SOURCE.get(format, _NEXT_TAG_IN_TURTLE)
    if pattern is _NEXT_TAG_IN_TURTLE and not _ANY_TAG_IN_TURTLE.search(data):
        return {}
    tags = (tag.decode().partition("--")[0] for tag in pattern.findall(data) if tag)
    return {tag.lower(): tag for tag in tags}


class SpellingRestorer(io.RawIOBase):
    """Passes pyoxigraph's output to a file, restoring language tags and carriage returns."""

    def __init__(self, file: IO[bytes], format: RdfFormat, spellings: Mapping[str, str]) -> None:
        self._file = file
        self._template = _TAG_TEMPLATES.get(format)
        self._spellings = spellings
        self._pending = bytearray()

    def writable(self) -> bool:
        return True

    def write(self, data: Any) -> int:
        # Only RDF/XML has a bare carriage return, which a parser would take for a line end.
        text = bytes(data).replace(b"\r", b"&#13;")
        if self._template:
            self._write_by_template(text, self._template)
        else:
            self._write_whole_lines(text)
        return len(data)

    def finish(self) -> None:
        """Write what has been held back."""
        self._file.write(bytes(self._pending))

    def _write_by_template(self, text: bytes, template: str) -> None:
        text = bytes(self._pending) + text
        for lower_case, spelling in self._spellings.items():
            written, restored = template.format(lower_case), template.format(spelling)
            text = text.replace(written.encode(), restored.encode())
        self._file.write(text[:-_HELD_BACK_BYTES])
        self._pending[:] = text[-_HELD_BACK_BYTES:]

    def _write_whole_lines(self, text: bytes) -> None:
        """Only from the start of a line can one tell which quotes end a text."""
        lines_end = text.rfind(b"\n") + 1
        if lines_end:
            lines = bytes(self._pending) + text[:lines_end]
            if self._spellings and b'"@' in lines:
                lines = _TEXT_AND_TAG.sub(self._with_spelled_tag, lines)
            self._file.write(lines)
            self._pending.clear()
        self._pending += text[lines_end:]

    def _with_spelled_tag(self, literal: re.Match[bytes]) -> bytes:
        spelling = self._spellings.get(literal[2].decode()) if literal[2] else None
        return literal[1] + b"@" + spelling.encode() if spelling else literal[0]
