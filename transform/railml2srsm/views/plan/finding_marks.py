"""Draws rings on a plan at the places of errors, warnings and changes."""

from collections.abc import Mapping, Sequence

from railml2srsm.findings import Finding
from railml2srsm.model.elements import Relation
from railml2srsm.model.locations import Piece
from railml2srsm.model.names import name_of
from railml2srsm.query.places import Places
from railml2srsm.topology.layout import Port
from railml2srsm.views.plan.symbols import Pose
from railml2srsm.views.plan.track_canvas import TrackCanvas

CHANGE_CODE = "#change"
"""The code of a finding that stands for a change between two states of a network."""


def mark_findings(places: Places, canvas: TrackCanvas, findings: Sequence[Finding]) -> None:
    """Draw one ring for each place that has findings, in the style of the gravest."""
    relations = {relation.name: relation for relation in places.railway.relations}
    ports = {name: port for port, name in places.railway.port_names.items()}
    rings_by_pixel: dict[tuple[int, int], tuple[Pose, list[Finding]]] = {}
    for finding in findings:
        if finding.id is None or finding.severity == "info":
            continue
        for name in _possible_names(finding.id):
            if poses := canvas.middle_poses(_pieces_named(name, places, relations, ports)):
                pose = poses[0]
                pixel = round(pose.x), round(pose.y)
                _, ring_findings = rings_by_pixel.setdefault(pixel, (pose, []))
                ring_findings.append(finding)
                break
    for pose, ring_findings in rings_by_pixel.values():
        _draw_ring(canvas, pose, ring_findings)


def _possible_names(finding_id: str) -> tuple[str, ...]:
    """Return the names that the id of a finding may stand for, in the order in which to try them.

    It is usually a railML id. In a merged network it is a name already, or SOURCE:ID.
    """
    source, _, id_in_source = finding_id.partition(":")
    return name_of(finding_id), finding_id, f"{source}:{name_of(id_in_source)}"


def _pieces_named(
    name: str, places: Places, relations: Mapping[str, Relation], ports: Mapping[str, Port]
) -> list[Piece]:
    """Return where the port, relation, element or object of that name lies."""
    if port := ports.get(name):
        return [Piece(port.element, port.number, port.number)]
    if name in relations:
        return _relation_pieces(relations[name], places)
    return places.main_pieces(name)


def _relation_pieces(relation: Relation, places: Places) -> list[Piece]:
    """Return the end of a relation's first element, or all of it if the end cannot be told."""
    pieces = places.main_pieces(relation.a)
    if relation.end_a is None or len(pieces) != 1:
        return pieces
    part = places.railway.parts.get(relation.a)
    coordinate = part.to_joined(relation.end_a) if part else relation.end_a
    return [Piece(pieces[0].element, coordinate, coordinate)]


def _draw_ring(canvas: TrackCanvas, pose: Pose, findings: list[Finding]) -> None:
    errors = [finding for finding in findings if finding.severity == "error"]
    gravest = errors[0] if errors else findings[0]
    and_more = f" (and {len(findings) - 1} more here)" if len(findings) > 1 else ""
    if gravest.code == CHANGE_CODE:
        canvas.draw_symbol("finding warning change", pose, gravest.message + and_more)
    else:
        canvas.draw_symbol(f"finding {gravest.severity}", pose, f"{gravest}{and_more}")
