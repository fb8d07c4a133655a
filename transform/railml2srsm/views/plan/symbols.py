"""The symbols of a track plan, as path data."""

import math
from collections.abc import Callable
from typing import NamedTuple

from railml2srsm.model.geometry import Point
from railml2srsm.model.kinds import DERAILER, LEVEL_CROSSING, TRAIN_DETECTOR
from railml2srsm.views.plan.canvas import Anchors, Box, Canvas, around, path_data


class Pose(NamedTuple):
    """A point on a track, with the unit vector along it."""

    x: float
    y: float
    dx: float = 1.0
    dy: float = 0.0

    @staticmethod
    def looking(here: Point, behind: Point, ahead: Point) -> "Pose":
        """Return the pose at a point that looks the way from one other to another."""
        if not (distance := math.dist(behind, ahead)):
            return Pose(here[0], here[1])
        dx, dy = ((ahead[axis] - behind[axis]) / distance for axis in (0, 1))
        return Pose(here[0], here[1], dx, dy)

    def at(self, ahead: float, right: float) -> Point:
        """Return the point so far ahead and to the right."""
        return (
            self.x + self.dx * ahead - self.dy * right,
            self.y + self.dy * ahead + self.dx * right,
        )

    def moved(self, ahead: float, right: float) -> "Pose":
        """Return the pose so far ahead and to the right."""
        x, y = self.at(ahead, right)
        return Pose(x, y, self.dx, self.dy)

    def turned(self) -> "Pose":
        """Return the pose that looks the other way."""
        return Pose(self.x, self.y, -self.dx, -self.dy)

    def trace(self, *points: tuple[float, float]) -> str:
        """Return a line through points given as ahead and right."""
        return path_data(self.at(*point) for point in points)

    def beside(self, *distances: float) -> Anchors:
        """Return places for a label so far to the right, or to the left if negative."""
        # Beside a slope, a label touches by its corner.
        x, y = (math.copysign(abs(part) > 0.05, part) for part in (-self.dy, self.dx))
        return [(self.at(0, right), (x, y) if right > 0 else (-x, -y)) for right in distances]


def circle(centre: Point, radius: float) -> str:
    """Return a circle."""
    arc = f"a{radius} {radius} 0 1 0"
    return f"M{centre[0] - radius:.1f} {centre[1]:.1f}{arc} {2 * radius} 0{arc} {-2 * radius} 0Z"


def _square(pose: Pose, size: float) -> str:
    return pose.trace((size, size), (-size, size), (-size, -size), (size, -size)) + "Z"


def _arrow(pose: Pose, size: float = 4) -> str:
    return pose.trace((-size, -size), (size, 0), (-size, size)) + "Z"


def _bar(pose: Pose) -> str:
    return pose.trace((-8, 0), (8, 0))


_HEADS: dict[str, tuple[str, Callable[[Pose], str]]] = {
    "signal main": ("main signal", lambda p: circle(p, 4)),
    "signal combined": (
        "main and distant signal",
        lambda p: circle(p.at(-1, 0), 3.5) + _arrow(p.moved(6, 0), 3),
    ),
    "signal distant": ("distant signal or repeater", _arrow),
    "signal shunting": ("shunting signal", lambda p: _square(p, 3)),
    "signal": ("signal of no stated kind", _arrow),
    "signal board": ("other signal or board", lambda p: _square(p, 3)),
}
_SIGNAL_STYLES = {kind: f"signal {kind}" for kind in ("main", "combined", "distant", "shunting")}
_SIGNAL_STYLES |= {"repeater": "signal distant", "trainMovement": "signal", "": "signal"}


def signal_style(kind: str | None) -> str:
    """Return the style for a kind of signal."""
    return _SIGNAL_STYLES.get(kind or "", "signal board")


