"""Gives each date, time and duration one spelling.

A triple store may hand `PT90S` back as `PT1M30S`. That is the same value, so answers use the
canonical spelling of XML Schema.
"""

import re
from functools import lru_cache

from railml2srsm.model.entities import TemporalValue

_DURATION = re.compile(
    r"(?P<sign>-?)P(?:(?P<years>\d{1,18})Y)?(?:(?P<months>\d{1,18})M)?(?:(?P<days>\d{1,18})D)?"
    r"(?:T(?:(?P<hours>\d{1,18})H)?(?:(?P<minutes>\d{1,18})M)?"
    r"(?:(?P<seconds>\d{1,18})(?P<fraction>\.\d+)?S)?)?",
    re.ASCII,
)
_FRACTION_OF_SECOND = re.compile(r"\.\d+", re.ASCII)
_UTC_OFFSET = re.compile(r"[+-]00:00$")


@lru_cache(maxsize=4096)
def canonical_temporal(value: TemporalValue) -> TemporalValue:
    """Return a value in its canonical spelling. One that is ill-formed stays as it is."""
    if value.datatype == "duration":
        duration = _DURATION.fullmatch(value.text)
        return TemporalValue(_canonical_duration(duration), "duration") if duration else value
    text = _FRACTION_OF_SECOND.sub(lambda match: _strip_trailing_zeros(match[0]), value.text)
    return TemporalValue(_UTC_OFFSET.sub("Z", text), value.datatype)


def _canonical_duration(duration: re.Match[str]) -> str:
    """Carry 60 seconds over into a minute, and so on. Days never become months."""

    def stated(unit: str) -> int:
        return int(duration[unit] or 0)

    minutes, seconds = divmod(stated("seconds"), 60)
    hours, minutes = divmod(stated("minutes") + minutes, 60)
    days, hours = divmod(stated("hours") + hours, 24)
    years, months = divmod(stated("months"), 12)
    fraction = _strip_trailing_zeros(duration["fraction"] or "")
    date = _spell_amounts(Y=stated("years") + years, M=months, D=stated("days") + days)
    time = _spell_amounts(H=hours, M=minutes)
    if seconds or fraction:
        time += f"{seconds}{fraction}S"
    if not date and not time:
        return "PT0S"
    return f"{duration['sign']}P{date}T{time}".removesuffix("T")


def _spell_amounts(**amount_by_letter: int) -> str:
    """Write each amount that is not 0 with the letter of its unit: `H=2, M=0` gives `2H`."""
    return "".join(f"{amount}{letter}" for letter, amount in amount_by_letter.items() if amount)


def _strip_trailing_zeros(fraction: str) -> str:
    """Shorten `.50` to `.5`, and `.00` to nothing."""
    return fraction.rstrip("0").removesuffix(".")
