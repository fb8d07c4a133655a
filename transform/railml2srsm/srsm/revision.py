"""Updates a stored graph after its railway has been joined.

The graph may hold much that the model does not understand, so it is not written anew. Instead:

1. The writer writes the railway twice: as it was stored (`before`), and joined (`after`).
2. The outer ports of a chain get their new names, wherever the graph mentions them. A position
   keeps its old name if the graph says more of it, or if that name is not the writer's.
3. What only `before` has is removed from the graph, in whichever way the graph spells it.
4. What only `after` has is added.

Every other triple stays as it is. This module never decides what a triple of ours looks like.
"""

import dataclasses
import io
import re
from functools import partial

from railml2srsm.options import Options
from railml2srsm.srsm.declarations import KIND_TERMS
from railml2srsm.srsm.foreign_statements import (
    SAME_AS,
    STRUCTURAL_TERMS,
    TOPOLOGY_NAMESPACE,
    AnnotatedPositions,
    annotated_ports,
    report_orphans,
    vocabulary_term,
    with_spots_for_ports,
)
from railml2srsm.srsm.namespaces import PREFIXES
from railml2srsm.srsm.read.datasets import NamedGraphs, Triple
from railml2srsm.srsm.read.entities import value_of
from railml2srsm.srsm.read.indexing import index_triples
from railml2srsm.srsm.read.inference import INVERSES
from railml2srsm.srsm.read.names import TermNames
from railml2srsm.srsm.read.position_lists import HAS_NEXT, W3ID_HAS_NEXT
from railml2srsm.srsm.read.reader import LoadedGraph
from railml2srsm.srsm.read.stored_graph import StoredGraph
from railml2srsm.srsm.read.triples import (
    TYPE,
    TripleIndex,
    derived_term,
    is_literal,
    term,
)
from railml2srsm.srsm.write.document import RailwayDocument
from railml2srsm.topology.element_lines import joined_lines
from railml2srsm.topology.layout import Port
from railml2srsm.topology.railway import Railway

# For each property that a graph may use in place of one of the writer's: the writer's.
_SYNONYMS = {
    W3ID_HAS_NEXT: HAS_NEXT,
    term("rgeo:hasMetricLength"): term("rgeo:hasNominalMetricLength"),
}
_INVERSES = {term(name): term(inverse) for name, inverse in INVERSES.items()}

_AS_WKT = term("geo:asWKT")
_GEOMETRY_LINKS = (
    term("rgeo:hasNominalGeometry"),
    term("rgeo:hasGeometry"),
    term("geo:hasGeometry"),
)

_RAILML_NAMESPACE = "<" + PREFIXES["railml"]
_BLANK_NODE_IRI = "urn:railml2srsm:blank:"
"""The writer knows no blank nodes, so they pass through it as IRIs that begin like this."""
_BARRED_FROM_LABELS = re.compile(r"[^A-Za-z0-9_-]")
"""A blank node that is named after an IRI may have signs that its label cannot have."""


def revise(
    loaded: LoadedGraph, named_graphs: NamedGraphs, stored: Railway, joined: Railway
) -> Railway:
    """Change a loaded graph in place from the stored railway to the joined one.

    Return the joined railway, with a spot added for each dissolved port that is annotated.
    """
    graph, names = loaded.context.graph, loaded.context.names
    renamed_ports, dissolved_ports = _changed_ports(stored, joined, names)
    joined = with_spots_for_ports(joined, annotated_ports(dissolved_ports, graph, stored), names)
    foreign_terms = _foreign_terms_of_positions(loaded)
    before = _write_and_index(
        _without_added_geometries(stored), names, foreign_terms | renamed_ports
    )
    after = _write_and_index(_without_added_geometries(joined), names, renamed_ports)

    graph.rename(lambda old: renamed_ports.get(old, old))
    named_graphs.rename(renamed_ports)
    positions = AnnotatedPositions(stored, joined, names, set(foreign_terms.values()))
    if renamed_positions := positions.terms_to_keep(graph, before, after):
        after.rename(lambda old: renamed_positions.get(old, old))
    for joined_name, chain in joined.joined_layout.chains.items():
        first_part_name, _ = chain[0]
        named_graphs.put_beside(names.term(joined_name), names.term(first_part_name))

    apply_difference(graph, before, after)
    vanished = before.rows.keys() - after.rows.keys()
    report_orphans(graph, vanished, names, loaded.context.findings)
    return joined


