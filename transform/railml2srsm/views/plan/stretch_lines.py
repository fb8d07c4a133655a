"""Finds the line of each stretch of a viewport, in each coordinate frame.

1. An element has its own line, or that of the tracks over it.
2. A joined element that has neither takes the lines of those parts that have one.
3. If no CRS has all elements, the lines on the earth are combined as longitude and latitude.
4. A gap is *bridged* by a straight line if the points at both its ends are known. A map leaves such
   a gap open, but on a plan that would look as if the tracks were not connected.
5. Any other gap is left out. So the line of a stretch need not reach its 0 or its 1.
"""

from collections.abc import Collection, Iterable
from itertools import groupby, pairwise
from typing import NamedTuple

from msgspec.structs import replace

from railml2srsm.model.geometry import CRS84, CoordinateFrame, Geometry, Point, line_between
from railml2srsm.model.locations import Piece
from railml2srsm.model.precision import NOISE
from railml2srsm.query.places import Places
from railml2srsm.topology.element_lines import (
    LinesByElement,
    PartialLines,
    concatenate_lines,
    geographic_lines,
    lines_by_frame,
    orient_partial_lines,
    reaches_port,
)
from railml2srsm.topology.layout import Layout, Port
from railml2srsm.topology.railway import Railway
from railml2srsm.views.plan.line_transforms import side_by_side
from railml2srsm.views.plan.viewport import Viewport


class StretchLines(NamedTuple):
    """What one frame shows of a viewport."""

    frame: CoordinateFrame
    lines: LinesByElement
    """By the key of the stretch, with intrinsic coordinates in which it runs from 0 to 1."""
    has_bridges: bool

    @property
    def coverage(self) -> float:
        """How many stretches are shown. One that is shown in part counts with that share."""
        return sum(map(share_shown, self.lines.values()))

    @property
    def incomplete_count(self) -> int:
        """How many stretches are shown only in part."""
        return len([line for line in self.lines.values() if share_shown(line) < 1])


def share_shown(line: Geometry) -> float:
    """Return how much of its stretch a line shows, from 0 to 1."""
    return line.intrinsics[-1] - line.intrinsics[0]


def stretch_lines_by_frame(viewport: Viewport, places: Places) -> list[StretchLines]:
    """Return the lines of the viewport's stretches, for each frame that has any."""
    railway = viewport.railway
    if not railway.geometries:
        return []
    names = dict.fromkeys(stretch.element for stretch in viewport.stretches.values())
    if not viewport.is_whole:
        # The neighbours of an element tell which way round its line runs.
        names = _with_neighbours(railway.layout, names)

    frames = []
    for frame, stated in _stated_lines(places, names).items():
        element_lines = orient_partial_lines(stated, railway.layout)
        _add_known_ends(railway.layout, names, frame, element_lines)
        shown = _cut_to_stretches(viewport, frame, element_lines)
        if shown.lines:
            frames.append(shown)
    return frames


def _with_neighbours(layout: Layout, names: Iterable[str]) -> dict[str, None]:
    """Return some elements and the linear ones that meet them, as a set that keeps its order."""
    elements: dict[str, None] = {}
    for name in names:
        for port in layout.ports(name):
            for junction_port in layout.junction(port):
                if layout.elements[junction_port.element].linear:
                    elements[junction_port.element] = None
    return elements


def _stated_lines(places: Places, names: Collection[str]) -> dict[CoordinateFrame, PartialLines]:
    """Return what each frame has of some elements, by steps 1 to 3."""
    railway = places.railway
    whole = lines_by_frame(names, railway.entities, railway.locations, railway.geometries)
    frames = {
        frame: {name: [line] for name, line in lines.items()} for frame, lines in whole.items()
    }
    chain_names = [name for name in names if name in railway.joined_layout.chains]
    for name in chain_names:
        _add_parts_off_earth(railway, name, frames)

    on_earth = [lines for frame, lines in whole.items() if frame.on_earth]
    without_line = [name for name in chain_names if not any(name in lines for lines in on_earth)]
    of_parts = {name: places.lines[name] for name in without_line if name in places.lines}
    is_spread_over_systems = len(on_earth) > 1 and max(map(len, on_earth)) < len(names)
    if of_parts or is_spread_over_systems:
        frames[CRS84] = {name: [line] for name, line in geographic_lines(whole).items()} | of_parts
    return frames


