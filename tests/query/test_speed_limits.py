"""The limit that governs a train, from every way in which railML 2 and 3 state a speed."""

import pytest

import railml2srsm
from tests.command import run
from tests.tracks import TURNOUT, convert, piece, railml, reloaded, signals, stretch, tag
from tests.tracks2 import document, link, track

ENDS = signals(s=("a", 0), t=("a", 1000))


def limits(network, train=None, start="s", goal="t", **options):
    """Return the rows as id, start, end and value. The stored graph must give the same."""
    rows = [
        form.route(start, goal, **options).speed_limits(train).iloc[:, :4].values.tolist()
        for form in (network, reloaded(network))
    ]
    assert rows[0] == rows[1]
    return [tuple(row) for row in rows[0]]


def values(network, train=None, **options):
    return [value for _, _, _, value in limits(network, train, **options)]


def section(name, begin, end, speed, *profiles, on="a", more="", **attributes):
    references = "".join(tag("validForSpeedProfile", ref=profile) for profile in profiles)
    covered = piece(on, begin, end)
    return stretch(name, covered, maxSpeed=speed, more=references + more, **attributes)


def profile(name, influence="increasing", *children, **attributes):
    return tag("speedProfile", *children, id=name, influence=influence, **attributes)


def test_the_lowest_limit_governs_and_rows_do_not_overlap():
    sections = (
        section("line", 100, 900, 120),
        section("bridge", 300, 400, 60),
        section("higher", 350, 500, 160),
        section("back", 0, 1000, 30, direction="reverse"),
    )
    network = convert(railml("a:1000", "", *ENDS, *sections))
    expected = [("line", 100, 300, 120), ("bridge", 300, 400, 60), ("line", 400, 900, 120)]
    assert limits(network) == expected
    assert limits(network, start="t", goal="s") == [("back", 0, 1000, 30)]


def test_of_two_equal_limits_the_one_that_governs_goes_on():
    network = convert(
        railml("a:1000", "", *ENDS, section("z", 0, 600, 80), section("b", 200, 900, 80))
    )
    assert limits(network) == [("z", 0, 600, 80), ("b", 600, 900, 80)]


PROFILES = (
    profile("basic", isBasicSpeedProfile="true"),
    profile("tilt", "increasing", tag("name", name="Tilting"), tag("tilting", actuation="active")),
    profile(
        "goods",
        "decreasing",
        tag("trainType", tag("etcsSpeedProfile", etcsTrainCategoryNumber=3), type="freight"),
    ),
    profile("heavy", "decreasing", tag("load", exceedsAxleLoad=22.5)),
    profile("works", "decreasing", tag("trainType", type="all")),
    section("for_basic", 0, 1000, 120, "basic"),
    section("for_tilt", 0, 800, 160, "tilt"),
    section("for_goods", 0, 200, 90, "goods"),
    section("goods_above_basic", 200, 300, 130, "goods"),
    section("for_heavy", 300, 400, 50, "heavy"),
    section("for_works", 500, 600, 40, "works"),
    section("for_all", 600, 700, 100),
)


@pytest.mark.parametrize(
    ("train", "expected"),
    [
        (None, [90, 120, 50, 120, 40, 100, 120]),
        ("basic", [120, 40, 100, 120]),
        *((name, [160, 40, 100, 160, 120]) for name in ("tilt", "Tilting", ["basic", "tilt"])),
        *((name, [90, 120, 40, 100, 120]) for name in ("goods", "freight", 3, "3")),
        (["tilt", "heavy"], [160, 50, 160, 40, 100, 160, 120]),
    ],
)
def test_a_train_keeps_to_its_own_limits_and_to_those_for_all(train, expected):
    assert values(convert(railml("a:1000", "", *ENDS, *PROFILES)), train) == expected


def test_a_type_alone_earns_no_speed_that_asks_more():
    passenger = tag("trainType", type="passenger")
    objects = (
        profile("any", "increasing", tag("trainType", type="all")),
        profile("tilt", "increasing", passenger, tag("tilting", actuation="active")),
        profile("goods", "decreasing", tag("trainType", type="freight")),
        section("for_any", 0, 1000, 60, "any"),
        section("for_tilt", 0, 1000, 160, "tilt"),
        section("for_goods", 0, 500, 80, "goods"),
        section("works", 700, 800, 40, "any", isTemporary="true"),
    )
    network = convert(railml("a:1000", "", *ENDS, *objects))
    assert values(network, "passenger") == values(network, "freight") == [60, 40, 60]
    assert values(network, "tilt") == values(network, ["any", "tilt"]) == [160, 40, 160]


