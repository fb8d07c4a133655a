"""What turns with the track: the one table of the values that are relative to a direction."""

from enum import Enum, auto

from msgspec.structs import replace

from railml2srsm.model.entities import Entity, Fact
from railml2srsm.model.locations import Offset


class RelativeTo(Enum):
    """The direction in which a value is meant."""

    ELEMENT = auto()
    """From the element's 0 to its 1. The value turns with the element."""
    OBJECT = auto()
    """The object's own direction, or its pieces' from begin to end. Those turn with the element
    and so the value stays, but for a spot that has no direction."""
    SOURCE = auto()
    """A railML 2 track, whose location shows how it runs. The value stays as stated."""
    OTHER = auto()
    """The toe of a switch, the mileage, or a named branch. No element has a say."""


def _rows(relative_to: RelativeTo, keys: str) -> dict[str, RelativeTo]:
    return dict.fromkeys(keys.split(), relative_to)


# An attribute, or `kind.attribute` where its meaning depends on the kind.
TABLE = {
    **_rows(
        RelativeTo.ELEMENT,
        """mainDirection validForDirection usedForDirection lateralSide dir side ocpCenterSide
        posInTrack insulatedRail derailer.derailSide""",
    ),
    **_rows(
        RelativeTo.OBJECT,
        """derailSide positionAtTrack gradient azimuth deltaAzimuth horizontalCurve.radius
        geometryPoint.radius""",
    ),
    **_rows(
        RelativeTo.SOURCE,
        """pos slope radius superelevation absDir absPosIn orientation course trackContinueCourse
        trackContinueRadius normalPosition mainDir angle trackDist""",
    ),
    **_rows(
        RelativeTo.OTHER,
        """branchCourse continueCourse defaultCourse preferredPosition inPosition mileageDirection
        flowDirection relationToTrackElement protectingSide""",
    ),
}
SIGNED_KINDS = ("gradientCurve", "horizontalCurve")
"""Their sign is meant from the begin of each piece to its end."""

_PAIRS = [
    pair.split("/")
    for pair in """normal/reverse left/right up/down ahead/behind leftRail/rightRail
    leftRailInside/rightRailInside leftRailOutside/rightRailOutside
    outsideLeft/outsideRight""".split()  # noqa: SIM905
]
_OPPOSITE = {a: b for pair in _PAIRS for a, b in (pair, pair[::-1])}
_TELLING = frozenset({"left", "right", "up", "down", "normal", "reverse"})


def relative_to(kind: str, key: str) -> RelativeTo | None:
    """Return in which direction an attribute is meant, if it is in the table."""
    return TABLE.get(f"{kind}.{key}") or TABLE.get(key)


def opposite(word: str | None) -> str | None:
    """Return a direction or a side as it is seen the other way round."""
    return _OPPOSITE.get(word or "", word)


def mirror_offset(offset: Offset | None) -> Offset | None:
    """Return a place beside the track as it is seen the other way round."""
    return replace(offset, side=opposite(offset.side)) if offset and offset.side else offset


def turn_entity(entity: Entity, *, aimless: bool = False) -> Entity:
    """Return an entity as it is stated for the reversed element.

    `aimless` says that it has no direction of its own. What has its own location is left alone.
    """
    facts: list[Fact] = []
    for key, value in entity.facts:
        if isinstance(value, Entity):
            value = value if value.locations else turn_entity(value, aimless=aimless)
        elif (to := relative_to(entity.kind, key)) is RelativeTo.ELEMENT or (
            aimless and to is RelativeTo.OBJECT
        ):
            if isinstance(value, float):
                value = (value + 180) % 360 if key == "azimuth" else 0.0 - value
            elif isinstance(value, str):
                value = _OPPOSITE.get(value, value)
        facts.append((key, value))
    return replace(entity, facts=tuple(facts))


def unknown_directions(entity: Entity) -> list[str]:
    """Return the attributes that sound relative to a direction, and are not in the table."""
    found = []
    for key, value in entity.facts:
        if isinstance(value, Entity):
            found += [] if value.locations else unknown_directions(value)
        elif type(value) is str and value in _TELLING and not relative_to(entity.kind, key):
            found.append(f"{key.rpartition('#')[2]}={value!r}")
    return found
