"""Geometry as GeoSPARQL's well-known text."""

import re

from railml2srsm.io import limits
from railml2srsm.model.geometry import CoordinateFrame, Geometry, GeometryType, swap_axes
from railml2srsm.srsm.turtle import decimal
from railml2srsm.topology.element_lines import is_evenly_spaced

_EPSG = "http://www.opengis.net/def/crs/EPSG/0/"
_LITERAL = re.compile(r"\s*(?:<([^<>\s]*)>\s*)?(.*)", re.DOTALL)
_NUMBER = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?"
_POSITION = re.compile(rf"(?<=[(,])\s*{_NUMBER}(?:\s+{_NUMBER}){{1,3}}\s*(?=[),])", re.ASCII)
# With each position as `p`, and no spaces.
_LINE, _RING = r"\(p(?:,p)+\)", r"\(p(?:,p){3,}\)"
_AREA = rf"\({_RING}(?:,{_RING})*\)"
_ANY = f"(?:g|{_LINE}|{_AREA})"
_BODIES = {
    "POINT": r"\(p\)",
    "LINESTRING|CIRCULARSTRING": _LINE,
    "POLYGON|TRIANGLE": _AREA,
    "MULTIPOINT": r"\((?:p|\(p\))(?:,(?:p|\(p\)))*\)",
    "MULTILINESTRING": rf"\({_LINE}(?:,{_LINE})*\)",
    "MULTIPOLYGON|POLYHEDRALSURFACE|TIN": rf"\({_AREA}(?:,{_AREA})*\)",
    "GEOMETRYCOLLECTION": r"\(g(?:,g)*\)",
    "COMPOUNDCURVE|CURVEPOLYGON|MULTICURVE|MULTISURFACE": rf"\({_ANY}(?:,{_ANY})*\)",
}
_SHAPE = re.compile(
    "|".join(
        rf"(?<![A-Z])(?:{names})(?:ZM|Z|M)?(?:EMPTY|{body})" for names, body in _BODIES.items()
    )
)
_KEPT: tuple[GeometryType, ...] = ("POINT", "MULTIPOINT", "LINESTRING", "POLYGON")
_DEEPEST = 8


def wkt(geometry: Geometry, system: str) -> str:
    """Return a `geo:wktLiteral`. CRS84 needs no tag; `system` is that for a frame without a CRS."""
    frame, points = geometry.frame, geometry.points
    size = 3
    rings = []
    for ring in (points, *geometry.holes):
        size = min(size, *map(len, ring))
        rings.append(swap_axes(ring) if frame.northing_first else ring)  # As its CRS orders them.
    separator = "), (" if geometry.shape == "MULTIPOINT" else ", "
    body = "), (".join(
        [separator.join([" ".join(map(decimal, p[:size])) for p in ring]) for ring in rings]
    )
    if geometry.shape in ("MULTIPOINT", "POLYGON"):
        body = f"({body})"
    tag = ""
    if frame.kind == "projected":
        tag = f"<{_EPSG}{frame.system}> "
    elif frame.kind != "geographic":
        tag = f"<{system}> "
    return f'"{tag}{geometry.shape}{" Z" if size == 3 else ""} ({body})"^^geo:wktLiteral'


def unevenly(line: Geometry) -> str | None:
    """Return the intrinsic coordinates of a line's points as a literal, unless they are plain."""
    return None if is_evenly_spaced(line) else f'"{" ".join(map(decimal, line.intrinsics))}"'


def parse_wkt(text: str) -> tuple[str, Geometry | None]:
    """Return the tag and the shape, in no frame yet. A shape that the model lacks is None.

    Raises:
        ValueError: If the text is not WKT.
    """
    match = _LITERAL.fullmatch(text.strip())
    assert match
    tag, body = match[1] or "", match[2].upper()
    outline = "".join(_POSITION.sub("p", body).split())
    for _ in range(_DEEPEST):
        if len(outline) > 1:
            outline = _SHAPE.sub("g", outline)
    if body and outline != "g":  # GeoSPARQL takes an empty text for an empty geometry.
        raise ValueError(text)
    head, _, rest = body.partition("(")
    shape = next((own for own in _KEPT if "".join(head.split()).rstrip("ZM") == own), None)
    if not shape or not rest:
        return tag, None
    size = 2 if head.rstrip().endswith("M") and "Z" not in head else 3
    parts = re.split(r"(?<=\))\s*,\s*(?=\()", body) if shape == "POLYGON" else [body]
    rings = [
        tuple(tuple(map(float, found.split()[:size])) for found in _POSITION.findall(part))
        for part in parts
    ]
    if not all(abs(value) < limits.NUMBER for ring in rings for point in ring for value in point):
        raise ValueError(text)
    return tag, Geometry(CoordinateFrame("local"), shape, rings[0], holes=tuple(rings[1:]))
