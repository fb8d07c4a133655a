"""Puts the pieces of a linear location into path order, if they form one unbranched path.

A *piece* is a stretch of one element, and a *tip* is its begin or its end. A *point* is a piece of
no length. A path may pass a piece from its end to its begin; it then runs *against* the piece.

1. The points are set aside, since they lead nowhere.
2. The other pieces are ordered by their `sequence`, if each then continues the one before.
   Otherwise they are ordered by which tips touch.
3. Of the two directions in which the path can be run, `_direction_penalty` picks one.
4. The pieces that the path runs against are turned round. One whose bounds the file states is
   turned only where that leaves the meaning of the location intact.
5. The points are put back where the path passes them.

If any of this fails, the location becomes an area, whose pieces have no order.
"""

import math
from collections.abc import Hashable, Sequence
from typing import NamedTuple

from msgspec import Struct
from msgspec.structs import replace

from railml2srsm.findings import FindingLog
from railml2srsm.model.locations import Bounds, Location, Piece, swap_bounds
from railml2srsm.topology.layout import SAME_PLACE_METRES, Layout, Port

_MILLIMETRE = 2 * SAME_PLACE_METRES
"""In metres. Tips inside an element touch if their positions round to the same millimetre."""


class _PieceTip(Struct, frozen=True, gc=False):
    """The begin or the end of a piece."""

    place: Hashable
    """Equal for all tips that touch: a junction, or an element with the millimetres along it."""
    port: Port
    """The port at which it lies; inside an element, the port towards which its piece extends."""
    is_at_port: bool


_TipKey = tuple[int, bool]
"""Names a tip by the index of its piece, and by whether it is that piece's end."""


class _PathStep(NamedTuple):
    """A piece on a path, and whether the path runs against it."""

    piece: Piece
    against: bool


class _PiecePath(NamedTuple):
    """Pieces in the order in which a train passes them."""

    steps: list[_PathStep]
    is_loop: bool = False
    """Whether it closes on itself, and no `sequence` says where it starts."""


def arrange_as_path(location: Location, layout: Layout, findings: FindingLog) -> Location:
    """Return a linear location in path order, or as an area if its pieces form no path."""
    if location.kind != "linear" or len(location.pieces) < 2:
        return location
    points: list[Piece] = []
    stretches: list[Piece] = []
    for piece in sorted(location.pieces, key=_piece_order):
        if layout.metres_apart(piece.element, piece.begin, piece.end) <= SAME_PLACE_METRES:
            points.append(piece)
        else:
            stretches.append(piece)

    path = _find_path(stretches, layout, location.name, findings)
    if path is None:
        return _as_area_with_finding(location, findings)

    opposed = _opposed_pieces(path.steps)
    if opposed:
        outcome = "it was turned round" if location.turnable else "so the location is an area"
        message = f"The piece on {opposed[0].element!r} runs against the others; {outcome}."
        findings.add("pieces-opposed", message, location.name)
        if not location.turnable:
            return replace(location, kind="area")
    stretches = [swap_bounds(piece) if against else piece for piece, against in path.steps]

    pieces = _insert_points(stretches, points, layout)
    if pieces is None:
        return _as_area_with_finding(location, findings)
    _report_mixed_directions(stretches, location.name, findings)
    return replace(location, pieces=tuple(pieces), closed=path.is_loop)


def _piece_order(piece: Piece) -> tuple[float, str, float, float]:
    return piece.sequence or 0, piece.element, piece.begin, piece.end


def _find_path(
    pieces: Sequence[Piece], layout: Layout, location_name: str, findings: FindingLog
) -> _PiecePath | None:
    """Return the path that sorted pieces form: by their `sequence`, or else by the topology."""
    if not pieces:
        return _PiecePath([])
    numbers = {piece.sequence for piece in pieces}
    is_numbered = None not in numbers and len(numbers) == len(pieces)
    if is_numbered and (path := _path_by_sequence(pieces, layout)):
        return path
    path = _path_by_topology(pieces, layout)
    if path and is_numbered:
        message = "The sequence of its pieces is not their order on the track, which was used."
        findings.add("sequence-ignored", message, location_name)
    return path


def _path_by_sequence(pieces: Sequence[Piece], layout: Layout) -> _PiecePath | None:
    """Return the path that takes the pieces in the given order, if there is one."""
    tips = [_tips_of(piece, layout) for piece in pieces]
    candidates = []
    for against_first in (False, True):
        if steps := _steps_in_order(pieces, tips, layout, against_first=against_first):
            candidates.append(steps)
    if not candidates:
        return None
    best = min(candidates, key=lambda steps: _direction_penalty(steps, layout))
    stated = [step for step in best if step.piece.bounds == Bounds.STATED]
    if len(stated) > 1 and all(step.against for step in stated):
        # The bounds agree with each other, so it is the numbers that run the wrong way.
        return None
    return _PiecePath(best)


def _steps_in_order(
    pieces: Sequence[Piece],
    tips: Sequence[tuple[_PieceTip, _PieceTip]],
    layout: Layout,
    *,
    against_first: bool,
) -> list[_PathStep] | None:
    """Walk the pieces in the given order. Return None if one does not continue the one before."""
    begin, end = tips[0]
    steps = [_PathStep(pieces[0], against_first)]
    reached = begin if against_first else end
    for piece, (begin, end) in zip(pieces[1:], tips[1:], strict=True):
        if _continues(reached, begin, layout):
            steps.append(_PathStep(piece, against=False))
            reached = end
        elif _continues(reached, end, layout):
            steps.append(_PathStep(piece, against=True))
            reached = begin
        else:
            return None
    return steps


