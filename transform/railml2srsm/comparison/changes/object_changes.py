"""Says what has changed in an object that both states have.

An object can have up to three changes: it has `moved`, it was `turned`, and it has `changed` in
its label, its facts or its references. Each difference of the last kind is an edit, such as
"maxSpeed is 80, and was 60". All edits of an object are told in one sentence.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from functools import cached_property
from itertools import product

from railml2srsm.comparison.change import Change, ChangeKind
from railml2srsm.comparison.changes.sentences import describe_heading, describe_item
from railml2srsm.comparison.inventory.state import (
    ComparableFacts,
    InventoryItem,
    ItemPairs,
    Railml2TrackItems,
    Stretch,
)
from railml2srsm.comparison.pairing.overlay import OverlayPair
from railml2srsm.model.locations import Piece
from railml2srsm.query.routing import shortest_way
from railml2srsm.query.tie_breaks import TieBreaker
from railml2srsm.query.ways import Trip
from railml2srsm.query.wayside import Wayside
from railml2srsm.text import format_metres, format_number

# Twins are new objects that nothing tells apart. Each round finds those that refer to the twins of
# the round before.
_TWIN_ROUNDS = 2
# To see which way an object's elements run, each old stretch is tried with this many new ones.
_MOST_STRETCHES_TRIED = 8

_StretchPairs = list[tuple[Stretch, Stretch]]
"""Old stretches of an object, each with a new one, in the metres of the corridors."""


class ObjectChanges:
    """Compares paired objects, and the tracks of railML 2."""

    def __init__(self, overlays: OverlayPair, pairs: ItemPairs) -> None:
        self._overlays = overlays
        self._old = overlays.old.inventory
        self._new = overlays.new.inventory
        self._new_names = {before.name: after.name for before, after in pairs.items()}
        self._paired_new_names = set(self._new_names.values())
        self._first_twin: dict[str, str] = {}
        """Which twin was paired with which is chance, so in references the first stands for all."""
        targets = {target for item in self._new.items.values() for _, target in item.references}
        for _ in range(_TWIN_ROUNDS):
            self._first_twin = self._find_first_twins(targets)

    def changes(self, before: InventoryItem, after: InventoryItem) -> Iterator[Change]:
        """Yield the changes of one object."""

        def change(kind: ChangeKind, words: str) -> Change:
            sentence = f"{describe_item(after)} {words}"
            return Change(kind, after.entity.kind, before.name, after.name, sentence)

        old_stretches = self._overlays.old.stretches_of(before)
        new_stretches = self._overlays.new.stretches_of(after)
        is_on_a_corridor = bool(old_stretches or new_stretches)
        has_moved = is_on_a_corridor and not self._overlays.stayed(before, after)
        if has_moved:
            yield change("moved", self._describe_move(before, after))

        pairs = [] if before.is_junction else self._pair_stretches(old_stretches, new_stretches)
        edits = list(self._edits(before, after))
        if _is_turned(pairs):
            yield change("turned", "was turned round")
        elif direction_edit := _direction_edit(pairs):
            edits.append(direction_edit)

        changed_sides = [{old.side, new.side} for old, new in pairs if old.side != new.side]
        if changed_sides:
            if changed_sides[0] != {"left", "right"}:
                edits.append("its side is stated otherwise")
            elif not has_moved:
                yield change("moved", "moved to the other side of the track")

        if value_edit := _signed_value_edit(pairs):
            edits.append(value_edit)
        if edits:
            yield change("changed", "changed: " + "; ".join(edits))

    def railml2_track_changes(self) -> Iterator[Change]:
        """Compare the railML 2 tracks that overlap. Their names count only if they coincide."""
        for old, new in self._overlapping_railml2_tracks():
            if self._overlays.stayed(old.named, new.named):
                edits = list(self._edits(old.named, new.named))
            else:
                edits = list(self._edits(old.unnamed, new.unnamed))
            if edits:
                sentence = f"{describe_item(new.named)} changed: {'; '.join(edits)}"
                yield Change("changed", "track", old.named.name, new.named.name, sentence)

    def _overlapping_railml2_tracks(self) -> Iterator[tuple[Railml2TrackItems, Railml2TrackItems]]:
        new_tracks_on = defaultdict(list)
        for new_track in self._new.railml2_tracks:
            for new_stretch in self._overlays.new.stretches_of(new_track.named):
                new_tracks_on[new_stretch.track].append((new_stretch, new_track))
        for old_track in self._old.railml2_tracks:
            overlapping = []
            for old_stretch in self._overlays.old.stretches_of(old_track.named):
                for new_stretch, new_track in new_tracks_on[old_stretch.track]:
                    if self._overlap(old_stretch, new_stretch):
                        overlapping.append(new_track)
            for new_track in dict.fromkeys(overlapping):
                yield old_track, new_track

    def _overlap(self, old: Stretch, new: Stretch) -> bool:
        """Return whether two stretches share more than their corridor's change in length."""
        overlays = self._overlays
        shared_metres = min(old.high, new.high) - max(old.low, new.low)
        length_change: float = abs(
            overlays.old.lengths[old.track] - overlays.new.lengths[old.track]
        )
        return shared_metres > overlays.tolerance + length_change

    def _pair_stretches(
        self, old_stretches: list[Stretch], new_stretches: list[Stretch]
    ) -> _StretchPairs:
        """Return the stretches whose directions, sides and values can be compared."""
        if len(old_stretches) != len(new_stretches):
            return []
        in_order = zip(old_stretches, new_stretches, strict=True)
        pairs = [(old, new) for old, new in in_order if old.track == new.track]
        if self._old.across_versions:  # What only one version of railML states has not changed.
            return [
                (_as_far_as_stated(old, new), _as_far_as_stated(new, old)) for old, new in pairs
            ]
        return pairs

    def _edits(self, before: InventoryItem, after: InventoryItem) -> Iterator[str]:
        """Yield a text for the label, and for each fact or reference, that differs."""
        if before.label != after.label:
            yield f"its name is {_format_value(after.label)}, and was {_format_value(before.label)}"
        renamed_references = {
            (path, self._new_names[target])
            for path, target in before.references
            if target in self._new_names
        }
        old_values = self._old_facts(before, after) | self._comparable(renamed_references)
        new_values = after.facts | self._comparable(after.references)
        for path in sorted({path for path, _ in old_values ^ new_values}):
            now, was = _format_values(new_values, path), _format_values(old_values, path)
            yield f"{path} is {now}, and was {was}"

    def _old_facts(self, before: InventoryItem, after: InventoryItem) -> ComparableFacts:
        """Return an object's old facts, as they read in the direction of its new element.

        Over several stretches, a direction is not relative to any one element. Then, and where it
        is not clear how the elements run, the reading that differs least is taken.
        """
        if len(before.stretches) <= 1:
            signs = self._relative_signs(before, after)
            if signs == {1}:
                return before.facts
            if signs == {-1}:
                return self._old.turned_facts(before)
        if before.facts == after.facts:
            return before.facts
        readings = before.facts, self._old.turned_facts(before)
        return min(readings, key=lambda facts: len(facts ^ after.facts))

    def _relative_signs(self, before: InventoryItem, after: InventoryItem) -> set[int]:
        """Return 1 for an old and a new element that run the same way, and -1 for opposed ones."""
        signs = set()
        for old, new in product(before.stretches, after.stretches[:_MOST_STRETCHES_TRIED]):
            old_placement = self._overlays.old.placements.get(old.track)
            new_placement = self._overlays.new.placements.get(new.track)
            if old_placement and new_placement and old_placement.corridor == new_placement.corridor:
                signs.add(old_placement.sign * new_placement.sign)
        return signs

    def _comparable(self, references: Iterable[tuple[str, str]]) -> frozenset[tuple[str, str]]:
        """Return the references to paired new objects, each to the first of its twins."""
        return frozenset(
            (path, self._first_twin.get(target, target))
            for path, target in references
            if target in self._paired_new_names
        )

    def _find_first_twins(self, names: set[str]) -> dict[str, str]:
        """Return for each of these new objects the first one that looks exactly like it."""
        first_by_appearance: dict[Hashable, str] = {}
        first_twin = {}
        for name, item in self._new.items.items():
            if name in names:
                references = self._comparable(item.references)
                appearance = item.kind, item.label, item.facts, references, *item.stretches
                first_twin[name] = first_by_appearance.setdefault(appearance, name)
        return first_twin

    def _describe_move(self, before: InventoryItem, after: InventoryItem) -> str:
        """Return how an object has moved, as in `moved 30 m towards Birch Hill`."""
        overlays = self._overlays
        old_stretches = overlays.old.stretches_of(before)
        new_stretches = overlays.new.stretches_of(after)
        if not old_stretches or not new_stretches:
            if before.stretches and after.stretches:
                return "moved to another track"
            return "moved onto the tracks" if new_stretches else "lost its place"

        in_order = zip(old_stretches, new_stretches, strict=False)
        moved = [(old, new) for old, new in in_order if not overlays.coincide(old, new)]
        if before.is_junction:
            ends = product(old_stretches, new_stretches)
            ends_on_one_corridor = [(old, new) for old, new in ends if old.track == new.track]
            if ends_on_one_corridor:
                moved = ends_on_one_corridor
        elif len(old_stretches) != len(new_stretches) or any(
            old.low < old.high for old, _ in moved
        ):
            old_metres = sum(stretch.high - stretch.low for stretch in old_stretches)
            new_metres = sum(stretch.high - stretch.low for stretch in new_stretches)
            if abs(old_metres - new_metres) > overlays.tolerance:
                return (
                    f"covers {format_metres(new_metres)}, and covered {format_metres(old_metres)}"
                )
        if not moved:
            return "has other places"
        old, new = min(moved, key=lambda pair: abs(pair[0].low - pair[1].low))
        return self._describe_way(old, new)

    def _describe_way(self, old: Stretch, new: Stretch) -> str:
        """Return how far, and towards what, it is from an old stretch to a new one."""
        overlays = self._overlays
        start, goal = self._spot_in_new_state(old), self._spot_in_new_state(new)
        if old.track == new.track:
            shift = overlays.shift(old.track, old.low, new.low)
            if shift == 0:
                shift = overlays.shift(old.track, old.high, new.high)
            metres = abs(shift)
            runs_with_corridor = overlays.new.placements[goal.element].sign > 0
            forward = (shift > 0) == runs_with_corridor
        elif way := shortest_way(self._new.layout, Trip([[start], [goal]]), self._tie_breaker):
            metres = way.length or 0
            forward = way.moves[-1].forward
        else:
            return f"moved to the track {goal.element}"
        if self._new.layout.elements[goal.element].length is None:
            return f"moved along {goal.element}"
        goal_metres = goal.begin * self._new.length(goal.element)
        heading = describe_heading(self._new, goal.element, goal_metres, forward)
        return f"moved {format_metres(metres)}{heading}"

    def _spot_in_new_state(self, stretch: Stretch) -> Piece:
        """Return the spot on a new element at which a stretch of a corridor begins."""
        for port in self._overlays.corridors[stretch.track].new:
            placement = self._overlays.new.placements[port.element]
            metres = (stretch.low - placement.start) * placement.sign
            coordinate = metres / (self._new.length(port.element) or 1)
            coordinate = min(max(coordinate, 0.0), 1.0)
            is_before_far_end = coordinate != port.opposite.number
            if is_before_far_end:
                break
        return Piece(port.element, coordinate, coordinate)

    @cached_property
    def _tie_breaker(self) -> TieBreaker:
        return TieBreaker(self._new.places, Wayside(self._new.places))


