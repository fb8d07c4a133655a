"""Turns railML 3's generic records into elements, relations, positioning systems and devices.

The relations and positioning systems that `v2` makes for railML 2 are written as such records, so
they pass through here too.
"""

from itertools import pairwise

from msgspec.structs import replace

from railml2srsm.findings import FindingLog
from railml2srsm.io import values
from railml2srsm.model.elements import (
    NAVIGABILITY,
    BranchRole,
    Device,
    DeviceKind,
    Element,
    IntrinsicCoordinate,
    MileageSystem,
    Relation,
    stated_branches,
    stated_relation,
)
from railml2srsm.model.entities import Entity, TemporalValue
from railml2srsm.model.precision import NOISE, NOISE_DIGITS
from railml2srsm.railml.draft import Draft

_FOREVER = "9999-99"
"""Stands for a missing end date. Dates are compared as text, and this sorts after them all."""
_SLIP_KINDS: dict[str | None, DeviceKind] = {
    "doubleSwitchCrossing": "double slip",
    "singleSwitchCrossing": "single slip",
}


def element_of(
    record: Entity, coordinates: list[IntrinsicCoordinate], findings: FindingLog
) -> Element:
    """Return a net element with its stated length, its parts and its intrinsic coordinates."""
    name = record.name or ""
    length = _stated_length(record)
    if length is not None and length < 0:
        findings.add("negative-length", f"The length {length:g} was left out.", name)
        facts = tuple(fact for fact in record.facts if fact != ("length", length))
        record = replace(record, facts=facts)
        length = None
    parts: set[str] = set()
    for key, value in record.facts:
        if key.startswith("elementCollection") and isinstance(value, Entity):
            parts.update(value.targets("elementPart"))
    return Element(
        name,
        length,
        parts=tuple(sorted(parts)),
        coordinates=tuple(_flag_expired_mileage(record, coordinates, findings)),
        record=record,
        ordered_parts=_order_of_parts(record) if parts else (),
    )


def _stated_length(record: Entity) -> float | None:
    """Return an element's length in metres, from its attribute or else from its `length` child."""
    length = record.first("length", float)
    if length is not None:
        return length
    child = record.first("length", Entity)
    if child is None:
        return None
    quantity = child.first("quantity", float)
    unit = child.first("unit", str) or child.first("units", str) or "m"
    metres_per_unit = values.metres_per_unit(unit)
    if quantity is None or not metres_per_unit:
        return None
    return quantity * metres_per_unit


def _order_of_parts(record: Entity) -> tuple[str, ...]:
    """Return a composite's parts by their `sequence`, or else as listed.

    There is an order only if all parts are in one ordered collection.
    """
    collections = record.values_of("elementCollectionOrdered", Entity)
    if len(collections) != 1 or record.values_of("elementCollectionUnordered", Entity):
        return ()
    [collection] = collections
    sequences = {}
    for part in collection.values_of("elementPart", Entity):
        for name in part.targets("ref"):
            sequences[name] = part.first("sequence", float) or 0
    distinct_names = dict.fromkeys(collection.targets("elementPart"))
    return tuple(sorted(distinct_names, key=lambda name: sequences.get(name, 0)))


def _flag_expired_mileage(
    record: Entity, coordinates: list[IntrinsicCoordinate], findings: FindingLog
) -> list[IntrinsicCoordinate]:
    """Return an element's coordinates, with `expired` set where a later mileage replaces theirs.

    A mileage has expired if another of the same system is valid for longer. Today's date plays no
    part, so that the same file always gives the same result.
    """
    associations = record.values_of("associatedPositioningSystem", Entity)
    if len(associations) < 2:
        return coordinates
    end_dates = _end_dates_by_coordinate(associations)
    latest_by_system: dict[str, str] = {}
    for coordinate in coordinates:
        end_date = end_dates.get(coordinate.name, _FOREVER)
        for system, _ in coordinate.mileage:
            latest_by_system[system] = max(latest_by_system.get(system, ""), end_date)
    flagged = []
    for coordinate in coordinates:
        end_date = end_dates.get(coordinate.name, _FOREVER)
        expired = any(end_date < latest_by_system[system] for system, _ in coordinate.mileage)
        flagged.append(replace(coordinate, expired=expired))
    if flagged != coordinates:
        message = "Some of its mileage has ended and was replaced; the later one places objects."
        findings.add("mileage-expired", message, record.name)
    return flagged


