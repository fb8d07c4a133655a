"""Reads railML 3's locations and intrinsic coordinates as they are stated.

A file may give one position in several ways at once: as `pos`, as an intrinsic coordinate, as a
*measure* (mileage, in a `linearCoordinate`) and as a point (in a `geometricCoordinate`). All of
them are kept here. `resolve` chooses between them once the elements are known.

This code runs for nearly every object of a file, so it skips calls that would do nothing.
"""

import re
from sys import intern

from railml2srsm.io import values
from railml2srsm.model.elements import IntrinsicCoordinate
from railml2srsm.model.geometry import GeometryType, Point
from railml2srsm.model.locations import LocationKind, Mileage, Offset
from railml2srsm.model.names import name_of
from railml2srsm.railml.draft import (
    RawGeometry,
    StatedLocation,
    StatedMeasure,
    StatedPiece,
    StatedPosition,
)
from railml2srsm.railml.xml.entities import OpenEntity, XmlEntityReader
from railml2srsm.railml.xml.points import read_point
from railml2srsm.railml.xml.stream import XmlElement, attributes_of, line_of

_LOCATION_KINDS: dict[str, LocationKind] = {
    "spotLocation": "spot",
    "linearLocation": "linear",
    "areaLocation": "area",
}
_DIRECTIONS = ("normal", "reverse", "both")
_LATERAL_SIDES = ("left", "right", "both")
_VERTICAL_SIDES = ("above", "under")
_NO_OFFSET = Offset()
_VERSION_3_2_OR_LATER = re.compile(r"3\.([2-9]|\d\d)")

_PointInSystem = tuple[str, Point]
"""The name of a geometric positioning system, and coordinates in it."""


