"""Reads the elements of a graph at every level, their ports, and the ways between those.

A graph has *arcs*, which lead from the port by which a train leaves one element to the port by
which it leaves the next. The model has *passages*, which lead to the port by which it enters:

    o---------- a ----------o o---------- b ----------o
                        leave enter                   target

So each arc from `leave` to `target` becomes a passage from `leave` to `enter`. If `b` is not
linear, an open arc also gives a *crossing* of `b`, from `enter` to `target`.
"""

from dataclasses import dataclass, field

from msgspec.structs import replace

from railml2srsm.model.elements import Element, Level, TravelPath
from railml2srsm.model.entities import Entity
from railml2srsm.model.precision import MICROMETRE_DIGITS
from railml2srsm.srsm.read.context import ELEMENT_TYPES, LINEAR_ELEMENT_TYPES, ReadContext
from railml2srsm.srsm.read.parts import PartReader
from railml2srsm.srsm.read.triples import derived_term, number_of, term
from railml2srsm.srsm.terms import LEVELS
from railml2srsm.topology.junctions import through_ways_of
from railml2srsm.topology.layout import Junction, Layout, Passage, Port, junctions_of
from railml2srsm.topology.parts import JoinedLayout

_LEVELS = {term(name): level for level, name in LEVELS.items()}
_OPEN = Passage(is_open=True)
_CLOSED = Passage(is_open=False)
_ARC_PASSAGES = {"topo:navigableTo": _OPEN, "topo:nonNavigableTo": _CLOSED}


@dataclass
class _WaysFromArcs:
    """What the arcs of a graph become in a layout."""

    passages: dict[tuple[Port, Port], Passage | None] = field(default_factory=dict)
    """By the ports to leave and to enter by. None is for one that is both open and closed."""
    through_ways: list[tuple[Port, Port, float | None]] = field(default_factory=list)
    """The ports to enter and to leave a non-linear element by, and the length if it is known."""


