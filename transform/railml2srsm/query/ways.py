"""A way over the tracks, as the moves of a train."""

from itertools import pairwise
from typing import NamedTuple

from railml2srsm.model.locations import Piece
from railml2srsm.topology.layout import Layout


class Move(NamedTuple):
    """A run over one element. Its piece may have no length, so it has a heading of its own."""

    piece: Piece
    forward: bool
    metres: float | None
    reverses: bool = False
    """Whether the train changes its direction at the end."""


class Way(NamedTuple):
    """A way over the tracks."""

    moves: tuple[Move, ...]
    length: float | None
    """In metres, if all that it runs over has a length."""
    closed: tuple[str, ...]
    """What it runs over though that is closed."""

    def elements(self) -> list[str]:
        """Return the elements in order. That on which the train reverses is there once."""
        return [self.moves[0].piece.element] + [
            move.piece.element
            for before, move in pairwise(self.moves)
            if not before.reverses or before.piece.element != move.piece.element
        ]


def move_over(piece: Piece, forward: bool, layout: Layout) -> Move:
    """Return the move over a piece, with its metres if they are known."""
    length, share = layout.elements[piece.element].length, abs(piece.end - piece.begin)
    return Move(piece, forward, None if length is None and share else share * (length or 0))
