"""The record of joining: where each former element lies on the joined one.

A *part* is an element that has been joined with others into a longer one. The record lets positions
and ports be translated between the elements of the file and the joined ones.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

from msgspec import Struct

from railml2srsm.model.elements import Element
from railml2srsm.model.locations import Piece
from railml2srsm.topology.layout import Layout, Passage, Port

_ROUNDING = 2e-12
"""How far an intrinsic coordinate may be off, since a stored graph rounds it to twelve places."""


class Part(Struct, frozen=True, gc=False):
    """Where a former element lies on the joined one."""

    joined_element: str
    starts_at: float
    """The intrinsic coordinate on the joined element at which the part's own 0 lies."""
    ends_at: float
    """Where the part's own 1 lies. On a reversed part, this is less than `starts_at`."""
    is_reversed: bool
    has_known_length: bool = True
    """Whether its length is known. If not, its bounds are placeholders that must not be shown."""

    @property
    def low(self) -> float:
        """Its end that is nearer to port 0 of the joined element."""
        return min(self.starts_at, self.ends_at)

    @property
    def high(self) -> float:
        """Its end that is nearer to port 1 of the joined element."""
        return max(self.starts_at, self.ends_at)

    def to_joined(self, coordinate: float) -> float:
        """Return where one of its own intrinsic coordinates lies on the joined element."""
        if coordinate == 1:  # The formula below might miss the end in the last digit.
            return self.ends_at
        return self.starts_at + coordinate * (self.ends_at - self.starts_at)

    def moved_onto(self, outer: "Part") -> "Part":
        """Return where it lies once its joined element has itself become the part `outer`."""
        start, end = outer.to_joined(self.starts_at), outer.to_joined(self.ends_at)
        is_reversed = self.is_reversed != outer.is_reversed
        return Part(
            outer.joined_element,
            start,
            end,
            is_reversed,
            self.has_known_length and outer.has_known_length,
        )


@dataclass(frozen=True)
class JoinedLayout:
    """A layout, and what became of the elements and ports that were joined to make it."""

    layout: Layout
    parts: dict[str, Part] = field(default_factory=dict)
    """By the name of the former element. The parts of one joined element follow from its port 0."""
    new_ports: dict[Port, Port] = field(default_factory=dict)
    """For the two outer ports of each chain: the port of the joined element that each became."""
    unmeasured_stretches: dict[str, list[tuple[float, float]]] = field(default_factory=dict)
    """By joined element: the low and high bounds of each stretch whose joints are not known."""

    @cached_property
    def chains(self) -> dict[str, list[tuple[str, Part]]]:
        """For each joined element: its parts with their names, from port 0."""
        chains: dict[str, list[tuple[str, Part]]] = {}
        for name, part in self.parts.items():
            chains.setdefault(part.joined_element, []).append((name, part))
        return chains

    @cached_property
    def _former_ports(self) -> dict[Port, Port]:
        return {after: before for before, after in self.new_ports.items()}

    def port_after(self, port: Port) -> Port | None:
        """Return what a port is after joining, or None if it lay at a dissolved joint."""
        return self.new_ports.get(port) if port.element in self.parts else port

    def port_before(self, port: Port) -> Port:
        """Return what a port was before joining."""
        return self._former_ports.get(port, port)

    def original_names(self, element: str) -> list[str]:
        """Return the elements of the file that an element consists of."""
        if element not in self.chains:
            return [element]
        return [name for name, _ in self.chains[element]]

    def parts_at(self, element: str, at: float) -> list[tuple[str, Part]]:
        """Return the parts at a place of a joined element. At a joint there are two."""
        return self._parts_between(element, at - _ROUNDING, at + _ROUNDING)

    def parts_under(self, piece: Piece) -> list[tuple[str, Part]]:
        """Return the parts that a piece runs over. For a spot at a joint, that is the first."""
        low, high = sorted((piece.begin, piece.end))
        if high - low <= 2 * _ROUNDING:
            return self.parts_at(piece.element, low)[:1]
        return self._parts_between(piece.element, low + _ROUNDING, high - _ROUNDING)

    def _parts_between(self, element: str, low: float, high: float) -> list[tuple[str, Part]]:
        """Return the parts of a joined element that overlap or touch a stretch of it."""
        chain = self.chains.get(element, [])
        first = bisect_left(chain, low, key=lambda name_and_part: name_and_part[1].high)
        last = bisect_right(chain, high, key=lambda name_and_part: name_and_part[1].low)
        return chain[first:last]

    def is_unmeasured_at(self, element: str, at: float) -> bool:
        """Return whether a place lies between joints that are not known."""
        stretches = self.unmeasured_stretches.get(element, ())
        return any(low + _ROUNDING < at < high - _ROUNDING for low, high in stretches)

    def unjoined(self, original_elements: Mapping[str, Element]) -> Layout:
        """Return the layout of the elements of the file, as it was before joining."""
        before = self.port_before
        elements = {
            name: original_elements[name] if name in self.parts else self.layout.elements[name]
            for joined_name in self.layout.elements
            for name in self.original_names(joined_name)
        }
        junctions = {
            tuple(sorted(map(before, junction))) for junction in set(self.layout.junctions.values())
        }
        passages = [(before(a), before(b), passage) for a, b, passage in self.layout.passages()]
        for chain in self.chains.values():
            entries = [Port(name, 1 if part.is_reversed else 0) for name, part in chain]
            for entry, next_entry in pairwise(entries):
                a, b = sorted((entry.opposite, next_entry))
                junctions.add((a, b))
                passages += [(a, b, Passage(is_open=True)), (b, a, Passage(is_open=True))]
        return Layout(elements, sorted(junctions), passages, self.layout.through_ways())

    def followed_by(self, step: "JoinedLayout") -> "JoinedLayout":
        """Return the one record that this joining and a further `step` amount to."""
        if not self.parts:
            return step
        return JoinedLayout(
            step.layout,
            self._parts_after(step),
            self._ports_after(step),
            self._unmeasured_stretches_after(step),
        )

    def _parts_after(self, step: "JoinedLayout") -> dict[str, Part]:
        """An element that was joined before and is joined again gives way to its own parts."""
        parts = {
            name: part for name, part in self.parts.items() if part.joined_element not in step.parts
        }
        for name, outer in step.parts.items():
            if chain := self.chains.get(name):
                in_order = reversed(chain) if outer.is_reversed else chain
                for inner_name, inner in in_order:
                    parts[inner_name] = inner.moved_onto(outer)
            else:
                parts[name] = outer
        return parts

    def _ports_after(self, step: "JoinedLayout") -> dict[Port, Port]:
        """Map the ports of the file to those after `step`, leaving out the ports in between."""
        ports = {}
        for original, intermediate in self.new_ports.items():
            if final := step.port_after(intermediate):
                ports[original] = final
        for port, final in step.new_ports.items():
            if port.element not in self.chains:
                ports[port] = final
        return ports

    def _unmeasured_stretches_after(
        self, step: "JoinedLayout"
    ) -> dict[str, list[tuple[float, float]]]:
        """Return the unmeasured stretches of both joinings, on the elements after `step`."""
        combined = {name: list(stretches) for name, stretches in step.unmeasured_stretches.items()}
        for name, stretches in self.unmeasured_stretches.items():
            # An element that is not joined again is treated as the only part of itself.
            outer = step.parts.get(name, Part(name, 0.0, 1.0, is_reversed=False))
            for low, high in stretches:
                moved = Part(name, low, high, is_reversed=False).moved_onto(outer)
                combined.setdefault(outer.joined_element, []).append((moved.low, moved.high))
        return combined
