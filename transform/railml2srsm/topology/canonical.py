"""Puts the objects of a railway into the one form and order that every answer rests on.

A file nests its objects and lists their facts as it likes. A graph has links, and no order at all.
Both become the same here:

1. Every object with an id stands on its own, and its owner has a link to it.
2. Facts are sorted by their key, then by their value. Children are sorted by what they state.
3. A fact that is stated twice counts once.
4. Numbers are as exact as a graph keeps them, and dates and durations have one spelling.
"""

from collections.abc import Iterator
from operator import itemgetter
from typing import Any

from railml2srsm.model.dates import canonical_temporal
from railml2srsm.model.directions import relative_to
from railml2srsm.model.entities import (
    COMMENT,
    LABEL,
    Entity,
    Fact,
    Reference,
    TemporalValue,
    Text,
    Value,
)
from railml2srsm.model.precision import round_as_stored
from railml2srsm.topology.description import Description

_KEY = itemgetter(0)


def canonical_objects(network: Description) -> dict[str, Entity]:
    """Return every object that has an id, the elements included, sorted by name."""
    objects: dict[str, Entity] = {}
    for entity in (*network.entities, *_element_records(network)):
        objects[entity.name or ""] = _canonical(entity, objects)
    for holder in _other_holders(network):
        _canonical(holder, objects)
    return {name: _with_sorted_values(objects[name], objects) for name in sorted(objects)}


def _element_records(network: Description) -> Iterator[Entity]:
    return (element.record for element in network.original_elements.values() if element.record)


def _other_holders(network: Description) -> Iterator[Entity]:
    """Yield the locations and geometries in which objects may be nested."""
    for location in network.locations.values():
        if location.facts:
            yield Entity(None, "", location.facts)
    for geometries in network.geometries.values():
        yield from (own.record for own in geometries if own.record and own.record.facts)


def _canonical(entity: Entity, objects: dict[str, Entity]) -> Entity:
    """Return an entity with its facts sorted by key. Its children with an id go to `objects`."""
    facts: list[Fact] = []
    for fact in entity.facts:
        key, value = fact
        if type(value) is Entity:
            child = _canonical(value, objects)
            if child.name:
                objects[child.name] = child
            fact = key, Reference(child.name) if child.name else child
        elif type(value) is Text:
            fact = key, _plain_text(key, value)
        elif type(value) is float and not value.is_integer():
            fact = key, round_as_stored(value)
        elif type(value) is TemporalValue:
            fact = key, canonical_temporal(value)
        facts.append(fact)
    facts.sort(key=_KEY)
    locations = tuple(sorted(entity.locations))
    return Entity(entity.name, entity.kind, tuple(facts), locations, entity.holds_on)


def _plain_text(key: str, text: Text) -> Value:
    """A graph has no letter case in language tags, and no text without a language but a string."""
    if text.language:
        return text if text.language.islower() else Text(text.text, text.language.lower())
    return text if key in (LABEL, COMMENT) else text.text


def _with_sorted_values(entity: Entity, objects: dict[str, Entity]) -> Entity:
    """Sort the values of each key. This needs all objects, so it is a second pass."""
    facts = entity.facts
    if any(type(value) is Entity for _, value in facts):
        facts = tuple(
            (key, _with_sorted_values(value, objects) if type(value) is Entity else value)
            for key, value in facts
        )
    if len(facts) > 1 and len(dict(facts)) < len(facts):
        children = [fact for fact in facts if type(fact[1]) is Entity]
        others = {fact for fact in facts if type(fact[1]) is not Entity}
        facts = tuple(sorted([*children, *others], key=lambda fact: _order(fact, objects)))
    if facts is entity.facts:
        return entity
    return Entity(entity.name, entity.kind, facts, entity.locations, entity.holds_on)


def _order(fact: Fact, objects: dict[str, Entity]) -> tuple[Any, ...]:
    """Return what a fact is sorted by. An id decides only where nothing else does."""
    key, value = fact
    if isinstance(value, Reference):
        child = objects.get(value.target)
        return key, "object", _stated(child) if child and child.kind == key else [], value.target
    if isinstance(value, Entity):
        return key, "object", _stated(value), "", [_order(own, objects) for own in value.facts]
    return key, *_value_order(value)


def _stated(entity: Entity) -> list[tuple[Any, ...]]:
    """Return the plain values of an entity, but for those that change when a track is reversed."""
    return sorted(
        (key, *_value_order(value))
        for key, value in entity.facts
        if not isinstance(value, Reference | Entity) and not relative_to(entity.kind, key)
    )


def _value_order(value: Value) -> tuple[Any, ...]:
    if isinstance(value, Text):
        return "text", value.text, value.language or ""
    if isinstance(value, TemporalValue):
        return "moment", value.text, value.datatype
    return type(value).__name__, value
