"""Finds the ways over one railway on one date, and so with one set of closures and buffer stops."""

import math
from collections.abc import Sequence

from railml2srsm.errors import UsageError
from railml2srsm.query.buffer_stops import find_buffer_stops
from railml2srsm.query.closures import find_closures, names_closed_on
from railml2srsm.query.periods import Period
from railml2srsm.query.places import Places
from railml2srsm.query.position import Position
from railml2srsm.query.routing import shortest_way
from railml2srsm.query.states import States
from railml2srsm.query.tie_breaks import TieBreaker
from railml2srsm.query.ways import Trip, Way, track_used


class Router:
    """Knows what is in the way of trains on one date, or where no date is given."""

    def __init__(
        self, places: Places, states: States, tie_breaker: TieBreaker, route_date: Period | None
    ) -> None:
        self.places = places
        self.route_date = route_date
        """The day or the instant."""
        self.buffer_stops = find_buffer_stops(places, states, route_date)
        self._closures = find_closures(places, states, route_date)
        self._tie_breaker = tie_breaker

    def trip_over(
        self, places: Sequence[str | Position], reversals: int, train_length: float
    ) -> Trip:
        """Return the trip over some places in turn, with at most so many reversals."""
        # Asking for the method admits any type of number, such as NumPy's.
        if not hasattr(reversals, "__index__") or reversals < 0:
            raise UsageError(f"reversals must be 0 or more, not {reversals!r}")
        if not hasattr(train_length, "__float__") or not 0 <= train_length < math.inf:
            raise UsageError(f"the train's length must be 0 or more metres, not {train_length!r}")
        waypoints = [self.places.waypoint_pieces(place) for place in places]
        return Trip(waypoints, reversals, float(train_length))

    def find_way(self, trip: Trip, *, through_buffer_stops: bool = False) -> Way | None:
        """Return the shortest way for a trip, with the names of what is closed on it."""
        buffer_stops = None if through_buffer_stops else self.buffer_stops
        layout, closures = self.places.railway.layout, self._closures
        way = shortest_way(layout, trip, self._tie_breaker, closures.certain, buffer_stops)
        if way is None:
            return None
        pieces = list(map(track_used, way.moves))
        closed = names_closed_on(pieces, closures.certain)
        at_times = names_closed_on(pieces, closures.undecided)
        undecided = tuple(name for name in at_times if name not in closed)
        return way._replace(closed=closed, undecided=undecided)
