"""Works out from railML 2's connections which ends of elements meet, and where trains can pass.

A `connection` sits at a track's end or on a *junction*, which is a switch or a crossing. It names
its *partner*, the connection on the other track. A junction lies on its *through track*, and has a
connection only for each of its other *branches*. An `outgoing` branch leaves the track when seen
towards the track's end; an `incoming` one joins it. A *port* is an end of an element.

1. Connections that name each other are partners. So are two of which only one names the other.
2. Ports meet where a track was cut, and where partners link them.
3. Trains pass along a track, and between the ports that they can reach on either side of two
   partners. Finding those takes a search, since one junction may lead straight into another.
4. The search runs twice: once over what the file states to be passable, and once assuming that all
   it leaves open is passable too. What only the second search finds is unknown.
"""

from collections.abc import Iterator
from itertools import combinations, product
from typing import NamedTuple

import networkx as nx

from railml2srsm.io import limits
from railml2srsm.model.entities import Entity, Reference
from railml2srsm.railml.draft import Draft
from railml2srsm.railml.v2.cut_track import CutTrack, ElementEnd
from railml2srsm.railml.v2.tracks import JUNCTIONS, TrackPoint
from railml2srsm.topology.traversal import reachable

EndPair = tuple[ElementEnd, ElementEnd]

_SINGLE_SLIP = "simpleSwitchCrossing"
_DOUBLE_SLIP = "doubleSwitchCrossing"


class Connection(NamedTuple):
    """One `connection` of the file: at a track's end, or a branch of a junction."""

    name: str
    """Its id, or a name that was made up if it has none."""
    record: Entity
    parent: TrackPoint
    """The track end, switch or crossing that it belongs to."""
    track: CutTrack
    cut: int
    """Where it lies on the track, as an index into the track's cuts."""

    @property
    def pos(self) -> float:
        """The `pos` of its cut. The track must have a length."""
        return self.track.cuts[self.cut]

    @property
    def is_branch(self) -> bool:
        """Whether it belongs to a switch or crossing."""
        return self.parent.record.kind in JUNCTIONS

    @property
    def is_incoming(self) -> bool | None:
        """True for an incoming branch, False for an outgoing one, and None if that is unknown."""
        orientation = self.record.first("orientation", str)
        return orientation == "incoming" if orientation in ("incoming", "outgoing") else None

    @property
    def track_takes_curve(self) -> bool:
        """Whether this is a slip on which the track takes a curve, and a branch runs straight."""
        junction = self.parent.record
        if junction.first("type", str) not in (_DOUBLE_SLIP, _SINGLE_SLIP):
            return False
        if junction.first("trackContinueCourse", str) not in ("left", "right"):
            return False
        branches = junction.values_of("connection", Entity)
        return any(branch.first("course", str) == "straight" for branch in branches)

    @property
    def joins_through_track(self) -> bool | None:
        """Whether trains can pass between this branch and the through track; None if unknown."""
        junction = self.parent.record
        passable = self.record.first("passable", bool)
        junction_type = junction.first("type", str)
        if junction.kind == "switch" or junction_type == _DOUBLE_SLIP or self.track_takes_curve:
            return passable is not False
        return False if junction_type == "simpleCrossing" else passable


class WayOn(NamedTuple):
    """Where a train gets to when it leaves a track by one of its ends."""

    entry: Connection
    """The partner of the connection by which it leaves."""
    port: ElementEnd
    """The port by which it enters the next element."""


class _SearchStep(NamedTuple):
    """What lies right ahead of a train at a track's end or at a junction."""

    ports: list[ElementEnd]
    """The ports by which it can enter an element."""
    exits: list[str]
    """The connections by which it can leave at once, without running over an element."""


