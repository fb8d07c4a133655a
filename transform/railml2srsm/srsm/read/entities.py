"""Reads the entities of a graph: signals, stations and all other objects, with their facts.

1. A resource is an entity if it has a class outside sRSM's own vocabularies, is a device or a
   positioning system, or has a location. Its class gives its *kind*, such as `signalIS`.
2. Each of its triples with a property outside those vocabularies is a *fact*. The property gives
   the fact's *key*, which is the name of the attribute or child element in railML.
3. A resource that was a child element without an id is nested in its owner again. It is known by
   its name, such as `sig_a1_designator_1`. Any other resource is a reference.
4. Last, the children that have an id are nested too, if their owner has a location.
"""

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
from railml2srsm.srsm.read.triples import (
    is_blank,
    is_iri,
    is_literal,
    number_of,
    parse_literal,
    term,
    text_of,
)
from railml2srsm.srsm.terms import SPECIAL_FACT_PROPERTIES

_RAILML_NAMESPACE = "<" + PREFIXES["railml"]
_RESERVED_NAMESPACES = re.compile(
    r"<(\w+://([\w.]*\.)?(cdm\.ovh|w3\.org|w3id\.org|opengis\.net|qudt\.org)/|urn:railml2srsm:core)"
)
"""sRSM, the standards that it builds on, and `rx`. Their terms give no keys and no kinds."""
_SPECIAL_KEYS = {term(name): key for key, name in SPECIAL_FACT_PROPERTIES.items()}
"""The few reserved properties that do stand for a fact, such as `rdfs:label`."""

_RELATED_LOCATION = term("loca:relatedLocation")
_LOCATION_PROPERTIES = {
    _RELATED_LOCATION,
    term("trfn:turnoutOrigin"),
    term("trfn:crossingCenter"),
    term("trfn:trackEntityLocation"),
}
_HOLDS_ON = term("rx:holdsOn")
_UNRESOLVED_REFERENCE = term("rx:unresolvedReference")
_OBJECT_WITH_ID = term("rx:objectWithId")
_KINDS_OF_SRSM_CLASSES = {
    term("trfn:Turnout"): "switchIS",
    term("trfn:Crossing"): "crossing",
    term("trfn:SlipCrossing"): "crossing",
    term("trfn:VehicleStop"): "bufferStop",
    term("rlrs:LinearElementForLinearReferencing"): "linearPositioningSystem",
}


@lru_cache(maxsize=4096)
def _key_of(predicate: str) -> str | None:
    """Return the key of the fact that a property stands for, or None if it stands for none."""
    if predicate.startswith(_RAILML_NAMESPACE):
        return predicate[len(_RAILML_NAMESPACE) : -1]
    if predicate in _SPECIAL_KEYS:
        return _SPECIAL_KEYS[predicate]
    if _RESERVED_NAMESPACES.match(predicate):
        return None
    return predicate[1:-1]  # The key of an extension is its whole IRI.


@lru_cache(maxsize=4096)
def _kind_of(class_term: str) -> str | None:
    """Return the kind that a class stands for: its key, with a small first letter in its name."""
    key = _key_of(class_term) if is_iri(class_term) else None
    if not key:
        return None
    start = max(key.rfind("#"), key.rfind("/")) + 1
    namespace, local_name = key[:start], key[start:]
    return namespace + local_name[:1].lower() + local_name[1:]


def value_of(literal: str) -> Value:
    """Return a literal as the model has it: a number, a truth value, a date or a text."""
    if (number := number_of(literal)) is not None:
        return number
    text, language, datatype = parse_literal(literal)
    datatype = datatype.removeprefix(PREFIXES["xsd"])
    if datatype == "boolean":
        return text in ("true", "1")
    if datatype in ("date", "dateTime", "time", "duration"):
        return TemporalValue(text, datatype)
    return Text(text, language) if language else text


