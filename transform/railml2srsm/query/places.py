"""Says where elements, objects and mileages lie: on the joined layout and on the map."""

from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property

from railml2srsm.errors import UsageError
from railml2srsm.geo.crs import lonlat
from railml2srsm.model.elements import Level
from railml2srsm.model.entities import Entity
from railml2srsm.model.geometry import Geometry, Point, point_at
from railml2srsm.model.locations import Location, Piece
from railml2srsm.model.precision import (
    DEGREE_DIGITS,
    MICROMETRE_DIGITS,
    NOISE,
    NOISE_DIGITS,
    round_as_stored,
)
from railml2srsm.query.catalogue import Catalogue
from railml2srsm.query.mileage_index import MileageIndex, just_after_begin, stated_mileage
from railml2srsm.query.place_order import PlaceOrder
from railml2srsm.query.position import Position
from railml2srsm.query.rounding import MILLIMETRE_DIGITS
from railml2srsm.topology.element_lines import PartialLines
from railml2srsm.topology.layout import Port
from railml2srsm.topology.partial_lines import lines_on_earth
from railml2srsm.topology.railway import Railway


class Places:
    """Looks up the places of elements, objects and mileages on one railway.

    Numbers are rounded as a graph stores them before they are used, so that a railway gives the
    same answers once it has been written and loaded.
    """

    def __init__(self, railway: Railway) -> None:
        self.railway = railway
        self.mileage = MileageIndex(railway)
        self._order = PlaceOrder(railway, self.mileage, self.lonlat_at)
        self._sorted_locations: dict[str, list[Location]] = {}

    @cached_property
    def catalogue(self) -> Catalogue:
        """The objects by id, name and kind."""
        return Catalogue(self.railway)

    @cached_property
    def lines(self) -> PartialLines:
        """The lines of each element, as longitude and latitude. They may leave gaps."""
        return lines_on_earth(self.railway)

    def position_on_element(self, name: str, coordinate: float) -> Position:
        """Return where an intrinsic coordinate of a railML or a joined element lies."""
        if not 0 <= coordinate <= 1:
            raise UsageError(f"an intrinsic coordinate lies from 0 to 1, unlike {coordinate!r}")
        railway = self.railway
        if part := railway.parts.get(name):
            start, end = round_as_stored(part.starts_at), round_as_stored(part.ends_at)
            on_joined = start + coordinate * (end - start)
            if railway.joined_layout.is_unmeasured_at(part.joined_element, on_joined):
                raise UsageError(f"where {name!r} lies on {part.joined_element!r} is not known")
            measures = self.mileage.measures_on_original(name, coordinate)
            spot = Piece(part.joined_element, on_joined, on_joined)
            return self._make_position(spot, part.is_reversed, measures)
        if place := self._on_retired_element(name, coordinate):
            return self._make_position(place, place.direction == "reverse", stated_measures={})
        if name not in railway.layout.elements or not railway.layout.elements[name].linear:
            raise UsageError(f"{name!r} is not a linear net element, so it has no positions")
        spot = Piece(name, coordinate, coordinate)
        return self._make_position(spot, is_reversed=False, stated_measures={})

    def _on_retired_element(self, name: str, coordinate: float) -> Piece | None:
        """Return a place of an element that a merge has cut, facing the way that element ran."""
        if name in self.railway.original_elements or name in self.railway.layout.elements:
            return None
        record = self.catalogue.objects.get(name)
        paths = [path for path in self.locations(name) if path.kind == "linear" and path.pieces]
        if not record or record.kind != "netElement" or not paths:
            return None
        pieces = [piece for piece in paths[0].pieces if not self.railway.is_seam(piece.element)]
        sizes = [
            self.railway.layout.metres_apart(piece.element, piece.begin, piece.end)
            for piece in pieces
        ]
        to_go = coordinate * sum(sizes)
        for piece, size in zip(pieces, sizes, strict=True):
            if to_go <= size or piece is pieces[-1]:
                at = piece.begin + (piece.end - piece.begin) * min(to_go / (size or 1), 1)
                return Piece(
                    piece.element, at, at, "reverse" if piece.end < piece.begin else "normal"
                )
            to_go -= size
        return None

    def tracks_at(self, element: str, coordinate: float) -> list[Entity]:
        """Return the elements of the file and the `track` objects that have a place."""
        parts = self.railway.joined_layout.parts_at(element, coordinate)
        names = [name for name, _ in parts] or [element]
        for name, piece in self._track_pieces.get(element, ()):
            if min(piece.begin, piece.end) <= coordinate <= max(piece.begin, piece.end):
                names.append(name)
        return [self.catalogue.objects[name] for name in names if name in self.catalogue.objects]

    @cached_property
    def _track_pieces(self) -> dict[str, list[tuple[str, Piece]]]:
        """By element: the pieces of the `track` objects on it, each with the name of its track."""
        pieces: dict[str, list[tuple[str, Piece]]] = {}
        for track in self.catalogue.of_kind("track"):
            for piece in self.extent(track.name or ""):
                pieces.setdefault(piece.element, []).append((track.name or "", piece))
        return pieces

    def position_of(self, name: str) -> Position:
        """Return where an object is: at its first spot, or else where its first stretch begins."""
        railway, elements = self.railway, self.railway.layout.elements
        if name in elements or name in railway.original_elements:
            raise UsageError(f"{name!r} is a net element; give an intrinsic coordinate on it too")
        pieces = [piece for piece in self.main_pieces(name) if elements[piece.element].linear]
        if not pieces:
            raise UsageError(f"{name!r} has no position on the tracks")
        first = pieces[0]
        spots = [location for location in self._main_locations(name) if location.kind == "spot"]
        measures = stated_mileage(spots[0]) if spots else {}
        inside = just_after_begin(first)
        parts = railway.joined_layout.parts_under(Piece(first.element, inside, inside))
        is_reversed = any(part.is_reversed for _, part in parts)
        return self._make_position(first, is_reversed, measures, self.stated_lonlat(name))

    def _make_position(
        self,
        piece: Piece,
        is_reversed: bool,
        stated_measures: dict[str, float],
        stated_point: Point | None = None,
    ) -> Position:
        """Describe the place where a piece begins. What is stated wins over what is calculated."""
        element, coordinate = piece.element, round_as_stored(piece.begin)
        point = stated_point or self._lonlat_at_begin(piece)
        degrees = None
        if point:
            degrees = round(point[0], DEGREE_DIGITS), round(point[1], DEGREE_DIGITS)
        mileage = self.mileage.measures_at_begin(piece) | stated_measures
        metres = self.metres_from_port_0(element, coordinate)
        return Position(element, coordinate, metres, is_reversed, mileage, degrees)

    def metres_from_port_0(self, element: str, coordinate: float) -> float | None:
        """Return how far a coordinate is from port 0, if the element has a length."""
        length = self.railway.layout.elements[element].length
        if length is None:
            return None
        return round(round_as_stored(coordinate) * length, MICROMETRE_DIGITS)

    def line_at(self, element: str, coordinate: float) -> Geometry | None:
        """Return the line on which a place of an element lies, unless it has none there."""
        for line in self.lines.get(element, ()):
            if line.intrinsics[0] - NOISE <= coordinate <= line.intrinsics[-1] + NOISE:
                return line
        return None

    def lonlat_at(self, element: str, coordinate: float) -> Point | None:
        """Return the longitude and latitude of a place on an element, if that has a line there."""
        coordinate = round_as_stored(coordinate)
        line = self.line_at(element, coordinate)
        return point_at(line.points, line.intrinsics, coordinate) if line else None

    def _lonlat_at_begin(self, piece: Piece) -> Point | None:
        """Return where a piece begins. At a gap between two lines, that is on its own side."""
        begin = round_as_stored(piece.begin)
        if line := self.line_at(piece.element, just_after_begin(piece)):
            return point_at(line.points, line.intrinsics, begin)
        return self.lonlat_at(piece.element, begin)

    def stated_lonlat(self, name: str) -> Point | None:
        """Return the longitude and latitude that an object, or else its main location, states."""
        owners = [name]
        if locations := self._main_locations(name):
            owners.append(locations[0].name)
        for owner in owners:
            for geometry in self.railway.geometries.get(owner, ()):
                if geometry.shape != "POINT":
                    continue
                if points := lonlat(geometry.frame, geometry.points):
                    return points[0]
        return None

    def positions_at_mileage(self, measure: float, system: str | None) -> list[Position]:
        """Return every place with that mileage, in one positioning system or in any."""
        if system is not None and system not in self.railway.systems:
            raise UsageError(f"{system!r} is not a linear positioning system")
        positions: dict[tuple[str, float], Position] = {}
        matches = sorted(self.mileage.places_with_measure(measure, system))
        for original_element, matching_system, coordinate in matches:
            with suppress(UsageError):  # It may lie between joints that are not known.
                joined = self.position_on_element(original_element, coordinate)
                # At a jump, the position must show the measure that was asked for.
                spot = Piece(joined.element, joined.coordinate, joined.coordinate)
                position = self._make_position(spot, joined.reversed, {matching_system: measure})
                place = joined.element, round(joined.coordinate, NOISE_DIGITS)
                positions.setdefault(place, position)
        return [positions[place] for place in sorted(positions)]

    def locations(self, name: str) -> list[Location]:
        """Return the locations of an object in their order, or the location of that name."""
        if name not in self._sorted_locations:
            entity = self.catalogue.objects.get(name)
            if name in self.railway.locations:
                locations = [self.railway.locations[name]]
            elif entity:
                locations = [self.railway.locations[location] for location in entity.locations]
            else:
                locations = []
            self._sorted_locations[name] = self._order.sorted_locations(locations)
        return self._sorted_locations[name]

    def _main_locations(self, name: str) -> list[Location]:
        """Return the locations that stand for an object: its spots, or else its stretches."""
        on_tracks = [location for location in self.locations(name) if location.pieces]
        spots = [location for location in on_tracks if location.kind == "spot"]
        return spots or on_tracks

    def main_pieces(self, name: str) -> list[Piece]:
        """Return where an element, a location or an object lies; its spots, if it has any."""
        railway = self.railway
        if name in railway.layout.elements:
            return [Piece(name, 0.0, 1.0)]
        if name in railway.original_elements or name in railway.levels.composites:
            return list(railway.extent(name).pieces)
        return [piece for location in self._main_locations(name) for piece in location.pieces]

    def extent(self, name: str) -> list[Piece]:
        """Return the stretches that an element or an object covers, its spots aside."""
        if name in self.railway.layout.elements or name in self.railway.original_elements:
            return self.main_pieces(name)
        pieces: list[Piece] = []
        for location in self.locations(name):
            if location.kind != "spot":
                pieces += location.pieces
        return pieces

    def known_metres(self, pieces: Sequence[Piece]) -> float:
        """Return how much track some pieces cover, to the millimetre, as far as that is known."""
        elements = self.railway.layout.elements
        metres = sum(
            abs(piece.end - piece.begin) * (elements[piece.element].length or 0) for piece in pieces
        )
        return round(metres, MILLIMETRE_DIGITS)

    def coarse_elements(self, name: str) -> list[str]:
        """Return the meso and macro elements that an object lies on without a position."""
        originals = self.railway.original_elements
        coarse = []
        for location in self.locations(name):
            for element in location.elements_without_position:
                if element in originals and originals[element].level != Level.MICRO:
                    coarse.append(element)
        return coarse

    def junction_spots(self, name: str) -> list[Piece]:
        """Return a spot for each track end at a switch or crossing, and none for other objects.

        The ends that the object's own spots name come first.
        """
        layout, device = self.railway.layout, self.railway.devices.get(name)
        if not device or device.kind == "buffer stop":
            return []
        spot_ports = []
        for piece in self.main_pieces(name):
            if spot_port := layout.port_at(piece.element, piece.begin):
                spot_ports.append(spot_port)
        ports: set[Port] = set()
        for port in device.ports or spot_ports:
            ports.update(layout.junction(port))
        in_order = sorted(ports.intersection(spot_ports)) + sorted(ports.difference(spot_ports))
        return [Piece(port.element, float(port.number), float(port.number)) for port in in_order]

    def waypoint_pieces(self, place: "str | Position") -> Sequence[Piece]:
        """Return the pieces from any of which a route can leave a place, or at which it arrives."""
        if isinstance(place, Position):
            position = self.position_on_element(
                self.catalogue.resolve_name(place.element), place.coordinate
            )
            return [Piece(position.element, position.coordinate, position.coordinate)]
        name = self.catalogue.resolve_name(place)
        pieces = self.junction_spots(name) or self.main_pieces(name)
        if not pieces:  # A station may lie on a composite or a node, with no position.
            for element in self.coarse_elements(name):
                pieces += self.main_pieces(element)
        if not pieces:
            raise UsageError(f"{place!r} has no position on the tracks")
        return [
            Piece(piece.element, round_as_stored(piece.begin), round_as_stored(piece.end))
            for piece in pieces
        ]