class Connections:
    """All connections of a file, paired with their partners."""

    def __init__(self, draft: Draft, tracks: list[CutTrack]) -> None:
        self._draft = draft
        self._tracks = tracks
        self.by_name: dict[str, Connection] = {}
        self._names_at_cut: dict[tuple[str, int], list[str]] = {}
        self._by_parent: dict[str, list[Connection]] = {}
        for track in tracks:
            self._add_track(track)
        self._partners = self._find_partners()

    def meeting_ends(self) -> Iterator[tuple[EndPair, bool | None]]:
        """Yield every two ports that meet, and whether trains can pass; None if that is unknown."""
        joints = [joint for track in self._tracks for joint in track.joints()]
        along_tracks = {sorted_pair(a, b) for a, b in joints}
        for ports, connection_names in self._meeting_places(joints):
            certain = self._passages(connection_names, assume_passable=False)
            possible = self._passages(connection_names, assume_passable=True)
            for pair in combinations(ports, 2):
                if pair in certain or pair in along_tracks:
                    yield pair, True
                elif pair in possible:
                    yield pair, None
                else:
                    yield pair, False

    def branches_of(self, junction: TrackPoint) -> list[Connection]:
        """Return the connections of a switch or crossing; none if it has no place on its track."""
        return self._by_parent.get(junction.name, [])

    def ports_beyond(self, name: str, *, assume_passable: bool = False) -> set[ElementEnd]:
        """Return the ports that a train can enter when it leaves through a connection."""
        partner = self._partners.get(name)
        return self._ports_reached(partner, assume_passable) if partner else set()

    def through_ports(self, branch: Connection, *, after: bool) -> set[ElementEnd]:
        """Return the ports of the through track before or after a junction.

        If the junction stands at the track's end, they are those of whatever the end leads to.
        """
        step = self._onto_through_track(branch, after=after)
        ports = set(step.ports)
        for name in step.exits:
            ports |= self.ports_beyond(name)
        return ports

    def only_way_on(self, track: CutTrack, *, forward: bool) -> WayOn | None:
        """Return where a train gets to beyond a track, if that is certain and it has no choice.

        With `forward` the train leaves by the track's end, and otherwise by its begin.
        """
        cut = len(track.elements) if forward else 0
        exits = self._end_connections(track, cut)
        if len(exits) != 1 or self.has_facing_branch(track, cut, forward=forward):
            return None
        [exit_name] = exits
        possible_ports = self.ports_beyond(exit_name, assume_passable=True)
        if len(possible_ports) != 1 or possible_ports != self.ports_beyond(exit_name):
            return None
        entry = self.by_name[self._partners[exit_name]]
        if not entry.is_branch:
            enters_at_begin = entry.cut == 0
            if self.has_facing_branch(entry.track, entry.cut, forward=enters_at_begin):
                return None
        return WayOn(entry, possible_ports.pop())

    def has_facing_branch(self, track: CutTrack, cut: int, *, forward: bool) -> bool:
        """Return whether a train on a track may be able to turn off at a cut."""
        for name in self._names_at_cut.get((track.name, cut), ()):
            branch = self.by_name[name]
            if not branch.is_branch or branch.joins_through_track is False:
                continue
            # An incoming branch trails for a train that runs forward, an outgoing one for a train
            # that runs backward. One of unknown orientation may face either train.
            is_trailing = branch.is_incoming is forward
            if not is_trailing and name in self._partners:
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
            connection = Connection(name, record, parent, track, cut)
            self.by_name[name] = connection
            self._by_parent.setdefault(parent.name, []).append(connection)
            self._names_at_cut.setdefault((track.name, cut), []).append(name)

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
            graph.add_edge(name, _port_at(connection))
        for members in nx.connected_components(graph):
            ports = sorted(member for member in members if isinstance(member, tuple))
            first_element, _ = ports[0]
            line = self._draft.names.lines[first_element]
            limits.guard_junction(len(ports), self._draft.label, line)
            names = [name for name in members if isinstance(name, str) and name in self._partners]
            yield ports, names

    def _passages(self, connection_names: list[str], *, assume_passable: bool) -> set[EndPair]:
        """Return the pairs of ports between which trains pass through any of these connections."""
        passages = set()
        for name in connection_names:
            near_ports = self._ports_reached(name, assume_passable)
            far_ports = self.ports_beyond(name, assume_passable=assume_passable)
            for a, b in product(near_ports, far_ports):
                passages.add(sorted_pair(a, b))
        return passages

    def _ports_reached(self, entry_name: str, assume_passable: bool) -> set[ElementEnd]:
        """Return the ports that a train can enter when it comes in through a connection."""

        def next_entries(name: str) -> list[str]:
            exits = self._step(self.by_name[name], assume_passable).exits
            return [self._partners[exit_name] for exit_name in exits if exit_name in self._partners]

        ports: set[ElementEnd] = set()
        for name in reachable([entry_name], next_entries):
            ports.update(self._step(self.by_name[name], assume_passable).ports)
        return ports

    def _step(self, entry: Connection, assume_passable: bool) -> _SearchStep:
        """Return what lies right ahead of a train that comes in through a connection."""
        if not entry.is_branch:
            return _SearchStep([_port_at(entry)], [])
        ports, exits = [], []
        for after in _sides_reached(entry, assume_passable):
            step = self._onto_through_track(entry, after=after)
            ports += step.ports
            exits += step.exits
        return _SearchStep(ports, exits + self._branches_ahead(entry, assume_passable))

    def _onto_through_track(self, branch: Connection, *, after: bool) -> _SearchStep:
        """Return the through track's port on one side of a junction.

        If the track ends on that side, return the connections at its end instead.
        """
        if port := branch.track.port(branch.cut, after=after):
            return _SearchStep([port], [])
        return _SearchStep([], self._end_connections(branch.track, branch.cut))

    def _branches_ahead(self, entry: Connection, assume_passable: bool) -> list[str]:
        """Return the other branches at the same cut into which a train from a branch can run."""
        junction = entry.parent.record
        if entry.track_takes_curve and junction.first("type", str) != _DOUBLE_SLIP:
            return []  # The through track has taken the slip's only curve.
        is_two_branch_crossing = (
            junction.kind == "crossing" and len(self.branches_of(entry.parent)) == 2
        )
        names = []
        for name in self._names_at_cut[entry.track.name, entry.cut]:
            branch = self.by_name[name]
            if not branch.is_branch or branch is entry:
                continue
            is_straight_across = is_two_branch_crossing and branch.parent is entry.parent
            may_face = entry.is_incoming is None or branch.is_incoming is not entry.is_incoming
            if is_straight_across or (may_face and assume_passable):
                names.append(name)
        return names

    def _end_connections(self, track: CutTrack, cut: int) -> list[str]:
        """Return the connections at a cut that belong to the track's end, and to no junction."""
        names = self._names_at_cut.get((track.name, cut), [])
        return [name for name in names if not self.by_name[name].is_branch]


def _sides_reached(branch: Connection, assume_passable: bool) -> list[bool]:
    """Return where a train from a branch can enter the through track.

    True stands for the side after the junction, to which an incoming branch leads, and False for
    the side before it.
    """
    is_incoming, joins = branch.is_incoming, branch.joins_through_track
    if joins is False:
        return []
    is_certain = joins is True and is_incoming is not None
    if not is_certain and not assume_passable:
        return []
    return [False, True] if is_incoming is None else [is_incoming]


def _port_at(connection: Connection) -> ElementEnd:
    """Return the port before a connection's cut; at the track's begin, the one after it."""
    port = connection.track.port(connection.cut, after=connection.cut == 0)
    assert port
    return port


def sorted_pair(a: ElementEnd, b: ElementEnd) -> EndPair:
    """Return two ports in the order in which they serve as a key."""
    return (a, b) if a <= b else (b, a)
