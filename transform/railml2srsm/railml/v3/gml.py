"""Reads the GML points, lines and polygons of railML 3."""

from railml2srsm.geo.crs import crs_named
from railml2srsm.model.geometry import GeometryType, Point
from railml2srsm.railml.draft import RawGeometry
from railml2srsm.railml.xml.entities import OpenEntity, XmlEntityReader
from railml2srsm.railml.xml.points import point_of
from railml2srsm.railml.xml.stream import XmlElement, line_of

_SHAPES: dict[str, tuple[GeometryType, int]] = {
    "point": ("POINT", 1),
    "linestring": ("LINESTRING", 2),
    "polygon": ("POLYGON", 3),
}


class GmlReader:
    """Handles `gmlLocations` (3.1, 3.2) and `gmlLocation` (3.3)."""

    def __init__(self, objects: XmlEntityReader) -> None:
        self._objects, self._tags = objects, objects.tags
        objects.handlers |= dict.fromkeys(("gmlLocations", "gmlLocation"), self._location)

    def _location(self, node: XmlElement, _: str, parent: OpenEntity) -> None:
        for child in node:
            kind = self._tags[child.tag]
            if kind.lower() not in _SHAPES or parent.name is None:
                self._objects.add_children([child], parent)
                continue
            shape, least = _SHAPES[kind.lower()]
            draft = self._objects.draft
            crs = _inherited("srsName", child, node)
            stated = _inherited("srsDimension", child, node).strip()
            known = crs_named(crs) if crs and not stated else None
            points, *holes = self._rings(
                child, 3 if stated == "3" or (known and known.height) else 2
            )
            if any(len(ring) < least for ring in (points, *holes)) or (
                shape == "POINT" and len(points) > 1
            ):
                message = f"The GML {kind} has no usable coordinates, so it was left out."
                draft.findings.add("bad-coordinate", message, parent.name, line_of(child))
                continue
            if shape == "POLYGON":
                points, *holes = (r if r[0] == r[-1] else (*r, r[0]) for r in (points, *holes))
            draft.sketches.append(
                RawGeometry(parent.name, shape, points, line_of(child), crs=crs, holes=tuple(holes))
            )

    def _rings(self, node: XmlElement, size: int) -> list[tuple[Point, ...]]:
        """Return the points of a shape, then those of each hole; none if any is malformed."""
        rings: list[list[list[str]]] = [[]]
        for part in node.iter():
            kind, words = self._tags[part.tag], (part.text or "").split()
            if kind == "interior":
                rings.append([])
            elif kind == "pos":
                rings[-1].append(words)
            elif kind == "coordinates":
                rings[-1] += (word.split(",") for word in words)
            elif kind == "posList":
                rings[-1] += (words[start : start + size] for start in range(0, len(words), size))
        found = [tuple(point for row in rows if (point := point_of(row))) for rows in rings]
        return found if list(map(len, found)) == list(map(len, rings)) else [()]


def _inherited(key: str, shape: XmlElement, location: XmlElement) -> str:
    return next((value for node in (*shape.iter(), location) if (value := node.get(key))), "")
