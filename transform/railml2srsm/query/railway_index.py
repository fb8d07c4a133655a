"""The entry to this package: one object that holds every lookup table of a railway."""

import math
from collections.abc import Sequence
from functools import cached_property

from railml2srsm.errors import UsageError
from railml2srsm.query.closures import find_closures
from railml2srsm.query.costs import Closures
from railml2srsm.query.places import Places
from railml2srsm.query.position import Position
from railml2srsm.query.routing import shortest_way
from railml2srsm.query.signal_kinds import kinds_of_signals
from railml2srsm.query.stations import Stations
from railml2srsm.query.tie_breaks import TieBreaker
from railml2srsm.query.track_objects import TrackObjects
from railml2srsm.query.ways import Way
from railml2srsm.topology.railway import Railway


class RailwayIndex:
    """Lookup tables for routes and places. The large ones are built on first use."""

    def __init__(self, railway: Railway) -> None:
        self.railway = railway
        self.places = Places(railway)

    def __reduce__(self) -> tuple[type["RailwayIndex"], tuple[Railway]]:
        """Pickle the railway alone, since the tables can be built again."""
        return RailwayIndex, (self.railway,)

    @cached_property
    def track_objects(self) -> TrackObjects:
        """The objects and profiles along any way."""
        return TrackObjects(self.places)

    @cached_property
    def stations(self) -> Stations:
        """What each station covers."""
        return Stations(self.places)

    @cached_property
    def signal_kinds(self) -> dict[str, str]:
        """The kind of each signal that states one."""
        return kinds_of_signals(self.places.catalogue)

    @cached_property
    def _closures(self) -> Closures:
        return find_closures(self.places)

    @cached_property
    def _tie_breaker(self) -> TieBreaker:
        return TieBreaker(self.places)

    def find_way(
        self, places: Sequence[str | Position], reversals: int, train_length: float
    ) -> Way | None:
        """Return the shortest way over some places in turn, with at most so many reversals."""
        # Asking for the method admits any type of number, such as NumPy's.
        if not hasattr(reversals, "__index__") or reversals < 0:
            raise UsageError(f"reversals must be 0 or more, not {reversals!r}")
        if not hasattr(train_length, "__float__") or not 0 <= train_length < math.inf:
            raise UsageError(f"the train's length must be 0 or more metres, not {train_length!r}")
        waypoints = [self.places.waypoint_pieces(place) for place in places]
        layout = self.railway.layout
        return shortest_way(
            layout, waypoints, self._closures, self._tie_breaker, reversals, train_length
        )
