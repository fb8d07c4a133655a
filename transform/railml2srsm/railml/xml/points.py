"""Reads a point from attributes or from words."""

from railml2srsm.io import values
from railml2srsm.model.geometry import Point
from railml2srsm.railml.xml.entities import XmlEntityReader
from railml2srsm.railml.xml.stream import XmlElement, line_of


def read_point(objects: XmlEntityReader, node: XmlElement, owner: str) -> Point | None:
    """Read the attributes x, y and z."""
    number, line = objects.draft.number, line_of(node)
    x, y = number("x", node.get("x", ""), owner, line), number("y", node.get("y", ""), owner, line)
    z = number("z", node.get("z"), owner, line)
    if x is None or y is None:
        return None
    return (x, y) if z is None else (x, y, z)


def point_of(words: list[str]) -> Point | None:
    """Return two or three numbers as a point."""
    point = tuple(value for word in words if (value := values.parse_number(word)) is not None)
    return point if len(point) == len(words) and len(point) in (2, 3) else None
