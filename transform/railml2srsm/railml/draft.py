"""Holds what has been read of a file so far, as the file states it.

The sections of a file may come in any order, so a location may be read before its element, and
coordinates before their positioning system. The readers therefore interpret nothing that depends on
another object. They gather it in the `Draft`, and `resolve/` works it out at the end.
"""

import re

from msgspec import Struct

from railml2srsm.findings import FindingLog
from railml2srsm.io import values
from railml2srsm.model.elements import Element
from railml2srsm.model.entities import Entity, Fact, Reference, Text
from railml2srsm.model.geometry import GeometryType, Point
from railml2srsm.model.locations import LocationKind, Offset
from railml2srsm.model.names import NIL_UUID, NameRegistry, name_of, uuid_in
from railml2srsm.railml.xml.attributes import schema_spelling
from railml2srsm.railml.xml.stream import XmlElement, line_of

CLAMP_METRES = 0.5
"""How far off its element a position may be, and still count as its end."""


class StatedMeasure(Struct, frozen=True, gc=False):
    """A measure of the mileage as stated: a `linearCoordinate`, or railML 2's `absPos`."""

    system: str
    """The name of its linear positioning system."""
    value: float | None
    """None if the text is not a number."""
    text: str
    offset: Offset | None = None
    """Its distances are still in the unit of the positioning system."""


class StatedPosition(Struct, frozen=True, gc=False):
    """All that the file says of one position: a spot, or the begin or end of a piece.

    The numbers stay text, because their digits show how they were rounded.
    """

    pos: str | None = None
    """In metres. The element begins at `origin`."""
    intrinsic: str | None = None
    """The intrinsic coordinate, from 0 to 1."""
    measures: tuple[StatedMeasure, ...] = ()
    point: tuple[str, Point] | None = None
    """The name of a geometric positioning system, and the coordinates in it."""
    origin: float = 0.0
    """The `pos` of the element's begin, which is not 0 on a section of a railML 2 track."""


NO_BOUND = StatedPosition()
"""The begin or end of a piece of which the file says nothing."""


class StatedPiece(Struct, frozen=True, gc=False):
    """The part of a location that lies on one element. A spot has only a `begin`."""

    element: str
    """The name that it refers to. There may be no such element."""
    line: int
    """The line of the file, for findings."""
    begin: StatedPosition = NO_BOUND
    end: StatedPosition = NO_BOUND
    sequence: float | None = None
    """Its number in the order of the location's pieces."""
    backwards: bool = False
    """Whether it has `keepsOrientation="false"`, in a version in which that has a meaning."""
    direction: str | None = None
    """The trains that this piece applies to, where those are fewer than for its location."""


class StatedLocation(Struct, frozen=True, gc=False):
    """A spot, linear or area location, before it is placed on its elements."""

    name: str
    kind: LocationKind
    owner_kind: str
    """The kind of the object that it locates, such as `signalIS`."""
    direction: str | None
    """The application direction: `normal`, `reverse` or `both`."""
    pieces: tuple[StatedPiece, ...]
    facts: tuple[Fact, ...] = ()


class RawGeometry(Struct, frozen=True, gc=False):
    """Coordinates as stated, before their reference system is known."""

    owner: str
    """The name of the object or location that the coordinates show."""
    shape: GeometryType
    points: tuple[Point, ...]
    line: int
    """The line of the file, for findings."""
    system: str = ""
    """The positioning system, for coordinates given as x and y."""
    crs: str | None = None
    """The CRS as named, for a list of numbers in its axis order. None for x and y."""
    drawing: str = ""
    """The name of the visualization, for coordinates in a drawing."""
    record: Entity | None = None
    """The object of the file that gives the coordinates, such as a projection in a drawing."""
    holes: tuple[tuple[Point, ...], ...] = ()
    """The inner rings of a polygon."""


class _ForwardReference(Struct, frozen=True, gc=False):
    """A reference whose target had not been read yet. It is checked at the end of the file."""

    target: str
    key: str
    """The attribute or child element that holds it."""
    owner: str
    line: int


