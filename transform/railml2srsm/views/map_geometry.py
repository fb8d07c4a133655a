"""The point, line or outline that a map shows for an element or an object.

Only elements need coordinates for this. An object without coordinates of its own is placed on the
lines of the elements that it lies on.
"""

from collections.abc import Sequence
from itertools import groupby, pairwise
from typing import Any, NamedTuple

from railml2srsm.geo.antimeridian import cut_line, cut_polygon
from railml2srsm.geo.crs import lonlat
from railml2srsm.geo.multipart import has_lines
from railml2srsm.model.geometry import (
    Geometry,
    Point,
    crosses_antimeridian,
    line_between,
    without_jumps,
)
from railml2srsm.model.locations import Piece, stored_bounds
from railml2srsm.model.precision import DEGREE_DIGITS, NOISE
from railml2srsm.query.places import Places

GeoJsonGeometry = dict[str, Any]
GeoJsonPositions = list[list[float]]
"""The points of a line or a ring, each as longitude and latitude."""


class MapShape(NamedTuple):
    """What the map shows of one thing."""

    geometry: GeoJsonGeometry | None
    has_gaps: bool = False
    """Whether some of it is drawn, and some is not, for want of coordinates."""


NO_SHAPE = MapShape(None)


def shape_of(name: str, places: Places) -> MapShape:
    """Return an element's line, or an object's stated point, place on the tracks or outline."""
    if loose_lines := _loose_lines_of_parts(name, places):
        drawn = _lines_between(places.lines.get(name, ()), 0.0, 1.0)
        return MapShape({"type": "MultiLineString", "coordinates": drawn + loose_lines}, True)
    if name in places.lines:
        return shape_on_tracks([Piece(name, 0.0, 1.0)], places)
    if point := places.stated_lonlat(name):
        return MapShape(_point_geometry(point))
    on_tracks = shape_on_tracks(places.main_pieces(name), places)
    if on_tracks.geometry and not on_tracks.has_gaps:
        return on_tracks
    for geometry in places.railway.geometries.get(name, ()):
        if outline := _stated_geometry(geometry):
            return MapShape(outline)
    return on_tracks


def _loose_lines_of_parts(name: str, places: Places) -> list[GeoJsonPositions]:
    """Return the lines of those parts of a joined element that have several, and no single one."""
    lines = []
    for part_name, part in places.railway.joined_layout.chains.get(name, ()):
        geometries = places.railway.geometries.get(part_name, ())
        collections = [one for one in geometries if one.frame.on_earth and has_lines(one)]
        if collections and not places.line_at(name, (part.low + part.high) / 2):
            for member in collections[0].members:
                if member.shape == "LINESTRING" and (drawn := _stated_geometry(member)):
                    lines.append(drawn["coordinates"])
    return lines


def _stated_collection(collection: Geometry) -> GeoJsonGeometry | None:
    members = list(filter(None, map(_stated_geometry, collection.members)))
    if len(members) < len(collection.members):
        return None
    types = {member["type"] for member in members}
    if len(types) > 1:
        return {"type": "GeometryCollection", "geometries": members}
    coordinates = [member["coordinates"] for member in members]
    return {"type": f"Multi{types.pop()}", "coordinates": coordinates}


def _stated_geometry(geometry: Geometry) -> GeoJsonGeometry | None:
    """Return a shape that the file states, or None if it is not on the earth."""
    if geometry.members:
        return _stated_collection(geometry)
    outline = _rounded_positions(lonlat(geometry.frame, geometry.points) or ())
    holes = [_rounded_positions(lonlat(geometry.frame, hole) or ()) for hole in geometry.holes]
    if not outline or not all(holes):
        return None
    if geometry.shape == "POLYGON":
        # RFC 7946 wants the outline anticlockwise and the holes clockwise.
        rings = [outline if _is_anticlockwise(outline) else outline[::-1]]
        rings += [hole[::-1] if _is_anticlockwise(hole) else hole for hole in holes]
        return {"type": "Polygon", "coordinates": rings}
    if geometry.shape == "LINESTRING":
        return {"type": "LineString", "coordinates": outline}
    if geometry.shape == "POINT":
        return {"type": "Point", "coordinates": outline[0]}
    return {"type": "MultiPoint", "coordinates": outline}


