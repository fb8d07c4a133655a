"""Decides which open ends meet. It never guesses."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

import networkx as nx

from railml2srsm.findings import FindingLog
from railml2srsm.geo.crs import metres_per_degree, rough_length
from railml2srsm.geo.grid import Grid
from railml2srsm.merging.open_ends import OpenEnd
from railml2srsm.text import format_metres, plural

_BORDER_METRES = 50.0
_SAME_PLACE_METRES = 2.0
_LEAST_COSINE = math.cos(math.radians(30))


class Seam(NamedTuple):
    """Two ends that meet, and what shows it."""

    a: OpenEnd
    b: OpenEnd
    evidence: str


class SeamFinder:
    """Pairs ends by what the files state, then by the user's links, then by the map."""

    def __init__(self, ends: Iterable[OpenEnd]) -> None:
        self._ends = sorted(ends, key=lambda end: end.name)
        self.partners: dict[OpenEnd, OpenEnd] = {}
        self.seams: list[Seam] = []
        self._doubts: dict[OpenEnd, str] = {}

    def join(self, a: OpenEnd, b: OpenEnd, evidence: str) -> None:
        """Make a seam."""
        self.partners[a], self.partners[b] = b, a
        self.seams.append(Seam(*((a, b) if a.name < b.name else (b, a)), evidence))

    def by_statements(self) -> None:
        """Pair the ends of different sources that state the same key.

        Where more than two do, the track's designator, its name or the coordinates must decide.
        """
        groups = {
            key: own for key, own in _grouped(self._ends, lambda end: end.keys) if _sources(own) > 1
        }
        self._accept(
            Seam(own[0], own[1], f"both state {key}")
            for key, own in groups.items()
            if len(own) == 2
        )
        for how in ("designator", "name", "coordinates"):
            self._accept(
                Seam(a, b, f"both state {key}, and the tracks have the same {how}")
                for key, own in groups.items()
                if len(own) > 2
                for a, b in _alike([end for end in own if end not in self.partners], how)
            )
        for key, own in groups.items():
            doubt = f"{plural(len(own), 'end')} state {key}, and nothing tells which meet"
            for end in own:
                self._doubts.setdefault(end, doubt)

    def _accept(self, seams: Iterable[Seam]) -> None:
        """Make the seams that do not contradict each other."""
        claims: nx.Graph[OpenEnd] = nx.Graph()
        for seam in seams:
            if not claims.has_edge(seam.a, seam.b):
                claims.add_edge(seam.a, seam.b, seam=seam)
        for a, b, seam in claims.edges(data="seam"):
            if len(claims[a]) == len(claims[b]) == 1:
                self.join(*seam)
            else:
                self._doubts |= dict.fromkeys((a, b), "what the files state points to several ends")

    def by_distance(self, within: float) -> None:
        """Pair the ends that point at each other, where each has no other such end that near."""
        free = {
            end: end.point
            for end in self._ends
            if end not in self.partners and end.heading and end.point
        }
        # A cell must be wide enough where a degree of longitude is shortest.
        shortest = min((min(metres_per_degree(point[1])) for point in free.values()), default=1)
        grid: Grid[OpenEnd] = Grid(1.1 * max(within, 1) / max(shortest, 1))
        for end, point in free.items():
            grid.add(end, point[0], point[1])
        near = {
            end: [
                other
                for other in grid.near(point[0], point[1])
                if other.source != end.source
                and _cosine(end.heading, other.heading) < -_LEAST_COSINE
                if _apart(end, other) <= within
            ]
            for end, point in free.items()
        }
        for end, others in near.items():
            if others[1:]:
                self._doubts[end] = (
                    f"{plural(len(others), 'end')} lie within {format_metres(within)} of it"
                )
            elif (
                others
                and near[other := others[0]] == [end]
                and end.name < other.name
                and _points_at(end, other)
                and _points_at(other, end)
            ):
                apart = format_metres(round(_apart(end, other), 2))
                self.join(end, other, f"they are {apart} apart and point at each other")

    def report(self, findings: FindingLog) -> None:
        """Note each end that stays open though it has a border or a candidate."""
        groups = dict(_grouped(self._ends, lambda end: end.keys))
        for seam in self.seams:
            if doubt := _doubt_of(
                seam, [end for key in sorted(seam.a.keys) for end in groups[key]]
            ):
                message = f"{seam.a} was joined to {seam.b}, but {doubt}."
                findings.add("seam-doubtful", message, seam.a.name)
        for end in (end for end in self._ends if end not in self.partners):
            name = end.borders[0] if end.borders else end.name
            if doubt := self._doubts.get(end):
                message = f"{end} stays open: {doubt}. Name its partner in the links."
                findings.add("border-ambiguous", message, name)
            elif end.borders:
                findings.add(
                    "border-open", f"{end} stays open: no other source goes on there.", name
                )


