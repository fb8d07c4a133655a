"""Joins chains of elements, so that each element runs from junction to junction.

A *joint* is a place where just two ports meet. It is dissolved where all of this holds:

1. The two ports belong to two different micro elements.
2. Trains can pass both ways: a one-way, closed or unknown joint carries information.
3. Both lengths are above 0, and known: each by itself, or their sum by a `TotalLength`.
4. When joining within composites, both elements belong to the same ones.

A *chain* is a row of elements with such joints between them. It becomes one element, and its former
elements become the *parts* of that. The joined element runs the way that most of its length runs,
and is named after its first and its last part. The elements of the file decide both, even if some
of them were joined before. So joining in two steps gives what joining at once does.
"""

from collections.abc import Iterator, Mapping, Sequence
from math import fsum

import networkx as nx

from railml2srsm.model.elements import Element, Level, TotalLength
from railml2srsm.model.names import NameRegistry, as_suffix
from railml2srsm.model.precision import NOISE_DIGITS
from railml2srsm.topology.layout import BALANCE_DIGITS, Layout, Port
from railml2srsm.topology.parts import JoinedLayout, Part

Chain = list[Port]
"""The ports by which one enters the elements of a chain, in order."""

_Joints = dict[Port, Port]
"""For each port at a joint that is to be dissolved: the port that it meets."""

_PLACEHOLDER_METRES = 1.0
"""What an element of unknown length counts for, since every part needs some share of its chain."""


class _ChainLengths:
    """Says how many metres each element of a layout takes up in a chain."""

    def __init__(self, layout: Layout, total_by_element: dict[str, TotalLength]) -> None:
        self._elements = layout.elements
        self.total_by_element = total_by_element
        """The elements of which only the sum of the lengths is known."""
        self.unknown = {
            name
            for name, element in layout.elements.items()
            if element.length is None and name not in total_by_element
        }
        """The elements that have neither a length nor a total."""

    def metres(self, name: str) -> float:
        """Return an element's length, or else an equal share of its total, or a placeholder."""
        if length := self._elements[name].length:
            return length
        if total := self.total_by_element.get(name):
            return total.length / len(total.elements)
        return _PLACEHOLDER_METRES


def join(
    earlier: JoinedLayout,
    names: NameRegistry,
    *,
    composites: Mapping[str, frozenset[str]] | None = None,
    totals: Sequence[TotalLength] = (),
    join_unmeasured: bool = False,
) -> JoinedLayout:
    """Join the elements of a layout, some of which may have been joined before.

    The result records this step alone; `earlier.followed_by` adds it to the steps before.
    `composites` has for each element those that it is in, and keeps joining within them. With
    `join_unmeasured`, the lengths need not be known.
    """
    layout = earlier.layout
    joints = _plain_joints(layout, composites)
    lengths = _ChainLengths(layout, _usable_totals(totals, joints))
    if lengths.unknown and not join_unmeasured:
        joints = {
            a: b for a, b in joints.items() if lengths.unknown.isdisjoint((a.element, b.element))
        }
    if not joints:
        return JoinedLayout(layout)

    elements = dict(layout.elements)
    parts: dict[str, Part] = {}
    new_ports: dict[Port, Port] = {}
    unmeasured_stretches: dict[str, list[tuple[float, float]]] = {}
    for chain in _find_chains(joints, lengths, earlier):
        first_port, last_port = chain[0], chain[-1].opposite
        first_element = earlier.port_before(first_port).element
        last_element = earlier.port_before(last_port).element
        name = names.derive(first_element, f"to_{as_suffix(last_element)}")

        for port in chain:
            del elements[port.element]
        elements[name] = _joined_element(name, chain, lengths)
        new_ports[first_port] = Port(name, 0)
        new_ports[last_port] = Port(name, 1)
        chain_parts = _place_parts(name, chain, lengths)
        parts |= chain_parts
        if stretches := _stretches_of_totals(chain_parts, lengths):
            unmeasured_stretches[name] = stretches

    new_layout = _reconnect(layout, elements, joints, new_ports)
    return JoinedLayout(new_layout, parts, new_ports, unmeasured_stretches)


def _plain_joints(layout: Layout, composites: Mapping[str, frozenset[str]] | None) -> _Joints:
    """Return the joints that meet all the rules, leaving aside whether the lengths are known."""

    def is_joinable(element: Element) -> bool:
        return element.level == Level.MICRO and element.length != 0 and element.linear

    joints: _Joints = {}
    for port, junction in layout.junctions.items():
        # A junction is listed under each of its ports, and is looked at under the first.
        if len(junction) != 2 or port != junction[0]:
            continue
        a, b = junction
        if (
            a.element != b.element
            and layout.is_open(a, b)
            and layout.is_open(b, a)
            and is_joinable(layout.elements[a.element])
            and is_joinable(layout.elements[b.element])
            and (composites is None or composites.get(a.element) == composites.get(b.element))
        ):
            joints[a], joints[b] = b, a
    return joints


