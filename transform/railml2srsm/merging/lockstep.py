"""Walks along the tracks of two sources in step, from one place that is taken to be the same.

The result is a *fit*: which metre of the one would then be which of the other.

1. Both walk on until the first of them comes to a junction or an end.
2. If the other comes to one at about the same distance, the two are one place, and the lengths in
   between are stretched to match. The same holds for a border, a switch, or the end of an element
   or a track, that both sources identify.
3. Where one source ends, the walk stops. At a junction, the branches are paired, and the walk goes
   on along each pair. A branch that only one source has is left alone.
4. Branches are paired if trains can reach both from where the walk comes, or neither. Of several,
   landmarks decide, then the map, left and right, the names of the tracks, and their lengths.
"""

import math
from bisect import bisect_right
from collections import defaultdict, deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import product
from typing import NamedTuple

from railml2srsm.geo.crs import metres_east_and_north
from railml2srsm.merging.landmarks import Landmark, Landmarks, Sort
from railml2srsm.merging.open_ends import AT_END_METRES
from railml2srsm.merging.runs import Run, RunPlace, Runs
from railml2srsm.query.places import Places
from railml2srsm.topology.layout import SAME_PLACE_METRES, Port

_LENGTH_TOLERANCE = 0.1
"""Two surveys of one track differ by no more than this share. Beyond it, they show other tracks."""
_LOOK_AHEAD_METRES = 50.0
"""So far from a junction, its branches have parted on the map."""
_SAME_BRANCH_METRES = 1.5
"""Branches that lead to within this of each other are one. Parallel tracks lie further apart."""


def are_comparable(metres_a: float, metres_b: float) -> bool:
    """Return whether two lengths may be those of one track."""
    tolerance = max(AT_END_METRES, _LENGTH_TOLERANCE * max(metres_a, metres_b))
    return abs(metres_a - metres_b) <= tolerance


class Match(NamedTuple):
    """A stretch of one run that is a stretch of another. Both are given from the same end."""

    a: RunPlace
    b: RunPlace
    metres_a: float
    metres_b: float

    @property
    def bounds(self) -> tuple[float, float]:
        """The lower and the higher end of the stretch on the first run."""
        low, high = sorted((self.a.metres, self.a.ahead(self.metres_a).metres))
        return low, high

    def swapped(self) -> "Match":
        """Return the match as the second run sees it."""
        return Match(self.b, self.a, self.metres_b, self.metres_a)

    def image(self, place: RunPlace) -> RunPlace:
        """Return a place of the first run on the second, looking the same way."""
        share = (place.metres - self.a.metres) * self.a.sign / self.metres_a
        image = self.b.ahead(share * self.metres_b)
        return image if place.sign == self.a.sign else image.turned()


@dataclass
class Fit:
    """How two sources would lie on each other."""

    matches: list[Match] = field(default_factory=list)
    on_run: dict[Run, list[Match]] = field(default_factory=lambda: defaultdict(list))
    """The matches as each run sees them, sorted along it."""
    lone_ends: tuple[list[Port], list[Port]] = field(default_factory=lambda: ([], []))
    """For each of the two sides: the ends at which the other side goes on."""
    fault: str | None = None
    """Why the tracks cannot lie so, in words for a message."""
    doubt: str | None = None
    """Why the walk could not be finished, though the tracks may well lie so."""

    def add(self, match: Match) -> None:
        """Note one more match."""
        self.matches.append(match)
        for view in (match, match.swapped()):
            on_run = self.on_run[view.a.run]
            on_run.insert(bisect_right(on_run, view.bounds, key=lambda old: old.bounds), view)

    def image(self, place: RunPlace, margin: float = AT_END_METRES) -> RunPlace | None:
        """Return a place of one side on the other, if it is within `margin` of a match."""
        on_run = self.on_run.get(place.run, [])
        after = bisect_right(on_run, place.metres, key=lambda match: match.bounds[0])
        for match in on_run[max(after - 1, 0) : after + 1]:
            low, high = match.bounds
            if low - margin <= place.metres <= high + margin:
                return match.image(place)
        return None


class _Branch(NamedTuple):
    """A way on from a place."""

    start: RunPlace
    is_passable: bool = True
    role: str | None = None
    """What a switch calls it, such as `left`."""


_Likeness = Callable[[_Branch, _Branch], bool]


