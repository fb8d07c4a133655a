"""Checks the relations that a file states between composites against the tracks inside them."""

from railml2srsm.findings import FindingLog
from railml2srsm.model.resolved_file import ResolvedFile
from railml2srsm.topology.layout import Layout
from railml2srsm.topology.levels import Composite


def check_composite_relations(
    network: ResolvedFile, layout: Layout, composites: dict[str, Composite], findings: FindingLog
) -> None:
    """Report the relations between composites that their parts do not bear out."""
    relations = [
        relation
        for relation in network.relations
        if relation.a in composites and relation.b in composites
        if network.elements[relation.a].level == network.elements[relation.b].level
    ]
    allowed = {(r.a, r.b) for r in relations if r.a_to_b is not False}
    allowed |= {(r.b, r.a) for r in relations if r.b_to_a is not False}
    for relation in relations:
        a, b = composites[relation.a], composites[relation.b]
        smaller, larger = sorted((a, b), key=lambda composite: len(composite.surface))
        meeting = [
            (port, other) if smaller is a else (other, port)
            for port in smaller.surface
            for other in layout.neighbours(port)
            if other.element in larger.extent
        ]
        ways = (
            (relation.a, relation.b, relation.a_to_b, [layout.is_open(p, q) for p, q in meeting]),
            (relation.b, relation.a, relation.b_to_a, [layout.is_open(q, p) for p, q in meeting]),
        )
        for source, target, declared, found in ways:
            if not meeting:
                difference = f"no part of {source!r} meets one of {target!r}"
            elif declared and not any(found):
                difference = f"their parts have no way from {source!r} to {target!r}"
            elif any(found) and (source, target) not in allowed:
                difference = f"their parts have a way from {source!r} to {target!r}"
            else:
                continue
            message = f"Contrary to the relation, {difference}. The parts were followed."
            findings.add("composite-relation", message, relation.name)
            break
