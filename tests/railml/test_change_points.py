"""What railML 2 states along a track: change points, states, and what lies beyond its end."""

from pathlib import Path

import pytest

import railml2srsm
from tests.graphs import Graph
from tests.tracks import codes, convert, reloaded, tag
from tests.tracks2 import document, link, track

CASES = Path(__file__).parents[1] / "cases" / "railml2"


def stretch_of(graph, change):
    """Return the begin and end of each piece on which a change holds, or None if there is none."""
    location = graph.one(change, "rx:holdsOn")
    if location is None:
        return None
    return [(begin, end) for _, begin, end in graph.pieces(location)]


@pytest.mark.parametrize(
    ("case", "stretches"),
    [
        (
            "gradient_and_radius",
            {"rise": (1400, 1250), "fall": (1250, 1000), "curve": (1300, 1100)},
        ),
        (
            "electrification_and_gauge",
            {"bare": (1400, 1150), "wired": (1150, 1000), "narrow": (1400, 1320)},
        ),
        (
            "speed_changes",
            {
                "up_slow": (1400, 1280),
                "up_fast": (1280, 1000),
                "down_fast": (1000, 1340),
                "down_slow": (1340, 1400),
            },
        ),
    ],
)
def test_a_value_holds_from_its_spot_to_the_next_change(case, stretches):
    graph = Graph(railml2srsm.convert(CASES / f"{case}_reversed.xml"))
    assert {name: stretch_of(graph, name)[0] for name in stretches} == stretches
    for name, (begin, _) in stretches.items():
        _, metres = graph.places(f"{name}_location")[0]
        assert metres == begin


def speed(name, pos, direction="up", limit=60):
    return tag("speedChange", id=name, pos=pos, dir=direction, vMax=limit)


def test_a_speed_holds_over_joints_in_either_direction_until_it_ends():
    changes_on_c = speed("end", 30, limit="end"), speed("down", 70, "down")
    tracks = (
        track("a", 100, speed("up", 40), speed("last", 10, "down"), end=link("a>b")),
        track("b", 100, begin=link("b>a"), end=link("b>c")),
        track("c", 100, *changes_on_c, begin=link("c>b")),
    )
    graph = Graph(convert(document(*tracks)))
    assert stretch_of(graph, "up") == [(40, 230)]
    assert stretch_of(graph, "down") == [(270, 10)]
    assert stretch_of(graph, "end") is None


def test_a_speed_keeps_to_its_track_and_stops_where_the_next_one_forks():
    def switch(name, pos):
        return tag("switch", link(f"{name}>s{name}", orientation="outgoing"), id=name, pos=pos)

    tracks = (
        track("a", 100, speed("x", 10), junctions=switch("v", 50), end=link("a>b")),
        track("b", 100, junctions=switch("w", 0), begin=link("b>a")),
        track("sv", 9, begin=link("sv>v")),
        track("sw", 9, begin=link("sw>w")),
    )
    graph = Graph(convert(document(*tracks)))
    assert stretch_of(graph, "x") == [(10, 50), (0, 50)]


def test_on_a_ring_a_speed_holds_once_round():
    ring = track("a", 100, speed("x", 40), begin=link("p>q"), end=link("q>p"))
    assert stretch_of(Graph(convert(document(ring))), "x") == [(40, 100), (0, 40)]


ALIGNED_TRACK = track("b", 50, abs_pos=1100, begin=link("b>a"))
# The same track written the other way round, so that its mileage falls from 1150 to 1100.
OPPOSED_TRACK = track("b", 50, abs_pos=1150, end=link("b>a")).replace('"1200"', '"1100"')


@pytest.mark.parametrize(
    ("next_track", "mileage", "places", "code"),
    [
        pytest.param(ALIGNED_TRACK, 1130, [130], "position-carried", id="aligned"),
        pytest.param(OPPOSED_TRACK, 1130, [130], "position-carried", id="opposed"),
        pytest.param(ALIGNED_TRACK, 1170, [], "unusable-position", id="mileage disagrees"),
    ],
)
def test_an_object_beyond_its_track_lies_where_pos_and_mileage_agree(
    next_track, mileage, places, code
):
    signal = tag("signal", id="s", pos=130, absPos=mileage, dir="up")
    first = track("a", 100, signal, abs_pos=1000, end=link("a>b"))
    graph = Graph(convert(document(first, next_track)))
    assert [metres for _, metres in graph.places("s_location")] == places
    assert graph.stated("s_location", "rlrs:applicationDirection") == ["rx:Normal"] * len(places)
    assert graph.codes == [code]


