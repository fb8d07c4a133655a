"""Writes the topology: elements with their ports, parts and navigabilities, at every level.

There are two kinds of element. An element of the layout has positions and passages of its own; if
it was joined from a chain, each element of that chain is written as an `rx:ElementPart`. A
composite is made of other elements, and each of its ports stands on a port of those.
"""

from collections.abc import Iterable

from msgspec.structs import replace

from railml2srsm.model.elements import Element, IntrinsicCoordinate, Level, TotalLength
from railml2srsm.model.entities import COMMENT, LABEL, Entity
from railml2srsm.model.geometry import Geometry
from railml2srsm.model.locations import Location, Mileage, Piece, StatedMileage
from railml2srsm.srsm.terms import LEVELS
from railml2srsm.srsm.turtle import decimal
from railml2srsm.srsm.write.devices import NavigabilityNames
from railml2srsm.srsm.write.entities import CoordinatePlace, EntityWriter
from railml2srsm.srsm.write.turtle_writer import TurtleWriter
from railml2srsm.topology.layout import Port
from railml2srsm.topology.levels import Composite
from railml2srsm.topology.relocation import relocate


def name_navigabilities(writer: TurtleWriter) -> NavigabilityNames:
    """Name each open micro passage after its relation: `_ab` from A to B, and `_ba` back.

    A passage that comes from no relation keeps the names that it has in its stored graph.
    """
    railway = writer.railway
    relations = {relation.name: relation for relation in railway.relations}
    names: NavigabilityNames = {}
    for leave, enter, passage in railway.layout.passages():
        if not passage.is_open or railway.layout.elements[leave.element].level != Level.MICRO:
            continue
        if passage.relations:
            relation = relations[passage.relations[0]]
            port_a = railway.joined_layout.port_after(Port(relation.a, relation.end_a or 0))
            suffix = "ab" if port_a == leave else "ba"
            names[leave, enter] = (writer.derive_name(relation.name, suffix),)
        else:
            names[leave, enter] = passage.stored_as
    return names


