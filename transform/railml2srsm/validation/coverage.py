"""Tells whether a graph is sRSM at all, and whether the shapes see all of it.

A SHACL engine passes any graph in which no rule has a target. Without this look, a graph in another
vocabulary, or in another version of sRSM, would seem to conform.
"""

import re
from collections import Counter
from dataclasses import replace

from railml2srsm.findings import Finding
from railml2srsm.srsm.namespaces import PREFIXES
from railml2srsm.srsm.read.reader import LoadedGraph
from railml2srsm.text import plural
from railml2srsm.validation.shapes import load_bundled

_ADVICE = f"the shapes are for {PREFIXES['topo']}"
_ANY_SRSM_TOPOLOGY = re.compile(r"cdm\.ovh/.*topo")
"""Matches the namespace of sRSM's topology in any version."""
_NAMESPACES_LISTED = 3
"""How many of its most used namespaces are named for a graph that is not sRSM."""


def coverage_findings(graph: LoadedGraph) -> list[Finding]:
    """Return findings if the shapes would pass the graph, or a part of it, without looking."""
    if reason := why_not_srsm(graph):
        return [Finding("error", "nothing-to-check", f"No rule applies to this graph. {reason}")]
    if graph.is_translated:
        note = next(
            finding for finding in graph.context.findings if finding.code == "older-vocabulary"
        )
        return [replace(note, message=note.message + " The translation is what was checked.")]
    findings = []
    for namespace in _other_srsm_versions(graph):
        message = f"Terms of another sRSM version, {namespace}, were not checked: {_ADVICE}."
        findings.append(Finding("warning", "other-namespace", message))
    return findings


def why_not_srsm(graph: LoadedGraph) -> str | None:
    """Return a sentence on what a graph holds instead, if no rule targets any of it."""
    for target in load_bundled().targets():
        # A geometry alone does not make a graph sRSM, since GeoSPARQL is used everywhere.
        if not target.startswith(PREFIXES["geo"]) and f"<{target}>" in graph.vocabulary:
            return None
    if versions := _other_srsm_versions(graph):
        return f"It uses another sRSM version, {versions[0]}; {_ADVICE}."
    triples = graph.context.graph.count()
    if triples == 0:
        return "It is empty."
    most_used = _count_namespaces(graph).most_common(_NAMESPACES_LISTED)
    namespaces = ", ".join(namespace for namespace, _ in most_used)
    return f"Its {plural(triples, 'triple')} hold no sRSM data, but terms from {namespaces}."


def _other_srsm_versions(graph: LoadedGraph) -> list[str]:
    """Return the namespaces of sRSM's topology that a graph uses, other than the current one."""
    return [
        namespace
        for namespace in _count_namespaces(graph)
        if _ANY_SRSM_TOPOLOGY.search(namespace) and namespace != PREFIXES["topo"]
    ]


def _count_namespaces(graph: LoadedGraph) -> Counter[str]:
    """Return how many of a graph's classes and properties each namespace has."""
    return Counter(map(_namespace_of, sorted(graph.vocabulary)))


def _namespace_of(term: str) -> str:
    """Return an IRI up to its last `#` or `/`, or all of it if it has neither."""
    return re.sub(r"[^#/]*$", "", term[1:]) or term[1:-1]
