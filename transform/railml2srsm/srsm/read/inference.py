"""Adds the triples that a graph leaves out, although they follow from those that it has.

An *arc* is a `topo:navigableTo` or `topo:nonNavigableTo` triple. It leads from the port by which a
train leaves one element to the port by which it leaves the next: the *far* port of that element.
A *navigability* is a resource that stands for an open arc, with a `fromPort` and a `toPort`.

These are added, in this order:

1. The inverse of each inverse property, and the sRSM superclasses that the graph itself declares.
2. The element of each port, and the classes of elements and ports.
3. The class and the arc of each navigability.
4. The connection that an arc implies, where neither of the two ports states any.
5. The remaining connections of each junction, so that all its ports are connected both ways.

Where the graph should have stated a triple itself, there is a note, which `check` reports.
"""

from collections.abc import Iterator
from itertools import permutations
from typing import NamedTuple

import networkx as nx

from railml2srsm.io import limits
from railml2srsm.srsm.read.triples import TYPE, TripleIndex, is_literal, term

INVERSES = {
    "topo:navigableFrom": "topo:navigableTo",
    "topo:nonNavigableFrom": "topo:nonNavigableTo",
    "topo:port0onElement": "topo:port0",
    "topo:port1onElement": "topo:port1",
    "topo:originOfNavigability": "topo:fromPort",
    "topo:destinationOfNavigability": "topo:toPort",
    "rgeo:geometryOf": "rgeo:hasGeometry",
    "rgeo:nominalGeometryOf": "rgeo:hasNominalGeometry",
}
"""For each property that we neither write nor read: its inverse, which we do."""
_PORT_PROPERTIES = ("topo:port0", "topo:port1", "topo:port")
_ARC_PROPERTIES = ("topo:navigableTo", "topo:nonNavigableTo")
_PREMISES = (
    *_PORT_PROPERTIES,
    *_ARC_PROPERTIES,
    *INVERSES.values(),
    *INVERSES,
    "topo:onElement",
    "topo:connectedWith",
    "rdfs:subClassOf",
)
"""The properties from which something is inferred."""
_ELEMENT_CLASSES = {
    term("topo:LinearElement"),
    term("topo:BoundaryElement"),
    term("topo:NonlinearElement"),
    term("topo:NetElement"),
}
_SRSM_HOST = "cdm.ovh"


class RuleNote(NamedTuple):
    """A breach of a rule that is found in Python, and not by a SHACL shape."""

    rule: str
    """The rule's code, as `docs/checking.md` lists it."""
    focus: str
    """The resource that the note is about."""
    message: str
    value: str | None = None
    """A second resource that is involved."""


def add_inferred_triples(graph: TripleIndex) -> list[RuleNote]:
    """Add all that follows to a graph, and return a note on each triple that it should have had."""
    inference = _Inference(graph)
    inference.add_inverses()
    inference.add_superclasses()
    inference.add_elements_of_ports()
    inference.add_classes_of_elements_and_ports()
    inference.add_arcs_of_navigabilities()
    inference.add_connections()
    return inference.notes


