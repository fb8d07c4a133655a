"""Works out what the coordinates of a file mean: their frame, and the order of their axes.

A *frame* is what coordinates are measured in: a CRS on the earth, a drawing, or a local grid of
which nothing is known. Files write coordinates in two ways:

- As the attributes `x` and `y`, with a positioning system that names the CRS. `x` is the easting.
- As a *list* of numbers, in GML or in railML 2's `geoCoord`, in the axis order of the CRS.

Exporters get the order wrong, and railML 2 need not name a CRS at all. So two things are decided
first, each from all coordinates of the file together:

1. Whether the `geoCoord`s without a CRS can be degrees in WGS 84. If not, none has a CRS.
2. For each CRS and way of writing, whether the axes are swapped. `geo/axis_order.py` has the proof.

After that, each geometry is converted by itself.
"""

from msgspec import Struct
from msgspec.structs import replace

from railml2srsm.geo.axis_order import are_degrees, proof_of_swap
from railml2srsm.geo.crs import WGS84, Crs, crs_named
from railml2srsm.geo.datum_shifts import doubt_about_shift
from railml2srsm.geo.grid import Grid
from railml2srsm.model.entities import Entity, Reference
from railml2srsm.model.geometry import CoordinateFrame, Geometry, Point, swap_axes
from railml2srsm.railml.draft import Draft, RawGeometry
from railml2srsm.railml.resolve.axis_evidence import AxisEvidence
from railml2srsm.railml.v2.tracks import DEFAULT_CRS, Track

_NEARBY_DEGREES = 1.0
"""Within about this distance of a point given as x and y, a listed point is near the tracks."""


class _AxisGroup(Struct, frozen=True, gc=False):
    """A CRS and a way of writing. All coordinates of one group have the same axis order."""

    epsg_code: int
    is_list: bool


class _ShiftedPoints(Struct, frozen=True, gc=False):
    """The points in one CRS, with x first."""

    crs: Crs
    first_geometry: RawGeometry
    points: list[Point]


