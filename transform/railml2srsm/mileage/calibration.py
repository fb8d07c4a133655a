"""Works out the mileage all along a net element from the measures stated at single points.

A *calibration point* is a measure at an intrinsic coordinate. Some points are the element's own:
those of its ends, of its intrinsic coordinates and of its mileage changes. The others come from
objects, such as a signal that states both its position and its mileage.

The *places* that have points of the element's own cut the element into *stretches*. A stretch is
*open* if its mileage is not known at both of its ends, as before the first place and after the
last. The result is a list of *runs*, over each of which the mileage rises or falls evenly.

1. The mileage runs evenly from each place to the next, but for the line's jumps that lie between
   their measures (`MileageScale.interpolate`).
2. Where a place has two measures, the mileage jumps there. Each side takes the measure that suits
   its length (`jump_sides.py`).
3. Objects refine a stretch whose mileage does not fit its length. They also give an open stretch
   its runs, wherever two neighbouring points agree with the length of track between them.
4. If the file is known to state every jump, as railML 2 does, the mileage runs on through the
   rest of an open stretch, metre for metre.
5. A point that lies on no run is kept as a run of no length.

For example, an element of 1,000 m states the measures 0 at its begin, 400 and 700 at 400 m, and
1,300 at its end. Only 400 suits the first 400 m, and only 700 the other 600 m. So there are two
runs, from 0 to 400 and from 700 to 1,300.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from itertools import pairwise
from operator import attrgetter

from railml2srsm.findings import FindingLog
from railml2srsm.mileage.jump_sides import PointPair, PointsAtPlace, choose_pairs, points_for_side
from railml2srsm.mileage.runs import measures_at, runs_at
from railml2srsm.mileage.scale import (
    MOST_ALTERNATIVES,
    SLACK_METRES,
    CalibrationPoint,
    MileageScale,
)
from railml2srsm.model.locations import MileageRun
from railml2srsm.model.precision import NOISE
from railml2srsm.text import format_metres, format_number


def calibrate(
    points: Iterable[CalibrationPoint], scale: MileageScale, *, unbroken: bool = False
) -> list[MileageRun]:
    """Return the runs of one element in one positioning system, in order along the element.

    `unbroken` says that the mileage has no jumps but those that are stated, which allows rule 4.
    """
    places, objects = _places_and_objects(points)
    pairs = choose_pairs(places, scale)
    length = scale.length_in_units

    runs: list[MileageRun] = []
    possible_strays = [point for place in places for point in place]
    first_point: CalibrationPoint | None = None
    # An empty place stands for the element's begin or end, beyond all of its own points.
    for begin_place, end_place in pairwise([[], *places, []]):
        inner_objects = _objects_between(objects, begin_place, end_place)
        pair = pairs.get(begin_place[0].at) if begin_place else None
        if pair:
            runs += _runs_between_pair(pair, inner_objects, scale)
            continue

        possible_strays += inner_objects
        stretch_points = _points_of_open_stretch(begin_place, inner_objects, end_place)
        runs += _runs_where_neighbours_agree(stretch_points, scale)
        if unbroken and length and stretch_points:
            stretch_end = end_place[0].at if end_place else 1.0
            runs += _extend_forwards(runs, stretch_points[-1], stretch_end, length)
            if not begin_place:
                first_point = stretch_points[0]

    # This comes last, because it takes its trend from the first run.
    if first_point and length:
        runs = _extend_backwards(runs, first_point, length) + runs

    point_runs = {
        MileageRun(point.at, point.at, point.measure, point.measure)
        for point in possible_strays
        if _is_on_no_run(point, runs, scale)
    }
    return sorted([*_merge_continuing_runs(runs), *point_runs])


def _places_and_objects(
    points: Iterable[CalibrationPoint],
) -> tuple[list[PointsAtPlace], list[CalibrationPoint]]:
    """Return the element's own points by place, and those of objects, both along the element."""
    own_points_at: dict[float, PointsAtPlace] = {}
    objects = []
    for point in sorted(set(points)):
        if point.role == "object":
            objects.append(point)
        else:
            own_points_at.setdefault(point.at, []).append(point)
    return [place[:MOST_ALTERNATIVES] for place in own_points_at.values()], objects


def _objects_between(
    objects: list[CalibrationPoint], begin_place: PointsAtPlace, end_place: PointsAtPlace
) -> list[CalibrationPoint]:
    """Return the objects inside a stretch. Those at either of its places do not count."""
    if not objects:
        return []
    coordinate = attrgetter("at")
    start = bisect_right(objects, begin_place[0].at, key=coordinate) if begin_place else 0
    stop = bisect_left(objects, end_place[0].at, key=coordinate) if end_place else len(objects)
    return objects[start:stop]


def _runs_between_pair(
    pair: PointPair, objects: list[CalibrationPoint], scale: MileageScale
) -> list[MileageRun]:
    """Return the runs of a stretch whose mileage is known at both ends (rules 1 and 3)."""
    unrefined = scale.interpolate(pair.begin, pair.end)
    if not objects or abs(scale.misfit(unrefined)) <= SLACK_METRES:
        return unrefined
    runs = []
    previous = pair.begin
    for point in objects:
        if _refines(previous, point, pair.end, scale):
            runs += scale.interpolate(previous, point)
            previous = point
    return runs + scale.interpolate(previous, pair.end)