def apply_difference(graph: TripleIndex, before: TripleIndex, after: TripleIndex) -> None:
    """Remove from a stored graph what only `before` has, and add what only `after` has."""
    _StaleTriples(before, after).remove_from(graph)
    _add_new_triples(graph, before, after)


def use_stored_position_terms(graph: TripleIndex, before: TripleIndex, after: TripleIndex) -> None:
    """Rename the writer's intrinsic positions to those that a graph has for the same locations."""
    renames: dict[str, str] = {}
    for location in before.subjects_mentioning({term("rlrs:positionedBy")}):
        written, stored = (_intrinsic_list(source, location) for source in (before, graph))
        if len(written) == len(stored):
            renames |= dict(zip(written, stored, strict=True))
    for written_graph in (before, after):
        written_graph.rename(lambda old: renames.get(old, old))


def _intrinsic_list(graph: TripleIndex, location: str) -> list[str]:
    """Return the terms of a location's intrinsic positions, each followed by its expression."""
    for head in graph.objects(location, "rlrs:positionedBy"):
        terms: dict[str, None] = {}
        position: str | None = head
        while position and position not in terms:
            expression = graph.one(position, "rlrs:hasPositionExpression")
            if not expression or graph.number(expression, "rlrs:icValue") is None:
                break
            terms |= {position: None, expression: None}
            links = (
                value for key, value in graph.pairs(position) if key in (HAS_NEXT, W3ID_HAS_NEXT)
            )
            position = next(links, None)
        if terms:
            return list(terms)
    return []


def blank_node_as_iri(blank_node: str) -> str:
    """Return the IRI under which a blank node passes through the writer."""
    return _BLANK_NODE_IRI + blank_node.removeprefix("_:")


def blank_node_restored(written: str) -> str:
    """Return the blank node that a term of the writer stands for, or else the term itself."""
    if not written.startswith(_BLANK_NODE_IRI, 1):
        return written
    label = written[1:-1].removeprefix(_BLANK_NODE_IRI)
    return "_:" + _BARRED_FROM_LABELS.sub(lambda sign: f"-{ord(sign[0]):x}-", label)


def _without_added_geometries(railway: Railway) -> Railway:
    """Return a railway whose joined elements have only the lines that their parts give them.

    Any other geometry was added by the user, and must stay if its element is joined again.
    """
    geometries = dict(railway.geometries)
    for name, lines in joined_lines(railway.parts, railway.geometries).items():
        frames = {line.frame for line in lines}
        stated = geometries.get(name, ())
        geometries[name] = [line for line in stated if line.intrinsics and line.frame in frames]
    return dataclasses.replace(railway, geometries=geometries)


def _changed_ports(
    stored: Railway, joined: Railway, names: TermNames
) -> tuple[dict[str, str], dict[str, Port]]:
    """Return the new term of each renamed port, and the original port of each dissolved one.

    Both are by the term that the port has in the stored graph.
    """
    renamed, dissolved = {}, {}
    for port, name in stored.port_names.items():
        original_port = stored.joined_layout.port_before(port)
        new_port = joined.joined_layout.port_after(original_port)
        if new_port is None:
            dissolved[names.term(name)] = original_port
        elif new_port != port:
            renamed[names.term(name)] = names.term(joined.port_names[new_port])
    return renamed, dissolved


def _foreign_terms_of_positions(loaded: LoadedGraph) -> dict[str, str]:
    """Map the writer's term for a position or its expression to the graph's, where they differ."""
    graph, names = loaded.context.graph, loaded.context.names
    stored_terms = {}
    for location, positions in loaded.intrinsic_positions.items():
        for i, position in enumerate(positions):
            written = derived_term(location, f"p{i}")
            if written in names:
                continue  # An object has this name, so the writer will choose another.
            stored_terms[written] = position
            expression = graph.one(position, "rlrs:hasPositionExpression") or ""
            stored_terms[derived_term(location, f"p{i}_at")] = expression
    return {written: stored for written, stored in stored_terms.items() if stored != written}


