"""The entry to this package: one object that holds every lookup table of a railway."""

from datetime import date
from functools import cached_property

from railml2srsm.query.periods import period_asked_for
from railml2srsm.query.places import Places
from railml2srsm.query.router import Router
from railml2srsm.query.signal_kinds import kinds_of_signals
from railml2srsm.query.stations import Stations
from railml2srsm.query.tie_breaks import TieBreaker
from railml2srsm.query.wayside import Wayside
from railml2srsm.topology.railway import Railway


class RailwayIndex:
    """Lookup tables for routes and places. The large ones are built on first use."""

    def __init__(self, railway: Railway) -> None:
        self.railway = railway
        self.places = Places(railway)
        self.wayside = Wayside(self.places)
        self._latest_router: Router | None = None

    def __reduce__(self) -> tuple[type["RailwayIndex"], tuple[Railway]]:
        """Pickle the railway alone, since the tables can be built again."""
        return RailwayIndex, (self.railway,)

    @cached_property
    def stations(self) -> Stations:
        """What each station covers."""
        return Stations(self.places)

    @cached_property
    def signal_kinds(self) -> dict[str, str]:
        """The kind of each signal that states one."""
        return kinds_of_signals(self.places.catalogue)

    @cached_property
    def _tie_breaker(self) -> TieBreaker:
        return TieBreaker(self.places, self.wayside)

    def router_on(self, when: date | str | None) -> Router:
        """Return what finds the ways on a date. It is kept until another date is asked for."""
        route_date, router = period_asked_for(when), self._latest_router
        if router is None or router.route_date != route_date:
            router = Router(self.places, self.wayside.states, self._tie_breaker, route_date)
            self._latest_router = router
        return router
