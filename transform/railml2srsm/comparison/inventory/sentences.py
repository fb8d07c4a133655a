"""Words for the sentences of `diff`: what an object is called, and towards what it has moved."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from railml2srsm.comparison.inventory.items import InventoryItem
from railml2srsm.comparison.inventory.state import Inventory
from railml2srsm.model.kinds import STATION, TRAIN_DETECTOR
from railml2srsm.topology.layout import SAME_PLACE_METRES, Port
from railml2srsm.topology.traversal import nearest_first

# The kinds whose railML names are not what people say.
_NOUNS = dict.fromkeys(STATION, "station") | dict.fromkeys(TRAIN_DETECTOR, "train detector")
# The search for something to name a direction by ends after this many elements.
_FURTHEST_ELEMENTS = 200
# An element is entered from this far before it, so that what stands at its very begin is ahead.
_RUN_UP_METRES = 1.0
# What is no further away than a millimetre is at the same place, and not ahead.
_LEAST_METRES_AHEAD = 2 * SAME_PLACE_METRES


def describe_item(item: InventoryItem) -> str:
    """Return an object in words, as in `signal A1`."""
    noun = _noun(item.entity.kind)
    if item.label or item.entity.name:
        return f"{noun} {item.label or item.name}"
    return f"{noun} of {item.name}"


def _noun(kind: str) -> str:
    """Return a kind in words: `signalIS` is a signal, and `signalIL` is a signal logic."""
    if kind in _NOUNS:
        return _NOUNS[kind]
    local_name = re.split("[#/]", kind)[-1].removesuffix("IS")
    words = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", local_name)
    return words.lower().replace(" il", " logic")


class _Heading(NamedTuple):
    """A place on an element, and whether one looks from there towards its port 1."""

    element: str
    metres: float
    forward: bool


class _NamedObjectAhead(NamedTuple):
    """An object that a direction can be named by. Stations sort first, and then the nearest."""

    is_no_station: bool
    metres: float
    words: str


def describe_heading(state: Inventory, element: str, metres: float, forward: bool) -> str:
    """Return words to append to a move, as in ` towards Birch Hill`, or none if nothing is ahead.

    They name the next station ahead, or else the next object with a label.
    """

    def next_headings(heading: _Heading) -> Iterator[tuple[float, _Heading]]:
        if heading.forward:
            leave, end = Port(heading.element, 1), state.length(heading.element)
        else:
            leave, end = Port(heading.element, 0), 0.0
        for enter in state.layout.entries(leave):
            if enter.element != element:
                yield abs(end - heading.metres), _heading_into(state, enter)

    objects: list[_NamedObjectAhead] = []
    walk = nearest_first([(0, _Heading(element, metres, forward))], next_headings)
    for distance, heading in islice(walk, _FURTHEST_ELEMENTS):
        objects += _named_objects_ahead(state, heading, distance)
    return f" towards {min(objects).words}" if objects else ""


def _heading_into(state: Inventory, enter: Port) -> _Heading:
    if enter.number == 0:
        return _Heading(enter.element, -_RUN_UP_METRES, forward=True)
    return _Heading(enter.element, state.length(enter.element) + _RUN_UP_METRES, forward=False)


def _named_objects_ahead(
    state: Inventory, heading: _Heading, distance: float
) -> Iterator[_NamedObjectAhead]:
    """Yield the objects with labels ahead on one element. `distance` is the way to the heading."""
    for item, stretch in state.items_on.get(heading.element, ()):
        gap = stretch.low - heading.metres if heading.forward else heading.metres - stretch.high
        if item.label and gap > _LEAST_METRES_AHEAD:
            is_station = item.entity.kind in STATION
            words = item.label if is_station else describe_item(item)
            # Rounded to the millimetre, so that the words decide between objects at one place.
            yield _NamedObjectAhead(not is_station, round(distance + gap, 3), words)
