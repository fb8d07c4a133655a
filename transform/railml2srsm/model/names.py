"""Names: how ids, and the things that have none, are called in the model and in the graph.

A name is either a whole `urn:uuid:` IRI or the part of an IRI that follows the base. For an
ordinary XML id it is the id itself.
"""

import re
import unicodedata
from functools import lru_cache
from urllib.parse import unquote

UUID_SCHEME = "urn:uuid:"
UUID_SIZE = len(UUID_SCHEME) + 36
NIL_UUID = "00000000-0000-0000-0000-000000000000"

_HEX = "[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}"
_UUID = re.compile(rf"(?:urn:uuid:|_)?({_HEX})|\{{({_HEX})\}}", re.IGNORECASE | re.ASCII)
_UNUSUAL = re.compile(r"[^A-Za-z0-9_.\-]")


@lru_cache(maxsize=4096)
def numbered_child(kind: str) -> re.Pattern[str]:
    """Return the pattern for how the name of a child without an id ends: `designator_1`."""
    return re.compile(rf"{re.escape(kind)}_\d+(~\d+)?")


def uuid_in(identifier: str) -> str | None:
    """Return the UUID that an id spells, in lower case."""
    match = _UUID.fullmatch(identifier)
    return (match[1] or match[2]).lower() if match else None


def name_of(identifier: str) -> str:
    """Return the name of the object with this id."""
    if identifier.isidentifier() and identifier.isascii():
        return identifier
    identifier = identifier.strip()
    uuid = uuid_in(identifier)
    if uuid and uuid != NIL_UUID:
        return UUID_SCHEME + uuid
    return escape(identifier)


def id_of(name: str) -> str:
    """Return the id that a name was made from."""
    return unquote(name.partition("~")[0].removesuffix("#"))


def escape(text: str) -> str:
    """Percent-encode all but the letters, marks and digits of any script, and `_`, `.`, `-`."""
    return _UNUSUAL.sub(_escape_character, text)


def _escape_character(match: re.Match[str]) -> str:
    character = match[0]
    is_word = unicodedata.category(character)[0] in "LMN" or character == "·"
    if is_word and character < "\U000e0000":
        return character
    return "".join(f"%{byte:02X}" for byte in character.encode(errors="surrogatepass"))


def as_suffix(name: str) -> str:
    """Return a name in the form in which it can end another one: without source or namespace."""
    if UUID_SCHEME in name:
        return name.partition(UUID_SCHEME)[2].replace("#", "_")
    return re.split("[:/#]", name)[-1]


class NameRegistry:
    """Hands out names, none of them twice.

    `~` is escaped in ids, so a name that ends in `~2` is free even before the last id is read.
    """

    def __init__(self) -> None:
        self.lines: dict[str, int] = {}
        """Every object of the file, with the line on which it stands."""
        self._derived: set[str] = set()
        self._repeats: dict[str, int] = {}

    def derive(self, owner: str, suffix: str) -> str:
        """Name something after its owner. All ids must be known by now."""
        is_uuid = ":" in owner and owner.startswith(UUID_SCHEME) and "#" not in owner
        name = f"{owner}#{suffix}" if is_uuid else f"{owner}_{suffix}"
        if name in self._derived or name in self.lines:
            name = self.numbered(name)
        self._derived.add(name)
        return name

    def numbered(self, name: str, first: int = 2) -> str:
        """Return the next free variant of a name."""
        if name.startswith(UUID_SCHEME) and "#" not in name:
            name += "#"
        while True:
            number = self._repeats[name] = self._repeats.get(name, first - 1) + 1
            variant = f"{name}~{number}"
            if variant not in self._derived and variant not in self.lines:
                return variant

    def stems_of(self, suffix: str) -> set[str]:
        """Return the owners for which some name with such a suffix, a pattern, is taken."""
        ending = re.compile(rf"[_#](?:{suffix})\n")
        text = "\n".join(["", *self.lines, *self._derived, ""])
        starts = (match.start() for match in ending.finditer(text))
        return {text[text.rindex("\n", 0, start) + 1 : start] for start in starts}

    def fork(self) -> "NameRegistry":
        """Return a copy, so that every pass over the model derives the same names."""
        other = NameRegistry()
        other.lines = self.lines
        other._derived = set(self._derived)
        other._repeats = dict(self._repeats)
        return other
