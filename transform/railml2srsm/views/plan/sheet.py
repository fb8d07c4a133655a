"""Frames a drawing: legend, scale bar, note, background and size."""

import math
import textwrap

from railml2srsm.text import format_metres
from railml2srsm.views.markup import asset, escaped
from railml2srsm.views.plan.canvas import Canvas, text_width
from railml2srsm.views.plan.symbols import SYMBOLS, Pose

_MARGIN, _LEAST_WIDTH, _ROW = 24, 640, 26


def sheet(
    canvas: Canvas, size: tuple[float, float], title: str, note: str, scale: float | None = None
) -> str:
    """Return the SVG document, with a legend of the symbols used. `scale` is metres a pixel."""
    left, top, right, bottom = canvas.bounds()
    left, top = min(left, 0), min(top, 0)
    right = max(right, size[0], left + _LEAST_WIDTH)
    x, y = left, max(bottom, size[1]) + 40
    legend = []
    for style, (words, symbol) in SYMBOLS.items():
        if style in canvas.styles:
            room = text_width(words, 9.5) + 44
            if x + room > right:
                x, y = left, y + _ROW
            pose = Pose(x + (-2 if style == "onward" else 8), y)
            key = f'<path class="{style} key" d="{symbol(pose)}"/>'
            legend.append(f"<g>{key}{_note(x + 25, y + 4, words)}</g>")
            x += room
    y += _ROW + 2 if x > left else 0
    if scale:
        length = round_below(160 * scale)
        bar = Pose(left, y).trace((0, -5), (0, 0), (length / scale, 0), (length / scale, -5))
        words = _note(left + length / scale + 8, y + 1, distance(length))
        legend.append(f'<g data-scale="{scale:.6g}"><path class="bar" d="{bar}"/>{words}</g>')
        y += _ROW
    for line in textwrap.wrap(note, int((right - left) / 6.4)):
        legend.append(_note(left, y, line))
        y += 16
    box = [left - _MARGIN, top - _MARGIN, right - left + 2 * _MARGIN, y - 16 - top + 2 * _MARGIN]
    x0, y0, width, height = (round(value) for value in box)
    lines = [
        f'<svg xmlns="http://www.w3.org/2000/svg" class="r2s" role="img" width="{width}"'
        f' height="{height}" viewBox="{x0} {y0} {width} {height}" aria-label="{escaped(title)}">',
        f"<style>{asset('plan.css')}</style>",
        f'<rect class="paper" x="{x0}" y="{y0}" width="{width}" height="{height}"/>',
        *canvas.beneath,
        *canvas.shapes,
        '<g class="legend">',
        *legend,
        "</g>\n</svg>\n",
    ]
    return "\n".join(lines)


def round_below(number: float) -> float:
    """Return the greatest of 1, 2, 5, 10, 20 and so on that a positive number reaches."""
    power = 10.0 ** math.floor(math.log10(number))
    return next((step * power for step in (5, 2) if step * power <= number), power)


def distance(length: float) -> str:
    """Return a round length in metres or kilometres."""
    return (
        format_metres(length) if length < 1000 else format_metres(length / 1000).replace("m", "km")
    )


def _note(x: float, y: float, text: str) -> str:
    return f'<text class="note" x="{x:.1f}" y="{y:.1f}">{escaped(text)}</text>'
