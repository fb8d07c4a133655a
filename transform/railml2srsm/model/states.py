"""Says what a state means: whether an object is in use, not built yet, or out of use.

railML 2 gives a `state` a `status` and the flag `disabled`. railML 3 gives its states a `value`.
"""

from collections.abc import Iterable
from typing import Literal

from railml2srsm.model.entities import Entity

Availability = Literal["in use", "not built", "out of use"]

PATHS_TO_STATES = (("states", "state"), ("state",), ("elementState",))
"""The children by which an object holds its own states, in railML 2.3, 2.2 and 3.3."""

_TIME_KEYS = ("startDateTime", "endDateTime", "operatingPeriodRef", "startTime", "endTime")
_AVAILABILITY_OF_STATUS: dict[str, Availability] = {
    "operational": "in use",
    "conceptual": "not built",
    "planned": "not built",
    "closed": "out of use",
    "disabled": "out of use",
    "dismantled": "out of use",
    "withdrawn": "out of use",
}


def availability_of(state: Entity) -> Availability | None:
    """Return what a state says of its object, or None if it says nothing that we know."""
    status = state.first("status", str) or state.first("value", str) or ""
    availability = _AVAILABILITY_OF_STATUS.get(status.lower())
    is_disabled = state.first("disabled", bool)
    if is_disabled and availability != "not built":
        return "out of use"
    if is_disabled is False and availability is None:
        return "in use"
    return availability


def is_always_in_use(states: Iterable[Entity]) -> bool:
    """Return whether the states of a railML 2 object, if it has any, leave it in use for good."""
    for state in states:
        has_times = any(key in _TIME_KEYS for key, _ in state.facts)
        if has_times or availability_of(state) in ("not built", "out of use"):
            return False
    return True
