"""Reads the geometries of a graph, and reports lines that do not fit their elements' lengths.

A geometry is a WKT text, which may start with a *tag*: the IRI of its coordinate system.

1. It is a drawing if it has `rx:inDrawing`, or if its tag ends in `#Canvas`.
2. It is on the earth if its tag names a known CRS and the coordinates are possible in that.
   Without a tag, the CRS is longitude and latitude.
3. Any other has local coordinates.

A text with several parts is made one geometry by `geo/multipart.py`.
"""

import math
import re
from collections.abc import Container, Iterable, Mapping

from msgspec.structs import replace

from railml2srsm.findings import FindingLog
from railml2srsm.geo.axis_order import implausible_length
from railml2srsm.geo.crs import WGS84, Crs, crs_named, rough_length
from railml2srsm.geo.datum_shifts import doubt_about_shift
from railml2srsm.geo.multipart import NOT_ONE_LINE, combine, has_lines
from railml2srsm.io import values
from railml2srsm.model.geometry import (
    CoordinateFrame,
    Geometries,
    Geometry,
    Point,
    collection_of,
    in_frame,
    swap_axes,
)
from railml2srsm.srsm.namespaces import expand
from railml2srsm.srsm.read.context import LINEAR_ELEMENT_TYPES, ReadContext
from railml2srsm.srsm.read.entities import GraphEntityReader
from railml2srsm.srsm.read.triples import is_literal, parse_literal, text_of
from railml2srsm.srsm.wkt_parser import parse_wkt
from railml2srsm.text import format_metres, plural
from railml2srsm.topology.description import Description
from railml2srsm.topology.element_lines import fractions_of_line, geographic_lines, lines_by_frame
from railml2srsm.topology.layout import Port

_GEOMETRY_PROPERTIES = ("rgeo:hasNominalGeometry", "rgeo:hasGeometry", "geo:hasGeometry")
_OTHER_NOTATIONS = ("geo:asGML", "geo:asGeoJSON", "geo:asKML", "geo:asDGGS")
_DEFAULT_CRS = WGS84._replace(northing_first=False)
"""This is CRS84, the default of GeoSPARQL."""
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
    pairs = graph.by_property((*_GEOMETRY_PROPERTIES, "geo:asWKT", *_OTHER_NOTATIONS))
    wkt_literals = {
        subject: value for subject, value in sorted(pairs["geo:asWKT"]) if is_literal(value)
    }
    wkt_reader = _WktReader(context)
    by_term = {}
    for subject, literal in wkt_literals.items():
        if geometry := wkt_reader.read(subject, literal):
            record = entity_reader.read_geometry_record(subject)
            by_term[subject] = replace(geometry, record=record, stored_as=names[subject])
    wkt_reader.report_datum_shifts()
    without_wkt = {
        subject: [f"{notation} and no WKT"]
        for notation in _OTHER_NOTATIONS
        for subject, _ in pairs[notation]
        if subject not in wkt_literals
    }

    # A link is an owner and one of its geometries.
    nominal_links = set(pairs["rgeo:hasNominalGeometry"])
    all_links = {link for name in _GEOMETRY_PROPERTIES for link in pairs[name]}
    _report_left_out(context, all_links, wkt_reader.left_out | without_wkt)
    links = sorted((owner, subject) for owner, subject in all_links if subject in by_term)
    links.sort(key=lambda link: (link[0], link not in nominal_links, by_term[link[1]].sort_key()))

    linear_elements = set(context.of_type(*LINEAR_ELEMENT_TYPES))
    by_owner: Geometries = {}
    for owner, subject in links:
        geometry = by_term[subject]
        if geometry.shape == "LINESTRING" and names[owner] in element_names:
            intrinsics = _intrinsic_coordinates(geometry, graph.one(subject, "rx:along"))
            geometry = replace(geometry, intrinsics=intrinsics)
        elif owner in linear_elements and has_lines(geometry):
            message = f"Its geometry is {names[subject]!r}. {NOT_ONE_LINE}"
            context.findings.add("geometry-unused", message, names[owner])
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


