"""Gives everything in a description another name.

Merging needs this, so that the names of different sources do not clash.
"""

from collections.abc import Callable, Iterable
from dataclasses import replace as replace_fields
from typing import TypeVar

from msgspec.structs import replace

from railml2srsm.model.elements import Element, IntrinsicCoordinate, Relation, TotalLength
from railml2srsm.model.entities import Entity, Fact, Reference, Value
from railml2srsm.model.geometry import UNKNOWN_SYSTEM, Geometry
from railml2srsm.model.locations import Location, Mileage
from railml2srsm.topology.description import Description
from railml2srsm.topology.devices import PlacedDevice
from railml2srsm.topology.layout import Layout, Passage, Port
from railml2srsm.topology.levels import Composite, Levels
from railml2srsm.topology.parts import JoinedLayout, Part

T = TypeVar("T")


def rename_all(network: Description, new_name: Callable[[str], str]) -> Description:
    """Return a description under new names. A reference that leads nowhere keeps its id."""
    return _Renamer(network, new_name).renamed_description()


class _Renamer:
    """Copies a description. Each method returns a renamed copy of what it is named after.

    What is kept sorted by name is sorted again, since the new names may sort differently.
    """

    def __init__(self, network: Description, new_name: Callable[[str], str]) -> None:
        self._network = network
        self._new_name = new_name

    def renamed_description(self) -> Description:
        network, new_name = self._network, self._new_name
        original_elements = self._table(network.original_elements, self._element)
        return replace_fields(
            network,
            names=network.names.renamed(new_name),
            original_elements=original_elements,
            joined_layout=self._joined_layout(network.joined_layout, original_elements),
            levels=self._levels(network.levels),
            devices=self._table(network.devices, self._device),
            entities=[self._entity(entity) for entity in network.entities],
            locations=self._table(network.locations, self._location),
            topology_locations=self._table(network.topology_locations, self._location),
            systems=self._keys(network.systems),
            mileage=self._table(network.mileage, self._keys),
            geometries=self._table(network.geometries, self._geometries),
            totals=[self._total(total) for total in network.totals],
            relations=[self._relation(relation) for relation in network.relations],
            port_names={
                self._port(port): new_name(name) for port, name in network.port_names.items()
            },
        )

    def _keys(self, table: dict[str, T]) -> dict[str, T]:
        """Rename the keys of a table whose values hold no names."""
        return {self._new_name(name): value for name, value in table.items()}

    def _table(self, table: dict[str, T], rename_value: Callable[[T], T]) -> dict[str, T]:
        """Rename both the keys and the values of a table."""
        return {self._new_name(name): rename_value(value) for name, value in table.items()}

    def _names(self, names: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(map(self._new_name, names))

    def _optional_name(self, name: str | None) -> str | None:
        return self._new_name(name) if name else name

    def _port(self, port: Port) -> Port:
        return Port(self._new_name(port.element), port.number)

    def _sorted_ports(self, ports: Iterable[Port]) -> list[Port]:
        return sorted(map(self._port, ports))

    def _element(self, element: Element) -> Element:
        return replace(
            element,
            name=self._new_name(element.name),
            parts=tuple(sorted(self._names(element.parts))),
            ordered_parts=self._names(element.ordered_parts),
            coordinates=tuple(map(self._coordinate, element.coordinates)),
            record=self._entity(element.record) if element.record else None,
        )

    def _coordinate(self, coordinate: IntrinsicCoordinate) -> IntrinsicCoordinate:
        name = self._optional_name(coordinate.name)
        mileage = [
            Mileage(self._new_name(system), measure) for system, measure in coordinate.mileage
        ]
        return replace(coordinate, name=name, mileage=tuple(mileage))

    def _total(self, total: TotalLength) -> TotalLength:
        name = self._new_name(total.name)
        return TotalLength(name, frozenset(map(self._new_name, total.elements)), total.length)

    def _relation(self, relation: Relation) -> Relation:
        name, a, b = self._names((relation.name, relation.a, relation.b))
        return replace(relation, name=name, a=a, b=b)

    def _joined_layout(
        self, joined_layout: JoinedLayout, renamed_originals: dict[str, Element]
    ) -> JoinedLayout:
        elements = {}
        for name, element in joined_layout.layout.elements.items():
            new_name = self._new_name(name)
            if name in joined_layout.chains:
                elements[new_name] = self._element(element)
            else:
                elements[new_name] = renamed_originals[new_name]
        return JoinedLayout(
            self._layout(joined_layout.layout, elements),
            self._table(joined_layout.parts, self._part),
            {
                self._port(before): self._port(after)
                for before, after in joined_layout.new_ports.items()
            },
            self._keys(joined_layout.unmeasured_stretches),
        )

    def _layout(self, layout: Layout, renamed_elements: dict[str, Element]) -> Layout:
        junctions = sorted(
            tuple(self._sorted_ports(junction)) for junction in set(layout.junctions.values())
        )
        passages = (
            (self._port(leave), self._port(enter), self._passage(passage))
            for leave, enter, passage in layout.passages()
        )
        through_ways = (
            (self._port(enter), self._port(leave), length)
            for enter, leave, length in layout.through_ways()
        )
        return Layout(renamed_elements, junctions, passages, through_ways)

    def _passage(self, passage: Passage) -> Passage:
        return Passage(
            passage.is_open, self._names(passage.relations), self._names(passage.stored_as)
        )

    def _part(self, part: Part) -> Part:
        return replace(part, joined_element=self._new_name(part.joined_element))

    def _levels(self, levels: Levels) -> Levels:
        return Levels(
            self._table(levels.composites, self._composite),
            self._port_links(levels.connections),
            self._port_links(levels.arcs),
        )

    def _composite(self, composite: Composite) -> Composite:
        return composite._replace(
            element=self._element(composite.element),
            extent=frozenset(map(self._new_name, composite.extent)),
            surface=tuple(map(self._port, composite.surface)),
        )

    def _port_links(self, links: dict[Port, list[Port]]) -> dict[Port, list[Port]]:
        return {self._port(port): self._sorted_ports(targets) for port, targets in links.items()}

    def _device(self, device: PlacedDevice) -> PlacedDevice:
        passages = sorted(
            (role, self._port(leave), self._port(enter)) for role, leave, enter in device.passages
        )
        return PlacedDevice(device.kind, tuple(self._sorted_ports(device.ports)), tuple(passages))

    def _entity(self, entity: Entity) -> Entity:
        facts = self._facts(entity.facts)
        if facts is entity.facts and not (entity.name or entity.locations or entity.stored_as):
            return entity  # Most children name nothing, and sharing them spares time and memory.
        return Entity(
            self._optional_name(entity.name),
            entity.kind,
            facts,
            self._names(entity.locations),
            self._optional_name(entity.holds_on),
            self._optional_name(entity.stored_as),
        )

    def _facts(self, facts: tuple[Fact, ...]) -> tuple[Fact, ...]:
        """Return the very same facts if none of them names anything."""
        renamed: list[Fact] | None = None
        for index, (key, value) in enumerate(facts):
            new_value: Value
            if type(value) is Entity:
                new_value = self._entity(value)
            elif type(value) is Reference and value.target in self._network.names.lines:
                new_value = Reference(self._new_name(value.target))
            else:
                continue
            if new_value is not value:
                renamed = renamed or list(facts)
                renamed[index] = key, new_value
        return tuple(renamed) if renamed else facts

    def _location(self, location: Location) -> Location:
        new_name = self._new_name
        name = new_name(location.name)
        pieces = [replace(piece, element=new_name(piece.element)) for piece in location.pieces]
        mileage = [replace(stated, system=new_name(stated.system)) for stated in location.mileage]
        without_position = sorted(self._names(location.elements_without_position))
        return replace(
            location,
            name=name,
            pieces=tuple(pieces),
            mileage=tuple(mileage),
            elements_without_position=tuple(without_position),
            facts=self._facts(location.facts),
        )

    def _geometries(self, geometries: list[Geometry]) -> list[Geometry]:
        return [self._geometry(geometry) for geometry in geometries]

    def _geometry(self, geometry: Geometry) -> Geometry:
        frame = geometry.frame
        if not frame.on_earth:  # Coordinates without a CRS mean something else in each source.
            system = self._new_name(frame.system or UNKNOWN_SYSTEM)
            drawing = self._new_name(frame.drawing) if frame.drawing else ""
            frame = frame._replace(system=system, drawing=drawing)
        return replace(
            geometry,
            frame=frame,
            record=self._entity(geometry.record) if geometry.record else None,
            stored_as=self._optional_name(geometry.stored_as),
        )
