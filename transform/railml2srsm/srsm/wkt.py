"""Writes and parses geometry as GeoSPARQL's well-known text (WKT).

A text is an optional *tag*, the IRI of its coordinate system in angle brackets, and then a body
such as `LINESTRING (0 0, 1 1)`.

Parsing first checks the syntax of the body, also for types that the model lacks:

1. Each position is replaced with `p`, and all space is removed. This gives `LINESTRING(p,p)`.
2. Each well-formed geometry is replaced with `g`, again and again for those that are nested.
3. The body is valid if a single `g` is left.
"""

import re
from itertools import chain

from railml2srsm.io import limits
from railml2srsm.model.geometry import CoordinateFrame, Geometry, GeometryType, Point, swap_axes
from railml2srsm.srsm.turtle import decimal
from railml2srsm.topology.element_lines import is_evenly_spaced

_EPSG = "http://www.opengis.net/def/crs/EPSG/0/"
_TAG_AND_BODY = re.compile(r"\s*(?:<([^<>\s]*)>\s*)?(.*)", re.DOTALL)
_NUMBER = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?"
_POSITION = re.compile(rf"(?<=[(,])\s*{_NUMBER}(?:\s+{_NUMBER}){{1,3}}\s*(?=[),])", re.ASCII)
"""Two to four numbers between brackets or commas."""

# These patterns match the body after step 1.
_LINE = r"\(p(?:,p)+\)"
_RING = r"\(p(?:,p){3,}\)"
_AREA = rf"\({_RING}(?:,{_RING})*\)"
_MEMBER = f"(?:g|{_LINE}|{_AREA})"
_BRACKETS_OF_TYPES = {
    "POINT": r"\(p\)",
    "LINESTRING|CIRCULARSTRING": _LINE,
    "POLYGON|TRIANGLE": _AREA,
    "MULTIPOINT": r"\((?:p|\(p\))(?:,(?:p|\(p\)))*\)",
    "MULTILINESTRING": rf"\({_LINE}(?:,{_LINE})*\)",
    "MULTIPOLYGON|POLYHEDRALSURFACE|TIN": rf"\({_AREA}(?:,{_AREA})*\)",
    "GEOMETRYCOLLECTION": r"\(g(?:,g)*\)",
    "COMPOUNDCURVE|CURVEPOLYGON|MULTICURVE|MULTISURFACE": rf"\({_MEMBER}(?:,{_MEMBER})*\)",
}
_GEOMETRY = re.compile(
    "|".join(
        rf"(?<![A-Z])(?:{type_names})(?:ZM|Z|M)?(?:EMPTY|{brackets})"
        for type_names, brackets in _BRACKETS_OF_TYPES.items()
    )
)
_MAX_NESTING = 8
"""Step 2 is repeated no more often, so that a deeply nested text cannot take long."""

_MODEL_TYPES: tuple[GeometryType, ...] = ("POINT", "MULTIPOINT", "LINESTRING", "POLYGON")
_BETWEEN_RINGS = re.compile(r"(?<=\))\s*,\s*(?=\()")


def wkt_literal(geometry: Geometry, system: str) -> str:
    """Return a geometry as a `geo:wktLiteral` in Turtle.

    `system` is the IRI to tag it with if its frame has no CRS. A height is written only if every
    point has one.
    """
    frame = geometry.frame
    dimensions = 3
    rings = []
    for ring in (geometry.points, *geometry.holes):
        dimensions = min(dimensions, *map(len, ring))
        rings.append(swap_axes(ring) if frame.northing_first else ring)  # As its CRS orders them.
    point_separator = "), (" if geometry.shape == "MULTIPOINT" else ", "
    ring_texts = []
    for ring in rings:
        point_texts = [" ".join(map(decimal, point[:dimensions])) for point in ring]
        ring_texts.append(point_separator.join(point_texts))
    coordinates = "), (".join(ring_texts)
    if geometry.shape in ("MULTIPOINT", "POLYGON"):
        coordinates = f"({coordinates})"
    if frame.kind == "geographic":
        tag = ""  # CRS84 is the default.
    elif frame.kind == "projected":
        tag = f"<{_EPSG}{frame.system}> "
    else:
        tag = f"<{system}> "
    type_name = f"{geometry.shape} Z" if dimensions == 3 else geometry.shape
    return f'"{tag}{type_name} ({coordinates})"^^geo:wktLiteral'


def uneven_intrinsics_literal(line: Geometry) -> str | None:
    """Return the literal for `rx:along`: the intrinsic coordinate of each point of a line.

    Return None if they follow from the spacing of the points.
    """
    if is_evenly_spaced(line):
        return None
    intrinsics = " ".join(map(decimal, line.intrinsics))
    return f'"{intrinsics}"'


def parse_wkt(text: str) -> tuple[str, Geometry | None]:
    """Return the tag, which may be empty, and the geometry with its coordinates as they stand.

    The geometry is None if it is empty, or of a type that the model lacks.

    Raises:
        ValueError: If the text is not WKT, or a coordinate is too large.
    """
    match = _TAG_AND_BODY.fullmatch(text.strip())
    assert match
    tag = match[1] or ""
    body = match[2].upper()
    if body and not _is_well_formed(body):  # GeoSPARQL takes an empty text for an empty geometry.
        raise ValueError(text)
    heading, _, coordinates = body.partition("(")
    type_name = _without_space(heading).rstrip("ZM")
    shape = next((shape for shape in _MODEL_TYPES if shape == type_name), None)
    if not shape or not coordinates:
        return tag, None
    is_third_number_a_measure = heading.rstrip().endswith("M") and "Z" not in heading
    dimensions = 2 if is_third_number_a_measure else 3
    ring_texts = _BETWEEN_RINGS.split(body) if shape == "POLYGON" else [body]
    points, *holes = (_parse_points(ring_text, dimensions) for ring_text in ring_texts)
    all_points = chain(points, *holes)
    if not all(abs(number) < limits.LARGEST_NUMBER for point in all_points for number in point):
        raise ValueError(text)
    return tag, Geometry(CoordinateFrame("local"), shape, points, holes=tuple(holes))


def _is_well_formed(body: str) -> bool:
    outline = _without_space(_POSITION.sub("p", body))
    for _ in range(_MAX_NESTING):
        outline = _GEOMETRY.sub("g", outline)
        if outline == "g":
            return True
    return False


def _parse_points(text: str, dimensions: int) -> tuple[Point, ...]:
    return tuple(
        tuple(map(float, position.split()[:dimensions])) for position in _POSITION.findall(text)
    )


def _without_space(text: str) -> str:
    return "".join(text.split())