@lru_cache(maxsize=4096)
def _literal_fact(key: str, literal: str) -> Fact:
    """Return the fact for a literal. A label or comment is a `Text`, even without a language."""
    value = value_of(literal)
    if key in (LABEL, COMMENT) and isinstance(value, str):
        return key, Text(value)
    return key, value


def _find_kinds(context: ReadContext) -> dict[str, str]:
    """Return the kind of each resource that is an entity, by its term.

    A railML class wins over the class of an extension, and that over an sRSM class.
    """
    kinds: dict[str, str] = {}
    for class_term, subjects in sorted(context.instances.items()):
        if kind := _kind_of(class_term):
            is_railml_class = class_term.startswith(_RAILML_NAMESPACE)
            for subject in subjects:
                if is_railml_class or subject not in kinds:
                    kinds[subject] = kind
    for class_term, kind in _KINDS_OF_SRSM_CLASSES.items():
        for subject in context.instances.get(class_term, ()):
            kinds.setdefault(subject, kind)
    for subject, row in context.graph.rows.items():
        # The first test spares most rows the copy that the second one makes.
        if _RELATED_LOCATION in row and _RELATED_LOCATION in row[::2]:
            kinds.setdefault(subject, "object")
    return kinds


class GraphEntityReader:
    """Reads the entities of one graph, and remembers which resources it has nested in others."""

    def __init__(self, context: ReadContext) -> None:
        self._context = context
        self._graph = context.graph
        self._names = context.names
        self._kinds = _find_kinds(context)
        self._nested: set[str] = set()
        self.location_terms: list[str] = []
        """The locations of the entities that have been read so far."""

    def read_top_level(self, excluded: set[str]) -> list[Entity]:
        """Return the entities that are not nested in anything, sorted by kind and name.

        `excluded` are resources that the model holds in another form, such as elements and ports.
        """
        excluded = excluded.union(self._context.of_type("rgeo:Geometry"))
        entities = {}
        for subject in self._owners_first():
            if subject not in excluded and subject not in self._nested:
                entities[subject] = self.read_entity(subject, self._kinds[subject])
        # A blank node may have been read before the owner that then nested it.
        top_level = [entity for subject, entity in entities.items() if subject not in self._nested]
        top_level.sort(key=lambda entity: (entity.kind, entity.name))
        return _nest_children_with_ids({entity.name or "": entity for entity in top_level})

    def _owners_first(self) -> list[str]:
        """Return the entities so that each comes before those that may be nested in it.

        A child is named after its owner, and so has the longer term. Or it is a blank node whose
        class matches the property that leads to it.
        """
        subjects = sorted(self._kinds, key=len)
        if any(map(is_blank, subjects)):
            blank_children = {
                value
                for _, predicate, value in self._graph
                if is_blank(value) and self._kinds.get(value, "") == _key_of(predicate)
            }
            subjects.sort(key=blank_children.__contains__)
        return subjects

    def is_entity(self, subject: str) -> bool:
        """Return whether a resource has the class of an entity, or a location."""
        return subject in self._kinds

    def read_geometry_record(self, geometry: str) -> Entity | None:
        """Return the facts of a geometry, if it has the class of an entity too."""
        if geometry not in self._kinds:
            return None
        record = self.read_entity(geometry, self._kinds[geometry])
        return replace(record, locations=(), holds_on=None)

    def read_entity(self, subject: str, kind: str, depth: int = 0) -> Entity:
        """Read an entity, and what is nested in it. `depth` counts the owners above it."""
        names = self._names
        facts: list[Fact] = []
        locations: list[str] = []
        holds_on = None
        for predicate, value in self._graph.pairs(subject):
            if key := _key_of(predicate):
                if value[0] == '"':  # This runs for each fact, so it does not call `is_literal`.
                    facts.append(_literal_fact(key, value))
                elif key == "netElementRef" and self._graph.one(subject, "rx:onNetElement"):
                    continue  # It only says on which part of a joined element the location lies.
                elif depth < limits.NESTING and self._is_child_without_id(value, subject, key):
                    self._nested.add(value)
                    facts.append((key, self.read_entity(value, key, depth + 1)))
                else:
                    facts.append((key, Reference(names[value])))
            elif predicate in _LOCATION_PROPERTIES and not is_literal(value):
                if names[value] not in locations:
                    locations.append(names[value])
                    self.location_terms.append(value)
            elif predicate == _HOLDS_ON and not is_literal(value):
                holds_on = names[value]
                self.location_terms.append(value)
            elif predicate == _UNRESOLVED_REFERENCE:
                facts += self._read_unresolved_reference(value)
        name = names[subject]
        if depth > 0:
            return Entity(None, kind, tuple(facts), tuple(locations), holds_on, stored_as=name)
        return Entity(name, kind, tuple(facts), tuple(locations), holds_on)

    def _is_child_without_id(self, child: str, owner: str, key: str) -> bool:
        """Return whether the object of a fact is to be nested in the owner of that fact.

        A child without an id is named `<owner>_<key>_<number>`. In graphs of other producers it
        may be a blank node whose class matches the key.
        """
        if is_blank(child):
            return child != owner and child not in self._nested and self._kinds.get(child) == key
        if not child.startswith(owner[:-1]) or child in self._nested:
            return False
        local_key = key.rpartition("#")[2].rpartition("/")[2]
        # The owner's term has `>` where the child's has the separator.
        if not numbered_child(local_key).fullmatch(child, len(owner), len(child) - 1):
            return False
        if self._graph.has(owner, _OBJECT_WITH_ID, child):
            return False  # It has an id, which only happens to look like such a name.
        # Graphs of 0.1.0 and 0.2.0 lack that mark. There the location of an object with an id is
        # named after the object, and that of a child without one after the key.
        location = self._graph.one(child, "loca:relatedLocation")
        if not location:
            return True
        return not location.startswith(child[:-1]) and f"_{local_key}_location" in location

    def _read_unresolved_reference(self, subject: str) -> list[Fact]:
        """Return the fact for a reference to an id that the file lacked, unless it is faulty."""
        attribute = self._graph.one(subject, "rx:attribute") or ""
        missing_id = self._graph.one(subject, "rx:missingId") or ""
        if not is_literal(attribute) or not is_literal(missing_id):
            self._context.report_fault(subject, "The reference lacks its attribute or its id.")
            return []
        return [(text_of(attribute), Reference(name_of(text_of(missing_id))))]


