"""Draws a track plan as SVG.

A plan is *detailed* if it shows the objects on its tracks. One that holds too much for that shows
the tracks alone. Labels take the room that is still free when their turn comes, so the order of the
steps in `draw_plan` is also their priority.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from railml2srsm.findings import Finding
from railml2srsm.model import garbage_collection
from railml2srsm.model.kinds import STATION
from railml2srsm.model.locations import Piece
from railml2srsm.options import PlanLayout
from railml2srsm.query.railway_index import RailwayIndex
from railml2srsm.text import format_metres
from railml2srsm.topology.layout import Layout, Port
from railml2srsm.topology.railway import Railway
from railml2srsm.views.plan.canvas import (
    LABEL_SIZE,
    MAX_LABEL_LENGTH,
    path_data,
    path_length,
    text_width,
    viewer_attributes,
)
from railml2srsm.views.plan.equipment import EquipmentPainter
from railml2srsm.views.plan.finding_marks import mark_findings
from railml2srsm.views.plan.mileposts import mark_mileage
from railml2srsm.views.plan.projection import project
from railml2srsm.views.plan.sheet import svg_document
from railml2srsm.views.plan.symbols import SYMBOLS
from railml2srsm.views.plan.track_canvas import TrackCanvas
from railml2srsm.views.plan.viewport import Viewport, preview_viewport


class PlanSizeLimit(NamedTuple):
    """The most that a viewport may hold. `docs/plans.md` lists the limits for users."""

    elements: int
    entities_and_parts: int
    """Parts count because the joints between them are drawn."""


SVG_DETAIL_LIMIT = PlanSizeLimit(elements=1500, entities_and_parts=30_000)
"""Above this, an SVG shows only the tracks."""
PAGE_DETAIL_LIMIT = PlanSizeLimit(elements=4000, entities_and_parts=50_000)
"""Above this, a page that zooms shows only the tracks and the names of stations."""
NOTEBOOK_LIMIT = PlanSizeLimit(elements=1500, entities_and_parts=3000)
"""Above this, a network in a notebook shows only the surroundings of its first station."""
_MAX_SEARCHABLE_ELEMENTS = 20_000
"""Above this, all tracks are one path without ids or titles, which keeps the file small."""
_MAX_CENTRE_MARKS = 50
"""Of the places that were asked for, such as all with one mileage, only so many are marked."""

_TRACK_DIGITS = 2
"""Tracks get more decimals than symbols, because they grow when the viewer zooms in."""
_ELEMENT_NAME_GAP = 7
_ELEMENT_NAME_SHARE = 0.8
"""An element's name shows once the element is as long as this share of the name's guessed width."""
_ELEMENT_NAME_ZOOM_AMONG_SIGNALS = 2
"""On a plan with signals, the names of elements show only from this zoom on."""


@garbage_collection.paused()
def draw_plan(
    index: RailwayIndex,
    viewport: Viewport,
    title: str,
    route: Sequence[Piece] = (),
    findings: Sequence[Finding] = (),
    *,
    layout: PlanLayout = "auto",
    zooms: bool = False,
) -> str:
    """Return the plan, with a route and the places of findings.

    `layout` says what it is drawn from. `zooms` says that it is for a page that zooms, on which a
    larger plan is still detailed.
    """
    railway = index.railway
    is_detailed = _is_within(railway, viewport, PAGE_DETAIL_LIMIT if zooms else SVG_DETAIL_LIMIT)
    projection = project(viewport, index.places, layout, shrink=not is_detailed)
    canvas = TrackCanvas(viewport, projection.lines)
    equipment = EquipmentPainter(index, canvas)

    _draw_route(canvas, route)
    _mark_centre(canvas, viewport)
    _draw_tracks(railway, canvas, is_detailed=is_detailed)
    if is_detailed:
        _draw_joints(railway, canvas)
        equipment.draw_symbols(viewport.entities)
    if findings:
        mark_findings(index.places, canvas, findings)
    if is_detailed or zooms:
        equipment.draw_station_names()
    if is_detailed:
        equipment.draw_object_names()
        mark_mileage(index.places, canvas)
        _draw_element_names(railway.layout, canvas)

    note = f"{viewport.caption}Drawn from {projection.drawn_from}."
    if not is_detailed:
        note += " The network is large, so only its tracks are shown; draw a part for the rest."
    if not canvas.lines:
        note = "There is no micro level to draw."
    size = projection.width, projection.height
    return svg_document(canvas, size, f"Track plan of {title}", note, projection.metres_per_pixel)


@garbage_collection.paused()
def notebook_viewport(index: RailwayIndex) -> Viewport:
    """Return what a notebook shows: all of a small network, or one place of a large one."""
    railway = index.railway
    whole = Viewport(railway)
    if _is_within(railway, whole, NOTEBOOK_LIMIT) or not whole.stretches:
        return whole
    for station in index.places.catalogue.of_kind(*STATION):
        for piece in index.places.main_pieces(station.name or ""):
            if piece.element in whole.stretches:
                return preview_viewport(railway, piece)
    first_track = next(iter(whole.stretches.values()))
    return preview_viewport(railway, first_track)


def is_detailed_as_svg(index: RailwayIndex, viewport: Viewport) -> bool:
    """Return whether a plan is detailed even as a plain SVG."""
    return _is_within(index.railway, viewport, SVG_DETAIL_LIMIT)


def _is_within(railway: Railway, viewport: Viewport, limit: PlanSizeLimit) -> bool:
    if len(viewport.stretches) > limit.elements:
        return False
    part_count = len(railway.parts) if viewport.is_whole else 0
    return len(viewport.entities) + part_count <= limit.entities_and_parts


def _draw_route(canvas: TrackCanvas, route: Sequence[Piece]) -> None:
    for piece in canvas.clip(piece for piece in route if piece.begin != piece.end):
        canvas.draw_path("route", path_data(canvas.points_of(piece), _TRACK_DIGITS))


def _mark_centre(canvas: TrackCanvas, viewport: Viewport) -> None:
    """Mark the spots that the viewport was made around."""
    spots = (piece for piece in viewport.marked_centre if piece.begin == piece.end)
    for pose in canvas.middle_poses(spots)[:_MAX_CENTRE_MARKS]:
        outline = SYMBOLS["centre"].outline(pose)
        canvas.draw_path("centre", outline, attributes=viewer_attributes(pose), beneath=True)


def _draw_tracks(railway: Railway, canvas: TrackCanvas, *, is_detailed: bool) -> None:
    style = "track" if is_detailed else "track thin"
    if len(canvas.lines) > _MAX_SEARCHABLE_ELEMENTS:
        all_lines = (line for lines in canvas.lines.values() for line in lines)
        canvas.draw_path(style, "".join(path_data(line.points) for line in all_lines))
        return
    for name, lines in canvas.lines.items():
        element = railway.layout.elements[name]
        length = "length unknown" if element.length is None else format_metres(element.length)
        label = element.record.label() if element.record else None
        part_names = [part_name for part_name, _ in railway.joined_layout.chains.get(name, ())]
        canvas.draw_path(
            style,
            "".join(path_data(line.points, _TRACK_DIGITS) for line in lines),
            ", ".join(filter(None, (name, label, length))),
            viewer_attributes(id=name, name=label, parts=" ".join(part_names)),
        )
        if is_detailed:
            for line in lines:
                canvas.occupy_line(line.points)


def _draw_joints(railway: Railway, canvas: TrackCanvas) -> None:
    """Mark where elements were joined, where they still meet, and where the plan cuts them off."""
    layout = railway.layout
    for name, lines in canvas.lines.items():
        chain = railway.joined_layout.chains.get(name, ())
        for (name_before, _), (name_after, part_after) in pairwise(chain):
            if pose := canvas.pose_at(name, part_after.low):
                canvas.draw_symbol("joint", pose, f"joint of {name_before} and {name_after}")
        if layout.elements[name].length == 0:
            middle = canvas.pose_at(name, 0.5)
            if middle:
                canvas.draw_symbol("boundary", middle, f"boundary element {name}")
        for line in lines:
            _draw_stretch_end(layout, canvas, Port(name, 0), line.intrinsics[0])
            _draw_stretch_end(layout, canvas, Port(name, 1), line.intrinsics[-1])


def _draw_stretch_end(layout: Layout, canvas: TrackCanvas, port: Port, coordinate: float) -> None:
    """Mark the end of a stretch that lies towards `port`, at an intrinsic coordinate.

    It gets three dots if the track goes on off the plan, and a stroke if it meets just one other
    element with which it was not joined.
    """
    name = port.element
    pose = canvas.pose_at(name, coordinate)
    assert pose
    neighbours = layout.neighbours(port)
    stops_short_of_port = coordinate != port.number
    if stops_short_of_port or _are_all_off_page(canvas, neighbours):
        outwards = pose if port.number == 1 else pose.turned_round()
        canvas.draw_symbol("onward", outwards, f"{name} goes on")
    elif len(neighbours) == 1 and port < neighbours[0]:  # Only one of the two ports draws it.
        neighbour = neighbours[0].element
        # An element of length 0 has the symbol of a boundary instead.
        if layout.elements[name].length != 0 and layout.elements[neighbour].length != 0:
            canvas.draw_symbol("kept", pose, f"joint of {name} and {neighbour}, not dissolved")


def _are_all_off_page(canvas: TrackCanvas, ports: list[Port]) -> bool:
    """Return whether there are ports, and none of them is on the page."""
    return bool(ports) and not any(canvas.pose_at(port.element, port.number) for port in ports)


def _draw_element_names(layout: Layout, canvas: TrackCanvas) -> None:
    """Name each element, from the zoom at which it is about as long as its name."""
    has_signals = any(style.startswith("signal") for style in canvas.used_styles)
    lowest_zoom = _ELEMENT_NAME_ZOOM_AMONG_SIGNALS if has_signals else 1
    for name, lines in canvas.lines.items():
        line = lines[0]
        pixels = path_length(line.points)
        middle = canvas.pose_at(name, (line.intrinsics[0] + line.intrinsics[-1]) / 2)
        if middle and pixels and layout.elements[name].length != 0:
            name_width = text_width(name[:MAX_LABEL_LENGTH], LABEL_SIZE)
            min_zoom = max(_ELEMENT_NAME_SHARE * name_width / pixels, lowest_zoom)
            rightwards = middle.looking_rightwards()
            anchors = rightwards.anchors_beside(-_ELEMENT_NAME_GAP, _ELEMENT_NAME_GAP)
            canvas.draw_label(name, "element-name", anchors, middle, min_zoom=min_zoom)