def shape_on_tracks(pieces: Sequence[Piece], places: Places) -> MapShape:
    """Return the lines of some pieces, or else the point of the first that has no length."""
    lines: list[GeoJsonPositions] = []
    spots = []
    has_gaps = False
    for piece in pieces:
        low, high = stored_bounds(piece)
        if low == high:
            spots.append(piece)
            continue
        element_lines = places.lines.get(piece.element, ())
        drawn = _lines_between(element_lines, low, high)
        if piece.begin > piece.end:
            drawn = [positions[::-1] for positions in reversed(drawn)]
        for positions in drawn:
            _append_line(lines, positions)
        if not any(_covers(line, low, high) for line in element_lines):
            has_gaps = True
    if len(lines) > 1:
        return MapShape({"type": "MultiLineString", "coordinates": lines}, has_gaps)
    if lines:
        return MapShape({"type": "LineString", "coordinates": lines[0]}, has_gaps)
    for spot in spots:
        if point := places.lonlat_at(spot.element, spot.begin):
            return MapShape(_point_geometry(point), has_gaps)
    return NO_SHAPE


def _covers(line: Geometry, low: float, high: float) -> bool:
    return line.intrinsics[0] - NOISE <= low and high <= line.intrinsics[-1] + NOISE


def _lines_between(lines: Sequence[Geometry], low: float, high: float) -> list[GeoJsonPositions]:
    """Return what the lines of an element have between two of its intrinsic coordinates."""
    cut_lines = []
    for line in lines:
        begin, end = max(low, line.intrinsics[0]), min(high, line.intrinsics[-1])
        has_it_all = (begin, end) == (low, high)
        if has_it_all or end - begin > NOISE:  # A line that only touches the stretch has none.
            positions = _rounded_positions(line_between(line, begin, end).points)
            # A bound that misses a vertex by mere rounding would show that vertex twice.
            distinct = [position for position, _ in groupby(positions)]
            cut_lines.append(distinct if len(distinct) > 1 else 2 * distinct)
    return cut_lines


def _append_line(lines: list[GeoJsonPositions], positions: GeoJsonPositions) -> None:
    """Add a line to others. If it follows on from the last, the two become one."""
    if lines and lines[-1][-1] == positions[0]:
        lines[-1] += positions[1:]
    else:
        lines.append(positions)


def _point_geometry(point: Point) -> GeoJsonGeometry:
    return {"type": "Point", "coordinates": _rounded_positions([point])[0]}


def _rounded_positions(points: Sequence[Point]) -> GeoJsonPositions:
    """Return points rounded, and without their heights."""
    return [[round(point[0], DEGREE_DIGITS), round(point[1], DEGREE_DIGITS)] for point in points]


def _is_anticlockwise(ring: GeoJsonPositions) -> bool:
    points = without_jumps(_as_points(ring), near=ring[0][0])
    # This is the shoelace formula, in the form that is positive for a clockwise ring.
    return sum((b[0] - a[0]) * (b[1] + a[1]) for a, b in pairwise(points)) < 0


def _as_points(positions: GeoJsonPositions) -> list[Point]:
    return list(map(tuple, positions))


def cut_at_antimeridian(geometry: GeoJsonGeometry) -> GeoJsonGeometry:
    """Return a geometry in degrees in several parts, if it crosses the antimeridian."""
    if members := geometry.get("geometries"):
        return geometry | {"geometries": list(map(cut_at_antimeridian, members))}
    single_type = geometry["type"].removeprefix("Multi")
    if single_type == "Point":
        return geometry
    is_multi = single_type != geometry["type"]
    stated_parts = geometry["coordinates"] if is_multi else [geometry["coordinates"]]
    cut = _cut_line if single_type == "LineString" else _cut_polygon
    parts = [part for stated in stated_parts for part in cut(stated)]
    if is_multi or len(parts) > 1:
        return {"type": f"Multi{single_type}", "coordinates": parts}
    return {"type": single_type, "coordinates": parts[0]}


def _cut_line(line: GeoJsonPositions) -> list[Any]:
    points = _as_points(line)
    return (
        list(map(_rounded_positions, cut_line(points))) if crosses_antimeridian(points) else [line]
    )


def _cut_polygon(rings: list[GeoJsonPositions]) -> list[Any]:
    parts = cut_polygon(list(map(_as_points, rings)))
    return [list(map(_rounded_positions, part)) for part in parts]
