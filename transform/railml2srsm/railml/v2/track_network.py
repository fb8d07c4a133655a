"""Adds railML 2's tracks to the draft as elements, relations and lines."""

from itertools import combinations, pairwise

from railml2srsm.io import limits
from railml2srsm.model.entities import Entity, Fact, Reference
from railml2srsm.model.geometry import CoordinateFrame, Geometries, Geometry, Point, line_between
from railml2srsm.model.names import as_suffix
from railml2srsm.railml.draft import Draft
from railml2srsm.railml.v2.connections import Connections, EndPair
from railml2srsm.railml.v2.cut_track import CutTrack, ElementEnd
from railml2srsm.railml.v2.object_locations import place_objects
from railml2srsm.railml.v2.tracks import ENDS, ON_THE_AXIS, Track

_NAVIGABILITY: dict[tuple[bool | None, bool | None], str | None] = {
    (True, True): "Both",
    (True, False): "AB",
    (False, True): "BA",
    (False, False): "None",
    (None, None): None,
}


class TrackNetwork:
    """The topology that a file's tracks amount to. All ids must have been read."""

    def __init__(self, draft: Draft, tracks: list[Track]) -> None:
        self.draft = draft
        tracks = sorted(tracks, key=lambda track: track.record.name or "")
        systems = self._mileage_systems(tracks) if tracks else {}
        self.tracks = [CutTrack(draft, t, systems.get(t.record.name, "")) for t in tracks]
        self.connections = Connections(draft, self.tracks)
        self.relations = {
            pair: self._add_relation(pair, _NAVIGABILITY[passable, passable])
            for pair, passable in sorted(self.connections.pairs(), key=lambda p: p[0])
        }
        self._connect_nodes()
        self.mileage = {
            name: runs for track in self.tracks for name, runs in track.mileage().items()
        }
        if tracks:
            place_objects(draft, self.tracks, self.connections)

    def _connect_nodes(self) -> None:
        """Connect the track ends whose macroscopic nodes name the same ocp."""
        nodes: dict[str, list[tuple[ElementEnd, str]]] = {}
        for track in self.tracks:
            records = {stop.name: stop.record for stop in track.stops}
            for end, stop in enumerate(track.ends):
                for node in stop.record.targets("macroscopicNode") if stop else ():
                    flow = records[node].first("flowDirection", str) or "both"
                    for ocp in records[node].targets("ocpRef"):
                        nodes.setdefault(ocp, []).append(((track.elements[-end], end), flow))
        for ocp, ends in sorted(nodes.items()):
            limits.guard_junction(len(ends), self.draft.label, self.draft.names.lines.get(ocp))
            for (a, flow_a), (b, flow_b) in combinations(sorted(ends), 2):
                ways = flow_a != "out" and flow_b != "in", flow_b != "out" and flow_a != "in"
                is_known = {flow_a, flow_b} <= {"in", "out", "both"}
                self._add_relation((a, b), _NAVIGABILITY[ways] if is_known else None)

    def _mileage_systems(self, tracks: list[Track]) -> dict[str | None, str]:
        """Give `absPos` a positioning system: one per line, and one for the tracks in none."""
        draft = self.draft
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
                facts += [("line", Reference(line))] if line else []
                draft.entities.append(Entity(name, "linearPositioningSystem", tuple(facts)))
            systems[track.record.name] = by_line[line]
        return systems

    def _add_relation(self, pair: EndPair, navigability: str | None) -> str:
        (a, end_a), (b, end_b) = pair
        name = self.draft.names.derive(a, f"{end_a}_{as_suffix(b)}_{end_b}")
        self.draft.names.lines[name] = self.draft.names.lines[a]
        facts: list[Fact] = [
            ("elementA", Reference(a)),
            ("positionOnA", float(end_a)),
            ("elementB", Reference(b)),
            ("positionOnB", float(end_b)),
        ]
        if navigability:
            facts.append(("navigability", navigability))
        self.draft.entities.append(Entity(name, "netRelation", tuple(facts)))
        return name

    def add_lines(self, geometries: Geometries) -> None:
        """Give each element its stretch of the line through its track's points."""
        for track in self.tracks:
            stops: dict[CoordinateFrame, dict[float, Point]] = {}
            # Where a switch stands at an end, the end's own point is the surer one.
            for stop in sorted(track.stops, key=lambda stop: stop.record.kind in ENDS):
                if stop.pos is not None and stop.record.kind in ON_THE_AXIS:
                    for geometry in geometries.get(stop.name, ()):
                        stops.setdefault(geometry.frame, {})[stop.pos] = geometry.points[0]
            for frame, points in stops.items():
                along = tuple(sorted(points))
                line = Geometry(frame, "LINESTRING", tuple(points[pos] for pos in along), along)
                for name, (low, high) in zip(track.elements, pairwise(track.cuts), strict=False):
                    if along[0] <= low < high <= along[-1]:
                        geometries.setdefault(name, []).append(line_between(line, low, high))
