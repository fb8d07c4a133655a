"""Gives each stretch of a viewport its line on the page, in pixels.

If the railway has usable coordinates (see `frame_choice.py`), they are put on the page like this:

1. Degrees become metres, and y is made to run downwards.
2. If the viewport is partial and the coordinates are a *map*, which is any frame but a schematic
   drawing, it is rotated so that its tracks lie level.
3. It is scaled so that a typical element has room for its symbols, within limits for the page.
4. A schematic drawing or a partial map gets another scale in height, to space its parallel tracks.

Without coordinates, or on request, `lanes.py` computes a layout from the topology.
"""

from collections import Counter
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from railml2srsm.geo.crs import metres_per_degree
from railml2srsm.model.geometry import CRS84, CoordinateFrame, Geometry, fractions_along, point_at
from railml2srsm.options import PlanLayout
from railml2srsm.query.places import Places
from railml2srsm.topology.devices import branch_sides, ports_straight_across
from railml2srsm.topology.element_lines import LinesByElement, reaches_port
from railml2srsm.topology.layout import Port
from railml2srsm.views.plan.boundaries import shrink_boundaries
from railml2srsm.views.plan.frame_choice import choose_frame
from railml2srsm.views.plan.lanes import lay_out
from railml2srsm.views.plan.line_transforms import (
    PAGE,
    bounding_box,
    line_length,
    rotate_to_level,
    scale_lines,
)
from railml2srsm.views.plan.stretch_lines import StretchLines, share_shown
from railml2srsm.views.plan.viewport import Viewport

_FRAME_DESCRIPTIONS = {
    "schematic": "the file's schematic drawing",
    "geographic": "geographic coordinates",
    "projected": "projected coordinates",
    "local": "the file's coordinates, which have no CRS",
}

_ELEMENT_PIXELS = 110.0
"""The length that the median element should have, to leave room for symbols and names."""
_TRACK_SPACING = 64.0
"""The pixels that parallel tracks should lie apart, so that signals can stand between them."""
_MIN_PAGE_WIDTH = 900.0
_MIN_PAGE_ASPECT = 2.5
"""A small plan is enlarged until it fills the width or the height of a page that is
`_MIN_PAGE_WIDTH` wide, and so many times as wide as it is high."""
_MAX_PAGE_SIDE = 3600.0
"""A plan from coordinates is no wider or higher than this, however small its elements become."""
_MAX_SCHEMATIC_STRETCH = 4
"""The scale of a schematic drawing in height is at most so many times that in width."""

_MAX_PARTIAL_MAP_SIDE = 1400.0
"""Takes the place of `_MAX_PAGE_SIDE` for a partial map."""
_MAX_STRETCHED_MAP_HEIGHT = 800.0
_MAX_MAP_STRETCH = 24
"""A partial map is stretched in height at most so many times, and to at most the height above."""
_METRES_BETWEEN_TRACKS = 4.5
"""How far apart the parallel tracks of a station are taken to be."""

_MAX_SCALE_SPREAD = 1.1
"""A frame is to scale if the upper quartile of its elements' scales is below so many times the
lower quartile."""
_HEADING_SHARE = 0.25
"""The heading of a turnout's branch is taken over this share of its element."""

_SPOTS_PER_COLUMN = 4
"""In a computed layout, an element is one column wider for every so many objects on it."""
_MAX_COLUMNS_PER_ELEMENT = 8


class Projection(NamedTuple):
    """The stretches of a viewport as lines in pixels, by their keys, with y downwards."""

    lines: LinesByElement
    width: float
    height: float
    drawn_from: str
    """What the lines come from, in words for the note under the plan."""
    metres_per_pixel: float | None = None
    """From left to right. It is None unless the plan is to scale."""


def project(viewport: Viewport, places: Places, layout: PlanLayout, *, shrink: bool) -> Projection:
    """Put a viewport on the page, from coordinates or else from its topology.

    With `shrink`, a layout from the topology is limited in size, as one from coordinates always is.
    """
    choice = choose_frame(viewport, places, layout)
    if choice is None:
        return _project_topology(viewport, shrink=shrink)
    return _project_coordinates(viewport, choice)


