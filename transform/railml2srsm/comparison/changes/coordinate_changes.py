"""Compares the coordinates of two states on the ground, whatever their CRS."""

from collections.abc import Iterable
from math import inf

from railml2srsm.comparison.changes.landmark_changes import (
    Difference,
    LandmarkChanges,
    stated_in_one,
)
from railml2srsm.comparison.inventory.items import InventoryItem
from railml2srsm.comparison.inventory.landmarks import SurveyPoint
from railml2srsm.comparison.inventory.state import Inventory
from railml2srsm.comparison.pairing.corridor import Place
from railml2srsm.text import format_metres


class CoordinateChanges(LandmarkChanges):
    """Finds a new survey."""

    change_type = "coordinates"

    def bends(self, state: Inventory, track: str) -> Iterable[float]:
        """Return the points of the lines."""
        length = state.length(track)
        return [at * length for line in state.landmarks.lines(track) for at in line.intrinsics]

    def difference_at(self, old: Place, new: Place) -> Difference | None:
        """Compare the points of the two lines."""
        old_point, new_point = (
            self._old.landmarks.point_at(*old),
            self._new.landmarks.point_at(*new),
        )
        return _compare([old_point] if old_point else [], [new_point] if new_point else [])

    def difference_of(self, before: InventoryItem, after: InventoryItem) -> Difference | None:
        """Compare the points of the objects and of their spots."""
        return _compare(_stated_points(self._old, before), _stated_points(self._new, after))


def _stated_points(state: Inventory, item: InventoryItem) -> list[SurveyPoint]:
    """The points of a stretch are left out, as it has one more for each cut."""
    locations = state.item_places.locations(item.entity)
    spots = [location.name for location in locations if location.kind == "spot"]
    return state.landmarks.stated_points([item.entity.name or "", *spots])


def _compare(old: list[SurveyPoint], new: list[SurveyPoint]) -> Difference | None:
    """Return how far the point that has moved the most is from the nearest of the other state."""
    if not old or not new:
        return stated_in_one(is_new=bool(new)) if old or new else None
    metres = max(
        (
            min(point.metres_to(other) for other in others)
            for points, others in ((old, new), (new, old))
            for point in set(points).difference(others)
        ),
        default=0.0,
    )
    if metres == inf:
        return Difference(inf, "only one state says which CRS they are in")
    return Difference(metres, f"they are up to {format_metres(round(metres, 2))} from the old ones")
