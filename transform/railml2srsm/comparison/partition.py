"""Colour refinement: splits the nodes of a graph until all in one cell have alike neighbours."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import pairwise

Edges = Sequence[Sequence[tuple[int, int]]]
"""For each node, its neighbours, each with the kind of the edge."""


def refine(colours: Mapping[int, Hashable], edges: Edges) -> list[set[int]]:
    """Return the coarsest equitable partition of the coloured nodes. Others are ignored.

    The largest part of a split cell need not be looked at again (Hopcroft). That keeps a long run
    of identical stations at n log n, where refining in rounds would be quadratic.
    """
    cells = [set(group) for group in grouped((colour, node) for node, colour in colours.items())]
    cell_of = {node: index for index, cell in enumerate(cells) for node in cell}
    waiting = set(range(len(cells)))
    while waiting:
        seen: dict[int, list[int]] = {}
        for node in cells[waiting.pop()]:
            for other, kind in edges[node]:
                if other in cell_of:
                    seen.setdefault(other, []).append(kind)
        for touched in grouped((cell_of[node], node) for node in seen):
            index = cell_of[touched[0]]
            groups = grouped((tuple(sorted(seen[node])), node) for node in touched)
            if len(touched) == len(cells[index]):
                groups.remove(max(groups, key=len))
            new = range(len(cells), len(cells) + len(groups))
            for number, group in zip(new, groups, strict=True):
                cells[index].difference_update(group)
                cells.append(set(group))
                cell_of.update(dict.fromkeys(group, number))
            if index in waiting:
                waiting.update(new)
            else:
                waiting.update(sorted([index, *new], key=lambda i: len(cells[i]))[:-1])
    return cells


def grouped(pairs: Iterable[tuple[Hashable, int]]) -> list[list[int]]:
    """Group numbers by their keys."""
    groups: dict[Hashable, list[int]] = {}
    for key, number in pairs:
        groups.setdefault(key, []).append(number)
    return list(groups.values())


def classes_of(numbers: Iterable[float], tolerance: float) -> dict[float, int]:
    """Number figures so that those with a gap wider than the tolerance between them differ."""
    classes = dict.fromkeys(sorted(numbers), 0)
    for lower, higher in pairwise(classes):
        classes[higher] = classes[lower] + (higher - lower > tolerance)
    return classes
