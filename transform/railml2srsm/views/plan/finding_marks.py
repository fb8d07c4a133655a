"""Rings the places of errors and warnings."""

from collections.abc import Sequence

from railml2srsm.findings import Finding
from railml2srsm.model.elements import Relation
from railml2srsm.model.locations import Piece
from railml2srsm.model.names import name_of
from railml2srsm.query.places import Places
from railml2srsm.views.plan.symbols import Pose
from railml2srsm.views.plan.track_canvas import TrackCanvas

CHANGE = "#change"
"""The code of a finding that stands for a change between two states."""


def mark_findings(places: Places, surface: TrackCanvas, findings: Sequence[Finding]) -> None:
    """Draw one ring for each place, that of its gravest finding."""
    relations = {relation.name: relation for relation in places.railway.relations}
    ports = {name: port for port, name in places.railway.port_names.items()}
    spots: dict[tuple[int, int], tuple[Pose, list[Finding]]] = {}
    for finding in findings:
        if finding.id is None or finding.severity == "info":
            continue
        # In a merged network the id is a name already, or one behind the stem of its source.
        stem, _, rest = finding.id.partition(":")
        for name in (name_of(finding.id), finding.id, f"{stem}:{name_of(rest)}"):
            pieces = _end(relations[name], places) if name in relations else places.pieces(name)
            if port := ports.get(name):
                pieces = [Piece(port.element, port.number, port.number)]
            if poses := surface.middles(pieces):
                spot = round(poses[0].x), round(poses[0].y)
                spots.setdefault(spot, (poses[0], []))[1].append(finding)
                break
    for pose, own in spots.values():
        gravest = min(own, key=lambda finding: finding.severity != "error")
        more = f" (and {len(own) - 1} more here)" if own[1:] else ""
        if gravest.code == CHANGE:
            surface.mark("finding warning change", pose, gravest.message + more)
        else:
            surface.mark(f"finding {gravest.severity}", pose, f"{gravest}{more}")


def _end(relation: Relation, places: Places) -> list[Piece]:
    pieces = places.pieces(relation.a)
    if relation.end_a is None or len(pieces) != 1:
        return pieces
    part = places.railway.parts.get(relation.a)
    at = part.at(relation.end_a) if part else relation.end_a
    return [Piece(pieces[0].element, at, at)]
