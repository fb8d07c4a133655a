"""Writes every object that is not an element, with its locations and geometries.

One generic rule covers all of them: the kind of an entity gives its `railml:` class, and each fact
gives a statement. A nested entity gets a block of its own. If it has no id, it is named after its
owner and numbered, as in `sig_1_designator_1`.

Where sRSM has terms for an object, these are added: for intrinsic coordinates, for switches,
crossings and buffer stops, for linear positioning systems and their anchors, and for geometries.
"""

import re
from collections.abc import Iterable, Sequence
from functools import cache

from msgspec import Struct

from railml2srsm.model.entities import Entity, Fact, Reference, TemporalValue, Text, Value
from railml2srsm.model.geometry import UNKNOWN_SYSTEM, Geometry
from railml2srsm.model.locations import Location
from railml2srsm.model.names import id_of, numbered_child
from railml2srsm.srsm import turtle
from railml2srsm.srsm.terms import LOCATION_TYPES, METHODS, UNITS, property_of
from railml2srsm.srsm.turtle import decimal, string
from railml2srsm.srsm.wkt import uneven_intrinsics_literal, wkt_literal
from railml2srsm.srsm.write.devices import DEVICE_TYPES, NavigabilityNames, device_statements
from railml2srsm.srsm.write.positions import PositionWriter
from railml2srsm.srsm.write.turtle_writer import TurtleWriter


class CoordinatePlace(Struct, frozen=True, gc=False):
    """What the block of an intrinsic coordinate says of its place, if that is not at a port."""

    location: Location
    extra_type: str | None
    """The class that it has besides its `railml:` class."""


