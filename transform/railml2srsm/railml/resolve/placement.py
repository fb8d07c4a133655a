"""Puts stated locations on their elements."""

from functools import cached_property

from msgspec.structs import replace

from railml2srsm.geo.line_index import NearestPoint
from railml2srsm.model.directions import SIGNED_KINDS
from railml2srsm.model.elements import Element, Level, MileageSystem
from railml2srsm.model.entities import Entity, Fact
from railml2srsm.model.geometry import Geometries, Geometry
from railml2srsm.model.locations import Bounds, Location, Offset, Piece, StatedMileage
from railml2srsm.model.names import id_of
from railml2srsm.railml.draft import (
    NO_BOUND,
    Draft,
    RawGeometry,
    StatedLocation,
    StatedPiece,
    StatedPosition,
)
from railml2srsm.railml.resolve.composite_chains import CompositeChain
from railml2srsm.railml.resolve.geometries import FrameResolver
from railml2srsm.railml.resolve.positions import PositionResolver
from railml2srsm.railml.resolve.snapping import Snapper
from railml2srsm.railml.v2.tracks import DIRECTIONS
from railml2srsm.text import format_metres, format_number
from railml2srsm.topology.element_lines import lines_by_frame

_UNDIRECTED_KINDS = ("track", "line")
_IMPLAUSIBLE_OFFSET = 200.0