def _usable_totals(totals: Sequence[TotalLength], joints: _Joints) -> dict[str, TotalLength]:
    """Return by element the totals whose elements follow each other over plain joints.

    Of two totals that share an element, the first is used.
    """
    total_by_element: dict[str, TotalLength] = {}
    for total in totals:
        ports = (Port(name, number) for name in total.elements for number in (0, 1))
        neighbours = [(port.element, joints[port].element) for port in ports if port in joints]
        row = nx.Graph(neighbours).subgraph(total.elements)
        is_one_row = len(row) == len(total.elements) and nx.is_connected(row)
        if is_one_row and total_by_element.keys().isdisjoint(row):
            total_by_element |= dict.fromkeys(row, total)
    return total_by_element


def _find_chains(joints: _Joints, lengths: _ChainLengths, earlier: JoinedLayout) -> Iterator[Chain]:
    """Yield each chain, in the direction in which the greater share of its length runs."""
    # Each port is linked across its joint and along its element. So a chain is a path in this
    # graph, whose nodes are by turns the entry and the exit of an element.
    port_graph: nx.Graph[Port] = nx.Graph()
    port_graph.add_edges_from(
        edge for port in joints for edge in ((port, joints[port]), (port, port.opposite))
    )
    for chain_ports in sorted(nx.connected_components(port_graph), key=min):
        outer_ports = [port for port in chain_ports if port not in joints]
        is_ring = not outer_ports
        if is_ring:  # A ring is opened at its smallest element.
            start = min(chain_ports)
            port_graph.remove_edge(start, joints[start])
        else:
            start = min(outer_ports)
        entries_and_exits = list(nx.dfs_preorder_nodes(port_graph, start))
        chain = entries_and_exits[::2]

        if _runs_backwards(chain, lengths, earlier):
            if is_ring:  # The smallest element goes last, so that it is the first once reversed.
                chain = chain[1:] + chain[:1]
            chain = [port.opposite for port in reversed(chain)]
        yield chain


def _runs_backwards(chain: Chain, lengths: _ChainLengths, earlier: JoinedLayout) -> bool:
    """Return whether most of a chain's length runs against it.

    The elements of the file count, and not those that were joined from them. On a tie, the one
    with the smallest id decides.
    """
    signed_metres: dict[str, float] = {}  # Negative for an element that runs against the chain.
    for port in chain:
        metres = lengths.metres(port.element)
        if port.number != 0:
            metres = -metres
        if port.element in earlier.chains:
            for name, part in earlier.chains[port.element]:
                signed_metres[name] = metres * (part.ends_at - part.starts_at)
        else:
            signed_metres[port.element] = metres
    balance = round(fsum(signed_metres.values()), BALANCE_DIGITS)
    if balance != 0:
        return balance < 0
    smallest_id = min(signed_metres)
    return signed_metres[smallest_id] < 0


def _joined_element(name: str, chain: Chain, lengths: _ChainLengths) -> Element:
    """Return the element that replaces a chain. It has no length if one of its parts has none."""
    measured = [port.element for port in chain if port.element not in lengths.unknown]
    metres = fsum(map(lengths.metres, measured))
    if len(measured) < len(chain):
        return Element(name, known_length=metres)
    # Rounding must not turn a tiny length into 0, which would make it a boundary element.
    return Element(name, round(metres, NOISE_DIGITS) or metres)


def _place_parts(joined_name: str, chain: Chain, lengths: _ChainLengths) -> dict[str, Part]:
    """Return where each element of a chain lies on the joined one, in order from its port 0."""
    part_metres = [lengths.metres(port.element) for port in chain]
    chain_metres = fsum(part_metres)
    parts = {}
    metres_so_far = 0.0
    low = 0.0
    for port, metres in zip(chain, part_metres, strict=True):
        metres_so_far += metres
        # The running sum may be off in its last digit, but the chain must end at exactly 1.
        high = 1.0 if port is chain[-1] else min(metres_so_far / chain_metres, 1.0)
        is_reversed = port.number == 1
        starts_at, ends_at = (high, low) if is_reversed else (low, high)
        is_known = port.element not in lengths.total_by_element
        parts[port.element] = Part(joined_name, starts_at, ends_at, is_reversed, is_known)
        low = high
    return parts


def _stretches_of_totals(
    parts: dict[str, Part], lengths: _ChainLengths
) -> list[tuple[float, float]]:
    """Return the stretch that each total covers on a joined element. Its joints are not known."""
    bounds_by_total: dict[TotalLength, list[float]] = {}
    for name, part in parts.items():
        if not part.has_known_length:
            total = lengths.total_by_element[name]
            bounds_by_total.setdefault(total, []).extend((part.starts_at, part.ends_at))
    return [(min(bounds), max(bounds)) for bounds in bounds_by_total.values()]


def _reconnect(
    layout: Layout, elements: dict[str, Element], joints: _Joints, new_ports: dict[Port, Port]
) -> Layout:
    """Return the layout of the new elements, with the junctions and passages that remain."""

    def survives(port: Port) -> bool:
        return port not in joints or port in new_ports  # A ring keeps one joint.

    junctions = [
        tuple(sorted(new_ports.get(member, member) for member in junction))
        for port, junction in layout.junctions.items()
        if port == junction[0] and survives(port)
    ]
    passages = (
        (new_ports.get(leave, leave), new_ports.get(enter, enter), passage)
        for leave, enter, passage in layout.passages()
        if survives(leave)
    )
    return Layout(elements, junctions, passages, layout.through_ways())
