"""Says what is doubtful in the railway of a railML file, once it is joined."""

from railml2srsm.findings import Findings
from railml2srsm.model.elements import Level
from railml2srsm.topology.devices import hands_of
from railml2srsm.topology.lines import aligned, left_of, leg, lines_by_frame, on_earth
from railml2srsm.topology.railway import Railway


def review(railway: Railway, findings: Findings) -> None:
    """Report the elements without a length, and the turnouts that the map contradicts."""
    _report_lengths(railway, findings)
    _report_hands(railway, findings)


def _report_lengths(railway: Railway, findings: Findings) -> None:
    for name, element in railway.originals.items():
        if element.length is not None or element.level != Level.MICRO:
            continue
        if name in railway.parts:
            message = "Only the length of its track is known, so it was joined without its joints."
            findings.add("length-derived", message, name)
        else:
            message = "No length is stated or can be derived, so the element is not joined."
            findings.add("length-unknown", message, name)


def _report_hands(railway: Railway, findings: Findings) -> None:
    """Report the turnouts whose left branch lies on the right, by lines on the earth."""
    micro = {element.name: element.length for element in railway.micro_elements()}
    frames = lines_by_frame(
        micro, railway.entities, railway.locations, railway.geometries, earth=True
    )
    lines = aligned(on_earth(frames), railway.layout)
    for name, device in railway.devices.items() if lines else ():
        legs = {
            hand: leg(lines[port.element], port.number, micro[port.element])
            for port, hand in hands_of([device]).items()
            if port.element in lines
        }
        if len(legs) == 2 and left_of(legs["left"], legs["right"]) is False:
            message = "By its coordinates, its left branch lies on the right. It is kept as stated."
            findings.add("course-disagrees", message, name)
