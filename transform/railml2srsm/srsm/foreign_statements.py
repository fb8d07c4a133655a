"""Keeps other people's triples about our ports and positions in the right place during joining.

A *structural* triple says how the network is built, and joining may replace it. Any other triple
*annotates* its subject and its object, as a user's `:b_port_1 x:welded true` does. Joining keeps
annotations, and must not change the place that they speak of:

1. An annotated port that joining dissolves stays as a spot, under its old IRI.
2. An annotated position keeps its IRI, and no other position gets it.
3. If an annotated resource is gone all the same, a finding says so.

`revision` calls these steps. As there, `before` and `after` are what the writer makes of the
railway before and after joining.
"""

from collections.abc import Set
from dataclasses import replace
from typing import NamedTuple

from railml2srsm.findings import FindingLog
from railml2srsm.model.entities import Entity
from railml2srsm.model.locations import Location, Piece
from railml2srsm.srsm.namespaces import PREFIXES
from railml2srsm.srsm.read.names import TermNames
from railml2srsm.srsm.read.position_lists import W3ID_HAS_NEXT
from railml2srsm.srsm.read.triples import TYPE, TripleIndex, derived_term, term
from railml2srsm.topology.layout import SAME_PLACE_METRES, Port
from railml2srsm.topology.railway import Railway
from railml2srsm.topology.relocation import relocate

TOPOLOGY_NAMESPACE = "<" + PREFIXES["topo"]
_STRUCTURAL_PREFIXES = ("topo", "loca", "rlrs", "rgeo", "trfn", "list", "rx", "geo", "qudt")
STRUCTURAL_TERMS = (
    *("<" + PREFIXES[prefix] for prefix in _STRUCTURAL_PREFIXES),
    term("prov:wasDerivedFrom"),
    term("owl:NamedIndividual"),
    term("owl:ObjectProperty"),
    term("owl:DatatypeProperty"),
    term("owl:AnnotationProperty"),
    W3ID_HAS_NEXT,
)
"""The property or class of a structural triple starts with one of these."""
SAME_AS = term("owl:sameAs")
_PORT = term("topo:Port")


def vocabulary_term(predicate: str, value: str) -> str:
    """Return the class of a triple that gives one, and otherwise its property."""
    return value if predicate == TYPE else predicate


def annotated_ports(
    dissolved: dict[str, Port], graph: TripleIndex, stored: Railway
) -> dict[str, Port]:
    """Return those of the dissolved ports about which joining would lose something, by term."""
    annotated = set()
    for subject, predicate, value in graph:
        if value in dissolved and not predicate.startswith((*STRUCTURAL_TERMS, SAME_AS)):
            annotated.add(value)
        if subject in dissolved:
            dispensable = _dispensable_terms(dissolved[subject], stored)
            if not vocabulary_term(predicate, value).startswith(dispensable):
                annotated.add(subject)
    return {subject: dissolved[subject] for subject in sorted(annotated)}


def _dispensable_terms(port: Port, stored: Railway) -> tuple[str, ...]:
    """Return how the terms start of those triples of a port that need no spot to stay on.

    If the element has an intrinsic coordinate there, that keeps the port's mileage and geometry.
    """
    coordinates = stored.original_elements[port.element].coordinates
    if any(coordinate.at == port.number for coordinate in coordinates):
        return STRUCTURAL_TERMS
    return TOPOLOGY_NAMESPACE, term("owl:NamedIndividual")


def with_spots_for_ports(railway: Railway, ports: dict[str, Port], names: TermNames) -> Railway:
    """Return a joined railway that has a spot in the place of each of some dissolved ports."""
    spots = {}
    for subject, port in ports.items():
        name, at = names[subject], float(port.number)
        spot = Location(name, "spot", (Piece(port.element, at, at),))
        spots[name] = relocate(spot, railway.joined_layout)
    entities = [*railway.entities, *(Entity(name, "intrinsicCoordinate") for name in spots)]
    return replace(
        railway, entities=entities, topology_locations=spots | railway.topology_locations
    )


class _WrittenPosition(NamedTuple):
    """One of a location's intrinsic positions, as the writer has it."""

    subject: str
    expression: str
    """The term of its position expression."""
    element: str
    at: float

    @property
    def terms(self) -> set[str]:
        """The two resources that a user may have annotated."""
        return {self.subject, self.expression}


