"""Lets a match of tracks grow from one corridor to the next.

1. Accepting a corridor pairs the junctions at its ends.
2. The tracks that leave those junctions become candidates, each with a score.
3. The best candidate is accepted, again and again.
4. If a rival for one of its tracks scores nearly as well, each is tried: the match grows from it
   over the tracks nearby, and is undone. The one that leads to the highest sum is accepted.
"""

import heapq
from bisect import bisect_left, bisect_right
from collections.abc import Container, Iterable, Iterator, Sequence
from enum import Enum, auto
from itertools import count, islice, product
from typing import NamedTuple

from railml2srsm.comparison.pairing.alignment_score import (
    CONVINCING_SCORE,
    MEETS_THE_MATCH,
    CorridorScorer,
)
from railml2srsm.comparison.pairing.alignment_side import AlignmentSide
from railml2srsm.comparison.pairing.corridor import Corridor, PortPath
from railml2srsm.topology.layout import Junction, Port
from railml2srsm.topology.traversal import nearest_first

# A rival is tried if it is no more points behind than three or four changes cost.
_MOST_POINTS_BEHIND = 7.0
# These bound the work of the trials.
_MOST_RIVALS = 6
_TRACKS_IN_A_TRIAL = 16
_MOST_PORTS_FOR_A_TRIAL = 6


class Demand(Enum):
    """What a corridor must offer to be accepted."""

    CONVINCING = auto()
    """It has a convincing score, and leaves each junction with a single partner."""
    SAME_LENGTH = auto()
    """Its paths are equally long. They may be connected otherwise, and one may have a gap."""
    FITTING = auto()
    """It leaves each junction with a single partner, whatever its score."""


class Candidate(NamedTuple):
    """A corridor that could be accepted."""

    score: float
    corridor: Corridor


class _QueuedCorridor(NamedTuple):
    """A candidate that waits. The best sorts first, and of equally good ones the earliest."""

    negated_score: float
    arrival: int
    corridor: Corridor


class _OpenEnds:
    """The ends of one state that meet nothing, by the length of their track."""

    def __init__(self, side: AlignmentSide) -> None:
        ends = sorted((side.length((port,)), port) for port in filter(side.is_open_end, side.ports))
        self._lengths = [length for length, _ in ends]
        self._ports = [port for _, port in ends]

    def of_length(self, metres: float, tolerance: float) -> list[Port]:
        low = bisect_left(self._lengths, metres - tolerance)
        return self._ports[low : bisect_right(self._lengths, metres + tolerance)]


