"""Compares where two objects lie, and puts their places together or takes one from the other."""

from collections.abc import Iterable, Sequence
from itertools import pairwise

from msgspec.structs import replace

from railml2srsm.model.directions import opposite
from railml2srsm.model.locations import Location, Piece, swap_bounds
from railml2srsm.topology.layout import SAME_PLACE_METRES, Layout, Port
from railml2srsm.topology.relocation import normalize_pieces

Interval = tuple[float, float]
"""The lower and the higher intrinsic coordinate of a stretch."""


def interval_of(piece: Piece) -> Interval:
    """Return the stretch that a piece covers."""
    return min(piece.begin, piece.end), max(piece.begin, piece.end)


def touch(a: Piece, b: Piece) -> bool:
    """Return whether two pieces of one element have a place in common."""
    (low, high), (begin, end) = interval_of(a), interval_of(b)
    return begin <= high and low <= end


def metres_of(pieces: Iterable[Piece], layout: Layout) -> float:
    """Return how long some pieces are. An element of unknown length counts as a very long one."""
    return sum(layout.metres_apart(piece.element, piece.begin, piece.end) for piece in pieces)


def gaps_between(covers: Iterable[Interval], low: float, high: float) -> list[Interval]:
    """Return what some stretches leave free from `low` to `high`. Some may have no length."""
    reached = low
    gaps = []
    for begin, end in sorted(covers):
        if begin < high and end > reached:
            gaps.append((reached, begin))
            reached = end
    return [*gaps, (reached, high)]


def uncovered(piece: Piece, covers: Iterable[Interval], layout: Layout) -> list[Piece]:
    """Return what is left of a piece beside some stretches of its element, in its own direction."""
    gaps = gaps_between(covers, *interval_of(piece))
    if piece.end < piece.begin:
        gaps = [(end, begin) for begin, end in reversed(gaps)]
    return [
        replace(piece, begin=begin, end=end)
        for begin, end in gaps
        if (end - begin) * (piece.end - piece.begin) > 0
        and layout.metres_apart(piece.element, begin, end) > 2 * SAME_PLACE_METRES
    ]


def beyond(pieces: Iterable[Piece], others: Sequence[Piece], layout: Layout) -> list[Piece]:
    """Return what is left of some pieces beside others."""
    rest = []
    for piece in pieces:
        covers = [interval_of(other) for other in others if other.element == piece.element]
        rest += uncovered(piece, covers, layout)
    return rest


def with_pieces(location: Location, pieces: Sequence[Piece], layout: Layout) -> Location:
    """Return a location with other pieces. It stays a path only if they follow each other."""
    is_path = location.kind == "linear" and all(
        _follows(before, after, layout) for before, after in pairwise(pieces)
    )
    kind = location.kind if is_path else "area"
    changed = replace(location, kind=kind, pieces=tuple(pieces), mileage=(), closed=False)
    return normalize_pieces(changed, layout)


def extended(
    location: Location, more: Sequence[Piece], layout: Layout, *, may_turn: bool
) -> Location:
    """Return a location with some more pieces, each at the end of the path that it continues."""
    pieces, waiting = list(location.pieces), list(more)
    has_grown = location.kind == "linear"
    while waiting and has_grown:
        has_grown = False
        for piece in list(waiting):
            ways = [piece, swap_bounds(piece)] if may_turn else [piece]
            if after := [way for way in ways if _follows(pieces[-1], way, layout)]:
                pieces.append(after[0])
            elif before := [way for way in ways if _follows(way, pieces[0], layout)]:
                pieces.insert(0, before[0])
            else:
                continue
            waiting.remove(piece)
            has_grown = True
    return with_pieces(location, pieces + waiting, layout)


def _follows(before: Piece, after: Piece, layout: Layout) -> bool:
    if before.element == after.element:
        is_one_way = (before.begin < before.end) == (after.begin < after.end)
        return (
            is_one_way
            and layout.metres_apart(after.element, before.end, after.begin) <= 2 * SAME_PLACE_METRES
        )
    leave, enter = (
        layout.port_at(before.element, before.end),
        layout.port_at(after.element, after.begin),
    )
    return leave is not None and enter in layout.neighbours(leave)


def spots_at(spot: Piece, layout: Layout, within: float) -> list[Piece]:
    """Return a spot, and if it is at a junction, the same spot on each other element there."""
    port = layout.port_at(spot.element, spot.begin, within=within)
    if port is None:
        return [spot]
    return [spot, *(_spot_across(spot, port, other) for other in layout.neighbours(port))]


def _spot_across(spot: Piece, port: Port, other: Port) -> Piece:
    direction = opposite(spot.direction) if port.number == other.number else spot.direction
    return Piece(other.element, float(other.number), float(other.number), direction)