def changes(*rows, profiles=""):
    """Return a line of 1000 m with speed changes, each as its pos, its speed and the rest."""
    stated = [
        tag("speedChange", more.pop("state", ""), id=f"c{i}", pos=pos, dir="up", vMax=speed, **more)
        for i, (pos, speed, more) in enumerate(rows)
    ]
    ends = tag("signal", id="s", pos=0), tag("signal", id="t", pos=1000)
    text = document(track("a", 1000, *stated, *ends), version="2.5")
    return convert(text.replace("</tracks>", "</tracks>" + tag("speedProfiles", profiles)))


def in_march(status):
    times = {"startDateTime": "2027-03-01T00:00:00", "endDateTime": "2027-04-01T00:00:00"}
    return {"state": tag("states", tag("state", status=status, **times))}


def test_a_category_does_not_escape_the_profile_that_its_train_may_have():
    rows = (0, 60, {"profileRef": "base"}), (500, 80, {"trainCategory": "G"})
    assert values(changes(*rows, profiles=profile("base")), "G") == [60]


def test_a_dated_restriction_binds_a_train_that_has_a_speed_of_its_own():
    lasting = (0, 120, {}), (0, 160, {"trainCategory": "ICE"})
    network = changes(*lasting, (400, 40, in_march("planned")), (600, "end", in_march("planned")))
    assert values(network, "ICE", date="2027-03-05") == [160, 40, 160]


def test_the_date_decides_between_a_dated_change_and_the_lasting_one():
    network = changes((0, 120, {}), (400, 160, in_march("operational")))
    assert limits(network, date="2027-01-10") == limits(network) == [("c0", 0, 1000, 120)]
    assert limits(network, date="2027-03-10") == [("c0", 0, 400, 120), ("c1", 400, 1000, 160)]
    network = changes((0, 40, {}), (400, 100, in_march("disabled")))
    assert values(network, date="2027-01-10") == [40, 100]
    assert values(network, date="2027-03-10") == values(network) == [40]


def test_a_limit_for_other_trains_gives_no_row():
    objects = (
        profile("x"),
        profile("y"),
        section("v", 0, 500, 80, "x"),
        section("w", 0, 1000, 60, "y"),
    )
    assert limits(convert(railml("a:1000", "", *ENDS, *objects)), "x") == [("v", 0, 500, 80)]


@pytest.mark.parametrize("train", ["tilting", "", [], ["tilt", 4]])
def test_an_unknown_train_is_refused(train):
    route = convert(railml("a:1000", "", *ENDS, *PROFILES)).route("s", "t")
    with pytest.raises(railml2srsm.UsageError, match="try 3, basic, freight, goods"):
        route.speed_limits(train)


def test_a_profile_of_a_merged_network_is_known_by_its_own_id():
    merged = railml2srsm.merge({"west": convert(railml("a:1000", "", *ENDS, *PROFILES))})
    for train in ("tilt", "west:tilt"):
        assert merged.route("s", "t").speed_limits(train)["value"][0] == 160


def test_a_limit_counts_while_it_is_in_force():
    march = {"from_": "2027-03-01T00:00:00", "to": "2027-04-01T00:00:00"}
    sections = (
        section("line", 0, 1000, 120),
        section("lifted", 0, 100, 20, more=tag("elementState", value="closed")),
        section("works", 200, 300, 40, more=tag("isValid", **march)),
        section(
            "announced",
            400,
            500,
            50,
            more=tag("elementState", tag("validity", tag("period", **march)), value="planned"),
        ),
    )
    network = convert(railml("a:1000", "", *ENDS, *sections, version="3.3"))
    assert values(network) == values(network, date="2027-03-15") == [120, 40, 120, 50, 120]
    assert 40 not in values(network, date="2027-04-01")


