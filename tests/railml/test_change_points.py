"""What railML 2 states along a track: change points, states, and what lies beyond its end."""

from pathlib import Path

import pytest

import railml2srsm
from tests.graphs import Graph
from tests.tracks import convert, tag
from tests.tracks2 import document, link, track

CASES = Path(__file__).parents[1] / "cases" / "railml2"


def holds(g, change):
    name = g.one(change, "rx:holdsOn")
    return name and [piece[1:] for piece in g.pieces(name)]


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
    g = Graph(railml2srsm.convert(CASES / f"{case}_reversed.xml"))
    assert {name: holds(g, name)[0] for name in stretches} == stretches
    assert all(g.places(f"{name}_location")[0][1] == at for name, (at, _) in stretches.items())


def speed(name, pos, direction="up", limit=60):
    return tag("speedChange", id=name, pos=pos, dir=direction, vMax=limit)


def test_it_holds_over_joints_in_either_direction_until_it_ends():
    g = Graph(
        convert(
            document(
                track("a", 100, speed("up", 40), speed("last", 10, "down"), end=link("a>b")),
                track("b", 100, begin=link("b>a"), end=link("b>c")),
                track(
                    "c",
                    100,
                    speed("end", 30, limit="end"),
                    speed("down", 70, "down"),
                    begin=link("c>b"),
                ),
            )
        )
    )
    assert [holds(g, name) for name in ("up", "down", "end")] == [[(40, 230)], [(270, 10)], None]


def test_it_keeps_to_its_track_and_stops_where_the_next_one_forks():
    def switch(name, pos):
        return tag("switch", link(f"{name}>s{name}", orientation="outgoing"), id=name, pos=pos)

    g = Graph(
        convert(
            document(
                track("a", 100, speed("x", 10), junctions=switch("v", 50), end=link("a>b")),
                track("b", 100, junctions=switch("w", 0), begin=link("b>a")),
                *(track(f"s{name}", 9, begin=link(f"s{name}>{name}")) for name in "vw"),
            )
        )
    )
    assert holds(g, "x") == [(10, 50), (0, 50)]


def test_on_a_ring_it_holds_once_round():
    ring = track("a", 100, speed("x", 40), begin=link("p>q"), end=link("q>p"))
    assert holds(Graph(convert(document(ring))), "x") == [(40, 100), (0, 40)]


@pytest.mark.parametrize(
    ("backwards", "stated", "place"), [(False, 1130, [130]), (True, 1130, [130]), (False, 1170, [])]
)
def test_beyond_its_track_an_object_lies_where_pos_and_mileage_agree(backwards, stated, place):
    first = track(
        "a", 100, tag("signal", id="s", pos=130, absPos=stated, dir="up"), km=1000, end=link("a>b")
    )
    second = track("b", 50, km=1100, begin=link("b>a"))
    if backwards:
        second = track("b", 50, km=1150, end=link("b>a")).replace('"1200"', '"1100"')
    g = Graph(convert(document(first, second)))
    assert [metres for _, metres in g.places("s_location")] == place
    assert g.stated("s_location", "rlrs:applicationDirection") == ["rx:Normal"] * len(place)
    assert g.codes == ["position-carried" if place else "unusable-position"]


def test_an_object_that_is_carried_onto_an_opposed_track_keeps_its_side_of_the_line():
    place = {"pos": 130, "absPos": 1130, "dir": "up"}
    things = (
        tag("signal", id="s", side="left", **place),
        tag("derailer", id="d", derailSide="left", **place),
    )
    first = track("a", 100, *things, km=1000, end=link("a>b"))
    second = track("b", 50, km=1150, end=link("b>a")).replace('"1200"', '"1100"')
    g = Graph(convert(document(first, second), join="none"))
    assert g.places("s_location") == [("b_section_1", 20)]
    assert g.stated("s_location", "rlrs:applicationDirection") == ["rx:Reverse"]
    assert g.stated("s_location", "rlrs:lateralSide") == ["side:Right"]
    assert g.one("d", "railml:derailSide") == "right"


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
    route = convert((CASES / "closed_track.xml").read_text("utf-8").replace(*edit)).route(
        "from", "to"
    )
    assert (route.length, route.closed) == (length, closed)
    assert ("closed" in repr(route)) == bool(closed)


@pytest.mark.parametrize(("flow", "back"), [("both", 2500), ("in", None)])
def test_macroscopic_nodes_connect_the_ways_that_they_allow(flow, back):
    text = (CASES / "macroscopic_node.xml").read_text("utf-8")
    result = convert(text.replace('ocpRef="oak"', f'ocpRef="oak" flowDirection="{flow}"', 1))
    assert result.route("from", "to").length == 2500
    assert getattr(result.route("to", "from"), "length", None) == back
