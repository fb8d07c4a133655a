"""Compares what an old and a new object state, as a train meets it.

A value such as `mainDirection="normal"` is meant along the track. Where the two tracks run against
each other, the old statement is turned before it is compared.
"""

from railml2srsm.comparison.changes.edits import Edit, edits_between
from railml2srsm.comparison.inventory.items import InventoryItem, PairNumbers
from railml2srsm.comparison.inventory.switch_courses import may_be_reversed, without_courses
from railml2srsm.comparison.pairing.overlay_pair import OverlayPair
from railml2srsm.comparison.pairing.targets import Targets
from railml2srsm.model.entities import Entity


class StatementEdits:
    """Finds the edits between the statements of two objects."""

    def __init__(self, overlays: OverlayPair, pair_numbers: PairNumbers) -> None:
        self._overlays = overlays
        self._targets = Targets(overlays, pair_numbers)

    def between(
        self, before: InventoryItem, after: InventoryItem, *, has_swapped_legs: bool = False
    ) -> list[Edit]:
        """Return the edits. If a switch `has_swapped_legs`, that is told already."""
        if not before.references and not before.frame and before.statement == after.statement:
            return []
        readings = [
            self._edits(old, after.statement, has_swapped_legs=has_swapped_legs)
            for old in self._old_statements(before, after)
        ]
        return min(readings, key=len)

    def _edits(self, old: Entity, new: Entity, *, has_swapped_legs: bool) -> list[Edit]:
        if not has_swapped_legs and not may_be_reversed(old, new):
            return self._resolved_edits(old, new, with_branches=True)
        old, new = without_courses(old), without_courses(new)
        return self._resolved_edits(old, new, with_branches=not has_swapped_legs)

    def _resolved_edits(self, old: Entity, new: Entity, *, with_branches: bool) -> list[Edit]:
        old_whole = self._targets.resolve(self._overlays.old, old, with_branches=with_branches)
        new_whole = self._targets.resolve(self._overlays.new, new, with_branches=with_branches)
        return list(edits_between(old_whole, new_whole))

    def _old_statements(self, before: InventoryItem, after: InventoryItem) -> list[Entity]:
        """Return the old statement as it reads along the new track, or else both readings."""
        if not before.frame or not after.frame:
            return [before.statement]
        overlays = self._overlays
        new_stretches = {
            stretch.track: stretch for stretch in overlays.new.on_corridors(after.frame)
        }
        for old in overlays.old.on_corridors(before.frame):
            if new := new_stretches.get(old.track):
                is_same_way = old.direction == new.direction
                return [before.statement if is_same_way else before.turned_statement]
        return [before.statement, before.turned_statement]
