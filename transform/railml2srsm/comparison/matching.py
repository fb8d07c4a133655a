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
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from functools import cache
from itertools import islice
from typing import NamedTuple

from railml2srsm.comparison.partition import group_by_key, stable_cells, tolerance_classes
from railml2srsm.model.elements import Element
from railml2srsm.topology.layout import Layout, Port
from railml2srsm.topology.traversal import reachable


def pair_all(
    count: int,
    candidates: Callable[[int], Iterable[int]],
    try_pair: Callable[[int, int], object | None],
    proposals: dict[int, int],
) -> dict[int, int] | None:
    """Pair each of `count` left items with a right one, or return None if that cannot be done.

    `candidates` gives the right items to try for a left one, and `try_pair(left, right)` is None
    for two that do not fit. `proposals` are the pairs to start with, if they fit. They and the
    result give the left item for each right one.
    """
    left_of = {}
    for right, left in proposals.items():
        if try_pair(left, right) is not None:
            left_of[right] = left
    right_of = {left: right for right, left in left_of.items()}
    for left in range(count):
        if left in right_of:
            continue
        chain = _chain_to_a_free_item(left, candidates, try_pair, left_of, right_of)
        if chain is None:
            return None
        for chain_left, chain_right in chain:
            left_of[chain_right] = chain_left
            right_of[chain_left] = chain_right
    return left_of


def _chain_to_a_free_item(
    start: int,
    candidates: Callable[[int], Iterable[int]],
    try_pair: Callable[[int, int], object | None],
    left_of: dict[int, int],
    right_of: dict[int, int],
) -> list[tuple[int, int]] | None:
    """Return the new pairs by which `start` gets a partner and no other left item loses its."""
    wanted_by: dict[int, int] = {}  # For each right item reached, the left one that would take it.
    waiting = deque([start])
    while waiting:
        left = waiting.popleft()
        for right in candidates(left):
            if right not in left_of and try_pair(left, right) is not None:
                chain = [(left, right)]
                while left != start:
                    given_up = right_of[left]
                    left = wanted_by[given_up]
                    chain.append((left, given_up))
                return chain
        # All that fit are taken, so see whether their partners can move on.
        for right in candidates(left):
            if right not in wanted_by and try_pair(left, right) is not None:
                wanted_by[right] = left
                waiting.append(left_of[right])
    return None


# The kinds of edges. One between two ports at a junction has a kind from 0 to 8, for the three
# states of navigability in each of the two directions.
SAME_ELEMENT = -1
_ANY_PASSAGE = 0
_NAVIGABILITY_DIGITS = {None: 0, False: 1, True: 2}

# An unknown length is taken as a number far below any real one, so that it equals only another
# unknown length.
_UNKNOWN_LENGTH = -1e8

_PortEdge = tuple[int, int]
"""The node that an edge leads to, and the kind of the edge."""


class PortGraph:
    """The ports of two layouts as numbered nodes. Those of `a` come first, then those of `b`."""

    def __init__(self, a: Layout, b: Layout, *, with_navigability: bool) -> None:
        self.first_of_b = 2 * len(a.elements)
        self.ports: list[Port] = []
        self.lengths: list[float] = []
        """For each node, the length of its element. An unknown one is negative."""
        self._full_edges: list[list[_PortEdge]] = []
        self._add_layout(a)
        self._add_layout(b)
        self.edges = self._full_edges
        """For each node, the edges that a match must keep."""
        if not with_navigability:
            self.edges = [_without_navigability(edges) for edges in self._full_edges]

    def _add_layout(self, layout: Layout) -> None:
        ports = [port for name in layout.elements for port in layout.ports(name)]
        node_of = {port: node for node, port in enumerate(ports, start=len(self.ports))}
        self.ports += ports
        for port in ports:
            self.lengths.append(_comparable_length(layout.elements[port.element]))
            edges = [(node_of[port.opposite], SAME_ELEMENT)]
            for neighbour in layout.neighbours(port):
                outward = _NAVIGABILITY_DIGITS[layout.is_open(port, neighbour)]
                inward = _NAVIGABILITY_DIGITS[layout.is_open(neighbour, port)]
                edges.append((node_of[neighbour], 3 * outward + inward))
            self._full_edges.append(edges)

    def edge_kinds(self, node: int) -> list[int]:
        """Return the sorted kinds of a node's edges. They always include the navigability."""
        return sorted([kind for _, kind in self._full_edges[node]])

    def sorted_lengths(self, nodes: Iterable[int]) -> list[float]:
        """Return the lengths of some nodes, the shortest first."""
        return sorted(self.lengths[node] for node in nodes)


def _comparable_length(element: Element) -> float:
    """Return an element's length. Unknown ones differ by as much as their known parts do."""
    if element.length is None:
        return _UNKNOWN_LENGTH - element.known_length
    return element.length


def _without_navigability(edges: list[_PortEdge]) -> list[_PortEdge]:
    return [(node, kind if kind == SAME_ELEMENT else _ANY_PASSAGE) for node, kind in edges]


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
