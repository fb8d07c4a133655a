"""Finds the railML 3 relations that lead from one source into another.

A relation is followed if:

1. It names the other source's element by a UUID. Any other id means nothing outside its file.
2. Both elements are micro elements, and it says at which of their ends they meet.
3. It states its navigability.
4. The two ends do not meet yet.

If two relations disagree on a passage, it is closed.
"""

from collections.abc import Iterator

from railml2srsm.findings import FindingLog
from railml2srsm.merging.junction_links import JunctionLinks, SettledFinding
from railml2srsm.model.elements import Device, Relation, stated_branches, stated_relation
from railml2srsm.model.locations import Piece
from railml2srsm.model.names import UUID_SCHEME
from railml2srsm.model.sources import SourceIndex
from railml2srsm.topology.layout import Port, PortPair
from railml2srsm.topology.railway import Railway


class LinkedRelations:
    """The relations of a merged railway that are still to be followed."""

    def __init__(self, railway: Railway, sources: SourceIndex) -> None:
        self._railway = railway
        self._sources = sources
        records = (entity for entity in railway.entities if entity.kind == "netRelation")
        self._stated = {one.name: one for one in map(stated_relation, records) if one}
        self._relations = [
            relation
            for relation in self._stated.values()
            if self._leads_into_another_source(relation) and self._is_usable(relation)
        ]

    def spots(self) -> Iterator[Piece]:
        """Yield the places at which the relations need a port."""
        for relation in self._relations:
            yield from filter(None, self._spots_of(relation))

    def add_to(self, links: JunctionLinks, findings: FindingLog) -> None:
        """Add what the relations state. The railway must have ports at their spots."""
        for relation in self._relations:
            if ports := self._ports_of(relation):
                a, b = ports
                links.meeting.append(ports)
                links.relations.append(relation)
                links.settled.append(SettledFinding("dangling-reference", relation.name))
                ways = {(a, b): bool(relation.a_to_b), (b, a): bool(relation.b_to_a)}
                _add_passages(ways, relation, links, findings)
        if links.relations:
            self._add_devices(links)

    def _add_devices(self, links: JunctionLinks) -> None:
        """Add the switches and crossings that have one of the new relations as a branch."""
        railway = self._railway
        new_relations = {relation.name for relation in links.relations}
        for record in railway.entities:
            name = record.name or ""
            branches = stated_branches(record) if name in railway.devices else []
            if all(relation not in new_relations for _, relation in branches):
                continue
            links.devices.append(Device(name, railway.devices[name].kind, tuple(branches)))
            for _, relation in branches:
                if relation in self._stated and (ports := self._ports_of(self._stated[relation])):
                    links.branch_ports[relation] = ports
                    links.settled.append(SettledFinding("dangling-reference", name, relation))

    def _leads_into_another_source(self, relation: Relation) -> bool:
        own_source = self._sources.of(relation.name)
        if not any(name.startswith(UUID_SCHEME) for name in (relation.a, relation.b)):
            return False
        return any(self._sources.of(name) != own_source for name in (relation.a, relation.b))

    def _is_usable(self, relation: Relation) -> bool:
        """Apply rules 2 to 4."""
        if relation.a_to_b is None or None in self._spots_of(relation):
            return False
        if self._sources.of(relation.a) == self._sources.of(relation.b):
            return False
        ports = self._ports_of(relation)
        return ports is None or ports[0] not in self._railway.layout.junction(ports[1])

    def _spots_of(self, relation: Relation) -> list[Piece | None]:
        return [
            self._railway.spot_of_end(relation.a, relation.end_a),
            self._railway.spot_of_end(relation.b, relation.end_b),
        ]

    def _ports_of(self, relation: Relation) -> PortPair | None:
        """Return the two ports of the layout, unless one end lies inside a joined element."""
        if None in self._spots_of(relation):
            return None
        port_after = self._railway.joined_layout.port_after
        a = port_after(Port(relation.a, relation.end_a or 0))
        b = port_after(Port(relation.b, relation.end_b or 0))
        return (a, b) if a and b else None


def _add_passages(
    ways: dict[PortPair, bool], relation: Relation, links: JunctionLinks, findings: FindingLog
) -> None:
    disputed = [way for way, is_open in ways.items() if links.passages.get(way, is_open) != is_open]
    links.passages |= ways | dict.fromkeys(disputed, False)
    if disputed:
        message = (
            f"Another relation says otherwise of the passage between {relation.a} and {relation.b}."
            " Trains pass only where both let them."
        )
        findings.add("sources-disagree", message, relation.name)
