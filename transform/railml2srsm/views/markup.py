"""What HTML and SVG share: assets, and users' text as text."""

import html
from pathlib import Path

from railml2srsm.text import printable


def asset(name: str) -> str:
    """Return a style sheet or script that stands beside this module."""
    return Path(__file__).with_name(name).read_text(encoding="utf-8")


def escaped(text: object) -> str:
    """Return a user's text as text for HTML and SVG."""
    return html.escape(printable(str(text)))
