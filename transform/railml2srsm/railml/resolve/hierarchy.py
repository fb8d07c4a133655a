"""Settles what each element is: its parts, its level, and whether it is linear.

A *composite* is an element with parts. The meso and macro levels are called *coarse*.

1. A part that is no element, or that contains its own composite, is left out.
2. An element has the finest level that lists it, but a composite is never micro.
3. If no level is left, an element is micro, and a composite is one level above its parts.
4. A coarse element without parts is linear if it has a length, or relations at both its ends.
"""

import networkx as nx
from msgspec.structs import replace

from railml2srsm.errors import unreadable
from railml2srsm.io import limits
from railml2srsm.model.elements import Element, Level, Relation
from railml2srsm.model.entities import Entity
from railml2srsm.railml.draft import Draft

_LEVELS = {"Micro": Level.MICRO, "Meso": Level.MESO, "Macro": Level.MACRO}


def settle_hierarchy(draft: Draft, relations: list[Relation], file_label: str) -> None:
    """Give the draft's coarse elements their level, their usable parts and their linearity."""
    elements = draft.elements
    listed_levels = _listed_levels(draft)
    usable_parts, composites_inner_first = _usable_parts(draft)
    coarse_without_parts = [
        name
        for name, levels in listed_levels.items()
        if levels != {Level.MICRO} and name not in usable_parts
    ]
    related_ends = _related_ends(relations, set(coarse_without_parts))
    depths: dict[str, int] = {}
    # In this order, the parts of a composite are settled before it.
    for name in coarse_without_parts + composites_inner_first:
        element = elements[name]
        parts = tuple(usable_parts.get(name, ()))
        listed = listed_levels.get(name, set())
        level = _choose_level(element, listed, [elements[part].level for part in parts])
        if listed - {level}:
            _report_level_conflict(draft, element, listed, level)
        if parts:
            depths[name] = 1 + max(depths.get(part, 0) for part in parts)
            if depths[name] > limits.COMPOSITE_DEPTH:
                cause = f"composites are nested deeper than the limit of {limits.COMPOSITE_DEPTH}"
                raise unreadable(file_label, cause, draft.names.lines[name])
        if level != Level.MICRO:
            is_related_at_both_ends = related_ends.get(name, set()) >= {0, 1}
            linear = not element.parts and (element.length is not None or is_related_at_both_ends)
            elements[name] = replace(element, level=level, parts=parts, linear=linear)


def _choose_level(element: Element, listed: set[Level], levels_of_parts: list[Level]) -> Level:
    """Return the level of an element by rules 2 and 3."""
    if not element.parts:
        return min(listed, default=Level.MICRO)
    if listed_coarse := listed - {Level.MICRO}:
        return min(listed_coarse)
    coarsest_part = max(levels_of_parts, default=Level.MICRO)
    return Level.MESO if coarsest_part == Level.MICRO else Level.MACRO


def _report_level_conflict(
    draft: Draft, element: Element, listed: set[Level], chosen: Level
) -> None:
    stated = " and ".join(str(level) for level in sorted(listed))
    what = "composite" if element.parts else "element"
    message = f"The {what} is listed as {stated}; it was taken as {chosen}."
    draft.findings.add("level-conflict", message, element.name)


def _related_ends(relations: list[Relation], elements: set[str]) -> dict[str, set[int | None]]:
    """Return for each of some elements the ends that relations name."""
    ends: dict[str, set[int | None]] = {}
    for relation in relations:
        for name, end in ((relation.a, relation.end_a), (relation.b, relation.end_b)):
            if name in elements:
                ends.setdefault(name, set()).add(end)
    return ends


def _listed_levels(draft: Draft) -> dict[str, set[Level]]:
    """Return for each element the levels of the file's networks that list it."""
    listed: dict[str, set[Level]] = {}
    for network in draft.entities:
        if network.kind != "network":
            continue
        for level_record in network.values_of("level", Entity):
            stated = level_record.first("descriptionLevel", str)
            if stated in _LEVELS:
                for name in level_record.targets("networkResource"):
                    if name in draft.elements:
                        listed.setdefault(name, set()).add(_LEVELS[stated])
            elif stated:
                message = f"descriptionLevel={stated!r} is none of Micro, Meso, Macro; not used."
                draft.findings.add("bad-value", message, level_record.name or network.name)
    return listed


def _usable_parts(draft: Draft) -> tuple[dict[str, list[str]], list[str]]:
    """Return the parts of each composite by rule 1, and the composites from the inside out."""
    usable_parts: dict[str, list[str]] = {
        name: [] for name, element in draft.elements.items() if element.parts
    }
    nesting: nx.DiGraph[str] = nx.DiGraph()  # Leads from a composite to each composite in it.
    nesting.add_nodes_from(usable_parts)
    for name, parts in usable_parts.items():
        for part in draft.elements[name].parts:
            if part in usable_parts:
                nesting.add_edge(name, part)
            if part in draft.elements:
                parts.append(part)
            elif part in draft.names.lines:  # Any other is reported as a dangling reference.
                message = f"The part {part!r} is not a net element, so it was left out."
                draft.findings.add("unknown-element", message, name)
    # An edge lies on a cycle exactly if both its ends are in one strongly connected component.
    for component in list(nx.strongly_connected_components(nesting)):
        for name in sorted(component):
            for part in sorted(component.intersection(nesting[name])):
                message = f"The composite contains itself through {part!r}; that part is left out."
                draft.findings.add("composite-cycle", message, name)
                nesting.remove_edge(name, part)
                usable_parts[name].remove(part)
    outer_first = list(nx.topological_sort(nesting))
    return usable_parts, outer_first[::-1]
