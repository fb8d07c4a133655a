"""Says what has changed in the objects.

An object that both states have can have up to three changes: it has `moved`, it was `turned`, and
it has `changed` in what it states. All its edits are told in one sentence. An object without a
partner was `removed` or `added`.

What only follows from another change is not told again:

- A child without a place goes and comes with its owner.
- The value of a railML 2 change point ends elsewhere when the next one moves, goes or comes.
- A railML 2 station lies where its cross sections do.
- A platform or the like covers more track when its `length` has grown.
"""

from collections.abc import Collection, Iterable, Iterator

from railml2srsm.comparison.change import Change, ChangeKind
from railml2srsm.comparison.changes.change_log import ChangeLog
from railml2srsm.comparison.changes.directed_values import directed_changes
from railml2srsm.comparison.changes.moves import Moves
from railml2srsm.comparison.changes.statement_edits import StatementEdits
from railml2srsm.comparison.inventory.item_words import describe_item
from railml2srsm.comparison.inventory.items import InventoryItem, ItemPairs
from railml2srsm.comparison.inventory.statements import OWNER
from railml2srsm.comparison.pairing.overlay_pair import OverlayPair
from railml2srsm.model.kinds import STATION, SWITCH


class ObjectChanges:
    """Compares the objects of two states, and adds their changes to a log."""

    def __init__(self, overlays: OverlayPair, statements: StatementEdits, log: ChangeLog) -> None:
        self._overlays = overlays
        self._statements = statements
        self._log = log
        self._moves = Moves(overlays)

    def add_unpaired(
        self, removed: Collection[InventoryItem], added: Collection[InventoryItem]
    ) -> None:
        """Add the objects that only one state has."""
        for item in _without_their_children(removed):
            sentence = f"{describe_item(item)} was removed"
            change = Change("removed", item.entity.kind, item.name, None, sentence)
            self._log.add(change, self._overlays.old.corridors_of(item))
        for item in _without_their_children(added):
            sentence = f"{describe_item(item)} was added"
            change = Change("added", item.entity.kind, None, item.name, sentence)
            self._log.add(change, self._overlays.new.corridors_of(item))

    def add_pairs(self, pairs: ItemPairs, swapped: Collection[InventoryItem]) -> None:
        """Add the changes of all pairs. `swapped` are the old switches whose legs are swapped."""
        followers = []
        for before, after in pairs.items():
            has_moved = self._has_moved(before, after)
            if has_moved and self._causes_of_move(before, after):
                has_moved = False
                followers.append((before, after))
            changes = self._changes(
                before, after, has_moved=has_moved, has_swapped_legs=before in swapped
            )
            for kind, words in changes:
                self._record(kind, before, after, words)
        for before, after in followers:
            causes = self._causes_of_move(before, after)
            if not self._log.has_change(self._corridors(before, after), causes):
                self._record("moved", before, after, self._moves.describe(before, after))

    def _causes_of_move(self, before: InventoryItem, after: InventoryItem) -> tuple[str, ...]:
        """Return the types of change from which an object's new place may follow."""
        if self._overlays.begins_alike(before, after):
            return after.entity.kind, "netElement", "netRelation", SWITCH.railml2
        if before.entity.kind == after.entity.kind == STATION.railml2:
            return "crossSection", "macroscopicNode"
        return ()

    def _has_moved(self, before: InventoryItem, after: InventoryItem) -> bool:
        """An object that is on a removed track, and then on an added one, has gone with those."""
        overlays = self._overlays
        if overlays.old.stretches_of(before) or overlays.new.stretches_of(after):
            return not overlays.stayed(before, after)
        return False

    def _changes(
        self,
        before: InventoryItem,
        after: InventoryItem,
        *,
        has_moved: bool,
        has_swapped_legs: bool,
    ) -> Iterator[tuple[ChangeKind, str]]:
        found = self._statements.between(before, after, has_swapped_legs=has_swapped_legs)
        if has_moved and not self._follows_its_length(before, after):
            yield "moved", self._moves.describe(before, after)
        if not before.stretches or not after.stretches:
            # What a location says comes and goes with it.
            found = [edit for edit in found if not has_moved or edit.keys != ("location",)]
        edits = [edit.words for edit in found]
        if not before.is_junction and not after.is_junction and before.stretches:
            directed = directed_changes(self._overlays, before, after)
            if directed.is_turned:
                yield "turned", "was turned round"
            if directed.has_crossed_the_track and has_moved:
                edits.append("it is on the other side of the track")
            elif directed.has_crossed_the_track:
                yield "moved", "moved to the other side of the track"
            edits += directed.edits
            if not has_moved and not any(directed) and self._differs_within(before, after):
                edits.append("its direction, side or value changes at another place")
        if has_swapped_legs:
            yield "changed", "; ".join(["has left and right swapped", *edits])
        elif edits:
            yield "changed", "changed: " + "; ".join(edits)

    def _differs_within(self, before: InventoryItem, after: InventoryItem) -> bool:
        """Return whether two objects cover the same track, but are divided differently."""
        overlays = self._overlays
        old, new = overlays.old.stretches_of(before), overlays.new.stretches_of(after)
        if overlays.old.inventory.scope.across_versions or overlays.all_coincide(old, new):
            return False
        return overlays.cover_the_same(old, new)

    def _follows_its_length(self, before: InventoryItem, after: InventoryItem) -> bool:
        """Return whether an object has kept one end, and has grown just as its `length` has."""
        overlays = self._overlays
        was, now = (item.statement.first("length", float) or 0.0 for item in (before, after))
        old, new = overlays.old.stretches_of(before), overlays.new.stretches_of(after)
        if abs(now - was) <= overlays.tolerance or len(old) != 1 or len(new) != 1:
            return False
        [a], [b] = old, new
        keeps_an_end = min(abs(a.low - b.low), abs(a.high - b.high)) <= overlays.tolerance
        growth = (b.high - b.low) - (a.high - a.low)
        return (
            a.track == b.track and keeps_an_end and abs(growth - (now - was)) <= overlays.tolerance
        )

    def _record(
        self, kind: ChangeKind, before: InventoryItem, after: InventoryItem, words: str
    ) -> None:
        sentence = f"{describe_item(after)} {words}"
        change = Change(kind, after.entity.kind, before.name, after.name, sentence)
        self._log.add(change, self._corridors(before, after))

    def _corridors(self, before: InventoryItem, after: InventoryItem) -> set[int]:
        return self._overlays.old.corridors_of(before) | self._overlays.new.corridors_of(after)


def _without_their_children(items: Collection[InventoryItem]) -> Iterable[InventoryItem]:
    """Leave out the children that have no place, and whose owner is among the objects too."""
    all_items = set(items)

    def goes_with_owner(item: InventoryItem) -> bool:
        owners = [owner for key, owner in item.links if key == OWNER]
        # Links that look like children may lead round in a circle, where one must be told.
        is_owned = any(owner in all_items and (OWNER, item) not in owner.links for owner in owners)
        return is_owned and not item.stretches

    return [item for item in items if not goes_with_owner(item)]
