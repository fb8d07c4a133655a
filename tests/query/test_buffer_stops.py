"""No route passes a buffer stop, wherever it stands."""

import pytest

from tests import tracks2
from tests.tracks import LOOP, TURNOUT, buffer_stop, convert, railml, reloaded, signals, tag

ENDS = signals(s=("a", 100), t=("d", 100))


@pytest.mark.parametrize("pos", [0, 300, 600])
def test_a_route_goes_round_a_buffer_stop(pos):
    network = convert(railml("a:200 b:600 c:650 d:200", LOOP, buffer_stop("x", "b", pos), *ENDS))
    for form in (network, reloaded(network)):
        assert form.route("s", "t").length == form.route("t", "s").length == 850
        assert (form.route("s", "x").length, form.route("x", "t").length) == (100 + pos, 700 - pos)


@pytest.mark.parametrize("join", ["all", "none"])
@pytest.mark.parametrize("place", [("a", 300), ("d", 0), ("a", 299.9998)])
@pytest.mark.parametrize("relation", ["a.1=d.0", "d.0=a.1"])
def test_a_buffer_stop_at_a_joint_is_reached_from_both_sides_and_not_passed(relation, place, join):
    beside = signals(west=("a", 300), east=("d", 0))
    document = railml("a:300 d:200", relation, buffer_stop("x", *place), *ENDS, *beside)
    network = convert(document, join=join)
    for same_place in ("x", "west", "east"):
        for end, metres in (("s", 200), ("t", 100)):
            assert network.route(end, same_place).length == pytest.approx(metres, abs=1e-3)
            assert network.route(same_place, end).length == pytest.approx(metres, abs=1e-3)
        assert network.route("s", "t", via=[same_place], reversals=4) is None
    assert network.route("s", "t") is network.route("t", "s") is None


def test_a_train_reverses_in_front_of_a_buffer_stop():
    objects = buffer_stop("x", "a", 300), *signals(s=("a", 100), t=("a", 200))
    network = convert(railml("a:1000", "", *objects))
    assert network.route("s", "t", via=["x"], reversals=1).length == 300
    assert network.route("s", "t", via=["x"], reversals=1, train_length=60).length == 240


def test_a_buffer_stop_shortens_the_room_to_reverse():
    objects = buffer_stop("x", "a", 60), *signals(s=("b", 10), t=("c", 10))
    network = convert(railml("a:100 b:50 c:50", TURNOUT, *objects))
    assert network.route("s", "t", reversals=1, train_length=40).length == 60
    assert network.route("s", "t", reversals=1, train_length=41) is None


@pytest.mark.parametrize("place", [("b", 0), ("a", 100)])
def test_a_train_of_no_length_does_not_reverse_through_a_buffer_stop(place):
    objects = buffer_stop("x", *place), *signals(s=("b", 10), t=("c", 10))
    network = convert(railml("a:100 b:50 c:50", TURNOUT, *objects))
    assert network.route("s", "t", reversals=3) is None
    assert network.route("s", "t", via=["x"], reversals=3) is None


def test_a_train_may_reverse_where_it_starts_at_a_turnout():
    network = convert(railml("a:100 b:50 c:50", TURNOUT, *signals(s=("b", 0), t=("c", 10))))
    assert network.route("s", "t", reversals=1).length == 10


@pytest.mark.parametrize(("state", "length"), [("operational", None), ("planned", 800)])
def test_a_buffer_stop_that_is_not_there_blocks_nothing(state, length):
    stop = buffer_stop("x", "a", 500, tag("elementState", value=state))
    document = railml("a:1000", "", stop, *signals(s=("a", 100), t=("a", 900)), version="3.3")
    route = convert(document).route("s", "t")
    assert (route and route.length) == length


def test_a_buffer_stop_of_railml_2_blocks_a_track_that_goes_on():
    tracks = (
        tracks2.track("a", 100, end=tracks2.link("a>b") + tag("bufferStop", id="x")),
        tracks2.track("b", 100, begin=tracks2.link("b>a")),
    )
    network = convert(tracks2.document(*tracks))
    assert network.route("a_begin", "x").length == 100
    assert network.route("a_begin", "b_end") is None
