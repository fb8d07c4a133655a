"""Measures, scales and rotates the lines of a plan, in whatever unit they have."""

import cmath
import math
from bisect import bisect_left
from itertools import accumulate, pairwise
from typing import NamedTuple

from msgspec.structs import replace

from railml2srsm.model.geometry import FULL_CIRCLE, CoordinateFrame, Geometry, Point
from railml2srsm.topology.element_lines import LinesByElement

PAGE = CoordinateFrame("schematic")
"""The frame of lines that have been scaled, and so are no longer degrees."""


class BoundingBox(NamedTuple):
    """The smallest upright rectangle around some lines."""

    left: float
    top: float
    width: float
    height: float

    @property
    def longer_side(self) -> float:
        """The greater of its width and its height."""
        return max(self.width, self.height)


def bounding_box(lines: LinesByElement) -> BoundingBox:
    """Return the box around lines, of which there must be at least one."""
    points = [point[:2] for line in lines.values() for point in line.points]
    xs, ys = zip(*points, strict=True)
    return BoundingBox(min(xs), min(ys), max(xs) - min(xs), max(ys) - min(ys))


def line_length(line: Geometry) -> float:
    """Return the length of a line seen from above."""
    return math.fsum(math.dist(a[:2], b[:2]) for a, b in pairwise(line.points))


def scale_lines(
    lines: LinesByElement, x_scale: float, y_scale: float, left: float = 0, top: float = 0
) -> LinesByElement:
    """Return the lines moved so that (`left`, `top`) is the origin, and then scaled."""
    scaled = {}
    for key, line in lines.items():
        points = (((x - left) * x_scale, (y - top) * y_scale) for x, y, *_ in line.points)
        scaled[key] = replace(line, frame=PAGE, points=tuple(points))
    return scaled


def side_by_side(lines: LinesByElement) -> LinesByElement:
    """Return lines in degrees with longitudes from 0 to 360, if that brings them closer together.

    It does for a network on both sides of the antimeridian.
    """
    if not lines or (width := bounding_box(lines).width) <= FULL_CIRCLE / 2:
        return lines
    moved = {
        key: replace(line, points=tuple((x % FULL_CIRCLE, y) for x, y, *_ in line.points))
        for key, line in lines.items()
    }
    return moved if bounding_box(moved).width < width else lines


def rotate_to_level(lines: LinesByElement) -> LinesByElement:
    """Return the lines rotated so that most of the track runs from left to right."""
    # Points are taken as complex numbers here, so that multiplying them rotates them.
    rotation = cmath.rect(1, -_main_angle(lines))

    def rotate(point: Point) -> Point:
        rotated = complex(point[0], point[1]) * rotation
        return rotated.real, rotated.imag

    return {
        key: replace(line, points=tuple(map(rotate, line.points))) for key, line in lines.items()
    }


def _main_angle(lines: LinesByElement) -> float:
    """Return the median angle of the lines' segments in radians, weighted by their length.

    The mean would be tilted by crossovers, and stretching the plan in height would show that. It
    only serves as the zero from which the angles are sorted.
    """
    segments = []
    for line in lines.values():
        for a, b in pairwise(line.points):
            if a[:2] != b[:2]:
                segments.append(complex(b[0] - a[0], b[1] - a[1]))
    # Squaring doubles the angles, so that segments with opposite headings count as the same.
    total = sum(segment * segment / abs(segment) for segment in segments)
    mean = cmath.rect(1, cmath.phase(total))
    angles_and_lengths = sorted(
        (cmath.phase(segment * segment / mean), abs(segment)) for segment in segments
    ) or [(0, 0)]
    running_length = list(accumulate(length for _, length in angles_and_lengths))
    median_from_mean, _ = angles_and_lengths[bisect_left(running_length, running_length[-1] / 2)]
    return (cmath.phase(mean) + median_from_mean) / 2
