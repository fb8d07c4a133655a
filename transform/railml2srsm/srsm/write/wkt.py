"""Geometry as GeoSPARQL's well-known text."""

from railml2srsm.model.geometry import Geometry, swapped
from railml2srsm.srsm.turtle import decimal
from railml2srsm.srsm.write.page import Page

_EPSG = "http://www.opengis.net/def/crs/EPSG/0/"


def wkt(page: Page, geometry: Geometry, unknown_system: str) -> str:
    """Return a `geo:wktLiteral`. CRS84 needs no tag; any other system is named before the shape."""
    frame, points = geometry.frame, geometry.points
    size = 3
    rings = []
    for ring in (points, *geometry.holes):
        size = min(size, *map(len, ring))
        rings.append(swapped(ring) if frame.northing_first else ring)  # As its CRS orders them.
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
        tag = f"<{page.iri(frame.system or unknown_system)}> "
    return f'"{tag}{geometry.shape}{" Z" if size == 3 else ""} ({body})"^^geo:wktLiteral'
