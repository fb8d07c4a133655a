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

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

import networkx as nx

from railml2srsm.findings import FindingLog
from railml2srsm.merging.end_geometry import (
    EndsOnMap,
    metres_apart,
    objection_from_map,
    point_at_each_other,
)
from railml2srsm.merging.open_ends import OpenEnd
from railml2srsm.text import format_metres, plural

BY_LINK = "the links say so"
"""The evidence for a seam that the user has listed."""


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
            # Two ends with the same connection do not name each other. They are copies of one end.
            are_copies = not seam.a.connections.isdisjoint(seam.b.connections)
            if not are_copies and not graph.has_edge(seam.a, seam.b):
                graph.add_edge(seam.a, seam.b, seam=seam)
        for a, b, seam in graph.edges(data="seam"):
            if len(graph[a]) == 1 and len(graph[b]) == 1:
                self.add_seam(seam.a, seam.b, seam.evidence)
            else:
                for end in (a, b):
                    self._ambiguities[end] = "what the files state points to several ends"

    def pair_by_distance(self, within: float) -> None:
        """Pair the ends that point at each other over at most `within` metres, without a rival."""
        unpaired = [end for end in self._ends if end not in self.partners and end.heading]
        on_map = EndsOnMap(unpaired)
        # A second candidate is enough to know that the first is not sure.
        candidates_of = {end: list(islice(on_map.opposing(end, within), 2)) for end in unpaired}
        for end, candidates in candidates_of.items():
            if len(candidates) > 1:
                self._ambiguities[end] = f"several ends lie within {format_metres(within)} of it"
            if len(candidates) != 1:
                continue
            partner = candidates[0]
            is_mutual = candidates_of[partner] == [end]
            is_first_of_pair = end.name < partner.name  # The loop comes to each pair twice.
            if is_mutual and is_first_of_pair and point_at_each_other(end, partner):
                distance = format_metres(round(metres_apart(end, partner), 2))
                self.add_seam(end, partner, f"they are {distance} apart and point at each other")

    def report(self, findings: FindingLog) -> None:
        """Add the findings on doubtful seams, and on the ends that have stayed open."""
        self._report_doubtful_seams(findings)
        self._report_unpaired_ends(findings)

    def _report_doubtful_seams(self, findings: FindingLog) -> None:
        ends_by_key = _group_by(self._ends, lambda end: end.border_keys)
        at_border = {key: EndsOnMap(ends) for key, ends in ends_by_key.items() if len(ends) > 2}
        for seam in self.seams:
            borders = [at_border[key] for key in sorted(seam.a.border_keys) if key in at_border]
            if objection := objection_from_map(seam.a, seam.b, borders):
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
            elif end.junction_borders:
                message = (
                    f"{end} stays open: {end.junction_borders[0]} lies at a junction, and a border"
                    " does not say where trains can pass there. Cut the files on plain track, or"
                    " let one of them hold the whole junction."
                )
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
    on_map = EndsOnMap(ends)
    nearest_to = {end: on_map.clearly_nearest(end) for end in ends}
    partners = {a: b for a, b in nearest_to.items() if b is not None and nearest_to[b] is a}
    # Ends left over on both sides may mean that one file is offset by a track.
    left_over = [end for end in ends if end not in partners]
    if _count_sources(left_over) > 1:
        return []
    return list(partners.items())