def _project_coordinates(viewport: Viewport, shown: StretchLines) -> Projection:
    frame, lines = shown.frame, shown.lines
    if frame == CRS84:
        latitude = median(line.points[0][1] for line in lines.values())
        metres_east, metres_north = metres_per_degree(latitude)
        lines = scale_lines(lines, metres_east, metres_north)
    if frame.on_earth or _y_runs_upwards(viewport, lines):
        lines = scale_lines(lines, 1, -1)
    metres_per_unit = _metres_per_unit(viewport, frame, lines)

    is_schematic = frame.kind == "schematic"
    is_partial_map = not is_schematic and not viewport.is_whole
    if is_partial_map:
        lines = rotate_to_level(lines)

    x_scale = _pixels_per_unit(lines, _MAX_PARTIAL_MAP_SIDE if is_partial_map else _MAX_PAGE_SIDE)
    y_scale = x_scale
    drawn_from = _FRAME_DESCRIPTIONS[frame.kind]
    if is_schematic:
        y_scale = _schematic_y_scale(lines, x_scale)
    elif is_partial_map:
        times = _map_stretch(lines, x_scale, metres_per_unit)
        y_scale *= times
        drawn_from += ", turned to lie level"
        if times > 1:
            drawn_from += f" and stretched {times} times in height"

    drawn_from += _describe_gaps(viewport, shown)
    metres_per_pixel = None if metres_per_unit is None else metres_per_unit / x_scale
    return _put_on_page(lines, x_scale, y_scale, drawn_from, metres_per_pixel)


def _describe_gaps(viewport: Viewport, shown: StretchLines) -> str:
    """Return what the note under the plan adds about tracks that have no coordinates."""
    note = ""
    stretch_count = len(viewport.stretches)
    if missing := stretch_count - len(shown.lines):
        note += f"; {missing} of {stretch_count} elements have none and are not shown"
    if incomplete := shown.incomplete_count:
        note += f"; {incomplete} of {stretch_count} elements are shown only in part"
    if shown.has_bridges:
        note += "; gaps are drawn straight"
    return note


def _y_runs_upwards(viewport: Viewport, lines: LinesByElement) -> bool:
    """Return whether most turnouts would be mirrored if y ran downwards.

    A drawing does not say which way its y runs, but its turnouts have a left and a right branch.
    """
    correct = mirrored = 0
    for device in viewport.railway.devices.values():
        drawn_ports = {}
        for port in device.ports:
            stretch_port = viewport.stretch_ports.get(port)
            line = lines.get(stretch_port.element) if stretch_port else None
            if stretch_port and line and reaches_port(line, stretch_port):
                drawn_ports[port] = stretch_port
        if not drawn_ports:
            continue
        sides = branch_sides([device])
        headings = {
            sides[port]: _heading_from(stretch_port, lines)
            for port, stretch_port in drawn_ports.items()
            if port in sides
        }
        if len(headings) == 2:
            left_dx, left_dy = headings["left"]
            right_dx, right_dy = headings["right"]
            # The sign of the cross product says on which side of the one the other lies.
            if left_dx * right_dy > left_dy * right_dx:
                correct += 1
            elif left_dx * right_dy < left_dy * right_dx:
                mirrored += 1
    return mirrored > correct


def _heading_from(port: Port, lines: LinesByElement) -> tuple[float, float]:
    """Return a vector that points from a port into its line."""
    line = lines[port.element]
    if port.number == 0:
        start, coordinate = line.points[0], _HEADING_SHARE
    else:
        start, coordinate = line.points[-1], 1 - _HEADING_SHARE
    ahead = point_at(line.points, line.intrinsics, coordinate)
    return ahead[0] - start[0], ahead[1] - start[1]


def _metres_per_unit(
    viewport: Viewport, frame: CoordinateFrame, lines: LinesByElement
) -> float | None:
    """Return the metres in one unit of the lines, if most of the elements' lengths agree on it."""
    if frame == CRS84:
        return 1.0  # Its degrees have been scaled to metres.
    if frame.kind == "schematic":
        return None
    ratios = []
    for key, stretch in viewport.stretches.items():
        metres = viewport.railway.layout.elements[stretch.element].length
        if key not in lines or not metres:
            continue
        if units := line_length(lines[key]):
            ratios.append(metres * (stretch.end - stretch.begin) * share_shown(lines[key]) / units)
    if not ratios:
        return None
    ratios.sort()
    quarter = len(ratios) // 4
    lower_quartile, upper_quartile = ratios[quarter], ratios[-1 - quarter]
    return median(ratios) if upper_quartile < _MAX_SCALE_SPREAD * lower_quartile else None


