"""Tells the user why a stated position could not be placed on its element."""

from railml2srsm.findings import FindingLog
from railml2srsm.model.elements import Element
from railml2srsm.railml.draft import StatedPosition
from railml2srsm.railml.resolve.positions import PositionResolver
from railml2srsm.text import format_metres, format_number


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
