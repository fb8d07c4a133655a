"""Keeps what others say about our ports and positions with the places that it is about."""

from collections.abc import Set
from dataclasses import replace
from typing import NamedTuple

from railml2srsm.findings import FindingLog
from railml2srsm.model.entities import Entity
from railml2srsm.model.locations import Location, Piece
from railml2srsm.srsm.namespaces import PREFIXES
from railml2srsm.srsm.read.names import TermNames
from railml2srsm.srsm.read.position_lists import NEXT
from railml2srsm.srsm.read.triples import TYPE, TripleIndex, derived_term, term
from railml2srsm.topology.layout import SAME_PLACE, Port
from railml2srsm.topology.railway import Railway
from railml2srsm.topology.relocation import relocate

TOPOLOGY = "<" + PREFIXES["topo"]
STRUCTURE = (
    *("<" + PREFIXES[prefix] for prefix in ("topo", "loca", "rlrs", "rgeo", "trfn", "list")),
    *("<" + PREFIXES[prefix] for prefix in ("rx", "geo", "qudt")),
    *map(term, ("prov:wasDerivedFrom", "owl:NamedIndividual")),
    *map(term, ("owl:ObjectProperty", "owl:DatatypeProperty")),
    NEXT[1],
)
"""The terms that make up the structure of a network, as opposed to what is said about it."""
SAME_AS = term("owl:sameAs")


def word_of(predicate: str, value: str) -> str:
    """Return the term that tells which vocabulary a statement is in."""
    return value if predicate == TYPE else predicate


def annotated_ports(
    dissolved: dict[str, Port], graph: TripleIndex, stored: Railway
) -> dict[str, Port]:
    """Return the dissolved ports that have a name, a mileage or the like, or are referred to."""
    noted = {}
    for subject, predicate, value in graph:
        if value in dissolved and not predicate.startswith((*STRUCTURE, SAME_AS)):
            noted[value] = dissolved[value]
        if (port := dissolved.get(subject)) is None:
            continue
        coordinates = stored.original_elements[port.element].coordinates
        is_handed_back = any(own.at == port.number for own in coordinates)
        understood = STRUCTURE if is_handed_back else (TOPOLOGY, term("owl:NamedIndividual"))
        if not word_of(predicate, value).startswith(understood):
            noted[subject] = port
    return dict(sorted(noted.items()))


def with_spots(railway: Railway, ports: dict[str, Port], names: TermNames) -> Railway:
    """Return a railway with a spot in the place of each of some dissolved ports."""
    spots = {}
    for subject, port in ports.items():
        name, at = names[subject], float(port.number)
        spot = Location(name, "spot", (Piece(port.element, at, at),))
        spots[name] = relocate(spot, railway.joined_layout)
    entities = [*railway.entities, *(Entity(name, "intrinsicCoordinate") for name in spots)]
    return replace(
        railway, entities=entities, topology_locations=spots | railway.topology_locations
    )


class _Position(NamedTuple):
    """One item of a location's list of intrinsic positions."""

    item: str
    expression: str
    element: str
    at: float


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
        self._stored, self._joined, self._names = stored, joined, names
        self._foreign_terms = foreign_terms

    def terms_to_keep(
        self, graph: TripleIndex, before: TripleIndex, after: TripleIndex
    ) -> dict[str, str]:
        """Return for positions of `after` the terms that they must have in the graph."""
        annotated = _annotated(graph, before) | self._foreign_terms
        if not annotated:
            return {}
        terms: dict[str, str] = {}
        for location in before.subjects_mentioning({term("rlrs:positionedBy")}):
            old = self._positions(before, location)
            if any(own.item in annotated or own.expression in annotated for own in old):
                terms |= self._paired(old, self._positions(after, location))
        return terms

    def _positions(self, written: TripleIndex, location: str) -> list[_Position]:
        found = []
        item = written.one(location, "rlrs:positionedBy")  # The intrinsic list is written first.
        while item and (expression := written.one(item, "rlrs:hasPositionExpression")):
            element = written.one(expression, "rlrs:linearElement")
            at = written.number(expression, "rlrs:icValue")
            if element and at is not None:
                found.append(_Position(item, expression, self._names[element], at))
            item = written.one(item, "list:hasNext")
        return found

    def _paired(self, old: list[_Position], new: list[_Position]) -> dict[str, str]:
        """Give each new position the terms of an old one at its place, or else unused ones."""
        terms: dict[str, str] = {}
        used = {own for position in old for own in (position.item, position.expression)}
        free = dict(enumerate(old))
        for number, position in enumerate(new):
            here = [index for index, own in free.items() if self._is_same_place(own, position)]
            if here:  # Where one piece ends and the next begins, a begin stays a begin.
                former = free.pop(min(here, key=lambda index: index % 2 != number % 2))
                terms |= {position.item: former.item, position.expression: former.expression}
            else:
                clashing = used & {position.item, position.expression}
                terms |= {own: derived_term(own, "joined") for own in clashing}
        return terms

    def _is_same_place(self, old: _Position, new: _Position) -> bool:
        element, at = old.element, old.at
        for name, part in self._stored.joined_layout.parts_at(element, at)[:1]:
            element, at = name, (at - part.starts_at) / (part.ends_at - part.starts_at or 1)
        if now := self._joined.parts.get(element):
            element, at = now.joined_element, now.at(at)
        layout = self._joined.layout
        return element == new.element and layout.metres_apart(element, at, new.at) <= SAME_PLACE


def _annotated(graph: TripleIndex, written: TripleIndex) -> set[str]:
    """Return the terms in those triples that are neither the writer's nor about structure."""
    return {
        own
        for subject, facts in graph.facts.items()
        if facts != written.facts.get(subject)
        for predicate, value in graph.pairs(subject)
        if not word_of(predicate, value).startswith(STRUCTURE)
        and not written.has(subject, predicate, value)
        for own in (subject, value)
    }


def report_orphans(
    graph: TripleIndex, vanished: Set[str], names: TermNames, findings: FindingLog
) -> None:
    """Report the resources that joining took away, and of which the graph still says something."""
    mentioned = (own for s in graph.subjects_mentioning(vanished) for own in (s, *graph.facts[s]))
    for own in sorted(vanished & set(mentioned)):
        message = (
            "Joining took it away. The other triples about it are kept, but now have no place."
        )
        findings.add("joined-away", message, names[own])