def signal(style: str, pose: Pose, right: float, *, directed: bool = True) -> str:
    """Return a mast beside the track. Its arm points the way of the trains that it applies to."""
    head = _HEADS[style][1]
    if directed:
        arm = pose.trace((0, 0), (0, right)) + pose.trace((0, right), (5.5, right))
        return arm + head(pose.moved(9, right))
    out = math.copysign(1, right)
    mast = pose.trace((0, 0), (0, right - 3.5 * out))
    return mast + head(pose.moved(0, right)._replace(dx=-pose.dy * out, dy=pose.dx * out))


def stand(canvas: Canvas, pose: Pose, side: int, *, directed: bool = True) -> tuple[float, Anchors]:
    """Take room for a signal. Return how far to the right it is, and where its name may go."""

    def head(right: float) -> Box:
        return around(pose.at(9 * directed, right), 5, 3)

    right = side * next((r for r in (12, 23, 34) if canvas.is_free(head(r * side))), 12)
    canvas.occupy(head(right))
    canvas.occupy_line([pose.at(0, 0), pose.at(0, right)])
    outwards = (-pose.dy * side, pose.dx * side)
    anchors = [
        (pose.at(-6, right), (-pose.dx, -pose.dy)),
        (pose.at(20, right), (pose.dx, pose.dy)),
        *((pose.at(6, right + gap * side), outwards) for gap in (8, 14)),
    ]
    return right, anchors


def _key(style: str) -> Callable[[Pose], str]:
    return lambda pose: signal(style, pose.moved(-7, -6), 8)


SYMBOLS: dict[str, tuple[str, Callable[[Pose], str]]] = {
    "switch": ("turnout", lambda p: circle(p, 4)),
    "crossing": (
        "crossing or slip",
        lambda p: Pose(p.x, p.y).trace((6, 0), (0, 6), (-6, 0), (0, -6)) + "Z",
    ),
    **{style: (words, _key(style)) for style, (words, _) in _HEADS.items()},
    "detector": ("train detector", lambda p: circle(p.at(0, -4), 1.5) + circle(p.at(0, 4), 1.5)),
    "derailer": ("derailer", lambda p: p.trace((-5, 0), (5, 0), (5, -8)) + "Z"),
    "road": (
        "level crossing",
        lambda p: "".join(p.trace((2 * a, -11), (a, -7), (a, 7), (2 * a, 11)) for a in (-3, 3)),
    ),
    "buffer": ("buffer stop", lambda p: p.trace((4, -7), (0, -7), (0, 7), (4, 7))),
    "joint": ("dissolved joint", lambda p: circle(p, 3)),
    "kept": ("joint", lambda p: p.trace((0, -5), (0, 5))),
    "boundary": ("boundary", lambda p: _square(p, 4)),
    "platform": ("platform edge", _bar),
    "mileage": ("mileage", lambda p: p.trace((0, 6), (0, -6))),
    "onward": ("track goes on", lambda p: "".join(circle(p.at(a, 0), 1) for a in (5, 10, 15))),
    "centre": ("place asked for", lambda p: circle(p, 10)),
    "reversal": (
        "reversal",
        lambda p: f"M{p.x - 6:.1f} {p.y - 5:.1f}h7a5 5 0 0 1 0 10h-8m4 -4l-4 4l4 4",
    ),
    "route": ("route", _bar),
    "finding error": ("error", lambda p: circle(p, 8) + circle(p, 12)),
    "finding warning change": ("change", lambda p: circle(p, 10)),
    "finding warning": ("warning", lambda p: circle(p, 10)),
}
"""By style, in the order of the legend: what a symbol means, and its shape."""

EQUIPMENT = {
    **dict.fromkeys((*TRAIN_DETECTOR, "trackCircuitBorder"), "detector"),
    **dict.fromkeys(DERAILER, "derailer"),
    **dict.fromkeys(LEVEL_CROSSING, "road"),
}
"""The style of each railML type that is one symbol on the track."""


def device_style(kind: str) -> str:
    """Return the style for a kind of device."""
    return {"turnout": "switch", "buffer stop": "buffer"}.get(kind, "crossing")


def titled(kind: str, name: str | None, label: str | None) -> str:
    """Return what hovering over an object says."""
    return f"{kind} {label} ({name})" if label else f"{kind} {name}"
