"""Tests that track which one source of a merge closes stays closed, and no other track does.

w:  o---A--B-- a ----o--P--- m ---Q--o
e:                   o------ m ------o---- c ---D--C---o
"""

import pytest

from tests.merging.test_merge import UUID, merged
from tests.merging.test_overlaps import east, message_of, west
from tests.merging.test_same_uuids import OTHER_UUID, forms
from tests.tracks import codes, piece, signals, stretch, tag

THIRD_UUID = "eeeeeeee-1111-4222-8333-444455556666"


def western(*objects):
    return west(*signals(B=("a", 200), P=(UUID, 50), Q=(UUID, 150)), *objects, m=UUID)


def eastern(*objects):
    return east(*signals(D=("c", 400)), *objects, m=UUID)


def whole_file(value, name="st"):
    return tag("infrastructureState", id=name, value=value)


def state_of(name, value):
    return tag(
        "infrastructureState", tag("elementState", refersToElement=name, value=value), id="s"
    )


def closed_parts(network):
    """Return whether the western, the shared and the eastern track are closed."""
    return [bool(network.route(*ends).closed) for ends in ("AB", "PQ", "DC")]


@pytest.mark.parametrize("stem", "aw", ids=["it keeps the track", "it gives way"])
@pytest.mark.parametrize("is_contradicted", [False, True])
def test_a_closed_file_closes_the_shared_track(stem, is_contradicted):
    eastern_states = [whole_file("operational")] if is_contradicted else []
    documents = {stem: western(whole_file("closed")), "e": eastern(*eastern_states)}
    for form in forms(**documents):
        assert closed_parts(form) == [True, True, False]
    network = merged(**documents)
    assert ("sources-disagree" in codes(network)) == is_contradicted
    assert network.check().findings == ()


@pytest.mark.parametrize("state_id", ["st", THIRD_UUID])
def test_a_closed_file_closes_its_own_elements_even_if_they_have_uuids(state_id):
    documents = {
        "w": western(whole_file("closed", state_id)).replace('"a"', f'"{OTHER_UUID}"'),
        "e": eastern().replace('"c"', f'"{OTHER_UUID.replace("f", "d")}"'),
    }
    for form in forms(**documents):
        assert closed_parts(form) == [True, True, False]


@pytest.mark.parametrize("is_own_exception", [False, True])
def test_only_its_own_objects_exempt_track_from_the_state_of_a_file(is_own_exception):
    track = stretch("T", piece(UUID, 0, 200), kind="track")
    in_use = state_of("T", "operational")
    in_west, in_east = ([in_use], []) if is_own_exception else ([], [in_use])
    documents = {"w": western(whole_file("closed"), track, *in_west), "e": eastern(track, *in_east)}
    for form in forms(**documents):
        assert closed_parts(form) == [True, not is_own_exception, False]
    assert ("sources-disagree" in codes(merged(**documents))) != is_own_exception


def test_different_states_of_one_element_are_reported():
    network = merged(w=western(state_of(UUID, "closed")), e=eastern(state_of(UUID, "operational")))
    assert closed_parts(network) == [False, True, False]
    message = message_of(network, "sources-disagree")
    assert f"out of use by w:urn:uuid:{UUID}, and in use by e:urn:uuid:{UUID}" in message


def test_a_date_in_one_source_does_not_lift_the_closure_of_the_other():
    track = stretch("T", piece(UUID, 0, 200), kind="track")
    period = tag("period", from_="2027-01-01T00:00:00", to="2028-01-01T00:00:00")
    dated = tag(
        "elementState", tag("validityTime", period), refersToElement="T", value="operational"
    )
    network = merged(
        w=western(track, state_of("T", "closed")),
        e=eastern(track, tag("infrastructureState", dated, id="s")),
    )
    assert network.route("P", "Q", date="2027-06-01").closed
    assert "different times" in message_of(network, "sources-disagree")
