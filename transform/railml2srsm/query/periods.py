"""Spans of time, and how they compare with the date of a route.

A date without a time stands for its whole day. A period includes its begin, and excludes its end.
Time zones count only where both sides state one.
"""

from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from railml2srsm.errors import UsageError

DAY = timedelta(days=1)
_INSTANT = timedelta(microseconds=1)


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

    def holds_during(self, route_date: Period | None) -> bool | None:
        """Return whether it holds at any time of a route's date, or None if that cannot be told."""
        if route_date is None:
            return None
        if any(period.overlaps(route_date) for period in self.periods):
            return True
        return None if self.has_unknown_times else False

    def begins_after(self, route_date: Period) -> bool:
        """Return whether a route's date is over before this holds for the first time."""
        return not self.has_unknown_times and all(map(route_date.ends_before, self.periods))


def period_asked_for(when: date | str | None) -> Period | None:
    """Return the day or the instant that a user has given as the date of a route."""
    if when is None:
        return None
    moment = parse_moment(when) if isinstance(when, str) else when
    # pandas' NaT is a datetime that differs from itself.
    if not isinstance(moment, date) or moment != moment:
        raise UsageError(f"a date must be like 2027-03-01 or 2027-03-01T08:30, not {when!r}")
    if isinstance(moment, datetime):
        return Period(moment, later(moment, _INSTANT))
    midnight = datetime.combine(moment, time.min)
    return Period(midnight, later(midnight, DAY))


def parse_moment(text: str) -> date | None:
    """Return the `date` or the `datetime` that a text spells as in ISO 8601, if it does."""
    for parse in (date.fromisoformat, datetime.fromisoformat):
        try:
            return parse(text.strip())
        except ValueError:
            continue
    return None


def later(moment: datetime, by: timedelta) -> datetime | None:
    """Return a later moment, or None beyond the year 9999, by which files mean "for ever"."""
    try:
        return moment + by
    except OverflowError:
        return None


def _is_at_or_before(a: datetime, b: datetime) -> bool:
    if a.tzinfo is None or b.tzinfo is None:
        return a.replace(tzinfo=None) <= b.replace(tzinfo=None)
    return a <= b
