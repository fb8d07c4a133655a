"""Scores a corridor: how likely it is that its old and its new path are the same track.

The score is a sum of terms, whose weights follow. Each rewards something that would be a change if
it did not agree, and one change costs one or two points. So of two ways to pair some tracks, the
one with the higher sum explains the states with fewer changes.
"""

from collections.abc import Hashable, Iterator
from itertools import pairwise
from typing import NamedTuple

from railml2srsm.comparison.pairing.alignment_side import DEPTHS, AlignmentSide
from railml2srsm.comparison.pairing.corridor import Corridor, Place, PortPath, place_on_path
from railml2srsm.comparison.pairing.landmark_kinds import Coordinates, LandmarkKind, Mileage
from railml2srsm.topology.element_lines import MOST_METRES_BETWEEN_ENDS
from railml2srsm.topology.layout import Port

# Ids, cuts and orientations may all differ between two files of one railway, but the length of a
# track does not. So an equal length weighs much. Any other is rated by a fraction from -1 to 0.
_SAME_LENGTH = 5.0
# Of two paths that fit equally well, the one through fewer junctions claims the smaller change.
_EACH_EXTRA_TRACK = -0.5
# A path that no train can take is less likely to have been one track.
_EACH_CLOSED_PASSAGE = -2.0

# An object that has stayed earns two points. It loses one if it moves along its track or turns.
_EACH_OBJECT_ON_THE_TRACK = 1.0
_EACH_MARK_AT_EACH_END = 0.25

# These count at each end. A junction that has gained or lost a track is a change that is to be
# expected, and costs little. At a junction of the same size, another role suggests that the wrong
# track was taken, such as a leg for the toe.
_SAME_ROLE = 1.0
_OTHER_JUNCTION_SIZE = -0.5
_OTHER_ROLE = -2.0
# Added where both ports are left legs or both are right legs of a turnout, and subtracted where
# they differ. To swap a turnout's legs then costs a little more than to move one signal across.
_SAME_BRANCH_SIDE = 0.6
# An id decides only where all else is equal.
_SAME_ID = 0.05


class _LandmarkWeights(NamedTuple):
    """What a landmark counts at each end of a corridor, and in its middle."""

    same: float
    on_the_other_path: float
    """The place of one state lies elsewhere on the other's path, as when a turnout has moved."""
    off_the_other_path: float
    """This counts only if the states otherwise have the same landmarks."""
    nearby: float
    """After a new survey, a point counts the more, the nearer it is."""


# No survey puts one track exactly where another was, so the same point is all but proof, and an end
# that is elsewhere outweighs an equal length. Parallel tracks share their mileage, so it says less.
_COORDINATE_WEIGHTS = _LandmarkWeights(
    5.0, on_the_other_path=4.0, off_the_other_path=-7.0, nearby=1.5
)
_MILEAGE_WEIGHTS = _LandmarkWeights(2.0, on_the_other_path=1.0, off_the_other_path=-1.0, nearby=0.0)
_SAMPLED_SHARES = (0.0, 0.5, 1.0)
# A place that is off by less than the distance between two tracks may just have been surveyed anew.
_TRACK_SPACING_METRES = 4.0

# For each depth at which the two tracks have the same colour. It is small, so that all depths
# together weigh less than an object.
_EACH_DEPTH_ALIKE = 0.125

MEETS_THE_MATCH = 2.0
"""Added if the far end is a junction that is paired already, so that it is reached twice."""
CONVINCING_SCORE = _SAME_LENGTH
"""A corridor is convincing if as much speaks for it as an equal length does by itself."""


