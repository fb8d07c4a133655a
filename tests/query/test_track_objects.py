"""What a train meets does not depend on how the source is cut or turned."""

import pickle

import pytest
from hypothesis import given
from hypothesis import strategies as st

import railml2srsm
from tests.command import run
from tests.networks import FLIP
from tests.srsm.test_loading import reloaded
from tests.tracks import (
    SAMPLE,
    TURNOUT,
    convert,
    element,
    mileage,
    piece,
    railml,
    relation,
    signal,
    stretch,
    tag,
)
from tests.tracks2 import document, link, track

WORDS = {"normal": "up", "reverse": "down"}


@st.composite
def lines(draw):
    """Tracks in a row. Each has a signal, and a speed and a gradient for each half."""
    sides, ways = st.sampled_from(["left", "right"]), st.sampled_from(["normal", "reverse"])
    halves = st.tuples(st.integers(1, 16), st.integers(1, 16), st.integers(-20, 20))
    rows = st.tuples(st.integers(1, 99), ways, sides, halves, halves, st.booleans())
    return draw(st.lists(rows, min_size=1, max_size=4))


def seen(back, at):
    return 100 - at if back else at


def version_3(rows):
    objects, relations = [], []
    for i, (at, way, side, *halves, back) in enumerate(rows):
        turn = FLIP.get if back else str
        beside = mileage(0, lateralSide=turn(side))
        objects.append(signal(f"s{i}", f"t{i}", beside, direction=turn(way), pos=seen(back, at)))
        for j, (up, down, slope) in enumerate(halves):
            on = piece(f"t{i}", *sorted(seen(back, 50 * k) for k in (j, j + 1)))
            objects += [
                stretch(f"u{i}{j}", on, direction=turn("normal"), maxSpeed=up),
                stretch(f"d{i}{j}", on, direction=turn("reverse"), maxSpeed=down),
                stretch(f"g{i}{j}", on, kind="gradientCurve", gradient=-slope if back else slope),
            ]
        if i:
            relations.append(
                relation(f"t{i - 1}", int(not rows[i - 1][-1]), "=", f"t{i}", int(back), f"r{i}")
            )
    objects += [
        signal("a", "t0", pos=seen(rows[0][-1], 0)),
        signal("z", f"t{i}", pos=seen(back, 100)),
    ]
    return railml([element(f"t{i}", 100) for i in range(len(rows))], relations, *objects)


def version_2(rows):
    tracks = []
    for i, (at, way, side, *halves, back) in enumerate(rows):
        turn = FLIP.get if back else str
        things = [
            tag("signal", id=f"s{i}", pos=seen(back, at), dir=WORDS[turn(way)], side=turn(side))
        ]
        for j, (up, down, slope) in enumerate(halves):
            begin, end = (seen(back, 50 * k) for k in (j, j + 1))
            things += [
                tag("speedChange", id=f"u{i}{j}", pos=begin, dir=WORDS[turn("normal")], vMax=up),
                tag("speedChange", id=f"d{i}{j}", pos=end, dir=WORDS[turn("reverse")], vMax=down),
                tag(
                    "gradientChange",
                    id=f"g{i}{j}",
                    pos=min(begin, end),
                    slope=-slope if back else slope,
                ),
            ]
        things += [tag("signal", id="a", pos=seen(back, 0))] * (i == 0)
        things += [tag("signal", id="z", pos=seen(back, 100))] * (i == len(rows) - 1)
        ends = [link(f"{i}>{k}") if 0 <= k < len(rows) else "" for k in (i - 1, i + 1)]
        tracks.append(track(f"t{i}", 100, *things, begin=ends[back], end=ends[not back]))
    return document(*tracks)


@given(
    lines(),
    st.sampled_from([version_2, version_3]),
    st.sampled_from(["all", "none"]),
    st.booleans(),
)
def test_a_train_meets_the_same_however_the_tracks_are_turned(rows, version, join, is_stored):
    network = convert(version(rows), join=join)
    network = reloaded(network) if is_stored else network
    there, back, total = network.route("a", "z"), network.route("z", "a"), 100 * len(rows)
    signals = [
        [f"s{i}", 100 * i + at, way == "normal", side] for i, (at, way, side, *_) in enumerate(rows)
    ]
    halves = [
        (f"{i}{j}", 100 * i + 50 * j, *half)
        for i, row in enumerate(rows)
        for j, half in enumerate(row[3:5])
    ]

    def met(route):
        found = route.objects()
        return found[found["id"].str.startswith("s")][
            ["id", "metres", "facing", "side"]
        ].values.tolist()

    def profile(route, name):
        return route.profile(name)[["id", "start", "end", "value"]].values.tolist()

    assert met(there) == signals
    assert met(back) == [
        [s, total - m, not facing, FLIP[side]] for s, m, facing, side in signals[::-1]
    ]
    assert profile(there, "speed") == [[f"u{k}", m, m + 50, up] for k, m, up, _, _ in halves]
    assert profile(there, "gradient") == [
        [f"g{k}", m, m + 50, slope] for k, m, _, _, slope in halves
    ]
    turned = [(k, total - m - 50, down, -slope) for k, m, _, down, slope in halves[::-1]]
    assert profile(back, "speed") == [[f"d{k}", m, m + 50, down] for k, m, down, _ in turned]
    assert profile(back, "gradient") == [[f"g{k}", m, m + 50, slope] for k, m, _, slope in turned]


