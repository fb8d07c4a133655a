"""Finds railML 2's change points, and says which of them end each other.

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
from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from typing import Literal, NamedTuple

from railml2srsm.model.kinds import SPEED
from railml2srsm.model.speeds import train_categories_of
from railml2srsm.model.states import is_always_in_use
from railml2srsm.railml.draft import Draft
from railml2srsm.railml.v2.cut_track import CutTrack
from railml2srsm.railml.v2.tracks import TrackPoint

Mark = Literal["normal", "reverse", "both", "end of both"]
"""What stands at a `pos`: a change for some direction, or the end of a value for both."""


class _Series(NamedTuple):
    kind: str
    profiles: tuple[str, ...] = ()
    categories: tuple[str, ...] = ()
    is_lasting: bool = True


class ChangePoint(NamedTuple):
    """A change point that lies on its track."""

    point: TrackPoint
    track: CutTrack
    pos: float
    direction: Mark
    series: _Series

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
        self._positions: dict[tuple[str, _Series, Mark], list[float]] = defaultdict(list)
        self._common: dict[tuple[str, _Series], list[tuple[float, float]]] = defaultdict(list)
        """The stretches that have a value for both directions, by track and series."""
        for change in changes:
            insort(self._positions[change.track.name, change.series, change.direction], change.pos)

    def add_common_stretches(
        self, change: ChangePoint, stretches: Sequence[tuple[CutTrack, float, float]]
    ) -> None:
        """Note where the value of a change for both directions holds, and where it ends."""
        for track, begin, end in stretches:
            self._common[track.name, change.series].append((begin, end))
        last_track, _, last_end = stretches[-1]
        insort(self._positions[last_track.name, change.series, "end of both"], last_end)

    def positions(self, change: ChangePoint, track: CutTrack, *marks: Mark) -> Positions:
        """Return where a track has some marks of the series that end a change."""
        keys = product([track.name], _series_that_end(change.series), marks)
        return Positions([self._positions[key] for key in keys if key in self._positions])

    def has_common_value_at(self, change: ChangePoint, track: CutTrack, pos: float) -> bool:
        """Return whether a value for both directions holds at a place, and would end a change."""
        return any(
            begin <= pos <= end
            for series in _series_that_end(change.series)
            for begin, end in self._common.get((track.name, series), ())
        )


def changes_of(draft: Draft, tracks: list[CutTrack]) -> Iterator[ChangePoint]:
    """Yield the change points that lie on their tracks."""
    speed_profiles = {entity.name for entity in draft.entities if entity.kind == "speedProfile"}
    for track in tracks:
        for point in track.points:
            record = point.record
            is_change = record.kind.endswith("Change") and record.kind != "mileageChange"
            if not is_change or point.pos is None or not track.contains(point.pos):
                continue
            direction: Mark = "reverse" if point.direction == "reverse" else "both"
            series = _Series(record.kind)
            if record.kind == SPEED.railml2:
                if point.direction == "normal":
                    direction = "normal"
                profiles = [name for name in record.targets("profileRef") if name in speed_profiles]
                categories = train_categories_of(record)
                states = (nested for nested in record.walk() if nested.kind == "state")
                series = _Series(record.kind, tuple(profiles), categories, is_always_in_use(states))
            yield ChangePoint(point, track, track.clamp(point.pos), direction, series)


def _series_that_end(series: _Series) -> set[_Series]:
    if series.is_lasting and not series.categories:
        return {series}
    return {
        series._replace(categories=categories, is_lasting=is_lasting)
        for categories, is_lasting in product((series.categories, ()), (series.is_lasting, True))
    }
