"""The graph in which two layouts are matched: their ports, with lengths and edges."""

from collections.abc import Iterable

from railml2srsm.model.elements import Element
from railml2srsm.topology.layout import Layout, Port

# The kinds of edges. One between two ports at a junction has a kind from 0 to 8, for the three
# states of navigability in each of the two directions.
SAME_ELEMENT = -1
_ANY_PASSAGE = 0
_NAVIGABILITY_DIGITS = {None: 0, False: 1, True: 2}

# An unknown length is taken as a number far below any real one, so that it equals only another
# unknown length.
_UNKNOWN_LENGTH = -1e8

_PortEdge = tuple[int, int]
"""The node that an edge leads to, and the kind of the edge."""


class PortGraph:
    """The ports of two layouts as numbered nodes. Those of `a` come first, then those of `b`."""

    def __init__(self, a: Layout, b: Layout, *, with_navigability: bool) -> None:
        self.first_of_b = 2 * len(a.elements)
        self.ports: list[Port] = []
        self.lengths: list[float] = []
        """For each node, the length of its element. An unknown one is negative."""
        self._full_edges: list[list[_PortEdge]] = []
        self._add_layout(a)
        self._add_layout(b)
        self.edges = self._full_edges
        """For each node, the edges that a match must keep."""
        if not with_navigability:
            self.edges = [_without_navigability(edges) for edges in self._full_edges]

    def _add_layout(self, layout: Layout) -> None:
        ports = [port for name in layout.elements for port in layout.ports(name)]
        node_of = {port: node for node, port in enumerate(ports, start=len(self.ports))}
        self.ports += ports
        for port in ports:
            self.lengths.append(_comparable_length(layout.elements[port.element]))
            edges = [(node_of[port.opposite], SAME_ELEMENT)]
            for neighbour in layout.neighbours(port):
                outward = _NAVIGABILITY_DIGITS[layout.is_open(port, neighbour)]
                inward = _NAVIGABILITY_DIGITS[layout.is_open(neighbour, port)]
                edges.append((node_of[neighbour], 3 * outward + inward))
            self._full_edges.append(edges)

    def edge_kinds(self, node: int) -> list[int]:
        """Return the sorted kinds of a node's edges. They always include the navigability."""
        return sorted([kind for _, kind in self._full_edges[node]])

    def sorted_lengths(self, nodes: Iterable[int]) -> list[float]:
        """Return the lengths of some nodes, the shortest first."""
        return sorted(self.lengths[node] for node in nodes)


def _comparable_length(element: Element) -> float:
    """Return an element's length. Unknown ones differ by as much as their known parts do."""
    if element.length is None:
        return _UNKNOWN_LENGTH - element.known_length
    return element.length


def _without_navigability(edges: list[_PortEdge]) -> list[_PortEdge]:
    return [(node, kind if kind == SAME_ELEMENT else _ANY_PASSAGE) for node, kind in edges]
