"""Reads the elements of a graph at every level, with their ports and arcs."""

from collections.abc import Iterator

from msgspec.structs import replace

from railml2srsm.model.elements import Element, Level, TravelPath
from railml2srsm.model.entities import Entity
from railml2srsm.srsm.read.context import ELEMENT_TYPES, ReadContext
from railml2srsm.srsm.read.parts import PartReader
from railml2srsm.srsm.read.triples import derived, number_of, term
from railml2srsm.srsm.terms import LEVELS
from railml2srsm.topology.junctions import crossings_of
from railml2srsm.topology.layout import Layout, Passage, Port, junctions_of
from railml2srsm.topology.parts import JoinedLayout

_LEVELS = {term(name): level for level, name in LEVELS.items()}
_OPEN, _CLOSED = Passage(True), Passage(False)


class TopologyReader:
    """The topology of one graph, as it is stored."""

    def __init__(self, context: ReadContext) -> None:
        self._context, self._graph, self._names = context, context.graph, context.names
        self.ports: dict[str, Port] = {}
        """By their terms."""
        self.subjects: dict[str, str] = {}
        """The term of each element and part."""
        self.elements: dict[str, Element] = {}
        for subject in sorted(context.of_type(*ELEMENT_TYPES, "topo:NetElement")):
            self._element(subject)
        self._parts = PartReader(context, self.elements)
        self.subjects |= self._parts.subjects

    def _element(self, subject: str) -> None:
        graph, name = self._graph, self._names[subject]
        ends = [graph.all(subject, f"topo:port{end}") for end in (0, 1)]
        others = sorted(set(graph.all(subject, "topo:port")).difference(*ends))
        parts = tuple(sorted(self._names[part] for part in graph.all(subject, "rx:hasPart")))
        is_linear = any(term(kind) in graph.facts[subject] for kind in ELEMENT_TYPES[:2])
        if is_linear and not any(ends) and len(others) == 2:
            message = "Which of its ports is 0 is not stated; the first by name was taken."
            self._context.findings.add("end-assumed", message, name)
            ends = [[port] for port in others]
        elif is_linear and (list(map(len, ends)) != [1, 1] or others) and (any(ends) or not parts):
            self._context.fault(subject, "It has not exactly one port 0 and one port 1.")
        own = [min(end, default="") for end in ends] if is_linear else others
        for number, port in enumerate(own):
            if port in self.ports:
                self._context.fault(
                    port, f"The port is on {self.ports[port].element!r}, so not on {name!r}."
                )
            elif elsewhere := set(graph.all(port, "topo:onElement")) - {subject}:
                message = f"The port is on {name!r}, so not on {self._names[min(elsewhere)]!r}."
                self._context.fault(port, message)
            if not port or port in self.ports:
                port = derived(subject, f"missing_port_{number}")
            self.ports[port] = Port(name, number)
        stated = graph.one(subject, "rgeo:hasNominalMetricLength") or graph.one(
            subject, "rgeo:hasMetricLength"
        )
        length = number_of(stated) if stated else None
        if stated and (length is None or length < 0):
            self._context.fault(subject, "Its length is no number of metres, so it has none.")
            length = None
        if not stated and term("topo:BoundaryElement") in graph.facts[subject]:
            length = 0.0
        usual = Level.MICRO if is_linear and not parts else Level.MESO
        level = max(_LEVELS.get(graph.one(subject, "rx:level") or "", usual), Level(bool(parts)))
        if level == Level.MICRO and not own:
            self._context.fault(subject, "It has no ports, so it is no track of the micro level.")
            level = Level.MESO
        self.subjects[name] = subject
        self.elements[name] = Element(
            name, length, level, parts, is_linear and not parts, ports=len(own)
        )

    def originals(self, records: dict[str, Entity]) -> dict[str, Element]:
        """Return the elements as their file had them, and give each its record."""
        wholes = {part.joined_element for part in self._parts.parts.values()}
        found = {}
        for name, part in self._parts.parts.items():
            length = self.elements[part.joined_element].length if part.is_known else None
            length = length and round(length * (part.high - part.low), 6)
            found[name] = Element(name, length, record=records[name])
        for name, element in self.elements.items():
            record = records[name]
            if name not in wholes:
                found[name] = replace(element, record=self._with_length(record, element))
                self.elements[name] = found[name]
            elif record.facts or record.locations:
                self.elements[name] = replace(element, record=record)
        return found

    def _with_length(self, record: Entity, element: Element) -> Entity:
        """A nominal length is the one that the file stated, unless the graph says otherwise."""
        is_derived = self._graph.flag(self.subjects[element.name], "rx:lengthStated") is False
        if element.length is None or is_derived or record.first("length", float) is not None:
            return record
        return replace(record, facts=(("length", element.length), *record.facts))

    def joining(self, paths: list[TravelPath]) -> JoinedLayout:
        """Return the layout of the elements without parts."""
        graph, fault = self._graph, self._context.fault
        elements = {name: e for name, e in sorted(self.elements.items()) if not e.parts}
        ports = {own: port for own, port in self.ports.items() if port.element in elements}
        connections = []
        for pair in graph.using(["topo:connectedWith"])["topo:connectedWith"]:
            a, b = (ports.get(own) for own in pair)
            if a and b and a != b and elements[a.element].level == elements[b.element].level:
                connections.append((a, b))
            elif pair[0] not in self.ports or pair[1] not in self.ports:
                fault(
                    pair[0],
                    f"Its connection with {self._names[pair[1]]!r} has an end on no element.",
                )
        junctions = junctions_of(connections)
        meeting = {port: junction for junction in junctions for port in junction}
        passages: dict[tuple[Port, Port], Passage | None] = {}
        crossings: list[tuple[Port, Port, float | None]] = []
        for subject, leave in ports.items():
            for name, passage in (("topo:navigableTo", _OPEN), ("topo:nonNavigableTo", _CLOSED)):
                for own in graph.all(subject, name):
                    target = self.ports.get(own)
                    entries = list(self._entries(leave, target, meeting.get(leave, ())))
                    if not entries and (not target or elements[leave.element].level == Level.MICRO):
                        fault(
                            subject,
                            f"Its arc to {self._names[own]!r} leads through no element"
                            " that it meets.",
                        )
                    for enter in entries:
                        if passages.setdefault((leave, enter), passage) not in (passage, None):
                            fault(subject, f"It is both navigable and not to {self._names[own]!r}.")
                            passages[leave, enter] = None
                        if target and passage.is_open and not elements[enter.element].linear:
                            crossings.append((enter, target, None))
        crossings += crossings_of(paths, junctions)
        for (leave, target), names in self._navigabilities().items():
            if passages.get((leave, target.opposite)) == _OPEN:
                passages[leave, target.opposite] = Passage(True, stored_as=tuple(names))
        known = ((*way, passage) for way, passage in passages.items() if passage)
        return self._parts.joining(Layout(elements, junctions, known, crossings))

    def _entries(
        self, leave: Port, target: Port | None, junction: tuple[Port, ...]
    ) -> Iterator[Port]:
        for enter in junction:
            if not target or enter == leave or enter.element != target.element:
                continue
            if enter == target.opposite or not self.elements[enter.element].linear:
                yield enter

    def _navigabilities(self) -> dict[tuple[Port, Port], list[str]]:
        """Return the names of the navigabilities, by the ports that they lead from and to."""
        graph, found = self._graph, dict[tuple[Port, Port], list[str]]()
        for subject in sorted(self._context.of_type("topo:Navigability")):
            start = self.ports.get(graph.one(subject, "topo:fromPort") or "")
            goal = self.ports.get(graph.one(subject, "topo:toPort") or "")
            if start and goal:
                found.setdefault((start, goal), []).append(self._names[subject])
        return found
