"""Decides which open ends of different sources meet. Where that is in doubt, they stay open.

Each step pairs only the ends that the steps before it have left open:

1. By what the files state (`pair_by_statements`). Two ends meet if they alone state some key of a
   border, such as its designator. Where more ends state it, as on a double track, they are told
   apart by the designators of their tracks, then by their names, and then by their coordinates.
2. By the user's links (`links.py`, which calls `add_seam`).
3. By the map, if the user allows it (`pair_by_distance`). Two ends meet if they are near, point at
   each other, and neither has a second such end near it.

At last, `report` warns of the seams that the coordinates speak against, and names the ends that
have stayed open.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

import networkx as nx

from railml2srsm.findings import FindingLog
from railml2srsm.geo.crs import metres_per_degree, rough_length
from railml2srsm.geo.grid import Grid
from railml2srsm.merging.open_ends import OpenEnd
from railml2srsm.model.geometry import Point
from railml2srsm.text import format_metres, plural
from railml2srsm.topology.element_lines import MOST_METRES_BETWEEN_ENDS

_TOO_NEAR_FOR_A_BEARING_METRES = 2.0
"""Between ends that are this near, the direction from one to the other means nothing."""
_SAME_DIRECTION_COSINE = math.cos(math.radians(30))
"""Two directions count as the same if they differ by less than 30 degrees."""
_CLEARLY_NEARER_FACTOR = 2
"""One end is clearly nearer than another if the other is more than so many times as far away."""
_CLEARLY_NEARER_METRES = 1
"""A warning of a nearer end needs this margin too, so that tiny distances do not cause one."""
_CELL_MARGIN_FACTOR = 1.1
"""The cells of the search grid are a little wider than needed, so that no end is missed."""


class Seam(NamedTuple):
    """Two open ends that meet."""

    a: OpenEnd
    b: OpenEnd
    evidence: str
    """Why they meet, in words for a message."""


class SeamFinder:
    """Collects the seams between the open ends of all sources."""

    def __init__(self, ends: Iterable[OpenEnd]) -> None:
        # Sorting keeps the order of the sources from changing the result.
        self._ends = sorted(ends, key=lambda end: end.name)
        self.partners: dict[OpenEnd, OpenEnd] = {}
        """For each end of a seam: the end that it meets."""
        self.seams: list[Seam] = []
        self._ambiguities: dict[OpenEnd, str] = {}
        """Why no partner could be chosen for an end. This is reported if the end stays open."""

    def add_seam(self, a: OpenEnd, b: OpenEnd, evidence: str) -> None:
        """Make a seam, with its ends in the order of their names."""
        self.partners[a] = b
        self.partners[b] = a
        self.seams.append(Seam(a, b, evidence) if a.name < b.name else Seam(b, a, evidence))

    def pair_by_statements(self) -> None:
        """Pair the ends of different sources that state the same key of a border."""
        ends_by_key = _group_by(self._ends, lambda end: end.border_keys)
        shared = {key: ends for key, ends in ends_by_key.items() if _count_sources(ends) > 1}
        self._join_uncontested(
            Seam(ends[0], ends[1], f"both state {key}")
            for key, ends in shared.items()
            if len(ends) == 2
        )

        crowded = {key: ends for key, ends in shared.items() if len(ends) > 2}
        self._tell_tracks_apart(crowded, "designator", _pairs_by_track_key)
        self._tell_tracks_apart(crowded, "name", _pairs_by_label)
        self._tell_tracks_apart(crowded, "coordinates", _pairs_by_coordinates)

        for key, ends in shared.items():
            reason = f"{plural(len(ends), 'end')} state {key}, and nothing tells which meet"
            for end in ends:
                self._ambiguities.setdefault(end, reason)

    def _tell_tracks_apart(
        self,
        ends_by_key: dict[str, list[OpenEnd]],
        feature: str,
        find_pairs: Callable[[list[OpenEnd]], Iterable[tuple[OpenEnd, OpenEnd]]],
    ) -> None:
        """Pair the ends at borders with several tracks by one feature of those tracks."""
        proposals = []
        for key, ends in ends_by_key.items():
            evidence = f"both state {key}, and the tracks have the same {feature}"
            unpaired = [end for end in ends if end not in self.partners]
            proposals += [Seam(a, b, evidence) for a, b in find_pairs(unpaired)]
        self._join_uncontested(proposals)

    def _join_uncontested(self, proposals: Iterable[Seam]) -> None:
        """Make each proposed seam, unless another proposal gives one of its ends another partner.

        If a seam is proposed several times, the first evidence counts.
        """
        graph: nx.Graph[OpenEnd] = nx.Graph()
        for seam in proposals:
            if not graph.has_edge(seam.a, seam.b):
                graph.add_edge(seam.a, seam.b, seam=seam)
        for a, b, seam in graph.edges(data="seam"):
            if len(graph[a]) == 1 and len(graph[b]) == 1:
                self.add_seam(seam.a, seam.b, seam.evidence)
            else:
                for end in (a, b):
                    self._ambiguities[end] = "what the files state points to several ends"

    def pair_by_distance(self, within: float) -> None:
        """Pair the ends that point at each other over at most `within` metres, without a rival."""
        candidates_of = self._opposing_ends(within)
        for end, candidates in candidates_of.items():
            if len(candidates) > 1:
                self._ambiguities[end] = (
                    f"{plural(len(candidates), 'end')} lie within {format_metres(within)} of it"
                )
            if len(candidates) != 1:
                continue
            partner = candidates[0]
            is_mutual = candidates_of[partner] == [end]
            is_first_of_pair = end.name < partner.name  # The loop comes to each pair twice.
            if is_mutual and is_first_of_pair and _point_at_each_other(end, partner):
                distance = format_metres(round(_metres_apart(end, partner), 2))
                self.add_seam(end, partner, f"they are {distance} apart and point at each other")

    def _opposing_ends(self, within: float) -> dict[OpenEnd, list[OpenEnd]]:
        """Return for each unpaired end on the map those of other sources that could continue it."""
        points = {
            end: end.point
            for end in self._ends
            if end not in self.partners and end.heading and end.point
        }
        grid: Grid[OpenEnd] = Grid(_cell_degrees(points.values(), within))
        for end, point in points.items():
            grid.add(end, point[0], point[1])
        opposing = {}
        for end, point in points.items():
            nearby = grid.near(point[0], point[1])
            opposing[end] = [near for near in nearby if _could_continue(end, near, within)]
        return opposing

    def report(self, findings: FindingLog) -> None:
        """Add the findings on doubtful seams, and on the ends that have stayed open."""
        self._report_doubtful_seams(findings)
        self._report_unpaired_ends(findings)

    def _report_doubtful_seams(self, findings: FindingLog) -> None:
        ends_by_key = _group_by(self._ends, lambda end: end.border_keys)
        for seam in self.seams:
            ends_at_border = []
            for key in sorted(seam.a.border_keys):
                ends_at_border += ends_by_key[key]
            if objection := _objection_from_map(seam.a, seam.b, ends_at_border):
                message = f"{seam.a} was joined to {seam.b}, but {objection}."
                findings.add("seam-doubtful", message, seam.a.name)

    def _report_unpaired_ends(self, findings: FindingLog) -> None:
        """Name the ends that had possible partners or a border. Any other is just a dead end."""
        for end in self._ends:
            if end in self.partners:
                continue
            name = end.borders[0] if end.borders else end.name
            if reason := self._ambiguities.get(end):
                message = f"{end} stays open: {reason}. Name its partner in the links."
                findings.add("border-ambiguous", message, name)
            elif end.borders:
                message = f"{end} stays open: no other source goes on there."
                findings.add("border-open", message, name)


def _group_by(
    ends: Sequence[OpenEnd], keys_of: Callable[[OpenEnd], Iterable[str]]
) -> dict[str, list[OpenEnd]]:
    """Return the ends that have each key, with the keys in sorted order."""
    groups: dict[str, list[OpenEnd]] = defaultdict(list)
    for end in ends:
        for key in keys_of(end):
            groups[key].append(end)
    return {key: groups[key] for key in sorted(groups)}


def _count_sources(ends: Sequence[OpenEnd]) -> int:
    return len({end.stem for end in ends})


def _pairs_by_track_key(ends: list[OpenEnd]) -> Iterator[tuple[OpenEnd, OpenEnd]]:
    return _pairs_among(_group_by(ends, lambda end: end.track_keys))


def _pairs_by_label(ends: list[OpenEnd]) -> Iterator[tuple[OpenEnd, OpenEnd]]:
    return _pairs_among(_group_by(ends, lambda end: end.labels))


def _pairs_among(groups: dict[str, list[OpenEnd]]) -> Iterator[tuple[OpenEnd, OpenEnd]]:
    """Yield the groups that consist of just two ends, from different sources."""
    for ends in groups.values():
        if len(ends) == 2 and _count_sources(ends) == 2:
            yield ends[0], ends[1]


def _pairs_by_coordinates(ends: list[OpenEnd]) -> list[tuple[OpenEnd, OpenEnd]]:
    """Return the ends at one border that are clearly nearest to each other, in both orders."""
    nearest_to = {end: _clearly_nearest(end, ends) for end in ends}
    partners = {a: b for a, b in nearest_to.items() if b is not None and nearest_to[b] is a}
    # Ends left over on both sides may mean that one file is offset by a track.
    left_over = [end for end in ends if end not in partners]
    if _count_sources(left_over) > 1:
        return []
    return list(partners.items())


def _clearly_nearest(end: OpenEnd, ends: list[OpenEnd]) -> OpenEnd | None:
    """Return the end of another source that is near, and clearly nearer than all others."""
    candidates = [candidate for candidate in ends if candidate.stem != end.stem]
    # An end without coordinates could be the nearest.
    if not candidates or not all(candidate.point for candidate in candidates):
        return None
    nearest, *rivals = sorted(candidates, key=lambda candidate: _metres_apart(end, candidate))
    distance = _metres_apart(end, nearest)
    is_clear = not rivals or _CLEARLY_NEARER_FACTOR * distance < _metres_apart(end, rivals[0])
    return nearest if distance <= MOST_METRES_BETWEEN_ENDS and is_clear else None


def _objection_from_map(a: OpenEnd, b: OpenEnd, ends_at_border: Sequence[OpenEnd]) -> str | None:
    """Return how the coordinates speak against a seam between two ends, in words for a message."""
    if not a.point or not b.point:
        return None
    distance = _metres_apart(a, b)
    if distance > MOST_METRES_BETWEEN_ENDS:
        return f"they are {format_metres(round(distance))} apart on the map"
    if _cosine(a.heading, b.heading) > _SAME_DIRECTION_COSINE:
        return "they point the same way, as two copies of one track would"
    for rival in ends_at_border:
        if rival.stem != b.stem:
            continue
        if _CLEARLY_NEARER_FACTOR * _metres_apart(a, rival) + _CLEARLY_NEARER_METRES < distance:
            return f"{rival} is nearer on the map"
    return None


def _cell_degrees(points: Iterable[Point], metres: float) -> float:
    """Return a cell size in degrees that spans the given metres at each of the points."""
    shortest_degree = min((min(metres_per_degree(point[1])) for point in points), default=1)
    # Neither may be 0, as with `within=0` or at a pole.
    return _CELL_MARGIN_FACTOR * max(metres, 1) / max(shortest_degree, 1)


def _could_continue(a: OpenEnd, b: OpenEnd, within: float) -> bool:
    """Return whether two ends are of different sources, head in opposite ways, and are near."""
    return (
        a.stem != b.stem
        and _cosine(a.heading, b.heading) < -_SAME_DIRECTION_COSINE
        and _metres_apart(a, b) <= within
    )


def _point_at_each_other(a: OpenEnd, b: OpenEnd) -> bool:
    return _points_at(a, b) and _points_at(b, a)


def _points_at(a: OpenEnd, b: OpenEnd) -> bool:
    """Return whether `b` lies ahead of a train that runs off the end `a`, or at the same place."""
    assert a.point and b.point
    east_scale, north_scale = metres_per_degree(a.point[1])
    east = (b.point[0] - a.point[0]) * east_scale
    north = (b.point[1] - a.point[1]) * north_scale
    if math.hypot(east, north) <= _TOO_NEAR_FOR_A_BEARING_METRES:
        return True
    return _cosine(a.heading, (east, north)) > _SAME_DIRECTION_COSINE


def _metres_apart(a: OpenEnd, b: OpenEnd) -> float:
    """Return the distance between two ends, or infinity if one of them is not on the map."""
    return rough_length((a.point, b.point)) if a.point and b.point else math.inf


def _cosine(a: Sequence[float] | None, b: Sequence[float] | None) -> float:
    """Return the cosine of the angle between two directions, or 0 if one of them is unknown."""
    if not a or not b:
        return 0.0
    product_of_lengths = math.hypot(*a) * math.hypot(*b)
    if product_of_lengths == 0:
        return 0.0
    return (a[0] * b[0] + a[1] * b[1]) / product_of_lengths
