"""Entities by the generic rule, with their locations and geometries."""

import re
from collections.abc import Iterable, Sequence
from functools import cache

from railml2srsm.model.entities import Entity, Fact, Reference, TemporalValue, Text, Value
from railml2srsm.model.geometry import UNKNOWN_SYSTEM, Geometry
from railml2srsm.model.locations import Location
from railml2srsm.model.names import id_of, numbered_child
from railml2srsm.srsm import turtle
from railml2srsm.srsm.terms import LOCATION_TYPES, METHODS, UNITS, property_of
from railml2srsm.srsm.turtle import decimal, string
from railml2srsm.srsm.wkt import unevenly, wkt
from railml2srsm.srsm.write.devices import DEVICE_TYPES, Navigabilities, device_statements
from railml2srsm.srsm.write.positions import PositionWriter
from railml2srsm.srsm.write.turtle_writer import TurtleWriter


@cache
def class_of(kind: str) -> str:
    """Return the class for an element name: `signalIS` gives `railml:SignalIS`."""
    local = _local(kind)
    return turtle.iri(property_of(kind.removesuffix(local) + local[:1].upper() + local[1:]))


@cache
def _local(kind: str) -> str:
    return re.split("[#/]", kind)[-1]


def _literal(value: Value) -> str:
    """Return a number, a text with its language, a date or a truth value."""
    if isinstance(value, float):
        return decimal(value)
    if isinstance(value, Text):
        return string(value.text, value.language)
    if isinstance(value, TemporalValue):
        return f'"{value.text}"^^xsd:{value.datatype}'
    return "true" if value else "false"