class ElementWriter:
    """Writes the elements and composites of one railway."""

    def __init__(
        self,
        writer: TurtleWriter,
        entity_writer: EntityWriter,
        navigabilities: NavigabilityNames,
        *,
        coarse_only: bool,
        same_as: bool,
    ) -> None:
        self._writer = writer
        self._entity_writer = entity_writer
        self._navigabilities = navigabilities
        self._railway = writer.railway
        self._port_names = writer.railway.port_names
        self._coarse_only = coarse_only
        """Whether the document has only the meso or the macro level, without what is below it."""
        self._same_port_predicate = "owl:sameAs" if same_as or coarse_only else "rx:coincidesWith"
        """Links a composite's port to the port that it stands on.

        With both levels in one graph, `owl:sameAs` would have a reasoner conclude that a station is
        its track, since a port is on one element only.
        """

    def write_element(self, element: Element) -> None:
        """Write an element of the layout, with its ports and its parts."""
        railway = self._railway
        slot = self._writer.reserve_slot()
        ports = railway.layout.ports(element.name)
        chain = railway.joined_layout.chains.get(element.name, ())
        parts = [railway.original_elements[name] for name, _ in chain]
        coordinates_by_port = (
            {} if self._coarse_only else self._place_coordinates(parts or [element])
        )
        for port in ports:
            self._write_port(port, coordinates_by_port.get(port, []))
        self._write_element_block(element, ports, [], slot)
        for number, part in enumerate(parts, 1):
            self._write_part(part, number)

    def write_composite(self, composite: Composite) -> None:
        """Write a composite with its ports, and the locations that show where they all lie."""
        writer = self._writer
        element = composite.element
        slot = writer.reserve_slot()
        # A stored graph has these locations already, as `Railway.topology_locations`.
        derives_locations = not self._coarse_only and not composite.is_stored
        ports = [Port(element.name, number) for number in range(len(composite.surface))]
        for port, port_below in zip(ports, composite.surface, strict=True):
            self._write_composite_port(port, port_below, with_spot=derives_locations)
        statements = []
        if not self._coarse_only:
            statements += writer.link_to_names("rx:hasPart", element.parts)
        if derives_locations:
            extent = self._railway.extent(element.name)
            extent = replace(extent, name=writer.derive_name(element.name, "extent"))
            statements.append(f"loca:relatedLocation {self._entity_writer.write_location(extent)}")
            for coordinate in element.coordinates:
                mileage_only = Location(
                    coordinate.name or "", "spot", (), _mileage_of([coordinate])
                )
                place = CoordinatePlace(mileage_only, extra_type=None)
                self._entity_writer.coordinate_places[coordinate.name] = place
        self._write_element_block(
            element, ports, statements, slot, is_stand_in=composite.is_stand_in
        )

    def write_total(self, total: TotalLength) -> None:
        """Write the sum of some unknown lengths, so that the graph can still be joined later."""
        writer = self._writer
        statements = writer.link_to_names("rx:totalOf", sorted(total.elements))
        statements.append(f"rx:totalLength {decimal(total.length)}")
        writer.add_block(writer.term(total.name), "rx:LengthTotal", statements)

    def _write_element_block(
        self,
        element: Element,
        ports: list[Port],
        extra_statements: list[str],
        slot: int,
        *,
        is_stand_in: bool = False,
    ) -> None:
        """Fill the slot of an element or a composite. It is linear if it has two ports."""
        writer = self._writer
        port_names = [self._port_names[port] for port in ports]
        statements = [f"rx:level {LEVELS[element.level]}"]
        is_linear = len(ports) == 2
        if is_linear:
            types = "topo:LinearElement"
            if element.length == 0:
                types += ", topo:BoundaryElement"
            statements.append(f"topo:port0 {writer.term(port_names[0])}")
            statements.append(f"topo:port1 {writer.term(port_names[1])}")
            if element.length is not None:
                statements.append(f"rgeo:hasNominalMetricLength {decimal(element.length)}")
            if not element.linear and not element.parts and not is_stand_in:
                statements.append("rx:isNode true")
        else:
            types = "topo:NonlinearElement"
            statements += writer.link_to_names("topo:port", port_names)
        if is_stand_in:
            types += ", rx:StandIn"
        statements += extra_statements
        statements += self._describe(element, has_nominal_length=is_linear)
        writer.add_block(writer.term(element.name), types, statements, slot)

    def _write_part(self, element: Element, number: int) -> None:
        """Write an element of the file that has become the `number`th part of a joined one."""
        writer = self._writer
        part = self._railway.parts[element.name]
        slot = writer.reserve_slot()
        statements = [f"rx:partOf {writer.term(part.joined_element)}"]
        if part.has_known_length:
            statements.append(f"rx:startsAt {decimal(part.starts_at)}")
            statements.append(f"rx:endsAt {decimal(part.ends_at)}")
        else:
            statements.append(f"rx:partNumber {number}")
            statements.append(f"rx:isReversed {str(part.is_reversed).lower()}")
        statements += self._describe(element, has_nominal_length=False)
        writer.add_block(writer.term(element.name), "rx:ElementPart", statements, slot)

    def _describe(self, element: Element, *, has_nominal_length: bool) -> list[str]:
        """Return the statements for an element's facts, locations, mileage and geometries.

        Where the block gives the length as `rgeo:hasNominalMetricLength`, an equal `length` of the
        file is not repeated. If the file states none, `rx:lengthStated` says so.
        """
        entity_writer = self._entity_writer
        record = element.record or Entity(element.name, "")
        if self._coarse_only:
            texts = [(key, value) for key, value in record.facts if key in (LABEL, COMMENT)]
            return entity_writer.fact_statements(element.name, texts)
        stated_length = record.first("length", float)
        writes_length = has_nominal_length and element.length is not None
        if writes_length and stated_length == element.length:
            other_facts = [fact for fact in record.facts if fact != ("length", stated_length)]
            record = replace(record, facts=tuple(other_facts))
        statements = entity_writer.entity_statements(element.name, record)
        statements += self._write_mileage_runs(element.name)
        if writes_length and element.record and stated_length is None:
            statements.append("rx:lengthStated false")
        if geometries := self._railway.geometries.get(element.name):
            statements += entity_writer.write_geometries(element.name, geometries)
        return statements

    def _write_mileage_runs(self, element: str) -> list[str]:
        """Write the mileage of an element as it was worked out, and return the link to its runs.

        The stated measures alone do not show it.
        """
        writer = self._writer
        run_terms: list[str] = []
        for system, runs in self._railway.mileage.get(element, {}).items():
            for run in runs:
                term = writer.term(writer.derive_name(element, f"run_{len(run_terms) + 1}"))
                statements = [
                    f"rx:inSystem {writer.term(system)}",
                    f"rx:startsAt {decimal(run.begin)}",
                    f"rx:endsAt {decimal(run.end)}",
                    f"rx:startMeasure {decimal(run.begin_measure)}",
                    f"rx:endMeasure {decimal(run.end_measure)}",
                ]
                writer.add_block(term, "rx:MileageRun", statements)
                run_terms.append(term)
        return writer.link_to_terms("rx:mileageRun", run_terms)

    def _place_coordinates(self, elements: list[Element]) -> dict[Port, list[IntrinsicCoordinate]]:
        """Return the intrinsic coordinates of some elements of the file that lie at each port.

        Any other, including one at a joint that was dissolved, becomes a spot location.
        """
        places = self._entity_writer.coordinate_places
        coordinates_by_port: dict[Port, list[IntrinsicCoordinate]] = {}
        for element in elements:
            for coordinate in element.coordinates:
                port = None
                if element.linear and coordinate.at in (0, 1):
                    original_port = Port(element.name, int(coordinate.at))
                    port = self._railway.joined_layout.port_after(original_port)
                if port:
                    coordinates_by_port.setdefault(port, []).append(coordinate)
                    places[coordinate.name] = None
                elif coordinate.name:
                    mileage = _mileage_of([coordinate])
                    spot = self._spot_on(element.name, coordinate.at, coordinate.name, mileage)
                    places[coordinate.name] = CoordinatePlace(spot, "loca:SpotLocation")
        return coordinates_by_port

    def _spot_on(
        self, element: str, at: float, name: str, mileage: tuple[StatedMileage, ...] = ()
    ) -> Location:
        """Return a spot on an element of the file, as it lies after joining."""
        if not self._railway.original_elements[element].linear:
            return Location(name, "spot", (), mileage, elements_without_position=(element,))
        spot = Location(name, "spot", (Piece(element, at, at),), mileage)
        return relocate(spot, self._railway.joined_layout)

    def _write_port(self, port: Port, coordinates: list[IntrinsicCoordinate]) -> None:
        """Write a port of the layout, with the mileage and points of the coordinates at it."""
        writer = self._writer
        layout = self._railway.layout
        name = self._port_names[port]
        slot = writer.reserve_slot()
        arcs = list(layout.arcs(port))
        # The dicts serve as sets that keep their order. One open arc makes a target navigable.
        navigable = {target: None for target, passage in arcs if passage.is_open}
        closed = {target: None for target, _ in arcs if target not in navigable}
        statements = self._port_statements(port, layout.neighbours(port), navigable)
        statements += self._link_to_ports("topo:nonNavigableTo", closed)
        self._write_navigabilities(port)
        if coordinates:
            coordinate_names = [coordinate.name for coordinate in coordinates if coordinate.name]
            statements += writer.link_to_names("prov:wasDerivedFrom", coordinate_names)
            mileage_only = Location(name, "spot", (), _mileage_of(coordinates))
            statements += self._entity_writer.positions.write_positions(mileage_only)
            statements += self._write_port_points(name, coordinate_names)
        writer.add_block(writer.term(name), "topo:Port", statements, slot)

    def _write_navigabilities(self, leave: Port) -> None:
        """Write the navigabilities from a port. Each leads to the far port of the next element."""
        writer = self._writer
        layout = self._railway.layout
        for enter in layout.junctions.get(leave, ()):
            for name in self._navigabilities.get((leave, enter), ()):
                passage = layout.passage(leave, enter)
                assert passage
                statements = [
                    f"topo:fromPort {writer.term(self._port_names[leave])}",
                    f"topo:toPort {writer.term(self._port_names[enter.opposite])}",
                    *writer.link_to_names("prov:wasDerivedFrom", passage.relations),
                ]
                writer.add_block(writer.term(name), "topo:Navigability", statements)

    def _write_port_points(self, port_name: str, coordinate_names: list[str]) -> list[str]:
        """Write the points of the intrinsic coordinates at a port, and return the links to them.

        If the port has several coordinates, each point says which one it comes from.
        """
        points: list[Geometry] = []
        derived_from = []
        for coordinate_name in coordinate_names:
            for point in self._railway.geometries.get(coordinate_name, ()):
                points.append(point)
                if len(coordinate_names) > 1:
                    derived_from.append(coordinate_name)
        return self._entity_writer.write_geometries(port_name, points, derived_from)

    def _write_composite_port(self, port: Port, port_below: Port, *, with_spot: bool) -> None:
        """Write a port of a composite. `port_below` is the one it stands on, before joining."""
        writer = self._writer
        levels = self._railway.levels
        name = self._port_names[port]
        slot = writer.reserve_slot()
        statements = self._port_statements(port, levels.connections[port], levels.arcs[port])
        if port_below != port:
            joined_port = self._railway.joined_layout.port_after(port_below)
            if joined_port:
                statements += self._link_to_ports(self._same_port_predicate, [joined_port])
        if with_spot:
            spot_name = writer.derive_name(name, "spot")
            spot = self._spot_on(port_below.element, float(port_below.number), spot_name)
            statements.append(f"loca:relatedLocation {self._entity_writer.write_location(spot)}")
        writer.add_block(writer.term(name), "topo:Port", statements, slot)

    def _port_statements(
        self, port: Port, connected: Iterable[Port], navigable: Iterable[Port]
    ) -> list[str]:
        """Return the statements that a port has at any level."""
        return [
            f"topo:onElement {self._writer.term(port.element)}",
            *self._link_to_ports("topo:connectedWith", connected),
            *self._link_to_ports("topo:navigableTo", navigable),
        ]

    def _link_to_ports(self, predicate: str, ports: Iterable[Port]) -> list[str]:
        terms = [self._writer.term(self._port_names[port]) for port in ports]
        return self._writer.link_to_terms(predicate, terms)


def _mileage_of(coordinates: list[IntrinsicCoordinate]) -> tuple[StatedMileage, ...]:
    """Return the different measures of some intrinsic coordinates, by system and value."""
    measures: set[Mileage] = set()
    for coordinate in coordinates:
        measures.update(coordinate.mileage)
    return tuple([StatedMileage(system, measure) for system, measure in sorted(measures)])
