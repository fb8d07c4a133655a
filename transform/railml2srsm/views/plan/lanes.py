"""Lays a network out from its topology alone, as tracks on parallel lanes."""

from bisect import bisect_left, bisect_right, insort
from collections import deque
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import networkx as nx

from railml2srsm.model.geometry import Point
from railml2srsm.topology.layout import Layout, Port

STEP, LANE = 150.0, 50.0
_SLOPE = 40.0
_PAGE_STEPS = 8
_LANES_TRIED = 10


class _Edge(NamedTuple):
    """An element, from its left junction to its right one."""

    left: Port
    right: Port
    enter: Port
    """The element's own port on the left."""


def lay_out(
    layout: Layout, widths: Mapping[str, int], hands: Mapping[Port, str]
) -> dict[str, list[Point]]:
    """Return a line from port 0 to port 1 for each element, at least so many columns wide.

    `hands` are the turnouts' branches. Unconnected parts are set in rows, the largest first.
    """
    drawings = [_Drawing(edges, widths, hands).lines() for edges in _oriented(layout, list(widths))]
    boxes = [_box(lines) for lines in drawings]
    area = sum((right + _SLOPE) * (bottom - top + 2 * LANE) for top, right, bottom in boxes)
    width = max(_PAGE_STEPS * STEP, (2 * area) ** 0.5)
    placed: dict[str, list[Point]] = {}
    x = y = row = 0.0
    for lines, (top, right, bottom) in sorted(
        zip(drawings, boxes, strict=True), key=lambda d: -len(d[0])
    ):
        if x and x + right > width:
            x, y, row = 0.0, y + row + 1.5 * LANE, 0.0
        for name, line in lines.items():
            placed[name] = [(px + x, py + y - top) for px, py in line]
        x, row = x + right + _SLOPE, max(row, bottom - top)
    return placed


def _box(lines: dict[str, list[Point]]) -> tuple[float, float, float]:
    xs, ys = zip(*(point for line in lines.values() for point in line), strict=True)
    return min(ys), max(xs), max(ys)


def _oriented(layout: Layout, names: list[str]) -> Iterator[list[_Edge]]:
    """Yield each connected part, with its elements turned so that trains keep their heading."""

    def junction(port: Port) -> Port:
        return layout.junctions.get(port, (port,))[0]

    seen: set[str] = set()
    for name in names:
        if name in seen:
            continue
        edges, waiting = [], deque([Port(name, 0)])
        while waiting:
            enter = waiting.popleft()
            if enter.element in seen:
                continue
            seen.add(enter.element)
            edges.append(_Edge(junction(enter), junction(enter.opposite), enter))
            for port in (enter, enter.opposite):
                for other in layout.neighbours(port):
                    states = layout.is_open(port, other), layout.is_open(other, port)
                    beside = states == (False, False) and len(layout.junctions[port]) > 2
                    left = other if (port == enter) == beside else other.opposite
                    (waiting.appendleft if any(states) else waiting.append)(left)
        yield edges


