"""Scores a corridor: how likely it is that its old and its new path are the same track.

The score is a sum of terms, whose weights follow. Each rewards something that would be a change if
it did not agree, and one change costs one or two points. So of two ways to pair some tracks, the
one with the higher sum explains the states with fewer changes.
"""

from collections.abc import Hashable, Iterator
from itertools import pairwise

from railml2srsm.comparison.inventory.landmarks import Landmarks
from railml2srsm.comparison.pairing.alignment_side import DEPTHS, AlignmentSide
from railml2srsm.comparison.pairing.corridor import Corridor, PortPath, place_on_path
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

# These count at both ends and in the middle. No survey puts one track exactly where another was, so
# the same point is all but proof. A point nearby counts the more, the nearer it is.
_SAME_POINT = 5.0
_POINT_NEARBY = 1.5
_SAME_MILEAGE = 1.5
_SAMPLED_SHARES = (0.0, 0.5, 1.0)

# For each depth at which the two tracks have the same colour. It is small, so that all depths
# together weigh less than an object.
_EACH_DEPTH_ALIKE = 0.125

MEETS_THE_MATCH = 2.0
"""Added if the far end is a junction that is paired already, so that it is reached twice."""
CONVINCING_SCORE = _SAME_LENGTH
"""A corridor is convincing if as much speaks for it as an equal length does by itself."""

_Place = tuple[str, float]
"""A track and an intrinsic coordinate."""


class CorridorScorer:
    """Scores corridors. The higher the score, the likelier it is that the two paths are one."""

    def __init__(self, old: AlignmentSide, new: AlignmentSide, tolerance: float) -> None:
        self._old = old
        self._new = new
        self._tolerance = tolerance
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
            self._scores[corridor] = score + self._landmarks_score(corridor)
        return self._scores[corridor]

    def has_same_length(self, corridor: Corridor) -> bool:
        """Return whether both paths are equally long, within the tolerance."""
        gap = self._old.length(corridor.old) - self._new.length(corridor.new)
        return abs(gap) <= self._tolerance

    def has_same_landmarks(self, corridor: Corridor) -> bool:
        """Return whether the mileage and the coordinates agree, as far as both states have them."""
        old, new = self._old.inventory.landmarks, self._new.inventory.landmarks
        return all(
            gap is None or gap <= self._tolerance
            for places in self._sampled_places(corridor)
            for gap in (point_gap(old, new, *places), mileage_gap(old, new, *places))
        )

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

    def _landmarks_score(self, corridor: Corridor) -> float:
        old, new = self._old.inventory.landmarks, self._new.inventory.landmarks
        score = 0.0
        for places in self._sampled_places(corridor):
            metres = point_gap(old, new, *places)
            if metres is not None and metres <= self._tolerance:
                score += _SAME_POINT
            elif metres is not None:
                score += _POINT_NEARBY / (1 + metres / MOST_METRES_BETWEEN_ENDS)
            metres = mileage_gap(old, new, *places)
            if metres is not None and metres <= self._tolerance:
                score += _SAME_MILEAGE
        return score

    def _sampled_places(self, corridor: Corridor) -> Iterator[tuple[_Place, _Place]]:
        old_length, new_length = self._old.length(corridor.old), self._new.length(corridor.new)
        for share in _SAMPLED_SHARES:
            yield (
                place_on_path(self._old.inventory, corridor.old, share * old_length),
                place_on_path(self._new.inventory, corridor.new, share * new_length),
            )


def point_gap(old: Landmarks, new: Landmarks, old_place: _Place, new_place: _Place) -> float | None:
    """Return how far apart an old and a new place are on the map, if both are on it."""
    old_point, new_point = old.point_at(*old_place), new.point_at(*new_place)
    return old_point.metres_to(new_point) if old_point and new_point else None


def mileage_gap(
    old: Landmarks, new: Landmarks, old_place: _Place, new_place: _Place
) -> float | None:
    """Return how near the mileages of an old and a new place come, if both have any."""
    new_measures = new.measures_at(*new_place)
    gaps = (abs(a - b) for a in old.measures_at(*old_place) for b in new_measures)
    return min(gaps, default=None)


def _objects_on(side: AlignmentSide, path: PortPath) -> frozenset[Hashable]:
    first, *others = (side.marks[port].unplaced for port in path)
    return first.union(*others) if others else first


def _path_score(side: AlignmentSide, path: PortPath) -> float:
    score = 0.0
    for before, enter in pairwise(path):
        leave = before.opposite
        score += _EACH_EXTRA_TRACK
        if side.layout.is_open(leave, enter) is False and not side.layout.is_open(enter, leave):
            score += _EACH_CLOSED_PASSAGE
    return score
