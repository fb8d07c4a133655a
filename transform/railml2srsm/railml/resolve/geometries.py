"""Gives every sketch its frame, and every element its lines."""

from msgspec.structs import replace

from railml2srsm.geo.axis_order import are_degrees, proof_of_swap
from railml2srsm.geo.crs import WGS84, Crs, crs_named
from railml2srsm.geo.grid import Grid
from railml2srsm.model.entities import Entity, Reference
from railml2srsm.model.geometry import CoordinateFrame, Geometries, Geometry, Point, swap_axes
from railml2srsm.railml.draft import Draft, RawGeometry
from railml2srsm.railml.resolve.axis_evidence import AxisEvidence
from railml2srsm.railml.v2.tracks import DEFAULT_CRS, Track
from railml2srsm.topology.element_lines import fractions_of_line

_NEARBY_DEGREES = 1.0


def resolve_geometries(draft: Draft, tracks: list[Track]) -> tuple[Geometries, "FrameResolver"]:
    """Return the geometries of the file by their owner, and what their coordinates mean."""
    frames = FrameResolver(draft, tracks)
    geometries: Geometries = {}
    # Coordinates given as x and y come first: they show the axis order of the others.
    for sketch in sorted(draft.sketches, key=lambda sketch: sketch.crs is not None):
        if sketch.owner in draft.names.lines:
            geometries.setdefault(sketch.owner, []).append(frames.geometry_of(sketch))
        elif sketch.record:
            draft.entities.append(sketch.record)
    draft.sketches.clear()
    _add_element_lines(draft, geometries)
    for entity in draft.entities:
        if entity.name and len(entity.locations) == 1 and entity.locations[0] in geometries:
            own = geometries.setdefault(entity.name, [])
            taken = {geometry.frame for geometry in own}
            points = (g for g in geometries[entity.locations[0]] if g.shape == "POINT")
            own += (replace(g, record=None) for g in points if g.frame not in taken)
    return geometries, frames


def _add_element_lines(draft: Draft, geometries: Geometries) -> None:
    """Make a line through the points of an element's coordinates, where both ends have one."""
    for element in draft.elements.values():
        if element.parts:
            continue
        lines = [
            replace(geometry, intrinsics=fractions_of_line(geometry))
            if geometry.shape == "LINESTRING" and not geometry.intrinsics
            else geometry
            for geometry in geometries.get(element.name, ())
        ]
        stops: dict[CoordinateFrame, dict[float, Point]] = {}
        for coordinate in element.coordinates:
            for geometry in geometries.get(coordinate.name or "", ()):
                stops.setdefault(geometry.frame, {})[coordinate.at] = geometry.points[0]
        drawn = {line.frame for line in lines if line.intrinsics}
        for frame, points in stops.items():
            if 0 in points and 1 in points and frame not in drawn:
                along = tuple(sorted(points))
                lines.append(Geometry(frame, "LINESTRING", tuple(points[t] for t in along), along))
        if lines:
            geometries[element.name] = lines


