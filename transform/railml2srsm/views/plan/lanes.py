"""Lays a network out from its topology alone, for a plan that has no coordinates to go by.

The page is a grid. Junctions (here, all places where elements end) stand in *columns*, and tracks
run on horizontal *lanes*. A track changes lane by a short *slope* next to a junction. Each
connected *component* of the network is laid out by itself:

1. Decide which end of each element is on the left, so that a train that runs to the right keeps
   running to the right.
2. Give each junction a column, further right than the junctions that lead to it.
3. Put the leftmost junction on a lane. From a junction that has a lane, follow an element that has
   none, and go on until the track ends or meets a junction that has a lane. This run is a *strand*.
   Long ways are followed first, so that the through line comes out straight. At a crossing, a
   strand keeps to its own track.
4. Give the whole strand one lane: a free one that crosses the fewest tracks, as near as may be, and
   on the side to which its turnout branches. Repeat from step 3 until every element has a lane.
5. Turn columns and lanes into pixels, and set the components in rows, the largest first.

Steps 1 and 2 are in `columns.py`.

To know what is free, each lane is divided into *cells*: cell 2n is the place of a junction in
column n, and cell 2n + 1 is the track between columns n and n + 1.
"""

from bisect import bisect_left, bisect_right, insort
from collections import deque
from collections.abc import Mapping
from typing import NamedTuple

from railml2srsm.model.geometry import Point
from railml2srsm.topology.layout import Layout, Port
from railml2srsm.views.plan.columns import OrientedElement, assign_columns, oriented_components

_COLUMN_WIDTH = 150.0
_LANE_HEIGHT = 50.0
_SLOPE_WIDTH = 40.0
"""How far a track runs to the right or left while it changes lane."""

_COMPONENT_GAP = 40.0
"""The space between two components in a row."""
_ROW_GAP = 1.5 * _LANE_HEIGHT
_MIN_PAGE_WIDTH = 8 * _COLUMN_WIDTH
_PAGE_ASPECT = 2
"""A page of many components is about so many times as wide as it is high."""

_MAX_LANES_AWAY = 9
"""How far from its start a strand looks for a lane. This bounds the work in a large yard."""
_UP, _DOWN = -1, 1


class _ComponentBounds(NamedTuple):
    """The extent of a component in pixels. Its left edge is taken to be at 0."""

    top: float
    right: float
    bottom: float


class _Strand(NamedTuple):
    """A run of elements that share one lane."""

    start: Port
    """The junction from which it was followed, which has a lane already."""
    end: Port
    runs_right: bool
    elements: list[OrientedElement]
    new_junctions: list[Port]
    """The junctions on it that had no lane before, and take that of the strand."""


class _LaneOption(NamedTuple):
    """A lane that a strand might take. Options sort from the best to the worst."""

    is_inserted: bool
    """Whether it is a new lane between two others, which pushes them apart along their length."""
    lanes_away: int
    lane: float


def lay_out(
    layout: Layout,
    widths: Mapping[str, int],
    branch_sides: Mapping[Port, str],
    straight_on: Mapping[Port, Port],
) -> dict[str, list[Point]]:
    """Return a line in pixels, from port 0 to port 1, for each element in `widths`.

    `widths` has the least number of columns that each element spans. `branch_sides` says for the
    branch ports of turnouts whether they are "left" or "right". `straight_on` has for the ports of
    crossings the one that lies straight across.
    """
    components = [
        _ComponentLayout(elements, widths, branch_sides, straight_on).lines()
        for elements in oriented_components(layout, list(widths))
    ]
    return _set_in_rows(components)


