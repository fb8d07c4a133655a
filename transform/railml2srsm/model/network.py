"""A network as its file describes it, before anything is joined."""

from dataclasses import dataclass
from enum import IntEnum
from typing import Literal, NamedTuple

from msgspec import Struct

from railml2srsm.model.entities import Entity, Text
from railml2srsm.model.geometry import Geometry
from railml2srsm.model.locations import Location, Mileage
from railml2srsm.names import Names


class Level(IntEnum):
    """How coarsely an element describes the tracks."""

    MICRO = 0
    MESO = 1
    MACRO = 2

    def __str__(self) -> str:
        return self.name.lower()


class Coordinate(Struct, frozen=True, gc=False):
    """An intrinsic coordinate of an element, with its mileage."""

    name: str | None
    at: float
    mileage: tuple[Mileage, ...] = ()


class Element(Struct, frozen=True, gc=False):
    """A net element."""

    name: str
    length: float | None = None
    level: Level = Level.MICRO
    parts: tuple[str, ...] = ()
    """What a composite is made of."""
    linear: bool = True
    """Whether it has positions from 0 to 1. Composites and coarse nodes have none."""
    coordinates: tuple[Coordinate, ...] = ()
    record: Entity | None = None
    """Its names and all else that the file says of it."""


class Relation(Struct, frozen=True, gc=False):
    """A net relation. None stands for what the file leaves open."""

    name: str
    a: str
    end_a: int | None
    b: str
    end_b: int | None
    a_to_b: bool | None
    b_to_a: bool | None


class TravelPath(NamedTuple):
    """A way across a coarse node, from one neighbour to another."""

    source: str
    via: str
    target: str


DeviceKind = Literal["turnout", "diamond", "single slip", "double slip", "crossing", "buffer stop"]
Role = Literal["left", "right", "through", "deviated", "other"]


class Device(Struct, frozen=True, gc=False):
    """A switch, crossing or buffer stop, with the relations that its branches stand for."""

    name: str
    kind: DeviceKind
    branches: tuple[tuple[Role, str], ...] = ()


class MileageSystem(Struct, frozen=True, gc=False):
    """A linear positioning system."""

    method: str | None
    unit: float | None
    """The metres in one unit of measure."""


class Header(Struct, frozen=True, gc=False):
    """What is known of the file itself."""

    source: str
    sha256: str
    version: str | None
    metadata: tuple[tuple[str, Text], ...]
    """The header's elements, each by its IRI."""


@dataclass(frozen=True, slots=True)
class Network:
    """All that one file holds."""

    header: Header
    names: Names
    elements: dict[str, Element]
    relations: list[Relation]
    travel_paths: list[TravelPath]
    entities: list[Entity]
    """All objects but the elements, those of the relations included."""
    locations: dict[str, Location]
    devices: list[Device]
    systems: dict[str, MileageSystem]
    geometries: dict[str, list[Geometry]]
    """By the name of the element, coordinate, entity or location that they show."""
