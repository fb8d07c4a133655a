"""What every reader gives: a connected network, whose chains may not be joined yet."""

from dataclasses import dataclass, field

from railml2srsm.model.elements import Element, MileageSystem, Relation, TotalLength
from railml2srsm.model.entities import Entity
from railml2srsm.model.geometry import Geometries
from railml2srsm.model.locations import Location, RunsBySystem
from railml2srsm.model.names import NameRegistry
from railml2srsm.model.resolved_file import Header
from railml2srsm.topology.devices import PlacedDevice
from railml2srsm.topology.layout import Layout, Port
from railml2srsm.topology.levels import Levels
from railml2srsm.topology.parts import JoinedLayout, Part


@dataclass(frozen=True)
class Description:
    """A network as a railML file, a stored graph or a merge has it. `build` takes it from here."""

    header: Header
    names: NameRegistry
    original_elements: dict[str, Element]
    """The elements of the file: those that were joined, those that were not, and composites."""
    joined_layout: JoinedLayout
    """The layout, and what has been joined to make it."""
    levels: Levels
    """Composites are in terms of the original elements and their ports."""
    devices: dict[str, PlacedDevice]
    entities: list[Entity]
    """All objects but the elements, nested and ordered as the source has them."""
    locations: dict[str, Location]
    """They lie on the elements of the layout."""
    systems: dict[str, MileageSystem]
    mileage: dict[str, RunsBySystem]
    """By original element."""
    geometries: Geometries
    totals: list[TotalLength] = field(default_factory=list)
    """Of the elements that are not joined yet."""
    relations: list[Relation] = field(default_factory=list)
    """Those of the railML file. Navigabilities and findings are named after them."""
    port_names: dict[Port, str] = field(default_factory=dict)
    """`build` names the ports that the source does not."""
    topology_locations: dict[str, Location] = field(default_factory=dict)
    """The locations of a stored graph that only describe an element or a port."""

    @property
    def layout(self) -> Layout:
        """The elements without parts, and how they meet."""
        return self.joined_layout.layout

    @property
    def parts(self) -> dict[str, Part]:
        """The elements that were joined."""
        return self.joined_layout.parts
