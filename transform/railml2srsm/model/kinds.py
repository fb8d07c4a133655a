"""The kinds of entity that both railML 2 and railML 3 have, with the name that each gives them."""

from collections.abc import Mapping
from typing import NamedTuple

from railml2srsm.model.entities import Entity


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

_STATED_ALIKE = (
    BUFFER_STOP,
    CROSSING,
    DERAILER,
    LEVEL_CROSSING,
    PLATFORM_EDGE,
    SIGNAL,
    STATION,
    SWITCH,
    TRAIN_DETECTOR,
)
"""Both versions state each of these as one object at one place."""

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

_RAILML_3_NAME = {kind: names.railml3 for names in _STATED_ALIKE for kind in names}


def railml3_kind(kind: str) -> str | None:
    """Return what railML 3 calls a kind of either version, if both state it as one object."""
    return _RAILML_3_NAME.get(kind)


def is_railml2_track(entity: Entity, objects: Mapping[str, Entity]) -> bool:
    """Return whether an object is a track of railML 2, given all objects by their names.

    railML 3 has a `track` with a `trackBegin` too, but that leads to a switch or the like.
    """
    if entity.kind != "track":
        return False
    begins = (objects.get(name) for name in entity.targets("trackBegin"))
    return any(begin is not None and begin.kind == "trackBegin" for begin in begins)
