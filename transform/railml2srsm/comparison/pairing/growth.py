"""Lets a match of tracks grow from one corridor to the next.

1. Accepting a corridor pairs the junctions at its ends.
2. The tracks that leave those junctions become `candidates`, each with a score.
3. The best candidate is accepted, again and again.
4. If a rival for one of its tracks scores nearly as well, each is tried: the match grows from it
   over the tracks nearby, and is undone. The one that leads to the highest sum is accepted.

A wrong first corridor would spoil all that follows. So unless a seed shows no change nearby, the
seeds of the tracks around it are tried as its rivals too.
"""

import heapq
from collections.abc import Container, Iterable, Iterator, Sequence
from itertools import count, islice
from operator import attrgetter
from typing import NamedTuple

from railml2srsm.comparison.pairing.alignment_score import CorridorScorer
from railml2srsm.comparison.pairing.alignment_side import AlignmentSide
from railml2srsm.comparison.pairing.candidates import Candidate, Candidates, Demand
from railml2srsm.comparison.pairing.corridor import Corridor
from railml2srsm.comparison.pairing.seeds import Seeds
from railml2srsm.topology.layout import Junction, Port
from railml2srsm.topology.traversal import nearest_first

# A rival is tried if it is no more points behind than three or four changes cost.
_MOST_POINTS_BEHIND = 7.0
# These bound the work of the trials.
_MOST_RIVALS = 6
_MOST_RIVAL_SEEDS = 16
_TRACKS_IN_A_TRIAL = 16
_MOST_PORTS_FOR_A_TRIAL = 6

_JunctionPair = tuple[Junction, Junction]


class _QueuedCorridor(NamedTuple):
    """A candidate that waits. The best sorts first, and of equally good ones the earliest."""

    negated_score: float
    arrival: int
    corridor: Corridor


class _Trial(NamedTuple):
    """The corridors that follow from a rival, itself first, and the sum of their scores."""

    score: float
    corridors: list[Corridor]


