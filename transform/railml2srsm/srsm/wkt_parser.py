"""Parses GeoSPARQL's well-known text (WKT) into points, lines and polygons.

Any geometry is taken apart into these three, however it is nested. A part of another type, such as
an arc, is valid WKT all the same. It is left out, and the result says so.
"""

import re
from itertools import chain
from typing import NamedTuple

from railml2srsm.io import limits
from railml2srsm.model.geometry import CoordinateFrame, Geometry, GeometryType, Point

_TAG_AND_BODY = re.compile(r"(?:<([^<>\s]*)>\s*)?(.*)", re.DOTALL)
_MARKS = re.compile(r"([(),])")
_NUMBER = r"[+-]?(?:\d++\.?+\d*+|\.\d++)(?:E[+-]?\d++)?"
_POSITION = re.compile(rf"{_NUMBER}(?:\s++{_NUMBER}){{1,3}}", re.ASCII)
_HEADING = re.compile(r"([A-Z]*?)(ZM|Z|M|)(EMPTY|)")
"""What stands before an opening bracket, without its spaces: a type, its dimensions, or neither."""

_FEWEST_POINTS = {"POINT": 1, "LINESTRING": 2, "CIRCULARSTRING": 2, "LINEARRING": 4}
"""The types that list positions."""
_UNNAMED_MEMBERS = {
    "POLYGON": "LINEARRING",
    "TRIANGLE": "LINEARRING",
    "CURVEPOLYGON": "LINEARRING",
    "MULTIPOINT": "POINT",
    "MULTILINESTRING": "LINESTRING",
    "COMPOUNDCURVE": "LINESTRING",
    "MULTICURVE": "LINESTRING",
    "MULTIPOLYGON": "POLYGON",
    "POLYHEDRALSURFACE": "POLYGON",
    "TIN": "POLYGON",
    "MULTISURFACE": "POLYGON",
    "GEOMETRYCOLLECTION": "",
}
"""The types that list members, each with the type of a member that does not name its own."""
_WITH_NAMED_MEMBERS = frozenset(
    {"CURVEPOLYGON", "COMPOUNDCURVE", "MULTICURVE", "MULTISURFACE", "GEOMETRYCOLLECTION"}
)
_POLYGONS = ("POLYGON", "TRIANGLE", "CURVEPOLYGON")
_RARE_TYPES = frozenset(
    {"CIRCLE", "CLOTHOID", "ELLIPTICALCURVE", "GEODESICSTRING", "NURBSCURVE", "SPIRALCURVE"}
    | {"BREPSOLID", "COMPOUNDSURFACE"}
)
"""SQL/MM has these too. Of their syntax, we check only that the brackets are closed."""
_MOST_NESTING = 64
"""Collections in collections are read no deeper, so that the stack cannot overflow."""
_AS_STATED = CoordinateFrame("local")


class ParsedWkt(NamedTuple):
    """What a text says, with its coordinates as they stand."""

    tag: str
    """The IRI of its coordinate system, or else empty."""
    parts: list[Geometry]
    """Its points, lines and polygons. An empty geometry has none."""
    left_out: list[str]
    """What else it has, in words for a message."""


def parse_wkt(text: str) -> ParsedWkt:
    """Parse a text. Raise a `ValueError` if it is not WKT."""
    match = _TAG_AND_BODY.fullmatch(text.strip())
    assert match
    tag, body = match[1] or "", match[2].upper()
    if not body:  # GeoSPARQL takes an empty text for an empty geometry.
        return ParsedWkt(tag, [], [])
    parser = _Parser(body)
    return ParsedWkt(tag, parser.read_all(), parser.left_out)


