"""Works out the one speed limit that governs a train at each place of its way.

1. The limits of the tracks (`stated_speeds.py`) and of the turnouts (`turnout_speeds.py`) are laid
   along the way, which is cut wherever one of them begins or ends.
2. Limits that are not in force on the route's date are left out. A dated `speedChange` that is
   known to be in force takes the place of the lasting one before it.
3. `trains.py` says which of the rest bind the train. The lowest of those governs.
4. A limit that holds at one point counts if it is lower than those on either side.
"""

from collections.abc import Iterable, Sequence
from functools import cached_property

from railml2srsm.model.kinds import SPEED
from railml2srsm.query.periods import Period
from railml2srsm.query.places import Places
from railml2srsm.query.profiles import ProfileRow, merged_rows, row_of_limit
from railml2srsm.query.slices import Slice, slices_of
from railml2srsm.query.stated_speeds import SpeedLimit, StatedSpeeds
from railml2srsm.query.states import States, weigh_states
from railml2srsm.query.trains import Trains
from railml2srsm.query.turnout_speeds import TurnoutSpeeds
from railml2srsm.query.validities import validity_of_state
from railml2srsm.query.ways import Way


class SpeedLimits:
    """Says which limits govern on any way over one railway."""

    def __init__(self, places: Places, stated: StatedSpeeds, states: States) -> None:
        self._places = places
        self._catalogue = places.catalogue
        self._stated = stated
        self._states = states
        self._turnouts = TurnoutSpeeds(places)

    @cached_property
    def _trains(self) -> Trains:
        return Trains(self._catalogue, self._stated.all_limits())

    def governing(
        self, way: Way, train: str | int | Iterable[str | int] | None, route_date: Period | None
    ) -> list[ProfileRow]:
        """Return rows that do not overlap. Where no limit binds the train, there is none."""
        named_train = None if train is None else self._trains.named(train)
        spans = [
            span for span in self._stated.along(way) if self._is_in_force(span.value, route_date)
        ]
        spans += self._turnouts.along(way)
        slices = list(slices_of(way, spans, self._places.railway.layout))
        last_slice = {limit: index for index, place in enumerate(slices) for limit in place.values}
        facts = {limit: self._facts_of(limit) for limit in last_slice}
        superseding = {limit for limit in last_slice if self._supersedes(limit, route_date)}
        governed: list[Slice[SpeedLimit]] = []
        latest: list[SpeedLimit] = []  # What governs on the last stretch so far.

        def order(limit: SpeedLimit) -> tuple[object, ...]:
            """Of equal limits, that which governs goes on. Next is that which reaches furthest."""
            return limit.value, limit not in latest, -last_slice[limit], facts[limit]

        for place in slices:
            limits = _without_superseded(place.values, superseding)
            if named_train is not None:
                limits = self._trains.limits_for(named_train, limits)
            lowest = sorted(limits, key=order)[:1]
            governed.append(place._replace(values=lowest))
            if not place.is_point:
                latest = lowest
        return merged_rows(
            Slice(place.start, place.end, list(map(row_of_limit, place.values)))
            for index, place in enumerate(governed)
            if not place.is_point or _is_lower_than_around(index, governed)
        )

    def _is_in_force(self, limit: SpeedLimit, route_date: Period | None) -> bool:
        """Return whether a limit counts. Where its dates leave a doubt, it does."""
        objects = self._catalogue.objects
        states = [
            state
            for state in self._states.of_object(objects[limit.id])
            # Exporters call a temporary restriction "planned" for the period in which it holds.
            if state.availability != "not built" or state.validity is None
        ]
        if weigh_states(states, route_date).is_out_of_use:
            return False
        return not limit.profiles or any(
            self._is_valid(name, route_date) for name in limit.profiles
        )

    def _supersedes(self, limit: SpeedLimit, route_date: Period | None) -> bool:
        """Return whether a limit is that of a dated change which is known to be in force."""
        entity = self._catalogue.objects[limit.id]
        if entity.kind != SPEED.railml2 or not limit.is_temporary:
            return False
        states = self._states.of_object(entity)
        weighed = weigh_states(states, route_date)
        is_announced = any(state.availability == "not built" for state in states)
        is_in_doubt = bool(weighed.undecided) or (is_announced and not weighed.opening_on_date)
        return not weighed.is_out_of_use and not is_in_doubt

    def _is_valid(self, profile: str, route_date: Period | None) -> bool:
        """A speed profile of railML 2 states its times in the way that a state does."""
        entity = self._catalogue.objects.get(profile)
        validity = validity_of_state(entity, self._catalogue) if entity else None
        return validity is None or validity.holds_during(route_date) is not False

    def _facts_of(self, limit: SpeedLimit) -> tuple[object, ...]:
        """Return what tells equal limits on one stretch apart. The ids come last."""
        objects = self._catalogue.objects
        entity = objects[limit.id]
        # The halves of a slip repeat its speeds, but it is the whole that a route lists.
        is_part = bool(entity.targets("belongsToParent"))
        profiles = sorted(objects[name].label() or "" for name in limit.profiles if name in objects)
        size = self._places.known_metres(self._places.extent(limit.id))
        names = entity.kind, entity.label() or ""
        return is_part, limit.categories, profiles, size, names, limit.id


def _without_superseded(limits: list[SpeedLimit], superseding: set[SpeedLimit]) -> list[SpeedLimit]:
    """Leave out the lasting limits that a dated change would have ended, had it been lasting."""

    def is_superseded(limit: SpeedLimit) -> bool:
        return not limit.is_temporary and any(
            (other.list_name, other.profiles) == (limit.list_name, limit.profiles)
            and other.categories in (limit.categories, ())
            for other in superseding.intersection(limits)
        )

    return [limit for limit in limits if not is_superseded(limit)]


def _is_lower_than_around(index: int, slices: Sequence[Slice[SpeedLimit]]) -> bool:
    """Return whether the limit at a point is lower than all others that touch that point."""
    [limit] = slices[index].values
    for step in (-1, 1):
        other = index + step
        while 0 <= other < len(slices):
            for rival in slices[other].values:
                # Of two equal limits at one point, the first stands for both.
                is_later_point = slices[other].is_point and other > index
                if rival.value < limit.value or (rival.value == limit.value and not is_later_point):
                    return False
            if not slices[other].is_point:
                break
            other += step
    return True
