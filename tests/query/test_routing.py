"""Where a route begins and ends, what it avoids, and how it crosses nodes and connectors."""

import pytest

from tests.tracks import LOOP, convert, piece, railml, reloaded, signal, stretch, tag

START_AND_GOAL = signal("s", "a", pos=0), signal("t", "d", pos=10)


def test_a_long_way_that_is_known_beats_one_of_unknown_length():
    route = convert(railml("a:10 b c:90000 d:10", LOOP, *START_AND_GOAL)).route("s", "t")
    assert (route.elements, route.length) == (["a", "c", "d"], 90_020)


@pytest.mark.parametrize("bounds", [(20, 60), (60, 20)])
def test_a_route_leaves_a_stretch_by_its_nearer_end(bounds):
    spots = signal("s", "a", pos=3), signal("t", "d", pos=7)
    network = convert(
        railml("a:10 b:100 c:100 d:10", LOOP, stretch("x", piece("b", *bounds)), *spots)
    )
    assert [network.route("x", goal).length for goal in ("s", "t")] == [20 + 7, 40 + 7]
    assert [network.route(start, "x").length for start in ("s", "t")] == [20 + 7, 40 + 7]


@pytest.mark.parametrize(("distance", "length"), [(None, None), (250, 3750)])
def test_a_node_counts_with_the_distance_of_its_travel_path(distance, length):
    ends = tag("from", ref="a"), tag("via", ref="n"), tag("to", ref="b")
    paths = tag("netTravelPaths", tag("netTravelPath", *ends, distance=distance))
    spots = signal("s", "a", pos=1000), signal("t", "b", pos=500)
    levels = {"Meso": "a n b"}
    document = railml("a:4000 n b:900", "a.1=n b.0=n", *spots, levels=levels, topology=paths)
    network = convert(document)
    route = network.route("s", "t")
    assert (route.elements, route.length) == (["a", "n", "b"], length)
    assert reloaded(network).route("s", "t").length == length
    assert network.route("t", "s") is None
    assert (network.route("s", "n").length, network.route("n", "t").length) == (3000, 500)


def test_a_net_connector_connects_the_ends_that_name_it():
    relations = [
        tag(
            "netConnectorRelation",
            tag("connector", ref="x"),
            tag("element", ref=name),
            id=f"x{name}",
            positionOnElement=end,
        )
        for name, end in (("a", 1), ("d", 0))
    ]
    topology = tag("netConnectors", tag("netConnector", id="x"), *relations)
    network = convert(railml("a:10 d:10", "", *START_AND_GOAL, topology=topology, version="3.3"))
    assert (network.route("s", "t").length, network.route("s", "x").length) == (20, 10)


@pytest.mark.parametrize("bounds", [(20, 60), (60, 20)])
def test_a_route_from_a_stretch_begins_at_a_via_that_lies_on_it(bounds):
    stretches = stretch("x", piece("a", *bounds)), stretch("y", piece("a", 10, 70))
    spots = signal("v", "a", pos=45), signal("t", "a", pos=90)
    network = convert(railml("a:100", "", *stretches, *spots))
    assert network.route("x", "t", via=["y", "v"]).length == 45


@pytest.mark.parametrize("pos", [49.9999, 50.0001])
def test_a_via_at_the_start_is_passed_in_either_direction(pos):
    objects = signal("s", "a", pos=50), signal("v", "a", pos=pos), signal("t", "a", pos=80)
    assert convert(railml("a:100", "", *objects)).route("s", "t", via=["v"]).length == 30
