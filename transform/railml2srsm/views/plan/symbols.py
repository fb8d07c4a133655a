"""The symbols of a track plan, as path data."""

from typing import NamedTuple

from railml2srsm.model.geometry import Point
from railml2srsm.views.plan.canvas import path_data


class Pose(NamedTuple):
    """A point on a track, with the unit vector along it."""

    x: float
    y: float
    dx: float = 1.0
    dy: float = 0.0

    def at(self, ahead: float, right: float) -> Point:
        """Return the point so far ahead and to the right."""
        return (
            self.x + self.dx * ahead - self.dy * right,
            self.y + self.dy * ahead + self.dx * right,
        )

    def turned(self) -> "Pose":
        """Return the pose that looks the other way."""
        return Pose(self.x, self.y, -self.dx, -self.dy)

    def trace(self, *points: tuple[float, float]) -> str:
        """Return a line through points given as ahead and right."""
        return path_data(self.at(*point) for point in points)


def circle(centre: Point, radius: float) -> str:
    """Return a circle."""
    arc = f"a{radius} {radius} 0 1 0"
    return f"M{centre[0] - radius:.1f} {centre[1]:.1f}{arc} {2 * radius} 0{arc} {-2 * radius} 0Z"


def buffer_stop(pose: Pose) -> str:
    """Return a bracket across the track, open away from it."""
    return pose.trace((4, -7), (0, -7), (0, 7), (4, 7))


def tick(pose: Pose) -> str:
    """Return a short stroke across the track."""
    return pose.trace((0, -5), (0, 5))


def diamond(pose: Pose, size: float = 6) -> str:
    """Return a square on its corner."""
    return pose.trace((size, 0), (0, size), (-size, 0), (0, -size)) + "Z"


def square(pose: Pose) -> str:
    """Return a square."""
    return pose.trace((4, 4), (-4, 4), (-4, -4), (4, -4)) + "Z"


def signal(pose: Pose, right: float, *, directed: bool) -> str:
    """Return a mast beside the track. Its head points the way of the trains that it applies to."""
    mast = pose.trace((0, 0), (0, right))
    if not directed:
        return mast + circle(pose.at(0, right), 3.5)
    head = pose.trace((5, right - 4), (13, right), (5, right + 4)) + "Z"
    return mast + pose.trace((0, right), (5, right)) + head
