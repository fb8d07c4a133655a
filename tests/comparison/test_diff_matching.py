"""`diff`: which track and which object is which, where several look alike."""

import json
from random import Random

import pytest

from tests.command import run
from tests.comparison.states import (
    at_spot,
    changes,
    changes_with_new_ids,
    named_signal,
    notes,
    sentences,
    turnout,
)
from tests.laws.order_and_ids import Renaming
from tests.tracks import LOOP, element, piece, point, railml, signal, stretch, tag

SEEDS = range(4)


def loop(*objects, with_legs=True):
    """Both tracks of the loop are 500 m long."""
    switches = [
        turnout("w1", "a", 400, "nr_a1_b0", "nr_a1_c0"),
        turnout("w2", "d", 0, "nr_c1_d0", "nr_b1_d0"),
    ]
    return railml("a:400 b:500 c:500 d:700", LOOP, *objects, *(switches if with_legs else ()))


@pytest.mark.parametrize("seed", SEEDS)
def test_a_signal_that_moves_to_the_other_track_of_a_loop_is_one_change(seed):
    old, new = (loop(named_signal("s", "A", on, pos=450)) for on in "bc")
    assert changes_with_new_ids(old, new, seed) == [("moved", "s")]


@pytest.mark.parametrize("seed", SEEDS)
def test_the_names_of_tracks_tell_them_apart(seed):
    names = [
        stretch(f"track_{on}", piece(on), kind="track", more=tag("name", name=on)) for on in "bc"
    ]
    old, new = (loop(*names, signal("s", on, pos=450), with_legs=False) for on in "bc")
    assert changes_with_new_ids(old, new, seed) == [("moved", "s")]


def surveyed(name, latitude, runs_west=False):
    ends = [point(10, latitude), point(10.01, latitude)]
    return element(name, 640, *enumerate(ends[::-1] if runs_west else ends))


def with_mileage(name, start, runs_west=False):
    ends = [start, start + 640]
    return element(name, 640, *enumerate(ends[::-1] if runs_west else ends))


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(
    ("old_tracks", "new_tracks"),
    [
        ([surveyed("n", 55.01), surveyed("s", 55)],) * 2,
        (
            [surveyed("n", 55.01), surveyed("s", 55)],
            [surveyed("n", 55.0101), surveyed("s", 55.0001)],
        ),
        ([with_mileage("n", 0), with_mileage("s", 5000)],) * 2,
    ],
    ids=["coordinates", "a new survey", "mileage"],
)
def test_landmarks_tell_which_of_two_like_signals_was_removed(old_tracks, new_tracks, seed):
    both = signal("on_n", "n", pos=100), signal("on_s", "s", pos=100)
    old = railml(old_tracks, "", *both, crs="EPSG:4326")
    new = railml(new_tracks, "", both[0], crs="EPSG:4326")
    assert changes_with_new_ids(old, new, seed) == [("removed", "on_s")]


@pytest.mark.parametrize(("make", "value"), [(surveyed, 55), (with_mileage, 0)])
def test_an_element_that_is_reversed_under_its_signal_has_moved_that(make, value):
    old, new = (
        railml([make("a", value, runs_west)], "", signal("s", "a", pos=200), crs="EPSG:4326")
        for runs_west in (False, True)
    )
    assert sentences(old, new) == ["signal s moved 240 m"]


def test_the_mileage_tells_that_the_one_signal_of_a_ring_has_moved():
    old, new = (
        railml([with_mileage("a", 0)], "a.1=a.0", signal("s", "a", pos=pos)) for pos in (100, 130)
    )
    assert sentences(old, new) == ["signal s moved 30 m"]


@pytest.mark.parametrize("seed", SEEDS)
def test_what_lies_behind_two_like_legs_tells_them_apart(seed):
    """The signal speaks for swapping b and c. The tracks behind them speak against it."""
    relations = "a.1=b.0 a.1=c.0 b.0|c.0 b.1=d.0 b.1=e.0 d.0|e.0 c.1=f.0 c.1=g.0 f.0|g.0"
    old, new = (
        railml(
            "a:90 b:200 c:200 d:310 e:320 f:330 g:340",
            relations,
            named_signal("s", "A", on, pos=50),
        )
        for on in "bc"
    )
    assert changes_with_new_ids(old, new, seed) == [("moved", "s")]


