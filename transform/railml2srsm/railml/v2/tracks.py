"""Reads railML 2's tracks, and what stands on them."""

from collections.abc import Iterator
from typing import NamedTuple

from msgspec.structs import replace

from railml2srsm.model.entities import Entity, Reference
from railml2srsm.railml.draft import RawGeometry
from railml2srsm.railml.xml.entities import OpenEntity, XmlEntityReader
from railml2srsm.railml.xml.points import point_of
from railml2srsm.railml.xml.stream import XmlElement, attributes_of, line_of

ENDS = ("trackBegin", "trackEnd")
JUNCTIONS = ("switch", "crossing")
ON_THE_AXIS = (*ENDS, *JUNCTIONS, "geoMapping")
"""Signals and the like stand beside the track, so they do not show where it runs."""

_FOLDERS = ("trackTopology", "trackElements", "ocsElements")
DIRECTIONS = {"up": "normal", "down": "reverse", "both": "both"}
_MAIN_DIRECTIONS = DIRECTIONS | {"none": "both"}
DEFAULT_CRS = "WGS_84"
"""Stands for a missing EPSG code."""


class TrackPoint(NamedTuple):
    """Something on a track. Where it is was taken out of its record."""

    record: Entity
    line: int
    pos: float | None
    mileage: float | None = None
    direction: str | None = None
    side: str | None = None

    @property
    def name(self) -> str:
        """The name of its record."""
        return self.record.name or ""


class Track(NamedTuple):
    """A track, with all that stands on it."""

    record: Entity
    stops: list[TrackPoint]


class TrackReader:
    """Gathers the tracks of a file, and handles the children that only railML 2 has."""

    def __init__(self, objects: XmlEntityReader) -> None:
        self._objects, self._draft, self._tags = objects, objects.draft, objects.tags
        self.tracks: list[Track] = []
        objects.handlers |= {"geoCoord": self._geo_coord, "propOther": self._prop_other}

    def read(self, node: XmlElement, owner: str) -> bool:
        """Read a track if it is one of railML 2."""
        if not any(self._tags[child.tag] in _FOLDERS for child in node):
            return False
        attributes = attributes_of(node)
        if main := _MAIN_DIRECTIONS.get(attributes.get("mainDir", "").strip().lower()):
            # Under railML 3's name it turns round with the elements, when they are joined.
            attributes["mainDirection"] = main
            del attributes["mainDir"]
        track = self._objects.begin(node, "track", attributes, owner)
        stops: list[TrackPoint] = []
        for child in node:
            kind = self._tags[child.tag]
            if kind in _FOLDERS or (kind and child.get("pos")):
                for member in self._members(child):
                    stops += self._stops(member, track)
            else:
                self._objects.add_children([child], track)
        self.tracks.append(Track(track.close(), stops))
        return True

    def _members(self, node: XmlElement) -> Iterator[XmlElement]:
        if node.keys() or self._tags[node.tag] in ENDS:
            yield node
        else:
            for child in node:
                if self._tags[child.tag]:
                    yield from self._members(child)

    def _stops(self, node: XmlElement, track: OpenEntity) -> list[TrackPoint]:
        """Read one object. A track's end also yields what closes it, such as a buffer stop."""
        draft, kind, line = self._draft, self._tags[node.tag], line_of(node)
        attributes = attributes_of(node)
        keys = ("pos", "absPos", "dir", "side") if "pos" in attributes or kind == ENDS[0] else ()
        stated = {key: attributes.pop(key) for key in keys if key in attributes}
        entity = self._objects.begin(node, kind, attributes, track.owner)
        name = entity.owner
        track.facts.append((kind, Reference(name)))
        closers = []
        for child in node:
            child_kind = self._tags[child.tag]
            if kind in ENDS and child_kind in ("bufferStop", "openEnd", "macroscopicNode"):
                closers.append((self._objects.read(child, child_kind, name), line_of(child)))
                entity.facts.append((child_kind, Reference(closers[-1][0].name or "")))
            else:
                self._objects.add_children([child], entity)
        direction = draft.choose("dir", stated.get("dir"), (*DIRECTIONS, "none"), name, line)
        stop = TrackPoint(
            entity.close(),
            line,
            draft.number("pos", stated.get("pos", "0" if kind == ENDS[0] else None), name, line),
            draft.number("absPos", stated.get("absPos"), name, line),
            DIRECTIONS.get(direction or ""),
            draft.choose("side", stated.get("side"), ("left", "right", "both"), name, line),
        )
        return [stop, *(TrackPoint(record, at, stop.pos, stop.mileage) for record, at in closers)]

    def _geo_coord(self, node: XmlElement, kind: str, parent: OpenEntity) -> None:
        attributes = attributes_of(node)
        point = point_of(attributes.pop("coord", "").split())
        crs = attributes.pop("epsgCode", "").strip() or DEFAULT_CRS
        if point:
            self._draft.sketches.append(
                RawGeometry(parent.owner, "POINT", (point,), line_of(node), crs=crs)
            )
        else:
            message = "coord must be two or three numbers with spaces between; it was left out."
            self._draft.findings.add("bad-coordinate", message, parent.owner, line_of(node))
        if attributes:
            rest = OpenEntity(None, kind, parent.owner)
            self._objects.add_attributes(node, attributes, rest)
            parent.facts.append((kind, rest.close()))

    def _prop_other(self, node: XmlElement, kind: str, parent: OpenEntity) -> None:
        """Until railML 2.1, an operation control point's further names stood in here."""
        for child in list(node):
            if self._tags[child.tag] == "additionalName":
                self._objects.add_children([child], parent)
                node.remove(child)
        if len(node) or node.keys():
            self._objects.nest(node, kind, parent)

    def apply_default_crs(self) -> None:
        """Give coordinates without an EPSG code that of their track's attribute groups."""
        stated = {
            group.name: code
            for group in self._draft.entities
            if group.kind == "infraAttributes"
            for own in group.every("epsgCode", Entity)
            if (code := own.first("default", str))
        }
        defaults: dict[str | None, str] = {}
        for track in self.tracks if stated else ():
            groups = [
                name for own in track.record.walk() for name in own.targets("infraAttrGroupRef")
            ]
            for code in [stated[name] for name in groups if name in stated][:1]:
                records = (own for stop in track.stops for own in stop.record.walk())
                defaults |= {record.name: code for record in (track.record, *records)}
        sketches = self._draft.sketches
        for index, sketch in enumerate(sketches if defaults else ()):
            if sketch.crs == DEFAULT_CRS and sketch.owner in defaults:
                sketches[index] = replace(sketch, crs=defaults[sketch.owner])
