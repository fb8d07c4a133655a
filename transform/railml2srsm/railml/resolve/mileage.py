"""Gathers all that a railML 3 file says of each element's mileage, and has it calibrated.

`mileage/calibration.py` makes the runs of an element from calibration points and jumps. They come
from four places in the file:

1. The measures of the element's intrinsic coordinates are calibration points.
2. A `mileageChange` inside the element is a jump. If it states where it lies, it gives a point for
   each of its sides. If not, the calibration finds its place.
3. The anchors of the positioning system show jumps too. They are used unless the element has a
   `mileageChange` whose place is not stated.
4. An object that states both a measure and another position gives a point. These are used only
   where the rest does not cover the element, or does not fit its length.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from railml2srsm.io import values
from railml2srsm.mileage.calibration import calibrate, report_misfit
from railml2srsm.mileage.scale import CalibrationPoint, Jump, MileageScale
from railml2srsm.model.elements import Element, MileageSystem
from railml2srsm.model.entities import Entity
from railml2srsm.model.locations import RunsBySystem
from railml2srsm.railml.draft import Draft, StatedLocation, StatedPiece, StatedPosition

_PointsBySystem = dict[str, list[CalibrationPoint]]


class _StatedJump(NamedTuple):
    """What a `mileageChange` says of one positioning system."""

    system: str
    jump: Jump
    position: StatedPosition | None
    """Where it lies on its element, if it has a `pos` or an `intrinsicCoord`."""


class MileageResolver:
    """Works out the mileage runs of the elements of one file."""

    def __init__(self, draft: Draft, systems: Mapping[str, MileageSystem]) -> None:
        self._draft = draft
        self._systems = systems
        self._jumps_by_element: dict[str, list[_StatedJump]] = defaultdict(list)
        change_locations = {
            location.name: location
            for location in draft.locations
            if location.owner_kind == "mileageChange"
        }
        if change_locations:
            for entity in draft.entities:
                if entity.kind == "mileageChange":
                    self._add_mileage_change(entity, change_locations)

    def runs_of(
        self, element: Element, object_points: _PointsBySystem | None = None
    ) -> RunsBySystem:
        """Return the runs of an element, from its own measures and jumps and any further points."""
        points: _PointsBySystem = defaultdict(list)
        for coordinate in element.coordinates:
            if not coordinate.expired:
                for system, measure in coordinate.mileage:
                    points[system].append(CalibrationPoint(coordinate.at, measure))
        unplaced_jumps: dict[str, list[Jump]] = defaultdict(list)
        for system, jump, position in self._jumps_by_element.get(element.name, ()):
            at = None if position is None else _coordinate_without_mileage(position, element)
            if at is None:
                unplaced_jumps[system].append(jump)
            else:
                points[system] += _points_of_jump(jump, at, points[system])
        if object_points:
            for system, further_points in object_points.items():
                points[system] += further_points
        return {
            system: calibrate(
                points[system], self.scale_of(element, system, unplaced_jumps.get(system))
            )
            for system in sorted(points)
        }

    def scale_of(
        self, element: Element, system_name: str, unplaced_jumps: list[Jump] | None = None
    ) -> MileageScale:
        """Return the length, unit and jumps that an element's mileage in one system has to fit."""
        system = self._systems.get(system_name) or MileageSystem(None, None)
        jumps = sorted(unplaced_jumps) if unplaced_jumps else system.jumps
        return MileageScale(element.length, system.unit, jumps)

    def calibrate_all(
        self, elements: Mapping[str, Element], without_stated_length: set[str]
    ) -> dict[str, RunsBySystem]:
        """Return the runs of some elements, refined by objects, and report those that misfit."""
        mileage = {name: self.runs_of(element) for name, element in elements.items()}
        settled_systems = {
            name: self._settled_systems(element, mileage[name])
            for name, element in elements.items()
        }
        object_points = self._object_points(elements, settled_systems, without_stated_length)
        for name, points in object_points.items():
            mileage[name] = self.runs_of(elements[name], points)
        for name, runs_by_system in mileage.items():
            for system in sorted(runs_by_system.keys() - settled_systems[name]):
                scale = self.scale_of(elements[name], system)
                report_misfit(name, runs_by_system[system], scale, self._draft.findings)
        return mileage

    def _settled_systems(self, element: Element, runs_by_system: RunsBySystem) -> set[str]:
        """Return the systems whose runs cover an element and fit it, so objects can add nothing."""
        return {
            system
            for system, runs in runs_by_system.items()
            if self.scale_of(element, system).is_fully_calibrated(runs)
        }

    def _object_points(
        self,
        elements: Mapping[str, Element],
        settled_systems: dict[str, set[str]],
        without_stated_length: set[str],
    ) -> dict[str, _PointsBySystem]:
        """Return by element the points that locations give for systems that are not settled."""
        points: dict[str, _PointsBySystem] = defaultdict(lambda: defaultdict(list))
        for location in self._draft.locations:
            for piece in location.pieces:
                name = piece.element
                if name not in elements:
                    continue
                # Without a stated length, `pos` may be line mileage and not metres on the element.
                use_pos = name not in without_stated_length
                for position in (piece.begin, piece.end):
                    for measure in position.measures:
                        if measure.system in settled_systems[name] or measure.value is None:
                            continue
                        at = _coordinate_without_mileage(position, elements[name], use_pos=use_pos)
                        if at is not None:
                            point = CalibrationPoint(at, measure.value, "object")
                            points[name][measure.system].append(point)
        return points

    def _add_mileage_change(self, change: Entity, locations: dict[str, StatedLocation]) -> None:
        """Note the jumps of a `mileageChange`, if both its sides lie on one element."""
        side_names = change.targets("from") + change.targets("to")
        sides: list[StatedPiece] = []
        for name in side_names or change.locations:
            if name in locations:
                sides += locations[name].pieces
        if len(sides) != 2 or sides[0].element != sides[1].element:
            return  # At a joint, each element has its own side of the jump.
        positions = [side.begin for side in sides if side.begin.pos or side.begin.intrinsic]
        position = positions[0] if positions else None
        change_type = change.first("type", str)
        for system, (before, after) in _measure_pairs(sides[0], sides[1]):
            # The type wins over the order of the sides: a gap jumps up, and an overlap down.
            jumps_up = before < after
            if (change_type == "gap" and not jumps_up) or (change_type == "overlap" and jumps_up):
                before, after = after, before
            stated_jump = _StatedJump(system, (before, after), position)
            self._jumps_by_element[sides[0].element].append(stated_jump)


