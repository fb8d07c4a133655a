"""The track layout: the elements without parts, and how trains get from one to the next.

- A *port* is an end of an element. A linear element has the ports 0 and 1. A meso or macro node is
  not linear, and has one port for each of its relations.
- A *junction* is all the ports that meet at one place, even if they are only two.
- A *passage* leads across a junction, from the port by which a train leaves one element to the port
  by which it enters the next. It is open, closed or unknown.
- A *through way* leads across an element that is not linear, from one of its ports to another.
- An *arc* is sRSM's navigability: it leads from the port by which a train leaves one element to the
  port by which it leaves the next.

A position `at` on an element is an intrinsic coordinate: 0 at port 0, and 1 at port 1.
"""

from collections.abc import Iterable, Iterator
from functools import cached_property
from math import fsum

import networkx as nx
from msgspec import Struct

from railml2srsm.model.elements import Element, Level, TravelPath

UNKNOWN_LENGTH_COST = 1e9
"""The metres that an unknown length costs in a search, so that any known way is preferred."""
SAME_PLACE_METRES = 0.0005
"""Places at most this many metres apart are one, since positions are exact to the millimetre."""
BALANCE_DIGITS = 6
"""The metres that run one way, less those that run the other, are rounded to this many decimals.
So float noise does not decide what is really a tie."""
_NOMINAL_METRES = 1e6
"""Stands in for an unknown length when places are compared, so that only rounding is forgiven."""


class Port(Struct, frozen=True, gc=False, order=True):
    """An end of an element. On a linear one, `number` is its intrinsic coordinate."""

    element: str
    number: int

    @property
    def opposite(self) -> "Port":
        """The other end of a linear element."""
        return Port(self.element, 1 - self.number)


class Passage(Struct, frozen=True, gc=False):
    """Whether a train that leaves by one port can enter by another, and which relations say so."""

    is_open: bool
    relations: tuple[str, ...] = ()
    """The names of the railML relations that state it."""
    stored_as: tuple[str, ...] = ()
    """The names of the `topo:Navigability` resources that a stored graph has for it."""


Junction = tuple[Port, ...]
"""The ports that meet at one place, sorted."""

PortPair = tuple[Port, Port]


