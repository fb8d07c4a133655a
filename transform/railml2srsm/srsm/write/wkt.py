"""Geometry as GeoSPARQL's well-known text."""

from railml2srsm.model.geometry import Geometry
from railml2srsm.srsm.turtle import decimal
from railml2srsm.srsm.write.page import Page

_EPSG = "http://www.opengis.net/def/crs/EPSG/0/"


def wkt(page: Page, geometry: Geometry, unknown_system: str) -> str:
    """Return a `geo:wktLiteral`. CRS84 needs no tag; any other system is named before the shape."""
    frame, points = geometry.frame, geometry.points
    size = min(map(len, points))
    if frame.northing_first:  # WKT follows the axis order of its CRS.
        points = tuple((point[1], point[0], *point[2:]) for point in points)
    positions = [" ".join([decimal(value) for value in point[:size]]) for point in points]
    body = ("), (" if geometry.shape == "MULTIPOINT" else ", ").join(positions)
    if geometry.shape in ("MULTIPOINT", "POLYGON"):
        body = f"({body})"
    tag = ""
    if frame.kind == "projected":
        tag = f"<{_EPSG}{frame.system}> "
    elif frame.kind != "geographic":
        tag = f"<{page.iri(frame.system or unknown_system)}> "
    return f'"{tag}{geometry.shape}{" Z" if size == 3 else ""} ({body})"^^geo:wktLiteral'
