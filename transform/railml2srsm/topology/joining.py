"""Joins chains of elements, so that each element runs from junction to junction."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from math import fsum
from typing import NamedTuple

import networkx as nx
from msgspec import Struct

from railml2srsm.model.elements import Element, Level, Total
from railml2srsm.model.names import Names, as_suffix
from railml2srsm.topology.layout import Layout, Port


class Part(Struct, frozen=True, gc=False):
    """Where a former element lies on the joined one."""

    whole: str
    starts_at: float
    ends_at: float
    is_reversed: bool
    is_known: bool = True
    """If not, its share of the length is only a stand-in, which must never be shown."""

    def at(self, coordinate: float) -> float:
        """Return where one of its own intrinsic coordinates lies. The ends are exact."""
        if coordinate == 1:
            return self.ends_at
        return self.starts_at + coordinate * (self.ends_at - self.starts_at)


class Joining(NamedTuple):
    """A joined layout, and what became of the elements and ports before."""

    layout: Layout
    parts: dict[str, Part]
    """In the order in which they lie on their elements."""
    ports: dict[Port, Port]
    """The outer ports of the chains."""
    vague: Mapping[str, Sequence[tuple[float, float]]] = {}
    """The stretches of joined elements in which the joints are not known."""

    def surviving(self, port: Port) -> Port | None:
        """Return what a port is now, or None if it was dissolved."""
        return self.ports.get(port) if port.element in self.parts else port


Chain = list[Port]
"""The ports by which one enters the elements of a chain, in order."""


def join(
    layout: Layout,
    names: Names,
    *,
    composites: Mapping[str, frozenset[str]] | None = None,
    totals: Sequence[Total] = (),
    unmeasured: bool = False,
) -> Joining:
    """Dissolve each node of degree 2 in the graph of the tracks, where all of this holds.

    1. Exactly two ports meet, of two different micro elements.
    2. Trains can pass both ways: a one-way, closed or unknown joint carries information.
    3. Both lengths are above 0, and known: each by itself, or their sum by one of `totals`.
       With `unmeasured`, they need not be known.
    4. If `composites` is given, both elements belong to the same ones.
    """

    def is_plain(element: Element) -> bool:
        return element.level == Level.MICRO and element.length != 0

    joints: dict[Port, Port] = {}
    for junction, degree in layout.tracks.degree:
        a, b = junction[0], junction[-1]
        if (
            degree == len(junction) == 2
            and a.element != b.element
            and layout.is_open(a, b)
            and layout.is_open(b, a)
            and is_plain(layout.elements[a.element])
            and is_plain(layout.elements[b.element])
            and (composites is None or composites.get(a.element) == composites.get(b.element))
        ):
            joints[a], joints[b] = b, a

    groups = _plain_totals(totals, joints)
    shares = {name: total.length / len(total.elements) for name, total in groups.items()}
    unknown = {n for n, e in layout.elements.items() if e.length is None and n not in shares}
    if unknown and not unmeasured:
        joints = {a: b for a, b in joints.items() if unknown.isdisjoint((a.element, b.element))}

    def weight(port: Port) -> float:
        return layout.elements[port.element].length or shares.get(port.element, 1.0)

    elements = dict(layout.elements)
    parts: dict[str, Part] = {}
    ports: dict[Port, Port] = {}
    spans: dict[tuple[str, Total], list[float]] = {}
    for chain in _chains(joints, weight):
        name = names.derive(chain[0].element, f"to_{as_suffix(chain[-1].element)}")
        is_measured = unknown.isdisjoint([elements.pop(port.element).name for port in chain])
        total = fsum(map(weight, chain))
        elements[name] = Element(name, round(total, 9) or total if is_measured else None)
        ports[chain[0]], ports[chain[-1].far] = Port(name, 0), Port(name, 1)
        run = begin = 0.0
        for port in chain:
            run += weight(port)
            end = 1.0 if port is chain[-1] else min(run / total, 1.0)
            bounds = (end, begin) if port.number else (begin, end)
            parts[port.element] = Part(name, *bounds, bool(port.number), port.element not in shares)
            if port.element in groups:
                spans.setdefault((name, groups[port.element]), []).extend(bounds)
            begin = end
    vague: dict[str, list[tuple[float, float]]] = {}
    for (name, _), ats in spans.items():
        vague.setdefault(name, []).append((min(ats), max(ats)))
    joined = _rewired(layout, dict(sorted(elements.items())), joints, ports)
    return Joining(joined, parts, ports, vague)


def _plain_totals(totals: Sequence[Total], joints: dict[Port, Port]) -> dict[str, Total]:
    """Return by element the totals whose elements follow each other over plain joints."""
    found: dict[str, Total] = {}
    for total in totals:
        ports = (Port(name, number) for name in total.elements for number in (0, 1))
        row = nx.Graph([(p.element, joints[p].element) for p in ports if p in joints])
        row = row.subgraph(total.elements)
        if (
            len(row) == len(total.elements)
            and nx.is_connected(row)
            and found.keys().isdisjoint(row)
        ):
            found |= dict.fromkeys(row, total)
    return found


def _chains(joints: dict[Port, Port], weight: Callable[[Port], float]) -> Iterator[Chain]:
    """Yield each chain the way the greater share of its length runs."""
    rows: nx.Graph[Port] = nx.Graph()
    rows.add_edges_from(
        pair for port in joints for pair in ((port, joints[port]), (port, port.far))
    )
    for row in sorted(nx.connected_components(rows), key=min):
        ends = [port for port in row if port not in joints]
        start = min(ends or row)
        if not ends:  # A ring is opened at its smallest element.
            rows.remove_edge(start, joints[start])
        chain = list(nx.dfs_preorder_nodes(rows, start))[::2]
        balance = fsum(-weight(port) if port.number else weight(port) for port in chain)
        if (round(balance, 6) or 0.5 - min(chain).number) < 0:
            chain = _turned(chain if ends else chain[1:] + chain[:1])
        yield chain


def _turned(chain: Chain) -> Chain:
    return [port.far for port in reversed(chain)]


def _rewired(
    layout: Layout, elements: dict[str, Element], joints: dict[Port, Port], ports: dict[Port, Port]
) -> Layout:
    def survives(port: Port) -> bool:
        return port not in joints or port in ports  # A ring keeps one joint.

    junctions = [
        tuple(sorted(ports.get(member, member) for member in junction))
        for port, junction in layout.junctions.items()
        if port == junction[0] and survives(port)
    ]
    passages = (
        (ports.get(leave, leave), ports.get(enter, enter), passage)
        for leave, enter, passage in layout.passages()
        if survives(leave)
    )
    return Layout(elements, junctions, passages, layout.crossings.edges(data="length"))
