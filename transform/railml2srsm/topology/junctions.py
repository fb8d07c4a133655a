"""Builds the layout from a network's relations."""

from collections import Counter
from collections.abc import Iterator
from itertools import permutations, product

from msgspec.structs import replace

from railml2srsm.findings import FindingLog
from railml2srsm.io import limits
from railml2srsm.model.elements import Element, Level, Relation, TravelPath
from railml2srsm.model.resolved_file import ResolvedFile
from railml2srsm.topology.layout import UNMEASURED, Junction, Layout, Passage, Port, junctions_of

RelationPorts = dict[str, tuple[Port, Port]]


def build_layout(network: ResolvedFile, findings: FindingLog) -> tuple[Layout, RelationPorts]:
    """Return the layout of the elements without parts, and the ports that each relation joins."""
    elements = {name: e for name, e in sorted(network.elements.items()) if not e.parts}
    ports = _Ports(network, findings)
    joined: RelationPorts = {}
    passages: dict[tuple[Port, Port], Passage] = {}
    repeated: dict[tuple[Port, Port], list[str]] = {}
    contradicted = set()
    for relation in network.relations:
        if not (pair := ports.of(relation)):
            continue
        joined[relation.name] = a, b = pair
        for way, is_open in (((a, b), relation.a_to_b), ((b, a), relation.b_to_a)):
            if is_open is None:
                continue
            earlier = passages.get(way)
            if earlier and earlier.is_open != is_open:
                if way[::-1] not in contradicted and way not in contradicted:
                    message = f"It contradicts {earlier.relations[0]!r}, so neither was followed."
                    findings.add("contradictory-relations", message, relation.name)
                contradicted.add(way)
            if earlier:
                repeated.setdefault(way, list(earlier.relations)).append(relation.name)
            else:
                passages[way] = Passage(is_open, (relation.name,))
    for way, names in repeated.items():
        passages[way] = Passage(passages[way].is_open, tuple(names))
    junctions = junctions_of(joined.values())
    for junction in junctions:
        line = network.names.lines.get(junction[0].element)
        limits.guard_junction(len(junction), network.header.source, line)
    layout = Layout(
        {n: e if e.linear else replace(e, ports=ports.counts[n]) for n, e in elements.items()},
        junctions,
        ((*way, passage) for way, passage in passages.items() if way not in contradicted),
        crossings_of(network.travel_paths, junctions),
    )
    return layout, joined


class _Ports:
    """Finds the two ports of each relation."""

    def __init__(self, network: ResolvedFile, findings: FindingLog) -> None:
        self._elements, self._findings = network.elements, findings
        self.counts: Counter[str] = Counter()
        """The ports handed out so far on each coarse node: one per relation."""
        self._taken = {(r.a, r.end_a) for r in network.relations}
        self._taken |= {(r.b, r.end_b) for r in network.relations}

    def of(self, relation: Relation) -> tuple[Port, Port] | None:
        a, b = self._elements[relation.a], self._elements[relation.b]
        if a.level != b.level:
            return self._unusable(relation, f"joins a {a.level} element to a {b.level} one")
        if a.parts and b.parts:
            return None
        port_a = None if a.parts else self._port(a, relation.end_a, relation)
        port_b = None if b.parts else self._port(b, relation.end_b, relation)
        if a.parts or b.parts:
            message = "Which of the composite's ports it means is unknown, so none is connected."
            self._findings.add("composite-relation", message, relation.name)
            return None
        if port_a is None or port_b is None:
            return self._unusable(relation, "needs positionOnA and positionOnB, each 0 or 1")
        if port_a == port_b:
            return self._unusable(relation, "joins one end of an element to itself")
        return port_a, port_b

    def _port(self, element: Element, end: int | None, relation: Relation) -> Port | None:
        if not element.linear:
            self.counts[element.name] += 1
            return Port(element.name, self.counts[element.name] - 1)
        if end is None and element.level != Level.MICRO:
            end = next((free for free in (0, 1) if (element.name, free) not in self._taken), None)
            self._taken.add((element.name, end))
            if end is not None:
                message = f"It states no position on {element.name!r}; the free end {end} was used."
                self._findings.add("end-assumed", message, relation.name)
        return None if end is None else Port(element.name, end)

    def _unusable(self, relation: Relation, why: str) -> tuple[Port, Port] | None:
        message = f"The relation {why}; it connects nothing."
        self._findings.add("unusable-relation", message, relation.name)
        return None


def crossings_of(
    paths: list[TravelPath], junctions: list[Junction]
) -> Iterator[tuple[Port, Port, float | None]]:
    """Yield the ways from port to port that travel paths open, the shortest last."""
    facing: dict[tuple[str, str], list[Port]] = {}
    for junction in junctions if paths else ():
        for own, other in permutations(junction, 2):
            facing.setdefault((own.element, other.element), []).append(own)
    for source, via, target, length in sorted(paths, key=lambda p: -(p.length or UNMEASURED)):
        for way in product(facing.get((via, source), ()), facing.get((via, target), ())):
            yield *way, length
