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
from railml2srsm.query.periods import Period
from railml2srsm.query.railway_index import RailwayIndex
from railml2srsm.query.track_objects import PassedObject
from railml2srsm.query.ways import Way
from railml2srsm.text import format_metres, plural
from railml2srsm.views.plan import symbols
from railml2srsm.views.plan.canvas import (
    ABOVE,
    LabelAnchor,
    box_around,
    path_data,
    viewer_attributes,
)
from railml2srsm.views.plan.sheet import svg_document
from railml2srsm.views.plan.symbols import SIDE_SIGNS, SYMBOLS, Pose, hover_title
from railml2srsm.views.route_canvas import RouteCanvas
from railml2srsm.views.route_profiles import draw_distance_axis, draw_profile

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


def draw_route_diagram(index: RailwayIndex, way: Way, route_date: Period | None) -> str:
    """Return the diagram as SVG."""
    wayside = index.wayside
    shown_objects = []
    for passed in wayside.track_objects.objects(way):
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
        speeds = wayside.profiles.profile(way, "speed")
        limits = wayside.speed_limits.governing(way, None, route_date)
        gradients = wayside.profiles.profile(way, "gradient")
        y = draw_profile(canvas, "speed", "km/h", speeds, limits, _PROFILES_TOP)
        y = draw_profile(canvas, "gradient", "‰", gradients, gradients, y)
        if limits:
            note += " The lowest speed limit is shaded."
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
        entities = self._index.places.catalogue.objects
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
