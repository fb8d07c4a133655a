"""The lines that show where elements run, on the earth or on a drawing.

A *line* is a `Geometry` that has an intrinsic coordinate for each of its points. A *frame* is the
coordinate system of the points, and an element may have one line in each. This module joins the
lines of a chain, takes lines from the tracks over an element, converts them to longitude and
latitude, and tells from them in which direction an element leaves a junction.
"""

import math
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import partial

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
    longitude_near,
    point_at,
    without_jumps,
)
from railml2srsm.model.locations import Location, Piece
from railml2srsm.model.precision import NOISE, NOISE_DIGITS, round_as_stored
from railml2srsm.topology.layout import Layout, Port
from railml2srsm.topology.parts import Part

MOST_METRES_BETWEEN_ENDS = 50.0
"""Two ends of tracks that are further apart on the earth cannot be at one place.

Less may come of coarse coordinates, or of one survey following the axis and another the track.
"""

_TURNING_FACTOR = 2
"""A line is turned round only if that shrinks its gaps to its neighbours by more than this factor.
In a close case, it is trusted to run the way that its element does."""


_SPACING_TOLERANCE = 1e-9
"""Intrinsic coordinates that are closer than this differ only by rounding."""

_LEG_METRES = 60.0
"""How far an element is followed from its end to tell its direction there."""

_MAX_LEG_FRACTION = 0.5
"""A leg stays in the half of the element that it starts in."""

_MIN_BRANCH_DEGREES = 2.0
"""Legs at a smaller angle are too nearly parallel to tell left from right."""

_MAX_BRANCH_DEGREES = 90
"""Legs at this angle or more do not lead the same way, as the branches of a turnout do."""

LinesByElement = dict[str, Geometry]
"""By element, each from its 0 to its 1."""

PartialLines = dict[str, list[Geometry]]
"""By element, the lines of those stretches that have one, in order from its port 0.

Their intrinsic coordinates are those of the element, so they need not reach its 0 or its 1.
"""

_PointsByIntrinsic = dict[float, Point]


def joined_lines(
    parts: dict[str, Part], geometries: dict[str, list[Geometry]]
) -> dict[str, list[Geometry]]:
    """Return the lines of the joined elements, in each frame in which all their parts have one.

    The parts keep their own lines, from which `partial_lines.py` draws any other joined element.
    """
    chains: dict[str, list[tuple[Part, dict[CoordinateFrame, Geometry]]]] = {}
    for name, part in parts.items():
        # Of two lines in one frame the first counts, so it is entered last.
        lines = {line.frame: line for line in reversed(geometries.get(name, ())) if line.intrinsics}
        chains.setdefault(part.joined_element, []).append((part, lines))

    lines_by_element: dict[str, list[Geometry]] = {}
    for name, chain in chains.items():
        lines_by_element[name] = []
        _, lines_of_first_part = chain[0]
        for frame in sorted(lines_of_first_part):
            if all(frame in lines for _, lines in chain):
                part_lines = [(part, lines[frame]) for part, lines in chain]
                lines_by_element[name].append(concatenate_lines(frame, part_lines))
    return lines_by_element


def concatenate_lines(frame: CoordinateFrame, part_lines: list[tuple[Part, Geometry]]) -> Geometry:
    """Return one line on a joined element, from those of parts that follow each other."""
    points: list[Point] = []
    intrinsics: list[float] = []
    lines = [line for _, line in part_lines]
    following_lines = [*lines[1:], None]
    for (part, line), following_line in zip(part_lines, following_lines, strict=True):
        previous_point = points[-1] if points else None
        part_intrinsics = line.intrinsics
        if _is_drawn_backwards(part, line, previous_point, following_line):
            part_intrinsics = tuple(1 - at for at in part_intrinsics)

        vertices = list(zip(map(part.to_joined, part_intrinsics), line.points, strict=True))
        vertices.sort(key=lambda vertex: vertex[0])
        _, first_point = vertices[0]
        if first_point == previous_point:  # Both parts have the point at their joint.
            del vertices[0]
        intrinsics += [at for at, _ in vertices]
        points += [point for _, point in vertices]
    return Geometry(frame, "LINESTRING", tuple(points), tuple(intrinsics))


def _is_drawn_backwards(
    part: Part, line: Geometry, previous_point: Point | None, following_line: Geometry | None
) -> bool:
    """Return whether a part's line runs against the part, judged by where it meets its neighbour.

    The neighbour is the part before it, or for the first part of a chain the one after it.
    """
    gap_to = partial(_gap_to_nearest, line.frame)
    entry_point, exit_point = line.points[0], line.points[-1]
    if part.is_reversed:
        entry_point, exit_point = exit_point, entry_point
    if previous_point is not None:
        gap = gap_to(entry_point, [previous_point])
        gap_if_turned = gap_to(exit_point, [previous_point])
    elif following_line is not None:
        # Which way the following line is drawn is still open, so either of its ends may be met.
        following_ends = [following_line.points[0], following_line.points[-1]]
        gap = gap_to(exit_point, following_ends)
        gap_if_turned = gap_to(entry_point, following_ends)
    else:
        return False
    return _TURNING_FACTOR * gap_if_turned < gap


