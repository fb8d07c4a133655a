"""The record of joining: where each former element lies on the joined one."""

from bisect import bisect_left, bisect_right
from dataclasses import dataclass, field
from functools import cached_property

from msgspec import Struct

from railml2srsm.model.locations import Piece
from railml2srsm.topology.layout import Layout, Port

_ROUNDING = 2e-12
"""A stored graph rounds intrinsic coordinates to twelve places."""


class Part(Struct, frozen=True, gc=False):
    """Where a former element lies on the joined one."""

    joined_element: str
    starts_at: float
    ends_at: float
    is_reversed: bool
    is_known: bool = True
    """If not, its share of the length is only a stand-in, which must never be shown."""

    @property
    def low(self) -> float:
        """Its end that is nearer to port 0 of the joined element."""
        return min(self.starts_at, self.ends_at)

    @property
    def high(self) -> float:
        """Its end that is nearer to port 1 of the joined element."""
        return max(self.starts_at, self.ends_at)

    def at(self, coordinate: float) -> float:
        """Return where one of its own intrinsic coordinates lies. The ends are exact."""
        if coordinate == 1:
            return self.ends_at
        return self.starts_at + coordinate * (self.ends_at - self.starts_at)

    def on(self, outer: "Part") -> "Part":
        """Return where it lies once its joined element has become a part itself."""
        start, end = outer.at(self.starts_at), outer.at(self.ends_at)
        is_reversed = self.is_reversed != outer.is_reversed
        return Part(outer.joined_element, start, end, is_reversed, self.is_known and outer.is_known)


@dataclass(frozen=True)
class JoinedLayout:
    """A layout, and what became of the elements and ports that were joined to make it."""

    layout: Layout
    parts: dict[str, Part] = field(default_factory=dict)
    """Those of one element follow each other from its port 0."""
    ports: dict[Port, Port] = field(default_factory=dict)
    """For the outer ports of each chain: the ports of the joined element."""
    unmeasured_stretches: dict[str, list[tuple[float, float]]] = field(default_factory=dict)
    """The stretches of joined elements in which the joints are not known."""

    @cached_property
    def chains(self) -> dict[str, list[tuple[str, Part]]]:
        """For each joined element: its parts with their names, from port 0."""
        chains: dict[str, list[tuple[str, Part]]] = {}
        for name, part in self.parts.items():
            chains.setdefault(part.joined_element, []).append((name, part))
        return chains

    @cached_property
    def _former_ports(self) -> dict[Port, Port]:
        return {now: before for before, now in self.ports.items()}

    def port_after(self, port: Port) -> Port | None:
        """Return what a port is now, or None if it was dissolved."""
        return self.ports.get(port) if port.element in self.parts else port

    def port_before(self, port: Port) -> Port:
        """Return what a port was before joining."""
        return self._former_ports.get(port, port)

    def original_names(self, element: str) -> list[str]:
        """Return the elements of the file that an element consists of."""
        return [name for name, _ in self.chains.get(element, ())] or [element]

    def parts_at(self, element: str, at: float) -> list[tuple[str, Part]]:
        """Return the parts at a place of a joined element. At a joint there are two."""
        return self._between(element, at - _ROUNDING, at + _ROUNDING)

    def parts_under(self, piece: Piece) -> list[tuple[str, Part]]:
        """Return the parts that a piece runs over. For a spot at a joint, that is the first."""
        low, high = sorted((piece.begin, piece.end))
        if high - low <= 2 * _ROUNDING:
            return self.parts_at(piece.element, low)[:1]
        return self._between(piece.element, low + _ROUNDING, high - _ROUNDING)

    def _between(self, element: str, low: float, high: float) -> list[tuple[str, Part]]:
        chain = self.chains.get(element, [])
        first = bisect_left(chain, low, key=lambda named: named[1].high)
        last = bisect_right(chain, high, key=lambda named: named[1].low)
        return chain[first:last]

    def is_unmeasured_at(self, element: str, at: float) -> bool:
        """Return whether a place lies between joints that are not known."""
        stretches = self.unmeasured_stretches.get(element, ())
        return any(low + _ROUNDING < at < high - _ROUNDING for low, high in stretches)

    def followed_by(self, step: "JoinedLayout") -> "JoinedLayout":
        """Return the one joining that this and a further one amount to.

        An element that was joined before and is joined again gives way to its parts.
        """
        if not self.parts:
            return step
        parts = {
            name: part for name, part in self.parts.items() if part.joined_element not in step.parts
        }
        for name, outer in step.parts.items():
            if chain := self.chains.get(name):
                in_order = reversed(chain) if outer.is_reversed else chain
                parts |= {inner: part.on(outer) for inner, part in in_order}
            else:
                parts[name] = outer
        ports = {port: now for port, own in self.ports.items() if (now := step.port_after(own))}
        ports |= {port: now for port, now in step.ports.items() if port.element not in self.chains}
        vague = {name: list(stretches) for name, stretches in step.unmeasured_stretches.items()}
        for name, stretches in self.unmeasured_stretches.items():
            outer = step.parts.get(name, Part(name, 0.0, 1.0, False))
            for low, high in stretches:
                moved = Part(name, low, high, False).on(outer)
                vague.setdefault(outer.joined_element, []).append((moved.low, moved.high))
        return JoinedLayout(step.layout, parts, ports, vague)
