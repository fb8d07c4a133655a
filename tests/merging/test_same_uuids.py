"""Tests that `merge` counts an object once if several sources have its UUID.

In most cases the sources share no track. They meet at the border X.

    w:  o---A----- a -----o X        e:  X o------ c ------C---o
        0   100          400               0              500  600
"""

import io

import pytest

import railml2srsm
from tests.merging.test_merge import UUID, border, merged, route_length
from tests.merging.test_overlaps import message_of, rows
from tests.tracks import (
    codes,
    element,
    piece,
    railml,
    reloaded,
    signal,
    stretch,
    tag,
    turtle,
)
from tests.tracks2 import document, link, track

OTHER_UUID = "ffffffff-1111-4222-8333-444455556666"


def west(*objects, elements="a:400", **options):
    marks = signal("A", "a", pos=100), border("X", "a", 400, "X")
    return railml(elements, "", *marks, *objects, **options)


def east(*objects, elements="c:600", **options):
    marks = signal("C", "c", pos=500), border("X", "c", 0, "X")
    return railml(elements, "", *marks, *objects, **options)


def forms(**documents):
    """Yield a merge, its written graph, and the same merge in steps from a stored graph."""
    network = merged(**documents)
    yield network
    yield reloaded(network)
    first, *others = sorted(documents)
    earlier = merged(**{stem: documents[stem] for stem in others})
    later = io.BytesIO(documents[first].encode())
    yield railml2srsm.merge({"earlier": io.BytesIO(turtle(earlier)), first: later})


def slow_for(train_type, on, length):
    """Return a speed of 120 km/h, and one of 60 km/h for a profile."""
    kind = tag("trainType", type=train_type)
    profile = tag("speedProfile", kind, id=UUID, influence="decreasing")
    for_profile = tag("validForSpeedProfile", ref=UUID)
    slow = stretch("slow", piece(on, 0, length), maxSpeed=60, more=for_profile)
    return profile, slow, stretch("fast", piece(on, 0, length), maxSpeed=120)


@pytest.mark.parametrize("train", [UUID, f"w:urn:uuid:{UUID}", f"e:urn:uuid:{UUID}"])
def test_a_speed_profile_counts_once_and_holds_in_both_sources(train):
    for form in forms(
        w=west(*slow_for("freight", "a", 400)), e=east(*slow_for("freight", "c", 600))
    ):
        assert len(form.table("speedProfile")) == 1
        assert set(form.route("A", "C").speed_limits(train)["value"]) == {60}


def test_speed_profiles_for_different_trains_stay_two_and_the_uuid_names_both():
    network = merged(
        w=west(*slow_for("freight", "a", 400)), e=east(*slow_for("passenger", "c", 600))
    )
    route = network.route("A", "C")
    assert rows(route.speed_limits("freight"), "end", "value") == [(300, 60), (800, 120)]
    assert set(route.speed_limits(f"e:urn:uuid:{UUID}")["value"]) == {60}
    assert "passenger against freight" in message_of(network, "sources-disagree")


def test_an_object_without_a_place_counts_once_and_references_lead_to_it():
    def interlocking(function, route):
        entry = tag("routeEntry", tag("refersTo", ref=UUID), id=OTHER_UUID)
        return tag("signalIL", id=UUID, function=function), tag("route", entry, id=route)

    documents = {"w": west(*interlocking("home", "r1")), "e": east(*interlocking("exit", "r2"))}
    for form in forms(**documents):
        assert rows(form.table("signalIL"), "id", "function") == [(f"e:urn:uuid:{UUID}", "exit")]
        assert len(form.table("routeEntry")) == 1
    assert "function is exit against home" in message_of(merged(**documents), "sources-disagree")


def test_a_reference_to_a_shared_element_is_not_doubled():
    document = railml(
        f"{OTHER_UUID}:200", "", tag("switchIL", tag("branchTip", ref=OTHER_UUID), id=UUID)
    )
    network = merged(w=document, e=document + " ")
    assert list(network.table("switchIL")["branchTip"]) == [f"e:urn:uuid:{OTHER_UUID}"]


def test_a_copy_without_a_position_gives_way_to_one_that_has_one():
    unplaced = tag("signalIS", id=UUID, isSwitchable="true")
    for form in forms(w=west(signal(UUID, "a", pos=250)), e=east(unplaced)):
        assert len(form.table("signalIS")) == 3
        assert route_length(form, "A", UUID) == pytest.approx(150)


@pytest.mark.parametrize(("kind", "attributes"), [("line", {}), ("speedSection", {"maxSpeed": 80})])
def test_a_stretch_that_goes_on_over_a_seam_is_one_object(kind, attributes):
    def part(on, length):
        return stretch(UUID, piece(on, 0, length), kind=kind, **attributes)

    beyond = railml("d:50", "", border("Y", "d", 0, "Y"), part("d", 50))
    eastern = east(part("c", 600), border("Y", "c", 600, "Y"))
    for form in forms(a=west(part("a", 400)), e=eastern, f=beyond):
        assert list(form.table(kind)["length"]) == [1050]
        assert rows(form.route("A", "C").objects(kind), "metres", "end") == [(0, 800)]


