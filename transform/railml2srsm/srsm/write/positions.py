"""Writes where a location lies, as linked lists of ISO 19148 positions.

A location is `rlrs:positionedBy` the first position of each of its lists. `list:hasNext` leads from
one position to the next, and from the last to `list:emptyList`. For a location `loc`:

- One list has its intrinsic positions, `loc_p0`, `loc_p1` and so on: one for a spot, and a begin
  and an end for each piece of any other location.
- Each stated mileage has a list of one or two measures. They are numbered through all these lists,
  as `loc_m0`, `loc_m1` and so on.

The value of a position is in its expression, `loc_p0_at`; that of a measure is one step further, in
`loc_m0_value`.

Positions are most of a graph. For speed, the blocks of each are one f-string that bypasses
`TurtleWriter.add_block`, so this module counts their triples itself.
"""

from collections.abc import Sequence
from functools import lru_cache

from railml2srsm.model.elements import Level
from railml2srsm.model.locations import Bounds, Location, LocationKind, Offset, Piece, StatedMileage
from railml2srsm.srsm.terms import DIRECTIONS, SIDES
from railml2srsm.srsm.turtle import decimal
from railml2srsm.srsm.write.turtle_writer import TurtleWriter

_END_OF_LIST = "list:emptyList"
_POSITION_SUFFIXES = r"[pm]\d+(?:_at|_value)?"
"""A pattern for every suffix that this module adds to the name of a location."""

# The triples in the two f-strings below, without their optional statements.
_TRIPLES_PER_INTRINSIC_POSITION = 6
_TRIPLES_PER_MEASURE = 9


