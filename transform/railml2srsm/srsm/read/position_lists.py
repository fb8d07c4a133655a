"""Reads a location from its linked lists of positions.

    location --positionedBy--> position --hasNext--> position --hasNext--> ...
                                  |
                        hasPositionExpression
                                  v
                              expression

The expression says where the position is, in one of two ways:

- An *intrinsic* position has an element and an intrinsic coordinate from 0 to 1, and may have a
  direction and an offset. One such position makes a spot, and two make a piece: begin and end.
- A *mileage* position has a positioning system and a distance expression with the measure.

A location may have several lists. We write one of intrinsic positions, and one for each mileage.
"""

from collections.abc import Mapping
from functools import lru_cache

from msgspec import Struct

from railml2srsm.model.elements import Element
from railml2srsm.model.locations import Bounds, Location, LocationKind, Offset, Piece, StatedMileage
from railml2srsm.srsm.read.context import ReadContext
from railml2srsm.srsm.read.triples import first_object, is_true, number_of, term, text_of
from railml2srsm.srsm.terms import DIRECTIONS, SIDES
from railml2srsm.topology.parts import Part

HAS_NEXT = term("list:hasNext")
W3ID_HAS_NEXT = "<https://w3id.org/list#hasNext>"
NEXT_PROPERTIES = (HAS_NEXT, W3ID_HAS_NEXT)
"""Both spellings of the property that leads to the next position. We write the first."""

_EXPRESSION = term("rlrs:hasPositionExpression")
_LINEAR_ELEMENT = term("rlrs:linearElement")
"""It names the element of an intrinsic position, and the positioning system of a mileage."""
_IC_VALUE = term("rlrs:icValue")
_DIRECTION = term("rlrs:applicationDirection")
_DISTANCE = term("rlrs:distanceExpression")
_NUMERIC_VALUE = term("qudt:numericValue")
_BOUND, _END = term("rx:bound"), term("rx:End")
_UNDIRECTED = term("rx:undirected")
_DIRECTION_WORDS = {term(name): word for word, name in DIRECTIONS.items()}
_SIDE_WORDS = {term(name): word for word, (name, _) in SIDES.items()}

# For each axis, in the order of the parameters of `_side_and_distance`.
_LATERAL = (
    term("rlrs:lateralSide"),
    term("railml:lateralSide"),
    term("rlrs:lateralOffset"),
    term("railml:lateralDistance"),
)
_VERTICAL = (
    term("rlrs:verticalSide"),
    term("railml:verticalSide"),
    term("rlrs:verticalOffset"),
    term("railml:verticalDistance"),
)
_OFFSET_TERMS = frozenset(_LATERAL + _VERTICAL)

_Expression = dict[str, str]
"""The object of each predicate of a position expression."""


class _IntrinsicPosition(Struct, frozen=True, gc=False):
    """A spot, or one bound of a piece."""

    element: str
    at: float
    direction: str | None
    offset: Offset | None
    is_undirected: bool


class _MileagePosition(Struct, frozen=True, gc=False):
    """The mileage of a spot, or of one bound of a piece."""

    system: str
    measure: float
    is_end: bool
    """Whether it is marked as the end of a piece whose begin has no measure."""


