"""Finds the tracks, switches and crossings that are closed without a limit in time.

A file says so by a state inside the object, or by an `infrastructureState` that refers to it.
"""

from collections.abc import Iterator

from railml2srsm.model.entities import Entity
from railml2srsm.model.kinds import CROSSING, SWITCH
from railml2srsm.model.locations import Piece
from railml2srsm.model.precision import round_as_stored
from railml2srsm.query.catalogue import Catalogue
from railml2srsm.query.costs import ClosedStretch, Closures
from railml2srsm.query.places import Places

_KINDS_THAT_CARRY_TRAINS = ("netElement", "track", "line", *SWITCH, *CROSSING)
"""Only these close a way. A disabled signal or platform leaves its track open."""
_PATHS_TO_STATES = (("states", "state"), ("state",), ("elementState",))
_CLOSED_STATUSES = ("closed", "disabled", "dismantled")
_TIME_LIMIT_KEYS = frozenset(
    {
        "validityTime",
        "validity",
        "operatingPeriodRef",
        "startTime",
        "endTime",
        "startDateTime",
        "endDateTime",
    }
)


def find_closures(places: Places) -> Closures:
    """Return the closed stretches and junctions by element."""
    closures: dict[str, list[ClosedStretch]] = {}
    for name, stated_pieces in _closed_objects(places):
        pieces = stated_pieces or places.junction_spots(name) or places.extent(name)
        for piece in pieces:
            low, high = sorted(map(round_as_stored, (piece.begin, piece.end)))
            closures.setdefault(piece.element, []).append(ClosedStretch(low, high, name))
    return closures


def _closed_objects(places: Places) -> Iterator[tuple[str, list[Piece]]]:
    """Yield each closed object with the pieces that its state names, or none for all of it."""
    catalogue = places.catalogue
    for entity in catalogue.of_kind(*_KINDS_THAT_CARRY_TRAINS):
        for state in _closing_states_inside(entity, catalogue):
            pieces: list[Piece] = []
            for location in state.locations:
                pieces += places.railway.locations[location].pieces
            yield entity.name or "", pieces
    for name in _closed_by_infrastructure_states(catalogue):
        yield name, []


def _closing_states_inside(entity: Entity, catalogue: Catalogue) -> Iterator[Entity]:
    for path in _PATHS_TO_STATES:
        yield from filter(_closes_for_good, catalogue.children(entity, *path))


def _closed_by_infrastructure_states(catalogue: Catalogue) -> Iterator[str]:
    for group in catalogue.of_kind("infrastructureState"):
        if _has_time_limit(group):
            continue
        for state in filter(_closes_for_good, catalogue.children(group, "elementState")):
            for name in state.targets("refersToElement"):
                target = catalogue.objects.get(name)
                if target and target.kind in _KINDS_THAT_CARRY_TRAINS:
                    yield name


def _closes_for_good(state: Entity) -> bool:
    status = state.first("status", str) or state.first("value", str)
    is_closed = state.first("disabled", bool) or status in _CLOSED_STATUSES
    return is_closed and not _has_time_limit(state)


def _has_time_limit(state: Entity) -> bool:
    return any(key in _TIME_LIMIT_KEYS for key, _ in state.facts)
