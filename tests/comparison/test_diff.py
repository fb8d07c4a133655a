"""`diff`: which changes are found between two states of a railway, and what is no change."""

import json
import re
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from railml2srsm import diff
from tests.command import run
from tests.comparison.states import changes, named_signal, sentences
from tests.networks import FLIP, networks, railml_variants
from tests.tracks import (
    LOOP,
    ROOT,
    SAMPLE,
    TURNOUT,
    TWIN,
    convert,
    piece,
    railml,
    signal,
    stretch,
    tag,
)
from tests.tracks2 import document, link, track

LATER = ROOT / "data" / "sample-later.xml"


def test_the_later_sample_has_its_three_changes():
    assert [change.sentence for change in diff(SAMPLE, LATER).changes] == [
        "signal B1 was removed",
        "signal K1 moved 30 m towards Birch Hill",
        "speed section sps_birch changed: maxSpeed is 80, and was 60",
    ]


def test_another_version_or_a_graph_is_no_change(sample, tmp_path):
    sample.write(tmp_path / "sample.ttl")
    assert diff(SAMPLE, tmp_path / "sample.ttl").changes == []
    assert diff(SAMPLE, TWIN).changes == []


@pytest.mark.parametrize(("tolerance", "count"), [(0.5, 0), (0.3, 1), (0, 1)])
def test_a_move_within_the_tolerance_is_no_change(tolerance, count):
    old, new = (railml("a:100", "", signal("s", "a", pos=pos)) for pos in (10, 10.4))
    assert len(changes(old, new, tolerance=tolerance)) == count


def test_an_id_alone_is_no_match():
    old = railml("a:100 b:200 c:300", TURNOUT, named_signal("s", "A", "a", pos=10))
    new = railml("a:100 b:200 c:300", TURNOUT, named_signal("s", "B", "c", pos=250))
    assert changes(old, new) == [("added", "signalIS", "", "s"), ("removed", "signalIS", "s", "")]


def test_a_new_turnout_moves_nothing():
    old = railml(
        "a:1000", "", named_signal("s", "A", "a", pos=100), named_signal("t", "B", "a", pos=900)
    )
    signals = named_signal("x", "A", "a", pos=100), named_signal("y", "B", "b", pos=500)
    new = railml("a:400 b:600 c:50", TURNOUT, *signals)
    assert changes(old, new) == [("added", "netElement", "", "c")]
    assert changes(new, old) == [("removed", "netElement", "c", "")]


def test_a_longer_track_of_a_loop_is_the_only_change():
    signals = named_signal("s", "A", "d", pos=10), named_signal("t", "B", "c", pos=20)
    old, new = (railml(f"a:100 b:500 c:{length} d:300", LOOP, *signals) for length in (510, 560))
    assert changes(old, new) == [("changed", "netElement", "c", "c")]


def line_to_the_east(*objects, eastwards):
    """1,000 m between two stations. The element runs eastwards or westwards."""
    west, east = (0, 1000) if eastwards else (1000, 0)
    stations = [
        tag(
            "operationalPoint",
            tag("name", name=name),
            tag("spotLocation", netElementRef="a", pos=pos),
            id=name,
        )
        for name, pos in (("West", west), ("East", east))
    ]
    return railml("a:1000", "", *stations, *objects)


@pytest.mark.parametrize(
    ("eastwards", "bounds", "gradient"),
    [(True, (300, 100), -10), (False, (900, 700), 4), (False, (700, 900), -10)],
)
def test_a_gradient_is_the_same_from_either_end_and_its_opposite_is_not(
    eastwards, bounds, gradient
):
    # Eastwards, the line climbs by 4 per mille at first, and by 10 at last.
    def ramp(bounds, gradient):
        on = piece("a", *bounds)
        return stretch("g", on, kind="gradientCurve", gradient=gradient, deltaGradient=6)

    old = line_to_the_east(ramp((100, 300), 4), eastwards=True)
    same = line_to_the_east(ramp(bounds, gradient), eastwards=eastwards)
    opposite = line_to_the_east(ramp(bounds[::-1], gradient), eastwards=eastwards)
    assert changes(old, same) == []
    assert changes(old, opposite) == [("changed", "gradientCurve", "g", "g")]


@pytest.mark.parametrize("old_eastwards", [True, False])
@pytest.mark.parametrize("new_eastwards", [True, False])
@pytest.mark.parametrize(("moved_to", "goal"), [(330, "East"), (270, "West")])
def test_a_move_is_towards_the_same_station_however_the_track_runs(
    old_eastwards, new_eastwards, moved_to, goal
):
    def with_signal(from_west, eastwards):
        pos = from_west if eastwards else 1000 - from_west
        return line_to_the_east(named_signal("s", "A", "a", pos=pos), eastwards=eastwards)

    old, new = with_signal(300, old_eastwards), with_signal(moved_to, new_eastwards)
    assert sentences(old, new) == [f"signal A moved 30 m towards {goal}"]


@pytest.mark.parametrize("relations", [TURNOUT, "a.1=b.1 a.1=c.0 b.1|c.0"])
def test_a_move_is_towards_what_lies_behind_the_next_turnout_however_that_track_runs(relations):
    ahead = named_signal("t", "B", "b", pos=120)
    old, new = (
        railml("a:100 b:200 c:300", relations, named_signal("s", "A", "a", pos=pos), ahead)
        for pos in (10, 40)
    )
    assert sentences(old, new) == ["signal A moved 30 m towards signal B"]


