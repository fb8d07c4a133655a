"""Reads the GML points, lines and polygons of railML 3."""

from railml2srsm.model.geometry import Point, Shape
from railml2srsm.railml.draft import Sketch
from railml2srsm.railml.xml.objects import Objects, Open
from railml2srsm.railml.xml.points import point_of
from railml2srsm.railml.xml.stream import Node, line_of

_SHAPES: dict[str, tuple[Shape, int]] = {
    "point": ("POINT", 1),
    "linestring": ("LINESTRING", 2),
    "polygon": ("POLYGON", 3),
}


class Gml:
    """Handles `gmlLocations` (3.1, 3.2) and `gmlLocation` (3.3)."""

    def __init__(self, objects: Objects) -> None:
        self._objects, self._tags = objects, objects.tags
        objects.handlers |= dict.fromkeys(("gmlLocations", "gmlLocation"), self._location)

    def _location(self, node: Node, _: str, parent: Open) -> None:
        for child in node:
            kind = self._tags[child.tag]
            if kind.lower() not in _SHAPES or parent.name is None:
                self._objects.add_children([child], parent)
                continue
            shape, least = _SHAPES[kind.lower()]
            points, draft = self._points(child), self._objects.draft
            if len(points) < least or (shape == "POINT" and len(points) > 1):
                message = f"The GML {kind} has no usable coordinates, so it was left out."
                draft.findings.add("bad-coordinate", message, parent.name, line_of(child))
                continue
            if shape == "POLYGON" and points[0] != points[-1]:
                points.append(points[0])
            crs = next((name for n in (*child.iter(), node) if (name := n.get("srsName"))), "")
            draft.sketches.append(
                Sketch(parent.name, shape, tuple(points), line_of(child), crs=crs)
            )

    def _points(self, node: Node) -> list[Point]:
        """Return the points of a shape, or none if any is malformed."""
        rows: list[list[str]] = []
        for part in node.iter():
            kind, words = self._tags[part.tag], (part.text or "").split()
            if kind == "interior":
                break
            if kind == "pos":
                rows.append(words)
            elif kind == "coordinates":
                rows += (word.split(",") for word in words)
            elif kind == "posList":
                size = 3 if (part.get("srsDimension") or node.get("srsDimension")) == "3" else 2
                rows += (words[start : start + size] for start in range(0, len(words), size))
        points = [point for row in rows if (point := point_of(row))]
        return points if len(points) == len(rows) else []
