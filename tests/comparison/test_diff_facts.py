"""`diff`: all that an object states is compared, but for what one table lists."""

import pytest

from railml2srsm import diff
from railml2srsm.comparison.inventory.exclusions import EXCLUSIONS
from tests.comparison.states import (
    at_spot,
    changes,
    changes_with_new_ids,
    named_signal,
    notes,
    sentences,
    turnout,
)
from tests.tracks import (
    ROOT,
    SAMPLE,
    TURNOUT,
    TWIN,
    convert,
    mileage,
    piece,
    railml,
    reloaded,
    signal,
    stretch,
    tag,
)
from tests.tracks2 import document, link, track

FORK = "a:400 b:600 c:300"


def test_the_manual_shows_the_table_of_what_is_not_compared():
    rows = (ROOT / "docs" / "changes.md").read_text(encoding="utf-8").splitlines()
    for exclusion in EXCLUSIONS:
        names = ", ".join(f"`{name}`" for name in f"{exclusion.kinds} {exclusion.keys}".split())
        assert f"| {names} | {exclusion.reason} |" in rows


def speeds(*rows):
    limits = (tag("speed", etcsTrainCategory=category, vMax=limit) for category, limit in rows)
    group = tag("infraAttributes", tag("speeds", *limits), id="limits")
    return document(track("t", 100)).replace("<tracks>", tag("infraAttrGroups", group) + "<tracks>")


def test_repeated_children_are_compared_as_wholes():
    old = speeds((1, 120), (2, 80))
    assert sentences(old, speeds((2, 80), (1, 120))) == []
    assert sentences(old, speeds((1, 80), (2, 120))) == [
        "infra attributes limits changed: speeds.speed is (etcsTrainCategory 1, vMax 80) and"
        " (etcsTrainCategory 2, vMax 120), and was (etcsTrainCategory 1, vMax 120) and"
        " (etcsTrainCategory 2, vMax 80)"
    ]
    assert sentences(old, speeds((1, 120), (2, 90))) == [
        "infra attributes limits changed: speeds.speed (etcsTrainCategory 2).vMax is 90, and was 80"
    ]


def test_a_name_in_any_language_counts():
    def station(german):
        names = tag("name", name="Newtown", language="en"), tag("name", name=german, language="de")
        return railml("a:400", "", at_spot("operationalPoint", "o", "a", 100, *names))

    assert sentences(station("Neustadt"), station("Altstadt")) == [
        "station Newtown changed: its name is 'Altstadt' (de), and was 'Neustadt' (de)"
    ]


def test_the_distance_from_the_track_counts():
    def beside(metres):
        offset = mileage(100, lateralSide="left", lateralDistance=metres)
        return railml("a:400", "", signal("s", "a", offset, pos=100))

    assert sentences(beside(2.5), beside(3)) == [
        "signal s changed: location.lateralDistance is 3, and was 2.5"
    ]


def test_a_value_counts_though_its_section_has_moved_to_another_track():
    def ramp(on, gradient):
        section = stretch("g", piece(on, 0, 100), kind="gradientCurve", gradient=gradient)
        return railml(FORK, TURNOUT, section)

    assert [kind for kind, *_ in changes(ramp("b", 5), ramp("c", 5))] == ["moved"]
    assert "its value is 8, and was 5" in sentences(ramp("b", 5), ramp("c", 8))[0]


def station_owning(*owned, signals="st"):
    equipment = tag("opEquipment", *(tag("ownsSignal", ref=name) for name in owned))
    objects = [named_signal(name, name.upper(), "a", pos=ord(name)) for name in signals]
    return railml("a:400", "", at_spot("operationalPoint", "o", "a", 10, equipment), *objects)


def test_a_reference_counts_by_what_it_leads_to():
    assert changes_with_new_ids(station_owning("s"), station_owning("s")) == []
    assert sentences(station_owning("s"), station_owning("t")) == [
        "station o changed: opEquipment.ownsSignal is signal T, and was signal S"
    ]
    assert sentences(station_owning("s"), station_owning("gone")) == [
        "station o changed: opEquipment.ownsSignal is the unknown id 'gone', and was signal S"
    ]


