"""Finds the nodes of a graph that look alike, by colour refinement.

Each node starts with a colour, and the nodes of one colour form a cell. A round of refinement
splits each cell whose nodes differ in how many edges, and of which kinds, come to them from some
cell. After n rounds, the nodes of one cell look alike up to n edges away.
"""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import pairwise

Edges = Sequence[Sequence[tuple[int, int]]]
"""For each node, its neighbours, each with the kind of the edge."""


def stable_cells(colours: Mapping[int, Hashable], edges: Edges) -> list[set[int]]:
    """Refine until no cell splits any more. Nodes without a colour are ignored."""
    partition = Partition(colours, edges)
    while partition.refine():
        pass
    return partition.cells


class Partition:
    """Nodes in cells, which are refined round by round.

    Only a cell that has changed can split others, and the largest part of a split cell need not be
    looked at again (Hopcroft). That keeps a long run of identical stations at n log n, where
    looking at all nodes in each round would be quadratic.
    """

    def __init__(self, colours: Mapping[int, Hashable], edges: Edges) -> None:
        self._edges = edges
        groups = group_by_key((colour, node) for node, colour in colours.items())
        self.cells = [set(group) for group in groups]
        self.cell_of = {node: index for index, cell in enumerate(self.cells) for node in cell}
        self._changed = set(range(len(self.cells)))
        """The cells by which the next round splits the others."""

    def refine(self) -> bool:
        """Do one round, and return whether another could split more."""
        splitters = [list(self.cells[index]) for index in sorted(self._changed)]
        self._changed = set()
        for splitter in splitters:
            edge_kinds: dict[int, list[int]] = {}  # Of the edges from the splitter to each node.
            for node in splitter:
                for neighbour, kind in self._edges[node]:
                    if neighbour in self.cell_of:
                        edge_kinds.setdefault(neighbour, []).append(kind)
            for nodes in group_by_key((self.cell_of[node], node) for node in edge_kinds):
                self._split(group_by_key((tuple(sorted(edge_kinds[node])), node) for node in nodes))
        return bool(self._changed)

    def _split(self, groups: list[list[int]]) -> None:
        """Make a new cell of each group. All come from one cell, which keeps its other nodes."""
        cells = self.cells
        old_index = self.cell_of[groups[0][0]]
        if sum(map(len, groups)) == len(cells[old_index]):
            groups.remove(max(groups, key=len))  # The old cell must not be left empty.
        new_indexes = range(len(cells), len(cells) + len(groups))
        for new_index, group in zip(new_indexes, groups, strict=True):
            cells[old_index].difference_update(group)
            cells.append(set(group))
            self.cell_of.update(dict.fromkeys(group, new_index))
        if old_index in self._changed:
            self._changed.update(new_indexes)
        else:
            by_size = sorted([old_index, *new_indexes], key=lambda index: len(cells[index]))
            self._changed.update(by_size[:-1])


def group_by_key(pairs: Iterable[tuple[Hashable, int]]) -> list[list[int]]:
    """Group numbers by their keys, in the order in which the keys first come."""
    groups: dict[Hashable, list[int]] = {}
    for key, number in pairs:
        groups.setdefault(key, []).append(number)
    return list(groups.values())


def tolerance_classes(numbers: Iterable[float], tolerance: float) -> dict[float, int]:
    """Return a class for each number. A new class begins at each gap wider than the tolerance.

    So numbers within the tolerance are always in one class, but those of one class may be further
    apart than that, if there are others between them.
    """
    classes = dict.fromkeys(sorted(numbers), 0)
    current_class = 0
    for lower, higher in pairwise(classes):
        if higher - lower > tolerance:
            current_class += 1
        classes[higher] = current_class
    return classes
