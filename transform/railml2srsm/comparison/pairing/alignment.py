"""Finds which track of the old state is which track of the new one, where the two may differ.

The result is a list of corridors. A corridor is one stretch of track that both states have. It is
one element in each state, or one element in one state and several in a row in the other, as when a
new turnout has cut a track in two. An element that is in no corridor was added or removed.

1. If the layouts and their objects can be matched exactly, that match is the result.
2. Otherwise a seed is chosen: a pair of tracks that are likely to be the same, because the same
   objects lie on them or because they look alike.
3. Accepting a corridor pairs the junctions at its ends. The tracks that leave those junctions
   become candidates, each with a score. The match grows by the best candidate, again and again.
4. Steps 2 and 3 run twice: first from convincing seeds alone, and then from any seed, for the
   tracks that are left.
"""

import heapq
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import count, product
from math import inf
from typing import NamedTuple

from railml2srsm.comparison.inventory.state import Inventory, ItemPairs
from railml2srsm.comparison.matching import match_ports
from railml2srsm.comparison.pairing.alignment_score import CONVINCING_SCORE, CorridorScorer
from railml2srsm.comparison.pairing.alignment_side import (
    DEPTHS,
    FIRST_LOOK_AHEAD_DEPTH,
    AlignmentSide,
    colour_ports,
    distance_classes,
    sign_ports,
)
from railml2srsm.comparison.pairing.corridor import ROUNDING_METRES, Corridor
from railml2srsm.topology.layout import Junction, Port

# The exact match is first tried with distances that agree this closely. That tells tracks apart
# whose objects differ by less than the user's tolerance.
_EXACT_METRES = 1e-4
# These two bound the work for seeds: how many of the new ports of its colour an old port is tried
# with, and up to how many pairs of elements are all tried if nothing else gives a seed.
_MOST_PORTS_OF_ONE_COLOUR = 4
_MOST_BLIND_PAIRS = 100

_Seed = tuple[Sequence[Port], Sequence[Port]]
"""Some old ports and some new ones. The match may start with the best pair among them."""


class _ScoredCorridor(NamedTuple):
    """A candidate for the match."""

    score: float
    corridor: Corridor


class _QueuedCorridor(NamedTuple):
    """A candidate that waits. The best sorts first, and of equally good ones the earliest."""

    negated_score: float
    arrival: int
    corridor: Corridor


def align(
    old: Inventory, new: Inventory, same_objects: ItemPairs, tolerance: float
) -> list[Corridor]:
    """Return the corridors. `same_objects` are those that are paired by their keys or names."""
    return _Aligner(old, new, same_objects, tolerance + ROUNDING_METRES).run()