@pytest.mark.parametrize("owned", [("s",), ("s", "t")])
def test_a_reference_to_a_removed_object_is_no_second_change(owned):
    old, new = station_owning("s", "t"), station_owning(*owned, signals="s")
    assert sentences(old, new) == ["signal T was removed"]
    assert sentences(new, old) == ["signal T was added"]


def test_a_reference_to_railml_2_tracks_counts_by_what_they_cover():
    def station(tracks, *owned):
        equipment = tag("propEquipment", *(tag("trackRef", ref=name) for name in owned))
        return document(*tracks, ocps=tag("ocp", equipment, id="o"))

    halves = track("u", 40, end=link("u>v")), track("v", 60, begin=link("v>u"))
    old = station([track("t", 100)], "t")
    assert changes(old, station(halves, "u", "v")) == []
    assert changes(old, station(halves, "u")) == [("changed", "ocp", "o", "o")]


def with_route(position, part_id="part", route_count=1):
    part = tag(
        "facingSwitchInPosition",
        tag("refersToSwitch", ref="logic"),
        id=part_id,
        inPosition=position,
    )
    routes = [tag("route", tag("objectName", name="R1"), part, id="route")] * route_count
    logic = tag("switchesIL", tag("switchIL", tag("refersTo", ref="w"), id="logic"))
    assets = tag("interlocking", tag("assetsForIL", logic, tag("routes", *routes), id="assets"))
    return railml(FORK, TURNOUT, turnout("w", "a", 400, "nr_a1_b0", "nr_a1_c0"), rest=assets)


def test_the_part_of_a_route_counts_with_or_without_an_id():
    assert changes_with_new_ids(with_route("left"), with_route("right")) == [("changed", "part")]
    assert changes(with_route("left"), with_route("left", part_id=None)) == []
    assert sentences(with_route("left"), with_route("right", part_id=None)) == [
        "route R1 changed: facingSwitchInPosition.inPosition is 'right', and was 'left'"
    ]


def test_the_parts_of_a_route_go_with_it():
    assert sentences(with_route("left"), with_route("left", route_count=0)) == [
        "route R1 was removed"
    ]


def main_track(direction, relations, *pieces):
    along = stretch("t", *pieces, kind="track", mainDirection=direction)
    return railml(FORK, relations, along, signal("s", "a", pos=10))


@pytest.mark.parametrize(
    ("relations", "pieces", "eastwards"),
    [
        (TURNOUT, [piece("a", 0, 400), piece("b", 0, 600)], "normal"),
        ("a.1=b.1 a.1=c.0 b.1|c.0", [piece("a", 0, 400), piece("b", 600, 0)], "normal"),
        (TURNOUT, [piece("b", 600, 0), piece("a", 400, 0)], "normal"),
    ],
)
def test_a_main_direction_counts_as_a_train_meets_it(relations, pieces, eastwards):
    old = main_track("normal", TURNOUT, piece("a", 0, 400), piece("b", 0, 600))
    assert changes(old, main_track(eastwards, relations, *pieces)) == []
    assert changes(old, main_track("reverse", relations, *pieces)) == [
        ("changed", "track", "t", "t")
    ]


def speed_changes(*positions):
    points = [
        tag("speedChange", id=f"v{limit}", pos=pos, dir="up", vMax=limit)
        for limit, pos in zip((80, 100, 120), positions, strict=True)
        if pos is not None
    ]
    return document(track("t", 1000, *points))


def test_a_change_point_that_moves_or_goes_leaves_the_one_before_it_alone():
    old = speed_changes(0, 400, 700)
    assert sentences(old, speed_changes(0, 430, 700)) == ["speed change v100 moved 30 m"]
    assert sentences(old, speed_changes(0, None, 700)) == ["speed change v100 was removed"]


