"""Cuts lines and polygons at the antimeridian, where longitudes jump from 180 to -180.

In the model, a line takes the short way from each point to the next. A GIS takes longitudes for
plain numbers, and would draw it round the earth. So RFC 7946 asks for the cut, in its part 3.1.9.

A polygon is cut like this:

1. Its longitudes are made to run on beyond 180, so that it is one figure on a plane.
2. For each side, the meridian breaks the rings into *arcs*, which begin and end on the meridian.
3. Along the meridian, the polygon is inside from the end of one arc to the begin of another. So the
   ends and the begins are paired in the order of their latitudes, which closes the arcs to rings.
4. A hole that does not reach the meridian goes to the ring that it lies in.
"""

from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise

from railml2srsm.model.geometry import (
    ANTIMERIDIAN,
    FULL_CIRCLE,
    Point,
    crosses_antimeridian,
    point_on_meridian,
    without_jumps,
)

Ring = Sequence[Point]
"""The points of an outline or a hole. The last is the first again."""


def cut_line(points: Sequence[Point]) -> list[Sequence[Point]]:
    """Return the parts of a line, none of which crosses the antimeridian."""
    if not crosses_antimeridian(points):
        return [points]
    parts = [[points[0]]]
    for a, b in pairwise(points):
        if crosses_antimeridian((a, b)):
            _, leaving, arriving = point_on_meridian(a, b)
            parts[-1].append(leaving)
            parts.append([arriving])
        parts[-1].append(b)
    distinct = map(_without_repeats, parts)
    # A line that only ends on the meridian has a single point beyond it.
    return [part for part in distinct if len(part) > 1] or [[points[0], points[0]]]


def cut_polygon(rings: Sequence[Ring]) -> list[Sequence[Ring]]:
    """Return the parts of a polygon, each as its outline and then its holes.

    The outline must run anticlockwise and the holes clockwise, and so do those of the parts.
    """
    if not crosses_antimeridian(rings[0]):
        return [rings]
    whole = [without_jumps(ring, near=ANTIMERIDIAN) for ring in rings]
    if whole[0][0] != whole[0][-1]:  # It goes round a pole, and has no two sides.
        return [rings]
    # The eastern side is cut as the western one, by turning the figure upside down.
    western = _western_parts(whole)
    turned = _western_parts([_upside_down(ring) for ring in whole])
    eastern = [[_moved_west(_upside_down(ring)) for ring in part] for part in turned]
    return [*western, *eastern] or [rings]


def _upside_down(ring: Ring) -> Ring:
    """Rotate a ring by half a turn, around the point at which the meridian meets the equator."""
    return [(FULL_CIRCLE - point[0], 0.0 - point[1]) for point in ring]


def _moved_west(ring: Ring) -> Ring:
    return [(point[0] - FULL_CIRCLE, point[1]) for point in ring]


def _western_parts(rings: Sequence[Ring]) -> list[list[Ring]]:
    """Return what a polygon has west of the meridian, by steps 2 to 4."""
    outline, *holes = rings
    if all(map(_is_west, outline)):
        return [list(rings)]
    arcs = [arc for ring in rings for arc in _western_arcs(ring)]
    whole_holes = [hole for hole in holes if all(map(_is_west, hole))]
    return [
        [ring, *(hole for hole in whole_holes if _encloses(ring, hole[0]))]
        for ring in _closed_rings(arcs)
    ]


def _is_west(point: Point) -> bool:
    return point[0] < ANTIMERIDIAN


def _western_arcs(ring: Ring) -> Iterator[list[Point]]:
    start = next((i for i, point in enumerate(ring) if not _is_west(point)), None)
    if start is None:
        return
    arc: list[Point] = []
    for a, b in pairwise([*ring[start:-1], *ring[: start + 1]]):
        if _is_west(a) != _is_west(b):
            share = (ANTIMERIDIAN - a[0]) / (b[0] - a[0])
            arc.append((ANTIMERIDIAN, a[1] + share * (b[1] - a[1])))
        if _is_west(b):
            arc.append(b)
        elif arc:
            yield arc
            arc = []


def _closed_rings(arcs: list[list[Point]]) -> Iterator[Ring]:
    by_end = sorted(range(len(arcs)), key=lambda number: arcs[number][-1][1])
    by_begin = sorted(range(len(arcs)), key=lambda number: arcs[number][0][1])
    next_arc = dict(zip(by_end, by_begin, strict=True))
    while next_arc:
        number = min(next_arc)
        ring: list[Point] = []
        while number in next_arc:
            ring += arcs[number]
            number = next_arc.pop(number)
        yield _without_repeats([*ring, ring[0]])


def _encloses(ring: Ring, point: Point) -> bool:
    """Return whether a ray from a point to the east crosses a ring an odd number of times."""
    x, y = point[:2]
    is_inside = False
    for a, b in pairwise(ring):
        if (a[1] > y) != (b[1] > y) and x < a[0] + (y - a[1]) / (b[1] - a[1]) * (b[0] - a[0]):
            is_inside = not is_inside
    return is_inside


def _without_repeats(points: Sequence[Point]) -> list[Point]:
    return [point for point, _ in groupby(points)]
