"""railML 2's switches and crossings as devices: which route is left, and which runs through."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from railml2srsm.model.directions import opposite
from railml2srsm.model.elements import BranchRole, Device, DeviceKind
from railml2srsm.model.entities import Entity
from railml2srsm.model.geometry import CoordinateFrame, Geometries
from railml2srsm.model.resolved_file import Header
from railml2srsm.railml.v2.connections import Connection, ordered
from railml2srsm.railml.v2.cut_track import ElementEnd
from railml2srsm.railml.v2.track_network import TrackNetwork
from railml2srsm.railml.v2.tracks import JUNCTIONS, TrackPoint
from railml2srsm.topology.element_lines import first_leg, is_left_of

_CROSSINGS: dict[str | None, DeviceKind] = {
    "simpleCrossing": "diamond",
    "simpleSwitchCrossing": "single slip",
    "doubleSwitchCrossing": "double slip",
}
_HANDS: dict[str | None, BranchRole] = {"left": "left", "right": "right"}
# Whether an exporter sees the course of an incoming switch from its toe.
_EXPORTERS = {r"RailCOMPLETE\D*0\.12\b": True, "railOscope": False}


class _Branch(NamedTuple):
    connection: Connection
    ends: set[ElementEnd]
    """Where it leads."""
    before: set[ElementEnd]
    after: set[ElementEnd]
    """The through track, on either side."""

    @property
    def course(self) -> str | None:
        """The side that the file states for it."""
        side = self.connection.record.first("course", str)
        if side not in _HANDS:
            side = opposite(self.connection.stop.record.first("trackContinueCourse", str))
        return side if side in _HANDS and self.connection.is_incoming is not None else None


def devices_of(network: TrackNetwork, geometries: Geometries, header: Header) -> list[Device]:
    """Return the devices of all tracks."""
    stops = [s for track in network.tracks for s in track.stops if s.record.kind in JUNCTIONS]
    branches = {stop.name: list(_branches(stop, network)) for stop in stops}
    turning = [b for s in stops if s.record.kind == "switch" for b in branches[s.name] if b.course]
    from_toe = _readings(turning, network, geometries, header)
    devices = []
    for stop in stops:
        is_switch, stated = stop.record.kind == "switch", stop.record.first("type", str)
        own = branches[stop.name]
        roles = {
            network.relations[pair]: role
            for role, here, there in (_turnout(own, from_toe) if is_switch else _crossing(own))
            for a, b in product(sorted(here), sorted(there))
            if (pair := ordered(a, b)) in network.relations
        }
        kind = "turnout" if is_switch else _CROSSINGS.get(stated, "crossing")
        devices.append(Device(stop.name, kind, tuple((role, n) for n, role in roles.items())))
    return devices


def _branches(stop: TrackPoint, network: TrackNetwork) -> Iterator[_Branch]:
    connections = network.connections
    for record in stop.record.every("connection", Entity):
        if ends := connections.beyond(record.name or ""):
            own = connections.by_name[record.name or ""]
            yield _Branch(own, ends, *(connections.through(own, after=s) for s in (False, True)))


def _crossing(
    branches: list[_Branch],
) -> Iterator[tuple[BranchRole, set[ElementEnd], set[ElementEnd]]]:
    for connection, ends, before, after in branches:
        own: BranchRole = "deviated" if connection.bends else "through"
        yield own, before, after
        yield own, branches[0].ends, branches[-1].ends
        if connection.turns and connection.is_incoming is not None:
            toe = after if connection.is_incoming else before
            yield "through" if connection.bends else "deviated", toe, ends


def _turnout(
    branches: list[_Branch], from_toe: dict[str | None, bool]
) -> Iterator[tuple[BranchRole, set[ElementEnd], set[ElementEnd]]]:
    for branch in branches:
        connection, ends, before, after = branch
        hand = branch.course
        if connection.is_incoming and not from_toe.get(connection.record.name):
            hand = opposite(hand)
        yield _HANDS.get(None if branches[1:] else opposite(hand), "other"), before, after
        if connection.is_incoming is not None:
            yield _HANDS.get(hand, "other"), after if connection.is_incoming else before, ends


def _readings(
    branches: list[_Branch], network: TrackNetwork, geometries: Geometries, header: Header
) -> dict[str | None, bool]:
    """Return for each incoming branch whether its course is seen from the toe.

    Others see it towards the track's end. The first of these that gives an answer decides.

    1. The coordinates of the switch's two legs.
    2. What the coordinates show for most of the file's other incoming switches.
    3. The exporter that the header names.
    4. The drawing.
    5. The wiki, which looks towards the track's end.
    """
    incoming = [branch for branch in branches if branch.connection.is_incoming]
    if not incoming:
        return {}
    votes = {
        branch.connection.record.name: _agrees(branch, network, geometries) for branch in branches
    }
    surveyed, drawn = (_by_lines(branches, votes, drawing=way) for way in (False, True))
    sources = " ".join(text.text for iri, text in header.metadata if iri.endswith("source"))
    exporter = next(
        (way for name, way in _EXPORTERS.items() if re.search(name, sources, re.I)), None
    )
    usual, sketched = _majority(surveyed), _majority(drawn)
    readings: dict[str | None, bool] = {}
    decided: dict[tuple[str, bool], list[str]] = {}
    for branch in incoming:
        name = branch.connection.record.name
        answers = {
            "their coordinates": surveyed.get(name),
            "the coordinates of other switches": usual,
            "the exporter": exporter,
            "the drawing": drawn.get(name, sketched),
            "": False,
        }
        evidence, answer = next((k, answer) for k, answer in answers.items() if answer is not None)
        readings[name] = answer
        decided.setdefault((evidence, answer), []).append(branch.connection.stop.name)
    for (evidence, answer), names in decided.items():
        view = "from the toe" if answer else "towards the track's end"
        message = f"The course of incoming switches ({len(names):,}) was read as seen {view}"
        if evidence:
            network.draft.findings.add("course-read", f"{message}, by {evidence}.", names[0])
        else:
            message += ", as the wiki has it. Some exporters differ, and nothing here shows which."
            network.draft.findings.add("course-assumed", message, names[0])
    return readings


def _agrees(
    branch: _Branch, network: TrackNetwork, geometries: Geometries
) -> dict[CoordinateFrame, bool]:
    """Return for each frame whether the course is the side seen from the toe, with y upwards."""
    straight = branch.before if branch.connection.is_incoming else branch.after
    if len(branch.ends) != 1 or len(straight) != 1:
        return {}
    turning, through = (
        {
            line.frame: first_leg(line, end, network.draft.elements[name].length)
            for line in geometries.get(name, ())
            if line.intrinsics
        }
        for name, end in (*branch.ends, *straight)
    )
    sides = {
        frame: is_left_of(turning[frame], through[frame]) for frame in turning if frame in through
    }
    return {f: left == (branch.course == "left") for f, left in sides.items() if left is not None}


def _by_lines(
    branches: list[_Branch], votes: dict[str | None, dict[CoordinateFrame, bool]], *, drawing: bool
) -> dict[str | None, bool]:
    """Return the readings that coordinates or drawings show.

    Without a CRS, a frame may be mirrored. Outgoing switches show that, if they all agree.
    """
    upright: dict[CoordinateFrame, set[bool]] = {}
    for branch in (branch for branch in branches if not branch.connection.is_incoming):
        for frame, agrees in votes[branch.connection.record.name].items():
            upright.setdefault(frame, set()).add(agrees)
    found: dict[str | None, bool] = {}
    for branch in (branch for branch in branches if branch.connection.is_incoming):
        for frame, agrees in sorted(votes[branch.connection.record.name].items()):
            ways = {True} if frame.on_earth else upright.get(frame, set())
            if (frame.kind == "schematic") == drawing and len(ways) == 1:
                found.setdefault(branch.connection.record.name, agrees == (True in ways))
    return found


def _majority(readings: dict[str | None, bool]) -> bool | None:
    counts = Counter(readings.values())
    return None if counts[True] == counts[False] else counts[True] > counts[False]
