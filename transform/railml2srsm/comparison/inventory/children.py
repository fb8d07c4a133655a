"""Says which objects are children of others, and which of those are compared within their owner.

In `Railway.objects`, a child with an id stands on its own, and its owner has a link to it whose key
is the child's kind. Such a child is an object of its own here too, and states who its owner is. But
ids must not count. So a kind of child that either state also writes without an id is always
*embedded*: it is compared as a part of its owner.
"""

from collections.abc import Collection, Iterable, Iterator, Mapping
from functools import lru_cache

from railml2srsm.comparison.inventory.exclusions import EXCLUDED_KINDS
from railml2srsm.model.entities import Entity, Reference

# railML 2 gives a connection an id only so that its partner can name it. It describes a branch.
_ALWAYS_EMBEDDED = ("connection",)


@lru_cache(maxsize=4096)
def plain_kind(kind: str) -> str:
    """Return a kind as a stored graph gives it back, with a small letter after its namespace."""
    start = max(kind.rfind("#"), kind.rfind("/")) + 1
    return kind[:start] + kind[start : start + 1].lower() + kind[start + 1 :]


def embedded_kinds(entities: Iterable[Entity]) -> set[str]:
    """Return the kinds of child to embed, given the objects of both states."""
    kinds = set(_ALWAYS_EMBEDDED)
    waiting = list(entities)
    while waiting:
        for key, value in waiting.pop().facts:
            if type(value) is Entity:
                kinds.add(plain_kind(key))
                waiting.append(value)
    return kinds


class Children:
    """Knows the owners of the children in one state."""

    def __init__(self, objects: Mapping[str, Entity], kinds_to_embed: Collection[str]) -> None:
        self._objects = objects
        self.owners: dict[str, list[Entity]] = {}
        """For each child with an id: the objects that list it."""
        for owner in objects.values():
            for child in self._children_with_ids(owner):
                self.owners.setdefault(child, []).append(owner)
        self.embedded = {
            name
            for name, owners in self.owners.items()
            if plain_kind(objects[name].kind) in kinds_to_embed and self._can_embed(name, owners)
        }
        """The names of the children that are compared within their owners."""

    def child(self, key: str, link: Reference) -> Entity | None:
        """Return the child that a link stands for, or None if it is a plain reference."""
        target = self._objects.get(link.target)
        return target if target and plain_kind(target.kind) == plain_kind(key) else None

    def outermost_owner(self, name: str) -> str:
        """Return the object within which an embedded child is compared. Any other is itself."""
        while name in self.embedded:
            name = self.owners[name][0].name or ""
        return name

    def host(self, entity: Entity) -> Entity:
        """Return the nearest object with a location among an object and its owners, if any."""
        passed = set()
        while not entity.locations and entity.name in self.owners and entity.name not in passed:
            passed.add(entity.name)
            entity = self.owners[entity.name or ""][0]
        return entity

    def _children_with_ids(self, owner: Entity) -> Iterator[str]:
        for key, value in owner.facts:
            if type(value) is Entity:
                yield from self._children_with_ids(value)
            elif type(value) is Reference and self.child(key, value):
                yield value.target

    def _can_embed(self, name: str, owners: list[Entity]) -> bool:
        """A child needs one owner that is compared. What has a place is compared by itself."""
        child, owner = self._objects[name], owners[0]
        if child.locations or len(owners) > 1 or self._owns_itself(name):
            return False
        return owner.kind not in EXCLUDED_KINDS or child.kind in _ALWAYS_EMBEDDED

    def _owns_itself(self, name: str) -> bool:
        """Links that look like children may lead round in a circle."""
        passed = set()
        while name in self.owners and name not in passed:
            passed.add(name)
            name = self.owners[name][0].name or ""
        return name in passed
