"""Tests the numbered rules by which `calibrate` makes runs of calibration points.

A case is an element of 1,000 m. A point is written as (metres, measure, role, trend), and a run as
(begin, end, measure at the begin, measure at the end). Each case is calibrated in several views,
such as from the element's other end, and must give the same runs in all of them.
"""

from dataclasses import dataclass

import pytest

from railml2srsm.mileage.calibration import calibrate
from railml2srsm.mileage.scale import CalibrationPoint, MileageScale
from railml2srsm.model.locations import MileageRun

LENGTH = 1000
OTHER_SIDE = {"before": "after", "after": "before"}
RISING, FALLING = 1, -1


@dataclass(frozen=True)
class View:
    """One way to write a case down. Its methods translate the case into that way."""

    mirrored: bool = False
    """Whether the element runs the other way."""
    counted_down: bool = False
    """Whether the line's mileage is counted from its other end."""
    unit: float = 1
    """The metres in one unit of the mileage."""

    def at(self, metres):
        return (LENGTH - metres if self.mirrored else metres) / LENGTH

    def measure(self, metres):
        return (9000 - metres if self.counted_down else metres) / self.unit

    def point(self, metres, measure, role="fixed", trend=0):
        if self.mirrored:
            role = OTHER_SIDE.get(role, role)
        if self.counted_down:
            trend = -trend
        return CalibrationPoint(self.at(metres), self.measure(measure), role, trend)

    def run(self, begin, end, begin_measure, end_measure):
        if self.mirrored:
            begin, end, begin_measure, end_measure = end, begin, end_measure, begin_measure
        measures = self.measure(begin_measure), self.measure(end_measure)
        return MileageRun(self.at(begin), self.at(end), *measures)

    def jumps(self, jumps):
        if self.counted_down:
            jumps = [(after, before) for before, after in reversed(jumps)]
        return [(self.measure(before), self.measure(after)) for before, after in jumps]


UNMIRRORED_VIEWS = [View(), View(counted_down=True), View(unit=1000)]
VIEWS = [*UNMIRRORED_VIEWS, View(mirrored=True), View(mirrored=True, counted_down=True)]


def rounded(runs):
    """Return runs as tuples without float error, so that they can be compared."""
    rows = ((run.begin, run.end, run.begin_measure, run.end_measure) for run in runs)
    return [tuple(round(value, 8) for value in row) for row in rows]


def assert_runs(points, runs, *, jumps=(), length=LENGTH, views=VIEWS, **options):
    """Assert that the points give the runs, in each of the views."""
    for view in views:
        scale = MileageScale(length, view.unit, view.jumps(jumps))
        actual = calibrate([view.point(*point) for point in points], scale, **options)
        expected = sorted(view.run(*run) for run in runs)
        assert rounded(actual) == rounded(expected), view


def point_run(metres, measure):
    """Return a run of no length."""
    return metres, metres, measure, measure


# 1. The mileage runs evenly from point to point, but for the jumps between their measures.


def test_points_at_one_rate_give_one_run():
    assert_runs([(0, 100), (300, 400), (1000, 1100)], [(0, 1000, 100, 1100)])
    assert_runs(
        [(0, 0), (200, 300), (500, 600), (1000, 1100)], [(0, 200, 0, 300), (200, 1000, 300, 1100)]
    )


@pytest.mark.parametrize("jumps", [[], [(500, 600)]])
def test_mileage_that_stands_still_is_no_run(jumps):
    assert_runs([(0, 70), (1000, 70)], [point_run(0, 70), point_run(1000, 70)], jumps=jumps)


def test_the_jumps_of_the_line_are_placed_by_their_measures():
    assert_runs(
        [(100, 100), (900, 1350)],
        [(100, 200, 100, 200), (200, 500, 300, 600), (500, 700, 550, 750), (700, 900, 1150, 1350)],
        jumps=[(20, 50), (200, 300), (600, 550), (750, 1150), (2000, 2100)],
    )


def test_an_element_may_begin_and_end_at_a_jump():
    jumps = [(100, 200), (600, 700), (1300, 1400)]
    runs = [(0, 400, 200, 600), (400, 1000, 700, 1300)]
    assert_runs([(0, 200), (1000, 1300)], runs, jumps=jumps)


def test_in_an_overlap_the_length_tells_on_which_side_a_measure_lies():
    overlap = [(500, 400)]
    assert_runs([(0, 450), (1000, 1450)], [(0, 1000, 450, 1450)], jumps=overlap)
    assert_runs([(0, 450), (1000, 1350)], [(0, 50, 450, 500), (50, 1000, 400, 1350)], jumps=overlap)


