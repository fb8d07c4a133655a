"""Compares the direction, the side and the gradient or radius of an old and a new object.

These turn with the track, so they are compared along the corridors that both objects lie on. An
object that has moved to another track has no such corridor. Then only what does not turn is
compared: whether it has a direction, its side as its trains see it, and the size of its value.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from railml2srsm.comparison.changes.edits import describe_value
from railml2srsm.comparison.inventory.items import InventoryItem, Stretch
from railml2srsm.comparison.pairing.overlay_pair import OverlayPair

_StretchPairs = list[tuple[Stretch, Stretch]]
"""Old stretches of an object, each with a new one, as seen the same way."""


class DirectedChanges(NamedTuple):
    """What differs in the directed values of an object."""

    is_turned: bool
    has_crossed_the_track: bool
    edits: list[str]


def directed_changes(
    overlays: OverlayPair, before: InventoryItem, after: InventoryItem
) -> DirectedChanges:
    """Compare the directed values of two objects that are no switches or crossings."""
    pairs = _differing_pairs(overlays, before, after)
    pairs += _differing_begins(overlays, before, after)
    if overlays.old.inventory.scope.across_versions:
        # What only one version of railML states has not changed.
        pairs = [(_as_far_as_stated(old, new), _as_far_as_stated(new, old)) for old, new in pairs]
    sides = [{old.side, new.side} for old, new in pairs if old.side != new.side]
    has_crossed_the_track = {"left", "right"} in sides
    edits = [*_direction_edit(pairs), *_value_edit(pairs)]
    if sides and not has_crossed_the_track:
        old, new = next((old, new) for old, new in pairs if old.side != new.side)
        edits.append(f"its side is {_describe_side(new.side)}, and was {_describe_side(old.side)}")
    directions = [{old.direction, new.direction} for old, new in pairs]
    return DirectedChanges({"normal", "reverse"} in directions, has_crossed_the_track, edits)


def _differing_pairs(
    overlays: OverlayPair, before: InventoryItem, after: InventoryItem
) -> _StretchPairs:
    old, new = overlays.old.stretches_of(before), overlays.new.stretches_of(after)
    if overlays.all_coincide(old, new):
        pairs = list(zip(old, new, strict=True))
    else:
        pairs = list(_without_equal(overlays, old, new))
        pairs += [(b, a) for a, b in _without_equal(overlays, new, old, is_new_first=True)]
    is_on_other_tracks = {stretch.track for stretch in old}.isdisjoint(s.track for s in new)
    if is_on_other_tracks and before.stretches and after.stretches:
        pairs = [(_whichever_way(before.stretches[0]), _whichever_way(after.stretches[0]))]
    return [(a, b) for a, b in pairs if a.directed_values != b.directed_values]


def _without_equal(
    overlays: OverlayPair,
    stretches: Sequence[Stretch],
    counterparts: Sequence[Stretch],
    *,
    is_new_first: bool = False,
) -> Iterator[tuple[Stretch, Stretch]]:
    """Yield each stretch that has no counterpart with its values, with one that has others.

    Its counterparts are those that overlap it, or else all on its corridor.
    """
    by_corridor = defaultdict(list)
    for counterpart in counterparts:
        by_corridor[counterpart.track, counterpart.low < counterpart.high].append(counterpart)
    for stretch in stretches:
        near = by_corridor[stretch.track, stretch.low < stretch.high]
        if all(other.directed_values == stretch.directed_values for other in near):
            continue
        overlapping = [
            other
            for other in near
            if (
                overlays.overlap(other, stretch)
                if is_new_first
                else overlays.overlap(stretch, other)
            )
        ]
        near = overlapping or near
        if all(other.directed_values != stretch.directed_values for other in near):
            yield stretch, near[0]


def _differing_begins(
    overlays: OverlayPair, before: InventoryItem, after: InventoryItem
) -> _StretchPairs:
    """A change point has its side, and the way in which it holds, at its own spot."""
    if before.change_bounds is None or after.change_bounds is None:
        return []
    return overlays.coinciding_spots(before.change_bounds.begin, after.change_bounds.begin)


def _whichever_way(stretch: Stretch) -> Stretch:
    """Return a stretch as seen by its trains, or else so that its value is not negative."""
    if stretch.direction:
        return stretch.turned() if stretch.direction == "reverse" else stretch
    value = abs(stretch.value) if stretch.value else stretch.value
    side = "left" if stretch.side == "right" else stretch.side
    return stretch._replace(side=side, value=value)


def _as_far_as_stated(stretch: Stretch, counterpart: Stretch) -> Stretch:
    """Return a stretch without its direction, or its side, if its counterpart states none."""
    if not counterpart.direction:
        stretch = stretch._replace(direction=None)
    if not counterpart.side:
        stretch = stretch._replace(side=None)
    return stretch


def _describe_side(side: str | None) -> str:
    """Left and right are not named, since which way a corridor runs is chance."""
    if side is None:
        return "not stated"
    return "both sides" if side == "both" else "one side"


def _direction_edit(pairs: _StretchPairs) -> list[str]:
    """Return the edit for the first stretch that has gained or lost its direction."""
    for old, new in pairs:
        if new.direction and not old.direction:
            return ["it applies to one direction now"]
        if old.direction and not new.direction:
            return ["it applies to both directions now"]
    return []


def _value_edit(pairs: _StretchPairs) -> list[str]:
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
            return [f"its value is {describe_value(now)}, and was {describe_value(was)}"]
    return []
