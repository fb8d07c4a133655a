"""What has changed in an object that both states have."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from functools import cached_property

from railml2srsm.comparison.change import Change, ChangeKind
from railml2srsm.comparison.inventory import InventoryItem, Stretch
from railml2srsm.comparison.overlay import OverlayPair
from railml2srsm.comparison.sentences import describe_heading, describe_item
from railml2srsm.model.locations import Piece
from railml2srsm.query.routing import shortest_way
from railml2srsm.query.tie_breaks import TieBreaker
from railml2srsm.text import format_metres, format_number

_TWIN_DEPTH = 2


class ObjectChanges:
    """Compares paired objects."""

    def __init__(self, overlays: OverlayPair, pairs: dict[InventoryItem, InventoryItem]) -> None:
        self._overlays, self._old, self._new = (
            overlays,
            overlays.old.inventory,
            overlays.new.inventory,
        )
        self._names = {before.name: after.name for before, after in pairs.items()}
        self._kept = set(self._names.values())
        self._twins: dict[str, str] = {}
        """Of new objects that nothing tells apart, one stands for all in references."""
        referred = {name for item in self._new.items.values() for _, name in item.references}
        for _ in range(_TWIN_DEPTH):
            first: dict[Hashable, str] = {}
            self._twins = {
                name: first.setdefault(
                    (
                        item.kind,
                        item.label,
                        item.facts,
                        self._aims(item.references),
                        *item.stretches,
                    ),
                    name,
                )
                for name, item in self._new.items.items()
                if name in referred
            }

    @cached_property
    def _preferences(self) -> TieBreaker:
        return TieBreaker(self._new.places)

    def _aims(self, links: Iterable[tuple[str, str]]) -> frozenset[tuple[str, str]]:
        return frozenset((path, self._twins.get(n, n)) for path, n in links if n in self._kept)

    def railml2_track_changes(self) -> Iterator[Change]:
        """Compare the railML 2 tracks that overlap. Their names count if they coincide."""
        overlays, on = self._overlays, defaultdict(list)
        for cut in self._new.railml2_tracks:
            for own in overlays.new.stretches_of(cut[0]):
                on[own.track].append((own, cut))
        for old in self._old.railml2_tracks:
            overlapping = {
                new: None
                for a in overlays.old.stretches_of(old[0])
                for b, new in on[a.track]
                if min(a.high, b.high) - max(a.low, b.low)
                > overlays.tolerance
                + abs(overlays.old.lengths[a.track] - overlays.new.lengths[a.track])
            }
            for new in overlapping:
                index = 0 if overlays.stayed(old[0], new[0]) else 1
                if edits := "; ".join(self._edits(old[index], new[index])):
                    sentence = f"{describe_item(new[0])} changed: {edits}"
                    yield Change("changed", "track", old[0].name, new[0].name, sentence)

    def changes(self, before: InventoryItem, after: InventoryItem) -> Iterator[Change]:
        ours, theirs = (
            self._overlays.old.stretches_of(before),
            self._overlays.new.stretches_of(after),
        )
        found: list[tuple[ChangeKind, str]] = []
        if (ours or theirs) and not self._overlays.stayed(before, after):
            found.append(("moved", self._move(before, after)))
        pairs = [(a, b) for a, b in zip(ours, theirs, strict=False) if a.track == b.track]
        pairs = pairs if len(ours) == len(theirs) and not before.is_junction else []
        if self._old.across_versions:  # What only one version of railML states has not changed.
            pairs = [
                (
                    a._replace(direction=b.direction and a.direction, side=b.side and a.side),
                    b._replace(direction=a.direction and b.direction, side=a.side and b.side),
                )
                for a, b in pairs
            ]
        edits = list(self._edits(before, after))
        if any(a.direction and b.direction and a.direction != b.direction for a, b in pairs):
            found.append(("turned", "was turned round"))
        elif wider := [b for a, b in pairs if bool(a.direction) != bool(b.direction)]:
            edits.append(
                f"it applies to {'one direction' if wider[0].direction else 'both directions'} now"
            )
        sides = [(a.side, b.side) for a, b in pairs if a.side != b.side]
        if sides and {*sides[0]} == {"left", "right"} and "moved" not in dict(found):
            found.append(("moved", "moved to the other side of the track"))
        elif sides and {*sides[0]} != {"left", "right"}:
            edits.append("its side is stated otherwise")
        for a, b in [(a, b) for a, b in pairs if a.value != b.value][:1]:
            sign = -1 if (a.value or 0) < 0 else 1
            edits.append(
                "its value is {}, and was {}".format(
                    *(_value(v and sign * v) for v in (b.value, a.value))
                )
            )
        found += [("changed", "changed: " + "; ".join(edits))] * bool(edits)
        for kind, words in found:
            yield Change(
                kind, after.entity.kind, before.name, after.name, f"{describe_item(after)} {words}"
            )

    def _edits(self, before: InventoryItem, after: InventoryItem) -> Iterator[str]:
        if before.label != after.label:
            yield f"its name is {_value(after.label)}, and was {_value(before.label)}"
        signs = {
            old.sign * new.sign
            for a in before.stretches
            if (old := self._overlays.old.placements.get(a.track))
            for b in after.stretches[:8]
            if (new := self._overlays.new.placements.get(b.track)) and new.corridor == old.corridor
        }
        # Over several tracks, a direction is not relative to any one of them.
        options = [before.facts] * (signs != {-1} or len(before.stretches) > 1)
        if after.facts not in options and (signs != {1} or len(before.stretches) > 1):
            options.append(self._old.turned_facts(before))
        facts = min(options, key=lambda own: len(own ^ after.facts))
        links = {
            (path, self._names[name]) for path, name in before.references if name in self._names
        }
        ours, theirs = facts | self._aims(links), after.facts | self._aims(after.references)
        for path in sorted({path for path, _ in ours ^ theirs}):
            was, now = (
                " and ".join(sorted(_value(v) for p, v in own if p == path))
                for own in (ours, theirs)
            )
            yield f"{path} is {now or 'not stated'}, and was {was or 'not stated'}"

    def _move(self, before: InventoryItem, after: InventoryItem) -> str:
        overlays = self._overlays
        ours, theirs = overlays.old.stretches_of(before), overlays.new.stretches_of(after)
        if not ours or not theirs:
            return (
                "moved to another track"
                if before.stretches and after.stretches
                else "moved onto the tracks"
                if theirs
                else "lost its place"
            )
        odd = [(a, b) for a, b in zip(ours, theirs, strict=False) if not overlays.coincide(a, b)]
        if before.is_junction:
            odd = [(a, b) for a in ours for b in theirs if a.track == b.track] or odd
        elif len(ours) != len(theirs) or any(a.low < a.high for a, _ in odd):
            old, new = (sum(own.high - own.low for own in side) for side in (ours, theirs))
            if abs(old - new) > overlays.tolerance:
                return f"covers {format_metres(new)}, and covered {format_metres(old)}"
        if not odd:
            return "has other places"
        a, b = min(odd, key=lambda pair: abs(pair[0].low - pair[1].low))
        start, goal = self._place(a), self._place(b)
        if a.track == b.track:
            shift = overlays.shift(a.track, a.low, b.low) or overlays.shift(a.track, a.high, b.high)
            length, forward = (
                abs(shift),
                (shift > 0) == (overlays.new.placements[goal.element].sign > 0),
            )
        elif way := shortest_way(self._new.layout, [[start], [goal]], {}, self._preferences):
            length, forward = way.length or 0, way.moves[-1].forward
        else:
            return f"moved to the track {goal.element}"
        if self._new.layout.elements[goal.element].length is None:
            return f"moved along {goal.element}"
        at = goal.begin * self._new.length(goal.element)
        return (
            f"moved {format_metres(length)}{describe_heading(self._new, goal.element, at, forward)}"
        )

    def _place(self, own: Stretch) -> Piece:
        """Return the spot of the new state that some metres along a corridor are."""
        for port in self._overlays.corridors[own.track].new:
            lie, length = (
                self._overlays.new.placements[port.element],
                self._new.length(port.element),
            )
            at = min(max((own.low - lie.start) * lie.sign / (length or 1), 0.0), 1.0)
            if at != 1 - port.number:
                break
        return Piece(port.element, at, at)


def _value(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return (
        "not stated"
        if value is None
        else format_number(value)
        if isinstance(value, float)
        else repr(value)
    )
