"""Follows railML 2's connections, to find where trains can pass at a switch or crossing.

A `connection` sits at a track's end or on a *junction*, which is a switch or a crossing. It names
its *partner*, the connection on the other track. A junction lies on its *through track*, and has a
connection only for each of its other *branches*. An `outgoing` branch leaves the track when seen
towards the track's end; an `incoming` one joins it. A *port* is an end of an element.

1. Trains pass between the ports that they can reach on either side of two partners. Finding those
   takes a search, since one junction may lead straight into another.
2. The search can go over what the file states to be passable, or assume that all it leaves open is
   passable too. What only the second search finds is unknown.

The rules serve for the connections of one file, and for those of a merged network.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

from railml2srsm.model.entities import Entity
from railml2srsm.topology.traversal import reachable

ElementEnd = tuple[str, int]
"""A port: the name of an element, and 0 for its begin or 1 for its end."""
EndPair = tuple[ElementEnd, ElementEnd]

JUNCTIONS = ("switch", "crossing")
_SINGLE_SLIP = "simpleSwitchCrossing"
_DOUBLE_SLIP = "doubleSwitchCrossing"


@dataclass(slots=True, eq=False)
class Connection:
    """One `connection`: at a track's end, or a branch of a junction."""

    name: str
    """Its id, or a name that was made up if it has none."""
    record: Entity
    holder: Entity
    """The track end, switch or crossing that it belongs to."""
    holder_name: str
    place: tuple[str, float]
    """The name of its track, and a number that is the same for all at one place of that."""
    before: ElementEnd | None
    """The port of its track just before it, unless the track begins there."""
    after: ElementEnd | None
    """The port of its track just after it, unless the track ends there."""

    @property
    def port(self) -> ElementEnd:
        """The port before it; at the track's begin, the one after it."""
        port = self.before or self.after
        assert port
        return port

    @property
    def is_branch(self) -> bool:
        """Whether it belongs to a switch or crossing."""
        return self.holder.kind in JUNCTIONS

    @property
    def is_incoming(self) -> bool | None:
        """True for an incoming branch, False for an outgoing one, and None if that is unknown."""
        orientation = self.record.first("orientation", str)
        return orientation == "incoming" if orientation in ("incoming", "outgoing") else None

    @property
    def track_takes_curve(self) -> bool:
        """Whether this is a slip on which the track takes a curve, and a branch runs straight."""
        junction = self.holder
        if junction.first("type", str) not in (_DOUBLE_SLIP, _SINGLE_SLIP):
            return False
        if junction.first("trackContinueCourse", str) not in ("left", "right"):
            return False
        branches = junction.values_of("connection", Entity)
        return any(branch.first("course", str) == "straight" for branch in branches)

    @property
    def joins_through_track(self) -> bool | None:
        """Whether trains can pass between this branch and the through track; None if unknown."""
        junction = self.holder
        passable = self.record.first("passable", bool)
        junction_type = junction.first("type", str)
        if junction.kind == "switch" or junction_type == _DOUBLE_SLIP or self.track_takes_curve:
            return passable is not False
        return False if junction_type == "simpleCrossing" else passable


class _SearchStep(NamedTuple):
    """What lies right ahead of a train at a track's end or at a junction."""

    ports: list[ElementEnd]
    """The ports by which it can enter an element."""
    exits: list[str]
    """The connections by which it can leave at once, without running over an element."""


class ConnectionSearch:
    """Says where trains get to through some connections."""

    def __init__(self, connections: Iterable[Connection], partners: Mapping[str, str]) -> None:
        self._partners = partners
        self._by_name: dict[str, Connection] = {}
        self._at_place: dict[tuple[str, float], list[Connection]] = {}
        self._by_holder: dict[str, list[Connection]] = {}
        for connection in connections:
            self._by_name[connection.name] = connection
            self._at_place.setdefault(connection.place, []).append(connection)
            self._by_holder.setdefault(connection.holder_name, []).append(connection)

    def at_place(self, place: tuple[str, float]) -> list[Connection]:
        """Return the connections at one place of a track."""
        return self._at_place.get(place, [])

    def branches_of(self, junction: str) -> list[Connection]:
        """Return the connections of a switch or crossing; none if it has no place on its track."""
        return self._by_holder.get(junction, [])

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

    def passages(self, connection_names: list[str], *, assume_passable: bool) -> set[EndPair]:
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
            exits = self._step(self._by_name[name], assume_passable).exits
            return [self._partners[exit_name] for exit_name in exits if exit_name in self._partners]

        ports: set[ElementEnd] = set()
        for name in reachable([entry_name], next_entries):
            ports.update(self._step(self._by_name[name], assume_passable).ports)
        return ports

    def _step(self, entry: Connection, assume_passable: bool) -> _SearchStep:
        """Return what lies right ahead of a train that comes in through a connection."""
        if not entry.is_branch:
            return _SearchStep([entry.port], [])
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
        if port := branch.after if after else branch.before:
            return _SearchStep([port], [])
        return _SearchStep([], self.end_connections(branch.place))

    def _branches_ahead(self, entry: Connection, assume_passable: bool) -> list[str]:
        """Return the other branches at the same place into which a train from a branch can run."""
        junction = entry.holder
        if entry.track_takes_curve and junction.first("type", str) != _DOUBLE_SLIP:
            return []  # The through track has taken the slip's only curve.
        is_two_branch_crossing = (
            junction.kind == "crossing" and len(self.branches_of(entry.holder_name)) == 2
        )
        names = []
        for branch in self.at_place(entry.place):
            if not branch.is_branch or branch is entry:
                continue
            is_straight_across = is_two_branch_crossing and branch.holder is entry.holder
            may_face = entry.is_incoming is None or branch.is_incoming is not entry.is_incoming
            if is_straight_across or (may_face and assume_passable):
                names.append(branch.name)
        return names

    def end_connections(self, place: tuple[str, float]) -> list[str]:
        """Return the connections at a place that belong to the track's end, and to no junction."""
        return [one.name for one in self.at_place(place) if not one.is_branch]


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


def sorted_pair(a: ElementEnd, b: ElementEnd) -> EndPair:
    """Return two ports in the order in which they serve as a key."""
    return (a, b) if a <= b else (b, a)
