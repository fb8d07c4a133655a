"""Finds things on the joined layout, in the mileage and on the map."""

from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property

from railml2srsm.errors import UsageError
from railml2srsm.geo.crs import lonlat
from railml2srsm.model.elements import Level
from railml2srsm.model.geometry import Point, point_at
from railml2srsm.model.locations import Location, Piece
from railml2srsm.model.precision import round_as_stored
from railml2srsm.query.catalogue import Catalogue
from railml2srsm.query.mileage_index import MileageIndex, stated_mileage
from railml2srsm.query.place_order import PlaceOrder
from railml2srsm.query.position import Position
from railml2srsm.topology.element_lines import (
    LinesByElement,
    geographic_lines,
    lines_by_frame,
    orient_lines,
    round_line_as_stored,
)
from railml2srsm.topology.railway import Railway


class Places:
    """Looks up the places of elements, entities and mileage."""

    def __init__(self, railway: Railway) -> None:
        self.railway = railway
        self.mileage = MileageIndex(railway)
        self._order = PlaceOrder(railway, self.mileage, self.point)
        self._locations: dict[str, list[Location]] = {}

    @cached_property
    def catalogue(self) -> Catalogue:
        """The objects."""
        return Catalogue(self.railway)

    @cached_property
    def geographic_lines(self) -> LinesByElement:
        """The line of each element, as longitude and latitude."""
        railway = self.railway
        geometries = {
            name: [round_line_as_stored(own) for own in stated if own.shape == "LINESTRING"]
            for name, stated in railway.geometries.items()
            if any(own.shape == "LINESTRING" and own.frame.on_earth for own in stated)
        }
        frames = lines_by_frame(
            railway.layout.elements, railway.entities, railway.locations, geometries, earth=True
        )
        return orient_lines(geographic_lines(frames), railway.layout)

    def position(self, name: str, coordinate: float) -> Position:
        """Return where an intrinsic coordinate of a railML or a joined element lies."""
        if not 0 <= coordinate <= 1:
            raise UsageError(f"an intrinsic coordinate lies from 0 to 1, unlike {coordinate!r}")
        layout = self.railway.layout
        if part := self.railway.parts.get(name):
            at = round_as_stored(part.starts_at) + coordinate * (
                round_as_stored(part.ends_at) - round_as_stored(part.starts_at)
            )
            if self.railway.joined_layout.is_unmeasured_at(part.joined_element, at):
                raise UsageError(f"where {name!r} lies on {part.joined_element!r} is not known")
            own = self.mileage.on_original(name, coordinate)
            return self._position(part.joined_element, at, part.is_reversed, own)
        if name not in layout.elements or not layout.elements[name].linear:
            raise UsageError(f"{name!r} is not a linear net element, so it has no positions")
        return self._position(name, coordinate, False, {})

    def position_of(self, name: str) -> Position:
        """Return where an object is: at its first spot, or else where its first stretch begins."""
        railway = self.railway
        if name in railway.layout.elements or name in railway.original_elements:
            raise UsageError(f"{name!r} is a net element; give an intrinsic coordinate on it too")
        pieces = [p for p in self.pieces(name) if railway.layout.elements[p.element].linear]
        if not pieces:
            raise UsageError(f"{name!r} has no position on the tracks")
        element, at = pieces[0].element, round_as_stored(pieces[0].begin)
        spot = next((own for own in self._main(name) if own.kind == "spot"), None)
        stated = stated_mileage(spot) if spot else {}
        under = railway.joined_layout.parts_under(Piece(element, at, at))
        is_reversed = any(part.is_reversed for _, part in under)
        return self._position(element, at, is_reversed, stated, self.stated_point(name))

    def _position(
        self,
        name: str,
        at: float,
        is_reversed: bool,
        stated: dict[str, float],
        point: Point | None = None,
    ) -> Position:
        at, point = round_as_stored(at), point or self.point(name, at)
        degrees = (round(point[0], 9), round(point[1], 9)) if point else None
        mileage = self.mileage.at(name, at) | stated
        return Position(name, at, self.metres(name, at), is_reversed, mileage, degrees)

    def metres(self, element: str, at: float) -> float | None:
        """Return how far a coordinate is from port 0."""
        length = self.railway.layout.elements[element].length
        return None if length is None else round(round_as_stored(at) * length, 6)

    def point(self, element: str, at: float) -> Point | None:
        """Return the longitude and latitude of a place on an element."""
        line = self.geographic_lines.get(element)
        return point_at(line.points, line.intrinsics, round_as_stored(at)) if line else None

    def stated_point(self, name: str) -> Point | None:
        """Return the longitude and latitude that an object, or else its spot, states."""
        for owner in (name, *(location.name for location in self._main(name)[:1])):
            for geometry in self.railway.geometries.get(owner, ()):
                if geometry.shape == "POINT" and (found := lonlat(geometry.frame, geometry.points)):
                    return found[0]
        return None

    def at_mileage(self, measure: float, system: str | None) -> list[Position]:
        """Return every place with that mileage, in one positioning system or in any."""
        if system is not None and system not in self.railway.systems:
            raise UsageError(f"{system!r} is not a linear positioning system")
        found: dict[tuple[str, float], Position] = {}
        for name, own, at in sorted(self.mileage.holding(measure, system)):
            with suppress(UsageError):  # It may lie between joints that are not known.
                on_part = self.position(name, at)
                element, at = on_part.element, on_part.coordinate
                position = self._position(element, at, on_part.reversed, {own: measure})
                found.setdefault((element, round(at, 9)), position)
        return [found[key] for key in sorted(found)]

    def locations(self, name: str) -> list[Location]:
        """Return the locations of an entity in their order, or the location of that name."""
        if name not in self._locations:
            known, entity = self.railway.locations, self.catalogue.entities.get(name)
            names = [name] if name in known else entity.locations if entity else ()
            self._locations[name] = self._order.sorted(known[own] for own in names)
        return self._locations[name]

    def _main(self, name: str) -> list[Location]:
        own = [location for location in self.locations(name) if location.pieces]
        return [location for location in own if location.kind == "spot"] or own

    def pieces(self, name: str) -> list[Piece]:
        """Return where an element, a location or an entity lies; its spots, if it has any."""
        railway = self.railway
        if name in railway.layout.elements:
            return [Piece(name, 0.0, 1.0)]
        if name in railway.original_elements or name in railway.levels.composites:
            return list(railway.extent(name).pieces)
        return [piece for location in self._main(name) for piece in location.pieces]

    def extent(self, name: str) -> list[Piece]:
        """Return the stretches that an element or an entity covers, its spots aside."""
        if name in self.railway.layout.elements or name in self.railway.original_elements:
            return self.pieces(name)
        return [p for own in self.locations(name) if own.kind != "spot" for p in own.pieces]

    def coarse_elements(self, name: str) -> list[str]:
        """Return the meso and macro elements that an object lies on without a position."""
        originals = self.railway.original_elements
        on = (
            element
            for location in self.locations(name)
            for element in location.elements_without_position
        )
        return [own for own in on if own in originals and originals[own].level != Level.MICRO]

    def junction_of(self, name: str) -> list[Piece]:
        """Return all ends at which a switch or crossing stands, whichever its spot names."""
        railway, device = self.railway, self.railway.devices.get(name)
        if not device or device.kind == "buffer stop":
            return []
        spots = (railway.layout.port_at(piece.element, piece.begin) for piece in self.pieces(name))
        own = [port for port in spots if port]
        ports = {other for port in device.ports or own for other in railway.layout.junction(port)}
        ordered = sorted(ports, key=lambda port: (port not in own, port))
        return [Piece(port.element, float(port.number), float(port.number)) for port in ordered]

    def route_stop(self, place: "str | Position") -> Sequence[Piece]:
        """Return the pieces from any of which a route can leave, or at which it can arrive."""
        if isinstance(place, Position):
            found = self.position(self.catalogue.name(place.element), place.coordinate)
            return [Piece(found.element, found.coordinate, found.coordinate)]
        name = self.catalogue.name(place)
        pieces = self.junction_of(name) or self.pieces(name)
        if not pieces:  # A station may lie on a composite or a node, with no position.
            pieces = [piece for own in self.coarse_elements(name) for piece in self.pieces(own)]
        if not pieces:
            raise UsageError(f"{place!r} has no position on the tracks")
        return [
            Piece(piece.element, round_as_stored(piece.begin), round_as_stored(piece.end))
            for piece in pieces
        ]