class Growth:
    """A match of tracks that is being built."""

    def __init__(
        self, old: AlignmentSide, new: AlignmentSide, scorer: CorridorScorer, tolerance: float
    ) -> None:
        self._old = old
        self._new = new
        self._scorer = scorer
        self._tolerance = tolerance
        self._open_ends = {side: _OpenEnds(side) for side in (old, new)}
        self._arrivals = count()
        self.corridors: list[Corridor] = []

    def grow_from_seed(
        self, old_ports: Sequence[Port], new_ports: Sequence[Port], demand: Demand
    ) -> None:
        """Accept the best corridor between some ports, and all that follows from it."""
        candidates = list(self._candidates(old_ports, new_ports, demand))
        if demand is Demand.CONVINCING:
            # With no junction paired, a path could swallow a track that has a partner of its own.
            candidates = [found for found in candidates if found.corridor.is_one_to_one()]
        if candidates:
            self._grow(self._accept(self._best_by_trial(candidates, demand)), demand)

    def grow_from_match(self, demand: Demand) -> None:
        """Go on from all junctions that are paired."""
        self._grow([(old, new) for old, new in self._old.partners.items() if new], demand)

    def _grow(
        self,
        junctions: Iterable[tuple[Junction, Junction]],
        demand: Demand,
        trial_tracks: Container[str] | None = None,
    ) -> None:
        """Accept the best candidate, for as long as there is one. A trial has no trials."""
        queue: list[_QueuedCorridor] = []
        while True:
            for old_junction, new_junction in junctions:
                for score, corridor in self._candidates(old_junction, new_junction, demand):
                    if trial_tracks is None or corridor.old[0].element in trial_tracks:
                        entry = _QueuedCorridor(-score, next(self._arrivals), corridor)
                        heapq.heappush(queue, entry)
            while queue and not self._is_acceptable(queue[0].corridor, demand):
                heapq.heappop(queue)
            if not queue:
                return
            best = queue[0].corridor
            if trial_tracks is None:
                best = self._best_by_trial(self._with_rivals(best, demand), demand)
            junctions = self._accept(best)

    def _accept(self, corridor: Corridor) -> list[tuple[Junction, Junction]]:
        """Add a corridor, and return the junctions that are paired by it."""
        self.corridors.append(corridor)
        self._old.take(corridor.old)
        self._new.take(corridor.new)
        paired = []
        for old, new in self._end_junctions(corridor):
            if old not in self._old.partners and new not in self._new.partners:
                self._old.partners[old] = new
                self._new.partners[new] = old
                paired.append((old, new))
        return paired

    def _with_rivals(self, corridor: Corridor, demand: Demand) -> list[Candidate]:
        """Return a corridor, and the others from its junctions that want one of its tracks."""
        candidates = [Candidate(self._score(corridor), corridor)]
        old_junction, new_junction = self._end_junctions(corridor)[0]
        if len(old_junction) <= _MOST_PORTS_FOR_A_TRIAL and not self._looks_unchanged(corridor):
            rivals = [
                *self._candidates(corridor.old[:1], new_junction, demand),
                *self._candidates(old_junction, corridor.new[:1], demand),
            ]
            candidates += [rival for rival in dict.fromkeys(rivals) if rival.corridor != corridor]
        return candidates

    def _best_by_trial(self, candidates: list[Candidate], demand: Demand) -> Corridor:
        candidates = sorted(candidates, key=lambda candidate: -candidate.score)
        best = candidates[0]
        rivals = [c.corridor for c in candidates if c.score >= best.score - _MOST_POINTS_BEHIND]
        rivals = list({_either_way(rival): rival for rival in rivals}.values())[:_MOST_RIVALS]
        if len(rivals) == 1 or self._looks_unchanged(best.corridor):
            return best.corridor
        tracks = self._tracks_near(rivals)
        return max(rivals, key=lambda rival: self._trial_score(rival, tracks, demand))

    def _looks_unchanged(self, corridor: Corridor) -> bool:
        """Return whether all agrees on a corridor and for some junctions in both directions."""
        old_colours, new_colours = self._old.colours[-1], self._new.colours[-1]
        return all(old_colours[old] == new_colours[new] for old, new in corridor.ends())

    def _tracks_near(self, corridors: list[Corridor]) -> set[str]:
        """Return the unmatched old tracks that are nearest to some corridors."""
        layout = self._old.layout

        def next_tracks(track: str) -> Iterator[tuple[float, str]]:
            for port in layout.ports(track):
                for neighbour in layout.neighbours(port):
                    if neighbour.element not in self._old.matched:
                        yield 1, neighbour.element

        starts = [(0.0, corridor.old[0].element) for corridor in corridors]
        walk = nearest_first(starts, next_tracks)
        return {track for _, track in islice(walk, _TRACKS_IN_A_TRIAL)}

    def _trial_score(self, corridor: Corridor, tracks: set[str], demand: Demand) -> float:
        """Return the sum of the scores to which a corridor leads on some old tracks."""
        accepted = len(self.corridors)
        old_progress, new_progress = self._old.progress(), self._new.progress()
        self._accept(corridor)
        ends = dict.fromkeys(self._end_junctions(corridor))
        trial_demand = Demand.FITTING if demand is Demand.CONVINCING else demand
        self._grow(ends, trial_demand, tracks)
        score = sum(map(self._scorer.score, self.corridors[accepted:]))
        del self.corridors[accepted:]
        self._old.go_back_to(old_progress)
        self._new.go_back_to(new_progress)
        return score

    def _candidates(
        self, old_ports: Sequence[Port], new_ports: Sequence[Port], demand: Demand
    ) -> Iterator[Candidate]:
        """Yield the corridors that could begin at one of the old ports and one of the new."""
        free_old = [port for port in old_ports if port.element not in self._old.matched]
        free_new = [port for port in new_ports if port.element not in self._new.matched]
        for old_port, new_port in product(free_old, free_new):
            for corridor in self._corridors_from(old_port, new_port, demand):
                if self._is_acceptable(corridor, demand):
                    yield Candidate(self._score(corridor), corridor)

    def _score(self, corridor: Corridor) -> float:
        old_end, new_end = self._end_junctions(corridor)[1]
        meets_the_match = self._old.partners.get(old_end) == new_end
        return self._scorer.score(corridor) + (MEETS_THE_MATCH if meets_the_match else 0.0)

    def _corridors_from(self, old_port: Port, new_port: Port, demand: Demand) -> list[Corridor]:
        """Pair two tracks. If one is shorter, also try it together with those that follow it."""
        old_path, new_path = (old_port,), (new_port,)
        corridors = [Corridor(old_path, new_path)]
        gap = self._old.length(old_path) - self._new.length(new_path)
        if gap > self._tolerance:
            paths = self._longer_paths(self._new, new_port, gap, demand)
            corridors += [Corridor(old_path, path) for path in paths]
        elif gap < -self._tolerance:
            paths = self._longer_paths(self._old, old_port, -gap, demand)
            corridors += [Corridor(path, new_path) for path in paths]
        return corridors

    def _longer_paths(
        self, side: AlignmentSide, start: Port, missing_metres: float, demand: Demand
    ) -> list[PortPath]:
        """A track whose relation was lost ends in two open ends, and a path may step over those."""
        may_differ = demand is Demand.SAME_LENGTH
        paths = side.longer_paths(start, over_any_junction=may_differ)
        if may_differ and side.is_open_end(start.opposite):
            ends = self._open_ends[side].of_length(missing_metres, self._tolerance)
            paths += [(start, end) for end in ends if end.element != start.element]
        return paths

    def _is_acceptable(self, corridor: Corridor, demand: Demand) -> bool:
        if not self._old.is_unmatched(corridor.old) or not self._new.is_unmatched(corridor.new):
            return False
        if demand is Demand.SAME_LENGTH:
            return self._scorer.has_same_length(corridor) and self._may_have_its_gap(corridor)
        if not self._fits_the_match(corridor):
            return False
        return demand is Demand.FITTING or self._is_convincing(corridor)

    def _is_convincing(self, corridor: Corridor) -> bool:
        """Paths of different lengths have to wait if another one may fit better.

        That is so if one runs over a junction, or if the shorter may go on beyond a gap.
        """
        if not self._scorer.has_same_length(corridor):
            sides = (self._old, corridor.old), (self._new, corridor.new)
            side, shorter = min(sides, key=lambda pair: pair[0].length(pair[1]))
            has_open_end = side.is_open_end(shorter[0]) or side.is_open_end(shorter[-1].opposite)
            if has_open_end or not corridor.is_one_to_one():
                return False
        return self._score(corridor) >= CONVINCING_SCORE

    def _may_have_its_gap(self, corridor: Corridor) -> bool:
        """Any stub could fill a gap. So the corridor must lead to a paired junction or an end."""
        has_gap = any(map(self._old.is_open_end, corridor.old[1:])) or any(
            map(self._new.is_open_end, corridor.new[1:])
        )
        if not has_gap:
            return True
        return all(
            self._old.partners.get(old) == new or len(old) == len(new) == 1
            for old, new in self._end_junctions(corridor)
        )

    def _fits_the_match(self, corridor: Corridor) -> bool:
        """Return whether a corridor leaves each junction with a single partner."""
        old, new = self._old, self._new
        if old.passes_settled_junction(corridor.old) or new.passes_settled_junction(corridor.new):
            return False
        ends = self._end_junctions(corridor)
        (old_begin, new_begin), (old_end, new_end) = ends
        is_old_loop, is_new_loop = old_begin == old_end, new_begin == new_end
        if is_old_loop != is_new_loop:
            return False
        return all(
            old.partners.get(old_junction, new_junction) == new_junction
            and new.partners.get(new_junction, old_junction) == old_junction
            for old_junction, new_junction in ends
        )

    def _end_junctions(self, corridor: Corridor) -> list[tuple[Junction, Junction]]:
        """Return the old and the new junction at a corridor's begin, and then those at its end."""
        return [
            (self._old.layout.junction(old_port), self._new.layout.junction(new_port))
            for old_port, new_port in corridor.ends()
        ]


def _either_way(corridor: Corridor) -> frozenset[tuple[Port, Port]]:
    """Return what a corridor has in common with itself, taken from the other end."""
    passed = [(port, port) for port in (*corridor.old[1:], *corridor.new[1:])]
    return frozenset([*corridor.ends(), *passed])
