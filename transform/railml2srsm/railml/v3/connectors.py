"""Attaches railML 3.3's net connectors: points where the network goes on, here or in another file.

A `netConnectorRelation` ties a connector to one end of an element. A connector has no place of its
own, so it is put at that end, and so is everything that is located on it. Ends that are tied to the
same connector meet there.
"""

from itertools import combinations

from msgspec.structs import replace

from railml2srsm.io import limits
from railml2srsm.model.elements import Relation
from railml2srsm.model.entities import Entity, Reference
from railml2srsm.model.names import as_suffix
from railml2srsm.railml.draft import Draft, StatedLocation, StatedPiece, StatedPosition

_EndsByConnector = dict[str, list[tuple[str, int]]]
"""For each connector, the ends that are tied to it: the name of an element, and 0 or 1."""


def attach_connectors(draft: Draft) -> list[Relation]:
    """Put each connector, and all that lies on it, at the element end that it is tied to.

    Return the relations between the ends that share a connector.
    """
    ends_by_connector = _find_ends(draft)
    if not ends_by_connector:
        return []
    _locate_on_themselves(draft, ends_by_connector)
    for index, location in enumerate(draft.locations):
        pieces = tuple(_move_off_connector(piece, ends_by_connector) for piece in location.pieces)
        draft.locations[index] = replace(location, pieces=pieces)
    relations = []
    for connector, ends in sorted(ends_by_connector.items()):
        relations += _connect_ends(draft, connector, ends)
    return relations


def _find_ends(draft: Draft) -> _EndsByConnector:
    ends_by_connector: _EndsByConnector = {}
    for record in draft.entities:
        if record.kind != "netConnectorRelation":
            continue
        connectors, elements = record.targets("connector"), record.targets("element")
        end = record.first("positionOnElement", float)
        if connectors and elements and elements[0] in draft.elements and end in (0, 1):
            ends_by_connector.setdefault(connectors[0], []).append((elements[0], int(end)))
        else:
            message = "It needs a connector, an element and a position of 0 or 1; it was not used."
            draft.findings.add("unusable-relation", message, record.name)
    return ends_by_connector


def _locate_on_themselves(draft: Draft, ends_by_connector: _EndsByConnector) -> None:
    """Give each connector without a location a spot on itself, to be moved like any other."""
    for index, record in enumerate(draft.entities):
        if record.name in ends_by_connector and not record.locations:
            line = draft.names.lines[record.name]
            name = draft.declare_implied(record.name, "location", line)
            spot = StatedPiece(record.name, line)
            draft.locations.append(StatedLocation(name, "spot", record.kind, None, (spot,)))
            draft.entities[index] = replace(record, locations=(name,))


def _move_off_connector(piece: StatedPiece, ends_by_connector: _EndsByConnector) -> StatedPiece:
    """Move a piece that lies on a connector to the first of the connector's ends, by name."""
    if piece.element not in ends_by_connector:
        return piece
    element, end = min(ends_by_connector[piece.element])
    begin = replace(piece.begin, pos=None, intrinsic=str(end))
    return replace(piece, element=element, begin=begin, end=StatedPosition(intrinsic=str(end)))


def _connect_ends(draft: Draft, connector: str, ends: list[tuple[str, int]]) -> list[Relation]:
    """Relate each two ends of a connector. Trains pass if it has just two; else that is unknown."""
    line = draft.names.lines.get(connector, 0)
    limits.guard_junction(len(ends), draft.label, line)
    distinct_ends = sorted(set(ends))
    passable = True if len(distinct_ends) == 2 else None
    relations = []
    for (a, end_a), (b, end_b) in combinations(distinct_ends, 2):
        name = draft.declare_implied(a, f"{end_a}_{as_suffix(b)}_{end_b}", line)
        draft.entities.append(Entity(name, "netRelation", (("connector", Reference(connector)),)))
        relations.append(Relation(name, a, end_a, b, end_b, passable, passable))
    return relations
