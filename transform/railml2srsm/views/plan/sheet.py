"""Frames a drawn plan: legend, note, background and size."""

from collections.abc import Callable

from railml2srsm.views.markup import asset, escaped
from railml2srsm.views.plan import symbols
from railml2srsm.views.plan.canvas import Canvas, text_width
from railml2srsm.views.plan.symbols import Pose

_MARGIN, _LEAST_WIDTH = 24, 640
_LEGEND: dict[str, tuple[str, Callable[[Pose], str]]] = {
    "switch": ("turnout", lambda pose: symbols.circle(pose, 4)),
    "crossing": ("crossing or slip", symbols.diamond),
    "signal": (
        "signal, pointing the way it applies",
        lambda p: symbols.signal(Pose(*p.at(-6, -5)), 8, directed=True),
    ),
    "buffer": ("buffer stop", symbols.buffer_stop),
    "joint": ("dissolved joint", lambda pose: symbols.circle(pose, 3)),
    "kept": ("joint", symbols.tick),
    "boundary": ("boundary", symbols.square),
    "platform": ("platform edge", lambda pose: pose.trace((-8, 0), (8, 0))),
    "route": ("route", lambda pose: pose.trace((-8, 0), (8, 0))),
    "finding": ("finding", lambda pose: symbols.circle(pose, 7)),
}


def sheet(canvas: Canvas, width: float, height: float, title: str, note: str) -> str:
    """Return the SVG document, with a legend of the symbols used."""
    left, top, right, bottom = canvas.bounds()
    left, top = min(left, 0), min(top, 0)
    right = max(right, width, left + _LEAST_WIDTH, left + text_width(note, 10))
    x, y = left, max(bottom, height) + 40
    for style, (words, symbol) in _LEGEND.items():
        if style in canvas.styles:
            room = text_width(words, 9.5) + 44
            if x + room > right:
                x, y = left, y + 22
            canvas.path(f"{style} key", symbol(Pose(x + 8, y)))
            canvas.shapes.append(_note(x + 22, y + 4, words))
            x += room
    y += 26 if x > left else 0
    box = [left - _MARGIN, top - _MARGIN, right - left + 2 * _MARGIN, y - top + 2 * _MARGIN]
    x0, y0, width, height = (round(value) for value in box)
    lines = [
        f'<svg xmlns="http://www.w3.org/2000/svg" class="r2s" role="img" width="{width}"'
        f' height="{height}" viewBox="{x0} {y0} {width} {height}"'
        f' aria-label="Track plan of {escaped(title)}">',
        f"<style>{asset('plan.css')}</style>",
        f'<rect class="paper" x="{x0}" y="{y0}" width="{width}" height="{height}"/>',
        *canvas.shapes,
        _note(left, y, note),
        "</svg>\n",
    ]
    return "\n".join(lines)


def _note(x: float, y: float, text: str) -> str:
    return f'<text class="note" x="{x:.1f}" y="{y:.1f}">{escaped(text)}</text>'
