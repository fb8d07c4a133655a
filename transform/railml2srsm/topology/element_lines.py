"""The lines of elements: joined from their parts, taken from their tracks, and put on the earth."""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence

from msgspec.structs import replace

from railml2srsm.geo.crs import lonlat, metres_per_degree
from railml2srsm.model.entities import Entity
from railml2srsm.model.geometry import (
    CRS84,
    CoordinateFrame,
    Geometries,
    Geometry,
    Point,
    fractions_along,
    point_at,
)
from railml2srsm.model.locations import Location
from railml2srsm.model.precision import round_as_stored
from railml2srsm.topology.layout import Layout, Port
from railml2srsm.topology.parts import Part

_LEAST_DEGREES, _LEG_METRES = 2.0, 60.0

LinesByElement = dict[str, Geometry]
"""By element, each from its 0 to its 1."""


def joined_lines(
    parts: dict[str, Part], geometries: dict[str, list[Geometry]]
) -> dict[str, list[Geometry]]:
    """Return the lines of the joined elements, in each frame in which all their parts have one."""
    chains: dict[str, list[tuple[Part, dict[CoordinateFrame, Geometry]]]] = {}
    for name, part in parts.items():
        lines = {line.frame: line for line in reversed(geometries.get(name, ())) if line.intrinsics}
        chains.setdefault(part.joined_element, []).append((part, lines))
    return {
        whole: [
            _line(frame, [(part, lines[frame]) for part, lines in chain])
            for frame in sorted(chain[0][1])
            if all(frame in lines for _, lines in chain)
        ]
        for whole, chain in chains.items()
    }


def _line(frame: CoordinateFrame, chain: list[tuple[Part, Geometry]]) -> Geometry:
    stops: list[tuple[float, Point]] = []
    for index, (part, line) in enumerate(chain):
        points, along = line.points, line.intrinsics
        near, far = (points[-1], points[0]) if part.is_reversed else (points[0], points[-1])
        before = stops[-1][1:] if stops else ()
        after = chain[index + 1][1].points if index + 1 < len(chain) else ()
        if _is_backwards(near, far, before, after[:1] + after[-1:]):
            along = tuple(1 - at for at in along)
        placed = sorted(zip(map(part.at, along), points, strict=True), key=lambda stop: stop[0])
        stops += placed[1:] if placed[0][1] in before else placed
    return Geometry(frame, "LINESTRING", tuple(p for _, p in stops), tuple(t for t, _ in stops))


def _is_backwards(near: Point, far: Point, before: Sequence[Point], after: Sequence[Point]) -> bool:
    """A drawing need not run the way its element does. Where it meets its neighbours shows."""

    def gaps(first: Point, last: Point) -> float:
        pairs = ((first, before), (last, () if before else after))
        return sum(min((math.dist(a[:2], b[:2]) for b in ends), default=0) for a, ends in pairs)

    return 2 * gaps(far, near) < gaps(near, far)


def lines_by_frame(
    names: Collection[str],
    entities: Iterable[Entity],
    locations: Mapping[str, Location],
    geometries: Geometries,
    *,
    earth: bool = False,
) -> dict[CoordinateFrame, LinesByElement]:
    """Return the line of each element: its own, or else that of the tracks over it."""
    stops: dict[tuple[CoordinateFrame, str], dict[float, Point]] = {}
    for track in (e for e in entities if e.kind == "track" and e.name in geometries):
        pieces = [
            p for name in track.locations if name in locations for p in locations[name].pieces
        ]
        for line in geometries[track.name or ""] if len(pieces) == 1 else ():
            if line.shape == "LINESTRING":
                name, begin, end = pieces[0].element, pieces[0].begin, pieces[0].end
                along = (
                    round(begin + share * (end - begin), 9) for share in fractions_of_line(line)
                )
                own = stops.setdefault((line.frame, name), {})
                own.update(zip(along, line.points, strict=True))
    frames: dict[CoordinateFrame, LinesByElement] = {}
    for (frame, name), points in stops.items():
        if 0 in points and 1 in points and name in names:
            order = tuple(sorted(points))
            line = Geometry(frame, "LINESTRING", tuple(points[at] for at in order), order)
            frames.setdefault(frame, {})[name] = line
    for name in names:
        for line in reversed(geometries.get(name, ())):  # Of two in one frame, the first counts.
            if line.intrinsics and (line.frame.on_earth or not earth):
                frames.setdefault(line.frame, {})[name] = line
    return frames


