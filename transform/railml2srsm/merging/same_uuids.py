"""Finds the objects of a merge that have one UUID as their id, wherever they lie."""

from collections import defaultdict
from collections.abc import Iterable

from railml2srsm.model.entities import Entity
from railml2srsm.model.kinds import railml3_kind
from railml2srsm.model.names import shared_uuid_in

_KINDS_OF_THEIR_FILE = frozenset(
    {
        *("netElement", "netRelation"),
        *("infrastructureState", "elementState", "state"),
        *("visualization", "infrastructureVisualization", "screenPositioningSystem"),
    }
)
"""Each source keeps its own: they speak of its topology, of all its track, or of its drawings."""


def groups_with_one_uuid(entities: Iterable[Entity]) -> list[list[Entity]]:
    """Return the objects of one kind and one UUID, wherever there are several."""
    groups: dict[tuple[str, str], list[Entity]] = defaultdict(list)
    for entity in entities:
        uuid = shared_uuid_in(entity.name or "")
        if uuid and entity.kind not in _KINDS_OF_THEIR_FILE:
            groups[uuid, railml3_kind(entity.kind) or entity.kind].append(entity)
    return [groups[key] for key in sorted(groups) if len(groups[key]) > 1]
