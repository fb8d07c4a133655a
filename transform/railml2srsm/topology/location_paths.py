"""Decides whether the pieces of a location form one unbranched path, and puts them in order."""

import math
from collections.abc import Hashable, Sequence
from typing import NamedTuple

from msgspec import Struct
from msgspec.structs import replace

from railml2srsm.findings import FindingLog
from railml2srsm.model.locations import Bounds, Location, Piece
from railml2srsm.topology.layout import SAME_PLACE, Layout, Port


class _Tip(Struct, frozen=True, gc=False):
    """One end of a piece."""

    place: tuple[Hashable, ...]
    """Equal for all tips that touch."""
    port: Port
    """The port at which it lies; inside an element, the port towards which its piece extends."""


class _Step(NamedTuple):
    """A piece on a path, and whether the path runs against it."""

    piece: Piece
    against: bool


def arrange_as_path(location: Location, layout: Layout, findings: FindingLog) -> Location:
    """Return a linear location in path order, or as an area if its pieces form no path.

    1. `sequence` gives the order if it fits the topology; otherwise the topology does.
    2. A piece without bounds runs whichever way the path does.
    3. A piece with bounds is turned round only where that leaves its meaning intact.
    """
    if location.kind != "linear" or len(location.pieces) < 2:
        return location
    paths = _Paths(layout)
    pieces = sorted((p for p in location.pieces if not paths.is_point(p)), key=_order)
    numbers = {piece.sequence for piece in pieces}
    is_numbered = None not in numbers and len(numbers) == len(pieces)
    steps = paths.in_sequence(pieces) if is_numbered and pieces else None
    closed = False
    if steps is None and pieces:
        steps, closed = paths.by_topology(pieces)
        if steps and is_numbered:
            message = "The sequence of its pieces is not their order on the track, which was used."
            findings.add("sequence-ignored", message, location.name)
    if steps and (opposed := [p for p, against in steps if against and p.bounds == Bounds.STATED]):
        what = "it was turned round" if location.turnable else "so the location is an area"
        message = f"The piece on {opposed[0].element!r} runs against the others; {what}."
        findings.add("pieces-opposed", message, location.name)
        if not location.turnable:
            return replace(location, kind="area")
    path = [_turned(piece) if against else piece for piece, against in steps or ()]
    points = sorted((p for p in location.pieces if paths.is_point(p)), key=_order)
    if (path or not pieces) and (whole := paths.with_points(path, points)):
        directed = (piece for piece in path if piece.direction in ("normal", "reverse"))
        if len({piece.begin < piece.end for piece in directed}) > 1:
            message = (
                "Its elements point against each other, and its direction was read for each of"
                " them. So it applies to no train all the way."
            )
            findings.add("direction-per-element", message, location.name)
        return replace(location, pieces=tuple(whole), closed=closed)
    message = "Its pieces do not form one unbranched path, so it is written as an area."
    findings.add("linear-as-area", message, location.name)
    return replace(location, kind="area")


def _order(piece: Piece) -> tuple[float, str, float, float]:
    return piece.sequence or 0, piece.element, piece.begin, piece.end


def _turned(piece: Piece) -> Piece:
    return replace(
        piece,
        begin=piece.end,
        end=piece.begin,
        begin_offset=piece.end_offset,
        end_offset=piece.begin_offset,
    )


class _Paths:
    def __init__(self, layout: Layout) -> None:
        self._layout = layout

    def is_point(self, piece: Piece) -> bool:
        return self._layout.metres_apart(piece.element, piece.begin, piece.end) <= SAME_PLACE

    def in_sequence(self, pieces: Sequence[Piece]) -> list[_Step] | None:
        tips = [self._tips(piece) for piece in pieces]
        attempts = []
        for against in (False, True):
            steps, last = [_Step(pieces[0], against)], tips[0][not against]
            for piece, both in zip(pieces[1:], tips[1:], strict=True):
                entry = next((i for i in (0, 1) if self._continues(last, both[i])), None)
                if entry is None:
                    break
                steps.append(_Step(piece, bool(entry)))
                last = both[1 - entry]
            else:
                attempts.append(steps)
        best = min(attempts, key=self._reluctance, default=None)
        # Pieces that all run against their numbers are a path too, the other way round.
        stated = [step.against for step in best or () if step.piece.bounds == Bounds.STATED]
        return None if stated[1:] and all(stated) else best

    def by_topology(self, pieces: Sequence[Piece]) -> tuple[list[_Step] | None, bool]:
        """Return the path, if there is one, and whether it is a loop."""
        tips = [self._tips(piece) for piece in pieces]
        touching: dict[Hashable, list[tuple[int, int]]] = {}
        for index, both in enumerate(tips):
            for which in (0, 1):
                touching.setdefault(both[which].place, []).append((index, which))
        if any(len(group) > 2 for group in touching.values()):
            return None, False
        onward = {}
        for group in touching.values():
            if group[1:] and self._continues(*(tips[index][which] for index, which in group)):
                onward[group[0]], onward[group[1]] = group[1], group[0]
        loose = [tip for group in touching.values() for tip in group if tip not in onward]
        steps: list[_Step] = []
        first = here = loose[0] if loose else (0, 0)
        while True:
            steps.append(_Step(pieces[here[0]], bool(here[1])))
            if (here := onward.get((here[0], 1 - here[1]), first)) == first:
                break
        if len(steps) < len(pieces):
            return None, False
        backwards = [_Step(piece, not against) for piece, against in reversed(steps)]
        return min(steps, backwards, key=self._reluctance), not loose

    def with_points(self, path: list[Piece], points: list[Piece]) -> list[Piece] | None:
        """Put pieces of no length where the path passes them, if it does."""
        if not points:
            return path
        path = path or [points.pop(0)]
        places = [self._tips(path[0])[0].place, *(self._tips(piece)[1].place for piece in path)]
        slots = {place: index for index, place in enumerate(places)}
        groups: list[list[Piece]] = [[], *([piece] for piece in path)]
        for point in points:
            slot = slots.get(self._tips(point)[0].place)
            if slot is None:
                return None
            groups[slot].append(point)
        return [piece for group in groups for piece in group]

    def _reluctance(self, steps: list[_Step]) -> tuple[int, bool, float]:
        """Rank ways to run a path: by stated bounds, then sequence, then the elements' own way."""
        against = [piece for piece, is_against in steps if is_against]
        return (
            sum(piece.bounds == Bounds.STATED for piece in against),
            (steps[0].piece.sequence or 0) > (steps[-1].piece.sequence or 0),
            math.fsum(self._layout.elements[piece.element].length or 0 for piece in against),
        )

    def _continues(self, a: _Tip, b: _Tip) -> bool:
        is_open = self._layout.is_open
        closed = is_open(a.port, b.port) is False and is_open(b.port, a.port) is False
        return a.place == b.place and a.port != b.port and not (closed and a.port in a.place)

    def _tips(self, piece: Piece) -> tuple[_Tip, _Tip]:
        return self._tip(piece, piece.begin, piece.end), self._tip(piece, piece.end, piece.begin)

    def _tip(self, piece: Piece, at: float, towards: float) -> _Tip:
        if port := self._layout.port_at(piece.element, at):
            return _Tip(self._layout.junction(port), port)
        millimetres = round(self._layout.metres_apart(piece.element, 0, at) / (2 * SAME_PLACE))
        return _Tip((piece.element, millimetres), Port(piece.element, int(towards > at)))