def test_the_speed_of_a_line_is_a_limit():
    line = stretch(
        "l", piece("a"), kind="line", direction="reverse", more=tag("linePerformance", maxSpeed=80)
    )
    network = convert(railml("a:1000", "", *ENDS, line, section("v", 0, 400, 60)))
    assert limits(network) == [("v", 0, 400, 60), ("l", 400, 1000, 80)]
    lines = tag("trackGroups", tag("line", tag("trackRef", ref="a"), id="l", maxSpeed=80))
    network = convert(document(track("a", 1000)).replace("</tracks>", f"</tracks>{lines}"))
    assert limits(network, start="a_begin", goal="a_end") == [("l", 0, 1000, 80)]


def turnout(toe="a1", left="b0", right="c0", **right_branch):
    branches = (
        tag("leftBranch", netRelationRef=f"nr_{toe}_{left}", branchingSpeed=160, joiningSpeed=160),
        tag(
            "rightBranch",
            netRelationRef=f"nr_{toe}_{right}",
            branchingSpeed=40,
            joiningSpeed=50,
            **right_branch,
        ),
    )
    return tag("switchIS", *branches, id="w")


FORK_ENDS = signals(s=("a", 0), t=("c", 100), u=("b", 100))
FORK_SPEED = stretch("v", piece("a"), piece("b"), piece("c"), area=True, maxSpeed=120)


def test_a_turnout_has_the_speed_of_the_branch_and_the_direction_taken():
    network = convert(railml("a:200 b:100 c:100", TURNOUT, turnout(), FORK_SPEED, *FORK_ENDS))
    assert limits(network) == [("v", 0, 200, 120), ("w", 200, 200, 40), ("v", 200, 300, 120)]
    assert limits(network, start="t", goal="s")[1] == ("w", 100, 100, 50)
    assert limits(network, goal="u") == [("v", 0, 300, 120)]
    assert limits(network, start="w")[0] == ("w", 0, 0, 40)


@pytest.mark.parametrize("join", ["all", "none"])
def test_the_speed_of_a_branch_holds_for_its_length(join):
    """The branch is reversed and split, and a neighbour is joined to the toe."""
    relations = "x.1=a.0 a.1=b.0 a.1=c.1 b.0|c.1 c.0=d.0"
    objects = turnout(right="c1", length=30), *signals(s=("x", 0), t=("d", 90), on=("d", 2))
    network = convert(railml("x:150 a:50 b:100 c:10 d:90", relations, *objects), join=join)
    assert limits(network) == [("w", 200, 230, 40)]
    assert limits(network, start="t", goal="s") == [("w", 70, 100, 50)]
    # These routes do not pass the junction.
    assert limits(network, start="on") == [("w", 0, 18, 40)]
    assert limits(network, start="t", goal="on") == [("w", 70, 88, 50)]


@pytest.mark.parametrize("join", ["all", "none"])
def test_a_turnout_with_a_missing_leg_keeps_its_lower_speed(join):
    network = convert(railml("a:200 c:100", "a.1=c.0", turnout(), *FORK_ENDS[:2]), join=join)
    assert limits(network) == [("w", 200, 200, 40)]


def test_a_reversing_train_passes_a_turnout_twice():
    network = convert(railml("a:200 b:100 c:100", TURNOUT, turnout(), *FORK_ENDS))
    rows = limits(network, start="t", goal="u", reversals=1, train_length=60)
    assert rows == [("w", 100, 100, 50), ("w", 160, 160, 160)]
    assert limits(network, start="t", goal="u", reversals=1) == [("w", 100, 100, 50)]


def test_each_route_over_a_slip_has_its_own_speed():
    def branch(kind, relation, speed):
        return tag(kind, netRelationRef=relation, branchingSpeed=speed + 5, joiningSpeed=speed)

    branches = (
        branch("straightBranch", "nr_a1_c0", 100),
        branch("straightBranch", "nr_b1_d0", 80),
        branch("turningBranch", "nr_a1_d0", 40),
        branch("turningBranch", "nr_b1_c0", 30),
    )
    slip = tag("switchIS", *branches, id="w", type="doubleSwitchCrossing")
    relations = "a.1=c.0 b.1=d.0 a.1=d.0 b.1=c.0 a.1|b.1 c.0|d.0"
    ends = signals(**{f"on_{name}": (name, 50) for name in "abcd"})
    network = convert(railml("a:100 b:100 c:100 d:100", relations, slip, *ends))
    for (start, goal), speed in {"ac": 100, "db": 80, "da": 40, "bc": 30}.items():
        assert values(network, start=f"on_{start}", goal=f"on_{goal}") == [speed]