def test_a_closed_passage_is_a_changed_relation():
    old, new = (railml("a:100 b:200 c:300", f"a.1=b.0 a.1{sign}c.0 b.0|c.0") for sign in "=|")
    assert [(kind, type_) for kind, type_, _, _ in changes(old, new)] == [
        ("changed", "netRelation")
    ]


@given(networks(), st.data())
def test_another_description_is_no_change(network, data):
    old = data.draw(railml_variants(network)).xml
    new = data.draw(railml_variants(network)).xml
    assert changes(old, new.replace('"s', '"other')) == []


def with_designators(description, numbers):
    """Return the XML, in which each signal in turn has one of the numbers as its designator."""
    text = description.xml
    for index, number in enumerate(numbers):
        start = f'<signalIS id="s{index}">'
        text = text.replace(start, start + tag("designator", register="R", entry=number))
    return text


@given(networks(lengths=st.integers(10_000, 9_000_000)), st.data())
def test_planted_changes_are_found(network, data):
    """Four anchors on each track leave no doubt which track is which."""
    anchors = [
        (on, length * fifths // 5, "normal", None)
        for on, length in network.lengths.items()
        for fifths in range(1, 5)
    ]
    drawn_signals = network.signals
    network = replace(network, signals=[*anchors, *drawn_signals])
    later_signals = dict(enumerate(anchors))  # By their designators.
    planted = []
    for number, (on, at, direction, side) in enumerate(drawn_signals, start=len(anchors)):
        kind = data.draw(st.sampled_from(["moved", "turned", "removed", None]))
        if kind == "moved":
            at += 2000 if at < 5000 else -2000
        if kind == "turned":
            if direction in FLIP:
                direction = FLIP[direction]
            else:
                kind = None  # A signal without one direction cannot be turned.
        if kind:
            planted.append((kind, f"s{number}"))
        if kind != "removed":
            later_signals[number] = (on, at, direction, side)
    if data.draw(st.booleans()):
        later_signals[-1] = ("t0", 1234, None, None)
        planted.append(("added", ""))
    later = replace(network, signals=list(later_signals.values()))
    old = with_designators(data.draw(railml_variants(network)), range(len(network.signals)))
    new = with_designators(data.draw(railml_variants(later)), list(later_signals))
    new = new.replace('id="s', 'id="other')
    assert sorted((kind, was) for kind, _, was, _ in changes(old, new)) == sorted(planted)


def test_the_command_prints_and_writes_the_changes(tmp_path):
    assert run("diff", SAMPLE, SAMPLE, cwd=tmp_path).returncode == 0
    for name in ("changes.json", "changes.html"):
        done = run("diff", SAMPLE, LATER, "-o", name, cwd=tmp_path)
        assert done.returncode == 1
        assert "signal K1 moved 30 m" in done.stdout
        assert "signal K1 moved 30 m" in (tmp_path / name).read_text(encoding="utf-8")
    stored = json.loads((tmp_path / "changes.json").read_text(encoding="utf-8"))["changes"]
    assert [change["sentence"] for change in stored] == list(
        diff(SAMPLE, LATER).table()["sentence"]
    )
    assert "diff" in run("compare", SAMPLE, LATER, cwd=tmp_path).stdout


def railml2_track(**attributes):
    return document(track("t", 100, **{"name_": "1", "type": "mainTrack"} | attributes))


@pytest.mark.parametrize("edit", [{"type": "sidingTrack"}, {"name_": "7"}, {"mainDir": "up"}])
def test_another_attribute_of_a_railml_2_track_is_a_change(edit):
    assert changes(railml2_track(), railml2_track(**edit)) == [("changed", "track", "t", "t")]


def test_where_railml_2_cuts_a_track_is_no_change():
    halves = (
        track("u", 40, end=link("u>v"), type="mainTrack", name_="1a"),
        track("v", 60, begin=link("v>u"), type="mainTrack", name_="1b"),
    )
    assert changes(railml2_track(), document(*halves)) == []


def test_another_speed_over_a_railml_2_switch_is_a_change():
    def turnout(speed):
        branch = link("a>b", orientation="outgoing", course="left", maxSpeed=speed)
        main = track("a", 100, junctions=tag("switch", branch, id="w", pos=30))
        return document(main, track("b", 50, begin=link("b>a")))

    assert changes(turnout(50), turnout(40)) == [("changed", "switch", "w", "w")]


def with_other_ids(text):
    """Give every object a new id, so that the ids sort the other way round."""
    ids = sorted(set(re.findall(r' id="([^"]+)"', text)), reverse=True)
    new_ids = {name: f"z{number:05}" for number, name in enumerate(ids)}
    attribute = r' (id|ref|[\w:]+Ref|refersTo\w*|belongsTo\w+|basedOnTemplate|from|to)="([^"]+)"'

    def renamed(match):
        key, value = match.groups()
        return f' {key}="{new_ids.get(value, value)}"'

    return re.sub(attribute, renamed, text)


def test_other_ids_are_no_change_in_any_exporters_file(corpus):
    for path in sorted(corpus.glob("*-[23].*")):
        text = path.read_text(encoding="utf-8-sig")
        renamed = with_other_ids(text)
        assert diff(convert(text), convert(renamed)).changes == [], path.name