def _path_by_topology(pieces: Sequence[Piece], layout: Layout) -> _PiecePath | None:
    """Return the path that leads from tip to touching tip over all pieces, if there is one."""
    tips: dict[_TipKey, _PieceTip] = {}
    for index, piece in enumerate(pieces):
        tips[index, False], tips[index, True] = _tips_of(piece, layout)
    tips_by_place: dict[Hashable, list[_TipKey]] = {}
    for key, tip in tips.items():
        tips_by_place.setdefault(tip.place, []).append(key)

    partners: dict[_TipKey, _TipKey] = {}
    loose_tips: list[_TipKey] = []
    for touching in tips_by_place.values():
        if len(touching) > 2:  # The location branches here.
            return None
        if len(touching) == 2 and _continues(tips[touching[0]], tips[touching[1]], layout):
            a, b = touching
            partners[a], partners[b] = b, a
        else:
            loose_tips += touching

    is_loop = not loose_tips
    start = (0, False) if is_loop else loose_tips[0]
    steps = _steps_from_tip(start, partners, pieces)
    if len(steps) < len(pieces):  # Some pieces lie apart from the others.
        return None
    steps_back = [_PathStep(piece, not against) for piece, against in reversed(steps)]
    best = min(steps, steps_back, key=lambda steps: _direction_penalty(steps, layout))
    return _PiecePath(best, is_loop)


def _steps_from_tip(
    start: _TipKey, partners: dict[_TipKey, _TipKey], pieces: Sequence[Piece]
) -> list[_PathStep]:
    """Walk from piece to piece, until a tip has no partner or the walk is back at its start."""
    steps = []
    index, enters_at_end = start
    while True:
        steps.append(_PathStep(pieces[index], against=enters_at_end))
        next_tip = partners.get((index, not enters_at_end))
        if next_tip is None or next_tip == start:
            return steps
        index, enters_at_end = next_tip


def _direction_penalty(steps: list[_PathStep], layout: Layout) -> tuple[int, bool, float]:
    """Return a key by which the better way to run a path sorts first.

    The bounds that the file states count most, then the order of the `sequence` numbers, and last
    the direction of the elements themselves.
    """
    opposed_count = len(_opposed_pieces(steps))
    sequence_falls = (steps[0].piece.sequence or 0) > (steps[-1].piece.sequence or 0)
    metres_against = math.fsum(
        layout.elements[piece.element].length or 0 for piece, against in steps if against
    )
    return opposed_count, sequence_falls, metres_against


def _opposed_pieces(steps: list[_PathStep]) -> list[Piece]:
    """Return the pieces whose bounds, as the file states them, run against the path."""
    return [piece for piece, against in steps if against and piece.bounds == Bounds.STATED]


def _insert_points(path: list[Piece], points: list[Piece], layout: Layout) -> list[Piece] | None:
    """Put pieces of no length where the path passes them. Return None if it misses one."""
    if not points:
        return path
    if not path:  # There are only points, so all must lie where the first does.
        path, points = points[:1], points[1:]

    # There is one slot at the start of the path, and one after each of its pieces.
    start, _ = _tips_of(path[0], layout)
    slots: list[list[Piece]] = [[]]
    slot_by_place = {start.place: slots[0]}
    for piece in path:
        _, end = _tips_of(piece, layout)
        slots.append([piece])
        slot_by_place[end.place] = slots[-1]

    for point in points:
        tip, _ = _tips_of(point, layout)
        if tip.place not in slot_by_place:
            return None
        slot_by_place[tip.place].append(point)
    return [piece for slot in slots for piece in slot]


def _continues(a: _PieceTip, b: _PieceTip, layout: Layout) -> bool:
    """Return whether a path can go from one tip on to another, without turning back.

    At a junction, only a passage that is closed in both directions stops it.
    """
    if a.place != b.place or a.port == b.port:
        return False
    if not a.is_at_port:
        return True
    return not layout.is_closed(a.port, b.port)


def _tips_of(piece: Piece, layout: Layout) -> tuple[_PieceTip, _PieceTip]:
    """Return the tips at the begin and at the end of a piece."""
    return (
        _tip_at(piece.element, piece.begin, piece.end, layout),
        _tip_at(piece.element, piece.end, piece.begin, layout),
    )


def _tip_at(element: str, at: float, other_bound: float, layout: Layout) -> _PieceTip:
    if port := layout.port_at(element, at):
        return _PieceTip(layout.junction(port), port, is_at_port=True)
    millimetres = round(layout.metres_apart(element, 0, at) / _MILLIMETRE)
    towards = Port(element, 1 if other_bound > at else 0)
    return _PieceTip((element, millimetres), towards, is_at_port=False)


def _as_area_with_finding(location: Location, findings: FindingLog) -> Location:
    message = "Its pieces do not form one unbranched path, so it is written as an area."
    findings.add("linear-as-area", message, location.name)
    return replace(location, kind="area")


def _report_mixed_directions(path: list[Piece], location_name: str, findings: FindingLog) -> None:
    """Report a path with a direction that runs with some of its elements and against others."""
    directed = (piece for piece in path if piece.direction in ("normal", "reverse"))
    runs_with_element = {piece.begin < piece.end for piece in directed}
    if runs_with_element == {True, False}:
        message = (
            "Its elements point against each other, and its direction was read for each of"
            " them. So it applies to no train all the way."
        )
        findings.add("direction-per-element", message, location_name)