class FrameResolver:
    """Works out what the coordinates of a sketch mean, and says each doubt once."""

    def __init__(self, draft: Draft, tracks: list[Track]) -> None:
        self._draft = draft
        wanted = {name for sketch in draft.sketches for name in (sketch.system, sketch.drawing)}
        self._records: dict[str | None, Entity] = {
            entity.name: entity for entity in draft.entities if entity.name in wanted
        }
        self._said: set[tuple[str, str]] = set()
        self._drawings: dict[str, CoordinateFrame] = {}
        self._tracks: Grid[str] = Grid(_NEARBY_DEGREES)
        """The positioning systems, where they have points given as x and y."""
        self._swapped: set[tuple[int, bool]] = set()
        """Each CRS whose axes are swapped, and whether that is so in lists or in x and y."""
        self._has_default = True
        self._weigh(tracks)

    def _weigh(self, tracks: list[Track]) -> None:
        """Decide the file's habits, once for each CRS and way of writing."""
        groups: dict[tuple[int, bool], list[RawGeometry]] = {}
        systems: dict[int, Crs] = {}
        for sketch in self._draft.sketches:
            if not sketch.drawing and (crs := crs_named(self._crs_name(sketch) or "")):
                listed = _swapped_in_lists(sketch, crs)
                systems[crs.code] = crs
                own = replace(sketch, points=swap_axes(sketch.points)) if listed else sketch
                groups.setdefault((crs.code, sketch.crs is not None), []).append(own)
        evidence = AxisEvidence(self._draft, tracks) if groups else None
        for key, sketches in groups.items():
            assert evidence
            assumed = [sketch for sketch in sketches if sketch.crs == DEFAULT_CRS]
            yardsticks = evidence.yardsticks(assumed)
            ways = [[s.points[0] for s in assumed]] + [
                [swap_axes(s.points)[0] for s in assumed]
            ] * bool(yardsticks)
            if assumed and not (any(map(WGS84.kept, ways)) and are_degrees(yardsticks)):
                self._has_default = False
                sketches = [sketch for sketch in sketches if sketch.crs != DEFAULT_CRS]
            points = [sketch.points[0] for sketch in sketches]
            if proof := proof_of_swap(systems[key[0]], points, evidence.yardsticks(sketches)):
                self._swapped.add(key)
                message = (
                    f"The coordinates in EPSG:{key[0]} fit {proof} only with their axes swapped,"
                    " and were all read so."
                )
                self._once("axis-order", message, sketches[0].system, sketches[0])

    def geometry_of(self, sketch: RawGeometry) -> Geometry:
        """Return a sketch in its frame."""
        frame, points = self._resolve(sketch)
        holes = (self._resolve(replace(sketch, points=hole))[1] for hole in sketch.holes)
        return Geometry(
            frame, sketch.shape, points, (), sketch.record, tuple(holes) if sketch.holes else ()
        )

    def _crs_name(self, sketch: RawGeometry) -> str | None:
        if system := self._records.get(sketch.system):
            return system.first("crsDefinition", str)
        return sketch.crs if self._has_default or sketch.crs != DEFAULT_CRS else None

    def _resolve(self, sketch: RawGeometry) -> tuple[CoordinateFrame, tuple[Point, ...]]:
        if sketch.drawing:
            return self._drawing(sketch.drawing), sketch.points
        local = CoordinateFrame("local", sketch.system if sketch.system in self._records else "")
        named = self._crs_name(sketch)
        crs = crs_named(named) if named else None
        if not named:
            message = "Coordinates have no CRS, so they are not placed on the earth."
            self._once("no-crs", message, local.system, sketch)
        elif not crs:
            message = f"{named!r} is no known EPSG code, so its coordinates have no CRS."
            self._once("unknown-crs", message, local.system, sketch)
        elif points := self._on_earth(sketch, crs):
            return crs.frame, points
        else:
            message = f"The coordinates cannot be degrees in {named}, so they have no CRS."
            self._draft.findings.add("unknown-crs", message, sketch.owner, sketch.line)
        return local, sketch.points

    def _on_earth(self, sketch: RawGeometry, crs: Crs) -> tuple[Point, ...] | None:
        is_swapped = (crs.code, sketch.crs is not None) in self._swapped
        turn = is_swapped != _swapped_in_lists(sketch, crs)
        points = crs.kept(swap_axes(sketch.points) if turn else sketch.points)
        if points and crs.geographic and sketch.crs is None:
            self._tracks.add(sketch.system, *points[0][:2])
        elif points and crs.geographic and self._lies_near_only_if_swapped(points[0]):
            message = (
                "The point was read in the axis order of its CRS, but lies near the tracks only"
                " with the axes swapped; check the export."
            )
            self._draft.findings.add("axis-order", message, sketch.owner, sketch.line)
        return points

    def _lies_near_only_if_swapped(self, point: Point) -> bool:
        x, y = point[:2]
        return bool(self._tracks.near(y, x)) and not self._tracks.near(x, y)

    def _drawing(self, name: str) -> CoordinateFrame:
        if name not in self._drawings:
            link = self._records[name].first("positioningSystemRef", Reference)
            known = link and link.target in self._draft.names.lines
            self._drawings[name] = CoordinateFrame(
                "schematic", link.target if link and known else name, name
            )
        return self._drawings[name]

    def _once(self, code: str, message: str, system: str, sketch: RawGeometry) -> None:
        if (message, system) not in self._said:
            self._said.add((message, system))
            line = None if system else sketch.line
            self._draft.findings.add(code, message, system or sketch.owner, line)


def _swapped_in_lists(sketch: RawGeometry, crs: Crs) -> bool:
    """Return whether, by the specification, the sketch has y before x."""
    return sketch.crs is not None and crs.northing_first and not crs.easting_listed_first
