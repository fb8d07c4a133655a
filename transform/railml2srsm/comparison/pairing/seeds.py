"""Proposes where a match of tracks may start.

A *seed* is an old track with the new ones that it may be. Those are proposed for what they share
with it: an object, a place on the map, a colour or an id. Seeds are made one by one while the match
grows, so that they leave out what it has taken.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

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


class Seed(NamedTuple):
    """The match may start with the best corridor from one of these old and new ports."""

    old_ports: list[Port]
    new_ports: list[Port]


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

    def likely(self) -> Iterator[Seed]:
        """Yield the tracks that share objects, have a unique colour, or show no change nearby."""
        by_objects = sorted(self._shared_objects.items(), key=lambda row: -max(row[1].values()))
        yield from self._seeds(track for track, _ in by_objects)
        for depth in reversed(DEPTHS[FIRST_LOOK_AHEAD_DEPTH:]):
            colours, new_tracks = self._old.colours[depth], self._new_by_colour[depth]
            counts = Counter(colours.values())
            yield from self._seeds(
                port.element
                for port, colour in colours.items()
                if counts[colour] == len(new_tracks.get(colour, ())) == 1
            )
        yield from self._seeds(
            track for track in self._old.unmatched_tracks() if self._unlikeness(track) == 0
        )

    def with_evidence(self) -> Iterator[Seed]:
        """Yield the tracks that share an object, a place or an id, and only with those."""
        for track in self._old.unmatched_tracks():
            yield self._seed(track, self._by_evidence(track))

    def all(self) -> Iterator[Seed]:
        """Yield every track that is left. Those that look like a new one the furthest are first."""
        yield from self._seeds(sorted(self._old.unmatched_tracks(), key=self._unlikeness))

    def blind(self) -> Iterator[Seed]:
        """Yield all tracks with all, if they are few and none is matched."""
        old_tracks, new_tracks = self._old.unmatched_tracks(), self._new.unmatched_tracks()
        if not self._old.matched and len(old_tracks) * len(new_tracks) <= _MOST_BLIND_PAIRS:
            old_ports = [port for track in old_tracks for port in self._old.layout.ports(track)]
            yield Seed(old_ports, self._new.ports)

    def _seeds(self, old_tracks: Iterable[str]) -> Iterator[Seed]:
        for track in old_tracks:
            if track not in self._old.matched:
                proposed = self._by_evidence(track)
                proposed += self._beside(proposed)
                yield self._seed(track, proposed + self._by_colour(track))

    def _seed(self, old_track: str, new_tracks: list[str]) -> Seed:
        layout = self._new.layout
        new_ports = [port for track in dict.fromkeys(new_tracks) for port in layout.ports(track)]
        return Seed(self._old.layout.ports(old_track), new_ports)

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
