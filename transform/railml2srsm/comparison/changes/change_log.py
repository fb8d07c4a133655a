"""Collects the changes, and remembers on which corridors they lie."""

from collections import defaultdict
from collections.abc import Iterable

from railml2srsm.comparison.change import Change

_TRACK_TYPES = ("netRelation", "netElement")


class ChangeLog:
    """The changes that have been found so far."""

    def __init__(self) -> None:
        self._changes: list[Change] = []
        self.types_by_corridor: dict[int, set[str]] = defaultdict(set)
        """For each corridor that has any: the types of what has changed on it."""

    def add(self, change: Change, corridors: Iterable[int]) -> None:
        """Add a change that lies on some corridors."""
        self._changes.append(change)
        for corridor in corridors:
            self.types_by_corridor[corridor].add(change.type)

    def has_change(self, corridors: Iterable[int], types: Iterable[str]) -> bool:
        """Return whether something of one of some types has changed on one of some corridors."""
        changed = (self.types_by_corridor.get(corridor, ()) for corridor in corridors)
        return any(not set(types).isdisjoint(found) for found in changed)

    def sorted_changes(self) -> list[Change]:
        """Return the changes of passages and tracks, then those of objects by type and id."""

        def order(change: Change) -> tuple[int, str, str, str]:
            is_of_tracks = change.type in _TRACK_TYPES
            rank = _TRACK_TYPES.index(change.type) if is_of_tracks else len(_TRACK_TYPES)
            return rank, change.type, change.new or change.old or "", change.kind

        return sorted(self._changes, key=order)
