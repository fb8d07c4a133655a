"""Reads the GML points, lines and polygons of railML 3 into raw geometries.

railML gives a shape in several parts by repeating `lineString` or `polygon`. GML's own aggregates,
such as `MultiCurve`, are taken apart into the same. `resolve/geometries.py` combines the parts.
"""

import re
from collections.abc import Iterator

from msgspec.structs import replace

from railml2srsm.geo.crs import crs_named
from railml2srsm.model.geometry import GeometryType, Point
from railml2srsm.railml.draft import RawGeometry
from railml2srsm.railml.xml.entities import OpenEntity, XmlEntityReader
from railml2srsm.railml.xml.points import MIN_POINTS, parse_point
from railml2srsm.railml.xml.stream import XmlElement, line_of

_SHAPES: dict[str, GeometryType] = {
    "point": "POINT",
    "linestring": "LINESTRING",
    "linestringsegment": "LINESTRING",
    "polygon": "POLYGON",
    "polygonpatch": "POLYGON",
}
_AGGREGATE = re.compile("multi.*|composite.*|(orientable)?(curve|surface)")
"""The GML elements that consist of such shapes, in lower case."""
_CURVED = re.compile("(arc|circle|geodesic).*|.*spline|bezier|clothoid|offsetcurve")
"""The segments that do not run straight from point to point, in lower case."""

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
            kind = self._kind_of(child)
            is_read = False
            if parent.name is not None and (kind in _SHAPES or _AGGREGATE.fullmatch(kind)):
                is_read = self._read_geometry(child, node, parent.name)
            if not is_read or kind not in _SHAPES:
                self._entity_reader.add_children([child], parent)

    def _kind_of(self, node: XmlElement) -> str:
        return self._tags[node.tag].lower()

    def _read_geometry(self, node: XmlElement, location: XmlElement, owner: str) -> bool:
        """Read a shape or an aggregate, and return whether it is of a sort that can be read."""
        curves = [inner for inner in node.iter() if _CURVED.fullmatch(self._kind_of(inner))]
        shapes = list(self._shapes_in(node))
        if curves or not shapes:
            reason = f"the curve {self._tags[curves[0].tag]}" if curves else "no shape of its own"
            message = (
                f"The GML {self._tags[node.tag]} has {reason}, so it is not drawn. Give it as"
                " points, straight lines or polygons."
            )
            self._draft.findings.add("geometry-unused", message, owner, line_of(node))
            return False
        parts = [self._read_shape(shape, location, owner) for shape in shapes]
        usable = [part for part in parts if part]
        if len(usable) < len(parts):  # The rest would be taken for the whole.
            return True
        if len(usable) > 1 and all(part.shape == "POINT" for part in usable):
            points = tuple(part.points[0] for part in usable)
            usable = [replace(usable[0], shape="MULTIPOINT", points=points)]
        self._draft.raw_geometries += usable
        return True

    def _shapes_in(self, node: XmlElement) -> Iterator[XmlElement]:
        """Yield the outermost points, lines and polygons, which may be the node itself."""
        if self._kind_of(node) in _SHAPES:
            yield node
        else:
            for child in node:
                yield from self._shapes_in(child)

    def _read_shape(self, node: XmlElement, location: XmlElement, owner: str) -> RawGeometry | None:
        kind, line = self._tags[node.tag], line_of(node)
        shape = _SHAPES[kind.lower()]
        crs = _shape_attribute("srsName", node, location)
        stated_dimension = _shape_attribute("srsDimension", node, location).strip()
        rings = self._read_rings(node, _dimension(stated_dimension, crs))
        if rings is None or not _suits_shape(rings, shape):
            message = f"The GML {kind} has no usable coordinates, so it was left out."
            self._draft.findings.add("bad-coordinate", message, owner, line)
            return None
        if shape == "POLYGON":
            rings = [_close_ring(ring) for ring in rings]
        points, *holes = rings
        return RawGeometry(owner, shape, points, line, crs=crs, holes=tuple(holes))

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
    """Return an attribute of a shape or of anything inside it, or else of what it is in."""
    for node in (*shape.iter(), *shape.iterancestors()):
        if value := node.get(key):
            return value
        if node is location:
            break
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
