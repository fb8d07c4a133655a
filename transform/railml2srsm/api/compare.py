"""`compare`: are two descriptions the same network?"""

from dataclasses import dataclass
from typing import TypeAlias

from railml2srsm.api.convert import convert
from railml2srsm.api.network import Contents, Network, contents_of
from railml2srsm.comparison.layout_differences import layout_differences
from railml2srsm.comparison.matching import match_ports
from railml2srsm.errors import Error, UsageError, unreadable
from railml2srsm.findings import Finding
from railml2srsm.model import garbage_collection
from railml2srsm.srsm.read.stored_graph import GraphSource
from railml2srsm.text import format_metres, plural, printable
from railml2srsm.topology.build import build
from railml2srsm.topology.layout import Layout
from railml2srsm.views import html

AnyNetwork: TypeAlias = "GraphSource | Network"
SCOPE = "Only the tracks were compared; diff also looks at the objects on them."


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

    def __repr__(self) -> str:
        lines = lines_of(self)
        more = [f"and {len(lines) - 21:,} more"] if lines[21:] else []
        return "\n  ".join(map(printable, [*lines[:21], *more, SCOPE]))

    def _repr_html_(self) -> str:
        return html.facts(("", line.strip()) for line in repr(self).splitlines())


def compare(a: AnyNetwork, b: AnyNetwork, *, tolerance: float = 0.5) -> Comparison:
    """Compare two networks, whatever their ids, splits and orientations.

    Each is a railML file of any version, an sRSM graph or a conversion. Connections and
    navigability must agree, and the lengths of joined elements within `tolerance` metres.
    """
    require_tolerance(tolerance)
    with garbage_collection.paused():
        (ours, our_errors), (theirs, their_errors) = _joined(a), _joined(b)
        try:
            match = match_ports(ours, theirs, tolerance)
            found = [] if match else layout_differences(ours, theirs, tolerance)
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


def require_tolerance(tolerance: float) -> None:
    """Refuse a tolerance that makes no sense."""
    if not 0 <= tolerance < float("inf"):
        raise UsageError(f"the tolerance must be 0 or more metres, not {tolerance!r}")


def opened(source: AnyNetwork) -> Contents:
    """Return a network that has tracks to compare."""
    contents = contents_of(source if isinstance(source, Network) else convert(source))
    if not contents.railway.micro_elements():
        raise unreadable(contents.source, "has no micro level to compare")
    return contents


def _joined(source: AnyNetwork) -> tuple[Layout, tuple[Finding, ...]]:
    """Return the micro level, joined even where lengths are unknown, and the errors met."""
    contents = opened(source)
    left_out = tuple(finding for finding in contents.findings if finding.severity == "error")
    return build(contents.railway, "all", unmeasured=True).layout.micro(), left_out


def lines_of(comparison: Comparison) -> list[str]:
    """Return a comparison in words."""
    if not comparison.same:
        return ["Different networks.", *comparison.differences]
    elements = plural(len(comparison.mapping), "element")
    lines = [f"The same network: {elements}, {format_metres(comparison._length)}."]
    for ours, theirs in comparison.mapping.items():
        lines.append(f"{ours} = {theirs}" + " (reversed)" * (ours in comparison.reversed))
    return lines


def errors_of(comparison: Comparison) -> tuple[tuple[Finding, ...], ...]:
    """Return what was left out of A and of B as they were read."""
    return comparison._errors
