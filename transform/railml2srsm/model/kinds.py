"""The one table of the kinds of object that are the same in railML 2 and railML 3."""

from typing import NamedTuple


class KindNames(NamedTuple):
    """What each version of railML calls one thing. Ask with `entity.kind in SIGNAL`."""

    railml3: str
    railml2: str


BUFFER_STOP = KindNames("bufferStop", "bufferStop")
CROSSING = KindNames("crossing", "crossing")
DERAILER = KindNames("derailerIS", "derailer")
LEVEL_CROSSING = KindNames("levelCrossingIS", "levelCrossing")
PLATFORM_EDGE = KindNames("platformEdge", "platformEdge")
SIGNAL = KindNames("signalIS", "signal")
STATION = KindNames("operationalPoint", "ocp")
SWITCH = KindNames("switchIS", "switch")
TRAIN_DETECTOR = KindNames("trainDetectionElement", "trainDetector")

OBJECTS = (
    *(BUFFER_STOP, CROSSING, DERAILER, LEVEL_CROSSING, PLATFORM_EDGE),
    *(SIGNAL, STATION, SWITCH, TRAIN_DETECTOR),
)
"""Both versions state these as one object at one place."""

# railML 3 states each of these on a stretch, and railML 2 at the point where it changes.
ELECTRIFICATION = KindNames("electrificationSection", "electrificationChange")
GRADIENT = KindNames("gradientCurve", "gradientChange")
RADIUS = KindNames("horizontalCurve", "radiusChange")
SPEED = KindNames("speedSection", "speedChange")

VALUE_ATTRIBUTE = {
    ELECTRIFICATION.railml3: "contactLineType",
    ELECTRIFICATION.railml2: "type",
    GRADIENT.railml3: "gradient",
    GRADIENT.railml2: "slope",
    RADIUS.railml3: "radius",
    RADIUS.railml2: "radius",
    SPEED.railml3: "maxSpeed",
    SPEED.railml2: "vMax",
}
"""For each kind that gives a stretch a value: the attribute that holds it."""

_IN_RAILML_3 = {kind: kinds.railml3 for kinds in OBJECTS for kind in kinds}


def in_railml3(kind: str) -> str | None:
    """Return what railML 3 calls a kind of object, if both versions have it."""
    return _IN_RAILML_3.get(kind)
