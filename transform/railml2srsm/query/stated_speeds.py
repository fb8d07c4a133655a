"""Reads the speed limits that a file states for stretches of track, and the trains they are for.

| Stated by | Holds on |
|---|---|
| A `speedSection` of railML 3 | Its location |
| A `speedChange` of railML 2 | The stretch to the next change |
| The `speeds` of an attribute group that a change names in `profileRef` | The same |
| The `speeds` of an attribute group that a railML 2 track refers to | That track |
| The `maxSpeed` of a `line`, or of its `linePerformance` | That line |

The speeds of turnouts are in `turnout_speeds.py`.
"""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from railml2srsm.model.entities import Entity
from railml2srsm.model.kinds import SPEED, VALUE_ATTRIBUTE
from railml2srsm.model.speeds import is_end_of_speed, train_categories_of
from railml2srsm.model.states import is_always_in_use
from railml2srsm.query.along_way import Overlap, OverlapFinder
from railml2srsm.query.catalogue import Catalogue
from railml2srsm.query.slices import Span, span_of
from railml2srsm.query.states import states_inside
from railml2srsm.query.ways import Way

_KINDS_WITH_LIMITS = (*SPEED, "track", "line")


class SpeedLimit(NamedTuple):
    """One speed that one object states."""

    id: str
    """The object that states it."""
    value: float
    """In km/h."""
    profiles: tuple[str, ...] = ()
    """The speed profiles that it is for."""
    categories: tuple[str, ...] = ()
    """The train categories that it is for."""
    list_name: str | None = None
    """Names the list that it is in: an attribute group, or the speed changes.

    Within one list, the entry for a category takes the place of that for all categories.
    """
    is_temporary: bool = False
    """Whether it is laid over the lasting limits: by `isTemporary`, or by a change's state."""


class StatedSpeeds:
    """The speed limits of the objects of one railway."""

    def __init__(self, catalogue: Catalogue, finder: OverlapFinder) -> None:
        self._catalogue = catalogue
        self._finder = finder
        self._lines_of_track: dict[str, list[Entity]] = defaultdict(list)
        """In railML 2, a line has no location, but lists its tracks."""
        for line in catalogue.of_kind("line"):
            for track in line.targets("trackRef"):
                self._lines_of_track[track].append(line)

    @cached_property
    def has_categories(self) -> bool:
        """Whether any limit of the railway is for a train category."""
        return any(limit.categories for limit in self.all_limits())

    def along(self, way: Way) -> list[Span[SpeedLimit]]:
        """Return every limit on a way that is for the direction of the train."""
        return [
            span_of(overlap, limit)
            for overlap in self._finder.overlaps_with_values(way)
            if _gives_limits(overlap)
            for limit in self.limits_of(overlap.entity)
        ]

    def all_limits(self) -> Iterator[SpeedLimit]:
        """Yield the limits of the whole railway."""
        for entity in self._catalogue.of_kind(*_KINDS_WITH_LIMITS):
            yield from self.limits_of(entity)

    def limits_of(self, entity: Entity) -> Iterator[SpeedLimit]:
        """Yield the limits that hold where an object lies."""
        name = entity.name or ""
        if entity.kind in SPEED:
            list_name = entity.kind if entity.kind == SPEED.railml2 else None
            yield from self._limit(entity, VALUE_ATTRIBUTE[entity.kind], name, list_name)
            for group in self._catalogue.children(entity, "profileRef"):
                yield from self._limits_of_group(group, name)
        elif entity.kind == "track":
            for group in attribute_groups_of(entity, self._catalogue):
                yield from self._limits_of_group(group, group.name or "")
            for line in self._lines_of_track.get(name, ()):
                yield from self.limits_of(line)
        elif entity.kind == "line":
            for holder in (entity, *self._catalogue.children(entity, "linePerformance")):
                yield from self._limit(holder, "maxSpeed", name, None)

    def _limits_of_group(self, group: Entity, stated_by: str) -> Iterator[SpeedLimit]:
        for speed in self._catalogue.children(group, "speeds", "speed"):
            yield from self._limit(speed, "vMax", stated_by, group.name)

    def _limit(
        self, holder: Entity, key: str, stated_by: str, list_name: str | None
    ) -> Iterator[SpeedLimit]:
        """Yield the limit in an attribute, if that is a speed."""
        value = holder.first(key, float)
        if value is None or is_end_of_speed(value):
            return
        references = holder.targets("validForSpeedProfile") + holder.targets("profileRef")
        profiles = sorted(name for name in references if not self._is_attribute_group(name))
        categories = train_categories_of(holder)
        is_temporary = self._is_temporary(self._catalogue.objects[stated_by])
        yield SpeedLimit(stated_by, value, tuple(profiles), categories, list_name, is_temporary)

    def _is_temporary(self, entity: Entity) -> bool:
        if entity.kind != SPEED.railml2:
            return bool(entity.first("isTemporary", bool))
        return not is_always_in_use(states_inside(entity, self._catalogue))

    def _is_attribute_group(self, name: str) -> bool:
        target = self._catalogue.objects.get(name)
        return target is not None and target.kind == "infraAttributes"


def _gives_limits(overlap: Overlap) -> bool:
    """The direction of a line or a track is that of its mileage, and not that of any trains."""
    if overlap.entity.kind in SPEED:
        return overlap.applies_to_train
    return overlap.entity.kind in _KINDS_WITH_LIMITS


def attribute_groups_of(track: Entity, catalogue: Catalogue) -> list[Entity]:
    """Return the `infraAttributes` that a railML 2 track refers to."""
    names = [name for holder in track.walk() for name in holder.targets("infraAttrGroupRef")]
    return [catalogue.objects[name] for name in names if name in catalogue.objects]