def test_an_object_that_is_carried_onto_an_opposed_track_keeps_its_side_of_the_line():
    place = {"pos": 130, "absPos": 1130, "dir": "up"}
    objects = (
        tag("signal", id="s", side="left", **place),
        tag("derailer", id="d", derailSide="left", **place),
    )
    first = track("a", 100, *objects, abs_pos=1000, end=link("a>b"))
    graph = Graph(convert(document(first, OPPOSED_TRACK), join="none"))
    assert graph.places("s_location") == [("b_section_1", 20)]
    assert graph.stated("s_location", "rlrs:applicationDirection") == ["rx:Reverse"]
    assert graph.stated("s_location", "rlrs:lateralSide") == ["side:Right"]
    assert graph.one("d", "railml:derailSide") == "right"


def test_few_objects_of_the_finnish_file_stay_unplaced(converted):
    assert Graph(converted("ftia-2.2.xml")).codes.count("unusable-position") <= 5


@pytest.mark.parametrize(
    ("edit", "length", "closed"),
    [
        (("", ""), 850, []),
        (('status="closed"', 'operatingPeriodRef="weekends"'), 800, []),
        (
            ('<track id="loop">', '<track id="loop"><states><state disabled="true"/></states>'),
            800,
            ["main"],
        ),
        (
            (
                '<switch id="east" pos="800">',
                '<switch id="east" pos="800"><states><state status="disabled"/></states>',
            ),
            850,
            ["east"],
        ),
    ],
)
def test_a_route_avoids_what_is_closed_or_says_so(edit, length, closed):
    text = (CASES / "closed_track.xml").read_text("utf-8")
    route = convert(text.replace(*edit)).route("from", "to")
    assert (route.length, route.closed) == (length, closed)
    assert ("no open way" in repr(route)) == bool(closed)


@pytest.mark.parametrize(("flow", "length_back"), [("both", 2500), ("in", None)])
def test_macroscopic_nodes_connect_the_ways_that_they_allow(flow, length_back):
    text = (CASES / "macroscopic_node.xml").read_text("utf-8")
    network = convert(text.replace('ocpRef="oak"', f'ocpRef="oak" flowDirection="{flow}"', 1))
    assert network.route("from", "to").length == 2500
    route_back = network.route("to", "from")
    assert (None if route_back is None else route_back.length) == length_back


@pytest.mark.parametrize("join", ["all", "none"])
def test_a_station_lies_at_its_macroscopic_nodes(join):
    def node(ocp):
        return tag("macroscopicNode", ocpRef=ocp)

    tracks = (
        track("north", 3000, begin=node("ash"), end=node("oak")),
        track("south", 2000, begin=node("yew"), end=node("oak")),
    )
    ocps = "".join(tag("ocp", id=name, name=name.title()) for name in ("ash", "oak", "yew"))
    network = convert(document(*tracks, ocps=ocps), join=join)
    assert network.route("Oak", "Ash").length == 3000
    stations = network.route("ash", "yew").objects("ocp")
    assert stations[["id", "metres"]].values.tolist() == [["ash", 0], ["oak", 3000], ["yew", 5000]]


def change(kind, children=(), **attributes):
    return tag(kind, *children, **attributes)


def met_along(changes, start, goal, name="speed", split_at=None):
    """Return the rows of a profile on a line of 1000 m, as start, end and value.

    Each change is its `pos`, its `dir` and its other attributes. The line may be split in two.
    """
    kind = {"speed": "speedChange", "gradient": "gradientChange"}[name]

    def on(low, high):
        return [
            change(kind, id=f"c{i}", pos=pos, dir=way, **values)
            for i, (pos, way, values) in enumerate(changes)
            if low <= pos < high
        ]

    west, east = tag("signal", id="west", pos=0), tag("signal", id="east", pos=1000)
    tracks = [track("a", 1000, west, east, *on(0, 1001))]
    if split_at:
        tracks = [
            track("a", split_at, west, *on(0, split_at), end=link("a>b")),
            track(
                "b", 1000 - split_at, east, *on(split_at, 1001), start=split_at, begin=link("b>a")
            ),
        ]
    network = convert(document(*tracks))
    assert codes(network) == []
    rows = network.route(start, goal).profile(name)[["start", "end", "value"]].values.tolist()
    assert reloaded(network).route(start, goal).profile(name)["value"].tolist() == [
        value for _, _, value in rows
    ]
    return [tuple(row) for row in rows]


def v(limit, **more):
    return {"vMax": limit, **more}


PLANNED = [tag("states", tag("state", status="planned"))]


