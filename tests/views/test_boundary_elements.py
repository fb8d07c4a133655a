"""In a computed layout, an element of length 0 is one place."""

import pytest

from tests.tracks import TURNOUT, convert, railml, signal
from tests.views.plans import drawn_paths, points_of


def track_lines(network, **options):
    paths = drawn_paths(network, "track", layout="computed", **options)
    return {name: points_of(path) for name, path in paths.items()}


@pytest.mark.parametrize("around", [None, "ne_border"])
def test_the_border_of_the_sample_is_the_end_of_its_track(sample, around):
    lines = track_lines(sample, around=around)
    assert set(lines["ne_border"]) == {lines["ne_b4"][-1]}


@pytest.mark.parametrize(
    ("elements", "relations", "ends_at_x"),
    [
        ("a:100 x:0 b:100", "a.1=x.0 x.1=b.0", {"a": -1, "b": 0}),
        ("a:100 x:0 b:100", "a.0=x.1 x.0=b.1", {"a": 0, "b": -1}),
        ("a:100 x:0 y:0", "a.1=x.0 x.1=y.1", {"a": -1, "y": 0}),
        ("a:100 b:100 x:0", TURNOUT.replace("c", "x"), {"a": -1, "b": 0}),
        ("a:100 b:100 c:100 x:0", TURNOUT.replace("c", "x") + " x.1=c.0", {"a": -1, "c": 0}),
        ("x:0", "", {}),
    ],
    ids=["between", "reversed", "two in a row", "branch", "begin of a branch", "alone"],
)
def test_the_tracks_that_meet_a_boundary_end_at_it(elements, relations, ends_at_x):
    lines = track_lines(convert(railml(elements, relations)))
    [place] = set(lines["x"])
    for name, end in ends_at_x.items():
        assert lines[name][end] == place


@pytest.mark.parametrize(("relation", "points_right"), [("a.1=x.0", True), ("a.1=x.1", False)])
def test_a_signal_on_a_boundary_keeps_its_direction(relation, points_right):
    text = railml("a:100 x:0", relation, signal("s", "x", pos=0, direction="normal"))
    (foot_x, _), *_, (arm_x, _) = points_of(drawn_paths(convert(text), "signal")["s"])
    assert (arm_x > foot_x) == points_right


def test_two_turnouts_with_no_track_between_them_are_kept_apart():
    relations = "x.1=a.0 x.1=b.0 a.0|b.0 x.0=c.1 x.0=d.1 c.1|d.1"
    lines = track_lines(convert(railml("x:0 a:100 b:100 c:100 d:100", relations)))
    assert lines["c"][-1] == lines["x"][0] != lines["x"][-1] == lines["a"][0]
