"""Reads entities, with their facts."""

import re
from functools import lru_cache

from msgspec.structs import replace

from railml2srsm.io import limits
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
from railml2srsm.model.names import name_of, numbered_child
from railml2srsm.srsm.namespaces import PREFIXES
from railml2srsm.srsm.read.context import ReadContext
from railml2srsm.srsm.read.triples import literal_of, number_of, term
from railml2srsm.srsm.terms import PREDICATES

_RAILML = "<" + PREFIXES["railml"]
_SPOKEN_FOR = re.compile(
    r"<(\w+://([\w.]*\.)?(cdm\.ovh|w3\.org|w3id\.org|opengis\.net|qudt\.org)/|urn:railml2srsm:core)"
)
_KEYS = {term(name): key for key, name in PREDICATES.items()}
_RELATED, _HOLDS_ON = term("loca:relatedLocation"), term("rx:holdsOn")
_UNRESOLVED = term("rx:unresolvedReference")
_OBJECT_WITH_ID = term("rx:objectWithId")
_PLACED_BY = {
    _RELATED,
    *map(term, ("trfn:turnoutOrigin", "trfn:crossingCenter", "trfn:trackEntityLocation")),
}
_KINDS = {
    term("trfn:Turnout"): "switchIS",
    term("trfn:Crossing"): "crossing",
    term("trfn:SlipCrossing"): "crossing",
    term("trfn:VehicleStop"): "bufferStop",
    term("rlrs:LinearElementForLinearReferencing"): "linearPositioningSystem",
}
_DEEPEST = limits.NESTING


@lru_cache(maxsize=4096)
def key_of(predicate: str) -> str | None:
    """Return the key of the fact that a property stands for, unless it is one of sRSM's."""
    if predicate.startswith(_RAILML):
        return predicate[len(_RAILML) : -1]
    return _KEYS.get(predicate) or (None if _SPOKEN_FOR.match(predicate) else predicate[1:-1])


@lru_cache(maxsize=16384)
def value_of(literal: str) -> Value:
    """Return what a literal is in the model."""
    if (number := number_of(literal)) is not None:
        return number
    text, language, datatype = literal_of(literal)
    datatype = datatype.removeprefix(PREFIXES["xsd"])
    if datatype == "boolean":
        return text in ("true", "1")
    if datatype in ("date", "dateTime", "time", "duration"):
        return TemporalValue(text, datatype)
    return Text(text, language) if language else text


@lru_cache(maxsize=4096)
def _kind_of(name: str) -> str | None:
    if name[0] != "<" or not (key := key_of(name)):
        return None
    start = max(key.rfind("#"), key.rfind("/")) + 1
    return key[:start] + key[start : start + 1].lower() + key[start + 1 :]


