"""Tells which of railML's attributes are numbers, truth values, dates, references or enumerations.

The schemas are not at hand when a file is read, so the type goes by the attribute's name: by the
lists below, and by railML's habits of naming, such as `...Ref` and `is...`. All else is text.
`tests/railml/test_schemas.py` holds the result against the types that the schemas give.
"""

import re
from functools import lru_cache
from typing import Literal

AttributeType = Literal["number", "boolean", "date", "duration", "reference", "choice", "text"]
"""A choice is a value of an enumeration."""


def _word_set(text: str) -> frozenset[str]:
    return frozenset(text.split())


_NUMBERS = _word_set("""
    absPos absPosIn absPosInOffset absPosOffset angle axleCount axleLoad azimuth azimuthAngle
    bitNr bitNumber brakePercentage branchDist cant cantDeficiency countryID crossSection
    deltaAzimuth deltaGradient distNearestDangerPoint distance distanceToNext
    distanceToPredecessor distanceToPredecessorBaliseWithinGroup elementNumber endDayOffset
    endMeasure endSectionTimerStartLocation etcsID etcsTrainCategory etcsTrainCategoryNumber
    exceedsAxleLoad exceedsMeterLoad frequency gradient groupID hasAssociatedVlan height
    intrinsicCoord intrinsicCoordBegin intrinsicCoordEnd length lengthOfAcknowledgement
    lengthOfPlatform lengthOfStoppingAreaBeforeLevelCrossing lengthPhaseSeparation
    lengthSystemSeparation levelValue linkingAccuracy locationAccuracy longAxis loopID mVersion
    maxAxleLoad maxCantDeficiency maxCurrent maxDisplacement maxGradient maxMeterLoad
    maxTiltingAngle measure measureToNext meterLoad meterload minBrakePercentage minRadius
    nidCountry nidRBC nid_ctraction numberInStack numberPantographsRaised operationType
    overlapTimerStartLocation permittedMaxContactForce permittedStaticContactForce portNumber
    portUDP pos posBegin posEnd positionInGroup positionOnA positionOnB positionOnElement power
    priority priorityRank profileNumber pxX pxY pxZ quantity radius sequence sequenceNumber shift
    shortAxis sight slope spacingPantographsRaised speed4PantographSpacing spreadSpectrumCode
    startMeasure superelevation trackContinueRadius trackDist transitionLenght transitionRadius
    turnAngle usesPackage44 vMax validFor virtualCoverageID voltage wagonCount width x y z
""")
_NUMBER_PATTERN = re.compile(r"numberOf(?!Tracks$).*|.*[a-z](Speed|Length|Distance|Height)")
_BOOLEANS = _word_set("""
    affectsRouteSignalling airport allowsCleaning allowsFueling allowsInfrastructureMaintenance
    allowsLoading allowsLocalOperation allowsMaintenance allowsParking allowsPermanentOverride
    allowsPreheating allowsRegenerativeBraking allowsRollingstockCleaning
    allowsRollingstockFueling allowsRollingstockLoading allowsRollingstockMaintenance
    allowsRollingstockParking allowsRollingstockPreheating allowsRollingstockSandRestocking
    allowsRollingstockToiletDischarge allowsRollingstockWaterRestocking allowsSandRestocking
    allowsSingleOverride allowsToiletDischarge allowsWaterRestocking axleCounting broadcastCalls
    bus changesDirection chargeFrontier cleaning crossesContraflowTraffic deleteOnLeave directMode
    directed directionDetection disabled ensuresTrainSequence exceedsOnly flashing frontier
    fueling goodsIntermodal goodsLoading goodsMarshalling goodsSiding insulatedRailJoints
    isolatedSection keepsOrientation lengthRestriction level_0 level_1 level_2 level_3
    loadingFacility locksAutomatically lowerPantograph maintenance mandatoryStop maskableATC
    maskableRoute opensOnDemand orderChangeable parking passable passenger powerstation preheating
    publicEmergency publicNetworkRoaming ramp releaseTriggerHead requiresAutomaticDroppingDevice
    requiresPowerLimitation requiresShunting requiresStopBeforeUnprotectedLevelCrossing
    requiresTSIcompliance returnsToPreferredPosition service ship signalised
    supportsBroadcastCalls supportsDirectMode supportsPublicEmergency supportsPublicNetworkRoaming
    supportsTextMessageService switchOffBreaker switchable tariffpoint textMessageService virtual
    withShuntingFunction
""")
_BOOLEAN_PATTERN = re.compile("(is|has)[A-Z]")
_DATES = _word_set("""
    date endDate endDateTime endTime from fromDate holidayDate startDate startDateTime startTime
    to toDate
""")
_DURATIONS = _word_set("""
    approachReleaseDelay automaticReleaseDelay callOnAspectTime constantWarningTime delay
    delayForLock endSectionTime invalidTolerationTime keyAuthoriseTime keyRequestTime maxThrowTime
    maximumClosedTime minimumOpenTime overlapValidityTime partialRouteReleaseDelay
    proceedAspectDelay processingDelay pulseDuration releaseDelay residualRouteCancellationDelay
    residualRouteReleaseDelay selfTestInterval selfTestToleranceTime signalClosureDelay
    switchoverTolerationTime technicalClosingTime technicalOpenTime timerValue typicalDelay
    typicalNonPassableTime typicalThrowTime typicalTimeToClose typicalTimeToOpen
""")
_LINKS = _word_set("""
    basedOnTemplate belongsToBaliseGroup belongsToOperationalPoint belongsToParent
    belongsToPlatform indicatingAspect installedInTunnel ref refersTo refersToElement
    refersToTrackElement refersToTrainNumberField
""")
# These only look like references or truth values.
_TEXTS = _word_set("externalIconRef hasIPv4Address hasIPv6Address hasMAC_Address hasTriggerMode")
# On elements of these kinds, the attribute `value` is a number.
_KINDS_WITH_NUMERIC_VALUE = _word_set("""
    axleWeight axleWeightChange exceedsOrEqualsAxleLoad gauge gaugeChange length resistanceFactor
    trackGauge width
""")
# The attributes whose type depends on the element that has them.
_TYPE_BY_KIND_AND_KEY: dict[tuple[str, str], AttributeType] = {
    **{(kind, "value"): "number" for kind in _KINDS_WITH_NUMERIC_VALUE},
    ("hasLamp", "number"): "number",
    ("hasRepeater", "number"): "number",
    ("tunnel", "crossSection"): "number",
    ("geoCoord", "extraHeight"): "number",
    ("epsgCode", "extraHeight"): "text",
    ("mileageChange", "from"): "reference",
    ("mileageChange", "to"): "reference",
    ("border", "externalRef"): "text",
    ("external", "ref"): "text",
}
SPEEDS = ("vMax", "maxSpeed")
"""These are numbers, but may also be the word `end`."""

