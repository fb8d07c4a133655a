"""Tells why a trip has no way, by trying what would open one.

1. If no track at all leads from one waypoint to the next, the two are not connected.
2. If even a train of no length has no way, however often it reverses, something is in the way. The
   train may then pass buffer stops, or force passages that are not open, to find out what.
3. If more reversals open a way for the real train, it needs those.
4. Otherwise it is too long to reverse.
"""

import sys
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from railml2srsm.model.locations import Piece
from railml2srsm.query.router import Router
from railml2srsm.query.ways import Trip, Way, port_ahead
from railml2srsm.text import format_metres, plural
from railml2srsm.topology.layout import Layout, Port
from railml2srsm.topology.railway import Railway
from railml2srsm.topology.traversal import reachable

_ANY_NUMBER = sys.maxsize
"""Of reversals. The search still ends, since it drops a train that comes back to the same state."""


class NoWay(NamedTuple):
    """Why there is no way."""

    reason: str
    """A clause without a capital or a full stop."""
    reversals_that_help: int | None = None
    """With so many reversals, the same train has a way."""


def why_no_way(router: Router, trip: Trip, names: Sequence[str]) -> NoWay:
    """Return why a trip has no way. `names` are those of its waypoints."""
    layout = router.places.railway.layout
    for (first, first_name), (second, second_name) in pairwise(
        zip(trip.waypoints, names, strict=True)
    ):
        if not _are_connected(first, second, layout):
            return NoWay(f"{first_name!r} and {second_name!r} are not connected by any track")

    # A train of no length is the quickest to search for, and gets wherever any train does.
    short_train = trip._replace(train_length=0.0, max_reversals=_ANY_NUMBER)
    way = router.find_way(short_train)
    if way is None:
        return NoWay(" and ".join(_obstacles(router, short_train)))
    if trip.train_length > 0:
        way = router.find_way(trip._replace(max_reversals=_ANY_NUMBER))
    if way is not None:
        reversals = _fewest_reversals(router, trip, enough=way.reversals)
        return NoWay(f"the train needs {plural(reversals, 'reversal')}", reversals)
    length = format_metres(trip.train_length)
    return NoWay(f"the train must reverse, and no track is known to have room for {length}")


def _are_connected(first: Sequence[Piece], second: Sequence[Piece], layout: Layout) -> bool:
    def neighbours(element: str) -> Iterator[str]:
        for port in layout.ports(element):
            yield from (neighbour.element for neighbour in layout.neighbours(port))

    reached = set(reachable((piece.element for piece in first), neighbours))
    return any(piece.element in reached for piece in second)


def _fewest_reversals(router: Router, trip: Trip, *, enough: int) -> int:
    """Return the fewest reversals that open a way for a trip, given a number that does."""
    for fewer in range(trip.max_reversals + 1, enough):
        if router.find_way(trip._replace(max_reversals=fewer)):
            return fewer
    return enough


def _obstacles(router: Router, trip: Trip) -> list[str]:
    """Return a clause for each thing that is in the way of a train that may reverse at will."""
    forcing = trip._replace(forces_passages=True)
    way = router.find_way(trip, through_buffer_stops=True)
    way = way or router.find_way(forcing) or router.find_way(forcing, through_buffer_stops=True)
    if way is None:
        return ["the file states no travel path through a meso or macro node on the way"]
    stops = router.buffer_stops.names_in_the_way(way.moves)
    clauses = [f"the buffer stop {name!r} is in the way" for name in stops]
    railway = router.places.railway
    for leave, enter in _passages_of(way, railway.layout):
        if not railway.layout.is_open(leave, enter):
            clauses.append(_describe_passage(leave, enter, railway))
    return clauses


def _passages_of(way: Way, layout: Layout) -> Iterator[tuple[Port, Port]]:
    """Yield the ports by which a train of no length leaves each element, and enters the next."""
    for before, after in pairwise(way.moves):
        if before.reverses:
            continue
        enter = Port(after.piece.element, round(after.piece.begin))
        element = before.piece.element
        if layout.elements[element].linear:
            yield port_ahead(element, before.forward), enter
        else:  # A move over a node does not tell by which port the train leaves.
            exits = [port for port in layout.neighbours(enter) if port.element == element]
            yield from ((leave, enter) for leave in exits[:1])


def _describe_passage(leave: Port, enter: Port, railway: Railway) -> str:
    """Say why a passage is not open. The elements are those of the file, where the user can act."""
    layout = railway.layout
    left = railway.joined_layout.port_before(leave).element
    entered = railway.joined_layout.port_before(enter).element
    if layout.is_open(leave, enter) is None:
        return f"the file does not say whether trains can pass from {left!r} to {entered!r}"
    if layout.is_open(enter, leave):
        return f"the track is one way, from {entered!r} to {left!r}"
    if layout.entries(leave):
        return f"the junction has no passage from {left!r} to {entered!r}"
    # Which of these passages ought to be open cannot be told.
    others = sorted(railway.joined_layout.port_before(port) for port in layout.neighbours(leave))
    names = " or ".join(repr(port.element) for port in others)
    return f"the passage from {left!r} to {names} is closed"
