"""Says in railway terms where two layouts differ. This is what `compare` prints.

1. If the layouts match but for lengths or navigability, each element and junction that differs is
   named with its counterpart.
2. Otherwise no element has a sure counterpart. Then the counts that differ are given, and the
   elements for which the other layout has nothing similar.
"""

from collections import Counter
from collections.abc import Iterator
from itertools import combinations, permutations
from typing import NamedTuple

import networkx as nx

from railml2srsm.comparison.matching import LENGTH_ROUNDING_METRES, match_ports
from railml2srsm.text import format_metres, plural
from railml2srsm.topology.layout import Junction, Layout, Port

NAVIGABILITY_WORDS = {True: "navigable", False: "not navigable", None: "of unknown navigability"}
# Of each layout, this many elements without a counterpart are named. The others are counted.
_MOST_EXAMPLES = 10


class _ElementOutline(NamedTuple):
    """What can be said of an element without a match. Similar elements sort next to each other."""

    junction_sizes: list[int]
    is_length_unknown: bool
    length: float
    name: str


def layout_differences(a: Layout, b: Layout, tolerance: float) -> list[str]:
    """Return the differences of two layouts that are not the same, as exactly as they allow."""
    match = match_ports(a, b, tolerance, compare_lengths=False)
    if not match:
        match = match_ports(a, b, tolerance, compare_lengths=False, compare_navigability=False)
    if match is None:
        return _structural_differences(a, b, tolerance)
    differences = [
        *_navigability_differences(a, b, match),
        *_length_differences(a, b, match, tolerance),
    ]
    return [f"Same layout, but {difference}." for difference in differences]


def _length_differences(
    a: Layout, b: Layout, match: dict[Port, Port], tolerance: float
) -> Iterator[str]:
    for name_a, element_a in a.elements.items():
        element_b = b.elements[match[Port(name_a, 0)].element]
        name_b = element_b.name
        length_a, length_b = element_a.length, element_b.length
        if _is_close(length_a, length_b, tolerance):
            if not _is_close(element_a.known_length, element_b.known_length, tolerance):
                yield (
                    "of lengths that are partly known,"
                    f" {format_metres(element_a.known_length)} of {name_a} in A"
                    f" and {format_metres(element_b.known_length)} of {name_b} in B are stated"
                )
        elif length_a is None or length_b is None:
            yield (
                f"{name_a} in A has {_describe_length(length_a)}"
                f" and {name_b} in B has {_describe_length(length_b)}"
            )
        else:
            gap = format_metres(abs(length_b - length_a))
            comparative = "longer" if length_b > length_a else "shorter"
            figures = f"{format_metres(length_b)} against {format_metres(length_a)}"
            yield f"{name_b} in B is {gap} {comparative} than {name_a} in A ({figures})"


def _navigability_differences(a: Layout, b: Layout, match: dict[Port, Port]) -> Iterator[str]:
    """Yield a text for each junction whose passages differ, with the first as its example."""
    for junction in sorted(set(a.junctions.values())):
        changed_passages = [
            (leave, enter)
            for leave, enter in permutations(junction, 2)
            if a.is_open(leave, enter) != b.is_open(match[leave], match[enter])
        ]
        if not changed_passages:
            continue
        leave, enter = changed_passages[0]
        passage_a = _describe_passage(a, leave, enter)
        passage_b = _describe_passage(b, match[leave], match[enter])
        example = f"{passage_a} in A, and {passage_b} in B"
        pairs_a = _count_navigable_pairs(a, junction)
        pairs_b = _count_navigable_pairs(b, b.junctions[match[junction[0]]])
        elements = ", ".join(dict.fromkeys(port.element for port in junction))
        if pairs_a != pairs_b:
            counts = f"has {plural(pairs_a, 'navigable pair')} in A and {pairs_b} in B"
            yield f"the junction of {elements} {counts}: {example}"
        else:
            yield f"at the junction of {elements}, {example}"


def _structural_differences(a: Layout, b: Layout, tolerance: float) -> list[str]:
    """Return what can be said of two layouts whose elements are not connected in the same way."""
    count_differences = list(_count_differences(a, b))
    differences = count_differences.copy()
    total_a, total_b = a.length(), b.length()
    if abs(total_a - total_b) > tolerance:
        differences.append(
            f"A has {format_metres(total_a)} of track and B has {format_metres(total_b)}."
        )
    only_in_a, only_in_b = _elements_without_counterpart(a, b, tolerance)
    differences += _describe_lone_elements(a, only_in_a, found_in="A", missing_in="B")
    differences += _describe_lone_elements(b, only_in_b, found_in="B", missing_in="A")
    if not (count_differences or only_in_a or only_in_b):
        differences.append(
            "Different layout: the same elements and junctions are connected in another way."
        )
    return differences


