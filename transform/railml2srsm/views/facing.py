"""Which way a spot or a stretch faces: along the mileage, and for a spot by the compass.

A piece's `direction` is relative to its element, which joining may have reversed. These two are
facts of the railway, and say the same whichever way the element runs.
"""

from itertools import pairwise

from railml2srsm.geo.crs import bearing_between
from railml2srsm.model.locations import Piece
from railml2srsm.model.precision import NOISE, round_as_stored
from railml2srsm.query.places import Places

_BEARING_DIGITS = 1
"""A tenth of a degree is finer than any symbol on a map can show."""


def mileage_direction(
    spot: Piece, system: str | None, measure: float | None, places: Places
) -> str | None:
    """Return `rising`, `falling` or `both` for the trains that a spot with a measure applies to."""
    if spot.direction is None or system is None or measure is None:
        return None
    if spot.direction == "both":
        return "both"
    rises_to_port_1 = places.mileage.rises_at(spot.element, spot.begin, system, measure)
    if rises_to_port_1 is None:
        return None
    runs_to_port_1 = spot.direction == "normal"
    return "rising" if runs_to_port_1 == rises_to_port_1 else "falling"


def stretch_direction(pieces: list[Piece]) -> str | list[str | None] | None:
    """Return the direction that all pieces have, or else a list with that on each element.

    Whether they agree depends on how the elements happen to run, so an empty cell would make a
    stretch look undirected by chance. An element whose own pieces disagree has None.
    """
    directions_by_element: dict[str, set[str | None]] = {}
    for piece in pieces:
        directions_by_element.setdefault(piece.element, set()).add(piece.direction)
    directions = [
        on_element.pop() if len(on_element) == 1 else None
        for on_element in directions_by_element.values()
    ]
    return directions[0] if len(set(directions)) == 1 else directions


def stretch_mileage_direction(
    pieces: list[Piece], system: str | None, places: Places
) -> str | None:
    """Return `rising`, `falling` or `both`, if that holds wherever pieces have the mileage."""
    directions = {piece.direction for piece in pieces}
    if system is not None and directions == {"both"}:
        return "both"
    if system is None or not directions <= {"normal", "reverse"}:
        return None
    answers = {
        "rising" if (piece.direction == "normal") == rises_to_port_1 else "falling"
        for piece in pieces
        for rises_to_port_1 in places.mileage.rises_along(piece, system)
    }
    return answers.pop() if len(answers) == 1 else None


def bearing(spot: Piece, places: Places) -> float | None:
    """Return where the trains that a spot applies to are heading, in degrees east of true north.

    At a bend, that is how they arrive. Where their line begins, it is how they leave.
    """
    at = round_as_stored(spot.begin)
    line = places.line_at(spot.element, at)
    if line is None or spot.direction not in ("normal", "reverse"):
        return None
    vertices = list(zip(line.intrinsics, line.points, strict=True))
    if spot.direction == "reverse":
        # With the signs changed, the coordinates rise in the direction of travel here too.
        vertices = [(-intrinsic, point) for intrinsic, point in reversed(vertices)]
        at = -at
    segment = None
    for (begin_at, begin), (end_at, end) in pairwise(vertices):
        # A point may be repeated, and the lines of two parts may miss each other at their joint.
        if begin[:2] != end[:2] and end_at - begin_at > NOISE:
            segment = begin, end
            if end_at >= at - NOISE:
                break
    return round(bearing_between(*segment), _BEARING_DIGITS) % 360 if segment else None
