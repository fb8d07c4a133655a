"""Reports sections that give one stretch of track values which cannot both hold.

1. The pieces of all sections are sorted along each micro element, to find those that overlap.
2. `section_values.py` says whether their values contradict each other.
3. They do not if they apply at different times or in different states, or if one is the child of
   the other, which railML lets override its parent.
4. Of two such sections, the one with the greater value gets the finding, so that ids and the order
   of the file do not matter. It gets only one, however many sections it contradicts.
"""

from collections.abc import Iterator
from functools import cached_property
from itertools import product
from typing import NamedTuple

from railml2srsm.findings import FindingLog
from railml2srsm.model.elements import Level
from railml2srsm.model.entities import Entity, TemporalValue
from railml2srsm.model.locations import Piece
from railml2srsm.text import format_metres
from railml2srsm.topology.railway import Railway
from railml2srsm.topology.section_values import (
    SECTION_KINDS,
    SectionValue,
    SignedValue,
    contradict,
    value_of,
)
from railml2srsm.topology.traversal import reachable

_TOUCHING_METRES = 1.0
"""Sections that overlap by no more only touch, as two statements of one position may differ so."""
_NEVER_BEFORE, _NEVER_AFTER = "0000", "9999-99"
"""These stand for the missing dates of a period. Dates are compared as text."""


class _Section(NamedTuple):
    name: str
    value: SectionValue

    @property
    def rank(self) -> tuple[float, str, str]:
        return self.value.size, str(self.value), self.name


class _SectionPiece(NamedTuple):
    low: float
    high: float
    piece: Piece
    section: _Section


class _Contradiction(NamedTuple):
    """Two pieces that overlap, and whose values cannot both hold."""

    greater: _SectionPiece
    lesser: _SectionPiece
    metres: float
    """The length of their overlap, or 0 if that of the element is unknown."""

    @property
    def precedence(self) -> tuple[object, ...]:
        """Of a section's contradictions, the least by this is reported."""
        return -round(self.metres), self.lesser.section.rank, self._run_against_each_other

    @property
    def _run_against_each_other(self) -> bool:
        first, second = self.greater.piece, self.lesser.piece
        return (first.begin < first.end) != (second.begin < second.end)

    def describe(self) -> str:
        value, other = self.greater.section.value, self.lesser.section
        extent = f"for {format_metres(self.metres)} " if self.metres else ""
        is_signed = isinstance(value, SignedValue)
        way = ", seen the other way," if is_signed and self._run_against_each_other else ""
        return (
            f"It states {value}, but {other.name!r} states {other.value}{way} {extent}on the same"
            " track. Both are kept."
        )


def report_contradicting_sections(railway: Railway, findings: FindingLog) -> None:
    """Report each section that cannot hold together with another on the same stretch."""
    alternatives = _Alternatives(railway)
    by_section: dict[str, _Contradiction] = {}
    for pieces in _pieces_by_element_and_kind(railway).values():
        for found in _contradictions_among(pieces, railway):
            name = found.greater.section.name
            is_better = name not in by_section or found.precedence < by_section[name].precedence
            if is_better and not alternatives.includes(name, found.lesser.section.name):
                by_section[name] = found
    for name, found in by_section.items():
        findings.add("sections-contradict", found.describe(), name)


def _pieces_by_element_and_kind(railway: Railway) -> dict[tuple[str, str], list[_SectionPiece]]:
    """Return the pieces of all sections on micro elements.

    A coarser element stands for several tracks, which may well differ. On one of length 0, sections
    can only touch.
    """
    entities = [entity for entity in railway.entities if entity.name not in railway.duplicates]
    systems = {entity.name: entity for entity in entities if entity.kind == "electrificationSystem"}
    elements = railway.layout.elements
    pieces: dict[tuple[str, str], list[_SectionPiece]] = {}
    for entity in entities:
        value = value_of(entity, systems) if entity.kind in SECTION_KINDS else None
        if value is None:
            continue
        section = _Section(entity.name or "", value)
        for location in [entity.holds_on] if entity.holds_on else entity.locations:
            for piece in railway.locations[location].pieces:
                element = elements.get(piece.element)
                if element and element.level == Level.MICRO and element.length != 0:
                    low, high = sorted((piece.begin, piece.end))
                    on_element = pieces.setdefault((piece.element, entity.kind), [])
                    on_element.append(_SectionPiece(low, high, piece, section))
    return pieces


def _contradictions_among(
    pieces: list[_SectionPiece], railway: Railway
) -> Iterator[_Contradiction]:
    """Yield the contradictions among the pieces on one element."""
    layout = railway.layout
    element = layout.elements[pieces[0].piece.element]
    reaching_here: list[_SectionPiece] = []
    for later in sorted(pieces, key=lambda piece: piece.low):
        reaching_here = [earlier for earlier in reaching_here if earlier.high > later.low]
        for earlier in reaching_here:
            metres = layout.metres_apart(element.name, later.low, min(earlier.high, later.high))
            if metres > _TOUCHING_METRES and _cannot_both_hold(earlier, later):
                lesser, greater = sorted((earlier, later), key=lambda piece: piece.section.rank)
                yield _Contradiction(greater, lesser, metres if element.length else 0)
        reaching_here.append(later)


def _cannot_both_hold(a: _SectionPiece, b: _SectionPiece) -> bool:
    if a.section is b.section:
        return False
    return contradict(a.section.value, a.piece, b.section.value, b.piece)


class _Alternatives:
    """Tells which sections are not meant to hold together. A sound file never needs its tables."""

    def __init__(self, railway: Railway) -> None:
        self._railway = railway

    def includes(self, a: str, b: str) -> bool:
        """Return whether two sections differ in state or time, or one overrides the other."""
        if a in reachable([b], self._parents) or b in reachable([a], self._parents):
            return True
        if self._states(a) != self._states(b):
            return True
        periods = product(self._periods(a), self._periods(b))
        return all(a_to <= b_from or b_to <= a_from for (a_from, a_to), (b_from, b_to) in periods)

    def _parents(self, name: str) -> list[str]:
        entity = self._railway.objects.get(name)
        return entity.targets("belongsToParent") if entity else []

    def _children(self, name: str, key: str) -> list[Entity]:
        objects = self._railway.objects
        entity = objects[name]
        with_id = [objects[target] for target in entity.targets(key) if target in objects]
        return entity.values_of(key, Entity) + with_id

    def _periods(self, name: str) -> list[tuple[str, str]]:
        """Return from when and until when a section is valid."""
        periods = []
        for period in self._children(name, "isValid"):
            begin, end = period.first("from", TemporalValue), period.first("to", TemporalValue)
            periods.append(
                (begin.text if begin else _NEVER_BEFORE, end.text if end else _NEVER_AFTER)
            )
        return periods or [(_NEVER_BEFORE, _NEVER_AFTER)]

    def _states(self, name: str) -> set[str | None]:
        """Return a section's states, such as `planned`. One without any is in operation."""
        states = self._children(name, "elementState") + self._states_by_target.get(name, [])
        return {state.first("value", str) for state in states} or {"operational"}

    @cached_property
    def _states_by_target(self) -> dict[str, list[Entity]]:
        """The states that stand apart from their objects, and refer to them."""
        states: dict[str, list[Entity]] = {}
        for name, entity in self._railway.objects.items():
            if entity.kind == "infrastructureState":
                for state in self._children(name, "elementState"):
                    for target in state.targets("refersToElement"):
                        states.setdefault(target, []).append(state)
        return states
