"""A change, and the words for it."""

import re
from collections import deque
from dataclasses import dataclass
from typing import Literal

from railml2srsm.comparison.inventory import Inventory, Item
from railml2srsm.model.kinds import STATION, TRAIN_DETECTOR
from railml2srsm.topology.layout import Port

Kind = Literal["added", "removed", "moved", "turned", "changed"]

_NOUNS = dict.fromkeys(STATION, "station") | dict.fromkeys(TRAIN_DETECTOR, "train detector")
_FURTHEST_ELEMENTS = 200


@dataclass(frozen=True, slots=True)
class Change:
    """One thing that differs. Tracks have the type `netElement`, and passages `netRelation`."""

    kind: Kind
    type: str
    old: str | None
    new: str | None
    sentence: str

    def __str__(self) -> str:
        return self.sentence


def said(item: Item) -> str:
    """Return an object in words, as in `signal A1`."""
    kind = item.entity.kind
    noun = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", re.split("[#/]", kind)[-1].removesuffix("IS"))
    return f"{_NOUNS.get(kind) or noun.lower().replace(' il', ' logic')} {item.label or item.name}"


def towards(state: Inventory, element: str, at: float, forward: bool) -> str:
    """Name the next station ahead, or else the next object with a name."""
    waiting, seen, fallback = deque([(element, at, forward)]), {element}, None
    while waiting and len(seen) < _FURTHEST_ELEMENTS:
        name, at, forward = waiting.popleft()
        ahead = [
            (gap, item.label, item)
            for item, own in state.on.get(name, ())
            if item.label and (gap := own.low - at if forward else at - own.high) > 1e-3
        ]
        for _, label, item in sorted(ahead, key=lambda found: found[:2]):
            if item.entity.kind in STATION:
                return f" towards {label}"
            fallback = fallback or f" towards {said(item)}"
        for enter in state.layout.entries(Port(name, int(forward))):
            if enter.element not in seen:
                seen.add(enter.element)
                start = state.length(enter.element) + 1 if enter.number else -1.0
                waiting.append((enter.element, start, not enter.number))
    return fallback or ""
