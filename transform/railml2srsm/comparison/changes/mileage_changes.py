"""Compares the mileage of two states, in metres, whatever the ids and units of their systems."""

from collections.abc import Iterable

from railml2srsm.comparison.changes.landmark_changes import (
    Difference,
    LandmarkChanges,
    stated_in_one,
)
from railml2srsm.comparison.inventory.items import InventoryItem
from railml2srsm.comparison.inventory.state import Inventory
from railml2srsm.comparison.pairing.corridor import Place
from railml2srsm.query.rounding import CENTIMETRE_DIGITS
from railml2srsm.text import format_metres, plural

_Measures = list[tuple[float, str | None]]
"""Measures in metres, each with the label of its system. The lowest is first."""


class MileageChanges(LandmarkChanges):
    """Finds a new kilometring."""

    change_type = "mileage"

    def bends(self, state: Inventory, track: str) -> Iterable[float]:
        """Return the bounds of the runs."""
        return [bound for run in state.landmarks.runs(track) for bound in (run.low, run.high)]

    def difference_at(self, old: Place, new: Place) -> Difference | None:
        """Compare the measures in all systems."""
        return _compare(_measures_at(self._old, old), _measures_at(self._new, new))

    def difference_of(self, before: InventoryItem, after: InventoryItem) -> Difference | None:
        """Compare the measures of the spots. A spot that states none has those of its track."""
        # These two state the measure of their other end or side on a track that is reversed.
        if before.change_bounds or before.kind == "mileageChange":
            return None
        old, new = _stated_measures(self._old, before), _stated_measures(self._new, after)
        return _compare(old, new) if len(old) == len(new) else None


def _measures_at(state: Inventory, place: Place) -> _Measures:
    track, coordinate = place
    metres = coordinate * state.length(track)
    by_system = {run.system: run for run in state.landmarks.runs_at(track, metres)}
    measures = [
        (run.measure_at(metres), _label(state, system)) for system, run in by_system.items()
    ]
    # On track that the sources of a merge share, each of them brings its own system.
    distinct = {(round(metres, CENTIMETRE_DIGITS), label): metres for metres, label in measures}
    measures = [(metres, label) for (_, label), metres in distinct.items()]
    return sorted(measures, key=lambda measure: measure[0])


def _stated_measures(state: Inventory, item: InventoryItem) -> _Measures:
    measures = [
        (
            stated.begin * state.landmarks.metres_per_unit(stated.system),
            _label(state, stated.system),
        )
        for location in state.item_places.locations(item.entity)
        if location.kind == "spot"
        for stated in location.mileage
        if stated.begin is not None
    ]
    return sorted(measures, key=lambda measure: measure[0])


def _label(state: Inventory, system: str) -> str | None:
    entity = state.tracks.railway.objects.get(system)
    return entity.label() if entity else None


def _compare(old: _Measures, new: _Measures) -> Difference | None:
    if not old or not new:
        return stated_in_one(is_new=bool(new)) if old or new else None
    if len(old) != len(new):
        systems = plural(len(new), "positioning system")
        return Difference(float("inf"), f"it is counted in {systems}, and was in {len(old)}")
    old_labels, new_labels = ({label for _, label in each if label} for each in (old, new))
    if old_labels and new_labels and old_labels != new_labels:
        was, now = (" and ".join(map(repr, sorted(each))) for each in (old_labels, new_labels))
        return Difference(float("inf"), f"it is counted along {now}, and was along {was}")
    if old_labels == new_labels:  # Else only one state names its systems.
        old, new = (sorted(each, key=lambda measure: measure[1] or "") for each in (old, new))
    pairs = zip(old, new, strict=True)
    before, after = max(pairs, key=lambda pair: abs(pair[0][0] - pair[1][0]))
    words = f"{_describe(after[0])} at a place that had {_describe(before[0])}"
    return Difference(abs(after[0] - before[0]), words)


def _describe(measure: float) -> str:
    """Rounded to the centimetre, since the place lies a hair inside its stretch."""
    return format_metres(round(measure, CENTIMETRE_DIGITS) + 0.0)
