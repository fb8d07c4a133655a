"""Says how open ends lie to each other on the map: how far apart, and which way they point."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from railml2srsm.geo.crs import metres_east_and_north, rough_length
from railml2srsm.geo.grid import NearestFirst
from railml2srsm.merging.open_ends import OpenEnd
from railml2srsm.text import format_metres
from railml2srsm.topology.element_lines import MOST_METRES_BETWEEN_ENDS

_TOO_NEAR_FOR_A_BEARING_METRES = 2.0
"""Between ends that are this near, the direction from one to the other means nothing."""
_SAME_DIRECTION_DEGREES = 30
"""Two directions count as the same if they differ by less than this."""
_SAME_DIRECTION_COSINE = math.cos(math.radians(_SAME_DIRECTION_DEGREES))
_CLEARLY_NEARER_FACTOR = 2
"""One end is clearly nearer than another if the other is more than so many times as far away."""
_CLEARLY_NEARER_METRES = 1
"""A warning of a nearer end needs this margin too, so that tiny distances do not cause one."""

_Group = tuple[str, int]
"""The stem of an end, and the whole degrees of its heading."""


class EndsOnMap:
    """Finds the nearest of some ends. A search never looks through a crowd of them."""

    def __init__(self, ends: Sequence[OpenEnd]) -> None:
        self._index: NearestFirst[OpenEnd, _Group] = NearestFirst(
            (end, end.point, (end.stem, round(_degrees(end)))) for end in ends if end.point
        )
        self._stems_off_the_map = {end.stem for end in ends if not end.point}

    def opposing(self, end: OpenEnd, within: float) -> Iterator[OpenEnd]:
        """Yield the near ends of other sources that head the opposite way, nearest first."""
        opposite = _degrees(end) + 180

        def may_oppose(group: _Group) -> bool:
            stem, degrees = group
            turn = abs((degrees - opposite + 180) % 360 - 180)
            return stem != end.stem and turn <= _SAME_DIRECTION_DEGREES + 1  # It was rounded.

        for other in self._index.around(end.point, within, may_oppose) if end.point else ():
            is_opposed = _cosine(end.heading, other.heading) < -_SAME_DIRECTION_COSINE
            if is_opposed and metres_apart(end, other) <= within:
                yield other

    def clearly_nearest(self, end: OpenEnd) -> OpenEnd | None:
        """Return the end of another source that is near, and clearly nearer than all others."""
        # An end without coordinates could be the nearest.
        if not end.point or any(stem != end.stem for stem in self._stems_off_the_map):
            return None
        reach = _CLEARLY_NEARER_FACTOR * MOST_METRES_BETWEEN_ENDS
        others = self._index.around(end.point, reach, lambda group: group[0] != end.stem)
        nearest = list(islice(others, 2))
        distance, rival_distance, *_ = [
            *(metres_apart(end, other) for other in nearest),
            math.inf,
            math.inf,
        ]
        is_clear = _CLEARLY_NEARER_FACTOR * distance < rival_distance
        return nearest[0] if distance <= MOST_METRES_BETWEEN_ENDS and is_clear else None

    def nearest_of(self, stem: str, end: OpenEnd) -> OpenEnd | None:
        """Return the end of one source that is nearest to an end, if any is near."""
        if not end.point:
            return None
        ends = self._index.around(
            end.point, MOST_METRES_BETWEEN_ENDS, lambda group: group[0] == stem
        )
        return next(ends, None)


def objection_from_map(a: OpenEnd, b: OpenEnd, borders: Iterable[EndsOnMap]) -> str | None:
    """Return how the coordinates speak against a seam, in words for a message.

    `borders` have the other ends that state a key of the first.
    """
    if not a.point or not b.point:
        return None
    distance = metres_apart(a, b)
    if distance > MOST_METRES_BETWEEN_ENDS:
        return f"they are {format_metres(round(distance))} apart on the map"
    if _cosine(a.heading, b.heading) > _SAME_DIRECTION_COSINE:
        return "they point the same way, as two copies of one track would"
    for rival in filter(None, (border.nearest_of(b.stem, a) for border in borders)):
        if _CLEARLY_NEARER_FACTOR * metres_apart(a, rival) + _CLEARLY_NEARER_METRES < distance:
            return f"{rival} is nearer on the map"
    return None


def point_at_each_other(a: OpenEnd, b: OpenEnd) -> bool:
    """Return whether each of two ends lies ahead of a train that runs off the other."""
    return _points_at(a, b) and _points_at(b, a)


def _points_at(a: OpenEnd, b: OpenEnd) -> bool:
    assert a.point and b.point
    way = metres_east_and_north(a.point, b.point)
    if math.hypot(*way) <= _TOO_NEAR_FOR_A_BEARING_METRES:
        return True
    return _cosine(a.heading, way) > _SAME_DIRECTION_COSINE


def metres_apart(a: OpenEnd, b: OpenEnd) -> float:
    """Return the distance between two ends, or infinity if one of them is not on the map."""
    return rough_length((a.point, b.point)) if a.point and b.point else math.inf


def _degrees(end: OpenEnd) -> float:
    return math.degrees(math.atan2(*end.heading[:2])) if end.heading else 0.0


def _cosine(a: Sequence[float] | None, b: Sequence[float] | None) -> float:
    """Return the cosine of the angle between two directions, or 0 if one of them is unknown."""
    if not a or not b:
        return 0.0
    product_of_lengths = math.hypot(*a) * math.hypot(*b)
    if product_of_lengths == 0:
        return 0.0
    return (a[0] * b[0] + a[1] * b[1]) / product_of_lengths
