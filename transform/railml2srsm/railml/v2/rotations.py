"""The order of the tracks around railML 2's switches and crossings, which `planarity.py` tests.

A *rotation* is that order for one place. It follows from the course of the branches.
"""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from railml2srsm.railml.v2.track_network import TrackNetwork
from railml2srsm.topology.connection_search import ElementEnd, EndPair
from railml2srsm.topology.junction_branches import JunctionBranch

PortOrder = tuple[ElementEnd, ...]
"""The ports at one place, clockwise. A tip lies after the second, and at a crossing the fourth."""


class Rotation(NamedTuple):
    """The order of the ports around a switch or crossing in each view."""

    from_toe: PortOrder
    towards_end: PortOrder


def known_rotations(
    branches: Iterable[JunctionBranch], neighbour_counts: Counter[ElementEnd]
) -> list[Rotation]:
    """Return the rotation of each switch or crossing that has one, and has its place to itself."""
    by_junction: dict[str, list[JunctionBranch]] = {}
    for branch in branches:
        by_junction.setdefault(branch.junction, []).append(branch)
    by_place: dict[frozenset[ElementEnd], list[Rotation]] = {}
    for junction_branches in by_junction.values():
        if rotation := _rotation_of(junction_branches):
            ports = rotation.from_toe
            ports_at_place = neighbour_counts[ports[0]] + 1
            if len(ports) == len(set(ports)) == ports_at_place:
                by_place.setdefault(frozenset(ports), []).append(rotation)
    return [rotations[0] for rotations in by_place.values() if len(rotations) == 1]


def _rotation_of(branches: list[JunctionBranch]) -> Rotation | None:
    """Return the rotation of a plain turnout or crossing, if the file states enough for that."""
    for branch in branches:
        if not len(branch.before) == len(branch.after) == len(branch.ports) == 1:
            return None
    if branches[0].is_of_switch:
        return _turnout_rotation(branches[0]) if len(branches) == 1 else None
    by_orientation = {branch.connection.is_incoming: branch for branch in branches}
    if len(branches) == 2 and by_orientation.keys() == {True, False}:
        return _crossing_rotation(by_orientation[True], by_orientation[False])
    return None


def _turnout_rotation(branch: JunctionBranch) -> Rotation | None:
    if branch.course is None:
        return None
    [toe], [heel], [side] = branch.toe, branch.heel, branch.ports
    left, right = (side, heel) if branch.course == "left" else (heel, side)
    if branch.connection.is_incoming:
        return Rotation((toe, left, right), (toe, right, left))
    return Rotation((toe, left, right), (toe, left, right))


def _crossing_rotation(incoming: JunctionBranch, outgoing: JunctionBranch) -> Rotation | None:
    """The branches lie on opposite sides of the through track, unless that takes a slip's curve."""
    if outgoing.course is None or outgoing.connection.track_takes_curve:
        return None
    [before], [after] = outgoing.before, outgoing.after
    [entering], [leaving] = incoming.ports, outgoing.ports
    if outgoing.course == "left":
        ports = before, leaving, after, entering
    else:
        ports = entering, after, leaving, before
    return Rotation(ports, ports)


def plain_joints(network: TrackNetwork, neighbour_counts: Counter[ElementEnd]) -> list[EndPair]:
    """Return the ports that follow each other along a track, or from one track to the next."""
    joints = [(a, b) for a, b in network.relations if neighbour_counts[a] == 1]
    for track in network.tracks:
        joints += track.joints()
    return joints
