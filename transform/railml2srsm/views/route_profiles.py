"""Draws what lies below the track in a line diagram: speeds, gradients and the distance axis.

A *profile* is a table of values that each hold over a stretch of the route. It is drawn as a *band*
in which each value is a horizontal *step* above or below a zero line.
"""

from typing import NamedTuple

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
from railml2srsm.views.table_formats import Table

_BAND_HEIGHTS = {"speed": 84, "gradient": 44}
_VALUE_ROOM = 14
"""The height left for a line of values above a band, and below it if any value is negative."""
_BAND_GAP = 14
_HEADING_X, _HEADING_ABOVE_ZERO = -14, 6

_NARROW_STEP_WIDTH = 3
"""Of the steps narrower than this, only one is drawn in each slot."""
_STEP_SLOT_WIDTH, _STEP_SLOT_HEIGHT = 6, 8
_MIN_STEP_WIDTH = 1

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


def draw_profile(canvas: RouteCanvas, name: str, unit: str, profile: Table, top: float) -> float:
    """Draw the band of "speed" or "gradient" below `top`, and return where the next begins."""
    rows = [dict(zip(profile.columns, row, strict=True)) for row in profile.rows]
    if not rows:
        return top
    values = [0, *(row["value"] for row in rows)]
    lowest: float = min(values)
    highest: float = max(values)
    pixels_per_unit = _BAND_HEIGHTS[name] / (highest - lowest or 1)
    zero_y = top + _VALUE_ROOM + highest * pixels_per_unit
    canvas.draw_path("grid", path_data([(0, zero_y), (canvas.width, zero_y)]))
    heading_anchor = LabelAnchor((_HEADING_X, zero_y - _HEADING_ABOVE_ZERO), LEFT)
    canvas.draw_label(f"{name}, {unit}", "heading", [heading_anchor])

    steps = []
    for row in rows:
        value = row["value"]
        left = canvas.x_at(row["start"])
        right = canvas.x_at(row["end"])
        y = zero_y - value * pixels_per_unit
        is_narrow = right - left < _NARROW_STEP_WIDTH
        slot_kind = f"{name} {y // _STEP_SLOT_HEIGHT}"
        if is_narrow and not canvas.claim_slot(slot_kind, left, _STEP_SLOT_WIDTH):
            continue
        right = max(right, left + _MIN_STEP_WIDTH)
        title = f"{format_number(value)} {unit}"
        title += f" from {format_metres(row['start'])} to {format_metres(row['end'])}"
        if speed_profiles := row.get("profile"):
            title += f" for {speed_profiles}"
        line = [(left, y), (right, y)]
        canvas.draw_path(name, path_data(line), title, viewer_attributes(id=row["id"]))
        canvas.occupy_line(line)
        steps.append(_ProfileStep(value, left, right, y))

    _shade_steps(canvas, name, steps, zero_y)
    for step in steps:
        _write_value(canvas, name, step)
    room_below = _VALUE_ROOM + _BAND_GAP if lowest < 0 else _BAND_GAP
    return zero_y - lowest * pixels_per_unit + room_below


def _shade_steps(canvas: RouteCanvas, name: str, steps: list[_ProfileStep], zero_y: float) -> None:
    """Shade between the steps and the zero line, as one shape so that overlaps are no darker."""
    rectangles = (
        path_data([(left, zero_y), (left, y), (right, y), (right, zero_y)])
        for _, left, right, y in steps
    )
    canvas.draw_path(f"{name} area", "".join(rectangles), beneath=True)


def _write_value(canvas: RouteCanvas, name: str, step: _ProfileStep) -> None:
    """Write a step's value if there is room, on the side away from the zero line if possible."""
    value, left, right, y = step
    if right - left <= _MIN_LABELLED_STEP_WIDTH:
        return
    if not canvas.claim_slot(f"{name} {value}", (left + right) / 2, _VALUE_SLOT_WIDTH):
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
