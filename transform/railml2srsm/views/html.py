"""Makes HTML that loads nothing from outside: whole pages, and fragments for notebooks."""

from collections.abc import Iterable, Sequence

from railml2srsm.findings import Finding, grouped_by_code
from railml2srsm.views.markup import escape_text, read_asset

_CONTENT_POLICY = (
    "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:"
)
"""Makes the browser refuse to load anything that is not in the page itself."""
_VIEWER_TOOLBAR = (
    '<div class="tools"><input type="search" placeholder="Find a name or id" aria-label="Find">'
    '<output></output><button value="1.6" aria-label="Zoom in">+</button>'
    '<button value="0.625" aria-label="Zoom out">−</button><button>Whole plan</button></div>'
)
"""The value of a button is the factor by which `viewer.js` zooms."""
_MAX_FINDINGS_UNFOLDED = 3
"""A group of more errors or warnings than this starts folded."""


def whole_page(title: str, body: str) -> str:
    """Return a whole page around some HTML, with the viewer's script if that has a viewer."""
    has_viewer = '<div class="viewer' in body
    script = f"<script>{read_asset('viewer.js')}</script>\n" if has_viewer else ""
    return (
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{_CONTENT_POLICY}">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f'<link rel="icon" href="data:,">\n<title>{escape_text(title)}</title>\n'
        f"<style>{read_asset('page.css')}</style>\n"
        f"</head>\n<body>\n<h1>{escape_text(title)}</h1>\n{body}\n{script}</body>\n</html>\n"
    )


def zooming_plan(svg: str, *, alone: bool = False) -> str:
    """Return a plan that pans and zooms. Unless it is `alone` on its page, the wheel scrolls."""
    wheel = "scroll" if alone else "hold Ctrl and scroll"
    hint = f"Drag to pan, {wheel} or press + and - to zoom, double-click to reset. Hover for names."
    classes = "viewer alone" if alone else "viewer"
    return (
        f'<div class="{classes}">{_VIEWER_TOOLBAR}<div class="stage" tabindex="0">{svg}'
        '<div class="ruler" hidden></div></div><div class="keys"></div></div>\n'
        f'<p class="hint">{hint}</p>'
    )


def scrolling_picture(svg: str) -> str:
    """Return a plan at its own size with scroll bars, for a notebook."""
    unshrunk = svg.replace("<svg ", '<svg style="max-width:none" ', 1)
    return f'<div style="overflow:auto;max-height:640px">{unshrunk}</div>'


def fact_table(rows: Iterable[tuple[str, object]]) -> str:
    """Return a table of headings and their text."""
    style = 'style="text-align:left"'
    lines = (
        f"<tr><th {style}>{escape_text(heading)}</th><td {style}>{escape_text(text)}</td></tr>"
        for heading, text in rows
    )
    return f"<table>{''.join(lines)}</table>"


def findings_list(findings: Sequence[Finding], max_rows: int | None = None) -> str:
    """Return findings grouped by code. Each group unfolds to a table of up to `max_rows`."""
    groups = []
    for group in grouped_by_code(findings):
        first = group[0]
        rows = [(finding.where, finding.message) for finding in group[:max_rows]]
        if len(rows) < len(group):
            rows.append(("", f"and {len(group) - len(rows):,} more"))
        heading = f'<b class="{first.severity}">{first.severity}</b> {escape_text(first.code)}'
        summary = f"<summary>{heading} ({len(group):,})</summary>"
        is_unfolded = len(group) <= _MAX_FINDINGS_UNFOLDED and first.severity != "info"
        opening = "<details open>" if is_unfolded else "<details>"
        groups.append(f"{opening}{summary}{fact_table(rows)}</details>")
    return "\n".join(groups)
