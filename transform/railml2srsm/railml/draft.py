"""What has been read so far. Sections come in any order, so references wait here until the end."""

import re

from msgspec import Struct

from railml2srsm.findings import FindingLog
from railml2srsm.io import values
from railml2srsm.model.elements import Element
from railml2srsm.model.entities import Entity, Fact, Reference, Text
from railml2srsm.model.geometry import GeometryType, Point
from railml2srsm.model.locations import LocationKind, Offset
from railml2srsm.model.names import NIL_UUID, NameRegistry, name_of, uuid_in
from railml2srsm.railml.xml.attributes import choice
from railml2srsm.railml.xml.stream import XmlElement, line_of

CLAMP_METRES = 0.5
"""How far off its element a position may be, and still count as its end."""


class StatedMeasure(Struct, frozen=True, gc=False):
    """A linear coordinate as stated. Its offset is in the unit of its system."""

    system: str
    value: float | None
    text: str
    offset: Offset | None = None


class StatedPosition(Struct, frozen=True, gc=False):
    """All that the file says of one position. Numbers stay text, which tells their rounding."""

    pos: str | None = None
    intrinsic: str | None = None
    measures: tuple[StatedMeasure, ...] = ()
    point: tuple[str, Point] | None = None
    """Its coordinates, with their positioning system."""
    origin: float = 0.0
    """The `pos` of the element's begin, where `pos` counts along a longer track."""


NO_BOUND = StatedPosition()


class StatedPiece(Struct, frozen=True, gc=False):
    """A spot (`begin` alone) or a piece, before its element is known."""

    element: str
    line: int
    begin: StatedPosition = NO_BOUND
    end: StatedPosition = NO_BOUND
    sequence: float | None = None
    backwards: bool = False
    """Whether it says that it does not keep its orientation, where that has a meaning."""


class StatedLocation(Struct, frozen=True, gc=False):
    """A location as stated."""

    name: str
    kind: LocationKind
    owner_kind: str
    direction: str | None
    pieces: tuple[StatedPiece, ...]
    facts: tuple[Fact, ...] = ()


class RawGeometry(Struct, frozen=True, gc=False):
    """Coordinates as stated, before their reference system is known."""

    owner: str
    shape: GeometryType
    points: tuple[Point, ...]
    line: int
    system: str = ""
    """The positioning system, for coordinates given as x and y."""
    crs: str | None = None
    """The CRS as named, for coordinates in its own axis order."""
    drawing: str = ""
    record: Entity | None = None
    holes: tuple[tuple[Point, ...], ...] = ()


class Draft:
    """The state that the parts of the reader share."""

    def __init__(self, label: str) -> None:
        self.label = label
        self.names = NameRegistry()
        self.findings = FindingLog(self.names.lines)
        self.entities: list[Entity] = []
        self.elements: dict[str, Element] = {}
        self.locations: list[StatedLocation] = []
        self.sketches: list[RawGeometry] = []
        self.tracks_of: dict[str, list[str]] = {}
        """For an object of railML 2 without `pos`: the elements of its track."""
        self._lines = self.names.lines
        self._awaited: list[tuple[str, str, str, int]] = []
        self._languages: dict[str, str] = {}

    def declare(self, identifier: str | None, line: int, owner: str, kind: str) -> str:
        """Return the name of a new object. One without id is named after its owner and kind."""
        name = name_of(identifier) if identifier else ""
        if not name:
            name = self.names.numbered(f"{owner}_{re.split('[#/]', kind)[-1]}", first=1)
        elif name in self._lines:
            message = (
                f"The id is already used on line {self._lines[name]}. References go to that"
                " object; give this one an id of its own."
            )
            self.findings.add("repeated-id", message, name, line)
            name = self.names.numbered(name)
        elif NIL_UUID in name and uuid_in((identifier or "").strip()):
            message = "The nil UUID identifies nothing, so it is valid in this file only."
            self.findings.add("nil-uuid", message, name, line)
        self._lines[name] = line
        return name

    def name_after(self, owner: str, suffix: str, line: int) -> str:
        """Return the name of an object that the file implies. All ids must be known by now."""
        name = self.names.derive(owner, suffix)
        self._lines[name] = line
        return name

    def refer(self, text: str, key: str, owner: str, node: XmlElement) -> Reference:
        """Return a link, and remember to check it if its target has not been seen yet."""
        if text in self._lines and text.isidentifier():
            return Reference(text)
        target = name_of(text)
        if target not in self._lines:
            self._awaited.append((target, key, owner, line_of(node)))
        return Reference(target)

    def report_dangling(self) -> None:
        """Note every reference whose target never came."""
        for target, key, owner, line in self._awaited:
            if target not in self._lines:
                code = "dangling-connection" if key == "connection" else "dangling-reference"
                message = f"{key} refers to {target!r}, which is not in the file; link left out."
                self.findings.add(code, message, owner, line)
        self._awaited.clear()

    def number(self, key: str, text: str | None, owner: str, line: int) -> float | None:
        """Return a number that the topology or a position rests on."""
        if text is None:
            return None
        value = values.parse_number(text)
        if value is None:
            message = f"{values.not_a_number(key, text)}. It was left out."
            self.findings.add("bad-value", message, owner, line)
        return value

    def choose(
        self, key: str, text: str | None, allowed: tuple[str, ...], owner: str, line: int
    ) -> str | None:
        """Return one of the allowed values of an enumeration, in any letter case."""
        if text is None:
            return None
        value = text if text in allowed else choice(key, text)
        if value in allowed:
            return allowed[allowed.index(value)]  # One string for all, not one per object.
        if value not in ("", "unknown"):
            message = f"{key}={text!r} is none of {', '.join(allowed)}. It was left out."
            self.findings.add("bad-value", message, owner, line)
        return None

    def text(self, text: str, tag: str | None, owner: str | None, node: XmlElement) -> Text:
        """Return words with their language, if the tag is valid."""
        if not tag:
            return Text(text)
        language = self._languages.get(tag)
        if language is None:
            language = tag.strip()
            if language and not values.is_language(language):
                message = f"{tag!r} is not a BCP 47 language tag, so the text has no language."
                self.findings.add("invalid-language", message, owner, line_of(node))
                return Text(text)
            self._languages[tag] = language
        return Text(text, language or None)
