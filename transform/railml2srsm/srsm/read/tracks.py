"""Reads the micro level of any sRSM graph back into a layout."""

from collections import defaultdict
from collections.abc import Iterable

import pyoxigraph as ox

from railml2srsm.errors import unreadable
from railml2srsm.io import limits
from railml2srsm.io.values import number
from railml2srsm.model.elements import Element
from railml2srsm.model.names import UUID_SCHEME
from railml2srsm.srsm.namespaces import expand
from railml2srsm.topology.layout import Layout, Passage, Port, junctions_of

_WANTED = {
    expand(name): name.partition(":")[2]
    for name in (
        "topo:port0",
        "topo:port1",
        "topo:connectedWith",
        "topo:navigableTo",
        "topo:nonNavigableTo",
        "rgeo:hasNominalMetricLength",
        "rgeo:hasMetricLength",
        "rx:level",
    )
}


def read_layout(quads: Iterable[ox.Quad], label: str) -> Layout:
    """Return the linear elements that are micro or have no level, under their local names."""
    stated: dict[str, dict[str, set[str]]] = defaultdict(lambda: defaultdict(set))
    for quad in quads:
        if key := _WANTED.get(quad.predicate.value):
            subject, value = (getattr(term, "value", "") for term in (quad.subject, quad.object))
            stated[key][subject].add(value)
    micro = {expand("rx:Micro")}
    iris = [
        iri for iri in sorted({*stated["port0"], *stated["port1"]}) if stated["level"][iri] <= micro
    ]
    if not iris:
        raise unreadable(label, "has no micro level in the current sRSM namespace")
    names = [iri if iri.startswith(UUID_SCHEME) else _local(iri) for iri in iris]
    elements, ports = {}, {}
    for iri, name in zip(iris, names if len(set(names)) == len(names) else iris, strict=True):
        for end in (0, 1):
            own = stated[f"port{end}"][iri]
            if len(own) != 1 or min(own) in ports:
                raise unreadable(label, f"{name} has not two ports of its own; check the graph")
            ports[min(own)] = Port(name, end)
        lengths = stated["hasNominalMetricLength"][iri] or stated["hasMetricLength"][iri]
        elements[name] = Element(name, number(min(lengths, default="")))

    def pairs(key: str) -> list[tuple[Port, Port]]:
        found = ((a, b) for a, others in stated[key].items() for b in others)
        return [(ports[a], ports[b]) for a, b in found if a in ports and b in ports]

    passages = {(a, b.far): Passage(False) for a, b in pairs("nonNavigableTo")}
    passages |= {(a, b.far): Passage(True) for a, b in pairs("navigableTo")}
    junctions = junctions_of((a, b) for a, b in [*pairs("connectedWith"), *passages] if a != b)
    limits.guard_junction(max(map(len, junctions), default=0), label, None)
    return Layout(elements, junctions, ((*way, passage) for way, passage in passages.items()))


def _local(iri: str) -> str:
    return iri.rpartition("#" if "#" in iri else "/")[2] or iri