class AnnotatedPositions:
    """Makes sure that joining does not give the IRI of an annotated position to another place.

    The writer numbers the positions of a location. When two pieces become one, the end of the
    second would get the IRI of the joint, and with it all that was said about the joint.

    `foreign_terms` are those of positions that the writer would name otherwise. These count as
    annotated: such a name may mean the place, and another location may share the position.
    """

    def __init__(
        self, stored: Railway, joined: Railway, names: TermNames, foreign_terms: Set[str]
    ) -> None:
        self._stored = stored
        self._joined = joined
        self._names = names
        self._foreign_terms = foreign_terms

    def terms_to_keep(
        self, graph: TripleIndex, before: TripleIndex, after: TripleIndex
    ) -> dict[str, str]:
        """Return, for the positions in `after` that must be renamed, their terms in the graph."""
        annotated = _annotated_terms(graph, before) | self._foreign_terms
        if not annotated:
            return {}
        renames: dict[str, str] = {}
        for location in before.subjects_mentioning({term("rlrs:positionedBy")}):
            old_positions = self._read_positions(before, location)
            if any(position.terms & annotated for position in old_positions):
                new_positions = self._read_positions(after, location)
                renames |= self._match_positions(old_positions, new_positions)
        return renames

    def _read_positions(self, written: TripleIndex, location: str) -> list[_WrittenPosition]:
        positions = []
        subject = written.one(location, "rlrs:positionedBy")  # The intrinsic list comes first.
        while subject and (expression := written.one(subject, "rlrs:hasPositionExpression")):
            element = written.one(expression, "rlrs:linearElement")
            at = written.number(expression, "rlrs:icValue")
            if element and at is not None:
                positions.append(_WrittenPosition(subject, expression, self._names[element], at))
            subject = written.one(subject, "list:hasNext")
        return positions

    def _match_positions(
        self, old_positions: list[_WrittenPosition], new_positions: list[_WrittenPosition]
    ) -> dict[str, str]:
        """Give each new position the terms of an old one at its place, or else unused terms."""
        renames: dict[str, str] = {}
        old_terms = {old_term for old in old_positions for old_term in old.terms}
        unmatched = dict(enumerate(old_positions))
        for new_index, new in enumerate(new_positions):
            candidates = [i for i, old in unmatched.items() if self._is_same_place(old, new)]
            if candidates:
                # Begins have even indexes and ends odd ones. Where one piece ends and the next
                # begins, a begin stays a begin.
                same_bound = [i for i in candidates if i % 2 == new_index % 2]
                old = unmatched.pop(same_bound[0] if same_bound else candidates[0])
                renames[new.subject] = old.subject
                renames[new.expression] = old.expression
            else:
                for taken in new.terms & old_terms:
                    renames[taken] = derived_term(taken, "joined")
        return renames

    def _is_same_place(self, old: _WrittenPosition, new: _WrittenPosition) -> bool:
        element, at = self._place_after_joining(old.element, old.at)
        if element != new.element:
            return False
        return self._joined.layout.metres_apart(element, at, new.at) <= SAME_PLACE_METRES

    def _place_after_joining(self, element: str, at: float) -> tuple[str, float]:
        """Take a place of the stored railway back to its original element, and on to the joined."""
        if parts := self._stored.joined_layout.parts_at(element, at):
            element, old_part = parts[0]
            share = old_part.ends_at - old_part.starts_at
            at = (at - old_part.starts_at) / (share or 1)  # A part may have no length.
        if new_part := self._joined.parts.get(element):
            return new_part.joined_element, new_part.to_joined(at)
        return element, at


def _annotated_terms(graph: TripleIndex, written: TripleIndex) -> set[str]:
    """Return the subjects and objects of the triples that are neither written nor structural."""
    annotated: set[str] = set()
    for subject, row in graph.rows.items():
        if row == written.rows.get(subject):
            continue
        for predicate, value in graph.pairs(subject):
            is_structural = vocabulary_term(predicate, value).startswith(STRUCTURAL_TERMS)
            if not is_structural and not written.has(subject, predicate, value):
                annotated.update((subject, value))
    return annotated


def annotated_among(graph: TripleIndex, terms: Set[str]) -> set[str]:
    """Return those of some terms that are the subject or the object of an annotation."""
    annotated: set[str] = set()
    for subject in graph.subjects_mentioning(terms):
        for predicate, value in graph.pairs(subject):
            is_between_ports = (
                predicate == SAME_AS
                and graph.has(subject, TYPE, _PORT)
                and graph.has(value, TYPE, _PORT)
            )
            is_structural = vocabulary_term(predicate, value).startswith(STRUCTURAL_TERMS)
            if not is_structural and not is_between_ports:
                annotated.update((subject, value))
    return annotated & terms


def report_orphans(
    graph: TripleIndex, vanished: Set[str], names: TermNames, findings: FindingLog
) -> None:
    """Report the resources that joining took away, and of which the graph still says something."""
    mentioned: set[str] = set()
    for subject in graph.subjects_mentioning(vanished):
        mentioned.add(subject)
        mentioned.update(graph.rows[subject])
    message = "Joining took it away. The other triples about it are kept, but now have no place."
    for orphan in sorted(vanished & mentioned):
        findings.add("joined-away", message, names[orphan])
