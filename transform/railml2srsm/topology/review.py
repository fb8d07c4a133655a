"""Says what is doubtful in a railway, wherever it came from."""

from itertools import combinations, permutations

from railml2srsm.findings import FindingLog
from railml2srsm.model.elements import Level, Relation
from railml2srsm.topology.devices import branch_sides
from railml2srsm.topology.element_lines import (
    first_leg,
    geographic_lines,
    is_left_of,
    lines_by_frame,
    orient_lines,
)
from railml2srsm.topology.layout import Port
from railml2srsm.topology.railway import Railway


def review(railway: Railway, findings: FindingLog) -> None:
    """Report unknown lengths and passages, odd junctions, and turnouts that the map contradicts."""
    _report_junctions(railway, findings)
    _report_lengths(railway, findings)
    _report_hands(railway, findings)


def _report_junctions(railway: Railway, findings: FindingLog) -> None:
    """The messages name the elements of the file, since that is where the user can act."""
    layout, former = railway.layout, railway.joined_layout.port_before
    relations: dict[frozenset[Port], Relation] | None = None
    for port, junction in layout.junctions.items():
        if port != junction[0] or layout.elements[port.element].level != Level.MICRO:
            continue
        ports = sorted(junction, key=former)
        for a, b in combinations(ports, 2):
            if layout.passage(a, b) or layout.passage(b, a):
                continue
            relations = _by_ports(railway.relations) if relations is None else relations
            stated = relations.get(frozenset((former(a), former(b))))
            _report_passage(former(a), former(b), stated, findings)
        if len(ports) == 3 and all(layout.is_open(*way) for way in permutations(ports, 2)):
            first, second, third = (former(own).element for own in ports)
            message = (
                f"It meets {second!r} and {third!r} with all pairs navigable, as at no turnout;"
                " kept as stated."
            )
            findings.add("junction-all-navigable", message, first)


def _by_ports(relations: list[Relation]) -> dict[frozenset[Port], Relation]:
    """Of several relations between two ports, one that states a navigability counts."""
    return {
        frozenset((Port(own.a, own.end_a), Port(own.b, own.end_b))): own
        for own in sorted(relations, key=lambda own: (own.a_to_b is not None, own.name))
        if own.end_a is not None and own.end_b is not None
    }


def _report_passage(a: Port, b: Port, stated: Relation | None, findings: FindingLog) -> None:
    if stated is None:
        message = (
            f"No relation joins end {a.number} to end {b.number} of {b.element!r}, though they"
            " meet. They are connected, with unknown navigability."
        )
        findings.add("navigability-unknown", message, a.element)
    elif stated.a_to_b is None:  # Otherwise relations contradict each other, which is reported.
        message = "The file does not say whether trains can pass here, so no arc is written."
        findings.add("navigability-unknown", message, stated.name)


def _report_lengths(railway: Railway, findings: FindingLog) -> None:
    for name, element in railway.original_elements.items():
        if element.length is not None or element.level != Level.MICRO:
            continue
        if name in railway.parts:
            message = "Only the length of its track is known, so it was joined without its joints."
            findings.add("length-derived", message, name)
        else:
            message = "No length is stated or can be derived, so the element is not joined."
            findings.add("length-unknown", message, name)


def _report_hands(railway: Railway, findings: FindingLog) -> None:
    """Report the turnouts whose left branch lies on the right, by lines on the earth."""
    micro = {element.name: element.length for element in railway.micro_elements()}
    frames = lines_by_frame(
        micro, railway.entities, railway.locations, railway.geometries, earth=True
    )
    lines = orient_lines(geographic_lines(frames), railway.layout)
    for name, device in railway.devices.items() if lines else ():
        legs = {
            hand: first_leg(lines[port.element], port.number, micro[port.element])
            for port, hand in branch_sides([device]).items()
            if port.element in lines
        }
        if len(legs) == 2 and is_left_of(legs["left"], legs["right"]) is False:
            message = "By its coordinates, its left branch lies on the right. It is kept as stated."
            findings.add("course-disagrees", message, name)
