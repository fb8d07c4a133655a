"""Locations as closed lists of ISO 19148 positions."""

from collections.abc import Sequence

from railml2srsm.model.locations import Location, Offset, Piece, Span
from railml2srsm.srsm.page import Page
from railml2srsm.srsm.turtle import decimal

LOCATION_TYPES = {
    "spot": "loca:SpotLocation",
    "linear": "loca:LinearLocation",
    "area": "loca:AreaLocation",
}
_END_OF_LIST = "list:emptyList"
_DIRECTIONS = {
    None: "",
    "normal": " ; rlrs:applicationDirection rx:Normal",
    "reverse": " ; rlrs:applicationDirection rx:Reverse",
    "both": " ; rlrs:applicationDirection rx:Both",
}
_SIDES = {
    "left": ("side:Left", -1),
    "right": ("side:Right", 1),
    "under": ("side:Lower", -1),
    "above": ("side:Upper", 1),
}


class Positions:
    """Writes position lists. They are most of a graph, so their blocks are spelled out."""

    def __init__(self, page: Page) -> None:
        self._page = page
        systems = sorted(page.system.network.systems)
        self.methods = {name: page.derive(name, "method") for name in systems}
        """The name of each positioning system's linear referencing method."""
        coarse = (name for name, e in page.system.layout.elements.items() if e.level)
        self._absent = {name for name in coarse if name not in page.written}

    def of(self, location: Location) -> list[str]:
        """Write the positions of a location, and return the statements that point to them."""
        page, name, pieces = self._page, location.name, location.pieces
        if self._absent:
            pieces = tuple(piece for piece in pieces if piece.element not in self._absent)
        heads = [self._intrinsic(name, pieces, location.kind)] if pieces else []
        if location.mileage:
            heads += self._mileage(name, location.mileage, is_spot=location.kind == "spot")
        statements = page.links("rlrs:positionedBy", heads)
        if location.on:
            parts = page.system.parts
            on = [element for element in location.on if element in page.written]
            wholes = {parts[element].whole if element in parts else element for element in on}
            statements += page.links("rx:onNetElement", sorted(wholes))
            statements += page.links("railml:netElementRef", (e for e in on if e in parts))
        return statements

    def _intrinsic(self, owner: str, pieces: Sequence[Piece], kind: str) -> str:
        page = self._page
        derive, term = page.derive, page.term
        bounds = [(p, p.begin, p.begin_offset) for p in pieces]
        if kind != "spot":
            ends = [(p, p.end, p.end_offset) for p in pieces]
            bounds = [bound for pair in zip(bounds, ends, strict=True) for bound in pair]
        names = [derive(owner, f"p{index}") for index in range(len(bounds))]
        terms = [*map(term, names), _END_OF_LIST]
        for index, (piece, at, offset) in enumerate(bounds):
            expression = term(derive(names[index], "at"))
            rest = _DIRECTIONS[piece.direction] + (_beside(offset) if offset else "")
            page.triples += 6 + rest.count(";")
            page.blocks.append(
                f"{terms[index]} a rlrs:IntrinsicPosition ;\n"
                f"  rlrs:hasPositionExpression {expression} ; list:hasNext {terms[index + 1]} .\n"
                f"{expression} a rlrs:IntrinsicPositionExpression ;\n"
                f"  rlrs:linearElement {term(piece.element)} ; rlrs:icValue {decimal(at)}{rest} .\n"
            )
        return names[0]

    def _mileage(self, owner: str, spans: Sequence[Span], *, is_spot: bool) -> list[str]:
        """Write one list per span: a spot's measure, or a piece's begin and end."""
        page = self._page
        derive, term = page.derive, page.term
        heads, count = [], 0
        for system, begin, end in spans:
            if system not in self.methods:
                continue
            measures = [measure for measure in (begin, end) if measure is not None]
            names = [derive(owner, f"m{count + index}") for index in range(len(measures))]
            terms = [*map(term, names), _END_OF_LIST]
            lone = ""
            if len(measures) == 1 and not is_spot:
                lone = " ; rx:bound rx:Begin" if end is None else " ; rx:bound rx:End"
            reference = (
                f"rlrs:linearElement {term(system)} ; rlrs:hasLRM {term(self.methods[system])}"
            )
            for index, measure in enumerate(measures):
                expression, value = (
                    term(derive(names[index], "at")),
                    term(derive(names[index], "value")),
                )
                page.blocks.append(
                    f"{terms[index]} a rlrs:FullLinearPosition ;\n"
                    f"  rlrs:hasPositionExpression {expression} ;"
                    f" list:hasNext {terms[index + 1]}{lone} .\n"
                    f"{expression} a rlrs:PositionExpression ;\n"
                    f"  {reference} ; rlrs:distanceExpression {value} .\n"
                    f"{value} a rlrs:DistanceExpression ; qudt:numericValue {decimal(measure)} .\n"
                )
            page.triples += 9 * len(measures) + bool(lone)
            heads.append(names[0])
            count += len(measures)
        return heads


def _beside(offset: Offset) -> str:
    """Return side and offset. What sRSM cannot say, such as both sides, keeps railML's term."""
    text = ""
    for axis, side, distance in (
        ("lateral", offset.side, offset.distance),
        ("vertical", offset.vertical_side, offset.vertical_distance),
    ):
        if side in _SIDES:
            concept, sign = _SIDES[side]
            text += f" ;\n  rlrs:{axis}Side {concept}"
            text += "" if distance is None else f" ; rlrs:{axis}Offset {decimal(sign * distance)}"
        else:
            text += f' ;\n  railml:{axis}Side "{side}"' if side else ""
            text += "" if distance is None else f" ; railml:{axis}Distance {decimal(distance)}"
    return text
