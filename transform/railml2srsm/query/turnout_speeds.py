"""Finds the speeds of turnouts and slips, on the branch that a train takes.

railML 3 gives each branch a `branchingSpeed`, for a train from the toe, and a `joiningSpeed`, for
one towards it. A way over a slip or a crossing has no toe, so the lower of the two holds there.
railML 2 gives the `connection` of a switch or crossing a `maxSpeed`, for both directions.

A speed holds for the `length` of its branch: beyond the toe of a turnout, and on both sides of a
slip. Where no length is stated, it holds at the one point of the junction.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import permutations
from typing import NamedTuple

from railml2srsm.model.elements import stated_relation
from railml2srsm.model.entities import Entity
from railml2srsm.model.kinds import CROSSING, SWITCH
from railml2srsm.model.precision import round_as_stored
from railml2srsm.model.speeds import is_end_of_speed
from railml2srsm.query.branches import ConnectionPorts
from railml2srsm.query.places import Places
from railml2srsm.query.slices import Span
from railml2srsm.query.stated_speeds import SpeedLimit
from railml2srsm.query.ways import Heading, Move, Way, entering, port_ahead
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


class TurnoutSpeeds:
    """The speeds of all switches and crossings of one railway."""

    def __init__(self, places: Places) -> None:
        self._places = places
        self._catalogue = places.catalogue
        self._layout = places.railway.layout
        self._connection_ports = ConnectionPorts(places)
        self._speeds: dict[str, list[_PassageSpeed]] = defaultdict(list)
        """By the element that the train enters."""
        for device in self._catalogue.of_kind(*SWITCH, *CROSSING):
            for speed in (*self._speeds_of_branches(device), *self._speeds_of_connections(device)):
                self._speeds[speed.entry.element].append(speed)

    def along(self, way: Way) -> Iterator[Span[SpeedLimit]]:
        """Yield the limits of the branches that a train takes."""
        for index, move in enumerate(way.moves):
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
        name, toe = device.name or "", self._toe_in_file(device)
        for key in (*_TURNOUT_BRANCHES, *_CROSSING_BRANCHES):
            for branch in self._catalogue.children(device, key):
                length = max(branch.first("length", float) or 0, 0)
                for leave, enter in permutations(self._ports_in_file(branch), 2):
                    if key in _TURNOUT_BRANCHES and toe == leave:
                        keys, before, beyond = ["branchingSpeed"], 0.0, length
                    elif key in _TURNOUT_BRANCHES and toe == enter:
                        keys, before, beyond = ["joiningSpeed"], length, 0.0
                    else:
                        keys = ["branchingSpeed", "joiningSpeed"]
                        before = beyond = length / 2
                    value = _lowest_speed(branch, keys)
                    entry = self._entry_after_joining(enter)
                    if value is not None and entry is not None:
                        joined_leave = self._places.railway.joined_layout.port_after(leave)
                        yield _PassageSpeed(
                            SpeedLimit(name, value), entry, joined_leave, before, beyond
                        )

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


def _lowest_speed(holder: Entity, keys: list[str]) -> float | None:
    stated = [value for key in keys for value in holder.values_of(key, float)]
    return min((value for value in stated if not is_end_of_speed(value)), default=None)


def _extent(move: Move) -> float:
    return abs(move.piece.end - move.piece.begin)
