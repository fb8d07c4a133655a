"""Says in railway terms where two layouts differ."""

from collections import Counter
from collections.abc import Iterator
from itertools import combinations, permutations

import networkx as nx

from railml2srsm.comparison.matching import match_ports
from railml2srsm.text import format_metres, plural
from railml2srsm.topology.layout import Junction, Layout, Port

NAVIGABILITY_WORDS = {True: "navigable", False: "not navigable", None: "of unknown navigability"}
_EXAMPLES = 10


def layout_differences(a: Layout, b: Layout, tolerance: float) -> list[str]:
    """Return the differences of two layouts that are not the same, as exactly as they allow."""
    match = match_ports(a, b, tolerance, compare_lengths=False) or match_ports(
        a, b, tolerance, compare_lengths=False, compare_navigability=False
    )
    if match is None:
        return list(_of_layout(a, b, tolerance))
    found = [*_of_navigability(a, b, match), *_of_length(a, b, match, tolerance)]
    return [f"Same layout, but {difference}." for difference in found]


def _of_length(a: Layout, b: Layout, match: dict[Port, Port], tolerance: float) -> Iterator[str]:
    for name, element in a.elements.items():
        other = b.elements[match[Port(name, 0)].element]
        ours, theirs = element.length, other.length
        if _is_close(ours, theirs, tolerance):
            if not _is_close(element.known_length, other.known_length, tolerance):
                known = (
                    f"{format_metres(element.known_length)} of {name}"
                    f" in A and {format_metres(other.known_length)}"
                )
                yield f"of lengths that are partly known, {known} of {other.name} in B are stated"
            continue
        if ours is None or theirs is None:
            yield f"{name} in A has {_length(ours)} and {other.name} in B has {_length(theirs)}"
        else:
            change = (
                f"{format_metres(abs(theirs - ours))} {'longer' if theirs > ours else 'shorter'}"
            )
            figures = f"{format_metres(theirs)} against {format_metres(ours)}"
            yield f"{other.name} in B is {change} than {name} in A ({figures})"


def _of_navigability(a: Layout, b: Layout, match: dict[Port, Port]) -> Iterator[str]:
    for junction in sorted(set(a.junctions.values())):
        changed = [
            (p, q)
            for p, q in permutations(junction, 2)
            if a.is_open(p, q) != b.is_open(match[p], match[q])
        ]
        if not changed:
            continue
        twin = b.junctions[match[junction[0]]]
        ours, theirs = _navigable_pairs(a, junction), _navigable_pairs(b, twin)
        p, q = changed[0]
        example = (
            f"from {p.element} to {q.element}"
            f" is {NAVIGABILITY_WORDS[a.is_open(p, q)]} in A, and from"
            f" {match[p].element} to {match[q].element}"
            f" is {NAVIGABILITY_WORDS[b.is_open(match[p], match[q])]} in B"
        )
        if ours != theirs:
            counts = f"has {plural(ours, 'navigable pair')} in A and {theirs} in B"
            yield f"the junction of {_listed(junction)} {counts}: {example}"
        else:
            yield f"at the junction of {_listed(junction)}, {example}"


def _of_layout(a: Layout, b: Layout, tolerance: float) -> Iterator[str]:
    found = False
    ours, theirs = _census(a), _census(b)
    for what in dict.fromkeys([*ours, *theirs]):
        if ours[what] != theirs[what]:
            found = True
            counts = f"{ours[what]:,} in A and {theirs[what]:,} in B"
            yield f"Different layout: the number of {what} is {counts}."
    totals = a.length(), b.length()
    if abs(totals[0] - totals[1]) > tolerance:
        yield f"A has {format_metres(totals[0])} of track and B has {format_metres(totals[1])}."
    for own, other, side, elements in zip(
        "AB", "BA", (a, b), _unmatched(a, b, tolerance), strict=True
    ):
        for name in elements[:_EXAMPLES]:
            found = True
            ends = " and ".join(_end(size) for size in _ends(side, name))
            length = _length(side.elements[name].length)
            yield f"{name} in {own} ({length}, between {ends}) has no counterpart in {other}."
        if rest := elements[_EXAMPLES:]:
            yield f"{plural(len(rest), 'more element')} in {own} with no counterpart in {other}."
    if not found:
        yield "Different layout: the same elements and junctions are connected in another way."


def _census(layout: Layout) -> Counter[str]:
    junctions = set(layout.junctions.values())
    census = Counter({"elements": len(layout.elements)})
    census["dead ends"] = 2 * len(layout.elements) - len(layout.junctions)
    census.update(f"junctions of {size} ports" for size in sorted(map(len, junctions)))
    census["unconnected parts"] = nx.number_connected_components(layout.tracks)
    return census


def _unmatched(a: Layout, b: Layout, tolerance: float) -> tuple[list[str], list[str]]:
    """Return the elements for which the other layout has none of like length and like ends."""
    ours, theirs = (
        sorted(
            (_ends(side, n), e.length is None, e.length or 0, n) for n, e in side.elements.items()
        )
        for side in (a, b)
    )
    left: tuple[list[str], list[str]] = ([], [])
    while ours and theirs:
        if ours[-1][:2] == theirs[-1][:2] and _is_close(ours[-1][2], theirs[-1][2], tolerance):
            del ours[-1], theirs[-1]
        elif ours[-1] > theirs[-1]:
            left[0].append(ours.pop()[3])
        else:
            left[1].append(theirs.pop()[3])
    return sorted(left[0] + [row[3] for row in ours]), sorted(left[1] + [row[3] for row in theirs])


def _ends(layout: Layout, name: str) -> list[int]:
    return sorted(len(layout.neighbours(port)) + 1 for port in layout.ports(name))


def _end(ports: int) -> str:
    return "a dead end" if ports == 1 else f"a junction of {ports} ports"


def _navigable_pairs(layout: Layout, junction: Junction) -> int:
    return sum(
        bool(layout.is_open(p, q) or layout.is_open(q, p)) for p, q in combinations(junction, 2)
    )


def _listed(junction: Junction) -> str:
    return ", ".join(dict.fromkeys(port.element for port in junction))


def _length(length: float | None) -> str:
    return "no length" if length is None else format_metres(length)


def _is_close(a: float | None, b: float | None, tolerance: float) -> bool:
    return a == b if a is None or b is None else abs(a - b) <= tolerance + 1e-7
