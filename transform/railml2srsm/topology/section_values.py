"""Says what a section states of its track, and whether two such statements can both hold.

A *section* is an object that gives a stretch of track a value. railML 3 locates it on the stretch.
In railML 2 it is a change point, whose value holds on one. Speeds are not among the kinds here,
since several limits on one stretch are normal: the lowest applies.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

from railml2srsm.model.entities import Entity
from railml2srsm.model.kinds import ELECTRIFICATION, GRADIENT, RADIUS, VALUE_ATTRIBUTE, KindNames
from railml2srsm.model.locations import Bounds, Piece
from railml2srsm.model.precision import NOISE
from railml2srsm.text import format_number

_GAUGE = KindNames("trackGauge", "gaugeChange")
SECTION_KINDS = frozenset((*ELECTRIFICATION, *GRADIENT, *RADIUS, *_GAUGE))

_SAME_SUPPLY = 0.01
"""The share by which voltages or frequencies may differ, as 16.7 Hz does from 16.67 Hz."""
_CONSTANT_CURVE_TYPES = (None, "arc", "straight")
"""Any other horizontal curve is a transition, whose radius changes along it."""
_WIDEST_GAUGE_METRES = 10
"""A greater value is in millimetres, as railML 2 has it. railML 3 has metres."""
_LEAST_DUAL_GAUGE_MILLIMETRES = 50
"""Gauges that differ by more may be a dual-gauge track, which a file states as two sections. The
closest such pair is 1,000 and 1,067 mm. Closer rails would stand in each other's place."""


class _Supply(NamedTuple):
    """An electrification system. None stands for what is not stated."""

    voltage: float | None
    frequency: float | None

    def agrees_with(self, other: "_Supply") -> bool:
        return all(
            a is None or b is None or math.isclose(a, b, rel_tol=_SAME_SUPPLY)
            for a, b in zip(self, other, strict=True)
        )

    def __str__(self) -> str:
        stated = zip(self, ("V", "Hz"), strict=True)
        return " ".join(f"{format_number(n)} {unit}" for n, unit in stated if n is not None)


@dataclass(frozen=True, slots=True)
class Electrification:
    """A contact line, or `none`, with the systems between which it can be switched."""

    contact_line: str
    supplies: tuple[_Supply, ...]

    @property
    def size(self) -> float:
        """The highest voltage."""
        return max((supply.voltage or 0 for supply in self.supplies), default=0)

    def contradicts(self, other: "Electrification") -> bool:
        """Return whether one denies the other's contact line, or they feed one line differently."""
        if "none" in (self.contact_line, other.contact_line):
            return self.contact_line != other.contact_line
        if self.contact_line != other.contact_line or not self.supplies or not other.supplies:
            return False
        return not any(a.agrees_with(b) for a, b in product(self.supplies, other.supplies))

    def __str__(self) -> str:
        if self.contact_line == "none":
            return "no electrification"
        return " or ".join(map(str, self.supplies)) or f"the contact line {self.contact_line!r}"


@dataclass(frozen=True, slots=True)
class SignedValue:
    """A gradient or a radius, whose sign is meant along each piece of its section."""

    quantity: str
    """What it is, in words. Only values of the same quantity are compared."""
    at_begin: float
    at_end: float
    """It differs from `at_begin` on a vertical curve."""

    @property
    def size(self) -> float:
        """The value without its sign."""
        return abs(self.at_begin)

    def contradicts(self, other: "SignedValue", piece: Piece, other_piece: Piece) -> bool:
        """Return whether the two have no value in common, seen along their element.

        Values for opposite directions are not compared, since each may be as its trains meet it.
        """
        are_for_opposite_directions = {piece.direction, other_piece.direction} == {
            "normal",
            "reverse",
        }
        if self.quantity != other.quantity or are_for_opposite_directions:
            return False
        ranges = product(
            self._ranges_along_element(piece), other._ranges_along_element(other_piece)
        )
        return all(max(a[0], b[0]) > min(a[1], b[1]) + NOISE for a, b in ranges)

    def _ranges_along_element(self, piece: Piece) -> list[tuple[float, float]]:
        """Return the lowest and highest value; for both signs if the piece has no direction."""
        low, high = sorted((self.at_begin, self.at_end))
        as_stated, turned = (low, high), (-high, -low)
        if piece.bounds == Bounds.EXTENT:
            return [as_stated, turned]
        return [as_stated if piece.begin < piece.end else turned]

    def __str__(self) -> str:
        return f"the {self.quantity} {format_number(self.at_begin)}"


@dataclass(frozen=True, slots=True)
class Gauge:
    """A track gauge."""

    size: float
    """In millimetres."""

    def contradicts(self, other: "Gauge") -> bool:
        """Return whether the two differ, but by too little for a dual-gauge track."""
        return NOISE < abs(self.size - other.size) < _LEAST_DUAL_GAUGE_MILLIMETRES

    def __str__(self) -> str:
        return f"the gauge {format_number(self.size)} mm"


SectionValue = Electrification | SignedValue | Gauge


def value_of(section: Entity, systems: Mapping[str | None, Entity]) -> SectionValue | None:
    """Return what a section states, if it is enough to compare. `systems` are by name."""
    if section.kind in ELECTRIFICATION:
        return _electrification_of(section, systems)
    if section.kind in _GAUGE:
        gauge = section.first("value", float)
        if gauge is None:
            return None
        return Gauge(gauge if gauge > _WIDEST_GAUGE_METRES else gauge * 1000)
    value = section.first(VALUE_ATTRIBUTE[section.kind], float)
    curve_type = section.first("curveType", str)
    if section.kind in RADIUS:
        if value is None and curve_type == "straight":
            value = 0.0  # This is how railML states the radius of a straight track.
        if value is None or curve_type not in _CONSTANT_CURVE_TYPES:
            return None
        return SignedValue("radius", value, value)
    if value is None:
        return None
    # A mixed curve sums up several gradients, and may well differ from each of them.
    quantity = "mixed gradient" if curve_type == "mixed" else "gradient"
    return SignedValue(quantity, value, value + (section.first("deltaGradient", float) or 0))


def _electrification_of(
    section: Entity, systems: Mapping[str | None, Entity]
) -> Electrification | None:
    names = section.targets("electrificationSystemRef")
    records = [section, *(systems[name] for name in names if name in systems)]
    stated = {
        _Supply(record.first("voltage", float), record.first("frequency", float))
        for record in records
    }
    supplies = tuple(sorted(stated - {_Supply(None, None)}, key=str))
    contact_line = section.first(VALUE_ATTRIBUTE[section.kind], str)
    if contact_line is None:
        if not supplies:
            return None
        is_live = any(supply.voltage != 0 for supply in supplies)
        contact_line = "overhead" if is_live else "none"
    return Electrification(contact_line, supplies)


def contradict(a: SectionValue, a_piece: Piece, b: SectionValue, b_piece: Piece) -> bool:
    """Return whether two values cannot both hold where their pieces overlap.

    A contact line and a gauge are the same whichever way trains run, so no direction excuses them.
    """
    if isinstance(a, SignedValue) and isinstance(b, SignedValue):
        return a.contradicts(b, a_piece, b_piece)
    if isinstance(a, Electrification) and isinstance(b, Electrification):
        return a.contradicts(b)
    return isinstance(a, Gauge) and isinstance(b, Gauge) and a.contradicts(b)
