"""Works out the *statement* of an object: all that is compared of it, but for its place.

A statement is an `Entity`, so that it can be turned with the track. It has every fact of its
object, with these differences:

1. What `exclusions` lists is left out.
2. An embedded child is nested. A link to any other child is left out, and that child has a
   reference to its owner instead (`children`).
3. What a location says besides the place on the tracks is a child called `location`.
4. A gradient or radius on a stretch is left out, as it is compared along that stretch.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import NamedTuple

from railml2srsm.comparison.inventory.children import Children, plain_kind
from railml2srsm.comparison.inventory.exclusions import EXCLUDED_KINDS, is_excluded_key
from railml2srsm.comparison.inventory.item_places import (
    SIGNED_ATTRIBUTE,
    VAGUE_PLACE_KEYS,
    ItemPlaces,
)
from railml2srsm.model.elements import stated_relation
from railml2srsm.model.entities import LABEL, Entity, Fact, Reference, TemporalValue, Text, Value
from railml2srsm.model.locations import Location, Piece
from railml2srsm.model.precision import round_as_stored
from railml2srsm.topology.railway import Railway

OWNER = "@owner"
"""The key under which a child refers to its owner."""
_RELATION_KEYS = ("elementA", "elementB", "positionOnA", "positionOnB", "navigability")
_PLACE_DIGITS = 6
"""The decimals of an intrinsic coordinate on an element that is no track."""


class Whole(NamedTuple):
    """An object or a child as one value, in which the order of the facts does not count."""

    counts: frozenset[tuple[tuple[str, Hashable], int]]
    """Each key with its value, and how often it is stated."""


def as_whole(
    statement: Entity, values_for: Callable[[str, list[str]], Iterable[Hashable]]
) -> Whole:
    """Return a statement as one value. `values_for` stands in for the references under one key."""
    counts: dict[tuple[str, Hashable], int] = {}
    targets: dict[str, list[str]] = {}
    for key, value in statement.facts:
        if type(value) is Entity:
            child = key, as_whole(value, values_for)
            counts[child] = counts.get(child, 0) + 1
        elif type(value) is Reference:
            targets.setdefault(key, []).append(value.target)
        else:
            counts[key, value] = 1
    for key, names in targets.items():
        for stand_in in values_for(key, names):
            counts[key, stand_in] = 1
    return Whole(frozenset(counts.items()))


def facts_of(statement: Entity) -> Whole:
    """Return what a statement says without its labels, and with all its references alike."""
    unlabelled = tuple(fact for fact in statement.facts if fact[0] != LABEL)
    return as_whole(Entity(None, statement.kind, unlabelled), lambda _key, _names: [None])


def references_of(statement: Entity) -> Iterator[tuple[str, str]]:
    """Yield the key and the target of each reference, at any depth."""
    for key, value in statement.facts:
        if type(value) is Entity:
            yield from references_of(value)
        elif type(value) is Reference:
            yield key, value.target


class Statements:
    """Makes the statements for the objects of one state."""

    def __init__(self, railway: Railway, children: Children, item_places: ItemPlaces) -> None:
        self._railway = railway
        self._children = children
        self._item_places = item_places

    def of(self, entity: Entity, owners: list[Entity]) -> Entity:
        """Return the statement of an object."""
        if entity.kind == "netRelation":
            return _statement_of_relation(entity)
        facts = list(self._facts(entity))
        locations = self._item_places.locations(entity)
        has_extent = entity.holds_on or any(
            location.pieces and location.kind != "spot" for location in locations
        )
        if has_extent and entity.kind in SIGNED_ATTRIBUTE:
            facts = [fact for fact in facts if not _is_signed_number(entity, fact)]
        of_locations = [fact for location in locations for fact in self._location_facts(location)]
        if of_locations:
            facts.append(("location", Entity(None, "location", tuple(dict.fromkeys(of_locations)))))
        for owner in owners:
            # That an object is on a track is told by its place, if it has one.
            is_told_by_place = owner.kind in ("track", "netElement") and locations
            if owner.kind not in EXCLUDED_KINDS and not is_told_by_place:
                facts.append((OWNER, Reference(owner.name or "")))
        if entity.kind == "netElement":
            facts += self._element_facts(entity)
        return Entity(None, entity.kind, tuple(facts))

    def _facts(self, entity: Entity) -> Iterator[Fact]:
        for key, value in entity.facts:
            if is_excluded_key(entity.kind, key):
                continue
            if type(value) is Reference:
                if child := self._children.child(key, value):
                    is_embedded = value.target in self._children.embedded
                    if is_embedded and child.kind not in EXCLUDED_KINDS:
                        yield key, self._nested(child)
                else:
                    yield key, value
            elif type(value) is Entity:
                if key not in EXCLUDED_KINDS and not value.locations:
                    yield key, self._nested(value)
            else:
                yield key, _plain_value(value)

    def _nested(self, child: Entity) -> Value:
        """Return a child's statement. One that has nothing but a `ref` is that reference."""
        facts = tuple(self._facts(child))
        if len(facts) == 1 and facts[0][0] == "ref":
            return facts[0][1]
        return Entity(None, plain_kind(child.kind), facts)

    def _location_facts(self, location: Location) -> Iterator[Fact]:
        """Yield what a location says that its stretches do not."""
        unplaced = location.elements_without_position
        is_vague = any(map(self._item_places.is_track, unplaced))
        for key, value in self._facts(Entity(None, "location", location.facts)):
            is_in_stretches = key in VAGUE_PLACE_KEYS and (is_vague or location.pieces)
            if not is_in_stretches:
                yield key, _plain_value(value)
        for element in unplaced:
            is_covered = location.pieces and element in self._railway.levels.composites
            if not is_covered and not self._item_places.is_track(element):
                yield "netElementRef", Reference(element)
        for piece in location.pieces:
            if not self._item_places.is_track(piece.element):
                yield "associatedNetElement", _coarse_piece(piece)
            for offset in (piece.begin_offset, piece.end_offset):
                if offset:
                    stated = (fact for fact in offset.facts() if fact[0] not in VAGUE_PLACE_KEYS)
                    yield from ((key, _plain_value(value)) for key, value in stated)

    def _element_facts(self, record: Entity) -> Iterator[Fact]:
        """Yield what a meso or macro element has in place of a track."""
        name = record.name or ""
        if self._item_places.is_track(name):
            return
        element = self._railway.original_elements[name]
        yield "level", str(element.level)
        if (length := record.first("length", float)) is not None:
            yield "length", length
        if composite := self._railway.levels.composites.get(name):
            parts = (part for part in composite.extent if not self._item_places.is_track(part))
            yield from (("elementPart", Reference(part)) for part in sorted(parts))


