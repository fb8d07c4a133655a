"""Tables of the prefixed name that stands for each value of the model.

The writer uses them as they are, and the reader uses them in reverse.
"""

from railml2srsm.model import entities as keys
from railml2srsm.model.elements import BranchRole, DeviceKind, Level
from railml2srsm.model.locations import LocationKind
from railml2srsm.srsm.namespaces import PREFIXES, expand

LEVELS = {Level.MICRO: "rx:Micro", Level.MESO: "rx:Meso", Level.MACRO: "rx:Macro"}
LOCATION_TYPES: dict[LocationKind, str] = {
    "spot": "loca:SpotLocation",
    "linear": "loca:LinearLocation",
    "area": "loca:AreaLocation",
}
SIDES = {
    "left": ("side:Left", -1),
    "right": ("side:Right", 1),
    "under": ("side:Lower", -1),
    "above": ("side:Upper", 1),
}
"""For each side in railML: its concept in sRSM, and the sign of an offset to that side."""
CROSSING_TYPES: dict[DeviceKind, str] = {
    "diamond": "trfn:DiamondCrossing",
    "single slip": "trfn:SingleSlipCrossing",
    "double slip": "trfn:DoubleSlipCrossing",
}
LOCKS: dict[BranchRole, str] = {
    "left": "trfn:leftLock",
    "right": "trfn:rightLock",
    "through": "trfn:throughLock",
    "deviated": "trfn:deviatedLock",
    "other": "trfn:handlesNavigability",
}
"""The property that leads from a device to the navigabilities of a branch, by its role."""

SPECIAL_FACT_PROPERTIES = {
    keys.LABEL: "rdfs:label",
    keys.COMMENT: "rdfs:comment",
    keys.CONTENT: "rdf:value",
    keys.ARCHIVE_ENTRY: "rx:archiveEntry",
    keys.DUPLICATE_OF: "rx:duplicateOf",
    keys.SAME_TRACK_AS: "rx:sameTrackAs",
}
"""The properties of those facts that are not railML attributes, by their key."""
METHODS = {
    "absolute": "rlrs:Absolute",
    "relative": "rlrs:Relative",
    "interpolation": "rlrs:Interpolative",
}
"""The linear referencing methods, by their name in railML."""
UNITS: dict[float, str] = {
    1: "unit:M",
    1000: "unit:KiloM",
    1609.344: "unit:MI",
    0.9144: "unit:YD",
    0.3048: "unit:FT",
}
"""The units of length, by the metres in one of them."""
DIRECTIONS = {"normal": "rx:Normal", "reverse": "rx:Reverse", "both": "rx:Both"}


def property_of(key: str) -> str:
    """Return the IRI of the property for an attribute or a child element."""
    if key in SPECIAL_FACT_PROPERTIES:
        return expand(SPECIAL_FACT_PROPERTIES[key])
    is_extension = ":" in key  # The key of an extension is an IRI already.
    return key if is_extension else PREFIXES["railml"] + key