def _write_and_index(railway: Railway, names: TermNames, renames: dict[str, str]) -> TripleIndex:
    """Return the triples that the writer makes of a railway, in the terms of its stored graph."""

    def iri_of(name: str) -> str:
        stored_term = names.term(name)
        return blank_node_as_iri(stored_term) if stored_term.startswith("_:") else stored_term[1:-1]

    def stored_term_of(written: str) -> str:
        stored_term = blank_node_restored(written)
        return renames.get(stored_term, stored_term)

    text = io.BytesIO()
    RailwayDocument(railway, names.base, Options(), iri_of).write(text, "turtle")
    graph = index_triples(StoredGraph(railway.header.source, text.getvalue(), "turtle"))
    for subject, row in list(graph.rows.items()):
        if row[1] in KIND_TERMS:  # The declarations follow from the whole graph, not from this.
            del graph.rows[subject]
    graph.rename(stored_term_of)
    return graph


class _StaleTriples:
    """Tells which triples of the stored graph are no longer true after joining.

    These are the triples that only `before` has, and those that say the same in other ways.
    """

    def __init__(self, before: TripleIndex, after: TripleIndex) -> None:
        self._before = before
        self._after = after
        self._dropped = _triples_only_in(before, after)
        self._with_dropped_literal = {
            (subject, predicate) for subject, predicate, value in self._dropped if is_literal(value)
        }
        self._vanished = before.rows.keys() - after.rows.keys()
        """The resources of which the writer no longer says anything."""
        self._left_topology = _topology_resources(before) - _topology_resources(after)
        """For example, an element that has become a part, or a port that has become a spot."""

    def remove_from(self, graph: TripleIndex) -> None:
        """Remove the stale triples from the stored graph."""
        changed_subjects = {subject for subject, _, _ in self._dropped}
        affected = self._vanished | self._left_topology | changed_subjects
        for subject in graph.subjects_mentioning(affected):
            graph.retain(subject, partial(self._is_still_true, subject))

    def _is_still_true(self, subject: str, predicate: str, value: str) -> bool:
        triple = _in_writers_properties(subject, predicate, value)
        subject, predicate, value = triple
        if subject in self._vanished or value in self._vanished:
            return not self._vanishes_with_its_resource(triple)
        has_left_topology = subject in self._left_topology or value in self._left_topology
        if has_left_topology and vocabulary_term(predicate, value).startswith(TOPOLOGY_NAMESPACE):
            return False
        if (subject, predicate) in self._with_dropped_literal and is_literal(value):
            # Compare values, because the graph may spell `1.5` as `1.50`.
            new_literals = (new for key, new in self._after.pairs(subject) if key == predicate)
            return value_of(value) in map(value_of, new_literals)
        return triple not in self._dropped

    def _vanishes_with_its_resource(self, triple: Triple) -> bool:
        """Return whether a triple about a vanished resource is ours, and not an annotation."""
        subject, predicate, value = triple
        if predicate in _GEOMETRY_LINKS and value not in self._before.rows:
            return False
        property_or_class = vocabulary_term(predicate, value)
        if property_or_class.startswith(STRUCTURAL_TERMS):
            return True
        if predicate == SAME_AS:  # We write it between the ports of two levels.
            return subject in self._before.rows and value in self._before.rows
        return property_or_class.startswith(_RAILML_NAMESPACE) and triple in self._dropped


def _triples_only_in(graph: TripleIndex, other_graph: TripleIndex) -> set[Triple]:
    triples: set[Triple] = set()
    for subject, row in graph.rows.items():
        if row != other_graph.rows.get(subject):
            pairs = set(graph.pairs(subject)).difference(other_graph.pairs(subject))
            triples |= {(subject, predicate, value) for predicate, value in pairs}
    return triples


def _add_new_triples(graph: TripleIndex, before: TripleIndex, after: TripleIndex) -> None:
    """Add the triples that only `after` has, in its order."""
    for subject, row in after.rows.items():
        if row == before.rows.get(subject):
            continue
        old_pairs = set(before.pairs(subject))
        for predicate, value in after.pairs(subject):
            if predicate == _AS_WKT and graph.one(subject, "geo:asWKT"):
                continue  # A port that has become a spot keeps the text that it had.
            if (predicate, value) not in old_pairs:
                graph.add(subject, predicate, value)


def _in_writers_properties(subject: str, predicate: str, value: str) -> Triple:
    """Return a triple as the writer would state it, without inverse properties and synonyms."""
    if predicate in _INVERSES:
        return value, _INVERSES[predicate], subject
    return subject, _SYNONYMS.get(predicate, predicate), value


def _topology_resources(graph: TripleIndex) -> set[str]:
    """Return the elements, ports and navigabilities."""
    return {
        subject
        for subject, predicate, value in graph
        if predicate == TYPE and value.startswith(TOPOLOGY_NAMESPACE)
    }
