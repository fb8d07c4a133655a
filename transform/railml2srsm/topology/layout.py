"""The track layout: elements without parts, their ports, and the ways from port to port."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from math import fsum

import networkx as nx
from msgspec import Struct

from railml2srsm.model.network import Element


class Port(Struct, frozen=True, gc=False, order=True):
    """An end of an element. On a linear one, `number` is its intrinsic coordinate."""

    element: str
    number: int

    @property
    def far(self) -> "Port":
        """The other end of a linear element."""
        return Port(self.element, 1 - self.number)


class Passage(Struct, frozen=True, gc=False):
    """Whether a train that leaves by one port can enter by another, and which relations say so."""

    is_open: bool
    relations: tuple[str, ...] = ()


Junction = tuple[Port, ...]


@dataclass(frozen=True, slots=True)
class Layout:
    """Which ports meet, and where trains can pass. An unknown passage is absent."""

    elements: dict[str, Element]
    junctions: dict[Port, Junction]
    """For each connected port, all ports at its place, itself included."""
    passages: dict[tuple[Port, Port], Passage]
    nodes: dict[str, int] = field(default_factory=dict)
    """The number of ports of each element that is not linear."""
    crossings: dict[Port, tuple[Port, ...]] = field(default_factory=dict)
    """For such an element: from the port of entry to the ports of exit."""

    def length(self) -> float:
        """Return the sum of the lengths that are known."""
        return fsum(element.length or 0 for element in self.elements.values())

    def ports(self, element: str) -> list[Port]:
        """Return the ports of an element."""
        return [Port(element, number) for number in range(self.nodes.get(element, 2))]

    def neighbours(self, port: Port) -> list[Port]:
        """Return the ports that a port is connected with."""
        return [other for other in self.junctions.get(port, ()) if other != port]

    def is_open(self, leave: Port, enter: Port) -> bool | None:
        """Return whether a train can pass, if that is known."""
        passage = self.passages.get((leave, enter))
        return passage.is_open if passage else None

    def exits(self, enter: Port) -> tuple[Port, ...]:
        """Return where a train can leave the element that it enters by a port."""
        return self.crossings.get(enter, ()) if enter.element in self.nodes else (enter.far,)

    def arcs(self, leave: Port) -> Iterator[tuple[Port, Passage]]:
        """Yield the next ports of exit, each with the passage that leads there or does not."""
        for enter in self.junctions.get(leave, ()):
            if passage := self.passages.get((leave, enter)):
                for target in self.exits(enter):
                    yield target, passage

    def successors(self, leave: Port) -> list[Port]:
        """Return the ports that a port is navigable to."""
        return [target for target, passage in self.arcs(leave) if passage.is_open]


def junctions_of(connections: Iterable[tuple[Port, Port]]) -> dict[Port, Junction]:
    """Group ports into junctions. Two ports that each meet a third also meet each other."""
    graph: nx.Graph[Port] = nx.Graph()
    graph.add_edges_from(connections)
    junctions = (tuple(sorted(group)) for group in nx.connected_components(graph))
    return {port: junction for junction in junctions for port in junction}
