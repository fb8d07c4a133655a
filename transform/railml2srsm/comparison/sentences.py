"""The words for a change."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from railml2srsm.comparison.inventory import Inventory, InventoryItem
from railml2srsm.model.kinds import STATION, TRAIN_DETECTOR
from railml2srsm.topology.layout import SAME_PLACE, Port
from railml2srsm.topology.traversal import nearest_first

_NOUNS = dict.fromkeys(STATION, "station") | dict.fromkeys(TRAIN_DETECTOR, "train detector")
_FURTHEST_ELEMENTS = 200


def describe_item(item: InventoryItem) -> str:
    """Return an object in words, as in `signal A1`."""
    kind = item.entity.kind
    noun = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", re.split("[#/]", kind)[-1].removesuffix("IS"))
    return f"{_NOUNS.get(kind) or noun.lower().replace(' il', ' logic')} {item.label or item.name}"


class _Heading(NamedTuple):
    element: str
    metres: float
    forward: bool


def describe_heading(state: Inventory, element: str, at: float, forward: bool) -> str:
    """Name the next station ahead, or else the next object with a name."""

    def steps(here: _Heading) -> Iterator[tuple[float, _Heading]]:
        end = state.length(here.element) if here.forward else 0.0
        for enter in state.layout.entries(Port(here.element, 1 if here.forward else 0)):
            # From a metre before the element, so that what stands at its very begin is ahead.
            start = state.length(enter.element) + 1 if enter.number else -1.0
            if enter.element != element:
                yield abs(end - here.metres), _Heading(enter.element, start, enter.number == 0)

    ahead = []
    walk = nearest_first([(0, _Heading(element, at, forward))], steps)
    for distance, here in islice(walk, _FURTHEST_ELEMENTS):
        for item, own in state.items_on.get(here.element, ()):
            gap = own.low - here.metres if here.forward else here.metres - own.high
            if item.label and gap > 2 * SAME_PLACE:
                words = item.label if item.entity.kind in STATION else describe_item(item)
                ahead.append((item.entity.kind not in STATION, round(distance + gap, 3), words))
    return f" towards {min(ahead)[2]}" if ahead else ""