def _gap_to_nearest(frame: CoordinateFrame, point: Point, candidates: Sequence[Point]) -> float:
    """Return the distance to the nearest candidate, ignoring heights; 0 if there is none."""
    if frame == CRS84:
        candidates = [(longitude_near(other[0], point[0]), other[1]) for other in candidates]
    return min((math.dist(point[:2], candidate[:2]) for candidate in candidates), default=0)


def lines_by_frame(
    names: Collection[str],
    entities: Iterable[Entity],
    locations: Mapping[str, Location],
    geometries: Geometries,
    *,
    only_on_earth: bool = False,
) -> dict[CoordinateFrame, LinesByElement]:
    """Return the line of each named element: its own, or else that of the tracks over it.

    `only_on_earth` is for callers that go on to `geographic_lines`. It skips those of the elements'
    own lines that are not on the earth.
    """
    frames: dict[CoordinateFrame, LinesByElement] = {}
    for (frame, name), points in _points_of_tracks(entities, locations, geometries).items():
        reaches_both_ends = 0 in points and 1 in points
        if reaches_both_ends and name in names:
            intrinsics = tuple(sorted(points))
            line = Geometry(frame, "LINESTRING", tuple(points[at] for at in intrinsics), intrinsics)
            frames.setdefault(frame, {})[name] = line
    for name in names:
        # Of two lines in one frame the first counts, so it is entered last.
        for line in reversed(geometries.get(name, ())):
            if line.intrinsics and (line.frame.on_earth or not only_on_earth):
                frames.setdefault(line.frame, {})[name] = line
    return frames


def _points_of_tracks(
    entities: Iterable[Entity], locations: Mapping[str, Location], geometries: Geometries
) -> dict[tuple[CoordinateFrame, str], _PointsByIntrinsic]:
    """Return by frame and element the points of those tracks that lie on that element alone."""
    points: dict[tuple[CoordinateFrame, str], _PointsByIntrinsic] = {}
    for piece, line in lines_of_tracks(entities, locations, geometries):
        element_points = points.setdefault((line.frame, piece.element), {})
        element_points.update(zip(line.intrinsics, line.points, strict=True))
    return points


def lines_of_tracks(
    entities: Iterable[Entity], locations: Mapping[str, Location], geometries: Geometries
) -> Iterator[tuple[Piece, Geometry]]:
    """Yield each line of the tracks that lie on one element alone, with the piece that it shows.

    Its intrinsic coordinates are those of the element. They fall if the track runs against that.
    """
    for entity in entities:
        if entity.kind != "track" or entity.name not in geometries:
            continue
        track_locations = [locations[name] for name in entity.locations if name in locations]
        pieces = [piece for location in track_locations for piece in location.pieces]
        if len(pieces) != 1:
            continue
        [piece] = pieces
        for line in geometries[entity.name]:
            if line.shape != "LINESTRING":
                continue
            intrinsics = (
                round(piece.begin + fraction * (piece.end - piece.begin), NOISE_DIGITS)
                for fraction in fractions_of_line(line)
            )
            yield piece, replace(line, intrinsics=tuple(intrinsics))


def fractions_of_line(line: Geometry) -> tuple[float, ...]:
    """Return how far along a line each point lies, from 0 to 1.

    Degrees are first scaled to metres, since one of longitude is shorter than one of latitude.
    """
    if len(line.points) == 2:  # Most lines are like this, and need not be measured.
        return 0.0, 1.0
    if line.frame != CRS84:
        return fractions_along(line.points)
    longitude, latitude = line.points[0][:2]
    east, north = metres_per_degree(latitude)
    points = without_jumps(line.points, near=longitude)
    return fractions_along([(point[0] * east, point[1] * north) for point in points])


def is_evenly_spaced(line: Geometry) -> bool:
    """Return whether a line's intrinsic coordinates follow from the spacing of its points."""
    if len(line.intrinsics) < 3:
        return True
    pairs = zip(line.intrinsics, fractions_of_line(line), strict=True)
    return all(abs(stated - measured) < _SPACING_TOLERANCE for stated, measured in pairs)


def round_line_as_stored(line: Geometry) -> Geometry:
    """Return a line as it would be after writing it to a graph and reading it back."""
    points = tuple(tuple(map(round_as_stored, point)) for point in line.points)
    rounded = replace(line, points=points)
    if line.intrinsics and is_evenly_spaced(line):
        # A graph leaves such intrinsic coordinates out, and its reader measures them anew.
        return replace(rounded, intrinsics=fractions_of_line(rounded))
    return replace(rounded, intrinsics=tuple(map(round_as_stored, line.intrinsics)))


