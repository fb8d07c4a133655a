"""Decides between ways that are equally long, by facts of the railway.

Two things are counted over the whole way: the diverging branches, and the metres against a track's
main direction. If ways are still equal, the choice is made where they part. There, the first of
these that tells the tracks ahead apart decides:

1. The left branch of a turnout comes before the right one.
2. The track that lies further west, and then further south.
3. The track with the lower mileage.
4. A main track, and then the track with the higher speed limit.
5. The signals and the like on it: where they stand, what they are and their names.
6. The names of all else on it, and then its gradients, curves and electrification.
7. The ids of the signals and the like, and then those of its elements in the file.

None of these changes when an element is reversed, and only the last when one is split.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import groupby
from typing import Any, TypeVar, get_args

from railml2srsm.model.directions import opposite
from railml2srsm.model.kinds import in_railml3
from railml2srsm.model.locations import Piece
from railml2srsm.query.branches import diverging_ports
from railml2srsm.query.places import Places
from railml2srsm.query.track_objects import PassedObject, ProfileName, TrackObjects
from railml2srsm.query.ways import Move, Way, move_over
from railml2srsm.topology.devices import branch_sides
from railml2srsm.topology.layout import Port

Option = TypeVar("Option")
_Criterion = Callable[[list[Move]], Any]

_HAND_ORDER = {"left": 0, None: 1, "right": 2}


class TieBreaker:
    """What speaks for one way over another, apart from length."""

    def __init__(self, places: Places) -> None:
        self._places, self._layout = places, places.railway.layout
        devices = places.railway.devices.values()
        self._hands = branch_sides(devices)
        self._diverging = diverging_ports(places)
        self._turning = {
            (a, b) for own in devices for role, a, b in own.passages if role == "deviated"
        }
        self._main: dict[str, list[tuple[float, float, bool]]] = {}
        """By element: from where to where it has a main direction, and if that is forward."""
        for element, low, high, is_forward in _main_directions(places):
            self._main.setdefault(element, []).append((low, high, is_forward))

    def branches_on(self, move: Move) -> int:
        """Return at how many of its two ends a move runs over the diverging branch of a turnout."""
        return sum(1 for port in self._ports_of(move) if port in self._diverging)

    def is_diverging(self, port: Port) -> bool:
        """Return whether a port is the diverging branch of a turnout."""
        return port in self._diverging

    def turns(self, leave: Port, enter: Port) -> bool:
        """Return whether a passage is a turning route of a slip."""
        return (leave, enter) in self._turning

    def is_toe(self, port: Port) -> bool:
        """Return whether a port is the toe of a turnout."""
        others = self._layout.neighbours(port)
        return port not in self._hands and any(other in self._hands for other in others)

    def share_against(self, move: Move) -> float:
        """Return the share of its element over which a move runs against the main direction."""
        low, high = sorted((move.piece.begin, move.piece.end))
        return sum(
            max(min(high, end) - max(low, begin), 0)
            for begin, end, is_forward in self._main.get(move.piece.element, ())
            if is_forward != move.forward
        )

    def ranked(
        self, options: Sequence[Option], moves_of: Callable[[Option], list[Move]]
    ) -> list[Option]:
        """Sort the options where ways part, the best first. `moves_of` gives what each leads to."""
        criteria: list[_Criterion] = [
            self._sides,
            self._points,
            self._mileage,
            self._lacks_main_track,
            self._speed_limit,
            self._objects,
            self._names,
            self._profiles,
            self._ids,
        ]

        def ranked(group: list[Option], left: list[_Criterion]) -> list[Option]:
            if len(group) < 2 or not left:
                return group
            keyed = sorted(((left[0](moves_of(own)), own) for own in group), key=lambda p: p[0])
            ties = ([own for _, own in tie] for _, tie in groupby(keyed, key=lambda p: p[0]))
            return [own for tie in ties for own in ranked(tie, left[1:])]

        return ranked(list(options), criteria)

    def ahead(self, element: str, at: float, forward: bool) -> list[Move]:
        """Return the moves from a place to the next junction or end, over any plain joints."""
        layout, moves = self._layout, list[Move]()
        passed: set[str] = set()
        while element not in passed and layout.elements[element].linear:
            passed.add(element)
            leave = Port(element, 1 if forward else 0)
            moves.append(move_over(Piece(element, at, float(leave.number)), forward, layout))
            if len(onward := layout.neighbours(leave)) != 1:
                break
            element, at, forward = onward[0].element, float(onward[0].number), onward[0].number == 0
        return moves or [Move(Piece(element, at, at), forward, None)]

    def _ports_of(self, move: Move) -> list[Port]:
        piece = move.piece
        if piece.begin == piece.end:
            return []
        ports = (self._layout.port_at(piece.element, at) for at in (piece.begin, piece.end))
        return [port for port in ports if port]

    def _sides(self, moves: list[Move]) -> list[int]:
        ports = (port for move in moves for port in self._ports_of(move))
        hands = [_HAND_ORDER[self._hands[port]] for port in ports if port in self._hands]
        return [*hands, _HAND_ORDER[None]]

    def _samples(self, moves: list[Move]) -> Iterator[tuple[str, float]]:
        """Yield the places by which tracks are told apart: reversals, and the middle."""
        yield from ((move.piece.element, move.piece.end) for move in moves if move.reverses)
        rest = sum(move.metres or 0 for move in moves) / 2
        for piece, _, metres, _ in moves:
            if rest <= (metres or 0):
                share = rest / metres if metres else 0.5
                yield piece.element, piece.begin + share * (piece.end - piece.begin)
                return
            rest -= metres or 0

    def _points(self, moves: list[Move]) -> list[list[float]]:
        points = (self._places.point(*place) or () for place in self._samples(moves))
        return [[round(degrees, 8) for degrees in point[:2]] for point in points]

    def _mileage(self, moves: list[Move]) -> list[list[float]]:
        measures = (self._places.mileage.at(*place).values() for place in self._samples(moves))
        return [sorted(round(measure, 4) for measure in own) for own in measures]

    def _lacks_main_track(self, moves: list[Move]) -> bool:
        entities = self._places.catalogue.entities
        tracks = (entities[own.id] for own in self._met(moves) if own.type == "track")
        return not any(track.first("type", str) == "mainTrack" for track in tracks)

    def _speed_limit(self, moves: list[Move]) -> float:
        """Return the lowest limit as a negative number, so that the faster track sorts first."""
        limits = self._profile_values(moves, "speed")
        return -min((limit for limit in limits if not isinstance(limit, str)), default=0)

    def _objects(self, moves: list[Move]) -> list[tuple[float, str, str, bool]]:
        return sorted(
            (round(own.metres or 0, 3), own.type, own.name or "", not own.facing)
            for own in self._met(moves)
            if in_railml3(own.type)
        )

    def _names(self, moves: list[Move]) -> list[tuple[str, str]]:
        """Return each name once, because splitting a railML 2 track repeats its name."""
        return sorted({(own.type, own.name) for own in self._met(moves) if own.name})

    def _profiles(self, moves: list[Move]) -> list[list[Any]]:
        return [sorted(self._profile_values(moves, name)) for name in get_args(ProfileName)]

    def _ids(self, moves: list[Move]) -> tuple[list[str], list[str]]:
        originals = self._places.railway.joined_layout.original_names
        objects = sorted(own.id for own in self._met(moves) if in_railml3(own.type))
        return objects, sorted(name for move in moves for name in originals(move.piece.element))

    def _met(self, moves: list[Move]) -> list[PassedObject]:
        return self._along.objects(Way(tuple(moves), None, ()))

    def _profile_values(self, moves: list[Move], name: ProfileName) -> set[float | str]:
        return {row.value for row in self._along.profile(Way(tuple(moves), None, ()), name)}

    @cached_property
    def _along(self) -> TrackObjects:
        return TrackObjects(self._places)


def _main_directions(places: Places) -> Iterator[tuple[str, float, float, bool]]:
    """Yield each stretch that has a main direction, and whether that is from port 0 to port 1.

    The value has been turned only if all the elements under its track were reversed. Otherwise it
    still holds for each element of the file.
    """
    joining = places.railway.joined_layout
    for track in places.catalogue.of_kind("track"):
        main = track.first("mainDirection", str)
        if main not in ("normal", "reverse"):
            continue
        stretches: list[tuple[str, float, float, bool]] = []
        for piece in places.extent(track.name or ""):
            low, high = sorted((piece.begin, piece.end))
            parts = [part for _, part in joining.parts_under(piece)]
            own = [(max(low, p.low), min(high, p.high), p.is_reversed) for p in parts]
            stretches += ((piece.element, *stretch) for stretch in own or [(low, high, False)])
        is_turned = all(is_reversed for *_, is_reversed in stretches)
        for element, low, high, is_reversed in stretches:
            direction = opposite(main) if is_reversed and not is_turned else main
            yield element, low, high, direction == "normal"