@pytest.mark.parametrize("split_at", [None, 100, 300, 400, 600, 700])
@pytest.mark.parametrize(
    ("changes", "eastwards", "westwards"),
    [
        pytest.param(
            [(0, None, v(100)), (400, "up", v(60))],
            [(0, 400, 100), (400, 1000, 60)],
            [(0, 1000, 100)],
            id="up ends the common limit for its trains alone",
        ),
        pytest.param(
            [(0, None, v(100)), (600, "down", v(140))],
            [(0, 1000, 100)],
            [(0, 400, 100), (400, 1000, 140)],
            id="and so does down",
        ),
        pytest.param(
            [(0, None, v(100)), (300, "up", v(60)), (600, "down", v(140))],
            [(0, 300, 100), (300, 1000, 60)],
            [(0, 400, 100), (400, 1000, 140)],
            id="the common limit is left with a gap",
        ),
        pytest.param(
            [(300, None, v(100)), (800, "down", v(60))],
            [(300, 1000, 100)],
            [(0, 200, 100), (200, 1000, 60)],
            id="down goes on where nothing else is stated",
        ),
        pytest.param(
            [(0, None, v(80)), (300, None, v(100)), (800, "down", v(60)), (100, "up", v(70))],
            [(0, 100, 80), (100, 300, 70), (300, 1000, 100)],
            [(0, 200, 100), (200, 700, 60), (700, 1000, 80)],
            id="a common limit ends those for one direction",
        ),
        pytest.param(
            [(0, None, v(80)), (300, None, v(100)), (300, "down", v(60)), (300, "up", v(70))],
            [(0, 300, 80), (300, 1000, 70)],
            [(0, 700, 100), (700, 1000, 60)],
            id="at one place, one direction wins",
        ),
        pytest.param(
            [
                (0, "up", v(80, etcsTrainCategory=3)),
                (0, "up", v(120, etcsTrainCategory=9)),
                (400, "up", v(160, etcsTrainCategory=9)),
                (700, "up", v(40)),
            ],
            [(0, 700, 80), (0, 400, 120), (400, 700, 160), (700, 1000, 40)],
            [],
            id="a category ends at its own change or at one for all",
        ),
        pytest.param(
            [(0, "up", v(80)), (400, "up", v(160, children=PLANNED)), (700, "up", v(40))],
            [(0, 700, 80), (400, 700, 160), (700, 1000, 40)],
            [],
            id="a planned change ends nothing that is in use",
        ),
        *(
            pytest.param([(200, "up", v(40)), (500, "up", v(end))], [(200, 500, 40)], [], id=end)
            for end in ("end", "999.9", "999")
        ),
    ],
)
def test_a_speed_ends_at_the_next_change_for_its_trains(changes, eastwards, westwards, split_at):
    assert met_along(changes, "west", "east", split_at=split_at) == eastwards
    assert met_along(changes, "east", "west", split_at=split_at) == westwards


@pytest.mark.parametrize("split_at", [None, 300, 700])
def test_a_gradient_that_is_stated_for_each_direction_is_met_once(split_at):
    changes = [(0, "up", {"slope": 5}), (600, "down", {"slope": -5.5})]
    assert met_along(changes, "west", "east", "gradient", split_at) == [(0, 1000, 5)]
    westwards = [(0, 400, -5), (400, 1000, -5.5)]
    assert met_along(changes, "east", "west", "gradient", split_at) == westwards


def test_a_gradient_for_one_direction_alone_also_tells_that_of_the_other():
    changes = [(0, None, {"slope": 5}), (400, "up", {"slope": 8})]
    assert met_along(changes, "east", "west", "gradient") == [(0, 600, -8), (600, 1000, -5)]
    assert met_along([(600, "down", {"slope": 3})], "west", "east", "gradient") == [(0, 600, -3)]


def test_a_speed_from_a_branch_gives_way_to_the_common_one_of_the_through_track():
    junction = tag("switch", link("w>b", orientation="outgoing"), id="w", pos=500)
    tracks = (
        track("a", 1000, speed("common", 0, None, 100), junctions=junction),
        track("b", 200, speed("siding", 200, "down", 40), begin=link("b>w")),
    )
    rows = convert(document(*tracks)).route("b_end", "a_begin").profile("speed")
    assert rows[["start", "end", "value"]].values.tolist() == [[0, 200, 40], [200, 700, 100]]


def test_a_category_keeps_its_own_speed_beside_that_for_all():
    changes = (
        speed("all", 0, limit=100),
        tag("speedChange", id="tilt", pos=400, dir="up", vMax=160, trainCategory="tilting"),
    )
    route = convert(document(track("a", 1000, *changes))).route("a_begin", "a_end")
    assert route.speed_limits()["value"].tolist() == [100]
    assert route.speed_limits("tilting")["value"].tolist() == [100, 160]