class Draft:
    """What the parts of the reader have gathered, and the checks that they all need."""

    def __init__(self, label: str) -> None:
        self.label = label
        """What messages call the file."""
        self.names = NameRegistry()
        self.findings = FindingLog(self.names.lines)
        self.entities: list[Entity] = []
        """All objects but the elements. Nested ones are in the facts of their owners."""
        self.elements: dict[str, Element] = {}
        self.locations: list[StatedLocation] = []
        self.raw_geometries: list[RawGeometry] = []
        self.track_elements_by_object: dict[str, list[str]] = {}
        """For each object of railML 2 without `pos`: the elements of its track."""
        self._line_numbers = self.names.lines
        """The line of each object so far. It is looked up for every id and every reference."""
        self._forward_references: list[_ForwardReference] = []
        self._valid_languages: dict[str, str] = {}
        """The valid language tags so far, each stripped of spaces. A tag is checked only once."""

    def declare(self, identifier: str | None, line: int, owner: str, kind: str) -> str:
        """Register a new object, and return its name.

        One without an id is named after its owner and kind. One whose id is taken gets a variant.
        """
        name = name_of(identifier) if identifier else ""
        if not name:
            kind_without_namespace = re.split("[#/]", kind)[-1]
            name = self.names.numbered(f"{owner}_{kind_without_namespace}", first=1)
        elif name in self._line_numbers:
            message = (
                f"The id is already used on line {self._line_numbers[name]}. References go to that"
                " object; give this one an id of its own."
            )
            self.findings.add("repeated-id", message, name, line)
            name = self.names.numbered(name)
        elif NIL_UUID in name and uuid_in((identifier or "").strip()):
            message = "The nil UUID identifies nothing, so it is valid in this file only."
            self.findings.add("nil-uuid", message, name, line)
        self._line_numbers[name] = line
        return name

    def declare_implied(self, owner: str, suffix: str, line: int) -> str:
        """Register an object that the file only implies, and return its name, `owner_suffix`.

        All ids must have been read, so that the name cannot clash with a later one.
        """
        name = self.names.derive(owner, suffix)
        self._line_numbers[name] = line
        return name

    def reference_to(self, text: str, key: str, owner: str, node: XmlElement) -> Reference:
        """Return a reference to an id. If that has not been read yet, it is checked later."""
        # This runs for every reference. Most are to a plain id that is known, and is its own name.
        if text in self._line_numbers and text.isidentifier():
            return Reference(text)
        target = name_of(text)
        if target not in self._line_numbers:
            self._forward_references.append(_ForwardReference(target, key, owner, line_of(node)))
        return Reference(target)

    def report_dangling(self) -> None:
        """Report every reference whose target is not in the file. Call it when all is read."""
        for reference in self._forward_references:
            target, key = reference.target, reference.key
            if target not in self._line_numbers:
                code = "dangling-connection" if key == "connection" else "dangling-reference"
                message = f"{key} refers to {target!r}, which is not in the file; link left out."
                self.findings.add(code, message, reference.owner, reference.line)
        self._forward_references.clear()

    def parse_number(self, key: str, text: str | None, owner: str, line: int) -> float | None:
        """Parse the attribute `key` as a number. If it is none, report that and return None."""
        if text is None:
            return None
        value = values.parse_number(text)
        if value is None:
            message = f"{values.not_a_number(key, text)}. It was left out."
            self.findings.add("bad-value", message, owner, line)
        return value

    def parse_choice(
        self, key: str, text: str | None, allowed: tuple[str, ...], owner: str, line: int
    ) -> str | None:
        """Return the allowed value that a text spells, in any letter case.

        Any other text gives None. It is reported, unless it is empty or `unknown`.
        """
        if text is None:
            return None
        value = text if text in allowed else schema_spelling(key, text)
        if value in allowed:
            # All objects share the string from `allowed`, which saves memory.
            return allowed[allowed.index(value)]
        if value not in ("", "unknown"):
            message = f"{key}={text!r} is none of {', '.join(allowed)}. It was left out."
            self.findings.add("bad-value", message, owner, line)
        return None

    def text_with_language(
        self, text: str, tag: str | None, owner: str | None, node: XmlElement
    ) -> Text:
        """Return a text with the language that `tag` names. A bad tag is reported and dropped."""
        if not tag:
            return Text(text)
        language = self._valid_languages.get(tag)
        if language is None:
            language = tag.strip()
            if language and not values.is_language(language):
                message = f"{tag!r} is not a BCP 47 language tag, so the text has no language."
                self.findings.add("invalid-language", message, owner, line_of(node))
                return Text(text)
            self._valid_languages[tag] = language
        return Text(text, language or None)
