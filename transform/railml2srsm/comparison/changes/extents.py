"""Says in words which part of a track is meant, in the metres that the tables show for it."""

from railml2srsm.comparison.pairing.overlay import Overlay
from railml2srsm.text import format_metres

_INSIDE_METRES = 0.0001
"""A bound is looked up this far inside its stretch, since it may lie between two elements."""


def describe_extent(overlay: Overlay, corridor: int, low: float, high: float) -> str:
    """Return words such as ` from 200 m to 300 m`, or none where the lengths are unknown."""
    tracks = overlay.inventory.tracks
    begin, end = (
        tracks.position_at(*overlay.place_at(corridor, metres))
        for metres in (low + _INSIDE_METRES, high - _INSIDE_METRES)
    )
    if begin.metres is None or end.metres is None:
        return ""
    if begin.element != end.element or corridor in overlay.rings:
        return f" on {format_metres(high - low)}"
    first, last = sorted((begin.metres, end.metres))
    return f" from {format_metres(first)} to {format_metres(last)}"
