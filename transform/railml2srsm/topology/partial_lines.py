"""Where the elements run on the earth, as far as their coordinates tell.

A joined element has a line of its own only if all its parts have one in the same frame. Any other
is drawn here, part by part:

1. A part has its own line, or else that of the tracks over it, if they reach both its ends.
2. The lines of parts that follow each other become one.
3. A part without a line leaves a gap, which is never bridged.

Two rules hold for all elements:

4. Where the lines of two parts end more than `MOST_METRES_BETWEEN_ENDS` apart, there is a gap too.
5. An element of length 0 without a line, such as a merge's seam, lies where its neighbours end.

Numbers are first rounded as a graph stores them, so that a loaded railway has the same lines.
"""

from itertools import combinations, groupby, pairwise

from msgspec.structs import replace

from railml2srsm.geo.crs import rough_length
from railml2srsm.model.geometry import (
    CRS84,
    CoordinateFrame,
    Geometries,
    Geometry,
    Point,
    line_between,
    with_antimeridian_points,
)
from railml2srsm.model.precision import NOISE, round_as_stored
from railml2srsm.topology.element_lines import (
    MOST_METRES_BETWEEN_ENDS,
    LinesByElement,
    PartialLines,
    concatenate_lines,
    geographic_lines,
    lines_by_frame,
    lines_of_tracks,
    orient_partial_lines,
    reaches_port,
    round_line_as_stored,
)
from railml2srsm.topology.layout import Layout, Port
from railml2srsm.topology.parts import Part
from railml2srsm.topology.railway import Railway
from railml2srsm.topology.traversal import reachable


def lines_on_earth(railway: Railway) -> PartialLines:
    """Return the lines of each element that has any, as longitude and latitude.

    They have their points on the antimeridian, so any place on them can be interpolated.
    """
    stated = _stated_lines(railway)
    frames = lines_by_frame(
        railway.layout.elements, railway.entities, railway.locations, stated, only_on_earth=True
    )
    lines = {name: _split_at_gaps(line) for name, line in geographic_lines(frames).items()}

    chains = railway.joined_layout.chains
    chains = {name: chain for name, chain in chains.items() if name not in stated}
    part_names = [part_name for chain in chains.values() for part_name, _ in chain]
    part_lines = geographic_lines(_lines_under_tracks(railway, stated))
    part_lines |= geographic_lines(lines_by_frame(part_names, (), {}, stated, only_on_earth=True))
    for name, chain in chains.items():
        lines_of_parts = _lines_of_chain(chain, part_lines)
        lacks_a_part = any(part_name not in part_lines for part_name, _ in chain)
        if lacks_a_part or len(lines_of_parts) > 1 or name not in lines:
            lines[name] = lines_of_parts
    drawn = {name: element_lines for name, element_lines in lines.items() if element_lines}
    oriented = orient_partial_lines(drawn, railway.layout)
    all_lines = oriented | _lines_of_no_length(oriented, railway.layout)
    return {name: list(map(with_antimeridian_points, row)) for name, row in all_lines.items()}


def _stated_lines(railway: Railway) -> Geometries:
    """Return the lines of all that has one on the earth."""
    stated = {}
    for name, geometries in railway.geometries.items():
        lines = [geometry for geometry in geometries if geometry.shape == "LINESTRING"]
        if any(line.frame.on_earth for line in lines):
            stated[name] = [round_line_as_stored(line) for line in lines]
    return stated


def _lines_under_tracks(
    railway: Railway, stated: Geometries
) -> dict[CoordinateFrame, LinesByElement]:
    """Return for each part the line of the tracks over it, from the part's own 0 to its 1."""
    points_by_part: dict[tuple[CoordinateFrame, str], dict[float, Point]] = {}
    for piece, line in lines_of_tracks(railway.entities, railway.locations, stated):
        for name, _ in railway.joined_layout.parts_under(piece):
            points = points_by_part.setdefault((line.frame, name), {})
            points.update(zip(line.intrinsics, line.points, strict=True))

    frames: dict[CoordinateFrame, LinesByElement] = {}
    for (frame, name), points in points_by_part.items():
        part = _rounded_part(railway.parts[name])
        places = tuple(sorted(points))
        reaches_both_ends = places[0] <= part.low + NOISE and places[-1] >= part.high - NOISE
        if not reaches_both_ends or part.high - part.low <= 2 * NOISE:
            continue
        # The ends of a track are rounded more coarsely than those of a part.
        low = places[0] if abs(places[0] - part.low) <= NOISE else part.low
        high = places[-1] if abs(places[-1] - part.high) <= NOISE else part.high
        whole = Geometry(frame, "LINESTRING", tuple(points[at] for at in places), places)
        line = line_between(whole, low, high)
        if part.is_reversed:
            intrinsics = tuple(1 - at for at in reversed(line.intrinsics))
            line = replace(line, points=line.points[::-1], intrinsics=intrinsics)
        frames.setdefault(frame, {})[name] = line
    return frames


def _lines_of_chain(chain: list[tuple[str, Part]], part_lines: LinesByElement) -> list[Geometry]:
    """Return one line for each row of parts that has no gap."""
    lines = []
    for is_drawn, row in groupby(chain, key=lambda name_and_part: name_and_part[0] in part_lines):
        if is_drawn:
            parts = [(_rounded_part(part), part_lines[name]) for name, part in row]
            lines += _split_at_gaps(concatenate_lines(CRS84, parts))
    return lines


def _split_at_gaps(line: Geometry) -> list[Geometry]:
    """Cut a line wherever it has two points for one place of its element that lie far apart."""
    points, intrinsics = line.points, line.intrinsics
    cuts = [
        i
        for i in range(1, len(points))
        if intrinsics[i] - intrinsics[i - 1] <= NOISE
        and rough_length(points[i - 1 : i + 1]) > MOST_METRES_BETWEEN_ENDS
    ]
    if not cuts:
        return [line]
    return [
        replace(line, points=points[start:stop], intrinsics=intrinsics[start:stop])
        for start, stop in pairwise([0, *cuts, len(points)])
        if stop - start > 1
    ]


def _lines_of_no_length(lines: PartialLines, layout: Layout) -> PartialLines:
    """Return a line that stays on one point for each element of length 0 that has no line.

    Of its neighbours' ends, the westernmost is taken. If they lie far apart, it gets no line.
    """
    without_line = {
        name
        for name, element in layout.elements.items()
        if element.length == 0 and element.linear and name not in lines
    }

    def ports_at_same_place(port: Port) -> list[Port]:
        across = [port.opposite] if port.element in without_line else []
        return [*layout.neighbours(port), *across]

    new_lines = {}
    for name in sorted(without_line):
        ends = [
            line.points[0 if port.number == 0 else -1][:2]
            for port in reachable(layout.ports(name), ports_at_same_place)
            for line in lines.get(port.element, ())
            if reaches_port(line, port)
        ]
        if ends and all(
            rough_length(two) <= MOST_METRES_BETWEEN_ENDS for two in combinations(ends, 2)
        ):
            new_lines[name] = [Geometry(CRS84, "LINESTRING", (min(ends), min(ends)), (0.0, 1.0))]
    return new_lines


def _rounded_part(part: Part) -> Part:
    starts_at, ends_at = round_as_stored(part.starts_at), round_as_stored(part.ends_at)
    return replace(part, starts_at=starts_at, ends_at=ends_at)
