"""Reads the coordinates of a point, from attributes or from a list of numbers."""

from railml2srsm.io import values
from railml2srsm.model.geometry import GeometryType, Point
from railml2srsm.railml.xml.entities import XmlEntityReader
from railml2srsm.railml.xml.stream import XmlElement, line_of

MIN_POINTS: dict[GeometryType, int] = {"POINT": 1, "LINESTRING": 2, "POLYGON": 3}
"""The fewest points that make each shape. A polygon need not repeat its first point."""


def read_point(entity_reader: XmlEntityReader, node: XmlElement, owner: str) -> Point | None:
    """Read the attributes x, y and, if it is there, z. A missing x or y is reported."""
    draft, line = entity_reader.draft, line_of(node)
    x = draft.parse_number("x", node.get("x", ""), owner, line)
    y = draft.parse_number("y", node.get("y", ""), owner, line)
    z = draft.parse_number("z", node.get("z"), owner, line)
    if x is None or y is None:
        return None
    return (x, y) if z is None else (x, y, z)


def parse_point(words: list[str]) -> Point | None:
    """Return the point that two or three numbers give, or None for any other words."""
    if len(words) not in (2, 3):
        return None
    numbers = []
    for word in words:
        number = values.parse_number(word)
        if number is None:
            return None
        numbers.append(number)
    return tuple(numbers)