class LocationPlacer:
    """Places the locations of one file."""

    def __init__(
        self,
        draft: Draft,
        systems: dict[str, MileageSystem],
        positions: PositionResolver,
        composites: dict[str, tuple[Element, CompositeChain]],
        frames: FrameResolver,
        geometries: Geometries,
    ) -> None:
        """`composites` are those that have positions, each as if it were a linear element."""
        self._draft, self._systems, self._positions = draft, systems, positions
        self._composites, self._frames, self._geometries = composites, frames, geometries
        self._add = draft.findings.add
        self._placed: dict[str, Location] = {}

    def place_all(self) -> dict[str, Location]:
        """Return the locations by name. Each stated one is freed as it is placed."""
        waiting = self._draft.locations
        waiting.sort(key=lambda own: own.owner_kind == "track")  # They may bring the lines.
        while waiting:
            stated = waiting.pop()
            self._placed[stated.name] = self._place(stated)
        self._place_by_coordinates()
        return self._placed

    @cached_property
    def _sighting(self) -> Snapper:
        elements = {n: e for n, e in self._draft.elements.items() if e.level == Level.MICRO}
        lines = lines_by_frame(elements, self._draft.entities, self._placed, self._geometries)
        return Snapper(elements, lines)

    def _place(self, location: StatedLocation) -> Location:
        pieces: list[Piece] = []
        spans: list[StatedMileage] = []
        on: list[str] = []
        facts: list[Fact] = []
        place = self._spot if location.kind == "spot" else self._piece
        for stated in location.pieces:
            if stated.begin.measures or stated.end.measures:
                spans += self._spans(stated)
            element = self._draft.elements.get(stated.element)
            if element is None:
                self._report_unknown(location, stated)
            elif element.linear:
                if piece := place(location, stated, element):
                    pieces.append(piece)
                    continue
            elif element.name in self._composites and _has_bounds(stated):
                whole, chain = self._composites[element.name]
                if piece := place(location, stated, whole):
                    pieces += chain.on_links(piece)
            elif element.parts and location.kind != "spot":
                pieces.append(self._extent(location, stated))
            elif element.parts and (stated.begin.pos or stated.begin.intrinsic):
                message = f"The composite {element.name!r} is no ordered chain; position left out."
                self._add("position-missing", message, location.name, stated.line)
            on += [element.name] if element else []
            facts += self._unplaced_facts(location, stated)
        signed = location.owner_kind in SIGNED_KINDS
        turnable = (
            len(pieces) > 1
            and not signed
            and (
                location.direction == "both"
                or location.owner_kind in _UNDIRECTED_KINDS
                or all(piece.sequence is not None for piece in pieces)
            )
        )
        return Location(
            location.name,
            location.kind,
            tuple(pieces),
            tuple(sorted(set(spans), key=StatedMileage.order) if spans[1:] else spans),
            tuple(sorted(set(on))) if on else (),
            (*location.facts, *facts) if facts else location.facts,
            turnable,
            False,
            signed,
        )

    def _place_by_coordinates(self) -> None:
        """Give a spot to each object that has coordinates and no location."""
        draft = self._draft
        for index, entity in enumerate(draft.entities):
            name = entity.name or ""
            if entity.locations or name not in self._geometries:
                continue
            points = (
                g
                for g in self._geometries[name]
                if g.shape == "POINT" and g.frame.kind != "schematic"
            )
            if point := next(points, None):
                line = draft.names.lines[name]
                if foot := self._sight(point, draft.tracks_of.get(name), name, line):
                    spot = draft.name_after(name, "location", line)
                    piece = Piece(foot.element, foot.at, foot.at, *_stated_on(entity))
                    self._placed[spot] = Location(spot, "spot", (piece,))
                    draft.entities[index] = replace(entity, locations=(spot,))

    def _sight(
        self, point: Geometry, among: list[str] | None, name: str, line: int
    ) -> NearestPoint | None:
        if foot := self._sighting.place(point, among):
            message = (
                f"It has only coordinates, and was placed on {foot.element!r}, which passes"
                f" {format_metres(round(foot.metres, 2))} from them."
            )
            self._add("position-projected", message, name, line)
        return foot

    def _at(
        self, bound: StatedPosition, on: Element, name: str, line: int, *, doubt_pos: bool = False
    ) -> float | None:
        at = self._positions.resolve(bound, on, name, line, doubt_pos=doubt_pos)
        if at is None and bound.point:
            system, point = bound.point
            geometry = self._frames.geometry_of(RawGeometry(name, "POINT", (point,), line, system))
            foot = self._sight(geometry, [on.name], name, line)
            return foot and foot.at
        return at

    def _spot(self, location: StatedLocation, stated: StatedPiece, on: Element) -> Piece | None:
        at = self._at(stated.begin, on, location.name, stated.line)
        if at is None:
            self._report_unplaced(location, stated, stated.begin)
            return None
        offset = self._offset(stated.begin, location.name, stated.line)
        return Piece(on.name, at, at, location.direction, offset)

    def _piece(self, location: StatedLocation, stated: StatedPiece, on: Element) -> Piece | None:
        name, line, positions = location.name, stated.line, self._positions
        bounds = (stated.begin, stated.end)
        ends = [1.0, 0.0] if stated.backwards else [0.0, 1.0]
        is_aimless = location.kind == "area" and location.owner_kind not in SIGNED_KINDS
        firmness = unbounded = (
            Bounds.EXTENT if is_aimless and not stated.backwards else Bounds.DEFAULT
        )
        # If one `pos` is line mileage, so is the other, though it may happen to fit the element.
        off = positions.pos_is_off(stated.begin, on), positions.pos_is_off(stated.end, on)
        for index, bound in enumerate(bounds):
            if bound == NO_BOUND:
                if bounds[1 - index] != NO_BOUND:
                    which = ("begin", "end")[index]
                    message = f"The piece on {on.name!r} has no {which}; the element's was used."
                    self._add("bound-assumed", message, name, line)
                continue
            doubt_pos = off[1 - index] and not off[index]
            at = self._at(bound, on, name, line, doubt_pos=doubt_pos)
            if at is None:
                self._report_unplaced(location, stated, bound)
                return None
            ends[index], firmness = at, Bounds.STATED
        if on.length == 0 and ends[0] == ends[1] and stated.begin.intrinsic is None:
            ends, firmness = [0.0, 1.0], unbounded
        return Piece(
            on.name,
            ends[0],
            ends[1],
            location.direction,
            self._offset(stated.begin, name, line),
            self._offset(stated.end, name, line),
            firmness,
            stated.sequence,
        )

    def _extent(self, location: StatedLocation, stated: StatedPiece) -> Piece:
        """Stand for the whole of a composite, which has no positions and no direction."""
        if stated.begin != NO_BOUND or stated.end != NO_BOUND:
            message = (
                f"Bounds cannot be placed on the composite {stated.element!r}; all is covered."
            )
            self._add("bound-assumed", message, location.name, stated.line)
        direction = "both" if location.direction == "both" else None
        return Piece(
            stated.element, 0.0, 1.0, direction, None, None, Bounds.EXTENT, stated.sequence
        )

    def _spans(self, stated: StatedPiece) -> list[StatedMileage]:
        """Pair the measures of a piece's bounds by their positioning system."""
        spans, ends = [], {}
        for end in stated.end.measures:
            if end.value is not None and end.system in self._systems:
                ends[end.system] = end.value
        for begin in stated.begin.measures:
            if begin.value is not None and begin.system in self._systems:
                spans.append(StatedMileage(begin.system, begin.value, ends.pop(begin.system, None)))
        for system, value in ends.items():
            spans.append(StatedMileage(system, None, value))
        return spans

    def _offset(self, bound: StatedPosition, name: str, line: int) -> Offset | None:
        for measure in bound.measures:
            if offset := measure.offset:
                system = self._systems.get(measure.system)
                unit = system.unit if system else None
                return Offset(
                    offset.side,
                    self._distance(offset.distance, offset.side, unit, name, line),
                    offset.vertical_side,
                    self._distance(
                        offset.vertical_distance, offset.vertical_side, unit, name, line
                    ),
                )
        return None

    def _distance(
        self, stated: float | None, side: str | None, unit: float | None, name: str, line: int
    ) -> float | None:
        if stated is None:
            return None
        if unit is None or (stated < 0 and side in ("right", "above")):
            why = "its unit is not known" if unit is None else f"it contradicts the side {side!r}"
            self._add("bad-value", f"The offset {stated:g} was left out: {why}.", name, line)
            return None
        if unit > 1 and abs(stated) * unit >= _IMPLAUSIBLE_OFFSET:
            message = f"The offset {stated:g} is too large for its system's unit; read as metres."
            self._add("offset-in-metres", message, name, line)
            unit = 1.0
        return round((abs(stated) if side else stated) * unit, 9)

    def _unplaced_facts(self, location: StatedLocation, stated: StatedPiece) -> list[Fact]:
        """Keep direction and side in railML's terms, for want of a position to put them on."""
        facts: list[Fact] = []
        if location.direction:
            facts.append(("applicationDirection", location.direction))
        for measure in stated.begin.measures + stated.end.measures:
            facts += measure.offset.facts() if measure.offset else ()
        return facts

    def _report_unknown(self, location: StatedLocation, stated: StatedPiece) -> None:
        target = id_of(stated.element)
        message = f"netElementRef {target!r} is not a net element of the file; place left out."
        self._add("unknown-element", message, location.name, stated.line)

    def _report_unplaced(
        self, location: StatedLocation, stated: StatedPiece, bound: StatedPosition
    ) -> None:
        sources = [("pos", bound.pos), ("intrinsicCoord", bound.intrinsic)]
        sources += (("measure", measure.text) for measure in bound.measures)
        given = ", ".join(f"{key}={text.strip()}" for key, text in sources if text is not None)
        element = self._composites.get(stated.element, (self._draft.elements[stated.element],))[0]
        length = element.length
        places = [
            run.at(measure.value)
            for measure in bound.measures
            if measure.value is not None
            and len(runs := self._positions.choices(measure, element)) > 1
            for run in runs
        ]
        if places:
            both = " and ".join(
                format_metres(at * length) if length else format_number(at) for at in places[:2]
            )
            message = (
                f"{given} fits two places on {stated.element!r}, at {both}; position left out."
            )
            self._add("unusable-position", message, location.name, stated.line)
        elif given:
            why = (
                "whose length is unknown"
                if length is None
                else f"which is {format_number(length)} m long"
            )
            message = f"{given} gives no place on {stated.element!r}, {why}; position left out."
            self._add("unusable-position", message, location.name, stated.line)
        else:
            what = (
                "only coordinates, which are not plainly beside its line"
                if bound.point
                else "no position"
            )
            message = f"The location has {what}, so only its element is known."
            self._add("position-missing", message, location.name, stated.line)


def _has_bounds(piece: StatedPiece) -> bool:
    return any(b.pos or b.intrinsic or b.measures for b in (piece.begin, piece.end))


def _stated_on(entity: Entity) -> tuple[str | None, Offset | None]:
    """Return the direction and side that an object of railML 2 states without a `pos`."""
    side = entity.first("side", str)
    direction = DIRECTIONS.get(entity.first("dir", str) or "")
    return direction, Offset(side) if side in ("left", "right", "both") else None
