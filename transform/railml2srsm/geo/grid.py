"""A spatial index that finds what is near a point."""

from collections.abc import Hashable
from itertools import product
from typing import Generic, TypeVar

GridItem = TypeVar("GridItem", bound=Hashable)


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
