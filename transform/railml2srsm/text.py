"""Formats names, lengths and counts for messages and the terminal."""

import re

# Controls, and the marks that reorder a line: a name must not steer the terminal.
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")

SHOWN_IN_NOTEBOOK = 20
"""How many findings, changes or differences a result lists when it shows itself."""


def is_control(character: str) -> bool:
    """Return whether a character could steer a terminal, or is no character at all."""
    return _CONTROL.match(character) is not None


def printable(text: str) -> str:
    """Return text on one line, with control characters spelled out."""
    return _CONTROL.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


def first_lines(lines: list[str]) -> list[str]:
    """Return as many lines as a result shows, and a last one that counts the rest."""
    left_out = len(lines) - SHOWN_IN_NOTEBOOK
    return [*lines[:SHOWN_IN_NOTEBOOK], f"and {left_out:,} more"] if left_out > 0 else lines


def format_metres(length: float) -> str:
    """Return a length to the millimetre, as in `1,174.264 m`."""
    return f"{length:,.3f}".rstrip("0").rstrip(".") + " m"


def plural(number: int, noun: str) -> str:
    """Return a count with its noun, as in `1 port` or `2 entities`."""
    if number != 1:
        noun = noun[:-1] + "ies" if noun.endswith("y") else noun + "s"
    return f"{number:,} {noun}"


def format_number(number: float) -> str:
    """Return a number as a file would state it, so that one can search for it."""
    # Rounding removes the noise of arithmetic, and adding 0.0 turns -0.0 into 0.0.
    return repr(round(number, 9) + 0.0).removesuffix(".0")
