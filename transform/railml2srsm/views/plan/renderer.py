"""The track plan, as SVG."""

import math
from collections.abc import Sequence
from itertools import pairwise

from railml2srsm.findings import Finding
from railml2srsm.model import garbage_collection
from railml2srsm.model.kinds import STATION
from railml2srsm.model.locations import Piece
from railml2srsm.query.railway_index import RailwayIndex
from railml2srsm.text import format_metres
from railml2srsm.topology.layout import Port
from railml2srsm.views.plan.canvas import attributes, path_data, text_width
from railml2srsm.views.plan.equipment import Equipment
from railml2srsm.views.plan.finding_marks import mark_findings
from railml2srsm.views.plan.mileposts import mark_mileage
from railml2srsm.views.plan.projection import project
from railml2srsm.views.plan.sheet import sheet
from railml2srsm.views.plan.symbols import SYMBOLS
from railml2srsm.views.plan.track_canvas import TrackCanvas
from railml2srsm.views.plan.viewport import Viewport, viewport_near

# The most elements, and the most entities and parts, that are drawn with their objects.
MOST_DETAILED = 1500, 30_000
MOST_ZOOMED = 4000, 50_000
MOST_UNASKED = 1500, 3000
_MOST_NAMED_ELEMENTS = 20_000


@garbage_collection.paused()
def draw_plan(
    index: RailwayIndex,
    part: Viewport,
    title: str,
    route: Sequence[Piece] = (),
    findings: Sequence[Finding] = (),
    *,
    zooms: bool = False,
) -> str:
    """Return the plan, with a route and the places of findings. One that `zooms` may hold more."""
    is_detailed = _fits(index, part, MOST_ZOOMED if zooms else MOST_DETAILED)
    projection = project(part, shrink=not is_detailed)
    surface = TrackCanvas(part, projection.lines)
    equipment = Equipment(index, surface)
    for piece in surface.shown(piece for piece in route if piece.begin != piece.end):
        surface.path("route", path_data(surface.points(piece), 2))
    for pose in surface.middles(piece for piece in part.centre if piece.begin == piece.end)[:50]:
        surface.path("centre", SYMBOLS["centre"][1](pose), more=attributes(pose), beneath=True)
    _tracks(index, surface, is_detailed=is_detailed)
    if is_detailed:
        _joints(index, surface)
        equipment.draw(part.entities)
    if findings:
        mark_findings(index.places, surface, findings)
    if is_detailed or zooms:
        equipment.stations()
    if is_detailed:
        equipment.name()
        mark_mileage(index.places, surface)
        _element_names(index, surface)
    note = f"{part.words}Drawn from {projection.origin}."
    if not is_detailed:
        note += " The network is large, so only its tracks are shown; draw a part for the rest."
    note = note if surface.lines else "There is no micro level to draw."
    size = projection.width, projection.height
    return sheet(surface, size, f"Track plan of {title}", note, projection.scale)


@garbage_collection.paused()
def default_viewport(index: RailwayIndex) -> Viewport:
    """Return what to show unasked: all of a small network, or one place of a large one."""
    railway = index.railway
    whole = Viewport(railway)
    if _fits(index, whole, MOST_UNASKED) or not whole.stretches:
        return whole
    stations = (station.name or "" for station in index.places.catalogue.of_kind(*STATION))
    pieces = (p for name in stations for p in index.places.pieces(name))
    first = next(iter(whole.stretches.values()))
    return viewport_near(railway, next((p for p in pieces if p.element in whole.stretches), first))


def is_small(index: RailwayIndex, part: Viewport) -> bool:
    """Return whether a plan shows its objects even if it does not zoom."""
    return _fits(index, part, MOST_DETAILED)


def _fits(index: RailwayIndex, part: Viewport, most: tuple[int, int]) -> bool:
    if len(part.stretches) > most[0]:
        return False
    return len(part.entities) + len(index.railway.parts) * part.is_whole <= most[1]


def _tracks(index: RailwayIndex, surface: TrackCanvas, *, is_detailed: bool) -> None:
    style = "track" if is_detailed else "track thin"
    if len(surface.lines) > _MOST_NAMED_ELEMENTS:
        surface.path(style, "".join(path_data(g.points) for o in surface.lines.values() for g in o))
        return
    for name, lines in surface.lines.items():
        element = index.railway.layout.elements[name]
        length = "length unknown" if element.length is None else format_metres(element.length)
        label = element.record.label() if element.record else None
        parts = " ".join(own for own, _ in index.places.railway.joined_layout.chains.get(name, ()))
        surface.path(
            style,
            "".join(path_data(line.points, 2) for line in lines),
            ", ".join(filter(None, (name, label, length))),
            attributes(id=name, name=label, parts=parts),
        )
        for line in lines if is_detailed else ():
            surface.occupy_line(line.points)


def _joints(index: RailwayIndex, surface: TrackCanvas) -> None:
    layout = index.railway.layout
    for name, lines in surface.lines.items():
        for (before, _), (after, part) in pairwise(
            index.places.railway.joined_layout.chains.get(name, ())
        ):
            if pose := surface.pose(name, min(part.starts_at, part.ends_at)):
                surface.mark("joint", pose, f"joint of {before} and {after}")
        if layout.elements[name].length == 0 and (pose := surface.pose(name, 0.5)):
            surface.mark("boundary", pose, f"boundary element {name}")
        for end, at in ((end, line.intrinsics[-end]) for line in lines for end in (0, 1)):
            port, pose = Port(name, end), surface.pose(name, at)
            assert pose
            others = layout.neighbours(port)
            if at != end or (others and not any(surface.pose(o.element, o.number) for o in others)):
                surface.mark("onward", pose if end else pose.turned(), f"{name} goes on")
            elif len(others) == 1 and port < others[0]:
                other = others[0].element
                if 0 not in (layout.elements[name].length, layout.elements[other].length):
                    surface.mark("kept", pose, f"joint of {name} and {other}, not dissolved")


def _element_names(index: RailwayIndex, surface: TrackCanvas) -> None:
    """Name each element once it is as long as its name. Among signals, that waits for a zoom."""
    least = 2 if any(style.startswith("signal") for style in surface.styles) else 1
    for name, (line, *_) in surface.lines.items():
        pixels = sum(math.dist(*pair) for pair in pairwise(line.points))
        pose = surface.pose(name, (line.intrinsics[0] + line.intrinsics[-1]) / 2)
        if pose and pixels and index.railway.layout.elements[name].length != 0:
            zoom = max(0.8 * text_width(name[:32], 10) / pixels, least)
            anchors = (pose if pose.dx >= 0 else pose.turned()).beside(-7, 7)
            surface.label(name, "element-name", anchors, pose, zoom=zoom)
