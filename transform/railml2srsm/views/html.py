"""HTML that loads nothing from outside: whole pages, and fragments for notebooks."""

from collections.abc import Iterable, Sequence

from railml2srsm.findings import Finding, grouped_by_code
from railml2srsm.views.markup import asset, escaped

_POLICY = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:"
_TOOLS = (
    '<div class="tools"><input type="search" placeholder="Find a name or id" aria-label="Find">'
    '<output></output><button value="1.6" aria-label="Zoom in">+</button>'
    '<button value="0.625" aria-label="Zoom out">−</button><button>Whole plan</button></div>'
)


def page(title: str, body: str) -> str:
    """Return a whole page."""
    script = f"<script>{asset('viewer.js')}</script>\n" if '<div class="viewer' in body else ""
    return (
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f'<link rel="icon" href="data:,">\n<title>{escaped(title)}</title>\n'
        f"<style>{asset('page.css')}</style>\n"
        f"</head>\n<body>\n<h1>{escaped(title)}</h1>\n{body}\n{script}</body>\n</html>\n"
    )


def viewer(svg: str, *, alone: bool = False) -> str:
    """Return a plan that pans and zooms. Unless it is `alone` on its page, the wheel scrolls."""
    wheel = "scroll" if alone else "hold Ctrl and scroll"
    hint = f"Drag to pan, {wheel} or press + and - to zoom, double-click to reset. Hover for names."
    return (
        f'<div class="viewer{" alone" * alone}">{_TOOLS}<div class="stage" tabindex="0">{svg}'
        '<div class="ruler" hidden></div></div><div class="keys"></div></div>\n'
        f'<p class="hint">{hint}</p>'
    )


def scroller(svg: str) -> str:
    """Return a plan at its own size with scroll bars, for a notebook."""
    unshrunk = svg.replace("<svg ", '<svg style="max-width:none" ', 1)
    return f'<div style="overflow:auto;max-height:640px">{unshrunk}</div>'


def facts(rows: Iterable[tuple[str, object]]) -> str:
    """Return a table of headings and their text."""
    cell = 'style="text-align:left"'
    lines = (f"<tr><th {cell}>{escaped(k)}</th><td {cell}>{escaped(v)}</td></tr>" for k, v in rows)
    return f"<table>{''.join(lines)}</table>"


def findings_list(findings: Sequence[Finding], most: int | None = None) -> str:
    """Return findings grouped by code, each group opening to a table."""
    groups = []
    for group in grouped_by_code(findings):
        first = group[0]
        rows = [(finding.where, finding.message) for finding in group[:most]]
        if len(rows) < len(group):
            rows.append(("", f"and {len(group) - len(rows):,} more"))
        heading = f'<b class="{first.severity}">{first.severity}</b> {escaped(first.code)}'
        summary = f"<summary>{heading} ({len(group):,})</summary>"
        is_open = " open" if len(group) <= 3 and first.severity != "info" else ""
        groups.append(f"<details{is_open}>{summary}{facts(rows)}</details>")
    return "\n".join(groups)
