"""Spatial indexes that find what is near a point.

A `Grid` serves where things are spread out, and all that lie within some distance are wanted. A
`NearestFirst` serves where they may crowd, and only the nearest few are wanted.
"""

import math
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from heapq import heappop, heappush
from itertools import count, product
from typing import Generic, NamedTuple, TypeVar

GridItem = TypeVar("GridItem", bound=Hashable)
Group = TypeVar("Group", bound=Hashable)

_EARTH_RADIUS_METRES = 6_371_000
_SPHERE_ERROR_FACTOR = 1.01
"""A distance on a sphere is at most so many times that on the ellipsoid."""

_Vector = tuple[float, float, float]


class Grid(Generic[GridItem]):
    """Sorts items into the square cells of a plane, in any unit."""

    def __init__(self, cell_size: float) -> None:
        self._cell_size = cell_size
        self._cells: dict[tuple[int, int], dict[GridItem, None]] = {}
        """The items by column and row. A dict serves as a set that keeps its order."""

    def add(self, item: GridItem, x: float, y: float) -> None:
        """Put an item at a point. One item may be put at several points."""
        self._cells.setdefault(self._cell_at(x, y), {})[item] = None

    def near(self, x: float, y: float) -> list[GridItem]:
        """Return the items in a point's cell and the eight around it, each of them once.

        Those are all items within one cell size of the point, and some that are further off.
        """
        column, row = self._cell_at(x, y)
        items: dict[GridItem, None] = {}
        for cell in product((column - 1, column, column + 1), (row - 1, row, row + 1)):
            if cell in self._cells:
                items |= self._cells[cell]
        return list(items)

    def _cell_at(self, x: float, y: float) -> tuple[int, int]:
        return int(x // self._cell_size), int(y // self._cell_size)


class _Box(NamedTuple):
    """A node of a k-d tree: the smallest box around some points."""

    low: Sequence[float]
    high: Sequence[float]
    groups: frozenset[Hashable]
    """Those of all items in it."""
    halves: tuple["_Box", ...]
    item_number: int
    """If it has no halves: the number of its one item."""


class NearestFirst(Generic[GridItem, Group]):
    """Finds the items that are nearest to a point on the earth, however densely they lie.

    Each item is in a *group*. A search passes over the groups that it does not want without
    looking at their items, so a crowd of those does not slow it down.
    """

    def __init__(self, entries: Iterable[tuple[GridItem, Sequence[float], Group]]) -> None:
        """Each entry is an item, its longitude and latitude, and its group."""
        listed = list(entries)
        self._items = [item for item, _, _ in listed]
        self._vectors = [_on_sphere(point) for _, point, _ in listed]
        self._groups = [group for _, _, group in listed]
        self._root = self._box(list(range(len(listed)))) if listed else None

    def _box(self, numbers: list[int]) -> _Box:
        axes = list(zip(*(self._vectors[number] for number in numbers), strict=True))
        low, high = list(map(min, axes)), list(map(max, axes))
        groups = frozenset(self._groups[number] for number in numbers)
        if len(numbers) == 1:
            return _Box(low, high, groups, (), numbers[0])
        widest = max(range(len(axes)), key=lambda axis: high[axis] - low[axis])
        numbers.sort(key=lambda number: self._vectors[number][widest])
        middle = len(numbers) // 2
        return _Box(
            low, high, groups, (self._box(numbers[:middle]), self._box(numbers[middle:])), 0
        )

    def around(
        self, point: Sequence[float], metres: float, is_wanted: Callable[[Group], bool]
    ) -> Iterator[GridItem]:
        """Yield the wanted items within some metres, nearest first, and a few just beyond."""
        centre = _on_sphere(point)
        order = count(0, -1)  # Of boxes that are equally near, the latest is opened first.
        waiting = [(0.0, next(order), self._root)] if self._root else []
        while waiting:
            distance, _, box = heappop(waiting)
            if distance > metres * _SPHERE_ERROR_FACTOR:
                return
            if not any(map(is_wanted, box.groups)):  # type: ignore[arg-type]
                continue
            if not box.halves:
                yield self._items[box.item_number]
            for half in box.halves:
                nearest = map(min, map(max, centre, half.low), half.high)
                heappush(waiting, (math.dist(centre, list(nearest)), next(order), half))


def _on_sphere(point: Sequence[float]) -> _Vector:
    """Return a longitude and a latitude in metres from the centre of the earth."""
    longitude, latitude = math.radians(point[0]), math.radians(point[1])
    from_axis = _EARTH_RADIUS_METRES * math.cos(latitude)
    height = _EARTH_RADIUS_METRES * math.sin(latitude)
    return from_axis * math.cos(longitude), from_axis * math.sin(longitude), height
