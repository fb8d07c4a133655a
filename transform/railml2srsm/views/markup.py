"""What HTML and SVG output share: reading the embedded files, and escaping users' text."""

import html
from pathlib import Path

from railml2srsm.text import printable


def read_asset(name: str) -> str:
    """Return a style sheet or script that stands beside this module."""
    return Path(__file__).with_name(name).read_text(encoding="utf-8")


def escape_text(text: object) -> str:
    """Return a value as text that is safe in the content and the attributes of HTML and SVG."""
    return html.escape(printable(str(text)))
