"""Says how alike an old and a new object are, and whether they can be one object at all.

An id alone never makes two objects one, since an exporter may number them anew. An object's `label`
is what people call it, and its `name` is its id. Two objects of one kind can be one if:

1. They are at the same place.
2. They have the same label, and also the same id, or neighbouring tracks, or a label that no other
   object of their kind has.
3. They have no label, and two of these: the same id, neighbouring tracks, the same facts, and a
   reference from or to the same object.
4. One of them has no place, and they agree in as many things as they differ in.

Two that have different entries in one register may be one that has replaced the other. They need
the same id as well, or else must be at the same place and differ in nothing else.
"""

from collections.abc import Hashable, Iterable, Iterator
from typing import NamedTuple

from railml2srsm.comparison.inventory.items import InventoryItem, PairNumbers, Stretch
from railml2srsm.comparison.inventory.statements import Whole
from railml2srsm.comparison.pairing.overlay import CorridorEnd, Overlay
from railml2srsm.comparison.pairing.overlay_pair import OverlayPair
from railml2srsm.comparison.pairing.targets import Targets
from railml2srsm.query.rounding import MILLIMETRE_DIGITS


class PairCost(NamedTuple):
    """How much speaks against a pair of objects, the weightiest first. The best sorts first."""

    changes: int
    """One each for label, place, direction or side, and facts, and one for each reference."""
    has_other_id: bool
    has_other_label: bool
    differing_facts: int
    metres_apart: float


