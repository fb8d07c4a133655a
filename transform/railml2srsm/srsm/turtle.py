"""Spells texts, numbers and IRIs in Turtle.

They are plain strings, because rdflib would take seventy times as long to write them.
"""

import re
from functools import lru_cache

from railml2srsm.model.precision import FRACTION_DIGITS
from railml2srsm.srsm.namespaces import shorten

_CONTROL_CODES = (*range(0x20), *range(0x7F, 0xA0))
_LINE_SEPARATOR_CODES = (0x2028, 0x2029)
_ESCAPES = {code: f"\\u{code:04X}" for code in (*_CONTROL_CODES, *_LINE_SEPARATOR_CODES)}
_ESCAPES |= str.maketrans({"\\": "\\\\", '"': '\\"', "\n": "\\n", "\r": "\\r", "\t": "\\t"})
_LETTER = "A-Za-z0-9_\xc0-\xd6\xd8-\xf6\xf8-\u02ff\u0370-\u037d\u037f-\u1fff\u3001-\ud7ff"
"""The characters that we let a local name start with, as ranges for a regular expression."""
_LOCAL_NAME = re.compile(rf"[{_LETTER}]([{_LETTER}.-]*[{_LETTER}-])?")


@lru_cache(maxsize=4096)
def string(text: str, language: str | None = None) -> str:
    """Return a text as a literal, in quotes and with its language tag."""
    if not text.isprintable() or '"' in text or "\\" in text:
        text = text.translate(_ESCAPES)
    return f'"{text}"@{language}' if language else f'"{text}"'


@lru_cache(maxsize=4096)
def decimal(number: float) -> str:
    """Return an `xsd:decimal` with no exponent and at most 12 fraction digits."""
    text = repr(number + 0.0)  # Adding 0.0 turns an int into a float, and -0.0 into 0.0.
    if "e" not in text and len(text) - text.index(".") - 1 <= FRACTION_DIGITS:
        return text
    text = f"{number:.{FRACTION_DIGITS}f}".rstrip("0")
    if text == "-0.":
        return "0.0"
    return text + "0" if text[-1] == "." else text


def is_local_name(name: str) -> bool:
    """Return whether a name can follow a prefix, in a way that every parser reads alike."""
    return _LOCAL_NAME.fullmatch(name) is not None


def iri(full: str) -> str:
    """Return an IRI as a prefixed name if it can be one, and otherwise in angle brackets."""
    prefixed = shorten(full)
    _, _, local_name = prefixed.partition(":")
    if prefixed != full and is_local_name(local_name):
        return prefixed
    return f"<{full}>"