class EntityWriter:
    """Writes entities, and serves those who write elements and ports."""

    def __init__(self, page: TurtleWriter, navigabilities: Navigabilities) -> None:
        self._page, self._navigabilities = page, navigabilities
        self._railway = page.railway
        self._geometries = self._railway.geometries
        self.positions = PositionWriter(page)
        self._rich = {*page.railway.devices, *self.positions.methods, *self._geometries}
        self.unknown_system = page.derive(*UNKNOWN_SYSTEM.split("_"))
        """Tags coordinates that name no positioning system."""
        self.coordinates: dict[str | None, tuple[str, Location] | None] = {}
        """The further types and the place of intrinsic coordinates; None for those of a port."""

    def entity(self, entity: Entity, name: str, types: str = "", more: Sequence[str] = ()) -> str:
        """Write an entity and all that is nested in it, and return its term."""
        page = self._page
        slot = page.reserve()
        statements = (
            self.describe(name, entity) if entity.locations else self.facts(name, entity.facts)
        )
        statements += more
        if (
            entity.name and (name in self._rich or name in self.coordinates)
        ) or entity.kind == "anchor":
            types += self._enrich(entity, name, statements)
        term = page.term(name)
        page.block(term, class_of(entity.kind) + types, statements, slot)
        return term

    def _enrich(self, entity: Entity, name: str, statements: list[str]) -> str:
        """Add what sRSM has words for to an entity's statements, and return its further types."""
        page, types = self._page, ""
        if coordinate := self.coordinates.get(name):
            types = coordinate[0]
            statements += self.positions.of(coordinate[1])
        elif device := page.railway.devices.get(name):
            types = ", " + DEVICE_TYPES[device.kind]
            statements += device_statements(page, device, self._navigabilities)
        elif name in self.positions.methods:
            types = ", rlrs:LinearElementForLinearReferencing"
            statements.append(self._method(name))
        elif entity.kind == "anchor" and (measure := entity.first("measure", float)) is not None:
            types, value = ", rlrs:Referent", page.term(page.derive(name, "restart"))
            statements.append(f"rlrs:restartValue {value}")
            page.block(value, "rlrs:QuantityValue", [f"qudt:numericValue {decimal(measure)}"])
        if name in self._geometries and self.coordinates.get(name, True):
            statements += self.geometries(name, self._geometries[name])
        return types

    def describe(self, name: str, entity: Entity) -> list[str]:
        """Return the statements for an entity's facts and locations, and write what they name."""
        statements = self.facts(name, entity.facts)
        if entity.locations:
            written, locations = self._page.written, self._railway.locations
            terms = [self.location(locations[own]) for own in entity.locations if own in written]
            statements += self._page.objects("loca:relatedLocation", terms)
        if entity.holds_on:
            statements.append(
                f"rx:holdsOn {self.location(self._railway.locations[entity.holds_on])}"
            )
        return statements

    def facts(self, owner: str, facts: Iterable[Fact]) -> list[str]:
        """Return one statement per fact, and write the nested entities."""
        page = self._page
        statements: list[str] = []
        counts: dict[str, int] = {}
        missing = 0
        for key, value in facts:
            if type(value) is str:
                statements.append(f"{page.to_literals[key]} {string(value)}")
            elif type(value) is Reference:
                if value.target in page.written:
                    statements.append(f"{page.to_objects[key]} {page.term(value.target)}")
                    if value.target.startswith(owner):
                        statements += self._tell_id_apart(owner, key, value.target)
                elif value.target not in self._railway.names.lines:
                    missing += 1
                    statements.append(self._unresolved(owner, missing, key, value.target))
            elif type(value) is Entity:
                name = value.name or value.stored_as
                if name is None:
                    counts[key] = number = counts.get(key, 0) + 1
                    name = page.derive(owner, f"{_local(key)}_{number}")
                elif value.name and name.startswith(owner):
                    statements += self._tell_id_apart(owner, key, name)
                statements.append(f"{page.to_objects[key]} {self.entity(value, name)}")
            else:
                statements.append(f"{page.to_literals[key]} {_literal(value)}")
        return list(dict.fromkeys(statements)) if len(statements) > 1 else statements

    def _tell_id_apart(self, owner: str, key: str, name: str) -> list[str]:
        """Say so if an id is the very name that a child without an id would get."""
        is_alike = numbered_child(_local(key)).fullmatch(name, len(owner) + 1)
        return self._page.links("rx:objectWithId", [name] if is_alike else [])

    def _unresolved(self, owner: str, number: int, key: str, target: str) -> str:
        """Write a reference that leads nowhere. As a link, it would invent its target."""
        page = self._page
        term = page.term(page.derive(owner, f"unresolved_{number}"))
        facts = [f"rx:attribute {string(key)}", f"rx:missingId {string(id_of(target))}"]
        page.block(term, "rx:UnresolvedReference", facts)
        return f"rx:unresolvedReference {term}"

    def location(self, location: Location) -> str:
        """Write a location, and return its term."""
        page, name = self._page, location.name
        slot = page.reserve()
        statements = self.positions.of(location)
        if location.closed:
            statements.append("rx:isLoop true")
        if location.facts:
            statements += self.facts(name, location.facts)
        if name in self._geometries:
            statements += self.geometries(name, self._geometries[name])
        term = page.term(name)
        page.block(term, LOCATION_TYPES[location.kind], statements, slot)
        return term

    def geometries(
        self, owner: str, geometries: Sequence[Geometry], origins: Sequence[str] = ()
    ) -> list[str]:
        """Write geometries. The first on the earth is the nominal one, of which there is one.

        `origins` says for each what it was derived from, where the owner does not show that.
        """
        page = self._page
        nominal = next((geometry for geometry in geometries if geometry.frame.on_earth), None)
        statements = []
        for number, geometry in enumerate(geometries, 1):
            record = geometry.record
            name = (
                geometry.stored_as
                or (record and record.name)
                or page.derive(owner, f"geometry_{number}")
            )
            facts = [
                f"geo:asWKT {wkt(geometry, page.iri(geometry.frame.system or self.unknown_system))}"
            ]
            if along := unevenly(geometry):
                facts.append(f"rx:along {along}")
            if geometry.frame.drawing:
                facts.append(f"rx:inDrawing {page.term(geometry.frame.drawing)}")
            if origins:
                facts.append(f"prov:wasDerivedFrom {page.term(origins[number - 1])}")
            if record:
                self.entity(record, name, ", rgeo:Geometry", facts)
            else:
                page.block(page.term(name), "rgeo:Geometry", facts)
            predicate = "rgeo:hasNominalGeometry" if geometry is nominal else "rgeo:hasGeometry"
            statements.append(f"{predicate} {page.term(name)}")
        return statements

    def _method(self, name: str) -> str:
        page, system = self._page, self._railway.systems[name]
        statements = []
        if system.method in METHODS:
            statements.append(f"rlrs:linearReferencingMethodType {METHODS[system.method]}")
        if system.unit in UNITS:
            statements.append(f"rlrs:unitOfMeasure {UNITS[system.unit]}")
        method = page.term(self.positions.methods[name])
        page.block(method, "rlrs:LinearReferencingMethod", statements)
        return f"rx:referencingMethod {method}"
