"""Moves locations onto the joined elements, and brings their pieces into one normal form.

1. Each piece on a part moves to the same place on the joined element. On a reversed part, its
   direction and its side flip.
2. Pieces that continue each other, for instance across a dissolved joint, merge into one.
3. A location with a bound between joints that are not known loses its position.
"""

from collections.abc import Container

from msgspec.structs import replace

from railml2srsm.model.directions import mirror_offset, opposite, turn_entity
from railml2srsm.model.entities import Entity
from railml2srsm.model.locations import Bounds, Location, Piece
from railml2srsm.topology.layout import SAME_PLACE_METRES, Layout
from railml2srsm.topology.parts import JoinedLayout, Part

_MAX_MERGE_GAP = 2 * SAME_PLACE_METRES
"""In metres. Each of two pieces may be `SAME_PLACE_METRES` off the place where they meet."""


def relocate(
    location: Location, joined_layout: JoinedLayout, superseded: Container[str] = ()
) -> Location:
    """Return a location on the joined elements.

    Where it names an element without a position, it keeps that name, since the part stays on
    record. But the `superseded` elements were joined ones themselves, and leave no record.
    """
    parts = joined_layout.parts
    unplaced = location.elements_without_position
    # This runs for every location, and most have nothing unplaced, so that is tested first.
    if unplaced and any(name in superseded for name in unplaced):
        names = {parts[name].joined_element if name in superseded else name for name in unplaced}
        location = replace(location, elements_without_position=tuple(sorted(names)))
    if all(piece.element not in parts for piece in location.pieces):
        return location

    pieces = [
        move_piece(piece, parts[piece.element]) if piece.element in parts else piece
        for piece in location.pieces
    ]
    facts = location.facts
    if facts and all(is_reversed(piece, parts) for piece in location.pieces):
        facts = tuple(
            (key, turn_entity(value) if isinstance(value, Entity) else value)
            for key, value in facts
        )
    moved = replace(location, pieces=tuple(pieces), facts=facts)
    moved = normalize_pieces(moved, joined_layout.layout)
    if joined_layout.unmeasured_stretches and _has_unmeasured_bound(moved, joined_layout):
        return _without_position(location)
    return moved


def is_reversed(piece: Piece, parts: dict[str, Part]) -> bool:
    """Return whether joining reverses the element that a piece lies on."""
    return piece.element in parts and parts[piece.element].is_reversed


def move_piece(piece: Piece, part: Part) -> Piece:
    """Return a piece on the joined element. On a reversed part, direction and side flip."""
    direction, begin_offset, end_offset = piece.direction, piece.begin_offset, piece.end_offset
    if part.is_reversed:
        direction = opposite(direction)
        begin_offset, end_offset = mirror_offset(begin_offset), mirror_offset(end_offset)
    begin, end = part.to_joined(piece.begin), part.to_joined(piece.end)
    return Piece(part.joined_element, begin, end, direction, begin_offset, end_offset, piece.bounds)


def normalize_pieces(location: Location, layout: Layout) -> Location:
    """Put the pieces of an area in a fixed order, and merge pieces that continue each other."""
    pieces = location.pieces
    if location.kind == "area":
        pieces = tuple(_distinct_area_pieces(pieces))
    elif len(pieces) < 2:
        return location

    merged_pieces = list(pieces[:1])
    for piece in pieces[1:]:
        if merged := _merge_pieces(merged_pieces[-1], piece, layout):
            merged_pieces[-1] = merged
        else:
            merged_pieces.append(piece)
    if location.closed and len(merged_pieces) > 1:  # In a loop, the first piece follows the last.
        first, *middle, last = merged_pieces
        if merged := _merge_pieces(last, first, layout):
            merged_pieces = [merged, *middle]
    return replace(location, pieces=tuple(merged_pieces))


def _distinct_area_pieces(pieces: tuple[Piece, ...]) -> list[Piece]:
    """Return each piece of an area once, in order. One without a direction runs with its element.

    An undirected piece is dropped if a directed one is the same in all else.
    """
    # Both sets hold their pieces with the same `bounds` and `sequence`, so that they compare equal.
    directed: set[Piece] = set()
    undirected: set[Piece] = set()
    for piece in pieces:
        comparable = replace(piece, bounds=Bounds.STATED, sequence=None)
        if piece.bounds != Bounds.EXTENT:
            directed.add(comparable)
        else:
            low, high = sorted((piece.begin, piece.end))
            undirected.add(replace(comparable, begin=low, end=high))
    only_undirected = (replace(piece, bounds=Bounds.EXTENT) for piece in undirected - directed)
    return sorted([*directed, *only_undirected], key=_area_order)


def _area_order(piece: Piece) -> tuple[object, ...]:
    """Return a sort key under which pieces that can merge follow each other.

    It groups them by all that must be equal for merging, and orders each group the way it runs.
    The last two entries only break ties. Offsets have no order, so their `repr` stands in.
    """
    is_falling = piece.begin > piece.end
    bounds_as_run = (-piece.begin, -piece.end) if is_falling else (piece.begin, piece.end)
    offsets = (piece.begin_offset, piece.end_offset)
    return (
        piece.element,
        is_falling,
        piece.direction or "",
        sorted({repr(offset) for offset in offsets if offset}),
        bounds_as_run,
        [offset is None for offset in offsets],
        repr(piece.begin_offset),
    )


def _merge_pieces(first: Piece, second: Piece, layout: Layout) -> Piece | None:
    """Return one piece for two, if the second continues the first, alike in direction and side."""
    if first.element != second.element or first.direction != second.direction:
        return None
    if layout.metres_apart(first.element, first.end, second.begin) > _MAX_MERGE_GAP:
        return None
    turns_back = (first.end - first.begin) * (second.end - second.begin) < 0
    if turns_back:
        return None
    first_offsets = {first.begin_offset, first.end_offset} - {None}
    second_offsets = {second.begin_offset, second.end_offset} - {None}
    if len(first_offsets) > 1 or first_offsets != second_offsets:
        return None

    begin_offset = first.begin_offset
    if begin_offset is None and second.end_offset is None:
        begin_offset = first.end_offset  # An offset that only the inner bounds state is not lost.
    return Piece(
        first.element,
        first.begin,
        second.end,
        first.direction,
        begin_offset,
        second.end_offset,
        max(first.bounds, second.bounds),
    )


def _has_unmeasured_bound(location: Location, joined_layout: JoinedLayout) -> bool:
    """Return whether a piece of a location begins or ends between joints that are not known."""
    return any(
        joined_layout.is_unmeasured_at(piece.element, piece.begin)
        or joined_layout.is_unmeasured_at(piece.element, piece.end)
        for piece in location.pieces
    )


def _without_position(location: Location) -> Location:
    """Return a location with only its elements, direction and side, in the terms of the file."""
    facts = list(location.facts)
    elements = set(location.elements_without_position)
    for piece in location.pieces:
        elements.add(piece.element)
        if piece.direction:
            facts.append(("applicationDirection", piece.direction))
        for offset in (piece.begin_offset, piece.end_offset):
            if offset is not None:
                facts += offset.facts()
    return replace(
        location,
        pieces=(),
        elements_without_position=tuple(sorted(elements)),
        facts=tuple(dict.fromkeys(facts)),
    )
