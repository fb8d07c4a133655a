"""Finds things on the joined layout."""

from dataclasses import dataclass

from railml2srsm.errors import UsageError
from railml2srsm.mileage.runs import places_of
from railml2srsm.model.entities import Entity
from railml2srsm.model.locations import Piece
from railml2srsm.model.names import name_of
from railml2srsm.topology.railway import Railway


@dataclass(frozen=True, slots=True)
class Position:
    """A place on a joined element."""

    element: str
    coordinate: float
    """From 0 at port 0 to 1 at port 1."""
    metres: float | None
    """The distance from port 0, if the element has a length."""
    reversed: bool
    """Whether the railML element runs against the joined one."""


class Places:
    """Looks up the places of elements, entities and mileage."""

    def __init__(self, system: Railway) -> None:
        self._system = system
        self._entities: dict[str | None, Entity] = {e.name: e for e in system.entities}

    def name(self, identifier: str) -> str:
        """Return the name for a railML id, or for a name that the output uses."""
        system = self._system
        known = (self._system.names.lines, system.layout.elements, system.levels.composites)
        for name in (name_of(identifier), identifier):
            if any(name in names for names in known):
                return name
        raise UsageError(f"there is nothing with the id {identifier!r}")

    def position(self, name: str, coordinate: float) -> Position:
        """Return where an intrinsic coordinate of a railML or a joined element lies."""
        if not 0 <= coordinate <= 1:
            raise UsageError(f"an intrinsic coordinate lies from 0 to 1, unlike {coordinate!r}")
        layout, is_reversed = self._system.layout, False
        if part := self._system.parts.get(name):
            name, coordinate, is_reversed = part.whole, part.at(coordinate), part.is_reversed
        elif name not in layout.elements or not layout.elements[name].linear:
            raise UsageError(f"{name!r} is not a linear net element, so it has no positions")
        length = layout.elements[name].length
        metres = None if length is None else round(coordinate * length, 6)
        return Position(name, round(float(coordinate), 12), metres, is_reversed)

    def at_mileage(self, measure: float, system: str | None) -> list[Position]:
        """Return every place with that mileage, in one positioning system or in any."""
        if system is not None and system not in self._system.systems:
            raise UsageError(f"{system!r} is not a linear positioning system")
        found: dict[tuple[str, float], Position] = {}
        for name, by_system in sorted(self._system.mileage.items()):
            for own, runs in by_system.items():
                for at in places_of(runs, measure) if system in (None, own) else ():
                    position = self.position(name, at)
                    found.setdefault((position.element, round(position.coordinate, 9)), position)
        return [found[key] for key in sorted(found)]

    def pieces(self, name: str) -> list[Piece]:
        """Return where an element, a location or an entity lies; its spots, if it has any."""
        system, locations = self._system, self._system.locations
        if name in self._system.originals or name in system.levels.composites:
            return list(system.extent(name).pieces)
        if name in system.layout.elements:
            return [Piece(name, 0.0, 1.0)]
        if name in locations:
            return list(locations[name].pieces)
        own = (
            [locations[n] for n in self._entities[name].locations] if name in self._entities else []
        )
        spots = [location for location in own if location.kind == "spot" and location.pieces]
        return [piece for location in spots or own for piece in location.pieces]
