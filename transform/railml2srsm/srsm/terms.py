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

OBJECT_PROPERTY = "owl:ObjectProperty"
DATATYPE_PROPERTY = "owl:DatatypeProperty"
OWN_PROPERTIES = {
    "rx:level": OBJECT_PROPERTY,
    "rx:hasPart": OBJECT_PROPERTY,
    "rx:coincidesWith": OBJECT_PROPERTY,
    "rx:partOf": OBJECT_PROPERTY,
    "rx:onNetElement": OBJECT_PROPERTY,
    "rx:bound": OBJECT_PROPERTY,
    "rx:referencingMethod": OBJECT_PROPERTY,
    "rx:inDrawing": OBJECT_PROPERTY,
    "rx:holdsOn": OBJECT_PROPERTY,
    "rx:mileageRun": OBJECT_PROPERTY,
    "rx:inSystem": OBJECT_PROPERTY,
    "rx:startsAt": DATATYPE_PROPERTY,
    "rx:endsAt": DATATYPE_PROPERTY,
    "rx:partNumber": DATATYPE_PROPERTY,
    "rx:startMeasure": DATATYPE_PROPERTY,
    "rx:endMeasure": DATATYPE_PROPERTY,
    "rx:along": DATATYPE_PROPERTY,
    "rx:railmlVersion": DATATYPE_PROPERTY,
    "rx:sourceSha256": DATATYPE_PROPERTY,
    "rx:converterVersion": DATATYPE_PROPERTY,
    "rx:courseOption": DATATYPE_PROPERTY,
    "rx:joinOption": DATATYPE_PROPERTY,
    "rx:levelOption": DATATYPE_PROPERTY,
    "rx:sameAsOption": DATATYPE_PROPERTY,
    "rx:topologyOnlyOption": DATATYPE_PROPERTY,
    "railml:lateralSide": DATATYPE_PROPERTY,
    "railml:lateralDistance": DATATYPE_PROPERTY,
    "railml:verticalSide": DATATYPE_PROPERTY,
    "railml:verticalDistance": DATATYPE_PROPERTY,
    "railml:netElementRef": OBJECT_PROPERTY,
    "rx:unresolvedReference": OBJECT_PROPERTY,
    "rx:totalOf": OBJECT_PROPERTY,
    "rx:objectWithId": OBJECT_PROPERTY,
    "rx:attribute": DATATYPE_PROPERTY,
    "rx:missingId": DATATYPE_PROPERTY,
    "rx:totalLength": DATATYPE_PROPERTY,
    "rx:lengthStated": DATATYPE_PROPERTY,
    "rx:isReversed": DATATYPE_PROPERTY,
    "rx:undirected": DATATYPE_PROPERTY,
    "rx:isNode": DATATYPE_PROPERTY,
    "rx:isLoop": DATATYPE_PROPERTY,
}
"""How to declare each property of ours that the writer uses other than for an entity's fact."""
MIXED_PROPERTIES = ("railml:length", "railml:from", "railml:to", "railml:crossSection")
"""These take objects and literals, so a declaration would be false of the next graph."""


def property_of(key: str) -> str:
    """Return the IRI of the property for an attribute or a child element."""
    if key in SPECIAL_FACT_PROPERTIES:
        return expand(SPECIAL_FACT_PROPERTIES[key])
    is_extension = ":" in key  # The key of an extension is an IRI already.
    return key if is_extension else PREFIXES["railml"] + key