class Lockstep:
    """Walks over the tracks of one merge."""

    def __init__(self, places: Places, runs: Runs, landmarks: Landmarks) -> None:
        self._places = places
        self._layout = places.railway.layout
        self._runs = runs
        self._landmarks = landmarks
        self._roles = {
            frozenset((leave, enter)): role
            for device in places.railway.devices.values()
            for role, leave, enter in device.passages
            if role != "other"
        }

    def fit(self, a: RunPlace, b: RunPlace) -> Fit:
        """Walk both ways from two places that are taken to be one, and to look the same way."""
        fit = Fit()
        waiting = deque([(a, b), (a.turned(), b.turned())])
        passed_junctions = set()
        while waiting:
            a, b = waiting.popleft()
            if self._was_walked(a, b, fit):
                continue
            for match in self._matches_ahead(a, b):
                if min(match.metres_a, match.metres_b) > SAME_PLACE_METRES:
                    fit.add(match)
                a, b = a.ahead(match.metres_a), b.ahead(match.metres_b)
            if a.run.is_measured != b.run.is_measured:
                fit.fault = "one of them has no length"
            elif (a, b) not in passed_junctions:
                passed_junctions.add((a, b))
                waiting += self._ways_on(a, b, fit)
        return fit

    def _was_walked(self, a: RunPlace, b: RunPlace, fit: Fit) -> bool:
        """Return whether the track ahead has its match. It is a fault if that is another one."""
        if a.run is b.run:
            return True
        step = min(a.metres_to_go, b.metres_to_go, AT_END_METRES) / 2
        if step <= SAME_PLACE_METRES:
            return False
        image_a, image_b = (fit.image(place.ahead(step), margin=0) for place in (a, b))
        if image_a is None and image_b is None:
            return False
        if image_a is None or image_a.run is not b.run or image_a.sign != b.sign:
            fit.fault = "their layouts differ"
        return True

    def _matches_ahead(self, a: RunPlace, b: RunPlace) -> Iterator[Match]:
        """Yield the matches up to the next junction or end, by the rules 1 and 2."""
        for knot_a, knot_b in sorted(self._knots_ahead(a, b), key=lambda pair: a.sign * pair[0]):
            metres_a, metres_b = (knot_a - a.metres) * a.sign, (knot_b - b.metres) * b.sign
            if min(metres_a, metres_b) > AT_END_METRES and are_comparable(metres_a, metres_b):
                yield Match(a, b, metres_a, metres_b)
                a, b = a._replace(metres=knot_a), b._replace(metres=knot_b)
        metres_a, metres_b = a.metres_to_go, b.metres_to_go
        if not self._stop_together(a, b):
            metres_a = metres_b = min(metres_a, metres_b)
        yield Match(a, b, metres_a, metres_b)

    def _landmarks_between(self, a: Run, b: Run) -> Iterator[Landmark]:
        for mark in self._landmarks.on_run.get(a, ()):
            if b in (mark.b.begin.run, mark.b.end.run):
                yield mark

    def _knots_ahead(self, a: RunPlace, b: RunPlace) -> Iterator[tuple[float, float]]:
        """Yield the metres on both runs of the places that may be one, by their landmarks."""
        for mark in self._landmarks_between(a.run, b.run):
            if mark.sort == Sort.SPOT or not are_comparable(mark.a.metres, mark.b.metres):
                continue
            for on_a, on_b in product({mark.a.begin, mark.a.end}, {mark.b.begin, mark.b.end}):
                looks_alike = on_a.sign * a.sign == on_b.sign * b.sign or not mark.is_stretch
                if on_a.run is a.run and on_b.run is b.run and looks_alike:
                    yield on_a.metres, on_b.metres

    def _stop_together(self, a: RunPlace, b: RunPlace) -> bool:
        """An open end may be anywhere, but a junction or a buffer stop has its place."""
        if abs(a.metres_to_go - b.metres_to_go) <= AT_END_METRES:
            return True
        if self._landmarks.is_open(a.port_ahead) or self._landmarks.is_open(b.port_ahead):
            return False
        shape_a, shape_b = (
            sorted(branch.is_passable for branch in self._branches_at(place.port_ahead))
            for place in (a, b)
        )
        return shape_a == shape_b and are_comparable(a.metres_to_go, b.metres_to_go)

    def _ways_on(self, a: RunPlace, b: RunPlace, fit: Fit) -> list[tuple[RunPlace, RunPlace]]:
        """Return the pairs of branches along which the walk goes on, by the rules 3 and 4."""
        branches_a, branches_b = (
            [_Branch(place)]
            if place.metres_to_go > SAME_PLACE_METRES
            else self._branches_at(place.port_ahead)
            for place in (a, b)
        )
        if branches_b and not branches_a:
            fit.lone_ends[0].append(a.port_ahead)
        if branches_a and not branches_b:
            fit.lone_ends[1].append(b.port_ahead)
        pairs = []
        for is_passable in (True, False):
            of_a = [branch for branch in branches_a if branch.is_passable == is_passable]
            of_b = [branch for branch in branches_b if branch.is_passable == is_passable]
            pairs += self._paired(of_a, of_b)
            if of_a and of_b:
                element, _ = a.on_element
                fit.doubt = f"nothing tells which branch is which at a junction of {element}"
        return [(branch_a.start, branch_b.start) for branch_a, branch_b in pairs]

    def _branches_at(self, leave: Port) -> list[_Branch]:
        layout = self._layout
        entries = [port for port in layout.neighbours(leave) if self._runs.is_track(port.element)]
        passable = [
            port for port in entries if layout.is_open(leave, port) or layout.is_open(port, leave)
        ]
        if not passable:  # Then any way that is not known to be closed may be open.
            passable = [port for port in entries if not layout.is_closed(leave, port)]
        return [
            _Branch(
                self._runs.entering(enter),
                is_passable=enter in passable,
                role=self._roles.get(frozenset((leave, enter))),
            )
            for enter in entries
        ]

    def _paired(self, of_a: list[_Branch], of_b: list[_Branch]) -> list[tuple[_Branch, _Branch]]:
        """Return the pairs that are sure, and take their branches out of the two lists."""
        pairs = []
        likenesses: list[_Likeness] = [
            self._share_an_element,
            self._share_a_landmark,
            self._lead_the_same_way,
            lambda a, b: a.role is not None and a.role == b.role,
            lambda a, b: not self._track_labels(a).isdisjoint(self._track_labels(b)),
            self._have_one_length,
        ]
        for are_alike in likenesses:
            if len(of_a) * len(of_b) <= 1:
                break
            alike = [(a, b) for a, b in product(of_a, of_b) if are_alike(a, b)]
            for a, b in alike:
                if sum(1 for other_a, other_b in alike if other_a is a or other_b is b) == 1:
                    pairs.append((a, b))
                    of_a.remove(a)
                    of_b.remove(b)
        if len(of_a) == len(of_b) == 1:
            pairs.append((of_a.pop(), of_b.pop()))
        return pairs

    def _have_one_length(self, a: _Branch, b: _Branch) -> bool:
        """A branch with an open end stops wherever its file does, so its length says nothing."""
        if any(self._landmarks.is_open(branch.start.port_ahead) for branch in (a, b)):
            return False
        return abs(a.start.metres_to_go - b.start.metres_to_go) <= AT_END_METRES

    def _share_an_element(self, a: _Branch, b: _Branch) -> bool:
        """That says more than a track, which may run over several branches of one junction."""
        marks = self._landmarks_between(a.start.run, b.start.run)
        return any(mark.sort == Sort.ELEMENT for mark in marks)

    def _share_a_landmark(self, a: _Branch, b: _Branch) -> bool:
        """A landmark at the junction itself does not count, since it may be put on any branch."""
        for mark in self._landmarks_between(a.start.run, b.start.run):
            ahead = (mark.a.begin.metres - a.start.metres) * a.start.sign
            if mark.is_stretch or ahead > AT_END_METRES:
                return True
        return False

    def _lead_the_same_way(self, a: _Branch, b: _Branch) -> bool:
        """Each is seen from its own start, so that an offset between two surveys does no harm."""
        metres = min(_LOOK_AHEAD_METRES, a.start.metres_to_go, b.start.metres_to_go)
        way_a, way_b = (way_on_map(branch.start, metres, self._places) for branch in (a, b))
        return bool(way_a and way_b and math.dist(way_a, way_b) <= _SAME_BRANCH_METRES)

    def _track_labels(self, branch: _Branch) -> set[str]:
        inside = branch.start.ahead(min(AT_END_METRES, branch.start.metres_to_go / 2))
        labels = (track.label() for track in self._places.tracks_at(*inside.on_element))
        return {label for label in labels if label}


def way_on_map(start: RunPlace, metres: float, places: Places) -> tuple[float, float] | None:
    """Return how far east and north some metres of track lead, if they are on the map."""
    begin, end = (places.lonlat_at(*place.on_element) for place in (start, start.ahead(metres)))
    return metres_east_and_north(begin, end) if begin and end else None
