"""A trip that a train is to make, and the way that it takes, as its moves."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from railml2srsm.model.locations import Piece
from railml2srsm.topology.layout import Layout, Port

_LEAST_SHARE = 1e-6
"""How much of an element a train of no length needs in order to reverse on it. Costs are counted in
micrometres, so this still costs something on an element of one metre."""


class Trip(NamedTuple):
    """What a train is to do."""

    waypoints: Sequence[Sequence[Piece]]
    """The start, each via, and the goal. The train must touch some piece of each in turn."""
    max_reversals: int = 0
    train_length: float = 0.0
    """In metres."""
    forces_passages: bool = False
    """Whether it may pass where that is not open. This serves only to tell what is in the way."""


class Heading(NamedTuple):
    """A place on a linear element, with a direction of travel."""

    element: str
    coordinate: float
    forward: bool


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
    closed: tuple[str, ...] = ()
    """The names of the closed tracks, switches and crossings that it runs over all the same."""
    undecided: tuple[str, ...] = ()
    """The names of those on it that are closed at some times, which may include its date."""

    @property
    def reversals(self) -> int:
        """How often the train changes its direction."""
        return len([move for move in self.moves if move.reverses])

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


def track_used(move: Move) -> Piece:
    """Return the piece that a move needs.

    A train of no length that enters an element only to reverse still needs a little of it.
    """
    piece = move.piece
    entry = 0.0 if move.forward else 1.0
    if move.reverses and piece.begin == piece.end == entry:
        return Piece(piece.element, entry, abs(entry - _LEAST_SHARE))
    return piece


def common_stretch(a: Piece, b: Piece) -> tuple[float, float] | None:
    """Return the lower and higher coordinate of the track that two pieces share, if any."""
    a_low, a_high = sorted((a.begin, a.end))
    b_low, b_high = sorted((b.begin, b.end))
    low, high = max(a_low, b_low), min(a_high, b_high)
    return (low, high) if a.element == b.element and low < high else None


def move_back(move: Move) -> Move:
    """Return the same run in the other direction."""
    piece = Piece(move.piece.element, move.piece.end, move.piece.begin)
    return Move(piece, not move.forward, move.metres)


def entering(port: Port) -> Heading:
    """Return where the front of a train is once it has entered an element by a port."""
    return Heading(port.element, float(port.number), forward=port.number == 0)


def port_ahead(element: str, forward: bool) -> Port:
    """Return the port that a train on a linear element is heading for."""
    return Port(element, 1 if forward else 0)


def track_ahead(front: Heading, layout: Layout) -> list[Move]:
    """Return the moves from a place to the next junction or end, over any plain joints."""
    if not layout.elements[front.element].linear:
        return [Move(Piece(front.element, front.coordinate, front.coordinate), front.forward, None)]
    moves = []
    passed: set[str] = set()
    while front.element not in passed and layout.elements[front.element].linear:
        passed.add(front.element)
        leave = port_ahead(front.element, front.forward)
        piece = Piece(front.element, front.coordinate, float(leave.number))
        moves.append(move_over(piece, front.forward, layout))
        neighbours = layout.neighbours(leave)
        if len(neighbours) != 1:
            break
        front = entering(neighbours[0])
    return moves
