"""Tells whether PROJ knows the way between a CRS and WGS 84 well enough.

A *datum* ties a CRS to the earth, and the same numbers on two datums may lie hundreds of metres
apart. PROJ picks a *shift* between the two for each point, by where the point lies. It never
refuses, so we ask which shift it has used. That is in doubt in two cases:

1. It is a *ballpark* shift: PROJ knows none for the place, and takes the datums for the same.
2. A far better shift needs a *grid*, a file of corrections that is not installed.
"""

import warnings
from collections.abc import Iterator, Sequence
from functools import lru_cache
from operator import itemgetter
from typing import TYPE_CHECKING, NamedTuple

from railml2srsm.geo.crs import WGS84, Crs, offline, transformer_to_crs84
from railml2srsm.model.geometry import Point

if TYPE_CHECKING:
    from pyproj import Transformer

_GOOD_METRES = 2.0
"""WGS 84 itself is defined no better than this, so a shift of this accuracy is never in doubt."""
_FAR_BETTER_FACTOR = 2
"""A missing shift is far better if the error of the one in use is over so many times its own."""
_SPREAD_POINTS = 20
"""About so many points are asked for, besides the outermost."""
_EARTH_CENTRED_DATUMS = ("ETRS89", "ETRF", "ITRF")
"""Datums whose names begin like this agree with WGS 84 within about 2 m, so a guess is right."""
_ADVICE = "work in ETRS89 or WGS 84, and convert with the tool of the national survey"


class _MissingShift(NamedTuple):
    """A shift that PROJ knows of, and cannot use."""

    metres: float
    """Its accuracy."""
    grids: tuple[str, ...]
    """The names of the files that it lacks."""


def doubt_about_shift(crs: Crs, points: Sequence[Point]) -> str | None:
    """Return a message if the shift of some points in a CRS, with x first, is in doubt."""
    if crs.code == WGS84.code:
        return None
    coarse: dict[str, tuple[float, Point]] = {}
    for shift, place in _shifts_in_use(crs.code, telling_points(points)):
        if "ballpark" in shift.description.lower() and not _is_earth_centred(crs.code):
            return _describe_guess(crs.code, _best_missing_shift(crs.code, place))
        if shift.accuracy > _GOOD_METRES:
            coarse.setdefault(shift.description, (shift.accuracy, place))
    for metres, place in sorted(coarse.values(), reverse=True):
        missing = _best_missing_shift(crs.code, place)
        if missing and metres > _FAR_BETTER_FACTOR * missing.metres:
            return _describe_coarse_shift(crs.code, metres, missing)
    return None


def telling_points(points: Sequence[Point]) -> list[Point]:
    """Return a few points that stand for all. The outermost are the first to leave an area."""
    if not points:
        return []
    outermost = [pick(points, key=itemgetter(axis)) for axis in (0, 1) for pick in (min, max)]
    step = len(points) // _SPREAD_POINTS + 1
    return list(dict.fromkeys([*outermost, *points[::step]]))


def _shifts_in_use(code: int, points: Sequence[Point]) -> Iterator[tuple["Transformer", Point]]:
    """Yield the shift that PROJ takes for each point, with its longitude and latitude."""
    from pyproj.exceptions import ProjError

    transformer = transformer_to_crs84(code)
    for point in points:
        with offline():
            place = transformer.transform(point[0], point[1])
            try:
                shift = transformer.get_last_used_operation()
            except ProjError:  # Its only shift changes no number, so pyproj has not run it.
                shift = transformer
        if abs(place[0]) <= 180 and abs(place[1]) <= 90:
            yield shift, place


def _is_earth_centred(code: int) -> bool:
    from pyproj import CRS

    geodetic = CRS.from_epsg(code).geodetic_crs
    return geodetic is not None and geodetic.name.startswith(_EARTH_CENTRED_DATUMS)


@lru_cache(maxsize=256)
def _best_missing_shift(code: int, place: Point) -> _MissingShift | None:
    from pyproj import CRS
    from pyproj.transformer import AreaOfInterest, TransformerGroup

    area = AreaOfInterest(*place, *place)
    with offline(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Best transformation is not available")
        shifts = TransformerGroup(CRS.from_epsg(code).to_2d(), WGS84.code, area_of_interest=area)
        missing = []
        for shift in shifts.unavailable_operations:
            grids = tuple(grid.short_name for grid in shift.grids if not grid.available)
            if grids and shift.accuracy >= 0:
                missing.append(_MissingShift(shift.accuracy, grids))
    return min(missing, default=None)


def _describe_guess(code: int, missing: _MissingShift | None) -> str:
    advice = f"{_install(missing)}. Or {_ADVICE}" if missing else f"For exact places, {_ADVICE}"
    return (
        f"PROJ has no datum shift between EPSG:{code} and WGS 84 for some or all of the network,"
        f" so coordinates that pass between the two may be off by hundreds of metres. {advice}."
    )


def _describe_coarse_shift(code: int, metres: float, missing: _MissingShift) -> str:
    return (
        f"The datum shift between EPSG:{code} and WGS 84 is accurate to {metres:g} m, where one"
        f" with a grid would be to {missing.metres:g} m. {_install(missing)}. Or {_ADVICE}."
    )


def _install(missing: _MissingShift) -> str:
    return f"Install {' and '.join(missing.grids)} for PROJ"
