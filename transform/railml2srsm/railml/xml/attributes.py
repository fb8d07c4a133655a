"""Which of railML's attributes are numbers, truth values, dates, references or enumerations."""

import re
from functools import lru_cache
from typing import Literal

Type = Literal["number", "boolean", "date", "link", "choice", "text"]


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


_NUMBERS = _words("""
    absPos absPosIn absPosOffset angle axleCount azimuthAngle brakePercentage cant deltaGradient
    distance distanceToNext distanceToPredecessor endMeasure frequency gradient height
    intrinsicCoord lateralDistance length lengthOfPlatform mVersion maxAxleLoad maxCantDeficiency
    maxGradient maxMeterLoad measure measureToNext minRadius pos positionOnA positionOnB
    positionOnElement priorityRank pxX pxY quantity radius sequence sequenceNumber sight slope
    startMeasure superelevation trackContinueRadius vMax verticalDistance voltage width x y z
""")
_NUMBER_PATTERN = re.compile(r"numberOf(?!Tracks$).*|.*[a-z](Speed|Length|Distance|Height)")
_BOOLEANS = _words("""
    changesDirection crossesContraflowTraffic directed disabled locksAutomatically opensOnDemand
    passable requiresShunting returnsToPreferredPosition switchable virtual
""")
_DATES = _words("date endDate from fromDate startDate to toDate")
_LINKS = _words("""
    basedOnTemplate belongsToBaliseGroup belongsToOperationalPoint belongsToParent
    belongsToPlatform ref refersToElement
""")
_BY_KIND: dict[tuple[str, str], Type] = {
    ("length", "value"): "number",
    ("width", "value"): "number",
    ("gaugeChange", "value"): "number",
    ("trackGauge", "value"): "number",
    ("mileageChange", "from"): "link",
    ("mileageChange", "to"): "link",
    ("border", "externalRef"): "text",
}

_ENUMERATED = _words("""
    applicationDirection branchCourse continueCourse course derailSide descriptionLevel dir
    inPosition lateralSide linearReferencingMethod mainDir mainDirection navigability
    operationalType orientation positionAtTrack side trackContinueCourse type usedForDirection
    validForDirection verticalSide
""")
_CHOICES = _words("""
    AB BA Micro Meso Macro above absolute axleCounter both clearancePoint connectingTrack
    doubleSwitchCrossing down fixedBufferStop gap image incoming insideCurvedSwitch interpolation
    left localName mainTrack none normal operationalName ordinarySwitch outgoing
    outsideCurvedSwitch overlap physical relative reverse right rightAngled secondaryTrack
    sidingTrack simpleCrossing simpleSwitchCrossing singleSwitchCrossing station stoppingPoint
    straight switchCrossingPart symbol text threeWaySwitch trackCircuit trafficName under unknown
    up usable
""")
_SPELLING = {choice.lower(): choice for choice in _CHOICES}


@lru_cache(maxsize=4096)
def type_of(kind: str, key: str) -> Type:
    """Return how to read an attribute of an element of that kind."""
    if known := _BY_KIND.get((kind, key)):
        return known
    if ":" in key or ":" in kind:
        # Of an extension nothing is known but railML's habit of naming references.
        return "link" if key == "ref" or key.endswith("Ref") else "text"
    if key in _LINKS or key.endswith("Ref"):
        return "link"
    if key in _BOOLEANS or re.match("(is|has)[A-Z]", key):
        return "boolean"
    if key in _NUMBERS or _NUMBER_PATTERN.fullmatch(key):
        return "number"
    if key in _DATES:
        return "date"
    return "choice" if key in _ENUMERATED else "text"


def choice(key: str, text: str) -> str:
    """Return a value of an enumeration in the schema's letter case."""
    text = text.strip()
    spelled = _SPELLING.get(text.lower(), text)
    return (
        spelled.capitalize() if key == "navigability" and spelled in ("both", "none") else spelled
    )
