"""Says in words how an object has moved, as in `moved 30 m towards Birch Hill`."""

from functools import cached_property
from itertools import product

from railml2srsm.comparison.changes.headings import Headings
from railml2srsm.comparison.inventory.items import InventoryItem, Stretch, covered_metres
from railml2srsm.comparison.pairing.overlay_pair import OverlayPair
from railml2srsm.model.locations import Piece
from railml2srsm.query.routing import shortest_way
from railml2srsm.query.tie_breaks import TieBreaker
from railml2srsm.query.ways import Trip
from railml2srsm.query.wayside import Wayside
from railml2srsm.text import format_metres, plural


class Moves:
    """Describes the moves of objects, on the tracks of the new state."""

    def __init__(self, overlays: OverlayPair) -> None:
        self._overlays = overlays
        self._new = overlays.new.inventory
        self._headings = Headings(self._new)

    def describe(self, before: InventoryItem, after: InventoryItem) -> str:
        """Return the words for an object that has not stayed."""
        overlays = self._overlays
        old, new = overlays.old.stretches_of(before), overlays.new.stretches_of(after)
        if not old or not new:
            if before.stretches and after.stretches:
                return f"moved to the track {self._new.tracks.name_at(after.stretches[0].track)}"
            return "moved onto the tracks" if new else "lost its place"
        if (
            before.change_bounds
            and after.change_bounds
            and not overlays.begins_alike(before, after)
        ):
            old_begin = overlays.old.on_corridors([before.change_bounds.begin])
            new_begin = overlays.new.on_corridors([after.change_bounds.begin])
            if old_begin and new_begin and not overlays.all_coincide(old_begin, new_begin):
                return self._describe_way(old_begin[0], new_begin[0])
        if before.is_junction:
            ends = [(a, b) for a, b in product(old, new) if a.track == b.track]
            return self._describe_shortest(ends or [(old[0], new[0])])
        return self._describe_vague(old, new) or self._describe_stretches(old, new)

    def _describe_vague(self, old: list[Stretch], new: list[Stretch]) -> str | None:
        """Return the words if a state knows only the object's element."""
        was_vague, is_vague = (any(stretch.is_vague for stretch in each) for each in (old, new))
        if was_vague != is_vague:
            return "lost its position on its track" if is_vague else "has a position now"
        if is_vague:
            return f"moved to the track {self._overlays.new.name_at(new[0].track, new[0].low)}"
        return None

    def _describe_stretches(self, old: list[Stretch], new: list[Stretch]) -> str:
        old_metres, new_metres = covered_metres(old), covered_metres(new)
        if abs(old_metres - new_metres) > self._overlays.tolerance:
            return f"covers {format_metres(new_metres)}, and covered {format_metres(old_metres)}"
        if len(old) != len(new) and not old_metres:
            return f"is at {plural(len(new), 'place')}, and was at {len(old):,}"
        # The corridors are in no meaningful order, so first set aside what has stayed.
        left = [a for a in old if not self._is_among(a, new, is_old=True)]
        reached = [b for b in new if not self._is_among(b, old, is_old=False)]
        if not left or len(left) != len(reached):
            return "has other places"
        return self._describe_shortest(list(zip(left, reached, strict=True)))

    def _is_among(self, stretch: Stretch, others: list[Stretch], *, is_old: bool) -> bool:
        coincide = self._overlays.coincide
        if self._overlays.ground.concerns([stretch]):
            return False  # It may seem to have gone with an end of its corridor.
        if stretch.track not in self._overlays.offsets and stretch in others:
            return True
        return any(
            coincide(stretch, other) if is_old else coincide(other, stretch) for other in others
        )

    def _describe_shortest(self, pairs: list[tuple[Stretch, Stretch]]) -> str:
        return self._describe_way(*min(pairs, key=lambda pair: abs(pair[0].low - pair[1].low)))

    def _describe_way(self, old: Stretch, new: Stretch) -> str:
        """Return how far, and towards what, it is from an old stretch to a new one."""
        overlays, tracks = self._overlays, self._new.tracks
        shift = self._shift(old, new)
        old = overlays.ground.in_new_state(old, new.track)
        start, goal = self._spot_in_new_state(old), self._spot_in_new_state(new)
        goal_name = tracks.name_at(goal.element, goal.begin)
        if shift is not None:
            metres, passed = abs(shift), [goal.element]
            runs_with_corridor = overlays.new.placements[goal.element].sign > 0
            forward = (shift > 0) == runs_with_corridor
        elif way := shortest_way(self._new.layout, Trip([[start], [goal]]), self._tie_breaker):
            metres, passed = way.length or 0, [move.piece.element for move in way.moves]
            forward = way.moves[-1].forward
            if metres <= overlays.tolerance:
                return f"moved across the junction to the track {goal_name}"
        else:
            return f"moved to the track {goal_name}"
        if not all(map(self._is_measured, passed)) and not self._is_measured_between(start, goal):
            return f"moved {'along' if old.track == new.track else 'to'} the track {goal_name}"
        goal_metres = goal.begin * tracks.length(goal.element)
        heading = self._headings.describe(goal.element, goal_metres, forward=forward)
        return f"moved {format_metres(metres)}{heading}"

    def _shift(self, old: Stretch, new: Stretch) -> float | None:
        """Return how far a stretch has moved along its new corridor, if it came from there."""
        overlays = self._overlays
        for was, now in ((old.low, new.low), (old.high, new.high)):
            start = overlays.ground.in_new_state(old._replace(low=was), new.track)
            if start.track != new.track:
                return None
            is_settled = overlays.ground.concerns([old])
            shift = now - start.low if is_settled else overlays.shift(old.track, was, now)
            if abs(shift) > overlays.tolerance:
                break
        return shift

    def _is_measured(self, track: str) -> bool:
        return not self._new.tracks.stated_length(track).has_unknown_part

    def _is_measured_between(self, start: Piece, goal: Piece) -> bool:
        """Return whether two spots lie on one track, with no unknown length between them."""
        if start.element != goal.element:
            return False
        railway = self._new.tracks.railway
        parts = railway.joined_layout.parts_under(Piece(goal.element, start.begin, goal.begin))
        lengths = [railway.original_elements[name].length for name, _ in parts]
        return bool(lengths) and None not in lengths

    def _spot_in_new_state(self, stretch: Stretch) -> Piece:
        """Return the spot on a new track at which a stretch of a corridor begins."""
        track, coordinate = self._overlays.new.place_at(stretch.track, stretch.low)
        return Piece(track, coordinate, coordinate)

    @cached_property
    def _tie_breaker(self) -> TieBreaker:
        return TieBreaker(self._new.places, Wayside(self._new.places))
