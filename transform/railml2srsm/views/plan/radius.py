"""Finds the stretches of track within a radius of a place, measured along the tracks.

1. Cover the place itself, and the radius to either side of it on its elements.
2. Visit the ports around it, the nearest first, so that little of a large network is looked at.
   From each, cover as much of its element as is left of the radius.
3. On each element, join what is covered into stretches, closing gaps of up to the radius.
"""

import math
from collections.abc import Iterator, Sequence

from railml2srsm.model.elements import Level
from railml2srsm.model.locations import Piece
from railml2srsm.model.precision import NOISE
from railml2srsm.topology.layout import Layout, Port
from railml2srsm.topology.traversal import nearest_first

ASSUMED_LENGTH = 250.0
"""The metres that an element without a length counts for."""


def is_micro_track(layout: Layout, name: str) -> bool:
    """Return whether a name is that of a linear micro element, which is all that a plan shows."""
    element = layout.elements.get(name)
    return element is not None and element.linear and element.level == Level.MICRO


def stretches_within(layout: Layout, centre: Sequence[Piece], radius: float) -> list[Piece]:
    """Return the stretches within `radius` metres of any piece of `centre`, sorted by element."""
    stretches: list[Piece] = []
    for name, intervals in sorted(_covered_intervals(layout, centre, radius).items()):
        # Gaps are closed because even a short one would cut a passing loop in two.
        max_gap = radius / (layout.elements[name].length or ASSUMED_LENGTH)
        for begin, end in _join_intervals(intervals, max_gap):
            if end - begin > NOISE:
                stretches.append(Piece(name, begin, end))
    return stretches


def _covered_intervals(
    layout: Layout, centre: Sequence[Piece], radius: float
) -> dict[str, list[tuple[float, float]]]:
    """Return by element the intervals of intrinsic coordinates within reach. They may overlap."""
    intervals: dict[str, list[tuple[float, float]]] = {}

    def length_of(name: str) -> float:
        length = layout.elements[name].length
        return ASSUMED_LENGTH if length is None else length

    def cover(name: str, low: float, high: float, metres_beyond: float) -> None:
        length = length_of(name)
        share = metres_beyond / length if length else 1.0
        intervals.setdefault(name, []).append((max(low - share, 0.0), min(high + share, 1.0)))

    def next_ports(port: Port) -> Iterator[tuple[float, Port]]:
        """Yield the ports one step from a port, each after its distance in metres."""
        yield length_of(port.element), port.opposite
        for neighbour in layout.neighbours(port):
            if is_micro_track(layout, neighbour.element):
                yield 0, neighbour

    starts = []
    for piece in centre:
        name = piece.element
        low, high = sorted((piece.begin, piece.end))
        cover(name, low, high, radius)
        starts.append((low * length_of(name), Port(name, 0)))
        starts.append(((1 - high) * length_of(name), Port(name, 1)))
    for distance, port in nearest_first(starts, next_ports):
        if distance >= radius:
            break
        # The number of a port is its intrinsic coordinate.
        cover(port.element, port.number, port.number, radius - distance)
    return intervals


def _join_intervals(
    intervals: list[tuple[float, float]], max_gap: float
) -> Iterator[tuple[float, float]]:
    """Yield the intervals in order, joining those that overlap or are at most `max_gap` apart."""
    (begin, end), *later = sorted(intervals)
    # An interval at infinity makes the loop yield the last real one too.
    for next_begin, next_end in [*later, (math.inf, math.inf)]:
        if next_begin > end + max_gap + NOISE:
            yield begin, end
            begin = next_begin
        end = max(end, next_end)