def geographic_lines(frames: Mapping[CoordinateFrame, LinesByElement]) -> LinesByElement:
    """Return the lines that are on the earth, as longitude and latitude.

    Of an element's lines in several frames, that of the frame which sorts first is taken. So a
    geographic line wins over a projected one.
    """
    lines: LinesByElement = {}
    for frame in sorted(frames, reverse=True):
        if not frame.on_earth:
            continue
        for name, line in frames[frame].items():
            points = lonlat(frame, line.points)
            if not points:
                continue
            if frame == CRS84:
                lines[name] = line
            else:
                lines[name] = Geometry(CRS84, "LINESTRING", tuple(points), line.intrinsics)
    return lines


def orient_lines(lines: LinesByElement, layout: Layout) -> LinesByElement:
    """Return the lines, with those turned round that meet their neighbours the wrong way."""
    oriented = orient_partial_lines({name: [line] for name, line in lines.items()}, layout)
    return {name: line for name, [line] in oriented.items()}


def orient_partial_lines(lines: PartialLines, layout: Layout) -> PartialLines:
    """Do as `orient_lines`. A line has neighbours only at the ports that it reaches."""

    def ends_of_neighbours(line: Geometry, port: Port) -> list[Point]:
        """Return both ends of each line that meets this one, since it may run either way too."""
        if not reaches_port(line, port):
            return []
        ends = []
        for neighbour in layout.neighbours(port):
            for other in lines.get(neighbour.element, ()):
                if neighbour.element != port.element and reaches_port(other, neighbour):
                    ends += [other.points[0], other.points[-1]]
        return ends

    def oriented(name: str, line: Geometry) -> Geometry:
        ports = layout.ports(name)
        if len(ports) != 2:  # A stored graph may draw a non-linear element as a line.
            return line
        first, last = line.points[0], line.points[-1]
        at_port_0, at_port_1 = (ends_of_neighbours(line, port) for port in ports)
        gap_to = partial(_gap_to_nearest, line.frame)
        gaps = gap_to(first, at_port_0) + gap_to(last, at_port_1)
        gaps_if_turned = gap_to(last, at_port_0) + gap_to(first, at_port_1)
        if _TURNING_FACTOR * gaps_if_turned >= gaps:
            return line
        low, high = line.intrinsics[0], line.intrinsics[-1]
        intrinsics = tuple(low + (high - at) for at in reversed(line.intrinsics))
        return replace(line, points=line.points[::-1], intrinsics=intrinsics)

    return {name: [oriented(name, line) for line in stated] for name, stated in lines.items()}


def reaches_port(line: Geometry, port: Port) -> bool:
    """Return whether a line of an element goes all the way to one of its ports."""
    if port.number == 0:
        return line.intrinsics[0] <= NOISE
    return line.intrinsics[-1] >= 1 - NOISE


def first_leg(line: Geometry, end: int, length: float | None) -> tuple[Point, Point]:
    """Return the direction in which a line leaves its end 0 or 1, as a leg from the origin.

    A *leg* is a straight piece between two points, with both axes in one unit. `length` is that of
    the line's element, in metres.
    """
    fraction = min(_LEG_METRES / length, _MAX_LEG_FRACTION) if length else _MAX_LEG_FRACTION
    inward_at = abs(end - fraction)  # That is `fraction` from end 0, and `1 - fraction` from end 1.
    points = without_jumps(line.points, line.points[0][0]) if line.frame == CRS84 else line.points
    start = point_at(points, line.intrinsics, end)
    inward = point_at(points, line.intrinsics, inward_at)
    east, north = metres_per_degree(start[1]) if line.frame == CRS84 else (1, 1)
    return (0, 0), ((inward[0] - start[0]) * east, (inward[1] - start[1]) * north)


def is_left_of(a: Sequence[Point], b: Sequence[Point]) -> bool | None:
    """Return whether, of two legs that leave one point, the first is the left, with y upwards.

    Return None if the angle between them is too small or too great to tell.
    """
    ax, ay = _leg_vector(a)
    bx, by = _leg_vector(b)
    cross_product = bx * ay - by * ax
    dot_product = ax * bx + ay * by
    degrees_to_left = math.degrees(math.atan2(cross_product, dot_product))
    if _MIN_BRANCH_DEGREES <= abs(degrees_to_left) < _MAX_BRANCH_DEGREES:
        return degrees_to_left > 0
    return None


def _leg_vector(leg: Sequence[Point]) -> tuple[float, float]:
    start, end = leg
    return end[0] - start[0], end[1] - start[1]
