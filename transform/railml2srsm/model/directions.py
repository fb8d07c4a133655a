"""Says which attributes depend on a direction, and turns them when an element is reversed.

Joining may reverse an element, so that its 0 becomes its 1. A platform on its left is then on its
right, but the left branch of a switch is still the left one. The table here says for each attribute
in which direction it is meant. An attribute that is not in the table never changes.
"""

from enum import Enum, auto

from msgspec.structs import replace

from railml2srsm.model.entities import Entity, Fact, Value
from railml2srsm.model.locations import Offset


class RelativeTo(Enum):
    """The direction in which a value is meant."""

    ELEMENT = auto()
    """From the element's 0 to its 1. The value turns with the element."""
    OBJECT = auto()
    """In the object's own direction, or from the begin to the end of each of its pieces.

    That direction turns with the element, so the value stays. Only an object without a direction
    falls back on that of the element, and then its value turns.
    """
    SOURCE = auto()
    """Along a railML 2 track, whose location shows how it runs. The value stays as stated."""
    OTHER = auto()
    """From the toe of a switch, along the mileage, or on a named branch. The value stays."""


def _rows(direction: RelativeTo, attributes: str) -> dict[str, RelativeTo]:
    """Return rows of the table for some attributes, which are separated by white space."""
    return dict.fromkeys(attributes.split(), direction)


# The key is an attribute, or `kind.attribute` where its meaning depends on the kind of entity.
_RELATIVE_TO = {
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
"""The kinds of entity whose value has a sign that is meant from each piece's begin to its end."""

_OPPOSITE_PAIRS = (
    ("normal", "reverse"),
    ("left", "right"),
    ("up", "down"),
    ("ahead", "behind"),
    ("leftRail", "rightRail"),
    ("leftRailInside", "rightRailInside"),
    ("leftRailOutside", "rightRailOutside"),
    ("outsideLeft", "outsideRight"),
)
_OPPOSITE = dict(_OPPOSITE_PAIRS) | {b: a for a, b in _OPPOSITE_PAIRS}
_DIRECTION_WORDS = frozenset({"left", "right", "up", "down", "normal", "reverse"})
"""Values which suggest that an unknown attribute depends on a direction."""


def relative_to(kind: str, key: str) -> RelativeTo | None:
    """Return in which direction an attribute is meant, if it is in the table."""
    return _RELATIVE_TO.get(f"{kind}.{key}") or _RELATIVE_TO.get(key)


def opposite(word: str | None) -> str | None:
    """Return a direction or a side as it is seen the other way round. Any other word stays."""
    return _OPPOSITE.get(word or "", word)


def mirror_offset(offset: Offset | None) -> Offset | None:
    """Return a place beside the track as it is seen the other way round."""
    if offset is None or not offset.side:
        return offset
    return replace(offset, side=opposite(offset.side))


def turn_entity(entity: Entity, *, undirected: bool = False) -> Entity:
    """Return an entity as it would be stated for the reversed element.

    `undirected` says that it has no direction of its own. A nested entity turns with its owner,
    unless it has a location of its own.
    """
    turning = (RelativeTo.ELEMENT, RelativeTo.OBJECT) if undirected else (RelativeTo.ELEMENT,)
    facts: list[Fact] = []
    for key, value in entity.facts:
        if isinstance(value, Entity):
            if not value.locations:
                value = turn_entity(value, undirected=undirected)
        elif relative_to(entity.kind, key) in turning:
            value = _turn_value(key, value)
        facts.append((key, value))
    return replace(entity, facts=tuple(facts))


def _turn_value(key: str, value: Value) -> Value:
    """Return the opposite of a word, of a compass bearing, or of a signed number."""
    if isinstance(value, str):
        return _OPPOSITE.get(value, value)
    if not isinstance(value, float):
        return value
    if key == "azimuth":
        return (value + 180) % 360
    return 0.0 - value  # `-value` would make -0.0 of 0.0.


def unknown_directions(entity: Entity) -> list[str]:
    """Return the attributes that seem to depend on a direction, but are not in the table.

    Each is written for a message, as `hinge='left'`.
    """
    attributes = []
    for key, value in entity.facts:
        if isinstance(value, Entity):
            if not value.locations:
                attributes += unknown_directions(value)
        elif type(value) is str and value in _DIRECTION_WORDS and not relative_to(entity.kind, key):
            local_name = key.rpartition("#")[2]
            attributes.append(f"{local_name}={value!r}")
    return attributes
