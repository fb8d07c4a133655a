"""The finished model: a network whose chains are joined, with all objects moved onto them."""

from collections import ChainMap
from dataclasses import dataclass
from functools import cached_property

from railml2srsm.model import garbage_collection
from railml2srsm.model.elements import Element, Level
from railml2srsm.model.entities import Entity
from railml2srsm.model.locations import Bounds, Location, Piece
from railml2srsm.topology.canonical import canonical_objects
from railml2srsm.topology.description import Description
from railml2srsm.topology.duplicates import kept_names
from railml2srsm.topology.levels import expand_composites
from railml2srsm.topology.relocation import normalize_pieces, relocate


@dataclass(frozen=True)
class Railway(Description):
    """The network from which graphs, plans and answers are made. Only `build` makes one."""

    @cached_property
    def objects(self) -> dict[str, Entity]:
        """Every object that has an id, in canonical form. Questions find objects here.

        It is made on first use, since merely writing the graph does not need it.
        """
        with garbage_collection.paused():
            return canonical_objects(self, self.duplicates)

    @cached_property
    def duplicates(self) -> dict[str, str]:
        """In a merged network: the object that counts for each that two sources state.

        A duplicate is among the `entities`, but not among the `objects`.
        """
        return kept_names(self.entities) if self.header.sources else {}

    def source_of(self, name: str) -> str | None:
        """Return the source that a name of a merged network belongs to."""
        stem = name.partition(":")[0]
        return stem if stem in self.header.sources else None

    def micro_elements(self) -> list[Element]:
        """Return the micro elements after joining."""
        return [
            element for element in self.layout.elements.values() if element.level == Level.MICRO
        ]

    def spot_of_end(self, name: str, end: int | None) -> Piece | None:
        """Return where an end of a file's micro element lies after joining, if that is known."""
        element = self.original_elements.get(name)
        if end is None or element is None or element.level != Level.MICRO or not element.linear:
            return None
        part = self.parts.get(name)
        joined, at = (part.joined_element, part.to_joined(end)) if part else (name, float(end))
        return None if self.joined_layout.is_unmeasured_at(joined, at) else Piece(joined, at, at)

    def extent(self, name: str) -> Location:
        """Return where a composite, or an element of the file, lies on the joined elements."""
        composite = self.levels.composites.get(name)
        whole = Piece(name, 0.0, 1.0, bounds=Bounds.EXTENT)
        extents = {name: composite.extent} if composite else {}
        elements = ChainMap(self.layout.elements, self.original_elements)
        area = expand_composites(Location(name, "area", (whole,)), extents, elements)
        return normalize_pieces(relocate(area, self.joined_layout), self.layout)