class EntityWriter:
    """Writes entities, locations and geometries. `ElementWriter` uses it for those of elements."""

    def __init__(self, writer: TurtleWriter, navigabilities: NavigabilityNames) -> None:
        self._writer = writer
        self._navigabilities = navigabilities
        self._railway = writer.railway
        self._geometries = self._railway.geometries
        self.positions = PositionWriter(writer)
        self._has_srsm_terms = {
            *self._railway.devices,
            *self.positions.method_names,
            *self._geometries,
        }
        """The devices, positioning systems and owners of geometries, in one set for speed."""
        self.unknown_system = writer.derive_name(*UNKNOWN_SYSTEM.split("_"))
        """The name of the positioning system that stands in where coordinates name none."""
        self.coordinate_places: dict[str | None, CoordinatePlace | None] = {}
        """The intrinsic coordinates by name. `ElementWriter` enters each before it is written.

        One at a port has None, because the port's block has its mileage and its points.
        """

    def write_entity(
        self,
        entity: Entity,
        name: str,
        extra_type: str | None = None,
        extra_statements: Sequence[str] = (),
    ) -> str:
        """Write an entity and all that is nested in it, and return its term."""
        writer = self._writer
        slot = writer.reserve_slot()
        if entity.locations or entity.holds_on:
            statements = self.entity_statements(name, entity)
        else:  # Most entities have no location, and this spares them a call.
            statements = self.fact_statements(name, entity.facts)
        statements += extra_statements
        types = _class_of(entity.kind)
        if extra_type:
            types += f", {extra_type}"
        has_srsm_terms = entity.name and (
            name in self._has_srsm_terms or name in self.coordinate_places
        )
        if has_srsm_terms or entity.kind == "anchor":
            srsm_type, srsm_statements = self._srsm_type_and_statements(entity, name)
            if srsm_type:
                types += f", {srsm_type}"
            statements += srsm_statements
            if name in self._geometries and not self._is_coordinate_at_port(name):
                statements += self.write_geometries(name, self._geometries[name])
        term = writer.term(name)
        writer.add_block(term, types, statements, slot)
        return term

    def _srsm_type_and_statements(self, entity: Entity, name: str) -> tuple[str | None, list[str]]:
        """Return what sRSM's own terms say of an entity, and write the blocks that this needs."""
        if place := self.coordinate_places.get(name):
            return place.extra_type, self.positions.write_positions(place.location)
        if device := self._railway.devices.get(name):
            statements = device_statements(self._writer, device, self._navigabilities)
            return DEVICE_TYPES[device.kind], statements
        if name in self.positions.method_names:
            return "rlrs:LinearElementForLinearReferencing", [self._write_referencing_method(name)]
        if entity.kind == "anchor":
            measure = entity.first("measure", float)
            if measure is not None:
                return "rlrs:Referent", [self._write_restart_value(name, measure)]
        return None, []

    def _is_coordinate_at_port(self, name: str) -> bool:
        return name in self.coordinate_places and self.coordinate_places[name] is None

    def _write_referencing_method(self, system_name: str) -> str:
        """Write the method and unit of a positioning system, and return the link to them."""
        system = self._railway.systems[system_name]
        statements = []
        if system.method in METHODS:
            statements.append(f"rlrs:linearReferencingMethodType {METHODS[system.method]}")
        if system.unit in UNITS:
            statements.append(f"rlrs:unitOfMeasure {UNITS[system.unit]}")
        term = self._writer.term(self.positions.method_names[system_name])
        self._writer.add_block(term, "rlrs:LinearReferencingMethod", statements)
        return f"rx:referencingMethod {term}"

    def _write_restart_value(self, anchor: str, measure: float) -> str:
        """Write the measure from which the mileage counts at an anchor, and return the link."""
        writer = self._writer
        term = writer.term(writer.derive_name(anchor, "restart"))
        writer.add_block(term, "rlrs:QuantityValue", [f"qudt:numericValue {decimal(measure)}"])
        return f"rlrs:restartValue {term}"

    def entity_statements(self, name: str, entity: Entity) -> list[str]:
        """Return the statements for an entity's facts and locations, and write what they name."""
        statements = self.fact_statements(name, entity.facts)
        locations = self._railway.locations
        if entity.locations:
            location_terms = [
                self.write_location(locations[location_name])
                for location_name in entity.locations
                if location_name in self._writer.written_names
            ]
            statements += self._writer.link_to_terms("loca:relatedLocation", location_terms)
        if entity.holds_on:
            statements.append(f"rx:holdsOn {self.write_location(locations[entity.holds_on])}")
        return statements

    def fact_statements(self, owner: str, facts: Iterable[Fact]) -> list[str]:
        """Return one statement for each different fact, and write the nested entities.

        A reference to an object that is in the file but not in this document is left out.
        """
        # This loop runs for every attribute of the file. So its branches are not methods, and they
        # compare types with `is`, which is quicker than `isinstance`.
        writer = self._writer
        statements: list[str] = []
        children_without_id: dict[str, int] = {}
        unresolved_count = 0
        for key, value in facts:
            if type(value) is str:
                statements.append(f"{writer.literal_predicates[key]} {string(value)}")
            elif type(value) is Reference:
                target = value.target
                if target in writer.written_names:
                    statements.append(f"{writer.object_predicates[key]} {writer.term(target)}")
                    if target.startswith(owner):
                        statements += self._mark_id_that_looks_derived(owner, key, target)
                elif target not in self._railway.names.lines:
                    unresolved_count += 1
                    statements.append(self._write_unresolved(owner, unresolved_count, key, target))
            elif type(value) is Entity:
                child_name = value.name or value.stored_as
                if child_name is None:
                    number = children_without_id.get(key, 0) + 1
                    children_without_id[key] = number
                    child_name = writer.derive_name(owner, f"{_local_name(key)}_{number}")
                elif value.name and child_name.startswith(owner):
                    statements += self._mark_id_that_looks_derived(owner, key, child_name)
                predicate = writer.object_predicates[key]
                statements.append(f"{predicate} {self.write_entity(value, child_name)}")
            else:
                statements.append(f"{writer.literal_predicates[key]} {_typed_literal(value)}")
        if len(statements) > 1:
            return list(dict.fromkeys(statements))  # A repeated fact is one triple.
        return statements

    def _mark_id_that_looks_derived(self, owner: str, key: str, name: str) -> list[str]:
        """Return `rx:objectWithId` for an id that is the very name of a child without an id.

        Without it, a reader of the graph could not tell that `sig_1_designator_1` was a real id.
        `name` must begin with `owner`.
        """
        suffix_start = len(owner) + 1
        if numbered_child(_local_name(key)).fullmatch(name, suffix_start):
            return self._writer.link_to_names("rx:objectWithId", [name])
        return []

    def _write_unresolved(self, owner: str, number: int, key: str, target: str) -> str:
        """Write a reference to an id that is not in the file, and return the link to that record.

        A plain link to the id would invent an object that does not exist.
        """
        writer = self._writer
        term = writer.term(writer.derive_name(owner, f"unresolved_{number}"))
        statements = [f"rx:attribute {string(key)}", f"rx:missingId {string(id_of(target))}"]
        writer.add_block(term, "rx:UnresolvedReference", statements)
        return f"rx:unresolvedReference {term}"

    def write_location(self, location: Location, *, with_geometries: bool = True) -> str:
        """Write a location with its positions and geometries, and return its term."""
        writer = self._writer
        name = location.name
        slot = writer.reserve_slot()
        statements = self.positions.write_positions(location)
        if location.closed:
            statements.append("rx:isLoop true")
        if location.facts:
            statements += self.fact_statements(name, location.facts)
        if name in self._geometries and with_geometries:
            statements += self.write_geometries(name, self._geometries[name])
        term = writer.term(name)
        writer.add_block(term, LOCATION_TYPES[location.kind], statements, slot)
        return term

    def write_geometries(
        self, owner: str, geometries: Sequence[Geometry], derived_from: Sequence[str] = ()
    ) -> list[str]:
        """Write the geometries of one owner, and return the statements that point to them.

        The first whose CRS is known is the owner's one nominal geometry. `derived_from` names the
        source of each geometry, where the owner does not show it.
        """
        writer = self._writer
        nominal = next((geometry for geometry in geometries if geometry.frame.on_earth), None)
        links = []
        for index, geometry in enumerate(geometries):
            name = self._geometry_name(geometry, owner, index + 1)
            statements = self._geometry_statements(geometry)
            if derived_from:
                statements.append(f"prov:wasDerivedFrom {writer.term(derived_from[index])}")
            term = writer.term(name)
            if geometry.record:
                self.write_entity(geometry.record, name, "rgeo:Geometry", statements)
            else:
                writer.add_block(term, "rgeo:Geometry", statements)
            predicate = "rgeo:hasNominalGeometry" if geometry is nominal else "rgeo:hasGeometry"
            links.append(f"{predicate} {term}")
        return links

    def _geometry_name(self, geometry: Geometry, owner: str, number: int) -> str:
        """Return the name from a stored graph, or the id from the file, or else a new name."""
        if geometry.stored_as:
            return geometry.stored_as
        if geometry.record and geometry.record.name:
            return geometry.record.name
        return self._writer.derive_name(owner, f"geometry_{number}")

    def _geometry_statements(self, geometry: Geometry) -> list[str]:
        """Return the statements for the points of a geometry, and for the drawing it is in."""
        writer = self._writer
        system_iri = writer.iri_of(geometry.frame.system or self.unknown_system)
        statements = [f"geo:asWKT {wkt_literal(geometry, system_iri)}"]
        if intrinsics_literal := uneven_intrinsics_literal(geometry):
            statements.append(f"rx:along {intrinsics_literal}")
        if geometry.frame.drawing:
            statements.append(f"rx:inDrawing {writer.term(geometry.frame.drawing)}")
        return statements


@cache
def _class_of(kind: str) -> str:
    """Return the class for a kind of entity: `signalIS` gives `railml:SignalIS`."""
    local_name = _local_name(kind)
    namespace = kind.removesuffix(local_name)
    return turtle.iri(property_of(namespace + local_name[:1].upper() + local_name[1:]))


@cache
def _local_name(kind: str) -> str:
    """Return a kind or a key without its namespace, which only those of extensions have."""
    return re.split("[#/]", kind)[-1]


def _typed_literal(value: Value) -> str:
    """Return the term for a number, a text with its language, a date or a truth value."""
    if isinstance(value, float):
        return decimal(value)
    if isinstance(value, Text):
        return string(value.text, value.language)
    if isinstance(value, TemporalValue):
        return f'"{value.text}"^^xsd:{value.datatype}'
    return "true" if value else "false"