def _grouped(
    ends: Sequence[OpenEnd], keys: Callable[[OpenEnd], Iterable[str]]
) -> list[tuple[str, list[OpenEnd]]]:
    groups: dict[str, list[OpenEnd]] = defaultdict(list)
    for end in ends:
        for key in keys(end):
            groups[key].append(end)
    return sorted(groups.items(), key=lambda group: group[0])


def _sources(ends: Sequence[OpenEnd]) -> int:
    return len({end.source for end in ends})


def _alike(ends: list[OpenEnd], how: str) -> Iterator[tuple[OpenEnd, OpenEnd]]:
    if how != "coordinates":
        for _, own in _grouped(ends, lambda end: end.labels if how == "name" else end.designators):
            if len(own) == _sources(own) == 2:
                yield own[0], own[1]
        return
    nearest = {}
    for end in ends:
        others = sorted((o for o in ends if o.source != end.source), key=lambda o: _apart(end, o))
        apart = [_apart(end, other) for other in others[:2]]
        is_plain = (
            apart and apart[0] <= _BORDER_METRES and (not apart[1:] or 2 * apart[0] < apart[1])
        )
        if is_plain and all(other.point for other in others):
            nearest[end] = others[0]
    pairs = [(a, b) for a, b in nearest.items() if nearest.get(b) is a]
    # Ends left over on both sides may mean that one file is offset by a track.
    if _sources([end for end in ends if end not in dict(pairs)]) < 2:
        yield from pairs


def _doubt_of(seam: Seam, others: Sequence[OpenEnd]) -> str | None:
    """Say what the map has against a seam. `others` are the ends at the same border."""
    a, b, _ = seam
    if not a.point or not b.point:
        return None
    if (apart := _apart(a, b)) > _BORDER_METRES:
        return f"they are {format_metres(round(apart))} apart on the map"
    if _cosine(a.heading, b.heading) > _LEAST_COSINE:
        return "they point the same way, as two copies of one track would"
    nearer = (o for o in others if o.source == b.source and 2 * _apart(a, o) + 1 < apart)
    return next((f"{other} is nearer on the map" for other in nearer), None)


def _apart(a: OpenEnd, b: OpenEnd) -> float:
    return rough_length((a.point, b.point)) if a.point and b.point else math.inf


def _cosine(a: Sequence[float] | None, b: Sequence[float] | None) -> float:
    if not a or not b or not (size := math.hypot(*a) * math.hypot(*b)):
        return 0.0
    return (a[0] * b[0] + a[1] * b[1]) / size


def _points_at(a: OpenEnd, b: OpenEnd) -> bool:
    assert a.point and b.point
    east, north = metres_per_degree(a.point[1])
    way = (b.point[0] - a.point[0]) * east, (b.point[1] - a.point[1]) * north
    return math.hypot(*way) <= _SAME_PLACE_METRES or _cosine(a.heading, way) > _LEAST_COSINE
