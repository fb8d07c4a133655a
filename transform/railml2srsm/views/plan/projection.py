"""Gives each stretch of a viewport its line on the page, in pixels.

If the railway has usable coordinates (see `frame_choice.py`), they are put on the page like this:

1. Degrees become metres, and y is made to run downwards.
2. If the viewport is partial and the coordinates are a *map*, which is any frame but a schematic
   drawing, it is rotated so that its tracks lie level.
3. It is scaled so that a typical element has room for its symbols, within limits for the page.
4. A schematic drawing or a partial map gets another scale in height, to space its parallel tracks.

Without coordinates, `lanes.py` computes a layout from the topology.
"""

import cmath
import math
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable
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
from railml2srsm.topology.layout import Layout, Port
from railml2srsm.views.plan.lanes import lay_out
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


class BoundingBox(NamedTuple):
    """The smallest upright rectangle around some lines."""

    left: float
    top: float
    width: float
    height: float

    @property
    def longer_side(self) -> float:
        """The greater of its width and its height."""
        return max(self.width, self.height)


def bounding_box(lines: LinesByElement) -> BoundingBox:
    """Return the box around lines, of which there must be at least one."""
    points = [point[:2] for line in lines.values() for point in line.points]
    xs, ys = zip(*points, strict=True)
    return BoundingBox(min(xs), min(ys), max(xs) - min(xs), max(ys) - min(ys))


def line_length(line: Geometry) -> float:
    """Return the length of a line seen from above."""
    return math.fsum(math.dist(a[:2], b[:2]) for a, b in pairwise(line.points))


def scale_lines(
    lines: LinesByElement, x_scale: float, y_scale: float, left: float = 0, top: float = 0
) -> LinesByElement:
    """Return the lines moved so that (`left`, `top`) is the origin, and then scaled."""
    scaled = {}
    for key, line in lines.items():
        points = (((x - left) * x_scale, (y - top) * y_scale) for x, y, *_ in line.points)
        scaled[key] = replace(line, points=tuple(points))
    return scaled


def rotate_to_level(lines: LinesByElement) -> LinesByElement:
    """Return the lines rotated so that most of the track runs from left to right."""
    # Points are taken as complex numbers here, so that multiplying them rotates them.
    rotation = cmath.rect(1, -_main_angle(lines))

    def rotate(point: Point) -> Point:
        rotated = complex(point[0], point[1]) * rotation
        return rotated.real, rotated.imag

    return {
        key: replace(line, points=tuple(map(rotate, line.points))) for key, line in lines.items()
    }


def _main_angle(lines: LinesByElement) -> float:
    """Return the median angle of the lines' segments in radians, weighted by their length.

    The mean would be tilted by crossovers, and stretching the plan in height would show that. It
    only serves as the zero from which the angles are sorted.
    """
    segments = []
    for line in lines.values():
        for a, b in pairwise(line.points):
            if a[:2] != b[:2]:
                segments.append(complex(b[0] - a[0], b[1] - a[1]))
    # Squaring doubles the angles, so that segments with opposite headings count as the same.
    total = sum(segment * segment / abs(segment) for segment in segments)
    mean = cmath.rect(1, cmath.phase(total))
    angles_and_lengths = sorted(
        (cmath.phase(segment * segment / mean), abs(segment)) for segment in segments
    ) or [(0, 0)]
    running_length = list(accumulate(length for _, length in angles_and_lengths))
    median_from_mean, _ = angles_and_lengths[bisect_left(running_length, running_length[-1] / 2)]
    return (cmath.phase(mean) + median_from_mean) / 2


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


def project(viewport: Viewport, *, shrink: bool) -> Projection:
    """Put a viewport on the page, from coordinates or else from its topology.

    With `shrink`, a layout from the topology is limited in size, as one from coordinates always is.
    """
    choice = choose_frame(viewport)
    if choice is None:
        return _project_topology(viewport, shrink=shrink)
    frame, lines = choice
    return _project_coordinates(viewport, frame, lines)


def _project_coordinates(
    viewport: Viewport, frame: CoordinateFrame, lines: LinesByElement
) -> Projection:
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

    stretch_count = len(viewport.stretches)
    if missing := stretch_count - len(lines):
        drawn_from += f"; {missing} of {stretch_count} elements have none and are not shown"
    metres_per_pixel = None if metres_per_unit is None else metres_per_unit / x_scale
    return _put_on_page(lines, x_scale, y_scale, drawn_from, metres_per_pixel)


def _y_runs_upwards(viewport: Viewport, lines: LinesByElement) -> bool:
    """Return whether most turnouts would be mirrored if y ran downwards.

    A drawing does not say which way its y runs, but its turnouts have a left and a right branch.
    """
    correct = mirrored = 0
    for device in viewport.railway.devices.values():
        drawn_ports = {}
        for port in device.ports:
            stretch_port = viewport.stretch_ports.get(port)
            if stretch_port and stretch_port.element in lines:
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
            ratios.append(metres * (stretch.end - stretch.begin) / units)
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
    sides = branch_sides(viewport.railway.devices.values())
    if not viewport.is_whole:
        sides = {
            stretch_port: sides[port]
            for port, stretch_port in viewport.stretch_ports.items()
            if port in sides
        }
    # The points are pixels. A geometry must have a frame, but nothing reads this one.
    lines = {
        key: Geometry(CRS84, "LINESTRING", tuple(points), fractions_along(points))
        for key, points in lay_out(viewport.layout, _widths_in_columns(viewport), sides).items()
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
        x_scale = max(x_scale, _MIN_PAGE_WIDTH / (box.width or 1))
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
