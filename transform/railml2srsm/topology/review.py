"""Reports what is doubtful in a finished railway. Nothing is changed.

`convert` runs this for railML and for stored graphs alike. `load` does not.
"""

from itertools import combinations

from railml2srsm.findings import FindingLog
from railml2srsm.model.elements import Level, Relation
from railml2srsm.model.names import id_of
from railml2srsm.topology.devices import branch_sides
from railml2srsm.topology.element_lines import (
    first_leg,
    geographic_lines,
    is_left_of,
    lines_by_frame,
    orient_lines,
)
from railml2srsm.topology.hairpins import HairpinCheck
from railml2srsm.topology.layout import Port
from railml2srsm.topology.railway import Railway
from railml2srsm.topology.section_overlaps import report_contradicting_sections


def report_doubts(railway: Railway, findings: FindingLog) -> None:
    """Report what is unknown, odd junctions, and the turnouts and sections that cannot be right."""
    _report_junctions(railway, findings)
    _report_missing_lengths(railway, findings)
    _report_swapped_branches(railway, findings)
    report_contradicting_sections(railway, findings)


def _report_junctions(railway: Railway, findings: FindingLog) -> None:
    """Report the micro junctions with a passage that is unknown, or that is a hairpin.

    The messages name the elements of the file, since that is where the user can act.
    """
    layout = railway.layout
    port_in_file = railway.joined_layout.port_before
    hairpins = HairpinCheck(railway, findings)
    relations: dict[frozenset[Port], Relation] | None = None  # Most files never need them.
    for port, junction in layout.junctions.items():
        # A junction is listed under each of its ports, and is looked at under the first.
        if port != junction[0] or layout.elements[port.element].level != Level.MICRO:
            continue
        ports = sorted(junction, key=port_in_file)
        passable_pairs = []
        for a, b in combinations(ports, 2):
            is_open, is_open_back = layout.is_open(a, b), layout.is_open(b, a)
            if is_open or is_open_back:
                passable_pairs.append((a, b))
            if is_open is not None or is_open_back is not None:
                continue
            if relations is None:
                relations = _relations_by_ports(railway.relations)
            a_in_file, b_in_file = port_in_file(a), port_in_file(b)
            relation = relations.get(frozenset((a_in_file, b_in_file)))
            _report_unknown_passage(a_in_file, b_in_file, relation, findings)
        hairpins.check(ports, passable_pairs)


def _relations_by_ports(relations: list[Relation]) -> dict[frozenset[Port], Relation]:
    """Return the relation between each two ports. Of several, one that states navigability wins."""

    def precedence(relation: Relation) -> tuple[bool, str]:
        return relation.a_to_b is not None, relation.name

    by_ports = {}
    for relation in sorted(relations, key=precedence):
        if relation.end_a is not None and relation.end_b is not None:
            ports = Port(relation.a, relation.end_a), Port(relation.b, relation.end_b)
            by_ports[frozenset(ports)] = relation
    return by_ports


def _report_unknown_passage(
    a: Port, b: Port, relation: Relation | None, findings: FindingLog
) -> None:
    """Report two ports that meet with unknown navigability. `relation` joins them, if any does."""
    if relation is None:
        message = (
            f"No relation joins end {a.number} to end {b.number} of {b.element!r}, though they"
            " meet. They are connected, with unknown navigability."
        )
        findings.add("navigability-unknown", message, a.element)
    elif relation.a_to_b is None:  # Otherwise relations contradict each other, which is reported.
        message = "The file does not say whether trains can pass here, so no arc is written."
        findings.add("navigability-unknown", message, relation.name)


def _report_missing_lengths(railway: Railway, findings: FindingLog) -> None:
    """Report the micro elements of the file that have no length."""
    for name, element in railway.original_elements.items():
        if element.length is not None or element.level != Level.MICRO:
            continue
        if name in railway.parts:
            message = "Only the length of its track is known, so it was joined without its joints."
            findings.add("length-derived", message, name)
        else:
            message = "No length is stated or can be derived, so the element is not joined."
            findings.add("length-unknown", message, name)


def _report_swapped_branches(railway: Railway, findings: FindingLog) -> None:
    """Report the turnouts whose left branch lies on the right, by lines on the earth."""
    lengths = {element.name: element.length for element in railway.micro_elements()}
    frames = lines_by_frame(
        lengths, railway.entities, railway.locations, railway.geometries, only_on_earth=True
    )
    lines = orient_lines(geographic_lines(frames), railway.layout)
    if not lines:
        return
    # A turnout whose coordinates contradict the option `course` has been reported already.
    reported_ids = {finding.id for finding in findings if finding.code == "course-disagrees"}
    for name, device in railway.devices.items():
        if reported_ids and id_of(name) in reported_ids:
            continue
        legs = {
            side: first_leg(lines[port.element], port.number, lengths[port.element])
            for port, side in branch_sides([device]).items()
            if port.element in lines
        }
        if len(legs) == 2 and is_left_of(legs["left"], legs["right"]) is False:
            message = "By its coordinates, its left branch lies on the right. It is kept as stated."
            findings.add("course-disagrees", message, name)
