"""Makes the SVG document of a drawing, with a legend, a scale bar and a note below it."""

import math
import re
import textwrap

from railml2srsm.text import format_metres
from railml2srsm.views.markup import escape_text, read_asset
from railml2srsm.views.plan.canvas import Canvas, text_width
from railml2srsm.views.plan.symbols import SYMBOLS, Pose

_MARGIN = 24
_MIN_WIDTH = 640
"""Leaves room for the legend and the note under a narrow drawing."""

_GAP_ABOVE_LEGEND = 40
_GAP_BELOW_KEYS = 2
_ROW_HEIGHT = 26
# A key is a symbol with its meaning. These are measured from its left edge and its middle.
_KEY_SYMBOL_X = 8
_ONWARD_KEY_SYMBOL_X = -2
"""The three dots of a track that goes on lie ahead of their pose, so it is further left."""
_KEY_TEXT_X, _KEY_TEXT_Y = 25, 4
_KEY_WIDTH_WITHOUT_TEXT = 44
_KEY_TEXT_SIZE = 9.5
"""The size that its text is measured at. This is below the font size, as the guess is generous."""

_MAX_SCALE_BAR_WIDTH = 160
_SCALE_BAR_TICK = 5
_SCALE_TEXT_X, _SCALE_TEXT_Y = 8, 1
"""Where the text of the scale bar is, from the bar's right end."""

_NOTE_CHARACTER_WIDTH = 6.4
_NOTE_LINE_HEIGHT = 16


def svg_document(
    canvas: Canvas,
    size: tuple[float, float],
    title: str,
    note: str,
    metres_per_pixel: float | None = None,
) -> str:
    """Return the SVG of a canvas. It spans at least the width and height in `size`."""
    drawing_width, drawing_height = size
    left, top, right, bottom = canvas.bounds()
    left = min(left, 0)
    top = min(top, 0)
    right = max(right, drawing_width, left + _MIN_WIDTH)
    bottom = max(bottom, drawing_height)

    legend, y = _legend_keys(canvas.used_styles, left, right, bottom + _GAP_ABOVE_LEGEND)
    if metres_per_pixel:
        legend.append(_scale_bar(left, y, metres_per_pixel))
        y += _ROW_HEIGHT
    for line in textwrap.wrap(note, int((right - left) / _NOTE_CHARACTER_WIDTH)):
        legend.append(_legend_text(left, y, line))
        y += _NOTE_LINE_HEIGHT
    last_baseline = y - _NOTE_LINE_HEIGHT

    x0 = round(left - _MARGIN)
    y0 = round(top - _MARGIN)
    width = round(right - left + 2 * _MARGIN)
    height = round(last_baseline - top + 2 * _MARGIN)
    lines = [
        f'<svg xmlns="http://www.w3.org/2000/svg" class="r2s" role="img" width="{width}"'
        f' height="{height}" viewBox="{x0} {y0} {width} {height}"'
        f' aria-label="{escape_text(title)}">',
        f"<style>{_style_sheet()}</style>",
        f'<rect class="paper" x="{x0}" y="{y0}" width="{width}" height="{height}"/>',
        *canvas.background_shapes,
        *canvas.shapes,
        '<g class="legend">',
        *legend,
        "</g>\n</svg>\n",
    ]
    return "\n".join(lines)


def round_length_below(limit: float) -> float:
    """Return the greatest of ... 0.5, 1, 2, 5, 10, 20 ... that is at most a positive limit."""
    power = 10.0 ** math.floor(math.log10(limit))
    for digit in (5, 2):
        if digit * power <= limit:
            return digit * power
    return power


def format_distance(metres: float) -> str:
    """Return a length in metres, or from 1,000 m on in kilometres."""
    if metres < 1000:
        return format_metres(metres)
    return format_metres(metres / 1000).replace("m", "km")


def _legend_keys(styles: set[str], left: float, right: float, y: float) -> tuple[list[str], float]:
    """Return the keys of the symbols in use, in rows from `y` on, and the y of the next row."""
    keys = []
    x = left
    for style, symbol in SYMBOLS.items():
        if style not in styles:
            continue
        key_width = text_width(symbol.meaning, _KEY_TEXT_SIZE) + _KEY_WIDTH_WITHOUT_TEXT
        if x + key_width > right:
            x = left
            y += _ROW_HEIGHT
        symbol_x = _ONWARD_KEY_SYMBOL_X if style == "onward" else _KEY_SYMBOL_X
        path = f'<path class="{style} key" d="{symbol.outline(Pose(x + symbol_x, y))}"/>'
        text = _legend_text(x + _KEY_TEXT_X, y + _KEY_TEXT_Y, symbol.meaning)
        keys.append(f"<g>{path}{text}</g>")
        x += key_width
    if x > left:
        y += _ROW_HEIGHT + _GAP_BELOW_KEYS
    return keys, y


def _scale_bar(x: float, y: float, metres_per_pixel: float) -> str:
    metres = round_length_below(_MAX_SCALE_BAR_WIDTH * metres_per_pixel)
    width = metres / metres_per_pixel
    bar = Pose(x, y).polyline((0, -_SCALE_BAR_TICK), (0, 0), (width, 0), (width, -_SCALE_BAR_TICK))
    text = _legend_text(x + width + _SCALE_TEXT_X, y + _SCALE_TEXT_Y, format_distance(metres))
    return f'<g data-scale="{metres_per_pixel:.6g}"><path class="bar" d="{bar}"/>{text}</g>'


def _legend_text(x: float, y: float, text: str) -> str:
    return f'<text class="note" x="{x:.1f}" y="{y:.1f}">{escape_text(text)}</text>'


def _style_sheet() -> str:
    """Return the styles, with a plain value before each that is a CSS variable.

    Programs other than browsers may know no variables, and would then draw all in black.
    """
    return re.sub(r"([\w-]+): var\(--\w+, ([^)]+)\);", r"\1: \2; \g<0>", read_asset("plan.css"))
