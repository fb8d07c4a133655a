"""Reports junctions at which a train could turn back without reversing.

A real junction has two sides, and trains pass only from a leg on one side to a leg on the other.
So the legs must split into two such sides, whichever way each passage may be used. If they do not,
some passage is a *hairpin* between two legs on the same side.

A turnout with its toe on the wrong leg still splits into two sides, and so does a diamond with one
passage too many. There only coordinates show the hairpin (`leg_angles.py`).
"""

from functools import cached_property
from itertools import permutations

import networkx as nx

from railml2srsm.findings import FindingLog
from railml2srsm.topology.layout import Port, PortPair
from railml2srsm.topology.leg_angles import pairs_leading_same_way
from railml2srsm.topology.railway import Railway

_FEWEST_PAIRS = 3
"""Fewer passable pairs of legs always split into two sides. A turnout has two."""
_MOST_PAIRS_TO_TRY = 100
"""At a junction with more passable pairs, we do not look for the one that is at fault."""


class HairpinCheck:
    """Checks the micro junctions of one railway. The messages name the elements of the file."""

    def __init__(self, railway: Railway, findings: FindingLog) -> None:
        self._railway = railway
        self._findings = findings

    def check(self, ports: list[Port], passable_pairs: list[PortPair]) -> None:
        """Report a junction, given the pairs of its ports that trains pass in either direction."""
        if len(passable_pairs) < _FEWEST_PAIRS or nx.is_bipartite(nx.Graph(passable_pairs)):
            self._check_coordinates(ports, passable_pairs)
            return
        layout = self._railway.layout
        if len(ports) == 3 and all(layout.is_open(*way) for way in permutations(ports, 2)):
            first, second, third = self._elements_in_file(ports)
            message = (
                f"It meets {second!r} and {third!r} with all pairs navigable, as at no turnout;"
                " kept as stated."
            )
            self._findings.add("junction-all-navigable", message, first)
        elif self._macroscopic_ports.isdisjoint(ports):
            self._report_hairpin(ports, _only_culprit(passable_pairs))

    def _check_coordinates(self, ports: list[Port], passable_pairs: list[PortPair]) -> None:
        # A plain joint is left out, since after joining it is no longer there to be checked.
        if len(ports) < 3 or not self._railway.geometries:
            return
        angles = pairs_leading_same_way(self._railway, passable_pairs)
        if angles and self._macroscopic_ports.isdisjoint(ports):
            pair, degrees = next(iter(angles.items()))
            self._report_hairpin(
                ports, pair, f" By their coordinates, they are {degrees:.0f}° apart."
            )

    def _report_hairpin(
        self, ports: list[Port], culprit: PortPair | None, evidence: str = ""
    ) -> None:
        if culprit:
            first, second = self._elements_in_file(list(culprit))
            message = f"Trains can pass between it and {second!r}, which lies on the same side of"
            message += " their junction."
        else:
            first, *others = self._elements_in_file(ports)
            message = f"Where it meets {', '.join(map(repr, others))}, trains can pass between two"
            message += " legs on the same side."
        message += evidence
        message += " So routes may turn back there without reversing. It is kept as stated."
        self._findings.add("junction-hairpin", message, first)

    def _elements_in_file(self, ports: list[Port]) -> list[str]:
        return [self._railway.joined_layout.port_before(port).element for port in ports]

    @cached_property
    def _macroscopic_ports(self) -> set[Port]:
        """The ports at railML 2's macroscopic nodes, which are whole stations without sides."""
        railway = self._railway
        ends_with_node = {
            entity.name for entity in railway.entities if entity.targets("macroscopicNode")
        }
        ports = set()
        # The location of the track is asked, since an end without a `pos` has none.
        for track in railway.entities:
            if track.kind != "track" or not track.locations:
                continue
            pieces = railway.locations[track.locations[0]].pieces
            if pieces and ends_with_node.intersection(track.targets("trackBegin")):
                ports.add(railway.layout.port_at(pieces[0].element, pieces[0].begin))
            if pieces and ends_with_node.intersection(track.targets("trackEnd")):
                ports.add(railway.layout.port_at(pieces[-1].element, pieces[-1].end))
        return {port for port in ports if port}


def _only_culprit(pairs: list[PortPair]) -> PortPair | None:
    """Return the pair without which the legs split into two sides, if just one pair is such."""
    if len(pairs) > _MOST_PAIRS_TO_TRY:
        return None
    graph: nx.Graph[Port] = nx.Graph(pairs)
    culprits = [pair for pair in pairs if nx.is_bipartite(nx.restricted_view(graph, [], [pair]))]
    return culprits[0] if len(culprits) == 1 else None
