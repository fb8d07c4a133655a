"""Matches the ports of two layouts, so that connections, navigability and lengths agree.

Both layouts are put into one graph, whose nodes are the ports. An edge joins the two ports of an
element, or two ports that meet at a junction. A colour is a label of a node, and only nodes of
one colour can be matched.

1. Colour each node by the length of its element.
2. Refine the colours, until nodes of one colour have neighbours of the same colours. The nodes of
   one colour are a cell. A cell with more nodes of one layout than of the other means that there
   is no match. A cell with one node of each is a pair. The other nodes are undecided.
3. Split the undecided nodes into components, which can be solved independently of each other.
4. Give each component a partner in the other layout. To match two components, guess the partner
   of one node, give those two nodes a colour of their own, and go on from step 2.

Step 3 is why networkx is not used. Its matchers backtrack over choices that have nothing to do
with each other, such as which track is which in each of a thousand identical stations.
"""

import math
from bisect import bisect_left, bisect_right
from collections import Counter, deque
from collections.abc import Hashable, Iterator, Mapping, Sequence
from functools import cache
from itertools import islice
from typing import NamedTuple

from railml2srsm.comparison.bipartite import pair_all
from railml2srsm.comparison.partition import group_by_key, stable_cells, tolerance_classes
from railml2srsm.comparison.port_graph import SAME_ELEMENT, PortGraph
from railml2srsm.topology.layout import Layout, Port
from railml2srsm.topology.traversal import reachable

NodeMatch = dict[int, int]
"""For some nodes of layout A, their partners in layout B."""
Colours = Mapping[int, Hashable]

LENGTH_ROUNDING_METRES = 1e-7
"""Added to the user's tolerance, so that float rounding does not push a length beyond it."""

# The colour of two nodes that are guessed to be partners. No cell has this number.
_GUESSED = -1
# If lengths need not agree, many matches are possible, and the best of a few tells the differences
# well enough. The tries multiply with each guess within a guess, so deep ones take the first match.
_TRIES = 4
_TRYING_DEPTH = 3
# How many nodes around a node are looked at to rank its possible partners.
_NEARBY_NODES = 48


class _Component(NamedTuple):
    """Undecided nodes of one layout that hang together. Components sort by their total length."""

    total_length: float
    sorted_lengths: list[float]
    nodes: list[int]


class _PartnerOption(NamedTuple):
    """A node that could be the partner of another. The most promising option sorts first."""

    misfits_nearby: int
    differences: int
    length_gap: float
    node: int


def match_ports(
    a: Layout,
    b: Layout,
    tolerance: float,
    *,
    compare_lengths: bool = True,
    compare_navigability: bool = True,
    port_signatures: Sequence[Hashable] = (),
) -> dict[Port, Port] | None:
    """Return which port of `b` each port of `a` is, or None if the layouts are not the same.

    What is not compared need not agree. Without `compare_lengths`, a match with few differences
    is looked for. `port_signatures` are further values that must agree: one for each port of `a`,
    and then one for each port of `b`.
    """
    graph = PortGraph(a, b, with_navigability=compare_navigability)
    matcher = _Matcher(graph, tolerance + LENGTH_ROUNDING_METRES, compare_lengths)
    colours = matcher.first_colours()
    if port_signatures:
        colours = {node: (colour, port_signatures[node]) for node, colour in colours.items()}
    match = matcher.solve(colours, depth=0)
    if match is None:
        return None
    return {graph.ports[node]: graph.ports[partner] for node, partner in match.items()}


