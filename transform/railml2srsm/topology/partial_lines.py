"""Where the elements run on the earth, as far as their coordinates tell.

A joined element has a line of its own only if all its parts have one in the same frame. Any other
is drawn here, part by part:

1. A part has its own line, or else that of the tracks over it, if they reach both its ends.
2. The lines of parts that follow each other become one.
3. A part without a line leaves a gap, which is never bridged.

Numbers are first rounded as a graph stores them, so that a loaded railway has the same lines.
"""

from itertools import groupby

from msgspec.structs import replace

from railml2srsm.model.geometry import (
    CRS84,
    CoordinateFrame,
    Geometries,
    Geometry,
    Point,
    line_between,
)
from railml2srsm.model.precision import NOISE, round_as_stored
from railml2srsm.topology.element_lines import (
    LinesByElement,
    PartialLines,
    concatenate_lines,
    geographic_lines,
    lines_by_frame,
    lines_of_tracks,
    orient_partial_lines,
    round_line_as_stored,
)
from railml2srsm.topology.parts import Part
from railml2srsm.topology.railway import Railway


def lines_on_earth(railway: Railway) -> PartialLines:
    """Return the lines of each element that has any, as longitude and latitude."""
    stated = _stated_lines(railway)
    frames = lines_by_frame(
        railway.layout.elements, railway.entities, railway.locations, stated, only_on_earth=True
    )
    lines = {name: [line] for name, line in geographic_lines(frames).items()}

    chains = railway.joined_layout.chains
    chains = {name: chain for name, chain in chains.items() if name not in stated}
    part_names = [part_name for chain in chains.values() for part_name, _ in chain]
    part_lines = geographic_lines(_lines_under_tracks(railway, stated))
    part_lines |= geographic_lines(lines_by_frame(part_names, (), {}, stated, only_on_earth=True))
    for name, chain in chains.items():
        has_gap = any(part_name not in part_lines for part_name, _ in chain)
        if has_gap or name not in lines:
            lines[name] = _lines_of_chain(chain, part_lines)
    drawn = {name: element_lines for name, element_lines in lines.items() if element_lines}
    return orient_partial_lines(drawn, railway.layout)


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
    """Return one line for each row of parts that all have one."""
    lines = []
    for is_drawn, row in groupby(chain, key=lambda name_and_part: name_and_part[0] in part_lines):
        if is_drawn:
            parts = [(_rounded_part(part), part_lines[name]) for name, part in row]
            lines.append(concatenate_lines(CRS84, parts))
    return lines


def _rounded_part(part: Part) -> Part:
    starts_at, ends_at = round_as_stored(part.starts_at), round_as_stored(part.ends_at)
    return replace(part, starts_at=starts_at, ends_at=ends_at)
