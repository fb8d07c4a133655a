"""Draws a route as a line diagram: a straight track with its objects, speeds and gradients.

The train runs from left to right at y = 0, so what is on its left is above the track. Each object
stands at its distance from the start. If the route has no length, the objects are spaced evenly in
their order, and there are no speeds and gradients. Sizes are in pixels.
"""

from collections.abc import Sequence
from itertools import accumulate, pairwise
from statistics import median
from typing import NamedTuple

from railml2srsm.model.kinds import PLATFORM_EDGE, SIGNAL, STATION
from railml2srsm.query.railway_index import RailwayIndex
from railml2srsm.query.track_objects import PassedObject
from railml2srsm.query.ways import Way
from railml2srsm.text import format_metres, format_number, plural
from railml2srsm.views.plan import symbols
from railml2srsm.views.plan.canvas import (
    ABOVE,
    BELOW,
    LEFT,
    Canvas,
    LabelAnchor,
    box_around,
    path_data,
    viewer_attributes,
)
from railml2srsm.views.plan.sheet import format_distance, round_length_below, svg_document
from railml2srsm.views.plan.symbols import SIDE_SIGNS, SYMBOLS, Pose, hover_title
from railml2srsm.views.table_formats import Table


class RouteCanvas(Canvas):
    """A canvas with the route running from x = 0 to x = `width`, at y = 0."""

    def __init__(self, width: int, route_length: float) -> None:
        super().__init__()
        self.width = width
        self.route_length = route_length
        """In metres, or 0 if it is not known."""
        self._claimed_slots: set[tuple[str, int]] = set()

    def x_at(self, metres: float | None) -> float:
        """Return the x of a distance from the start. The route must have a length."""
        return (metres or 0) * self.width / self.route_length

    def claim_slot(self, kind: str, x: float, slot_width: int) -> bool:
        """Claim the slot at x for one kind of shape, and return whether it was still free.

        Drawing one shape of a kind in each slot keeps the picture small, however long the route.
        """
        slot = kind, int(x // slot_width)
        was_free = slot not in self._claimed_slots
        self._claimed_slots.add(slot)
        return was_free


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


_WIDTH_PER_OBJECT = 22
_MIN_WIDTH = 760
_MAX_WIDTH_FOR_CLUSTERS = 1300
"""How wide a diagram may grow only because some of its objects stand close together."""
_MAX_WIDTH = 4000
_CROWDED_WIDTH = 2 * _MAX_WIDTH
"""If the objects would need more than this, only one of a kind is drawn in each slot."""
_OBJECT_SLOT_WIDTH = 24

_PROFILES_TOP = 70.0
"""The y below the signals and reversals, at which the speeds begin."""
_REVERSAL_Y = 48
_REVERSAL_HALF_WIDTH, _REVERSAL_HALF_HEIGHT = 8, 9
_SYMBOL_HALF_WIDTH, _SYMBOL_HALF_HEIGHT = 5, 8
_STUB_AHEAD, _STUB_ASIDE = 14, 8
"""Where the stub ends that stands for the branch of a turnout that is not taken."""
_MIN_PLATFORM_LENGTH = 8
"""A shorter platform edge is lengthened, so that it can be seen."""

_NAME_PRIORITY = ("signal-name", "station-name", "switch-name")
"""The styles of names, in the order in which they get room."""
_STATION_NAME_GAPS = (48, 70)
"""How far above the track the name of a station may begin."""
_SWITCH_NAME_OFFSETS = (-12, 12, -24, 24, -36, 36)
"""How far below the track the name of a turnout or crossing may begin. Negative is above."""


class _StyledObject(NamedTuple):
    """An object on the route that the diagram shows, with the style of its symbol."""

    passed: PassedObject
    style: str

    @property
    def is_signal(self) -> bool:
        """Whether it is a signal of any kind."""
        return self.style.startswith("signal")


class _DiagramName(NamedTuple):
    """The name of an object, which is written once all symbols have their room."""

    text: str
    style: str
    anchors: list[LabelAnchor]


def draw_diagram(
    index: RailwayIndex, way: Way, objects: Table, speeds: Table, gradients: Table
) -> str:
    """Return the diagram as SVG. The rows of `objects` have the fields of `PassedObject`."""
    shown_objects = []
    for row in objects.rows:
        passed = PassedObject(*row)
        if style := _style_of(index, passed):
            shown_objects.append(_StyledObject(passed, style))

    canvas = RouteCanvas(_diagram_width(shown_objects, way.length), way.length or 0)
    track = [(0, 0), (canvas.width, 0)]
    canvas.draw_path("track", path_data(track))
    canvas.occupy_line(track)
    if way.length:
        _draw_reversals(canvas, way)
    left_out = _ObjectPainter(index, canvas).draw(shown_objects)

    note = "The train runs from left to right. Pale signals are for the other direction."
    if way.length:
        y = draw_profile(canvas, "speed", "km/h", speeds, _PROFILES_TOP)
        y = draw_profile(canvas, "gradient", "‰", gradients, y)
        draw_distance_axis(canvas, y)
    else:
        length = "unknown" if way.length is None else "0"
        note += f" The length is {length}, so the objects are only shown in their order."
    if left_out:
        note += f" There is no room for {plural(left_out, 'object')}; see .objects()."
    return svg_document(canvas, (canvas.width, 0), "Line diagram of the route", note)


def _style_of(index: RailwayIndex, passed: PassedObject) -> str | None:
    """Return the style of an object, or None if the diagram does not show its type."""
    if device := index.railway.devices.get(passed.id):
        return symbols.device_style(device.kind)
    if passed.type in SIGNAL:
        return symbols.signal_style(index.signal_kinds.get(passed.id))
    if passed.type in (*STATION, "crossSection"):
        return "station"
    if passed.type in PLATFORM_EDGE:
        return "platform"
    return symbols.EQUIPMENT_STYLES.get(passed.type)


def _diagram_width(objects: Sequence[_StyledObject], route_length: float | None) -> int:
    """Return a width with room for all objects but train detectors, and more if they cluster."""
    distances = [passed.metres or 0 for passed, style in objects if style != "detector"]
    gaps = [b - a for a, b in pairwise(sorted(set(distances)))]
    # At this width, the median gap between two objects is as wide as one object.
    for_clusters = _WIDTH_PER_OBJECT * route_length / median(gaps) if gaps and route_length else 0
    at_least = min(max(for_clusters, _MIN_WIDTH), _MAX_WIDTH_FOR_CLUSTERS)
    for_all_objects = _WIDTH_PER_OBJECT * len(distances)
    return round(min(max(for_all_objects, at_least), _MAX_WIDTH))


def _draw_reversals(canvas: RouteCanvas, way: Way) -> None:
    """Draw an arrow below the track at the end of each move after which the train reverses."""
    end_distances = accumulate(move.metres or 0 for move in way.moves)
    for move, metres in zip(way.moves, end_distances, strict=True):
        if not move.reverses:
            continue
        pose = Pose(canvas.x_at(metres), _REVERSAL_Y)
        title = f"reversal at {format_metres(metres)}"
        canvas.draw_path("reversal", SYMBOLS["reversal"].outline(pose), title)
        line_to_track = pose.polyline((0, -_REVERSAL_HALF_HEIGHT), (0, -_REVERSAL_Y))
        canvas.draw_path("bar", line_to_track, beneath=True)
        canvas.occupy(box_around(pose, _REVERSAL_HALF_WIDTH, _REVERSAL_HALF_HEIGHT))


class _ObjectPainter:
    """Draws the objects along the track, and then their names."""

    def __init__(self, index: RailwayIndex, canvas: RouteCanvas) -> None:
        self._index = index
        self._canvas = canvas
        self._pending_names: list[_DiagramName] = []
        self._last_station_name = ""

    def draw(self, objects: Sequence[_StyledObject]) -> int:
        """Draw the objects, which are in the order of the route. Return how many had no room."""
        canvas = self._canvas
        is_crowded = len(objects) * _WIDTH_PER_OBJECT > _CROWDED_WIDTH
        left_out = 0
        # Signals come last, since their masts can grow to avoid the rest. Those that face the
        # train come before the others, and so get the places nearest to the track.
        drawing_order = sorted(
            range(len(objects)), key=lambda i: (objects[i].is_signal, not objects[i].passed.facing)
        )
        for i in drawing_order:
            shown = objects[i]
            if canvas.route_length:
                x = canvas.x_at(shown.passed.metres)
                end_x = canvas.x_at(shown.passed.end) if shown.passed.end else x
            else:
                x = end_x = (i + 0.5) * canvas.width / len(objects)
            slot_kind = "signal" if shown.is_signal else shown.style
            if is_crowded and not canvas.claim_slot(slot_kind, x, _OBJECT_SLOT_WIDTH):
                left_out += 1
            elif shown.style == "station":
                self._add_station_name(shown.passed, (x + end_x) / 2)
            elif shown.style == "platform":
                self._draw_platform_edge(shown, x, end_x)
            elif shown.is_signal:
                self._draw_signal(shown, x)
            else:
                self._draw_symbol(shown, x)
        for name in sorted(self._pending_names, key=lambda name: _NAME_PRIORITY.index(name.style)):
            canvas.draw_label(name.text, name.style, name.anchors)
        return left_out

    def _add_station_name(self, passed: PassedObject, x: float) -> None:
        # railML 2 has both a station and its cross section on the track, which names it in ocpRef.
        # The two get the same name, and it is written once.
        entities = self._index.places.catalogue.entities
        stations = [name for name in entities[passed.id].targets("ocpRef") if name in entities]
        station_label = entities[stations[0]].label() if stations else None
        text = station_label or passed.name or passed.id
        if text != self._last_station_name:
            anchors = [LabelAnchor((x, -gap), ABOVE) for gap in _STATION_NAME_GAPS]
            self._pending_names.append(_DiagramName(text, "station-name", anchors))
        self._last_station_name = text

    def _draw_platform_edge(self, shown: _StyledObject, x: float, end_x: float) -> None:
        y = symbols.PLATFORM_OFFSET * SIDE_SIGNS.get(shown.passed.side or "", 0)
        left = x - _MIN_PLATFORM_LENGTH / 2 if end_x - x < _MIN_PLATFORM_LENGTH else x
        right = max(end_x, x + _MIN_PLATFORM_LENGTH / 2)
        line = [(left, y), (right, y)]
        attributes = viewer_attributes(id=shown.passed.id)
        self._canvas.draw_path(
            "platform", path_data(line), _object_title(shown), attributes, beneath=True
        )
        self._canvas.occupy_line(line)

    def _draw_signal(self, shown: _StyledObject, x: float) -> None:
        passed, style = shown
        pose = Pose(x, 0)
        side = SIDE_SIGNS.get(passed.side or "", 0)
        attributes = viewer_attributes(id=passed.id)
        if not passed.facing:
            # Take the pose and the side as the driver in the other direction sees them.
            pose, side = pose.turned_round(), -side
            attributes += ' opacity=".5"'
        if side == 0:
            side = SIDE_SIGNS["right"]
        right = symbols.occupy_signal_room(self._canvas, pose, side)
        outline = symbols.signal_outline(style, pose, right)
        self._canvas.draw_path(style, outline, _object_title(shown), attributes)
        if passed.name:
            anchors = symbols.signal_name_anchors(pose, right)
            self._pending_names.append(_DiagramName(passed.name, "signal-name", anchors))

    def _draw_symbol(self, shown: _StyledObject, x: float) -> None:
        """Draw an object that is one symbol on the track."""
        canvas = self._canvas
        passed, style = shown
        pose = Pose(x, 0)
        if style == "switch" and passed.branch in SIDE_SIGNS:
            # Left and right are seen from the toe. The stub is on the side that is not taken.
            from_toe = pose if passed.facing else pose.turned_round()
            stub_end = (_STUB_AHEAD, -_STUB_ASIDE * SIDE_SIGNS[passed.branch])
            canvas.draw_path("leg", from_toe.polyline((0, 0), stub_end), beneath=True)
        if style == "buffer" and x < canvas.width / 2:
            pose = pose.turned_round()
        canvas.draw_path(
            style,
            SYMBOLS[style].outline(pose),
            _object_title(shown),
            viewer_attributes(id=passed.id),
            beneath=style == "detector",
        )
        canvas.occupy(box_around(pose, _SYMBOL_HALF_WIDTH, _SYMBOL_HALF_HEIGHT))
        if passed.name and style in ("switch", "crossing"):
            anchors = pose.anchors_beside(*_SWITCH_NAME_OFFSETS)
            self._pending_names.append(_DiagramName(passed.name, "switch-name", anchors))


def _object_title(shown: _StyledObject) -> str:
    """Return what hovering over an object says."""
    passed, style = shown
    phrases = [hover_title(SYMBOLS[style].meaning, passed.id, passed.name)]
    if passed.metres is not None:
        phrases.append(f"at {format_metres(passed.metres)}")
    if shown.is_signal:
        phrases.append("facing" if passed.facing else "for the other direction")
    if passed.side:
        phrases.append(f"on the {passed.side}")
    elif shown.is_signal:
        phrases.append("side not stated")
    if passed.branch:
        phrases.append(f"passed {passed.branch}")
    return ", ".join(phrases)
