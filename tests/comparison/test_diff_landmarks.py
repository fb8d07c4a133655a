"""`diff` with `mileage` and `coordinates`: a new kilometring, and a new survey."""

import pytest

from railml2srsm import diff
from tests.command import run
from tests.comparison.states import changes, notes, sentences
from tests.tracks import SAMPLE, TWIN, element, mileage, point, railml, signal, tag

METRES_PER_DEGREE_NORTH = 111_323  # At 55 degrees north.


def kilometred(*measures, units="m", stated=""):
    """Three elements of 100 m in a row, each with the measure at its begin."""
    length = 100 if units == "m" else 0.1
    elements = [
        element(name, 100, (0, measure), (1, measure + length))
        for name, measure in zip("abc", measures, strict=True)
    ]
    objects = signal("s", "a", stated, pos=10), signal("t", "a", pos=20)
    return railml(elements, "a.1=b.0 b.1=c.0", *objects, units=units)


def test_a_new_kilometring_is_one_change_for_each_stretch_if_it_is_asked_for():
    old = kilometred(0, 100, 200)
    assert changes(old, kilometred(50, 150, 250)) == []
    assert sentences(old, kilometred(50, 150, 250), mileage=True) == [
        "track a_to_c has other mileage from 0 m to 300 m: 50 m at a place that had 0 m"
    ]
    assert sentences(old, kilometred(0, 100, 230), mileage=True) == [
        "track a_to_c has other mileage from 200 m to 300 m: 230 m at a place that had 200 m"
    ]
    two = changes(old, kilometred(-20, 100, 230), mileage=True)
    assert two == [("changed", "mileage", "a_to_c", "a_to_c")] * 2


def test_another_unit_or_a_step_within_the_tolerance_is_no_new_kilometring():
    old = kilometred(0, 100, 200)
    assert changes(old, kilometred(0, 0.1, 0.2, units="km"), mileage=True) == []
    assert changes(old, kilometred(0.4, 100.4, 200.4), mileage=True) == []


def test_the_mileage_that_an_object_states_counts_unless_its_track_explains_it():
    old = kilometred(0, 100, 200, stated=mileage(10))
    assert sentences(old, kilometred(0, 100, 200, stated=mileage(14)), mileage=True) == [
        "signal s states other mileage: 14 m at a place that had 10 m"
    ]
    all_new = kilometred(50, 150, 250, stated=mileage(60))
    assert [type_ for _, type_, _, _ in changes(old, all_new, mileage=True)] == ["mileage"]


def surveyed(*metres_north, crs="EPSG:4326", stated=""):
    """One element with points at equal distances, each so far north of the 55th parallel."""
    steps = len(metres_north) - 1
    points = [
        (n / steps, point(10 + 0.01 * n / steps, 55 + north / METRES_PER_DEGREE_NORTH))
        for n, north in enumerate(metres_north)
    ]
    objects = signal("s", "a", stated, pos=10), signal("t", "a", pos=20)
    return railml([element("a", 640, *points)], "", *objects, crs=crs)


def test_a_new_survey_is_one_change_for_each_stretch_if_it_is_asked_for():
    old = surveyed(0, 0)
    assert changes(old, surveyed(3, 3)) == []
    assert changes(old, surveyed(0, 0.3, 0), coordinates=True) == []
    assert sentences(old, surveyed(0, 0, 3, 0, 0), coordinates=True) == [
        "track a has other coordinates from 160 m to 480 m: they are up to 3 m from the old ones"
    ]


def test_coordinates_without_a_crs_are_compared_too():
    old, new = (railml([element("a", 100, (0, point(0, 0)), (1, point(100, y)))]) for y in (0, 2))
    assert sentences(old, new, coordinates=True) == [
        "track a has other coordinates from 0 m to 100 m: they are up to 2 m from the old ones"
    ]


def test_the_point_that_an_object_states_counts():
    old, new = (
        surveyed(0, 0, stated=point(10.0001, 55 + north / METRES_PER_DEGREE_NORTH))
        for north in (2, 6)
    )
    assert sentences(old, new, coordinates=True) == [
        "signal s states other coordinates: they are up to 4 m from the old ones"
    ]


@pytest.mark.parametrize("option", ["mileage", "coordinates"])
def test_a_landmark_that_a_state_lacks_is_not_passed_over(option):
    bare = railml("a:640", "", signal("s", "a", pos=10), signal("t", "a", pos=20))
    assert notes(bare, bare, **{option: True}) == [
        f"Neither state has {option} along its tracks to compare."
    ]
    equipped = (
        surveyed(0, 0)
        if option == "coordinates"
        else bare.replace(element("a", 640), element("a", 640, (0, 0), (1, 640)))
    )
    assert sentences(equipped, bare, **{option: True}) == [
        f"track a has other {option} from 0 m to 640 m: only the old state has any"
    ]


def test_the_two_versions_of_the_sample_have_the_same_mileage():
    assert diff(SAMPLE, TWIN, mileage=True).changes == []


@pytest.mark.parametrize(
    ("flag", "old", "new"),
    [
        ("--mileage", kilometred(0, 100, 200), kilometred(50, 150, 250)),
        ("--coordinates", surveyed(0, 0), surveyed(3, 3)),
    ],
    ids=["mileage", "coordinates"],
)
def test_the_command_has_both_flags(flag, old, new, tmp_path):
    (tmp_path / "old.xml").write_text(old)
    (tmp_path / "new.xml").write_text(new)
    assert run("diff", "old.xml", "new.xml", cwd=tmp_path).returncode == 0
    done = run("diff", "old.xml", "new.xml", flag, "-o", "changes.html", cwd=tmp_path)
    assert done.returncode == 1
    assert f"has other {flag[2:]} from" in done.stdout


def test_two_systems_that_swap_their_measures_are_a_change():
    def state(first, second):
        ends = [
            (at, mileage(first + 100 * at), mileage(second + 100 * at, system="l2"))
            for at in (0, 1)
        ]
        systems = [
            tag("linearPositioningSystem", tag("name", name=name.upper()), id=name, units="m")
            for name in ("l1", "l2")
        ]
        return railml([element("a", 100, *ends)], "", *systems).replace('Ref="lps"', 'Ref="l1"')

    assert sentences(state(0, 5000), state(5000, 0), mileage=True) == [
        "track a has other mileage from 0 m to 100 m: 5,000 m at a place that had 0 m"
    ]


def test_a_mileage_that_is_stated_at_one_point_counts():
    old, new = (railml([element("a", 100, (0, measure))]) for measure in (0, 700))
    assert [type_ for _, type_, _, _ in changes(old, new, mileage=True)] == ["mileage"]
