"""Gives everything in a description another name, as a source of a merged network needs."""

from collections.abc import Callable
from dataclasses import replace as replace_fields

from msgspec.structs import replace

from railml2srsm.model.elements import Element, Relation, TotalLength
from railml2srsm.model.entities import Entity, Fact, Reference, Value
from railml2srsm.model.geometry import UNKNOWN_SYSTEM, Geometry
from railml2srsm.model.locations import Location, Mileage
from railml2srsm.model.names import NameRegistry
from railml2srsm.topology.description import Description
from railml2srsm.topology.devices import PlacedDevice
from railml2srsm.topology.layout import Layout, Passage, Port
from railml2srsm.topology.levels import Composite, Levels
from railml2srsm.topology.parts import JoinedLayout


def rename_all(network: Description, new_name: Callable[[str], str]) -> Description:
    """Return a description under new names. A reference that leads nowhere keeps its id."""
    return _Renaming(network, new_name).description()


class _Renaming:
    def __init__(self, network: Description, new_name: Callable[[str], str]) -> None:
        self._network, self._name = network, new_name

    def description(self) -> Description:
        network, name = self._network, self._name
        names = NameRegistry()
        names.lines = {name(own): line for own, line in network.names.lines.items()}
        originals = {name(own): self._element(e) for own, e in network.original_elements.items()}
        return replace_fields(
            network,
            names=names,
            original_elements=originals,
            joined_layout=self._joining(network.joined_layout, originals),
            levels=self._levels(network.levels),
            devices={name(own): self._device(device) for own, device in network.devices.items()},
            entities=[self._entity(entity) for entity in network.entities],
            locations={name(own): self._location(at) for own, at in network.locations.items()},
            topology_locations={
                name(own): self._location(at) for own, at in network.topology_locations.items()
            },
            systems={name(own): system for own, system in network.systems.items()},
            mileage={
                name(element): {name(system): runs for system, runs in by_system.items()}
                for element, by_system in network.mileage.items()
            },
            geometries={
                name(owner): [self._geometry(geometry) for geometry in geometries]
                for owner, geometries in network.geometries.items()
            },
            totals=[
                TotalLength(name(total.name), frozenset(map(name, total.elements)), total.length)
                for total in network.totals
            ],
            relations=[self._relation(relation) for relation in network.relations],
            port_names={self._port(port): name(own) for port, own in network.port_names.items()},
        )

    def _names(self, names: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(map(self._name, names))

    def _optional(self, name: str | None) -> str | None:
        return name and self._name(name)

    def _port(self, port: Port) -> Port:
        return Port(self._name(port.element), port.number)

    def _ports(self, ports: tuple[Port, ...] | list[Port]) -> list[Port]:
        return sorted(map(self._port, ports))

    def _element(self, element: Element) -> Element:
        coordinates = (
            replace(
                own,
                name=self._optional(own.name),
                mileage=tuple(Mileage(self._name(m.system), m.measure) for m in own.mileage),
            )
            for own in element.coordinates
        )
        return replace(
            element,
            name=self._name(element.name),
            parts=tuple(sorted(self._names(element.parts))),
            order=self._names(element.order),
            coordinates=tuple(coordinates),
            record=element.record and self._entity(element.record),
        )

    def _relation(self, relation: Relation) -> Relation:
        name, a, b = self._names((relation.name, relation.a, relation.b))
        return replace(relation, name=name, a=a, b=b)

    def _joining(self, joining: JoinedLayout, originals: dict[str, Element]) -> JoinedLayout:
        layout, name, port = joining.layout, self._name, self._port
        elements = {
            name(own): self._element(element) if own in joining.chains else originals[name(own)]
            for own, element in layout.elements.items()
        }
        passages = (
            (port(a), port(b), Passage(p.is_open, *map(self._names, (p.relations, p.stored_as))))
            for a, b, p in layout.passages()
        )
        crossings = ((port(a), port(b), n) for a, b, n in layout.through_ways())
        junctions = (tuple(self._ports(junction)) for junction in set(layout.junctions.values()))
        return JoinedLayout(
            Layout(elements, sorted(junctions), passages, crossings),
            {
                name(own): replace(part, joined_element=name(part.joined_element))
                for own, part in joining.parts.items()
            },
            {port(before): port(now) for before, now in joining.ports.items()},
            {name(own): stretches for own, stretches in joining.unmeasured_stretches.items()},
        )

    def _levels(self, levels: Levels) -> Levels:
        def composite(own: Composite) -> Composite:
            return own._replace(
                element=self._element(own.element),
                extent=frozenset(map(self._name, own.extent)),
                surface=tuple(map(self._port, own.surface)),
            )

        return Levels(
            {self._name(name): composite(own) for name, own in levels.composites.items()},
            {self._port(port): self._ports(own) for port, own in levels.connections.items()},
            {self._port(port): self._ports(own) for port, own in levels.arcs.items()},
        )

    def _device(self, device: PlacedDevice) -> PlacedDevice:
        passages = ((role, self._port(a), self._port(b)) for role, a, b in device.passages)
        return PlacedDevice(device.kind, tuple(self._ports(device.ports)), tuple(sorted(passages)))

    def _entity(self, entity: Entity) -> Entity:
        return Entity(
            self._optional(entity.name),
            entity.kind,
            self._facts(entity.facts),
            self._names(entity.locations),
            self._optional(entity.holds_on),
            self._optional(entity.stored_as),
        )

    def _facts(self, facts: tuple[Fact, ...]) -> tuple[Fact, ...]:
        return tuple([(key, self._value(value)) for key, value in facts])

    def _value(self, value: Value) -> Value:
        if isinstance(value, Reference) and value.target in self._network.names.lines:
            return Reference(self._name(value.target))
        return self._entity(value) if isinstance(value, Entity) else value

    def _location(self, location: Location) -> Location:
        name = self._name
        return replace(
            location,
            name=name(location.name),
            pieces=tuple([replace(own, element=name(own.element)) for own in location.pieces]),
            mileage=tuple([replace(own, system=name(own.system)) for own in location.mileage]),
            elements_without_position=tuple(
                sorted(self._names(location.elements_without_position))
            ),
            facts=self._facts(location.facts),
        )

    def _geometry(self, geometry: Geometry) -> Geometry:
        frame = geometry.frame
        if not frame.on_earth:  # Coordinates without a CRS mean something else in each source.
            system = self._name(frame.system or UNKNOWN_SYSTEM)
            frame = frame._replace(system=system, drawing=self._optional(frame.drawing) or "")
        return replace(
            geometry,
            frame=frame,
            record=geometry.record and self._entity(geometry.record),
            stored_as=self._optional(geometry.stored_as),
        )
