"""Shortest ways without reversal."""

from collections.abc import Iterable
from heapq import heappop, heappush
from itertools import count
from typing import NamedTuple

from railml2srsm.model.locations import Piece
from railml2srsm.model.network import Element
from railml2srsm.topology.layout import Layout, Port

# An element of unknown length counts as longer than any way that can be measured.
_UNMEASURED = 1e9


class Way(NamedTuple):
    """A way over the tracks."""

    pieces: tuple[Piece, ...]
    length: float | None
    """In metres, if all that it runs over has a length."""


def cost_of(element: Element) -> float:
    """Return what it costs to run over an element."""
    return _UNMEASURED if element.length is None else element.length


def shortest_way(layout: Layout, starts: Iterable[Piece], goals: Iterable[Piece]) -> Way | None:
    """Return the shortest way from any point of `starts` to any point of `goals`.

    This is Dijkstra's search over the ports of exit. It is spelled out because networkx cannot
    begin or end inside an edge.
    """
    ahead: dict[str, list[tuple[float, float]]] = {}
    for goal in goals:
        ahead.setdefault(goal.element, []).append(_interval(goal))
    # Each entry: cost, tie-breaker, the piece run last, its port of exit (None at a goal), and
    # the port by which the piece before was left.
    queue: list[tuple[float, int, Piece, Port | None, Port | None]] = []
    order = count()

    def offer(cost: float, piece: Piece, leave: Port | None, came_by: Port | None) -> None:
        cost += abs(piece.end - piece.begin) * cost_of(layout.elements[piece.element])
        heappush(queue, (cost, next(order), piece, leave, came_by))

    for start in starts:
        name, (low, high) = start.element, _interval(start)
        for goal_low, goal_high in ahead.get(name, ()):
            begin = min(max(goal_low, low), high)
            offer(0, Piece(name, begin, min(max(begin, goal_low), goal_high)), None, None)
        offer(0, Piece(name, low, 0.0), Port(name, 0), None)
        offer(0, Piece(name, high, 1.0), Port(name, 1), None)

    reached: dict[Port, tuple[Piece, Port | None]] = {}
    while queue:
        cost, _, piece, leave, came_by = heappop(queue)
        if leave is None:
            pieces = [piece]
            while came_by:
                piece, came_by = reached[came_by]
                pieces.append(piece)
            return _way(layout, pieces[::-1])
        if leave in reached:
            continue
        reached[leave] = piece, came_by
        for target in layout.successors(leave):
            name, entry = target.element, 1.0 - target.number
            if name in layout.nodes:
                continue
            for low, high in ahead.get(name, ()):
                offer(cost, Piece(name, entry, high if entry else low), None, leave)
            if target not in reached:
                offer(cost, Piece(name, entry, 1 - entry), target, leave)
    return None


def _interval(piece: Piece) -> tuple[float, float]:
    return min(piece.begin, piece.end), max(piece.begin, piece.end)


def _way(layout: Layout, pieces: list[Piece]) -> Way:
    total = 0.0
    for piece in pieces:
        length = layout.elements[piece.element].length
        if length is None and piece.begin != piece.end:
            return Way(tuple(pieces), None)
        total += abs(piece.end - piece.begin) * (length or 0)
    return Way(tuple(pieces), round(total, 6))
