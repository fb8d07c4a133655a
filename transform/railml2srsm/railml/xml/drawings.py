"""Reads schematic drawings: railML 3's projections and railML 2's positions."""

from railml2srsm.model.entities import Reference
from railml2srsm.model.geometry import GeometryType
from railml2srsm.railml.draft import RawGeometry
from railml2srsm.railml.xml.entities import OpenEntity, XmlEntityReader
from railml2srsm.railml.xml.points import read_point
from railml2srsm.railml.xml.stream import XmlElement, XmlStream, attributes_of, line_of

_PROJECTIONS: dict[str, tuple[GeometryType, int]] = {
    "spotElementProjection": ("POINT", 1),
    "linearElementProjection": ("LINESTRING", 2),
    "areaElementProjection": ("POLYGON", 3),
}
_VIEWS = ("lineVis", "trackVis", "trackElementVis", "ocpVis", "objectVis")


def read_drawing(
    stream: XmlStream, objects: XmlEntityReader, node: XmlElement, kind: str, owner: str
) -> None:
    """Read one visualization."""
    drawing = objects.begin(node, kind, attributes_of(node), owner)
    for child in stream.children(node):
        child_kind = objects.tags[child.tag]
        if child_kind in _PROJECTIONS:
            _projection(objects, stream.whole(child), child_kind, drawing)
        elif child_kind in _VIEWS:
            _view(stream, objects, child, child_kind, drawing)
        else:
            objects.add_children([stream.whole(child)], drawing)
    objects.draft.entities.append(drawing.close())


def _projection(objects: XmlEntityReader, node: XmlElement, kind: str, drawing: OpenEntity) -> None:
    draft, attributes = objects.draft, attributes_of(node)
    target = attributes.pop("refersToElement", "")
    projection = objects.begin(node, kind, attributes, drawing.owner)
    link = draft.refer(target, "refersToElement", projection.owner, node)
    stated = []
    for child in node:
        if objects.tags[child.tag] == "coordinate":
            stated.append(read_point(objects, child, projection.owner))
        else:
            objects.add_children([child], projection)
    points = tuple([point for point in stated if point])
    shape, least = _PROJECTIONS[kind]
    if not points or len(points) < len(stated) or link.target == projection.name:
        projection.facts.append(("refersToElement", link))
        draft.entities.append(projection.close())
        return
    if len(points) < least or shape == "POINT":
        shape = "MULTIPOINT" if points[1:] else "POINT"
    elif shape == "POLYGON" and points[0] != points[-1]:
        points += points[:1]
    line = draft.names.lines[projection.owner]
    draft.sketches.append(
        RawGeometry(link.target, shape, points, line, "", None, drawing.owner, projection.close())
    )


def _view(
    stream: XmlStream, objects: XmlEntityReader, node: XmlElement, kind: str, drawing: OpenEntity
) -> None:
    draft, reference = objects.draft, node.get("ref")
    link = draft.refer(reference, kind, drawing.owner, node) if reference else Reference("")
    for child in stream.children(node):
        child_kind = objects.tags[child.tag]
        if child_kind in _VIEWS:
            _view(stream, objects, child, child_kind, drawing)
        elif child_kind == "position" and (point := read_point(objects, child, drawing.owner)):
            sketch = RawGeometry(
                link.target, "POINT", (point,), line_of(child), drawing=drawing.owner
            )
            draft.sketches.append(sketch)
