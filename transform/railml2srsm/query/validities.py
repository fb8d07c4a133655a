"""Reads when a state or an object is valid, from the forms that railML 2 and 3 have for that.

An end that is a date without a time includes that day.
"""

import re
from collections.abc import Iterable, Iterator
from datetime import date, datetime, time, timedelta

from railml2srsm.model.entities import Entity, TemporalValue
from railml2srsm.query.catalogue import Catalogue
from railml2srsm.query.periods import DAY, Period, Validity, later, parse_moment

_DATE_CHARACTERS = len("2026-12-31")
_TIME_CHARACTERS = len("23:59:59")
_MOST_DAYS = 36_500
"""A state that recurs or lasts for more than a century is not worked out day by day."""
_NEVER = Period(datetime.min, datetime.min)
_BITMASK = re.compile("[01]+")

_VALIDITY_KEYS = ("validityTime", "validity")
"""The children by which a state of railML 3 says when it holds."""
_RULE_KEYS = ("operatingDay", "specialService", "dayOffset")
"""By these, an operating period without a bitmask gives its days as rules, which are not read."""


def validity_of_state(state: Entity, catalogue: Catalogue) -> Validity | None:
    """Return when a state holds, or None if it has no limit in time."""
    periods: list[Period | None] = []
    for key in _VALIDITY_KEYS:
        for validity in catalogue.children(state, key):
            # One that lists no times still says that there is a limit.
            periods += list(_listed_periods(validity, catalogue)) or [None]
    keys = {key for key, _ in state.facts}
    if keys & {"operatingPeriodRef", "startTime", "endTime"}:
        periods += _recurring_periods(state, catalogue)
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
    days = _marked_days(_stated_moment(bitmask, "fromDate"), bitmask.first("bitmask", str))
    if days is None:
        yield None
        return
    yield from (Period(midnight, later(midnight, DAY)) for midnight in days)
    if not days:
        yield _NEVER


def _recurring_periods(state: Entity, catalogue: Catalogue) -> list[Period | None]:
    """Return when a state of railML 2 holds: at its hours, on each day of its period."""
    operating_periods = catalogue.children(state, "operatingPeriodRef")
    days = _operating_days(operating_periods[0], catalogue) if operating_periods else None
    begin = _time_of_day(state, "startTime", default=timedelta(0))
    end = _time_of_day(state, "endTime", default=DAY)
    midnights_passed = state.first("endDayOffset", float) or 0
    if days is None or begin is None or end is None or not 0 <= midnights_passed <= _MOST_DAYS:
        return [None]
    end += midnights_passed * DAY
    return [Period(midnight + begin, later(midnight, end)) for midnight in days] or [_NEVER]


def _operating_days(operating_period: Entity, catalogue: Catalogue) -> list[datetime] | None:
    """Return the midnight that begins each day of an operating period, if they can be told."""
    timetable_periods = catalogue.children(operating_period, "timetablePeriodRef")
    if bits := operating_period.first("bitMask", str):
        # The bitmask covers the whole timetable period, whatever dates the operating period has.
        counted_from = timetable_periods[0] if timetable_periods else operating_period
        return _marked_days(_stated_moment(counted_from, "startDate"), bits)
    if any(key in _RULE_KEYS for key, _ in operating_period.facts):
        return None
    first = _stated_moment(operating_period, "startDate")
    last = _stated_moment(operating_period, "endDate")
    if first is None or last is None:
        return None
    count = last.toordinal() - first.toordinal() + 1
    return _marked_days(first, "1" * count) if count <= _MOST_DAYS else None


def _marked_days(first_day: date | None, bits: str | None) -> list[datetime] | None:
    """Return the midnight that begins each day with a 1, or None if the bitmask is unusable."""
    if first_day is None or not bits or not _BITMASK.fullmatch(bits):
        return None
    first = datetime.combine(first_day, time.min)
    midnights = (later(first, index * DAY) for index, bit in enumerate(bits) if bit == "1")
    return [midnight for midnight in midnights if midnight]


def _time_of_day(entity: Entity, key: str, default: timedelta) -> timedelta | None:
    """Return how long after midnight a time is, or None if the attribute is no time."""
    if key not in dict(entity.facts):
        return default
    value = entity.first(key, TemporalValue)
    if value is None or value.datatype != "time":
        return None
    hours, minutes, seconds = map(int, value.text[:_TIME_CHARACTERS].split(":"))
    return timedelta(hours=hours, minutes=minutes, seconds=seconds)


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
