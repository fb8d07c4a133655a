"""Objects as the generic rule carries them: a kind, and facts."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TypeAlias, TypeVar

from msgspec import Struct

# Keys of the facts that are not railML attributes. No XML name starts with "@".
LABEL = "@label"
COMMENT = "@comment"
CONTENT = "@content"
ARCHIVE_ENTRY = "@archiveEntry"

T = TypeVar("T")


class Text(Struct, frozen=True, gc=False):
    """Words for people."""

    text: str
    language: str | None = None


class Reference(Struct, frozen=True, gc=False):
    """A reference to the object of that name, which may not exist."""

    target: str


class TemporalValue(Struct, frozen=True, gc=False):
    """A valid date, time or duration, as it was written."""

    text: str
    datatype: str


class Entity(Struct, frozen=True, gc=False):
    """An object of the file. Kinds and keys are railML's names, or IRIs for extensions."""

    name: str | None
    """None for a nested object without id, which is named after its owner when written."""
    kind: str
    facts: tuple[Fact, ...] = ()
    locations: tuple[str, ...] = ()
    holds_on: str | None = None
    """For a change point: the location on which its value holds."""
    stored_as: str | None = None
    """For a nested object without id: the name that a stored graph has for it."""

    def every(self, key: str, kind: type[T]) -> list[T]:
        """Return the values of one key that are of the given type."""
        return [value for k, value in self.facts if k == key and isinstance(value, kind)]

    def first(self, key: str, kind: type[T]) -> T | None:
        """Return one value of that key and type."""
        for k, value in self.facts:
            if k == key and isinstance(value, kind):
                return value
        return None

    def targets(self, key: str) -> list[str]:
        """Return what a key refers to, plainly or through a reference with attributes."""
        links = self.every(key, Reference)
        for nested in self.every(key, Entity):
            links += nested.every("ref", Reference)
        return [link.target for link in links]

    def label(self) -> str | None:
        """Return one name to show. railML gives names no order, so the choice is alphabetical."""
        labels = self.every(LABEL, Text)
        best = min(labels, key=lambda t: (t.language not in (None, "en"), t.text), default=None)
        return best.text.strip() if best else None

    def walk(self) -> Iterator[Entity]:
        """Yield this entity and all that are nested in it."""
        yield self
        for _, value in self.facts:
            if isinstance(value, Entity):
                yield from value.walk()


Value: TypeAlias = str | float | bool | Text | Reference | TemporalValue | Entity
Fact: TypeAlias = tuple[str, Value]
