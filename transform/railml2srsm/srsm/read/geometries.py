"""Reads the geometries of a graph, and reports lines that do not fit their elements' lengths.

A geometry is a WKT text, which may start with a *tag*: the IRI of its coordinate system.

1. It is a drawing if it has `rx:inDrawing`, or if its tag ends in `#Canvas`.
2. It is on the earth if its tag names a known CRS and the coordinates are possible in that.
   Without a tag, the CRS is longitude and latitude.
3. Any other has local coordinates.
"""

import re
from collections.abc import Container

from msgspec.structs import replace

from railml2srsm.findings import FindingLog
from railml2srsm.geo.axis_order import implausible_length
from railml2srsm.geo.crs import WGS84, Crs, crs_named, rough_length
from railml2srsm.io import values
from railml2srsm.model.geometry import CoordinateFrame, Geometries, Geometry, swap_axes
from railml2srsm.srsm.namespaces import expand
from railml2srsm.srsm.read.context import ReadContext
from railml2srsm.srsm.read.entities import GraphEntityReader
from railml2srsm.srsm.read.triples import is_literal, parse_literal, text_of
from railml2srsm.srsm.wkt import parse_wkt
from railml2srsm.text import format_metres, plural
from railml2srsm.topology.description import Description
from railml2srsm.topology.element_lines import fractions_of_line, geographic_lines, lines_by_frame

_GEOMETRY_PROPERTIES = ("rgeo:hasNominalGeometry", "rgeo:hasGeometry", "geo:hasGeometry")
_OGC_IRI = re.compile("opengis.net|^urn:ogc:")
"""Only such a tag is looked up as a CRS. Any other names a positioning system of the graph."""
_SWAPPED_AXES_TOLERANCE = 0.005
"""If swapping the axes brings the lines within this share of the stated total, we say so."""


def read_geometries(
    context: ReadContext, entity_reader: GraphEntityReader, element_names: Container[str]
) -> Geometries:
    """Return the geometries by the name of their owner, the nominal one first.

    An element's line is taken to run from its port 0 to its port 1.
    """
    graph, names = context.graph, context.names
    pairs = graph.by_property((*_GEOMETRY_PROPERTIES, "geo:asWKT"))
    wkt_literals = {
        subject: value for subject, value in sorted(pairs["geo:asWKT"]) if is_literal(value)
    }
    by_term = {}
    for subject, literal in wkt_literals.items():
        if geometry := _read_geometry(context, subject, literal):
            record = entity_reader.read_geometry_record(subject)
            by_term[subject] = replace(geometry, record=record, stored_as=names[subject])

    # A link is an owner and one of its geometries.
    nominal_links = set(pairs["rgeo:hasNominalGeometry"])
    all_links = {link for name in _GEOMETRY_PROPERTIES for link in pairs[name]}
    links = sorted((owner, subject) for owner, subject in all_links if subject in by_term)
    links.sort(key=lambda link: (link[0], link not in nominal_links, by_term[link[1]].sort_key()))

    by_owner: Geometries = {}
    for owner, subject in links:
        geometry = by_term[subject]
        if geometry.shape == "LINESTRING" and names[owner] in element_names:
            intrinsics = _intrinsic_coordinates(geometry, graph.one(subject, "rx:along"))
            geometry = replace(geometry, intrinsics=intrinsics)
        by_owner.setdefault(names[owner], []).append(geometry)
    return by_owner


def _intrinsic_coordinates(line: Geometry, literal: str | None) -> tuple[float, ...]:
    """Return the intrinsic coordinate of each point: as stated, or else by their spacing."""
    words = text_of(literal).split() if literal else []
    stated = [values.parse_number(word) or 0.0 for word in words]
    has_one_for_each_point = len(stated) == len(line.points)
    if has_one_for_each_point and stated == sorted(stated) and (stated[0], stated[-1]) == (0, 1):
        return tuple(stated)
    return fractions_of_line(line)


def _read_geometry(context: ReadContext, subject: str, literal: str) -> Geometry | None:
    """Return a geometry in its frame, or None if it is faulty or of a type that the model lacks."""
    text, _, datatype = parse_literal(literal)
    try:
        tag, geometry = parse_wkt(text)
    except ValueError:
        rule = "wkt-syntax" if datatype == expand("geo:wktLiteral") else None
        context.report_fault(subject, "A geo:wktLiteral must be WKT, and this text is not.", rule)
        return None
    if geometry is None:
        return None
    system = context.names[f"<{tag}>"] if tag else ""
    drawing = context.graph.one(subject, "rx:inDrawing")
    if drawing or tag.endswith("#Canvas"):
        drawing_name = context.names[drawing] if drawing else system
        return replace(geometry, frame=CoordinateFrame("schematic", system, drawing_name))
    crs = _crs_of_tag(tag)
    on_earth = _place_on_earth(geometry, crs) if crs else None
    return on_earth or replace(geometry, frame=CoordinateFrame("local", system))


def _crs_of_tag(tag: str) -> Crs | None:
    if not tag:
        return WGS84._replace(northing_first=False)  # This is CRS84, the default of GeoSPARQL.
    return crs_named(tag) if _OGC_IRI.search(tag) else None


def _place_on_earth(geometry: Geometry, crs: Crs) -> Geometry | None:
    """Return a geometry in the frame of a CRS, or None if its points cannot be in that CRS."""
    rings = []
    for stated_ring in (geometry.points, *geometry.holes):
        ring = crs.to_model_frame(swap_axes(stated_ring) if crs.northing_first else stated_ring)
        if not ring:
            return None
        rings.append(ring)
    points, *holes = rings
    return Geometry(crs.frame, geometry.shape, points, holes=tuple(holes))


def report_implausible_lengths(network: Description, findings: FindingLog) -> None:
    """Add one finding for the whole graph if any element's length does not fit its line."""
    elements = network.layout.elements
    frames = lines_by_frame(
        elements, network.entities, network.locations, network.geometries, only_on_earth=True
    )
    lines, lengths, implausible = [], [], []
    for name, line in sorted(geographic_lines(frames).items()):
        if length := elements[name].length:
            lines.append(line.points)
            lengths.append(length)
            if implausible_length(line.points, length):
                implausible.append(name)
    if not implausible:
        return
    stated = sum(lengths)
    measured = sum(rough_length(points) for points in lines)
    message = (
        f"The lengths and lines of {plural(len(implausible), 'element')} disagree. In all,"
        f" {format_metres(stated)} are stated and the lines measure"
        f" {format_metres(round(measured))}. What is stated was kept."
    )
    measured_swapped = sum(rough_length(swap_axes(points)) for points in lines)
    if abs(measured_swapped - stated) < _SWAPPED_AXES_TOLERANCE * stated:
        message += " It is what the lines measure with their axes swapped."
    findings.add("geometry-disagrees", message, implausible[0])
