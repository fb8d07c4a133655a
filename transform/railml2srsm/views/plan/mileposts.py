"""Marks round mileages along the tracks of a plan.

Every round mileage on the page is a candidate for a *milepost*, which is a stem from the track with
a label at its end. The roundest are drawn first, and each is left out if it is too near one that
has been drawn, or if its label has no room.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

from railml2srsm.geo.grid import Grid
from railml2srsm.model.locations import MileageRun, Piece
from railml2srsm.query.places import Places
from railml2srsm.text import format_number
from railml2srsm.topology.layout import Layout
from railml2srsm.topology.parts import Part
from railml2srsm.views.plan.canvas import box_around, path_length, viewer_attributes
from railml2srsm.views.plan.symbols import Pose
from railml2srsm.views.plan.track_canvas import TrackCanvas

_ROUND_STEPS = (100, 500, 1000, 5000, 10_000, 50_000, 100_000)
"""A mileage is round if it is a multiple of 100. The more of these divide it, the rounder it is."""
_MIN_SPACING = 130
"""The least pixels between two mileposts."""
_MIN_SPACING_IF_SAME = 3 * _MIN_SPACING
"""For two mileposts with the same text, as on parallel tracks."""

_SHORT_STEM, _LONG_STEM = 14, 28
_STEMS = (-_SHORT_STEM, _SHORT_STEM, -_LONG_STEM, _LONG_STEM)
"""The stems to try, as distances below the track. A negative one is above it."""
_STEM_MIDDLE_HALF_SIZE = (1, 4)
"""Half the width and height of the box that must be free at the middle of a long stem."""
_LABEL_GAP = 2
"""Between the end of a stem and its label."""

# Rounding must not lose a round mileage at the very end of a stretch.
_STEP_ROUNDING = 1e-9
_MEASURE_ROUNDING = 1e-6
_COORDINATE_DIGITS = 10


class _Milepost(NamedTuple):
    """A round mileage on the page. Mileposts sort in the order in which they get room."""

    rank: int
    """The rounder the mileage, the lower."""
    pose: Pose
    text: str
    system: str


class _SystemRun(NamedTuple):
    """A run of mileage on a joined element, with its positioning system."""

    system: str
    is_in_metres: bool
    """If not, the system has no known unit, and the measures are as the file states them."""
    run: MileageRun


def mark_mileage(places: Places, canvas: TrackCanvas) -> None:
    """Draw mileposts, the roundest first, as far as there is room."""
    drawn: Grid[_Milepost] = Grid(_MIN_SPACING_IF_SAME)
    for milepost in sorted(_candidate_mileposts(places, canvas)):
        x, y = milepost.pose.x, milepost.pose.y
        if any(_are_too_close(milepost, neighbour) for neighbour in drawn.near(x, y)):
            continue
        if _draw_if_room(canvas, milepost):
            drawn.add(milepost, x, y)


def _are_too_close(a: _Milepost, b: _Milepost) -> bool:
    min_spacing = _MIN_SPACING_IF_SAME if a.text == b.text else _MIN_SPACING
    return math.dist(a.pose[:2], b.pose[:2]) < min_spacing


def _draw_if_room(canvas: TrackCanvas, milepost: _Milepost) -> bool:
    """Draw a milepost with the first stem that has room, and return whether there was one."""
    pose = milepost.pose.looking_rightwards()
    for stem in _STEMS:
        if abs(stem) == _LONG_STEM:
            stem_middle = box_around(pose.point(0, stem / 2), *_STEM_MIDDLE_HALF_SIZE)
            if not canvas.is_free(stem_middle):
                continue
        anchors = pose.anchors_beside(stem + math.copysign(_LABEL_GAP, stem))
        if canvas.has_room_for_label(milepost.text, anchors):
            # `viewer.js` relies on the label coming directly before its stem.
            canvas.draw_label(milepost.text, "mileage-name", anchors, pose)
            title = f"{milepost.text} in {milepost.system}"
            outline = pose.polyline((0, 0), (0, stem))
            canvas.draw_path("mileage", outline, title, viewer_attributes(pose))
            return True
    return False


def _candidate_mileposts(places: Places, canvas: TrackCanvas) -> Iterator[_Milepost]:
    for element in canvas.lines:
        for system_run in _runs_on(places, element):
            run = system_run.run
            for piece in canvas.clip([Piece(element, run.begin, run.end)]):
                yield from _mileposts_on(places.railway.layout, canvas, piece, system_run)


def _mileposts_on(
    layout: Layout, canvas: TrackCanvas, piece: Piece, system_run: _SystemRun
) -> Iterator[_Milepost]:
    """Yield the round mileages on a piece of a run, but for those at a turnout or crossing."""
    system, is_in_metres, run = system_run
    low, high = sorted((run.measure_at(piece.begin), run.measure_at(piece.end)))
    for measure in _round_measures(low, high, path_length(canvas.points_of(piece))):
        coordinate = round(run.coordinate_of(measure), _COORDINATE_DIGITS)
        port = layout.port_at(piece.element, coordinate)
        if port is not None and len(layout.junction(port)) > 2:
            continue
        if pose := canvas.pose_at(piece.element, coordinate):
            text = f"km {measure / 1000:.1f}" if is_in_metres else format_number(measure)
            roundness = len([step for step in _ROUND_STEPS if measure % step == 0])
            yield _Milepost(-roundness, pose, text, system)


def _runs_on(places: Places, element: str) -> Iterator[_SystemRun]:
    """Yield the runs of all parts of a joined element, in its intrinsic coordinates."""
    railway = places.railway
    as_only_part = [(element, Part(element, 0, 1, is_reversed=False))]
    for name, part in railway.joined_layout.chains.get(element, as_only_part):
        if not part.has_known_length:
            continue
        for system, runs in railway.mileage.get(name, {}).items():
            metres_per_unit = railway.systems[system].unit if system in railway.systems else None
            factor = metres_per_unit or 1
            for run in runs:
                ends = [
                    (part.to_joined(run.begin), run.begin_measure * factor),
                    (part.to_joined(run.end), run.end_measure * factor),
                ]
                (begin, begin_measure), (end, end_measure) = sorted(ends)
                if begin != end and begin_measure != end_measure:
                    joined_run = MileageRun(begin, end, begin_measure, end_measure)
                    yield _SystemRun(system, bool(metres_per_unit), joined_run)


def _round_measures(low: float, high: float, pixels: float) -> range:
    """Return the round measures from `low` to `high`, on a line that is `pixels` long.

    They are the multiples of the finest step that keeps them half of `_MIN_SPACING` apart.
    """
    wide_steps = (step for step in _ROUND_STEPS if step * pixels >= _MIN_SPACING * (high - low) / 2)
    step = next(wide_steps, None)
    if step is None or not math.isfinite(high - low):
        return range(0)
    first = math.ceil(low / step - _STEP_ROUNDING) * step
    last = math.floor(high + _MEASURE_ROUNDING)
    return range(first, last + 1, step)