def _refines(
    begin: CalibrationPoint, point: CalibrationPoint, end: CalibrationPoint, scale: MileageScale
) -> bool:
    """Return whether a point between two others helps to tell where their misfit lies.

    It must not make the mileage stand still or turn back. It may divide the misfit between the two
    halves, but must not add to it, beyond the slack of each half.
    """
    first_half = scale.interpolate(begin, point)
    second_half = scale.interpolate(point, end)
    whole = scale.interpolate(begin, end)
    if point.at <= begin.at or not (first_half and second_half and whole):
        return False
    trends = {_trend_of(run) for run in first_half + second_half}
    if len(trends) > 1:
        return False
    misfit_of_halves = abs(scale.misfit(first_half)) + abs(scale.misfit(second_half))
    return misfit_of_halves <= abs(scale.misfit(whole)) + 2 * SLACK_METRES


def _points_of_open_stretch(
    begin_place: PointsAtPlace, objects: list[CalibrationPoint], end_place: PointsAtPlace
) -> list[CalibrationPoint]:
    """Return the objects of an open stretch, with the likeliest point of each end that has one."""
    begin_points = points_for_side(begin_place, "after") if begin_place else []
    end_points = points_for_side(end_place, "before") if end_place else []
    return begin_points[:1] + objects + end_points[:1]


def _runs_where_neighbours_agree(
    points: list[CalibrationPoint], scale: MileageScale
) -> list[MileageRun]:
    """Return the runs between those neighbouring points whose mileage suits the track (rule 3)."""
    runs = []
    for a, b in pairwise(points):
        if a.at < b.at:
            runs_from_a_to_b = scale.interpolate(a, b)
            if scale.is_plausible(runs_from_a_to_b):
                runs += runs_from_a_to_b
    return runs


def _extend_forwards(
    runs: list[MileageRun], last_point: CalibrationPoint, stretch_end: float, length: float
) -> list[MileageRun]:
    """Return the run from the last point of an open stretch to its end, if there is one (rule 4).

    The trend must be stated, or be shown by a run that ends at the point. `length` is that of the
    element, in the unit of the mileage.
    """
    trend = last_point.trend
    if trend == 0 and runs and runs[-1].end == last_point.at:
        trend = _trend_of(runs[-1])
    if trend == 0 or last_point.at >= stretch_end:
        return []
    end_measure = last_point.measure + trend * (stretch_end - last_point.at) * length
    return [MileageRun(last_point.at, stretch_end, last_point.measure, end_measure)]


def _extend_backwards(
    runs: list[MileageRun], first_point: CalibrationPoint, length: float
) -> list[MileageRun]:
    """Return the run from the element's begin to its first point, if there is one (rule 4).

    The trend must be shown by a run that begins at the point. If the point lies before a jump, that
    run shows nothing, because the mileage may change its direction at a jump.
    """
    is_begin_of_first_run = bool(runs) and runs[0].begin == first_point.at
    if not is_begin_of_first_run or first_point.role == "before" or first_point.at <= 0:
        return []
    begin_measure = first_point.measure - _trend_of(runs[0]) * first_point.at * length
    return [MileageRun(0.0, first_point.at, begin_measure, first_point.measure)]


def _trend_of(run: MileageRun) -> int:
    """Return 1 if the mileage rises along a run, and -1 if it falls."""
    return 1 if run.begin_measure < run.end_measure else -1


def _is_on_no_run(point: CalibrationPoint, runs: list[MileageRun], scale: MileageScale) -> bool:
    """Return whether a point says something that the runs do not (rule 5).

    That is so where there is no run, and at the end of a run that has another measure there. Inside
    a run, the run overrules the point.
    """
    slack = SLACK_METRES / (scale.unit or 1)
    for measure in measures_at(runs, point.at):
        if abs(measure - point.measure) <= slack:
            return False
    return not any(
        run.begin + NOISE < point.at < run.end - NOISE for run in runs_at(runs, point.at)
    )


def _merge_continuing_runs(runs: list[MileageRun]) -> list[MileageRun]:
    """Make one run of those that continue each other at one rate."""
    merged = runs[:1]
    for run in runs[1:]:
        previous = merged[-1]
        combined = MileageRun(previous.begin, run.end, previous.begin_measure, run.end_measure)
        continues = previous.end == run.begin and previous.end_measure == run.begin_measure
        if continues and abs(combined.measure_at(run.begin) - run.begin_measure) < NOISE:
            merged[-1] = combined
        else:
            merged.append(run)
    return merged


def report_misfit(
    name: str, runs: list[MileageRun], scale: MileageScale, findings: FindingLog
) -> None:
    """Add a finding for the first stretch of an element or track whose mileage does not fit it."""
    run = next(_implausible_stretches(runs, scale), None)
    if run is None:
        return
    track_metres = (run.end - run.begin) * (scale.length or 0)
    message = (
        f"The mileage runs from {format_number(run.begin_measure)}"
        f" to {format_number(run.end_measure)} over {format_metres(track_metres)} of track,"
        " and no jump is stated."
    )
    findings.add("mileage-uneven", message, name)


def _implausible_stretches(runs: list[MileageRun], scale: MileageScale) -> Iterator[MileageRun]:
    """Yield the runs whose mileage does not suit their length, and then such gaps between runs."""
    for run in runs:
        if not scale.is_plausible([run]):
            yield run
    for a, b in pairwise(runs):
        gap = MileageRun(a.end, b.begin, a.end_measure, b.begin_measure)
        if gap.end - gap.begin > NOISE and not scale.is_plausible([gap]):
            yield gap
