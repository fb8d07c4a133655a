"""One of the many ways to write a railway down: where it is cut, and which parts are reversed.

This is a cut plan. It must not change the meaning, so in some places it may not cut or turn:

1. railML 3 reads a direction for each element. So the parts under a directed section, or under a
   track with a main direction, all point one way.
2. A railML 2 value stops where the next track runs the other way. So a line turns only at the
   one post of each track at which all values are stated anew.
3. A railML 2 switch lies within a track, and so do a platform edge and a mileageChange. A jump
   without a mileageChange lies between two tracks.
"""

from dataclasses import dataclass
from itertools import pairwise

from tests.laws.ground import opposite


@dataclass
class FileElement:
    """An element of a file, with the places on a ground track of its 0 and its 1."""

    name: str
    track: str
    begin: float
    end: float

    @property
    def is_reversed(self):
        return self.end < self.begin

    @property
    def low(self):
        return min(self.begin, self.end)

    @property
    def high(self):
        return max(self.begin, self.end)

    @property
    def length(self):
        return self.high - self.low

    def pos(self, at):
        return abs(at - self.begin)

    def coordinate(self, at):
        return self.pos(at) / self.length

    def as_written(self, word):
        """Return a direction or a side on the ground as it is written on this part."""
        return opposite(word) if self.is_reversed else word


@dataclass
class CutPlan:
    """The elements that a file makes of the ground tracks. They are the parts of those."""

    parts: dict
    """For each ground track by name, its parts from west to east."""

    def all_parts(self):
        return [part for parts in self.parts.values() for part in parts]

    def parts_at(self, track, at):
        return [part for part in self.parts[track.name] if part.low <= at <= part.high]

    def pieces(self, stretch):
        """Return each part under a stretch, in its order, with where it begins and ends there."""
        pieces = []
        for part in self.parts[stretch.track.name]:
            low, high = max(part.low, stretch.low), min(part.high, stretch.high)
            if low < high:
                pieces.append((part, low, high))
        if stretch.begin < stretch.end:
            return pieces
        return [(part, high, low) for part, low, high in reversed(pieces)]


def change_post(track):
    """Return the place inside a track at which railML 2 states all its values anew."""
    return track.posts[-2]


def plan_cuts(railway, chance=None):
    """Without `chance`, nothing is reversed, and a track is cut only where it must be."""
    parts = {}
    for tracks in railway.lines().values():
        is_reversed = coin_toss(chance)
        for track in tracks:
            cuts = [at for at in track.posts if is_cut(railway, track, at, chance)]
            parts[track.name] = []
            for low, high in pairwise([0, *cuts, track.length]):
                if may_turn(railway, track, low):
                    is_reversed = coin_toss(chance)
                begin, end = (high, low) if is_reversed else (low, high)
                parts[track.name].append(
                    FileElement(f"{track.name}_{low}m", track.name, begin, end)
                )
    return CutPlan(parts)


def coin_toss(chance):
    return chance is not None and chance.random() < 0.5


def is_cut(railway, track, at, chance):
    if at in track.joints:
        return True
    if railway.version == 2:
        if track.jumps_at(at):
            return not track.jump.is_mileage_change
        if any(edge.path[0].surrounds(track, at) for edge in railway.of_kind("platformEdge")):
            return False
    return coin_toss(chance)


def may_turn(railway, track, at):
    if railway.version == 2:
        return at == change_post(track)
    for ground_object in railway.objects:
        is_directed = ground_object.main_direction or ground_object.direction in (
            "normal",
            "reverse",
        )
        if is_directed and any(stretch.surrounds(track, at) for stretch in ground_object.path):
            return False
    return True
