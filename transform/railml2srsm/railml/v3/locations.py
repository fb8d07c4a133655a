"""Reads railML 3's locations and intrinsic coordinates as they are stated."""

import re
from sys import intern

from msgspec.structs import replace

from railml2srsm.io import values
from railml2srsm.model.elements import IntrinsicCoordinate
from railml2srsm.model.geometry import Point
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

_KINDS: dict[str, LocationKind] = {
    "spotLocation": "spot",
    "linearLocation": "linear",
    "areaLocation": "area",
}
_NO_OFFSET = Offset()
_DIRECTIONS = ("normal", "reverse", "both")


class LocationReader:
    """Handles the children of an object that say where it is."""

    def __init__(self, objects: XmlEntityReader, version: str | None) -> None:
        # From 3.2 on, keepsOrientation is required but has no meaning.
        self._orients = not re.match(r"3\.([2-9]|\d\d)", version or "")
        self._objects, self._draft, self._tags = objects, objects.draft, objects.tags
        self.coordinates: list[IntrinsicCoordinate] = []
        """The intrinsic coordinates met since the list was last emptied."""
        self._systems: dict[str, str] = {}
        objects.handlers |= dict.fromkeys(_KINDS, self._location)
        objects.handlers["intrinsicCoordinate"] = self._coordinate

    def _location(self, node: XmlElement, kind: str, parent: OpenEntity) -> None:
        draft, attributes, line = self._draft, attributes_of(node), line_of(node)
        name = draft.declare(attributes.pop("id", None), line, parent.owner, kind)
        stated = attributes.pop("applicationDirection", None)
        direction = draft.choose("applicationDirection", stated, _DIRECTIONS, name, line)
        rest = OpenEntity(name, kind, name)
        points: list[tuple[str, Point]] = []
        if kind == "spotLocation":
            element = intern(name_of(attributes.pop("netElementRef", "")))
            measures = self._coordinates_in(node, "", rest, points)
            pos, intrinsic = attributes.pop("pos", None), attributes.pop("intrinsicCoord", None)
            pieces = [
                StatedPiece(
                    element,
                    line,
                    StatedPosition(pos, intrinsic, measures, next(iter(points), None)),
                )
            ]
        else:
            pieces = []
            for child in node:
                if self._tags[child.tag] == "associatedNetElement":
                    pieces.append(self._piece(child, rest, points))
                else:
                    self._objects.add_children([child], rest)
        if attributes:
            self._objects.add_attributes(node, attributes, rest)
        if points:
            self._sketch(name, points, line)
        parent.locations += (name, *rest.locations)
        draft.locations.append(
            StatedLocation(
                name, _KINDS[kind], parent.kind, direction, tuple(pieces), tuple(rest.facts)
            )
        )

    def _piece(
        self, node: XmlElement, location: OpenEntity, points: list[tuple[str, Point]]
    ) -> StatedPiece:
        attributes, line = attributes_of(node), line_of(node)
        take = attributes.pop
        begin: tuple[StatedMeasure, ...] = ()
        end: tuple[StatedMeasure, ...] = ()
        begin_point = end_point = None
        for child in node:
            match self._tags[child.tag]:
                case "linearCoordinateBegin":
                    begin += (self._measure(child, "", location),)
                case "linearCoordinateEnd":
                    end += (self._measure(child, "", location),)
                case "geometricCoordinateBegin":
                    points += (found := self._point(child, "", location.owner))
                    begin_point = next(iter(found), begin_point)
                case "geometricCoordinateEnd":
                    points += (found := self._point(child, "", location.owner))
                    end_point = next(iter(found), end_point)
                case _:
                    self._objects.add_children([child], location)
        piece = StatedPiece(
            intern(name_of(take("netElementRef", ""))),
            line,
            StatedPosition(
                take("posBegin", None), take("intrinsicCoordBegin", None), begin, begin_point
            ),
            StatedPosition(take("posEnd", None), take("intrinsicCoordEnd", None), end, end_point),
            self._draft.number("sequence", take("sequence", None), location.owner, line),
            values.BOOLEANS.get(take("keepsOrientation", "").strip().lower()) is False
            and self._orients,
        )
        if attributes:
            self._objects.add_attributes(node, attributes, location)
        return piece

    def _coordinate(self, node: XmlElement, kind: str, parent: OpenEntity) -> None:
        entity = self._objects.begin(node, kind, attributes_of(node), parent.owner)
        # Since railML 3.3, the enclosing element alone names the positioning system.
        enclosing = node.getparent()
        system = "" if enclosing is None else enclosing.get("positioningSystemRef", "")
        points: list[tuple[str, Point]] = []
        measures = self._coordinates_in(node, system, entity, points)
        if points:
            self._sketch(entity.owner, points, line_of(node))
        for measure in measures:
            entity.facts += measure.offset.facts() if measure.offset else ()
        record = entity.close()
        parent.facts.append((kind, record))
        at = record.first("intrinsicCoord", float)
        if at is None or not 0 <= at <= 1:
            message = "intrinsicCoord must be a number from 0 to 1; the point was not placed."
            self._draft.findings.add("bad-value", message, record.name)
            return
        mileage = tuple([Mileage(m.system, m.value) for m in measures if m.value is not None])
        self.coordinates.append(IntrinsicCoordinate(record.name, at, mileage))

    def _coordinates_in(
        self, node: XmlElement, system: str, rest: OpenEntity, points: list[tuple[str, Point]]
    ) -> tuple[StatedMeasure, ...]:
        """Return the linear coordinates of a point, and add its geometric ones to `points`."""
        measures: tuple[StatedMeasure, ...] = ()
        for child in node:
            kind = self._tags[child.tag]
            if kind == "linearCoordinate":
                measures += (self._measure(child, system, rest),)
            elif kind == "geometricCoordinate":
                points += self._point(child, system, rest.owner)
            else:
                self._objects.add_children([child], rest)
        return measures

    def _measure(self, node: XmlElement, system: str, parent: OpenEntity) -> StatedMeasure:
        draft, owner = self._draft, parent.owner
        attributes = attributes_of(node)
        reference = attributes.pop("positioningSystemRef", system)
        if not (system := self._systems.get(reference, "")):
            system = draft.refer(reference, "positioningSystemRef", owner, node).target
            if system in draft.names.lines:
                self._systems[reference] = system
        text = attributes.pop("measure", "")
        value = values.parse_number(text)
        if value is None:
            draft.number("measure", text, owner, line_of(node))  # Says what is wrong with it.
        if not attributes:
            return StatedMeasure(system, value, text)
        line, take = line_of(node), attributes.pop
        sides, heights = ("left", "right", "both"), ("above", "under")
        offset = Offset(
            draft.choose("lateralSide", take("lateralSide", None), sides, owner, line),
            draft.number("lateralDistance", take("lateralDistance", None), owner, line),
            draft.choose("verticalSide", take("verticalSide", None), heights, owner, line),
            draft.number("verticalDistance", take("verticalDistance", None), owner, line),
        )
        if attributes:
            self._objects.add_attributes(node, attributes, parent)
        return StatedMeasure(system, value, text, None if offset == _NO_OFFSET else offset)

    def _point(self, node: XmlElement, system: str, owner: str) -> list[tuple[str, Point]]:
        if stated := node.get("positioningSystemRef"):
            self._draft.refer(stated, "positioningSystemRef", owner, node)
        point = read_point(self._objects, node, owner)
        return [(name_of(stated or system), point)] if point else []

    def _sketch(self, owner: str, points: list[tuple[str, Point]], line: int) -> None:
        by_system: dict[str, list[Point]] = {}
        for system, point in points:
            by_system.setdefault(system, []).append(point)
        for system, found in by_system.items():
            sketch = RawGeometry(owner, "POINT", tuple(found), line, system)
            self._draft.sketches.append(
                replace(sketch, shape="MULTIPOINT") if found[1:] else sketch
            )
