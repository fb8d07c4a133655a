"""Builds the layout from the relations of a railML file.

1. Each relation is resolved to the two ports that it joins. One that cannot be is reported.
2. Its navigability gives up to two passages, one for each direction. Where relations contradict
   each other, the passage stays unknown.
3. Ports that are joined, directly or over others, form a junction.
4. Travel paths give the ways through the elements that are not linear.
"""

from collections import Counter
from collections.abc import Iterator
from itertools import permutations, product

from msgspec.structs import replace

from railml2srsm.findings import FindingLog
from railml2srsm.io import limits
from railml2srsm.model.elements import Element, Level, Relation, TravelPath
from railml2srsm.model.resolved_file import ResolvedFile
from railml2srsm.topology.layout import (
    Junction,
    Layout,
    Passage,
    Port,
    PortPair,
    junctions_of,
    length_as_cost,
)

RelationPorts = dict[str, PortPair]
"""For each usable relation, by name: its ports on element A and on element B."""


def build_layout(network: ResolvedFile, findings: FindingLog) -> tuple[Layout, RelationPorts]:
    """Return the layout of the elements without parts, and the ports that each relation joins."""
    port_finder = _RelationPortFinder(network, findings)
    passages = _StatedPassages(findings)
    relation_ports: RelationPorts = {}
    for relation in network.relations:
        ports = port_finder.find_ports(relation)
        if ports is None:
            continue
        relation_ports[relation.name] = ports
        a, b = ports
        if relation.a_to_b is not None:
            passages.record(a, b, relation.a_to_b, relation.name)
        if relation.b_to_a is not None:
            passages.record(b, a, relation.b_to_a, relation.name)

    junctions = junctions_of(relation_ports.values())
    for junction in junctions:
        line = network.names.lines.get(junction[0].element)
        limits.guard_junction(len(junction), network.header.source, line)

    elements = {}
    for name, element in sorted(network.elements.items()):
        if element.parts:
            continue
        if not element.linear:
            element = replace(element, port_count=port_finder.port_counts[name])
        elements[name] = element
    through_ways = through_ways_of(network.travel_paths, junctions)
    return Layout(elements, junctions, passages.undisputed(), through_ways), relation_ports


class _RelationPortFinder:
    """Finds the two ports of each relation, and hands out ports where the file states none."""

    def __init__(self, network: ResolvedFile, findings: FindingLog) -> None:
        self._elements = network.elements
        self._findings = findings
        self.port_counts: Counter[str] = Counter()
        """The ports handed out so far on each element that is not linear: one per relation."""
        self._taken_ends = {(relation.a, relation.end_a) for relation in network.relations}
        self._taken_ends |= {(relation.b, relation.end_b) for relation in network.relations}

    def find_ports(self, relation: Relation) -> PortPair | None:
        """Return the ports that a relation joins, or None if it connects nothing in the layout."""
        a, b = self._elements[relation.a], self._elements[relation.b]
        if a.level != b.level:
            self._report_unusable(relation, f"joins a {a.level} element to a {b.level} one")
            return None
        if a.parts and b.parts:  # Composites are connected through their parts.
            return None
        # An element without parts gets its port even if the other side is a composite.
        port_a = None if a.parts else self._port_on(a, relation.end_a, relation)
        port_b = None if b.parts else self._port_on(b, relation.end_b, relation)
        if a.parts or b.parts:
            message = "Which of the composite's ports it means is unknown, so none is connected."
            self._findings.add("composite-relation", message, relation.name)
            return None
        if port_a is None or port_b is None:
            self._report_unusable(relation, "needs positionOnA and positionOnB, each 0 or 1")
            return None
        if port_a == port_b:
            self._report_unusable(relation, "joins one end of an element to itself")
            return None
        return port_a, port_b

    def _port_on(self, element: Element, end: int | None, relation: Relation) -> Port | None:
        """Return the port that a relation means on one of its elements, if that can be told."""
        if not element.linear:
            number = self.port_counts[element.name]
            self.port_counts[element.name] += 1
            return Port(element.name, number)
        if end is not None:
            return Port(element.name, end)
        if element.level == Level.MICRO:
            return None
        return self._take_free_end(element, relation)

    def _take_free_end(self, element: Element, relation: Relation) -> Port | None:
        """Return an end of a meso or macro element that no other relation uses, and report it."""
        for end in (0, 1):
            if (element.name, end) not in self._taken_ends:
                self._taken_ends.add((element.name, end))
                message = f"It states no position on {element.name!r}; the free end {end} was used."
                self._findings.add("end-assumed", message, relation.name)
                return Port(element.name, end)
        return None

    def _report_unusable(self, relation: Relation, reason: str) -> None:
        message = f"The relation {reason}; it connects nothing."
        self._findings.add("unusable-relation", message, relation.name)


class _StatedPassages:
    """Gathers what the relations say of each passage, and reports where they disagree."""

    def __init__(self, findings: FindingLog) -> None:
        self._findings = findings
        self._first_stated: dict[PortPair, Passage] = {}
        self._later_relations: dict[PortPair, list[str]] = {}
        """For the few passages that are stated more than once: the relations after the first."""
        self._disputed: set[PortPair] = set()

    def record(self, leave: Port, enter: Port, is_open: bool, relation_name: str) -> None:
        """Note that a relation calls the passage from one port to another open or closed."""
        way = leave, enter
        first = self._first_stated.get(way)
        if first is None:
            self._first_stated[way] = Passage(is_open, (relation_name,))
            return
        self._later_relations.setdefault(way, []).append(relation_name)
        if first.is_open != is_open:
            is_reported = way in self._disputed or (enter, leave) in self._disputed
            if not is_reported:
                message = f"It contradicts {first.relations[0]!r}, so neither was followed."
                self._findings.add("contradictory-relations", message, relation_name)
            self._disputed.add(way)

    def undisputed(self) -> Iterator[tuple[Port, Port, Passage]]:
        """Yield each passage on which all its relations agree, with the names of all of them."""
        for way, passage in self._first_stated.items():
            if way in self._disputed:
                continue
            if way in self._later_relations:
                relations = (*passage.relations, *self._later_relations[way])
                passage = Passage(passage.is_open, relations)
            leave, enter = way
            yield leave, enter, passage


def through_ways_of(
    paths: list[TravelPath], junctions: list[Junction]
) -> Iterator[tuple[Port, Port, float | None]]:
    """Yield the ways through elements that travel paths open: entry port, exit port and length.

    The shortest come last, because of two ways between the same ports a `Layout` keeps the later.
    """
    if not paths:
        return
    # For an element and one of its neighbours: the element's ports that meet that neighbour.
    ports_towards: dict[tuple[str, str], list[Port]] = {}
    for junction in junctions:
        for port, neighbour in permutations(junction, 2):
            ports_towards.setdefault((port.element, neighbour.element), []).append(port)
    for path in sorted(paths, key=length_as_cost, reverse=True):
        entries = ports_towards.get((path.via, path.source), ())
        exits = ports_towards.get((path.via, path.target), ())
        for enter, leave in product(entries, exits):
            yield enter, leave, path.length