class PositionListReader:
    """Reads the locations of one graph.

    No position is read twice, so a list that loops or runs into another one is cut off there.
    """

    def __init__(
        self, context: ReadContext, elements: dict[str, Element], parts: Mapping[str, Part]
    ) -> None:
        self._context = context
        self._graph = context.graph
        self._names = context.names
        self._elements = elements
        self._parts = parts
        self._visited: set[str] = set()
        self.intrinsic_positions: dict[str, tuple[str, ...]] = {}
        """For each location that has pieces: the terms of the positions that they come from."""

    def read_location(self, subject: str, kind: LocationKind) -> Location:
        """Return where a location or a port lies. What is faulty is reported and left out."""
        pieces: list[Piece] = []
        mileage: list[StatedMileage] = []
        for head in self._list_heads(subject):
            intrinsic, measured = self._follow_list(head, subject)
            if intrinsic:
                pieces += self._read_pieces(intrinsic, subject, kind)
            if measured:
                mileage += self._read_mileage(measured, kind)
        without_position = self._elements_without_position(subject)
        if len(mileage) > 1:
            mileage.sort(key=StatedMileage.sort_key)
        return Location(self._names[subject], kind, tuple(pieces), tuple(mileage), without_position)

    def _list_heads(self, location: str) -> list[str]:
        """Return the first position of each list. A location may point to the later ones too."""
        positions = self._graph.objects(location, "rlrs:positionedBy")
        if len(positions) <= 1:
            return positions
        successors = map(self._successor_of, positions)
        heads = sorted(set(positions).difference(successors))
        return heads or positions[:1]  # A list that loops has no head.

    def _successor_of(self, position: str) -> str | None:
        row = self._graph.rows.get(position, ())
        return first_object(row, HAS_NEXT) or first_object(row, W3ID_HAS_NEXT)

    def _follow_list(
        self, head: str, location: str
    ) -> tuple[dict[str, _Expression], dict[str, _Expression]]:
        """Return the intrinsic and the mileage positions of a list, up to its end or first fault.

        Positions are most of a graph, so their rows are read directly.
        """
        rows, visited = self._graph.rows, self._visited
        intrinsic: dict[str, _Expression] = {}
        measured: dict[str, _Expression] = {}
        position: str | None = head
        while position is not None and (row := rows.get(position)):
            successor = first_object(row, HAS_NEXT) or first_object(row, W3ID_HAS_NEXT)
            expression_row = rows.get(first_object(row, _EXPRESSION) or "")
            if expression_row is None:
                if successor:  # Otherwise this is the node that closes the list.
                    message = "One of its positions says nothing; the rest is left out."
                    self._context.report_fault(location, message)
                break
            if position in visited:
                message = "Its list of positions loops, or runs into another."
                self._context.report_fault(location, message)
                break
            visited.add(position)
            terms = iter(expression_row)
            expression = dict(zip(terms, terms))  # noqa: B905
            (measured if _DISTANCE in expression else intrinsic)[position] = expression
            position = successor
        return intrinsic, measured

    def _read_pieces(
        self, expressions: dict[str, _Expression], location: str, kind: LocationKind
    ) -> list[Piece]:
        """Return the pieces of one list of intrinsic positions."""
        positions = []
        for expression in expressions.values():
            position = self._read_intrinsic_position(expression)
            if position is None:
                message = "A position lies on no linear element; its list is left out."
                self._context.report_fault(location, message)
                return []
            positions.append(position)
        if kind == "spot":
            pieces = [
                Piece(spot.element, spot.at, spot.at, spot.direction, spot.offset)
                for spot in positions
            ]
        else:
            pieces = _pair_into_pieces(positions)
            if 2 * len(pieces) < len(positions):
                message = "Each piece must have a begin and an end, on one element."
                self._context.report_fault(location, message, "piece-bounds")
                return pieces
        self.intrinsic_positions[location] = (
            *self.intrinsic_positions.get(location, ()),
            *expressions,
        )
        return pieces

    def _read_intrinsic_position(self, expression: _Expression) -> _IntrinsicPosition | None:
        """Return None unless the position lies between 0 and 1 on a linear element."""
        element = self._elements.get(self._names[expression.get(_LINEAR_ELEMENT, '""')])
        at = number_of(expression.get(_IC_VALUE, ""))
        if element is None or not element.linear or at is None or not 0 <= at <= 1:
            return None
        offset = None
        if not _OFFSET_TERMS.isdisjoint(expression):
            lateral = tuple(map(expression.get, _LATERAL))
            vertical = tuple(map(expression.get, _VERTICAL))
            offset = _offset_of(lateral, vertical)
        direction = _DIRECTION_WORDS.get(expression.get(_DIRECTION, ""))
        is_undirected = _UNDIRECTED in expression and is_true(expression[_UNDIRECTED])
        return _IntrinsicPosition(element.name, at, direction, offset, is_undirected)

    def _read_mileage(
        self, expressions: dict[str, _Expression], kind: LocationKind
    ) -> list[StatedMileage]:
        """Return the mileage of one list. Unless it is a spot's, two measures are begin and end."""
        rows = self._graph.rows
        positions = []
        for position, expression in expressions.items():
            system = expression.get(_LINEAR_ELEMENT)
            distance_row = rows.get(expression[_DISTANCE], ())
            measure = number_of(first_object(distance_row, _NUMERIC_VALUE) or "")
            if system and measure is not None:
                is_end = first_object(rows[position], _BOUND) == _END
                positions.append(_MileagePosition(self._names[system], measure, is_end))
        if kind != "spot" and len(positions) == 2:
            begin, end = positions
            return [StatedMileage(begin.system, begin.measure, end.measure)]
        return [
            StatedMileage(position.system, begin=None, end=position.measure)
            if position.is_end
            else StatedMileage(position.system, begin=position.measure)
            for position in positions
        ]

    def _elements_without_position(self, location: str) -> tuple[str, ...]:
        """Return the elements that a location lies on with no position.

        For a joined element, the graph also names the parts that are meant. These take its place.
        """
        graph, names = self._graph, self._names
        element_terms = graph.objects(location, "rx:onNetElement")
        if not element_terms:
            return ()
        referenced = [names[value] for value in graph.objects(location, "railml:netElementRef")]
        parts = [name for name in referenced if name in self._parts]
        replaced = {self._parts[name].joined_element for name in parts}
        elements = [names[value] for value in element_terms if names[value] not in replaced]
        return tuple(sorted(parts + elements))


def _pair_into_pieces(positions: list[_IntrinsicPosition]) -> list[Piece]:
    """Take the positions two at a time. A pair that is not on one element gives no piece."""
    return [
        Piece(
            begin.element,
            begin.at,
            end.at,
            direction=begin.direction or end.direction,
            begin_offset=begin.offset,
            end_offset=end.offset,
            bounds=Bounds.EXTENT if begin.is_undirected else Bounds.STATED,
        )
        for begin, end in zip(positions[::2], positions[1::2], strict=False)
        if begin.element == end.element
    ]


@lru_cache(maxsize=1024)
def _offset_of(lateral: tuple[str | None, ...], vertical: tuple[str | None, ...]) -> Offset:
    """Return the offset that these objects of `_LATERAL` and `_VERTICAL` describe."""
    return Offset(*_side_and_distance(*lateral), *_side_and_distance(*vertical))


def _side_and_distance(
    srsm_side: str | None,
    railml_side: str | None,
    srsm_offset: str | None,
    railml_distance: str | None,
) -> tuple[str | None, float | None]:
    """Return the side and the distance along one axis, from the terms that a position has.

    railML's properties hold what sRSM's cannot express, such as the side `both`.
    """
    side = _SIDE_WORDS.get(srsm_side or "")
    if side is None and railml_side:
        side = text_of(railml_side)
    distance = number_of(srsm_offset or railml_distance or "")
    if distance and srsm_side:
        distance = abs(distance)  # The sign of an sRSM offset only repeats its side.
    return side, distance
