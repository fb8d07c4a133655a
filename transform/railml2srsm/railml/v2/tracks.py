"""Reads railML 2's tracks, and what stands on them.

A track holds its objects in *containers*, such as `<ocsElements><signals>`, which say nothing
themselves. Each object becomes a `TrackPoint`. It is located only later, when the track is cut.
"""

from collections.abc import Iterator
from typing import NamedTuple

from msgspec.structs import replace

from railml2srsm.model.entities import Entity, Reference
from railml2srsm.railml.draft import RawGeometry
from railml2srsm.railml.xml.entities import OpenEntity, XmlEntityReader
from railml2srsm.railml.xml.points import parse_point
from railml2srsm.railml.xml.stream import XmlElement, attributes_of, line_of
from railml2srsm.topology.connection_search import JUNCTIONS

ENDS = ("trackBegin", "trackEnd")
ENDS_AND_JUNCTIONS = (*ENDS, *JUNCTIONS)
ON_THE_AXIS = (*ENDS_AND_JUNCTIONS, "geoMapping")
"""The kinds whose coordinates show where the track runs. Signals and the like stand beside it."""

DIRECTIONS = {"up": "normal", "down": "reverse", "both": "both"}
"""railML 3's word for each of railML 2's directions."""
DEFAULT_CRS = "WGS_84"
"""The CRS of a `geoCoord` that has no EPSG code."""

_MAIN_DIRECTIONS = DIRECTIONS | {"none": "both"}
_CONTAINERS = ("trackTopology", "trackElements", "ocsElements")
"""The outermost containers. Only a track of railML 2 has them."""
_TERMINATORS = ("bufferStop", "openEnd", "macroscopicNode")
"""What a track's end may hold in place of a connection."""
_LOCATION_ATTRIBUTES = ("pos", "absPos", "dir", "side")


class TrackPoint(NamedTuple):
    """Something on a track: an end, a switch or crossing, or an object such as a signal."""

    record: Entity
    """What the file says of it, without the attributes that became the fields below."""
    line: int
    """Its line in the file."""
    pos: float | None
    """Where it is along the track, in metres. A track need not begin at 0."""
    mileage: float | None = None
    """Its `absPos`, in metres."""
    direction: str | None = None
    """Its `dir`, as normal, reverse or both."""
    side: str | None = None

    @property
    def name(self) -> str:
        """The name of its record."""
        return self.record.name or ""


class Track(NamedTuple):
    """A track as the file states it."""

    record: Entity
    points: list[TrackPoint]
    """All that stands on it, in the order of the file."""