class _Inference:
    """The steps of the inference on one graph. Each step sees what the earlier ones added."""

    def __init__(self, graph: TripleIndex) -> None:
        self._graph = graph
        self._pairs = graph.by_property(_PREMISES)
        """The subject and object of each triple, by property. `_add` keeps it up to date."""
        self.notes: list[RuleNote] = []

    def _add(self, subject: str, name: str, value: str) -> bool:
        """Add a triple unless its subject is a literal, and return whether it is new."""
        if is_literal(subject) or not self._graph.add(subject, term(name), value):
            return False
        if name in self._pairs:
            self._pairs[name].append((subject, value))
        return True

    def add_inverses(self) -> None:
        """Turn each triple of an inverse property round."""
        nominal = term("rgeo:hasNominalGeometry")
        for name, inverse in INVERSES.items():
            for subject, value in self._pairs[name]:
                if inverse == "rgeo:hasGeometry" and self._graph.has(value, nominal, subject):
                    continue  # The graph has the more specific property already.
                self._add(value, inverse, subject)

    def add_superclasses(self) -> None:
        """Give each resource the sRSM classes that the graph declares to be above its own."""
        if not self._pairs["rdfs:subClassOf"]:
            return
        hierarchy = nx.DiGraph(self._pairs["rdfs:subClassOf"])
        srsm_superclasses: dict[str, list[str]] = {}
        for subject in list(self._graph.rows):
            for subclass in self._graph.objects(subject, "rdf:type"):
                if subclass not in hierarchy:
                    continue
                if subclass not in srsm_superclasses:
                    above = nx.descendants(hierarchy, subclass)
                    srsm_superclasses[subclass] = sorted(iri for iri in above if _SRSM_HOST in iri)
                for superclass in srsm_superclasses[subclass]:
                    self._graph.add(subject, TYPE, superclass)

    def add_elements_of_ports(self) -> None:
        """Put each port on the element that has it. An element that has a port 1 is linear."""
        boundary = term("topo:BoundaryElement")
        for name in _PORT_PROPERTIES:
            for element, port in self._pairs[name]:
                if not self._graph.one(port, "topo:onElement"):
                    self._add(port, "topo:onElement", element)
                if name == "topo:port1" and boundary not in self._graph.rows[element]:
                    self._add(element, "rdf:type", term("topo:LinearElement"))

    def add_classes_of_elements_and_ports(self) -> None:
        """Give each port its class, and the most general class to an element that has none."""
        ports_of_elements = {port for name in _PORT_PROPERTIES for _, port in self._pairs[name]}
        for port, element in self._pairs["topo:onElement"]:
            self._add(port, "rdf:type", term("topo:Port"))
            row = self._graph.rows.get(element)
            if port in ports_of_elements and row is not None and _ELEMENT_CLASSES.isdisjoint(row):
                self._add(element, "rdf:type", term("topo:NetElement"))

    def add_arcs_of_navigabilities(self) -> None:
        """Give each navigability its class, and state the arc that it stands for."""
        message = "A navigability was taken to mean navigableTo, which the graph should say too."
        for navigability, from_port in self._pairs["topo:fromPort"]:
            self._add(navigability, "rdf:type", term("topo:Navigability"))
            for to_port in self._graph.objects(navigability, "topo:toPort"):
                if self._add(from_port, "topo:navigableTo", to_port):
                    self.notes.append(RuleNote("arc-inferred", from_port, message, to_port))

    def add_connections(self) -> None:
        """Connect the ports that an arc shows to meet, and then all ports of each junction."""
        message = "An arc was taken to mean that two ports meet, which the graph should say too."
        connections = [(a, b) for a, b in self._pairs["topo:connectedWith"] if not is_literal(b)]
        for a, b in list(self._connections_implied_by_arcs()):
            connections.append((a, b))
            is_new_forward = self._add(a, "topo:connectedWith", b)
            is_new_backward = self._add(b, "topo:connectedWith", a)
            if is_new_forward or is_new_backward:
                self.notes.append(RuleNote("connection-inferred", a, message, b))
        self._complete_junctions(connections)

    def _connections_implied_by_arcs(self) -> Iterator[tuple[str, str]]:
        """Yield the port at the start of an arc with the port by which it enters the next element.

        If either port states a connection, nothing is inferred. An arc that does not match the
        stated connections is a fault.
        """
        connected = {port for pair in self._pairs["topo:connectedWith"] for port in pair}
        opposite = self._opposite_ports()
        arcs = {arc for name in _ARC_PROPERTIES for arc in self._pairs[name]}
        for leave, target in sorted(arc for arc in arcs if arc[0] not in connected):
            enter = opposite.get(target)
            if not enter or enter in connected or enter == leave or is_literal(enter):
                continue
            # The way back should lead from `enter` to the port opposite `leave`. If it simply
            # swaps the two ports, the graph wrongly points its arcs at the near port.
            has_proper_way_back = (enter, opposite.get(leave)) in arcs
            points_at_near_port = (target, leave) in arcs and not has_proper_way_back
            level = self._graph.one(leave, "topo:onElement", "rx:level")
            if not points_at_near_port and level in (None, term("rx:Micro")):
                yield leave, enter

    def _opposite_ports(self) -> dict[str, str]:
        """Return for each port of a linear element the port at its other end."""
        port1_of = dict(self._pairs["topo:port1"])
        from_port0 = {
            port0: port1_of[element]
            for element, port0 in self._pairs["topo:port0"]
            if element in port1_of
        }
        from_port1 = {port1: port0 for port0, port1 in from_port0.items()}
        return from_port0 | from_port1

    def _complete_junctions(self, connections: list[tuple[str, str]]) -> None:
        """Connect each port both ways with all ports that a chain of connections leads to."""
        message = "Another port is connected with this one, which should say so too."
        stated = set(connections)
        for junction in nx.connected_components(nx.Graph(connections)):
            limits.guard_junction(len(junction), self._graph.label, None)
            for a, b in permutations(sorted(junction), 2):
                if (a, b) in stated:
                    continue
                is_new = self._graph.add(a, term("topo:connectedWith"), b)
                if is_new and (b, a) in stated:
                    self.notes.append(RuleNote("connection-one-way", a, message, b))
