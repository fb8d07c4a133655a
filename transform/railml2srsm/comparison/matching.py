"""Matches the ports of two layouts.

networkx's matchers backtrack over choices that have nothing to do with each other, such as which
track is which in each of a thousand identical stations. This one refines colours, and solves on
its own each piece that the refinement leaves undecided.
"""

import math
from bisect import bisect_left, bisect_right
from collections import Counter, deque
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from functools import cache
from itertools import islice
from typing import NamedTuple

from railml2srsm.comparison.partition import group_by_key, refine, tolerance_classes
from railml2srsm.topology.layout import Layout, Port
from railml2srsm.topology.traversal import reachable

NodeMatch = dict[int, int]
Colours = Mapping[int, Hashable]

_SAME_ELEMENT = -1
_PASSAGE_KINDS = {None: 0, False: 1, True: 2}
_UNKNOWN_LENGTH = -1e8
# Where there is no exact match, the best of a few tries tells the differences well enough.
_TRIES, _TRYING_DEPTH = 4, 3
_NEARBY_NODES = 48


class _Component(NamedTuple):
    """Undecided nodes of one side that hang together."""

    total: float
    lengths: list[float]
    nodes: list[int]


def match_ports(
    a: Layout,
    b: Layout,
    tolerance: float,
    *,
    compare_lengths: bool = True,
    compare_navigability: bool = True,
    port_signatures: Sequence[Hashable] = (),
) -> dict[Port, Port] | None:
    """Return which port of `b` each port of `a` is, if the layouts are the same.

    What is switched off need not agree. The match that comes closest is then looked for.
    `port_signatures` must agree too: one for each port of `a`, then of `b`.
    """
    matcher = _Matcher(a, b, tolerance, compare_lengths, compare_navigability)
    colours = matcher.first_colours()
    match = matcher.solve(
        {n: (c, port_signatures[n]) for n, c in colours.items()} if port_signatures else colours, 0
    )
    return None if match is None else {matcher.ports[i]: matcher.ports[j] for i, j in match.items()}


