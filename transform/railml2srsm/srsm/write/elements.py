"""Elements, their parts, ports and navigabilities, at every level."""

from collections.abc import Iterable

from msgspec.structs import replace

from railml2srsm.model.elements import Element, IntrinsicCoordinate, Level, TotalLength
from railml2srsm.model.entities import COMMENT, LABEL, Entity
from railml2srsm.model.locations import Location, Piece, StatedMileage
from railml2srsm.srsm.terms import LEVELS
from railml2srsm.srsm.turtle import decimal
from railml2srsm.srsm.write.devices import Navigabilities
from railml2srsm.srsm.write.entities import EntityWriter
from railml2srsm.srsm.write.turtle_writer import TurtleWriter
from railml2srsm.topology.layout import Port
from railml2srsm.topology.levels import Composite
from railml2srsm.topology.relocation import relocate


def name_navigabilities(page: TurtleWriter) -> Navigabilities:
    """Name each open micro passage after its relation: `_ab` from A to B, `_ba` back."""
    railway = page.railway
    relations = {relation.name: relation for relation in railway.relations}
    names = {}
    for leave, enter, passage in railway.layout.passages():
        if not passage.is_open or railway.layout.elements[leave.element].level != Level.MICRO:
            continue
        if not passage.relations:
            names[leave, enter] = passage.stored_as
        else:
            relation = relations[passage.relations[0]]
            from_a = (
                railway.joined_layout.port_after(Port(relation.a, relation.end_a or 0)) == leave
            )
            names[leave, enter] = (page.derive(relation.name, "ab" if from_a else "ba"),)
    return names


