"""Makes one object of those that several sources of a merge state.

The graph keeps each of them, and `duplicateOf` leads from a *duplicate* to the object that counts.
Questions see only that one:

1. It has what only its duplicates state, too. Of two speeds, it has the lower.
2. A reference to a duplicate leads to it.
"""

from collections.abc import Container, Iterable, Mapping

from msgspec.structs import replace

from railml2srsm.model.directions import relative_to
from railml2srsm.model.entities import (
    DUPLICATE_OF,
    LABEL,
    SAME_TRACK_AS,
    Entity,
    Fact,
    Reference,
    Value,
)
from railml2srsm.model.names import shared_uuid_in
from railml2srsm.model.speeds import SPEED_KEYS

_LISTED_KEYS = (LABEL, "designator", "name", "additionalName", "state", "trackRef", "anchor")
"""An object may have any number of these, and each says something by itself."""


def kept_names(entities: Iterable[Entity]) -> dict[str, str]:
    """Return the name of the object that counts for each duplicate."""
    names = set()
    links = {}
    for entity in entities:
        names.add(entity.name)
        if link := entity.first(DUPLICATE_OF, Reference):
            links[entity.name or ""] = link.target
    kept = {}
    for duplicate, target in links.items():
        passed = {duplicate}
        while target in links and target not in passed:
            passed.add(target)
            target = links[target]
        if target in names and target not in links:  # A graph may have been edited by hand.
            kept[duplicate] = target
    return kept


def without_mark(entity: Entity) -> Entity:
    """Return an object as its source states it, which is no duplicate."""
    if not entity.first(DUPLICATE_OF, Reference):
        return entity
    return replace(entity, facts=tuple(fact for fact in entity.facts if fact[0] != DUPLICATE_OF))


def without_duplicates(entities: list[Entity], kept: Mapping[str, str]) -> list[Entity]:
    """Return the objects that count, by the two rules."""
    if not kept:
        return entities
    by_name = {entity.name or "": _redirected(entity, kept) for entity in entities}
    given_way = {entity.name for entity in entities if entity.first(SAME_TRACK_AS, Reference)}
    for duplicate, name in sorted(kept.items()):
        other = _without_copies(by_name.pop(duplicate), by_name[name], given_way)
        by_name[name] = _combined(by_name[name], other, bool(by_name[name].locations))
    return list(by_name.values())


def _without_copies(duplicate: Entity, kept: Entity, given_way: Container[str | None]) -> Entity:
    """Leave out a reference to a copy of a net element, if the kept object has its UUID too."""

    def is_repeated(key: str, value: Value) -> bool:
        if not isinstance(value, Reference) or value.target not in given_way:
            return False
        uuid = shared_uuid_in(value.target)
        return uuid is not None and uuid in map(shared_uuid_in, kept.targets(key))

    facts = tuple(fact for fact in duplicate.facts if not is_repeated(*fact))
    return replace(duplicate, facts=facts)


def _redirected(entity: Entity, kept: Mapping[str, str]) -> Entity:
    def redirected(value: Value) -> Value:
        if isinstance(value, Reference) and value.target in kept:
            return Reference(kept[value.target])
        return _redirected(value, kept) if isinstance(value, Entity) else value

    return replace(entity, facts=tuple((key, redirected(value)) for key, value in entity.facts))


def _combined(kept: Entity, duplicate: Entity, has_place: bool) -> Entity:
    facts: list[Fact] = []
    for key in dict.fromkeys(key for key, _ in (*kept.facts, *duplicate.facts)):
        ours, theirs = (
            [value for name, value in one.facts if name == key] for one in (kept, duplicate)
        )
        if key == DUPLICATE_OF or (relative_to(kept.kind, key) and ours):
            theirs = []
        facts += [(key, value) for value in _combined_values(key, ours, theirs, has_place)]
    return replace(kept, facts=tuple(facts))


def _combined_values(
    key: str, ours: list[Value], theirs: list[Value], has_place: bool
) -> list[Value]:
    if not ours or not theirs:
        return ours or theirs
    first, second = ours[0], theirs[0]
    is_single = len(ours) == len(theirs) == 1
    is_link = isinstance(first, Reference) and not key.endswith(("Ref", "ref"))
    # The children of an object on the tracks, such as a switch's branches, are all in each source.
    is_partial_list = not has_place and not is_single and isinstance(first, Entity | Reference)
    if key in _LISTED_KEYS or is_link or is_partial_list:
        known = set(map(_statement, ours))
        return ours + [value for value in theirs if _statement(value) not in known]
    if is_single and isinstance(first, Entity) and isinstance(second, Entity):
        return [_combined(first, second, has_place)]
    if is_single and key in SPEED_KEYS and isinstance(first, float) and isinstance(second, float):
        return [min(first, second)]
    return ours


def _statement(value: Value) -> object:
    """Return what a value says, whatever its name and the order of its facts."""
    if isinstance(value, Entity):
        return frozenset((key, _statement(nested)) for key, nested in value.facts)
    return value
