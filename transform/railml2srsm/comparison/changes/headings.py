"""Names a direction by what lies ahead, as in `towards Birch Hill`.

That is the next station, or else the next object with a label.
"""

from bisect import bisect_right
from collections.abc import Iterator
from itertools import islice
from math import inf
from typing import NamedTuple

from railml2srsm.comparison.inventory.item_words import describe_item
from railml2srsm.comparison.inventory.state import Inventory
from railml2srsm.model.kinds import STATION
from railml2srsm.query.rounding import MILLIMETRE_DIGITS
from railml2srsm.topology.layout import SAME_PLACE_METRES, Port
from railml2srsm.topology.traversal import nearest_first

# The search for something to name a direction by ends after this many tracks.
_FURTHEST_TRACKS = 200
# A track is entered from this far before it, so that what stands at its very begin is ahead.
_RUN_UP_METRES = -1.0
# What is no further away than a millimetre is at the same place, and not ahead.
_LEAST_METRES_AHEAD = 2 * SAME_PLACE_METRES


class _Heading(NamedTuple):
    """A place on a track, as the metres from the port that one looks away from."""

    behind: Port
    metres: float


class _NamedObject(NamedTuple):
    """An object that a direction can be named by. The nearest sorts first."""

    metres: float
    words: str


class _NamedObjects(NamedTuple):
    """The objects with labels on one track, in the order in which they are met from a port."""

    stations: list[_NamedObject]
    others: list[_NamedObject]


class Headings:
    """Finds the words for directions in one state."""

    def __init__(self, state: Inventory) -> None:
        self._state = state
        self._objects: dict[Port, _NamedObjects] = {}

    def describe(self, track: str, metres: float, *, forward: bool) -> str:
        """Return words to append to a move, or none if nothing is ahead."""
        start = _Heading(Port(track, 0), metres)
        if not forward:
            start = _Heading(Port(track, 1), self._state.length(track) - metres)

        def next_headings(heading: _Heading) -> Iterator[tuple[float, _Heading]]:
            metres_to_end = self._state.length(heading.behind.element) - heading.metres
            for enter in self._state.layout.entries(heading.behind.opposite):
                if enter.element != track:
                    yield metres_to_end, _Heading(enter, _RUN_UP_METRES)

        stations: list[_NamedObject] = []
        others: list[_NamedObject] = []
        for distance, heading in islice(
            nearest_first([(0, start)], next_headings), _FURTHEST_TRACKS
        ):
            if distance > min((station.metres for station in stations), default=inf):
                break
            on_track = self._objects_from(heading.behind)
            stations += _next_ahead(on_track.stations, heading, distance)
            others += _next_ahead(on_track.others, heading, distance)
        return f" towards {min(stations or others).words}" if stations or others else ""

    def _objects_from(self, port: Port) -> _NamedObjects:
        if port not in self._objects:
            objects, length = _NamedObjects([], []), self._state.length(port.element)
            for item, stretch in self._state.items_on.get(port.element, ()):
                metres = stretch.low if port.number == 0 else length - stretch.high
                # Rounded, so that the words decide between objects at one place.
                metres = round(metres, MILLIMETRE_DIGITS)
                if item.label and item.entity.kind in STATION:
                    objects.stations.append(_NamedObject(metres, item.label))
                elif item.label:
                    objects.others.append(_NamedObject(metres, describe_item(item)))
            self._objects[port] = _NamedObjects(sorted(objects.stations), sorted(objects.others))
        return self._objects[port]


def _next_ahead(
    objects: list[_NamedObject], heading: _Heading, distance: float
) -> list[_NamedObject]:
    """Return the first object ahead, if any. `distance` is the way to the heading."""
    first = bisect_right(
        objects, heading.metres + _LEAST_METRES_AHEAD, key=lambda found: found.metres
    )
    return [
        _NamedObject(round(distance + metres - heading.metres, MILLIMETRE_DIGITS), words)
        for metres, words in objects[first : first + 1]
    ]