def fork(*more, lengths="a:100 b:200 c:300", relations=TURNOUT):
    branches = (
        tag("leftBranch", netRelationRef="nr_a1_b0"),
        tag("rightBranch", netRelationRef="nr_a1_c0"),
    )
    switch = tag("switchIS", tag("spotLocation", netElementRef="c", pos=0), *branches, id="w")
    spots = signal("s", "a", pos=30), signal("t", "b", pos=50), signal("u", "c", pos=70)
    return convert(railml(lengths, relations, switch, *spots, *more))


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
    ("more", "train", "length"),
    [
        ("", 0, 120),
        ("", 100, 220),
        ("", 101, None),
        ("a.0=d.0 a.0=e.0", 140, 260),
        ("a.0>d.0", 140, None),
    ],
)
def test_a_reversing_train_needs_track_that_is_long_enough(more, train, length):
    network = fork(lengths="a:100 b:200 c:300 d:50 e:5", relations=f"{TURNOUT} {more}")
    assert network.route("t", "u", train_length=train) is None
    route = network.route("t", "u", reversals=10**6, train_length=train)
    assert (route and route.length) == length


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
    limits = [
        stretch(name, *pieces, maxSpeed=limit, more=tag("validForSpeedProfile", ref=name + "p"))
        for name, limit, pieces in (
            ("x", 80, [piece("a", 50, 100), piece("b", 0, 20)]),
            ("y", 60, [piece("a", 60, 70)]),
        )
    ]
    rows = fork(*limits).route("s", "t").profile("speed").values.tolist()
    assert rows == [["x", 20, 90, 80, "xp"], ["y", 30, 40, 60, "yp"]]
    assert fork().route("s", "t").profile("radius").columns.tolist() == [
        "id",
        "start",
        "end",
        "value",
    ]


def test_a_place_may_be_a_name_and_a_bad_one_is_explained(sample):
    assert sample.route("K1", sample.locate("K2")).length == 400
    with pytest.raises(railml2srsm.UsageError, match="did you mean 'Alder Bay'"):
        sample.route("Alder Bey", "K1")
    twins = [signal(name, "a", pos=1).replace(">", '><name name="N"/>', 1) for name in "xy"]
    with pytest.raises(railml2srsm.UsageError, match="use one of x, y"):
        fork(*twins).route("N", "s")


def test_a_network_a_route_and_a_report_survive_pickle(sample):
    route = sample.route("sig_a1", "sig_b4")
    network, again, report = pickle.loads(pickle.dumps((sample, route, sample.check())))
    assert network.route("sig_a1", "sig_b4") == again == route
    assert again.objects().equals(route.objects())
    assert report.conforms


def test_the_command_prints_a_route(tmp_path):
    done = run("route", SAMPLE, "K1", "K2", cwd=tmp_path)
    assert (done.returncode, "400 m" in done.stdout, "sig_k2" in done.stdout) == (0, True, True)
    assert run("route", SAMPLE, "bus_a1", "bus_a2", cwd=tmp_path).returncode == 1
    assert run("route", SAMPLE, "bus_a1", "bus_a2", "--reversals", 1, cwd=tmp_path).returncode == 0


def test_the_advanced_example(advanced):
    assert advanced.route("V1", "69A").length == 1423
    assert advanced.route(advanced.locate("sig13"), "sig19").length == 250
    assert [
        advanced.route("bus125", "bus126", reversals=1, train_length=n).length for n in (0, 150)
    ] == [1000, 1150]
    route = advanced.route("sig4", "ope162")
    signals = route.objects("signalIS").set_index("id").loc[["sig27", "sig29"]]
    assert signals[["metres", "facing", "side"]].values.tolist() == [
        [2492, True, "right"],
        [2510, False, "left"],
    ]
    assert ["sps26_1", 2400, 2550, 20, "spprf1"] in route.profile("speed").values.tolist()
    assert advanced.locate("sig19").mileage["lps01_lin1"] == 700
