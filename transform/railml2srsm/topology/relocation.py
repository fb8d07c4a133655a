"""Moves locations onto the joined elements."""

from collections.abc import Container

from msgspec.structs import replace

from railml2srsm.model.directions import mirror_offset, opposite, turn_entity
from railml2srsm.model.entities import Entity
from railml2srsm.model.locations import Bounds, Location, Piece
from railml2srsm.topology.layout import SAME_PLACE, Layout
from railml2srsm.topology.parts import JoinedLayout, Part


def relocate(
    location: Location, joining: JoinedLayout, superseded: Container[str] = ()
) -> Location:
    """Return a location on the joined elements.

    Where it names an element without a position, it keeps that name, since the part stays on
    record. But the `superseded` elements were joined ones themselves, and leave no record.
    """
    parts = joining.parts
    if location.elements_without_position and any(
        name in superseded for name in location.elements_without_position
    ):
        on = {
            parts[name].joined_element if name in superseded else name
            for name in location.elements_without_position
        }
        location = replace(location, elements_without_position=tuple(sorted(on)))
    if all(piece.element not in parts for piece in location.pieces):
        return location
    pieces = [move_piece(p, parts[p.element]) if p.element in parts else p for p in location.pieces]
    facts = location.facts
    if facts and all(is_reversed(piece, parts) for piece in location.pieces):
        facts = tuple((k, turn_entity(v) if isinstance(v, Entity) else v) for k, v in facts)
    result = normalize_pieces(replace(location, pieces=tuple(pieces), facts=facts), joining.layout)
    if joining.unmeasured_stretches and any(_is_vague(piece, joining) for piece in result.pieces):
        return _without_position(location)
    return result


def normalize_pieces(location: Location, layout: Layout) -> Location:
    """Put the pieces of an area in a fixed order, and merge pieces that continue each other."""
    pieces = location.pieces
    if location.kind == "area":
        pieces = tuple(_area_pieces(pieces))
    elif len(pieces) < 2:
        return location
    merged = list(pieces[:1])
    for piece in pieces[1:]:
        if both := _merged(merged[-1], piece, layout):
            merged[-1] = both
        else:
            merged.append(piece)
    if location.closed and merged[1:] and (both := _merged(merged[-1], merged[0], layout)):
        merged = [both, *merged[1:-1]]
    return replace(location, pieces=tuple(merged))


def is_reversed(piece: Piece, parts: dict[str, Part]) -> bool:
    """Return whether joining reverses the element that a piece lies on."""
    return piece.element in parts and parts[piece.element].is_reversed


def move_piece(piece: Piece, part: Part) -> Piece:
    """Return a piece on the joined element. On a reversed part, direction and side flip."""
    direction, begin_offset, end_offset = piece.direction, piece.begin_offset, piece.end_offset
    if part.is_reversed:
        direction = opposite(direction)
        begin_offset, end_offset = mirror_offset(begin_offset), mirror_offset(end_offset)
    begin, end = part.at(piece.begin), part.at(piece.end)
    return Piece(part.joined_element, begin, end, direction, begin_offset, end_offset, piece.bounds)


def _area_pieces(pieces: tuple[Piece, ...]) -> list[Piece]:
    """Return each piece once, in order. One that has no direction runs with its element."""
    directed: set[Piece] = set()
    undirected: set[Piece] = set()
    for piece in pieces:
        plain = replace(piece, bounds=Bounds.STATED, sequence=None)
        if piece.bounds != Bounds.EXTENT:
            directed.add(plain)
        else:
            low, high = sorted((piece.begin, piece.end))
            undirected.add(replace(plain, begin=low, end=high))
    extents = (replace(piece, bounds=Bounds.EXTENT) for piece in undirected - directed)
    return sorted([*directed, *extents], key=_area_order)


def _area_order(piece: Piece) -> tuple[object, ...]:
    falling = piece.begin > piece.end
    sign = -1 if falling else 1
    offsets = (piece.begin_offset, piece.end_offset)
    beside = sorted({repr(offset) for offset in offsets if offset})
    order = (falling, piece.direction or "", beside, sign * piece.begin, sign * piece.end)
    return piece.element, *order, [offset is None for offset in offsets], repr(offsets[0])


def _merged(first: Piece, second: Piece, layout: Layout) -> Piece | None:
    """Return one piece for two, if the second continues the first alike."""
    if first.element != second.element or first.direction != second.direction:
        return None
    # Each of the two may be that far off the place where they meet.
    if layout.metres_apart(first.element, first.end, second.begin) > 2 * SAME_PLACE:
        return None
    if (first.end - first.begin) * (second.end - second.begin) < 0:
        return None
    beside = {first.begin_offset, first.end_offset} - {None}
    if len(beside) > 1 or beside != {second.begin_offset, second.end_offset} - {None}:
        return None
    begin_offset = first.begin_offset or (None if second.end_offset else next(iter(beside), None))
    bounds = max(first.bounds, second.bounds)
    return Piece(
        first.element,
        first.begin,
        second.end,
        first.direction,
        begin_offset,
        second.end_offset,
        bounds,
    )


def _is_vague(piece: Piece, joining: JoinedLayout) -> bool:
    return any(joining.is_unmeasured_at(piece.element, at) for at in (piece.begin, piece.end))


def _without_position(location: Location) -> Location:
    """Keep only the elements, the direction and the side, in the terms of the file."""
    facts = list(location.facts)
    for piece in location.pieces:
        if piece.direction:
            facts.append(("applicationDirection", piece.direction))
        for offset in filter(None, (piece.begin_offset, piece.end_offset)):
            facts += offset.facts()
    on = sorted(
        {*location.elements_without_position, *(piece.element for piece in location.pieces)}
    )
    return replace(
        location, pieces=(), elements_without_position=tuple(on), facts=tuple(dict.fromkeys(facts))
    )