class _Matcher:
    """Matches the nodes of a `PortGraph`, by the steps at the top of this module.

    Each guess recurses into `solve`. A further call on that way round would lower the number of
    nested guesses that fit on Python's stack.
    """

    def __init__(self, graph: PortGraph, tolerance: float, compare_lengths: bool) -> None:
        self._graph = graph
        self._tolerance = tolerance
        self._compare_lengths = compare_lengths
        self._length_classes = tolerance_classes(graph.lengths, tolerance)
        self._profile_counts = Counter(map(self._profile, range(len(graph.ports))))

    def first_colours(self) -> Colours:
        """Return a colour for each node: the class of its length, or one colour for all."""
        lengths = self._graph.lengths
        if not self._compare_lengths:
            return dict.fromkeys(range(len(lengths)), 0)
        return {node: self._length_classes[length] for node, length in enumerate(lengths)}

    def solve(self, colours: Colours, depth: int) -> NodeMatch | None:
        """Match the coloured nodes of A to those of B. `depth` counts the guesses made so far."""
        graph = self._graph
        cells = stable_cells(colours, graph.edges)
        match: NodeMatch = {}
        undecided: dict[int, int] = {}  # The number of each node's cell, which is its new colour.
        for number, cell in enumerate(cells):
            nodes_a = [node for node in cell if node < graph.first_of_b]
            nodes_b = [node for node in cell if node >= graph.first_of_b]
            if len(nodes_a) != len(nodes_b):
                return None
            # One class can hold lengths that are further apart than the tolerance.
            if self._compare_lengths and not self._lengths_agree(
                graph.sorted_lengths(nodes_a), graph.sorted_lengths(nodes_b)
            ):
                return None
            if len(nodes_a) == 1:
                match[nodes_a[0]] = nodes_b[0]
            else:
                undecided.update(dict.fromkeys(cell, number))
        for components_a, components_b in self._alike_components(undecided, cells):
            component_match = self._match_components(components_a, components_b, undecided, depth)
            if component_match is None:
                return None
            match |= component_match
        return match

    def _alike_components(
        self, undecided: dict[int, int], cells: list[set[int]]
    ) -> Iterator[tuple[list[_Component], list[_Component]]]:
        """Group the components by the colours of their nodes. Yield each group's of A and of B."""
        components = list(self._components(undecided, cells))
        colour_lists = [
            tuple(sorted(undecided[node] for node in component.nodes)) for component in components
        ]
        first_of_b = self._graph.first_of_b
        for numbers in group_by_key(zip(colour_lists, range(len(components)), strict=True)):
            group = sorted(components[number] for number in numbers)
            yield (
                [component for component in group if component.nodes[0] < first_of_b],
                [component for component in group if component.nodes[0] >= first_of_b],
            )

    def _components(self, undecided: dict[int, int], cells: list[set[int]]) -> Iterator[_Component]:
        """Split the undecided nodes into components.

        If a node has the same kind of edge to all of its layout's nodes in a cell, those edges
        are kept however the cell is matched. So they do not tie the nodes into one component.
        """
        seen: set[int] = set()

        def tied_nodes(node: int) -> Iterator[int]:
            edges = [(end, kind) for end, kind in self._graph.edges[node] if end in undecided]
            edge_counts = Counter((undecided[end], kind) for end, kind in edges)
            for end, kind in edges:
                cell = undecided[end]
                possible_ends = len(cells[cell]) // 2  # Half of a cell is of each layout.
                if cell == undecided[node]:
                    possible_ends -= 1
                # The two ports of an element stay together, for the sake of its length.
                is_tied = kind == SAME_ELEMENT or edge_counts[cell, kind] < possible_ends
                if is_tied and end not in seen:
                    yield end

        for start in sorted(undecided):
            if start in seen:
                continue
            nodes = reachable([start], tied_nodes)
            seen.update(nodes)
            lengths = self._graph.sorted_lengths(nodes)
            total_known_length = math.fsum(max(length, 0) for length in lengths)
            yield _Component(total_known_length, lengths, nodes)

    def _match_components(
        self,
        components_a: list[_Component],
        components_b: list[_Component],
        colours: dict[int, int],
        depth: int,
    ) -> NodeMatch | None:
        """Give each component of A a partner in B, and return the match of all their nodes."""
        if len(components_a) != len(components_b):
            return None
        totals_b = [component.total_length for component in components_b]

        @cache
        def match_pair(index_a: int, index_b: int) -> NodeMatch | None:
            a, b = components_a[index_a], components_b[index_b]
            if self._compare_lengths and not self._lengths_agree(
                a.sorted_lengths, b.sorted_lengths
            ):
                return None
            return self._match_by_guessing(a.nodes, b.nodes, colours, depth)

        def candidates(index_a: int) -> Iterator[int]:
            """Yield the components of B whose total length fits, the nearest in rank first."""
            component = components_a[index_a]
            slack = self._tolerance * len(component.nodes) if self._compare_lengths else math.inf
            low = bisect_left(totals_b, component.total_length - slack)
            high = bisect_right(totals_b, component.total_length + slack)
            for step in range(max(index_a - low + 1, high - index_a)):
                for index_b in {index_a - step, index_a + step}:
                    if low <= index_b < high:
                        yield index_b

        proposals = {} if self._compare_lengths else self._propose_pairs(components_a, components_b)
        pairs = pair_all(len(components_a), candidates, match_pair, proposals)
        if pairs is None:
            return None
        match: NodeMatch = {}
        for index_b, index_a in pairs.items():
            match |= match_pair(index_a, index_b) or {}
        return match

    def _propose_pairs(
        self, components_a: list[_Component], components_b: list[_Component]
    ) -> dict[int, int]:
        """Return an index in A for each index in B.

        Components that look the same to the millimetre are paired first. The others are paired in
        the order of their total lengths.
        """
        lengths = self._graph.lengths

        def appearance(component: _Component) -> Hashable:
            nodes = ((round(lengths[node], 3), self._profile(node)) for node in component.nodes)
            return tuple(sorted(nodes))

        waiting_b: dict[Hashable, deque[int]] = {}
        for index_b, component in enumerate(components_b):
            waiting_b.setdefault(appearance(component), deque()).append(index_b)
        pairs = {}
        unpaired_a = []
        for index_a, component in enumerate(components_a):
            if twins := waiting_b.get(appearance(component)):
                pairs[twins.popleft()] = index_a
            else:
                unpaired_a.append(index_a)
        unpaired_b = [index_b for index_b in range(len(components_b)) if index_b not in pairs]
        return pairs | dict(zip(unpaired_b, unpaired_a, strict=True))

    def _match_by_guessing(
        self, nodes_a: list[int], nodes_b: list[int], colours: dict[int, int], depth: int
    ) -> NodeMatch | None:
        """Match two components: guess the partner of one node, and let the others follow."""
        node = self._rarest_node(nodes_a, nodes_b, colours)
        same_colour = [partner for partner in nodes_b if colours[partner] == colours[node]]
        options = self._ranked_options(node, same_colour)
        component_colours = {member: colours[member] for member in nodes_a + nodes_b}

        def matches() -> Iterator[NodeMatch]:
            for option in options:
                may_fit = option.misfits_nearby == 0 and option.length_gap <= self._tolerance
                if may_fit or not self._compare_lengths:
                    guess = {node: _GUESSED, option.node: _GUESSED}
                    match = self.solve(component_colours | guess, depth + 1)
                    if match is not None:
                        yield match

        if self._compare_lengths or depth >= _TRYING_DEPTH:
            return next(matches(), None)
        imperfect_matches = []
        for match in islice(matches(), _TRIES):
            if self._count_differences(match) == 0:
                return match
            imperfect_matches.append(match)
        return min(imperfect_matches, key=self._count_differences, default=None)

    def _rarest_node(self, nodes_a: list[int], nodes_b: list[int], colours: dict[int, int]) -> int:
        """Return the node of A with the rarest profile, if possible one that B has too."""
        colour_counts = Counter(colours[node] for node in nodes_a)
        profiles_b = {self._profile(node) for node in nodes_b}

        def rank(node: int) -> tuple[bool, int, int]:
            profile = self._profile(node)
            is_missing_in_b = profile not in profiles_b
            return is_missing_in_b, self._profile_counts[profile], colour_counts[colours[node]]

        return min(nodes_a, key=rank)

    def _ranked_options(self, node: int, partners: list[int]) -> list[_PartnerOption]:
        """Return the possible partners of a node, the most promising first."""
        lengths = self._graph.lengths
        # To try a partner costs a pass over the component. Where there are many, look around first.
        surroundings = list(self._lengths_by_distance(node)) if len(partners) > _TRIES else []
        return sorted(
            _PartnerOption(
                misfits_nearby=self._count_misfits(surroundings, partner),
                differences=self._count_differences({node: partner}),
                length_gap=abs(lengths[node] - lengths[partner]),
                node=partner,
            )
            for partner in partners
        )

    def _lengths_by_distance(self, start: int) -> Iterator[list[float]]:
        """Yield the lengths of the nodes that are 0, 1, 2, ... edges away, for a short way."""
        seen, frontier = {start}, {start}
        while frontier and len(seen) <= _NEARBY_NODES:
            yield self._graph.sorted_lengths(frontier)
            frontier = {end for node in frontier for end, _ in self._graph.edges[node]} - seen
            seen |= frontier

    def _count_misfits(self, surroundings: list[list[float]], node: int) -> int:
        """Count, up to a few, the distances at which a node's surroundings differ from these."""
        enough = 1 if self._compare_lengths else _TRIES
        misfits = 0
        for a, b in zip(surroundings, self._lengths_by_distance(node), strict=False):
            if len(a) != len(b) or not self._lengths_agree(a, b):
                misfits += 1
                if misfits == enough:
                    break
        return misfits

    def _count_differences(self, match: NodeMatch) -> int:
        """Count the lengths and the navigabilities in which matched nodes differ."""
        graph = self._graph
        differences = 0
        for node, partner in match.items():
            if abs(graph.lengths[node] - graph.lengths[partner]) > self._tolerance:
                differences += 1
            if graph.edge_kinds(node) != graph.edge_kinds(partner):
                differences += 1
        return differences

    def _profile(self, node: int) -> tuple[int, ...]:
        """Return what a node is like by itself: the class of its length and its kinds of edges."""
        return self._length_classes[self._graph.lengths[node]], *self._graph.edge_kinds(node)

    def _lengths_agree(self, lengths_a: list[float], lengths_b: list[float]) -> bool:
        pairs = zip(lengths_a, lengths_b, strict=True)
        return all(abs(a - b) <= self._tolerance for a, b in pairs)