def test_without_a_length_as_few_jumps_are_passed_as_must_be():
    assert_runs([(0, 450), (1000, 1450)], [(0, 1000, 450, 1450)], jumps=[(500, 400)], length=None)
    assert_runs(
        [(0, 0), (1000, 1100)],
        [(0, 500, 0, 500), (500, 1000, 600, 1100)],
        jumps=[(500, 600)],
        length=None,
    )


@pytest.mark.parametrize("length", [LENGTH, None])
def test_a_measure_inside_a_gap_is_taken_as_it_stands(length):
    assert_runs([(0, 550), (1000, 1550)], [(0, 1000, 550, 1550)], jumps=[(500, 600)], length=length)


# 2. Where a place has two measures, each side takes the one that suits its length.


@pytest.mark.parametrize("length", [LENGTH, None])
@pytest.mark.parametrize("jump", [-50, 150])
def test_each_side_of_a_jump_takes_the_measure_that_suits_it(length, jump):
    points = [(0, 100), (200, 300), (200, 300 + jump), (1000, 1100 + jump)]
    runs = [(0, 200, 100, 300), (200, 1000, 300 + jump, 1100 + jump)]
    assert_runs(points, runs, length=length)


def test_without_a_length_all_stretches_run_at_one_rate():
    points = [(0, 0), (200, 200), (200, 150), (500, 450), (500, 700), (1000, 1200)]
    runs = [(0, 200, 0, 200), (200, 500, 150, 450), (500, 1000, 700, 1200)]
    assert_runs(points, runs, length=None)


def test_without_a_length_two_measures_are_a_jump_though_one_would_run_more_evenly():
    points = [(0, 0), (400, 400), (400, 420), (1000, 1000)]
    assert_runs(points, [(0, 400, 0, 400), (400, 1000, 420, 1000)], length=None)


@pytest.mark.parametrize(("before", "after"), [(500, 600), (600, 500)])
def test_without_a_length_the_stated_sides_decide_between_two_even_rates(before, after):
    points = [(0, 0), (500, before, "before"), (500, after, "after"), (1000, 1100)]
    assert_runs(points, [(0, 500, 0, before), (500, 1000, after, 1100)], length=None)


def test_the_stated_sides_of_a_jump_hold_unless_the_opposite_fits_within_a_metre():
    curved = [(0, 0), (500, 490, "before"), (500, 505, "after"), (1000, 995)]
    assert_runs(curved, [(0, 500, 0, 490), (500, 1000, 505, 995)])
    swapped = [(0, 0), (500, 600, "before"), (500, 500, "after"), (1000, 1100)]
    assert_runs(swapped, [(0, 500, 0, 500), (500, 1000, 600, 1100)])


def test_the_measure_after_a_jump_says_nothing_of_the_track_before_it():
    points = [(0, 0), (500, 2000, "after"), (1000, 2600)]
    assert_runs(points, [point_run(0, 0), (500, 1000, 2000, 2600)])


# 3. Objects refine a stretch that does not fit its length, and give an open one its runs.


def test_objects_refine_only_the_stretch_that_does_not_fit():
    points = [(0, 0), (500, 500), (1000, 1200)]
    objects = [(200, 200.5, "object"), (700, 700, "object"), (800, 1000, "object")]
    runs = [(0, 700, 0, 700), (700, 800, 700, 1000), (800, 1000, 1000, 1200)]
    assert_runs(points + objects, runs)


def test_an_object_refines_a_stretch_only_if_it_adds_at_most_a_metre_of_misfit():
    ends = [(0, 0), (1000, 1200)]
    assert_runs([*ends, (500, 499.25, "object")], [(0, 500, 0, 499.25), (500, 1000, 499.25, 1200)])
    assert_runs([*ends, (500, 498.75, "object")], [(0, 1000, 0, 1200)])


@pytest.mark.parametrize("measure", [0, 150])
def test_an_object_never_makes_the_mileage_stop_or_turn_back(measure):
    assert_runs([(0, 0), (1000, 100), (500, measure, "object")], [(0, 1000, 0, 100)])


def test_objects_calibrate_an_open_stretch_where_they_agree():
    objects = [(100, 100, "object"), (400, 400, "object"), (700, 950, "object")]
    assert_runs(objects, [(100, 400, 100, 400), point_run(700, 950)])