def switch(name, connection, orientation, pos, **attributes):
    branch = link(connection, orientation=orientation, course="left", **attributes)
    return tag("switch", branch, id=name, pos=pos)


def test_the_connection_of_a_railml_2_switch_has_its_speed():
    junction = switch("w", "w>b", "outgoing", 300, maxSpeed=40)
    network = convert(
        document(track("a", 1000, junctions=junction), track("b", 200, end=link("b>w")))
    )
    assert limits(network, start="a_begin", goal="b_begin") == [("w", 300, 300, 40)]
    assert limits(network, start="b_begin", goal="a_begin") == [("w", 200, 200, 40)]
    assert limits(network, start="a_begin", goal="a_end") == []


def test_a_connection_that_leads_straight_into_another_switch_has_its_speed():
    tracks = (
        track("a", 1000, junctions=switch("v", "v>w", "outgoing", 300, maxSpeed=40)),
        track("b", 1000, junctions=switch("w", "w>v", "incoming", 300)),
    )
    network = convert(document(*tracks))
    assert limits(network, start="a_begin", goal="b_end") == [("v", 300, 300, 40)]
    assert limits(network, start="b_begin", goal="b_end") == []


def group(name, *speeds, more=""):
    listed = tag(
        "speeds", *(tag("speed", trainCategory=kind, vMax=value) for kind, value in speeds)
    )
    return tag("infraAttributes", listed, more, id=name)


def line_with_groups(*changes, groups, refers_to=None):
    references = tag("infraAttrGroupRefs", tag("infraAttrGroupRef", ref=refers_to))
    text = track("a", 1000, *changes, tag("signal", id="s", pos=0), tag("signal", id="t", pos=1000))
    if refers_to:
        text = text.replace("<trackTopology>", f"{references}<trackTopology>")
    return convert(
        document(text, rest="").replace("<tracks>", tag("infraAttrGroups", groups) + "<tracks>")
    )


def test_a_track_has_the_speeds_of_its_attribute_group():
    network = line_with_groups(
        tag("speedChange", id="slow", pos=800, dir="up", vMax=60),
        groups=group("g", (None, 100), ("tilting", 140), ("freight", 80)),
        refers_to="g",
    )
    assert limits(network) == [("g", 0, 800, 80), ("slow", 800, 1000, 60)]
    assert values(network, "tilting") == [140, 60]
    assert values(network, "tilting", start="t", goal="s") == [140]
    rows = network.route("s", "t").profile("speed")
    assert rows[rows["value"] == 80]["category"].tolist() == ["freight"]


def test_a_change_has_the_speeds_of_the_group_that_it_names():
    network = line_with_groups(
        tag("speedChange", id="slow", pos=0, dir="up", vMax=80),
        tag("speedChange", id="fast", pos=300, dir="up", vMax=350, profileRef="g"),
        groups=group("g", ("freight", 120), ("regional", 160)),
    )
    assert limits(network) == [("slow", 0, 300, 80), ("fast", 300, 1000, 120)]
    assert values(network, "regional") == [80, 160]


def test_a_track_has_the_electrification_of_its_group_until_a_change():
    wire = tag("electrification", type="overhead", voltage=15000)
    change = tag("electrificationChange", id="off", pos=600, type="none")
    network = line_with_groups(change, groups=group("g", more=wire), refers_to="g")
    rows = network.route("s", "t").profile("electrification").values.tolist()
    assert rows == [["g", 0, 600, "overhead, 15000 V"], ["off", 600, 1000, "none"]]


def test_the_command_prints_the_limits_of_a_train(tmp_path):
    (tmp_path / "net.xml").write_text(railml("a:1000", "", *ENDS, *PROFILES))
    printed = run("route", "net.xml", "s", "t", "--train", "tilt", cwd=tmp_path).stdout
    governing = printed.split("limits that govern\n")[1].split("\n\n")[0]
    assert [line.split()[3] for line in governing.splitlines()[1:]] == [
        "160",
        "40",
        "100",
        "160",
        "120",
    ]
