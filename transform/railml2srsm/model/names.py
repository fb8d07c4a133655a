"""Makes the names by which objects are known in the model and in the graph.

A name is either a whole `urn:uuid:` IRI or the part of an IRI that follows the base.

- An ordinary XML id is its own name: `sig_1`. Unusual signs in it are percent-encoded: `sig%201`.
- A UUID, in any spelling, becomes `urn:uuid:` and the UUID in lower case.
- What has no id is named after its owner, with a suffix: `ne_1_port_0`, or `urn:uuid:…#port_0`.
- Where a name is taken already, a number sets the new one apart: `sig_1~2`.
"""

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Set
from functools import lru_cache
from urllib.parse import unquote

UUID_SCHEME = "urn:uuid:"
NIL_UUID = "00000000-0000-0000-0000-000000000000"
"""The UUID that stands for none. It identifies nothing, so it is treated as an ordinary id."""
UUID_SIZE = len(UUID_SCHEME) + len(NIL_UUID)
"""The length of a name that is a UUID, without any suffix."""

_BARE_UUID = "[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}"
# A UUID may be bare, follow `urn:uuid:` or `_`, or stand in braces.
_UUID = re.compile(
    rf"(?:urn:uuid:|_)?({_BARE_UUID})|\{{({_BARE_UUID})\}}", re.IGNORECASE | re.ASCII
)
_UNUSUAL_CHARACTER = re.compile(r"[^A-Za-z0-9_.\-]")
_FIRST_CHARACTER_BARRED_FROM_IRIS = "\U000e0000"
"""The tags and variation selectors that begin here are not allowed in an IRI."""


@lru_cache(maxsize=4096)
def numbered_child(kind: str) -> re.Pattern[str]:
    """Return the pattern for how the name of a child without an id ends: `designator_1`."""
    return re.compile(rf"{re.escape(kind)}_\d+(~\d+)?")


def is_named_after(name: str, ids: Set[str]) -> bool:
    """Return whether a name is one of some ids, or is made from one, as `a_to_b` is from `a`."""
    owners = (name[: separator.start()] for separator in re.finditer("[_~]|$", name))
    return bool(ids) and not ids.isdisjoint(owners)


def uuid_in(identifier: str) -> str | None:
    """Return the UUID that an id spells, in lower case, or None if it is no UUID."""
    match = _UUID.fullmatch(identifier)
    return (match[1] or match[2]).lower() if match else None


def uuid_in_name(name: str) -> str | None:
    """Return the UUID of an object that has one as its id. A name derived from one gives None."""
    _, _, uuid = name.partition(UUID_SCHEME)
    return uuid_in(uuid)


def shared_uuid_in(name: str) -> str | None:
    """Return the UUID of a merged name, if several sources have it. Only then has it a stem."""
    stem, _, uuid = name.partition(UUID_SCHEME)
    return uuid if stem and uuid else None


def name_of(identifier: str) -> str:
    """Return the name of the object with this id."""
    # This runs for every id and reference, and most need no regular expression.
    if identifier.isidentifier() and identifier.isascii():
        return identifier
    identifier = identifier.strip()
    uuid = uuid_in(identifier)
    if uuid and uuid != NIL_UUID:
        return UUID_SCHEME + uuid
    return escape(identifier)


def id_of(name: str) -> str:
    """Return the id that a name was made from, by undoing its numbering and percent-encoding."""
    unnumbered = name.partition("~")[0].removesuffix("#")
    return unquote(unnumbered)


def escape(text: str) -> str:
    """Percent-encode all but the letters, marks and digits of any script, and `_`, `.`, `-`."""
    return _UNUSUAL_CHARACTER.sub(_escape_character, text)


