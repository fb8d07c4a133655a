"""Turns railML 2's switches and crossings into devices, whose routes each have a role.

The routes of a turnout are left and right as seen from its *toe*, the side from which a train can
take either. The routes of a crossing are through or deviated.

A file states the side of a branch as its `course`. On an outgoing switch, looking from the toe is
looking towards the track's end. On an incoming switch the two views are opposite, and exporters
differ in which they take. Unless the user says which, the first of these with an answer decides:

1. The coordinates of the switch's two legs.
2. What the coordinates show for most of the file's other incoming switches.
3. The exporter that the header names.
4. The drawing.
5. The railML wiki, which looks towards the track's end.
"""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import product
from typing import NamedTuple

from railml2srsm.findings import FindingLog
from railml2srsm.model.directions import opposite
from railml2srsm.model.elements import BranchRole, Device, DeviceKind
from railml2srsm.model.geometry import CoordinateFrame, Geometries, Point
from railml2srsm.model.resolved_file import Header
from railml2srsm.options import CourseView
from railml2srsm.railml.draft import Draft
from railml2srsm.railml.v2.connections import Connection, Connections, sorted_pair
from railml2srsm.railml.v2.cut_track import ElementEnd
from railml2srsm.railml.v2.track_network import TrackNetwork
from railml2srsm.railml.v2.tracks import JUNCTIONS, TrackPoint
from railml2srsm.topology.element_lines import first_leg, is_left_of

_CROSSING_KINDS: dict[str | None, DeviceKind] = {
    "simpleCrossing": "diamond",
    "simpleSwitchCrossing": "single slip",
    "doubleSwitchCrossing": "double slip",
}
_ROLE_OF_SIDE: dict[str | None, BranchRole] = {"left": "left", "right": "right"}
_EXPORTER_LOOKS_FROM_TOE = {r"RailCOMPLETE\D*0\.12\b": True, "railOscope": False}
"""The exporters whose view of an incoming switch is known, by a pattern for `dc:source`."""

_SeenFromToe = dict[str, bool]
"""For incoming branches, by name: whether the file states their course as seen from the toe."""
_CourseMatches = dict[CoordinateFrame, bool]
"""For each frame: whether a branch's course is the side on which its line lies, from the toe."""


class _JunctionBranch(NamedTuple):
    """A branch of a switch or crossing, with the ports around it."""

    connection: Connection
    ports: set[ElementEnd]
    """The ports that the branch leads to."""
    before: set[ElementEnd]
    """The ports of the through track before the junction."""
    after: set[ElementEnd]
    """The ports of the through track after the junction."""

    @property
    def name(self) -> str:
        """The name of its connection."""
        return self.connection.name

    @property
    def toe(self) -> set[ElementEnd]:
        """The side of the through track from which a train can turn into the branch."""
        return self.after if self.connection.is_incoming else self.before

    @property
    def heel(self) -> set[ElementEnd]:
        """The side of the through track that runs on beside the branch."""
        return self.before if self.connection.is_incoming else self.after

    @property
    def course(self) -> str | None:
        """Left or right as the file states it, for the branch or else by way of the through track.

        It is None for a branch of unknown orientation.
        """
        if self.connection.is_incoming is None:
            return None
        side = self.connection.record.first("course", str)
        if side not in _ROLE_OF_SIDE:
            side = opposite(self.connection.parent.record.first("trackContinueCourse", str))
        return side if side in _ROLE_OF_SIDE else None


class _DeviceRoute(NamedTuple):
    """A route over a device, between the ports on its one side and those on its other."""

    role: BranchRole
    ports_a: set[ElementEnd]
    ports_b: set[ElementEnd]


