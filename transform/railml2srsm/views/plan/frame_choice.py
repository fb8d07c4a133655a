"""Chooses which of a railway's coordinates a plan is drawn from.

A file may give lines for its elements in several coordinate *frames*: a schematic drawing,
coordinates on the earth, or coordinates without a CRS. A plan uses one frame. Of those that cover
enough of the viewport, it takes the preferred kind, and of these the one with the most lines.
"""

from collections.abc import Iterable

from railml2srsm.model.geometry import CRS84, CoordinateFrame, Geometry, Point, line_between
from railml2srsm.topology.element_lines import (
    LinesByElement,
    geographic_lines,
    lines_by_frame,
    orient_lines,
)
from railml2srsm.topology.layout import Layout, Port
from railml2srsm.views.plan.line_transforms import bounding_box, line_length
from railml2srsm.views.plan.viewport import Viewport

_FRAME_RANK = {"schematic": 0, "geographic": 1, "projected": 1, "local": 2}
"""The kind of frame with the lowest rank is preferred."""
_MIN_COVERAGE = 0.8
"""The share of a viewport's stretches that must have a line in a frame."""
_MAX_SCATTER = 2
"""The lines of a partial viewport may spread over so many times their total length. Scraps that lie
further apart, as those around one mileage on several railway lines do, would each be a speck."""


def choose_frame(viewport: Viewport) -> tuple[CoordinateFrame, LinesByElement] | None:
    """Return the best frame with the line of each stretch in it, or None if no frame will do."""
    lines_in = _stretch_lines_by_frame(viewport)
    usable = [frame for frame, lines in lines_in.items() if _is_usable(viewport, frame, lines)]
    if not usable:
        return None
    best = min(usable, key=lambda frame: (_FRAME_RANK[frame.kind], -len(lines_in[frame]), frame))
    return best, lines_in[best]


def _is_usable(viewport: Viewport, frame: CoordinateFrame, lines: LinesByElement) -> bool:
    if not lines or len(lines) < _MIN_COVERAGE * len(viewport.stretches):
        return False
    if not viewport.is_whole:
        total_length = sum(map(line_length, lines.values()))
        if bounding_box(lines).longer_side > _MAX_SCATTER * total_length:
            return False
    if not viewport.railway.header.sources:
        return True
    # The sources of a merged network share no frame but the earth, and none may be left out.
    drawn_sources = _sources_of(viewport, lines)
    if drawn_sources != _sources_of(viewport, viewport.stretches):
        return False
    return frame.on_earth or len(drawn_sources) <= 1


def _sources_of(viewport: Viewport, stretch_keys: Iterable[str]) -> set[str | None]:
    """Return the sources of a merged network that some stretches come from, if not of length 0."""
    elements = viewport.layout.elements
    sources = {viewport.railway.source_of(key) for key in stretch_keys if elements[key].length != 0}
    return sources - {None}


def _stretch_lines_by_frame(viewport: Viewport) -> dict[CoordinateFrame, LinesByElement]:
    """Return for each frame the lines that it has for the viewport's stretches."""
    railway = viewport.railway
    if not railway.geometries:
        return {}
    names = dict.fromkeys(stretch.element for stretch in viewport.stretches.values())
    if not viewport.is_whole:
        # The neighbours of an element tell which way round its line runs.
        names = _with_neighbours(railway.layout, names)
    stated = lines_by_frame(names, railway.entities, railway.locations, railway.geometries)
    counts_on_earth = [len(lines) for frame, lines in stated.items() if frame.on_earth]
    if len(counts_on_earth) > 1 and max(counts_on_earth) < len(names):
        # No CRS has all the elements, so combine them as longitude and latitude.
        stated[CRS84] = geographic_lines(stated)

    stretch_lines = {}
    for frame, stated_lines in stated.items():
        element_lines = orient_lines(stated_lines, railway.layout)
        _bridge_gaps(railway.layout, names, frame, element_lines)
        stretch_lines[frame] = _cut_to_stretches(viewport, element_lines)
    return stretch_lines


def _with_neighbours(layout: Layout, names: Iterable[str]) -> dict[str, None]:
    """Return some elements and the linear ones that meet them, as a set that keeps its order."""
    elements: dict[str, None] = {}
    for name in names:
        for port in layout.ports(name):
            for junction_port in layout.junction(port):
                if layout.elements[junction_port.element].linear:
                    elements[junction_port.element] = None
    return elements


def _bridge_gaps(
    layout: Layout, names: Iterable[str], frame: CoordinateFrame, lines: LinesByElement
) -> None:
    """Add to `lines` a straight one, between its neighbours, for each element that has none."""
    for name in names:
        if name in lines:
            continue
        first = _end_of_neighbour(layout, Port(name, 0), lines)
        last = _end_of_neighbour(layout, Port(name, 1), lines)
        if layout.elements[name].length == 0:
            # It is a point, so one neighbour is enough.
            first = last = first or last
        if first and last:
            lines[name] = Geometry(frame, "LINESTRING", (first, last), (0.0, 1.0))


def _end_of_neighbour(layout: Layout, port: Port, lines: LinesByElement) -> Point | None:
    """Return the point at which the line of a neighbour meets a port, if any neighbour has one."""
    for neighbour in layout.neighbours(port):
        if neighbour.element in lines:
            points = lines[neighbour.element].points
            return points[0] if neighbour.number == 0 else points[-1]
    return None


def _cut_to_stretches(viewport: Viewport, element_lines: LinesByElement) -> LinesByElement:
    stretch_lines = {}
    for key, stretch in viewport.stretches.items():
        if stretch.element not in element_lines:
            continue
        line = element_lines[stretch.element]
        if stretch.end - stretch.begin < 1:
            line = line_between(line, stretch.begin, stretch.end)
        stretch_lines[key] = line
    return stretch_lines
