"""The objects and profiles along a route, also where the train reverses.

What a train meets must not depend on how the source is cut or turned.
"""

import pickle
from collections import namedtuple

import pytest
from hypothesis import given
from hypothesis import strategies as st

import railml2srsm
from tests.command import run
from tests.networks import FLIP
from tests.tracks import (
    SAMPLE,
    TURNOUT,
    convert,
    element,
    mileage,
    piece,
    railml,
    relation,
    reloaded,
    signal,
    stretch,
    tag,
)
from tests.tracks2 import document, link, track

RAILML_2_DIRECTION = {"normal": "up", "reverse": "down"}

# The first test draws a row of tracks from west to east, each 100 m long. The signal `a` stands at
# the western end of the row, and `z` at the eastern one.

Half = namedtuple("Half", "speed_eastwards speed_westwards slope")
"""What holds on 50 m of a track. The slope is that for an eastbound train."""


class DrawnTrack(namedtuple("DrawnTrack", "signal_pos direction side halves is_backwards")):
    """A track with a signal and two halves, as an eastbound train sees them.

    If it `is_backwards`, it is written from east to west. The methods give values as written.
    """

    def written_pos(self, metres_from_west):
        return 100 - metres_from_west if self.is_backwards else metres_from_west

    def written_word(self, direction_or_side):
        return FLIP[direction_or_side] if self.is_backwards else direction_or_side

    def written_slope(self, slope):
        return -slope if self.is_backwards else slope

    def written_half(self, number):
        """Return the `pos` of the western and of the eastern end of the first or second half."""
        return self.written_pos(50 * number), self.written_pos(50 * (number + 1))


HALVES = st.builds(Half, st.integers(1, 16), st.integers(1, 16), st.integers(-20, 20))
DRAWN_TRACKS = st.builds(
    DrawnTrack,
    signal_pos=st.integers(1, 99),
    direction=st.sampled_from(["normal", "reverse"]),
    side=st.sampled_from(["left", "right"]),
    halves=st.tuples(HALVES, HALVES),
    is_backwards=st.booleans(),
)


def as_railml_3(row):
    objects = []
    for i, drawn in enumerate(row):
        beside = mileage(0, lateralSide=drawn.written_word(drawn.side))
        direction, pos = drawn.written_word(drawn.direction), drawn.written_pos(drawn.signal_pos)
        objects.append(signal(f"s{i}", f"t{i}", beside, direction=direction, pos=pos))
        eastwards, westwards = drawn.written_word("normal"), drawn.written_word("reverse")
        for j, half in enumerate(drawn.halves):
            extent = piece(f"t{i}", *sorted(drawn.written_half(j)))
            slope = drawn.written_slope(half.slope)
            objects += [
                stretch(f"u{i}{j}", extent, direction=eastwards, maxSpeed=half.speed_eastwards),
                stretch(f"d{i}{j}", extent, direction=westwards, maxSpeed=half.speed_westwards),
                stretch(f"g{i}{j}", extent, kind="gradientCurve", gradient=slope),
            ]
    objects += [
        signal("a", "t0", pos=row[0].written_pos(0)),
        signal("z", f"t{len(row) - 1}", pos=row[-1].written_pos(100)),
    ]
    relations = []
    for i in range(1, len(row)):
        east_end = 0 if row[i - 1].is_backwards else 1
        west_end = 1 if row[i].is_backwards else 0
        relations.append(relation(f"t{i - 1}", east_end, "=", f"t{i}", west_end, f"r{i}"))
    return railml([element(f"t{i}", 100) for i in range(len(row))], relations, *objects)


def as_railml_2(row):
    tracks = []
    for i, drawn in enumerate(row):
        is_first, is_last = i == 0, i == len(row) - 1
        pos, side = drawn.written_pos(drawn.signal_pos), drawn.written_word(drawn.side)
        direction = RAILML_2_DIRECTION[drawn.written_word(drawn.direction)]
        objects = [tag("signal", id=f"s{i}", pos=pos, dir=direction, side=side)]
        up = RAILML_2_DIRECTION[drawn.written_word("normal")]
        down = RAILML_2_DIRECTION[drawn.written_word("reverse")]
        for j, half in enumerate(drawn.halves):
            west, east = drawn.written_half(j)
            slope = drawn.written_slope(half.slope)
            objects += [
                tag("speedChange", id=f"u{i}{j}", pos=west, dir=up, vMax=half.speed_eastwards),
                tag("speedChange", id=f"d{i}{j}", pos=east, dir=down, vMax=half.speed_westwards),
                tag("gradientChange", id=f"g{i}{j}", pos=min(west, east), slope=slope),
            ]
        if is_first:
            objects.append(tag("signal", id="a", pos=drawn.written_pos(0)))
        if is_last:
            objects.append(tag("signal", id="z", pos=drawn.written_pos(100)))
        to_west = "" if is_first else link(f"{i}>{i - 1}")
        to_east = "" if is_last else link(f"{i}>{i + 1}")
        begin, end = (to_east, to_west) if drawn.is_backwards else (to_west, to_east)
        tracks.append(track(f"t{i}", 100, *objects, begin=begin, end=end))
    return document(*tracks)


