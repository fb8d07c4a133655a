"""Spells out what a terminal must not get, or cannot show.

A control character in a user's file could steer the terminal, and a terminal may know no more than
Latin-1 or ASCII. Such characters become the escapes of the document's own syntax, so that what is
shown still means the same. Files and pipes never pass through here.

Only our own output comes here, so its first characters tell its syntax.
"""

import json
import re
import sys
from collections.abc import Callable
from typing import IO

from railml2srsm.errors import OutputError
from railml2srsm.text import is_control

_Escape = Callable[[str], str]
"""Gives the spelling of one character in plain ASCII."""

_BINARY_STARTS = (b"SQLite format 3\0", b"PK\x03\x04")  # A GeoPackage and a workbook.
_JSON_STARTS = ("{", "[")
_MARKUP_STARTS = ("<?xml", "<!DOCTYPE", "<svg ")
_TURTLE_STARTS = ("@prefix", "#", "<", "_:")
"""N-Triples, N-Quads and TriG have the escapes of Turtle."""

_UNUSUAL_CHARACTER = re.compile(r"[^\n -~]")
_STAND_INS = {"→": "->", "…": "...", "×": "x", "°": " deg"}
"""For the signs that our own messages use."""

_TURTLE_PREFIX = re.compile(r"^@prefix (\S*): <(.*)> \.$", re.MULTILINE)
_TURTLE_TERM = re.compile(
    r'"(?:[^"\\]|\\.)*"|<[^<>\s]*>|#.*'  # A text, an IRI or a comment is no name.
    r"|(?P<prefix>[\w.-]*):(?P<local_name>(?:\\.|[^ \t\n,;])*)"
)


def show_document(document: bytes, terminal: IO[bytes], label: str) -> None:
    """Write a document in UTF-8 to a terminal. `label` is what an error calls the terminal."""
    if document.startswith(_BINARY_STARTS):
        raise OutputError(f"{label}: is a terminal, and this format is not text; write a file")
    text = document.decode(errors="backslashreplace").replace("\r\n", "\n")
    if text.startswith(_JSON_STARTS):
        text = _spell_out(text, _json_escape)
    elif text.startswith(_MARKUP_STARTS):
        text = _spell_out(text, _markup_escape)
    elif text.startswith(_TURTLE_STARTS):
        text = _spell_out(_without_unshowable_names(text), _turtle_escape)
    else:
        text = for_terminal(text)
    terminal.write(text.encode(_terminal_encoding()))
    terminal.flush()


def for_terminal(text: str) -> str:
    """Return plain text with its line ends, and with all else in a form that can be shown."""
    return _spell_out(text, _plain_escape)


def _spell_out(text: str, escape: _Escape) -> str:
    def spelling(match: re.Match[str]) -> str:
        character = match[0]
        return escape(character) if is_control(character) or not _can_show(character) else character

    return _UNUSUAL_CHARACTER.sub(spelling, text)


def _terminal_encoding() -> str:
    """Python takes it from the locale, or from PYTHONIOENCODING."""
    stream = sys.__stdout__ or sys.__stderr__
    return stream.encoding if stream else "utf-8"


def _can_show(text: str) -> bool:
    try:
        text.encode(_terminal_encoding())
    except UnicodeError:
        return False
    return True


def _plain_escape(character: str) -> str:
    return _STAND_INS.get(character) or character.encode("unicode_escape").decode()


def _json_escape(character: str) -> str:
    return json.dumps(character).strip('"')


def _markup_escape(character: str) -> str:
    """A tab may be the document's own indentation, where no escape is allowed."""
    return character if character == "\t" else f"&#x{ord(character):X};"


def _turtle_escape(character: str) -> str:
    """A tab is the document's own indentation, since one in a text has been escaped already."""
    if character == "\t":
        return character
    code = ord(character)
    return f"\\u{code:04X}" if code <= 0xFFFF else f"\\U{code:08X}"


def _without_unshowable_names(turtle: str) -> str:
    """Write a name such as `:Süd` as a whole IRI if need be, since only that may hold escapes."""
    if _can_show(turtle):
        return turtle
    namespaces = dict(_TURTLE_PREFIX.findall(turtle))

    def respell(term: re.Match[str]) -> str:
        prefix, local_name = term["prefix"], term["local_name"]
        if not local_name or _can_show(local_name):
            return term[0]
        if prefix == "_":  # A blank node may have any label that no other has.
            return f"_:utf8_{local_name.encode().hex()}"
        if prefix not in namespaces:
            return term[0]
        unescaped_name = local_name.replace("\\", "")
        return f"<{namespaces[prefix]}{unescaped_name}>"

    return _TURTLE_TERM.sub(respell, turtle)