class TopologyReader:
    """The elements, parts and ports of one graph, which are read when it is created."""

    def __init__(self, context: ReadContext) -> None:
        self._context = context
        self._graph = context.graph
        self._names = context.names
        self.ports: dict[str, Port] = {}
        """The ports by their terms."""
        self.subjects: dict[str, str] = {}
        """The term of each element and of each part of a joined element, by name."""
        self.elements: dict[str, Element] = {}
        """The elements by name, including composites and joined elements."""
        for subject in sorted(context.of_type(*ELEMENT_TYPES, "topo:NetElement")):
            self._read_element(subject)
        self._part_reader = PartReader(context, self.elements)
        self.subjects |= self._part_reader.subjects

    def _read_element(self, subject: str) -> None:
        name = self._names[subject]
        parts = tuple(
            sorted(self._names[part] for part in self._graph.objects(subject, "rx:hasPart"))
        )
        row = self._graph.rows[subject]
        has_linear_class = any(term(class_name) in row for class_name in LINEAR_ELEMENT_TYPES)
        is_node = self._graph.boolean(subject, "rx:isNode")
        is_linear = has_linear_class and not parts and not is_node
        port_terms = self._read_port_terms(subject, has_linear_class, is_composite=bool(parts))
        for number, port_term in enumerate(port_terms):
            self._add_port(subject, port_term, Port(name, number))
        length = self._read_length(subject)
        level = self._read_level(subject, is_linear, is_composite=bool(parts))
        if level == Level.MICRO and not port_terms:
            message = "It has no ports, so it is no track of the micro level."
            self._context.report_fault(subject, message)
            level = Level.MESO
        self.subjects[name] = subject
        self.elements[name] = Element(
            name, length, level, parts, is_linear, port_count=len(port_terms)
        )

    def _read_port_terms(
        self, element: str, has_linear_class: bool, *, is_composite: bool
    ) -> list[str]:
        """Return an element's ports in order. A linear one has two, and a missing one is empty."""
        ports_0 = self._graph.objects(element, "topo:port0")
        ports_1 = self._graph.objects(element, "topo:port1")
        unnumbered = sorted(
            set(self._graph.objects(element, "topo:port")).difference(ports_0, ports_1)
        )
        if not has_linear_class:
            return unnumbered
        has_numbered = bool(ports_0 or ports_1)
        if not has_numbered and len(unnumbered) == 2:
            message = "Which of its ports is 0 is not stated; the first by name was taken."
            self._context.findings.add("end-assumed", message, self._names[element])
            return unnumbered
        is_sound = len(ports_0) == 1 and len(ports_1) == 1 and not unnumbered
        is_composite_without_ends = is_composite and not has_numbered
        if not is_sound and not is_composite_without_ends:
            self._context.report_fault(element, "It has not exactly one port 0 and one port 1.")
        return [min(ports_0, default=""), min(ports_1, default="")]

    def _add_port(self, element: str, port_term: str, port: Port) -> None:
        """Register a port. If its term is empty or taken by another element, one is made up."""
        is_taken = port_term in self.ports
        if is_taken:
            first_element = self.ports[port_term].element
            message = f"The port is on {first_element!r}, so not on {port.element!r}."
            self._context.report_fault(port_term, message)
        elif other_elements := set(self._graph.objects(port_term, "topo:onElement")) - {element}:
            other_name = self._names[min(other_elements)]
            message = f"The port is on {port.element!r}, so not on {other_name!r}."
            self._context.report_fault(port_term, message)
        if is_taken or not port_term:
            port_term = derived_term(element, f"missing_port_{port.number}")
        self.ports[port_term] = port

    def _read_length(self, element: str) -> float | None:
        graph = self._graph
        stated = graph.one(element, "rgeo:hasNominalMetricLength")
        if not stated:
            stated = graph.one(element, "rgeo:hasMetricLength")
        if not stated:
            return 0.0 if term("topo:BoundaryElement") in graph.rows[element] else None
        length = number_of(stated)
        if length is None or length < 0:
            message = "Its length is no number of metres, so it has none."
            self._context.report_fault(element, message)
            return None
        return length

    def _read_level(self, element: str, is_linear: bool, *, is_composite: bool) -> Level:
        """Return the stated level, or else micro for a linear element. No composite is micro."""
        default = Level.MICRO if is_linear else Level.MESO
        level = _LEVELS.get(self._graph.one(element, "rx:level") or "", default)
        return max(level, Level.MESO) if is_composite else level

    def attach_records(self, records: dict[str, Entity]) -> dict[str, Element]:
        """Give each element its record, and return the elements that the railML file had.

        These are the parts of the joined elements, and all elements that were not joined.
        """
        parts = self._part_reader.parts
        original_elements = {}
        for name, part in parts.items():
            length = self.elements[part.joined_element].length if part.has_known_length else None
            if length:
                length = round(length * (part.high - part.low), MICROMETRE_DIGITS)
            original_elements[name] = Element(name, length, record=records[name])
        joined_names = {part.joined_element for part in parts.values()}
        for name, element in self.elements.items():
            record = records[name]
            if name not in joined_names:
                record = self._with_stated_length(record, element)
                self.elements[name] = original_elements[name] = replace(element, record=record)
            elif record.facts or record.locations:
                self.elements[name] = replace(element, record=record)
        return original_elements

    def _with_stated_length(self, record: Entity, element: Element) -> Entity:
        """Add the length to an element's facts, unless the graph says that the file had none."""
        is_derived = self._graph.boolean(self.subjects[element.name], "rx:lengthStated") is False
        if element.length is None or is_derived or record.first("length", float) is not None:
            return record
        return replace(record, facts=(("length", element.length), *record.facts))

    def read_layout(self, travel_paths: list[TravelPath]) -> JoinedLayout:
        """Return the layout of all elements but the composites, and how it was joined."""
        elements = {
            name: element for name, element in sorted(self.elements.items()) if not element.parts
        }
        ports = {subject: port for subject, port in self.ports.items() if port.element in elements}
        junctions = junctions_of(self._read_connections(ports))
        junction_of = {port: junction for junction in junctions for port in junction}
        ways = _WaysFromArcs()
        for subject, leave in ports.items():
            self._read_arcs(subject, junction_of.get(leave, ()), ways)
        ways.through_ways += through_ways_of(travel_paths, junctions)
        for (leave, target), names in self._navigability_names().items():
            way = leave, target.opposite
            if ways.passages.get(way) == _OPEN:
                ways.passages[way] = Passage(is_open=True, stored_as=tuple(names))
        passages = ((*way, passage) for way, passage in ways.passages.items() if passage)
        layout = Layout(elements, junctions, passages, ways.through_ways)
        return self._part_reader.joined_layout(layout)

    def _read_connections(self, ports: dict[str, Port]) -> list[tuple[Port, Port]]:
        """Return the connections among some ports, except those between two levels."""
        connections = []
        for term_a, term_b in self._graph.by_property(["topo:connectedWith"])["topo:connectedWith"]:
            a, b = ports.get(term_a), ports.get(term_b)
            if a and b:
                if a != b and self.elements[a.element].level == self.elements[b.element].level:
                    connections.append((a, b))
            elif term_a not in self.ports or term_b not in self.ports:
                message = f"Its connection with {self._names[term_b]!r} has an end on no element."
                self._context.report_fault(term_a, message)
        return connections

    def _read_arcs(self, subject: str, junction: Junction, ways: _WaysFromArcs) -> None:
        """Add the passages and through ways for the arcs that start at one port of a junction."""
        leave = self.ports[subject]
        is_micro = self.elements[leave.element].level == Level.MICRO
        for arc_name, passage in _ARC_PASSAGES.items():
            for target_term in self._graph.objects(subject, arc_name):
                target = self.ports.get(target_term)
                entry_ports = self._entry_ports(leave, target, junction) if target else []
                if target is None or (is_micro and not entry_ports):
                    name = self._names[target_term]
                    message = f"Its arc to {name!r} leads through no element that it meets."
                    self._context.report_fault(subject, message)
                    continue
                for enter in entry_ports:
                    earlier = ways.passages.setdefault((leave, enter), passage)
                    if earlier is not None and earlier != passage:
                        message = f"It is both navigable and not to {self._names[target_term]!r}."
                        self._context.report_fault(subject, message)
                        ways.passages[leave, enter] = None
                    if passage.is_open and not self.elements[enter.element].linear:
                        ways.through_ways.append((enter, target, None))

    def _entry_ports(self, leave: Port, target: Port, junction: Junction) -> list[Port]:
        """Return the ports of a junction by which an arc can enter the element of its target."""
        if self.elements[target.element].linear:
            candidates = [target.opposite] if target.opposite in junction else []
        else:
            candidates = [port for port in junction if port.element == target.element]
        return [port for port in candidates if port != leave]

    def _navigability_names(self) -> dict[tuple[Port, Port], list[str]]:
        """Return the names of the navigabilities, by the two ports of their arc."""
        names: dict[tuple[Port, Port], list[str]] = {}
        for subject in sorted(self._context.of_type("topo:Navigability")):
            leave = self.ports.get(self._graph.one(subject, "topo:fromPort") or "")
            target = self.ports.get(self._graph.one(subject, "topo:toPort") or "")
            if leave and target:
                names.setdefault((leave, target), []).append(self._names[subject])
        return names
