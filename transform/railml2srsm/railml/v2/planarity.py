"""Tells the view of a railML 2 file from whether its tracks can be laid flat.

Left and right fix the order of the three tracks around a turnout. With the wrong view of the
incoming switches, a passing loop leaves its main track on one side and returns from the other.

1. Each view gives an order of the ports around each turnout. That around a crossing or a slip
   follows from its outgoing branch, in either view. Where the order is not known, as at a switch
   without a course, the branches are cut off and the through track runs on. Taking tracks away
   never makes others cross, so this only loses evidence.
2. An element that lies on no loop is a *link*. Links are cut too, which leaves each a dead end on
   both sides. What still hangs together is a *block*, such as a station on a single line.
3. Walking along a block's tracks, and always turning into the next one in the order, leads round
   its *faces*: the areas that they enclose. By Euler's formula, there is one face for each loop,
   and the outside. If there are fewer, some tracks must cross.
4. That does not catch a single passing loop, which could wind round the end of the line instead of
   crossing it. But then its face has the wrong shape. A face between two tracks has two *tips*,
   where they part and where they meet. A siding in it adds a tip, which its dead end takes away.
5. Each loop that lacks a face of a proper shape is a *conflict*. The true view has some too: at a
   flyover, at a crossing that the file does not state, and on a circle line. So a view wins only if
   the other has clearly more, and is *firm* only if the other has many more. Blocks with as many in
   both views say nothing, and are not counted.

All of this takes time in proportion to the number of elements.
"""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple, cast

import networkx as nx

from railml2srsm.railml.v2.rotations import PortOrder, known_rotations, plain_joints
from railml2srsm.railml.v2.track_network import TrackNetwork
from railml2srsm.topology.connection_search import ElementEnd, EndPair
from railml2srsm.topology.junction_branches import JunctionBranch

_CLEAR_RATIO = 2
"""A view is taken only if the other has more than so many times its conflicts."""
_FIRM_LEAD = 2
"""The conflicts by which a view must lose to one that has none. A single conflict is what one loop
over a flyover gives, and nothing tells that from a passing loop in the other view."""
_FIRM_RATIO = 4
"""For each conflict of the better view, the other must have so many more. The wrong view spoils
most loops of a network, while flyovers spoil a few."""

_PROPER_TIP_COUNTS = (1, 2, 3)
"""Those of a balloon loop, of a face between two tracks, and of a triangle."""

_Place = list[ElementEnd]
"""The ports that meet at one place."""
_Block = list[_Place]


class Conflicts(NamedTuple):
    """How many conflicts some tracks have in each view."""

    from_toe: int
    towards_end: int

    def flatter_view(self) -> "FlatView | None":
        """Return the view that has clearly fewer conflicts."""
        fewer, more = sorted(self)
        if more <= _CLEAR_RATIO * fewer:
            return None
        is_firm = more >= _FIRM_LEAD + _FIRM_RATIO * fewer
        return FlatView(self.from_toe < self.towards_end, is_firm)


class FlatView(NamedTuple):
    """The view in which the tracks lie flatter."""

    is_from_toe: bool
    is_firm: bool
    """If not, a few flyovers would explain the difference as well."""


class LoopEvidence(NamedTuple):
    """What the loops of a file say about its view."""

    conflicts: Conflicts
    view: FlatView | None
    """None unless they clearly prefer one."""


class _Embedding:
    """How the tracks lie in one view."""

    def __init__(self, joints: list[EndPair], junctions: list[PortOrder]) -> None:
        self.next_port: dict[ElementEnd, ElementEnd] = {}
        """For each port that meets others: the next one around their place, clockwise."""
        # The junctions come last, to replace the joints of their through tracks.
        for ports in (*joints, *junctions):
            self.next_port.update(pairwise((*ports, ports[0])))
        self._ports_before_tips = {port for ports in junctions for port in ports[1::2]}

    def count_conflicts(self, places: _Block, links: set[str]) -> int:
        """Return how many loops of a block lack a proper face."""

        def turn_and_walk(port: ElementEnd) -> ElementEnd:
            element, end = self.next_port[port]
            return (element, end) if element in links else (element, 1 - end)

        ports = [port for place in places for port in place]
        elements = {element for element, _ in ports if element not in links}
        loop_count = len(elements) - len(places) + 1
        faces = _cycles(ports, turn_and_walk)
        proper_faces = [
            face for face in faces if self._count_tips(face, links) in _PROPER_TIP_COUNTS
        ]
        inner_face_count = len(faces) - 1
        return loop_count - min(len(proper_faces), inner_face_count)

    def _count_tips(self, face: list[ElementEnd], links: set[str]) -> int:
        tips = [port for port in face if port in self._ports_before_tips]
        dead_ends = [element for element, _ in face if element in links]
        return len(tips) - len(dead_ends)