def test_different_speeds_under_one_uuid_each_hold_on_their_track():
    network = merged(
        w=west(stretch(UUID, piece("a", 0, 400), maxSpeed=80)),
        e=east(stretch(UUID, piece("c", 0, 600), maxSpeed=120)),
    )
    assert rows(network.route("A", "C").speed_limits(), "end", "value") == [(300, 80), (800, 120)]
    assert "120 km/h against 80 km/h" in message_of(network, "sources-disagree")


def test_a_signal_cannot_stand_in_two_regions():
    network = merged(w=west(signal(UUID, "a", pos=250)), e=east(signal(UUID, "c", pos=50)))
    assert list(network.route("A", "C").objects("signalIS")["metres"]) == [0, 150, 350, 800]
    assert "its place is 50 m along e:c" in message_of(network, "sources-disagree")


def test_a_railml_2_line_has_the_tracks_of_both_sources():
    def on_line(name, *contents, **ends):
        line = tag("line", tag("trackRef", ref=name), id=UUID, maxSpeed=70)
        text = document(track(name, 500, *contents, **ends))
        return text.replace("</tracks>", "</tracks>" + tag("trackGroups", line))

    western = on_line("a", tag("signal", id="A", pos=100), end=link("a>c"))
    eastern = on_line("c", tag("signal", id="C", pos=400), begin=link("c>a"))
    for form in forms(w=western, e=eastern):
        assert len(form.table("line")) == 1
        assert rows(form.route("A", "C").speed_limits(), "start", "end", "value") == [(0, 800, 70)]


def test_a_border_that_counts_once_still_ties_a_later_source_to_both():
    """The source a has 50 m on either side of the border."""

    def marks(on, border_pos, **signal_positions):
        signals = (
            signal(name, on, pos=pos).replace(
                "<spot", tag("designator", register="R", entry=name) + "<spot"
            )
            for name, pos in signal_positions.items()
        )
        return border(UUID, on, border_pos), *signals

    documents = {
        "a": railml("m:100", "", *marks("m", 50, P=20, Q=70)),
        "e": railml("c:600", "", *marks("c", 0, Q=20, C=500)),
        "w": railml("a:400", "", *marks("a", 400, A=100, P=370)),
    }
    for form in forms(**documents):
        assert (route_length(form, "A", "C"), len(form.table("border"))) == (pytest.approx(800), 1)
        assert form.table("elements")["length"].sum() == pytest.approx(1000)


def measured_in_uuid(text):
    return text.replace('"lps"', f'"{UUID}"')


def test_a_positioning_system_is_one_mileage():
    western = west(
        stretch(OTHER_UUID, piece("a", 0, 400), kind="track"),
        elements=[element("a", 400, (0, 1000), (1, 1400))],
    )
    eastern = east(
        stretch(OTHER_UUID, piece("c", 0, 600), kind="track"),
        elements=[element("c", 600, (0, 1400), (1, 2000))],
    )
    for form in forms(w=measured_in_uuid(western), e=measured_in_uuid(eastern)):
        found = [form.locate(mileage=measure, system=UUID) for measure in (1100, 1900)]
        assert found == [[form.locate("A")], [form.locate("C")]]
        assert rows(form.table("track"), "begin_mileage", "end_mileage") == [(1000, 2000)]
        assert form.check().findings == ()


def test_positioning_systems_with_different_units_stay_two():
    network = merged(w=measured_in_uuid(west()), e=measured_in_uuid(east(units="km")))
    assert len(network.table("linearPositioningSystem")) == 2
    assert "units is km against m" in message_of(network, "sources-disagree")


@pytest.mark.parametrize("western_begin", [1000, 1030])
def test_of_two_mileages_on_shared_track_the_first_counts(western_begin):
    def source(begin):
        shared = element("m", 200, (0, begin), (1, begin + 200))
        return measured_in_uuid(railml([shared]).replace('"m" length', f'"{OTHER_UUID}" length'))

    network = merged(w=source(western_begin), e=source(1000))
    assert [place.metres for place in network.locate(mileage=1100, system=UUID)] == [100]
    assert ("sources-disagree" in codes(network)) == (western_begin != 1000)


@pytest.mark.parametrize(("eastern_direction", "count"), [("normal", 1), ("reverse", 2)])
def test_a_track_is_one_if_its_parts_have_the_same_main_direction(eastern_direction, count):
    western = stretch(UUID, piece("a", 0, 400), kind="track", mainDirection="normal")
    eastern = stretch(UUID, piece("c", 0, 600), kind="track", mainDirection=eastern_direction)
    for form in forms(w=west(western), e=east(eastern)):
        assert len(form.table("track")) == count


def test_a_railml_3_track_is_one_even_if_it_names_its_begin():
    western = stretch(UUID, piece("a", 0, 400), kind="track", more=tag("trackBegin", ref="A"))
    network = merged(w=west(western), e=east(stretch(UUID, piece("c", 0, 600), kind="track")))
    assert len(network.table("track")) == 1
