"""Says what two objects of different sources state, in a form in which it can be compared.

Left out is what only speaks of an object's own file: its position along a railML 2 track, its
length, and its references, except those to a UUID that several sources have.
"""

from collections import defaultdict

from railml2srsm.model.directions import RelativeTo, relative_to
from railml2srsm.model.entities import (
    COMMENT,
    LABEL,
    Entity,
    Reference,
    TemporalValue,
    Text,
    Value,
)
from railml2srsm.model.kinds import SIGNAL
from railml2srsm.model.names import shared_uuid_in
from railml2srsm.query.catalogue import Catalogue
from railml2srsm.query.signal_kinds import purposes_of_signal
from railml2srsm.text import format_number

Statement = dict[str, set[str]]
"""The values of an object in words, by the path of their attribute, such as `leftBranch.radius`."""

_OF_ITS_FILE = (COMMENT, "absPos", "absPosOffset", "length", "name", "additionalName")
_NAMING_KEYS = (LABEL, COMMENT, "name", "additionalName", "designator", "code")
_MAX_DEPTH = 3
"""Children are followed so far. A reference may lead round in a circle."""


def statement_of(entity: Entity, catalogue: Catalogue, *, with_sides: bool) -> Statement:
    """Return what an object states. `with_sides` includes what is meant along its element."""
    statement: Statement = defaultdict(set)

    def add(holder: Entity, path: str, depth: int) -> None:
        for key, value in holder.facts:
            direction = relative_to(holder.kind, key)
            if key in _OF_ITS_FILE or direction == RelativeTo.SOURCE:
                continue
            child = catalogue.objects.get(value.target) if isinstance(value, Reference) else value
            if isinstance(child, Entity) and child.kind == "designator":
                register = child.first("register", str)
                statement[f"{path}designator in {register!r}"].update(child.values_of("entry", str))
            elif isinstance(child, Entity):
                if child.kind == key and not child.locations and depth < _MAX_DEPTH:
                    add(child, f"{path}{key}.", depth + 1)
                elif child.kind != key and (uuid := shared_uuid_in(child.name or "")):
                    statement[path + key].add(uuid)
            elif child is not None and (with_sides or direction is None):
                statement[path + ("name" if key == LABEL else key)].add(_in_words(child))

    add(entity, "", 0)
    if entity.kind in SIGNAL and (purposes := purposes_of_signal(entity)):
        statement["the kind of signal"] = purposes
    return statement


def definition_of(entity: Entity, catalogue: Catalogue, depth: int = 0) -> frozenset[object]:
    """Return all that an object and those that it refers to state, but for their names.

    Unlike a statement, it tells which values stand together in one child.
    """
    facts: set[object] = set()
    for key, value in entity.facts:
        child = catalogue.objects.get(value.target) if isinstance(value, Reference) else value
        if key in _NAMING_KEYS or child is None:
            continue
        if not isinstance(child, Entity):
            facts.add((key, _in_words(child)))
        elif depth < _MAX_DEPTH:
            facts.add((key, definition_of(child, catalogue, depth + 1)))
    return frozenset(facts)


def _in_words(value: Value) -> str:
    if isinstance(value, Text | TemporalValue):
        return value.text.strip()
    if isinstance(value, bool):
        return str(value).lower()
    return format_number(value) if isinstance(value, float) else str(value)


def contradictions(a: Statement, b: Statement) -> list[str]:
    """Return each attribute with both values, unless one object just says more."""
    return [
        f"{path} is {', '.join(sorted(a[path]))} against {', '.join(sorted(b[path]))}"
        for path in sorted(a.keys() & b.keys())
        if not (a[path] <= b[path] or b[path] <= a[path] or (path == "name" and a[path] & b[path]))
    ]
