"""Reads the elements of a graph at every level: their ports, parts, arcs and devices."""

from collections.abc import Iterator

import networkx as nx
from msgspec.structs import replace

from railml2srsm.errors import unreadable
from railml2srsm.io import limits
from railml2srsm.model.elements import DeviceKind, Element, Level, TravelPath
from railml2srsm.model.entities import Entity
from railml2srsm.srsm.read.context import ELEMENT_TYPES, Context
from railml2srsm.srsm.read.triples import derived, number_of, term
from railml2srsm.srsm.terms import CROSSING_TYPES, LEVELS, LOCKS
from railml2srsm.topology.devices import Fitted
from railml2srsm.topology.junctions import crossings_of
from railml2srsm.topology.layout import Layout, Passage, Port, junctions_of
from railml2srsm.topology.levels import Composite, Levels, extents_of
from railml2srsm.topology.parts import Joining, Part

_LEVELS = {term(name): level for level, name in LEVELS.items()}
_CROSSINGS = {term(name): kind for kind, name in CROSSING_TYPES.items()}
_DEVICES: dict[str, DeviceKind] = {
    "trfn:VehicleStop": "buffer stop",
    "trfn:SlipCrossing": "crossing",
    "trfn:Crossing": "crossing",
    "trfn:Turnout": "turnout",
}
_OPEN, _CLOSED = Passage(True), Passage(False)