class Growth:
    """A match of tracks that is being built."""

    def __init__(
        self,
        old: AlignmentSide,
        new: AlignmentSide,
        scorer: CorridorScorer,
        seeds: Seeds,
        tolerance: float,
    ) -> None:
        self._old = old
        self._new = new
        self._scorer = scorer
        self._seeds = seeds
        self._candidates = Candidates(old, new, scorer, tolerance)
        self._arrivals = count()
        self.corridors: list[Corridor] = []

    def run(self) -> list[Corridor]:
        """Return the corridors. Doubtful ones wait until every likely seed has had its turn."""
        for track in self._seeds.likely():
            self._grow_from_seeds(track, [Demand.CONVINCING])
        self._grow([(old, new) for old, new in self._old.partners.items() if new], Demand)
        for track in self._seeds.others():
            self._grow_from_seeds(track, list(Demand))
        return self.corridors

    def _grow_from_seeds(self, track: str, demands: list[Demand]) -> None:
        """Start near an old track, for as long as that is unmatched and there is a seed."""
        while track not in self._old.matched and (seed := self._best_seed(track, demands)):
            self._grow(self._accept(seed), demands)

    def _best_seed(self, track: str, demands: list[Demand]) -> Corridor | None:
        """Return the best corridor to start with, at an old track or near it."""
        candidates = self._seed_candidates(track, demands)
        if not candidates:
            return None
        if self._looks_unchanged(candidates[0].corridor):
            return candidates[0].corridor
        tracks = self._tracks_near([track])
        rivals_may_be = dict.fromkeys([*demands, Demand.FITTING])
        rows = [self._seed_candidates(near, rivals_may_be) for near in tracks]
        # The best candidate of each track comes first, then the second best, and so on.
        ranked = sorted(
            (rank, -score, number, corridor)
            for number, row in enumerate(rows)
            for rank, (score, corridor) in enumerate(row)
        )
        rivals = [corridor for *_, corridor in ranked[:_MOST_RIVAL_SEEDS]]
        best = max((self._trial(rival, set(tracks)) for rival in rivals), key=attrgetter("score"))
        # If the best rival offers too little, a corridor that follows from it may do.
        for corridor in best.corridors:
            if any(self._candidates.is_acceptable(corridor, demand) for demand in demands):
                return corridor
        return None

    def _seed_candidates(self, track: str, demands: Iterable[Demand]) -> list[Candidate]:
        """A corridor that does not fit the match needs more evidence than a likeness."""
        found: list[Candidate] = []
        for demand in demands:
            ports = self._seeds.new_ports_for(
                track, by_likeness=demand in (Demand.CONVINCING, Demand.FITTING)
            )
            found += self._candidates.between(self._old.layout.ports(track), ports, demand)
        return _best_first(found)

    def _grow(
        self,
        junctions: list[_JunctionPair],
        demands: Iterable[Demand],
        trial_tracks: Container[str] | None = None,
    ) -> None:
        """Grow from some junctions, with one demand after the other. A trial has no trials."""
        for demand in demands:
            queue: list[_QueuedCorridor] = []
            self._enqueue(queue, junctions, demand, trial_tracks)
            while queue:
                best = queue[0].corridor
                if trial_tracks is None and self._candidates.is_acceptable(best, demand):
                    best = self._best_of_rivals(best, demand)
                # If a rival that offers less does better, both wait for a later demand.
                if not self._candidates.is_acceptable(best, demand):
                    heapq.heappop(queue)
                    continue
                paired = self._accept(best)
                self._enqueue(queue, paired, demand, trial_tracks)
                junctions += paired

    def _enqueue(
        self,
        queue: list[_QueuedCorridor],
        junctions: Iterable[_JunctionPair],
        demand: Demand,
        trial_tracks: Container[str] | None,
    ) -> None:
        for old_junction, new_junction in junctions:
            old_ports: Sequence[Port] = old_junction
            if trial_tracks is not None:
                old_ports = [port for port in old_junction if port.element in trial_tracks]
            for score, corridor in self._candidates.between(old_ports, new_junction, demand):
                heapq.heappush(queue, _QueuedCorridor(-score, next(self._arrivals), corridor))

    def _accept(self, corridor: Corridor) -> list[_JunctionPair]:
        """Add a corridor, and return the junctions that are paired by it."""
        self.corridors.append(corridor)
        self._old.take(corridor.old)
        self._new.take(corridor.new)
        paired = []
        for old, new in self._candidates.end_junctions(corridor):
            if old not in self._old.partners and new not in self._new.partners:
                self._old.partners[old] = new
                self._new.partners[new] = old
                paired.append((old, new))
        return paired

    def _best_of_rivals(self, corridor: Corridor, demand: Demand) -> Corridor:
        """Return a corridor, or a better one from its junctions that wants one of its tracks."""
        old_junction, new_junction = self._candidates.end_junctions(corridor)[0]
        if len(old_junction) > _MOST_PORTS_FOR_A_TRIAL or self._looks_unchanged(corridor):
            return corridor
        candidates: list[Candidate] = []
        for asked in dict.fromkeys([demand, Demand.FITTING]):
            candidates += self._candidates.between(corridor.old[:1], new_junction, asked)
            candidates += self._candidates.between(old_junction, corridor.new[:1], asked)
        least_score = self._candidates.score(corridor) - _MOST_POINTS_BEHIND
        rivals = [rival for score, rival in _best_first(candidates) if score >= least_score]
        if len(rivals) == 1:
            return rivals[0]
        tracks = set(self._tracks_near(rival.old[0].element for rival in rivals))
        return max(rivals[:_MOST_RIVALS], key=lambda rival: self._trial(rival, tracks).score)

    def _looks_unchanged(self, corridor: Corridor) -> bool:
        """Return whether all agrees on a corridor and for some junctions in both directions."""
        old_colours, new_colours = self._old.colours[-1], self._new.colours[-1]
        looks_alike = all(old_colours[old] == new_colours[new] for old, new in corridor.ends())
        return looks_alike and not self._scorer.lies_elsewhere(corridor)

    def _tracks_near(self, starts: Iterable[str]) -> list[str]:
        """Return some old tracks, and then the unmatched ones that are nearest to them."""
        layout = self._old.layout

        def next_tracks(track: str) -> Iterator[tuple[float, str]]:
            for port in layout.ports(track):
                for neighbour in layout.neighbours(port):
                    if neighbour.element not in self._old.matched:
                        yield 1, neighbour.element

        walk = nearest_first(((0, track) for track in starts), next_tracks)
        return [track for _, track in islice(walk, _TRACKS_IN_A_TRIAL)]

    def _trial(self, corridor: Corridor, tracks: set[str]) -> _Trial:
        """Return what a corridor leads to on some old tracks, and leave the match as it was."""
        accepted = len(self.corridors)
        old_progress, new_progress = self._old.progress(), self._new.progress()
        self._accept(corridor)
        ends = self._candidates.end_junctions(corridor)
        self._grow(
            [(old, new) for old, new in ends if self._old.partners.get(old) == new], Demand, tracks
        )
        grown = self.corridors[accepted:]
        del self.corridors[accepted:]
        self._old.go_back_to(old_progress)
        self._new.go_back_to(new_progress)
        # A poor corridor is no worse than a track that was removed and one that was added.
        return _Trial(sum(max(self._scorer.score(found), 0) for found in grown), grown)


def _best_first(candidates: Iterable[Candidate]) -> list[Candidate]:
    """Sort candidates, and keep one of those that are one corridor taken from either end."""
    distinct: dict[frozenset[tuple[Port, Port]], Candidate] = {}
    for candidate in sorted(candidates, key=lambda candidate: -candidate.score):
        old, new = candidate.corridor
        inner = [(port, port) for port in (*old[1:], *new[1:])]
        distinct.setdefault(frozenset([*candidate.corridor.ends(), *inner]), candidate)
    return list(distinct.values())
