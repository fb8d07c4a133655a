"""Says which of railML 2's change points end each other, and where they stand.

A *series* is a set of changes that end each other: those of one kind, and for speeds those of one
speed profile and one train category. A speed is also ended by a change of its profile that is for
all categories.

A change of speed that is planned, out of use or dated is not *lasting*. It ends only others of that
sort, so that the lasting limits are still there on the dates on which it does not hold.

Only a speed depends on the direction of the train. Any other value belongs to the track, so one
with `dir="up"` counts as one for both directions.
"""

from bisect import bisect_left, bisect_right, insort
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import product
from typing import Literal, NamedTuple

from railml2srsm.model.entities import Entity
from railml2srsm.model.kinds import SPEED
from railml2srsm.model.speeds import is_end_of_speed, train_categories_of
from railml2srsm.model.states import is_always_in_use

Mark = Literal["normal", "reverse", "both", "end of both"]
"""What stands at a `pos`: a change for some direction, or the end of a value for both."""


class Series(NamedTuple):
    """What the changes that end each other have in common."""

    kind: str
    profiles: tuple[str, ...] = ()
    categories: tuple[str, ...] = ()
    is_lasting: bool = True


class ChangePoint(NamedTuple):
    """A change point that lies on its track."""

    name: str
    track: str
    pos: float
    direction: Mark
    series: Series
    is_end: bool
    """Whether it only marks the end of a speed limit."""

    @property
    def holds_forward(self) -> bool:
        """Whether its value holds towards the track's end."""
        return self.direction != "reverse"


class Positions(NamedTuple):
    """Some sorted lists of `pos` on one track, which are searched as one."""

    lists: list[list[float]]

    def __bool__(self) -> bool:
        return bool(self.lists)

    def next_from(self, pos: float, *, forward: bool, include_pos: bool) -> float | None:
        """Return the nearest position in a direction. One at `pos` counts with `include_pos`."""
        if forward:
            first_ahead = bisect_left if include_pos else bisect_right
            indexes = [first_ahead(positions, pos) for positions in self.lists]
        else:
            first_behind = bisect_right if include_pos else bisect_left
            indexes = [first_behind(positions, pos) - 1 for positions in self.lists]
        nearest = [
            positions[index]
            for positions, index in zip(self.lists, indexes, strict=True)
            if 0 <= index < len(positions)
        ]
        return min(nearest, key=lambda other: abs(other - pos), default=None)

    def between(self, low: float, high: float) -> Iterator[float]:
        """Yield the positions from one to another, both included."""
        for positions in self.lists:
            yield from positions[bisect_left(positions, low) : bisect_right(positions, high)]


class ChangeIndex:
    """Where the changes of each series stand on each track."""

    def __init__(self, changes: Iterable[ChangePoint]) -> None:
        self._positions: dict[tuple[str, Series, Mark], list[float]] = defaultdict(list)
        self._common: dict[tuple[str, Series], list[tuple[float, float]]] = defaultdict(list)
        """The stretches that have a value for both directions, by track and series."""
        for change in changes:
            insort(self._positions[change.track, change.series, change.direction], change.pos)

    def add_common_stretches(
        self, change: ChangePoint, stretches: Sequence[tuple[str, float, float]]
    ) -> None:
        """Note where the value of a change for both directions holds, and where it ends."""
        for track, begin, end in stretches:
            self._common[track, change.series].append((begin, end))
        last_track, _, last_end = stretches[-1]
        insort(self._positions[last_track, change.series, "end of both"], last_end)

    def positions(self, change: ChangePoint, track: str, *marks: Mark) -> Positions:
        """Return where a track has some marks of the series that end a change."""
        keys = product([track], series_that_end(change.series), marks)
        return Positions([self._positions[key] for key in keys if key in self._positions])

    def has_common_value_at(self, change: ChangePoint, track: str, pos: float) -> bool:
        """Return whether a value for both directions holds at a place, and would end a change."""
        return any(
            begin <= pos <= end
            for series in series_that_end(change.series)
            for begin, end in self._common.get((track, series), ())
        )


def is_change(record: Entity) -> bool:
    """Return whether an object is a change point. A jump of the mileage has no value that holds."""
    return record.kind.endswith("Change") and record.kind != "mileageChange"


def as_change(
    record: Entity, track: str, pos: float, direction: str | None, profile_ids: Mapping[str, str]
) -> ChangePoint:
    """Return a change point. `profile_ids` has what identifies each speed profile, by its name."""
    mark: Mark = "reverse" if direction == "reverse" else "both"
    series = Series(record.kind)
    if record.kind == SPEED.railml2:
        if direction == "normal":
            mark = "normal"
        references = record.targets("profileRef")
        profiles = tuple(profile_ids[name] for name in references if name in profile_ids)
        states = (nested for nested in record.walk() if nested.kind == "state")
        series = Series(
            record.kind, profiles, train_categories_of(record), is_always_in_use(states)
        )
    is_end = any(is_end_of_speed(value) for key, value in record.facts if key == "vMax")
    return ChangePoint(record.name or "", track, pos, mark, series, is_end)


def series_that_end(series: Series) -> set[Series]:
    """Return the series whose changes end a value of this one."""
    if series.is_lasting and not series.categories:
        return {series}
    return {
        series._replace(categories=categories, is_lasting=is_lasting)
        for categories, is_lasting in product((series.categories, ()), (series.is_lasting, True))
    }