def weigh_loops(network: TrackNetwork, branches: list[JunctionBranch]) -> LoopEvidence:
    """Count the conflicts of the file in each view, and tell in which its tracks lie flat.

    One exporter wrote the whole file, so its unconnected groups of tracks count together. But the
    answer is not firm if one group is firmly against the rest.
    """
    groups = list(_conflicts_by_group(network, branches))
    conflicts = _sum_of(groups)
    view = conflicts.flatter_view()
    if view:
        firmly_against = FlatView(not view.is_from_toe, is_firm=True)
        if any(group.flatter_view() == firmly_against for group in groups):
            view = FlatView(view.is_from_toe, is_firm=False)
    return LoopEvidence(conflicts, view)


def _sum_of(counts: Iterable[Conflicts]) -> Conflicts:
    """Add up those counts that differ between the views."""
    telling = [count for count in counts if count.from_toe != count.towards_end]
    return Conflicts(
        sum(count.from_toe for count in telling), sum(count.towards_end for count in telling)
    )


def _conflicts_by_group(
    network: TrackNetwork, branches: list[JunctionBranch]
) -> Iterator[Conflicts]:
    """Yield the conflicts of each group of connected tracks."""
    neighbour_counts = Counter(port for pair in network.relations for port in pair)
    rotations = known_rotations(branches, neighbour_counts)
    joints = plain_joints(network, neighbour_counts)
    from_toe = _Embedding(joints, [rotation.from_toe for rotation in rotations])
    towards_end = _Embedding(joints, [rotation.towards_end for rotation in rotations])

    places = _cycles(from_toe.next_port, from_toe.next_port.__getitem__)
    links, groups = _split_into_blocks(places)
    for blocks in groups:
        yield _sum_of(
            Conflicts(
                from_toe.count_conflicts(block, links), towards_end.count_conflicts(block, links)
            )
            for block in blocks
        )


def _split_into_blocks(places: list[_Place]) -> tuple[set[str], list[list[_Block]]]:
    """Return the links, and for each group of connected tracks its blocks."""
    place_numbers: dict[str, list[int]] = {}
    for number, place in enumerate(places):
        for element, _ in place:
            place_numbers.setdefault(element, []).append(number)
    graph: nx.MultiGraph[int] = nx.MultiGraph()
    links = set()
    for element, numbers in place_numbers.items():
        if len(numbers) == 2:
            graph.add_edge(numbers[0], numbers[1], element)
        else:  # Its other end meets nothing.
            links.add(element)

    components = list(nx.connected_components(graph))
    group_of = {number: group for group, members in enumerate(components) for number in members}
    bridges = cast("list[tuple[int, int]]", list(nx.bridges(graph)))  # The stubs have it wrong.
    for a, b in bridges:
        links.update(graph[a][b])
        graph.remove_edge(a, b)
    groups: list[list[_Block]] = [[] for _ in components]
    for numbers_in_block in nx.connected_components(graph):
        groups[group_of[min(numbers_in_block)]].append([places[n] for n in numbers_in_block])
    return links, groups


def _cycles(
    ports: Collection[ElementEnd], step: Callable[[ElementEnd], ElementEnd]
) -> list[list[ElementEnd]]:
    """Split ports into the rounds in which a step, taken again and again, leads through them."""
    unvisited = set(ports)
    cycles = []
    for port in ports:
        cycle = []
        while port in unvisited:
            unvisited.remove(port)
            cycle.append(port)
            port = step(port)
        if cycle:
            cycles.append(cycle)
    return cycles
