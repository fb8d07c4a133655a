"""Joins chains of elements, so that each element runs from junction to junction."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from math import fsum

import networkx as nx

from railml2srsm.model.elements import Element, Level, TotalLength
from railml2srsm.model.names import NameRegistry, as_suffix
from railml2srsm.topology.layout import Layout, Port
from railml2srsm.topology.parts import JoinedLayout, Part

Chain = list[Port]
"""The ports by which one enters the elements of a chain, in order."""


def join(
    earlier: JoinedLayout,
    names: NameRegistry,
    *,
    composites: Mapping[str, frozenset[str]] | None = None,
    totals: Sequence[TotalLength] = (),
    unmeasured: bool = False,
) -> JoinedLayout:
    """Join the elements of a layout, some of which may have been joined before.

    A joint is dissolved where all of this holds.

    1. Exactly two ports meet, of two different micro elements.
    2. Trains can pass both ways: a one-way, closed or unknown joint carries information.
    3. Both lengths are above 0, and known: each by itself, or their sum by one of `totals`.
       With `unmeasured`, they need not be known.
    4. If `composites` is given, both elements belong to the same ones.

    The elements of the file decide the name and the orientation of a joined element. So joining
    in two steps gives what joining at once does.
    """
    layout = earlier.layout
    joints = _plain_joints(layout, composites)
    groups = _plain_totals(totals, joints)
    shares = {name: total.length / len(total.elements) for name, total in groups.items()}
    unknown = {n for n, e in layout.elements.items() if e.length is None and n not in shares}
    if unknown and not unmeasured:
        joints = {a: b for a, b in joints.items() if unknown.isdisjoint((a.element, b.element))}
    if not joints:
        return JoinedLayout(layout)

    def weight(port: Port) -> float:
        return layout.elements[port.element].length or shares.get(port.element, 1.0)

    elements = dict(layout.elements)
    parts: dict[str, Part] = {}
    ports: dict[Port, Port] = {}
    spans: dict[tuple[str, TotalLength], list[float]] = {}
    for chain in _chains(joints, weight, earlier):
        first, last = earlier.port_before(chain[0]), earlier.port_before(chain[-1].opposite)
        name = names.derive(first.element, f"to_{as_suffix(last.element)}")
        total = fsum(map(weight, chain))
        if unknown.isdisjoint([elements.pop(port.element).name for port in chain]):
            elements[name] = Element(name, round(total, 9) or total)
        else:
            known = fsum(weight(port) for port in chain if port.element not in unknown)
            elements[name] = Element(name, known_length=known)
        ports[chain[0]], ports[chain[-1].opposite] = Port(name, 0), Port(name, 1)
        run = begin = 0.0
        for port in chain:
            run += weight(port)
            end = 1.0 if port is chain[-1] else min(run / total, 1.0)
            is_reversed = port.number == 1
            bounds = (end, begin) if is_reversed else (begin, end)
            parts[port.element] = Part(name, *bounds, is_reversed, port.element not in shares)
            if port.element in groups:
                spans.setdefault((name, groups[port.element]), []).extend(bounds)
            begin = end
    vague: dict[str, list[tuple[float, float]]] = {}
    for (name, _), ats in spans.items():
        vague.setdefault(name, []).append((min(ats), max(ats)))
    joined = _rewired(layout, elements, joints, ports)
    return JoinedLayout(joined, parts, ports, vague)


def _plain_joints(
    layout: Layout, composites: Mapping[str, frozenset[str]] | None
) -> dict[Port, Port]:
    """Return for each port at a plain joint the port that it meets."""

    def is_plain(element: Element) -> bool:
        return element.level == Level.MICRO and element.length != 0 and element.linear

    joints: dict[Port, Port] = {}
    for port, junction in layout.junctions.items():
        if len(junction) != 2 or port != junction[0]:
            continue
        a, b = junction
        if (
            a.element != b.element
            and layout.is_open(a, b)
            and layout.is_open(b, a)
            and is_plain(layout.elements[a.element])
            and is_plain(layout.elements[b.element])
            and (composites is None or composites.get(a.element) == composites.get(b.element))
        ):
            joints[a], joints[b] = b, a
    return joints


def _plain_totals(
    totals: Sequence[TotalLength], joints: dict[Port, Port]
) -> dict[str, TotalLength]:
    """Return by element the totals whose elements follow each other over plain joints."""
    found: dict[str, TotalLength] = {}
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


def _chains(
    joints: dict[Port, Port], weight: Callable[[Port], float], earlier: JoinedLayout
) -> Iterator[Chain]:
    """Yield each chain the way the greater share of its length runs."""
    rows: nx.Graph[Port] = nx.Graph()
    rows.add_edges_from(
        pair for port in joints for pair in ((port, joints[port]), (port, port.opposite))
    )
    for row in sorted(nx.connected_components(rows), key=min):
        ends = [port for port in row if port not in joints]
        start = min(ends or row)
        if not ends:  # A ring is opened at its smallest element.
            rows.remove_edge(start, joints[start])
        chain = list(nx.dfs_preorder_nodes(rows, start))[::2]
        if _runs_backwards(chain, weight, earlier):
            chain = _turned(chain if ends else chain[1:] + chain[:1])
        yield chain


def _runs_backwards(chain: Chain, weight: Callable[[Port], float], earlier: JoinedLayout) -> bool:
    """Return whether most of a chain runs against it; on a tie, its element of the smallest id."""
    metres_along: dict[str, float] = {}
    for port in chain:
        metres = weight(port) if port.number == 0 else -weight(port)
        if port.element in earlier.chains:
            for name, part in earlier.chains[port.element]:
                metres_along[name] = metres * (part.ends_at - part.starts_at)
        else:
            metres_along[port.element] = metres
    balance = round(fsum(metres_along.values()), 6)
    return (balance or metres_along[min(metres_along)]) < 0


def _turned(chain: Chain) -> Chain:
    return [port.opposite for port in reversed(chain)]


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
    return Layout(elements, junctions, passages, layout.through_ways())