def _set_in_rows(components: list[dict[str, list[Point]]]) -> dict[str, list[Point]]:
    """Move the lines of all components onto one page, those with the most elements first."""
    bounds = [_component_bounds(lines) for lines in components]
    area = sum(
        (right + _COMPONENT_GAP) * (bottom - top + 2 * _LANE_HEIGHT)
        for top, right, bottom in bounds
    )
    page_width = max(_MIN_PAGE_WIDTH, (_PAGE_ASPECT * area) ** 0.5)
    largest_first = sorted(zip(components, bounds, strict=True), key=lambda pair: -len(pair[0]))

    page: dict[str, list[Point]] = {}
    left = row_top = row_height = 0.0
    for lines, (top, right, bottom) in largest_first:
        if left and left + right > page_width:
            row_top = row_top + row_height + _ROW_GAP
            left = row_height = 0.0
        for name, line in lines.items():
            page[name] = [(x + left, y + row_top - top) for x, y in line]
        left = left + right + _COMPONENT_GAP
        row_height = max(row_height, bottom - top)
    return page


def _component_bounds(lines: dict[str, list[Point]]) -> _ComponentBounds:
    points = [point for line in lines.values() for point in line]
    xs, ys = zip(*points, strict=True)
    return _ComponentBounds(top=min(ys), right=max(xs), bottom=max(ys))


class _LaneGrid:
    """The lanes of one component, and which of their cells are taken.

    A lane is a number that only gives its order, so that a new one fits between any two.
    """

    def __init__(self) -> None:
        self.lanes = [0.0]
        """From top to bottom."""
        self.slopes: dict[int, list[tuple[float, float]]] = {}
        """By cell, the upper and the lower lane of each slope in it."""
        self._taken: set[tuple[float, int]] = set()
        """Pairs of a lane and a cell."""

    def best_lane(
        self, options: list[_LaneOption], cells: set[int], end_lanes: dict[int, float]
    ) -> float:
        """Return the lane on which `cells` are free and a strand crosses the fewest tracks.

        `end_lanes` has, by the cell of each of the strand's slopes, the lane that it leads to.
        """
        free_options = (option for option in options if self._is_free(option.lane, cells))
        best = min(
            free_options,
            key=lambda option: (self._count_crossings(option.lane, cells, end_lanes), option),
            default=options[-1],
        )
        return best.lane

    def options_beside(self, start_lane: float, side: int) -> list[_LaneOption]:
        """Return the lanes above or below a lane, and the new ones between and beyond them."""
        start_index = bisect_left(self.lanes, start_lane)
        options = []
        for lanes_away in range(1, _MAX_LANES_AWAY + 1):
            i = start_index + side * lanes_away
            nearer_lane = self.lanes[i - side]
            if not 0 <= i < len(self.lanes):
                options.append(_LaneOption(False, lanes_away, nearer_lane + side))
                break
            options.append(_LaneOption(False, lanes_away, self.lanes[i]))
            options.append(_LaneOption(True, lanes_away, (nearer_lane + self.lanes[i]) / 2))
        return options

    def occupy(self, lane: float, cells: set[int], end_lanes: dict[int, float]) -> None:
        """Record a strand on a lane, which may be a new one."""
        if self.lanes[bisect_right(self.lanes, lane) - 1] != lane:
            insort(self.lanes, lane)
        for cell, end_lane in end_lanes.items():
            self.slopes.setdefault(cell, []).append((min(lane, end_lane), max(lane, end_lane)))
        self._taken.update((lane, cell) for cell in cells)

    def _is_free(self, lane: float, cells: set[int]) -> bool:
        return not any((lane, cell) in self._taken for cell in cells)

    def _count_crossings(self, lane: float, cells: set[int], end_lanes: dict[int, float]) -> int:
        """Count the slopes that a strand would run through, and the tracks that its slopes cut."""
        count = 0
        for cell in cells:
            for upper, lower in self.slopes.get(cell, ()):
                if upper < lane < lower:
                    count += 1
        for cell, end_lane in end_lanes.items():
            upper, lower = sorted((lane, end_lane))
            between = self.lanes[bisect_right(self.lanes, upper) : bisect_left(self.lanes, lower)]
            for crossed_lane in between:
                if (crossed_lane, cell) in self._taken:
                    count += 1
        return count