def drawn_signals_on(route):
    objects = route.objects()
    signals = objects[objects["id"].str.startswith("s")]
    return signals[["id", "metres", "facing", "side"]].values.tolist()


def profile_rows(route, name):
    return route.profile(name)[["id", "start", "end", "value"]].values.tolist()


@given(
    st.lists(DRAWN_TRACKS, min_size=1, max_size=4),
    st.sampled_from([as_railml_2, as_railml_3]),
    st.sampled_from(["all", "none"]),
    st.booleans(),
)
def test_a_train_meets_the_same_however_the_tracks_are_turned(row, as_railml, join, is_stored):
    network = convert(as_railml(row), join=join)
    if is_stored:
        network = reloaded(network)
    eastbound, westbound = network.route("a", "z"), network.route("z", "a")
    total = 100 * len(row)
    signals, halves = [], []
    for i, drawn in enumerate(row):
        signals.append(
            [f"s{i}", 100 * i + drawn.signal_pos, drawn.direction == "normal", drawn.side]
        )
        for j, half in enumerate(drawn.halves):
            halves.append((f"{i}{j}", 100 * i + 50 * j, half))

    assert drawn_signals_on(eastbound) == signals
    assert drawn_signals_on(westbound) == [
        [name, total - metres, not facing, FLIP[side]]
        for name, metres, facing, side in reversed(signals)
    ]
    assert profile_rows(eastbound, "speed") == [
        [f"u{number}", start, start + 50, half.speed_eastwards] for number, start, half in halves
    ]
    assert profile_rows(eastbound, "gradient") == [
        [f"g{number}", start, start + 50, half.slope] for number, start, half in halves
    ]
    from_east = [(number, total - start - 50, half) for number, start, half in reversed(halves)]
    assert profile_rows(westbound, "speed") == [
        [f"d{number}", start, start + 50, half.speed_westwards] for number, start, half in from_east
    ]
    assert profile_rows(westbound, "gradient") == [
        [f"g{number}", start, start + 50, -half.slope] for number, start, half in from_east
    ]


def fork(*objects, lengths="a:100 b:200 c:300", relations=TURNOUT):
    """Return a turnout w from a to b (left) and c (right), with signals s, t and u on these."""
    branches = (
        tag("leftBranch", netRelationRef="nr_a1_b0"),
        tag("rightBranch", netRelationRef="nr_a1_c0"),
    )
    switch = tag("switchIS", tag("spotLocation", netElementRef="c", pos=0), *branches, id="w")
    spots = signal("s", "a", pos=30), signal("t", "b", pos=50), signal("u", "c", pos=70)
    return convert(railml(lengths, relations, switch, *spots, *objects))


def test_a_switch_is_met_whichever_end_it_names_with_the_branch_taken():
    def switches(route):
        return route.objects("switchIS")[["metres", "facing", "branch"]].values.tolist()

    assert switches(fork().route("s", "t")) == [[70, True, "left"]]
    assert switches(fork().route("u", "s")) == [[70, False, "right"]]
    turning = fork().route("t", "u", reversals=1, train_length=40)
    assert switches(turning) == [[50, False, "left"], [90, True, "right"]]
    assert (turning.elements, turning.reversals) == (["b", "a", "c"], 1)


@pytest.mark.parametrize(
    ("start", "goal"), [("toe", "u"), ("u", "toe"), ("s", "leg"), ("leg", "s")]
)
def test_a_switch_at_the_very_start_or_goal_is_met_once(start, goal):
    network = fork()
    places = {"toe": network.locate("a", 1), "leg": network.locate("c", 0)}
    route = network.route(places.get(start, start), places.get(goal, goal))
    assert route.objects("switchIS")["branch"].tolist() == ["right"]


@pytest.mark.parametrize(
    ("more_relations", "train_length", "length"),
    [
        ("", 0, 120),
        ("", 100, 220),
        ("", 101, None),
        ("a.0=d.0 a.0=e.0", 140, 260),
        ("a.0>d.0", 140, None),
    ],
)
def test_a_reversing_train_needs_track_that_is_long_enough(more_relations, train_length, length):
    network = fork(lengths="a:100 b:200 c:300 d:50 e:5", relations=f"{TURNOUT} {more_relations}")
    assert network.route("t", "u", train_length=train_length) is None
    route = network.route("t", "u", reversals=10**6, train_length=train_length)
    assert (None if route is None else route.length) == length