class Tracks:
    """The topology of one graph, as it is stored."""

    def __init__(self, context: Context) -> None:
        self._context, self._graph, self._names = context, context.graph, context.names
        self.ports: dict[str, Port] = {}
        """By their terms."""
        self.subjects: dict[str, str] = {}
        """The term of each element and part."""
        self._elements: dict[str, Element] = {}
        for subject in sorted(context.of_type(*ELEMENT_TYPES, "topo:NetElement")):
            self._element(subject)
        self._parts, self._vague = self._read_parts()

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
        self.subjects[name] = subject
        self._elements[name] = Element(
            name, length, level, parts, is_linear and not parts, ports=len(own)
        )

    def _read_parts(self) -> tuple[dict[str, Part], dict[str, list[tuple[float, float]]]]:
        graph, rows = self._graph, dict[str, list[tuple[str, float | None, float | None]]]()
        for subject in self._context.of_type("rx:ElementPart"):
            name, whole = self._names[subject], graph.one(subject, "rx:partOf")
            start, end = (graph.number(subject, key) for key in ("rx:startsAt", "rx:endsAt"))
            element = self._elements.get(self._names[whole]) if whole else None
            is_usable = start is end or all(at is not None and 0 <= at <= 1 for at in (start, end))
            if element and element.linear and is_usable and name not in self._elements:
                self.subjects[name] = subject
                rows.setdefault(element.name, []).append((name, start, end))
            else:
                self._context.fault(subject, "The part lies on no linear element, or outside it.")
        parts: dict[str, Part] = {}
        vague: dict[str, list[tuple[float, float]]] = {}
        for whole, row in rows.items():
            known = [(name, a, b) for name, a, b in row if a is not None and b is not None]
            order = [name for name, *_ in sorted(known, key=lambda own: sorted(own[1:]))]
            found = {name: Part(whole, a, b, b < a) for name, a, b in known}
            numbers = ((graph.number(self.subjects[n], "rx:partNumber") or 0, n) for n, *_ in row)
            for number, name in sorted(pair for pair in numbers if pair[1] not in found):
                order.insert(int(number) - 1 if number >= 1 else len(order), name)
            low, pending = 0.0, []
            for name in [*order, ""]:
                if name and name not in found:
                    pending.append(name)
                    continue
                bounds = (found[name].starts_at, found[name].ends_at) if name else (1.0,)
                if pending:  # Not even which way such a part runs is stored.
                    vague.setdefault(whole, []).append((low, min(bounds)))
                    middle = (low + min(bounds)) / 2
                    parts |= dict.fromkeys(pending, Part(whole, middle, middle, False, False))
                parts |= {name: found[name]} if name else {}
                low, pending = max(bounds), []
        return parts, vague

    def originals(self, records: dict[str, Entity]) -> dict[str, Element]:
        """Return the elements as their file had them, and give each its record."""
        wholes = {part.whole for part in self._parts.values()}
        found = {}
        for name, part in self._parts.items():
            length = self._elements[part.whole].length if part.is_known else None
            share = abs(part.ends_at - part.starts_at)
            found[name] = Element(name, length and round(length * share, 6), record=records[name])
        for name, element in self._elements.items():
            if name not in wholes or records[name].facts or records[name].locations:
                self._elements[name] = replace(element, record=records[name])
            if name not in wholes:
                found[name] = self._elements[name]
        return found

    def joining(self, paths: list[TravelPath]) -> Joining:
        """Return the layout of the elements without parts."""
        graph, fault = self._graph, self._context.fault
        elements = {name: e for name, e in sorted(self._elements.items()) if not e.parts}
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
        known = ((*way, passage) for way, passage in passages.items() if passage)
        return Joining(Layout(elements, junctions, known, crossings), self._parts, {}, self._vague)

    def _entries(
        self, leave: Port, target: Port | None, junction: tuple[Port, ...]
    ) -> Iterator[Port]:
        for enter in junction:
            if not target or enter == leave or enter.element != target.element:
                continue
            if enter == target.far or not self._elements[enter.element].linear:
                yield enter

    def levels(self, originals: dict[str, Element]) -> Levels:
        """Return the composites. Their extents are in terms of the original elements."""
        composites = {name: e for name, e in self._elements.items() if e.parts}
        known = self._elements | originals
        nesting = nx.DiGraph(
            [(n, p) for n, e in composites.items() for p in e.parts if p in composites]
        )
        looped = {
            name: min(group)
            for group in nx.strongly_connected_components(nesting)
            for name in group
        }
        for name, element in composites.items():
            usable = [
                p for p in element.parts if p in known and looped.get(p, "") != looped.get(name)
            ]
            if len(usable) < len(element.parts):
                self._context.fault(self.subjects[name], "A part is no element, or contains it.")
                nesting.remove_edges_from((name, p) for p in element.parts if p not in usable)
            known[name] = originals[name] = replace(element, parts=tuple(usable))
        if nx.dag_longest_path_length(nesting) >= limits.COMPOSITE_DEPTH:
            cause = f"composites are nested deeper than the limit of {limits.COMPOSITE_DEPTH}"
            raise unreadable(self._graph.label, cause)
        extents, terms = extents_of(known), {port: own for own, port in self.ports.items()}
        stand_ins = {self._names[subject] for subject in self._context.of_type("rx:StandIn")}
        levels = Levels({}, {}, {})
        for name in sorted(composites, key=lambda n: (known[n].level, n in stand_ins, n)):
            ports = [Port(name, number) for number in range(known[name].ports)]
            below = (self._graph.one(terms[port], "rx:coincidesWith") or "" for port in ports)
            surface = tuple(self.ports.get(b, port) for b, port in zip(below, ports, strict=True))
            extent = extents.get(name, frozenset())
            levels.composites[name] = Composite(known[name], extent, surface, name in stand_ins)
            if name in stand_ins:
                del originals[name]
        return levels

    def devices(self) -> dict[str, Fitted]:
        """Return the turnouts, crossings and buffer stops."""
        graph, ports, devices = self._graph, self.ports, {}
        for name, kind in _DEVICES.items():
            for subject in self._context.of_type(name):
                ways = [
                    (
                        role,
                        ports.get(graph.one(way, "topo:fromPort") or ""),
                        ports.get(graph.one(way, "topo:toPort") or ""),
                    )
                    for role, lock in LOCKS.items()
                    for way in graph.all(subject, lock)
                ]
                handled = (ports.get(port) for port in graph.all(subject, "trfn:handlesPorts"))
                devices[self._names[subject]] = Fitted(
                    _CROSSINGS.get(graph.one(subject, "trfn:crossingType") or "", kind),
                    tuple(sorted(port for port in handled if port and self._is_track(port))),
                    tuple(
                        (role, a, b.far)
                        for role, a, b in ways
                        if a and b and self._is_track(a) and self._is_track(b)
                    ),
                )
        return dict(sorted(devices.items()))

    def _is_track(self, port: Port) -> bool:
        return self._elements[port.element].linear
