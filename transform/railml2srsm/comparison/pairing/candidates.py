"""Lists the corridors that could be added to a match of tracks, and says what each must offer."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from enum import Enum, auto
from itertools import product
from typing import NamedTuple

from railml2srsm.comparison.pairing.alignment_score import (
    CONVINCING_SCORE,
    MEETS_THE_MATCH,
    CorridorScorer,
)
from railml2srsm.comparison.pairing.alignment_side import AlignmentSide
from railml2srsm.comparison.pairing.corridor import Corridor, PortPath
from railml2srsm.topology.layout import Junction, Port


class Demand(Enum):
    """What a corridor must offer to be accepted. They are tried in this order."""

    CONVINCING = auto()
    """It has a convincing score, and leaves each junction with a single partner."""
    SAME_LENGTH = auto()
    """Its paths are equally long. They may be connected otherwise, and one may have a gap."""
    FITTING = auto()
    """It leaves each junction with a single partner, whatever its score."""
    SHARED_EVIDENCE = auto()
    """Its paths share an object or a line, though both length and connections may differ."""


class Candidate(NamedTuple):
    """A corridor that could be accepted."""

    score: float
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


class Candidates:
    """Finds the candidates, given what the two sides have matched so far."""

    def __init__(
        self, old: AlignmentSide, new: AlignmentSide, scorer: CorridorScorer, tolerance: float
    ) -> None:
        self._old = old
        self._new = new
        self._scorer = scorer
        self._tolerance = tolerance
        self._open_ends = {side: _OpenEnds(side) for side in (old, new)}

    def between(
        self, old_ports: Sequence[Port], new_ports: Sequence[Port], demand: Demand
    ) -> Iterator[Candidate]:
        """Yield the corridors that could begin at one of the old ports and one of the new."""
        free_old = [port for port in old_ports if port.element not in self._old.matched]
        free_new = [port for port in new_ports if port.element not in self._new.matched]
        for old_port, new_port in product(free_old, free_new):
            for corridor in self._corridors_from(old_port, new_port, demand):
                if self.is_acceptable(corridor, demand):
                    yield Candidate(self.score(corridor), corridor)

    def score(self, corridor: Corridor) -> float:
        """Return the score of a corridor, with what it gains by leading to a paired junction."""
        old_end, new_end = self.end_junctions(corridor)[1]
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

    def is_acceptable(self, corridor: Corridor, demand: Demand) -> bool:
        """Return whether a corridor is free, and offers what is demanded."""
        if not self._old.is_unmatched(corridor.old) or not self._new.is_unmatched(corridor.new):
            return False
        if demand is Demand.SAME_LENGTH:
            is_plausible = self._scorer.has_same_length(corridor) and self._may_have_its_gap(
                corridor
            )
            return is_plausible and not self._scorer.lies_elsewhere(corridor)
        if demand is Demand.SHARED_EVIDENCE:
            return self._scorer.shares_evidence(corridor) and not self._scorer.lies_elsewhere(
                corridor
            )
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
        return self.score(corridor) >= CONVINCING_SCORE

    def _may_have_its_gap(self, corridor: Corridor) -> bool:
        """Any stub could fill a gap. So the corridor must lead to a paired junction or an end."""
        has_gap = any(map(self._old.is_open_end, corridor.old[1:])) or any(
            map(self._new.is_open_end, corridor.new[1:])
        )
        if not has_gap:
            return True
        return all(
            self._old.partners.get(old) == new or len(old) == len(new) == 1
            for old, new in self.end_junctions(corridor)
        )

    def _fits_the_match(self, corridor: Corridor) -> bool:
        """Return whether a corridor leaves each junction with a single partner."""
        old, new = self._old, self._new
        if old.passes_settled_junction(corridor.old) or new.passes_settled_junction(corridor.new):
            return False
        ends = self.end_junctions(corridor)
        (old_begin, new_begin), (old_end, new_end) = ends
        is_old_loop, is_new_loop = old_begin == old_end, new_begin == new_end
        if is_old_loop != is_new_loop:
            return False
        return all(
            old.partners.get(old_junction, new_junction) == new_junction
            and new.partners.get(new_junction, old_junction) == old_junction
            for old_junction, new_junction in ends
        )

    def end_junctions(self, corridor: Corridor) -> list[tuple[Junction, Junction]]:
        """Return the old and the new junction at a corridor's begin, and then those at its end."""
        return [
            (self._old.layout.junction(old_port), self._new.layout.junction(new_port))
            for old_port, new_port in corridor.ends()
        ]
