"""Proposes where a match of tracks may start.

A *seed* is a first corridor. Old tracks are put forward for it one by one while the match grows, so
that they leave out what it has taken. For each, new tracks are proposed that share something with
it: an object, a place on the map, an id or a colour.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator

from railml2srsm.comparison.inventory.items import ItemPairs
from railml2srsm.comparison.pairing.alignment_side import (
    DEPTHS,
    FIRST_LOOK_AHEAD_DEPTH,
    AlignmentSide,
)
from railml2srsm.topology.layout import Port

# These two bound the work: how many new tracks are proposed for one reason, and up to how many
# pairs of tracks are all tried if nothing else gives a seed.
_MOST_TRACKS_FOR_A_REASON = 4
_MOST_BLIND_PAIRS = 100
# Two middles are at one place if they agree to these decimals, which is about ten metres.
_DEGREE_DIGITS = 4
_METRE_DIGITS = -1


class Seeds:
    """Knows which new tracks each old one may be."""

    def __init__(self, old: AlignmentSide, new: AlignmentSide, same_objects: ItemPairs) -> None:
        self._old = old
        self._new = new
        self._shared_objects: dict[str, Counter[str]] = defaultdict(Counter)
        """For each old track, how many of its objects lie on each new track."""
        for before, after in same_objects.items():
            if len(before.stretches) == len(after.stretches) == 1:
                self._shared_objects[before.stretches[0].track][after.stretches[0].track] += 1
        self._new_by_colour: list[dict[int, list[str]]] = [defaultdict(list) for _ in DEPTHS]
        for depth in DEPTHS:
            for port, colour in new.colours[depth].items():
                self._new_by_colour[depth][colour].append(port.element)
        self._new_by_middle: dict[object, list[str]] = defaultdict(list)
        for track in new.layout.elements:
            if middle := _middle(new, track):
                self._new_by_middle[middle].append(track)
        self._new_by_id = {new.port_in_file(port): port for port in new.ports}
        self._old_by_id = {old.port_in_file(port): port for port in old.ports}

    def likely(self) -> Iterator[str]:
        """Yield the tracks that have a unique colour, share objects, or show no change nearby."""
        return (track for track in self._likely() if track not in self._old.matched)

    def _likely(self) -> Iterator[str]:
        for depth in reversed(DEPTHS[FIRST_LOOK_AHEAD_DEPTH:]):
            colours, new_tracks = self._old.colours[depth], self._new_by_colour[depth]
            counts = Counter(colours.values())
            for port, colour in colours.items():
                if counts[colour] == len(new_tracks.get(colour, ())) == 1:
                    yield port.element
        shared = self._shared_objects
        yield from sorted(shared, key=lambda track: -max(shared[track].values()))
        yield from (track for track in self._old.unmatched_tracks() if self._unlikeness(track) == 0)

    def others(self) -> list[str]:
        """Return every track that is left, first those that look most like a new one."""
        return sorted(self._old.unmatched_tracks(), key=self._unlikeness)

    def new_ports_for(self, track: str, *, by_likeness: bool) -> list[Port]:
        """Return the ports of the new tracks that an old one may be.

        Without `by_likeness`, it is not enough that they look alike. If nothing is matched yet and
        the tracks are few, all are proposed.
        """
        layout = self._new.layout
        proposed = self._by_evidence(track)
        if by_likeness:
            proposed += [*self._beside(proposed), *self._by_colour(track)]
        pair_count = len(self._old.layout.elements) * len(layout.elements)
        if not self._old.matched and pair_count <= _MOST_BLIND_PAIRS:
            proposed += layout.elements
        return [port for new_track in dict.fromkeys(proposed) for port in layout.ports(new_track)]

    def _by_evidence(self, track: str) -> list[str]:
        namesakes = (
            self._new_by_id.get(self._old.port_in_file(port))
            for port in self._old.layout.ports(track)
        )
        sharing = self._shared_objects.get(track, Counter()).most_common(_MOST_TRACKS_FOR_A_REASON)
        return [
            *(namesake.element for namesake in namesakes if namesake),
            *(new_track for new_track, _ in sharing),
            *self._some_unmatched(self._new_by_middle.get(_middle(self._old, track), [])),
        ]

    def _beside(self, new_tracks: list[str]) -> list[str]:
        """Return the like tracks at the junctions of some, as is the other track of a loop."""
        layout, colours = self._new.layout, self._new.colours[0]
        return [
            neighbour.element
            for track in new_tracks
            for port in layout.ports(track)
            for neighbour in layout.neighbours(port)[:_MOST_TRACKS_FOR_A_REASON]
            if colours[neighbour] == colours[port]
        ]

    def _by_colour(self, track: str) -> list[str]:
        """Return new tracks that look like an old one: the most alike, and some that are less."""
        tracks: list[str] = []
        for depth in reversed(DEPTHS):
            if not tracks or depth == 0:
                for port in self._old.layout.ports(track):
                    alike = self._new_by_colour[depth].get(self._old.colours[depth][port], [])
                    tracks += self._some_unmatched(alike)
        return [new_track for new_track in tracks if not self._is_its_namesake(new_track)]

    def _is_its_namesake(self, new_track: str) -> bool:
        """Return whether the old state has this very track: with its id, and no change near."""
        for port in self._new.layout.ports(new_track):
            namesake = self._old_by_id.get(self._new.port_in_file(port))
            if namesake is None or namesake.element in self._old.matched:
                return False
            if self._old.colours[-1][namesake] != self._new.colours[-1][port]:
                return False
        return True

    def _some_unmatched(self, new_tracks: list[str]) -> list[str]:
        """Return the last few tracks of a list. Matched ones are dropped from it on the way."""
        found: list[str] = []
        while new_tracks and len(found) < _MOST_TRACKS_FOR_A_REASON:
            track = new_tracks.pop()
            if track not in self._new.matched:
                found.append(track)
        new_tracks += reversed(found)
        return found

    def _unlikeness(self, track: str) -> int:
        """Count the depths at which no new port has the colour of one of a track's ports."""
        return sum(
            1
            for port in self._old.layout.ports(track)
            for depth in DEPTHS
            if self._old.colours[depth][port] not in self._new_by_colour[depth]
        )


def _middle(side: AlignmentSide, track: str) -> tuple[float, ...] | None:
    """Return roughly where the middle of a track is on the map."""
    middle = side.inventory.landmarks.point_at(track, 0.5)
    if middle is None:
        return None
    digits = _DEGREE_DIGITS if middle.on_earth else _METRE_DIGITS
    return tuple(round(axis, digits) for axis in middle.point[:2])
