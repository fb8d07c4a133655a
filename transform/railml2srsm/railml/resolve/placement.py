"""Puts each stated location on its elements, at intrinsic coordinates.

A stated location consists of pieces, and each names an element. What becomes of a piece depends on
that element:

1. On a linear element, `PositionResolver` finds the coordinate of a spot, or of a piece's begin and
   end. If it finds none, coordinates are snapped to the element's line. A bound that is not stated
   is the element's own.
2. On an ordered composite whose parts form a chain, a piece with bounds is placed in the same way,
   and then cut into pieces of the parts.
3. On any other composite, a linear or area location covers all of it, and a spot has no position.

Unless a piece was placed by rule 1, its location names the element as one without a position, and
keeps direction and side in railML's terms. Stated mileage is always kept as it is.

At last, an object that has coordinates but no location gets a spot on the track beside it.
"""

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
from railml2srsm.railml.resolve.frames import FrameResolver
from railml2srsm.railml.resolve.offsets import OffsetResolver
from railml2srsm.railml.resolve.positions import PositionResolver
from railml2srsm.railml.resolve.snapping import Snapper
from railml2srsm.railml.resolve.unplaced import report_unplaced
from railml2srsm.railml.v2.tracks import DIRECTIONS
from railml2srsm.text import format_metres
from railml2srsm.topology.element_lines import lines_by_frame

_UNDIRECTED_KINDS = ("track", "line")
"""The kinds of object that mean the same whichever way their pieces run."""


