"""`compare`, and the `Comparison` that it returns."""

from dataclasses import dataclass

from railml2srsm.api.network import Network, unwrap
from railml2srsm.findings import Finding
from railml2srsm.model import garbage_collection
from railml2srsm.options import DEFAULT_TOLERANCE, require_tolerance
from railml2srsm.pipeline.comparison import compare_layouts, joined_tracks
from railml2srsm.srsm.read.stored_graph import GraphSource
from railml2srsm.text import first_lines, format_metres, plural, printable
from railml2srsm.views import html

_SCOPE = "Only the tracks were compared; diff also looks at the objects on them."


@dataclass(frozen=True, slots=True, repr=False)
class Comparison:
    """Whether two networks, A and B, have the same tracks. `compare` returns one.

    Attributes:
        same: Whether they have.
        mapping: If so, the joined element of B for each joined element of A.
        differences: If not, a sentence for each place where they differ.
        reversed: The elements of A whose counterpart in B runs the other way.

    Example:
        >>> import railml2srsm
        >>> railml2srsm.compare("data/sample.xml", "data/sample-2.5.xml")
        The same network: 10 elements, 6,570 m.
          ne_a1 = trk_a2_section_1
          ...
    """

    same: bool
    mapping: dict[str, str]
    differences: list[str]
    reversed: frozenset[str]
    _length: float
    _errors: tuple[tuple[Finding, ...], ...]
    """What was left out of A and of B as they were read."""

    def _as_text(self, *, whole: bool) -> str:
        """Return the verdict, and below it the details: all of them, or the first few."""
        if self.same:
            elements = plural(len(self.mapping), "element")
            verdict = f"The same network: {elements}, {format_metres(self._length)}."
            details = [self._counterpart_line(element) for element in self.mapping]
        else:
            verdict, details = "Different networks.", self.differences
        lines = [verdict, *(details if whole else first_lines(details)), _SCOPE]
        return "\n  ".join(map(printable, lines))

    def _counterpart_line(self, element: str) -> str:
        line = f"{element} = {self.mapping[element]}"
        return f"{line} (reversed)" if element in self.reversed else line

    def __repr__(self) -> str:
        return self._as_text(whole=False)

    def _repr_html_(self) -> str:
        return html.fact_table(("", line.strip()) for line in repr(self).splitlines())


def compare(
    a: "GraphSource | Network", b: "GraphSource | Network", *, tolerance: float = DEFAULT_TOLERANCE
) -> Comparison:
    """Tell whether two networks have the same tracks, whatever their ids, splits and orientations.

    At the micro level, the connections, the navigability and the lengths of the joined elements
    must agree. Signals and other objects are not looked at; `diff` does that.

    Args:
        a: A railML file of any version, an sRSM graph or a network.
        b: The other one, of any of these kinds.
        tolerance: The metres by which the length of a joined element may differ.

    Returns:
        The verdict, with either the elements that correspond or the differences.

    Raises:
        InputError: One of the two cannot be read, or has no micro level.
        UsageError: The tolerance is negative or not finite.
        Error: The networks are too symmetric to be compared.

    Example:
        >>> import railml2srsm
        >>> comparison = railml2srsm.compare("data/sample.xml", "data/sample-2.5.xml")
        >>> comparison.same
        True
        >>> comparison.mapping["ne_a3_to_ne_b1"]
        'trk_main_section_2'
    """
    require_tolerance(tolerance)
    with garbage_collection.paused():
        tracks_a = joined_tracks(unwrap(a))
        tracks_b = joined_tracks(unwrap(b))
        counterparts, differences = compare_layouts(tracks_a.layout, tracks_b.layout, tolerance)

    mapping, reversed_elements = {}, set()
    for port, counterpart in sorted((counterparts or {}).items()):
        if port.number == 0:
            mapping[port.element] = counterpart.element
            if counterpart.number != 0:
                reversed_elements.add(port.element)
    return Comparison(
        same=counterparts is not None,
        mapping=mapping,
        differences=differences,
        reversed=frozenset(reversed_elements),
        _length=tracks_a.layout.length(),
        _errors=(tracks_a.errors, tracks_b.errors),
    )