class _Parser:
    """Reads a body from left to right. A *token* is a bracket, a comma, or the text between two."""

    def __init__(self, body: str) -> None:
        tokens = filter(None, map(str.strip, _MARKS.split(body)))
        self._tokens = ["", *reversed(list(tokens))]
        """Those not yet read, with the next one last. The empty one marks the end."""
        self.left_out: list[str] = []

    def read_all(self) -> list[Geometry]:
        """Return the parts of the one geometry that the body must be."""
        parts = self._read_geometry("GEOMETRYCOLLECTION", dimensions=3, depth=0)
        self._expect("")
        return parts

    def _read_geometry(self, owner_type: str, dimensions: int, depth: int) -> list[Geometry]:
        """Read a member of a geometry. Of each position, `dimensions` numbers are kept."""
        if owner_type == "MULTIPOINT" and _POSITION.fullmatch(self._tokens[-1]):
            return self._as_parts("POINT", [self._read_position(dimensions)])
        heading = _HEADING.fullmatch("" if self._tokens[-1] == "(" else self._take_words())
        if not heading or (heading[1] and owner_type not in _WITH_NAMED_MEMBERS):
            raise ValueError("a type is out of place")
        type_name = heading[1] or _UNNAMED_MEMBERS[owner_type]
        if not (
            type_name in _FEWEST_POINTS or type_name in _UNNAMED_MEMBERS or type_name in _RARE_TYPES
        ):
            raise ValueError("a type is unknown")
        if heading[3]:
            return []
        if heading[2]:
            dimensions = 2 if heading[2] == "M" else 3  # An M is a measure, and no height.
        self._expect("(")
        if type_name in _FEWEST_POINTS:
            return self._read_positions(type_name, dimensions)
        if type_name in _RARE_TYPES:
            return self._skip(f"a {type_name}")
        if depth >= _MOST_NESTING:
            return self._skip(f"more than {_MOST_NESTING} levels of nesting")
        return self._read_members(type_name, dimensions, depth + 1)

    def _read_members(self, type_name: str, dimensions: int, depth: int) -> list[Geometry]:
        left_out_before = len(self.left_out)
        members = [self._read_geometry(type_name, dimensions, depth)]
        while self._has_more():
            members.append(self._read_geometry(type_name, dimensions, depth))
        if type_name not in _POLYGONS:
            return [part for parts in members for part in parts]
        if len(self.left_out) > left_out_before or not members[0]:
            return []  # Without one of its rings, a polygon would cover another area.
        outline, *holes = (_closed_ring(parts) for parts in members if parts)
        return [Geometry(_AS_STATED, "POLYGON", outline, holes=tuple(holes))]

    def _read_positions(self, type_name: str, dimensions: int) -> list[Geometry]:
        points = [self._read_position(dimensions)]
        while self._has_more():
            points.append(self._read_position(dimensions))
        if len(points) < _FEWEST_POINTS[type_name] or (type_name == "POINT" and len(points) > 1):
            raise ValueError("the number of points does not suit the type")
        return self._as_parts(type_name, points)

    def _as_parts(self, type_name: str, points: list[Point]) -> list[Geometry]:
        if type_name == "CIRCULARSTRING":
            self.left_out.append("a CIRCULARSTRING")
            return []
        if max(map(abs, chain.from_iterable(points))) >= limits.LARGEST_NUMBER:
            self.left_out.append("a number that is too large")
            return []
        shape: GeometryType = "POINT" if type_name == "POINT" else "LINESTRING"
        return [Geometry(_AS_STATED, shape, tuple(points))]

    def _read_position(self, dimensions: int) -> Point:
        token = self._tokens.pop()
        if not _POSITION.fullmatch(token):
            raise ValueError("a position must be two to four numbers")
        return tuple(map(float, token.split()[:dimensions]))

    def _take_words(self) -> str:
        words = "".join(self._tokens.pop().split())
        if not words:
            raise ValueError("the text breaks off")
        return words

    def _has_more(self) -> bool:
        """Read the comma before a further item of a list, or else the bracket that closes it."""
        token = self._tokens.pop()
        if token not in (",", ")"):
            raise ValueError("a list is not closed")
        return token == ","

    def _expect(self, token: str) -> None:
        if self._tokens.pop() != token:
            raise ValueError(f"{token!r} is missing")

    def _skip(self, what: str) -> list[Geometry]:
        """Leave out all up to the bracket that closes the open one."""
        self.left_out.append(what)
        open_brackets = 1
        while open_brackets:
            open_brackets += {"(": 1, ")": -1}.get(self._take_words(), 0)
        return []


def _closed_ring(lines: list[Geometry]) -> tuple[Point, ...]:
    """Return the ring of one line, or of the lines of a COMPOUNDCURVE."""
    ring = lines[0].points + tuple(point for line in lines[1:] for point in line.points[1:])
    if len(ring) < _FEWEST_POINTS["LINEARRING"]:
        raise ValueError("a ring has too few points")
    return ring if ring[0][:2] == ring[-1][:2] else (*ring, ring[0])
