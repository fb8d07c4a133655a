"""What turns with the track: the one table of the values that are relative to a direction."""

from msgspec.structs import replace

from railml2srsm.model.entities import Entity, Fact
from railml2srsm.model.locations import Offset

_OPPOSITE = {"normal": "reverse", "reverse": "normal", "left": "right", "right": "left"}
_RELATIVE_KEYS = ("mainDirection", "validForDirection", "usedForDirection")
SIGNED_KINDS = ("gradientCurve", "horizontalCurve")
"""Their sign is meant from the begin of each piece to its end."""


def opposite(word: str | None) -> str | None:
    """Return a direction or a side as it is seen the other way round."""
    return _OPPOSITE.get(word or "", word)


def mirrored(offset: Offset | None) -> Offset | None:
    """Return a place beside the track as it is seen the other way round."""
    return replace(offset, side=opposite(offset.side)) if offset and offset.side else offset


def turned(entity: Entity) -> Entity:
    """Return an entity as it is stated for the reversed track."""
    facts: list[Fact] = []
    for key, value in entity.facts:
        if isinstance(value, Entity) and not value.locations:
            value = turned(value)
        elif key in _RELATIVE_KEYS and value in ("normal", "reverse"):
            value = _OPPOSITE[str(value)]
        facts.append((key, value))
    return replace(entity, facts=tuple(facts))
