"""Colour refinement: splits the nodes of a graph until all in one cell have alike neighbours."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import pairwise

Edges = Sequence[Sequence[tuple[int, int]]]
"""For each node, its neighbours, each with the kind of the edge."""


def refine(colours: Mapping[int, Hashable], edges: Edges) -> list[set[int]]:
    """Return the coarsest equitable partition of the coloured nodes. Others are ignored."""
    partition = Partition(colours, edges)
    while partition.refine():
        pass
    return partition.cells


class Partition:
    """Nodes in cells. After n rounds, those of one cell look alike up to n edges away.

    The largest part of a split cell need not be looked at again (Hopcroft). That keeps a long run
    of identical stations at n log n, where looking at all nodes in each round would be quadratic.
    """

    def __init__(self, colours: Mapping[int, Hashable], edges: Edges) -> None:
        self._edges = edges
        self.cells = [set(group) for group in group_by_key((own, n) for n, own in colours.items())]
        self.cell_of = {node: index for index, cell in enumerate(self.cells) for node in cell}
        self._changed = set(range(len(self.cells)))

    def refine(self) -> bool:
        """Do one round, and return whether another could split more."""
        splitters = [list(self.cells[index]) for index in sorted(self._changed)]
        self._changed = set()
        for splitter in splitters:
            kinds: dict[int, list[int]] = {}
            for node in splitter:
                for other, kind in self._edges[node]:
                    if other in self.cell_of:
                        kinds.setdefault(other, []).append(kind)
            for touched in group_by_key((self.cell_of[node], node) for node in kinds):
                self._split(group_by_key((tuple(sorted(kinds[node])), node) for node in touched))
        return bool(self._changed)

    def _split(self, groups: list[list[int]]) -> None:
        """Make a cell of each group. All their nodes are in one cell, which keeps the rest."""
        cells, index = self.cells, self.cell_of[groups[0][0]]
        if sum(map(len, groups)) == len(cells[index]):
            groups.remove(max(groups, key=len))
        new = range(len(cells), len(cells) + len(groups))
        for number, group in zip(new, groups, strict=True):
            cells[index].difference_update(group)
            cells.append(set(group))
            self.cell_of.update(dict.fromkeys(group, number))
        if index in self._changed:
            self._changed.update(new)
        else:
            self._changed.update(sorted([index, *new], key=lambda i: len(cells[i]))[:-1])


def group_by_key(pairs: Iterable[tuple[Hashable, int]]) -> list[list[int]]:
    """Group numbers by their keys."""
    groups: dict[Hashable, list[int]] = {}
    for key, number in pairs:
        groups.setdefault(key, []).append(number)
    return list(groups.values())


def tolerance_classes(numbers: Iterable[float], tolerance: float) -> dict[float, int]:
    """Number figures so that those with a gap wider than the tolerance between them differ."""
    classes = dict.fromkeys(sorted(numbers), 0)
    for lower, higher in pairwise(classes):
        classes[higher] = classes[lower] + (higher - lower > tolerance)
    return classes
