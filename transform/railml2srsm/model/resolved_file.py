"""A railML file with its lengths and positions worked out, before anything is connected.

`railml/` makes a `ResolvedFile` of either version of railML, and `topology/` takes it from there.
"""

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
from railml2srsm.model.geometry import Geometries
from railml2srsm.model.locations import Location, Piece, RunsBySystem
from railml2srsm.model.names import NameRegistry


class Header(Struct, frozen=True, gc=False):
    """What is known of the file itself."""

    source: str
    """What messages call the input, which is usually its path."""
    sha256: str
    """The digest of the railML file's bytes. It is empty for a merge, or if a graph lacks it."""
    version: str | None
    """The version of railML, such as `3.2`."""
    metadata: tuple[tuple[str, Text], ...]
    """The title, creator and so on from the file's header, each with the IRI of its term."""
    sources: frozenset[str] = frozenset()
    """In a merged network: the stems with which names begin, such as `north` in `north:sig_1`."""
    source_digests: tuple[tuple[str, str], ...] = ()
    """In a merged network: the stem and the `sha256` of each source that has one."""
    ids_with_a_colon: frozenset[str] = frozenset()
    """In another producer's graph: ids such as `way:1`, which could be taken for whole IRIs."""


@dataclass(frozen=True, slots=True)
class ResolvedFile:
    """All that one railML file holds. Every dict is keyed by name."""

    header: Header
    names: NameRegistry
    """The names that are taken, with their lines in the file."""
    elements: dict[str, Element]
    """The net elements of all levels, composites included."""
    relations: list[Relation]
    """Which ends of the elements meet."""
    travel_paths: list[TravelPath]
    """The ways across coarse nodes."""
    totals: list[TotalLength]
    """The lengths that are known only for several elements together."""
    entities: list[Entity]
    """All objects but the elements. The relations are here too, with all that they state."""
    locations: dict[str, Location]
    """The locations that the entities refer to."""
    devices: list[Device]
    """The switches, crossings and buffer stops."""
    chains: dict[str, list[Piece]]
    """For each composite whose ordered parts follow each other: its elements, from its 0 to 1."""
    systems: dict[str, MileageSystem]
    """The linear positioning systems."""
    mileage: dict[str, RunsBySystem]
    """The mileage of each element."""
    geometries: Geometries
    """The points and lines of each element, intrinsic coordinate, entity or location."""