class ElementWriter:
    """Writes the topology. With `alone`, a coarse level stands without all that is below it."""

    def __init__(
        self,
        page: TurtleWriter,
        records: EntityWriter,
        navigabilities: Navigabilities,
        *,
        alone: bool,
        same_as: bool,
    ) -> None:
        self._page, self._records, self._navigabilities = page, records, navigabilities
        self._railway = page.railway
        self._names = page.railway.port_names
        self._alone = alone
        self._coincidence = "owl:sameAs" if same_as or alone else "rx:coincidesWith"

    def element(self, element: Element) -> None:
        """Write an element of the layout, with its ports and its parts."""
        page, layout = self._page, self._railway.layout
        slot = page.reserve()
        ports = layout.ports(element.name)
        chain = self._railway.joined_layout.chains.get(element.name, ())
        parts = [self._railway.original_elements[name] for name, _ in chain]
        at_ports: dict[Port, list[IntrinsicCoordinate]] = {}
        if not self._alone:
            for original in parts or [element]:
                self._sort_coordinates(original, at_ports)
        for port in ports:
            self._port(port, at_ports.get(port, []))
        self._finish(element, ports, [], slot)
        for number, part in enumerate(parts, 1):
            self._part(part, number)

    def composite(self, composite: Composite) -> None:
        """Write a composite with its ports."""
        page, element = self._page, composite.element
        slot = page.reserve()
        ports = [Port(element.name, number) for number in range(len(composite.surface))]
        for port, below in zip(ports, composite.surface, strict=True):
            self._surface_port(port, below, with_spot=not (self._alone or composite.is_stored))
        statements = [] if self._alone else page.links("rx:hasPart", element.parts)
        if not self._alone and not composite.is_stored:
            extent = self._railway.extent(element.name)
            extent = replace(extent, name=page.derive(element.name, "extent"))
            statements.append(f"loca:relatedLocation {self._records.location(extent)}")
            for coordinate in element.coordinates:
                place = Location(coordinate.name or "", "spot", (), _spans([coordinate]))
                self._records.coordinates[coordinate.name] = "", place
        self._finish(element, ports, statements, slot, ", rx:StandIn" * composite.is_stand_in)

    def total(self, total: TotalLength) -> None:
        """Write the sum of some unknown lengths, so that the graph can still be joined."""
        page = self._page
        statements = page.links("rx:totalOf", sorted(total.elements))
        statements.append(f"rx:totalLength {decimal(total.length)}")
        page.block(page.term(total.name), "rx:LengthTotal", statements)

    def _finish(
        self, element: Element, ports: list[Port], more: list[str], slot: int, types: str = ""
    ) -> None:
        page, names = self._page, [self._names[port] for port in ports]
        statements = [f"rx:level {LEVELS[element.level]}"]
        is_linear = len(ports) == 2
        if is_linear:
            types = "topo:LinearElement" + ", topo:BoundaryElement" * (element.length == 0) + types
            statements += (f"topo:port{i} {page.term(name)}" for i, name in enumerate(names))
            if element.length is not None:
                statements.append(f"rgeo:hasNominalMetricLength {decimal(element.length)}")
        else:
            types = "topo:NonlinearElement" + types
            statements += page.links("topo:port", names)
        statements += more + self._description(element, has_length=is_linear)
        page.block(page.term(element.name), types, statements, slot)

    def _description(self, element: Element, *, has_length: bool) -> list[str]:
        """Return what the file says of an element. With `has_length`, sRSM's term says that."""
        record = element.record or Entity(element.name, "")
        if self._alone:
            words = [fact for fact in record.facts if fact[0] in (LABEL, COMMENT)]
            return self._records.facts(element.name, words)
        stated = record.first("length", float)
        if has_length and stated is not None and stated == element.length:
            facts = tuple([fact for fact in record.facts if fact != ("length", stated)])
            record = replace(record, facts=facts)
        geometries = self._railway.geometries.get(element.name, ())
        statements = self._records.describe(element.name, record) + self._runs(element.name)
        if has_length and element.record and element.length is not None and stated is None:
            statements.append("rx:lengthStated false")
        if geometries:
            statements += self._records.geometries(element.name, geometries)
        return statements

    def _runs(self, element: str) -> list[str]:
        """Write the mileage as it was worked out, since the measures alone do not show it."""
        page, terms = self._page, list[str]()
        for system, runs in self._railway.mileage.get(element, {}).items():
            for run in runs:
                terms.append(page.term(page.derive(element, f"run_{len(terms) + 1}")))
                facts = [
                    f"rx:inSystem {page.term(system)}",
                    f"rx:startsAt {decimal(run.begin)}",
                    f"rx:endsAt {decimal(run.end)}",
                    f"rx:startMeasure {decimal(run.begin_measure)}",
                    f"rx:endMeasure {decimal(run.end_measure)}",
                ]
                page.block(terms[-1], "rx:MileageRun", facts)
        return page.objects("rx:mileageRun", terms)

    def _part(self, element: Element, number: int) -> None:
        page, part = self._page, self._railway.parts[element.name]
        slot = page.reserve()
        statements = [
            f"rx:partOf {page.term(part.joined_element)}",
            *(
                (f"rx:startsAt {decimal(part.starts_at)}", f"rx:endsAt {decimal(part.ends_at)}")
                if part.is_known
                else (f"rx:partNumber {number}", f"rx:isReversed {str(part.is_reversed).lower()}")
            ),
            *self._description(element, has_length=False),
        ]
        page.block(page.term(element.name), "rx:ElementPart", statements, slot)

    def _sort_coordinates(
        self, element: Element, at_ports: dict[Port, list[IntrinsicCoordinate]]
    ) -> None:
        """Give each intrinsic coordinate to its port, or else make it a spot."""
        for coordinate in element.coordinates:
            port = None
            if element.linear and coordinate.at in (0, 1):
                port = self._railway.joined_layout.port_after(
                    Port(element.name, int(coordinate.at))
                )
            if port:
                at_ports.setdefault(port, []).append(coordinate)
                self._records.coordinates[coordinate.name] = None
            elif coordinate.name:
                spot = self._spot(coordinate.name, element.name, coordinate.at, [coordinate])
                self._records.coordinates[coordinate.name] = ", loca:SpotLocation", spot

    def _spot(
        self, name: str, on: str, at: float, coordinates: list[IntrinsicCoordinate]
    ) -> Location:
        if not self._railway.original_elements[on].linear:
            return Location(name, "spot", (), _spans(coordinates), (on,))
        spot = Location(name, "spot", (Piece(on, at, at),), _spans(coordinates))
        return relocate(spot, self._railway.joined_layout)

    def _port(self, port: Port, coordinates: list[IntrinsicCoordinate]) -> None:
        page, layout, name = self._page, self._railway.layout, self._names[port]
        slot = page.reserve()
        arcs = list(layout.arcs(port))
        opened = {target: None for target, passage in arcs if passage.is_open}
        closed = {target: None for target, passage in arcs if target not in opened}
        statements = self._wiring(port, layout.neighbours(port), opened)
        statements += page.links("topo:nonNavigableTo", map(self._names.__getitem__, closed))
        for enter in layout.junctions.get(port, ()):
            for navigability in self._navigabilities.get((port, enter), ()):
                passage = layout.passage(port, enter)
                assert passage
                facts = [
                    f"topo:fromPort {page.term(name)}",
                    f"topo:toPort {page.term(self._names[enter.opposite])}",
                    *page.links("prov:wasDerivedFrom", passage.relations),
                ]
                page.block(page.term(navigability), "topo:Navigability", facts)
        if coordinates:
            sources = [coordinate.name for coordinate in coordinates if coordinate.name]
            statements += page.links("prov:wasDerivedFrom", sources)
            statements += self._records.positions.of(
                Location(name, "spot", (), _spans(coordinates))
            )
            statements += self._points(name, sources)
        page.block(page.term(name), "topo:Port", statements, slot)

    def _points(self, port: str, coordinates: list[str]) -> list[str]:
        """Give a port the points of its coordinates. Of several, each point names its own."""
        known = self._railway.geometries
        geometries = [geometry for name in coordinates for geometry in known.get(name, ())]
        if len(coordinates) == 1:
            return self._records.geometries(port, geometries)
        origins = [name for name in coordinates for _ in known.get(name, ())]
        return self._records.geometries(port, geometries, origins)

    def _surface_port(self, port: Port, below: Port, *, with_spot: bool) -> None:
        page, levels, name = self._page, self._railway.levels, self._names[port]
        slot = page.reserve()
        statements = self._wiring(port, levels.connections[port], levels.arcs[port])
        if below != port and (same := self._railway.joined_layout.port_after(below)):
            statements.append(f"{self._coincidence} {page.term(self._names[same])}")
        if with_spot:
            spot = self._spot(page.derive(name, "spot"), below.element, float(below.number), [])
            statements.append(f"loca:relatedLocation {self._records.location(spot)}")
        page.block(page.term(name), "topo:Port", statements, slot)

    def _wiring(self, port: Port, connected: Iterable[Port], onward: Iterable[Port]) -> list[str]:
        page, name_of = self._page, self._names.__getitem__
        return [
            f"topo:onElement {page.term(port.element)}",
            *page.links("topo:connectedWith", map(name_of, connected)),
            *page.links("topo:navigableTo", map(name_of, onward)),
        ]


def _spans(coordinates: list[IntrinsicCoordinate]) -> tuple[StatedMileage, ...]:
    return tuple([StatedMileage(*m) for m in sorted({m for c in coordinates for m in c.mileage})])
