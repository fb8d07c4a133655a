"""Checks the relations that a file states between composites against the tracks inside them.

The arcs of a composite are derived from its parts alone. Its own relations are not followed, so the
user is told where they say something else.
"""

from railml2srsm.findings import FindingLog
from railml2srsm.model.elements import Relation
from railml2srsm.model.resolved_file import ResolvedFile
from railml2srsm.topology.layout import Layout, Port
from railml2srsm.topology.levels import Composite


def check_composite_relations(
    network: ResolvedFile, layout: Layout, composites: dict[str, Composite], findings: FindingLog
) -> None:
    """Report the relations between composites of one level that their parts do not bear out."""
    relations = [
        relation
        for relation in network.relations
        if relation.a in composites
        and relation.b in composites
        and network.elements[relation.a].level == network.elements[relation.b].level
    ]
    allowed_ways = _allowed_ways(relations)
    for relation in relations:
        meeting_ports = _meeting_ports(composites[relation.a], composites[relation.b], layout)
        if difference := _describe_difference(relation, meeting_ports, allowed_ways, layout):
            message = f"Contrary to the relation, {difference}. The parts were followed."
            findings.add("composite-relation", message, relation.name)


def _allowed_ways(relations: list[Relation]) -> set[tuple[str, str]]:
    """Return the pairs of composites for which some relation does not forbid the way between them.

    Two composites may meet in several places, with a relation for each. One that is closed then
    does not contradict an open passage elsewhere.
    """
    allowed_ways = set()
    for relation in relations:
        if relation.a_to_b is not False:
            allowed_ways.add((relation.a, relation.b))
        if relation.b_to_a is not False:
            allowed_ways.add((relation.b, relation.a))
    return allowed_ways


def _meeting_ports(a: Composite, b: Composite, layout: Layout) -> list[tuple[Port, Port]]:
    """Return the pairs of a port inside `a` and a port inside `b` that meet."""
    if len(b.surface) < len(a.surface):  # It is quicker to search from the one with fewer ports.
        return [(port_a, port_b) for port_b, port_a in _meeting_ports(b, a, layout)]
    pairs = []
    for port in a.surface:
        for neighbour in layout.neighbours(port):
            if neighbour.element in b.extent:
                pairs.append((port, neighbour))
    return pairs


def _describe_difference(
    relation: Relation,
    meeting_ports: list[tuple[Port, Port]],
    allowed_ways: set[tuple[str, str]],
    layout: Layout,
) -> str | None:
    """Return in words the first thing in which the parts differ from a relation, if any."""
    if not meeting_ports:
        return f"no part of {relation.a!r} meets one of {relation.b!r}"
    leads_to_b = any(layout.is_open(port_a, port_b) for port_a, port_b in meeting_ports)
    leads_to_a = any(layout.is_open(port_b, port_a) for port_a, port_b in meeting_ports)
    for source, target, is_stated_open, has_way in (
        (relation.a, relation.b, relation.a_to_b, leads_to_b),
        (relation.b, relation.a, relation.b_to_a, leads_to_a),
    ):
        if is_stated_open and not has_way:
            return f"their parts have no way from {source!r} to {target!r}"
        if has_way and (source, target) not in allowed_ways:
            return f"their parts have a way from {source!r} to {target!r}"
    return None