class _WktReader:
    """Reads the texts of one graph, and gathers what is doubtful about them."""

    def __init__(self, context: ReadContext) -> None:
        self._context = context
        self.left_out: dict[str, list[str]] = {}
        """By the term of a geometry: what it has besides points, lines and polygons."""
        self._crs_by_tag: dict[str, Crs | None] = {"": _DEFAULT_CRS}
        self._points_by_crs: dict[Crs, tuple[str, list[Point]]] = {}
        """For each CRS but WGS 84: the term of its first geometry, and all points with x first."""

    def read(self, subject: str, literal: str) -> Geometry | None:
        """Return a geometry in its frame, or None if it is faulty or has no part for the model."""
        text, _, datatype = parse_literal(literal)
        try:
            tag, parts, left_out = parse_wkt(text)
        except ValueError:
            rule = "wkt-syntax" if datatype == expand("geo:wktLiteral") else None
            message = "A geo:wktLiteral must be WKT, and this text is not."
            self._context.report_fault(subject, message, rule)
            return None
        if left_out:
            self.left_out[subject] = left_out
        if not parts:
            return None
        if len(parts) == 1 and not left_out:
            return self._placed(subject, tag, parts[0])
        collection = self._placed(subject, tag, collection_of(parts))
        # What is left of a line must not be stretched over its whole element.
        return collection if left_out else combine(collection.members)

    def _placed(self, subject: str, tag: str, geometry: Geometry) -> Geometry:
        """Return a geometry in the frame that rules 1 to 3 give it."""
        names = self._context.names
        system = names[f"<{tag}>"] if tag else ""
        drawing = self._context.graph.one(subject, "rx:inDrawing")
        if drawing or tag.endswith("#Canvas"):
            frame = CoordinateFrame("schematic", system, names[drawing] if drawing else system)
        elif on_earth := self._on_earth(subject, tag, geometry):
            return on_earth
        else:
            frame = CoordinateFrame("local", system)
        return in_frame(geometry, frame, tuple) or geometry

    def _on_earth(self, subject: str, tag: str, geometry: Geometry) -> Geometry | None:
        crs = self._crs_of_tag(subject, tag)
        if not crs:
            return None
        with_x_first = swap_axes if crs.northing_first else tuple
        placed = in_frame(geometry, crs.frame, lambda ring: crs.to_model_frame(with_x_first(ring)))
        if placed and crs.code != WGS84.code:
            _, points = self._points_by_crs.setdefault(crs, (subject, []))
            points += with_x_first(geometry.points)
        if not placed and tag:
            message = f"The coordinates cannot be degrees in {tag}, so they have no CRS."
            self._report("unknown-crs", message, subject)
        return placed

    def _crs_of_tag(self, subject: str, tag: str) -> Crs | None:
        if tag not in self._crs_by_tag:
            names_a_crs = _OGC_IRI.search(tag)
            self._crs_by_tag[tag] = crs_named(tag) if names_a_crs else None
            if names_a_crs and not self._crs_by_tag[tag]:
                message = f"{tag!r} is no known EPSG code, so its coordinates have no CRS."
                self._report("unknown-crs", message, subject)
        return self._crs_by_tag[tag]

    def report_datum_shifts(self) -> None:
        """Report each CRS that PROJ cannot shift well to WGS 84, on its first geometry."""
        for crs, (subject, points) in self._points_by_crs.items():
            if message := doubt_about_shift(crs, points):
                self._report("datum-shift", message, subject)

    def _report(self, code: str, message: str, subject: str) -> None:
        self._context.findings.add(code, message, self._context.names[subject])


def _report_left_out(
    context: ReadContext, links: Iterable[tuple[str, str]], left_out: Mapping[str, list[str]]
) -> None:
    """Add a finding on the owner of each geometry that was not read whole."""
    for owner, subject in sorted(link for link in links if link[1] in left_out):
        what = " and ".join(sorted(set(left_out[subject])))
        message = (
            f"Its geometry {context.names[subject]!r} has {what}. That stays in the graph, but is"
            " not drawn. Give it as WKT of points, straight lines or polygons."
        )
        context.findings.add("geometry-unused", message, context.names[owner])


def report_lines_against_ports(network: Description, findings: FindingLog) -> None:
    """Add a finding for each element whose line begins at its port 1, and ends at its port 0."""
    for name in network.layout.elements:
        for line in network.geometries.get(name, ()):
            if line.shape == "LINESTRING" and _runs_against_ports(network, name, line):
                message = (
                    "Its line runs from its port 1 to its port 0, so all on it is drawn at the"
                    " mirror image of its place. Turn the line round."
                )
                findings.add("geometry-disagrees", message, name)
                break


def _runs_against_ports(network: Description, element: str, line: Geometry) -> bool:
    """Return whether each port that has a point is far nearer to the wrong end of a line."""
    ends = line.points[0][:2], line.points[-1][:2]
    is_at_wrong_end = []
    for number, (own_end, other_end) in enumerate((ends, ends[::-1])):
        port_name = network.port_names.get(Port(element, number), "")
        for point in network.geometries.get(port_name, ()):
            if point.shape == "POINT" and point.frame == line.frame:
                place = point.points[0][:2]
                is_at_wrong_end.append(2 * math.dist(place, other_end) < math.dist(place, own_end))
    return bool(is_at_wrong_end) and all(is_at_wrong_end)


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
