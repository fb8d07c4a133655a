"""Decides which object of the old state is which object of the new one.

The rules run from the surest to the least sure, and each pairs only objects of one kind that are
still unpaired. An id alone never pairs two objects, since an exporter may number them anew. An
object's `label` is what people call it, and its `name` is its id.

Before the tracks are aligned:

1. Objects with the same UUID, designator or code.

Once the tracks are aligned, so that places can be compared:

2. Those that have stayed in their place: unchanged in all respects, or with the same label, or
   without a label and with the same facts.
3. Those with the same label and id, a label that is unique, or the same label on one track.
4. Those that have stayed, whatever else has changed, unless both their ids and their keys differ.
5. Those without a label on one track: with the same id, or else the nearest with the same facts.
6. Those without a place, by what they state and what they refer to.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from functools import partial
from itertools import product
from typing import NamedTuple

from railml2srsm.comparison.inventory.state import Inventory, InventoryItem, ItemPairs
from railml2srsm.comparison.pairing.overlay import Overlay, OverlayPair

_OldAndNew = tuple[InventoryItem, InventoryItem]
_GroupKeys = Callable[[InventoryItem], Iterable[Hashable]]
"""Gives the keys under which an object is grouped. Objects that share one may be paired."""

# To try each old object of a track with each new one is quadratic. Where a track has more new
# objects of one kind than this, only the one with the same id is tried.
_MOST_CANDIDATES = 50
# Objects are sorted into bins as wide as the tolerance, but no narrower than this.
_NARROWEST_BIN_METRES = 0.01
# An object without a place may be known only by what it refers to, which may have no place either.
# Each round settles one more step of such a chain.
_REFERENCE_ROUNDS = 4


class _PairDoubt(NamedTuple):
    """How much speaks against a pair of objects, the weightiest first. The best sorts first."""

    tolerances_apart: float
    """The distance in whole tolerances, so that a smaller one leaves the say to what follows."""
    differing_directed_values: int
    has_other_facts: bool
    differing_references: int
    has_other_id: bool


class ObjectMatcher:
    """Pairs the objects of two states. Rule 1 runs at once, and the others in `pair_remaining`."""

    def __init__(self, old: Inventory, new: Inventory) -> None:
        self._old = old
        self._new = new
        self.pairs: ItemPairs = {}
        self._paired_new: set[InventoryItem] = set()
        for scheme in ("uuid", "designator", "code"):
            self._pair(self._unique_pairs(partial(_keys_of_scheme, scheme)))
        self._pairs_by_label = self._unique_pairs(_by_label)

    def likely_pairs(self) -> ItemPairs:
        """Return the pairs by key, and those by a label that only one object of each state has."""
        return dict(self._pairs_by_label) | self.pairs

    def pair_remaining(self, overlays: OverlayPair) -> None:
        """Apply rules 2 to 6."""
        # Rule 2.
        self._pair(self._unchanged_pairs(overlays))
        stayed = self._best_first(self._pairs_at_one_place(overlays), overlays)
        self._pair((a, b) for a, b in stayed if _share_label(a, b))
        self._pair((a, b) for a, b in stayed if a.label == b.label and self._have_same_facts(a, b))
        # Rule 3.
        self._pair(self._unique_pairs(_by_id_and_label))
        self._pair(self._pairs_by_label)
        on_one_track = self._best_first(self._pairs_on_one_track(overlays), overlays)
        self._pair((a, b) for a, b in on_one_track if _share_label(a, b) and not _keys_clash(a, b))
        # Rule 4.
        self._pair((a, b) for a, b in stayed if a.name == b.name or not _keys_clash(a, b))
        # Rule 5.
        unlabelled = [
            (a, b) for a, b in on_one_track if not a.label and not b.label and not _keys_clash(a, b)
        ]
        self._pair((a, b) for a, b in unlabelled if a.name == b.name)
        self._pair((a, b) for a, b in unlabelled if self._have_same_facts(a, b))
        # Rule 6.
        self._pair_without_places()

    def unpaired(self) -> tuple[list[InventoryItem], list[InventoryItem]]:
        """Return the old and the new objects that have no partner."""
        return (
            [item for item in self._old.items.values() if item not in self.pairs],
            [item for item in self._new.items.values() if item not in self._paired_new],
        )

    def _pair(self, candidates: Iterable[_OldAndNew]) -> None:
        """Accept each candidate in turn, unless one of its objects has a partner by then."""
        for before, after in candidates:
            if before not in self.pairs and after not in self._paired_new:
                self.pairs[before] = after
                self._paired_new.add(after)

    def _groups(
        self, old_keys: _GroupKeys, new_keys: _GroupKeys
    ) -> Iterable[tuple[list[InventoryItem], list[InventoryItem]]]:
        """Return the unpaired old and new objects for each kind and key."""
        old_items, new_items = self.unpaired()
        groups: dict[Hashable, tuple[list[InventoryItem], list[InventoryItem]]]
        groups = defaultdict(lambda: ([], []))
        for index, (items, keys) in enumerate([(old_items, old_keys), (new_items, new_keys)]):
            for item in items:
                for key in dict.fromkeys(keys(item)):
                    groups[item.kind, key][index].append(item)
        return groups.values()

    def _unique_pairs(
        self, keys: _GroupKeys, new_keys: _GroupKeys | None = None
    ) -> list[_OldAndNew]:
        """Return the pairs that share a key which no other unpaired object of their kind has."""
        return [
            (old_items[0], new_items[0])
            for old_items, new_items in self._groups(keys, new_keys or keys)
            if len(old_items) == len(new_items) == 1
        ]

    def _have_same_facts(self, before: InventoryItem, after: InventoryItem) -> bool:
        """Return whether two objects state the same, whichever way their elements run."""
        return after.facts == before.facts or after.facts == self._old.turned_facts(before)

    def _unchanged_pairs(self, overlays: OverlayPair) -> Iterator[_OldAndNew]:
        """Yield the objects with the same id, kind, label and facts, at exactly the same place."""
        old_items, _ = self.unpaired()
        for before in old_items:
            after = self._new.items.get(before.name)
            if after is None:
                continue
            if (before.kind, before.label, before.facts) == (after.kind, after.label, after.facts):
                stretches = overlays.old.stretches_of(before)
                if stretches and stretches == overlays.new.stretches_of(after):
                    yield before, after

    def _pairs_at_one_place(self, overlays: OverlayPair) -> list[_OldAndNew]:
        """Return the pairs that are at the same place, within the tolerance.

        Only objects in the same bin or in neighbouring bins can be, so only those are compared.
        """
        width = max(overlays.tolerance, _NARROWEST_BIN_METRES)
        old_bins = partial(_place_bins, overlays.old, width, (0,))
        new_bins = partial(_place_bins, overlays.new, width, (-1, 0, 1))
        nearby: dict[_OldAndNew, None] = {}
        for old_items, new_items in self._groups(old_bins, new_bins):
            nearby |= dict.fromkeys(product(old_items, new_items))
        return [(before, after) for before, after in nearby if overlays.stayed(before, after)]

    def _pairs_on_one_track(self, overlays: OverlayPair) -> Iterator[_OldAndNew]:
        """Yield the pairs that lie on the same corridor."""
        groups = self._groups(partial(_corridors, overlays.old), partial(_corridors, overlays.new))
        for old_items, new_items in groups:
            if len(new_items) <= _MOST_CANDIDATES:
                yield from product(old_items, new_items)
            else:
                by_id = {item.name: item for item in new_items}
                yield from ((item, by_id[item.name]) for item in old_items if item.name in by_id)

    def _best_first(self, pairs: Iterable[_OldAndNew], overlays: OverlayPair) -> list[_OldAndNew]:
        """Sort pairs of objects that lie on corridors, by their first stretches and their facts."""

        def doubt(pair: _OldAndNew) -> _PairDoubt:
            before, after = pair
            old = overlays.old.stretches_of(before)[0]
            new = overlays.new.stretches_of(after)[0]
            metres_apart = 0.0
            if old.track == new.track:
                metres_apart = abs(overlays.shift(old.track, old.low, new.low))
            directed_values = zip(old.directed_values, new.directed_values, strict=True)
            old_targets = _reference_targets(before, self._old)
            new_targets = _reference_targets(after, self._new)
            return _PairDoubt(
                tolerances_apart=metres_apart // overlays.tolerance,
                differing_directed_values=sum(1 for a, b in directed_values if a != b),
                has_other_facts=not self._have_same_facts(before, after),
                differing_references=len(old_targets ^ new_targets),
                has_other_id=before.name != after.name,
            )

        return sorted(pairs, key=doubt)

    def _pair_without_places(self) -> None:
        """Pair the objects that have no place. Their content is label, facts and references."""
        for _ in range(_REFERENCE_ROUNDS):
            self._pair(self._unique_pairs(*_content_keys(self._new_names(), with_id=False)))
        # Of several with the same content, first those with the same id, then the others in order.
        self._pair(self._unique_pairs(*_content_keys(self._new_names(), with_id=True)))
        new_names = self._new_names()
        for old_items, new_items in self._groups(*_content_keys(new_names, with_id=False)):
            self._pair(zip(old_items, new_items, strict=False))
        # Then those whose references have changed, and last those that have kept little but an id.
        self._pair(self._unique_pairs(_placeless_by_facts))
        same_id = self._unique_pairs(_placeless_by_id)
        self._pair((a, b) for a, b in same_id if _share_content(a, b, new_names))

    def _new_names(self) -> dict[str, str]:
        """Return the new id for the old id of each object that is paired so far."""
        return {before.name: after.name for before, after in self.pairs.items()}


def _keys_of_scheme(scheme: str, item: InventoryItem) -> list[Hashable]:
    return [key for key in item.keys if key.scheme == scheme]


def _by_label(item: InventoryItem) -> list[Hashable]:
    return [item.label] if item.label else []


def _by_id_and_label(item: InventoryItem) -> list[Hashable]:
    return [(item.name, item.label)] if item.label else []


def _placeless_by_facts(item: InventoryItem) -> list[Hashable]:
    return [(item.label, item.facts)] if item.facts and not item.stretches else []


def _placeless_by_id(item: InventoryItem) -> list[Hashable]:
    return [] if item.stretches else [item.name]


def _corridors(overlay: Overlay, item: InventoryItem) -> list[Hashable]:
    return [stretch.track for stretch in overlay.stretches_of(item)]


def _place_bins(
    overlay: Overlay, width: float, steps: tuple[int, ...], item: InventoryItem
) -> Iterator[Hashable]:
    """Yield the bins that are `steps` away from an object's, counted from each end of its corridor.

    An object is binned by its first stretch, and a switch or a crossing by all of its ends.
    """
    stretches = overlay.stretches_of(item)
    if not item.is_junction:
        stretches = stretches[:1]
    for stretch in stretches:
        from_end = stretch.low - overlay.lengths[stretch.track]
        for origin, metres in (("begin", stretch.low), ("end", from_end)):
            for step in steps:
                yield stretch.track, origin, metres // width + step


def _content_keys(new_names: dict[str, str], *, with_id: bool) -> tuple[_GroupKeys, _GroupKeys]:
    """Return the keys that group the old, and the new, objects without a place by their content.

    Only references to paired objects count, under the new ids of those.
    """

    def content(names: dict[str, str], item: InventoryItem) -> list[Hashable]:
        if item.stretches:
            return []
        references = frozenset(
            (path, names[target]) for path, target in item.references if target in names
        )
        return [(item.label, item.facts, references, item.name if with_id else None)]

    unchanged_names = {name: name for name in new_names.values()}
    return partial(content, new_names), partial(content, unchanged_names)


def _share_content(before: InventoryItem, after: InventoryItem, new_names: dict[str, str]) -> bool:
    """Return whether two objects have a fact or a reference in common."""
    if before.facts & after.facts or before.references & after.references:
        return True
    return any(
        (path, new_names.get(target)) in after.references for path, target in before.references
    )


def _share_label(a: InventoryItem, b: InventoryItem) -> bool:
    return bool(a.label) and a.label == b.label


def _reference_targets(item: InventoryItem, state: Inventory) -> set[Hashable]:
    """Return what an object refers to, by labels and facts instead of ids."""
    targets: set[Hashable] = set()
    for path, name in item.references:
        if target := state.items.get(name):
            targets.add((path, target.label, target.facts))
    return targets


def _keys_clash(a: InventoryItem, b: InventoryItem) -> bool:
    """Return whether two objects share a register but no key, so that one replaced the other."""
    registers_a = {(key.scheme, key.register) for key in a.keys}
    registers_b = {(key.scheme, key.register) for key in b.keys}
    return bool(registers_a & registers_b) and a.keys.isdisjoint(b.keys)
