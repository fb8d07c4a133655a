"""Scores a corridor: how likely it is that its old and its new path are the same track.

The score is a sum of terms, whose weights follow. Two terms have no weight, as they are fractions
from 0 to 1: the difference in length, and at each end the share of the objects that agree.
"""

from collections import Counter, defaultdict

from railml2srsm.comparison.inventory.state import ItemPairs
from railml2srsm.comparison.pairing.alignment_side import DEPTHS, AlignmentSide
from railml2srsm.comparison.pairing.corridor import Corridor
from railml2srsm.topology.layout import Port

# Ids, cuts and orientations may all differ between two files of one railway, but the length of a
# track does not. So an equal length weighs most.
_SAME_LENGTH = 5.0
# Of two paths that fit equally well, the one through fewer junctions claims the smaller change.
_EACH_EXTRA_ELEMENT = -0.5
# Objects that are known by key or name mostly stay on their track. This is added if most of the
# old track's objects are on the new one, and subtracted if most are elsewhere. With it, the
# objects decide between two tracks of one length.
_SHARED_OBJECTS = 3.0

# These three count at each end. A junction that has gained or lost a track is a change that is to
# be expected, and costs little. At a junction of the same size, another role suggests that the
# wrong track was taken, such as a leg for the toe.
_SAME_ROLE = 1.0
_OTHER_JUNCTION_SIZE = -0.5
_OTHER_ROLE = -2.0
# Added at an end where both ports are left legs or both are right legs of a turnout, and subtracted
# where they differ. It tells the two tracks of a passing loop apart.
_SAME_BRANCH_SIDE = 1.0

# The far end is a junction that is paired already, so the match has reached it from two sides.
_MEETS_THE_MATCH = 2.0
# For each depth at which the two tracks have the same colour. It is small, so that all depths
# together weigh less than the objects or the length.
_EACH_DEPTH_ALIKE = 0.25

CONVINCING_SCORE = _SAME_LENGTH
"""A corridor is convincing if as much speaks for it as an equal length does by itself."""


class CorridorScorer:
    """Scores corridors. The higher the score, the likelier it is that the two paths are one."""

    def __init__(
        self, old: AlignmentSide, new: AlignmentSide, same_objects: ItemPairs, tolerance: float
    ) -> None:
        self._old = old
        self._new = new
        self._tolerance = tolerance
        self._shared_objects: dict[str, Counter[str]] = defaultdict(Counter)
        """For each old element, how many of its objects lie on each new element."""
        for before, after in same_objects.items():
            if len(before.stretches) == len(after.stretches) == 1:
                old_element = str(before.stretches[0].track)
                new_element = str(after.stretches[0].track)
                self._shared_objects[old_element][new_element] += 1

    def elements_sharing_objects(self) -> list[tuple[str, str]]:
        """Return the old and new elements that share objects, those that share the most first."""
        counts = {}
        for old_element, new_elements in self._shared_objects.items():
            for new_element, objects in new_elements.items():
                counts[old_element, new_element] = objects
        return sorted(counts, key=lambda pair: (-counts[pair], pair))

    def score(self, corridor: Corridor) -> float:
        """Return the sum of all terms. Their order affects rounding, and so how ties are broken."""
        score = self._length_score(corridor)
        score += self._extra_elements_score(corridor)
        score += self._shared_objects_score(corridor)
        for old_port, new_port in corridor.ends():
            score += self._role_score(old_port, new_port)
            score += self._branch_side_score(old_port, new_port)
            score += self._signature_score(old_port, new_port)
        score += self._meeting_score(corridor)
        score += self._colour_score(corridor)
        return score

    def _length_score(self, corridor: Corridor) -> float:
        """Reward an equal length, and take off the difference as a fraction of the longer path."""
        old_length = self._old.length(corridor.old)
        new_length = self._new.length(corridor.new)
        gap = abs(old_length - new_length)
        reward = _SAME_LENGTH if gap <= self._tolerance else 0.0
        return reward - gap / (max(old_length, new_length) or 1)

    def _extra_elements_score(self, corridor: Corridor) -> float:
        extra_elements = (len(corridor.old) - 1) + (len(corridor.new) - 1)
        return _EACH_EXTRA_ELEMENT * extra_elements

    def _shared_objects_score(self, corridor: Corridor) -> float:
        new_elements = {port.element for port in corridor.new}
        on_new_path = elsewhere = 0
        for port in corridor.old:
            for element, objects in self._shared_objects.get(port.element, {}).items():
                if element in new_elements:
                    on_new_path += objects
                else:
                    elsewhere += objects
        if on_new_path == elsewhere:
            return 0.0
        return _SHARED_OBJECTS if on_new_path > elsewhere else -_SHARED_OBJECTS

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

    def _signature_score(self, old_port: Port, new_port: Port) -> float:
        """Return the fraction of the objects ahead of two ports that both have, from 0 to 1."""
        old_objects, new_objects = self._old.signatures[old_port], self._new.signatures[new_port]
        return len(old_objects & new_objects) / (len(old_objects | new_objects) or 1)

    def _meeting_score(self, corridor: Corridor) -> float:
        far_junction = self._old.layout.junction(corridor.old[-1].opposite)
        return _MEETS_THE_MATCH if far_junction in self._old.partners else 0.0

    def _colour_score(self, corridor: Corridor) -> float:
        old_port, new_port = corridor.old[0], corridor.new[0]
        depths_alike = [
            depth
            for depth in DEPTHS
            if self._old.colours[depth][old_port] == self._new.colours[depth][new_port]
        ]
        return _EACH_DEPTH_ALIKE * len(depths_alike)
