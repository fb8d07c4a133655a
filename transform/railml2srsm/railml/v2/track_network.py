"""Adds railML 2's tracks to the draft as elements, relations, locations and lines."""

from itertools import combinations, pairwise

from railml2srsm.io import limits
from railml2srsm.model.elements import NAVIGABILITY
from railml2srsm.model.entities import Entity, Fact, Reference
from railml2srsm.model.geometry import CoordinateFrame, Geometries, Geometry, Point, line_between
from railml2srsm.model.locations import RunsBySystem
from railml2srsm.model.names import as_suffix
from railml2srsm.railml.draft import Draft
from railml2srsm.railml.v2.connections import Connections
from railml2srsm.railml.v2.cut_track import CutTrack
from railml2srsm.railml.v2.object_locations import place_objects
from railml2srsm.railml.v2.tracks import ENDS, ON_THE_AXIS, Track
from railml2srsm.topology.connection_search import ElementEnd, EndPair

_WORD_FOR_NAVIGABILITY = {ways: word for word, ways in NAVIGABILITY.items()} | {(None, None): None}
"""railML 3's word for whether trains can pass from A to B, and from B to A."""


class TrackNetwork:
    """The topology that a file's tracks amount to. Making one adds all but the lines to the draft.

    The whole file must have been read, so that the names made up here cannot take one of its ids.
    """

    def __init__(self, draft: Draft, tracks: list[Track]) -> None:
        self.draft = draft
        tracks = sorted(tracks, key=lambda track: track.record.name or "")
        systems = self._add_mileage_systems(tracks) if tracks else {}
        self.tracks = [
            CutTrack(draft, track, systems.get(track.record.name, "")) for track in tracks
        ]
        self.connections = Connections(draft, self.tracks)
        self.relations: dict[EndPair, str] = {}
        """The name of the relation between each two ports that meet."""
        for pair, passable in sorted(self.connections.meeting_ends(), key=lambda item: item[0]):
            self.relations[pair] = self._add_relation(
                pair, _WORD_FOR_NAVIGABILITY[passable, passable]
            )
        self._connect_macroscopic_nodes()
        self.mileage: dict[str, RunsBySystem] = {}
        """The mileage of each element whose track has a length."""
        for cut_track in self.tracks:
            self.mileage |= cut_track.mileage_by_element()
        if tracks:
            place_objects(draft, self.tracks, self.connections)

    def add_lines(self, geometries: Geometries) -> None:
        """Give each element its stretch of the line through its track's points.

        An element that the line does not cover from end to end gets none.
        """
        for track in self.tracks:
            for frame, points_by_pos in _axis_points(track, geometries).items():
                positions = tuple(sorted(points_by_pos))
                points = tuple(points_by_pos[pos] for pos in positions)
                line = Geometry(frame, "LINESTRING", points, positions)
                for element, (low, high) in zip(track.elements, pairwise(track.cuts), strict=False):
                    if positions[0] <= low < high <= positions[-1]:
                        geometries.setdefault(element, []).append(line_between(line, low, high))

    def _add_mileage_systems(self, tracks: list[Track]) -> dict[str | None, str]:
        """Give `absPos` a positioning system: one per `line`, and one for the tracks in none.

        Return the system of each track that states any `absPos`.
        """
        line_of_track = self._line_of_each_track()
        system_of_line: dict[str | None, str] = {}
        system_of_track = {}
        for track in tracks:
            if all(point.mileage is None for point in track.points):
                continue
            track_name = track.record.name or ""
            line_name = line_of_track.get(track_name)
            if line_name not in system_of_line:
                system_of_line[line_name] = self._add_mileage_system(line_name, track_name)
            system_of_track[track.record.name] = system_of_line[line_name]
        return system_of_track

    def _line_of_each_track(self) -> dict[str, str | None]:
        """Return the `line` that lists each track; of several, the first by name."""
        lines = [entity for entity in self.draft.entities if entity.kind == "line"]
        line_of_track: dict[str, str | None] = {}
        for line in sorted(lines, key=lambda line: line.name or ""):
            for track_name in line.targets("trackRef"):
                line_of_track.setdefault(track_name, line.name)
        return line_of_track

    def _add_mileage_system(self, line_name: str | None, first_track: str) -> str:
        """Add the positioning system of a `line`, or of the tracks in none, and return its name."""
        names = self.draft.names
        name = names.derive(line_name or "tracks", "mileage")
        names.lines[name] = names.lines[line_name or first_track]
        facts: list[Fact] = [("units", "m"), ("linearReferencingMethod", "absolute")]
        if line_name:
            facts.append(("line", Reference(line_name)))
        self.draft.entities.append(Entity(name, "linearPositioningSystem", tuple(facts)))
        return name

    def _connect_macroscopic_nodes(self) -> None:
        """Connect the track ends whose macroscopic nodes name the same ocp."""
        for ocp, ends in sorted(self._track_ends_by_ocp().items()):
            limits.guard_junction(len(ends), self.draft.label, self.draft.names.lines.get(ocp))
            for (a, flow_a), (b, flow_b) in combinations(sorted(ends), 2):
                self._add_relation((a, b), _navigability_of_flows(flow_a, flow_b))

    def _track_ends_by_ocp(self) -> dict[str, list[tuple[ElementEnd, str]]]:
        """Return for each ocp the ports whose macroscopic node names it, with `flowDirection`."""
        ends_by_ocp: dict[str, list[tuple[ElementEnd, str]]] = {}
        for track in self.tracks:
            records = {point.name: point.record for point in track.points}
            first_port, last_port = (track.elements[0], 0), (track.elements[-1], 1)
            for track_end, port in ((track.begin, first_port), (track.end, last_port)):
                if track_end is None:
                    continue
                for node_name in track_end.record.targets("macroscopicNode"):
                    node = records[node_name]
                    flow = node.first("flowDirection", str) or "both"
                    for ocp in node.targets("ocpRef"):
                        ends_by_ocp.setdefault(ocp, []).append((port, flow))
        return ends_by_ocp

    def _add_relation(self, pair: EndPair, navigability: str | None) -> str:
        """Add a `netRelation` as railML 3 would state it, and return its name."""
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


def _navigability_of_flows(flow_a: str, flow_b: str) -> str | None:
    """Return the navigability between two track ends at an ocp, or None if a flow is unknown.

    A flow of `in` lets trains only enter the ocp from that track, and `out` only leave it.
    """
    if not {flow_a, flow_b} <= {"in", "out", "both"}:
        return None
    a_to_b = flow_a != "out" and flow_b != "in"
    b_to_a = flow_b != "out" and flow_a != "in"
    return _WORD_FOR_NAVIGABILITY[a_to_b, b_to_a]


def _axis_points(
    track: CutTrack, geometries: Geometries
) -> dict[CoordinateFrame, dict[float, Point]]:
    """Return the coordinates of what lies on a track's axis, by frame and by `pos`."""
    by_frame: dict[CoordinateFrame, dict[float, Point]] = {}
    # The ends come last: where a switch stands at an end, the end's coordinates are the surer ones.
    for point in sorted(track.points, key=lambda point: point.record.kind in ENDS):
        if point.pos is not None and point.record.kind in ON_THE_AXIS:
            for geometry in geometries.get(point.name, ()):
                by_frame.setdefault(geometry.frame, {})[point.pos] = geometry.points[0]
    return by_frame
