"""Finds which track of the old state is which track of the new one, where the two may differ.

The result is a list of corridors. A corridor is one stretch of track that both states have. It is
one track in each state, or one track in one state and several in a row in the other, as when a new
turnout has cut a track in two. A track that is in no corridor was added or removed.

1. Look for an exact match, in which the layouts and all `marks` agree. The ids are tried first.
2. If there is one, and neither mileage nor coordinates speak against it, it is the result.
3. Otherwise let a match grow (`growth`) from `seeds`, with less and less demanded of a corridor:
   first that it is convincing, and last only that its paths share an object or a line.
4. Of the exact match and the grown one, the one with the higher score is the result.
"""

from railml2srsm.comparison.inventory.items import ItemPairs
from railml2srsm.comparison.inventory.state import Inventory
from railml2srsm.comparison.matching import match_ports
from railml2srsm.comparison.pairing.alignment_score import CorridorScorer
from railml2srsm.comparison.pairing.alignment_side import AlignmentSide, colour_ports
from railml2srsm.comparison.pairing.corridor import ROUNDING_METRES, Corridor
from railml2srsm.comparison.pairing.growth import Growth
from railml2srsm.comparison.pairing.marks import distance_classes, sightings_of
from railml2srsm.comparison.pairing.seeds import Seeds
from railml2srsm.topology.layout import Port

# The exact match is first tried with distances that agree this closely. That tells tracks apart
# whose objects differ by less than the user's tolerance.
_EXACT_METRES = 1e-4


class Alignment:
    """The corridors of two states, found by the steps at the top of this module."""

    def __init__(
        self, old: Inventory, new: Inventory, same_objects: ItemPairs, tolerance: float
    ) -> None:
        """`same_objects` are those that are paired by their keys or names."""
        old_sightings, new_sightings = sightings_of(old, new, same_objects)
        self.old = AlignmentSide(old, old_sightings)
        self.new = AlignmentSide(new, new_sightings)
        self.classes: dict[float, int] = {}
        """The distances that count as the same in the marks of the ports."""
        self._same_objects = same_objects
        self._tolerance = tolerance + ROUNDING_METRES
        self._scorer = CorridorScorer(self.old, self.new, self._tolerance)
        self.landmarks = list(self._scorer.landmarks)
        self.corridors = self._best_corridors()

    def _best_corridors(self) -> list[Corridor]:
        exact: list[Corridor] = []
        for tolerance in sorted({min(self._tolerance, _EXACT_METRES), self._tolerance}):
            self._mark_ports(tolerance)
            exact = exact or self._corridors_by_id() or self._exact_corridors()
            if exact and all(map(self._scorer.has_same_landmarks, exact)):
                return exact
        colour_ports((self.old, self.new), self.classes)
        seeds = Seeds(self.old, self.new, self._same_objects)
        grown = Growth(self.old, self.new, self._scorer, seeds, self._tolerance).run()
        if not exact:
            return grown
        return max(exact, grown, key=lambda corridors: sum(map(self._scorer.score, corridors)))

    def _mark_ports(self, tolerance: float) -> None:
        sides = self.old, self.new
        self.classes = distance_classes(
            [side.inventory for side in sides], [side.sightings for side in sides], tolerance
        )
        for side in sides:
            side.mark_ports(self.classes)

    def _corridors_by_id(self) -> list[Corridor]:
        """Return a corridor for each track if each agrees with its namesake, and else none."""
        old, new = self.old, self.new
        new_by_id = {new.port_in_file(port): port for port in new.ports}
        namesakes = {port: new_by_id.get(old.port_in_file(port)) for port in old.ports}
        match = {port: namesake for port, namesake in namesakes.items() if namesake}
        if not len(set(match.values())) == len(old.ports) == len(new.ports):
            return []
        if all(self._agrees(port, match) for port in old.ports):
            return _corridors_of(match)
        return []

    def _agrees(self, port: Port, match: dict[Port, Port]) -> bool:
        """Return whether a port is like its partner in its track, its passages and its marks."""
        old, new, partner = self.old, self.new, match[port]
        old_passages = {
            match[enter]: old.layout.is_open(port, enter) for enter in old.layout.neighbours(port)
        }
        new_passages = {
            enter: new.layout.is_open(partner, enter) for enter in new.layout.neighbours(partner)
        }
        return (
            match[port.opposite] == partner.opposite
            and self._scorer.has_same_length(Corridor((port,), (partner,)))
            and old_passages == new_passages
            and old.signature(port) == new.signature(partner)
        )

    def _exact_corridors(self) -> list[Corridor]:
        """Return a corridor for each track if layouts and marks agree, and else none."""
        signatures = [side.signature(port) for side in (self.old, self.new) for port in side.ports]
        try:
            match = match_ports(
                self.old.layout, self.new.layout, self._tolerance, port_signatures=signatures
            )
        except RecursionError:  # The layouts are too symmetric. Growing needs no recursion.
            return []
        return _corridors_of(match or {})


def _corridors_of(match: dict[Port, Port]) -> list[Corridor]:
    return [Corridor((old,), (new,)) for old, new in sorted(match.items()) if old.number == 0]
