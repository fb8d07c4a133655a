"""Says what an object is called in the sentences of `diff`."""

import re

from railml2srsm.comparison.inventory.items import InventoryItem
from railml2srsm.model.kinds import STATION, TRAIN_DETECTOR

# The kinds whose railML names are not what people say.
_NOUNS = dict.fromkeys(STATION, "station") | dict.fromkeys(TRAIN_DETECTOR, "train detector")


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
