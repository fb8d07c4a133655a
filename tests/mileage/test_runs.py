"""Tests how places and measures are looked up in the mileage runs of an element."""

import pytest

from railml2srsm.mileage.runs import (
    RunIndex,
    coordinates_of,
    measures_at,
    reversed_runs,
    runs_between,
)
from railml2srsm.model.locations import MileageRun
from tests.graphs import graph
from tests.tracks import convert, element, mileage, railml, signal, tag


def test_of_several_runs_that_which_holds_the_measure_places_it():
    line = element("a", 1000, (0, 0), (0.2, 200), (0.2, 500), (0.6, 900), (0.6, 2000), (1, 2400))
    measures = (100, 600, 2300)
    signals = [signal(f"s{measure}", "a", mileage(measure)) for measure in measures]
    written = graph([line], "", *signals)
    first_places = [written.places(f"s{measure}_loc")[0] for measure in measures]
    assert [metres for _, metres in first_places] == [100, 300, 900]


def test_locate_keeps_to_the_system_that_it_is_asked_for():
    line = element(
        "a", 1000, (0, 0, mileage(300, system="old")), (1, 1000, mileage(1300, system="old"))
    )
    old = tag("linearPositioningSystem", id="old", units="m")
    network = convert(railml([line]).replace("</systems>", old + "</systems>"))

    def metres_in(system):
        return [position.metres for position in network.locate(mileage=500, system=system)]

    assert metres_in("lps") == [500]
    assert metres_in("old") == [200]
    assert metres_in(None) == [200, 500]


# An element of 1,000 m. Half way along it, the mileage jumps back by 100 m.
FIRST, SECOND = MileageRun(0, 0.5, 1000, 1500), MileageRun(0.5, 1, 1400, 1900)


def test_a_measure_is_found_on_every_run_that_holds_it_and_on_no_other():
    long = MileageRun(0, 0.8, 0, 800)
    short = MileageRun(0.8, 0.9, 100, 200)
    falling = MileageRun(0.9, 1, 1000, 900)
    index = RunIndex([long, short, falling])
    assert sorted(index.runs_with_measure(150)) == [long, short]
    assert list(index.runs_with_measure(500)) == [long]
    assert list(index.runs_with_measure(850)) == []
    assert list(index.runs_with_measure(900)) == list(index.runs_with_measure(1000)) == [falling]


def test_mileage_below_zero_is_found_too():
    first, second = MileageRun(0, 0.5, -1200, -700), MileageRun(0.5, 1, -600, -100)
    assert list(RunIndex([first, second]).runs_with_measure(-200)) == [second]


@pytest.mark.parametrize(("hint", "run"), [(0.44, FIRST), (0.56, SECOND)])
def test_in_an_overlap_the_stated_position_chooses_the_run(hint, run):
    index = RunIndex([FIRST, SECOND])
    assert index.runs_placing(1450) == [FIRST, SECOND]
    assert index.runs_placing(1450, hint) == [run]


def test_the_run_at_the_stated_position_wins_over_a_nearer_place_beyond_the_jump():
    # 1,410 lies at 410 m and at 510 m.
    assert RunIndex([FIRST, SECOND]).runs_placing(1410, hint=0.49) == [FIRST]


def test_where_the_stated_position_has_no_mileage_the_nearest_place_wins():
    first, second = MileageRun(0, 0.2, 0, 200), MileageRun(0.8, 1, 0, 200)
    index = RunIndex([first, second])
    assert index.runs_placing(100, hint=0.4) == [first]
    assert index.runs_placing(100, hint=0.6) == [second]


def test_a_measure_beyond_the_element_gets_the_run_at_the_nearer_end():
    assert RunIndex([FIRST, SECOND]).runs_placing(999) == [FIRST]
    assert RunIndex([FIRST, SECOND]).runs_placing(1901) == [SECOND]
    # The mileage starts anew in the middle, so what lies between is beyond both ends.
    high, low = MileageRun(0, 0.5, 2000, 2500), MileageRun(0.5, 1, 0, 500)
    assert RunIndex([high, low]).runs_placing(1999) == [high]
    assert RunIndex([high, low]).runs_placing(501) == [low]


@pytest.mark.parametrize(
    "runs", [[MileageRun(0.2, 0.8, 200, 800)], [MileageRun(0, 0, 5, 5), MileageRun(1, 1, 9, 9)]]
)
@pytest.mark.parametrize("measure", [-100, 1100])
def test_mileage_that_does_not_run_up_to_an_end_places_nothing_beyond_it(runs, measure):
    assert RunIndex(runs).runs_placing(measure) == []


def test_a_jump_has_both_measures_and_each_of_them_has_its_place():
    assert measures_at([FIRST, SECOND], 0.5) == [1500, 1400]
    assert coordinates_of([FIRST, SECOND], 1500) == [0.5, 0.6]
    assert coordinates_of([FIRST, SECOND], 1400) == [0.4, 0.5]


def test_a_section_has_the_runs_on_it_from_its_own_0_to_its_own_1():
    runs = [FIRST, SECOND]
    assert runs_between(runs, 0.4, 0.8) == [
        MileageRun(0, 0.25, 1400, 1500),
        MileageRun(0.25, 1, 1400, 1700),
    ]
    assert runs_between(runs, 0.1234, 0.2) == [MileageRun(0, 1, 1123.4, 1200)]
    assert runs_between(runs, 0.25, 0.5) == [MileageRun(0, 1, 1250, 1500)]
    assert runs_between(runs, 0.5, 0.75) == [MileageRun(0, 1, 1400, 1650)]


def test_a_section_keeps_a_single_point():
    assert runs_between([MileageRun(0.5, 0.5, 70, 70)], 0.25, 0.75) == [
        MileageRun(0.5, 0.5, 70, 70)
    ]


def test_turning_an_element_round_mirrors_its_runs():
    runs = [MileageRun(0, 0.25, 100, 200), MileageRun(0.25, 1, 500, 800)]
    assert reversed_runs(runs) == [MileageRun(0, 0.75, 800, 500), MileageRun(0.75, 1, 200, 100)]
