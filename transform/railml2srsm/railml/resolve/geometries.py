"""Gathers the geometries of a file by their owner, and adds those that follow from them.

1. Each raw geometry is converted to its frame, by `frames.py`.
2. An element gets a line through the points of its intrinsic coordinates.
3. An object with a single location gets the points of that location.
"""

from msgspec.structs import replace

from railml2srsm.model.elements import Element
from railml2srsm.model.geometry import CoordinateFrame, Geometries, Geometry, Point
from railml2srsm.railml.draft import Draft
from railml2srsm.railml.resolve.frames import FrameResolver
from railml2srsm.topology.element_lines import fractions_of_line


def resolve_geometries(draft: Draft, frames: FrameResolver) -> Geometries:
    """Return the geometries by their owner. The raw ones leave the draft, to free their memory."""
    geometries: Geometries = {}
    # Coordinates given as x and y have no `crs`, and sort first. They show where the tracks are,
    # against which the axis order of the others is checked.
    for raw in sorted(draft.raw_geometries, key=lambda raw: raw.crs is not None):
        if raw.owner in draft.names.lines:
            geometries.setdefault(raw.owner, []).append(frames.geometry_of(raw))
        elif raw.record:  # It shows nothing that is in the file, but is an object all the same.
            draft.entities.append(raw.record)
    draft.raw_geometries.clear()
    for element in draft.elements.values():
        if not element.parts:
            _add_element_lines(element, geometries)
    for entity in draft.entities:
        if entity.name and len(entity.locations) == 1 and entity.locations[0] in geometries:
            _copy_points(geometries[entity.locations[0]], geometries.setdefault(entity.name, []))
    return geometries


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
