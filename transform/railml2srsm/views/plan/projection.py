"""Chooses what to draw a network from, and scales it to the page."""

import cmath
import math
from bisect import bisect_left
from collections import Counter
from itertools import accumulate, pairwise
from statistics import median
from typing import NamedTuple

from msgspec.structs import replace

from railml2srsm.geo.crs import metres_per_degree
from railml2srsm.model.geometry import (
    CRS84,
    CoordinateFrame,
    Geometry,
    Point,
    fractions_along,
    line_between,
    point_at,
)
from railml2srsm.topology.devices import branch_sides
from railml2srsm.topology.element_lines import (
    LinesByElement,
    geographic_lines,
    lines_by_frame,
    orient_lines,
)
from railml2srsm.topology.layout import Port
from railml2srsm.topology.railway import Railway
from railml2srsm.views.plan.lanes import lay_out
from railml2srsm.views.plan.viewport import Viewport

_COVERAGE = 0.8
_SPOTS_PER_COLUMN = 4
_PREFERENCE = {"schematic": 0, "geographic": 1, "projected": 1, "local": 2}
_ORIGINS = {
    "schematic": "the file's schematic drawing",
    "geographic": "geographic coordinates",
    "projected": "projected coordinates",
    "local": "the file's coordinates, which have no CRS",
}
_LEAST_WIDTH, _MOST_PIXELS = 900.0, 3600.0
_ELEMENT_PIXELS, _TRACK_SPACING = 110.0, 64.0
_MOST_PART_PIXELS, _PART_HEIGHT, _MOST_STRETCH = 1400.0, 800.0, 24
_METRES_APART = 4.5


class Projection(NamedTuple):
    """Each stretch as a line in pixels, with y downwards."""

    lines: LinesByElement
    width: float
    height: float
    origin: str
    scale: float | None = None
    """The metres in a pixel from left to right, if the plan is to scale."""


def project(part: Viewport, *, shrink: bool) -> Projection:
    """Use the schematic drawing, else coordinates, else a layout computed from the topology."""
    frames, count = _lines_by_frame(part), len(part.stretches)
    usable = [frame for frame, lines in frames.items() if _is_usable(part, frame, lines)]
    if not usable:
        return _computed(part, shrink=shrink)
    frame = min(usable, key=lambda f: (_PREFERENCE[f.kind], -len(frames[f]), f))
    lines, origin = frames[frame], _ORIGINS[frame.kind]
    if frame == CRS84:
        latitude = median(line.points[0][1] for line in lines.values())
        east, north = metres_per_degree(latitude)
        lines = _scaled(lines, east, north)
    # A drawing does not say which way its y runs, but its turnouts do.
    if frame.on_earth or _handedness(part, lines) < 0:
        lines = _scaled(lines, 1, -1)
    is_map = frame.kind != "schematic"
    unit = 1.0 if frame == CRS84 else _unit(part, lines) if is_map else None
    if is_map and not part.is_whole:
        lines = _levelled(lines)
    width, height = _size(lines)
    extent = max(width, height) or 1.0
    wanted = _ELEMENT_PIXELS / (median(map(_length, lines.values())) or extent)
    least = _LEAST_WIDTH / (max(width, 2.5 * height) or 1.0)
    most = _MOST_PIXELS if part.is_whole or not is_map else _MOST_PART_PIXELS
    sx = sy = min(max(wanted, least), most / extent)
    if not is_map:
        levels = sorted(
            {a[1] for g in lines.values() for a, b in pairwise(g.points) if a[1] == b[1] and a != b}
        )
        if gaps := [b - a for a, b in pairwise(levels)]:
            sy = min(_TRACK_SPACING / median(gaps), 4 * sx, _MOST_PIXELS / height)
    elif not part.is_whole:
        # To scale, the tracks of a station lie too close for a signal to stand between them.
        apart = _TRACK_SPACING * (unit or 0) / (_METRES_APART * sx)
        times = max(int(min(apart, _PART_HEIGHT / (height * sx or 1), _MOST_STRETCH)), 1)
        sy *= times
        origin += ", turned to lie level" + f" and stretched {times} times in height" * (times > 1)
    if missing := count - len(lines):
        origin += f"; {missing} of {count} elements have none and are not shown"
    return _placed(lines, sx, sy, origin)._replace(scale=unit and unit / sx)


