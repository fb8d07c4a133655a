"""The input of `build`: a connected network, whose chains may not be joined yet."""

from dataclasses import dataclass, field

from railml2srsm.model.elements import Element, MileageSystem, Relation, TotalLength
from railml2srsm.model.entities import Entity
from railml2srsm.model.geometry import Geometries
from railml2srsm.model.locations import Location, RunsBySystem
from railml2srsm.model.names import NameRegistry
from railml2srsm.model.resolved_file import Header
from railml2srsm.model.sources import SEAM_PREFIX
from railml2srsm.topology.devices import PlacedDevice
from railml2srsm.topology.layout import Layout, Port
from railml2srsm.topology.levels import Levels
from railml2srsm.topology.parts import JoinedLayout, Part


@dataclass(frozen=True)
class Description:
    """A network as a railML file, a stored graph or a merge has it. `build` takes it from here."""

    header: Header
    names: NameRegistry
    """The names that are taken, and the line of the file on which each object stands."""
    original_elements: dict[str, Element]
    """The elements of the file: those that were joined, those that were not, and composites."""
    joined_layout: JoinedLayout
    """The layout, and what has been joined to make it."""
    levels: Levels
    """The composites. They refer to the original elements and their ports, even after joining."""
    devices: dict[str, PlacedDevice]
    """The switches, crossings and buffer stops, on the ports of the layout."""
    entities: list[Entity]
    """All objects but the elements, nested and ordered as the source has them."""
    locations: dict[str, Location]
    """The locations of the entities, by name. They lie on the elements of the layout."""
    systems: dict[str, MileageSystem]
    """The linear positioning systems, by name."""
    mileage: dict[str, RunsBySystem]
    """The mileage along each original element."""
    geometries: Geometries
    totals: list[TotalLength] = field(default_factory=list)
    """The sums of lengths, for elements that have no length of their own and are not joined yet."""
    relations: list[Relation] = field(default_factory=list)
    """The relations of the railML file. Navigabilities and findings are named after them."""
    port_names: dict[Port, str] = field(default_factory=dict)
    """The names that the source gives to ports. `build` adds one for every other port."""
    topology_locations: dict[str, Location] = field(default_factory=dict)
    """The locations of a stored graph that only describe an element or a port."""

    @property
    def layout(self) -> Layout:
        """The elements without parts, and how they meet."""
        return self.joined_layout.layout

    @property
    def parts(self) -> dict[str, Part]:
        """For each original element that was joined: where it lies on the joined one."""
        return self.joined_layout.parts

    def is_seam(self, name: str) -> bool:
        """Return whether an element is the one of length 0 that a merge puts between two tracks."""
        if not self.header.sources or ":" in name or not name.startswith(SEAM_PREFIX):
            return False
        element = self.layout.elements.get(name)
        return element is not None and element.linear and element.length == 0
