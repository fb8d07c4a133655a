"""Finds the tracks, switches and crossings that are planned or out of use on a date.

`states.py` says which states hold. Here they become stretches of the joined elements.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from railml2srsm.model.entities import SAME_TRACK_AS, Entity
from railml2srsm.model.kinds import CROSSING, SWITCH
from railml2srsm.model.locations import Piece, stored_bounds
from railml2srsm.query.periods import Period
from railml2srsm.query.places import Places
from railml2srsm.query.states import State, States, weigh_states
from railml2srsm.topology.duplicates import without_mark

KINDS_THAT_CARRY_TRAINS = ("netElement", "track", "line", *SWITCH, *CROSSING)
"""Only these close a way. A disabled signal or platform leaves its track open."""


class ClosedStretch(NamedTuple):
    """The coordinates between which an element is closed. For a switch, they are equal."""

    low: float
    high: float
    name: str
    """The object that is closed, or the state that closes a whole file."""


Closures = Mapping[str, Sequence[ClosedStretch]]
"""The closed stretches of each element that has any."""


class ClosuresOnDate(NamedTuple):
    """What is closed on one date."""

    certain: Closures
    undecided: Closures
    """What is closed at some times, which may or may not include the date."""


def find_closures(places: Places, states: States, route_date: Period | None) -> ClosuresOnDate:
    """Return the closed stretches and junctions by element."""
    certain: dict[str, list[ClosedStretch]] = {}
    undecided: dict[str, list[ClosedStretch]] = {}
    for entity in places.catalogue.of_kind(*KINDS_THAT_CARRY_TRAINS):
        stated = states.of_object(entity)
        if not stated:
            continue
        name, weighed = entity.name or "", weigh_states(stated, route_date)
        opened = pieces_of_states(weighed.opening_on_date, name, places)
        closed = _without(pieces_of_states(weighed.closing_by_default, name, places), opened)
        _add(certain, name, [*closed, *pieces_of_states(weighed.closing_on_date, name, places)])
        _add(undecided, name, pieces_of_states(weighed.undecided, name, places))

    in_use = None
    for source, states_by_name in _states_by_source(states, places).items():
        weighed = weigh_states(list(states_by_name.values()), route_date)
        closing = (
            weighed.closing_on_date + weighed.closing_by_default if weighed.is_out_of_use else []
        )
        if not closing and not weighed.undecided:
            continue
        if in_use is None:
            in_use = _in_use_by_source(places, states, route_date)
        tracks = _track_of_file(source, states_by_name, places)
        exceptions = _exceptions_in_file(source, in_use, places)
        without_exceptions = list(_without(tracks, exceptions))
        for name, state in states_by_name.items():
            if state in closing:
                _add(certain, name, without_exceptions)
            if state in weighed.undecided:
                _add(undecided, name, without_exceptions)
    return ClosuresOnDate(certain, undecided)


def closed_stretches_on(piece: Piece, closures: Closures) -> list[ClosedStretch]:
    """Return the closures that a piece runs over, cut to its bounds, from port 0 on."""
    low, high = sorted((piece.begin, piece.end))
    stretches = []
    for closed in closures.get(piece.element, ()):
        overlaps = closed.low < high and low < closed.high
        # A closed switch lies at the very end of a piece. It counts if the train moves at all.
        touches_point = low < high and low <= closed.low == closed.high <= high
        if overlaps or touches_point:
            stretches.append(
                ClosedStretch(max(closed.low, low), min(closed.high, high), closed.name)
            )
    return sorted(stretches)


def names_closed_on(pieces: Iterable[Piece], closures: Closures) -> tuple[str, ...]:
    """Return what is closed on some pieces, each once, in the order in which a train meets it."""
    names = []
    for piece in pieces:
        stretches = closed_stretches_on(piece, closures)
        if piece.begin > piece.end:
            stretches.sort(key=lambda stretch: (-stretch.high, -stretch.low, stretch.name))
        names += [stretch.name for stretch in stretches]
    return tuple(dict.fromkeys(names))


def pieces_of_states(states: Sequence[State], name: str, places: Places) -> list[Piece]:
    """Return the track that some states of an object are about."""
    pieces: list[Piece] = []
    for state in states:
        for location in state.locations:
            pieces += places.railway.locations[location].pieces
        if not state.locations:
            pieces += places.junction_spots(name) or _extent_with_tracks(name, places)
    return pieces


def _extent_with_tracks(name: str, places: Places) -> list[Piece]:
    """Return what an object covers. A `line` of railML 2 covers the tracks that it lists."""
    tracks = places.catalogue.objects[name].targets("trackRef")
    return [piece for member in (name, *tracks) for piece in places.extent(member)]


def _states_by_source(states: States, places: Places) -> dict[str | None, dict[str, State]]:
    """Return the states of whole files by name. Each source of a merged network has its own."""
    by_source: dict[str | None, dict[str, State]] = {}
    for name, state in states.of_whole_file.items():
        # A UUID does not tell its source, but the location that a merge has given the state does.
        holds_on = places.catalogue.objects[name].holds_on
        by_source.setdefault(places.railway.source_of(holds_on or name), {})[name] = state
    return by_source


def track_by_element(places: Places) -> dict[str, list[Piece]]:
    """Return where each element of the files lies, also one that has given way in a merge."""
    railway = places.railway
    names = [name for name in railway.original_elements if name not in railway.levels.composites]
    tracks = {name: places.main_pieces(name) for name in names}
    for element in places.catalogue.of_kind("netElement"):
        name = element.name or ""
        if name not in railway.original_elements:
            tracks[name] = places.extent(name)
    return tracks


def _track_of_file(source: str | None, state_names: Iterable[str], places: Places) -> list[Piece]:
    """Return the track on which the states of one whole file hold."""
    for name in state_names:
        if holds_on := places.catalogue.objects[name].holds_on:
            return list(places.railway.locations[holds_on].pieces)
    return [
        piece
        for name, pieces in track_by_element(places).items()
        if places.railway.source_of(name) == source
        for piece in pieces
    ]


def _in_use_by_source(
    places: Places, states: States, route_date: Period | None
) -> dict[str | None, list[Piece]]:
    """Return what the objects of each source state to be in use, before duplicates are combined."""
    if places.railway.duplicates:
        entities = [without_mark(entity) for entity in places.railway.entities]
        places = Places(replace(places.railway, entities=entities))
        states = States(places.catalogue)
    in_use: dict[str | None, list[Piece]] = {}
    for entity in places.catalogue.of_kind(*KINDS_THAT_CARRY_TRAINS):
        if stated := states.of_object(entity):
            name, weighed = entity.name or "", weigh_states(stated, route_date)
            opening = weighed.opening_on_date + weighed.opening_by_default
            of_source = in_use.setdefault(places.railway.source_of(name), [])
            of_source += pieces_of_states(opening, name, places)
    return in_use


def _exceptions_in_file(
    source: str | None, in_use: Mapping[str | None, list[Piece]], places: Places
) -> list[Piece]:
    """Return what a file's own objects exempt from the state of the whole file.

    An object with a UUID may be of any source, so on shared track it exempts nothing.
    """
    copies = [one for one in places.catalogue.of_kind("netElement") if one.targets(SAME_TRACK_AS)]
    shared = [piece for copy in copies for piece in _on_other_sources(copy, places)]
    exceptions = list(_without(in_use.get(None, ()), shared))
    return exceptions + in_use.get(source, []) if source else exceptions


def _on_other_sources(copy: Entity, places: Places) -> list[Piece]:
    """Return where an element that has given way lies on its keepers."""
    keepers = {
        piece.element for name in copy.targets(SAME_TRACK_AS) for piece in places.extent(name)
    }
    return [piece for piece in places.extent(copy.name or "") if piece.element in keepers]


def _without(pieces: Sequence[Piece], others: Sequence[Piece]) -> Iterator[Piece]:
    """Yield what is left of some pieces where the others do not cover them."""
    others_on: dict[str, list[tuple[float, float]]] = {}
    for other in others:
        others_on.setdefault(other.element, []).append(stored_bounds(other))
    for piece in pieces:
        low, high = stored_bounds(piece)
        covering = sorted(others_on.get(piece.element, ()))
        if low == high:
            if not any(other_low <= low <= other_high for other_low, other_high in covering):
                yield piece
            continue
        for other_low, other_high in covering:
            if low < min(other_low, high):
                yield Piece(piece.element, low, min(other_low, high))
            low = max(low, other_high)
        if low < high:
            yield Piece(piece.element, low, high)


def _add(closures: dict[str, list[ClosedStretch]], name: str, pieces: Iterable[Piece]) -> None:
    for piece in pieces:
        closures.setdefault(piece.element, []).append(ClosedStretch(*stored_bounds(piece), name))
