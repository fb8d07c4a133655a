"""Gathers the geometries of a file by their owner, and adds those that follow from them.

1. Each raw geometry is converted to its frame, by `frames.py`.
2. The GML lines of one owner in one CRS are the parts of one geometry, and so are its polygons.
3. An element gets a line through the points of its intrinsic coordinates.
4. An object with a single location gets the points of that location.
"""

from msgspec.structs import replace

from railml2srsm.geo.crs import Crs, crs_named
from railml2srsm.geo.multipart import NOT_ONE_LINE, combine, has_lines
from railml2srsm.model.elements import Element
from railml2srsm.model.geometry import CoordinateFrame, Geometries, Geometry, GeometryType, Point
from railml2srsm.railml.draft import Draft
from railml2srsm.railml.resolve.frames import FrameResolver
from railml2srsm.topology.element_lines import fractions_of_line


def resolve_geometries(draft: Draft, frames: FrameResolver) -> Geometries:
    """Return the geometries by their owner. The raw ones leave the draft, to free their memory."""
    geometries: Geometries = {}
    gml_parts: dict[tuple[str, GeometryType, Crs | None, CoordinateFrame], list[Geometry]] = {}
    # Coordinates given as x and y have no `crs`, and sort first. They show where the tracks are,
    # against which the axis order of the others is checked.
    for raw in sorted(draft.raw_geometries, key=lambda raw: raw.crs is not None):
        if raw.owner in draft.names.lines:
            geometry = frames.geometry_of(raw)
            geometries.setdefault(raw.owner, []).append(geometry)
            if raw.crs is not None and raw.shape in ("LINESTRING", "POLYGON"):
                key = raw.owner, raw.shape, crs_named(raw.crs), geometry.frame
                gml_parts.setdefault(key, []).append(geometry)
        elif raw.record:  # It shows nothing that is in the file, but is an object all the same.
            draft.entities.append(raw.record)
    draft.raw_geometries.clear()
    for (owner, *_), parts in gml_parts.items():
        if len(parts) > 1 and not _are_alternatives(parts):
            others = [geometry for geometry in geometries[owner] if geometry not in parts]
            geometries[owner] = [*others, combine(parts)]
    if gml_parts:
        _report_broken_lines(draft, geometries)
    for element in draft.elements.values():
        if not element.parts:
            _add_element_lines(element, geometries)
    for entity in draft.entities:
        if entity.name and len(entity.locations) == 1 and entity.locations[0] in geometries:
            _copy_points(geometries[entity.locations[0]], geometries.setdefault(entity.name, []))
    return geometries


def _are_alternatives(parts: list[Geometry]) -> bool:
    """Return whether they are lines with the same begin and end, as a coarse and a fine line do."""
    ends = {(part.points[0][:2], part.points[-1][:2]) for part in parts}
    return parts[0].shape == "LINESTRING" and len(ends) == 1


def _report_broken_lines(draft: Draft, geometries: Geometries) -> None:
    """Report the micro elements and the tracks whose lines could not be made one."""
    elements = [name for name, element in draft.elements.items() if not element.parts]
    tracks = [entity.name or "" for entity in draft.entities if entity.kind == "track"]
    for name in (*elements, *tracks):
        if any(map(has_lines, geometries.get(name, ()))):
            draft.findings.add("geometry-unused", f"It has several GML lines. {NOT_ONE_LINE}", name)


def _add_element_lines(element: Element, geometries: Geometries) -> None:
    """Give an element's lines their intrinsic coordinates, and make lines from its points.

    A line is made in each frame that has none yet, if both ends of the element have a point in it.
    """
    element_geometries = []
    for geometry in geometries.get(element.name, ()):
        if geometry.shape == "LINESTRING" and not geometry.intrinsics:
            geometry = replace(geometry, intrinsics=fractions_of_line(geometry))
        element_geometries.append(geometry)
    points_by_frame: dict[CoordinateFrame, dict[float, Point]] = {}
    for coordinate in element.coordinates:
        for geometry in geometries.get(coordinate.name or "", ()):
            points_by_frame.setdefault(geometry.frame, {})[coordinate.at] = geometry.points[0]
    frames_with_line = {geometry.frame for geometry in element_geometries if geometry.intrinsics}
    for frame, point_at in points_by_frame.items():
        if 0 in point_at and 1 in point_at and frame not in frames_with_line:
            intrinsics = tuple(sorted(point_at))
            points = tuple(point_at[at] for at in intrinsics)
            element_geometries.append(Geometry(frame, "LINESTRING", points, intrinsics))
    if element_geometries:
        geometries[element.name] = element_geometries


def _copy_points(location_geometries: list[Geometry], object_geometries: list[Geometry]) -> None:
    """Add a location's points to its object, in the frames in which that has no geometry.

    A copy has no record, since the id of a geometry can name only one.
    """
    frames_in_use = {geometry.frame for geometry in object_geometries}
    for geometry in location_geometries:
        if geometry.shape == "POINT" and geometry.frame not in frames_in_use:
            object_geometries.append(replace(geometry, record=None))
