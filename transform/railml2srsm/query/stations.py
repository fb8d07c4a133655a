"""The one owner of the questions what a station covers, and in which station something lies."""

from collections import defaultdict
from functools import cached_property

from railml2srsm.model.entities import Entity
from railml2srsm.model.kinds import STATION
from railml2srsm.model.locations import Piece
from railml2srsm.model.precision import round_as_stored
from railml2srsm.query.places import Places
from railml2srsm.topology.layout import SAME_PLACE

_OWNING = (
    *("ownsSignal", "ownsInfrastructureElement", "ownsTrack", "ownsPlatform"),
    *("ownsPlatformEdge", "ownsServiceSection", "ownsStoppingPlace"),
)


class Stations:
    """The stretches that each station covers, and the objects that it owns."""

    def __init__(self, places: Places) -> None:
        self._places = places
        self._areas: dict[str, list[tuple[float, str, float, float]]] = defaultdict(list)
        """By element: the size and name of a station, and from where to where it covers that."""
        self._owners: dict[str, list[str]] = defaultdict(list)
        catalogue, elements = places.catalogue, places.railway.layout.elements
        for station in catalogue.of_kind(*STATION):
            name = station.name or ""
            pieces = self.area(name)
            size = sum(abs(p.end - p.begin) * (elements[p.element].length or 0) for p in pieces)
            for piece in pieces:
                low, high = sorted(map(round_as_stored, (piece.begin, piece.end)))
                self._areas[piece.element].append((round(size, 3), name, low, high))
            for equipment in catalogue.children(station, "opEquipment"):
                for owned in (target for key in _OWNING for target in equipment.targets(key)):
                    self._owners[owned].append(name)

    def area(self, station: str) -> list[Piece]:
        """Return the stretches that a station covers: its own, its composites and its tracks."""
        places, catalogue = self._places, self._places.catalogue
        names = places.coarse_elements(station)
        for equipment in catalogue.children(catalogue.entities[station], "propEquipment"):
            names += equipment.targets("trackRef")
        return [piece for name in (station, *names) for piece in places.extent(name)]

    def footprint(self, station: str) -> list[Piece]:
        """Return all that shows where a station is: its area, its spots, and what belongs to it."""
        names = (station, *self._members.get(station, ()))
        return self.area(station) + [piece for own in names for piece in self._places.pieces(own)]

    def of(self, name: str) -> str | None:
        """Return the smallest station that covers all of an object, or else that which owns it."""
        entity = self._places.catalogue.entities[name]
        if entity.kind in STATION:
            return name
        covering = None
        for piece in self._places.pieces(name):
            here = self._covering(piece)
            covering = here if covering is None else covering & here
        smallest = [own for size, own in covering or () if size == min(covering or ())[0]]
        return min(smallest or self._owners_of(entity), key=self._by_name, default=None)

    def _covering(self, piece: Piece) -> set[tuple[float, str]]:
        layout, (low, high) = self._places.railway.layout, sorted((piece.begin, piece.end))

        def is_outside(at: float, begin: float, end: float) -> bool:
            return layout.metres_apart(piece.element, at, min(max(at, begin), end)) > SAME_PLACE

        return {
            (size, station)
            for size, station, begin, end in self._areas.get(piece.element, ())
            if not is_outside(low, begin, end) and not is_outside(high, begin, end)
        }

    def _owners_of(self, entity: Entity) -> list[str]:
        """Return the stations that list an object, or else those that it names itself."""
        listing = self._owners.get(entity.name or "")
        return listing or entity.targets("ocpStationRef") or entity.targets("ocpRef")

    def _by_name(self, station: str) -> tuple[str, str]:
        entity = self._places.catalogue.entities.get(station)
        return (entity and entity.label()) or "", station

    @cached_property
    def _members(self) -> dict[str, list[str]]:
        members = defaultdict(list)
        for name, entity in self._places.catalogue.entities.items():
            for station in self._owners_of(entity) if entity.locations else ():
                members[station].append(name)
        return members
