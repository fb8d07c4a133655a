"""The finished model: a network with its layout joined and everything moved along."""

import dataclasses
from collections import ChainMap

from railml2srsm.model.elements import Element, Level, MileageSystem, Relation
from railml2srsm.model.entities import Entity
from railml2srsm.model.geometry import Geometries
from railml2srsm.model.locations import Bounds, Location, Piece, Runs
from railml2srsm.model.names import Names
from railml2srsm.model.resolved import Header
from railml2srsm.topology.devices import Fitted
from railml2srsm.topology.joining import Joining, Part
from railml2srsm.topology.layout import Layout, Port
from railml2srsm.topology.levels import Levels, on_parts
from railml2srsm.topology.relocation import relocate


@dataclasses.dataclass(frozen=True, slots=True)
class Railway:
    """What is written, drawn and asked."""

    header: Header
    names: Names
    originals: dict[str, Element]
    """The elements of the file: those that were joined, those that were not, and composites."""
    relations: list[Relation]
    joining: Joining
    levels: Levels
    devices: dict[str, Fitted]
    port_names: dict[Port, str]
    entities: list[Entity]
    locations: dict[str, Location]
    """They lie on the joined elements."""
    systems: dict[str, MileageSystem]
    mileage: dict[str, Runs]
    """By original element."""
    geometries: Geometries

    @property
    def layout(self) -> Layout:
        """The joined layout."""
        return self.joining.layout

    @property
    def parts(self) -> dict[str, Part]:
        """The elements that were joined."""
        return self.joining.parts

    def source_of(self, name: str) -> str | None:
        """Return the source that a name of a merged network belongs to."""
        stem = name.partition(":")[0]
        return stem if stem in self.header.sources else None

    def micro_elements(self) -> list[Element]:
        """Return the micro elements after joining."""
        return [e for e in self.layout.elements.values() if e.level == Level.MICRO]

    def extent(self, name: str) -> Location:
        """Return where a composite, or an element of the file, lies on the joined elements."""
        composite = self.levels.composites.get(name)
        whole = Piece(name, 0.0, 1.0, bounds=Bounds.EXTENT)
        extents = {name: composite.extent} if composite else {}
        elements = ChainMap(self.layout.elements, self.originals)
        area = on_parts(Location(name, "area", (whole,)), extents, elements)
        return relocate(area, self.joining)
