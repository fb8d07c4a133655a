"""railML 3.3's net connectors: points at which the network goes on, here or in another file."""

from itertools import combinations

from msgspec.structs import replace

from railml2srsm.io import limits
from railml2srsm.model.elements import Relation
from railml2srsm.model.entities import Entity, Reference
from railml2srsm.model.names import as_suffix
from railml2srsm.railml.draft import Draft, StatedLocation, StatedPiece, StatedPosition


def attach_connectors(draft: Draft) -> list[Relation]:
    """Put each connector, and all that lies on it, at the end that it names.

    Return relations between the ends that name one connector. Trains pass where there are two.
    """
    ends: dict[str, list[tuple[str, int]]] = {}
    for record in draft.entities:
        if record.kind != "netConnectorRelation":
            continue
        connectors, elements = record.targets("connector"), record.targets("element")
        end = record.first("positionOnElement", float)
        if connectors and elements and elements[0] in draft.elements and end in (0, 1):
            ends.setdefault(connectors[0], []).append((elements[0], int(end)))
        else:
            message = "It needs a connector, an element and a position of 0 or 1; it was not used."
            draft.findings.add("unusable-relation", message, record.name)
    if not ends:
        return []

    def at_end(piece: StatedPiece) -> StatedPiece:
        element, end = min(ends[piece.element])
        bound = replace(piece.begin, pos=None, intrinsic=str(end))
        return replace(piece, element=element, begin=bound, end=StatedPosition(intrinsic=str(end)))

    for index, record in enumerate(draft.entities):
        if record.name in ends and not record.locations:
            line = draft.names.lines[record.name]
            name = draft.name_after(record.name, "location", line)
            spot = StatedLocation(
                name, "spot", record.kind, None, (StatedPiece(record.name, line),)
            )
            draft.locations.append(spot)
            draft.entities[index] = replace(record, locations=(name,))
    draft.locations[:] = (
        replace(own, pieces=tuple(at_end(p) if p.element in ends else p for p in own.pieces))
        for own in draft.locations
    )
    relations = []
    for connector, own in sorted(ends.items()):
        line, passes = draft.names.lines.get(connector, 0), len(set(own)) == 2 or None
        limits.guard_junction(len(own), draft.label, line)
        for (a, end_a), (b, end_b) in combinations(sorted(set(own)), 2):
            name = draft.name_after(a, f"{end_a}_{as_suffix(b)}_{end_b}", line)
            draft.entities.append(
                Entity(name, "netRelation", (("connector", Reference(connector)),))
            )
            relations.append(Relation(name, a, end_a, b, end_b, passes, passes))
    return relations
