"""Tells from coordinates on the earth which legs of a junction surely lead the same way.

A line with few points may cut off a horseshoe curve, and so point against its track. So two legs
count only if:

1. Their lines begin at one place, and are long enough to have a direction.
2. Each line is as long as its element, which leaves no room for such a curve. A length that was
   itself measured on a line of two points proves nothing.

Only the own lines of the file's elements are used, so that joining changes nothing.
"""

import math
from typing import NamedTuple

from railml2srsm.geo.crs import geodesic_length, lonlat, rough_length
from railml2srsm.model.geometry import Geometry, Point
from railml2srsm.topology.element_lines import first_leg
from railml2srsm.topology.layout import Port, PortPair
from railml2srsm.topology.railway import Railway

_SAME_WAY_DEGREES = 30
"""Legs at a smaller angle lead the same way. Those that a train passes have nearly 180°."""
_SHORTEST_LEG_METRES = 10
"""The direction of a shorter leg may come from errors in its coordinates."""
_SAME_START_METRES = 5
_SAME_LENGTH_METRES = 25
"""Even a tram needs more extra track than this to turn round."""
_MEASURED_LENGTH_METRES = 0.001
"""A length that is this close to that of its line was measured on it."""


class _Leg(NamedTuple):
    """An element of the file, as it leaves a junction."""

    line: Geometry
    length: float
    start: Point
    direction: Point
    """A vector in metres east and north."""


def pairs_leading_same_way(railway: Railway, pairs: list[PortPair]) -> dict[PortPair, float]:
    """Return those pairs of ports whose legs surely lead the same way, with the degrees between."""
    legs = {port: _leg_at(railway, port) for port in {port for pair in pairs for port in pair}}
    angles = {}
    for pair in pairs:
        a, b = legs[pair[0]], legs[pair[1]]
        if a and b and a.line.frame == b.line.frame:
            degrees = _degrees_between(a.direction, b.direction)
            if degrees < _SAME_WAY_DEGREES and _start_together(a, b) and _fits(a) and _fits(b):
                angles[pair] = degrees
    return angles


def _leg_at(railway: Railway, port: Port) -> _Leg | None:
    in_file = railway.joined_layout.port_before(port)
    geometries = railway.geometries.get(in_file.element, ())
    lines = [line for line in geometries if line.intrinsics and line.frame.on_earth]
    length = railway.original_elements[in_file.element].length if lines else None
    if not length:
        return None
    line = min(lines, key=lambda line: line.frame)
    _, direction = first_leg(line, in_file.number, length)
    if math.hypot(*direction) < _SHORTEST_LEG_METRES:
        return None
    start = line.points[0] if in_file.number == 0 else line.points[-1]
    return _Leg(line, length, start, direction)


def _degrees_between(a: Point, b: Point) -> float:
    cross_product = a[0] * b[1] - a[1] * b[0]
    dot_product = a[0] * b[0] + a[1] * b[1]
    return abs(math.degrees(math.atan2(cross_product, dot_product)))


def _start_together(a: _Leg, b: _Leg) -> bool:
    starts = lonlat(a.line.frame, (a.start, b.start))
    return starts is not None and rough_length(starts) <= _SAME_START_METRES


def _fits(leg: _Leg) -> bool:
    """Return whether the length of a leg's element bears its line out, by rule 2."""
    measured = geodesic_length(leg.line)
    if measured is None:
        return False
    difference = abs(measured - leg.length)
    if len(leg.line.points) == 2 and difference <= _MEASURED_LENGTH_METRES:
        return False
    return difference <= _SAME_LENGTH_METRES
