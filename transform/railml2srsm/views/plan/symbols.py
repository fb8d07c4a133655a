"""The symbols of track plans and line diagrams, as SVG path data.

A symbol is drawn at a `Pose`, and turns with the track. The bare numbers in a symbol are its
outline: pairs of pixels ahead of the pose and to its right, or a radius.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

from railml2srsm.model.geometry import Point
from railml2srsm.model.kinds import DERAILER, LEVEL_CROSSING, TRAIN_DETECTOR
from railml2srsm.views.plan.canvas import Box, Canvas, LabelAnchor, box_around, path_data

SIDE_SIGNS = {"left": -1, "right": 1}
"""What a distance to the right is multiplied by to lie on that side."""
PLATFORM_OFFSET = 10
"""How far beside its track a platform edge is drawn."""

_MAX_LEVEL_TILT = 0.05
"""A track counts as level or upright if its unit vector has no more than this in the other axis."""

_MAST_LENGTHS = (12, 23, 34)
"""How far from the track a signal stands. A longer mast is used where the shorter has no room."""
_ARM_LENGTH = 5.5
_HEAD_AHEAD = 9
"""How far the centre of a signal's head is ahead of its mast."""
_HEAD_RADIUS = 3.5
"""A mast that has no arm ends so far short of the centre of the head."""
_HEAD_HALF_SIZE = (5, 3)
"""Half the width and half the height of the room that a head occupies."""


class Pose(NamedTuple):
    """A point on a track, with the unit vector that looks along the track."""

    x: float
    y: float
    dx: float = 1.0
    dy: float = 0.0

    @staticmethod
    def on_line(point: Point, behind: Point, ahead: Point) -> "Pose":
        """Return the pose at `point` that looks the way from `behind` to `ahead`."""
        distance = math.dist(behind, ahead)
        if not distance:
            return Pose(point[0], point[1])
        dx = (ahead[0] - behind[0]) / distance
        dy = (ahead[1] - behind[1]) / distance
        return Pose(point[0], point[1], dx, dy)

    def point(self, ahead: float, right: float) -> Point:
        """Return the point so far ahead and to the right."""
        return (
            self.x + self.dx * ahead - self.dy * right,
            self.y + self.dy * ahead + self.dx * right,
        )

    def moved(self, ahead: float, right: float) -> "Pose":
        """Return the pose so far ahead and to the right."""
        x, y = self.point(ahead, right)
        return Pose(x, y, self.dx, self.dy)

    def turned_round(self) -> "Pose":
        """Return the pose that looks the other way."""
        return Pose(self.x, self.y, -self.dx, -self.dy)

    def looking_rightwards(self) -> "Pose":
        """Return the pose, turned round if it looks towards the left of the page."""
        return self if self.dx >= 0 else self.turned_round()

    def polyline(self, *offsets: tuple[float, float]) -> str:
        """Return the path data of a line through points that are given as ahead and right."""
        return path_data(self.point(*offset) for offset in offsets)

    def anchors_beside(self, *distances: float) -> list[LabelAnchor]:
        """Return places for a label so far to the right, or to the left if negative."""
        # Beside a slope, both x and y are 1 or -1, so that the label touches by its corner.
        x, y = _sign_unless_small(-self.dy), _sign_unless_small(self.dx)
        return [
            LabelAnchor(self.point(0, right), (x, y) if right > 0 else (-x, -y))
            for right in distances
        ]


def _sign_unless_small(value: float) -> float:
    return math.copysign(1.0 if abs(value) > _MAX_LEVEL_TILT else 0.0, value)


class Symbol(NamedTuple):
    """What the legend says of a symbol, and the function that gives its path data at a pose."""

    meaning: str
    outline: Callable[[Pose], str]


def _circle(centre: Point, radius: float) -> str:
    half_circle = f"a{radius} {radius} 0 1 0"
    start = f"M{centre[0] - radius:.1f} {centre[1]:.1f}"
    return f"{start}{half_circle} {2 * radius} 0{half_circle} {-2 * radius} 0Z"


def _square(pose: Pose, size: float) -> str:
    return pose.polyline((size, size), (-size, size), (-size, -size), (size, -size)) + "Z"


def _triangle(pose: Pose, size: float = 4) -> str:
    return pose.polyline((-size, -size), (size, 0), (-size, size)) + "Z"


def _dash(pose: Pose) -> str:
    return pose.polyline((-8, 0), (8, 0))


def _upright_diamond(pose: Pose) -> str:
    return Pose(pose.x, pose.y).polyline((6, 0), (0, 6), (-6, 0), (0, -6)) + "Z"


def _dot_on_each_side(pose: Pose) -> str:
    return _circle(pose.point(0, -4), 1.5) + _circle(pose.point(0, 4), 1.5)


def _three_dots(pose: Pose) -> str:
    return "".join(_circle(pose.point(ahead, 0), 1) for ahead in (5, 10, 15))


def _road_edges(pose: Pose) -> str:
    near_edge = pose.polyline((-6, -11), (-3, -7), (-3, 7), (-6, 11))
    far_edge = pose.polyline((6, -11), (3, -7), (3, 7), (6, 11))
    return near_edge + far_edge


def _u_turn_arrow(pose: Pose) -> str:
    return f"M{pose.x - 6:.1f} {pose.y - 5:.1f}h7a5 5 0 0 1 0 10h-8m4 -4l-4 4l4 4"


