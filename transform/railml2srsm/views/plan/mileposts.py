"""Marks round mileages along the tracks."""

import math
from collections.abc import Iterator
from itertools import pairwise

from railml2srsm.geo.grid import Grid
from railml2srsm.model.locations import MileageRun, Piece
from railml2srsm.query.places import Places
from railml2srsm.text import format_number
from railml2srsm.topology.parts import Part
from railml2srsm.views.plan.canvas import around, attributes
from railml2srsm.views.plan.symbols import Pose
from railml2srsm.views.plan.track_canvas import TrackCanvas

_APART = 130
"""The least pixels between two marks. Two that say the same keep three times as far."""
_STEPS = (100, 500, 1000, 5000, 10_000, 50_000, 100_000)


def mark_mileage(places: Places, surface: TrackCanvas) -> None:
    """Mark the roundest mileages first, as far as there is room."""
    marked: Grid[tuple[Pose, str]] = Grid(3 * _APART)
    for _, pose, text, system in sorted(_candidates(places, surface)):
        if any(
            math.dist(pose[:2], other[:2]) < _APART * (3 if said == text else 1)
            for other, said in marked.near(pose.x, pose.y)
        ):
            continue
        pose = pose if pose.dx >= 0 else pose.turned()
        for right in (-14, 14, -28, 28):
            anchors = pose.beside(right + math.copysign(2, right))
            is_clear = abs(right) < 20 or surface.is_free(around(pose.at(0, right / 2), 1, 4))
            if is_clear and surface.fits(text, anchors):
                surface.label(text, "mileage-name", anchors, pose)
                stem = pose.trace((0, 0), (0, right))
                surface.path("mileage", stem, f"{text} in {system}", attributes(pose))
                marked.add((pose, text), pose.x, pose.y)
                break


def _candidates(places: Places, surface: TrackCanvas) -> Iterator[tuple[int, Pose, str, str]]:
    """Yield each round mileage on the page, after a number that is lower the rounder it is."""
    layout = places.railway.layout
    for element in surface.lines:
        for system, unit, run in _runs(places, element):
            for piece in surface.shown([Piece(element, run.begin, run.end)]):
                low, high = sorted(map(run.measure, (piece.begin, piece.end)))
                pixels = sum(math.dist(*pair) for pair in pairwise(surface.points(piece)))
                for value in _round_values(low, high, pixels):
                    at = round(run.at(value), 10)
                    port = layout.port_at(element, at)
                    is_switch = port is not None and len(layout.junction(port)) > 2
                    if not is_switch and (pose := surface.pose(element, at)):
                        text = f"km {value / 1000:.1f}" if unit else format_number(value)
                        yield -sum(value % step == 0 for step in _STEPS), pose, text, system


def _runs(places: Places, element: str) -> Iterator[tuple[str, float | None, MileageRun]]:
    """Yield the runs on a joined element, in metres where their system has a unit."""
    railway = places.railway
    for name, part in railway.joined_layout.chains.get(
        element, [(element, Part(element, 0, 1, False))]
    ):
        for system, runs in railway.mileage.get(name, {}).items() if part.is_known else ():
            unit = railway.systems[system].unit if system in railway.systems else None
            for run in runs:
                ends = (run.begin, run.begin_measure), (run.end, run.end_measure)
                (a, first), (b, last) = sorted((part.at(at), m * (unit or 1)) for at, m in ends)
                if a != b and first != last:
                    yield system, unit, MileageRun(a, b, first, last)


def _round_values(low: float, high: float, pixels: float) -> range:
    step = next((s for s in _STEPS if s * pixels >= _APART * (high - low) / 2), None)
    if step is None or not math.isfinite(high - low):
        return range(0)
    return range(math.ceil(low / step - 1e-9) * step, math.floor(high + 1e-6) + 1, step)
