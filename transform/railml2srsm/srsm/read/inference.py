"""Adds to a graph what it leaves out, though that follows from the rest."""

from collections.abc import Iterator
from itertools import permutations
from typing import NamedTuple

import networkx as nx

from railml2srsm.io import limits
from railml2srsm.srsm.read.triples import TYPE, TripleIndex, term

_LISTING = ("topo:port0", "topo:port1", "topo:port")
_LISTED = ("topo:port0onElement", "topo:port1onElement")
_ARCS = ("topo:navigableTo", "topo:nonNavigableTo")
INVERSES = {
    "topo:navigableFrom": _ARCS[0],
    "topo:nonNavigableFrom": _ARCS[1],
    "topo:port0onElement": "topo:port0",
    "topo:port1onElement": "topo:port1",
    "topo:originOfNavigability": "topo:fromPort",
    "topo:destinationOfNavigability": "topo:toPort",
    "rgeo:geometryOf": "rgeo:hasGeometry",
    "rgeo:nominalGeometryOf": "rgeo:hasNominalGeometry",
}
_ELEMENTS = [term(f"topo:{kind}Element") for kind in ("Linear", "Boundary", "Nonlinear", "Net")]
_CONNECTED = term("topo:connectedWith")


class RuleNote(NamedTuple):
    """What is said of a resource beside the shapes, under the name of a rule."""

    rule: str
    focus: str
    message: str
    value: str | None = None


def complete(graph: TripleIndex) -> list[RuleNote]:
    """Add what follows, and return a remark on each step that is more than the ontology says.

    1. Inverse properties, and the superclasses that the graph itself declares.
    2. The classes of elements, of their ports and of navigabilities; the element of a port.
    3. The arc of each navigability.
    4. The connection that an arc implies, where neither of the two ports states any.
    5. The other connections of each junction.
    """
    names = (*_LISTING, *_ARCS, *INVERSES.values(), *INVERSES, "topo:onElement")
    used = graph.using((*names, "topo:connectedWith", "rdfs:subClassOf"))

    def add(subject: str, name: str, value: str) -> bool:
        if is_new := subject[0] != '"' and graph.add(subject, term(name), value):
            used.setdefault(name, []).append((subject, value))
        return is_new

    for name, inverse in INVERSES.items():
        for subject, value in used[name]:
            if inverse != "rgeo:hasGeometry" or not graph.has(
                value, term("rgeo:hasNominalGeometry"), subject
            ):
                add(value, inverse, subject)
    _superclasses(graph, used["rdfs:subClassOf"])
    for name in _LISTING:
        for element, port in used[name]:
            if not graph.one(port, "topo:onElement"):
                add(port, "topo:onElement", element)
            if name == "topo:port1" and _ELEMENTS[1] not in graph.facts[element]:
                add(element, "rdf:type", _ELEMENTS[0])
    listed = {port for name in _LISTING for _, port in used[name]}
    for port, element in used["topo:onElement"]:
        add(port, "rdf:type", term("topo:Port"))
        own = graph.facts.get(element, ())
        if port in listed and element in graph.facts and not any(kind in own for kind in _ELEMENTS):
            add(element, "rdf:type", _ELEMENTS[3])
    remarks = []
    for navigability, start in used["topo:fromPort"]:
        add(navigability, "rdf:type", term("topo:Navigability"))
        for goal in graph.all(navigability, "topo:toPort"):
            if add(start, _ARCS[0], goal):
                message = (
                    "A navigability was taken to mean navigableTo, which the graph should say too."
                )
                remarks.append(RuleNote("arc-inferred", start, message, goal))
    connections = [pair for pair in used["topo:connectedWith"] if pair[1][0] != '"']
    for port, other in list(_implied(graph, used)):
        connections.append((port, other))
        if add(port, "topo:connectedWith", other) | add(other, "topo:connectedWith", port):
            message = (
                "An arc was taken to mean that two ports meet, which the graph should say too."
            )
            remarks.append(RuleNote("connection-inferred", port, message, other))
    return remarks + list(_close_junctions(graph, connections))


def _superclasses(graph: TripleIndex, stated: list[tuple[str, str]]) -> None:
    classes = nx.DiGraph(stated)
    above: dict[str, list[str]] = {}
    for subject in list(graph.facts) if stated else ():
        for kind in (kind for kind in graph.all(subject, "rdf:type") if kind in classes):
            if kind not in above:
                above[kind] = sorted(
                    own for own in nx.descendants(classes, kind) if "cdm.ovh" in own
                )
            for own in above[kind]:
                graph.add(subject, TYPE, own)


def _implied(
    graph: TripleIndex, used: dict[str, list[tuple[str, str]]]
) -> Iterator[tuple[str, str]]:
    """Yield the ports that meet by an arc alone. Where the graph says otherwise, it is a fault."""
    connected = {port for pair in used["topo:connectedWith"] for port in pair}
    ends = dict(used["topo:port1"])
    far = {port: ends[element] for element, port in used["topo:port0"] if element in ends}
    far |= {b: a for a, b in far.items()}
    arcs = {pair for name in _ARCS for pair in used[name]}
    for port, target in sorted(arc for arc in arcs if arc[0] not in connected):
        enter = far.get(target)
        if not enter or enter in connected or enter == port or enter[0] == '"':
            continue
        # Arcs both ways between two ports, and none back, are arcs to the near port.
        is_near = (target, port) in arcs and (enter, far.get(port)) not in arcs
        level = graph.one(port, "topo:onElement", "rx:level")
        if not is_near and level in (None, term("rx:Micro")):
            yield port, enter


def _close_junctions(graph: TripleIndex, connections: list[tuple[str, str]]) -> Iterator[RuleNote]:
    stated = set(connections)
    for junction in nx.connected_components(nx.Graph(connections)):
        limits.guard_junction(len(junction), graph.label, None)
        for port, other in permutations(sorted(junction), 2):
            if (
                (port, other) not in stated
                and graph.add(port, _CONNECTED, other)
                and (other, port) in stated
            ):
                message = "Another port is connected with this one, which should say so too."
                yield RuleNote("connection-one-way", port, message, other)