class _ComponentLayout:
    """Gives a lane to each element and junction of one connected component."""

    def __init__(
        self,
        elements: list[OrientedElement],
        widths: Mapping[str, int],
        branch_sides: Mapping[Port, str],
        straight_on: Mapping[Port, Port],
    ) -> None:
        self._elements = elements
        self._branch_sides = branch_sides
        self._straight_on = straight_on
        self._elements_at: dict[Port, list[OrientedElement]] = {}
        for element in elements:
            for junction in {element.left_junction, element.right_junction}:
                self._elements_at.setdefault(junction, []).append(element)
        self._column, self._elements_to_right = assign_columns(elements, widths)
        self._grid = _LaneGrid()
        self._junction_lane: dict[Port, float] = {}
        self._element_lane: dict[OrientedElement, float] = {}

    def lines(self) -> dict[str, list[Point]]:
        """Lay the component out, and return the line of each element in pixels."""
        self._assign_lanes()
        lane_y = {lane: i * _LANE_HEIGHT for i, lane in enumerate(self._grid.lanes)}
        return {
            element.left_port.element: self._element_line(element, lane_y)
            for element in self._elements
        }

    def _assign_lanes(self) -> None:
        leftmost = min(
            self._column,
            key=lambda junction: (self._column[junction], -self._elements_to_right[junction]),
        )
        self._junction_lane[leftmost] = 0
        waiting = deque([leftmost])
        while waiting:
            junction = waiting.popleft()
            for element in sorted(self._elements_at[junction], key=self._way_right, reverse=True):
                if element not in self._element_lane:
                    strand = self._follow_strand(junction, element)
                    self._place_strand(strand)
                    waiting += strand.new_junctions

    def _way_right(self, element: OrientedElement) -> int:
        """Return how many elements the longest way to the right has after this one."""
        return self._elements_to_right[element.right_junction]

    def _follow_strand(self, start: Port, first: OrientedElement) -> _Strand:
        """Follow the track from a junction until it ends, or meets a junction met before."""
        runs_right = first.left_junction == start
        elements = [first]
        new_junctions: dict[Port, None] = {}  # A set that keeps its order.
        while True:
            end = elements[-1].right_junction if runs_right else elements[-1].left_junction
            if end in self._junction_lane or end in new_junctions:
                break
            new_junctions[end] = None
            following = self._next_element(elements[-1], end, runs_right=runs_right)
            if following is None:
                break
            elements.append(following)
        return _Strand(start, end, runs_right, elements, list(new_junctions))

    def _element_across(self, port: Port, junction: Port) -> OrientedElement | None:
        """Return the element that lies straight across from a port, if that is at a crossing."""
        across = self._straight_on.get(port)
        for element in self._elements_at[junction]:
            if across in (element.left_port, element.left_port.opposite):
                return element
        return None

    def _next_element(
        self, last: OrientedElement, junction: Port, *, runs_right: bool
    ) -> OrientedElement | None:
        """Return how a strand goes on: across, by the longest way right, or the least way left."""
        elements = self._elements_at[junction]
        if runs_right:
            onward = [element for element in elements if element.left_junction == junction]
        else:
            onward = [element for element in elements if element.right_junction == junction]
        arrival = last.left_port.opposite if runs_right else last.left_port
        across = self._element_across(arrival, junction)
        if across in onward:
            return across
        if runs_right:
            return max(onward, key=self._way_right, default=None)
        return max(onward, key=lambda element: self._column[element.left_junction], default=None)

    def _place_strand(self, strand: _Strand) -> None:
        """Give the best lane to the strand's elements and to its new junctions."""
        start_lane = self._junction_lane[strand.start]
        first = strand.elements[0]
        closes_loop = self._column[first.right_junction] <= self._column[first.left_junction]
        # What closes a loop runs back beside the track that it came by, so it cannot go straight.
        options = [] if closes_loop else [_LaneOption(False, 0, start_lane)]
        for side in self._sides_to_try(strand):
            options += self._grid.options_beside(start_lane, side)

        cells = self._cells_covered(strand)
        end_lanes = self._end_lanes(strand)
        lane = self._grid.best_lane(options, cells, end_lanes)
        self._grid.occupy(lane, cells, end_lanes)
        self._element_lane.update(dict.fromkeys(strand.elements, lane))
        self._junction_lane.update(dict.fromkeys(strand.new_junctions, lane))

    def _sides_to_try(self, strand: _Strand) -> tuple[int, ...]:
        """Return whether a strand may lie above the junction where it starts, below, or either."""
        left_port = strand.elements[0].left_port
        start_port = left_port if strand.runs_right else left_port.opposite
        branch_side = self._branch_sides.get(start_port)
        if branch_side is not None:
            # For a train that runs to the right, left is up.
            goes_up = branch_side == "left" if strand.runs_right else branch_side != "left"
            return (_UP,) if goes_up else (_DOWN,)
        start_lane = self._junction_lane[strand.start]
        behind = self._element_across(start_port, strand.start)
        if behind and self._element_lane.get(behind, start_lane) != start_lane:
            # The track comes to a crossing from one side, and goes on to the other.
            return (_DOWN,) if self._element_lane[behind] < start_lane else (_UP,)
        cell_behind = self._cell_beside(strand.start, on_right=not strand.runs_right)
        if slopes_behind := self._grid.slopes.get(cell_behind):
            # Carry on a slope that arrives from the other side, so that a crossing makes an X.
            upper_lane, _ = slopes_behind[0]
            return (_DOWN,) if upper_lane < start_lane else (_UP,)
        return (_DOWN, _UP)

    def _cells_covered(self, strand: _Strand) -> set[int]:
        """Return the cells between a strand's ends, at least one, and those of new junctions."""
        columns = [self._column[element.left_junction] for element in strand.elements]
        columns += [self._column[element.right_junction] for element in strand.elements]
        first_cell = 2 * min(columns) + 1
        last_cell = max(2 * max(columns) - 1, first_cell)
        junction_cells = {2 * self._column[junction] for junction in strand.new_junctions}
        return set(range(first_cell, last_cell + 1)) | junction_cells

    def _end_lanes(self, strand: _Strand) -> dict[int, float]:
        """Return the lanes that a strand must connect with, by the cell in which it does so."""
        start_cell = self._cell_beside(strand.start, on_right=strand.runs_right)
        end_lanes = {start_cell: self._junction_lane[strand.start]}
        if strand.end in self._junction_lane:
            end_cell = self._cell_beside(strand.end, on_right=not strand.runs_right)
            end_lanes.setdefault(end_cell, self._junction_lane[strand.end])
        return end_lanes

    def _cell_beside(self, junction: Port, *, on_right: bool) -> int:
        return 2 * self._column[junction] + (1 if on_right else -1)

    def _element_line(self, element: OrientedElement, lane_y: dict[float, float]) -> list[Point]:
        """Return an element's line from port 0 to port 1, with a slope where it changes lane."""
        left_x = self._column[element.left_junction] * _COLUMN_WIDTH
        left_y = lane_y[self._junction_lane[element.left_junction]]
        right_x = self._column[element.right_junction] * _COLUMN_WIDTH
        right_y = lane_y[self._junction_lane[element.right_junction]]
        y = lane_y[self._element_lane[element]]

        line: list[Point] = [(left_x, left_y)]
        if right_x <= left_x:
            # It closes a loop: out to the right, and back on a lane of its own.
            if y in (left_y, right_y):
                y += _LANE_HEIGHT
            line += [(left_x + _SLOPE_WIDTH, left_y), (left_x + _SLOPE_WIDTH, y)]
            line += [(right_x - _SLOPE_WIDTH, y), (right_x - _SLOPE_WIDTH, right_y)]
        else:
            if y != left_y:
                line.append((left_x + _SLOPE_WIDTH, y))
            if y != right_y:
                line.append((right_x - _SLOPE_WIDTH, y))
        line.append((right_x, right_y))
        return line if element.left_port.number == 0 else line[::-1]
