"""Keeps trains from passing buffer stops, wherever on an element these stand.

A train can start at a buffer stop and end at one, from either side. It cannot get from one side to
the other. Its place alone does not tell on which side it is while it touches one, so a journey also
remembers its `Contact`.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import Literal, NamedTuple

from railml2srsm.model.kinds import BUFFER_STOP
from railml2srsm.model.precision import round_as_stored
from railml2srsm.query.periods import Period
from railml2srsm.query.places import Places
from railml2srsm.query.states import States, weigh_states
from railml2srsm.query.ways import Move
from railml2srsm.topology.layout import SAME_PLACE_METRES, Layout

Contact = Literal["none", "facing", "leaving", "starting"]
"""Whether the front of a train touches a buffer stop, and from which side.

With `facing`, it has run up to one, and cannot go on. With `leaving`, it has reversed there. While
it is `starting`, it has not moved yet, so any buffer stop at its place is taken to be behind it.
"""

_AFTER_REVERSING: dict[Contact, Contact] = {"facing": "leaving", "leaving": "facing"}


class PlacedStop(NamedTuple):
    """A buffer stop on an element."""

    coordinate: float
    name: str


class BufferStops:
    """The buffer stops that stand in the way of trains."""

    def __init__(self, layout: Layout, by_element: Mapping[str, Sequence[PlacedStop]]) -> None:
        self._layout = layout
        self._by_element = by_element

    def contact_after(self, moves: Iterable[Move], contact: Contact) -> Contact | None:
        """Return a train's contact after some moves, or None if a buffer stop prevents them."""
        for move in moves:
            is_standing = self._is_standing(move)
            if not is_standing and (contact == "facing" or self._is_blocked(move, contact)):
                return None
            if not is_standing or contact == "none":
                touches = self._stops_at(move.piece.element, move.piece.end)
                contact = "facing" if touches else "none"
        return contact

    def names_in_the_way(self, moves: Iterable[Move]) -> list[str]:
        """Return the buffer stops that a train would run through, if it made some moves anyway."""
        names: list[str] = []
        ahead: list[str] = []  # Those that the train has run up to.
        has_moved = False
        for move in moves:
            if not self._is_standing(move):
                names += ahead + self._stops_inside(move)
                if has_moved:
                    names += self._stops_at(move.piece.element, move.piece.begin)
                ahead, has_moved = [], True
            if has_moved:
                ahead += self._stops_at(move.piece.element, move.piece.end)
            if move.reverses:
                ahead, has_moved = [], False
        return list(dict.fromkeys(names))

    def _is_blocked(self, move: Move, contact: Contact) -> bool:
        if move.piece.element not in self._by_element:
            return False
        if contact == "none" and self._stops_at(move.piece.element, move.piece.begin):
            return True
        return bool(self._stops_inside(move))

    def _is_standing(self, move: Move) -> bool:
        if move.metres is None:
            return False
        return move.metres <= SAME_PLACE_METRES

    def _stops_at(self, element: str, coordinate: float) -> list[str]:
        return [
            stop.name
            for stop in self._by_element.get(element, ())
            if self._layout.metres_apart(element, stop.coordinate, coordinate) <= SAME_PLACE_METRES
        ]

    def _stops_inside(self, move: Move) -> list[str]:
        """Return the buffer stops between the ends of a move, in the order of the move."""
        piece = move.piece
        low, high = sorted((piece.begin, piece.end))
        at_ends = self._stops_at(piece.element, low) + self._stops_at(piece.element, high)
        stops = sorted(self._by_element.get(piece.element, ()), reverse=not move.forward)
        return [name for at, name in stops if low < at < high and name not in at_ends]


def contact_after_reversing(contact: Contact, train_length: float) -> Contact:
    """Return the contact of what is the front after a reversal.

    A train of some length has a new front, which has the whole train behind it.
    """
    return _AFTER_REVERSING.get(contact, contact) if train_length == 0 else "none"


def find_buffer_stops(places: Places, states: States, route_date: Period | None) -> BufferStops:
    """Return the buffer stops that have a spot, but for those that are planned or out of use."""
    by_element: dict[str, list[PlacedStop]] = {}
    for entity in places.catalogue.of_kind(*BUFFER_STOP):
        if weigh_states(states.of_object(entity), route_date).is_out_of_use:
            continue
        name = entity.name or ""
        for location in places.locations(name):
            for piece in location.pieces if location.kind == "spot" else ():
                stop = PlacedStop(round_as_stored(piece.begin), name)
                by_element.setdefault(piece.element, []).append(stop)
    return BufferStops(places.railway.layout, by_element)