def _measure_pairs(a: StatedPiece, b: StatedPiece) -> Iterator[tuple[str, Jump]]:
    """Yield each system in which two spots both have a measure, with those two measures."""
    for before in a.begin.measures:
        for after in b.begin.measures:
            if before.system == after.system and None not in (before.value, after.value):
                yield before.system, (before.value or 0.0, after.value or 0.0)


def _points_of_jump(
    jump: Jump, at: float, element_points: list[CalibrationPoint]
) -> list[CalibrationPoint]:
    """Return the two sides of a jump in the order in which they lie along their element.

    A jump is given as the line's mileage rises. Where that falls along the element, as the
    element's own points show, the sides change places.
    """
    fixed_points = sorted(point for point in element_points if point.role == "fixed")
    before, after = jump
    if fixed_points and fixed_points[0].measure > fixed_points[-1].measure:
        before, after = after, before
    return [CalibrationPoint(at, before, "before"), CalibrationPoint(at, after, "after")]


def _coordinate_without_mileage(
    position: StatedPosition, element: Element, *, use_pos: bool = True
) -> float | None:
    """Return where a position lies by its `pos` or else its `intrinsicCoord`, if on the element."""
    pos = values.parse_number(position.pos or "")
    if use_pos and element.length and pos is not None:
        metres = pos - position.origin
        if 0 <= metres <= element.length:
            return metres / element.length
    at = values.parse_number(position.intrinsic or "")
    return at if at is not None and 0 <= at <= 1 else None
