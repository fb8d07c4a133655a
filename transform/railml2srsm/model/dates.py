"""One spelling for each date, time and duration.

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
_FRACTION = re.compile(r"\.\d+", re.ASCII)
_UTC = re.compile(r"[+-]00:00$")


@lru_cache(maxsize=4096)
def canonical_temporal(moment: TemporalValue) -> TemporalValue:
    """Return a value in its canonical spelling. One that is ill-formed stays as it is."""
    if moment.datatype != "duration":
        text = _FRACTION.sub(lambda fraction: _without_zeros(fraction[0]), moment.text)
        return TemporalValue(_UTC.sub("Z", text), moment.datatype)
    duration = _DURATION.fullmatch(moment.text)
    return TemporalValue(_carried(duration), "duration") if duration else moment


def _carried(duration: re.Match[str]) -> str:
    """Carry 60 seconds over into a minute, and so on. Days never become months."""

    def stated(unit: str) -> int:
        return int(duration[unit] or 0)

    minutes, seconds = divmod(stated("seconds"), 60)
    hours, minutes = divmod(stated("minutes") + minutes, 60)
    days, hours = divmod(stated("hours") + hours, 24)
    years, months = divmod(stated("months"), 12)
    fraction = _without_zeros(duration["fraction"] or "")
    date = _amounts(Y=stated("years") + years, M=months, D=stated("days") + days)
    time = _amounts(H=hours, M=minutes)
    if seconds or fraction:
        time += f"{seconds}{fraction}S"
    if not date and not time:
        return "PT0S"
    return f"{duration['sign']}P{date}T{time}".removesuffix("T")


def _amounts(**by_letter: int) -> str:
    return "".join(f"{amount}{letter}" for letter, amount in by_letter.items() if amount)


def _without_zeros(fraction: str) -> str:
    return fraction.rstrip("0").removesuffix(".")
