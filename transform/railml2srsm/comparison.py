"""`compare`: are two descriptions the same network?"""

from dataclasses import dataclass
from typing import Any, TypeAlias

from railml2srsm import collector
from railml2srsm.conversion import Conversion, convert
from railml2srsm.errors import Error, UsageError, unreadable
from railml2srsm.findings import Finding
from railml2srsm.model.network import Level
from railml2srsm.names import Names
from railml2srsm.srsm.layout import read_layout
from railml2srsm.srsm.loading import GraphSource, graph_label, is_rdf, quads_of
from railml2srsm.text import metres, plural, printable
from railml2srsm.topology.differences import differences
from railml2srsm.topology.joining import join
from railml2srsm.topology.layout import Layout
from railml2srsm.topology.matching import match_ports
from railml2srsm.views import html

Description: TypeAlias = "GraphSource | Conversion"


@dataclass(frozen=True, slots=True, repr=False)
class Comparison:
    """Whether two networks, A and B, are the same at the micro level."""

    same: bool
    mapping: dict[str, str]
    """If so: for each joined element of A, that of B."""
    differences: list[str]
    """If not: where they differ, one sentence each."""
    reversed: frozenset[str]
    """The elements of A whose counterpart runs the other way."""
    _length: float
    _errors: tuple[tuple[Finding, ...], ...]

    def _lines(self) -> list[str]:
        if not self.same:
            return ["Different networks.", *self.differences]
        lines = [
            f"The same network: {plural(len(self.mapping), 'element')}, {metres(self._length)}."
        ]
        for ours, theirs in self.mapping.items():
            lines.append(f"{ours} = {theirs}" + " (reversed)" * (ours in self.reversed))
        return lines

    def __repr__(self) -> str:
        lines = self._lines()
        more = [f"and {len(lines) - 21:,} more"] if lines[21:] else []
        return "\n  ".join(map(printable, lines[:21] + more))

    def _repr_html_(self) -> str:
        return html.facts(("", line.strip()) for line in repr(self).splitlines())


def compare(a: Description, b: Description, *, tolerance: float = 0.5) -> Comparison:
    """Compare two networks, whatever their ids, splits and orientations.

    Each is a railML file of any version, an sRSM graph or a conversion. Connections and
    navigability must agree, and the lengths of joined elements within `tolerance` metres.
    """
    if not 0 <= tolerance < float("inf"):
        raise UsageError(f"the tolerance must be 0 or more metres, not {tolerance!r}")
    with collector.paused():
        (ours, our_errors), (theirs, their_errors) = _joined(a), _joined(b)
        try:
            match = match_ports(ours, theirs, tolerance)
            found = [] if match else differences(ours, theirs, tolerance)
        except RecursionError:
            raise Error("the networks are too symmetric to be compared") from None
    firsts = sorted((port, other) for port, other in (match or {}).items() if port.number == 0)
    return Comparison(
        match is not None,
        {port.element: other.element for port, other in firsts},
        found,
        frozenset(port.element for port, other in firsts if other.number),
        ours.length(),
        (our_errors, their_errors),
    )


def _joined(source: Any) -> tuple[Layout, tuple[Finding, ...]]:
    """Return the micro level, joined even where lengths are unknown, and the errors met."""
    if not isinstance(source, Conversion) and is_rdf(source):
        layout, errors, names = read_layout(quads_of(source), graph_label(source)), (), Names()
        names.lines = dict.fromkeys(layout.elements, 0)
        return join(layout, names, unmeasured=True).layout, errors
    conversion = source if isinstance(source, Conversion) else convert(source)
    system = conversion._system
    elements = {n: e for n, e in system.layout.elements.items() if e.level == Level.MICRO}
    if not elements:
        raise unreadable(conversion._source, "has no micro level to compare")
    micro = Layout(
        elements,
        {
            port: junction
            for port, junction in system.layout.junctions.items()
            if port.element in elements
        },
        {
            way: passage
            for way, passage in system.layout.passages.items()
            if way[0].element in elements
        },
    )
    left_out = tuple(finding for finding in conversion.findings if finding.severity == "error")
    return join(micro, system.network.names.fork(), unmeasured=True).layout, left_out
