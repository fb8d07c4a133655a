"""Finds the ordered composites whose parts form one chain, and places positions on those parts.

A composite has no positions of its own. But if it lists its parts in order, each part has a length,
and a relation leads from each to the next, then so many metres along the composite are a place on
one of its parts. The *members* of such a chain are elements without parts: a part that is itself a
chain is replaced by its own members.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Mapping
from functools import cache
from itertools import accumulate
from typing import NamedTuple

from msgspec.structs import replace

from railml2srsm.model.directions import mirror_offset, opposite
from railml2srsm.model.elements import Element, Relation
from railml2srsm.model.locations import Piece

_NamedEnd = tuple[str, int | None]
"""The name of an element, and its end 0 or 1. A relation may leave the end open."""
_MeetingEnds = set[tuple[_NamedEnd, _NamedEnd]]
"""The pairs of ends that a relation connects, each in both orders."""


class ChainMember(NamedTuple):
    """An element in a chain."""

    element: Element
    entry_end: int
    """The end by which the chain enters it: 0, or 1 if the element runs against the chain."""

    @property
    def exit_end(self) -> int:
        """The end by which the chain leaves it."""
        return 1 - self.entry_end


class CompositeChain(NamedTuple):
    """A composite, with its members from its 0 to its 1."""

    composite: Element
    """It has its stated length, or else that of its members together."""
    members: list[ChainMember]
    joints: list[float]
    """The metres along the chain at which each member begins, and then where the last one ends."""

    def pieces(self) -> list[Piece]:
        """Return a piece for the whole of each member, running the way the chain does."""
        return [
            Piece(member.element.name, float(member.entry_end), float(member.exit_end))
            for member in self.members
        ]

    def cut_into_members(self, piece: Piece) -> list[Piece]:
        """Return a piece of the composite as pieces of its members, from its begin to its end."""
        chain_length = self.joints[-1]
        begin_metres = piece.begin * chain_length
        end_metres = piece.end * chain_length
        low, high = sorted((begin_metres, end_metres))
        # A stretch leaves out a member that it only touches. A spot at a joint is on the later one.
        highest_index = len(self.members) - 1
        first = min(bisect_right(self.joints, low) - 1, highest_index)
        last = min(bisect_left(self.joints, high) - 1, highest_index)
        pieces = [
            self._piece_on_member(index, piece, begin_metres, end_metres)
            for index in range(first, max(first, last) + 1)
        ]
        if piece.end < piece.begin:
            pieces.reverse()
        return pieces

    def _piece_on_member(
        self, index: int, piece: Piece, begin_metres: float, end_metres: float
    ) -> Piece:
        """Return the part of a piece that lies on one member, as seen from that member's end 0."""
        member = self.members[index]
        begin = self._coordinate_on_member(index, begin_metres)
        end = self._coordinate_on_member(index, end_metres)
        direction, begin_offset, end_offset = piece.direction, piece.begin_offset, piece.end_offset
        if member.entry_end == 1:
            direction = opposite(direction)
            begin_offset = mirror_offset(begin_offset)
            end_offset = mirror_offset(end_offset)
        return Piece(member.element.name, begin, end, direction, begin_offset, end_offset)

    def _coordinate_on_member(self, index: int, metres: float) -> float:
        """Return the intrinsic coordinate of a member that is nearest to a place on the chain."""
        start, stop = self.joints[index], self.joints[index + 1]
        share_from_entry = min(max((metres - start) / (stop - start), 0), 1)
        return abs(self.members[index].entry_end - share_from_entry)


def find_chains(
    elements: Mapping[str, Element], relations: list[Relation]
) -> dict[str, CompositeChain]:
    """Return the chain of each ordered composite that has one, by the composite's name."""
    ordered_composites = [element for element in elements.values() if element.ordered_parts]
    if not ordered_composites:
        return {}
    meeting_ends: _MeetingEnds = set()
    for relation in relations:
        a, b = (relation.a, relation.end_a), (relation.b, relation.end_b)
        meeting_ends.update([(a, b), (b, a)])

    @cache
    def members_of(name: str) -> list[ChainMember]:
        """Return an element or a composite as a chain. The list is empty if it is none."""
        element = elements[name]
        if not element.parts:
            return [ChainMember(element, 0)] if element.linear and element.length else []
        if set(element.ordered_parts) != set(element.parts):
            return []
        part_chains = [members_of(part) for part in element.ordered_parts]
        return _link_up(part_chains, meeting_ends) if all(part_chains) else []

    chains = {}
    for composite in ordered_composites:
        if members := members_of(composite.name):
            lengths = [member.element.length or 0 for member in members]
            joints = list(accumulate(lengths, initial=0.0))
            with_length = replace(composite, length=composite.length or joints[-1])
            chains[composite.name] = CompositeChain(with_length, members, joints)
    return chains


def _link_up(part_chains: list[list[ChainMember]], meeting_ends: _MeetingEnds) -> list[ChainMember]:
    """Make one chain of those of the parts, turning any that need it. Empty if that fails.

    It fails if two neighbours do not meet, or if an element would be in the chain twice.
    """
    for start in (part_chains[0], _reversed_chain(part_chains[0])):
        if members := _extend_chain(start, part_chains[1:], meeting_ends):
            names = {member.element.name for member in members}
            return members if len(names) == len(members) else []
    return []


def _extend_chain(
    start: list[ChainMember], further_chains: list[list[ChainMember]], meeting_ends: _MeetingEnds
) -> list[ChainMember]:
    """Append each chain as it is, or else reversed. Empty if one meets the end in neither way."""
    members = list(start)
    for chain in further_chains:
        reversed_chain = _reversed_chain(chain)
        if _leads_into(members[-1], chain[0], meeting_ends):
            members += chain
        elif _leads_into(members[-1], reversed_chain[0], meeting_ends):
            members += reversed_chain
        else:
            return []
    return members


def _leads_into(a: ChainMember, b: ChainMember, meeting_ends: _MeetingEnds) -> bool:
    return ((a.element.name, a.exit_end), (b.element.name, b.entry_end)) in meeting_ends


def _reversed_chain(members: list[ChainMember]) -> list[ChainMember]:
    return [ChainMember(member.element, member.exit_end) for member in reversed(members)]
