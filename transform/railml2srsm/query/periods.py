"""Reads when a state or an object is valid, and compares that with the date of a route.

A date without a time stands for its whole day. A period includes its begin. It excludes its end,
unless that is a date without a time. Time zones count only where both sides state one.
"""

import re
from collections.abc import Iterable, Iterator
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from railml2srsm.errors import UsageError
from railml2srsm.model.entities import Entity, TemporalValue
from railml2srsm.query.catalogue import Catalogue

_DAY = timedelta(days=1)
_INSTANT = timedelta(microseconds=1)
_DATE_CHARACTERS = len("2026-12-31")
_BITMASK = re.compile("[01]+")

_VALIDITY_KEYS = ("validityTime", "validity")
"""The children by which a state of railML 3 says when it holds."""
_RECURRENCE_KEYS = ("operatingPeriodRef", "startTime", "endTime")
"""By these, railML 2 leaves the days of a state to the timetable, which is not read."""


class Period(NamedTuple):
    """A span of time. It has no begin or no end where that is None."""

    begin: datetime | None
    end: datetime | None

    def overlaps(self, other: "Period") -> bool:
        """Return whether the two have any time in common."""
        return not self.ends_before(other) and not other.ends_before(self)

    def ends_before(self, other: "Period") -> bool:
        """Return whether this is over when the other begins."""
        if self.end is None or other.begin is None:
            return False
        return _is_at_or_before(self.end, other.begin)

    def without(self, other: "Period") -> list["Period"]:
        """Return what is left of this before the other begins, and after it ends."""
        if not self.overlaps(other):
            return [self]
        rests = []
        if other.begin is not None:
            rests.append(Period(self.begin, other.begin))
        if other.end is not None:
            rests.append(Period(other.end, self.end))
        return [rest for rest in rests if not rest.ends_before(rest)]


class Validity(NamedTuple):
    """The times at which something holds."""

    periods: tuple[Period, ...]
    has_unknown_times: bool = False
    """Whether it also holds at times that cannot be worked out, such as on public holidays."""

    def holds_during(self, asked: Period | None) -> bool | None:
        """Return whether it holds at any time of a period, or None if that cannot be told."""
        if asked is None:
            return None
        if any(period.overlaps(asked) for period in self.periods):
            return True
        return None if self.has_unknown_times else False

    def begins_after(self, asked: Period) -> bool:
        """Return whether a period is over before this holds for the first time."""
        return not self.has_unknown_times and all(map(asked.ends_before, self.periods))


def period_asked_for(when: date | str | None) -> Period | None:
    """Return the day or the instant that a user has given as the date of a route."""
    if when is None:
        return None
    moment = _parse_moment(when) if isinstance(when, str) else when
    # pandas' NaT is a datetime that differs from itself.
    if not isinstance(moment, date) or moment != moment:
        raise UsageError(f"a date must be like 2027-03-01 or 2027-03-01T08:30, not {when!r}")
    if isinstance(moment, datetime):
        return Period(moment, _later(moment, _INSTANT))
    midnight = datetime.combine(moment, time.min)
    return Period(midnight, _later(midnight, _DAY))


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
        if bit == "1" and (midnight := _later(first_midnight, index * _DAY)):
            yield Period(midnight, _later(midnight, _DAY))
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
        end = _later(datetime.combine(end, time.min), _DAY)
    return Period(begin, end)


def _stated_moment(entity: Entity, key: str) -> date | None:
    value = entity.first(key, TemporalValue)
    if value is None or value.datatype not in ("date", "dateTime"):
        return None
    # XML Schema lets a date have a time zone, and Python does not.
    return _parse_moment(value.text[:_DATE_CHARACTERS] if value.datatype == "date" else value.text)


def _parse_moment(text: str) -> date | None:
    """Return the `date` or the `datetime` that a text spells as in ISO 8601, if it does."""
    for parse in (date.fromisoformat, datetime.fromisoformat):
        try:
            return parse(text.strip())
        except ValueError:
            continue
    return None


def _later(moment: datetime, by: timedelta) -> datetime | None:
    """Return a later moment, or None beyond the year 9999, by which files mean "for ever"."""
    try:
        return moment + by
    except OverflowError:
        return None


def _is_at_or_before(a: datetime, b: datetime) -> bool:
    if a.tzinfo is None or b.tzinfo is None:
        return a.replace(tzinfo=None) <= b.replace(tzinfo=None)
    return a <= b
