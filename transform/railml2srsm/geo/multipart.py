"""Makes one geometry of the parts in which a GIS has written it.

1. A part that is given twice counts once.
2. A single part stands for itself, and several points are a multipoint.
3. Lines become one line if they follow on from each other exactly, in any order and direction.
4. All else stays a collection. A map can show that, but nothing can be placed along it.
"""

from collections.abc import Hashable, Sequence

from railml2srsm.model.geometry import (
    ANTIMERIDIAN,
    CRS84,
    Geometry,
    Point,
    collection_of,
)

NOT_ONE_LINE = (
    "A map shows the parts, but they are not one unbroken line, so no place along it has"
    " coordinates. Close the gaps, and leave out branches and other shapes."
)
"""For the finding on an element or a track whose geometry stays a collection."""

_Step = tuple[int, bool]
"""The number of a line, and whether the way runs through it forwards."""


def combine(parts: Sequence[Geometry]) -> Geometry:
    """Return the one geometry for some points, lines and polygons in one frame."""
    distinct: dict[Hashable, Geometry] = {}
    for part in parts:
        either_way = min(part.points, part.points[::-1])
        distinct.setdefault((part.shape, either_way, part.holes), part)
    parts = list(distinct.values())
    if len(parts) == 1:
        return parts[0]
    frame, shapes = parts[0].frame, {part.shape for part in parts}
    if shapes == {"POINT"}:
        return Geometry(frame, "MULTIPOINT", tuple(part.points[0] for part in parts))
    if shapes == {"LINESTRING"} and (way := _way_through(parts)):
        points: list[Point] = []
        for number, is_forwards in way:
            line = parts[number].points if is_forwards else parts[number].points[::-1]
            points += line[1:] if points else line
        return Geometry(frame, "LINESTRING", tuple(points))
    return collection_of(parts)


def has_lines(geometry: Geometry) -> bool:
    """Return whether a geometry is a collection with lines among its members."""
    return any(member.shape == "LINESTRING" for member in geometry.members)


def _way_through(lines: Sequence[Geometry]) -> list[_Step] | None:
    """Return the way that runs through all lines, if there is just one."""
    ends = [(_end(line, 0), _end(line, -1)) for line in lines]
    if all(ends[number - 1][1] == ends[number][0] for number in range(1, len(ends))):
        return [(number, True) for number in range(len(ends))]

    steps_from: dict[Point, list[_Step]] = {}
    for number, (first, last) in enumerate(ends):
        steps_from.setdefault(first, []).append((number, True))
        steps_from.setdefault(last, []).append((number, False))
    outer_ends = [end for end, steps in steps_from.items() if len(steps) == 1]
    has_branches = any(len(steps) > 2 for steps in steps_from.values())
    if has_branches or len(outer_ends) != 2:
        return None

    way = list(steps_from[outer_ends[0]])
    while len(way) < len(lines):
        number, is_forwards = way[-1]
        reached = ends[number][1 if is_forwards else 0]
        onward = [step for step in steps_from[reached] if step[0] != number]
        if not onward:  # The other lines form a ring of their own.
            return None
        way += onward
    return _as_most_lines_run(way)


def _as_most_lines_run(way: list[_Step]) -> list[_Step]:
    """Turn a way round if most of its lines run against it. In a tie, their order decides."""
    backwards = [step for step in way if not step[1]]
    if 2 * len(backwards) <= len(way):
        return way
    return [(number, not is_forwards) for number, is_forwards in reversed(way)]


def _end(line: Geometry, index: int) -> Point:
    """Return an end without its height. On the antimeridian, it is the same from both sides."""
    x, y = line.points[index][:2]
    return (ANTIMERIDIAN if line.frame == CRS84 and x == -ANTIMERIDIAN else x), y
