"""Brings a stored graph into line with its railway, once that has been joined.

The graph may hold much that the model does not understand, so it is not written anew. Instead:

1. The writer writes the railway twice: as it was stored, and as it is now.
2. The outer ports of a chain get their new names, wherever the graph mentions them. A position
   keeps its old name if the graph says more of it, or if that name is not the writer's.
3. What only the first text has is taken out of the graph, however that spells it.
4. What only the second text has is added.

Every other triple stays as it is. This module never decides what a triple of ours looks like.
"""

import io

from railml2srsm.options import Options
from railml2srsm.srsm.foreign_statements import (
    SAME_AS,
    STRUCTURE,
    TOPOLOGY,
    AnnotatedPositions,
    annotated_ports,
    report_orphans,
    with_spots,
    word_of,
)
from railml2srsm.srsm.namespaces import PREFIXES
from railml2srsm.srsm.read.datasets import NamedGraphs, Triple
from railml2srsm.srsm.read.entities import value_of
from railml2srsm.srsm.read.inference import INVERSES
from railml2srsm.srsm.read.names import TermNames
from railml2srsm.srsm.read.position_lists import NEXT
from railml2srsm.srsm.read.reader import LoadedGraph
from railml2srsm.srsm.read.stored_graph import StoredGraph
from railml2srsm.srsm.read.triples import TYPE, TripleIndex, derived_term, index_triples, term
from railml2srsm.srsm.write.document import RailwayDocument
from railml2srsm.topology.layout import Port
from railml2srsm.topology.railway import Railway

_SYNONYMS = {
    NEXT[1]: NEXT[0],
    term("rgeo:hasMetricLength"): term("rgeo:hasNominalMetricLength"),
}
_INVERSES = {term(name): term(inverse) for name, inverse in INVERSES.items()}
_RAILML = "<" + PREFIXES["railml"]
_BLANK = "urn:railml2srsm:blank:"
"""The writer knows no blank nodes, so they pass through it as IRIs that begin like this."""


def revise(reading: LoadedGraph, graphs: NamedGraphs, stored: Railway, joined: Railway) -> Railway:
    """Change the graph of a reading from one railway to the other, and return the second.

    That gains a spot for each dissolved port of which the graph says more than the model knows.
    """
    graph, names = reading.context.graph, reading.context.names
    new_ports, dissolved = _ports(stored, joined, names)
    joined = with_spots(joined, annotated_ports(dissolved, graph, stored), names)
    foreign_terms = _foreign_terms_of_positions(reading)
    before = _written(stored, names, foreign_terms | new_ports)
    after = _written(joined, names, new_ports)
    graph.rename(lambda own: new_ports.get(own, own))
    graphs.rename(new_ports)
    positions = AnnotatedPositions(stored, joined, names, set(foreign_terms.values()))
    if kept := positions.terms_to_keep(graph, before, after):
        after.rename(lambda own: kept.get(own, own))
    for whole, chain in joined.joined_layout.chains.items():
        graphs.put_beside(names.term(whole), names.term(chain[0][0]))
    _take_out(graph, before, after)
    _add(graph, before, after)
    vanished = before.facts.keys() - after.facts.keys()
    report_orphans(graph, vanished, names, reading.context.findings)
    return joined


def _ports(
    stored: Railway, joined: Railway, names: TermNames
) -> tuple[dict[str, str], dict[str, Port]]:
    """Return the new terms of ports, and for each dissolved port what it was in the file."""
    renamed, dissolved = {}, {}
    for port, name in stored.port_names.items():
        former = stored.joined_layout.port_before(port)
        now = joined.joined_layout.port_after(former)
        if now is None:
            dissolved[names.term(name)] = former
        elif now != port:
            renamed[names.term(name)] = names.term(joined.port_names[now])
    return renamed, dissolved


def _foreign_terms_of_positions(reading: LoadedGraph) -> dict[str, str]:
    """Return the graph's term for each position that the writer would name otherwise."""
    graph, names, terms = reading.context.graph, reading.context.names, {}
    for location, items in reading.intrinsic_positions.items():
        for index, item in enumerate(items):
            written = derived_term(location, f"p{index}")
            if written not in names:  # Otherwise it is an object, and the writer steps aside.
                terms[written] = item
                expression = graph.one(item, "rlrs:hasPositionExpression") or ""
                terms[derived_term(location, f"p{index}_at")] = expression
    return {written: own for written, own in terms.items() if own != written}


def _written(railway: Railway, names: TermNames, renamed: dict[str, str]) -> TripleIndex:
    """Return what the writer makes of a railway, in the terms of its stored graph."""

    def iri_of(name: str) -> str:
        own = names.term(name)
        return _BLANK + own[2:] if own.startswith("_:") else own[1:-1]

    def as_stored(own: str) -> str:
        if own.startswith(_BLANK, 1):
            own = "_:" + own[1 + len(_BLANK) : -1].replace("~", "-")
        return renamed.get(own, own)

    text = io.BytesIO()
    RailwayDocument(railway, names.base, Options(), iri_of).write(text, "turtle")
    graph = index_triples(StoredGraph(railway.header.source, text.getvalue(), "turtle"))
    graph.rename(as_stored)
    return graph


def _take_out(graph: TripleIndex, before: TripleIndex, after: TripleIndex) -> None:
    """Remove what the writer no longer says, and what the graph says of its structure besides."""
    gone = {
        (subject, *pair)
        for subject, own in before.facts.items()
        if own != after.facts.get(subject)
        for pair in set(before.pairs(subject)).difference(after.pairs(subject))
    }
    changed_values = {(subject, predicate) for subject, predicate, value in gone if value[0] == '"'}
    vanished = before.facts.keys() - after.facts.keys()
    off_topology = _in_topology(before) - _in_topology(after)

    def is_stale(triple: Triple) -> bool:
        subject, predicate, value = triple = _as_written(triple)
        word = word_of(predicate, value)
        if subject in vanished or value in vanished:
            is_between_ports = predicate == SAME_AS and {subject, value} <= before.facts.keys()
            is_in_railmls_terms = word.startswith(_RAILML) and triple in gone
            return word.startswith(STRUCTURE) or is_between_ports or is_in_railmls_terms
        if (subject in off_topology or value in off_topology) and word.startswith(TOPOLOGY):
            return True
        if value[0] == '"' and (subject, predicate) in changed_values:
            still_there = (own for key, own in after.pairs(subject) if key == predicate)
            return value_of(value) not in map(value_of, still_there)
        return triple in gone

    affected = vanished | off_topology | {subject for subject, _, _ in gone}
    for subject in graph.subjects_mentioning(affected):
        graph.retain(subject, lambda p, o, s=subject: not is_stale((s, p, o)))  # type: ignore[misc]


def _add(graph: TripleIndex, before: TripleIndex, after: TripleIndex) -> None:
    """Add what the writer says now, and did not say before."""
    for subject, own in after.facts.items():
        if own == before.facts.get(subject):
            continue
        earlier = set(before.pairs(subject))
        for predicate, value in after.pairs(subject):
            if (predicate, value) not in earlier:
                graph.add(subject, predicate, value)


def _as_written(triple: Triple) -> Triple:
    """Return a triple with the property that the writer has for it."""
    subject, predicate, value = triple
    if predicate in _INVERSES:
        return value, _INVERSES[predicate], subject
    return subject, _SYNONYMS.get(predicate, predicate), value


def _in_topology(graph: TripleIndex) -> set[str]:
    """Return the elements, ports and navigabilities."""
    return {s for s, predicate, value in graph if predicate == TYPE and value.startswith(TOPOLOGY)}
