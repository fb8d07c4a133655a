"""Finds where a way runs over the locations of objects, in metres from its start."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Literal

from msgspec import Struct
from msgspec.structs import replace

from railml2srsm.model.entities import Entity
from railml2srsm.model.locations import Location, Piece, stored_bounds
from railml2srsm.query.places import Places
from railml2srsm.query.ways import Move, Way

LocationRole = Literal["spot", "stretch", "holds on"]
"""What a location is to its object.

A spot or a stretch is where the object lies. `holds on` is the track on which the value of a
railML 2 change point, such as a `speedChange`, is in force.
"""

_COORDINATE_NOISE = 1e-10
"""Intrinsic coordinates that differ by less than this differ only by rounding."""
_DISTANCE_DIGITS = 5
"""Distances along a way are sums of floats, so they are rounded to a hundredth of a millimetre."""


class PlaceOnWay(Struct, frozen=True, gc=False, order=True):
    """A place on a way, in a form that can be sorted even where lengths are unknown."""

    move_index: int
    share: float
    """How far the place is from where that move begins, as a share of the element."""


class Overlap(Struct, frozen=True, gc=False):
    """The track that one move has in common with one piece of an object's location."""

    entity: Entity
    piece: Piece
    move: Move
    start: float | None
    """The metres from the start of the way to where the train reaches the piece, if known."""
    end: float | None
    """The metres from the start of the way to where the train leaves the piece, if known."""
    place: PlaceOnWay
    """Where the train reaches the piece."""
    until: float
    """The share of the element from where the move begins to where the train leaves the piece."""

    @property
    def applies_to_train(self) -> bool:
        """Whether the piece is meant for the train's direction, or for both."""
        other_direction = "reverse" if self.move.forward else "normal"
        return self.piece.direction != other_direction


class OverlapFinder:
    """The pieces of all objects, indexed by their role and by the element that they lie on."""

    def __init__(self, places: Places) -> None:
        self._layout = places.railway.layout
        self._pieces: dict[LocationRole, dict[str, list[tuple[Entity, Piece]]]] = {
            "spot": defaultdict(list),
            "stretch": defaultdict(list),
            "holds on": defaultdict(list),
        }
        for location_name, owner in places.catalogue.location_owners.items():
            entity = places.catalogue.objects.get(owner)
            location = places.railway.locations.get(location_name)
            if entity is None or location is None:
                continue
            if location_name == entity.holds_on:
                self._add(entity, location, "holds on")
            elif location_name in entity.locations:  # The others belong to nested objects.
                self._add(entity, location, "spot" if location.kind == "spot" else "stretch")

    def _add(self, entity: Entity, location: Location, role: LocationRole) -> None:
        for piece in location.pieces:
            on_element = self._pieces[role][piece.element]
            on_element.append((entity, piece))
            # The two ends of a ring are one place, so a spot at either is passed at both.
            other_end = self._layout.other_end_of_ring(piece.element, piece.begin)
            if role == "spot" and other_end is not None:
                on_element.append((entity, replace(piece, begin=other_end, end=other_end)))

    def overlaps_with_values(self, way: Way) -> list[Overlap]:
        """Return where a value may hold on a way: on a stretch, or beyond a change point."""
        return [*self.overlaps(way, "stretch"), *self.overlaps(way, "holds on")]

    def overlaps(self, way: Way, role: LocationRole) -> Iterator[Overlap]:
        """Yield where a train runs over the pieces of one role, in the order in which it does.

        A spot counts if the way touches it. Any other piece must share some length with the way.
        """
        least_share = -_COORDINATE_NOISE if role == "spot" else _COORDINATE_NOISE
        starts = move_starts(way)
        for index, move in enumerate(way.moves):
            move_low, move_high = sorted((move.piece.begin, move.piece.end))
            length = self._layout.elements[move.piece.element].length
            on_move = []
            for entity, piece in self._pieces[role].get(move.piece.element, ()):
                piece_low, piece_high = stored_bounds(piece)
                low, high = max(piece_low, move_low), min(piece_high, move_high)
                if high - low > least_share:
                    near, far = sorted((abs(low - move.piece.begin), abs(high - move.piece.begin)))
                    start = metres_further(starts[index], near, length)
                    end = metres_further(starts[index], far, length)
                    place = PlaceOnWay(index, near)
                    on_move.append(Overlap(entity, piece, move, start, end, place, far))
            yield from sorted(on_move, key=lambda overlap: overlap.place)


def move_starts(way: Way) -> list[float | None]:
    """Return the metres at which each move begins, and then those at which the last one ends.

    After a move of unknown length, they are all None.
    """
    starts: list[float | None] = [0.0]
    for move in way.moves:
        previous = starts[-1]
        if previous is None or move.metres is None:
            starts.append(None)
        else:
            starts.append(previous + move.metres)
    return [None if start is None else round(start, _DISTANCE_DIGITS) for start in starts]


def metres_further(origin: float | None, share: float, length: float | None) -> float | None:
    """Return the metres of the place that lies a share of an element's length beyond `origin`."""
    if origin is None or (share != 0 and length is None):
        return None
    return round(origin + share * (length or 0), _DISTANCE_DIGITS)