def _escape_character(match: re.Match[str]) -> str:
    character = match[0]
    is_letter_mark_or_number = unicodedata.category(character)[0] in "LMN"
    is_allowed = is_letter_mark_or_number or character == "·"  # XML ids may have a middle dot.
    if is_allowed and character < _FIRST_CHARACTER_BARRED_FROM_IRIS:
        return character
    return "".join(f"%{byte:02X}" for byte in character.encode(errors="surrogatepass"))


def as_suffix(name: str) -> str:
    """Return a name in the form in which it can end another one: without source or namespace."""
    if UUID_SCHEME in name:
        return name.partition(UUID_SCHEME)[2].replace("#", "_")
    return re.split("[:/#]", name)[-1]


class NameRegistry:
    """Knows which names are taken, and hands out new ones for things that have no id.

    `~` is escaped in ids, so a name that ends in `~2` is free even before the last id is read.
    """

    def __init__(self) -> None:
        self.lines: dict[str, int] = {}
        """The name of every object of the file, with the line on which it stands."""
        self._derived: set[str] = set()
        """The names that `derive` has handed out."""
        self._last_number: dict[str, int] = {}
        """For each name that has numbered variants: the number of the latest."""

    def derive(self, owner: str, suffix: str) -> str:
        """Return a new name that is made from that of an owner. All ids must be known by now."""
        # This is called very often, and the test for a colon spares most names a method call.
        is_bare_uuid = ":" in owner and owner.startswith(UUID_SCHEME) and "#" not in owner
        name = f"{owner}#{suffix}" if is_bare_uuid else f"{owner}_{suffix}"
        if name in self._derived or name in self.lines:
            name = self.numbered(name)
        self._derived.add(name)
        return name

    def numbered(self, name: str, first: int = 2) -> str:
        """Return the next free variant of a name: `name~2`, then `name~3`, and so on."""
        if name.startswith(UUID_SCHEME) and "#" not in name:
            name += "#"  # The number goes into a fragment, so that the UUID stays valid.
        number = self._last_number.get(name, first - 1)
        while True:
            number += 1
            variant = f"{name}~{number}"
            if variant not in self._derived and variant not in self.lines:
                self._last_number[name] = number
                return variant

    def owners_with_suffix(self, suffix_pattern: str) -> set[str]:
        """Return the owners for which a name is taken whose suffix matches a regular expression."""
        # One search through all names, each on a line, is quicker than a search in each of them.
        all_names = "\n".join(["", *self.lines, *self._derived, ""])
        owners = set()
        for suffix in re.finditer(rf"[_#](?:{suffix_pattern})\n", all_names):
            line_start = all_names.rindex("\n", 0, suffix.start()) + 1
            owners.add(all_names[line_start : suffix.start()])
        return owners

    def fork(self) -> "NameRegistry":
        """Return a copy, so that every pass over the model derives the same names."""
        copy = NameRegistry()
        copy.lines = self.lines  # Deriving names never changes this, so it is shared.
        copy._derived = set(self._derived)
        copy._last_number = dict(self._last_number)
        return copy

    def renamed(self, new_name: Callable[[str], str]) -> "NameRegistry":
        """Return a copy in which the same things are taken, under other names."""
        copy = NameRegistry()
        copy.lines = {new_name(name): line for name, line in self.lines.items()}
        copy._derived = set(map(new_name, self._derived))
        return copy

    def with_ids(self, lines: Mapping[str, int]) -> "NameRegistry":
        """Return a copy that has some more objects, each with its line."""
        copy = self.fork()
        copy.lines = {**self.lines, **lines}
        return copy

    def without(self, names: Set[str]) -> "NameRegistry":
        """Return a copy in which some names are free again."""
        copy = self.fork()
        copy.lines = {name: line for name, line in self.lines.items() if name not in names}
        copy._derived -= names
        return copy

    @staticmethod
    def union(registries: Iterable["NameRegistry"]) -> "NameRegistry":
        """Return a registry in which the names of all the others are taken."""
        united = NameRegistry()
        for registry in registries:
            united.lines |= registry.lines
            united._derived |= registry._derived
        return united