def _end_dates_by_coordinate(associations: list[Entity]) -> dict[str | None, str]:
    """Return for each intrinsic coordinate when its `associatedPositioningSystem` is last valid."""
    end_dates: dict[str | None, str] = {}
    for association in associations:
        periods = association.values_of("isValid", Entity)
        dates = [period.first("to", TemporalValue) for period in periods]
        last_date = max((date.text if date else _FOREVER for date in dates), default=_FOREVER)
        for coordinate in association.values_of("intrinsicCoordinate", Entity):
            if coordinate.name:
                end_dates[coordinate.name] = last_date
    return end_dates


def relation_of(record: Entity, draft: Draft) -> Relation | None:
    """Return a net relation if it names two elements; otherwise report it."""
    assert record.name
    relation = stated_relation(record)
    if relation is None:
        message = "The relation needs an elementA and an elementB; it connects nothing."
        draft.findings.add("unusable-relation", message, record.name)
        return None
    for target in (relation.a, relation.b):
        if target not in draft.elements:
            if target in draft.names.lines:  # Otherwise it is reported as dangling.
                message = f"{target!r} is not a net element, so the relation connects nothing."
                draft.findings.add("unusable-relation", message, record.name)
            return None
    navigability = record.first("navigability", str)
    if navigability and navigability not in NAVIGABILITY:
        message = f"navigability={navigability!r} is none of Both, AB, BA, None, so it is unknown."
        draft.findings.add("bad-value", message, record.name)
    return relation


def mileage_system_of(record: Entity, findings: FindingLog) -> MileageSystem:
    """Return a linear positioning system, with the jumps that its anchors show."""
    unit = record.first("units", str)
    metres_per_unit = values.metres_per_unit(unit or "")
    if metres_per_unit is None:
        cause = f"The unit {unit!r} is not known" if unit else "No unit is stated"
        message = f"{cause}, so no length or offset is taken from this system."
        findings.add("unknown-unit", message, record.name)
    method = record.first("linearReferencingMethod", str)
    return MileageSystem(method, metres_per_unit, _jumps_between_anchors(record))


def _jumps_between_anchors(system: Entity) -> tuple[tuple[float, float], ...]:
    """Return the measures before and after each jump, as seen in the direction of rising mileage.

    The mileage jumps where an anchor's measure and its distance to the next anchor do not add up to
    the measure of that anchor.
    """
    anchors = system.values_of("anchor", Entity)
    anchors.sort(key=lambda anchor: anchor.first("sequenceNumber", float) or 0)
    start_measure = system.first("startMeasure", float) or 0
    end_measure = system.first("endMeasure", float) or 0
    is_falling = start_measure > end_measure
    jumps = []
    for anchor, next_anchor in pairwise(anchors):
        measure = anchor.first("measure", float)
        next_measure = next_anchor.first("measure", float)
        distance = _distance_to_next(anchor)
        if measure is None or next_measure is None or distance is None:
            continue
        without_jump = measure - distance if is_falling else measure + distance
        if abs(without_jump - next_measure) > NOISE:
            jumps.append((round(without_jump, NOISE_DIGITS), next_measure))
    if is_falling:
        jumps = [(after, before) for before, after in reversed(jumps)]
    return tuple(jumps)


def _distance_to_next(anchor: Entity) -> float | None:
    distance = anchor.first("distanceToNext", float)
    return anchor.first("measureToNext", float) if distance is None else distance


def device_of(record: Entity) -> Device | None:
    """Return the switch, crossing or buffer stop that a record describes.

    Half of a slip is no device, since the whole slip is one.
    """
    assert record.name
    if record.first("type", str) == "switchCrossingPart":
        return None
    branches = stated_branches(record)
    return Device(record.name, _device_kind(record, branches), tuple(branches))


def _device_kind(record: Entity, branches: list[tuple[BranchRole, str]]) -> DeviceKind:
    if record.kind == "bufferStop":
        return "buffer stop"
    if record.kind == "crossing":
        return "diamond"
    stated_type = record.first("type", str)
    if stated_type in _SLIP_KINDS:
        return _SLIP_KINDS[stated_type]
    # A switch without a type is a slip if it has turning branches.
    turning_relations = [relation for role, relation in branches if role == "deviated"]
    if turning_relations and not stated_type:
        return "double slip" if len(turning_relations) > 1 else "single slip"
    return "turnout"
