"""Works out from railML 2's connections which ends of elements meet, and where trains can pass.

A switch or crossing lies on its through track, and lists only the other branches. An `outgoing`
branch leaves the track when seen towards the track's end; an `incoming` one joins it.
"""

from collections.abc import Iterator
from itertools import combinations, pairwise, product
from typing import NamedTuple

import networkx as nx

from railml2srsm.io import limits
from railml2srsm.model.entities import Entity, Reference
from railml2srsm.railml.draft import Draft
from railml2srsm.railml.v2.cut_track import CutTrack, ElementEnd
from railml2srsm.railml.v2.tracks import JUNCTIONS, TrackPoint
from railml2srsm.topology.traversal import reachable

EndPair = tuple[ElementEnd, ElementEnd]


class Connection(NamedTuple):
    """One `connection` element: at a track's end, or a branch of a junction."""

    record: Entity
    stop: TrackPoint
    track: CutTrack
    cut: int

    @property
    def is_branch(self) -> bool:
        """Whether it belongs to a switch or crossing."""
        return self.stop.record.kind in JUNCTIONS

    @property
    def is_incoming(self) -> bool | None:
        """Which way a branch points, if that is known."""
        orientation = self.record.first("orientation", str)
        return orientation == "incoming" if orientation in ("incoming", "outgoing") else None

    @property
    def bends(self) -> bool:
        """Whether the track itself takes a curved route of a slip, with a branch straight ahead."""
        record = self.stop.record
        return (
            record.first("type", str) in ("doubleSwitchCrossing", "simpleSwitchCrossing")
            and record.first("trackContinueCourse", str) in ("left", "right")
            and any(
                c.first("course", str) == "straight" for c in record.every("connection", Entity)
            )
        )

    @property
    def turns(self) -> bool | None:
        """Whether trains can pass between this branch and the through track."""
        passable, stated = self.record.first("passable", bool), self.stop.record.first("type", str)
        if self.stop.record.kind == "switch" or stated == "doubleSwitchCrossing" or self.bends:
            return passable is not False
        return False if stated == "simpleCrossing" else passable


