"""Gathers the states of each object, and says which of them hold on a date.

A file has states in three places:

- Inside an object, in railML 2 and 3.3. There, one of railML 2 may be for a stretch of its track.
- In an `infrastructureState` of railML 3.1 or 3.2, whose `elementState`s refer to the objects.
  These take the value and the times of their parent, unless they state their own.
- For the whole file. Such a state holds wherever no object says otherwise.

On a date, the states of one object are weighed by these rules:

1. A state with dates holds on those, and then outweighs one without dates.
2. What is planned during some period is not built before that period either.
3. What is stated only to be in use during some periods is out of use at all other times.
4. So is what `isValid` at other times only.
5. Of two states that are otherwise equal, the one that takes the object out of use wins.

Without a date, or where the times of a state cannot be worked out, that state is *undecided*.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from railml2srsm.model.entities import Entity
from railml2srsm.model.states import PATHS_TO_STATES, Availability, availability_of
from railml2srsm.query.catalogue import Catalogue
from railml2srsm.query.periods import Period, Validity
from railml2srsm.query.validities import lifetime_of, validity_of_state


class State(NamedTuple):
    """One statement on whether an object, or a stretch of it, is in use."""

    availability: Availability
    validity: Validity | None = None
    """When it holds, if not always."""
    locations: tuple[str, ...] = ()
    """The stretches that it is for, if not the whole object."""


class StatesOnDate(NamedTuple):
    """The states of one object, sorted by what they mean on one date."""

    closing_on_date: list[State]
    """These take the object out of use, whatever else is stated."""
    opening_on_date: list[State]
    """These put it in use, unless one of the above holds too."""
    closing_by_default: list[State]
    """These take it out of use unless a state of `opening_on_date` holds."""
    opening_by_default: list[State]
    """These outweigh only a state of the whole file."""
    undecided: list[State]
    """These take it out of use at some times, which may or may not include the date."""

    @property
    def is_out_of_use(self) -> bool:
        """Whether an object that has no stretches is known to be out of use."""
        if self.closing_on_date:
            return True
        return bool(self.closing_by_default) and not self.opening_on_date


class States:
    """The states of a railway's objects, and those of its files as a whole."""

    def __init__(self, catalogue: Catalogue) -> None:
        self._catalogue = catalogue
        self._referring: dict[str, list[State]] = defaultdict(list)
        """The `elementState`s of railML 3.1 and 3.2, by the object that they refer to."""
        self.of_whole_file: dict[str, State] = {}
        """By their own names."""
        for group in catalogue.of_kind("infrastructureState"):
            self._add_group(group)
        for state in self._states_outside_objects():
            self._add_state_of_whole_file(state)

    def of_object(self, entity: Entity) -> list[State]:
        """Return the states of an object. Its `isValid` counts as one."""
        states = list(self._referring.get(entity.name or "", ()))
        for child in states_inside(entity, self._catalogue):
            if availability := availability_of(child):
                validity = validity_of_state(child, self._catalogue)
                states.append(State(availability, validity, child.locations))
        if lifetime := lifetime_of(entity, self._catalogue):
            states += _states_outside(lifetime)
        return states

    def _add_group(self, group: Entity) -> None:
        members = self._catalogue.children(group, "elementState")
        group_validity = validity_of_state(group, self._catalogue)
        for member in members:
            has_value = member.first("value", str) is not None
            if availability := availability_of(member if has_value else group):
                validity = validity_of_state(member, self._catalogue) or group_validity
                for name in member.targets("refersToElement"):
                    self._referring[name].append(State(availability, validity))
        # Members without a value list what the group is about. Others are exceptions from it.
        if all(member.first("value", str) for member in members):
            self._add_state_of_whole_file(group)

    def _add_state_of_whole_file(self, state: Entity) -> None:
        if availability := availability_of(state):
            validity = validity_of_state(state, self._catalogue)
            self.of_whole_file[state.name or ""] = State(availability, validity)

    def _states_outside_objects(self) -> list[Entity]:
        """Return each `state` that stands in `common` or in `infrastructure` itself."""
        states = self._catalogue.of_kind("state")
        if not states:
            return []
        nested: set[str] = set()
        for entity in self._catalogue.objects.values():
            for holder in entity.walk():
                nested.update(holder.targets("state"))
        return [state for state in states if state.name not in nested]


def states_inside(entity: Entity, catalogue: Catalogue) -> list[Entity]:
    """Return the states that an object holds as its children."""
    return [state for path in PATHS_TO_STATES for state in catalogue.children(entity, *path)]


def weigh_states(states: Sequence[State], route_date: Period | None) -> StatesOnDate:
    """Sort the states of one object by the rules of this module."""
    weighed = StatesOnDate([], [], [], [], [])
    for state in states:
        is_opening = state.availability == "in use"
        if state.validity is None:
            (weighed.opening_by_default if is_opening else weighed.closing_by_default).append(state)
            continue
        holds = state.validity.holds_during(route_date)
        if holds:
            (weighed.opening_on_date if is_opening else weighed.closing_on_date).append(state)
        elif holds is None and not is_opening:
            weighed.undecided.append(state)
        elif (
            route_date
            and state.availability == "not built"
            and state.validity.begins_after(route_date)
        ):
            weighed.closing_by_default.append(state)  # By rule 2, but an explicit use outweighs it.

    is_only_in_use_at_times = all(
        state.availability == "in use" and state.validity is not None for state in states
    )
    if is_only_in_use_at_times and not weighed.opening_on_date:
        for state in states:
            is_decided = state.validity and state.validity.holds_during(route_date) is False
            (weighed.closing_by_default if is_decided else weighed.undecided).append(state)
    return weighed


def _states_outside(lifetime: Validity) -> Iterator[State]:
    """Yield the state that takes an object out of use before, between and after some periods."""
    gaps = [Period(None, None)]
    for period in lifetime.periods:
        gaps = [rest for gap in gaps for rest in gap.without(period)]
    if lifetime.has_unknown_times:
        yield State("out of use", Validity((), has_unknown_times=True))
    elif gaps:
        yield State("out of use", Validity(tuple(gaps)))
