"""Reads the geometries of a graph, and doubts lines that do not fit their lengths."""

import re
from collections.abc import Container

from msgspec.structs import replace

from railml2srsm.findings import FindingLog
from railml2srsm.geo.axis_order import implausible_length
from railml2srsm.geo.crs import WGS84, crs_named, rough_length
from railml2srsm.io import values
from railml2srsm.model.geometry import CoordinateFrame, Geometries, Geometry, swap_axes
from railml2srsm.srsm.read.context import ReadContext
from railml2srsm.srsm.read.entities import GraphEntityReader
from railml2srsm.srsm.read.triples import literal_of, term
from railml2srsm.srsm.wkt import parse_wkt
from railml2srsm.text import format_metres, plural
from railml2srsm.topology.description import Description
from railml2srsm.topology.element_lines import fractions_of_line, geographic_lines, lines_by_frame

_HAVING = ("rgeo:hasNominalGeometry", "rgeo:hasGeometry", "geo:hasGeometry")


def read_geometries(
    context: ReadContext, things: GraphEntityReader, elements: Container[str]
) -> Geometries:
    """Return the geometries by their owner, the nominal one first.

    An element's line runs from its 0 to its 1.
    """
    graph, names = context.graph, context.names
    used = graph.using((*_HAVING, "geo:asWKT"))
    texts = dict(sorted(pair for pair in used["geo:asWKT"] if pair[1][0] == '"'))
    shapes = {
        subject: replace(shape, record=things.record_of(subject), stored_as=names[subject])
        for subject, text in texts.items()
        if (shape := _shape(context, subject, text))
    }
    found: Geometries = {}
    nominal = set(used[_HAVING[0]])
    owned = sorted({pair for name in _HAVING for pair in used[name] if pair[1] in shapes})
    owned.sort(key=lambda pair: (pair[0], pair not in nominal, shapes[pair[1]].order()))
    for owner, subject in owned:
        shape = shapes[subject]
        if shape.shape == "LINESTRING" and names[owner] in elements:
            shape = replace(shape, intrinsics=_along(shape, graph.one(subject, "rx:along")))
        found.setdefault(names[owner], []).append(shape)
    return found


def _along(line: Geometry, stated: str | None) -> tuple[float, ...]:
    """Return the intrinsic coordinate of each point: as stated, or else by their spacing."""
    along = tuple(
        values.parse_number(word) or 0.0 for word in literal_of(stated or '""')[0].split()
    )
    fits = (
        len(along) == len(line.points)
        and list(along) == sorted(along)
        and (along[0], along[-1]) == (0, 1)
    )
    return along if fits else fractions_of_line(line)


def _shape(context: ReadContext, subject: str, literal: str) -> Geometry | None:
    names = context.names
    text, _, datatype = literal_of(literal)
    try:
        tag, shape = parse_wkt(text)
    except ValueError:
        rule = "wkt-syntax" if datatype == term("geo:wktLiteral")[1:-1] else None
        context.fault(subject, "A geo:wktLiteral must be WKT, and this text is not.", rule)
        return None
    if shape is None:
        return None
    drawing = context.graph.one(subject, "rx:inDrawing")
    system = names[f"<{tag}>"] if tag else ""
    if drawing or tag.endswith("#Canvas"):
        return replace(
            shape, frame=CoordinateFrame("schematic", system, names[drawing or f"<{tag}>"])
        )
    crs = WGS84._replace(northing_first=False) if not tag else None
    crs = crs or (crs_named(tag) if re.search("opengis.net|^urn:ogc:", tag) else None)
    rings = [
        crs.kept(swap_axes(ring) if crs.northing_first else ring) if crs else None
        for ring in (shape.points, *shape.holes)
    ]
    if not crs or not all(rings):
        return replace(shape, frame=CoordinateFrame("local", system))
    points, *holes = (ring for ring in rings if ring)
    return Geometry(crs.frame, shape.shape, points, holes=tuple(holes))


def doubt_lines(network: Description, findings: FindingLog) -> None:
    """Say so, once for the whole graph, if lengths and lines disagree."""
    elements = network.layout.elements
    frames = lines_by_frame(
        elements, network.entities, network.locations, network.geometries, earth=True
    )
    lines = [
        (name, line.points, length)
        for name, line in sorted(geographic_lines(frames).items())
        if (length := elements[name].length)
    ]
    odd = [name for name, points, length in lines if implausible_length(points, length)]
    if not odd:
        return
    stated = sum(length for _, _, length in lines)
    drawn = sum(rough_length(points) for _, points, _ in lines)
    message = (
        f"The lengths and lines of {plural(len(odd), 'element')} disagree. In all,"
        f" {format_metres(stated)} are stated and the lines measure {format_metres(round(drawn))}."
        " What is stated was kept."
    )
    if (
        abs(sum(rough_length(swap_axes(points)) for _, points, _ in lines) - stated)
        < 0.005 * stated
    ):
        message += " It is what the lines measure with their axes swapped."
    findings.add("geometry-disagrees", message, odd[0])
