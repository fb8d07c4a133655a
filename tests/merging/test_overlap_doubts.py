"""Tests `merge` where the proofs of shared track conflict, or leave something open.

The files are those of `test_overlaps.py`, in which the shared element has one UUID.
"""

import pytest

from tests.merging.test_merge import UUID, border, merged, route_length
from tests.merging.test_overlaps import (
    assert_is_one_line,
    east,
    message_of,
    relations,
    track_metres,
    west,
)
from tests.tracks import codes, railml, signal

OTHER_UUIDS = [f"{digit * 8}-4f89-41d3-9a0c-0305e82c3301" for digit in "123"]


@pytest.mark.parametrize(("pos", "direction"), [(80, "normal"), (120, "normal"), (50, "reverse")])
def test_a_signal_that_lies_elsewhere_does_not_shift_an_element_with_one_uuid(pos, direction):
    name = OTHER_UUIDS[0]
    network = merged(
        w=west(signal(name, UUID, pos=50, direction="normal"), m=UUID),
        e=east(signal(name, UUID, pos=pos, direction=direction), m=UUID),
    )
    assert_is_one_line(network)
    assert "its place is" in message_of(network, "sources-disagree")


def turnout_at(toe, left, right):
    return [
        *relations(toe, 1, left, 0),
        *relations(toe, 1, right, 0),
        *relations(left, 0, right, 0, "None"),
    ]


def test_branches_that_cannot_be_told_apart_do_not_turn_the_shared_track_round():
    """Only the west has the turnout, and nothing says on which leg the east goes on."""
    joints = [*relations("a", 1, UUID, 0), *turnout_at(UUID, "n", "s")]
    with_turnout = railml(f"a:400 {UUID}:200 n:300 s:150", joints, signal("A", "a", pos=100))
    network = merged(w=with_turnout, e=east(m=UUID))
    assert "which branch is which" in message_of(network, "sources-overlap")
    assert network.route("A", "C") is None


def test_branches_are_not_paired_by_where_their_files_stop():
    """Each file has 200 m of one leg and 700 m of the other, but not of the same leg."""
    joints = turnout_at(UUID, "n", "s")
    network = merged(
        w=railml(f"a:400 {UUID}:200 n:200 s:700", [*relations("a", 1, UUID, 0), *joints]),
        e=railml(f"{UUID}:200 n:700 s:200", joints),
    )
    assert "which branch is which" in message_of(network, "sources-overlap")


def test_two_legs_without_their_toe_are_not_one_track():
    left, right, _ = OTHER_UUIDS
    whole_turnout = railml(
        f"a:400 {left}:200 {right}:300", turnout_at("a", left, right), signal("A", "a", pos=100)
    )
    joints = [*relations(left, 0, right, 0, "None"), *relations(left, 1, "c", 0)]
    legs_only = railml(f"{left}:200 {right}:300 c:600", joints, signal("C", "c", pos=500))
    network = merged(w=whole_turnout, e=legs_only)
    assert route_length(network, "A", "C") == pytest.approx(300 + 200 + 500)
    assert track_metres(network) == pytest.approx(400 + 200 + 300 + 600)
    assert "sources-overlap" not in codes(network)


def test_tracks_with_other_uuids_are_not_folded_without_a_word():
    b, c, _ = OTHER_UUIDS
    network = merged(
        w=railml(
            f"a:400 {UUID}:200 {b}:300", relations("a", 1, UUID, 0) + relations(UUID, 1, b, 0)
        ),
        e=railml(f"{UUID}:200 {c}:600", relations(UUID, 1, c, 0)),
    )
    message = message_of(network, "overlap-assumed")
    assert b in message
    assert c in message


def test_a_link_against_a_shared_uuid_is_followed_with_a_warning():
    network = merged(
        w=west(border("P", UUID, 200, "P"), m=UUID),
        e=east(border("Q", UUID, 0, "Q"), m=UUID),
        links=[("P", "Q")],
    )
    assert route_length(network, "A", "C") == pytest.approx(300 + 200 + 200 + 500)
    assert "counts twice" in message_of(network, "sources-overlap")


def test_a_link_to_an_end_where_another_source_goes_on_is_reported():
    network = merged(
        w=west(border("P", UUID, 200, "P"), m=UUID),
        e=east(m=UUID),
        t=railml("t:500", "", border("Q", "t", 0, "Q")),
        links=[("P", "Q")],
    )
    assert "another source goes on there" in message_of(network, "seam-doubtful")
