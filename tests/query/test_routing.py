import pytest

from tests.tracks import convert, piece, railml, signal, stretch, tag

LOOP = "a.1=b.0 a.1=c.0 b.0|c.0 b.1=d.0 c.1=d.0 b.1|c.1"
ENDS = signal("s", "a", pos=0), signal("t", "d", pos=10)


def test_a_long_way_that_is_known_beats_one_of_unknown_length():
    route = convert(railml("a:10 b c:90000 d:10", LOOP, *ENDS)).route("s", "t")
    assert (route.elements, route.length) == (["a", "c", "d"], 90_020)


@pytest.mark.parametrize("bounds", [(20, 60), (60, 20)])
def test_a_route_leaves_a_stretch_by_its_nearer_end(bounds):
    spots = signal("s", "a", pos=3), signal("t", "d", pos=7)
    result = convert(
        railml("a:10 b:100 c:100 d:10", LOOP, stretch("x", piece("b", *bounds)), *spots)
    )
    assert [result.route("x", goal).length for goal in "st"] == [20 + 7, 40 + 7]
    assert [result.route(start, "x").length for start in "st"] == [20 + 7, 40 + 7]


@pytest.mark.parametrize(("distance", "length"), [(None, None), (250, 3750)])
def test_a_node_counts_with_the_distance_of_its_travel_path(distance, length):
    ends = tag("from", ref="a"), tag("via", ref="n"), tag("to", ref="b")
    paths = tag("netTravelPaths", tag("netTravelPath", *ends, distance=distance))
    spots = signal("s", "a", pos=1000), signal("t", "b", pos=500)
    levels = {"Meso": "a n b"}
    result = convert(railml("a:4000 n b:900", "a.1=n b.0=n", *spots, levels=levels, topology=paths))
    assert (result.route("s", "t").elements, result.route("s", "t").length) == (
        ["a", "n", "b"],
        length,
    )
    assert result.route("t", "s") is None
    assert (result.route("s", "n").length, result.route("n", "t").length) == (3000, 500)


@pytest.mark.parametrize(("limit", "via"), [("", "c"), (tag("validityTime"), "b")])
def test_an_element_that_is_closed_for_good_is_avoided(limit, via):
    state = tag("elementState", limit, id="es", refersToElement="b", value="closed")
    states = tag("infrastructureState", state, id="is")
    assert (
        convert(railml("a:10 b:5 c:9 d:10", LOOP, *ENDS, states)).route("s", "t").elements[1] == via
    )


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
    result = convert(railml("a:10 d:10", "", *ENDS, topology=topology, version="3.3"))
    assert (result.route("s", "t").length, result.route("s", "x").length) == (20, 10)


@pytest.mark.parametrize("bounds", [(20, 60), (60, 20)])
def test_a_route_from_a_stretch_begins_at_a_via_that_lies_on_it(bounds):
    stretches = stretch("x", piece("a", *bounds)), stretch("y", piece("a", 10, 70))
    spots = signal("v", "a", pos=45), signal("t", "a", pos=90)
    network = convert(railml("a:100", "", *stretches, *spots))
    assert network.route("x", "t", via=["y", "v"]).length == 45