def fractions_of_line(line: Geometry) -> tuple[float, ...]:
    """Return how far along a line each point lies. A degree of longitude is the shorter one."""
    if line.frame != CRS84:
        return fractions_along(line.points)
    east, north = metres_per_degree(line.points[0][1])
    return fractions_along([(point[0] * east, point[1] * north) for point in line.points])


def is_evenly_spaced(line: Geometry) -> bool:
    """Return whether the spacing of a line's points tells their intrinsic coordinates."""
    if len(line.intrinsics) < 3:
        return True
    return all(
        abs(a - b) < 1e-9 for a, b in zip(line.intrinsics, fractions_of_line(line), strict=True)
    )


def round_line_as_stored(line: Geometry) -> Geometry:
    """Return a line as exact as a graph keeps it."""
    rounded = replace(
        line, points=tuple(tuple(map(round_as_stored, point)) for point in line.points)
    )
    if line.intrinsics and is_evenly_spaced(line):
        return replace(rounded, intrinsics=fractions_of_line(rounded))
    return replace(rounded, intrinsics=tuple(map(round_as_stored, line.intrinsics)))


def geographic_lines(frames: Mapping[CoordinateFrame, LinesByElement]) -> LinesByElement:
    """Return the lines that are on the earth, as longitude and latitude."""
    return {
        name: line
        if frame == CRS84
        else Geometry(CRS84, "LINESTRING", tuple(points), line.intrinsics)
        for frame in sorted(frames, reverse=True)
        for name, line in (frames[frame].items() if frame.on_earth else ())
        if (points := lonlat(frame, line.points))
    }


def orient_lines(lines: LinesByElement, layout: Layout) -> LinesByElement:
    """Turn round the lines that meet their neighbours the wrong way."""

    def ends(port: Port) -> list[Point]:
        others = (p.element for p in layout.neighbours(port) if p.element != port.element)
        return [lines[name].points[end] for name in others if name in lines for end in (0, -1)]

    def gap(point: Point, others: list[Point]) -> float:
        return min((math.dist(point[:2], other[:2]) for other in others), default=0)

    found = dict(lines)
    for name, line in lines.items():
        ports = layout.ports(name)
        if len(ports) != 2:  # A stored graph may draw a non-linear element as a line.
            continue
        first, last = line.points[0], line.points[-1]
        before, after = map(ends, ports)
        if 2 * (gap(last, before) + gap(first, after)) < gap(first, before) + gap(last, after):
            along = tuple(1 - at for at in reversed(line.intrinsics))
            found[name] = replace(line, points=line.points[::-1], intrinsics=along)
    return found


def is_left_of(a: Sequence[Point], b: Sequence[Point]) -> bool | None:
    """Return whether, of two legs that leave one point, the first is the left, with y upwards."""
    (ax, ay), (bx, by) = ((leg[1][0] - leg[0][0], leg[1][1] - leg[0][1]) for leg in (a, b))
    angle = math.degrees(math.atan2(bx * ay - by * ax, ax * bx + ay * by))
    return angle > 0 if _LEAST_DEGREES <= abs(angle) < 90 else None


def first_leg(line: Geometry, end: int, length: float | None) -> tuple[Point, Point]:
    """Return an end of a line and a point a little along it, with both axes in one unit."""
    share = min(_LEG_METRES / (length or _LEG_METRES), 0.5)
    a, b = (point_at(line.points, line.intrinsics, abs(end - at)) for at in (0, share))
    east, north = metres_per_degree(a[1]) if line.frame == CRS84 else (1, 1)
    return (0, 0), ((b[0] - a[0]) * east, (b[1] - a[1]) * north)
