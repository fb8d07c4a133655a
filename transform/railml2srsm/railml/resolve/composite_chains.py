"""Ordered composites whose parts form one chain, so that their positions are places on it."""

from bisect import bisect_left, bisect_right
from collections.abc import Mapping
from functools import cache
from itertools import accumulate
from typing import NamedTuple

from railml2srsm.model.directions import mirror_offset, opposite
from railml2srsm.model.elements import Element, Relation
from railml2srsm.model.locations import Piece

ChainMember = tuple[Element, int]
"""An element, and the end by which the chain enters it."""


class CompositeChain(NamedTuple):
    """The elements of a composite from its 0 to its 1."""

    links: list[ChainMember]
    joints: list[float]
    """The metres at which each begins, and the last ends."""

    def pieces(self) -> list[Piece]:
        """Return all of each element, the way the chain runs."""
        return [Piece(element.name, float(entry), 1.0 - entry) for element, entry in self.links]

    def on_links(self, piece: Piece) -> list[Piece]:
        """Return a piece of the composite as pieces of its elements."""
        joints, last = self.joints, len(self.links) - 1
        low, high = sorted(at * joints[-1] for at in (piece.begin, piece.end))
        first = min(bisect_right(joints, low) - 1, last)
        found = []
        for index in range(first, max(first, min(bisect_left(joints, high) - 1, last)) + 1):
            (element, back), start, stop = self.links[index], joints[index], joints[index + 1]
            shares = [min(max((at - start) / (stop - start), 0), 1) for at in (low, high)]
            begin, end = (abs(back - at) for at in shares[:: -1 if piece.end < piece.begin else 1])
            offsets = [
                mirror_offset(o) if back else o for o in (piece.begin_offset, piece.end_offset)
            ]
            direction = opposite(piece.direction) if back else piece.direction
            found.append(Piece(element.name, begin, end, direction, offsets[0], offsets[1]))
        return found[::-1] if piece.end < piece.begin else found


def chains_of(
    elements: Mapping[str, Element], relations: list[Relation]
) -> dict[str, CompositeChain]:
    """Return the chain of each ordered composite whose parts follow on and have lengths."""
    ordered = [element for element in elements.values() if element.order]
    if not ordered:
        return {}
    meeting = {((r.a, r.end_a), (r.b, r.end_b)) for r in relations}
    meeting |= {(b, a) for a, b in meeting}

    def follows(before: list[ChainMember], after: list[ChainMember]) -> bool:
        leave, enter = before[-1], after[0]
        return ((leave[0].name, 1 - leave[1]), (enter[0].name, enter[1])) in meeting

    def ways(links: list[ChainMember]) -> list[list[ChainMember]]:
        return [links, [(element, 1 - end) for element, end in reversed(links)]]

    @cache
    def links_of(name: str) -> list[ChainMember]:
        element = elements[name]
        if not element.parts:
            return [(element, 0)] if element.linear and element.length else []
        if set(element.order) != set(element.parts) or not all(
            rows := [*map(links_of, element.order)]
        ):
            return []
        for start in ways(rows[0]):
            links = list(start)
            for row in rows[1:]:
                if not (onward := [way for way in ways(row) if follows(links, way)]):
                    break
                links += onward[0]
            else:
                return links if len({link[0].name for link in links}) == len(links) else []
        return []

    found = {element.name: links for element in ordered if (links := links_of(element.name))}
    return {
        name: CompositeChain(
            links, list(accumulate((e.length or 0 for e, _ in links), initial=0.0))
        )
        for name, links in found.items()
    }
