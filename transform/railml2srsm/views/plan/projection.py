"""Chooses what to draw a network from, and scales it to the page."""

import math
from collections import Counter
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from msgspec.structs import replace

from railml2srsm.model.geometry import CRS84, Frame, Geometry, Point, point_at, shares
from railml2srsm.topology.devices import hands_of
from railml2srsm.topology.layout import Port
from railml2srsm.topology.lines import Lines, aligned, lines_by_frame
from railml2srsm.topology.railway import Railway
from railml2srsm.views.plan.lanes import lay_out

MOST_DETAILED_ELEMENTS = 1500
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


class Projection(NamedTuple):
    """Each micro element as a line in pixels, with y downwards."""

    lines: Lines
    width: float
    height: float
    origin: str


def project(railway: Railway) -> Projection:
    """Use the schematic drawing, else coordinates, else a layout computed from the topology."""
    names = [element.name for element in railway.micro_elements()]
    frames = _lines_by_frame(railway, names)
    usable = [frame for frame, lines in frames.items() if len(lines) >= _COVERAGE * len(names)]
    if not usable:
        spots = (own for own in railway.locations.values() if own.kind == "spot")
        load = Counter(piece.element for spot in spots for piece in spot.pieces)
        widths = {name: min(1 + load[name] // _SPOTS_PER_COLUMN, 8) for name in names}
        points = lay_out(railway.layout, widths, hands_of(railway.devices.values()))
        drawn = {n: Geometry(CRS84, "LINESTRING", tuple(p), shares(p)) for n, p in points.items()}
        return _fitted(drawn, "the topology, not to scale", None)
    frame = min(usable, key=lambda f: (_PREFERENCE[f.kind], -len(frames[f]), f))
    lines, origin = frames[frame], _ORIGINS[frame.kind]
    if missing := len(names) - len(lines):
        origin += f"; {missing} of {len(names)} elements have none and are not shown"
    if frame == CRS84:
        latitude = median(line.points[0][1] for line in lines.values())
        lines = _scaled(lines, math.cos(math.radians(latitude)), 1)
    # A drawing does not say which way its y runs, but its turnouts do.
    if frame.on_earth or _handedness(railway, lines) < 0:
        lines = _scaled(lines, 1, -1)
    return _fitted(lines, origin, frame)


def _lines_by_frame(railway: Railway, names: list[str]) -> dict[Frame, Lines]:
    stated = lines_by_frame(
        dict.fromkeys(names), railway.entities, railway.locations, railway.geometries
    )
    frames = {frame: aligned(lines, railway.layout) for frame, lines in stated.items()}
    for frame, lines in frames.items():
        _bridge_gaps(railway, names, frame, lines)
    return {frame: {n: lines[n] for n in names if n in lines} for frame, lines in frames.items()}


def _bridge_gaps(railway: Railway, names: list[str], frame: Frame, lines: Lines) -> None:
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


def _handedness(railway: Railway, lines: Lines) -> int:
    """Return above 0 if most left branches go left when y runs downwards."""

    def heading(port: Port) -> tuple[float, float]:
        line = lines[port.element]
        start = line.points[-port.number]
        ahead = point_at(line.points, line.along, 0.75 if port.number else 0.25)
        return ahead[0] - start[0], ahead[1] - start[1]

    hands, votes = hands_of(railway.devices.values()), 0
    for device in railway.devices.values():
        branches = {hands[p]: heading(p) for p in device.ports if p in hands and p.element in lines}
        if len(branches) == 2:
            (lx, ly), (rx, ry) = branches["left"], branches["right"]
            votes += (lx * ry > ly * rx) - (lx * ry < ly * rx)
    return votes


def _fitted(lines: Lines, origin: str, frame: Frame | None) -> Projection:
    if not lines:
        return Projection({}, 0, 0, origin)
    xs, ys = zip(*(point[:2] for line in lines.values() for point in line.points), strict=True)
    width, height = max(xs) - min(xs), max(ys) - min(ys)
    extent = max(width, height) or 1.0
    # A computed layout is in pixels already. It shrinks only where tracks alone are drawn.
    sx, sy = (
        min(1.0, _MOST_PIXELS / (size or 1)) if len(lines) > MOST_DETAILED_ELEMENTS else 1.0
        for size in (width, 2 * height)
    )
    if frame:
        sizes = [
            math.fsum(math.dist(a[:2], b[:2]) for a, b in pairwise(g.points))
            for g in lines.values()
        ]
        wanted = _ELEMENT_PIXELS / (median(sizes) or extent)
        least = _LEAST_WIDTH / (max(width, 2.5 * height) or 1.0)
        sx = sy = min(max(wanted, least), _MOST_PIXELS / extent)
    if frame and frame.kind == "schematic":  # Only a schematic may be stretched.
        levels = sorted(
            {a[1] for g in lines.values() for a, b in pairwise(g.points) if a[1] == b[1] and a != b}
        )
        if gaps := [b - a for a, b in pairwise(levels)]:
            sy = min(_TRACK_SPACING / median(gaps), 4 * sx, _MOST_PIXELS / height)
    return Projection(_scaled(lines, sx, sy, min(xs), min(ys)), width * sx, height * sy, origin)


def _scaled(lines: Lines, sx: float, sy: float, x0: float = 0, y0: float = 0) -> Lines:
    return {
        name: replace(line, points=tuple(((p[0] - x0) * sx, (p[1] - y0) * sy) for p in line.points))
        for name, line in lines.items()
    }