def _as_far_as_stated(stretch: Stretch, counterpart: Stretch) -> Stretch:
    """Return a stretch without its direction, or its side, if its counterpart states none."""
    if not counterpart.direction:
        stretch = stretch._replace(direction=counterpart.direction)
    if not counterpart.side:
        stretch = stretch._replace(side=counterpart.side)
    return stretch


def _is_turned(pairs: _StretchPairs) -> bool:
    return any(
        old.direction and new.direction and old.direction != new.direction for old, new in pairs
    )


def _direction_edit(pairs: _StretchPairs) -> str | None:
    """Return the edit for the first stretch that has gained or lost its direction."""
    for old, new in pairs:
        if new.direction and not old.direction:
            return "it applies to one direction now"
        if old.direction and not new.direction:
            return "it applies to both directions now"
    return None


def _signed_value_edit(pairs: _StretchPairs) -> str | None:
    """Return the edit for the first stretch whose gradient or radius differs.

    Which way a corridor runs is chance, so both values are told as seen in the direction in which
    the old one is not negative.
    """
    for old, new in pairs:
        if old.value != new.value:
            was, now = old.value, new.value
            if was is not None and was < 0:
                was = -was
                now = -now if now else now
            return f"its value is {_format_value(now)}, and was {_format_value(was)}"
    return None


def _format_values(values: ComparableFacts, wanted_path: str) -> str:
    """Return all values under one path as a text."""
    texts = sorted(_format_value(value) for path, value in values if path == wanted_path)
    return " and ".join(texts) or "not stated"


def _format_value(value: object) -> str:
    if value is None:
        return "not stated"
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return format_number(value)
    return repr(value)