class GraphEntityReader:
    """The entities of one graph."""

    def __init__(self, context: ReadContext) -> None:
        self._context, self._graph, self._names = context, context.graph, context.names
        self._kinds: dict[str, str] = {}
        for name, subjects in sorted(context.instances.items()):
            if kind := _kind_of(name):
                for subject in subjects:
                    if name.startswith(_RAILML) or subject not in self._kinds:
                        self._kinds[subject] = kind
        for name, kind in _KINDS.items():
            for subject in context.instances.get(name, ()):
                self._kinds.setdefault(subject, kind)
        self._nested: set[str] = set()
        self.located: list[str] = []
        """The terms of the locations that entities have."""
        for subject, own in self._graph.facts.items():
            if _RELATED in own and _RELATED in own[::2]:
                self._kinds.setdefault(subject, "object")

    def entities(self, others: set[str]) -> list[Entity]:
        """Return all that is an object of its own. `others` are elements, ports and the like."""
        others = others.union(self._context.of_type("rgeo:Geometry"))
        found = {
            subject: self.entity(subject, kind)
            for subject, kind in sorted(self._kinds.items(), key=lambda item: len(item[0]))
            if subject not in others and subject not in self._nested
        }
        entities = (entity for subject, entity in found.items() if subject not in self._nested)
        in_order = sorted(entities, key=lambda entity: (entity.kind, entity.name))
        return _with_children({entity.name or "": entity for entity in in_order})

    def is_object(self, subject: str) -> bool:
        """Return whether a resource has the class or the place of an entity."""
        return subject in self._kinds

    def record_of(self, subject: str) -> Entity | None:
        """Return the facts of a geometry, if it has the class of an entity too."""
        if subject not in self._kinds:
            return None
        record = self.entity(subject, self._kinds[subject])
        return replace(record, locations=(), holds_on=None)

    def entity(self, subject: str, kind: str, depth: int = 0) -> Entity:
        """Read an entity, and what is nested in it."""
        names = self._names
        facts: list[Fact] = []
        locations: list[str] = []
        holds_on = None
        for predicate, value in self._graph.pairs(subject):
            if key := key_of(predicate):
                if value[0] == '"':
                    own = value_of(value)
                    is_bare = type(own) is str and key in (LABEL, COMMENT)
                    facts.append((key, Text(str(own)) if is_bare else own))
                elif key == "netElementRef" and self._graph.one(subject, "rx:onNetElement"):
                    continue  # It only says on which part of that element the location lies.
                elif depth < _DEEPEST and self._is_nested(value, subject, key):
                    self._nested.add(value)
                    facts.append((key, self.entity(value, key, depth + 1)))
                else:
                    facts.append((key, Reference(names[value])))
            elif predicate in _PLACED_BY and value[0] != '"' and names[value] not in locations:
                locations.append(names[value])
                self.located.append(value)
            elif predicate == _HOLDS_ON and value[0] != '"':
                holds_on = names[value]
                self.located.append(value)
            elif predicate == _UNRESOLVED:
                facts += self._unresolved(value)
        name, stored_as = (None, names[subject]) if depth else (names[subject], None)
        return Entity(name, kind, tuple(facts), tuple(locations), holds_on, stored_as)

    def _is_nested(self, value: str, owner: str, key: str) -> bool:
        """What had no id is named after its owner and its key, with a number."""
        if value[0] == "_":
            return value != owner and value not in self._nested and self._kinds.get(value) == key
        if len(value) <= len(owner) or not value.startswith(owner[:-1]) or value in self._nested:
            return False
        local = key.rpartition("#")[2].rpartition("/")[2]
        if not numbered_child(local).fullmatch(value, len(owner), len(value) - 1):
            return False
        if self._graph.has(owner, _OBJECT_WITH_ID, value):
            return False
        # Graphs of 0.1.0 and 0.2.0 do not mark such an id. But its location is named after it.
        location = self._graph.one(value, "loca:relatedLocation")
        return not location or (
            not location.startswith(value[:-1]) and f"_{local}_location" in location
        )

    def _unresolved(self, subject: str) -> list[Fact]:
        """Return a reference whose target was not in the file."""
        key, target = (self._graph.one(subject, name) for name in ("rx:attribute", "rx:missingId"))
        if not key or not target or key[0] != '"' or target[0] != '"':
            self._context.fault(subject, "The reference lacks its attribute or its id.")
            return []
        return [(literal_of(key)[0], Reference(name_of(literal_of(target)[0])))]


def _with_children(entities: dict[str, Entity]) -> list[Entity]:
    """Nest the children that have an id again, so that they turn with their owner's place.

    A graph has them as links. What a railML 2 track links to stands on it, and is no child.
    """
    adopted: set[str] = set()

    def nested(owner: Entity, depth: int) -> Entity:
        facts = list(owner.facts)
        for index, (key, value) in enumerate(facts):
            child = entities.get(value.target) if type(value) is Reference else None
            if child and child.kind == key and not child.locations and depth < _DEEPEST:
                if child.name not in adopted:
                    adopted.add(child.name or "")
                    facts[index] = key, nested(child, depth + 1)
            elif type(value) is Entity:
                facts[index] = key, nested(value, depth + 1)
        return replace(owner, facts=tuple(facts))

    found = [nested(e, 0) if e.locations and e.kind != "track" else e for e in entities.values()]
    return [entity for entity in found if entity.name not in adopted]
