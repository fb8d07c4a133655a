"""`diff`: what has stayed where a track has grown, or a switch has moved along it."""

from math import dist

import pytest

from tests.comparison.states import changes, named_signal, sentences, turnout
from tests.tracks import LOOP, TURNOUT, element, piece, point, railml, signal, stretch


def test_a_section_that_shrinks_is_not_excused_by_a_track_that_grows():
    old = railml("a:1000", "", stretch("v", piece("a", 400, 700)), signal("s", "a", pos=10))
    new = railml("a:1200", "", stretch("v", piece("a", 600, 700)), signal("s", "a", pos=10))
    assert sentences(old, new) == [
        "track a is 200 m longer: 1,200 m, and was 1,000 m",
        "speed section v covers 100 m, and covered 300 m",
    ]


def test_two_signals_cannot_both_stay_and_swap_their_order():
    def state(length, first, second):
        signals = named_signal("s", "A", "a", pos=first), named_signal("t", "B", "a", pos=second)
        return railml(f"a:{length}", "", *signals, named_signal("u", "C", "a", pos=10))

    kinds = [kind for kind, *_ in changes(state(1000, 400, 500), state(1200, 600, 500))]
    assert kinds == ["changed", "moved"]


def siding(switch_at, signal_at):
    """A line of 2,000 m with a siding that ends at 1,300 m. Places are metres along the line."""
    on, pos = ("a", signal_at) if signal_at < switch_at else ("b", signal_at - switch_at)
    elements = f"a:{switch_at} b:{2000 - switch_at} c:{1300 - switch_at}"
    switch = turnout("w", "a", switch_at, "nr_a1_b0", "nr_a1_c0")
    return railml(
        elements, TURNOUT, switch, named_signal("s", "B", on, pos=pos, direction="normal")
    )


@pytest.mark.parametrize("signal_at", [300, 930, 1700])
def test_a_signal_stays_while_a_switch_moves_even_past_it(signal_at):
    old, new = siding(900, signal_at), siding(950, signal_at)
    assert changes(old, new) == changes(new, old) == [("moved", "switchIS", "w", "w")]


def test_a_signal_that_moves_with_a_switch_has_moved():
    assert sentences(siding(900, 1700), siding(950, 1750)) == [
        "signal B moved 50 m",
        "switch w moved 50 m towards signal B",
    ]


@pytest.mark.parametrize(
    ("switch_at", "signal_at", "metres"),
    [((1000, 1050), (1020, 970), 50), ((1000, 600), (700, 1100), 400)],
)
def test_a_signal_near_a_moved_switch_has_moved_as_far_as_on_the_ground(
    switch_at, signal_at, metres
):
    old, new = map(siding, switch_at, signal_at)
    assert sentences(old, new)[0] == f"signal B moved {metres} m"


def limit_on_the_line(switch_at, begin, end):
    """The line of `siding`, with a speed section between two places along it."""
    pieces = [piece("a", begin, min(end, switch_at))] if begin < switch_at else []
    if end > switch_at:
        pieces.append(piece("b", max(begin - switch_at, 0), end - switch_at))
    section = stretch("v", *pieces, maxSpeed=60)
    return siding(switch_at, 10).replace("</objects>", section + "</objects>")


@pytest.mark.parametrize("bounds", [(700, 900), (500, 800), (800, 1500), (100, 1900), (100, 1000)])
def test_a_section_stays_while_a_switch_moves_over_it(bounds):
    old, new = limit_on_the_line(1000, *bounds), limit_on_the_line(600, *bounds)
    assert changes(old, new) == changes(new, old) == [("moved", "switchIS", "w", "w")]


def test_a_section_that_still_ends_at_a_moved_switch_has_grown():
    assert sentences(limit_on_the_line(800, 100, 800), limit_on_the_line(1100, 100, 1100)) == [
        "speed section v covers 1,000 m, and covered 700 m",
        "switch w moved 300 m",
    ]