class TrackReader:
    """Collects the tracks of a file, and handles the child elements that only railML 2 has."""

    def __init__(self, entity_reader: XmlEntityReader) -> None:
        self._entity_reader = entity_reader
        self._draft = entity_reader.draft
        self._tags = entity_reader.tags
        self.tracks: list[Track] = []
        entity_reader.handlers["geoCoord"] = self._read_geo_coord
        entity_reader.handlers["propOther"] = self._read_prop_other

    def is_version_2(self, track: XmlElement) -> bool:
        """Return whether a `track` is one of railML 2. railML 3 has that element too."""
        return any(self._tags[child.tag] in _CONTAINERS for child in track)

    def read_track(self, node: XmlElement, owner: str) -> None:
        """Add a track of railML 2 to `tracks`."""
        attributes = attributes_of(node)
        main_direction = _MAIN_DIRECTIONS.get(attributes.get("mainDir", "").strip().lower())
        if main_direction:
            # Under railML 3's name it turns round with the elements, when they are joined.
            attributes["mainDirection"] = main_direction
            del attributes["mainDir"]
        track = self._entity_reader.open_entity(node, "track", attributes, owner)
        points: list[TrackPoint] = []
        for child in node:
            kind = self._tags[child.tag]
            if kind in _CONTAINERS or (kind and child.get("pos")):
                for object_node in self._objects_in(child):
                    points += self._read_object(object_node, track)
            else:
                self._entity_reader.add_children([child], track)
        self.tracks.append(Track(track.close(), points))

    def apply_default_crs(self) -> None:
        """Give coordinates without an EPSG code that of their track's attribute groups."""
        crs_by_owner = self._default_crs_by_owner()
        if not crs_by_owner:
            return
        geometries = self._draft.raw_geometries
        for index, geometry in enumerate(geometries):
            if geometry.crs == DEFAULT_CRS and geometry.owner in crs_by_owner:
                geometries[index] = replace(geometry, crs=crs_by_owner[geometry.owner])

    def _objects_in(self, node: XmlElement) -> Iterator[XmlElement]:
        """Yield the objects in a container, however deep, or the node itself if it is an object.

        A container is told by having no attributes. A track's end is an object even without any.
        """
        if node.keys() or self._tags[node.tag] in ENDS:
            yield node
        else:
            for child in node:
                if self._tags[child.tag]:
                    yield from self._objects_in(child)

    def _read_object(self, node: XmlElement, track: OpenEntity) -> list[TrackPoint]:
        """Return an object; for a track's end, also what terminates it, such as a buffer stop."""
        kind, line = self._tags[node.tag], line_of(node)
        attributes = attributes_of(node)
        if kind == "trackBegin":
            attributes.setdefault("pos", "0")
        # Without a `pos` there is no location to hold the others, so they stay in the record.
        location: dict[str, str] = {}
        if "pos" in attributes:
            location = {
                key: attributes.pop(key) for key in _LOCATION_ATTRIBUTES if key in attributes
            }
        entity = self._entity_reader.open_entity(node, kind, attributes, track.owner)
        track.facts.append((kind, Reference(entity.owner)))
        terminators = []
        for child in node:
            child_kind = self._tags[child.tag]
            if kind in ENDS and child_kind in _TERMINATORS:
                terminator = self._entity_reader.read_entity(child, child_kind, entity.owner)
                terminators.append((terminator, line_of(child)))
                entity.facts.append((child_kind, Reference(terminator.name or "")))
            else:
                self._entity_reader.add_children([child], entity)
        point = self._track_point(entity, line, location)
        points = [point]
        for terminator, terminator_line in terminators:
            points.append(TrackPoint(terminator, terminator_line, point.pos, point.mileage))
        return points

    def _track_point(self, entity: OpenEntity, line: int, location: dict[str, str]) -> TrackPoint:
        """Close an object and parse the attributes that say where it is."""
        draft, name = self._draft, entity.owner
        direction = draft.parse_choice(
            "dir", location.get("dir"), (*DIRECTIONS, "none"), name, line
        )
        pos = draft.parse_number("pos", location.get("pos"), name, line)
        mileage = draft.parse_number("absPos", location.get("absPos"), name, line)
        side = draft.parse_choice(
            "side", location.get("side"), ("left", "right", "both"), name, line
        )
        return TrackPoint(entity.close(), line, pos, mileage, DIRECTIONS.get(direction or ""), side)

    def _read_geo_coord(self, node: XmlElement, kind: str, parent: OpenEntity) -> None:
        """Give the parent a point. Further attributes, such as `extraHeight`, stay as facts."""
        attributes = attributes_of(node)
        point = parse_point(attributes.pop("coord", "").split())
        crs = attributes.pop("epsgCode", "").strip() or DEFAULT_CRS
        if point:
            geometry = RawGeometry(parent.owner, "POINT", (point,), line_of(node), crs=crs)
            self._draft.raw_geometries.append(geometry)
        else:
            message = "coord must be two or three numbers with spaces between; it was left out."
            self._draft.findings.add("bad-coordinate", message, parent.owner, line_of(node))
        if attributes:
            geo_coord = OpenEntity(None, kind, parent.owner)
            self._entity_reader.add_attributes(node, attributes, geo_coord)
            parent.facts.append((kind, geo_coord.close()))

    def _read_prop_other(self, node: XmlElement, kind: str, parent: OpenEntity) -> None:
        """Give an ocp the further names that stand in its `propOther` until railML 2.1."""
        for child in list(node):
            if self._tags[child.tag] == "additionalName":
                self._entity_reader.add_children([child], parent)
                node.remove(child)
        if len(node) or node.keys():
            self._entity_reader.add_nested(node, kind, parent)

    def _default_crs_by_owner(self) -> dict[str | None, str]:
        """Return the EPSG code for each track whose attribute groups have one, and all on it."""
        crs_by_group = self._crs_by_attribute_group()
        if not crs_by_group:
            return {}
        crs_by_owner: dict[str | None, str] = {}
        for track in self.tracks:
            groups: list[str] = []
            for record in track.record.walk():
                groups += record.targets("infraAttrGroupRef")
            codes = [crs_by_group[group] for group in groups if group in crs_by_group]
            if not codes:
                continue
            crs_by_owner[track.record.name] = codes[0]
            for point in track.points:
                for record in point.record.walk():
                    crs_by_owner[record.name] = codes[0]
        return crs_by_owner

    def _crs_by_attribute_group(self) -> dict[str | None, str]:
        """Return the default EPSG code of each `infraAttributes` that states one."""
        crs_by_group = {}
        for entity in self._draft.entities:
            if entity.kind == "infraAttributes":
                for epsg_code in entity.values_of("epsgCode", Entity):
                    if code := epsg_code.first("default", str):
                        crs_by_group[entity.name] = code
        return crs_by_group
