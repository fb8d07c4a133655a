"""Turtle's terms, as plain strings. rdflib would take seventy times as long to write them."""

import re
from functools import lru_cache

from railml2srsm.srsm.namespaces import shorten

_ESCAPES = {code: f"\\u{code:04X}" for code in (*range(0x20), *range(0x7F, 0xA0), 0x2028, 0x2029)}
_ESCAPES |= str.maketrans({"\\": "\\\\", '"': '\\"', "\n": "\\n", "\r": "\\r", "\t": "\\t"})
_LETTER = "A-Za-z0-9_\xc0-\xd6\xd8-\xf6\xf8-\u02ff\u0370-\u037d\u037f-\u1fff\u3001-\ud7ff"
_LOCAL_NAME = re.compile(rf"[{_LETTER}]([{_LETTER}.-]*[{_LETTER}-])?")


@lru_cache(maxsize=4096)
def string(text: str, language: str | None = None) -> str:
    """Return a text literal."""
    if not text.isprintable() or '"' in text or "\\" in text:
        text = text.translate(_ESCAPES)
    return f'"{text}"@{language}' if language else f'"{text}"'


@lru_cache(maxsize=4096)
def decimal(number: float) -> str:
    """Return an `xsd:decimal` with no exponent and at most 12 fraction digits."""
    text = repr(number + 0.0)  # Also turns -0.0 into 0.0.
    if "e" in text or len(text) - text.index(".") > 13:
        text = f"{number:.12f}".rstrip("0")
        if text[-1] == ".":
            return "0.0" if text == "-0." else text + "0"
    return text


def is_local_name(name: str) -> bool:
    """Return whether a name can follow a prefix, in a way that every parser reads alike."""
    return _LOCAL_NAME.fullmatch(name) is not None


def iri(full: str) -> str:
    """Return an IRI, with a prefix if it has one."""
    short = shorten(full)
    return short if short != full and is_local_name(short.partition(":")[2]) else f"<{full}>"