class _Matcher:
    """Works on one graph that holds both layouts. Nodes below `_split` are the ports of `a`."""

    def __init__(
        self, a: Layout, b: Layout, tolerance: float, lengths: bool, navigability: bool
    ) -> None:
        self._tolerance, self._is_exact = tolerance + 1e-7, lengths
        self._split = 2 * len(a.elements)
        self.ports: list[Port] = []
        self._lengths: list[float] = []
        self._stated: list[list[tuple[int, int]]] = []
        for layout in (a, b):
            ports = [port for name in layout.elements for port in layout.ports(name)]
            index = {port: len(self.ports) + number for number, port in enumerate(ports)}
            self.ports += ports
            for port in ports:
                element = layout.elements[port.element]
                unknown = _UNKNOWN_LENGTH - element.known_length
                self._lengths.append(unknown if element.length is None else element.length)
                self._stated.append([(index[port.opposite], _SAME_ELEMENT)])
                for other in layout.neighbours(port):
                    out, back = layout.is_open(port, other), layout.is_open(other, port)
                    kind = 3 * _PASSAGE_KINDS[out] + _PASSAGE_KINDS[back]
                    self._stated[-1].append((index[other], kind))
        self._edges = self._stated
        if not navigability:
            self._edges = [[(other, min(kind, 0)) for other, kind in own] for own in self._stated]
        self._classes = tolerance_classes(self._lengths, self._tolerance)
        self._frequency = Counter(map(self._look, range(len(self.ports))))

    def first_colours(self) -> Colours:
        return {n: self._is_exact and self._classes[size] for n, size in enumerate(self._lengths)}

    def solve(self, colours: Colours, depth: int) -> NodeMatch | None:
        """Match the coloured nodes of one side to those of the other, colour for colour."""
        cells = refine(colours, self._edges)
        match: NodeMatch = {}
        undecided: dict[int, int] = {}
        for index, cell in enumerate(cells):
            left, right = self._sides(cell)
            if len(left) != len(right):
                return None
            if self._is_exact and not self._fits(self._sorted(left), self._sorted(right)):
                return None
            if len(left) == 1:
                match[left[0]] = right[0]
            else:
                undecided.update(dict.fromkeys(cell, index))
        pieces = list(self._pieces(undecided, cells))
        kinds = (tuple(sorted(undecided[node] for node in piece.nodes)) for piece in pieces)
        for group in group_by_key(zip(kinds, range(len(pieces)), strict=True)):
            ours = sorted(pieces[i] for i in group if pieces[i].nodes[0] < self._split)
            theirs = sorted(pieces[i] for i in group if pieces[i].nodes[0] >= self._split)
            found = (
                self._pair_off(ours, theirs, undecided, depth) if len(ours) == len(theirs) else None
            )
            if found is None:
                return None
            match |= found
        return match

    def _pieces(self, undecided: dict[int, int], cells: list[set[int]]) -> Iterator[_Component]:
        """Split undecided nodes into pieces. An edge that a whole cell shares binds nothing."""

        def bound_to(node: int) -> Iterator[int]:
            edges = [(o, undecided[o], k) for o, k in self._edges[node] if o in undecided]
            counts = Counter(edge[1:] for edge in edges)
            for other, cell, kind in edges:
                whole = len(cells[cell]) // 2 - (cell == undecided[node])
                # The two ports of an element stay together, for its length's sake.
                if other not in seen and (kind == _SAME_ELEMENT or counts[cell, kind] < whole):
                    yield other

        seen: set[int] = set()
        for start in sorted(undecided):
            if start in seen:
                continue
            nodes = reachable([start], bound_to)
            seen.update(nodes)
            lengths = self._sorted(nodes)
            yield _Component(math.fsum(max(length, 0) for length in lengths), lengths, nodes)

    def _pair_off(
        self, ours: list[_Component], theirs: list[_Component], colours: dict[int, int], depth: int
    ) -> NodeMatch | None:
        """Give each piece a partner. Where that fails, earlier pairs make way (Kuhn's method)."""
        totals = [piece.total for piece in theirs]

        @cache
        def solved(i: int, j: int) -> NodeMatch | None:
            if self._is_exact and not self._fits(ours[i].lengths, theirs[j].lengths):
                return None
            return self._guess(ours[i].nodes, theirs[j].nodes, colours, depth)

        def candidates(i: int) -> Iterator[int]:
            slack = self._tolerance * len(ours[i].nodes) if self._is_exact else float("inf")
            low, high = (
                bisect_left(totals, ours[i].total - slack),
                bisect_right(totals, ours[i].total + slack),
            )
            for step in range(max(i - low + 1, high - i)):
                yield from (j for j in {i - step, i + step} if low <= j < high)

        partner = self._twins(ours, theirs) if not self._is_exact else {}
        partner = {j: i for j, i in partner.items() if solved(i, j) is not None}
        partner_of = {i: j for j, i in partner.items()}
        for start in (i for i in range(len(ours)) if i not in partner_of):
            came_from: dict[int, int] = {}
            waiting, free = deque([start]), None
            while waiting and free is None:
                i = waiting.popleft()
                free = next(
                    (j for j in candidates(i) if j not in partner and solved(i, j) is not None),
                    None,
                )
                for j in candidates(i) if free is None else [free]:
                    if j not in came_from and solved(i, j) is not None:
                        came_from[j] = i
                        waiting.append(partner.get(j, i))
            if free is None:
                return None
            while free is not None:
                i = partner[free] = came_from[free]
                partner_of[i], free = free, partner_of.get(i)
        return {k: v for j, i in partner.items() for k, v in (solved(i, j) or {}).items()}

    def _twins(self, ours: list[_Component], theirs: list[_Component]) -> dict[int, int]:
        """Pair the pieces that look the same to the millimetre, and the rest by their lengths."""

        def look(piece: _Component) -> Hashable:
            return tuple(sorted((round(self._lengths[n], 3), self._look(n)) for n in piece.nodes))

        waiting: dict[Hashable, deque[int]] = {}
        for j, piece in enumerate(theirs):
            waiting.setdefault(look(piece), deque()).append(j)
        alike = (waiting.get(look(piece)) for piece in ours)
        pairs = {twins.popleft(): i for i, twins in enumerate(alike) if twins}
        rest = (
            sorted({*range(len(theirs))} - {*pairs}),
            sorted({*range(len(ours))} - {*pairs.values()}),
        )
        return pairs | dict(zip(*rest, strict=True))

    def _guess(
        self, ours: list[int], theirs: list[int], colours: dict[int, int], depth: int
    ) -> NodeMatch | None:
        """Fix the rarest node of one piece to a node of the other, and let the rest follow."""
        sizes = Counter(colours[node] for node in ours)
        looks = {self._look(other) for other in theirs}
        node = min(
            ours,
            key=lambda n: (
                self._look(n) not in looks,
                self._frequency[self._look(n)],
                sizes[colours[n]],
            ),
        )
        options = [other for other in theirs if colours[other] == colours[node]]
        # Trying an option costs a pass over the piece, so where there are many, look around first.
        surroundings = list(self._rings(node)) if len(options) > _TRIES else []
        ranked = sorted(
            (
                self._misfits(surroundings, other),
                self._cost({node: other}),
                abs(self._lengths[node] - self._lengths[other]),
                other,
            )
            for other in options
        )
        base = {n: colours[n] for n in ours + theirs}
        tried = (
            self.solve(base | {node: -1, other: -1}, depth + 1)
            for misfits, _, gap, other in ranked
            if not self._is_exact or (not misfits and gap <= self._tolerance)
        )
        matches = (match for match in tried if match is not None)
        if self._is_exact or depth >= _TRYING_DEPTH:
            return next(matches, None)
        best = None
        for match in islice(matches, _TRIES):
            if not self._cost(match):
                return match
            best = min(best or match, match, key=self._cost)
        return best

    def _rings(self, start: int) -> Iterator[list[float]]:
        """Yield the lengths at each distance from a node, for a short way."""
        seen, ring = {start}, {start}
        while ring and len(seen) <= _NEARBY_NODES:
            yield self._sorted(ring)
            ring = {other for node in ring for other, _ in self._edges[node]} - seen
            seen |= ring

    def _misfits(self, rings: list[list[float]], node: int) -> int:
        """Count, up to a few, the distances at which a node's surroundings differ from these."""
        pairs = zip(rings, self._rings(node), strict=False)
        unlike = (True for a, b in pairs if len(a) != len(b) or not self._fits(a, b))
        return len(list(islice(unlike, 1 if self._is_exact else _TRIES)))

    def _look(self, node: int) -> tuple[int, ...]:
        return self._classes[self._lengths[node]], *sorted(kind for _, kind in self._stated[node])

    def _cost(self, match: NodeMatch) -> int:
        return sum(
            (abs(self._lengths[i] - self._lengths[j]) > self._tolerance)
            + (self._look(i)[1:] != self._look(j)[1:])
            for i, j in match.items()
        )

    def _sides(self, nodes: set[int]) -> tuple[list[int], list[int]]:
        return [n for n in nodes if n < self._split], [n for n in nodes if n >= self._split]

    def _sorted(self, nodes: Iterable[int]) -> list[float]:
        return sorted(self._lengths[node] for node in nodes)

    def _fits(self, ours: list[float], theirs: list[float]) -> bool:
        return all(abs(a - b) <= self._tolerance for a, b in zip(ours, theirs, strict=True))