class Likeness:
    """Compares objects that are not paired yet, in the light of those that are."""

    def __init__(self, overlays: OverlayPair, pair_numbers: PairNumbers) -> None:
        self._targets = Targets(overlays, pair_numbers)
        self._overlays = overlays
        self._pair_numbers = pair_numbers
        self._overlay_of = dict.fromkeys(overlays.old.inventory.items, overlays.old)
        self._overlay_of |= dict.fromkeys(overlays.new.inventory.items, overlays.new)
        self._appearances: dict[InventoryItem, int] = {}
        self._appearance_numbers: dict[Hashable, int] = {}

    def overlay_of(self, item: InventoryItem) -> Overlay:
        """Return the state that an object belongs to."""
        return self._overlay_of[item]

    def stretches(self, item: InventoryItem) -> list[Stretch]:
        """Return where an object of either state lies on the corridors."""
        return self._overlay_of[item].stretches_of(item)

    def id_of(self, item: InventoryItem) -> str:
        """Return the id that an object has in its own file."""
        return self._overlay_of[item].inventory.id_of(item.name)

    def facts(self, item: InventoryItem) -> Hashable:
        """Return an object's facts as they read along its first corridor."""
        frame = self._overlay_of[item].on_corridors(item.frame) if item.frame else ()
        return item.turned_facts if frame and frame[0].direction == "reverse" else item.facts

    def appearance(self, item: InventoryItem) -> int:
        """Return a number that objects share if all is the same but their links to others."""
        if item not in self._appearances:
            place: Hashable = tuple(map(_rounded, self.stretches(item)))
            if item.stretches and not place:
                place = item  # It is on a track that only its own state has.
            look = item.kind, item.label, self.facts(item), place, self._other_targets(item)
            numbers = self._appearance_numbers
            self._appearances[item] = numbers.setdefault(look, len(numbers))
        return self._appearances[item]

    def linked(self, links: Iterable[tuple[str, InventoryItem]]) -> frozenset[Hashable]:
        """Return what some links lead to: to which pair, or else to what appearance."""
        numbers = self._pair_numbers
        return frozenset(
            (key, numbers[item]) if item in numbers else (key, None, self.appearance(item))
            for key, item in links
        )

    def neighbours(self, item: InventoryItem) -> frozenset[Hashable]:
        """Return what an object refers to, and what refers to it."""
        referrers = frozenset(("from", referrer) for referrer in self.linked(item.backlinks))
        return self.linked(item.links) | self._other_targets(item) | referrers

    def junctions_near(self, item: InventoryItem) -> set[Hashable]:
        """Return the junctions at the ends of an object's corridors, as the new state has them."""
        new = self._overlays.new
        corridors = {stretch.track for stretch in self.stretches(item)}
        ends = (CorridorEnd(corridor, end) for corridor in corridors for end in (0, 1))
        return {new.inventory.layout.junction(new.port_at(end))[0] for end in ends}

    def can_be_one(self, a: InventoryItem, b: InventoryItem, *, has_unique_label: bool) -> bool:
        """Apply the rules at the top of this module to an old and a new object."""
        has_same_id = self.id_of(a) == self.id_of(b)
        if self._has_stayed(a, b):
            return has_same_id or not keys_clash(a, b) or self._differ_only_in_a_key(a, b)
        are_near = not self.junctions_near(a).isdisjoint(self.junctions_near(b))
        if a.label and a.label == b.label and (has_unique_label or has_same_id or are_near):
            return has_same_id or not keys_clash(a, b)
        if not a.stretches or not b.stretches:
            return self._agree_enough(a, b)
        if a.label or b.label or (keys_clash(a, b) and not has_same_id):
            return False
        share_a_neighbour = not self.neighbours(a).isdisjoint(self.neighbours(b))
        signs = [has_same_id, are_near, self._have_same_facts(a, b), share_a_neighbour]
        return signs.count(True) >= 2

    def cost(self, a: InventoryItem, b: InventoryItem) -> PairCost:
        """Return what speaks against a pair of an old and a new object."""
        old, new = self.stretches(a), self.stretches(b)
        is_on_one_corridor = bool(old and new and old[0].track == new[0].track)
        differing_facts = len(_single_facts(self.facts(a)) ^ _single_facts(self.facts(b)))
        differences = [
            a.label != b.label,
            bool(a.stretches or b.stretches) and not self._has_stayed(a, b),
            is_on_one_corridor and old[0].directed_values != new[0].directed_values,
            not self._have_same_facts(a, b),
        ]
        metres_apart = float("inf")
        if is_on_one_corridor:
            metres_apart = abs(self._overlays.shift(old[0].track, old[0].low, new[0].low))
        return PairCost(
            changes=differences.count(True) + _edit_count(self.neighbours(a), self.neighbours(b)),
            has_other_id=self.id_of(a) != self.id_of(b),
            has_other_label=a.label != b.label,
            differing_facts=differing_facts,
            metres_apart=metres_apart,
        )

    def _differ_only_in_a_key(self, a: InventoryItem, b: InventoryItem) -> bool:
        old, new = self.stretches(a)[0], self.stretches(b)[0]
        faces_alike = a.is_junction or old.directed_values == new.directed_values
        return faces_alike and self.differ_in_one_thing(a, b)

    def _other_targets(self, item: InventoryItem) -> frozenset[Hashable]:
        return self._targets.besides_objects(self._overlay_of[item], item)

    def _has_stayed(self, a: InventoryItem, b: InventoryItem) -> bool:
        return self._overlays.stayed(a, b) or self._overlays.begins_alike(a, b)

    def _have_same_facts(self, a: InventoryItem, b: InventoryItem) -> bool:
        """Return whether two objects state the same, whichever way their tracks run."""
        return b.facts in (a.facts, a.turned_facts)

    def _agree_enough(self, a: InventoryItem, b: InventoryItem) -> bool:
        """An id counts as one thing that agrees, if anything else does."""
        if (self.appearance(a), self.linked(a.links)) == (self.appearance(b), self.linked(b.links)):
            return True
        old, new = self._all_that_is_known(a), self._all_that_is_known(b)
        agreeing = len(old & new)
        differing = _edit_count(old, new)
        if a.label != b.label and differing > 1 and self.id_of(a) != self.id_of(b):
            return False
        if agreeing and self.id_of(a) == self.id_of(b):
            agreeing += 1
        return agreeing >= differing

    def _all_that_is_known(self, item: InventoryItem) -> frozenset[Hashable]:
        label = [("label", item.label)] if item.label else []
        return _single_facts(self.facts(item)).union(self.neighbours(item), label)

    def differ_in_one_thing(self, a: InventoryItem, b: InventoryItem) -> bool:
        """Return whether one edit makes one of two objects into the other."""
        return _edit_count(self._all_that_is_known(a), self._all_that_is_known(b)) <= 1


def _edit_count(old: frozenset[Hashable], new: frozenset[Hashable]) -> int:
    """Return how many members must be added, removed or replaced to make one set the other."""
    return max(len(old - new), len(new - old))


def _rounded(stretch: Stretch) -> Hashable:
    low, high = round(stretch.low, MILLIMETRE_DIGITS), round(stretch.high, MILLIMETRE_DIGITS)
    return stretch.track, low, high, stretch[3:]


def _single_facts(facts: Hashable) -> frozenset[Hashable]:
    """Return each plain value among some facts, after the keys that lead to it."""

    def flatten(whole: Whole, path: tuple[str, ...]) -> Iterator[Hashable]:
        for (key, value), _ in whole.counts:
            if isinstance(value, Whole):
                yield from flatten(value, (*path, key))
            elif value is not None:
                yield *path, key, value

    return frozenset(flatten(facts, ())) if isinstance(facts, Whole) else frozenset()


def keys_clash(a: InventoryItem, b: InventoryItem) -> bool:
    """Return whether two objects share a register but no key, so that one replaced the other.

    A UUID is an id as well, and may have been drawn anew.
    """
    registers_a = {(key.scheme, key.register) for key in a.keys if key.scheme != "uuid"}
    registers_b = {(key.scheme, key.register) for key in b.keys}
    return bool(registers_a & registers_b) and a.keys.isdisjoint(b.keys)
