"""Reads what a graph records of joining: the parts of its elements, and totals of lengths.

A *part* is an element of the railML file that was joined into a longer one. It states where its
own 0 and 1 lie on the joined element. If its length was unknown, it has only its number in the
chain and whether it is reversed. Such parts share the stretch between their neighbours equally.
"""

from typing import NamedTuple

from railml2srsm.model.elements import Element, TotalLength
from railml2srsm.srsm.read.context import ReadContext
from railml2srsm.topology.layout import Layout, Port
from railml2srsm.topology.parts import JoinedLayout, Part


class _StatedPart(NamedTuple):
    """A part as the graph has it. Its start and end are both known, or both None."""

    name: str
    start: float | None
    end: float | None
    number: float
    """Its place among the parts of its element, counted from 1. It is 0 if it is not stated."""
    is_reversed: bool


class PartReader:
    """The parts of the joined elements of one graph, which are read when it is created."""

    def __init__(self, context: ReadContext, elements: dict[str, Element]) -> None:
        self.subjects: dict[str, str] = {}
        """The term of each part, by name."""
        self.parts: dict[str, Part] = {}
        self._unmeasured_stretches: dict[str, list[tuple[float, float]]] = {}
        for joined_name, stated_parts in sorted(self._read_parts(context, elements).items()):
            self._add_chain(joined_name, _sorted_from_port_0(stated_parts))

    def joined_layout(self, layout: Layout) -> JoinedLayout:
        """Return a layout together with the record of how its elements were joined."""
        outer_ports = {}
        for joined_name, chain in JoinedLayout(layout, self.parts).chains.items():
            first_name, first_part = chain[0]
            last_name, last_part = chain[-1]
            outer_ports[Port(first_name, 1 if first_part.is_reversed else 0)] = Port(joined_name, 0)
            outer_ports[Port(last_name, 0 if last_part.is_reversed else 1)] = Port(joined_name, 1)
        return JoinedLayout(layout, self.parts, outer_ports, self._unmeasured_stretches)

    def _read_parts(
        self, context: ReadContext, elements: dict[str, Element]
    ) -> dict[str, list[_StatedPart]]:
        """Return the parts by the name of their joined element, and report the faulty ones."""
        graph, names = context.graph, context.names
        by_element: dict[str, list[_StatedPart]] = {}
        for subject in sorted(context.of_type("rx:ElementPart")):
            name = names[subject]
            start = graph.number(subject, "rx:startsAt")
            end = graph.number(subject, "rx:endsAt")
            element_term = graph.one(subject, "rx:partOf")
            element = elements.get(names[element_term]) if element_term else None
            is_sound = _are_valid_bounds(start, end) and name not in elements
            if not element or not element.linear or not is_sound:
                context.report_fault(subject, "The part lies on no linear element, or outside it.")
                continue
            self.subjects[name] = subject
            number = graph.number(subject, "rx:partNumber") or 0
            is_reversed = bool(graph.boolean(subject, "rx:isReversed"))
            part = _StatedPart(name, start, end, number, is_reversed)
            by_element.setdefault(element.name, []).append(part)
        return by_element

    def _add_chain(self, joined_name: str, chain: list[_StatedPart]) -> None:
        """Place the parts of one element, which are in their order from port 0."""
        placed_up_to = 0.0
        unmeasured: list[_StatedPart] = []
        for stated in chain:
            if stated.start is None or stated.end is None:
                unmeasured.append(stated)
                continue
            part = Part(joined_name, stated.start, stated.end, stated.end < stated.start)
            self._add_unmeasured(joined_name, unmeasured, placed_up_to, part.low)
            self.parts[stated.name] = part
            placed_up_to = part.high
            unmeasured = []
        self._add_unmeasured(joined_name, unmeasured, placed_up_to, 1.0)

    def _add_unmeasured(
        self, joined_name: str, parts: list[_StatedPart], low: float, high: float
    ) -> None:
        """Give parts of unknown length equal shares of a stretch, as joining does."""
        if not parts:
            return
        self._unmeasured_stretches.setdefault(joined_name, []).append((low, high))
        begins = [low + (high - low) * i / len(parts) for i in range(len(parts))]
        ends = [*begins[1:], high]
        for stated, begin, end in zip(parts, begins, ends, strict=True):
            bounds = (end, begin) if stated.is_reversed else (begin, end)
            self.parts[stated.name] = Part(
                joined_name, *bounds, stated.is_reversed, has_known_length=False
            )


def _are_valid_bounds(start: float | None, end: float | None) -> bool:
    """Return whether a part's start and end are both between 0 and 1, or both unknown."""
    return start is end or all(at is not None and 0 <= at <= 1 for at in (start, end))


def _sorted_from_port_0(parts: list[_StatedPart]) -> list[_StatedPart]:
    """Sort the measured parts by where they lie, and put the others in by their numbers."""
    measured = [part for part in parts if part.start is not None]
    unmeasured = [part for part in parts if part.start is None]
    chain = sorted(measured, key=lambda part: sorted((part.start or 0, part.end or 0)))
    for part in sorted(unmeasured, key=lambda part: part.number):
        if part.number >= 1:
            chain.insert(int(part.number) - 1, part)
        else:
            chain.append(part)
    return chain


def read_totals(context: ReadContext, layout: Layout) -> list[TotalLength]:
    """Return the total lengths that are stated for groups of elements without lengths."""
    graph, names = context.graph, context.names
    totals = []
    for subject in sorted(context.of_type("rx:LengthTotal")):
        members = frozenset(names[element] for element in graph.objects(subject, "rx:totalOf"))
        length = graph.number(subject, "rx:totalLength") or 0
        elements = [layout.elements.get(name) for name in members]
        all_lack_a_length = all(element and element.length is None for element in elements)
        if length > 0 and elements and all_lack_a_length:
            totals.append(TotalLength(names[subject], members, length))
        else:
            context.report_fault(subject, "It is no sum of the lengths of elements that have none.")
    return totals
