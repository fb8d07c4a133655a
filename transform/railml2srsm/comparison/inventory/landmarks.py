"""Gives the mileage and the coordinates along the tracks of one state, in metres.

They help to tell like tracks apart, and are compared themselves if the user asks for that.
"""

import math
from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

from railml2srsm.comparison.inventory.tracks import Tracks
from railml2srsm.geo.crs import lonlat, metres_east_and_north
from railml2srsm.model.geometry import Geometry, Point, point_at
from railml2srsm.model.precision import NOISE
from railml2srsm.query.places import Places
from railml2srsm.topology.element_lines import lines_by_frame
from railml2srsm.topology.layout import SAME_PLACE_METRES
from railml2srsm.topology.parts import Part


class SurveyPoint(NamedTuple):
    """A point on the earth, in degrees, or else one whose CRS is not known."""

    point: Point
    on_earth: bool

    def metres_to(self, other: "SurveyPoint") -> float:
        """Return the distance, with the heights if both have one. Unknown units count as metres."""
        if self.on_earth != other.on_earth:
            return math.inf
        a, b = self.point, other.point
        climb = b[2] - a[2] if len(a) > 2 and len(b) > 2 else 0.0
        return math.hypot(*self.metres_east_and_north_to(other), climb)

    def metres_east_and_north_to(self, other: "SurveyPoint") -> tuple[float, float]:
        """Return where another point of the same sort lies from this one."""
        a, b = self.point, other.point
        return metres_east_and_north(a, b) if self.on_earth else (b[0] - a[0], b[1] - a[1])


class TrackRun(NamedTuple):
    """A stretch of a track over which its mileage rises or falls evenly. All is in metres."""

    system: str
    low: float
    high: float
    low_measure: float
    high_measure: float

    def measure_at(self, metres: float) -> float:
        """Return the mileage at a place of the run."""
        share = (metres - self.low) / (self.high - self.low) if self.low < self.high else 0
        return self.low_measure + share * (self.high_measure - self.low_measure)


class Landmarks:
    """Looks up the mileage and the coordinates of one state."""

    def __init__(self, tracks: Tracks, places: Places) -> None:
        self._tracks = tracks
        self._places = places
        self._railway = places.railway

    def lines(self, track: str) -> list[Geometry]:
        """Return the lines of a track on the earth, or else those whose CRS is not known."""
        return self._places.lines.get(track) or self._local_lines.get(track, [])

    def point_at(self, track: str, coordinate: float) -> SurveyPoint | None:
        """Return the point at a place of a track, if a line runs there."""
        for line in self.lines(track):
            if line.intrinsics[0] - NOISE <= coordinate <= line.intrinsics[-1] + NOISE:
                point = point_at(line.points, line.intrinsics, coordinate)
                return SurveyPoint(point, line.frame.on_earth)
        return None

    def stated_points(self, owners: Iterable[str]) -> list[SurveyPoint]:
        """Return the points of all that some objects or locations state, but for drawings."""
        points = []
        for owner in owners:
            for geometry in self._railway.geometries.get(owner, ()):
                if geometry.frame.kind == "schematic":
                    continue
                holes = [hole for part in (geometry, *geometry.members) for hole in part.holes]
                stated = [*geometry.points, *(point for hole in holes for point in hole)]
                degrees = lonlat(geometry.frame, stated)
                points += [SurveyPoint(point, bool(degrees)) for point in degrees or stated]
        return sorted(set(points))

    def runs(self, track: str) -> list[TrackRun]:
        """Return the mileage of a track in all its systems."""
        parts = [_whole(track), *self._railway.joined_layout.chains.get(track, ())]
        return [run for name, part in parts for run in self._runs_of_part(name, part)]

    def measures_at(self, track: str, coordinate: float) -> list[float]:
        """Return every mileage at a place of a track."""
        metres = coordinate * self._tracks.length(track)
        return [run.measure_at(metres) for run in self.runs_at(track, metres)]

    def runs_at(self, track: str, metres: float) -> list[TrackRun]:
        """Return the runs that have a place. Those that are a single point come first."""
        parts = self._railway.joined_layout.parts_at(track, metres / self._tracks.length(track))
        runs = [
            run
            for name, part in (_whole(track), *parts)
            for run in self._runs_of_part(name, part)
            if run.low - SAME_PLACE_METRES <= metres <= run.high + SAME_PLACE_METRES
        ]
        return sorted(runs, key=lambda run: run.low < run.high)

    def metres_per_unit(self, system: str) -> float:
        """Return the metres in one unit of a positioning system. An unknown unit counts as 1."""
        known = self._railway.systems.get(system)
        return (known.unit if known else None) or 1.0

    def _runs_of_part(self, name: str, part: Part) -> Iterable[TrackRun]:
        length = self._tracks.length(part.joined_element)
        for system, runs in self._railway.mileage.get(name, {}).items():
            unit = self.metres_per_unit(system)
            for run in runs:
                begin = part.to_joined(run.begin) * length, run.begin_measure * unit
                end = part.to_joined(run.end) * length, run.end_measure * unit
                (low, low_measure), (high, high_measure) = sorted((begin, end))
                yield TrackRun(system, low, high, low_measure, high_measure)

    @cached_property
    def _local_lines(self) -> dict[str, list[Geometry]]:
        railway = self._railway
        frames = lines_by_frame(
            self._tracks.layout.elements, railway.entities, railway.locations, railway.geometries
        )
        lines: dict[str, list[Geometry]] = {}
        for frame in sorted(frames):
            if frame.kind == "local":
                for track, line in frames[frame].items():
                    lines.setdefault(track, [line])
        return lines


def _whole(track: str) -> tuple[str, Part]:
    """Return a track as the only part of itself, since one that was not joined has no others."""
    return track, Part(track, 0.0, 1.0, is_reversed=False)
