"""Reads schematic drawings: railML 3's projections and railML 2's positions.

Each becomes a raw geometry of the object that it shows, tagged with the name of its drawing.
"""

from railml2srsm.model.geometry import GeometryType, Point
from railml2srsm.railml.draft import RawGeometry
from railml2srsm.railml.xml.entities import OpenEntity, XmlEntityReader
from railml2srsm.railml.xml.points import MIN_POINTS, read_point
from railml2srsm.railml.xml.stream import XmlElement, XmlStream, attributes_of, line_of

_PROJECTION_SHAPES: dict[str, GeometryType] = {
    "spotElementProjection": "POINT",
    "linearElementProjection": "LINESTRING",
    "areaElementProjection": "POLYGON",
}
_VIS_KINDS = ("lineVis", "trackVis", "trackElementVis", "ocpVis", "objectVis")
"""In railML 2, each of these shows one object, and may hold others."""


def read_drawing(
    stream: XmlStream, entity_reader: XmlEntityReader, node: XmlElement, kind: str, owner: str
) -> None:
    """Add one visualization to the draft. It may be large, so it is streamed."""
    drawing = entity_reader.open_entity(node, kind, attributes_of(node), owner)
    for child in stream.children(node):
        child_kind = entity_reader.tags[child.tag]
        if child_kind in _PROJECTION_SHAPES:
            _read_projection(entity_reader, stream.parse_whole(child), child_kind, drawing)
        elif child_kind in _VIS_KINDS:
            _read_vis(stream, entity_reader, child, child_kind, drawing)
        else:
            entity_reader.add_children([stream.parse_whole(child)], drawing)
    entity_reader.draft.entities.append(drawing.close())


def _read_projection(
    entity_reader: XmlEntityReader, node: XmlElement, kind: str, drawing: OpenEntity
) -> None:
    """Read a projection of railML 3. One that gives no geometry is kept as a plain entity."""
    draft, attributes = entity_reader.draft, attributes_of(node)
    shown_id = attributes.pop("refersToElement", "")
    projection = entity_reader.open_entity(node, kind, attributes, drawing.owner)
    shown = draft.reference_to(shown_id, "refersToElement", projection.owner, node)
    coordinates = []
    for child in node:
        if entity_reader.tags[child.tag] == "coordinate":
            coordinates.append(read_point(entity_reader, child, projection.owner))
        else:
            entity_reader.add_children([child], projection)
    points = [point for point in coordinates if point]
    has_bad_coordinate = len(points) < len(coordinates)
    if not points or has_bad_coordinate or shown.target == projection.name:
        projection.facts.append(("refersToElement", shown))
        draft.entities.append(projection.close())
        return
    shape = _shape_for(points, _PROJECTION_SHAPES[kind])
    if shape == "POLYGON" and points[0] != points[-1]:
        points.append(points[0])
    line = draft.names.lines[projection.owner]
    geometry = RawGeometry(
        shown.target, shape, tuple(points), line, drawing=drawing.owner, record=projection.close()
    )
    draft.raw_geometries.append(geometry)


def _shape_for(points: list[Point], stated_shape: GeometryType) -> GeometryType:
    """Return the stated shape if the number of points suits it; otherwise they are just points."""
    if stated_shape != "POINT" and len(points) >= MIN_POINTS[stated_shape]:
        return stated_shape
    return "MULTIPOINT" if len(points) > 1 else "POINT"


def _read_vis(
    stream: XmlStream,
    entity_reader: XmlEntityReader,
    node: XmlElement,
    kind: str,
    drawing: OpenEntity,
) -> None:
    """Read where railML 2 draws an object, and the objects that are nested in it."""
    draft, shown_id = entity_reader.draft, node.get("ref")
    shown = draft.reference_to(shown_id, kind, drawing.owner, node).target if shown_id else ""
    for child in stream.children(node):
        child_kind = entity_reader.tags[child.tag]
        if child_kind in _VIS_KINDS:
            _read_vis(stream, entity_reader, child, child_kind, drawing)
        elif child_kind == "position":
            point = read_point(entity_reader, child, drawing.owner)
            if point:
                draft.raw_geometries.append(
                    RawGeometry(shown, "POINT", (point,), line_of(child), drawing=drawing.owner)
                )