def devices_of(
    network: TrackNetwork, geometries: Geometries, header: Header, view: CourseView
) -> list[Device]:
    """Return a device for each switch and crossing of all tracks."""
    junctions: list[TrackPoint] = []
    for track in network.tracks:
        junctions += [point for point in track.points if point.record.kind in JUNCTIONS]
    branches = {
        junction.name: _connected_branches(junction, network.connections) for junction in junctions
    }
    branches_with_course: list[_JunctionBranch] = []
    for junction in junctions:
        if junction.record.kind == "switch":
            branches_with_course += [branch for branch in branches[junction.name] if branch.course]
    if view == "auto":
        from_toe = _decide_views(branches_with_course, network.draft, geometries, header)
    else:
        from_toe = {branch.name: view == "toe" for branch in branches_with_course}

    devices = []
    for junction in junctions:
        kind: DeviceKind
        if junction.record.kind == "switch":
            kind = "turnout"
            routes = _turnout_routes(branches[junction.name], from_toe)
        else:
            kind = _CROSSING_KINDS.get(junction.record.first("type", str), "crossing")
            routes = _crossing_routes(branches[junction.name])
        devices.append(Device(junction.name, kind, _relations_with_roles(routes, network)))
    return devices


def _connected_branches(junction: TrackPoint, connections: Connections) -> list[_JunctionBranch]:
    """Return those branches of a junction that lead somewhere."""
    branches = []
    for connection in connections.branches_of(junction):
        if ports := connections.ports_beyond(connection.name):
            before = connections.through_ports(connection, after=False)
            after = connections.through_ports(connection, after=True)
            branches.append(_JunctionBranch(connection, ports, before, after))
    return branches


def _relations_with_roles(
    routes: Iterable[_DeviceRoute], network: TrackNetwork
) -> tuple[tuple[BranchRole, str], ...]:
    """Return each relation that a route runs over, with the role of the last such route."""
    roles: dict[str, BranchRole] = {}
    for route in routes:
        for a, b in product(sorted(route.ports_a), sorted(route.ports_b)):
            pair = sorted_pair(a, b)
            if pair in network.relations:
                roles[network.relations[pair]] = route.role
    return tuple((role, relation) for relation, role in roles.items())


def _crossing_routes(branches: list[_JunctionBranch]) -> Iterator[_DeviceRoute]:
    """Yield the routes along the through track, from branch to branch, and between the two."""
    for branch in branches:
        connection = branch.connection
        track_role: BranchRole = "deviated" if connection.track_takes_curve else "through"
        slip_role: BranchRole = "through" if connection.track_takes_curve else "deviated"
        yield _DeviceRoute(track_role, branch.before, branch.after)
        yield _DeviceRoute(track_role, branches[0].ports, branches[-1].ports)
        if connection.joins_through_track and connection.is_incoming is not None:
            yield _DeviceRoute(slip_role, branch.toe, branch.ports)


def _turnout_routes(
    branches: list[_JunctionBranch], from_toe: _SeenFromToe
) -> Iterator[_DeviceRoute]:
    """Yield the route along the through track, and that from the toe into each branch."""
    for branch in branches:
        side = branch.course
        if branch.connection.is_incoming and not from_toe.get(branch.name):
            side = opposite(side)
        # With several branches, as on a three-way switch, the through track has no side.
        through_side = opposite(side) if len(branches) == 1 else None
        yield _DeviceRoute(_ROLE_OF_SIDE.get(through_side, "other"), branch.before, branch.after)
        if branch.connection.is_incoming is not None:
            yield _DeviceRoute(_ROLE_OF_SIDE.get(side, "other"), branch.toe, branch.ports)


def _decide_views(
    branches: list[_JunctionBranch], draft: Draft, geometries: Geometries, header: Header
) -> _SeenFromToe:
    """Decide from where each incoming branch is seen, by the module's five rules, and report it."""
    incoming = [branch for branch in branches if branch.connection.is_incoming]
    if not incoming:
        return {}
    matches = {branch.name: _course_matches(branch, draft, geometries) for branch in branches}
    by_coordinates = _views_shown_by_lines(branches, matches, schematic=False)
    by_drawing = _views_shown_by_lines(branches, matches, schematic=True)
    by_exporter = _view_of_exporter(header)
    most_by_coordinates = _majority(by_coordinates)
    most_by_drawing = _majority(by_drawing)

    from_toe: _SeenFromToe = {}
    switches_by_decision: dict[tuple[str | None, bool], list[str]] = {}
    for branch in incoming:
        answers = {
            "their coordinates": by_coordinates.get(branch.name),
            "the coordinates of other switches": most_by_coordinates,
            "the exporter": by_exporter,
            "the drawing": by_drawing.get(branch.name, most_by_drawing),
        }
        evidence, is_from_toe = _first_answer(answers)
        from_toe[branch.name] = is_from_toe
        switch_name = branch.connection.parent.name
        switches_by_decision.setdefault((evidence, is_from_toe), []).append(switch_name)
    for (evidence, is_from_toe), switch_names in switches_by_decision.items():
        _report_view(draft.findings, switch_names, evidence, is_from_toe)
    return from_toe


