"""Moves locations onto the joined elements."""

from msgspec.structs import replace

from railml2srsm.model.entities import Entity
from railml2srsm.model.locations import Bounds, Location, Piece
from railml2srsm.model.turning import mirrored, opposite, turned
from railml2srsm.topology.joining import Joining, Part
from railml2srsm.topology.paths import MILLIMETRE


def relocate(location: Location, joining: Joining) -> Location:
    """Return a location on the joined elements, with pieces merged that continue each other."""
    parts = joining.parts
    if location.kind == "spot" and location.pieces and location.pieces[0].element not in parts:
        return location
    stated = location
    pieces = [moved(p, parts[p.element]) if p.element in parts else p for p in location.pieces]
    if location.facts and pieces and all(is_reversed(p, parts) for p in location.pieces):
        facts = ((k, turned(v) if isinstance(v, Entity) else v) for k, v in location.facts)
        location = replace(location, facts=tuple(facts))
    if location.kind == "area":
        pieces = sorted({_as_area(piece) for piece in pieces}, key=_area_order)
    if len(pieces) > 1:
        merged = pieces[:1]
        for piece in pieces[1:]:
            if both := _merged(merged[-1], piece, joining):
                merged[-1] = both
            else:
                merged.append(piece)
        if location.closed and merged[1:] and (both := _merged(merged[-1], merged[0], joining)):
            merged = [both, *merged[1:-1]]
        pieces = merged
    location = replace(location, pieces=tuple(pieces))
    return _without_vague(stated, location, joining) if joining.vague else location


def is_reversed(piece: Piece, parts: dict[str, Part]) -> bool:
    """Return whether joining reverses the element that a piece lies on."""
    return piece.element in parts and parts[piece.element].is_reversed


def moved(piece: Piece, part: Part) -> Piece:
    """Return a piece on the joined element. On a reversed part, direction and side flip."""
    direction, begin_offset, end_offset = piece.direction, piece.begin_offset, piece.end_offset
    if part.is_reversed:
        direction = opposite(direction)
        begin_offset, end_offset = mirrored(begin_offset), mirrored(end_offset)
    begin, end = part.at(piece.begin), part.at(piece.end)
    return Piece(part.whole, begin, end, direction, begin_offset, end_offset, piece.bounds)


def _as_area(piece: Piece) -> Piece:
    if piece.bounds == Bounds.EXTENT and piece.begin > piece.end:
        piece = replace(piece, begin=piece.end, end=piece.begin)
    return replace(piece, bounds=Bounds.STATED, sequence=None)


def _area_order(piece: Piece) -> tuple[object, ...]:
    falling = piece.begin > piece.end
    sign = -1 if falling else 1
    offsets = (piece.begin_offset, piece.end_offset)
    beside = sorted({repr(offset) for offset in offsets if offset})
    order = (falling, piece.direction or "", beside, sign * piece.begin, sign * piece.end)
    return piece.element, *order, [offset is None for offset in offsets], repr(offsets[0])


def _merged(first: Piece, second: Piece, joining: Joining) -> Piece | None:
    """Return one piece for two, if the second continues the first alike."""
    if first.element != second.element or first.direction != second.direction:
        return None
    length = joining.layout.elements[first.element].length or 1e6
    if abs(first.end - second.begin) * length > MILLIMETRE:
        return None
    if (first.end - first.begin) * (second.end - second.begin) < 0:
        return None
    beside = {first.begin_offset, first.end_offset} - {None}
    if len(beside) > 1 or beside != {second.begin_offset, second.end_offset} - {None}:
        return None
    begin_offset = first.begin_offset or (None if second.end_offset else next(iter(beside), None))
    return Piece(
        first.element, first.begin, second.end, first.direction, begin_offset, second.end_offset
    )


def _without_vague(location: Location, moved: Location, joining: Joining) -> Location:
    """Take a position away if it lies where the joints of its element are not known."""

    def is_vague(piece: Piece) -> bool:
        spans = joining.vague.get(piece.element, ())
        bounds = (piece.begin, piece.end)
        return any(low + 1e-12 < at < high - 1e-12 for low, high in spans for at in bounds)

    if not any(map(is_vague, moved.pieces)):
        return moved
    facts = {("applicationDirection", p.direction): None for p in location.pieces if p.direction}
    on = {*location.on, *(piece.element for piece in location.pieces)}
    return replace(location, pieces=(), on=tuple(sorted(on)), facts=(*location.facts, *facts))
