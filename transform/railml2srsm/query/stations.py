"""Says what a station covers, and in which station an object lies.

A station covers its own stretches, the meso and macro elements that it lies on, and the tracks that
it lists. It owns the objects that it lists as its equipment, or that name it as their station.
"""

from collections import defaultdict
from functools import cached_property
from typing import NamedTuple

from railml2srsm.model.entities import Entity
from railml2srsm.model.kinds import STATION
from railml2srsm.model.locations import Piece, stored_bounds
from railml2srsm.query.places import Places
from railml2srsm.topology.layout import SAME_PLACE_METRES

_OWNERSHIP_KEYS = (
    "ownsSignal",
    "ownsInfrastructureElement",
    "ownsTrack",
    "ownsPlatform",
    "ownsPlatformEdge",
    "ownsServiceSection",
    "ownsStoppingPlace",
)


class _StationStretch(NamedTuple):
    """The coordinates between which a station covers an element."""

    station: str
    low: float
    high: float


class Stations:
    """The stretches that each station covers, and the objects that it owns."""

    def __init__(self, places: Places) -> None:
        self._places = places
        self._catalogue = places.catalogue
        self._layout = places.railway.layout
        self._stretches: dict[str, list[_StationStretch]] = defaultdict(list)
        """By element."""
        self._track_metres: dict[str, float] = {}
        """By station: how much track it covers, which is taken as its size."""
        self._listed_by: dict[str, list[str]] = defaultdict(list)
        """By object: the stations that list it as their equipment."""
        for station in self._catalogue.of_kind(*STATION):
            self._add_area(station.name or "")
            self._add_equipment(station)

    def _add_area(self, station: str) -> None:
        pieces = self.area(station)
        self._track_metres[station] = self._places.known_metres(pieces)
        for piece in pieces:
            low, high = stored_bounds(piece)
            self._stretches[piece.element].append(_StationStretch(station, low, high))

    def _add_equipment(self, station: Entity) -> None:
        for equipment in self._catalogue.children(station, "opEquipment"):
            for key in _OWNERSHIP_KEYS:
                for owned in equipment.targets(key):
                    self._listed_by[owned].append(station.name or "")

    def area(self, station: str) -> list[Piece]:
        """Return the stretches that a station covers: its own, its composites and its tracks."""
        names = [station, *self._places.coarse_elements(station)]
        entity = self._catalogue.objects[station]
        for equipment in self._catalogue.children(entity, "propEquipment"):
            names += equipment.targets("trackRef")
        return [piece for name in names for piece in self._places.extent(name)]

    def footprint(self, station: str) -> list[Piece]:
        """Return all that shows where a station is: its area, its spots, and what it owns."""
        pieces = self.area(station)
        for name in (station, *self._owned_objects.get(station, ())):
            pieces += self._places.main_pieces(name)
        return pieces

    def station_of(self, name: str) -> str | None:
        """Return the smallest station that covers all of an object, or else that which owns it."""
        entity = self._catalogue.objects[name]
        if entity.kind in STATION:
            return name
        candidates = self._smallest_covering(self._places.main_pieces(name)) or self._owners_of(
            entity
        )
        return min(candidates, key=self._label_then_id, default=None)

    def _smallest_covering(self, pieces: list[Piece]) -> list[str]:
        """Return the smallest station that covers all the pieces, or several of one size."""
        if not pieces:
            return []
        covering = set.intersection(*map(self._stations_covering, pieces))
        if not covering:
            return []
        least_metres = min(self._track_metres[station] for station in covering)
        return [station for station in covering if self._track_metres[station] == least_metres]

    def _stations_covering(self, piece: Piece) -> set[str]:
        def is_within(coordinate: float, stretch: _StationStretch) -> bool:
            nearest = min(max(coordinate, stretch.low), stretch.high)
            return (
                self._layout.metres_apart(piece.element, coordinate, nearest) <= SAME_PLACE_METRES
            )

        return {
            stretch.station
            for stretch in self._stretches.get(piece.element, ())
            if is_within(piece.begin, stretch) and is_within(piece.end, stretch)
        }

    def _owners_of(self, entity: Entity) -> list[str]:
        """Return the stations that list an object, or else those that it names itself."""
        listed_by = self._listed_by.get(entity.name or "")
        return listed_by or entity.targets("ocpStationRef") or entity.targets("ocpRef")

    def _label_then_id(self, station: str) -> tuple[str, str]:
        entity = self._catalogue.objects.get(station)
        label = entity.label() if entity else None
        return label or "", station

    @cached_property
    def _owned_objects(self) -> dict[str, list[str]]:
        """By station: the objects that it owns, if they have a location."""
        owned = defaultdict(list)
        for name, entity in self._catalogue.objects.items():
            if entity.locations:
                for station in self._owners_of(entity):
                    owned[station].append(name)
        return owned
