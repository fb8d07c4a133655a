"""Tells whether a graph is sRSM at all, and whether the shapes see all of it."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import cache

from railml2srsm.findings import Finding
from railml2srsm.srsm.namespaces import PREFIXES
from railml2srsm.srsm.read.reader import LoadedGraph
from railml2srsm.srsm.read.triples import TripleIndex
from railml2srsm.text import plural
from railml2srsm.validation.shapes import bundled

_ADVICE = f"the shapes are for {PREFIXES['topo']}"


def _namespaces(reading: LoadedGraph) -> Counter[str]:
    return Counter(
        re.sub(r"[^#/]*$", "", own[1:]) or own[1:-1] for own in sorted(reading.vocabulary)
    )


def _other_versions(reading: LoadedGraph) -> list[str]:
    found = (space for space in _namespaces(reading) if re.search(r"cdm\.ovh/.*topo", space))
    return [space for space in found if space != PREFIXES["topo"]]


def why_not_srsm(reading: LoadedGraph) -> str | None:
    """Say what a graph holds instead, if no rule aims at any of it."""
    targets = (target for target in bundled().targets() if not target.startswith(PREFIXES["geo"]))
    if any(f"<{target}>" in reading.vocabulary for target in targets):
        return None
    if others := _other_versions(reading):
        return f"It uses another sRSM version, {others[0]}; {_ADVICE}."
    if size := sum(len(own) // 2 for own in reading.context.graph.facts.values()):
        common = ", ".join(space for space, _ in _namespaces(reading).most_common(3))
        return f"Its {plural(size, 'triple')} hold no sRSM data, but terms from {common}."
    return "It is empty."


def coverage_findings(reading: LoadedGraph) -> list[Finding]:
    """Say so if the shapes would pass the graph, or part of it, without looking."""
    if found := why_not_srsm(reading):
        return [Finding("error", "nothing-to-check", f"No rule applies to this graph. {found}")]
    if reading.is_older:
        note = next(
            finding for finding in reading.context.findings if finding.code == "older-vocabulary"
        )
        return [replace(note, message=note.message + " The translation is what was checked.")]
    message = "Terms of another sRSM version, {}, were not checked: {}."
    return [
        Finding("warning", "other-namespace", message.format(n, _ADVICE))
        for n in _other_versions(reading)
    ]


def holders_of(graph: TripleIndex) -> Callable[[str], tuple[str | None, None]]:
    """Return a function that names the resource in which a blank node is nested."""

    @cache
    def holders() -> dict[str, str]:
        return {value: subject for subject, _, value in graph if value[0] == "_"}

    def holder(node: str) -> tuple[str | None, None]:
        seen = set()
        while node.startswith("_:") and node not in seen:
            seen.add(node)
            node = holders().get(node, "")
        return node[1:-1].rpartition("#")[2] if seen and node[:1] == "<" else None, None

    return holder
