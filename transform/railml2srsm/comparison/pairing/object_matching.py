"""Decides which object of the old state is which object of the new one.

Only objects of one kind are paired. The steps run from the surest to the least sure:

1. Objects with the same UUID, designator or code. This needs no tracks, and helps to align them.
2. Objects that are unchanged, and that nothing else looks like. Their references count too, so each
   pair may lead to further ones.
3. Objects that have changed, where one pair has fewer changes than all its rivals (`likeness`).
   Those that have a twin in the other state wait. Steps 2 and 3 take turns.
4. Twins, which are unchanged and alike in all, even in what refers to them.
   Which is which is chance.
5. All other objects that have changed, those with the fewest changes first.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from functools import partial
from itertools import product
from operator import attrgetter, itemgetter
from typing import NamedTuple

import networkx as nx

from railml2srsm.comparison.inventory.items import InventoryItem, ItemPairs, PairNumbers
from railml2srsm.comparison.inventory.state import Inventory
from railml2srsm.comparison.pairing.likeness import Likeness, PairCost
from railml2srsm.comparison.pairing.overlay_pair import OverlayPair

_OldAndNew = tuple[InventoryItem, InventoryItem]
_GroupKeys = Callable[[InventoryItem], Iterable[Hashable]]
"""Gives the keys under which an object is grouped. Objects that share one may be paired."""

# To try each old object of a group with each new one is quadratic. In a group with more pairs than
# this, each is tried only with the one of its rank.
_MOST_PAIRS_IN_A_GROUP = 400
# Objects are sorted into bins as wide as the tolerance, but no narrower than this.
_NARROWEST_BIN_METRES = 0.01
# A step is repeated while it finds pairs, but no more often than this.
_MOST_ROUNDS = 12


class _Group(NamedTuple):
    """The unpaired objects of one kind that have some key."""

    old: list[InventoryItem]
    new: list[InventoryItem]


class ObjectMatcher:
    """Pairs the objects of two states. Step 1 runs at once, and the others in `pair_remaining`."""

    def __init__(self, old: Inventory, new: Inventory) -> None:
        self.pairs: ItemPairs = {}
        self.pair_numbers: PairNumbers = {}
        self._unpaired = _Group(old.items, new.items)
        for scheme in ("uuid", "designator", "code"):
            self._pair(self._unique_pairs(partial(_keys_of_scheme, scheme)))
        self._pairs_by_label = dict(self._unique_pairs(_by_label))

    def likely_pairs(self) -> ItemPairs:
        """Return the pairs by key, and those by a label that only one object of each state has."""
        return self._pairs_by_label | self.pairs

    def pair_remaining(self, overlays: OverlayPair) -> None:
        """Take steps 2 to 5."""
        self._overlays = overlays
        self._likeness = Likeness(overlays, self.pair_numbers)
        for _ in range(_MOST_ROUNDS):
            self._pair_unchanged()
            if not self._pair(_without_rivals(self._possible_pairs(self._without_twins()))):
                break
        self._pair_twins()
        for _ in range(_MOST_ROUNDS):
            possible = self._possible_pairs(self._unpaired)
            if not self._pair(_without_rivals(possible)) and not self._pair(possible):
                break
            self._pair_unchanged()
        self._pair(self._possible_pairs(self._unpaired))
        self._pair_last_of_their_kind()

    def unpaired(self) -> tuple[list[InventoryItem], list[InventoryItem]]:
        """Return the old and the new objects that have no partner."""
        return self._unpaired

    def _pair(self, candidates: Iterable[_OldAndNew]) -> bool:
        """Accept each candidate whose objects are free by then. Return whether there was one."""
        numbers, before_count = self.pair_numbers, len(self.pairs)
        for before, after in candidates:
            if before not in numbers and after not in numbers:
                numbers[before] = numbers[after] = len(self.pairs)
                self.pairs[before] = after
        if len(self.pairs) == before_count:
            return False
        old, new = ([item for item in items if item not in numbers] for items in self._unpaired)
        self._unpaired = _Group(old, new)
        return True

    def _groups(self, keys: _GroupKeys, among: _Group | None = None) -> list[_Group]:
        """Return the groups that have objects of both states, by default among all unpaired."""
        groups: dict[Hashable, _Group] = defaultdict(lambda: _Group([], []))
        old_items, new_items = among or self._unpaired
        if not old_items or not new_items:
            return []
        for item in old_items:
            for key in dict.fromkeys(keys(item)):
                groups[item.kind, key].old.append(item)
        for item in new_items:
            for key in dict.fromkeys(keys(item)):
                if group := groups.get((item.kind, key)):
                    group.new.append(item)
        return [group for group in groups.values() if group.new]

    def _unique_pairs(self, keys: _GroupKeys) -> list[_OldAndNew]:
        """Return the pairs that share a key which no other unpaired object of their kind has."""
        return [(old[0], new[0]) for old, new in self._groups(keys) if len(old) == len(new) == 1]

    # Steps 2 and 4.

    def _by_look(self, item: InventoryItem) -> list[Hashable]:
        return [(self._likeness.appearance(item), self._likeness.linked(item.links))]

    def _by_look_and_referrers(self, item: InventoryItem) -> list[Hashable]:
        return [(*self._by_look(item), self._likeness.linked(item.backlinks))]

    def _pair_unchanged(self) -> None:
        for _ in range(_MOST_ROUNDS):
            by_look = self._pair(self._unique_pairs(self._by_look))
            by_referrers = self._pair(self._unique_pairs(self._by_look_and_referrers))
            if not by_look and not by_referrers:
                return

    def _without_twins(self) -> _Group:
        twins = {item for old, new in self._groups(self._by_look) for item in (*old, *new)}
        old, new = ([item for item in items if item not in twins] for items in self._unpaired)
        return _Group(old, new)

    def _pair_twins(self) -> None:
        """One choice decides for all that is linked with it, so it is followed up first."""
        for _ in range(_MOST_ROUNDS):
            self._pair_unchanged()
            if not self._pair(self._independent(self._twin_pairs())):
                return
        self._pair(self._twin_pairs())

    def _twin_pairs(self) -> list[_OldAndNew]:
        """Pair the twins of each group: first those with the same id, then the others in order."""
        by_id: list[_OldAndNew] = []
        by_order: list[_OldAndNew] = []
        for old, new in self._groups(self._by_look_and_referrers):
            # In a merged network, the sources may have one id each.
            for name_of in (attrgetter("name"), self._likeness.id_of):
                new_by_name = {name_of(item): item for item in new}
                namesakes = {
                    a: new_by_name.pop(name_of(a)) for a in old if name_of(a) in new_by_name
                }
                taken = set(namesakes.values())
                by_id += namesakes.items()
                old, new = (
                    [a for a in old if a not in namesakes],
                    [b for b in new if b not in taken],
                )
            by_order += zip(old, new, strict=False)
        return by_id + by_order

    def _independent(self, pairs: list[_OldAndNew]) -> Iterator[_OldAndNew]:
        """Yield the pairs that no chain of unpaired objects links with an earlier one."""
        graph: nx.Graph[InventoryItem] = nx.Graph()
        for item in (*self._unpaired.old, *self._unpaired.new):
            graph.add_node(item)
            targets = (target for _, target in item.links if target not in self.pair_numbers)
            graph.add_edges_from((item, target) for target in targets)
        components = enumerate(nx.connected_components(graph))
        component_of = {item: number for number, items in components for item in items}
        used: set[int] = set()
        for pair in pairs:
            touched = {component_of[item] for item in pair}
            if used.isdisjoint(touched):
                used |= touched
                yield pair

    # Steps 3 and 5.

    def _possible_pairs(self, among: _Group) -> dict[_OldAndNew, PairCost]:
        """Return the pairs that can be one object, the best first."""
        candidates: dict[_OldAndNew, None] = {}
        for old, new in self._groups(self._clues, among):
            if len(old) * len(new) <= _MOST_PAIRS_IN_A_GROUP:
                candidates |= dict.fromkeys(product(old, new))
            else:
                ranked = (sorted(items, key=self._rank) for items in (old, new))
                candidates |= dict.fromkeys(zip(*ranked, strict=False))
        costs = {
            (a, b): self._likeness.cost(a, b)
            for a, b in candidates
            if self._likeness.can_be_one(a, b, has_unique_label=self._pairs_by_label.get(a) is b)
        }
        return dict(sorted(costs.items(), key=itemgetter(1)))

    def _clues(self, item: InventoryItem) -> Iterator[Hashable]:
        """Yield what an object may share with its partner. Two clues together make small groups."""
        likeness = self._likeness
        facts = frozenset((item.facts, item.turned_facts))
        yield "id", likeness.id_of(item)
        yield "facts", facts
        yield "look", *self._by_look(item)
        if item.label:
            yield "label", item.label
        for neighbour in likeness.neighbours(item):
            yield "neighbour", neighbour
        corridors = [("corridor", stretch.track) for stretch in likeness.stretches(item)]
        for place in (*self._place_bins(item), *corridors, *likeness.junctions_near(item)):
            yield "place", place
            yield "place and facts", place, facts
            if item.label:
                yield "place and label", place, item.label

    def _place_bins(self, item: InventoryItem) -> Iterator[Hashable]:
        """Yield two bins for each new place of an object. Objects at one place share one."""
        width = max(self._overlays.tolerance, _NARROWEST_BIN_METRES)
        overlay, stretches = self._likeness.overlay_of(item), self._likeness.stretches(item)
        if item.change_bounds:
            stretches = overlay.on_corridors(item.change_bounds)
        elif not item.is_junction:
            stretches = stretches[:1]
        for stretch in stretches:
            is_old = overlay is self._overlays.old
            for offset in (
                self._overlays.offsets_at(stretch.track, stretch.low) if is_old else [0.0]
            ):
                for step in (0, 1):
                    yield stretch.track, (stretch.low + offset) // width + step

    def _rank(self, item: InventoryItem) -> tuple[object, ...]:
        places = [stretch[:2] for stretch in self._likeness.stretches(item)[:1]]
        return places, item.label or "", item.name

    def _pair_last_of_their_kind(self) -> None:
        """An object without a place that states one thing only has nothing left to agree in."""
        last = self._unique_pairs(lambda item: [] if item.stretches else [None])
        self._pair((a, b) for a, b in last if self._likeness.differ_in_one_thing(a, b))


def _without_rivals(costs: dict[_OldAndNew, PairCost]) -> list[_OldAndNew]:
    """Return the pairs that have fewer changes than any other pair with one of their objects."""
    changes_by_item: dict[InventoryItem, list[int]] = defaultdict(list)
    for pair, cost in costs.items():  # The best come first.
        for item in pair:
            changes_by_item[item].append(cost.changes)

    def is_clearly_best(item: InventoryItem, changes: int) -> bool:
        fewest, *next_fewest = changes_by_item[item][:2]
        return changes == fewest and changes not in next_fewest

    return [
        pair
        for pair, cost in costs.items()
        if all(is_clearly_best(item, cost.changes) for item in pair)
    ]


def _keys_of_scheme(scheme: str, item: InventoryItem) -> list[Hashable]:
    return [key for key in item.keys if key.scheme == scheme]


def _by_label(item: InventoryItem) -> list[Hashable]:
    return [item.label] if item.label else []
