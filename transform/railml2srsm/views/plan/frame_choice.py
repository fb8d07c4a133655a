"""Chooses which of a railway's coordinates a plan is drawn from.

A file may give lines for its elements in several coordinate *frames*: a schematic drawing,
coordinates on the earth, or coordinates without a CRS. A plan uses one frame. Of those that cover
enough of the viewport, it takes the preferred kind, and of these the one with the most lines.

The user may ask for a *layout*: a drawing, coordinates, or one that is computed. Then only frames
of that sort count, and it is an error if none will do.
"""

from collections.abc import Iterable

from railml2srsm.errors import UsageError
from railml2srsm.model.geometry import CRS84, CoordinateFrame, Geometry, Point, line_between
from railml2srsm.options import PlanLayout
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
further apart, as those around one mileage on several railway lines do, would each be a speck.
So such a frame is used only if the user asks for its layout."""
_WHAT_LAYOUT_NEEDS = {"drawing": "schematic drawing", "coordinates": "coordinates"}

_LinesByFrame = dict[CoordinateFrame, LinesByElement]


def choose_frame(
    viewport: Viewport, layout: PlanLayout
) -> tuple[CoordinateFrame, LinesByElement] | None:
    """Return the best frame with the line of each stretch in it, or None to compute a layout."""
    if layout == "computed":
        return None
    lines_in = _stretch_lines_by_frame(viewport)
    usable = [frame for frame, lines in lines_in.items() if not _flaw_of(viewport, frame, lines)]
    if layout == "auto":
        candidates = [frame for frame in usable if not _is_scattered(viewport, lines_in[frame])]
        if not candidates:
            return None
    else:
        candidates = [frame for frame in usable if _layout_of(frame) == layout]
        if not candidates:
            raise UsageError(_explain_refusal(viewport, layout, lines_in, usable))
    best = min(
        candidates, key=lambda frame: (_FRAME_RANK[frame.kind], -len(lines_in[frame]), frame)
    )
    return best, lines_in[best]


def _layout_of(frame: CoordinateFrame) -> PlanLayout:
    return "drawing" if frame.kind == "schematic" else "coordinates"


def _flaw_of(viewport: Viewport, frame: CoordinateFrame, lines: LinesByElement) -> str | None:
    """Return why a viewport cannot be drawn from a frame, or None if it can."""
    if viewport.railway.header.sources:
        sources = _sources_of(viewport, viewport.stretches)
        if len(sources) > 1 and not frame.on_earth:
            return "merged sources can be drawn together only from coordinates on the earth"
        if left_out := sources - _sources_of(viewport, lines):
            return f"the source {min(left_out)!r} would be left out"
    stretch_count = len(viewport.stretches)
    if not lines or len(lines) < _MIN_COVERAGE * stretch_count:
        return (
            f"only {len(lines):,} of {stretch_count:,} elements would be shown,"
            f" and a plan needs {_MIN_COVERAGE:.0%}"
        )
    return None


def _is_scattered(viewport: Viewport, lines: LinesByElement) -> bool:
    if viewport.is_whole:
        return False
    total_length = sum(map(line_length, lines.values()))
    return bounding_box(lines).longer_side > _MAX_SCATTER * total_length


def _explain_refusal(
    viewport: Viewport, layout: PlanLayout, lines_in: _LinesByFrame, usable: list[CoordinateFrame]
) -> str:
    """Say why a layout cannot be drawn, and which others can."""
    subject = "the network" if viewport.is_whole else "this part of the network"
    needed = _WHAT_LAYOUT_NEEDS[layout]
    frames = [frame for frame, lines in lines_in.items() if lines and _layout_of(frame) == layout]
    if frames:
        fullest = max(frames, key=lambda frame: (len(lines_in[frame]), frame))
        flaw = _flaw_of(viewport, fullest, lines_in[fullest])
        problem = f"{subject} cannot be drawn from its {needed}: {flaw}"
    else:
        problem = f"{subject} has no {needed} to draw its tracks from"
    possible = [*sorted({_layout_of(frame) for frame in usable}), "computed"]
    return f"{problem}; use the layout {' or '.join(map(repr, possible))}"


def _sources_of(viewport: Viewport, stretch_keys: Iterable[str]) -> set[str]:
    """Return the sources of a merged network that some stretches come from, if not of length 0."""
    elements = viewport.layout.elements
    sources = {viewport.railway.source_of(key) for key in stretch_keys if elements[key].length != 0}
    return {source for source in sources if source}


def _stretch_lines_by_frame(viewport: Viewport) -> _LinesByFrame:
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
