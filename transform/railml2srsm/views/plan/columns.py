"""Orders the elements and junctions of a network from left to right, for `lanes.py`.

These are steps 1 and 2 of the method that `lanes.py` describes.
"""

from collections import deque
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import networkx as nx

from railml2srsm.topology.layout import Layout, Port


class OrientedElement(NamedTuple):
    """An element as it lies on the page. A junction is named by the first of its ports."""

    left_junction: Port
    right_junction: Port
    left_port: Port
    """The element's port that lies on the left."""


class JunctionColumns(NamedTuple):
    """Where the junctions of one component lie from left to right."""

    column: dict[Port, int]
    elements_to_right: dict[Port, int]
    """The number of elements on the longest way to the right from each junction."""


def oriented_components(layout: Layout, names: list[str]) -> Iterator[list[OrientedElement]]:
    """Yield each connected component, with its elements turned so that trains keep their heading.

    The first element of a component has its port 0 on the left, and the others follow from it.
    """
    visited: set[str] = set()
    for name in names:
        if name not in visited:
            yield _orient_component(layout, name, visited)


def _orient_component(layout: Layout, first: str, visited: set[str]) -> list[OrientedElement]:
    """Orient all that is connected with the element `first`, and add it to `visited`."""
    elements = []
    waiting_left_ports = deque([Port(first, 0)])
    while waiting_left_ports:
        left_port = waiting_left_ports.popleft()
        if left_port.element in visited:
            continue
        visited.add(left_port.element)
        right_port = left_port.opposite
        left_junction = layout.junction(left_port)[0]
        right_junction = layout.junction(right_port)[0]
        elements.append(OrientedElement(left_junction, right_junction, left_port))
        for port in (left_port, right_port):
            for neighbour in layout.neighbours(port):
                open_ways = layout.is_open(port, neighbour), layout.is_open(neighbour, port)
                # Two elements between which no train can pass, like the branches of a turnout,
                # lie side by side, and so meet with the same end. Others meet with opposite ends.
                side_by_side = open_ways == (False, False) and len(layout.junctions[port]) > 2
                meets_with_left_end = port == left_port if side_by_side else port == right_port
                neighbours_left_port = neighbour if meets_with_left_end else neighbour.opposite
                # The first to reach an element orients it, so ways that trains take go first.
                if any(open_ways):
                    waiting_left_ports.appendleft(neighbours_left_port)
                else:
                    waiting_left_ports.append(neighbours_left_port)
    return elements


def assign_columns(elements: list[OrientedElement], widths: Mapping[str, int]) -> JunctionColumns:
    """Give each junction of a component a column, leaving each element its width in columns."""
    # Of several elements between the same two junctions, the widest comes last and so counts.
    narrowest_first = sorted(elements, key=lambda element: widths[element.left_port.element])
    width_between = {
        (element.left_junction, element.right_junction): widths[element.left_port.element]
        for element in narrowest_first
    }
    graph = nx.DiGraph([(element.left_junction, element.right_junction) for element in elements])
    # This is a topological order, but for the elements that close a loop. They run against it,
    # and are ignored here.
    left_to_right = list(nx.dfs_postorder_nodes(graph))[::-1]
    rank = {junction: i for i, junction in enumerate(left_to_right)}

    column: dict[Port, int] = {}
    for junction in left_to_right:
        on_left = [left for left in graph.pred[junction] if rank[left] < rank[junction]]
        column[junction] = max(
            (column[left] + width_between[left, junction] for left in on_left), default=0
        )

    elements_to_right = dict.fromkeys(left_to_right, 0)
    for junction in reversed(left_to_right):
        on_right = [right for right in graph.succ[junction] if rank[right] > rank[junction]]
        elements_to_right[junction] = max(
            (elements_to_right[right] + 1 for right in on_right), default=0
        )
        # Move each siding up to its turnout. Otherwise its dead end would stay in column 0.
        if on_right and graph.in_degree(junction) <= 1:
            column[junction] = min(
                column[right] - width_between[junction, right] for right in on_right
            )
    return JunctionColumns(column, elements_to_right)
