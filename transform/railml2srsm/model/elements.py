"""Net elements, and what connects and guides between them."""

from enum import IntEnum
from typing import Literal, NamedTuple

from msgspec import Struct

from railml2srsm.model.entities import Entity, Reference
from railml2srsm.model.locations import Mileage


class Level(IntEnum):
    """How coarsely an element describes the tracks."""

    MICRO = 0
    MESO = 1
    MACRO = 2

    def __str__(self) -> str:
        return self.name.lower()


class IntrinsicCoordinate(Struct, frozen=True, gc=False):
    """An intrinsic coordinate of an element, with its mileage."""

    name: str | None
    at: float
    mileage: tuple[Mileage, ...] = ()
    expired: bool = False
    """Whether a later mileage has replaced this one."""


class Element(Struct, frozen=True, gc=False):
    """A net element."""

    name: str
    length: float | None = None
    level: Level = Level.MICRO
    parts: tuple[str, ...] = ()
    """What a composite is made of."""
    linear: bool = True
    """Whether it has positions from 0 to 1. Composites and coarse nodes have none."""
    coordinates: tuple[IntrinsicCoordinate, ...] = ()
    record: Entity | None = None
    """Its names and all else that the file says of it."""
    ports: int = 2
    """How many ports it has in a layout."""
    order: tuple[str, ...] = ()
    """The parts in their order, if the composite states one."""
    known_length: float = 0.0
    """Of a chain without a length: the metres of those of its parts that have one."""


class Relation(Struct, frozen=True, gc=False):
    """A net relation. None stands for what the file leaves open."""

    name: str
    a: str
    end_a: int | None
    b: str
    end_b: int | None
    a_to_b: bool | None
    b_to_a: bool | None


class TotalLength(NamedTuple):
    """Elements of which only the sum of the lengths is known, from the track over them."""

    name: str
    elements: frozenset[str]
    length: float


class TravelPath(NamedTuple):
    """A way across a coarse node, from one neighbour to another."""

    source: str
    via: str
    target: str
    length: float | None = None


DeviceKind = Literal["turnout", "diamond", "single slip", "double slip", "crossing", "buffer stop"]
BranchRole = Literal["left", "right", "through", "deviated", "other"]


class Device(Struct, frozen=True, gc=False):
    """A switch, crossing or buffer stop, with the relations that its branches stand for."""

    name: str
    kind: DeviceKind
    branches: tuple[tuple[BranchRole, str], ...] = ()


class MileageSystem(Struct, frozen=True, gc=False):
    """A linear positioning system."""

    method: str | None
    unit: float | None
    """The metres in one unit of measure."""
    jumps: tuple[tuple[float, float], ...] = ()
    """The measures before and after each jump that its anchors show."""


NAVIGABILITY: dict[str | None, tuple[bool | None, bool | None]] = {
    "Both": (True, True),
    "AB": (True, False),
    "BA": (False, True),
    "None": (False, False),
}
_ENDS: dict[float | None, int] = {0: 0, 1: 1}


def stated_relation(record: Entity) -> Relation | None:
    """Return what a `netRelation` states, if it names two things."""
    facts = dict(record.facts)
    a, b = facts.get("elementA"), facts.get("elementB")
    if not isinstance(a, Reference) or not isinstance(b, Reference):
        return None
    end_a, end_b = (_ENDS.get(record.first(key, float)) for key in ("positionOnA", "positionOnB"))
    a_to_b, b_to_a = NAVIGABILITY.get(record.first("navigability", str), (None, None))
    return Relation(record.name or "", a.target, end_a, b.target, end_b, a_to_b, b_to_a)


def travel_paths_of(record: Entity) -> list[TravelPath]:
    """Return the ways that a `netTravelPath` opens without a change of direction."""
    if record.first("changesDirection", bool) or record.first("numberOfDirectionChanges", float):
        return []
    vias = record.targets("via")
    paths = [
        TravelPath(source, via, target, None if vias[1:] else record.first("distance", float))
        for source in record.targets("from")
        for via in vias
        for target in record.targets("to")
    ]
    if record.first("directed", bool) is False:
        paths += [path._replace(source=path.target, target=path.source) for path in paths]
    return paths
