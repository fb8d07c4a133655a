"""Locations as closed lists of ISO 19148 positions."""

from collections.abc import Sequence
from functools import lru_cache

from railml2srsm.model.locations import Bounds, Location, LocationKind, Offset, Piece, StatedMileage
from railml2srsm.srsm.terms import DIRECTIONS, SIDES
from railml2srsm.srsm.turtle import decimal
from railml2srsm.srsm.write.turtle_writer import TurtleWriter

_END_OF_LIST = "list:emptyList"


class PositionWriter:
    """Writes position lists. They are most of a graph, so their blocks are spelled out."""

    def __init__(self, page: TurtleWriter) -> None:
        self._page = page
        systems = sorted(page.railway.systems)
        self.methods = {name: page.derive(name, "method") for name in systems}
        """The name of each positioning system's linear referencing method."""
        self._references = {
            name: f"rlrs:linearElement {page.term(name)} ; rlrs:hasLRM {page.term(method)}"
            for name, method in self.methods.items()
        }
        self._contested = page.names.stems_of(r"[pm]\d+(?:_at|_value)?")
        coarse = (name for name, e in page.railway.layout.elements.items() if e.level)
        self._absent = {name for name in coarse if name not in page.written}

    def of(self, location: Location) -> list[str]:
        """Write the positions of a location, and return the statements that point to them."""
        page, pieces, is_spot = self._page, location.pieces, location.kind == "spot"
        if self._absent:
            pieces = tuple(piece for piece in pieces if piece.element not in self._absent)
        start, close = self._stem(location.name)
        heads = [self._intrinsic(start, close, pieces, location.kind)] if pieces else []
        if location.mileage:
            heads += self._mileage(start, close, location.mileage, is_spot)
        statements = page.objects("rlrs:positionedBy", heads)
        if location.elements_without_position:
            parts, originals = page.railway.parts, page.railway.joined_layout.original_names
            on = [
                element
                for element in location.elements_without_position
                if originals(element)[0] in page.written
            ]
            wholes = {
                parts[element].joined_element if element in parts else element for element in on
            }
            statements += page.links("rx:onNetElement", sorted(wholes))
            statements += page.links("railml:netElementRef", (e for e in on if e in parts))
        return statements

    def _stem(self, owner: str) -> tuple[str, str]:
        """Return the Turtle before and after the suffix in the names of an owner's positions.

        There are too many of them to register each. Where an id looks like one, all step aside.
        """
        if owner in self._contested:
            owner = self._page.names.numbered(owner)
        term = self._page.term(owner)
        if term[0] == ":":
            return term + "_", ""
        return term[:-1] + ("#" if "#" not in term and term.startswith("<urn:uuid:") else "_"), ">"

    def _intrinsic(
        self, start: str, close: str, pieces: Sequence[Piece], kind: LocationKind
    ) -> str:
        page, index, is_spot = self._page, 0, kind == "spot"
        last = len(pieces) if is_spot else 2 * len(pieces)
        for piece in pieces:
            on = page.term(piece.element)
            bounds = (piece.begin, piece.begin_offset), (piece.end, piece.end_offset)
            is_undirected = kind == "area" and piece.bounds == Bounds.EXTENT
            for at, offset in bounds[:1] if is_spot else bounds:
                item = f"{start}p{index}"
                index += 1
                following = _END_OF_LIST if index == last else f"{start}p{index}{close}"
                rest, count = _qualifiers(piece.direction, offset, is_undirected)
                page.triples += 6 + count
                page.blocks.append(
                    f"{item}{close} a rlrs:IntrinsicPosition ;\n"
                    f"  rlrs:hasPositionExpression {item}_at{close} ; list:hasNext {following} .\n"
                    f"{item}_at{close} a rlrs:IntrinsicPositionExpression ;\n"
                    f"  rlrs:linearElement {on} ; rlrs:icValue {decimal(at)}{rest} .\n"
                )
        return f"{start}p0{close}"

    def _mileage(
        self, start: str, close: str, spans: Sequence[StatedMileage], is_spot: bool
    ) -> list[str]:
        """Write one list per span: a spot's measure, or a piece's begin and end."""
        page, heads, index = self._page, [], 0
        for span in spans:
            if not (reference := self._references.get(span.system)):
                continue
            begin, end = span.begin, span.end
            heads.append(f"{start}m{index}{close}")
            after_begin, after_end = f"{start}m{index + 1}{close}", _END_OF_LIST
            if end is None:
                after_begin = _END_OF_LIST if is_spot else f"{_END_OF_LIST} ; rx:bound rx:Begin"
            elif begin is None:
                after_end = f"{_END_OF_LIST} ; rx:bound rx:End"
            for measure, following in ((begin, after_begin), (end, after_end)):
                if measure is None:
                    continue
                item = f"{start}m{index}"
                index += 1
                page.triples += 9 + (" " in following)
                page.blocks.append(
                    f"{item}{close} a rlrs:FullLinearPosition ;\n"
                    f"  rlrs:hasPositionExpression {item}_at{close} ; list:hasNext {following} .\n"
                    f"{item}_at{close} a rlrs:PositionExpression ;\n"
                    f"  {reference} ; rlrs:distanceExpression {item}_value{close} .\n"
                    f"{item}_value{close} a rlrs:DistanceExpression ;"
                    f" qudt:numericValue {decimal(measure)} .\n"
                )
        return heads


@lru_cache(maxsize=1024)
def _qualifiers(
    direction: str | None, offset: Offset | None, is_undirected: bool
) -> tuple[str, int]:
    """Return direction, side and offset as the end of a block, and how many triples they are."""
    text = f" ; rlrs:applicationDirection {DIRECTIONS[direction]}" if direction else ""
    if offset:
        text += _beside(offset)
    if is_undirected:
        text += " ; rx:undirected true"
    return text, text.count(";")


def _beside(offset: Offset) -> str:
    """Return side and offset. What sRSM cannot say, such as both sides, keeps railML's term."""
    text = ""
    for axis, side, distance in (
        ("lateral", offset.side, offset.distance),
        ("vertical", offset.vertical_side, offset.vertical_distance),
    ):
        if side in SIDES:
            concept, sign = SIDES[side]
            text += f" ;\n  rlrs:{axis}Side {concept}"
            text += "" if distance is None else f" ; rlrs:{axis}Offset {decimal(sign * distance)}"
        else:
            text += f' ;\n  railml:{axis}Side "{side}"' if side else ""
            text += "" if distance is None else f" ; railml:{axis}Distance {decimal(distance)}"
    return text
