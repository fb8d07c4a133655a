"""Which term stands for what in the model, for writing and for reading alike."""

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

PREDICATES = {
    keys.LABEL: "rdfs:label",
    keys.COMMENT: "rdfs:comment",
    keys.CONTENT: "rdf:value",
    keys.ARCHIVE_ENTRY: "rx:archiveEntry",
}
METHODS = {
    "absolute": "rlrs:Absolute",
    "relative": "rlrs:Relative",
    "interpolation": "rlrs:Interpolative",
}
UNITS: dict[float, str] = {
    1: "unit:M",
    1000: "unit:KiloM",
    1609.344: "unit:MI",
    0.9144: "unit:YD",
    0.3048: "unit:FT",
}


DIRECTIONS = {"normal": "rx:Normal", "reverse": "rx:Reverse", "both": "rx:Both"}

OBJECT, LITERAL = "owl:ObjectProperty", "owl:DatatypeProperty"
OWN_PROPERTIES = {
    **dict.fromkeys(
        ("rx:level", "rx:hasPart", "rx:coincidesWith", "rx:partOf", "rx:onNetElement", "rx:bound"),
        OBJECT,
    ),
    **dict.fromkeys(
        ("rx:referencingMethod", "rx:inDrawing", "rx:holdsOn", "rx:mileageRun", "rx:inSystem"),
        OBJECT,
    ),
    **dict.fromkeys(
        ("rx:startsAt", "rx:endsAt", "rx:partNumber", "rx:startMeasure", "rx:endMeasure"), LITERAL
    ),
    **dict.fromkeys(
        ("rx:along", "rx:railmlVersion", "rx:sourceSha256", "rx:converterVersion"), LITERAL
    ),
    **dict.fromkeys(
        ("rx:joinOption", "rx:levelOption", "rx:sameAsOption", "rx:topologyOnlyOption"), LITERAL
    ),
    **dict.fromkeys(("railml:lateralSide", "railml:lateralDistance"), LITERAL),
    **dict.fromkeys(("railml:verticalSide", "railml:verticalDistance"), LITERAL),
    "railml:netElementRef": OBJECT,
    **dict.fromkeys(("rx:unresolvedReference", "rx:totalOf", "rx:objectWithId"), OBJECT),
    **dict.fromkeys(("rx:attribute", "rx:missingId", "rx:totalLength"), LITERAL),
    **dict.fromkeys(("rx:lengthStated", "rx:isReversed", "rx:undirected", "rx:isLoop"), LITERAL),
}
"""Those that are written other than for a fact."""
MIXED_PROPERTIES = ("railml:length", "railml:from", "railml:to", "railml:crossSection")
"""These take objects and literals, so a declaration would be false of the next graph."""


def property_of(key: str) -> str:
    """Return the IRI of the property for an attribute or a child element."""
    if key in PREDICATES:
        return expand(PREDICATES[key])
    return key if ":" in key else PREFIXES["railml"] + key