class CorridorScorer:
    """Scores corridors. The higher the score, the likelier it is that the two paths are one."""

    def __init__(self, old: AlignmentSide, new: AlignmentSide, tolerance: float) -> None:
        self._old = old
        self._new = new
        self._tolerance = tolerance
        states = old.inventory, new.inventory
        self._coordinates = Coordinates(*states, tolerance)
        self.landmarks: dict[LandmarkKind, _LandmarkWeights] = {
            self._coordinates: _COORDINATE_WEIGHTS,
            Mileage(*states, tolerance): _MILEAGE_WEIGHTS,
        }
        self._landmark_scores: dict[tuple[LandmarkKind, Corridor], float] = {}
        self._scores: dict[Corridor, float] = {}

    def score(self, corridor: Corridor) -> float:
        """Return the sum of all terms. The ports must have their marks and colours."""
        if corridor not in self._scores:
            score = self._length_score(corridor) + self._objects_score(corridor)
            score += _path_score(self._old, corridor.old) + _path_score(self._new, corridor.new)
            for old_port, new_port in corridor.ends():
                score += self._role_score(old_port, new_port)
                score += self._branch_side_score(old_port, new_port)
                score += self._marks_score(old_port, new_port)
                score += self._likeness_score(old_port, new_port)
            self._scores[corridor] = score + sum(
                self._landmark_score(kind, corridor) for kind in self.landmarks
            )
        return self._scores[corridor]

    def has_same_length(self, corridor: Corridor) -> bool:
        """Return whether both paths are equally long, within the tolerance."""
        gap = self._old.length(corridor.old) - self._new.length(corridor.new)
        return abs(gap) <= self._tolerance

    def has_same_landmarks(self, corridor: Corridor) -> bool:
        """Return whether the mileage and the coordinates agree, as far as both states have them."""
        samples = self._sampled_places(corridor)
        gaps = (kind.gap(*places) for places in samples for kind in self.landmarks)
        return all(gap is None or gap <= self._tolerance for gap in gaps)

    def lies_elsewhere(self, corridor: Corridor) -> bool:
        """Return whether the coordinates speak against a corridor."""
        return self._landmark_score(self._coordinates, corridor) < 0

    def shares_evidence(self, corridor: Corridor) -> bool:
        """Return whether both paths have an object in common, or lie on the same line."""
        is_on_same_line = self._coordinates.is_kept and not self.lies_elsewhere(corridor)
        has_line = self._landmark_score(self._coordinates, corridor) != 0
        return self._objects_score(corridor) > 0 or (is_on_same_line and has_line)

    def _length_score(self, corridor: Corridor) -> float:
        old_length = self._old.length(corridor.old)
        new_length = self._new.length(corridor.new)
        reward = _SAME_LENGTH if self.has_same_length(corridor) else 0.0
        return reward - abs(old_length - new_length) / max(old_length, new_length)

    def _objects_score(self, corridor: Corridor) -> float:
        shared = _objects_on(self._old, corridor.old) & _objects_on(self._new, corridor.new)
        return _EACH_OBJECT_ON_THE_TRACK * len(shared)

    def _marks_score(self, old_port: Port, new_port: Port) -> float:
        old, new = self._old.marks[old_port], self._new.marks[new_port]
        shared = len(old.placed & new.placed) + len(old.anonymous & new.anonymous)
        return _EACH_MARK_AT_EACH_END * shared

    def _role_score(self, old_port: Port, new_port: Port) -> float:
        old_role, new_role = self._old.role(old_port), self._new.role(new_port)
        if old_role == new_role:
            return _SAME_ROLE
        return _OTHER_ROLE if old_role.tracks == new_role.tracks else _OTHER_JUNCTION_SIZE

    def _branch_side_score(self, old_port: Port, new_port: Port) -> float:
        old_side = self._old.inventory.branch_sides.get(old_port)
        new_side = self._new.inventory.branch_sides.get(new_port)
        if not old_side or not new_side:
            return 0.0
        return _SAME_BRANCH_SIDE if old_side == new_side else -_SAME_BRANCH_SIDE

    def _likeness_score(self, old_port: Port, new_port: Port) -> float:
        """Reward the same colours, and the same id."""
        old_colours, new_colours = self._old.colours, self._new.colours
        depths = [n for n in DEPTHS if old_colours[n][old_port] == new_colours[n][new_port]]
        has_same_id = self._old.port_in_file(old_port) == self._new.port_in_file(new_port)
        return _EACH_DEPTH_ALIKE * len(depths) + (_SAME_ID if has_same_id else 0.0)

    def _landmark_score(self, kind: LandmarkKind, corridor: Corridor) -> float:
        if (kind, corridor) not in self._landmark_scores:
            samples = self._sampled_places(corridor)
            score = sum(self._sample_score(kind, corridor, *places) for places in samples)
            self._landmark_scores[kind, corridor] = score
        return self._landmark_scores[kind, corridor]

    def _sample_score(
        self, kind: LandmarkKind, corridor: Corridor, old: Place, new: Place
    ) -> float:
        weights, gap = self.landmarks[kind], kind.gap(old, new)
        if gap is None:
            return 0.0
        if gap <= self._tolerance:
            return weights.same
        if not kind.is_kept:
            return weights.nearby / (1 + gap / MOST_METRES_BETWEEN_ENDS)
        # Paths that run against each other also lie on each other, but then the gap is greater.
        lengths = self._old.length(corridor.old), self._new.length(corridor.new)
        is_on_other_path = kind.on_new_path(old, corridor.new) or kind.on_old_path(
            new, corridor.old
        )
        if is_on_other_path:
            return weights.on_the_other_path * max(1 - 2 * gap / max(lengths), -1.0)
        return weights.off_the_other_path * min(gap / _TRACK_SPACING_METRES, 1.0)

    def _sampled_places(self, corridor: Corridor) -> Iterator[tuple[Place, Place]]:
        old_length, new_length = self._old.length(corridor.old), self._new.length(corridor.new)
        for share in _SAMPLED_SHARES:
            yield (
                place_on_path(self._old.inventory, corridor.old, share * old_length),
                place_on_path(self._new.inventory, corridor.new, share * new_length),
            )


def _objects_on(side: AlignmentSide, path: PortPath) -> frozenset[Hashable]:
    first, *others = (side.marks[port].unplaced for port in path)
    return first.union(*others) if others else first


def _path_score(side: AlignmentSide, path: PortPath) -> float:
    score = 0.0
    for before, enter in pairwise(path):
        leave = before.opposite
        score += _EACH_EXTRA_TRACK
        if side.layout.is_closed(leave, enter):
            score += _EACH_CLOSED_PASSAGE
    return score