_SIGNAL_HEADS = {
    "signal main": Symbol("main signal", lambda pose: _circle(pose, 4)),
    "signal combined": Symbol(
        "main and distant signal",
        lambda pose: _circle(pose.point(-1, 0), 3.5) + _triangle(pose.moved(6, 0), 3),
    ),
    "signal distant": Symbol("distant signal or repeater", _triangle),
    "signal shunting": Symbol("shunting signal", lambda pose: _square(pose, 3)),
    "signal": Symbol("signal of no stated kind", _triangle),
    "signal board": Symbol("other signal or board", lambda pose: _square(pose, 3)),
}
_SIGNAL_STYLES = {
    "main": "signal main",
    "combined": "signal combined",
    "distant": "signal distant",
    "repeater": "signal distant",
    "shunting": "signal shunting",
    "trainMovement": "signal",
    "": "signal",
}


def signal_style(kind: str | None) -> str:
    """Return the style for a kind of signal."""
    return _SIGNAL_STYLES.get(kind or "", "signal board")


def signal_outline(style: str, pose: Pose, right: float, *, directed: bool = True) -> str:
    """Return the path data of a signal whose head is so far to the right of the track.

    A `directed` signal has an arm that points the way of the trains that it applies to. Any other
    has its head on top of the mast, pointing away from the track.
    """
    head_outline = _SIGNAL_HEADS[style].outline
    if directed:
        mast = pose.polyline((0, 0), (0, right))
        arm = pose.polyline((0, right), (_ARM_LENGTH, right))
        return mast + arm + head_outline(pose.moved(_HEAD_AHEAD, right))
    side = math.copysign(1, right)
    mast = pose.polyline((0, 0), (0, right - _HEAD_RADIUS * side))
    x, y = pose.point(0, right)
    return mast + head_outline(Pose(x, y, -pose.dy * side, pose.dx * side))


def occupy_signal_room(canvas: Canvas, pose: Pose, side: int, *, directed: bool = True) -> float:
    """Find and occupy room for a signal, and return how far to the right of the track its head is.

    `side` is one of `SIDE_SIGNS`.
    """

    def head_box(right: float) -> Box:
        return box_around(pose.point(_HEAD_AHEAD if directed else 0, right), *_HEAD_HALF_SIZE)

    with_room = (length for length in _MAST_LENGTHS if canvas.is_free(head_box(side * length)))
    right = side * next(with_room, _MAST_LENGTHS[0])
    canvas.occupy(head_box(right))
    canvas.occupy_line([pose.point(0, 0), pose.point(0, right)])
    return right


def signal_name_anchors(pose: Pose, right: float) -> list[LabelAnchor]:
    """Return the places for the name of a signal whose head is so far to the right."""
    side = 1 if right > 0 else -1
    outwards = (-pose.dy * side, pose.dx * side)
    behind_mast = LabelAnchor(pose.point(-6, right), (-pose.dx, -pose.dy))
    ahead_of_head = LabelAnchor(pose.point(20, right), (pose.dx, pose.dy))
    outside = LabelAnchor(pose.point(6, right + 8 * side), outwards)
    further_outside = LabelAnchor(pose.point(6, right + 14 * side), outwards)
    return [behind_mast, ahead_of_head, outside, further_outside]


def _legend_signal(style: str) -> Symbol:
    """Return a signal with a short mast, moved so that it is centred on its pose."""
    meaning = _SIGNAL_HEADS[style].meaning
    return Symbol(meaning, lambda pose: signal_outline(style, pose.moved(-7, -6), 8))


SYMBOLS = {
    "switch": Symbol("turnout", lambda pose: _circle(pose, 4)),
    "crossing": Symbol("crossing or slip", _upright_diamond),
    **{style: _legend_signal(style) for style in _SIGNAL_HEADS},
    "detector": Symbol("train detector", _dot_on_each_side),
    "derailer": Symbol("derailer", lambda pose: pose.polyline((-5, 0), (5, 0), (5, -8)) + "Z"),
    "road": Symbol("level crossing", _road_edges),
    "buffer": Symbol("buffer stop", lambda pose: pose.polyline((4, -7), (0, -7), (0, 7), (4, 7))),
    "joint": Symbol("dissolved joint", lambda pose: _circle(pose, 3)),
    "kept": Symbol("joint", lambda pose: pose.polyline((0, -5), (0, 5))),
    "boundary": Symbol("boundary", lambda pose: _square(pose, 4)),
    "platform": Symbol("platform edge", _dash),
    "mileage": Symbol("mileage", lambda pose: pose.polyline((0, 6), (0, -6))),
    "onward": Symbol("track goes on", _three_dots),
    "centre": Symbol("place asked for", lambda pose: _circle(pose, 10)),
    "reversal": Symbol("reversal", _u_turn_arrow),
    "route": Symbol("route", _dash),
    "finding error": Symbol("error", lambda pose: _circle(pose, 8) + _circle(pose, 12)),
    "finding warning change": Symbol("change", lambda pose: _circle(pose, 10)),
    "finding warning": Symbol("warning", lambda pose: _circle(pose, 10)),
}
"""By style, in the order of the legend. The outlines of signals, platforms, mileage and routes are
only for the legend, since on the plan their shapes vary."""

EQUIPMENT_STYLES = {
    **dict.fromkeys((*TRAIN_DETECTOR, "trackCircuitBorder"), "detector"),
    **dict.fromkeys(DERAILER, "derailer"),
    **dict.fromkeys(LEVEL_CROSSING, "road"),
}
"""The style of each railML type that is one symbol on the track."""


def device_style(kind: str) -> str:
    """Return the style for a turnout, a buffer stop, or any kind of crossing or slip."""
    return {"turnout": "switch", "buffer stop": "buffer"}.get(kind, "crossing")


def hover_title(kind: str, name: str | None, label: str | None) -> str:
    """Return what hovering over an object says, such as `main signal K1 (sig_k1)`."""
    return f"{kind} {label} ({name})" if label else f"{kind} {name}"
