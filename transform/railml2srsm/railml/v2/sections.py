"""Adds railML 2's tracks to the draft as elements, relations, devices and lines."""

from collections.abc import Iterator
from itertools import pairwise, product

from railml2srsm.model.elements import Device, DeviceKind, Role
from railml2srsm.model.entities import Entity, Fact, Link
from railml2srsm.model.geometry import Frame, Geometries, Geometry, Point, stretch
from railml2srsm.model.names import as_suffix
from railml2srsm.model.turning import opposite
from railml2srsm.railml.draft import Draft
from railml2srsm.railml.v2.connections import Connections, Pair, ordered
from railml2srsm.railml.v2.cutting import CutTrack, End
from railml2srsm.railml.v2.tracks import ENDS, JUNCTIONS, Stop, Track

_CROSSINGS: dict[str | None, DeviceKind] = {
    "simpleCrossing": "diamond",
    "simpleSwitchCrossing": "single slip",
    "doubleSwitchCrossing": "double slip",
}
_HANDS: dict[str | None, Role] = {"left": "left", "right": "right"}
# Signals and the like are drawn beside the track, so they do not show where it runs.
_ON_THE_AXIS = (*ENDS, *JUNCTIONS, "geoMapping")


class TrackNetwork:
    """The topology that a file's tracks amount to. All ids must have been read."""

    def __init__(self, draft: Draft, tracks: list[Track], label: str) -> None:
        self._draft = draft
        tracks = sorted(tracks, key=lambda track: track.record.name or "")
        systems = self._mileage_systems(tracks) if tracks else {}
        self._tracks = [CutTrack(draft, t, systems.get(t.record.name, "")) for t in tracks]
        self._connections = Connections(draft, self._tracks)
        self._relations = {
            pair: self._add_relation(pair, passable)
            for pair, passable in sorted(self._connections.pairs(label), key=lambda p: p[0])
        }
        self.devices = [
            self._device(stop)
            for track in self._tracks
            for stop in track.stops
            if stop.record.kind in JUNCTIONS
        ]

    def _mileage_systems(self, tracks: list[Track]) -> dict[str | None, str]:
        """Give `absPos` a positioning system: one per line, and one for the tracks in none."""
        draft = self._draft
        lines = sorted((e for e in draft.entities if e.kind == "line"), key=lambda e: e.name or "")
        line_of = {t: line.name for line in reversed(lines) for t in line.targets("trackRef")}
        by_line: dict[str | None, str] = {}
        systems = {}
        for track in tracks:
            if all(stop.mileage is None for stop in track.stops):
                continue
            line = line_of.get(track.record.name or "")
            if line not in by_line:
                by_line[line] = name = draft.names.derive(line or "tracks", "mileage")
                draft.names.lines[name] = draft.names.lines[line or track.record.name or ""]
                facts: list[Fact] = [("units", "m"), ("linearReferencingMethod", "absolute")]
                facts += [("line", Link(line))] if line else []
                draft.entities.append(Entity(name, "linearPositioningSystem", tuple(facts)))
            systems[track.record.name] = by_line[line]
        return systems

    def _add_relation(self, pair: Pair, passable: bool | None) -> str:
        (a, end_a), (b, end_b) = pair
        name = self._draft.names.derive(a, f"{end_a}_{as_suffix(b)}_{end_b}")
        self._draft.names.lines[name] = self._draft.names.lines[a]
        facts: list[Fact] = [
            ("elementA", Link(a)),
            ("positionOnA", float(end_a)),
            ("elementB", Link(b)),
            ("positionOnB", float(end_b)),
        ]
        if passable is not None:
            facts.append(("navigability", "Both" if passable else "None"))
        self._draft.entities.append(Entity(name, "netRelation", tuple(facts)))
        return name

    def _device(self, stop: Stop) -> Device:
        is_switch = stop.record.kind == "switch"
        kind = (
            "turnout" if is_switch else _CROSSINGS.get(stop.record.first("type", str), "crossing")
        )
        branches = {
            self._relations[pair]: role
            for role, here, there in self._routes(stop)
            for a, b in product(sorted(here), sorted(there))
            if (pair := ordered(a, b)) in self._relations
        }
        return Device(stop.name, kind, tuple((role, name) for name, role in branches.items()))

    def _routes(self, stop: Stop) -> Iterator[tuple[Role, set[End], set[End]]]:
        """Yield the ways over a switch or crossing, each from some ends to others."""
        network = self._connections
        names = [record.name or "" for record in stop.record.every("connection", Entity)]
        branches = [(network.by_name[n], network.beyond(n)) for n in names if n in network.by_name]
        branches = [(branch, ends) for branch, ends in branches if ends]
        for branch, ends in branches:
            before, after = (network.through(branch, after=side) for side in (False, True))
            toe = after if branch.is_incoming else before
            if stop.record.kind == "crossing":
                yield "through", before, after
                yield "through", branches[0][1], branches[-1][1]
                if branch.turns and branch.is_incoming is not None:
                    yield "deviated", toe, ends
                continue
            hand = _hand(branch.record, stop.record, branch.is_incoming)
            yield (
                _HANDS.get(opposite(hand) if not branches[1:] else None, "other"),
                before,
                after,
            )
            if branch.is_incoming is not None:
                yield _HANDS.get(hand, "other"), toe, ends

    def add_lines(self, geometries: Geometries) -> None:
        """Give each element its stretch of the line through its track's points."""
        for track in self._tracks:
            stops: dict[Frame, dict[float, Point]] = {}
            # Where a switch stands at an end, the end's own point is the surer one.
            for stop in sorted(track.stops, key=lambda stop: stop.record.kind in ENDS):
                if stop.pos is not None and stop.record.kind in _ON_THE_AXIS:
                    for geometry in geometries.get(stop.name, ()):
                        stops.setdefault(geometry.frame, {})[stop.pos] = geometry.points[0]
            for frame, points in stops.items():
                along = tuple(sorted(points))
                line = Geometry(frame, "LINESTRING", tuple(points[pos] for pos in along), along)
                for name, (low, high) in zip(track.elements, pairwise(track.cuts), strict=False):
                    if along[0] <= low < high <= along[-1]:
                        geometries.setdefault(name, []).append(stretch(line, low, high))


def _hand(branch: Entity, switch: Entity, is_incoming: bool | None) -> str | None:
    """Return the side of a branch as seen from the toe. `course` looks towards the track's end."""
    side = branch.first("course", str)
    if side not in _HANDS:
        side = opposite(switch.first("trackContinueCourse", str))
    if side not in _HANDS or is_incoming is None:
        return None
    return opposite(side) if is_incoming else side