def _add_parts_off_earth(
    railway: Railway, name: str, frames: dict[CoordinateFrame, PartialLines]
) -> None:
    """Add the lines of a joined element's parts to each drawing or grid that has none for it."""
    chain = railway.joined_layout.chains[name]
    part_names = [part_name for part_name, _ in chain]
    for frame, lines in lines_by_frame(part_names, (), {}, railway.geometries).items():
        if frame.on_earth or name in frames.get(frame, ()):
            continue
        part_lines = [(part, lines.get(part_name)) for part_name, part in chain]
        for is_drawn, row in groupby(part_lines, key=lambda pair: pair[1] is not None):
            if is_drawn:
                line = concatenate_lines(frame, [(part, line) for part, line in row if line])
                frames.setdefault(frame, {}).setdefault(name, []).append(line)


def _add_known_ends(
    layout: Layout, names: Iterable[str], frame: CoordinateFrame, lines: PartialLines
) -> None:
    """Add a point as a line of its own at each port that only a neighbour's line reaches."""
    for name in names:
        stated = lines.get(name, [])
        first, last = (
            None if _point_at_port(port, lines) else _end_of_neighbour(layout, port, lines)
            for port in (Port(name, 0), Port(name, 1))
        )
        if not stated and layout.elements[name].length == 0:
            # It is a point, so one neighbour is enough.
            first = last = first or last
        if stated or (first and last):
            before = [Geometry(frame, "LINESTRING", (first,), (0.0,))] if first else []
            after = [Geometry(frame, "LINESTRING", (last,), (1.0,))] if last else []
            lines[name] = [*before, *stated, *after]


def _end_of_neighbour(layout: Layout, port: Port, lines: PartialLines) -> Point | None:
    """Return the point at which the line of a neighbour meets a port, if any neighbour has one."""
    points = (_point_at_port(neighbour, lines) for neighbour in layout.neighbours(port))
    return next(filter(None, points), None)


def _point_at_port(port: Port, lines: PartialLines) -> Point | None:
    """Return where a port lies, if a line of its own element reaches it."""
    if port.element not in lines:
        return None
    end = 0 if port.number == 0 else -1
    line = lines[port.element][end]
    return line.points[end] if reaches_port(line, port) else None


def _cut_to_stretches(
    viewport: Viewport, frame: CoordinateFrame, element_lines: PartialLines
) -> StretchLines:
    stretch_lines = {}
    has_bridges = False
    for key, stretch in viewport.stretches.items():
        lines = element_lines.get(stretch.element)
        if lines and (line := _cut_to_stretch(_bridged(lines), stretch)):
            stretch_lines[key] = line
            if viewport.layout.elements[key].length != 0 and _has_gap_within(lines, stretch):
                has_bridges = True
    if frame == CRS84:
        stretch_lines = side_by_side(stretch_lines)
    return StretchLines(frame, stretch_lines, has_bridges)


def _bridged(lines: list[Geometry]) -> Geometry:
    """Return the lines of an element as one, which runs straight from each to the next."""
    if len(lines) == 1:
        return lines[0]
    points = tuple(point for line in lines for point in line.points)
    intrinsics = tuple(at for line in lines for at in line.intrinsics)
    return replace(lines[0], points=points, intrinsics=intrinsics)


def _has_gap_within(lines: list[Geometry], stretch: Piece) -> bool:
    return any(
        before.intrinsics[-1] < stretch.end - NOISE and after.intrinsics[0] > stretch.begin + NOISE
        for before, after in pairwise(lines)
    )


def _cut_to_stretch(line: Geometry, stretch: Piece) -> Geometry | None:
    """Return what an element's line shows of a stretch, if anything."""
    first, last = line.intrinsics[0], line.intrinsics[-1]
    low = first if first > stretch.begin + NOISE else stretch.begin
    high = last if last < stretch.end - NOISE else stretch.end
    if low >= high:
        return None
    if (low, high) == (first, last) == (0, 1):
        return line
    cut = line_between(line, low, high)
    share = stretch.end - stretch.begin
    begin, end = (low - stretch.begin) / share, (high - stretch.begin) / share
    inner = (begin + fraction * (end - begin) for fraction in cut.intrinsics[1:-1])
    return replace(cut, intrinsics=(begin, *inner, end))
