"""Parses numbers, dates, units and language tags strictly: what is in doubt gives None."""

import re
from datetime import date, time
from decimal import Decimal
from functools import lru_cache

from railml2srsm.io import limits
from railml2srsm.model.entities import TemporalValue

BOOLEANS = {"true": True, "1": True, "false": False, "0": False}
"""The spellings of a truth value in XML Schema."""

_UNIT_NAMES_BY_METRES = {
    1.0: ("m", "metre", "metres", "meter", "meters"),
    1000.0: ("km", "kilometre", "kilometres", "kilometer", "kilometers"),
    1609.344: ("mi", "mile", "miles"),
    0.9144: ("yd", "yard", "yards"),
    0.3048: ("ft", "foot", "feet"),
}
_METRES_PER_UNIT = {
    name: metres for metres, names in _UNIT_NAMES_BY_METRES.items() for name in names
}

_TIME = re.compile(r"([01]\d|2[0-3])(:[0-5]\d){2}", re.ASCII)
_DATE_OR_DATE_TIME = re.compile(
    r"(?P<date>\d{4}-\d\d-\d\d)"
    r"(?:T(?P<time>\d\d:\d\d:\d\d)(?:\.\d{1,18})?)?"
    r"(?:Z|[+-](?:0\d|1[0-3]):[0-5]\d)?",  # The time zone.
    re.ASCII,
)
# `(?=.)` demands that something follows the `P` and the `T`.
_DURATION = re.compile(
    r"-?P(?=.)(\d{1,6}Y)?(\d{1,6}M)?(\d{1,6}D)?"
    r"(T(?=.)(\d{1,6}H)?(\d{1,6}M)?(\d{1,9}(\.\d{1,9})?S)?)?",
    re.ASCII,
)
# RFC 5646, section 2.1, without the grandfathered tags.
_LANGUAGE_TAG = re.compile(
    r"""(?:[a-z]{2,3}(?:-[a-z]{3}){0,3}|[a-z]{4,8})
        (?:-[a-z]{4})?  (?:-[a-z]{2}|-\d{3})?  (?:-[a-z\d]{5,8}|-\d[a-z\d]{3})*
        (?:-[a-wyz\d](?:-[a-z\d]{2,8})+)*  (?:-x(?:-[a-z\d]{1,8})+)?
      | x(?:-[a-z\d]{1,8})+""",
    re.IGNORECASE | re.VERBOSE | re.ASCII,
)
# Points, apostrophes and several kinds of space may group the digits before the comma.
_NUMBER_WITH_COMMA = re.compile(r"\s*[+-]?[\d.' \xa0\u202f]*\d,[\d,.]+\s*")
_LARGEST_EXPONENT = 15
"""No number reaches 10 to this power, but a zero can be written as `0e999`, and would overflow."""


@lru_cache(maxsize=4096)
def parse_number(text: str) -> float | None:
    """Return the number that a text spells as in XML Schema, if it is within the limit."""
    try:
        value = float(text)
    except ValueError:
        return None
    if "_" in text:  # Python reads `1_000`, but XML Schema does not.
        return None
    return value if abs(value) < limits.LARGEST_NUMBER else None  # Infinity and NaN fail this too.


def not_a_number(key: str, text: str) -> str:
    """Return the message that says why an attribute's value was not read as a number."""
    if _NUMBER_WITH_COMMA.fullmatch(text):
        return f"{key}={text!r} has a comma, which may mark decimals or thousands; use a point"
    return f"{key}={text!r} is not a number, or is out of range"


def rounding_error(text: str) -> float:
    """Return by how much a number may be off: half of its last digit, so 0.005 for `1.25`."""
    exponent = Decimal(text.strip()).as_tuple().exponent
    return 0.5 * 10.0 ** min(int(exponent), _LARGEST_EXPONENT)


def parse_date_time(text: str) -> TemporalValue | None:
    """Return the date, the time, or the date and time that a text spells, if it is valid."""
    if _TIME.fullmatch(text):
        return TemporalValue(text, "time")
    match = _DATE_OR_DATE_TIME.fullmatch(text)
    if not match:
        return None
    try:  # The pattern alone would let 30 February or 25 o'clock pass.
        date.fromisoformat(match["date"])
        if match["time"]:
            time.fromisoformat(match["time"])
    except ValueError:
        return None
    return TemporalValue(text, "dateTime" if match["time"] else "date")


def parse_duration(text: str) -> TemporalValue | None:
    """Return the duration that a text such as `PT90S` spells, if it is valid."""
    return TemporalValue(text, "duration") if _DURATION.fullmatch(text) else None


def metres_per_unit(unit: str) -> float | None:
    """Return the metres in a unit of length. railML puts `other:` before those it does not list."""
    return _METRES_PER_UNIT.get(unit.strip().lower().removeprefix("other:"))


def is_language(tag: str) -> bool:
    """Return whether a language tag, such as `de-CH`, is well-formed by BCP 47."""
    return _LANGUAGE_TAG.fullmatch(tag) is not None