def _pixels_per_unit(lines: LinesByElement, max_page_side: float) -> float:
    """Return the scale that suits the median element, unless the page gets too small or large."""
    box = bounding_box(lines)
    longer_side = box.longer_side or 1.0
    median_length = median(map(line_length, lines.values())) or longer_side
    wanted = _ELEMENT_PIXELS / median_length
    smallest = _MIN_PAGE_WIDTH / (max(box.width, _MIN_PAGE_ASPECT * box.height) or 1.0)
    largest = max_page_side / longer_side
    return min(max(wanted, smallest), largest)


def _schematic_y_scale(lines: LinesByElement, x_scale: float) -> float:
    """Return the scale in height that puts a drawing's level tracks `_TRACK_SPACING` apart."""
    track_ys = set()
    for line in lines.values():
        for a, b in pairwise(line.points):
            if a[1] == b[1] and a != b:
                track_ys.add(a[1])
    gaps = [b - a for a, b in pairwise(sorted(track_ys))]
    if not gaps:
        return x_scale
    return min(
        _TRACK_SPACING / median(gaps),
        _MAX_SCHEMATIC_STRETCH * x_scale,
        _MAX_PAGE_SIDE / bounding_box(lines).height,
    )


def _map_stretch(lines: LinesByElement, x_scale: float, metres_per_unit: float | None) -> int:
    """Return how many times a partial map is stretched in height.

    To scale, the tracks of a station lie too close for a signal to stand between them.
    """
    if metres_per_unit is None:
        return 1
    wanted = _TRACK_SPACING * metres_per_unit / (_METRES_BETWEEN_TRACKS * x_scale)
    fitting = _MAX_STRETCHED_MAP_HEIGHT / (bounding_box(lines).height * x_scale or 1)
    return max(int(min(wanted, fitting, _MAX_MAP_STRETCH)), 1)


def _project_topology(viewport: Viewport, *, shrink: bool) -> Projection:
    devices = viewport.railway.devices.values()
    sides, straight_on = branch_sides(devices), ports_straight_across(devices)
    if not viewport.is_whole:
        shown = viewport.stretch_ports
        sides = {shown[port]: side for port, side in sides.items() if port in shown}
        straight_on = {
            shown[a]: shown[b] for a, b in straight_on.items() if a in shown and b in shown
        }
    points_by_key = lay_out(viewport.layout, _widths_in_columns(viewport), sides, straight_on)
    shrink_boundaries(viewport.layout, points_by_key)
    lines = {
        key: Geometry(PAGE, "LINESTRING", tuple(points), fractions_along(points))
        for key, points in points_by_key.items()
    }
    if not lines:
        return Projection({}, 0, 0, "")
    box = bounding_box(lines)
    x_scale = y_scale = 1.0
    if shrink:
        # The page may be half as high as it may be wide.
        x_scale = min(1.0, _MAX_PAGE_SIDE / (box.width or 1))
        y_scale = min(1.0, _MAX_PAGE_SIDE / (2 * box.height or 1))
    if not viewport.is_whole:
        x_scale = max(x_scale, _MIN_PAGE_WIDTH / max(box.width, 1))
    return _put_on_page(lines, x_scale, y_scale, "the topology, not to scale")


def _widths_in_columns(viewport: Viewport) -> dict[str, int]:
    """Return how many columns each stretch needs for the objects that have a spot on it."""
    spot_counts: Counter[str] = Counter()
    for entity in viewport.entities:
        for name in entity.locations:
            location = viewport.railway.locations[name]
            if location.kind != "spot":
                continue
            for spot in location.pieces:
                stretch = viewport.stretches.get(spot.element)
                if stretch and stretch.begin <= spot.begin <= stretch.end:
                    spot_counts[spot.element] += 1
    return {
        key: min(1 + spot_counts[key] // _SPOTS_PER_COLUMN, _MAX_COLUMNS_PER_ELEMENT)
        for key in viewport.stretches
    }


def _put_on_page(
    lines: LinesByElement,
    x_scale: float,
    y_scale: float,
    drawn_from: str,
    metres_per_pixel: float | None = None,
) -> Projection:
    """Scale lines to pixels, with the top left corner of their box at the origin."""
    box = bounding_box(lines)
    page_lines = scale_lines(lines, x_scale, y_scale, box.left, box.top)
    return Projection(
        page_lines, box.width * x_scale, box.height * y_scale, drawn_from, metres_per_pixel
    )