def _first_answer(answers: dict[str, bool | None]) -> tuple[str | None, bool]:
    """Return the first evidence that has an answer, with that answer; else the wiki's view."""
    for evidence, is_from_toe in answers.items():
        if is_from_toe is not None:
            return evidence, is_from_toe
    return None, False


def _report_view(
    findings: FindingLog, switch_names: list[str], evidence: str | None, is_from_toe: bool
) -> None:
    view = "from the toe" if is_from_toe else "towards the track's end"
    message = f"The course of incoming switches ({len(switch_names):,}) was read as seen {view}"
    if evidence:
        findings.add("course-read", f"{message}, by {evidence}.", switch_names[0])
    else:
        message += ", as the wiki has it. Some exporters differ, and nothing here shows which."
        findings.add("course-assumed", message, switch_names[0])


def _view_of_exporter(header: Header) -> bool | None:
    """Return whether the file's exporter looks from the toe, or None if that is not known."""
    sources = " ".join(value.text for iri, value in header.metadata if iri.endswith("source"))
    for pattern, is_from_toe in _EXPORTER_LOOKS_FROM_TOE.items():
        if re.search(pattern, sources, re.IGNORECASE):
            return is_from_toe
    return None


def _course_matches(
    branch: _JunctionBranch, draft: Draft, geometries: Geometries
) -> _CourseMatches:
    """Compare a branch's course with the lines of the switch's two legs, taking y as upwards."""
    if len(branch.ports) != 1 or len(branch.heel) != 1:
        return {}
    [branch_port], [heel_port] = branch.ports, branch.heel
    branch_legs = _legs_by_frame(branch_port, draft, geometries)
    through_legs = _legs_by_frame(heel_port, draft, geometries)
    is_stated_left = branch.course == "left"
    matches = {}
    for frame, branch_leg in branch_legs.items():
        if frame in through_legs:
            lies_left = is_left_of(branch_leg, through_legs[frame])
            if lies_left is not None:
                matches[frame] = lies_left == is_stated_left
    return matches


def _legs_by_frame(
    port: ElementEnd, draft: Draft, geometries: Geometries
) -> dict[CoordinateFrame, tuple[Point, Point]]:
    """Return the first bit of an element's line from a port on, in each frame that has a line."""
    element, end = port
    return {
        line.frame: first_leg(line, end, draft.elements[element].length)
        for line in geometries.get(element, ())
        if line.intrinsics
    }


def _views_shown_by_lines(
    branches: list[_JunctionBranch], matches: dict[str, _CourseMatches], *, schematic: bool
) -> _SeenFromToe:
    """Return the views that the drawings show, or else the coordinates that are not schematic.

    A frame without a CRS may be mirrored. Outgoing switches show whether it is, since their course
    has only one meaning. Such a frame counts only if they all agree.
    """
    outgoing_matches: dict[CoordinateFrame, set[bool]] = {}
    for branch in branches:
        if not branch.connection.is_incoming:
            for frame, is_match in matches[branch.name].items():
                outgoing_matches.setdefault(frame, set()).add(is_match)

    from_toe: _SeenFromToe = {}
    for branch in branches:
        if not branch.connection.is_incoming:
            continue
        for frame, is_match in sorted(matches[branch.name].items()):
            if (frame.kind == "schematic") != schematic:
                continue
            if frame.on_earth or outgoing_matches.get(frame) == {True}:
                from_toe.setdefault(branch.name, is_match)
            elif outgoing_matches.get(frame) == {False}:  # The frame is mirrored.
                from_toe.setdefault(branch.name, not is_match)
    return from_toe


def _majority(from_toe: _SeenFromToe) -> bool | None:
    """Return the view that most branches have, or None on a tie."""
    counts = Counter(from_toe.values())
    return None if counts[True] == counts[False] else counts[True] > counts[False]
