"""Writes geometry as GeoSPARQL's well-known text (WKT). `wkt_parser.py` reads it.

A text is an optional *tag*, the IRI of its coordinate system in angle brackets, and then a body
such as `LINESTRING (0 0, 1 1)`.
"""

from railml2srsm.model.geometry import Geometry, swap_axes
from railml2srsm.srsm.turtle import decimal
from railml2srsm.topology.element_lines import is_evenly_spaced

_EPSG = "http://www.opengis.net/def/crs/EPSG/0/"


def wkt_literal(geometry: Geometry, system: str) -> str:
    """Return a geometry as a `geo:wktLiteral` in Turtle.

    `system` is the IRI to tag it with if its frame has no CRS. A height is written only if every
    point has one.
    """
    frame = geometry.frame
    dimensions = 3
    for member in geometry.members or (geometry,):
        for ring in (member.points, *member.holes):
            dimensions = min(dimensions, *map(len, ring))
    if frame.kind == "geographic":
        tag = ""  # CRS84 is the default.
    elif frame.kind == "projected":
        tag = f"<{_EPSG}{frame.system}> "
    else:
        tag = f"<{system}> "
    return f'"{tag}{_body(geometry, dimensions)}"^^geo:wktLiteral'


def _body(geometry: Geometry, dimensions: int) -> str:
    type_name: str = geometry.shape
    if not geometry.members:
        contents = _coordinates(geometry, dimensions)
    elif (shapes := {member.shape for member in geometry.members}) in ({"LINESTRING"}, {"POLYGON"}):
        type_name = f"MULTI{shapes.pop()}"
        contents = ", ".join(f"({_coordinates(part, dimensions)})" for part in geometry.members)
    else:
        contents = ", ".join(_body(member, dimensions) for member in geometry.members)
    return f"{type_name} Z ({contents})" if dimensions == 3 else f"{type_name} ({contents})"


def _coordinates(geometry: Geometry, dimensions: int) -> str:
    """Return what stands between the outermost brackets, in the axis order of the CRS."""
    point_separator = "), (" if geometry.shape == "MULTIPOINT" else ", "
    ring_texts = []
    for ring in (geometry.points, *geometry.holes):
        points = swap_axes(ring) if geometry.frame.northing_first else ring
        point_texts = [" ".join(map(decimal, point[:dimensions])) for point in points]
        ring_texts.append(point_separator.join(point_texts))
    coordinates = "), (".join(ring_texts)
    return f"({coordinates})" if geometry.shape in ("MULTIPOINT", "POLYGON") else coordinates


def uneven_intrinsics_literal(line: Geometry) -> str | None:
    """Return the literal for `rx:along`: the intrinsic coordinate of each point of a line.

    Return None if they follow from the spacing of the points.
    """
    if is_evenly_spaced(line):
        return None
    intrinsics = " ".join(map(decimal, line.intrinsics))
    return f'"{intrinsics}"'