def test_via_is_passed_and_a_train_may_reverse_there():
    network = fork(signal("v", "a", pos=10))
    assert network.route("v", "t", via=["s"]).length == 140
    assert network.route("t", "u", via="v") is None
    assert network.route("t", "u", via=["v"], reversals=1).length == 140 + 160


@pytest.mark.parametrize(
    ("relations", "via_pos"),
    [("a.0=b.0 a.0=c.0 b.0|c.0", 90), (TURNOUT, 10)],
    ids=["arriving along the element", "arriving against it"],
)
def test_a_train_that_reverses_at_a_via_goes_on_from_where_its_tail_is(relations, via_pos):
    # The via is 90 m behind the turnout, and 10 m before the end of the track.
    spots = signal("t", "b", pos=50), signal("v", "a", pos=via_pos), signal("u", "c", pos=70)
    network = convert(railml("a:100 b:200 c:300", relations, *spots))
    route = network.route("t", "u", via=["v"], reversals=1, train_length=40)
    assert route.length == (50 + 90) + (90 - 40 + 70)


def test_a_gradient_that_changes_is_given_for_the_end_that_the_train_meets_first():
    # It steepens from 4 to 10 per mille.
    ramp = stretch("g", piece("a", 40, 80), kind="gradientCurve", gradient=4, deltaGradient=6)
    network = fork(ramp)
    assert network.route("s", "t").profile("gradient")["value"].tolist() == [4]
    assert network.route("t", "s").profile("gradient")["value"].tolist() == [-10]


def test_overlapping_limits_all_appear_and_a_gap_has_no_row():
    def limit(name, speed, *pieces):
        profile = tag("validForSpeedProfile", ref=name + "p")
        return stretch(name, *pieces, maxSpeed=speed, more=profile)

    limits = [
        limit("x", 80, piece("a", 50, 100), piece("b", 0, 20)),
        limit("y", 60, piece("a", 60, 70)),
    ]
    rows = fork(*limits).route("s", "t").profile("speed").values.tolist()
    assert rows == [["x", 20, 90, 80, "xp"], ["y", 30, 40, 60, "yp"]]
    empty_profile = fork().route("s", "t").profile("radius")
    assert empty_profile.columns.tolist() == ["id", "start", "end", "value"]


def test_a_place_may_be_a_name_and_a_bad_one_is_explained(sample):
    assert sample.route("K1", sample.locate("K2")).length == 400
    with pytest.raises(railml2srsm.UsageError, match="did you mean 'Alder Bay'"):
        sample.route("Alder Bey", "K1")
    namesakes = [signal(name, "a", pos=1).replace(">", '><name name="N"/>', 1) for name in "xy"]
    with pytest.raises(railml2srsm.UsageError, match="use one of x, y"):
        fork(*namesakes).route("N", "s")


def test_a_network_a_route_and_a_report_survive_pickle(sample):
    route = sample.route("sig_a1", "sig_b4")
    network, unpickled_route, report = pickle.loads(pickle.dumps((sample, route, sample.check())))
    assert network.route("sig_a1", "sig_b4") == unpickled_route == route
    assert unpickled_route.objects().equals(route.objects())
    assert report.conforms


def test_the_command_prints_a_route(tmp_path):
    done = run("route", SAMPLE, "K1", "K2", cwd=tmp_path)
    assert done.returncode == 0
    assert "400 m" in done.stdout
    assert "sig_k2" in done.stdout
    assert run("route", SAMPLE, "bus_a1", "bus_a2", cwd=tmp_path).returncode == 1
    assert run("route", SAMPLE, "bus_a1", "bus_a2", "--reversals", 1, cwd=tmp_path).returncode == 0


def test_routes_on_the_advanced_example_have_the_known_lengths_and_objects(advanced):
    assert advanced.route("V1", "69A").length == 1423
    assert advanced.route(advanced.locate("sig13"), "sig19").length == 250
    assert advanced.route("bus125", "bus126", reversals=1, train_length=0).length == 1000
    assert advanced.route("bus125", "bus126", reversals=1, train_length=150).length == 1150
    route = advanced.route("sig4", "ope162")
    signals = route.objects("signalIS").set_index("id").loc[["sig27", "sig29"]]
    assert signals[["metres", "facing", "side"]].values.tolist() == [
        [2492, True, "right"],
        [2510, False, "left"],
    ]
    assert ["sps26_1", 2400, 2550, 20, "spprf1"] in route.profile("speed").values.tolist()
    assert advanced.locate("sig19").mileage["lps01_lin1"] == 700
