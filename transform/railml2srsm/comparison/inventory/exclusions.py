"""The one table of what `diff` does not compare as a fact, and why. All else is compared.

`docs/changes.md` shows this table, and a test keeps the two alike.
"""

from functools import lru_cache
from typing import NamedTuple


class Exclusion(NamedTuple):
    """Some things that are left out for one reason. The names are separated by white space."""

    reason: str
    kinds: str = ""
    """Objects of these kinds are left out, with all that they state."""
    keys: str = ""
    """These attributes or children are left out: `key` anywhere, `kind.key` in that kind."""


EXCLUSIONS = (
    Exclusion(
        "They describe the file, and not the railway.",
        kinds="common infrastructure interlocking assetsForIL assetsForInterlocking network level",
    ),
    Exclusion(
        "They say how the tracks are cut and connected. The tracks and passages that result are"
        " compared. A relation of the meso or macro level is compared itself.",
        kinds="netRelation netConnectorRelation elementCollectionOrdered elementCollectionUnordered"
        " trackBegin trackEnd",
        keys="netElement.length netElement.relation track.netElementRef trackRef.sequence",
    ),
    Exclusion(
        "They say where something is. The place that results is compared.",
        keys="pos",
    ),
    Exclusion(
        "They are mileage. With `--mileage`, the mileage that results is compared.",
        kinds="linearPositioningSystem anchor associatedPositioningSystem intrinsicCoordinate",
        keys="linearCoordinate linearCoordinateBegin linearCoordinateEnd absPos absPosOffset"
        " absPosIn absPosInOffset absDir mileageChange.from mileageChange.to",
    ),
    Exclusion(
        "They are coordinates. With `--coordinates`, the lines and points that result are"
        " compared.",
        kinds="geometricPositioningSystem geoMapping geoCoord",
    ),
    Exclusion(
        "They belong to drawings.",
        kinds="screenPositioningSystem visualization infrastructureVisualization usesSymbol"
        " spotElementProjection linearElementProjection areaElementProjection",
    ),
)

EXCLUDED_KINDS = frozenset(kind for row in EXCLUSIONS for kind in row.kinds.split())
_EXCLUDED_KEYS = frozenset(key for row in EXCLUSIONS for key in row.keys.split())


@lru_cache(maxsize=4096)  # This is asked for every attribute of every object.
def is_excluded_key(kind: str, key: str) -> bool:
    """Return whether an attribute or a child of some kind of object is left out."""
    if ":" in kind:  # An extension may mean something else by the same word.
        return False
    return key in _EXCLUDED_KEYS or f"{kind}.{key}" in _EXCLUDED_KEYS
