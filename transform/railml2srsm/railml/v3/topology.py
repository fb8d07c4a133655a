"""Takes from railML 3's generic records what the topology needs to know."""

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
    stated_relation,
)
from railml2srsm.model.entities import Entity, TemporalValue
from railml2srsm.railml.draft import Draft

_FOREVER = "9999-99"
_BRANCHES: dict[str, BranchRole] = {
    "leftBranch": "left",
    "rightBranch": "right",
    "straightBranch": "through",
    "turningBranch": "deviated",
}
_SLIPS: dict[str | None, DeviceKind] = {
    "doubleSwitchCrossing": "double slip",
    "singleSwitchCrossing": "single slip",
}


def element_of(
    record: Entity, coordinates: list[IntrinsicCoordinate], findings: FindingLog
) -> Element:
    """Return a net element with its stated length and parts."""
    name = record.name or ""
    length = record.first("length", float)
    child = record.first("length", Entity)
    if length is None and child and (quantity := child.first("quantity", float)) is not None:
        unit = values.metres_per_unit(child.first("unit", str) or child.first("units", str) or "m")
        length = quantity * unit if unit else None
    if length is not None and length < 0:
        findings.add("negative-length", f"The length {length:g} was left out.", name)
        facts = tuple(fact for fact in record.facts if fact != ("length", length))
        record, length = replace(record, facts=facts), None
    parts = {
        part
        for key, collection in record.facts
        if key.startswith("elementCollection") and isinstance(collection, Entity)
        for part in collection.targets("elementPart")
    }
    return Element(
        name,
        length,
        parts=tuple(sorted(parts)),
        coordinates=tuple(_dated(record, coordinates, findings)),
        record=record,
        order=_order(record) if parts else (),
    )


def _order(record: Entity) -> tuple[str, ...]:
    """Return the parts of the one ordered collection: by their sequence, or else as listed."""
    collections = record.every("elementCollectionOrdered", Entity)
    if len(collections) != 1 or record.every("elementCollectionUnordered", Entity):
        return ()
    numbers = {
        name: part.first("sequence", float) or 0
        for part in collections[0].every("elementPart", Entity)
        for name in part.targets("ref")
    }
    names = dict.fromkeys(collections[0].targets("elementPart"))
    return tuple(sorted(names, key=lambda name: numbers.get(name, 0)))


def _dated(
    record: Entity, coordinates: list[IntrinsicCoordinate], findings: FindingLog
) -> list[IntrinsicCoordinate]:
    """Mark the mileage that a later one has replaced. That needs no clock."""
    groups = record.every("associatedPositioningSystem", Entity)
    if len(groups) < 2:
        return coordinates
    ends: dict[str | None, str] = {}
    for group in groups:
        dates = [period.first("to", TemporalValue) for period in group.every("isValid", Entity)]
        last = max((date.text if date else _FOREVER for date in dates), default=_FOREVER)
        ends |= {own.name: last for own in group.every("intrinsicCoordinate", Entity) if own.name}
    latest: dict[str, str] = {}
    for coordinate in coordinates:
        for system, _ in coordinate.mileage:
            latest[system] = max(latest.get(system, ""), ends.get(coordinate.name, _FOREVER))
    dated = [
        replace(c, expired=any(ends.get(c.name, _FOREVER) < latest[m.system] for m in c.mileage))
        for c in coordinates
    ]
    if dated != coordinates:
        message = "Some of its mileage has ended and was replaced; the later one places objects."
        findings.add("mileage-expired", message, record.name)
    return dated


def relation_of(record: Entity, draft: Draft) -> Relation | None:
    """Return a net relation, if it names two elements."""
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
    stated = record.first("navigability", str)
    if stated and stated not in NAVIGABILITY:
        message = f"navigability={stated!r} is none of Both, AB, BA, None, so it is unknown."
        draft.findings.add("bad-value", message, record.name)
    return relation


def system_of(record: Entity, findings: FindingLog) -> MileageSystem:
    """Return a linear positioning system."""
    stated = record.first("units", str)
    unit = values.metres_per_unit(stated or "")
    if unit is None:
        what = f"The unit {stated!r} is not known" if stated else "No unit is stated"
        message = f"{what}, so no length or offset is taken from this system."
        findings.add("unknown-unit", message, record.name)
    anchors = record.every("anchor", Entity)
    anchors.sort(key=lambda anchor: anchor.first("sequenceNumber", float) or 0)
    stops = [(a.first("measure", float), _to_next(a)) for a in anchors]
    first, last = (record.first(key, float) or 0 for key in ("startMeasure", "endMeasure"))
    sign = -1 if first > last else 1
    jumps = [
        (round(here + sign * step, 9), there)[::sign]
        for (here, step), (there, _) in pairwise(stops)
        if here is not None and there is not None and step is not None
        if abs(here + sign * step - there) > 1e-9
    ]
    method = record.first("linearReferencingMethod", str)
    return MileageSystem(method, unit, tuple((a, b) for a, b in jumps[::sign]))


def _to_next(anchor: Entity) -> float | None:
    distance = anchor.first("distanceToNext", float)
    return anchor.first("measureToNext", float) if distance is None else distance


def device_of(record: Entity) -> Device | None:
    """Return the switch, crossing or buffer stop that a record describes."""
    assert record.name
    stated = record.first("type", str)
    if stated == "switchCrossingPart":
        return None
    branches = [
        (_BRANCHES[key], relation)
        for key, branch in record.facts
        if key in _BRANCHES and isinstance(branch, Entity)
        for relation in branch.targets("netRelationRef")
    ]
    turning = sum(role == "deviated" for role, _ in branches)
    kind: DeviceKind = "turnout"
    if record.kind == "bufferStop":
        kind = "buffer stop"
    elif record.kind == "crossing":
        kind = "diamond"
    elif stated in _SLIPS:
        kind = _SLIPS[stated]
    elif turning and not stated:
        kind = "double slip" if turning > 1 else "single slip"
    return Device(record.name, kind, tuple(branches))
