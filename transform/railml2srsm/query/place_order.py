"""Orders the locations of an object, and the pieces of an area, by facts of the railway.

railML gives them no order, and yet one must come first: it stands for the object in `locate`, in
its row and on the map. Each is judged by the place where it begins, and the first of these decides:

1. The lower mileage, in the positioning system that comes first.
2. The place that lies further west, and then further south.
3. The track on the left branch of a turnout, then the shorter one, then the names on it.
4. The id.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Any

from msgspec.structs import replace

from railml2srsm.model.geometry import Point
from railml2srsm.model.kinds import in_railml3
from railml2srsm.model.locations import Bounds, Location
from railml2srsm.query.mileage_index import MileageIndex, stated_mileage
from railml2srsm.topology.devices import branch_sides
from railml2srsm.topology.layout import Port
from railml2srsm.topology.railway import Railway

_Key = tuple[Any, ...]


class PlaceOrder:
    """Sorts the places of one railway."""

    def __init__(
        self, railway: Railway, mileage: MileageIndex, point: Callable[[str, float], Point | None]
    ) -> None:
        """`point` gives the longitude and latitude of a place on an element."""
        self._railway, self._mileage, self._point = railway, mileage, point

    def sorted(self, locations: Iterable[Location]) -> list[Location]:
        """Return the locations of one object in order, each area with its pieces in order."""
        found = [self._area(own) if own.kind == "area" else own for own in locations]
        return sorted(found, key=self._of_location) if len(found) > 1 else found

    def _area(self, location: Location) -> Location:
        """Sort the pieces of an area. One without a direction begins at its first end."""
        pieces = []
        for piece in location.pieces:
            begin, end = (self._of_place(piece.element, at) for at in (piece.begin, piece.end))
            if piece.bounds == Bounds.EXTENT and end < begin:
                pieces.append(((end, begin), replace(piece, begin=piece.end, end=piece.begin)))
            else:
                pieces.append(((begin, end), piece))
        pieces.sort(key=lambda pair: pair[0])
        return replace(location, pieces=tuple(piece for _, piece in pieces))

    def _of_location(self, location: Location) -> _Key:
        stated = stated_mileage(location) if location.kind == "spot" else {}
        if not location.pieces:
            return True, self._measures(stated), location.name
        first = location.pieces[0]
        place = self._of_place(first.element, first.begin, stated)
        return False, place, self._measures(stated), location.name

    def _of_place(self, element: str, at: float, stated: dict[str, float] | None = None) -> _Key:
        layout = self._railway.layout
        point = self._point(element, at) or ()
        hands = (self._hands.get(port, "none") for port in layout.ports(element))
        return (
            self._measures(self._mileage.at(element, at) | (stated or {})),
            [round(degrees, 8) for degrees in point[:2]],
            sorted(hands),
            round(layout.elements[element].length or math.inf, 4),
            self._names_on.get(element, []),
            self._of_ends(element, at),
        )

    def _of_ends(self, element: str, at: float) -> list[tuple[float, int]]:
        """Return how far a place is from each end of its element, and how many ports meet there."""
        layout = self._railway.layout
        return sorted(
            (round(layout.metres_apart(element, at, port.number), 4), len(layout.junction(port)))
            for port in layout.ports(element)
        )

    def _measures(self, mileage: dict[str, float]) -> list[tuple[float, float]]:
        """What has no mileage in a system comes after what has."""
        ranked = ((self._mileage.rank(name), round(own, 4)) for name, own in mileage.items())
        return [*sorted(ranked), (math.inf, 0)]

    @cached_property
    def _hands(self) -> dict[Port, str]:
        return branch_sides(self._railway.devices.values())

    @cached_property
    def _names_on(self) -> dict[str, list[tuple[str, str]]]:
        """For each element: the kinds and names of the signals and the like that stand on it."""
        railway, names = self._railway, defaultdict(set)
        for entity in railway.objects.values():
            for location in entity.locations if in_railml3(entity.kind) else ():
                for piece in railway.locations[location].pieces:
                    names[piece.element].add((entity.kind, entity.label() or ""))
        return {element: sorted(own) for element, own in names.items()}