class Connections:
    """All connections of a file."""

    def __init__(self, draft: Draft, tracks: list[CutTrack]) -> None:
        self._draft, self._tracks = draft, tracks
        self.by_name: dict[str, Connection] = {}
        self._at_cut: dict[tuple[str, int], list[str]] = {}
        for track in tracks:
            self._gather(track)
        self._partners = self._pair_up()

    def pairs(self) -> Iterator[tuple[EndPair, bool | None]]:
        """Yield every two ends that meet, and whether trains can pass between them."""
        meeting: nx.Graph[ElementEnd | str] = nx.Graph()
        meeting.add_edges_from(self._partners.items())
        passable: set[EndPair] = set()
        for track in self._tracks:
            for before, after in pairwise(track.elements):
                meeting.add_edge((before, 1), (after, 0))
                passable.add(ordered((before, 1), (after, 0)))
        for name, connection in self.by_name.items():
            meeting.add_edge(name, self._own_port(connection))
        for group in nx.connected_components(meeting):
            ends = sorted(member for member in group if isinstance(member, tuple))
            limits.guard_junction(len(ends), self._draft.label, self._draft.names.lines[ends[0][0]])
            links = [name for name in group if isinstance(name, str) and name in self._partners]
            sure, possible = (
                {
                    ordered(a, b)
                    for name in links
                    for a, b in product(self._reach(name, hoping), self.beyond(name, hoping))
                }
                for hoping in (False, True)
            )
            for pair in combinations(ends, 2):
                yield (
                    pair,
                    pair in sure or pair in passable or (None if pair in possible else False),
                )

    def beyond(self, name: str, hoping: bool = False) -> set[ElementEnd]:
        """Return the ends that a train enters when it leaves through a connection."""
        partner = self._partners.get(name)
        return self._reach(partner, hoping) if partner else set()

    def onward(self, track: CutTrack, end: int) -> tuple[Connection, ElementEnd] | None:
        """Return the connection and port that a track's end leads to, if there is one way on."""
        names = self._at_cut.get((track.name, len(track.elements) * end), [])
        own = [name for name in names if not self.by_name[name].is_branch]
        if len(own) != 1 or self.forks(track, len(track.elements) * end, forward=bool(end)):
            return None
        ports = self.beyond(own[0], hoping=True)
        if len(ports) != 1 or ports != self.beyond(own[0]):
            return None
        entered = self.by_name[self._partners[own[0]]]
        if not entered.is_branch and self.forks(
            entered.track, entered.cut, forward=not entered.cut
        ):
            return None
        return entered, ports.pop()

    def forks(self, track: CutTrack, cut: int, *, forward: bool) -> bool:
        """Return whether a train on a track can turn off at a cut."""
        branches = (self.by_name[name] for name in self._at_cut.get((track.name, cut), ()))
        return any(
            c.is_branch
            and c.turns is not False
            and c.is_incoming is not forward
            and c.record.name in self._partners
            for c in branches
        )

    def through(self, connection: Connection, *, after: bool) -> set[ElementEnd]:
        """Return the ends on the through track, before or after a junction."""
        port, exits = self._side(connection, after)
        return {port} if port else {end for name in exits for end in self.beyond(name)}

    def _reach(self, start: str, hoping: bool) -> set[ElementEnd]:
        """Return the ends that a train enters when it comes in through a connection.

        When `hoping`, what the file leaves open counts as passable.
        """

        def onward(name: str) -> list[str]:
            _, exits = self._step(self.by_name[name], hoping)
            return [self._partners[own] for own in exits if own in self._partners]

        entered = (self.by_name[name] for name in reachable([start], onward))
        return {port for connection in entered for port in self._step(connection, hoping)[0]}

    def _step(self, entered: Connection, hoping: bool) -> tuple[list[ElementEnd], list[str]]:
        """Return the ports that lie right behind a connection, and the connections leading on."""
        if not entered.is_branch:
            return [self._own_port(entered)], []
        ports, exits = [], []
        incoming, turns = entered.is_incoming, entered.turns
        if (turns and incoming is not None) or (hoping and turns is not False):
            for after in (False, True) if incoming is None else (incoming,):
                port, names = self._side(entered, after)
                ports += [port] if port else []
                exits += names
        for name in self._at_cut[entered.track.name, entered.cut]:
            other = self.by_name[name]
            if not other.is_branch or other is entered:
                continue
            facing = incoming is None or other.is_incoming is not incoming
            is_straight_on = other.stop is entered.stop and entered.stop.record.kind == "crossing"
            is_only_other = len(entered.stop.record.every("connection", Entity)) == 2
            if entered.bends and entered.stop.record.first("type", str) != "doubleSwitchCrossing":
                continue  # The track has taken the slip's only curve.
            if (is_straight_on and is_only_other) or (facing and hoping):
                exits.append(name)
        return ports, exits

    def _side(self, connection: Connection, after: bool) -> tuple[ElementEnd | None, list[str]]:
        """Return the through track's port on one side; at its end, the connection leading on."""
        if port := connection.track.port(connection.cut, after=after):
            return port, []
        names = self._at_cut[connection.track.name, connection.cut]
        return None, [name for name in names if not self.by_name[name].is_branch]

    @staticmethod
    def _own_port(connection: Connection) -> ElementEnd:
        port = connection.track.port(connection.cut, after=connection.cut == 0)
        assert port
        return port

    def _gather(self, track: CutTrack) -> None:
        stops = [(track.ends[0], 0), (track.ends[1], len(track.elements))]
        for junction in (stop for stop in track.stops if stop.record.kind in JUNCTIONS):
            if (found := track.cut_at(junction.pos)) is not None:
                stops.append((junction, found))
            else:
                message = "It has no pos on its track, so its branches were not connected."
                self._draft.findings.add("dangling-connection", message, junction.name)
        for stop, cut in stops:
            if stop is None:
                continue
            plain = [
                Entity(None, "", (("ref", ref),))
                for ref in stop.record.every("connection", Reference)
            ]
            for record in stop.record.every("connection", Entity) + plain:
                name = record.name or self._draft.names.derive(stop.name, "connection_without_id")
                self.by_name[name] = Connection(record, stop, track, cut)
                self._at_cut.setdefault((track.name, cut), []).append(name)

    def _pair_up(self) -> dict[str, str]:
        """Pair the connections that name each other, then those where only one does."""
        add, named = self._draft.findings.add, {}
        for name, connection in sorted(self.by_name.items()):
            target = next(iter(connection.record.targets("ref")), name)
            if target in self.by_name and target != name:
                named[name] = target
            elif target in self._draft.names.lines:  # Otherwise it is reported already.
                message = "The connection does not refer to another connection; ref was not used."
                add("dangling-connection", message, name)
        partners = {name: target for name, target in named.items() if named.get(target) == name}
        for name, target in named.items():
            if name in partners:
                continue
            if target in partners or target in named:
                message = f"It refers to {target!r}, which is connected elsewhere; left out."
                add("dangling-connection", message, name)
            else:
                partners[name], partners[target] = target, name
                message = "The connection it refers to does not refer back; they were connected."
                add("one-sided-connection", message, name)
        return partners


def ordered(a: ElementEnd, b: ElementEnd) -> EndPair:
    """Return two ends in a fixed order."""
    return (a, b) if a <= b else (b, a)
