"""Draws what lies below the track in a line diagram: speeds, gradients and the distance axis.

A *profile* is a table of values that each hold over a stretch of the route. It is drawn as a *band*
in which each value is a horizontal *step* above or below a zero line.
"""

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from railml2srsm.query.profiles import ProfileRow
from railml2srsm.text import format_metres, format_number
from railml2srsm.views.plan.canvas import (
    ABOVE,
    BELOW,
    LEFT,
    LabelAnchor,
    path_data,
    viewer_attributes,
)
from railml2srsm.views.plan.sheet import format_distance, round_length_below
from railml2srsm.views.route_canvas import RouteCanvas

_BAND_HEIGHTS = {"speed": 84, "gradient": 44}
_VALUE_ROOM = 14
"""The height left for a line of values above a band, and below it if any value is negative."""
_BAND_GAP = 14
_HEADING_X, _HEADING_ABOVE_ZERO = -14, 6

_NARROW_STEP_WIDTH = 3
"""Of the steps narrower than this, only one is drawn in each slot."""
_STEP_SLOT_WIDTH, _STEP_SLOT_HEIGHT = 6, 8
_MIN_STEP_WIDTH = 1
_POINT_STEP_WIDTH = 7
"""The speed of a turnout may hold at one point. It is drawn so wide, and so gets its value."""

_MIN_LABELLED_STEP_WIDTH = 6
_VALUE_SLOT_WIDTH = 60
"""The same value is written only once in so many pixels."""
_VALUE_GAP = 3.1
"""From a step to its value. It is just over one cell of the canvas, which the step occupies."""
_VALUE_POSITIONS = (0.5, 0.25, 0.75)
"""Where along its step a value may stand, the best first."""

_MAX_TICK_SPACING = 190
_TICK_LENGTH = 5
_TICK_LABEL_GAP = 7
_WHOLE_METRES_ABOVE = 100
"""A longer distance on the axis is rounded to whole metres."""


class _ProfileStep(NamedTuple):
    """A value of a profile, and its line on the page."""

    value: float
    left: float
    right: float
    y: float


def draw_profile(
    canvas: RouteCanvas,
    name: str,
    unit: str,
    stated: Sequence[ProfileRow],
    governing: Sequence[ProfileRow],
    top: float,
) -> float:
    """Draw the band of "speed" or "gradient" below `top`, and return where the next begins.

    Each stated value is a line, and the values that govern are shaded.
    """
    stated_ids = {row.id for row in stated}
    rows = [*(row for row in governing if row.id not in stated_ids), *stated]
    if not rows:
        return top
    values = [0, *(float(row.value) for row in rows)]
    lowest, highest = min(values), max(values)
    pixels_per_unit = _BAND_HEIGHTS[name] / (highest - lowest or 1)
    zero_y = top + _VALUE_ROOM + highest * pixels_per_unit
    canvas.draw_path("grid", path_data([(0, zero_y), (canvas.width, zero_y)]))
    heading_anchor = LabelAnchor((_HEADING_X, zero_y - _HEADING_ABOVE_ZERO), LEFT)
    canvas.draw_label(f"{name}, {unit}", "heading", [heading_anchor])

    def step_of(row: ProfileRow) -> _ProfileStep:
        value, left, right = float(row.value), canvas.x_at(row.start), canvas.x_at(row.end)
        if left == right:
            left, right = left - _POINT_STEP_WIDTH / 2, right + _POINT_STEP_WIDTH / 2
        return _ProfileStep(value, left, right, zero_y - value * pixels_per_unit)

    drawn = [step for row in rows if (step := _draw_step(canvas, name, unit, row, step_of(row)))]
    _shade_steps(canvas, name, list(map(step_of, governing)), zero_y)
    for step in drawn:
        _write_value(canvas, name, step)
    room_below = _VALUE_ROOM + _BAND_GAP if lowest < 0 else _BAND_GAP
    return zero_y - lowest * pixels_per_unit + room_below