def _computed(part: Viewport, *, shrink: bool) -> Projection:
    railway = part.railway
    spots = (railway.locations[name] for entity in part.entities for name in entity.locations)
    load = Counter(
        piece.element
        for spot in spots
        for piece in (spot.pieces if spot.kind == "spot" else ())
        if (own := part.stretches.get(piece.element)) and own.begin <= piece.begin <= own.end
    )
    widths = {key: min(1 + load[key] // _SPOTS_PER_COLUMN, 8) for key in part.stretches}
    hands = branch_sides(railway.devices.values())
    if not part.is_whole:
        hands = {own: hands[port] for port, own in part.ports.items() if port in hands}
    points = lay_out(part.layout, widths, hands)
    lines = {
        n: Geometry(CRS84, "LINESTRING", tuple(p), fractions_along(p)) for n, p in points.items()
    }
    if not lines:
        return Projection({}, 0, 0, "")
    width, height = _size(lines)
    # It is in pixels already.
    sx, sy = (min(1.0, _MOST_PIXELS / (size or 1)) if shrink else 1 for size in (width, 2 * height))
    if not part.is_whole:
        sx = max(sx, _LEAST_WIDTH / (width or 1))
    return _placed(lines, sx, sy, "the topology, not to scale")


def _is_usable(part: Viewport, frame: CoordinateFrame, lines: LinesByElement) -> bool:
    if not lines or len(lines) < _COVERAGE * len(part.stretches):
        return False
    # Scraps that lie far apart, as one mileage on several lines does, would each be a speck.
    if not part.is_whole and max(_size(lines)) > 2 * sum(map(_length, lines.values())):
        return False
    railway = part.railway
    if not railway.header.sources:
        return True
    # The sources of a merged network share no frame but the earth, and none may be left out.
    drawn, wanted = (
        {railway.source_of(key) for key in keys if part.layout.elements[key].length != 0} - {None}
        for keys in (lines, part.stretches)
    )
    return drawn == wanted and (frame.on_earth or len(drawn) <= 1)


def _lines_by_frame(part: Viewport) -> dict[CoordinateFrame, LinesByElement]:
    railway, layout = part.railway, part.railway.layout
    if not railway.geometries:
        return {}
    names = dict.fromkeys(piece.element for piece in part.stretches.values())
    if not part.is_whole:  # Its neighbours tell which way round a line runs.
        near = (o.element for name in names for p in layout.ports(name) for o in layout.junction(p))
        names = dict.fromkeys(n for n in near if layout.elements[n].linear)
    stated = lines_by_frame(names, railway.entities, railway.locations, railway.geometries)
    earthly = [len(lines) for frame, lines in stated.items() if frame.on_earth]
    if earthly[1:] and max(earthly) < len(names):
        stated[CRS84] = geographic_lines(stated)
    frames = {frame: orient_lines(lines, layout) for frame, lines in stated.items()}
    for frame, lines in frames.items():
        _bridge_gaps(railway, list(names), frame, lines)
    return {
        frame: {
            key: line_between(lines[piece.element], piece.begin, piece.end)
            if piece.end - piece.begin < 1
            else lines[piece.element]
            for key, piece in part.stretches.items()
            if piece.element in lines
        }
        for frame, lines in frames.items()
    }


def _bridge_gaps(
    railway: Railway, names: list[str], frame: CoordinateFrame, lines: LinesByElement
) -> None:
    """Draw an element that has no line straight between its neighbours."""

    def corner(port: Port) -> Point | None:
        drawn = (p for p in railway.layout.neighbours(port) if p.element in lines)
        return next((lines[p.element].points[-p.number] for p in drawn), None)

    for name in (name for name in names if name not in lines):
        first, last = corner(Port(name, 0)), corner(Port(name, 1))
        if railway.layout.elements[name].length == 0:
            first = last = first or last
        if first and last:
            lines[name] = Geometry(frame, "LINESTRING", (first, last), (0.0, 1.0))


def _handedness(part: Viewport, lines: LinesByElement) -> int:
    """Return above 0 if most left branches go left when y runs downwards."""

    def heading(port: Port) -> tuple[float, float]:
        line = lines[port.element]
        start = line.points[-port.number]
        ahead = point_at(line.points, line.intrinsics, 0.75 if port.number else 0.25)
        return ahead[0] - start[0], ahead[1] - start[1]

    votes = 0
    for device in part.railway.devices.values():
        shown = {
            p: own for p in device.ports if (own := part.ports.get(p)) and own.element in lines
        }
        hands = branch_sides([device]) if shown else {}
        branches = {hands[port]: heading(own) for port, own in shown.items() if port in hands}
        if len(branches) == 2:
            (lx, ly), (rx, ry) = branches["left"], branches["right"]
            votes += (lx * ry > ly * rx) - (lx * ry < ly * rx)
    return votes


def _unit(part: Viewport, lines: LinesByElement) -> float | None:
    """Return the metres in one unit of a frame, if most lengths agree on it."""
    ratios = sorted(
        length * (piece.end - piece.begin) / size
        for key, piece in part.stretches.items()
        if key in lines
        and (length := part.railway.layout.elements[piece.element].length)
        and (size := _length(lines[key]))
    )
    quarter = len(ratios) // 4
    return median(ratios) if ratios and ratios[-1 - quarter] < 1.1 * ratios[quarter] else None


def _levelled(lines: LinesByElement) -> LinesByElement:
    """Turn lines so that most of the track runs from left to right."""
    pairs = (pair for line in lines.values() for pair in pairwise(line.points))
    steps = [complex(b[0] - a[0], b[1] - a[1]) for a, b in pairs if a[:2] != b[:2]]
    # Squaring doubles the angles, so that opposite headings add up.
    mean = cmath.rect(1, cmath.phase(sum(step * step / abs(step) for step in steps)))
    # Crossovers tilt the mean, which stretching would show. They leave the median alone.
    angles = sorted((cmath.phase(step * step / mean), abs(step)) for step in steps) or [(0, 0)]
    run = list(accumulate(length for _, length in angles))
    turn = cmath.rect(1, -(cmath.phase(mean) + angles[bisect_left(run, run[-1] / 2)][0]) / 2)

    def turned(point: Point) -> Point:
        new = complex(point[0], point[1]) * turn
        return new.real, new.imag

    return {key: replace(g, points=tuple(map(turned, g.points))) for key, g in lines.items()}


def _length(line: Geometry) -> float:
    return math.fsum(math.dist(a[:2], b[:2]) for a, b in pairwise(line.points))


def _box(lines: LinesByElement) -> tuple[float, float, float, float]:
    xs, ys = zip(*(point[:2] for line in lines.values() for point in line.points), strict=True)
    return min(xs), min(ys), max(xs) - min(xs), max(ys) - min(ys)


def _size(lines: LinesByElement) -> tuple[float, float]:
    return _box(lines)[2:]


def _placed(lines: LinesByElement, sx: float, sy: float, origin: str) -> Projection:
    left, top, width, height = _box(lines)
    return Projection(_scaled(lines, sx, sy, left, top), width * sx, height * sy, origin)


def _scaled(
    lines: LinesByElement, sx: float, sy: float, x0: float = 0, y0: float = 0
) -> LinesByElement:
    return {
        name: replace(line, points=tuple(((p[0] - x0) * sx, (p[1] - y0) * sy) for p in line.points))
        for name, line in lines.items()
    }