class _Drawing:
    """One connected part: a column for each junction, and a lane for each strand of track."""

    def __init__(
        self, edges: list[_Edge], widths: Mapping[str, int], hands: Mapping[Port, str]
    ) -> None:
        self._edges, self._hands = edges, hands
        self._touching: dict[Port, list[_Edge]] = {}
        for edge in edges:
            for end in {edge.left, edge.right}:
                self._touching.setdefault(end, []).append(edge)
        self._x = self._columns(widths)
        self._y: dict[Port, float] = {}
        self._lanes: dict[_Edge, float] = {}
        self._order = [0.0]
        """The lanes from top to bottom. A new one may come between two others."""
        self._taken: set[tuple[float, int]] = set()
        self._slopes: dict[int, list[tuple[float, float]]] = {}
        """By half column, the pairs of lanes between which a track changes there."""

    def _columns(self, widths: Mapping[str, int]) -> dict[Port, int]:
        narrow_first = sorted(self._edges, key=lambda edge: widths[edge.enter.element])
        width = {(edge.left, edge.right): widths[edge.enter.element] for edge in narrow_first}
        graph = nx.DiGraph([(edge.left, edge.right) for edge in self._edges])
        # Finishing order of a depth-first search; the edges against it close a loop.
        order = list(nx.dfs_postorder_nodes(graph))[::-1]
        rank = {node: index for index, node in enumerate(order)}
        x: dict[Port, int] = {}
        for node in order:
            before = [other for other in graph.pred[node] if rank[other] < rank[node]]
            x[node] = max((x[other] + width[other, node] for other in before), default=0)
        self._ahead = dict.fromkeys(order, 0)
        for node in reversed(order):  # Draw each siding up to its turnout.
            following = [other for other in graph.succ[node] if rank[other] > rank[node]]
            self._ahead[node] = max((self._ahead[other] + 1 for other in following), default=0)
            if following and graph.in_degree(node) <= 1:
                x[node] = min(x[other] - width[node, other] for other in following)
        return x

    def lines(self) -> dict[str, list[Point]]:
        first = min(self._x, key=lambda node: (self._x[node], -self._ahead[node]))
        self._y[first] = 0
        waiting = deque([first])
        while waiting:
            node = waiting.popleft()
            for edge in sorted(self._touching[node], key=lambda edge: -self._ahead[edge.right]):
                if edge not in self._lanes:
                    waiting += self._add_strand(node, edge)
        heights = {lane: index * LANE for index, lane in enumerate(self._order)}
        return {edge.enter.element: self._line(edge, heights) for edge in self._edges}

    def _add_strand(self, start: Port, edge: _Edge) -> list[Port]:
        """Follow the track from a placed junction as far as it is new, and give it a lane."""
        rightwards = edge.left == start
        hand = self._hands.get(edge.enter if rightwards else edge.enter.opposite)
        strand: list[_Edge] = []
        nodes: dict[Port, None] = {}
        while True:
            strand.append(edge)
            node = edge.right if rightwards else edge.left
            if node in self._y or node in nodes:
                break
            nodes[node] = None
            onward = [
                e for e in self._touching[node] if (e.left if rightwards else e.right) == node
            ]
            if not onward:
                break
            edge = max(
                onward, key=lambda e: self._ahead[e.right] if rightwards else self._x[e.left]
            )
        columns = [self._x[end] for edge in strand for end in edge[:2]]
        # Half columns: the track between junctions, and the junctions that the strand brings.
        cells = {*range(2 * min(columns) + 1, max(2 * max(columns), 2 * min(columns) + 2))}
        cells |= {2 * self._x[node] for node in nodes}
        ends = {2 * self._x[start] + (1 if rightwards else -1): self._y[start]}
        if node not in nodes:
            ends.setdefault(2 * self._x[node] - (1 if rightwards else -1), self._y[node])
        is_loop = self._x[strand[0].right] <= self._x[strand[0].left]
        sides = (1, -1) if hand is None else (-1,) if (hand == "left") == rightwards else (1,)
        if hand is None and (
            across := self._slopes.get(2 * self._x[start] - (1 if rightwards else -1))
        ):
            sides = (1,) if across[0][0] < self._y[start] else (-1,)  # Makes an X of a crossing.
        lane = self._best_lane(self._y[start], sides, cells, ends, straight=not is_loop)
        if self._order[bisect_right(self._order, lane) - 1] != lane:
            insort(self._order, lane)
        for cell, other in ends.items():
            self._slopes.setdefault(cell, []).append((min(lane, other), max(lane, other)))
        self._taken.update((lane, cell) for cell in cells)
        self._lanes.update(dict.fromkeys(strand, lane))
        self._y.update(dict.fromkeys(nodes, lane))
        return list(nodes)

    def _best_lane(
        self,
        home: float,
        sides: tuple[int, ...],
        cells: set[int],
        ends: dict[int, float],
        *,
        straight: bool,
    ) -> float:
        """Return a free lane near `home` that crosses the fewest tracks; if need be, a new one."""
        order, here = self._order, bisect_left(self._order, home)
        options = [(False, 0, home)] * straight
        for side in sides:
            for step in range(1, _LANES_TRIED):
                inner, index = order[here + side * (step - 1)], here + side * step
                if not 0 <= index < len(order):
                    options.append((False, step, inner + side))
                    break
                options += [(False, step, order[index]), (True, step, (inner + order[index]) / 2)]

        def crossings(lane: float) -> int:
            passed = (slope for cell in cells for slope in self._slopes.get(cell, ()))
            count = sum(low < lane < high for low, high in passed)
            for cell, other in ends.items():
                low, high = sorted((lane, other))
                between = order[bisect_right(order, low) : bisect_left(order, high)]
                count += sum((inner, cell) in self._taken for inner in between)
            return count

        free = (o for o in options if not any((o[2], cell) in self._taken for cell in cells))
        return min(free, key=lambda option: (crossings(option[2]), *option), default=options[-1])[2]

    def _line(self, edge: _Edge, heights: dict[float, float]) -> list[Point]:
        (x0, y0), (x1, y1) = ((self._x[end] * STEP, heights[self._y[end]]) for end in edge[:2])
        y = heights[self._lanes[edge]]
        if x1 <= x0:  # It closes a loop: out to the right, and back on a lane of its own.
            y += LANE * (y in (y0, y1))
            line = [
                (x0, y0),
                (x0 + _SLOPE, y0),
                (x0 + _SLOPE, y),
                (x1 - _SLOPE, y),
                (x1 - _SLOPE, y1),
                (x1, y1),
            ]
        else:
            bends = [(x0 + _SLOPE, y)] * (y != y0) + [(x1 - _SLOPE, y)] * (y != y1)
            line = [(x0, y0), *bends, (x1, y1)]
        return list(reversed(line) if edge.enter.number else line)
