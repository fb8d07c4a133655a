"""Finds which track of one state is which of another, where the two need not be the same."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import count, islice, product
from math import inf
from typing import NamedTuple

from railml2srsm.comparison.inventory import Inventory, InventoryItem
from railml2srsm.comparison.matching import match_ports
from railml2srsm.comparison.partition import Partition, tolerance_classes
from railml2srsm.model.directions import opposite
from railml2srsm.topology.layout import Junction, Port

PortPath = tuple[Port, ...]
"""The ports by which a train enters some elements in a row."""

_ROUNDS = 5
_LONGEST_PATH = 6
_CONVINCING = 5.0
_EXACT_METRES = 1e-4


class Corridor(NamedTuple):
    """One stretch of track in both states. A junction on it is in one of them only."""

    old: PortPath
    new: PortPath


def align(
    old: Inventory, new: Inventory, known: Mapping[InventoryItem, InventoryItem], tolerance: float
) -> list[Corridor]:
    """Return the corridors. `known` are objects that are the same by their keys or names.

    1. If tracks and objects can be matched exactly, they are.
    2. Otherwise the match grows from the surest pair of tracks, junction by junction, always by
       the best pair that is next to it. A track may match a row of them with the same length.
    """
    return _Aligner(old, new, known, tolerance + 1e-6).run()


class _Side:
    def __init__(self, inventory: Inventory) -> None:
        self.inventory, self.layout = inventory, inventory.layout
        self.ports = [port for name in self.layout.elements for port in self.layout.ports(name)]
        self.used: set[str] = set()
        self.partners: dict[Junction, Junction | None] = {}
        """None for a junction that a corridor runs through."""
        self.sights: dict[Port, frozenset[Hashable]] = {}
        """The objects as a train meets them that enters by a port."""
        self.looks: list[dict[Port, int]] = []
        """What lies ahead of each port, ever further."""

    def length(self, path: PortPath) -> float:
        return sum(self.inventory.length(port.element) for port in path)

    def paths(self, start: Port) -> Iterator[PortPath]:
        """Yield the rows of unmatched elements that begin at a port."""
        waiting: list[PortPath] = [(start,)]
        for path in islice(waiting, 64):
            yield path
            leave = path[-1].opposite
            if len(path) < _LONGEST_PATH and self.layout.junction(leave) not in self.partners:
                for enter in self.layout.neighbours(leave):
                    is_closed = (
                        self.layout.is_open(leave, enter)
                        is self.layout.is_open(enter, leave)
                        is False
                    )
                    is_new = enter.element not in self.used and all(
                        p.element != enter.element for p in path
                    )
                    waiting += [(*path, enter)] * (is_new and not is_closed)

    def role(self, port: Port) -> tuple[int, int]:
        """Return how many tracks meet there, and into how many a train can go on."""
        return len(self.layout.junction(port)), len(self.layout.entries(port))

    def distances(self, port: Port) -> Iterator[tuple[InventoryItem, float, Hashable]]:
        if self.layout.is_ring(port.element):
            return  # A ring begins anywhere.
        start = port.number * self.inventory.length(port.element)
        nearest: dict[InventoryItem, tuple[float, Hashable]] = {}
        for item, own in self.inventory.items_on.get(port.element, ()):
            way = (opposite(own.direction), opposite(own.side)) if port.number else own[3:5]
            metres = min(abs(start - own.low), abs(start - own.high))
            if item.is_junction:
                yield item, metres, None
            elif own.low == own.high:
                yield item, metres, way
            elif metres < nearest.get(item, (inf,))[0]:
                nearest[item] = metres, way
        yield from ((item, *found) for item, found in nearest.items())


class _Aligner:
    def __init__(
        self,
        old: Inventory,
        new: Inventory,
        known: Mapping[InventoryItem, InventoryItem],
        tolerance: float,
    ) -> None:
        self._sides = self._old, self._new = _Side(old), _Side(new)
        self._tolerance, self._known = tolerance, known
        self._corridors: list[Corridor] = []
        self._waiting: list[tuple[float, int, Corridor]] = []
        self._order = count()
        self._votes: dict[str, Counter[str]] = defaultdict(Counter)
        """By old element: on which new ones its objects lie."""
        for before, after in known.items():
            if len(before.stretches) == len(after.stretches) == 1:
                self._votes[str(before.stretches[0].track)][str(after.stretches[0].track)] += 1
        self._seen = [
            (side, port, list(side.distances(port))) for side in self._sides for port in side.ports
        ]

    def _sight(self, tolerance: float) -> list[Hashable]:
        """Return what marks each port, if distances that near count as the same."""
        numbers = [metres for *_, found in self._seen for _, metres, _ in found]
        numbers += (side.length((port,)) for side, port, _ in self._seen)
        self._classes = tolerance_classes(numbers, tolerance)
        same = {after: before.name for before, after in self._known.items()}
        same |= {before: before.name for before in self._known}
        for side, port, found in self._seen:
            side.sights[port] = frozenset(
                (
                    *(item.kind, same.get(item), item.label, self._classes[metres], way),
                    item.facts & side.inventory.turned_facts(item)
                    if item.facts and item not in same
                    else None,
                )
                for item, metres, way in found
            )
        return [
            (side.sights[port], side.inventory.branch_sides.get(port))
            for side, port, _ in self._seen
        ]

    def run(self) -> list[Corridor]:
        old, new = self._sides
        for tolerance in sorted({min(self._tolerance, _EXACT_METRES), self._tolerance}):
            marks = self._sight(tolerance)
            with suppress(RecursionError):
                if match := match_ports(
                    old.layout, new.layout, self._tolerance, port_signatures=marks
                ):
                    return [Corridor((a,), (b,)) for a, b in sorted(match.items()) if not a.number]
        self._look_ahead()
        for is_sure in (True, False):
            for ports in self._seeds(is_sure):
                best = max(self._candidates(*ports), default=None, key=lambda found: found[0])
                if best and (best[0] >= _CONVINCING or not is_sure):
                    self._accept(best[1])
                    self._grow(_CONVINCING if is_sure else -inf)
            self._grow(-inf)
        return self._corridors

    def _look_ahead(self) -> None:
        """Colour the ports by their track, then by its objects too, then by ever more beyond."""
        ports = [(side, port) for side in self._sides for port in side.ports]
        number = {own: index for index, own in enumerate(ports)}
        # What lies ahead of a port is behind the far end of its element.
        behind = [
            [(number[side, other.opposite], 0) for other in side.layout.neighbours(port)]
            for side, port in ports
        ]
        tracks = {
            index: (self._classes[side.length((port,))], side.role(port), side.role(port.opposite))
            for index, (side, port) in enumerate(ports)
        }

        def note(partition: Partition) -> None:
            for side in self._sides:
                side.looks.append({p: partition.cell_of[number[side, p]] for p in side.ports})

        note(Partition(tracks, behind))
        sights = {i: (tracks[i], side.sights[port]) for i, (side, port) in enumerate(ports)}
        note(partition := Partition(sights, behind))
        for _ in range(_ROUNDS):
            partition.refine()
            note(partition)

    def _seeds(self, is_sure: bool) -> Iterator[tuple[list[Port], list[Port]]]:
        """Yield the ports from which a match might start, the likeliest first."""
        old, new = self._sides
        pairs = sorted((-n, a, b) for a, votes in self._votes.items() for b, n in votes.items())
        for _, a, b in pairs:
            yield old.layout.ports(a), new.layout.ports(b)
        for depth in reversed(range(2 if is_sure else 0, _ROUNDS + 2)):
            groups: dict[int, tuple[list[Port], list[Port]]] = defaultdict(lambda: ([], []))
            for index, side in enumerate(self._sides):
                for port in (port for port in side.ports if port.element not in side.used):
                    groups[side.looks[depth][port]][index].append(port)
            for ours, theirs in groups.values():
                if is_sure and not len(ours) == len(theirs) == 1:
                    continue
                for port in ours:
                    while theirs and theirs[-1].element in new.used:
                        theirs.pop()
                    twin = (
                        [port]
                        if port in new.looks[0] and new.looks[depth][port] == old.looks[depth][port]
                        else []
                    )
                    yield [port], twin + theirs[-4:]
        if not is_sure:
            left = [
                [name for name in side.layout.elements if name not in side.used]
                for side in self._sides
            ]
            is_lone = not self._corridors and len(left[0]) * len(left[1]) <= 100
            for a, b in (
                product(*left) if is_lone else ((n, n) for n in left[0] if n in new.layout.elements)
            ):
                if a == b or is_lone:
                    yield old.layout.ports(a), new.layout.ports(b)

    def _grow(self, least: float) -> None:
        while self._waiting and -self._waiting[0][0] >= least:
            if self._is_free(corridor := heapq.heappop(self._waiting)[2]):
                self._accept(corridor)

    def _accept(self, corridor: Corridor) -> None:
        old, new = self._sides
        self._corridors.append(corridor)
        for side, path in zip(self._sides, corridor, strict=True):
            side.used.update(port.element for port in path)
            side.partners |= {side.layout.junction(port): None for port in path[1:]}
        for a, b in self._ends(corridor):
            if a not in old.partners:
                old.partners[a], new.partners[b] = b, a
                for score, found in self._candidates(a, b):
                    heapq.heappush(self._waiting, (-score, next(self._order), found))

    def _ends(self, corridor: Corridor) -> list[tuple[Junction, Junction]]:
        (old, new), (a, b) = self._sides, corridor
        ports = (a[0], b[0]), (a[-1].opposite, b[-1].opposite)
        return [(old.layout.junction(p), new.layout.junction(q)) for p, q in ports]

    def _is_free(self, corridor: Corridor) -> bool:
        for side, path in zip(self._sides, corridor, strict=True):
            if any(p.element in side.used for p in path) or any(
                side.layout.junction(p) in side.partners for p in path[1:]
            ):
                return False
        ends = self._ends(corridor)
        return (ends[0][0] == ends[1][0]) == (ends[0][1] == ends[1][1]) and all(
            self._old.partners.get(a, b) == b and self._new.partners.get(b, a) == a for a, b in ends
        )

    def _candidates(
        self, ours: Sequence[Port], theirs: Sequence[Port]
    ) -> Iterator[tuple[float, Corridor]]:
        old, new = self._sides
        for a, b in product(ours, theirs):
            if a.element in old.used or b.element in new.used:
                continue
            found = [Corridor((a,), (b,))]
            gap = old.length((a,)) - new.length((b,))
            if gap > self._tolerance:
                found += (Corridor((a,), path) for path in new.paths(b) if path[1:])
            elif gap < -self._tolerance:
                found += (Corridor(path, (b,)) for path in old.paths(a) if path[1:])
            yield from ((self._score(own), own) for own in found if self._is_free(own))

    def _score(self, corridor: Corridor) -> float:
        (old, new), (a, b) = self._sides, corridor
        lengths = old.length(a), new.length(b)
        gap = abs(lengths[0] - lengths[1])
        there = {port.element for port in b}
        votes = [
            (name in there, n)
            for port in a
            for name, n in self._votes.get(port.element, {}).items()
        ]
        balance = sum(n if agrees else -n for agrees, n in votes)
        score = (
            5.0 * (gap <= self._tolerance) - gap / (max(lengths) or 1) - (len(a) + len(b) - 2) / 2
        )
        score += 3 * ((balance > 0) - (balance < 0))
        for p, q in ((a[0], b[0]), (a[-1].opposite, b[-1].opposite)):
            roles, hands = (
                (old.role(p), new.role(q)),
                (old.inventory.branch_sides.get(p), new.inventory.branch_sides.get(q)),
            )
            score += 1 if roles[0] == roles[1] else -2 if roles[0][0] == roles[1][0] else -0.5
            score += (1 if hands[0] == hands[1] else -1) if all(hands) else 0
            score += len(old.sights[p] & new.sights[q]) / (len(old.sights[p] | new.sights[q]) or 1)
        score += 2 * (old.layout.junction(a[-1].opposite) in old.partners)
        return (
            score + sum(x[a[0]] == y[b[0]] for x, y in zip(old.looks, new.looks, strict=True)) / 4
        )
