"""Reads when a state or an object is valid, from the forms that railML 2 and 3 have for that.

An end that is a date without a time includes that day.
"""

import re
from collections.abc import Iterable, Iterator
from datetime import date, datetime, time

from railml2srsm.model.entities import Entity, TemporalValue
from railml2srsm.query.catalogue import Catalogue
from railml2srsm.query.periods import DAY, Period, Validity, later, parse_moment

_DATE_CHARACTERS = len("2026-12-31")
_BITMASK = re.compile("[01]+")

_VALIDITY_KEYS = ("validityTime", "validity")
"""The children by which a state of railML 3 says when it holds."""
_RECURRENCE_KEYS = ("operatingPeriodRef", "startTime", "endTime")
"""By these, railML 2 leaves the days of a state to the timetable, which is not read."""


def validity_of_state(state: Entity, catalogue: Catalogue) -> Validity | None:
    """Return when a state holds, or None if it has no limit in time."""
    periods: list[Period | None] = []
    for key in _VALIDITY_KEYS:
        for validity in catalogue.children(state, key):
            # One that lists no times still says that there is a limit.
            periods += list(_listed_periods(validity, catalogue)) or [None]
    keys = {key for key, _ in state.facts}
    if keys.intersection(_RECURRENCE_KEYS):
        periods.append(None)
    elif keys & {"startDateTime", "endDateTime"}:
        periods.append(_period_between(state, "startDateTime", "endDateTime"))
    return _validity_from(periods)


def lifetime_of(entity: Entity, catalogue: Catalogue) -> Validity | None:
    """Return when an object of railML 3 exists by its `isValid`, or None if it always does."""
    children = catalogue.children(entity, "isValid")
    periods = [_period_between(child, "from", "to") for child in children]
    return None if Period(None, None) in periods else _validity_from(periods)


def _validity_from(periods: Iterable[Period | None]) -> Validity | None:
    """Gather some periods, among which None stands for one that could not be read."""
    stated = list(periods)
    if not stated:
        return None
    known = tuple(period for period in stated if period is not None)
    return Validity(known, has_unknown_times=len(known) < len(stated))


def _listed_periods(validity: Entity, catalogue: Catalogue) -> Iterator[Period | None]:
    """Yield the periods of a `validityTime` or `validity`, and None for each rule of other form."""
    for key in dict(validity.facts):
        for child in catalogue.children(validity, key):
            if key == "period":
                yield _period_between(child, "from", "to")
            elif key == "periodBitmask":
                yield from _days_of_bitmask(child)
            else:
                yield None


def _days_of_bitmask(bitmask: Entity) -> Iterator[Period | None]:
    """Yield each day that has a 1. It counts in full, even if only some hours are stated."""
    first_day = _stated_moment(bitmask, "fromDate")
    bits = bitmask.first("bitmask", str) or ""
    if first_day is None or not _BITMASK.fullmatch(bits):
        yield None
        return
    first_midnight = datetime.combine(first_day, time.min)
    for index, bit in enumerate(bits):
        if bit == "1" and (midnight := later(first_midnight, index * DAY)):
            yield Period(midnight, later(midnight, DAY))
    if "1" not in bits:
        yield Period(first_midnight, first_midnight)  # It never holds.


def _period_between(entity: Entity, begin_key: str, end_key: str) -> Period | None:
    """Return the period that two attributes state, or None if one of them is no date."""
    stated_keys = {key for key, _ in entity.facts}
    begin, end = _stated_moment(entity, begin_key), _stated_moment(entity, end_key)
    if (begin_key in stated_keys and begin is None) or (end_key in stated_keys and end is None):
        return None
    if begin is not None and not isinstance(begin, datetime):
        begin = datetime.combine(begin, time.min)
    if end is not None and not isinstance(end, datetime):
        end = later(datetime.combine(end, time.min), DAY)
    return Period(begin, end)


def _stated_moment(entity: Entity, key: str) -> date | None:
    value = entity.first(key, TemporalValue)
    if value is None or value.datatype not in ("date", "dateTime"):
        return None
    # XML Schema lets a date have a time zone, and Python does not.
    return parse_moment(value.text[:_DATE_CHARACTERS] if value.datatype == "date" else value.text)
