"""Tells the user what has no place on the tracks: a stated position, or a whole object."""

import re

from railml2srsm.findings import FindingLog
from railml2srsm.model.elements import Element
from railml2srsm.model.names import id_of
from railml2srsm.model.resolved_file import ResolvedFile
from railml2srsm.model.track_kinds import lacking_a_location
from railml2srsm.railml.draft import StatedPosition
from railml2srsm.railml.resolve.positions import PositionResolver
from railml2srsm.text import format_metres, format_number, plural

_MENTIONS_POS = re.compile(r"\bpos\b")


def report_objects_without_location(resolved: ResolvedFile, findings: FindingLog) -> None:
    """Count by type the objects that belong on the tracks and have no location.

    One is left out if an error says why already: that its location names an unknown element, or
    that its `pos` is missing or no number. So is a switch or crossing that names its branches,
    since those tell where it is.
    """
    if not resolved.elements:
        return  # The finding `no-topology` says that nothing has a place.
    explained = {
        finding.id
        for finding in findings
        if finding.code == "unknown-element"
        or (finding.severity == "error" and _MENTIONS_POS.search(finding.message))
    }
    with_branches = {device.name for device in resolved.devices if device.branches}
    names_by_kind: dict[str, list[str]] = {}
    for entity in lacking_a_location(resolved.entities, resolved.locations):
        name = entity.name or ""
        if name not in with_branches and explained.isdisjoint(
            map(id_of, (name, *entity.locations))
        ):
            names_by_kind.setdefault(entity.kind, []).append(name)
    for kind, names in names_by_kind.items():
        verb = "has" if len(names) == 1 else "have"
        message = (
            f"{plural(len(names), 'object')} of the type {kind} {verb} no location,"
            " and so no place on the tracks."
        )
        findings.add("off-the-tracks", message, min(names))


def report_unplaced(
    position: StatedPosition,
    element: Element,
    positions: PositionResolver,
    findings: FindingLog,
    owner: str,
    line: int,
) -> None:
    """Add a finding that a position fits two places, or fits none, or is not stated at all."""
    sources = _quote_sources(position)
    length = element.length
    if coordinates := _ambiguous_coordinates(position, element, positions):
        places = " and ".join(
            format_metres(at * length) if length else format_number(at) for at in coordinates[:2]
        )
        message = f"{sources} fits two places on {element.name!r}, at {places}; position left out."
        findings.add("unusable-position", message, owner, line)
    elif sources:
        if length is None:
            why = "whose length is unknown"
        else:
            why = f"which is {format_number(length)} m long"
        message = f"{sources} gives no place on {element.name!r}, {why}; position left out."
        findings.add("unusable-position", message, owner, line)
    else:
        what = "no position"
        if position.point:
            what = "only coordinates, which are not plainly beside its line"
        message = f"The location has {what}, so only its element is known."
        findings.add("position-missing", message, owner, line)


def _quote_sources(position: StatedPosition) -> str:
    """Return what the file states of a position, such as `pos=250, measure=5250`."""
    sources = [("pos", position.pos), ("intrinsicCoord", position.intrinsic)]
    sources += [("measure", measure.text) for measure in position.measures]
    quoted = [f"{attribute}={text.strip()}" for attribute, text in sources if text is not None]
    return ", ".join(quoted)


def _ambiguous_coordinates(
    position: StatedPosition, element: Element, positions: PositionResolver
) -> list[float]:
    """Return the intrinsic coordinates of each measure that fits more than one place."""
    coordinates = []
    for measure in position.measures:
        runs = positions.runs_for_measure(measure, element)
        if measure.value is not None and len(runs) > 1:
            coordinates += [run.coordinate_of(measure.value) for run in runs]
    return coordinates
