"""Makes each element of length 0, a *boundary*, one point of a computed layout.

`lanes.py` gives every element a line. Boundaries that follow each other form a *row*, and all of a
row move to one of its ends:

1. If the row continues a track, that track takes over its lines.
2. If the row is a dead end at a junction, its lines are dropped.
3. A row between two junctions keeps its lines, since the junctions would otherwise hide each other.
"""

import math

from railml2srsm.model.geometry import Point
from railml2srsm.topology.layout import Layout, Port

_POINT_PIXELS = 1e-4
"""A boundary keeps this invisible length, so that a signal on it still has a direction."""

_Lines = dict[str, list[Point]]


def shrink_boundaries(layout: Layout, lines: _Lines) -> None:
    """Change the lines, which run from port 0 to port 1, by the module's rules."""
    boundaries = {name for name in lines if layout.elements[name].length == 0}
    ports = [port for name in sorted(boundaries) for port in layout.ports(name)]
    waiting = set(boundaries)
    for port in ports:
        track_end = _only_neighbour(layout, port)
        if port.element in waiting and track_end and track_end.element not in boundaries:
            points = _shrink_row(layout, port, lines, waiting)
            track = lines[track_end.element]
            if track_end.number == 1:
                lines[track_end.element] = track + points[1:]
            else:
                lines[track_end.element] = points[::-1] + track[1:]
    for port in ports:
        if port.element in waiting and not layout.neighbours(port):
            _shrink_row(layout, port, lines, waiting)


def _only_neighbour(layout: Layout, port: Port) -> Port | None:
    neighbours = layout.neighbours(port)
    return neighbours[0] if len(neighbours) == 1 else None


def _shrink_row(layout: Layout, first: Port, lines: _Lines, waiting: set[str]) -> list[Point]:
    """Move the row that begins at a port to its far end, and return the line that it had.

    Its boundaries are taken out of `waiting`.
    """
    entries = []
    points: list[Point] = []
    entry: Port | None = first
    while entry and entry.element in waiting:
        waiting.remove(entry.element)
        entries.append(entry)
        line = _seen_from(entry, lines[entry.element])
        points += line[1:] if points else line
        entry = _only_neighbour(layout, entry.opposite)

    before, end = points[-2:]
    share = _POINT_PIXELS / math.dist(before, end)
    just_before = tuple(b + (a - b) * share for a, b in zip(before, end, strict=True))
    for entry in entries:
        lines[entry.element] = _seen_from(entry, [just_before, end])
    return points


def _seen_from(port: Port, line: list[Point]) -> list[Point]:
    return line if port.number == 0 else line[::-1]
