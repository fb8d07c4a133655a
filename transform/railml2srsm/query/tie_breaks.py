"""Decides between ways that are equally long, by facts of the railway.

Two things are counted over the whole way, as part of its cost: the diverging branches, and the
metres against a track's main direction. If ways are still equal, the choice is made where they
part. There, the tracks ahead are compared up to their next junction, and the first of these rules
that tells them apart decides:

1. The left branch of a turnout comes before the right one.
2. The track that lies further west, and then further south.
3. The track with the lower mileage.
4. A main track, and then the track with the higher speed limit.
5. The signals and the like on it: where they stand, what they are and their names.
6. The names of all else on it, and then its gradients, curves and electrification.
7. The ids of the signals and the like, and then those of its elements in the file.

"Signals and the like" are the kinds of object that both railML 2 and 3 state at one place. None of
the rules changes when an element is reversed, and only the last when one is split.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import groupby
from operator import itemgetter
from typing import Any, NamedTuple, TypeVar, get_args

from railml2srsm.model.directions import opposite
from railml2srsm.model.kinds import railml3_kind
from railml2srsm.model.locations import Piece
from railml2srsm.query.branches import diverging_ports
from railml2srsm.query.places import Places
from railml2srsm.query.profiles import ProfileName
from railml2srsm.query.rounding import MEASURE_DIGITS, MILLIMETRE_DIGITS, west_then_south
from railml2srsm.query.track_objects import PassedObject
from railml2srsm.query.ways import Move, Way
from railml2srsm.query.wayside import Wayside
from railml2srsm.topology.devices import branch_sides
from railml2srsm.topology.layout import Port

Option = TypeVar("Option")
_TieBreakRule = Callable[[list[Move]], Any]
"""Gives a sort key for the track that some moves run over. The lowest key wins."""

_SIDE_RANK = {"left": 0, "right": 2}
_NO_BRANCH_RANK = 1
"""A track that is no branch of a turnout comes after a left branch, and before a right one."""


class _MainDirection(NamedTuple):
    """A stretch of an element on which trains mainly run one way."""

    element: str
    low: float
    high: float
    forward: bool


class TieBreaker:
    """Compares ways by all that is not their length: branches, main directions and the rules."""

    def __init__(self, places: Places, wayside: Wayside) -> None:
        self._places = places
        self._wayside = wayside
        self._layout = places.railway.layout
        devices = places.railway.devices.values()
        self._branch_sides = branch_sides(devices)
        self._diverging_ports = diverging_ports(places)
        self._turning_routes: set[tuple[Port, Port]] = set()
        for device in devices:
            for role, leave, enter in device.passages:
                if role == "deviated":
                    self._turning_routes.add((leave, enter))
        self._main_directions: dict[str, list[_MainDirection]] = {}
        """By element."""
        for stretch in _main_directions(places):
            self._main_directions.setdefault(stretch.element, []).append(stretch)

    def count_diverging_branches(self, move: Move) -> int:
        """Return at how many of its two ends a move runs over the diverging branch of a turnout."""
        return sum(1 for port in self._ports_passed(move) if port in self._diverging_ports)

    def is_diverging(self, port: Port) -> bool:
        """Return whether a port is the diverging branch of a turnout."""
        return port in self._diverging_ports

    def is_turning_route(self, leave: Port, enter: Port) -> bool:
        """Return whether a passage is a turning route of a slip."""
        return (leave, enter) in self._turning_routes

    def is_toe(self, port: Port) -> bool:
        """Return whether a port is the toe of a turnout: it meets a branch, and is none itself."""
        if port in self._branch_sides:
            return False
        return any(neighbour in self._branch_sides for neighbour in self._layout.neighbours(port))

    def share_against_main_direction(self, move: Move) -> float:
        """Return the share of its element over which a move runs against the main direction."""
        low, high = sorted((move.piece.begin, move.piece.end))
        stretches = self._main_directions.get(move.piece.element, ())
        opposed = (stretch for stretch in stretches if stretch.forward != move.forward)
        share, counted_up_to = 0.0, low
        # Two tracks may cover one stretch, as those of two merged sources do. It counts once.
        for begin, end in sorted((stretch.low, min(stretch.high, high)) for stretch in opposed):
            share += max(end - max(begin, counted_up_to), 0)
            counted_up_to = max(counted_up_to, end)
        return share

    def best_first(
        self, options: Sequence[Option], track_of: Callable[[Option], list[Move]]
    ) -> list[Option]:
        """Sort the options where ways part. `track_of` gives the track that each leads over."""
        rules: list[_TieBreakRule] = [
            self._by_branch_side,
            self._by_place_on_map,
            self._by_mileage,
            self._by_main_track,
            self._by_speed_limit,
            self._by_signals,
            self._by_names,
            self._by_profiles,
            self._by_ids,
        ]
        return _sorted_by_rules(list(options), rules, track_of)

    # The rules, in the order of the list at the top.

    def _by_branch_side(self, moves: list[Move]) -> list[int]:
        ranks = []
        for move in moves:
            for port in self._ports_passed(move):
                if port in self._branch_sides:
                    ranks.append(_SIDE_RANK[self._branch_sides[port]])
        return [*ranks, _NO_BRANCH_RANK]

    def _by_place_on_map(self, moves: list[Move]) -> list[list[float]]:
        return [west_then_south(self._places.lonlat_at(*place)) for place in _sample_places(moves)]

    def _by_mileage(self, moves: list[Move]) -> list[list[float]]:
        key = []
        for element, coordinate in _sample_places(moves):
            measures = self._places.mileage.measures_at(element, coordinate).values()
            key.append(sorted(round(measure, MEASURE_DIGITS) for measure in measures))
        return key

    def _by_main_track(self, moves: list[Move]) -> int:
        entities = self._places.catalogue.objects
        for passed in self._passed_objects(moves):
            if passed.type == "track" and entities[passed.id].first("type", str) == "mainTrack":
                return 0
        return 1

    def _by_speed_limit(self, moves: list[Move]) -> float:
        """Return the lowest limit as a negative number, so that the faster track sorts first."""
        limits = self._profile_values(moves, "speed")
        return -min((limit for limit in limits if not isinstance(limit, str)), default=0)

    def _by_signals(self, moves: list[Move]) -> list[tuple[float, str, str, bool]]:
        key = []
        for passed in self._passed_objects(moves):
            if railml3_kind(passed.type):
                metres = round(passed.metres or 0, MILLIMETRE_DIGITS)
                faces_away = not passed.facing
                key.append((metres, passed.type, passed.name or "", faces_away))
        return sorted(key)

    def _by_names(self, moves: list[Move]) -> list[tuple[str, str]]:
        """Return each name once, because splitting a railML 2 track repeats its name."""
        objects = self._passed_objects(moves)
        return sorted({(passed.type, passed.name) for passed in objects if passed.name})

    def _by_profiles(self, moves: list[Move]) -> list[list[float | str]]:
        return [sorted(self._profile_values(moves, name)) for name in get_args(ProfileName)]

    def _by_ids(self, moves: list[Move]) -> tuple[list[str], list[str]]:
        objects = self._passed_objects(moves)
        object_ids = [passed.id for passed in objects if railml3_kind(passed.type)]
        element_ids = []
        for move in moves:
            element_ids += self._places.railway.joined_layout.original_names(move.piece.element)
        return sorted(object_ids), sorted(element_ids)

    def _ports_passed(self, move: Move) -> list[Port]:
        """Return the ports at which a move begins or ends. A train that stands passes none."""
        piece = move.piece
        if piece.begin == piece.end:
            return []
        first = self._layout.port_at(piece.element, piece.begin)
        last = self._layout.port_at(piece.element, piece.end)
        return [port for port in (first, last) if port]

    def _passed_objects(self, moves: list[Move]) -> list[PassedObject]:
        return self._wayside.track_objects.objects(Way(tuple(moves), length=None))

    def _profile_values(self, moves: list[Move], name: ProfileName) -> set[float | str]:
        way = Way(tuple(moves), length=None)
        return {row.value for row in self._wayside.profiles.profile(way, name)}


def _sorted_by_rules(
    options: list[Option], rules: list[_TieBreakRule], track_of: Callable[[Option], list[Move]]
) -> list[Option]:
    """Sort by the first rule, and the options that tie under it by the further rules.

    The later rules are costly, so none is applied to options that are told apart already.
    """
    if len(options) < 2 or not rules:
        return options
    rule, *further_rules = rules
    keyed = [(rule(track_of(option)), option) for option in options]
    keyed.sort(key=itemgetter(0))
    in_order = []
    for _, group in groupby(keyed, key=itemgetter(0)):
        tied = [option for _, option in group]
        in_order += _sorted_by_rules(tied, further_rules, track_of)
    return in_order


def _sample_places(moves: list[Move]) -> Iterator[tuple[str, float]]:
    """Yield the elements and coordinates at which tracks are compared on the map and by mileage.

    These are each place where the train reverses, and then the middle of the whole track.
    """
    for move in moves:
        if move.reverses:
            yield move.piece.element, move.piece.end
    to_middle = sum(move.metres or 0 for move in moves) / 2
    for move in moves:
        piece, metres = move.piece, move.metres or 0
        if to_middle <= metres:
            share = to_middle / metres if metres else 0.5
            yield piece.element, piece.begin + share * (piece.end - piece.begin)
            return
        to_middle -= metres


def _main_directions(places: Places) -> Iterator[_MainDirection]:
    """Yield each stretch of a joined element that has a main direction.

    A track's `mainDirection` is relative to the elements of the file under it. If joining reversed
    all of those, it has turned the value too. If it reversed only some, the value is as the file
    has it, and must be turned here for each reversed part.

    A merge may have laid some of a track on the elements of another source, which run as they
    like. There it keeps the direction that it has along its path.
    """
    railway = places.railway
    for track in places.catalogue.of_kind("track"):
        stated = track.first("mainDirection", str)
        if stated not in ("normal", "reverse"):
            continue
        source = railway.source_of(track.name or "")
        pieces = [
            piece for piece in places.extent(track.name or "") if not railway.is_seam(piece.element)
        ]
        moved = [
            piece
            for piece in pieces
            if source and railway.source_of(piece.element) not in (source, None)
        ]
        stretches = list(
            _stretches_by_part(places, [piece for piece in pieces if piece not in moved])
        )
        is_value_turned = all(is_reversed for _, is_reversed in stretches)
        directions = [
            (piece, opposite(stated) if is_reversed and not is_value_turned else stated)
            for piece, is_reversed in stretches
        ]
        if moved:
            known_piece, known = directions[0] if directions else (moved[0], stated)
            for piece in moved:
                runs_alike = (piece.begin < piece.end) == (known_piece.begin < known_piece.end)
                directions.append((piece, known if runs_alike else opposite(known)))
        for piece, direction in directions:
            low, high = sorted((piece.begin, piece.end))
            yield _MainDirection(piece.element, low, high, direction == "normal")


def _stretches_by_part(places: Places, pieces: list[Piece]) -> Iterator[tuple[Piece, bool]]:
    """Yield what some pieces cover of each element of the file, and whether joining reversed it."""
    for piece in pieces:
        low, high = sorted((piece.begin, piece.end))
        parts = places.railway.joined_layout.parts_under(piece)
        if not parts:
            yield piece, False
        for _, part in parts:
            bounds = sorted(
                (max(low, part.low), min(high, part.high)), reverse=piece.end < piece.begin
            )
            yield Piece(piece.element, bounds[0], bounds[1]), part.is_reversed