class Layout:
    """What meets what, and where trains can pass."""

    def __init__(
        self,
        elements: dict[str, Element],
        junctions: Iterable[Junction],
        passages: Iterable[tuple[Port, Port, Passage]],
        through_ways: Iterable[tuple[Port, Port, float | None]] = (),
    ) -> None:
        """Each passage and through way leads from its first port to its second."""
        self.elements = elements
        self.junctions = {port: junction for junction in junctions for port in junction}
        """For each connected port, all ports at its place, itself included."""
        self.passage_graph: nx.DiGraph[Port] = nx.DiGraph()
        """Has an edge with a `passage` for each passage that is known, whether open or closed."""
        self.passage_graph.add_weighted_edges_from(passages, "passage")  # type: ignore[arg-type]
        self.through_graph: nx.DiGraph[Port] = nx.DiGraph()
        """Has an edge with a `length` for each through way."""
        self.through_graph.add_weighted_edges_from(through_ways, "length")

    @cached_property
    def track_graph(self) -> "nx.MultiGraph[Junction]":
        """A graph with junctions and ends as nodes, and linear elements as edges, keyed by name."""
        graph: nx.MultiGraph[Junction] = nx.MultiGraph()
        for name, element in self.elements.items():
            if element.linear:
                graph.add_edge(self.junction(Port(name, 0)), self.junction(Port(name, 1)), name)
        return graph

    def length(self) -> float:
        """Return the sum of the lengths that are known."""
        return fsum(element.length or 0 for element in self.elements.values())

    def ports(self, element: str) -> list[Port]:
        """Return the ports of an element."""
        return [Port(element, number) for number in range(self.elements[element].port_count)]

    def metres_apart(self, element: str, a: float, b: float) -> float:
        """Return the distance between two places of an element, for telling whether they are one.

        The two ends of an element of length 0 stay apart, since they meet different things.
        """
        return abs(a - b) * (self.elements[element].length or _NOMINAL_METRES)

    def port_at(self, element: str, at: float, within: float = SAME_PLACE_METRES) -> Port | None:
        """Return the nearer port of an element, if a place is `within` that many metres of it."""
        end = 0 if at <= 0.5 else 1
        return Port(element, end) if self.metres_apart(element, at, end) <= within else None

    def junction(self, port: Port) -> Junction:
        """Return all ports at a port's place. At an end, that is the port alone."""
        return self.junctions.get(port) or (port,)

    def neighbours(self, port: Port) -> list[Port]:
        """Return the ports that a port is connected with."""
        return [member for member in self.junctions.get(port, ()) if member != port]

    def is_ring(self, element: str) -> bool:
        """Return whether an element closes on itself, with nothing to mark where it begins."""
        a, b = Port(element, 0), Port(element, 1)
        return self.neighbours(a) == [b] and bool(self.is_open(a, b) and self.is_open(b, a))

    def other_end_of_ring(self, element: str, at: float) -> float | None:
        """Return the other intrinsic coordinate of the place where a ring closes: 1 for 0, 0 for 1.

        Return None for any other place, and for an element that is no ring.
        """
        port = self.port_at(element, at)
        if port is None or not self.is_ring(element) or not self.elements[element].length:
            return None
        return float(port.opposite.number)

    def passages(self) -> Iterable[tuple[Port, Port, Passage]]:
        """Return every passage that is known, with the port left and the port entered."""
        return self.passage_graph.edges(data="passage")

    def through_ways(self) -> Iterable[tuple[Port, Port, float | None]]:
        """Return every way through an element that is not linear, with its length."""
        return self.through_graph.edges(data="length")

    def passage(self, leave: Port, enter: Port) -> Passage | None:
        """Return what is known of the way from one port into another."""
        edge = self.passage_graph.get_edge_data(leave, enter)
        return edge["passage"] if edge else None

    def is_open(self, leave: Port, enter: Port) -> bool | None:
        """Return whether a train can pass, if that is known."""
        edge = self.passage_graph.get_edge_data(leave, enter)
        return edge["passage"].is_open if edge else None

    def is_closed(self, a: Port, b: Port) -> bool:
        """Return whether it is known that trains cannot pass between two ports either way."""
        return self.is_open(a, b) is False and self.is_open(b, a) is False

    def entries(self, leave: Port) -> list[Port]:
        """Return the ports by which a train that leaves by a port can enter the next element."""
        return [enter for enter in self.junctions.get(leave, ()) if self.is_open(leave, enter)]

    def exits(self, enter: Port) -> Iterable[Port]:
        """Return where a train can leave the element that it enters by a port."""
        if self.elements[enter.element].linear:
            return (enter.opposite,)
        return sorted(self.through_graph.adj.get(enter, ()))

    def arcs(self, leave: Port) -> Iterator[tuple[Port, Passage]]:
        """Yield the target of each arc from a port, with the open or closed passage on the way."""
        for enter in self.junctions.get(leave, ()):
            if passage := self.passage(leave, enter):
                for target in self.exits(enter):
                    yield target, passage

    def successors(self, leave: Port) -> list[Port]:
        """Return the ports that a port is navigable to."""
        return [target for enter in self.entries(leave) for target in self.exits(enter)]

    def micro_level(self) -> "Layout":
        """Return the micro level alone."""
        elements = {
            name: element for name, element in self.elements.items() if element.level == Level.MICRO
        }
        if len(elements) == len(self.elements):
            return self
        junctions = (
            junction for port, junction in self.junctions.items() if port.element in elements
        )
        passages = (
            (leave, enter, passage)
            for leave, enter, passage in self.passages()
            if leave.element in elements
        )
        return Layout(elements, junctions, passages)


def junctions_of(connections: Iterable[PortPair]) -> list[Junction]:
    """Group ports into junctions. Two ports that each meet a third also meet each other."""
    graph: nx.Graph[Port] = nx.Graph()
    graph.add_edges_from(connections)
    return sorted(tuple(sorted(group)) for group in nx.connected_components(graph))


def length_as_cost(track: Element | TravelPath) -> float:
    """Return the length of an element or a travel path. An unknown one outweighs any known way."""
    return UNKNOWN_LENGTH_COST if track.length is None else track.length
