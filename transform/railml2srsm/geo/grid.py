"""The one index for the question what is near a point."""

from collections.abc import Hashable
from itertools import product
from typing import Generic, TypeVar

Item = TypeVar("Item", bound=Hashable)


class Grid(Generic[Item]):
    """Items in the square cells of a plane, in any unit."""

    def __init__(self, size: float) -> None:
        self._size = size
        self._cells: dict[tuple[int, int], dict[Item, None]] = {}

    def add(self, item: Item, x: float, y: float) -> None:
        """Put an item at a point. It may be at several."""
        self._cells.setdefault(self._cell(x, y), {})[item] = None

    def near(self, x: float, y: float) -> list[Item]:
        """Return all items within the size of a cell of a point, and some that are further off."""
        column, row = self._cell(x, y)
        cells = product((column - 1, column, column + 1), (row - 1, row, row + 1))
        return list({item: None for cell in cells for item in self._cells.get(cell, ())})

    def _cell(self, x: float, y: float) -> tuple[int, int]:
        return int(x // self._size), int(y // self._size)