@pytest.mark.parametrize(("end", "count"), [(3000, 1), (3400, 2)])
def test_the_mileage_tells_whether_a_section_has_grown_with_its_track(end, count):
    def state(length, end):
        whole = stretch("t", piece("a"), kind="track")
        section = stretch("v", piece("a", 2000, end))
        return railml([element("a", length, (0, 0), (1, length))], "", whole, section)

    assert len(changes(state(3000, 3000), state(3400, end))) == count


def straight(name, begin, end):
    """Return an element between two points of a grid in metres."""
    return element(name, round(dist(begin, end), 3), (0, point(*begin)), (1, point(*end)))


def test_coordinates_show_that_a_loop_has_grown_at_both_ends():
    def state(west, east):
        elements = [
            straight("a", (0, 0), (west, 0)),
            straight("b", (west, 0), (east, 0)),
            straight("c", (west, 5), (east, 5)),
            straight("d", (east, 0), (3000, 0)),
        ]
        switches = [
            turnout("w1", "a", west, "nr_a1_c0", "nr_a1_b0"),
            turnout("w2", "d", 0, "nr_b1_d0", "nr_c1_d0"),
        ]
        return railml(elements, LOOP, *switches, named_signal("s", "B", "b", pos=1300 - west))

    assert changes(state(1000, 1500), state(900, 1750), coordinates=True) == [
        ("moved", "switchIS", "w1", "w1"),
        ("moved", "switchIS", "w2", "w2"),
    ]


def test_coordinates_outweigh_lengths_that_fit_the_mirror_image():
    """The crossover of a double track moves from 900 m to 1,100 m of 2,000 m."""

    def state(at):
        elements = [
            straight("u", (0, 5), (at - 30, 5)),
            straight("v", (at - 30, 5), (2000, 5)),
            straight("d", (0, 0), (at + 30, 0)),
            straight("e", (at + 30, 0), (2000, 0)),
            straight("x", (at - 30, 5), (at + 30, 0)),
        ]
        relations = "u.1=v.0 u.1=x.0 v.0|x.0 e.0=d.1 e.0=x.1 d.1|x.1"
        switches = [
            turnout("w1", "u", at - 30, "nr_u1_v0", "nr_u1_x0"),
            turnout("w2", "e", 0, "nr_e0_d1", "nr_e0_x1"),
        ]
        return railml(elements, relations, *switches, signal("s", "u", pos=300))

    assert sentences(state(900), state(1100)) == ["switch w1 moved 200 m", "switch w2 moved 200 m"]


def test_a_siding_is_not_taken_for_the_end_of_a_track_that_has_grown():
    old = railml([straight("a", (0, 0), (1300, 0))], "", signal("s", "a", pos=1200))
    elements = [
        straight("a", (0, 0), (1000, 0)),
        straight("b", (1000, 0), (1500, 0)),
        straight("c", (1000, 0), (1299.8, 10)),
    ]
    assert sentences(old, railml(elements, TURNOUT, signal("s", "b", pos=200))) == [
        "track a is 200 m longer: 1,500 m, and was 1,300 m",
        "track c (299.967 m) was added",
    ]


def test_a_siding_that_becomes_a_loop_is_still_the_same_track():
    on_siding = named_signal("s", "A", "c", pos=100)
    old = railml("a:400 b:1200 c:300", TURNOUT, on_siding)
    new = railml("a:400 b:500 c:520 d:700", LOOP, on_siding)
    assert sentences(old, new) == [
        "track c now meets b and d",
        "track c is 220 m longer: 520 m, and was 300 m",
    ]


def test_a_short_element_behind_a_long_one_that_grows_keeps_its_signal():
    """The mileage of the long element stays with its begin, and that of the short one with it."""

    def state(length):
        long = element("a", length, (0, 0), (1, length))
        short = element("b", 100, (0, 20_000), (1, 20_100))
        return railml([long, short], "a.1=b.0", signal("s", "b", pos=25))

    assert [type_ for _, type_, _, _ in changes(state(10_000), state(10_007))] == ["netElement"]