class LocationReader:
    """Registers itself as the handler for the children of an object that say where it is."""

    def __init__(self, entity_reader: XmlEntityReader, version: str | None) -> None:
        self._entity_reader = entity_reader
        self._draft = entity_reader.draft
        self._tags = entity_reader.tags
        # From 3.2 on, keepsOrientation is required but has no meaning.
        self._heeds_keeps_orientation = not _VERSION_3_2_OR_LATER.match(version or "")
        self.coordinates: list[IntrinsicCoordinate] = []
        """The intrinsic coordinates of the object being read. The caller empties it before each."""
        self._system_names: dict[str, str] = {}
        """A cache of the positioning systems that are known to exist, by the reference's text."""
        entity_reader.handlers |= dict.fromkeys(_LOCATION_KINDS, self._read_location)
        entity_reader.handlers["intrinsicCoordinate"] = self._read_intrinsic_coordinate

    def _read_location(self, node: XmlElement, kind: str, parent: OpenEntity) -> None:
        """Add a spot, linear or area location to the draft, and its name to the parent."""
        draft, attributes, line = self._draft, attributes_of(node), line_of(node)
        name = draft.declare(attributes.pop("id", None), line, parent.owner, kind)
        stated_direction = attributes.pop("applicationDirection", None)
        direction = draft.parse_choice(
            "applicationDirection", stated_direction, _DIRECTIONS, name, line
        )
        location = OpenEntity(name, kind, name)  # It collects whatever is no part of a position.
        points: list[_PointInSystem] = []
        pieces = []
        if kind == "spotLocation":
            element = intern(name_of(attributes.pop("netElementRef", "")))
            measures = self._read_coordinates(node, "", location, points)
            pos, intrinsic = attributes.pop("pos", None), attributes.pop("intrinsicCoord", None)
            position = StatedPosition(pos, intrinsic, measures, points[0] if points else None)
            pieces.append(StatedPiece(element, line, position))
        else:
            for child in node:
                if self._tags[child.tag] == "associatedNetElement":
                    pieces.append(self._read_piece(child, location, points))
                else:
                    self._entity_reader.add_children([child], location)
        if attributes:
            self._entity_reader.add_attributes(node, attributes, location)
        if points:
            self._add_geometries(name, points, line)
        parent.locations += (name, *location.locations)
        facts = tuple(location.facts)
        draft.locations.append(
            StatedLocation(
                name, _LOCATION_KINDS[kind], parent.kind, direction, tuple(pieces), facts
            )
        )

    def _read_piece(
        self, node: XmlElement, location: OpenEntity, points: list[_PointInSystem]
    ) -> StatedPiece:
        """Return an `associatedNetElement`, and add its geometric coordinates to `points`."""
        attributes, line = attributes_of(node), line_of(node)
        begin_measures: tuple[StatedMeasure, ...] = ()
        end_measures: tuple[StatedMeasure, ...] = ()
        begin_point = end_point = None
        for child in node:
            match self._tags[child.tag]:
                case "linearCoordinateBegin":
                    begin_measures += (self._read_measure(child, "", location),)
                case "linearCoordinateEnd":
                    end_measures += (self._read_measure(child, "", location),)
                case "geometricCoordinateBegin":
                    if point := self._read_point(child, "", location.owner):
                        points.append(point)
                        begin_point = point
                case "geometricCoordinateEnd":
                    if point := self._read_point(child, "", location.owner):
                        points.append(point)
                        end_point = point
                case _:
                    self._entity_reader.add_children([child], location)
        pop = attributes.pop
        element = intern(name_of(pop("netElementRef", "")))
        begin = StatedPosition(
            pop("posBegin", None), pop("intrinsicCoordBegin", None), begin_measures, begin_point
        )
        end = StatedPosition(
            pop("posEnd", None), pop("intrinsicCoordEnd", None), end_measures, end_point
        )
        sequence = self._draft.parse_number("sequence", pop("sequence", None), location.owner, line)
        keeps_orientation = values.BOOLEANS.get(pop("keepsOrientation", "").strip().lower())
        is_backwards = keeps_orientation is False and self._heeds_keeps_orientation
        if attributes:
            self._entity_reader.add_attributes(node, attributes, location)
        return StatedPiece(element, line, begin, end, sequence, is_backwards)

    def _read_intrinsic_coordinate(self, node: XmlElement, kind: str, parent: OpenEntity) -> None:
        """Nest an `intrinsicCoordinate` in its parent, and add it to `coordinates`."""
        entity = self._entity_reader.open_entity(node, kind, attributes_of(node), parent.owner)
        # Since railML 3.3, the enclosing element alone names the positioning system.
        enclosing = node.getparent()
        default_system = "" if enclosing is None else enclosing.get("positioningSystemRef", "")
        points: list[_PointInSystem] = []
        measures = self._read_coordinates(node, default_system, entity, points)
        if points:
            self._add_geometries(entity.owner, points, line_of(node))
        mileage = []
        for measure in measures:
            if measure.offset:
                entity.facts += measure.offset.facts()
            if measure.value is not None:
                mileage.append(Mileage(measure.system, measure.value))
        record = entity.close()
        parent.facts.append((kind, record))
        at = record.first("intrinsicCoord", float)
        if at is None or not 0 <= at <= 1:
            message = "intrinsicCoord must be a number from 0 to 1; the point was not placed."
            self._draft.findings.add("bad-value", message, record.name)
            return
        self.coordinates.append(IntrinsicCoordinate(record.name, at, tuple(mileage)))

    def _read_coordinates(
        self,
        node: XmlElement,
        default_system: str,
        entity: OpenEntity,
        points: list[_PointInSystem],
    ) -> tuple[StatedMeasure, ...]:
        """Read the children of a spot or an intrinsic coordinate, and return its measures.

        Its geometric coordinates are added to `points`, and its other children to `entity`.
        """
        measures: tuple[StatedMeasure, ...] = ()
        for child in node:
            kind = self._tags[child.tag]
            if kind == "linearCoordinate":
                measures += (self._read_measure(child, default_system, entity),)
            elif kind == "geometricCoordinate":
                if point := self._read_point(child, default_system, entity.owner):
                    points.append(point)
            else:
                self._entity_reader.add_children([child], entity)
        return measures

    def _read_measure(
        self, node: XmlElement, default_system: str, parent: OpenEntity
    ) -> StatedMeasure:
        """Return a linear coordinate with its offset. Its other attributes go to `parent`."""
        draft, owner = self._draft, parent.owner
        attributes = attributes_of(node)
        reference = attributes.pop("positioningSystemRef", default_system)
        system = self._system_names.get(reference)
        if not system:
            system = draft.reference_to(reference, "positioningSystemRef", owner, node).target
            if system in draft.names.lines:
                self._system_names[reference] = system
        text = attributes.pop("measure", "")
        value = values.parse_number(text)
        if value is None:
            draft.parse_number("measure", text, owner, line_of(node))  # This reports what is wrong.
        if not attributes:
            return StatedMeasure(system, value, text)
        line, pop = line_of(node), attributes.pop
        offset = Offset(
            draft.parse_choice(
                "lateralSide", pop("lateralSide", None), _LATERAL_SIDES, owner, line
            ),
            draft.parse_number("lateralDistance", pop("lateralDistance", None), owner, line),
            draft.parse_choice(
                "verticalSide", pop("verticalSide", None), _VERTICAL_SIDES, owner, line
            ),
            draft.parse_number("verticalDistance", pop("verticalDistance", None), owner, line),
        )
        if attributes:
            self._entity_reader.add_attributes(node, attributes, parent)
        return StatedMeasure(system, value, text, None if offset == _NO_OFFSET else offset)

    def _read_point(
        self, node: XmlElement, default_system: str, owner: str
    ) -> _PointInSystem | None:
        """Return a geometric coordinate, if its numbers can be read."""
        reference = node.get("positioningSystemRef")
        if reference:  # The draft reports it later if no such system turns up.
            self._draft.reference_to(reference, "positioningSystemRef", owner, node)
        point = read_point(self._entity_reader, node, owner)
        return (name_of(reference or default_system), point) if point else None

    def _add_geometries(self, owner: str, points: list[_PointInSystem], line: int) -> None:
        """Add to the draft one geometry for each positioning system that the points are in."""
        points_by_system: dict[str, list[Point]] = {}
        for system, point in points:
            points_by_system.setdefault(system, []).append(point)
        for system, system_points in points_by_system.items():
            shape: GeometryType = "MULTIPOINT" if len(system_points) > 1 else "POINT"
            geometry = RawGeometry(owner, shape, tuple(system_points), line, system)
            self._draft.raw_geometries.append(geometry)