class _Aligner:
    """Builds the corridors of two states, by the steps at the top of this module."""

    def __init__(
        self, old: Inventory, new: Inventory, same_objects: ItemPairs, tolerance: float
    ) -> None:
        self._old = AlignmentSide(old)
        self._new = AlignmentSide(new)
        self._same_objects = same_objects
        self._tolerance = tolerance
        self._scorer = CorridorScorer(self._old, self._new, same_objects, tolerance)
        self._corridors: list[Corridor] = []
        self._queue: list[_QueuedCorridor] = []
        """A heap of the candidates next to the match."""
        self._arrivals = count()

    def run(self) -> list[Corridor]:
        sides = self._old, self._new
        # The user's tolerance comes last, so its classes and signatures are those that remain.
        for tolerance in sorted({min(self._tolerance, _EXACT_METRES), self._tolerance}):
            classes = distance_classes(sides, tolerance)
            sign_ports(sides, self._same_objects, classes)
            if corridors := self._exact_corridors():
                return corridors
        colour_ports(sides, classes)
        self._grow_from_convincing_seeds()
        self._grow_from_any_seed()
        return self._corridors

    def _exact_corridors(self) -> list[Corridor]:
        """Return a corridor for each element if layouts and signatures agree, and else none."""
        signatures = [
            (side.signatures[port], side.inventory.branch_sides.get(port))
            for side in (self._old, self._new)
            for port in side.ports
        ]
        try:
            match = match_ports(
                self._old.layout, self._new.layout, self._tolerance, port_signatures=signatures
            )
        except RecursionError:  # The layouts are too symmetric. Growing needs no recursion.
            return []
        if match is None:
            return []
        return [Corridor((old,), (new,)) for old, new in sorted(match.items()) if old.number == 0]

    def _grow_from_convincing_seeds(self) -> None:
        """Doubtful candidates wait until every seed has had its turn."""
        for seed in self._likely_seeds():
            best = self._best_candidate(seed)
            if best and best.score >= CONVINCING_SCORE:
                self._accept(best.corridor)
                self._grow(least_score=CONVINCING_SCORE)
        self._grow()

    def _grow_from_any_seed(self) -> None:
        for seed in self._all_seeds():
            if best := self._best_candidate(seed):
                self._accept(best.corridor)
                self._grow()

    # Seeds are made one by one while the match grows, so that they leave out what it has taken.

    def _likely_seeds(self) -> Iterator[_Seed]:
        """Yield the tracks that share objects, then those whose colour is unique in each state."""
        yield from self._seeds_by_objects()
        for depth in reversed(DEPTHS[FIRST_LOOK_AHEAD_DEPTH:]):
            for old_ports, new_ports in self._unmatched_ports_by_colour(depth):
                if len(old_ports) == len(new_ports) == 1:
                    yield from self._seeds_of_one_colour(old_ports, new_ports, depth)

    def _all_seeds(self) -> Iterator[_Seed]:
        """Yield every seed, the likeliest first."""
        yield from self._seeds_by_objects()
        for depth in reversed(DEPTHS):
            for old_ports, new_ports in self._unmatched_ports_by_colour(depth):
                yield from self._seeds_of_one_colour(old_ports, new_ports, depth)
        for old_element, new_element in self._last_resort_pairs():
            yield self._old.layout.ports(old_element), self._new.layout.ports(new_element)

    def _seeds_by_objects(self) -> Iterator[_Seed]:
        for old_element, new_element in self._scorer.elements_sharing_objects():
            yield self._old.layout.ports(old_element), self._new.layout.ports(new_element)

    def _unmatched_ports_by_colour(self, depth: int) -> Iterable[tuple[list[Port], list[Port]]]:
        """Return the old and the new ports of each colour, without those that are matched."""
        groups: dict[int, tuple[list[Port], list[Port]]] = defaultdict(lambda: ([], []))
        for index, side in enumerate((self._old, self._new)):
            for port in side.ports:
                if port.element not in side.matched:
                    groups[side.colours[depth][port]][index].append(port)
        return groups.values()

    def _seeds_of_one_colour(
        self, old_ports: list[Port], new_ports: list[Port], depth: int
    ) -> Iterator[_Seed]:
        """Yield each old port with a few new ones. Its namesake is first, and so wins a tie."""
        old_colours, new_colours = self._old.colours[depth], self._new.colours[depth]
        for port in old_ports:
            while new_ports and new_ports[-1].element in self._new.matched:
                new_ports.pop()
            namesakes = [port] if new_colours.get(port) == old_colours[port] else []
            yield [port], namesakes + new_ports[-_MOST_PORTS_OF_ONE_COLOUR:]

    def _last_resort_pairs(self) -> Iterable[tuple[str, str]]:
        """Pair the elements left by id, or all with all if they are few and none is matched."""
        old_elements = self._old.unmatched_elements()
        new_elements = self._new.unmatched_elements()
        if not self._corridors and len(old_elements) * len(new_elements) <= _MOST_BLIND_PAIRS:
            return product(old_elements, new_elements)
        return [(name, name) for name in old_elements if name in self._new.layout.elements]

    def _grow(self, least_score: float = -inf) -> None:
        """Accept the best candidate of the queue, for as long as one has at least this score."""
        while self._queue and -self._queue[0].negated_score >= least_score:
            corridor = heapq.heappop(self._queue).corridor
            if self._fits_the_match(corridor):
                self._accept(corridor)

    def _accept(self, corridor: Corridor) -> None:
        """Add a corridor, pair the junctions at its ends, and queue the tracks that leave them."""
        self._corridors.append(corridor)
        self._old.take(corridor.old)
        self._new.take(corridor.new)
        for old_junction, new_junction in self._end_junctions(corridor):
            if old_junction in self._old.partners:
                continue
            self._old.partners[old_junction] = new_junction
            self._new.partners[new_junction] = old_junction
            for score, candidate in self._candidates(old_junction, new_junction):
                entry = _QueuedCorridor(-score, next(self._arrivals), candidate)
                heapq.heappush(self._queue, entry)

    def _best_candidate(self, seed: _Seed) -> _ScoredCorridor | None:
        return max(self._candidates(*seed), default=None, key=lambda candidate: candidate.score)

    def _candidates(
        self, old_ports: Sequence[Port], new_ports: Sequence[Port]
    ) -> Iterator[_ScoredCorridor]:
        """Yield the corridors that could begin at one of the old ports and one of the new."""
        for old_port, new_port in product(old_ports, new_ports):
            if old_port.element in self._old.matched or new_port.element in self._new.matched:
                continue
            for corridor in self._corridors_from(old_port, new_port):
                if self._fits_the_match(corridor):
                    yield _ScoredCorridor(self._scorer.score(corridor), corridor)

    def _corridors_from(self, old_port: Port, new_port: Port) -> list[Corridor]:
        """Pair two elements. If one is shorter, also try it together with those that follow it."""
        old_path, new_path = (old_port,), (new_port,)
        corridors = [Corridor(old_path, new_path)]
        gap = self._old.length(old_path) - self._new.length(new_path)
        if gap > self._tolerance:
            corridors += [Corridor(old_path, path) for path in self._new.longer_paths(new_port)]
        elif gap < -self._tolerance:
            corridors += [Corridor(path, new_path) for path in self._old.longer_paths(old_port)]
        return corridors

    def _fits_the_match(self, corridor: Corridor) -> bool:
        """Return whether a corridor is free, and leaves each junction with a single partner."""
        if not self._old.is_free(corridor.old) or not self._new.is_free(corridor.new):
            return False
        ends = self._end_junctions(corridor)
        (old_begin, new_begin), (old_end, new_end) = ends
        is_old_loop, is_new_loop = old_begin == old_end, new_begin == new_end
        if is_old_loop != is_new_loop:
            return False
        return all(self._may_be_partners(old, new) for old, new in ends)

    def _may_be_partners(self, old: Junction, new: Junction) -> bool:
        """Return whether each of two junctions is unsettled, or paired with the other one."""
        return self._old.partners.get(old, new) == new and self._new.partners.get(new, old) == old

    def _end_junctions(self, corridor: Corridor) -> list[tuple[Junction, Junction]]:
        """Return the old and the new junction at a corridor's begin, and then those at its end."""
        return [
            (self._old.layout.junction(old_port), self._new.layout.junction(new_port))
            for old_port, new_port in corridor.ends()
        ]