def _nest_children_with_ids(entities: dict[str, Entity]) -> list[Entity]:
    """Nest the children that have an id in their owners, and return the entities that are left.

    In a graph, the owner only refers to such a child. But the child's directions must turn when
    joining turns the owner's location. A child is known by having no location, and the kind that
    the reference has as its key. What a railML 2 track refers to stands on it, and is no child.
    """
    nested_names: set[str | None] = set()

    def is_free_child(entity: Entity, key: str) -> bool:
        return entity.kind == key and not entity.locations and entity.name not in nested_names

    def with_children(owner: Entity, depth: int) -> Entity:
        facts = list(owner.facts)
        for i, (key, value) in enumerate(facts):
            if type(value) is Entity:
                if (child := with_children(value, depth + 1)) is not value:
                    facts[i] = key, child
            elif type(value) is Reference and depth < limits.NESTING:
                target = entities.get(value.target)
                if target and is_free_child(target, key):
                    nested_names.add(target.name)
                    facts[i] = key, with_children(target, depth + 1)
        completed_facts = tuple(facts)
        return owner if completed_facts == owner.facts else replace(owner, facts=completed_facts)

    completed = [
        with_children(entity, 0) if entity.locations and entity.kind != "track" else entity
        for entity in entities.values()
    ]
    return [entity for entity in completed if entity.name not in nested_names]
