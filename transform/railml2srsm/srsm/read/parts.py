"""Reads what a graph says of earlier joining: the parts of its elements, and sums of lengths."""

from typing import NamedTuple

from railml2srsm.model.elements import Element, TotalLength
from railml2srsm.srsm.read.context import ReadContext
from railml2srsm.topology.layout import Layout, Port
from railml2srsm.topology.parts import JoinedLayout, Part


class _StatedPart(NamedTuple):
    name: str
    start: float | None
    end: float | None
    number: float
    """Where it lies among the parts of its element, if its start and end are not known."""
    is_reversed: bool


class PartReader:
    """The parts of the joined elements of one graph."""

    def __init__(self, context: ReadContext, elements: dict[str, Element]) -> None:
        self.subjects: dict[str, str] = {}
        """The term of each part."""
        self.parts: dict[str, Part] = {}
        self._vague: dict[str, list[tuple[float, float]]] = {}
        for whole, stated in sorted(self._stated(context, elements).items()):
            self._add_chain(whole, _in_order(stated))

    def joining(self, layout: Layout) -> JoinedLayout:
        """Return how a layout was joined."""
        ports = {}
        for whole, chain in JoinedLayout(layout, self.parts).chains.items():
            (first, first_part), (last, last_part) = chain[0], chain[-1]
            ports[Port(first, 1 if first_part.is_reversed else 0)] = Port(whole, 0)
            ports[Port(last, 0 if last_part.is_reversed else 1)] = Port(whole, 1)
        return JoinedLayout(layout, self.parts, ports, self._vague)

    def _stated(
        self, context: ReadContext, elements: dict[str, Element]
    ) -> dict[str, list[_StatedPart]]:
        graph, names = context.graph, context.names
        stated: dict[str, list[_StatedPart]] = {}
        for subject in sorted(context.of_type("rx:ElementPart")):
            name, whole = names[subject], graph.one(subject, "rx:partOf")
            start, end = (graph.number(subject, key) for key in ("rx:startsAt", "rx:endsAt"))
            element = elements.get(names[whole]) if whole else None
            is_usable = start is end or all(at is not None and 0 <= at <= 1 for at in (start, end))
            if not element or not element.linear or not is_usable or name in elements:
                context.fault(subject, "The part lies on no linear element, or outside it.")
                continue
            self.subjects[name] = subject
            number = graph.number(subject, "rx:partNumber") or 0
            is_reversed = bool(graph.flag(subject, "rx:isReversed"))
            part = _StatedPart(name, start, end, number, is_reversed)
            stated.setdefault(element.name, []).append(part)
        return stated

    def _add_chain(self, whole: str, chain: list[_StatedPart]) -> None:
        reached = 0.0
        unknown: list[_StatedPart] = []
        for stated in chain:
            if stated.start is None or stated.end is None:
                unknown.append(stated)
                continue
            part = Part(whole, stated.start, stated.end, stated.end < stated.start)
            self._share_out(whole, unknown, reached, part.low)
            self.parts[stated.name] = part
            reached, unknown = part.high, []
        self._share_out(whole, unknown, reached, 1.0)

    def _share_out(self, whole: str, unknown: list[_StatedPart], low: float, high: float) -> None:
        """Give parts of unknown length equal shares of a stretch, as joining does."""
        if not unknown:
            return
        self._vague.setdefault(whole, []).append((low, high))
        joints = [low + (high - low) * index / len(unknown) for index in range(len(unknown))]
        for stated, begin, end in zip(unknown, joints, [*joints[1:], high], strict=True):
            bounds = (end, begin) if stated.is_reversed else (begin, end)
            self.parts[stated.name] = Part(whole, *bounds, stated.is_reversed, is_known=False)


def _in_order(stated: list[_StatedPart]) -> list[_StatedPart]:
    """Sort parts from port 0: by where they lie, or else by their number."""
    placed = (part for part in stated if part.start is not None)
    chain = sorted(placed, key=lambda part: sorted((part.start or 0, part.end or 0)))
    for part in sorted((part for part in stated if part.start is None), key=lambda p: p.number):
        chain.insert(int(part.number) - 1 if part.number >= 1 else len(chain), part)
    return chain


def read_totals(context: ReadContext, layout: Layout) -> list[TotalLength]:
    """Return the sums of the lengths of elements that have none."""
    graph, names = context.graph, context.names
    totals = []
    for subject in sorted(context.of_type("rx:LengthTotal")):
        members = frozenset(names[element] for element in graph.all(subject, "rx:totalOf"))
        length = graph.number(subject, "rx:totalLength") or 0
        elements = [layout.elements.get(name) for name in members]
        if length > 0 and elements and all(e and e.length is None for e in elements):
            totals.append(TotalLength(names[subject], members, length))
        else:
            context.fault(subject, "It is no sum of the lengths of elements that have none.")
    return totals