def test_a_value_that_ends_elsewhere_counts_if_nothing_else_tells_of_it():
    limit = tag("speedChange", id="v", pos=0, dir="up", vMax=80)
    first = track("a", 400, limit, end=link("a>b"))
    old = document(first, track("b", 600, begin=link("b>a")))
    opposed = document(first, track("b", 600, end=link("b>a")))
    assert sentences(old, opposed) == ["speed change v covers 400 m, and covered 1,000 m"]


def railml2_switch(*, runs_back=False, **attributes):
    orientation, course = ("incoming", "right") if runs_back else ("outgoing", "left")
    branch = link("a>b", orientation=orientation, course=course)
    switch = tag("switch", branch, id="w", pos=70 if runs_back else 30, **attributes)
    return document(track("a", 100, junctions=switch), track("b", 50, begin=link("b>a")))


def test_the_normal_position_of_a_switch_counts_whichever_way_its_track_runs():
    old = railml2_switch(normalPosition="left")
    assert changes(old, railml2_switch(runs_back=True, normalPosition="right")) == []
    for new in (
        railml2_switch(normalPosition="straight"),
        railml2_switch(runs_back=True, normalPosition="left"),
    ):
        assert changes(old, new) == [("changed", "switch", "w", "w")]


def test_a_railml_2_child_with_a_place_of_its_own_can_move():
    def mast(pos):
        holder = tag("signal", tag("mast", pos=pos), id="s", pos=10)
        return document(track("t", 100, holder))

    assert sentences(mast(20), mast(30)) == ["mast of s moved 10 m"]


def test_an_object_on_an_element_alone_can_move_but_not_by_a_split():
    old = railml(FORK, TURNOUT, signal("s", "b"))
    split = railml("a:400 b:100 d:500 c:300", f"{TURNOUT} b.1=d.0", signal("s", "d"))
    assert changes(old, split) == []
    assert sentences(old, railml(FORK, TURNOUT, signal("s", "c"))) == [
        "signal s moved to the track c"
    ]


def test_an_extension_is_the_same_once_stored_and_its_values_count():
    def with_mast(height):
        mast = f'<x:Mast xmlns:x="https://example.org/masts" id="m" height="{height}"/>'
        return railml("a:400", "", named_signal("s", "A", "a", mast, pos=100))

    stored = reloaded(convert(with_mast(6)))
    assert diff(stored, convert(with_mast(6))).changes == []
    assert [change.sentence for change in diff(stored, convert(with_mast(7))).changes] == [
        "mast m changed: height is '7', and was '6'"
    ]


def test_two_versions_are_compared_with_a_note_on_what_was_not():
    [note] = diff(SAMPLE, TWIN).notes
    assert note.startswith("Only one state is railML 2.")
    assert notes(speeds((1, 80)), speeds((1, 80))) == []


def test_a_state_that_goes_to_the_next_element_of_its_track_counts():
    def closed(element):
        state = tag("elementState", id="works", refersToElement=element, value="closed")
        return railml("a:1000 b:300", "a.1=b.0", tag("infrastructureState", state, id="states"))

    assert changes(closed("a"), closed("b")) == [("changed", "elementState", "works", "works")]


def test_what_an_extension_calls_pos_is_a_fact():
    def with_lamp(pos):
        lamp = f'<x:lamp xmlns:x="https://example.org/lamps" pos="{pos}"/>'
        return railml("a:400", "", named_signal("s", "A", "a", lamp, pos=100))

    assert sentences(with_lamp(1), with_lamp(2)) == [
        "signal A changed: lamp.pos is '2', and was '1'"
    ]


def test_a_position_that_could_not_be_used_is_noted():
    old, new = (railml("a", "", signal("s", "a", pos=pos)) for pos in (100, 300))
    assert changes(old, new) == []
    assert notes(old, new) == [
        f"Some of the {which} state could not be used, and so was not compared:"
        " 1 × unusable-position."
        for which in ("old", "new")
    ]


def test_a_graph_of_another_producer_is_compared_with_a_note(corpus):
    result = diff(corpus / "uic-example.ttl", corpus / "uic-example.ttl")
    assert result.changes == []
    assert any("was not made from railML" in note for note in result.notes)
