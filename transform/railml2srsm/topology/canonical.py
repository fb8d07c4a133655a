"""Puts the objects of a railway into the one form and order that every answer rests on.

A file nests its objects and lists their facts as it likes. A graph has links, and no order at all.
Both become the same here:

1. Every object with an id stands on its own, and its owner has a link to it.
2. Facts are sorted by their key, then by their value. Children are sorted by what they state.
3. A fact that is stated twice counts once.
4. Numbers are as exact as a graph keeps them, and dates and durations have one spelling.

This takes two passes. The first does all but sort the values of a key. The second does that, since
a link is sorted by what its target states, and so all objects must be there.
"""

from collections.abc import Iterator, Mapping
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
from railml2srsm.topology.duplicates import without_duplicates

_FACT_KEY = itemgetter(0)


def canonical_objects(description: Description, kept: Mapping[str, str]) -> dict[str, Entity]:
    """Return every object that has an id, the elements included, sorted by name.

    `kept` has the object that counts for each duplicate of a merged network.
    """
    objects: dict[str, Entity] = {}
    for entity in (*without_duplicates(description.entities, kept), *_element_records(description)):
        objects[entity.name or ""] = _normalize_entity(entity, objects)
    for holder in _holders_of_nested_objects(description):
        _normalize_entity(holder, objects)
    return {name: _with_sorted_values(objects[name], objects) for name in sorted(objects)}


def _element_records(description: Description) -> Iterator[Entity]:
    """Return what the file says of each of its elements, as entities."""
    elements = description.original_elements.values()
    return (element.record for element in elements if element.record)


def _holders_of_nested_objects(description: Description) -> Iterator[Entity]:
    """Yield the locations and geometries in which objects may be nested."""
    for location in description.locations.values():
        if location.facts:
            yield Entity(None, "", location.facts)
    for geometries in description.geometries.values():
        for geometry in geometries:
            if geometry.record and geometry.record.facts:
                yield geometry.record


def _normalize_entity(entity: Entity, objects: dict[str, Entity]) -> Entity:
    """Return an entity with its facts sorted by key. Its children with an id go to `objects`."""
    facts: list[Fact] = []
    # This runs for every fact of every object. So it compares types, which is quicker than
    # `isinstance`, and reuses each fact that needs no change.
    for fact in entity.facts:
        key, value = fact
        if type(value) is Entity:
            child = _normalize_entity(value, objects)
            if child.name:
                objects[child.name] = child
                fact = key, Reference(child.name)
            else:
                fact = key, child
        elif type(value) is Text:
            fact = key, _text_as_stored(key, value)
        elif type(value) is float and not value.is_integer():
            fact = key, round_as_stored(value)
        elif type(value) is TemporalValue:
            fact = key, canonical_temporal(value)
        facts.append(fact)
    facts.sort(key=_FACT_KEY)
    locations = tuple(sorted(entity.locations))
    return Entity(entity.name, entity.kind, tuple(facts), locations, entity.holds_on)


def _text_as_stored(key: str, text: Text) -> Value:
    """Return a text as it comes back from a graph.

    There, a language tag is in lower case. A text without one is a plain string, unless it is a
    label or a comment.
    """
    if text.language:
        return text if text.language.islower() else Text(text.text, text.language.lower())
    return text if key in (LABEL, COMMENT) else text.text


def _with_sorted_values(entity: Entity, objects: dict[str, Entity]) -> Entity:
    """Return an entity with the values of each key sorted, and repeated plain facts dropped."""
    facts = entity.facts
    if any(type(value) is Entity for _, value in facts):
        facts = tuple(
            (key, _with_sorted_values(value, objects) if type(value) is Entity else value)
            for key, value in facts
        )
    has_repeated_key = len(facts) > 1 and len(dict(facts)) < len(facts)
    if has_repeated_key:
        children = [fact for fact in facts if type(fact[1]) is Entity]
        plain_facts = {fact for fact in facts if type(fact[1]) is not Entity}
        facts = tuple(
            sorted([*children, *plain_facts], key=lambda fact: _fact_order(fact, objects))
        )
    if facts is entity.facts:
        return entity
    return Entity(entity.name, entity.kind, facts, entity.locations, entity.holds_on)


def _fact_order(fact: Fact, objects: dict[str, Entity]) -> tuple[Any, ...]:
    """Return what a fact is sorted by. An id decides only where nothing else does."""
    key, value = fact
    if isinstance(value, Reference):
        # A link whose key is the kind of its target stands for a child, and sorts as one.
        target = objects.get(value.target)
        stated = _stated_values(target) if target and target.kind == key else []
        return key, "object", stated, value.target
    if isinstance(value, Entity):
        nested_order = [_fact_order(nested, objects) for nested in value.facts]
        return key, "object", _stated_values(value), "", nested_order
    return key, *_value_order(value)


def _stated_values(entity: Entity) -> list[tuple[Any, ...]]:
    """Return the plain values of an entity, but for those that change when a track is reversed."""
    return sorted(
        (key, *_value_order(value))
        for key, value in entity.facts
        if not isinstance(value, Reference | Entity) and not relative_to(entity.kind, key)
    )


def _value_order(value: Value) -> tuple[Any, ...]:
    """Return a sort key that starts with the type, so that values of any types can be compared."""
    if isinstance(value, Text):
        return "text", value.text, value.language or ""
    if isinstance(value, TemporalValue):
        return "moment", value.text, value.datatype
    return type(value).__name__, value
