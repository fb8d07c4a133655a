"""Chooses which of a railway's coordinates a plan is drawn from.

A file may give lines for its elements in several coordinate *frames*: a schematic drawing,
coordinates on the earth, or coordinates without a CRS. A plan uses one frame. Of those that cover
enough of the viewport, it takes the preferred kind, and of these the one that shows the most.
`stretch_lines.py` finds the lines.

The user may ask for a *layout*: a drawing, coordinates, or one that is computed. Then only frames
of that sort count, and it is an error if none will do.
"""

from collections.abc import Iterable

from railml2srsm.errors import UsageError
from railml2srsm.model.geometry import CoordinateFrame
from railml2srsm.model.precision import NOISE
from railml2srsm.options import PlanLayout
from railml2srsm.query.places import Places
from railml2srsm.topology.element_lines import LinesByElement
from railml2srsm.views.plan.line_transforms import bounding_box, line_length
from railml2srsm.views.plan.stretch_lines import StretchLines, stretch_lines_by_frame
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


def choose_frame(viewport: Viewport, places: Places, layout: PlanLayout) -> StretchLines | None:
    """Return the best frame with the line of each stretch in it, or None to compute a layout."""
    if layout == "computed":
        return None
    frames = stretch_lines_by_frame(viewport, places)
    usable = [shown for shown in frames if not _flaw_of(viewport, shown)]
    if layout == "auto":
        candidates = [shown for shown in usable if not _is_scattered(viewport, shown.lines)]
        if not candidates:
            return None
    else:
        candidates = [shown for shown in usable if _layout_of(shown.frame) == layout]
        if not candidates:
            raise UsageError(_explain_refusal(viewport, layout, frames, usable))
    return min(
        candidates, key=lambda shown: (_FRAME_RANK[shown.frame.kind], -shown.coverage, shown.frame)
    )


def _layout_of(frame: CoordinateFrame) -> PlanLayout:
    return "drawing" if frame.kind == "schematic" else "coordinates"


def _flaw_of(viewport: Viewport, shown: StretchLines) -> str | None:
    """Return why a viewport cannot be drawn from a frame, or None if it can."""
    if viewport.railway.header.sources:
        sources = _sources_of(viewport, viewport.stretches)
        if len(sources) > 1 and not shown.frame.on_earth:
            return "merged sources can be drawn together only from coordinates on the earth"
        if left_out := sources - _sources_of(viewport, shown.lines):
            return f"the source {min(left_out)!r} would be left out"
    stretch_count = len(viewport.stretches)
    if shown.coverage < _MIN_COVERAGE * stretch_count - NOISE:
        incomplete = shown.incomplete_count
        in_part = f" in full and {incomplete:,} in part" if incomplete else ""
        return (
            f"only {len(shown.lines) - incomplete:,} of {stretch_count:,} elements would be"
            f" shown{in_part},"
            f" and a plan needs {_MIN_COVERAGE:.0%}"
        )
    return None


def _is_scattered(viewport: Viewport, lines: LinesByElement) -> bool:
    if viewport.is_whole:
        return False
    total_length = sum(map(line_length, lines.values()))
    return bounding_box(lines).longer_side > _MAX_SCATTER * total_length


def _explain_refusal(
    viewport: Viewport, layout: PlanLayout, frames: list[StretchLines], usable: list[StretchLines]
) -> str:
    """Say why a layout cannot be drawn, and which others can."""
    subject = "the network" if viewport.is_whole else "this part of the network"
    needed = _WHAT_LAYOUT_NEEDS[layout]
    if of_layout := [shown for shown in frames if _layout_of(shown.frame) == layout]:
        fullest = max(of_layout, key=lambda shown: (shown.coverage, shown.frame))
        flaw = _flaw_of(viewport, fullest)
        problem = f"{subject} cannot be drawn from its {needed}: {flaw}"
    else:
        problem = f"{subject} has no {needed} to draw its tracks from"
    possible = [*sorted({_layout_of(shown.frame) for shown in usable}), "computed"]
    return f"{problem}; use the layout {' or '.join(map(repr, possible))}"


def _sources_of(viewport: Viewport, stretch_keys: Iterable[str]) -> set[str]:
    """Return the sources of a merged network that some stretches come from, if not of length 0."""
    elements = viewport.layout.elements
    sources = {viewport.railway.source_of(key) for key in stretch_keys if elements[key].length != 0}
    return {source for source in sources if source}