def _count_differences(a: Layout, b: Layout) -> Iterator[str]:
    counts_a, counts_b = _count_features(a), _count_features(b)
    for feature in dict.fromkeys([*counts_a, *counts_b]):
        if counts_a[feature] != counts_b[feature]:
            counts = f"{counts_a[feature]:,} in A and {counts_b[feature]:,} in B"
            yield f"Different layout: the number of {feature} is {counts}."


def _count_features(layout: Layout) -> Counter[str]:
    """Count a layout's elements, ends, junctions and parts, under the words that are printed."""
    junctions = set(layout.junctions.values())
    counts = Counter({"elements": len(layout.elements)})
    counts["dead ends"] = 2 * len(layout.elements) - len(layout.junctions)
    counts.update(f"junctions of {size} ports" for size in sorted(map(len, junctions)))
    counts["unconnected parts"] = nx.number_connected_components(layout.track_graph)
    return counts


def _elements_without_counterpart(
    a: Layout, b: Layout, tolerance: float
) -> tuple[list[str], list[str]]:
    """Return the elements of A, and of B, for which the other has none of like length and ends."""
    outlines_a, outlines_b = _sorted_outlines(a), _sorted_outlines(b)
    only_in_a, only_in_b = [], []
    while outlines_a and outlines_b:
        last_a, last_b = outlines_a[-1], outlines_b[-1]
        if (
            last_a.junction_sizes == last_b.junction_sizes
            and last_a.is_length_unknown == last_b.is_length_unknown
            and _is_close(last_a.length, last_b.length, tolerance)
        ):
            del outlines_a[-1], outlines_b[-1]
        elif last_a > last_b:
            only_in_a.append(outlines_a.pop().name)
        else:
            only_in_b.append(outlines_b.pop().name)
    only_in_a += [outline.name for outline in outlines_a]
    only_in_b += [outline.name for outline in outlines_b]
    return sorted(only_in_a), sorted(only_in_b)


def _sorted_outlines(layout: Layout) -> list[_ElementOutline]:
    return sorted(
        _ElementOutline(
            _junction_sizes(layout, name), element.length is None, element.length or 0, name
        )
        for name, element in layout.elements.items()
    )


def _junction_sizes(layout: Layout, element: str) -> list[int]:
    """Return how many ports meet at each end of an element, the smaller number first."""
    return sorted(len(layout.neighbours(port)) + 1 for port in layout.ports(element))


def _count_navigable_pairs(layout: Layout, junction: Junction) -> int:
    """Count the pairs of ports that a train can pass between, in at least one direction."""
    pairs = combinations(junction, 2)
    return sum(1 for a, b in pairs if layout.is_open(a, b) or layout.is_open(b, a))


def _describe_lone_elements(
    layout: Layout, names: list[str], *, found_in: str, missing_in: str
) -> Iterator[str]:
    for name in names[:_MOST_EXAMPLES]:
        ends = " and ".join(_describe_end(size) for size in _junction_sizes(layout, name))
        length = _describe_length(layout.elements[name].length)
        yield f"{name} in {found_in} ({length}, between {ends}) has no counterpart in {missing_in}."
    if len(names) > _MOST_EXAMPLES:
        others = plural(len(names) - _MOST_EXAMPLES, "more element")
        yield f"{others} in {found_in} with no counterpart in {missing_in}."


def _describe_passage(layout: Layout, leave: Port, enter: Port) -> str:
    navigability = NAVIGABILITY_WORDS[layout.is_open(leave, enter)]
    return f"from {leave.element} to {enter.element} is {navigability}"


def _describe_end(ports: int) -> str:
    return "a dead end" if ports == 1 else f"a junction of {ports} ports"


def _describe_length(length: float | None) -> str:
    return "no length" if length is None else format_metres(length)


def _is_close(a: float | None, b: float | None, tolerance: float) -> bool:
    """Return whether two lengths agree. An unknown one agrees only with another unknown one."""
    if a is None or b is None:
        return a == b
    return abs(a - b) <= tolerance + LENGTH_ROUNDING_METRES
