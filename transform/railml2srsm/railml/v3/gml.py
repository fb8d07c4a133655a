"""Reads the GML points, lines and polygons of railML 3 into raw geometries."""

from railml2srsm.geo.crs import crs_named
from railml2srsm.model.geometry import GeometryType, Point
from railml2srsm.railml.draft import RawGeometry
from railml2srsm.railml.xml.entities import OpenEntity, XmlEntityReader
from railml2srsm.railml.xml.points import MIN_POINTS, parse_point
from railml2srsm.railml.xml.stream import XmlElement, line_of

_SHAPES: dict[str, GeometryType] = {
    "point": "POINT",
    "linestring": "LINESTRING",
    "polygon": "POLYGON",
}

_GmlRing = tuple[Point, ...]
"""The points of a shape, or of one hole in a polygon."""


class GmlReader:
    """Registers itself as the handler for `gmlLocations` (3.1, 3.2) and `gmlLocation` (3.3)."""

    def __init__(self, entity_reader: XmlEntityReader) -> None:
        self._entity_reader = entity_reader
        self._draft = entity_reader.draft
        self._tags = entity_reader.tags
        entity_reader.handlers["gmlLocations"] = self._read_location
        entity_reader.handlers["gmlLocation"] = self._read_location

    def _read_location(self, node: XmlElement, _kind: str, parent: OpenEntity) -> None:
        """Give an object the shapes in a GML location. All else goes by the generic rule."""
        for child in node:
            if self._tags[child.tag].lower() in _SHAPES and parent.name is not None:
                self._read_shape(child, node, parent.name)
            else:
                self._entity_reader.add_children([child], parent)

    def _read_shape(self, node: XmlElement, location: XmlElement, owner: str) -> None:
        kind, line = self._tags[node.tag], line_of(node)
        shape = _SHAPES[kind.lower()]
        crs = _shape_attribute("srsName", node, location)
        stated_dimension = _shape_attribute("srsDimension", node, location).strip()
        rings = self._read_rings(node, _dimension(stated_dimension, crs))
        if rings is None or not _suits_shape(rings, shape):
            message = f"The GML {kind} has no usable coordinates, so it was left out."
            self._draft.findings.add("bad-coordinate", message, owner, line)
            return
        if shape == "POLYGON":
            rings = [_close_ring(ring) for ring in rings]
        points, *holes = rings
        geometry = RawGeometry(owner, shape, points, line, crs=crs, holes=tuple(holes))
        self._draft.raw_geometries.append(geometry)

    def _read_rings(self, node: XmlElement, dimension: int) -> list[_GmlRing] | None:
        """Return the points of a shape, then those of each hole; None if any is malformed."""
        rings: list[list[Point]] = [[]]
        for descendant in node.iter():
            kind = self._tags[descendant.tag]
            if kind == "interior":
                rings.append([])
            for words in _split_into_points(kind, descendant.text or "", dimension):
                point = parse_point(words)
                if point is None:
                    return None
                rings[-1].append(point)
        return [tuple(ring) for ring in rings]


def _shape_attribute(key: str, shape: XmlElement, location: XmlElement) -> str:
    """Return an attribute of a shape or of anything inside it, or else that of its location."""
    for node in (*shape.iter(), location):
        if value := node.get(key):
            return value
    return ""


def _dimension(stated_dimension: str, crs_name: str) -> int:
    """Return how many numbers of a `posList` make a point: as stated, or as the CRS has them."""
    if stated_dimension:
        return 3 if stated_dimension == "3" else 2
    crs = crs_named(crs_name) if crs_name else None
    return 3 if crs and crs.height else 2


def _split_into_points(kind: str, text: str, dimension: int) -> list[list[str]]:
    """Return the words of each point in the text of a GML element; none if it holds no points."""
    words = text.split()
    if kind == "pos":
        return [words]
    if kind == "coordinates":
        return [word.split(",") for word in words]
    if kind == "posList":
        return [words[start : start + dimension] for start in range(0, len(words), dimension)]
    return []


def _suits_shape(rings: list[_GmlRing], shape: GeometryType) -> bool:
    """Return whether each ring has enough points for a shape, and a point has no more than one."""
    if shape == "POINT" and len(rings[0]) > 1:
        return False
    return all(len(ring) >= MIN_POINTS[shape] for ring in rings)


def _close_ring(ring: _GmlRing) -> _GmlRing:
    return ring if ring[0] == ring[-1] else (*ring, ring[0])
