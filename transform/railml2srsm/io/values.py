"""Numbers, dates, units and language tags, read strictly."""

import re
from datetime import date, time
from decimal import Decimal
from functools import lru_cache

from railml2srsm.io import limits
from railml2srsm.model.entities import TemporalValue

BOOLEANS = {"true": True, "1": True, "false": False, "0": False}

_UNITS = {
    1.0: ("m", "metre", "metres", "meter", "meters"),
    1000.0: ("km", "kilometre", "kilometres", "kilometer", "kilometers"),
    1609.344: ("mi", "mile", "miles"),
    0.9144: ("yd", "yard", "yards"),
    0.3048: ("ft", "foot", "feet"),
}
_METRES = {word: size for size, words in _UNITS.items() for word in words}

_MOMENT = re.compile(
    r"(\d{4}-\d\d-\d\d)(?:T(\d\d:\d\d:\d\d)(?:\.\d{1,18})?)?(?:Z|[+-](?:0\d|1[0-3]):[0-5]\d)?",
    re.ASCII,
)
_DURATION = re.compile(
    r"-?P(?=.)(\d{1,6}Y)?(\d{1,6}M)?(\d{1,6}D)?"
    r"(T(?=.)(\d{1,6}H)?(\d{1,6}M)?(\d{1,9}(\.\d{1,9})?S)?)?",
    re.ASCII,
)
# RFC 5646, section 2.1, without the grandfathered tags.
_LANGUAGE = re.compile(
    r"""(?:[a-z]{2,3}(?:-[a-z]{3}){0,3}|[a-z]{4,8})
        (?:-[a-z]{4})?  (?:-[a-z]{2}|-\d{3})?  (?:-[a-z\d]{5,8}|-\d[a-z\d]{3})*
        (?:-[a-wyz\d](?:-[a-z\d]{2,8})+)*  (?:-x(?:-[a-z\d]{1,8})+)?
      | x(?:-[a-z\d]{1,8})+""",
    re.IGNORECASE | re.VERBOSE | re.ASCII,
)


@lru_cache(maxsize=4096)
def parse_number(text: str) -> float | None:
    """Return a finite number as XML Schema spells it."""
    try:
        value = float(text)
    except ValueError:
        return None
    return value if abs(value) < limits.NUMBER and "_" not in text else None


def not_a_number(key: str, text: str) -> str:
    """Say why a value was not read as a number."""
    if re.fullmatch(r"\s*[+-]?[\d.' \xa0\u202f]*\d,[\d,.]+\s*", text):
        return f"{key}={text!r} has a comma, which may mark decimals or thousands; use a point"
    return f"{key}={text!r} is not a number, or is out of range"


def rounding_error(text: str) -> float:
    """Return by how much a number may be off, judged by its last digit."""
    exponent = Decimal(text.strip()).as_tuple().exponent
    return 0.5 * 10.0 ** min(int(exponent), 15)


def parse_date_time(text: str) -> TemporalValue | None:
    """Return a valid date, time, or both."""
    if re.fullmatch(r"([01]\d|2[0-3])(:[0-5]\d){2}", text, re.ASCII):
        return TemporalValue(text, "time")
    match = _MOMENT.fullmatch(text)
    if not match:
        return None
    try:
        date.fromisoformat(match[1])
        time.fromisoformat(match[2] or "00:00")
    except ValueError:
        return None
    return TemporalValue(text, "dateTime" if match[2] else "date")


def parse_duration(text: str) -> TemporalValue | None:
    """Return a valid duration."""
    return TemporalValue(text, "duration") if _DURATION.fullmatch(text) else None


def metres_per_unit(unit: str) -> float | None:
    """Return the size of a unit of length."""
    return _METRES.get(unit.strip().lower().removeprefix("other:"))


def is_language(tag: str) -> bool:
    """Return whether a tag is well-formed BCP 47."""
    return _LANGUAGE.fullmatch(tag) is not None
