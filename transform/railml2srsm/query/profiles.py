"""Lists the speeds, gradients, curves and electrification along a way, as a train meets them.

A profile has one row for each stretch over which one object gives one value. All speeds for the
train's direction are listed. The other values belong to the track, and not to a direction, but a
file may state them more than once. The first of these that is stated for a place then counts:

1. What is stated for the train's direction, or by a section of railML 3 for both.
2. A change point of railML 2 without a direction.
3. What is stated for the other direction.
4. The electrification of the track's attribute group.
"""

from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple

from railml2srsm.model.entities import Entity
from railml2srsm.model.kinds import ELECTRIFICATION, GRADIENT, RADIUS, VALUE_ATTRIBUTE, KindNames
from railml2srsm.query.along_way import Overlap, OverlapFinder
from railml2srsm.query.catalogue import Catalogue
from railml2srsm.query.places import Places
from railml2srsm.query.slices import Slice, Span, slices_of, span_of
from railml2srsm.query.stated_speeds import SpeedLimit, StatedSpeeds, attribute_groups_of
from railml2srsm.query.ways import Way
from railml2srsm.text import format_number

ProfileName = Literal["speed", "gradient", "radius", "electrification"]

_KINDS_OF_PROFILE: dict[ProfileName, KindNames] = {
    "gradient": GRADIENT,
    "radius": RADIUS,
    "electrification": ELECTRIFICATION,
}
# The ranks of the list above.
_FOR_THE_TRAIN, _UNDIRECTED_CHANGE, _FOR_THE_OTHER_DIRECTION, _OF_THE_GROUP = range(4)


class ProfileRow(NamedTuple):
    """A value that holds over a stretch of a way. The fields are the columns of `Route.profile`."""

    id: str
    """The object that states the value."""
    start: float | None
    """In metres from the start of the way, as is `end`."""
    end: float | None
    value: float | str
    profile: str | None = None
    """The ids of the speed profiles that a limit is for, separated by commas."""
    category: str | None = None
    """The train categories that a limit is for, in the same form."""


class _RankedValue(NamedTuple):
    rank: int
    row: ProfileRow
    """It has no start and end yet."""


class Profiles:
    """Says which values hold on any way over one railway."""

    def __init__(self, places: Places, finder: OverlapFinder, speeds: StatedSpeeds) -> None:
        self._layout = places.railway.layout
        self._catalogue = places.catalogue
        self._finder = finder
        self._speeds = speeds

    def profile(self, way: Way, name: ProfileName) -> list[ProfileRow]:
        """Return the values that hold for the train, by where they start and then by id."""
        if name == "speed":
            spans = [
                Span(index, near, far, _RankedValue(_FOR_THE_TRAIN, row_of_limit(limit)))
                for index, near, far, limit in self._speeds.along(way)
            ]
        else:
            spans = list(self._spans(way, name))
        return merged_rows(map(_best_ranked, slices_of(way, spans, self._layout)))

    def _spans(self, way: Way, name: ProfileName) -> Iterator[Span[_RankedValue]]:
        for overlap in self._finder.overlaps_with_values(way):
            entity = overlap.entity
            if entity.kind in _KINDS_OF_PROFILE[name]:
                value = self._value(overlap, name)
                if value is not None:
                    row = ProfileRow(entity.name or "", None, None, value)
                    yield span_of(overlap, _RankedValue(_rank_of(overlap), row))
            elif entity.kind == "track" and name == "electrification":
                for row in self._electrification_of_groups(entity):
                    yield span_of(overlap, _RankedValue(_OF_THE_GROUP, row))

    def _value(self, overlap: Overlap, name: ProfileName) -> float | str | None:
        """Return the value that an object gives the train, or None if it gives none."""
        entity = overlap.entity
        if name == "electrification":
            return describe_electrification(entity, VALUE_ATTRIBUTE[entity.kind], self._catalogue)
        value = entity.first(VALUE_ATTRIBUTE[entity.kind], float)
        # A gradient or a radius has its sign for a train that runs from the piece's begin to its
        # end. A gradient that changes is stated for the begin, which any other train meets last.
        piece_is_forward = overlap.piece.begin < overlap.piece.end
        if value is None or piece_is_forward == overlap.move.forward:
            return value
        change = entity.first("deltaGradient", float) or 0
        return 0.0 - value - change  # Unlike `-value`, this never gives -0.0.

    def _electrification_of_groups(self, track: Entity) -> Iterator[ProfileRow]:
        for group in attribute_groups_of(track, self._catalogue):
            for stated in self._catalogue.children(group, "electrification"):
                value = describe_electrification(stated, "type", self._catalogue)
                yield ProfileRow(group.name or "", None, None, value)


def describe_electrification(entity: Entity, type_key: str, catalogue: Catalogue) -> str:
    """Return the type, voltage and frequency that an object or its systems state."""
    words = []
    if line_type := entity.first(type_key, str):
        words.append(line_type)
    for system in (entity, *catalogue.children(entity, "electrificationSystemRef")):
        for key, unit in (("voltage", "V"), ("frequency", "Hz")):
            if number := system.first(key, float):
                words.append(f"{format_number(number)} {unit}")
    return ", ".join(words) or "electrified"


def row_of_limit(limit: SpeedLimit) -> ProfileRow:
    """Return a speed limit as a row that has no start and end yet."""
    profiles, categories = ", ".join(limit.profiles), ", ".join(limit.categories)
    return ProfileRow(limit.id, None, None, limit.value, profiles or None, categories or None)


def merged_rows(slices: Iterable[Slice[ProfileRow]]) -> list[ProfileRow]:
    """Return a row for each run of slices that have the same value, with its start and end."""
    rows: list[ProfileRow] = []
    running: dict[ProfileRow, int] = {}  # For the values of the slice before: their row's index.
    for start, end, values, _ in slices:
        still_running = {}
        for value in sorted(set(values), key=_row_order):
            if value not in running:
                running[value] = len(rows)
                rows.append(value._replace(start=start))
            index = still_running[value] = running[value]
            rows[index] = rows[index]._replace(end=end)
        running = still_running
    return rows


def _row_order(row: ProfileRow) -> tuple[str, float | str, str, str]:
    return row.id, row.value, row.category or "", row.profile or ""


def _rank_of(overlap: Overlap) -> int:
    if not overlap.applies_to_train:
        return _FOR_THE_OTHER_DIRECTION
    is_directed = overlap.piece.direction in ("normal", "reverse")
    return _UNDIRECTED_CHANGE if overlap.entity.holds_on and not is_directed else _FOR_THE_TRAIN


def _best_ranked(ranked: Slice[_RankedValue]) -> Slice[ProfileRow]:
    best = min((value.rank for value in ranked.values), default=None)
    rows = [value.row for value in ranked.values if value.rank == best]
    return Slice(ranked.start, ranked.end, rows)
