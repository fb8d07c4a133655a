"""Finds what is closed or disabled without limit in time."""

from collections.abc import Iterator

from railml2srsm.model.entities import Entity
from railml2srsm.model.kinds import CROSSING, SWITCH
from railml2srsm.model.locations import Piece
from railml2srsm.model.precision import round_as_stored
from railml2srsm.query.costs import Closures
from railml2srsm.query.places import Places

# A disabled signal or platform leaves its track open.
_CARRYING = ("netElement", "track", "line", *SWITCH, *CROSSING)
_CLOSED = ("closed", "disabled", "dismantled")
_LIMITS = frozenset(
    {"validityTime", "validity", "operatingPeriodRef", "startTime", "endTime"}
    | {"startDateTime", "endDateTime"}
)


def closures_of(places: Places) -> Closures:
    """Return the closed stretches and junctions by element."""
    found: dict[str, list[tuple[float, float, str]]] = {}
    for name, own in _closed(places):
        for piece in own or places.junction_of(name) or places.extent(name):
            low, high = sorted(map(round_as_stored, (piece.begin, piece.end)))
            found.setdefault(piece.element, []).append((low, high, name))
    return found


def _closed(places: Places) -> Iterator[tuple[str, list[Piece]]]:
    """Yield each closed object, with the pieces of it that are meant unless that is all."""
    catalogue = places.catalogue
    for entity in catalogue.of_kind(*_CARRYING):
        name = entity.name or ""
        for path in (("states", "state"), ("state",), ("elementState",)):
            for state in filter(_closes, catalogue.children(entity, *path)):
                locations = places.railway.locations
                yield name, [piece for own in state.locations for piece in locations[own].pieces]
    for group in catalogue.of_kind("infrastructureState"):
        for state in catalogue.children(group, "elementState"):
            for name in state.targets("refersToElement"):
                target = catalogue.entities.get(name)
                if target and target.kind in _CARRYING and _closes(state) and _lasts(group):
                    yield name, []


def _closes(state: Entity) -> bool:
    word = state.first("status", str) or state.first("value", str)
    return (state.first("disabled", bool) or word in _CLOSED) and _lasts(state)


def _lasts(state: Entity) -> bool:
    return all(key not in _LIMITS for key, _ in state.facts)
