"""Finds the station that something lies in."""

from collections import defaultdict

from railml2srsm.model.kinds import STATION
from railml2srsm.model.locations import Piece
from railml2srsm.query.places import Places, exact

_OWNING = (
    *("ownsSignal", "ownsInfrastructureElement", "ownsTrack", "ownsPlatform"),
    *("ownsPlatformEdge", "ownsServiceSection", "ownsStoppingPlace"),
)


class Stations:
    """The stretches that each station covers, and the objects that it owns."""

    def __init__(self, places: Places) -> None:
        self._places = places
        self._areas: dict[str, list[tuple[float, str, float, float]]] = defaultdict(list)
        self._owners: dict[str, str] = {}
        catalogue, railway = places.catalogue, places.railway
        for station in catalogue.of_kind(*STATION):
            name = station.name or ""
            pieces = self.area(name)
            size = sum(
                abs(p.end - p.begin) * (railway.layout.elements[p.element].length or 0)
                for p in pieces
            )
            for piece in pieces:
                low, high = sorted(map(exact, (piece.begin, piece.end)))
                self._areas[piece.element].append((round(size, 3), name, low, high))
            for equipment in catalogue.children(station, "opEquipment"):
                owned = (target for key in _OWNING for target in equipment.targets(key))
                self._owners |= dict.fromkeys(owned, name)

    def area(self, station: str) -> list[Piece]:
        """Return what a station covers: its stretches, its composites and its tracks."""
        places, catalogue = self._places, self._places.catalogue
        on = [element for own in places.locations(station) for element in own.on]
        names = [name for name in on if name in places.railway.levels.composites]
        for equipment in catalogue.children(catalogue.entities[station], "propEquipment"):
            names += equipment.targets("trackRef")
        return [piece for name in (station, *names) for piece in places.extent(name)]

    def of(self, name: str) -> str | None:
        """Return the smallest station that covers all of an object, or else that which owns it."""
        entity = self._places.catalogue.entities[name]
        if entity.kind in STATION:
            return name
        covering = None
        for piece in self._places.pieces(name):
            low, high = sorted(map(exact, (piece.begin, piece.end)))
            areas = self._areas.get(piece.element, ())
            here = {
                (size, own) for size, own, a, b in areas if a - 1e-9 <= low and high <= b + 1e-9
            }
            covering = here if covering is None else covering & here
        if covering:
            return min(covering)[1]
        stated = entity.targets("ocpStationRef") + entity.targets("ocpRef")
        return self._owners.get(name) or next(iter(stated), None)
