"""Gives every sketch its frame, and every element its lines."""

from collections.abc import Iterable

from msgspec.structs import replace

from railml2srsm.geo.crs import Crs, crs_named
from railml2srsm.model.entities import Entity, Link
from railml2srsm.model.geometry import CRS84, Frame, Geometries, Geometry, Point, shares
from railml2srsm.railml.draft import Draft, Sketch

_NEARBY_DEGREES = 1.0


def resolve_sketches(draft: Draft) -> Geometries:
    """Return the geometries of the file by their owner."""
    frames = _Frames(draft)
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
    return geometries


def _add_element_lines(draft: Draft, geometries: Geometries) -> None:
    """Make a line through the points of an element's coordinates, where both ends have one."""
    for element in draft.elements.values():
        if element.parts:
            continue
        lines = [
            replace(geometry, along=shares(geometry.points))
            if geometry.shape == "LINESTRING" and not geometry.along
            else geometry
            for geometry in geometries.get(element.name, ())
        ]
        stops: dict[Frame, dict[float, Point]] = {}
        for coordinate in element.coordinates:
            for geometry in geometries.get(coordinate.name or "", ()):
                stops.setdefault(geometry.frame, {})[coordinate.at] = geometry.points[0]
        drawn = {line.frame for line in lines if line.along}
        for frame, points in stops.items():
            if 0 in points and 1 in points and frame not in drawn:
                along = tuple(sorted(points))
                lines.append(Geometry(frame, "LINESTRING", tuple(points[t] for t in along), along))
        if lines:
            geometries[element.name] = lines


class _Frames:
    """Works out what the coordinates of a sketch mean, and says each doubt once."""

    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        wanted = {name for sketch in draft.sketches for name in (sketch.system, sketch.drawing)}
        self._records: dict[str | None, Entity] = {
            entity.name: entity for entity in draft.entities if entity.name in wanted
        }
        self._said: set[tuple[str, str]] = set()
        self._drawings: dict[str, Frame] = {}
        self._squares: set[tuple[int, int]] = set()

    def geometry_of(self, sketch: Sketch) -> Geometry:
        frame, points = self._resolve(sketch)
        return Geometry(frame, sketch.shape, points, (), sketch.record)

    def _resolve(self, sketch: Sketch) -> tuple[Frame, tuple[Point, ...]]:
        if sketch.drawing:
            return self._drawing(sketch.drawing), sketch.points
        system = self._records.get(sketch.system)
        local = Frame("local", sketch.system if system else "")
        named = system.first("crsDefinition", str) if system else sketch.crs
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

    def _on_earth(self, sketch: Sketch, crs: Crs) -> tuple[Point, ...] | None:
        if sketch.crs is None:
            points = crs.kept(sketch.points)
            if points and crs.frame == CRS84:
                self._squares.add(_square(points[0]))
            return points
        standard = _swapped(sketch.points) if crs.northing_first else sketch.points
        points = crs.kept(standard)
        if points is None and (points := crs.kept(_swapped(standard))):
            message = "The values only fit their CRS with the axes swapped, and were read so."
            self._draft.findings.add("axis-order", message, sketch.owner, sketch.line)
        elif points and crs.geographic and self._lies_near_only_if_swapped(points[0]):
            message = (
                "The point was read in the axis order of its CRS, but lies near the tracks only"
                " with the axes swapped; check the export."
            )
            self._draft.findings.add("axis-order", message, sketch.owner, sketch.line)
        return points

    def _lies_near_only_if_swapped(self, point: Point) -> bool:
        def is_near(x: int, y: int) -> bool:
            return any((x + i, y + j) in self._squares for i in (-1, 0, 1) for j in (-1, 0, 1))

        x, y = _square(point)
        return is_near(y, x) and not is_near(x, y)

    def _drawing(self, name: str) -> Frame:
        if name not in self._drawings:
            link = self._records[name].first("positioningSystemRef", Link)
            known = link and link.target in self._draft.names.lines
            self._drawings[name] = Frame("schematic", link.target if link and known else name, name)
        return self._drawings[name]

    def _once(self, code: str, message: str, system: str, sketch: Sketch) -> None:
        if (message, system) not in self._said:
            self._said.add((message, system))
            line = None if system else sketch.line
            self._draft.findings.add(code, message, system or sketch.owner, line)


def _square(point: Point) -> tuple[int, int]:
    return int(point[0] // _NEARBY_DEGREES), int(point[1] // _NEARBY_DEGREES)


def _swapped(points: Iterable[Point]) -> tuple[Point, ...]:
    return tuple((point[1], point[0], *point[2:]) for point in points)