class LocationPlacer:
    """Places the locations of one file."""

    def __init__(
        self,
        draft: Draft,
        systems: dict[str, MileageSystem],
        positions: PositionResolver,
        chains: dict[str, CompositeChain],
        frames: FrameResolver,
        geometries: Geometries,
    ) -> None:
        self._draft = draft
        self._findings = draft.findings
        self._systems = systems
        self._positions = positions
        self._offsets = OffsetResolver(systems, draft.findings)
        self._chains = chains
        self._frames = frames
        self._geometries = geometries
        self._placed: dict[str, Location] = {}

    def place_all(self) -> dict[str, Location]:
        """Return the locations by name. The stated ones leave the draft, to free their memory."""
        stated_locations = self._draft.locations
        # Those of tracks sort to the end, so they are placed first. Snapping may need them,
        # because an element without a line of its own has that of the track over it.
        stated_locations.sort(key=lambda location: location.owner_kind == "track")
        while stated_locations:
            location = stated_locations.pop()
            self._placed[location.name] = self._place_location(location)
        self._place_objects_by_coordinates()
        return self._placed

    def _place_location(self, location: StatedLocation) -> Location:
        pieces: list[Piece] = []
        mileage: list[StatedMileage] = []
        elements_without_position: set[str] = set()
        facts = location.facts
        unplaced_facts: list[Fact] = []
        place = self._place_spot if location.kind == "spot" else self._place_stretch
        for stated in location.pieces:
            if stated.begin.measures or stated.end.measures:
                mileage += self._stated_mileage(stated)
            element = self._draft.elements.get(stated.element)
            if element is None:
                self._report_unknown_element(location, stated)
            elif not element.linear:
                pieces += self._place_on_nonlinear(location, stated, element)
                elements_without_position.add(element.name)
            elif piece := place(location, stated, element):
                pieces.append(piece)
                continue
            else:
                elements_without_position.add(element.name)
            unplaced_facts += _direction_and_side_facts(location, stated)
        # This runs for every location, and most have one piece. So they skip the sorting.
        if len(mileage) > 1:
            mileage = sorted(set(mileage), key=StatedMileage.sort_key)
        element_names = sorted(elements_without_position) if elements_without_position else []
        if unplaced_facts:
            facts = (*facts, *unplaced_facts)
        return Location(
            location.name,
            location.kind,
            tuple(pieces),
            tuple(mileage),
            tuple(element_names),
            facts,
            turnable=len(pieces) > 1 and _may_turn_pieces(location, pieces),
            signed=location.owner_kind in SIGNED_KINDS,
        )

    def _place_on_nonlinear(
        self, location: StatedLocation, stated: StatedPiece, element: Element
    ) -> list[Piece]:
        """Return the pieces for a place on a composite. A coarse node without parts gives none."""
        chain = self._chains.get(element.name)
        if chain and (_has_source(stated.begin) or _has_source(stated.end)):
            place = self._place_spot if location.kind == "spot" else self._place_stretch
            piece = place(location, stated, chain.composite)
            return chain.cut_into_members(piece) if piece else []
        if not element.parts:
            return []
        if location.kind != "spot":
            return [self._cover_composite(location, stated)]
        if stated.begin.pos or stated.begin.intrinsic:
            message = f"The composite {element.name!r} is no ordered chain; position left out."
            self._findings.add("position-missing", message, location.name, stated.line)
        return []

    def _cover_composite(self, location: StatedLocation, stated: StatedPiece) -> Piece:
        """Return a piece that stands for a whole composite, without positions or a way to run."""
        if stated.begin != NO_BOUND or stated.end != NO_BOUND:
            message = (
                f"Bounds cannot be placed on the composite {stated.element!r}; all is covered."
            )
            self._findings.add("bound-assumed", message, location.name, stated.line)
        direction = "both" if location.direction == "both" else None
        return Piece(
            stated.element, 0.0, 1.0, direction, bounds=Bounds.EXTENT, sequence=stated.sequence
        )

    def _place_spot(
        self, location: StatedLocation, stated: StatedPiece, element: Element
    ) -> Piece | None:
        at = self._coordinate_of(stated.begin, element, location.name, stated.line)
        if at is None:
            return None
        offset = self._offsets.resolve(stated.begin, location.name, stated.line)
        return Piece(element.name, at, at, location.direction, offset)

    def _place_stretch(
        self, location: StatedLocation, stated: StatedPiece, element: Element
    ) -> Piece | None:
        """Place a piece of a linear or area location. Return None if a bound is not usable."""
        name = location.name
        line = stated.line
        has_begin = stated.begin != NO_BOUND
        has_end = stated.end != NO_BOUND
        # If one `pos` is line mileage, so is the other, though it may happen to fit the element.
        begin_is_off = self._positions.pos_is_off_element(stated.begin, element)
        end_is_off = self._positions.pos_is_off_element(stated.end, element)

        begin: float | None = 1.0 if stated.backwards else 0.0
        if has_begin:
            distrust_pos = end_is_off and not begin_is_off
            begin = self._coordinate_of(
                stated.begin, element, name, line, distrust_pos=distrust_pos
            )
        elif has_end:
            self._report_assumed_bound("begin", element, name, line)
        if begin is None:
            return None

        end: float | None = 0.0 if stated.backwards else 1.0
        if has_end:
            distrust_pos = begin_is_off and not end_is_off
            end = self._coordinate_of(stated.end, element, name, line, distrust_pos=distrust_pos)
        elif has_begin:
            self._report_assumed_bound("end", element, name, line)
        if end is None:
            return None

        bounds = Bounds.STATED if has_begin or has_end else _bounds_if_unstated(location, stated)
        if element.length == 0 and begin == end and stated.begin.intrinsic is None:
            # Metres cannot tell the ends of such an element apart, so all of it is meant.
            begin, end = 0.0, 1.0
            bounds = _bounds_if_unstated(location, stated)
        begin_offset = self._offsets.resolve(stated.begin, name, line)
        end_offset = self._offsets.resolve(stated.end, name, line)
        direction = stated.direction or location.direction
        return Piece(
            element.name, begin, end, direction, begin_offset, end_offset, bounds, stated.sequence
        )

    def _coordinate_of(
        self,
        position: StatedPosition,
        element: Element,
        owner: str,
        line: int,
        *,
        distrust_pos: bool = False,
    ) -> float | None:
        """Return the intrinsic coordinate of a position. If it has none, report why."""
        at = self._positions.resolve(position, element, owner, line, distrust_pos=distrust_pos)
        if at is not None:
            return at
        if position.point:
            system, point = position.point
            geometry = self._frames.geometry_of(RawGeometry(owner, "POINT", (point,), line, system))
            if nearest := self._snap(geometry, [element.name], owner, line):
                return nearest.at
        report_unplaced(position, element, self._positions, self._findings, owner, line)
        return None

    def _stated_mileage(self, stated: StatedPiece) -> list[StatedMileage]:
        """Pair the measures of a piece's begin and end by their positioning system."""
        end_measures = {}
        for end in stated.end.measures:
            if end.value is not None and end.system in self._systems:
                end_measures[end.system] = end.value
        mileage = []
        for begin in stated.begin.measures:
            if begin.value is not None and begin.system in self._systems:
                end_measure = end_measures.pop(begin.system, None)
                mileage.append(StatedMileage(begin.system, begin.value, end_measure))
        for system, unpaired_end in end_measures.items():
            mileage.append(StatedMileage(system, None, unpaired_end))
        return mileage

    def _place_objects_by_coordinates(self) -> None:
        """Give a spot to each object that has a point near a track, and no location."""
        draft = self._draft
        for index, entity in enumerate(draft.entities):
            name = entity.name or ""
            if entity.locations or name not in self._geometries:
                continue
            point = _first_real_point(self._geometries[name])
            if point is None:
                continue
            line = draft.names.lines[name]
            if nearest := self._snap(point, draft.track_elements_by_object.get(name), name, line):
                spot_name = draft.declare_implied(name, "location", line)
                direction, offset = _railml2_direction_and_side(entity)
                piece = Piece(nearest.element, nearest.at, nearest.at, direction, offset)
                self._placed[spot_name] = Location(spot_name, "spot", (piece,))
                draft.entities[index] = replace(entity, locations=(spot_name,))

    def _snap(
        self, point: Geometry, elements: list[str] | None, owner: str, line: int
    ) -> NearestPoint | None:
        """Return the place beside a point, on some elements or else on any, and report its use."""
        nearest = self._snapper.snap(point, elements)
        if nearest:
            message = (
                f"It has only coordinates, and was placed on {nearest.element!r}, which passes"
                f" {format_metres(round(nearest.metres, 2))} from them."
            )
            self._findings.add("position-projected", message, owner, line)
        return nearest

    @cached_property
    def _snapper(self) -> Snapper:
        """Built on first use, from the locations placed by then. Most files never need it."""
        draft = self._draft
        micro_elements = {
            name: element
            for name, element in draft.elements.items()
            if element.level == Level.MICRO
        }
        lines = lines_by_frame(micro_elements, draft.entities, self._placed, self._geometries)
        return Snapper(micro_elements, lines)

    def _report_unknown_element(self, location: StatedLocation, stated: StatedPiece) -> None:
        target = id_of(stated.element)
        message = f"netElementRef {target!r} is not a net element of the file; place left out."
        self._findings.add("unknown-element", message, location.name, stated.line)

    def _report_assumed_bound(self, which: str, element: Element, owner: str, line: int) -> None:
        message = f"The piece on {element.name!r} has no {which}; the element's was used."
        self._findings.add("bound-assumed", message, owner, line)