def _draw_step(
    canvas: RouteCanvas, name: str, unit: str, row: ProfileRow, step: _ProfileStep
) -> _ProfileStep | None:
    """Draw the line of a value, and return it. A narrow one is left out if its slot is taken."""
    is_narrow = step.right - step.left < _NARROW_STEP_WIDTH or row.start == row.end
    slot_kind = f"{name} step at {step.y // _STEP_SLOT_HEIGHT}"
    if is_narrow and not canvas.claim_slot(slot_kind, step.left, _STEP_SLOT_WIDTH):
        return None
    step = step._replace(right=max(step.right, step.left + _MIN_STEP_WIDTH))
    start, end = format_metres(row.start or 0), format_metres(row.end or 0)
    title = f"{format_number(step.value)} {unit} "
    title += f"at {start}" if start == end else f"from {start} to {end}"
    if trains := ", ".join(filter(None, (row.profile, row.category))):
        title += f" for {trains}"
    line = [(step.left, step.y), (step.right, step.y)]
    canvas.draw_path(name, path_data(line), title, viewer_attributes(id=row.id))
    canvas.occupy_line(line)
    return step


def _shade_steps(canvas: RouteCanvas, name: str, steps: list[_ProfileStep], zero_y: float) -> None:
    """Shade between the zero line and the steps. Where they share a pixel, the nearest one counts.

    So the shape stays small, however many steps a long route has.
    """
    y_by_pixel: dict[int, float] = {}
    for _, left, right, y in steps:
        first = max(round(left), 0)
        for pixel in range(first, min(max(round(right), first + 1), canvas.width)):
            y_by_pixel[pixel] = min(y_by_pixel.get(pixel, y), y, key=lambda y: abs(y - zero_y))
    rectangles = []
    for shade_y, run in groupby(range(canvas.width), key=y_by_pixel.get):
        if shade_y is not None:
            pixels = list(run)
            left, right = pixels[0], pixels[-1] + 1
            corners = [(left, zero_y), (left, shade_y), (right, shade_y), (right, zero_y)]
            rectangles.append(path_data(corners))
    canvas.draw_path(f"{name} area", "".join(rectangles), beneath=True)


def _write_value(canvas: RouteCanvas, name: str, step: _ProfileStep) -> None:
    """Write a step's value if there is room, on the side away from the zero line if possible."""
    value, left, right, y = step
    if right - left <= _MIN_LABELLED_STEP_WIDTH:
        return
    if not canvas.claim_slot(f"{name} value {value}", (left + right) / 2, _VALUE_SLOT_WIDTH):
        return
    text = format_number(round(value, 1))
    if name == "gradient" and value > 0:
        text = "+" + text
    xs = [left + share * (right - left) for share in _VALUE_POSITIONS]
    above = [LabelAnchor((x, y - _VALUE_GAP), ABOVE) for x in xs]
    below = [LabelAnchor((x, y + _VALUE_GAP), BELOW) for x in xs]
    canvas.draw_label(text, "value", above + below if value >= 0 else below + above)


def draw_distance_axis(canvas: RouteCanvas, y: float) -> None:
    """Draw the distance from the start, with a tick wherever its label has room."""
    length = canvas.route_length
    interval = round_length_below(length * _MAX_TICK_SPACING / canvas.width)
    round_distances = [i * interval for i in range(int(length / interval) + 1)]
    canvas.draw_path("bar", path_data([(0, y), (canvas.width, y)]))
    # The whole length comes first, so that it is sure to have room.
    for metres in (length, *round_distances):
        x = canvas.x_at(metres)
        text = format_distance(round(metres) if metres > _WHOLE_METRES_ABOVE else metres)
        if canvas.draw_label(text, "value", [LabelAnchor((x, y + _TICK_LABEL_GAP), BELOW)]):
            canvas.draw_path("bar", path_data([(x, y), (x, y + _TICK_LENGTH)]))
            canvas.draw_path("grid faint", path_data([(x, 0), (x, y)]), beneath=True)
