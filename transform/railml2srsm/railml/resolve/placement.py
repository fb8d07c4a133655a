"""Puts stated locations on their elements."""

from railml2srsm.model.elements import Element, MileageSystem
from railml2srsm.model.entities import Fact
from railml2srsm.model.locations import Bounds, Location, Offset, Piece, Runs, Span
from railml2srsm.model.names import id_of
from railml2srsm.model.turning import SIGNED_KINDS
from railml2srsm.railml.draft import NO_BOUND, Bound, Draft, StatedLocation, StatedPiece
from railml2srsm.railml.resolve.positions import Positions

_UNDIRECTED_KINDS = ("track", "line")
_IMPLAUSIBLE_OFFSET = 200.0


def place_locations(
    draft: Draft, systems: dict[str, MileageSystem], mileage: dict[str, Runs], unstated: set[str]
) -> dict[str, Location]:
    """Return the locations by name. `unstated` are the elements that state no length."""
    placer = _Placer(draft, systems, Positions(draft, systems, mileage, unstated))
    placed = {}
    while draft.locations:  # Each is freed as it is placed.
        stated = draft.locations.pop()
        placed[stated.name] = placer.place(stated)
    return placed


class _Placer:
    def __init__(
        self, draft: Draft, systems: dict[str, MileageSystem], positions: Positions
    ) -> None:
        self._draft, self._systems, self._positions = draft, systems, positions
        self._add = draft.findings.add

    def place(self, location: StatedLocation) -> Location:
        pieces: list[Piece] = []
        spans: list[Span] = []
        on: list[str] = []
        facts: list[Fact] = []
        for stated in location.pieces:
            if stated.begin.measures or stated.end.measures:
                spans += self._spans(stated)
            element = self._draft.elements.get(stated.element)
            piece = None
            if element is None:
                self._report_unknown(location, stated)
            elif element.linear:
                piece = (self._spot if location.kind == "spot" else self._piece)(
                    location, stated, element
                )
            elif element.parts and location.kind != "spot":
                pieces.append(self._extent(location, stated))
            if piece:
                pieces.append(piece)
            else:
                on += [element.name] if element else []
                facts += self._unplaced_facts(location, stated)
        turnable = (
            len(pieces) > 1
            and location.owner_kind not in SIGNED_KINDS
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
            tuple(sorted(set(spans), key=_span_order) if spans[1:] else spans),
            tuple(sorted(set(on))) if on else (),
            (*location.facts, *facts) if facts else location.facts,
            turnable,
        )

    def _spot(self, location: StatedLocation, stated: StatedPiece, on: Element) -> Piece | None:
        at = self._positions.resolve(stated.begin, on, location.name, stated.line)
        if at is None:
            self._report_unplaced(location, stated, stated.begin)
            return None
        offset = self._offset(stated.begin, location.name, stated.line)
        return Piece(on.name, at, at, location.direction, offset)

    def _piece(self, location: StatedLocation, stated: StatedPiece, on: Element) -> Piece | None:
        name, line, positions = location.name, stated.line, self._positions
        bounds = (stated.begin, stated.end)
        ends = [1.0, 0.0] if stated.backwards else [0.0, 1.0]
        unbounded = Bounds.EXTENT if location.kind == "area" else Bounds.DEFAULT
        firmness = Bounds.STATED if stated.backwards else unbounded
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
            at = positions.resolve(bound, on, name, line, doubt_pos=doubt_pos)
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

    def _spans(self, stated: StatedPiece) -> list[Span]:
        """Pair the measures of a piece's bounds by their positioning system."""
        spans, ends = [], {}
        for end in stated.end.measures:
            if end.value is not None and end.system in self._systems:
                ends[end.system] = end.value
        for begin in stated.begin.measures:
            if begin.value is not None and begin.system in self._systems:
                spans.append(Span(begin.system, begin.value, ends.pop(begin.system, None)))
        for system, value in ends.items():
            spans.append(Span(system, None, value))
        return spans

    def _offset(self, bound: Bound, name: str, line: int) -> Offset | None:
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

    def _report_unplaced(self, location: StatedLocation, stated: StatedPiece, bound: Bound) -> None:
        sources = [("pos", bound.pos), ("intrinsicCoord", bound.intrinsic)]
        sources += (("measure", measure.text) for measure in bound.measures)
        given = ", ".join(f"{key}={text.strip()}" for key, text in sources if text is not None)
        if given:
            length = self._draft.elements[stated.element].length
            why = "whose length is unknown" if length is None else f"which is {length:g} m long"
            message = f"{given} gives no place on {stated.element!r}, {why}; position left out."
            self._add("unusable-position", message, location.name, stated.line)
        else:
            what = "only geographic coordinates" if bound.has_point else "no position"
            message = f"The location has {what}, so only its element is known."
            self._add("position-missing", message, location.name, stated.line)


def _span_order(span: Span) -> tuple[str, float, float, bool, bool]:
    begin, end = span.begin, span.end
    return span.system, (end if begin is None else begin) or 0, end or 0, begin is None, end is None