def _has_source(position: StatedPosition) -> bool:
    """Return whether a position has a `pos`, an `intrinsicCoord` or a measure."""
    return bool(position.pos or position.intrinsic or position.measures)


def _bounds_if_unstated(location: StatedLocation, stated: StatedPiece) -> Bounds:
    """Return how firmly a piece runs from its begin to its end, if the file gives neither.

    A piece of an area runs no way at all, unless a sign depends on it or it says it is reversed.
    """
    has_direction = location.owner_kind in SIGNED_KINDS or stated.backwards
    return Bounds.EXTENT if location.kind == "area" and not has_direction else Bounds.DEFAULT


def _may_turn_pieces(location: StatedLocation, pieces: list[Piece]) -> bool:
    """Return whether nothing is lost if a piece is turned round to fit the path."""
    if location.owner_kind in SIGNED_KINDS:
        return False
    if location.direction == "both" or location.owner_kind in _UNDIRECTED_KINDS:
        return True
    return all(piece.sequence is not None for piece in pieces)


def _direction_and_side_facts(location: StatedLocation, stated: StatedPiece) -> list[Fact]:
    """Return direction and side in railML's terms, for a piece with no position to carry them."""
    facts: list[Fact] = []
    if location.direction:
        facts.append(("applicationDirection", location.direction))
    for measure in stated.begin.measures + stated.end.measures:
        if measure.offset:
            facts += measure.offset.facts()
    return facts


def _first_real_point(geometries: list[Geometry]) -> Geometry | None:
    """Return the first geometry that is a point, and not one in a drawing."""
    for geometry in geometries:
        if geometry.shape == "POINT" and geometry.frame.kind != "schematic":
            return geometry
    return None


def _railml2_direction_and_side(entity: Entity) -> tuple[str | None, Offset | None]:
    """Return the direction and side that an object of railML 2 states without a `pos`."""
    direction = DIRECTIONS.get(entity.first("dir", str) or "")
    side = entity.first("side", str)
    offset = Offset(side) if side in ("left", "right", "both") else None
    return direction, offset