@pytest.mark.parametrize("jump", [-200, 300])
def test_objects_on_either_side_of_a_jump_run_up_to_it(jump):
    change = [(500, 500, "before"), (500, 500 + jump, "after")]
    objects = [(200, 200, "object"), (900, 900 + jump, "object")]
    assert_runs(change + objects, [(200, 500, 200, 500), (500, 900, 500 + jump, 900 + jump)])


def test_a_measure_that_repeats_one_side_of_a_jump_does_not_hold_on_the_other():
    points = [(500, 500, "before"), (500, 500), (500, 800), (900, 1200, "object")]
    assert_runs(points, [point_run(500, 500), (500, 900, 800, 1200)])


@pytest.mark.parametrize(("metres", "excess"), [(500, 10), (20, 1)])
def test_objects_agree_within_two_per_cent_or_a_metre(metres, excess):
    begin, end = 400, 400 + metres
    first = (begin, 0, "object")
    near, far = metres + excess - 0.1, metres + excess + 0.1
    assert_runs([first, (end, near, "object")], [(begin, end, 0, near)])
    assert_runs([first, (end, far, "object")], [point_run(begin, 0), point_run(end, far)])


@pytest.mark.parametrize(
    ("run", "is_settled"),
    [
        (MileageRun(0, 1, 0, 1001), True),
        (MileageRun(0, 1, 1002, 0), False),
        (MileageRun(0, 0.5, 0, 500), False),
    ],
)
def test_objects_are_not_needed_where_the_runs_cover_the_element_and_fit_it(run, is_settled):
    assert MileageScale(LENGTH, 1).is_fully_calibrated([run]) == is_settled


# 4. If every jump is known to be stated, the mileage runs on beyond the last point.


def test_unbroken_mileage_runs_on_to_both_ends_from_objects():
    objects = [(200, 1200, "object"), (700, 1700, "object")]
    assert_runs(objects, [(0, 1000, 1000, 2000)], unbroken=True)


def test_unbroken_mileage_runs_on_to_both_ends_from_points_of_the_track():
    points = [(200, 1200), (700, 1700)]
    assert_runs(points, [(200, 700, 1200, 1700)])
    assert_runs(points, [(0, 1000, 1000, 2000)], unbroken=True)


def test_unbroken_mileage_runs_on_from_one_end_over_an_object_to_the_other():
    assert_runs([(200, 1200, "object"), (1000, 2000)], [(0, 1000, 1000, 2000)], unbroken=True)


def test_unbroken_mileage_does_not_run_back_over_a_jump():
    points = [(500, 2000, "after"), (700, 2200, "object")]
    assert_runs(points, [(500, 1000, 2000, 2500)], unbroken=True, views=UNMIRRORED_VIEWS)


def test_unbroken_mileage_runs_on_up_to_the_next_jump():
    points = [(0, 0), (200, 200), (500, 2000, "after"), (600, 1900), (700, 1800, "object")]
    runs = [(0, 500, 0, 500), (500, 1000, 2000, 1500)]
    assert_runs(points, runs, unbroken=True, views=UNMIRRORED_VIEWS)


def test_a_stated_trend_holds_from_its_point_on():
    points = [(0, 100, "fixed", RISING), (600, 5000), (600, 5000, "after", FALLING)]
    runs = [(0, 600, 100, 700), (600, 1000, 5000, 4600)]
    assert_runs(points, runs, unbroken=True, views=UNMIRRORED_VIEWS)


def test_of_two_points_at_one_place_that_with_a_trend_counts():
    points = [(0, 100), (0, 100, "fixed", RISING)]
    assert_runs(points, [(0, 1000, 100, 1100)], unbroken=True, views=UNMIRRORED_VIEWS)


def test_one_point_without_a_trend_runs_nowhere():
    assert_runs([(300, 70)], [point_run(300, 70)], unbroken=True)


# 5. A point that lies on no run is kept as a run of no length.


def test_a_second_measure_at_an_end_is_kept_as_a_point_if_it_is_over_a_metre_off():
    ends, run = [(0, 100), (1000, 1100)], (0, 1000, 100, 1100)
    assert_runs([*ends, (1000, 1100.75)], [run])
    assert_runs([*ends, (1000, 1101.25)], [run, point_run(1000, 1101.25)])


def test_two_objects_that_disagree_at_one_place_are_two_points():
    objects = [(500, 70, "object"), (500, 70.5, "object")]
    assert_runs(objects, [point_run(500, 70), point_run(500, 70.5)])
