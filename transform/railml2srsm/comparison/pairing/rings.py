"""Turns each ring of the new state until it best agrees with the old one.

A ring has no end to measure from. So it is laid in several ways, each of which puts an object, a
joint or a landmark on its like in the old state. The way in which most agrees is kept.
"""

from collections.abc import Iterator, Sequence
from itertools import product

from railml2srsm.comparison.inventory.items import InventoryItem, Stretch
from railml2srsm.comparison.inventory.state import Inventory
from railml2srsm.comparison.pairing.landmark_kinds import LandmarkKind
from railml2srsm.comparison.pairing.likeness import keys_clash
from railml2srsm.comparison.pairing.overlay import CorridorPlacement
from railml2srsm.comparison.pairing.overlay_pair import OverlayPair
from railml2srsm.topology.layout import SAME_PLACE_METRES

# Each way to lay a ring is tried on each pair of stretches. These two bound that work: how many
# stretches of each state are compared, and how many old ones are tried as the point to lay it by.
_MOST_STRETCHES = 40
_MOST_ANCHORS = 4
# What an old and a new object of one kind, at the same place, count for a way to lay a ring. A
# shared key says that they are the same object, so it outweighs two pairs that agree in all else.
_SAME_PLACE = 2
_SAME_LABEL = 1
_EXACT_PLACE = 1
_SHARED_KEY = 9
# An object that faces the other way would be a change, so it counts for much less.
_FACING_ALIKE_FACTOR = 4
# A joint, a mileage or a point on the map is firmer than any one object.
_SAME_LANDMARK = 60
_SAMPLED_SHARES = (0.15, 0.45, 0.8)
"""Where the landmarks are compared. No mirror image of a ring has all three in common."""

_ItemStretch = tuple[InventoryItem, Stretch]


def fit_rings(overlays: OverlayPair, landmarks: Sequence[LandmarkKind]) -> None:
    """Lay the new track of each corridor that is a ring in both states."""
    for ring in overlays.old.rings & overlays.new.rings:
        _Ring(overlays, ring, landmarks).fit()


class _Ring:
    """One corridor that is a ring in both states."""

    def __init__(
        self, overlays: OverlayPair, corridor: int, landmarks: Sequence[LandmarkKind]
    ) -> None:
        self._overlays = overlays
        self._landmarks = landmarks
        self._corridor = corridor
        old, new = overlays.old, overlays.new
        self._old_track = old.paths[corridor][0].element
        self._new_track = new.paths[corridor][0].element
        old_objects = [
            (item, stretch)
            for item, _ in old.inventory.items_on.get(self._old_track, ())[:_MOST_STRETCHES]
            for stretch in old.stretches_of(item)
        ]
        self._old_objects: list[_ItemStretch] = old_objects[:_MOST_STRETCHES]
        """These are in the metres of the corridor."""
        self._new_objects = new.inventory.items_on.get(self._new_track, [])[:_MOST_STRETCHES]
        """These are in the metres of their track."""

    def fit(self) -> None:
        new = self._overlays.new
        placements = [new.placements[self._new_track], *self._placements()]
        new.place_ring(self._new_track, max(placements, key=self._agreement))

    def _placements(self) -> Iterator[CorridorPlacement]:
        """Yield the placements that put something new on its like, either way round."""
        old, new, ring = self._overlays.old, self._overlays.new, self._corridor
        at_other_places = {stretch.low: (item, stretch) for item, stretch in self._old_objects}
        pairs = [
            (old_stretch, new_stretch.low)
            for before, old_stretch in list(at_other_places.values())[:_MOST_ANCHORS]
            for after, new_stretch in self._new_objects
            if before.kind == after.kind
        ]
        old_anchors = _anchors(old.inventory, self._old_track)
        old_spots = old.on_corridors(Stretch(self._old_track, at, at) for at in old_anchors)
        pairs += product(old_spots, _anchors(new.inventory, self._new_track))
        for old_stretch, new_metres in pairs:
            yield CorridorPlacement(ring, start=old_stretch.low - new_metres, sign=1)
            yield CorridorPlacement(ring, start=old_stretch.high + new_metres, sign=-1)

    def _agreement(self, placement: CorridorPlacement) -> int:
        self._overlays.new.place_ring(self._new_track, placement)
        return self._objects_score() + self._joints_score() + self._landmarks_score()

    def _objects_score(self) -> int:
        """Each old object counts once, with the new one at its place that suits it best."""
        new = self._overlays.new
        new_objects = [
            (item, stretch) for item, _ in self._new_objects for stretch in new.stretches_of(item)
        ]
        return sum(
            max((self._pair_score(old_object, other) for other in new_objects), default=0)
            for old_object in self._old_objects
        )

    def _pair_score(self, old: _ItemStretch, new: _ItemStretch) -> int:
        (before, old_stretch), (after, new_stretch) = old, new
        if before.kind != after.kind or not self._overlays.coincide(old_stretch, new_stretch):
            return 0
        if keys_clash(before, after):
            return 0
        score = _SAME_PLACE
        if before.label == after.label:
            score += _SAME_LABEL
        if before.keys & after.keys:
            score += _SHARED_KEY
        # Objects may be nearer to each other than the tolerance.
        if abs(old_stretch.low - new_stretch.low) <= SAME_PLACE_METRES:
            score += _EXACT_PLACE
        faces_alike = old_stretch.directed_values == new_stretch.directed_values
        return score * _FACING_ALIKE_FACTOR if faces_alike else score

    def _joints_score(self) -> int:
        old, new = self._overlays.old, self._overlays.new
        pairs = product(old.joints_on(self._corridor), new.joints_on(self._corridor))
        return sum(
            _SAME_LANDMARK * (2 if a[1:] == b[1:] else 1)
            for a, b in pairs
            if abs(self._overlays.shift(self._corridor, a.metres, b.metres))
            <= self._overlays.tolerance
        )

    def _landmarks_score(self) -> int:
        old, new, ring = self._overlays.old, self._overlays.new, self._corridor
        score = 0
        for share, kind in product(_SAMPLED_SHARES, self._landmarks):
            old_place = old.place_at(ring, share * old.lengths[ring])
            new_place = new.place_at(ring, share * new.lengths[ring])
            if kind.is_same(old_place, new_place):
                score += _SAME_LANDMARK
        return score


def _anchors(state: Inventory, track: str) -> list[float]:
    """Return the metres of a ring's joints, its lowest mileage and its westernmost point."""
    anchors = [joint.metres for joint in state.tracks.joints.get(track, ())[:_MOST_STRETCHES]]
    measures = [
        bound
        for run in state.landmarks.runs(track)
        for bound in ((run.low_measure, run.low), (run.high_measure, run.high))
    ]
    points = [
        (point, at * state.length(track))
        for line in state.landmarks.lines(track)
        for point, at in zip(line.points, line.intrinsics, strict=True)
    ]
    if measures:
        anchors.append(min(measures)[1])
    if points:
        anchors.append(min(points)[1])
    return anchors
