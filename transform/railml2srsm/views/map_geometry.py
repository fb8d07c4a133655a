"""The point, line or outline that a map shows for an element or an object.

Only elements need coordinates for this. An object without coordinates of its own is placed on the
lines of the elements that it lies on.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from railml2srsm.geo.crs import lonlat
from railml2srsm.model.geometry import Geometry, Point, line_between
from railml2srsm.model.locations import Piece
from railml2srsm.model.precision import DEGREE_DIGITS, round_as_stored
from railml2srsm.query.places import Places

GeoJsonGeometry = dict[str, Any]
GeoJsonPositions = list[list[float]]
"""The points of a line or a ring, each as longitude and latitude."""


def geometry_of(name: str, places: Places) -> GeoJsonGeometry | None:
    """Return an element's line, or an object's stated point, place on the tracks or outline."""
    if name in places.geographic_lines:
        return geometry_on_tracks([Piece(name, 0.0, 1.0)], places)
    if point := places.stated_lonlat(name):
        return _point_geometry(point)
    if on_tracks := geometry_on_tracks(places.main_pieces(name), places):
        return on_tracks
    for geometry in places.railway.geometries.get(name, ()):
        if outline := _stated_geometry(geometry):
            return outline
    return None


def _stated_geometry(geometry: Geometry) -> GeoJsonGeometry | None:
    """Return a shape that the file states, or None if it is not on the earth."""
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
    return {"type": "MultiPoint", "coordinates": outline}


def geometry_on_tracks(pieces: Sequence[Piece], places: Places) -> GeoJsonGeometry | None:
    """Return the lines of some pieces, or the point of the first if none has any length."""
    pieces = [piece for piece in pieces if piece.element in places.geographic_lines]
    if not pieces:
        return None
    lines = _lines_of_pieces(pieces, places)
    if len(lines) > 1:
        return {"type": "MultiLineString", "coordinates": lines}
    if lines:
        return {"type": "LineString", "coordinates": lines[0]}
    point = places.lonlat_at(pieces[0].element, pieces[0].begin)
    return _point_geometry(point) if point else None


def _lines_of_pieces(pieces: Sequence[Piece], places: Places) -> list[GeoJsonPositions]:
    """Return the line of each piece from its begin to its end, joining those that follow on."""
    lines: list[GeoJsonPositions] = []
    for piece in pieces:
        low, high = sorted((round_as_stored(piece.begin), round_as_stored(piece.end)))
        if low == high:
            continue
        line = line_between(places.geographic_lines[piece.element], low, high)
        positions = _rounded_positions(line.points)
        if piece.begin > piece.end:
            positions.reverse()
        if lines and lines[-1][-1] == positions[0]:
            lines[-1] += positions[1:]
        else:
            lines.append(positions)
    return lines


def _point_geometry(point: Point) -> GeoJsonGeometry:
    return {"type": "Point", "coordinates": _rounded_positions([point])[0]}


def _rounded_positions(points: Sequence[Point]) -> GeoJsonPositions:
    """Return points rounded, and without their heights."""
    return [[round(point[0], DEGREE_DIGITS), round(point[1], DEGREE_DIGITS)] for point in points]


def _is_anticlockwise(ring: GeoJsonPositions) -> bool:
    # This is the shoelace formula, in the form that is positive for a clockwise ring.
    return sum((b[0] - a[0]) * (b[1] + a[1]) for a, b in pairwise(ring)) < 0