def lone_track(*objects):
    return railml("a:640", "", *objects)


def test_a_symmetric_layout_that_leaves_it_open_is_noted(tmp_path):
    old, new = (lone_track(signal("s", "a", pos=pos)) for pos in (200, 440))
    assert changes(old, new) == []
    [note] = notes(old, new)
    assert note.startswith("The layout is symmetric at track a.")

    (tmp_path / "old.xml").write_text(old)
    (tmp_path / "new.xml").write_text(new)
    done = run("diff", "old.xml", "new.xml", "-o", "changes.json", cwd=tmp_path)
    assert (done.returncode, done.stdout) == (0, f"No changes.\nNote: {note}\n")
    assert json.loads((tmp_path / "changes.json").read_text())["notes"] == [note]


def test_nothing_is_noted_where_ids_or_several_objects_settle_it():
    one = lone_track(signal("s", "a", pos=200))
    assert notes(one, one) == []
    two = lone_track(signal("s", "a", pos=200), signal("t", "a", pos=250))
    assert notes(two, Renaming(two.encode(), Random(0)).document) == []


def test_which_of_two_like_tracks_has_lost_its_signal_is_noted_as_open():
    old = railml("p:640 q:640", "", signal("s", "p", pos=100), signal("t", "q", pos=100))
    new = railml("x:640 y:640", "", signal("u", "x", pos=100))
    assert [kind for kind, *_ in changes(old, new)] == ["removed"]
    [note] = notes(old, new)
    assert "the tracks x, y" in note


@pytest.mark.parametrize("seed", SEEDS)
def test_two_unlike_signals_that_swap_their_names_were_renamed(seed):
    def state(first, second):
        light, semaphore = (tag("signalConstruction", type=kind) for kind in ("light", "semaphore"))
        return loop(
            named_signal("s", first, "a", light, pos=100),
            named_signal("t", second, "d", semaphore, pos=300),
        )

    assert changes_with_new_ids(state("A", "B"), state("B", "A"), seed) == [
        ("changed", "s"),
        ("changed", "t"),
    ]


@pytest.mark.parametrize("seed", SEEDS)
def test_like_objects_at_one_spot_are_told_apart_by_what_refers_to_them(seed):
    def state(*limits):
        detectors = [at_spot("trainDetectionElement", f"d{n}", "a", 100) for n in range(30)]
        sections = [
            tag(
                "tvdSection",
                *(tag("hasDemarcatingTraindetector", ref=f"d{n}") for n in pair),
                id=f"s{pair[0]}",
            )
            for pair in limits
        ]
        return railml("a:400", "", *detectors, rest=tag("interlocking", tag("list", *sections)))

    old = state(*((n, n + 1) for n in range(0, 30, 2)))
    assert changes_with_new_ids(old, old, seed) == []


def test_many_objects_at_one_spot_are_paired_though_all_have_changed():
    old, new = (
        lone_track(*(at_spot("balise", f"b{n}", "a", 100, number=n, age=age) for n in range(60)))
        for age in ("old", "new")
    )
    assert {(kind, was == now) for kind, _, was, now in changes(old, new)} == {("changed", True)}


@pytest.mark.parametrize("seed", SEEDS)
def test_an_object_without_a_place_is_known_by_what_refers_to_it(seed):
    def state(voltage, other_voltage=600):
        systems = [
            tag("electrificationSystem", id=name, voltage=volts)
            for name, volts in (("main", voltage), ("tram", other_voltage))
        ]
        feeds = tag("electrificationSystemRef", ref="main")
        wire = stretch("wire", piece("a"), kind="electrificationSection", more=feeds)
        return lone_track(wire, *systems)

    assert changes_with_new_ids(state(15_000), state(25_000), seed) == [("changed", "main")]
