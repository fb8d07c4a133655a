"""Entities: the objects of a file, each as a kind and a list of facts.

There is no class for a signal or a platform. Every object is an `Entity`, whose facts are its XML
attributes and children. So this

    <signalIS id="s1" isSwitchable="true"><designator entry="A"/></signalIS>

has the name `s1`, the kind `signalIS` and two facts: `isSwitchable` with the value True, and
`designator` with a nested entity as its value.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import TypeAlias, TypeVar

from msgspec import Struct

# The keys of the facts that are not railML attributes. No XML name starts with "@".
LABEL = "@label"
"""What people call the object."""
COMMENT = "@comment"
"""A description of the object."""
CONTENT = "@content"
"""The text inside the XML element."""
ARCHIVE_ENTRY = "@archiveEntry"
"""The path of an image inside the zip archive that the file came in."""
DUPLICATE_OF = "@duplicateOf"
"""In a merged network: the object of another source that is the same, and counts instead."""
SAME_TRACK_AS = "@sameTrackAs"
"""In a merged network: an element of another source that has track of this one."""

T = TypeVar("T")


class Text(Struct, frozen=True, gc=False):
    """Text that is meant for people, such as a label or a description."""

    text: str
    language: str | None = None
    """A language tag such as `de`, if the file states one."""


class Reference(Struct, frozen=True, gc=False):
    """A reference to another object."""

    target: str
    """The name of that object, which may be missing from the file."""


class TemporalValue(Struct, frozen=True, gc=False):
    """A valid date, time or duration."""

    text: str
    """The value as it was written."""
    datatype: str
    """Its type in XML Schema: `date`, `time`, `dateTime` or `duration`."""


class Entity(Struct, frozen=True, gc=False):
    """An object of the file, such as a signal, or something that is nested in one."""

    name: str | None
    """None for a nested object without an id, which is named after its owner when written."""
    kind: str
    """railML's name for it, such as `signalIS`. For an extension of railML it is an IRI."""
    facts: tuple[Fact, ...] = ()
    """Its attributes and children. A key may occur several times."""
    locations: tuple[str, ...] = ()
    """The names of its locations."""
    holds_on: str | None = None
    """For a change point: the name of the location on which its value holds.

    railML 2 states a speed, a gradient and the like only at the point where it changes. In a
    merged network, a state that closes a whole file may have the track of that file here.
    """
    stored_as: str | None = None
    """For a nested object without an id that was read from a graph: its name in that graph."""

    def values_of(self, key: str, value_type: type[T]) -> list[T]:
        """Return all values that have the given key and type."""
        return [
            value
            for fact_key, value in self.facts
            if fact_key == key and isinstance(value, value_type)
        ]

    def first(self, key: str, value_type: type[T]) -> T | None:
        """Return the first value that has the given key and type."""
        for fact_key, value in self.facts:
            if fact_key == key and isinstance(value, value_type):
                return value
        return None

    def targets(self, key: str) -> list[str]:
        """Return the names that a key refers to, directly or by the `ref` of a nested entity."""
        references = self.values_of(key, Reference)
        for nested in self.values_of(key, Entity):
            references += nested.values_of("ref", Reference)
        return [reference.target for reference in references]

    def label(self) -> str | None:
        """Return the one label to show, if it has any."""
        best = min(self.values_of(LABEL, Text), key=_label_rank, default=None)
        return best.text.strip() if best else None

    def walk(self) -> Iterator[Entity]:
        """Yield this entity and all that are nested in it, at any depth."""
        yield self
        for _, value in self.facts:
            if isinstance(value, Entity):
                yield from value.walk()


def _label_rank(label: Text) -> tuple[bool, str]:
    """Put labels in English or in no language first, and then go by the alphabet.

    railML gives labels no order, so that of the file must not count.
    """
    is_other_language = label.language not in (None, "en")
    return is_other_language, label.text


Value: TypeAlias = str | float | bool | Text | Reference | TemporalValue | Entity
"""What a fact can hold. Every number is a float."""
Fact: TypeAlias = tuple[str, Value]
"""A key and its value. The key is railML's name, an extension's IRI, or one such as `LABEL`."""
