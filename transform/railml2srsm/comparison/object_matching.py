"""Decides which object of one state is which of another."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator

from railml2srsm.comparison.inventory import Inventory, InventoryItem
from railml2srsm.comparison.overlay import Overlay, OverlayPair

_Keys = Callable[[InventoryItem], Iterable[Hashable]]
_MOST_CANDIDATES = 50


class ObjectMatcher:
    """Pairs the objects, the surest first. An id alone never does."""

    def __init__(self, old: Inventory, new: Inventory) -> None:
        self._old, self._new = old, new
        self.pairs: dict[InventoryItem, InventoryItem] = {}
        self._taken: set[InventoryItem] = set()
        for kind in ("uuid", "designator", "code"):
            self._pair(self._unique(lambda item, kind=kind: [k for k in item.keys if k[0] == kind]))  # type: ignore[misc]
        self._namesakes = list(self._unique(lambda item: [item.label] if item.label else []))

    def likely_pairs(self) -> dict[InventoryItem, InventoryItem]:
        """Return the pairs by key, and those by a name that only one object of each state has."""
        return dict(self._namesakes) | self.pairs

    def pair_remaining(self, overlays: OverlayPair) -> None:
        """Pair the rest.

        1. Those that have stayed: in all respects, under the same name, or with all else alike.
        2. Those with the same name and id, or a name that is unique, or unique on their track.
        3. Those that have stayed, whatever else has changed, unless their keys differ.
        4. Those without a name that are alike, on one track: with the same id, or else the nearest.
        5. Those without a place, by what they state and refer to.
        """
        self._pair(
            (a, b)
            for a in self.unpaired()[0]
            if (b := self._new.items.get(a.name))
            and (a.kind, a.label, a.facts) == (b.kind, b.label, b.facts)
            and overlays.old.stretches_of(a) == overlays.new.stretches_of(b) != []
        )
        stayed = self._ranked(self._stayed(overlays), overlays)
        self._pair((a, b) for a, b in stayed if a.label and a.label == b.label)
        self._pair((a, b) for a, b in stayed if a.label == b.label and self._alike(a, b))
        self._pair(self._unique(lambda item: [(item.name, item.label)] if item.label else []))
        self._pair(self._namesakes)
        on_track = self._ranked(self._on_one_track(overlays), overlays)
        self._pair(
            (a, b) for a, b in on_track if a.label and a.label == b.label and not _rivals(a, b)
        )
        self._pair((a, b) for a, b in stayed if a.name == b.name or not _rivals(a, b))
        unnamed = [(a, b) for a, b in on_track if not (a.label or b.label or _rivals(a, b))]
        self._pair((a, b) for a, b in unnamed if a.name == b.name)
        self._pair((a, b) for a, b in unnamed if self._alike(a, b))
        self._by_content()

    def _pair(self, pairs: Iterable[tuple[InventoryItem, InventoryItem]]) -> None:
        for before, after in pairs:
            if before not in self.pairs and after not in self._taken:
                self.pairs[before] = after
                self._taken.add(after)

    def unpaired(self) -> tuple[list[InventoryItem], list[InventoryItem]]:
        """Return the old and the new objects that have no partner."""
        return (
            [item for item in self._old.items.values() if item not in self.pairs],
            [item for item in self._new.items.values() if item not in self._taken],
        )

    def _groups(
        self, ours: _Keys, theirs: _Keys
    ) -> Iterable[tuple[list[InventoryItem], list[InventoryItem]]]:
        groups: dict[Hashable, tuple[list[InventoryItem], list[InventoryItem]]] = defaultdict(
            lambda: ([], [])
        )
        for index, (items, keys) in enumerate(zip(self.unpaired(), (ours, theirs), strict=True)):
            for item in items:
                for key in dict.fromkeys(keys(item)):
                    groups[item.kind, key][index].append(item)
        return groups.values()

    def _unique(
        self, keys: _Keys, theirs: _Keys | None = None
    ) -> Iterator[tuple[InventoryItem, InventoryItem]]:
        return (
            (a[0], b[0]) for a, b in self._groups(keys, theirs or keys) if len(a) == len(b) == 1
        )

    def _alike(self, before: InventoryItem, after: InventoryItem) -> bool:
        return after.facts == before.facts or after.facts == self._old.turned_facts(before)

    def _stayed(self, overlays: OverlayPair) -> Iterator[tuple[InventoryItem, InventoryItem]]:
        def cells(side: Overlay, steps: tuple[int, ...]) -> _Keys:
            return lambda item: (
                (
                    own.track,
                    end,
                    (own.low - end * side.lengths[own.track]) // max(overlays.tolerance, 0.01)
                    + step,
                )
                for own in side.stretches_of(item)[: None if item.is_junction else 1]
                for end in (0, 1)
                for step in steps
            )

        groups = self._groups(cells(overlays.old, (0,)), cells(overlays.new, (-1, 0, 1)))
        pairs = dict.fromkeys((a, b) for ours, theirs in groups for a in ours for b in theirs)
        return (pair for pair in pairs if overlays.stayed(*pair))

    def _on_one_track(self, overlays: OverlayPair) -> Iterator[tuple[InventoryItem, InventoryItem]]:
        def tracks(side: Overlay) -> _Keys:
            return lambda item: (own.track for own in side.stretches_of(item))

        for ours, theirs in self._groups(tracks(overlays.old), tracks(overlays.new)):
            named = {item.name: item for item in theirs}
            for before in ours:
                few = (
                    theirs
                    if len(theirs) <= _MOST_CANDIDATES
                    else [named[before.name]]
                    if before.name in named
                    else []
                )
                yield from ((before, after) for after in few)

    def _ranked(
        self, pairs: Iterable[tuple[InventoryItem, InventoryItem]], overlays: OverlayPair
    ) -> list[tuple[InventoryItem, InventoryItem]]:
        def doubt(pair: tuple[InventoryItem, InventoryItem]) -> tuple[object, ...]:
            a, b = overlays.old.stretches_of(pair[0])[0], overlays.new.stretches_of(pair[1])[0]
            apart = abs(overlays.shift(a.track, a.low, b.low)) if a.track == b.track else 0
            unlike = sum(x != y for x, y in zip(a[3:], b[3:], strict=True))
            return (
                apart // overlays.tolerance,
                unlike,
                not self._alike(*pair),
                len(_aims(pair[0], self._old) ^ _aims(pair[1], self._new)),
                pair[0].name != pair[1].name,
            )

        return sorted(pairs, key=doubt)

    def _by_content(self) -> None:
        def content(names: dict[str, str], *, with_id: bool) -> _Keys:
            return lambda item: (
                []
                if item.stretches
                else [
                    (
                        item.label,
                        item.facts,
                        frozenset((path, names[n]) for path, n in item.references if n in names),
                        with_id and item.name,
                    )
                ]
            )

        for step in range(6):  # Each round settles what the next one refers to.
            ours = {before.name: after.name for before, after in self.pairs.items()}
            theirs = {name: name for name in ours.values()}
            keys = content(ours, with_id=step == 4), content(theirs, with_id=step == 4)
            for a, b in self._groups(*keys):
                if step == 5 or len(a) == len(b) == 1:
                    self._pair(zip(a, b, strict=False))
        self._pair(
            self._unique(lambda i: [(i.label, i.facts)] if i.facts and not i.stretches else [])
        )
        self._pair(
            (a, b)
            for a, b in self._unique(lambda item: [] if item.stretches else [item.name])
            if a.facts & b.facts
            or a.references & b.references
            or {(path, ours.get(n)) for path, n in a.references} & b.references
        )


def _aims(item: InventoryItem, state: Inventory) -> set[Hashable]:
    """Return what an object refers to, without ids."""
    found = ((path, state.items.get(name)) for path, name in item.references)
    return {(path, other.label, other.facts) for path, other in found if other}


def _rivals(a: InventoryItem, b: InventoryItem) -> bool:
    """Return whether two objects have different keys of one kind: one has replaced the other."""
    return bool({key[:2] for key in a.keys} & {key[:2] for key in b.keys}) and a.keys.isdisjoint(
        b.keys
    )