def _statement_of_relation(record: Entity) -> Entity:
    """Return what a relation of the meso or macro level says, whichever element it calls A."""
    facts: list[Fact] = [fact for fact in record.facts if fact[0] not in _RELATION_KEYS]
    if relation := stated_relation(record):
        for element, is_open in ((relation.a, relation.a_to_b), (relation.b, relation.b_to_a)):
            facts.append(("element", Reference(element)))
            if is_open:
                facts.append(("navigableFrom", Reference(element)))
        if relation.a_to_b is None:
            facts.append(("navigability", "unknown"))
    return Entity(None, record.kind, tuple(facts))


def _is_signed_number(entity: Entity, fact: Fact) -> bool:
    key, value = fact
    return key == SIGNED_ATTRIBUTE[entity.kind] and isinstance(value, float)


def _coarse_piece(piece: Piece) -> Entity:
    facts: list[Fact] = [
        ("netElementRef", Reference(piece.element)),
        ("intrinsicCoordBegin", round(piece.begin, _PLACE_DIGITS)),
        ("intrinsicCoordEnd", round(piece.end, _PLACE_DIGITS)),
        ("applicationDirection", piece.direction or "both"),
    ]
    return Entity(None, "associatedNetElement", tuple(facts))


def _plain_value(value: Value) -> Value:
    """Return a value without what a file or a graph may spell in its own way."""
    if type(value) is Text:
        return Text(value.text.strip(), value.language)
    if type(value) is TemporalValue:
        return value.text
    if type(value) is float:
        return round_as_stored(value)
    return value
