"""Finds the speeds of turnouts and slips, on the branch that a train takes.

railML 3 gives each branch a `branchingSpeed`, for a train from the toe, and a `joiningSpeed`, for
one towards it. A way over a slip or a crossing has no toe, so the lower of the two holds there.
railML 2 gives the `connection` of a switch or crossing a `maxSpeed`, for both directions.

A speed holds for the `length` of its branch: beyond the toe of a turnout, and on both sides of a
slip. Where no length is stated, it holds at the one point of the junction.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import permutations
from typing import NamedTuple

from railml2srsm.model.elements import stated_relation
from railml2srsm.model.entities import Entity
from railml2srsm.model.kinds import CROSSING, SWITCH
from railml2srsm.model.locations import Piece
from railml2srsm.model.precision import round_as_stored
from railml2srsm.model.speeds import is_end_of_speed
from railml2srsm.query.branches import ConnectionPorts
from railml2srsm.query.places import Places
from railml2srsm.query.slices import Span
from railml2srsm.query.stated_speeds import SpeedLimit
from railml2srsm.query.ways import (
    Heading,
    Move,
    Way,
    common_stretch,
    entering,
    move_back,
    move_over,
    port_ahead,
    track_ahead,
)
from railml2srsm.topology.layout import Port

_TURNOUT_BRANCHES = ("leftBranch", "rightBranch")
_CROSSING_BRANCHES = ("straightBranch", "turningBranch")


class _PassageSpeed(NamedTuple):
    """A limit for trains that pass a junction in one way."""

    limit: SpeedLimit
    entry: Heading
    """Where the train is once it has passed."""
    leave: Port | None
    """The port from which it comes. It is None where joining has left no junction."""
    metres_before: float = 0.0
    metres_beyond: float = 0.0
    branch_track: Sequence[Move] = ()
    """For a turnout: the moves of such a train on its branch."""


class TurnoutSpeeds:
    """The speeds of all switches and crossings of one railway."""

    def __init__(self, places: Places) -> None:
        self._places = places
        self._catalogue = places.catalogue
        self._layout = places.railway.layout
        self._connection_ports = ConnectionPorts(places)
        self._speeds: dict[str, list[_PassageSpeed]] = defaultdict(list)
        """By the element that the train enters."""
        self._branch_tracks: dict[str, list[tuple[Move, SpeedLimit]]] = defaultdict(list)
        """By element: where the branch of a turnout lies, as the move that a limit is for.

        A route may start or end there, and so not pass the junction.
        """
        for device in self._catalogue.of_kind(*SWITCH, *CROSSING):
            for speed in (*self._speeds_of_branches(device), *self._speeds_of_connections(device)):
                self._speeds[speed.entry.element].append(speed)
                for move in speed.branch_track:
                    self._branch_tracks[move.piece.element].append((move, speed.limit))

    def along(self, way: Way) -> Iterator[Span[SpeedLimit]]:
        """Yield the limits of the branches that a train takes."""
        for index, move in enumerate(way.moves):
            for branch_move, limit in self._branch_tracks.get(move.piece.element, ()):
                if common := _common_shares(move, branch_move):
                    yield Span(index, *common, limit)
            previous = way.moves[index - 1] if index > 0 else None
            for speed in self._speeds.get(move.piece.element, ()):
                if not _passes(previous, move, speed):
                    continue
                share = abs(speed.entry.coordinate - move.piece.begin)
                before = self._spans(way, index, share, speed.metres_before, ahead=False)
                beyond = self._spans(way, index, share, speed.metres_beyond, ahead=True)
                for move_index, near, far in [*before, *beyond] or [(index, share, share)]:
                    yield Span(move_index, near, far, speed.limit)

    def _spans(
        self, way: Way, index: int, share: float, metres: float, *, ahead: bool
    ) -> Iterator[tuple[int, float, float]]:
        """Yield the move and the bounds of each stretch within some metres of a place on a way."""
        while metres > 0:
            move = way.moves[index]
            length = self._layout.elements[move.piece.element].length
            if length is None:
                return
            room = _extent(move) - share if ahead else share
            taken = min(room, metres / length) if length else 0
            if taken > 0:
                yield (index, share, share + taken) if ahead else (index, share - taken, share)
            metres -= room * length
            next_index = index + 1 if ahead else index - 1
            if not 0 <= next_index < len(way.moves) or way.moves[min(index, next_index)].reverses:
                return
            index = next_index
            share = 0.0 if ahead else _extent(way.moves[index])

    def _speeds_of_branches(self, device: Entity) -> Iterator[_PassageSpeed]:
        """Yield the speeds that a switch or crossing of railML 3 states."""
        toe = self._toe_in_file(device)
        for key in (*_TURNOUT_BRANCHES, *_CROSSING_BRANCHES):
            for branch in self._catalogue.children(device, key):
                for leave, enter in permutations(self._ports_in_file(branch), 2):
                    branch_toe = toe if key in _TURNOUT_BRANCHES else None
                    if speed := self._speed_of_passage(device, branch, branch_toe, leave, enter):
                        yield speed

    def _speed_of_passage(
        self, device: Entity, branch: Entity, toe: Port | None, leave: Port, enter: Port
    ) -> _PassageSpeed | None:
        """Return the speed over a branch in one direction. The ports are those of the file."""
        length = max(branch.first("length", float) or 0, 0)
        track: list[Move] = []
        if toe == leave:
            keys, before, beyond = ["branchingSpeed"], 0.0, length
            track = self._track_from(enter, length)
        elif toe == enter:
            keys, before, beyond = ["joiningSpeed"], length, 0.0
            track = list(map(move_back, self._track_from(leave, length)))
        else:
            keys, before, beyond = ["branchingSpeed", "joiningSpeed"], length / 2, length / 2
        value, entry = _lowest_speed(branch, keys), self._entry_after_joining(enter)
        if value is None or entry is None:
            return None
        joined_leave = self._places.railway.joined_layout.port_after(leave)
        limit = SpeedLimit(device.name or "", value)
        return _PassageSpeed(limit, entry, joined_leave, before, beyond, track)

    def _track_from(self, port: Port, metres: float) -> list[Move]:
        """Return the moves over some metres from a port of the file, up to the next junction."""
        entry = self._entry_after_joining(port)
        moves = []
        for move in track_ahead(entry, self._layout) if entry and metres > 0 else ():
            if metres <= 0 or move.metres is None:
                break
            element, begin, end = move.piece.element, move.piece.begin, move.piece.end
            if metres < move.metres:
                end = begin + (end - begin) * metres / move.metres
            moves.append(move_over(Piece(element, begin, end), move.forward, self._layout))
            metres -= move.metres
        return moves

    def _speeds_of_connections(self, device: Entity) -> Iterator[_PassageSpeed]:
        """Yield the speeds that a switch or crossing of railML 2 states."""
        name = device.name or ""
        for connection in self._catalogue.children(device, "connection"):
            value = _lowest_speed(connection, ["maxSpeed"])
            if value is None:
                continue
            beyond = self._connection_ports.beyond(connection)
            for port in sorted(beyond):
                for other in set(self._layout.neighbours(port)) - beyond:
                    yield _PassageSpeed(SpeedLimit(name, value), entering(port), other)
                    yield _PassageSpeed(SpeedLimit(name, value), entering(other), port)

    def _toe_in_file(self, switch: Entity) -> Port | None:
        """Return the toe of a turnout: the one port that its two branches share."""
        branches = [
            ports
            for key in _TURNOUT_BRANCHES
            for branch in self._catalogue.children(switch, key)
            if (ports := self._ports_in_file(branch))
        ]
        shared = set(branches[0]).intersection(*branches) if len(branches) > 1 else set()
        return shared.pop() if len(shared) == 1 else None

    def _ports_in_file(self, branch: Entity) -> list[Port]:
        """Return the two ports that a branch links, on the elements of the file."""
        for record in self._catalogue.children(branch, "netRelationRef"):
            relation = stated_relation(record)
            if relation and relation.end_a is not None and relation.end_b is not None:
                return [Port(relation.a, relation.end_a), Port(relation.b, relation.end_b)]
        return []

    def _entry_after_joining(self, port: Port) -> Heading | None:
        """Return where a train is on the joined elements, once it has entered by a file's port."""
        entry = entering(port)
        if part := self._places.railway.parts.get(port.element):
            coordinate = round_as_stored(part.to_joined(entry.coordinate))
            return Heading(part.joined_element, coordinate, entry.forward != part.is_reversed)
        return entry if port.element in self._layout.elements else None


def _passes(previous: Move | None, move: Move, speed: _PassageSpeed) -> bool:
    """Return whether a train makes a passage as it begins a move, or during that."""
    entry, piece = speed.entry, move.piece
    if move.forward != entry.forward:
        return False
    if speed.leave is None:
        return min(piece.begin, piece.end) < entry.coordinate < max(piece.begin, piece.end)
    if previous is None or previous.reverses or piece.begin != entry.coordinate:
        return False
    return port_ahead(previous.piece.element, previous.forward) == speed.leave


def _common_shares(move: Move, other: Move) -> tuple[float, float] | None:
    """Return between which shares from its begin a move runs with another on its element."""
    common = common_stretch(move.piece, other.piece)
    if common is None or move.forward != other.forward:
        return None
    near, far = sorted(abs(bound - move.piece.begin) for bound in common)
    return near, far


def _lowest_speed(holder: Entity, keys: list[str]) -> float | None:
    stated = [value for key in keys for value in holder.values_of(key, float)]
    return min((value for value in stated if not is_end_of_speed(value)), default=None)


def _extent(move: Move) -> float:
    return abs(move.piece.end - move.piece.begin)
