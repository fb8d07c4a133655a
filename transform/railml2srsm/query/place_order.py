"""Orders the locations of an object, and the pieces of an area, by facts of the railway.

railML gives them no order, and yet one must come first: it stands for the object in `locate`, in
its row and on the map. Each is judged by the place where it begins, and the first of these decides:

1. The lower mileage, in the positioning system that comes first.
2. The place that lies further west, and then further south.
3. The track on the left branch of a turnout, then the shorter one, then the names on it.
4. The place that is nearer to an end of its element.
5. The id.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import cached_property
from typing import NamedTuple

from msgspec.structs import replace

from railml2srsm.model.geometry import Point
from railml2srsm.model.kinds import railml3_kind
from railml2srsm.model.locations import Bounds, Location, Piece
from railml2srsm.query.mileage_index import MileageIndex, stated_mileage
from railml2srsm.query.rounding import LENGTH_DIGITS, MEASURE_DIGITS, west_then_south
from railml2srsm.topology.devices import branch_sides
from railml2srsm.topology.layout import Port
from railml2srsm.topology.railway import Railway


class _PlaceSortKey(NamedTuple):
    """The facts by which a place is sorted, the weightiest first."""

    measures: list[tuple[float, float]]
    """The rank of each positioning system, with the measure in it."""
    lonlat: list[float]
    branch_sides: list[str]
    """`left`, `none` or `right` for each end of the element. The alphabet has them in order."""
    element_length: float
    names_on_element: list[tuple[str, str]]
    ends: list[tuple[float, int]]
    """For each end of the element: how far away it is, and how many ports meet there."""


class PlaceOrder:
    """Sorts the places of one railway."""

    def __init__(
        self,
        railway: Railway,
        mileage: MileageIndex,
        lonlat_at: Callable[[str, float], Point | None],
    ) -> None:
        """`lonlat_at` gives the longitude and latitude of a coordinate on an element."""
        self._railway = railway
        self._mileage = mileage
        self._lonlat_at = lonlat_at

    def sorted_locations(self, locations: Iterable[Location]) -> list[Location]:
        """Return the locations of one object in order, each area with its pieces in order."""
        in_order = [
            self._with_sorted_pieces(location) if location.kind == "area" else location
            for location in locations
        ]
        if len(in_order) > 1:  # A key is costly, and most objects have a single location.
            in_order.sort(key=self._location_key)
        return in_order

    def _with_sorted_pieces(self, area: Location) -> Location:
        """Sort an area's pieces. One without a direction begins at the end that sorts first."""
        keyed_pieces = []
        for piece in area.pieces:
            turned = replace(piece, begin=piece.end, end=piece.begin)
            begin_key, end_key = self._place_key(piece), self._place_key(turned)
            if piece.bounds == Bounds.EXTENT and end_key < begin_key:
                keyed_pieces.append(((end_key, begin_key), turned))
            else:
                keyed_pieces.append(((begin_key, end_key), piece))
        keyed_pieces.sort(key=lambda keyed: keyed[0])
        return replace(area, pieces=tuple(piece for _, piece in keyed_pieces))

    def _location_key(self, location: Location) -> tuple[object, ...]:
        """Return what a location is sorted by. One that has no piece comes after all that have."""
        stated = stated_mileage(location) if location.kind == "spot" else {}
        if not location.pieces:
            return 1, self._measures_key(stated), location.name
        place_key = self._place_key(location.pieces[0], stated)
        return 0, place_key, self._measures_key(stated), location.name

    def _place_key(self, piece: Piece, stated: dict[str, float] | None = None) -> _PlaceSortKey:
        """Return the key of a piece's begin. `stated` measures win over calculated ones."""
        element, coordinate = piece.element, piece.begin
        layout = self._railway.layout
        ports = layout.ports(element)
        ends = []
        for port in ports:
            metres = layout.metres_apart(element, coordinate, port.number)
            ends.append((round(metres, LENGTH_DIGITS), len(layout.junction(port))))
        return _PlaceSortKey(
            measures=self._measures_key(self._mileage.measures_at_begin(piece) | (stated or {})),
            lonlat=west_then_south(self._lonlat_at(element, coordinate)),
            branch_sides=sorted(self._branch_sides.get(port, "none") for port in ports),
            element_length=round(layout.elements[element].length or math.inf, LENGTH_DIGITS),
            names_on_element=self._names_by_element.get(element, []),
            ends=sorted(ends),
        )

    def _measures_key(self, measures: dict[str, float]) -> list[tuple[float, float]]:
        ranked = [
            (self._mileage.rank(system), round(measure, MEASURE_DIGITS))
            for system, measure in measures.items()
        ]
        # The last entry makes a place without a measure in a system come after one with it.
        return [*sorted(ranked), (math.inf, 0)]

    @cached_property
    def _branch_sides(self) -> dict[Port, str]:
        return branch_sides(self._railway.devices.values())

    @cached_property
    def _names_by_element(self) -> dict[str, list[tuple[str, str]]]:
        """For each element: the kinds and labels of the signals and the like that stand on it."""
        names = defaultdict(set)
        for entity in self._railway.objects.values():
            if not railml3_kind(entity.kind):
                continue
            for location in entity.locations:
                for piece in self._railway.locations[location].pieces:
                    names[piece.element].add((entity.kind, entity.label() or ""))
        return {element: sorted(on_element) for element, on_element in names.items()}
