"""Settles what each element is: its parts, its level, and whether it is linear."""

import networkx as nx
from msgspec.structs import replace

from railml2srsm.errors import unreadable
from railml2srsm.io import limits
from railml2srsm.model.elements import Level, Relation
from railml2srsm.model.entities import Entity
from railml2srsm.railml.draft import Draft

_LEVELS = {"Micro": Level.MICRO, "Meso": Level.MESO, "Macro": Level.MACRO}


def settle_hierarchy(draft: Draft, relations: list[Relation], label: str) -> None:
    """Update the draft's elements.

    1. A part that is no element, or that contains its own composite, is left out.
    2. An element has the finest level that lists it, but a composite is never micro.
    3. Without one, an element is micro, and a composite is one level above its parts.
    4. A coarse element without parts is linear if it has a length or relations at both ends.
    """
    elements, listed = draft.elements, _listed_levels(draft)
    contents, inner_first = _nesting(draft)
    coarse = dict.fromkeys(name for name, levels in listed.items() if levels != {Level.MICRO})
    ends: dict[str, set[int | None]] = {}
    for relation in relations:
        for name, end in ((relation.a, relation.end_a), (relation.b, relation.end_b)):
            if name in coarse:
                ends.setdefault(name, set()).add(end)
    depths: dict[str, int] = {}
    for name in [*(name for name in coarse if name not in contents), *inner_first]:
        element, levels = elements[name], listed.get(name, set())
        parts = tuple(contents.get(name, ()))
        allowed = levels - {Level.MICRO} if element.parts else levels
        above = max((elements[part].level for part in parts), default=0) + bool(element.parts)
        level = min(allowed, default=Level(min(above, Level.MACRO)))
        if levels - {level}:
            stated = " and ".join(str(level) for level in sorted(levels))
            what = "composite" if element.parts else "element"
            message = f"The {what} is listed as {stated}; it was taken as {level}."
            draft.findings.add("level-conflict", message, name)
        if parts:
            depths[name] = 1 + max(depths.get(part, 0) for part in parts)
            if depths[name] > limits.COMPOSITE_DEPTH:
                cause = f"composites are nested deeper than the limit of {limits.COMPOSITE_DEPTH}"
                raise unreadable(label, cause, draft.names.lines[name])
        if level != Level.MICRO:
            has_ends = element.length is not None or ends.get(name, set()) >= {0, 1}
            linear = has_ends and not element.parts
            elements[name] = replace(element, level=level, parts=parts, linear=linear)


def _listed_levels(draft: Draft) -> dict[str, set[Level]]:
    listed: dict[str, set[Level]] = {}
    for network in draft.entities:
        if network.kind != "network":
            continue
        for record in network.every("level", Entity):
            stated = record.first("descriptionLevel", str)
            if stated in _LEVELS:
                for name in record.targets("networkResource"):
                    if name in draft.elements:
                        listed.setdefault(name, set()).add(_LEVELS[stated])
            elif stated:
                message = f"descriptionLevel={stated!r} is none of Micro, Meso, Macro; not used."
                draft.findings.add("bad-value", message, record.name or network.name)
    return listed


def _nesting(draft: Draft) -> tuple[dict[str, list[str]], list[str]]:
    """Return the usable parts of each composite, and the composites from the inside out."""
    contents: dict[str, list[str]] = {name: [] for name, e in draft.elements.items() if e.parts}
    nesting: nx.DiGraph[str] = nx.DiGraph()
    nesting.add_nodes_from(contents)
    for name, parts in contents.items():
        for part in draft.elements[name].parts:
            if part in contents:
                nesting.add_edge(name, part)
            if part in draft.elements:
                parts.append(part)
            elif part in draft.names.lines:
                message = f"The part {part!r} is not a net element, so it was left out."
                draft.findings.add("unknown-element", message, name)
    for group in list(nx.strongly_connected_components(nesting)):
        for name in sorted(group):
            for part in sorted(group.intersection(nesting[name])):
                message = f"The composite contains itself through {part!r}; that part is left out."
                draft.findings.add("composite-cycle", message, name)
                nesting.remove_edge(name, part)
                contents[name].remove(part)
    return contents, list(nx.topological_sort(nesting))[::-1]