class FrameResolver:
    """Converts the raw geometries of one file, and reports what is doubtful about them."""

    def __init__(self, draft: Draft, tracks: list[Track]) -> None:
        self._draft = draft
        names_in_use = {raw.system for raw in draft.raw_geometries}
        names_in_use |= {raw.drawing for raw in draft.raw_geometries}
        self._systems_and_drawings: dict[str | None, Entity] = {
            entity.name: entity for entity in draft.entities if entity.name in names_in_use
        }
        self._reported: set[tuple[str, str]] = set()
        """The findings that are added only once, as their message and positioning system."""
        self._drawing_frames: dict[str, CoordinateFrame] = {}
        self._xy_points: Grid[str] = Grid(_NEARBY_DEGREES)
        """Where the points given as x and y lie, in degrees. They show where the tracks are."""
        self._swapped_groups: set[_AxisGroup] = set()
        self._assumes_wgs84 = True
        """Whether railML 2's coordinates without a CRS are taken as WGS 84."""
        self._decide_axis_orders(tracks)
        self._shifted: dict[tuple[int, str], _ShiftedPoints] = {}
        """The points that are not in WGS 84, by their EPSG code and positioning system."""

    def geometry_of(self, raw: RawGeometry) -> Geometry:
        """Return a raw geometry in its frame. On the earth, x is then the easting or longitude."""
        frame, points = self._frame_and_points(raw)
        holes = []
        for raw_hole in raw.holes:
            _, hole = self._frame_and_points(replace(raw, points=raw_hole))
            holes.append(hole)
        return Geometry(frame, raw.shape, points, record=raw.record, holes=tuple(holes))

    def report_datum_shifts(self) -> None:
        """Report each CRS of the geometries so far that PROJ cannot shift well to WGS 84."""
        for (_, system), shifted in self._shifted.items():
            if message := doubt_about_shift(shifted.crs, shifted.points):
                self._add_finding_once("datum-shift", message, system, shifted.first_geometry)
        self._shifted.clear()

    def _decide_axis_orders(self, tracks: list[Track]) -> None:
        """Make the two decisions that hold for the whole file."""
        groups, crs_by_code = self._group_geometries()
        if not groups:
            return
        evidence = AxisEvidence(self._draft, tracks)
        for group, members in groups.items():
            without_crs = [raw for raw in members if raw.crs == DEFAULT_CRS]
            if without_crs and not _can_be_degrees(without_crs, evidence):
                self._assumes_wgs84 = False
                members = [raw for raw in members if raw.crs != DEFAULT_CRS]
            first_points = [raw.points[0] for raw in members]
            crs = crs_by_code[group.epsg_code]
            if proof := proof_of_swap(crs, first_points, evidence.measured_lines(members)):
                self._swapped_groups.add(group)
                message = (
                    f"The coordinates in EPSG:{group.epsg_code} fit {proof} only with their axes"
                    " swapped, and were all read so."
                )
                self._add_finding_once("axis-order", message, members[0].system, members[0])

    def _group_geometries(self) -> tuple[dict[_AxisGroup, list[RawGeometry]], dict[int, Crs]]:
        """Return the geometries in a known CRS by their group, and each CRS by its code.

        Their points have x first, provided that the file follows the specification.
        """
        groups: dict[_AxisGroup, list[RawGeometry]] = {}
        crs_by_code: dict[int, Crs] = {}
        for raw in self._draft.raw_geometries:
            crs = None if raw.drawing else crs_named(self._crs_name(raw) or "")
            if not crs:
                continue
            crs_by_code[crs.code] = crs
            if _should_list_y_first(raw, crs):
                raw = replace(raw, points=swap_axes(raw.points))
            group = _AxisGroup(crs.code, is_list=raw.crs is not None)
            groups.setdefault(group, []).append(raw)
        return groups, crs_by_code

    def _crs_name(self, raw: RawGeometry) -> str | None:
        """Return the CRS as the geometry's positioning system names it, or else as it does."""
        if system := self._systems_and_drawings.get(raw.system):
            return system.first("crsDefinition", str)
        if raw.crs == DEFAULT_CRS and not self._assumes_wgs84:
            return None
        return raw.crs

    def _frame_and_points(self, raw: RawGeometry) -> tuple[CoordinateFrame, tuple[Point, ...]]:
        """Return a geometry's frame and its points in that. Without a usable CRS, it is local."""
        if raw.drawing:
            return self._frame_of_drawing(raw.drawing), raw.points
        system = raw.system if raw.system in self._systems_and_drawings else ""
        crs_name = self._crs_name(raw)
        crs = crs_named(crs_name) if crs_name else None
        if not crs_name:
            message = "Coordinates name no CRS. Maps and tables take it from --crs, or crs=."
            self._add_finding_once("no-crs", message, system, raw)
        elif not crs:
            message = f"{crs_name!r} is no known EPSG code, so its coordinates have no CRS."
            self._add_finding_once("unknown-crs", message, system, raw)
        elif points := self._points_on_earth(raw, crs, system):
            return crs.frame, points
        else:
            message = f"The coordinates cannot be degrees in {crs_name}, so they have no CRS."
            self._draft.findings.add("unknown-crs", message, raw.owner, raw.line)
        return CoordinateFrame("local", system), raw.points

    def _points_on_earth(self, raw: RawGeometry, crs: Crs, system: str) -> tuple[Point, ...] | None:
        """Return a geometry's points in the frame of its CRS, or None if they cannot be in it."""
        is_list = raw.crs is not None
        has_y_first = _should_list_y_first(raw, crs)
        if _AxisGroup(crs.code, is_list) in self._swapped_groups:
            has_y_first = not has_y_first
        stated_points = swap_axes(raw.points) if has_y_first else raw.points
        points = crs.to_model_frame(stated_points)
        if points and crs.code != WGS84.code:
            shifted = self._shifted.setdefault((crs.code, system), _ShiftedPoints(crs, raw, []))
            shifted.points.extend(stated_points)
        if not points or not crs.geographic:
            return points
        x, y = points[0][:2]
        if not is_list:
            self._xy_points.add(raw.system, x, y)
        elif self._xy_points.near(y, x) and not self._xy_points.near(x, y):
            message = (
                "The point was read in the axis order of its CRS, but lies near the tracks only"
                " with the axes swapped; check the export."
            )
            self._draft.findings.add("axis-order", message, raw.owner, raw.line)
        return points

    def _frame_of_drawing(self, drawing: str) -> CoordinateFrame:
        """Return the frame of a drawing. Without a positioning system, it is its own system."""
        if drawing not in self._drawing_frames:
            reference = self._systems_and_drawings[drawing].first("positioningSystemRef", Reference)
            system = drawing
            if reference and reference.target in self._draft.names.lines:
                system = reference.target
            self._drawing_frames[drawing] = CoordinateFrame("schematic", system, drawing)
        return self._drawing_frames[drawing]

    def _add_finding_once(self, code: str, message: str, system: str, raw: RawGeometry) -> None:
        """Add a finding once for its positioning system, or without one for its first geometry."""
        if (message, system) in self._reported:
            return
        self._reported.add((message, system))
        if system:
            self._draft.findings.add(code, message, system, None)
        else:
            self._draft.findings.add(code, message, raw.owner, raw.line)


def _should_list_y_first(raw: RawGeometry, crs: Crs) -> bool:
    """Return whether, by the specification, a geometry's points have the northing first."""
    is_list = raw.crs is not None
    return is_list and crs.northing_first and not crs.easting_listed_first


def _can_be_degrees(raw_geometries: list[RawGeometry], evidence: AxisEvidence) -> bool:
    """Return whether coordinates are in the range of degrees, and their stated lengths allow it.

    The swapped axis order counts only if there are lengths to check it against.
    """
    measured_lines = evidence.measured_lines(raw_geometries)
    first_points = [raw.points[0] for raw in raw_geometries]
    points_in_range = WGS84.to_model_frame(first_points)
    if not points_in_range and measured_lines:
        points_in_range = WGS84.to_model_frame(swap_axes(first_points))
    return bool(points_in_range) and are_degrees(measured_lines)
