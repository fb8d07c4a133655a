"""Reads locations from their lists of positions."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from railml2srsm.model.elements import Element
from railml2srsm.model.locations import Bounds, Location, LocationKind, Offset, Piece, StatedMileage
from railml2srsm.srsm.read.context import ReadContext
from railml2srsm.srsm.read.triples import is_true, literal_of, number_of, term
from railml2srsm.srsm.terms import DIRECTIONS, SIDES
from railml2srsm.topology.parts import Part

NEXT = (term("list:hasNext"), "<https://w3id.org/list#hasNext>")
_EXPRESSION, _ELEMENT, _VALUE = map(
    term, ("rlrs:hasPositionExpression", "rlrs:linearElement", "rlrs:icValue")
)
_DIRECTION, _DISTANCE = term("rlrs:applicationDirection"), term("rlrs:distanceExpression")
_DIRECTIONS = {term(name): word for word, name in DIRECTIONS.items()}
_SIDES = {term(name): word for word, (name, _) in SIDES.items()}
_BESIDE = [
    term(name.format(axis))
    for axis in ("lateral", "vertical")
    for name in ("rlrs:{}Side", "railml:{}Side", "rlrs:{}Offset", "railml:{}Distance")
]
_IS_PLAIN = frozenset(_BESIDE).isdisjoint

_Item = tuple[str, dict[str, str], dict[str, str]]
"""A position, what is said of it, and what is said of its expression."""


class PositionListReader:
    """Follows each list once, however it loops or runs into another."""

    def __init__(
        self, context: ReadContext, elements: dict[str, Element], parts: Mapping[str, Part]
    ) -> None:
        self._context, self._graph, self._names = context, context.graph, context.names
        self._elements, self._parts = elements, parts
        self._seen: set[str] = set()
        self.items: dict[str, list[str]] = {}
        """For each location that has pieces, the intrinsic positions that they were read from."""

    def location(self, subject: str, kind: LocationKind) -> Location:
        """Read what a subject is positioned by."""
        graph, names = self._graph, self._names
        heads = graph.all(subject, "rlrs:positionedBy")
        if heads[1:]:  # A location may point to every position of its list.
            later = {value for head in heads for key, value in graph.pairs(head) if key in NEXT}
            heads = sorted(head for head in heads if head not in later) or heads[:1]
        pieces: list[Piece] = []
        spans: list[StatedMileage] = []
        for head in heads:
            items = self._follow(head, subject)
            if intrinsic := [item for item in items if _DISTANCE not in item[2]]:
                pieces += self._pieces(intrinsic, subject, kind)
            if len(intrinsic) < len(items):
                spans += self._spans([item for item in items if _DISTANCE in item[2]], kind)
        on: list[str] = []
        if wholes := graph.all(subject, "rx:onNetElement"):
            on = [names[own] for own in graph.all(subject, "railml:netElementRef")]
            on = [name for name in on if name in self._parts]
            covered = {self._parts[name].joined_element for name in on}
            on += (names[whole] for whole in wholes if names[whole] not in covered)
        if spans[1:]:
            spans.sort(key=StatedMileage.order)
        return Location(names[subject], kind, tuple(pieces), tuple(spans), tuple(sorted(on)))

    def _follow(self, item: str | None, owner: str) -> list[_Item]:
        facts, items = self._graph.facts, []
        while item is not None and (own := facts.get(item)):
            said = dict(zip(own[::2], own[1::2], strict=False))
            if (expression := facts.get(said.get(_EXPRESSION, ""))) is None:
                if NEXT[0] in said or NEXT[1] in said:
                    self._context.fault(
                        owner, "One of its positions says nothing; the rest is left out."
                    )
                break
            if item in self._seen:
                self._context.fault(owner, "Its list of positions loops, or runs into another.")
                break
            self._seen.add(item)
            items.append((item, said, dict(zip(expression[::2], expression[1::2], strict=False))))
            item = said.get(NEXT[0]) or said.get(NEXT[1])
        return items

    def _pieces(self, items: list[_Item], owner: str, kind: LocationKind) -> list[Piece]:
        points = []
        for _, _, said in items:
            element = self._elements.get(self._names[said.get(_ELEMENT, '""')])
            at = number_of(said.get(_VALUE, ""))
            if element is None or not element.linear or at is None or not 0 <= at <= 1:
                self._context.fault(
                    owner, "A position lies on no linear element; its list is left out."
                )
                return []
            offset = None if _IS_PLAIN(said) else _offset(*map(said.get, _BESIDE))
            points.append((element.name, at, _DIRECTIONS.get(said.get(_DIRECTION, "")), offset))
        if kind == "spot":
            pieces = [
                Piece(name, at, at, direction, offset) for name, at, direction, offset in points
            ]
        else:
            pieces = [
                Piece(a[0], a[1], b[1], a[2] or b[2], a[3], b[3], _bounds(said))
                for a, b, (_, _, said) in zip(points[::2], points[1::2], items[::2], strict=False)
                if a[0] == b[0]
            ]
            if 2 * len(pieces) < len(points):
                message = "Each piece must have a begin and an end, on one element."
                self._context.fault(owner, message, "piece-bounds")
                return pieces
        self.items.setdefault(owner, []).extend(item[0] for item in items)
        return pieces

    def _spans(self, items: list[_Item], kind: LocationKind) -> list[StatedMileage]:
        measures = [
            (self._names[said[_ELEMENT]], value, own.get(term("rx:bound")))
            for _, own, said in items
            if _ELEMENT in said
            if (value := self._graph.number(said[_DISTANCE], "qudt:numericValue")) is not None
        ]
        if kind != "spot" and len(measures) == 2:
            return [StatedMileage(measures[0][0], measures[0][1], measures[1][1])]
        return [
            StatedMileage(system, None, value)
            if bound == term("rx:End")
            else StatedMileage(system, value)
            for system, value, bound in measures
        ]


def _bounds(expression: dict[str, str]) -> Bounds:
    is_undirected = is_true(expression.get(term("rx:undirected"), ""))
    return Bounds.EXTENT if is_undirected else Bounds.STATED


@lru_cache(maxsize=1024)
def _offset(*terms: str | None) -> Offset:
    found: list[Any] = []
    for side, word, offset, distance in (terms[:4], terms[4:]):
        own = _SIDES.get(side or "") or (literal_of(word)[0] if word else None)
        value = number_of(offset or distance or "")
        found += own, abs(value) if value and side else value
    return Offset(*found)