class PositionWriter:
    """Writes the position lists of locations, ports and intrinsic coordinates."""

    def __init__(self, writer: TurtleWriter) -> None:
        self._writer = writer
        systems = sorted(writer.railway.systems)
        self.method_names = {system: writer.derive_name(system, "method") for system in systems}
        """The name of each positioning system's linear referencing method."""
        self._system_statements = {
            system: f"rlrs:linearElement {writer.term(system)} ; rlrs:hasLRM {writer.term(method)}"
            for system, method in self.method_names.items()
        }
        """The text with which a measure names its positioning system."""
        self._clashing_owners = writer.names.owners_with_suffix(_POSITION_SUFFIXES)
        """The owners for which the name of a position, such as `loc_p0`, is taken already."""
        self._omitted_elements = {
            name
            for name, element in writer.railway.layout.elements.items()
            if element.level != Level.MICRO and name not in writer.written_names
        }
        """The meso and macro elements that this document leaves out, with the pieces on them."""

    def write_positions(self, location: Location) -> list[str]:
        """Write the positions of a location, and return the statements that point to them."""
        pieces = location.pieces
        if self._omitted_elements:
            pieces = tuple(piece for piece in pieces if piece.element not in self._omitted_elements)
        opening, closing = self._term_around_suffix(location.name)
        list_heads = []
        if pieces:
            list_heads = [self._write_intrinsic_list(opening, closing, pieces, location.kind)]
        if location.mileage:
            is_spot = location.kind == "spot"
            list_heads += self._write_mileage_lists(opening, closing, location.mileage, is_spot)
        statements = self._writer.link_to_terms("rlrs:positionedBy", list_heads)
        if location.elements_without_position:
            statements += self._link_to_elements(location.elements_without_position)
        return statements

    def _link_to_elements(self, elements: Sequence[str]) -> list[str]:
        """Return the statements for the elements on which a location lies without a position.

        `rx:onNetElement` names the element after joining. For one that was joined,
        `railml:netElementRef` also names the element of the file.
        """
        writer = self._writer
        parts = writer.railway.parts
        original_names = writer.railway.joined_layout.original_names
        written = [name for name in elements if original_names(name)[0] in writer.written_names]
        after_joining = {parts[name].joined_element if name in parts else name for name in written}
        joined_parts = [name for name in written if name in parts]
        statements = writer.link_to_names("rx:onNetElement", sorted(after_joining))
        return statements + writer.link_to_names("railml:netElementRef", joined_parts)

    def _term_around_suffix(self, owner: str) -> tuple[str, str]:
        """Return the Turtle before and after the suffix in the terms of an owner's positions.

        That is `:loc_` and nothing for a short term, or `<urn:uuid:…#` and `>` for a whole IRI.

        There are too many positions to register each name. So if one of an owner's could clash
        with another name, all are named after a variant of the owner, as in `loc~2_p0`.
        """
        if owner in self._clashing_owners:
            owner = self._writer.names.numbered(owner)
        term = self._writer.term(owner)
        if term[0] != "<":
            return term + "_", ""
        is_bare_uuid = "#" not in term and term.startswith("<urn:uuid:")
        separator = "#" if is_bare_uuid else "_"
        return term[:-1] + separator, ">"

    def _write_intrinsic_list(
        self, opening: str, closing: str, pieces: Sequence[Piece], kind: LocationKind
    ) -> str:
        """Write the list of a location's intrinsic positions, and return the term of the first."""
        writer = self._writer
        is_spot = kind == "spot"
        position_count = len(pieces) if is_spot else 2 * len(pieces)
        index = 0
        for piece in pieces:
            element = writer.term(piece.element)
            begin = (piece.begin, piece.begin_offset)
            end = (piece.end, piece.end_offset)
            bounds = [begin] if is_spot else [begin, end]
            is_undirected = kind == "area" and piece.bounds == Bounds.EXTENT
            for at, offset in bounds:
                stem = f"{opening}p{index}"
                index += 1
                successor = f"{opening}p{index}{closing}"
                if index == position_count:
                    successor = _END_OF_LIST
                qualifiers, qualifier_count = _qualifiers(piece.direction, offset, is_undirected)
                writer.triple_count += _TRIPLES_PER_INTRINSIC_POSITION + qualifier_count
                writer.blocks.append(
                    f"{stem}{closing} a rlrs:IntrinsicPosition ;\n"
                    f"  rlrs:hasPositionExpression {stem}_at{closing} ;"
                    f" list:hasNext {successor} .\n"
                    f"{stem}_at{closing} a rlrs:IntrinsicPositionExpression ;\n"
                    f"  rlrs:linearElement {element} ; rlrs:icValue {decimal(at)}{qualifiers} .\n"
                )
        return f"{opening}p0{closing}"

    def _write_mileage_lists(
        self, opening: str, closing: str, mileages: Sequence[StatedMileage], is_spot: bool
    ) -> list[str]:
        """Write a list for each stated mileage, and return the term of each list's first measure.

        A list has the measure of a spot, or those of a piece's begin and end. If a piece has a
        measure for only one of its bounds, `rx:bound` says for which.
        """
        writer = self._writer
        list_heads = []
        index = 0
        for mileage in mileages:
            system_statements = self._system_statements.get(mileage.system)
            if not system_statements:
                continue
            list_heads.append(f"{opening}m{index}{closing}")
            lone_bound = ""
            if mileage.end is None and not is_spot:
                lone_bound = " ; rx:bound rx:Begin"
            elif mileage.begin is None:
                lone_bound = " ; rx:bound rx:End"
            after_begin = _END_OF_LIST if mileage.end is None else f"{opening}m{index + 1}{closing}"
            for measure, successor in ((mileage.begin, after_begin), (mileage.end, _END_OF_LIST)):
                if measure is None:
                    continue
                stem = f"{opening}m{index}"
                index += 1
                writer.triple_count += _TRIPLES_PER_MEASURE
                if lone_bound:
                    writer.triple_count += 1
                writer.blocks.append(
                    f"{stem}{closing} a rlrs:FullLinearPosition ;\n"
                    f"  rlrs:hasPositionExpression {stem}_at{closing} ;"
                    f" list:hasNext {successor}{lone_bound} .\n"
                    f"{stem}_at{closing} a rlrs:PositionExpression ;\n"
                    f"  {system_statements} ; rlrs:distanceExpression {stem}_value{closing} .\n"
                    f"{stem}_value{closing} a rlrs:DistanceExpression ;"
                    f" qudt:numericValue {decimal(measure)} .\n"
                )
        return list_heads


@lru_cache(maxsize=1024)
def _qualifiers(
    direction: str | None, offset: Offset | None, is_undirected: bool
) -> tuple[str, int]:
    """Return the text for a position's direction, side and offset, and its number of triples.

    Each statement in the text begins with `;`. The result is cached, since the same few
    combinations come up again and again.
    """
    text = ""
    if direction:
        text += f" ; rlrs:applicationDirection {DIRECTIONS[direction]}"
    if offset:
        text += _offset_text("lateral", offset.side, offset.distance)
        text += _offset_text("vertical", offset.vertical_side, offset.vertical_distance)
    if is_undirected:
        text += " ; rx:undirected true"
    return text, text.count(";")


def _offset_text(axis: str, side: str | None, distance: float | None) -> str:
    """Return the text for the side and distance on the `lateral` or the `vertical` axis.

    What sRSM cannot say, such as both sides or a distance without a side, keeps railML's terms.
    """
    text = ""
    if side in SIDES:
        side_term, sign = SIDES[side]
        text += f" ;\n  rlrs:{axis}Side {side_term}"
        if distance is not None:
            text += f" ; rlrs:{axis}Offset {decimal(sign * distance)}"
    else:
        if side:
            text += f' ;\n  railml:{axis}Side "{side}"'
        if distance is not None:
            text += f" ; railml:{axis}Distance {decimal(distance)}"
    return text
