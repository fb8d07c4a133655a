"""Gathers all that a file says of each element's mileage, for the charting."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from railml2srsm.io import values
from railml2srsm.mileage.calibration import (
    CalibrationPoint,
    Jump,
    MileageScale,
    calibrate,
    report_misfit,
)
from railml2srsm.model.elements import Element, MileageSystem
from railml2srsm.model.entities import Entity
from railml2srsm.model.locations import RunsBySystem
from railml2srsm.railml.draft import Draft, StatedLocation, StatedPiece, StatedPosition


class MileageResolver:
    """The mileage that elements, anchors, mileage changes and objects state."""

    def __init__(self, draft: Draft, systems: Mapping[str, MileageSystem]) -> None:
        self._draft, self._systems = draft, systems
        self._changes: dict[str, list[tuple[str, Jump, StatedPosition | None]]] = defaultdict(list)
        spots = {own.name: own for own in draft.locations if own.owner_kind == "mileageChange"}
        for entity in draft.entities if spots else ():
            if entity.kind == "mileageChange":
                self._add_change(entity, spots)

    def of(
        self, element: Element, objects: Mapping[str, list[CalibrationPoint]] | None = None
    ) -> RunsBySystem:
        """Return the runs of an element."""
        marks: dict[str, list[CalibrationPoint]] = defaultdict(list)
        for coordinate in element.coordinates:
            for system, measure in () if coordinate.expired else coordinate.mileage:
                marks[system].append(CalibrationPoint(coordinate.at, measure))
        floating: dict[str, list[Jump]] = defaultdict(list)
        for system, jump, bound in self._changes.get(element.name, ()):
            if bound is None or (at := _stated_place(bound, element)) is None:
                floating[system].append(jump)
                continue
            own = sorted(mark for mark in marks[system] if mark.role == "fixed")
            before, after = jump if not own or own[0].measure <= own[-1].measure else jump[::-1]
            marks[system] += (
                CalibrationPoint(at, before, "before"),
                CalibrationPoint(at, after, "after"),
            )
        for system, more in (objects or {}).items():
            marks[system] += more
        return {
            system: calibrate(own, self.ruler(element, system, floating.get(system)))
            for system, own in sorted(marks.items())
        }

    def ruler(self, element: Element, system: str, jumps: list[Jump] | None = None) -> MileageScale:
        """Return what an element's mileage in one system is held against."""
        known = self._systems.get(system) or MileageSystem(None, None)
        return MileageScale(element.length, known.unit, sorted(jumps) if jumps else known.jumps)

    def chart_all(
        self, elements: Mapping[str, Element], unstated: set[str]
    ) -> dict[str, RunsBySystem]:
        """Return the runs of the elements, with what objects add. `unstated` state no length."""
        mileage = {name: self.of(element) for name, element in elements.items()}
        settled = {
            name: {s for s, runs in own.items() if self.ruler(elements[name], s).settles(runs)}
            for name, own in mileage.items()
        }
        objects: dict[str, dict[str, list[CalibrationPoint]]] = defaultdict(
            lambda: defaultdict(list)
        )
        for location in self._draft.locations:
            for piece in location.pieces:
                done = settled.get(piece.element)
                for bound in (piece.begin, piece.end) if done is not None else ():
                    for measure in bound.measures:
                        if done and measure.system in done:
                            continue
                        element = elements[piece.element]
                        at = _stated_place(bound, element, by_pos=element.name not in unstated)
                        if at is not None and measure.value is not None:
                            mark = CalibrationPoint(at, measure.value, "object")
                            objects[element.name][measure.system].append(mark)
        mileage |= {name: self.of(elements[name], own) for name, own in objects.items()}
        for name, own in mileage.items():
            for system in sorted(own.keys() - settled[name]):
                ruler = self.ruler(elements[name], system)
                report_misfit(name, own[system], ruler, self._draft.findings)
        return mileage

    def _add_change(self, change: Entity, spots: dict[str, StatedLocation]) -> None:
        names = change.targets("from") + change.targets("to") or list(change.locations)
        pieces = [piece for name in names if name in spots for piece in spots[name].pieces]
        if len(pieces) != 2 or pieces[0].element != pieces[1].element:
            return  # At a joint, each element has its own side of the jump.
        for system, jump in _jumps(*pieces):
            stated = change.first("type", str)
            if stated in ("gap", "overlap") and (jump[0] < jump[1]) != (stated == "gap"):
                jump = jump[::-1]
            placed = (p.begin for p in pieces if p.begin.pos or p.begin.intrinsic)
            self._changes[pieces[0].element].append((system, jump, next(placed, None)))


def _jumps(a: StatedPiece, b: StatedPiece) -> Iterator[tuple[str, Jump]]:
    for before in a.begin.measures:
        for after in b.begin.measures:
            if before.system == after.system and None not in (before.value, after.value):
                yield before.system, (before.value or 0.0, after.value or 0.0)


def _stated_place(bound: StatedPosition, element: Element, *, by_pos: bool = True) -> float | None:
    """Return where a bound lies by what it states beside its mileage."""
    pos, length = values.parse_number(bound.pos or ""), element.length
    if by_pos and length and pos is not None and 0 <= pos - bound.origin <= length:
        return (pos - bound.origin) / length
    at = values.parse_number(bound.intrinsic or "")
    return at if at is not None and 0 <= at <= 1 else None
