"""A way over the tracks, as the moves of a train."""

from itertools import pairwise
from typing import NamedTuple

from railml2srsm.model.locations import Piece
from railml2srsm.topology.layout import Layout, Port


class Move(NamedTuple):
    """A run over one element, from the begin of a piece to its end."""

    piece: Piece
    forward: bool
    """Whether the train heads for port 1. A piece without length could not tell that."""
    metres: float | None
    """How far the train runs, if that is known."""
    reverses: bool = False
    """Whether the train changes its direction at the end."""


class Way(NamedTuple):
    """The moves that take a train from a start to a goal."""

    moves: tuple[Move, ...]
    length: float | None
    """In metres, if all that it runs over has a length."""
    closed: tuple[str, ...]
    """The names of the closed tracks, switches and crossings that it runs over all the same."""

    def elements(self) -> list[str]:
        """Return the elements in order. One on which the train reverses is listed once."""
        elements = [self.moves[0].piece.element]
        for previous, move in pairwise(self.moves):
            is_run_back = previous.reverses and previous.piece.element == move.piece.element
            if not is_run_back:
                elements.append(move.piece.element)
        return elements


def move_over(piece: Piece, forward: bool, layout: Layout) -> Move:
    """Return the move over a piece, with its metres if they are known."""
    length = layout.elements[piece.element].length
    share = abs(piece.end - piece.begin)
    if length is None and share != 0:
        return Move(piece, forward, None)
    return Move(piece, forward, share * (length or 0))


def port_ahead(element: str, forward: bool) -> Port:
    """Return the port that a train on a linear element is heading for."""
    return Port(element, 1 if forward else 0)