# The attributes whose values are read in any letter case, and the values that are known.
_ENUMERATIONS = _word_set("""
    absDir applicationDirection branchCourse continueCourse course derailSide descriptionLevel dir
    flowDirection inPosition lateralSide linearReferencingMethod mainDir mainDirection
    navigability operationalType orientation positionAtTrack side trackContinueCourse type
    usedForDirection validForDirection verticalSide
""")
_ENUMERATION_VALUES = _word_set("""
    AB BA Macro Meso Micro above absolute axleCounter both clearancePoint connectingTrack
    doubleSwitchCrossing down falling fixedBufferStop gap image incoming insideCurvedSwitch
    interpolation left localName mainTrack none normal operationalName ordinarySwitch outgoing
    outsideCurvedSwitch overlap physical raising relative reverse right rightAngled secondaryTrack
    sidingTrack simpleCrossing simpleSwitchCrossing singleSwitchCrossing station stoppingPoint
    straight switchCrossingPart symbol text threeWaySwitch trackCircuit trafficName under unknown
    up usable
""")
_SCHEMA_SPELLING = {value.lower(): value for value in _ENUMERATION_VALUES}


@lru_cache(maxsize=4096)
def attribute_type(kind: str, key: str) -> AttributeType:
    """Return how to read the attribute `key` of an XML element of that kind."""
    if (kind, key) in _TYPE_BY_KIND_AND_KEY:
        return _TYPE_BY_KIND_AND_KEY[kind, key]
    if ":" in key or ":" in kind:
        # Of an extension nothing is known but railML's habit of naming references.
        return "reference" if key == "ref" or key.endswith("Ref") else "text"
    if key in _TEXTS:
        return "text"
    if key in _DURATIONS:
        return "duration"
    if key in _LINKS or key.endswith("Ref"):
        return "reference"
    if key in _BOOLEANS or (_BOOLEAN_PATTERN.match(key) and key not in _NUMBERS):
        return "boolean"
    if key in _NUMBERS or _NUMBER_PATTERN.fullmatch(key):
        return "number"
    if key in _DATES:
        return "date"
    return "choice" if key in _ENUMERATIONS else "text"


def schema_spelling(key: str, text: str) -> str:
    """Return a value of an enumeration in the schema's letter case, if that is known."""
    text = text.strip()
    spelled = _SCHEMA_SPELLING.get(text.lower(), text)
    if key == "navigability" and spelled in ("both", "none"):
        return spelled.capitalize()  # Only this enumeration writes them with a capital.
    return spelled
