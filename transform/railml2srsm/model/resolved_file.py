"""A railML file with its lengths and positions worked out, before anything is connected."""

from dataclasses import dataclass

from msgspec import Struct

from railml2srsm.model.elements import (
    Device,
    Element,
    MileageSystem,
    Relation,
    TotalLength,
    TravelPath,
)
from railml2srsm.model.entities import Entity, Text
from railml2srsm.model.geometry import Geometry
from railml2srsm.model.locations import Location, Piece, RunsBySystem
from railml2srsm.model.names import NameRegistry


class Header(Struct, frozen=True, gc=False):
    """What is known of the file itself."""

    source: str
    sha256: str
    version: str | None
    metadata: tuple[tuple[str, Text], ...]
    """The header's elements, each by its IRI."""
    sources: frozenset[str] = frozenset()
    """In a merged network: the stems with which the names of its sources begin."""


@dataclass(frozen=True, slots=True)
class ResolvedFile:
    """All that one file holds."""

    header: Header
    names: NameRegistry
    elements: dict[str, Element]
    relations: list[Relation]
    travel_paths: list[TravelPath]
    totals: list[TotalLength]
    entities: list[Entity]
    """All objects but the elements, those of the relations included."""
    locations: dict[str, Location]
    devices: list[Device]
    chains: dict[str, list[Piece]]
    """For each ordered composite whose parts follow on: its elements, from its 0 to its 1."""
    systems: dict[str, MileageSystem]
    mileage: dict[str, RunsBySystem]
    """By element."""
    geometries: dict[str, list[Geometry]]
    """By the name of the element, coordinate, entity or location that they show."""
