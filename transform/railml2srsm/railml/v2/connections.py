"""Works out from railML 2's connections which ends of elements meet, and where trains can pass.

`topology/connection_search.py` defines the terms.

1. Connections that name each other are partners. So are two of which only one names the other.
2. Ports meet where a track was cut, and where partners link them.
3. Trains pass along a track, and through the connections as that module finds.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

import networkx as nx

from railml2srsm.io import limits
from railml2srsm.model.entities import Entity, Reference
from railml2srsm.railml.draft import Draft
from railml2srsm.railml.v2.cut_track import CutTrack
from railml2srsm.railml.v2.tracks import TrackPoint
from railml2srsm.topology.connection_search import (
    JUNCTIONS,
    Connection,
    ConnectionSearch,
    ElementEnd,
    EndPair,
    sorted_pair,
)


@dataclass(slots=True, eq=False)
class FileConnection(Connection):
    """A connection of the file that is being read."""

    track: CutTrack
    cut: int
    """Where it lies on the track, as an index into the track's cuts."""

    @property
    def pos(self) -> float:
        """The `pos` of its cut. The track must have a length."""
        return self.track.cuts[self.cut]


class WayOn(NamedTuple):
    """Where a train gets to when it leaves a track by one of its ends."""

    entry: FileConnection
    """The partner of the connection by which it leaves."""
    port: ElementEnd
    """The port by which it enters the next element."""


class Connections:
    """All connections of a file, paired with their partners."""

    def __init__(self, draft: Draft, tracks: list[CutTrack]) -> None:
        self._draft = draft
        self._tracks = tracks
        self.by_name: dict[str, FileConnection] = {}
        for track in tracks:
            self._add_track(track)
        self._partners = self._find_partners()
        self.search = ConnectionSearch(self.by_name.values(), self._partners)

    def meeting_ends(self) -> Iterator[tuple[EndPair, bool | None]]:
        """Yield every two ports that meet, and whether trains can pass; None if that is unknown."""
        joints = [joint for track in self._tracks for joint in track.joints()]
        along_tracks = {sorted_pair(a, b) for a, b in joints}
        for ports, connection_names in self._meeting_places(joints):
            certain = self.search.passages(connection_names, assume_passable=False)
            possible = self.search.passages(connection_names, assume_passable=True)
            for pair in combinations(ports, 2):
                if pair in certain or pair in along_tracks:
                    yield pair, True
                elif pair in possible:
                    yield pair, None
                else:
                    yield pair, False

    def only_way_on(self, track: CutTrack, *, forward: bool) -> WayOn | None:
        """Return where a train gets to beyond a track, if that is certain and it has no choice.

        With `forward` the train leaves by the track's end, and otherwise by its begin.
        """
        cut = len(track.elements) if forward else 0
        exits = self.search.end_connections((track.name, cut))
        if len(exits) != 1 or self.has_facing_branch(track, cut, forward=forward):
            return None
        [exit_name] = exits
        possible_ports = self.search.ports_beyond(exit_name, assume_passable=True)
        if len(possible_ports) != 1 or possible_ports != self.search.ports_beyond(exit_name):
            return None
        entry = self.by_name[self._partners[exit_name]]
        if not entry.is_branch:
            enters_at_begin = entry.cut == 0
            if self.has_facing_branch(entry.track, entry.cut, forward=enters_at_begin):
                return None
        return WayOn(entry, possible_ports.pop())

    def has_facing_branch(self, track: CutTrack, cut: int, *, forward: bool) -> bool:
        """Return whether a train on a track may be able to turn off at a cut."""
        for branch in self.search.at_place((track.name, cut)):
            if not branch.is_branch or branch.joins_through_track is False:
                continue
            # An incoming branch trails for a train that runs forward, an outgoing one for a train
            # that runs backward. One of unknown orientation may face either train.
            is_trailing = branch.is_incoming is forward
            if not is_trailing and branch.name in self._partners:
                return True
        return False

    def _add_track(self, track: CutTrack) -> None:
        """Index the connections at a track's ends and junctions."""
        if track.begin:
            self._add_connections(track.begin, track, 0)
        if track.end:
            self._add_connections(track.end, track, len(track.elements))
        for point in track.points:
            if point.record.kind not in JUNCTIONS:
                continue
            cut = track.cut_at(point.pos)
            if cut is None:
                message = "It has no pos on its track, so its branches were not connected."
                self._draft.findings.add("dangling-connection", message, point.name)
            else:
                self._add_connections(point, track, cut)

    def _add_connections(self, parent: TrackPoint, track: CutTrack, cut: int) -> None:
        records = parent.record.values_of("connection", Entity)
        # A connection that has nothing but a `ref` was read as a plain reference.
        for reference in parent.record.values_of("connection", Reference):
            records.append(Entity(None, "", (("ref", reference),)))
        for record in records:
            name = record.name or self._draft.declare_implied(
                parent.name, "connection_without_id", parent.line
            )
            self.by_name[name] = FileConnection(
                name,
                record,
                holder=parent.record,
                holder_name=parent.name,
                place=(track.name, cut),
                before=track.port(cut, after=False),
                after=track.port(cut, after=True),
                track=track,
                cut=cut,
            )

    def _find_partners(self) -> dict[str, str]:
        """Pair the connections that name each other, and then those where only one does."""
        targets = self._stated_targets()
        partners = {name: target for name, target in targets.items() if targets.get(target) == name}
        for name, target in targets.items():
            if name in partners:
                continue
            if target in partners or target in targets:
                message = f"It refers to {target!r}, which is connected elsewhere; left out."
                self._draft.findings.add("dangling-connection", message, name)
            else:
                partners[name], partners[target] = target, name
                message = "The connection it refers to does not refer back; they were connected."
                self._draft.findings.add("one-sided-connection", message, name)
        return partners

    def _stated_targets(self) -> dict[str, str]:
        """Return for each connection the other connection that its `ref` names, if it names one."""
        targets = {}
        for name, connection in sorted(self.by_name.items()):
            references = connection.record.targets("ref")
            # A connection without a `ref` is treated like one that names itself.
            target = references[0] if references else name
            if target in self.by_name and target != name:
                targets[name] = target
            elif target in self._draft.names.lines:  # An unknown id has been reported already.
                message = "The connection does not refer to another connection; ref was not used."
                self._draft.findings.add("dangling-connection", message, name)
        return targets

    def _meeting_places(
        self, joints: list[EndPair]
    ) -> Iterator[tuple[list[ElementEnd], list[str]]]:
        """Yield for each place where ports meet the sorted ports, and the partnered connections.

        `joints` are the two ports on either side of each cut inside a track.
        """
        graph: nx.Graph[ElementEnd | str] = nx.Graph()
        graph.add_edges_from(self._partners.items())
        graph.add_edges_from(joints)
        for name, connection in self.by_name.items():
            graph.add_edge(name, connection.port)
        for members in nx.connected_components(graph):
            ports = sorted(member for member in members if isinstance(member, tuple))
            first_element, _ = ports[0]
            line = self._draft.names.lines[first_element]
            limits.guard_junction(len(ports), self._draft.label, line)
            names = [name for name in members if isinstance(name, str) and name in self._partners]
            yield ports, names
