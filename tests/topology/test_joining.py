"""Which joints are dissolved, how a joined element runs and is named, and what moves with it."""

from itertools import pairwise

import pytest

from railml2srsm import compare
from tests.graphs import graph
from tests.tracks import (
    TURNOUT,
    composite,
    convert,
    element,
    mileage,
    piece,
    railml,
    reloaded,
    signal,
    stretch,
    tag,
)

# a and c run to the right, b to the left: a.0 --> a.1 b.1 <-- b.0 c.0 --> c.1
CHAIN = "a:100 b:200 c:300", "a.1=b.1 b.0=c.0"


def test_a_chain_becomes_one_element_with_its_parts_as_records():
    written = graph(*CHAIN)
    assert written.lengths() == {"a_to_c": 600}
    assert written.types("b") == {"rx:ElementPart"}
    assert written.one("b", "rx:partOf") == "a_to_c"
    assert (written.one("b", "rx:startsAt"), written.one("b", "rx:endsAt")) == (0.5, 0.166666666667)


@pytest.mark.parametrize(
    ("elements", "name"),
    [("a:100 b:101", "b_to_a"), ("a:101 b:100", "a_to_b"), ("b:100 a:100", "a_to_b")],
)
def test_a_joined_element_runs_the_way_of_the_greater_share_then_of_the_smallest_id(elements, name):
    assert set(graph(elements, "a.1=b.1").lengths()) == {name}


@pytest.mark.parametrize(
    ("elements", "relations"),
    [
        ("a:1 b:1", "a.1>b.0"),
        ("a:1 b:1", "a.1|b.0"),
        ("a:1 b:1", "a.1?b.0"),
        ("a:1 b", "a.1=b.0"),
        ("a:1 b:0", "a.1=b.0"),
        ("a:1 b:1 c:1", TURNOUT),
    ],
)
def test_a_joint_that_carries_information_stays(elements, relations):
    assert len(graph(elements, relations).lengths()) == len(elements.split())


@pytest.mark.parametrize(
    ("mode", "names"),
    [("all", {"a_to_c"}), ("within", {"b_to_a", "c"}), ("none", {"a", "b", "c"})],
)
def test_the_join_mode_says_which_joints_are_dissolved(mode, names):
    written = graph([CHAIN[0], composite("station", "a b")], CHAIN[1], options={"join": mode})
    assert set(written.lengths()) == names


@pytest.mark.parametrize(
    ("lengths", "name"), [("a:5 b:1 c:1", "a_to_c"), ("a:1 b:5 c:5", "a_to_b")]
)
def test_a_ring_starts_at_its_smallest_id_and_its_ports_are_connected(lengths, name):
    written = graph(lengths, "a.1=b.1 b.0=c.1 c.0=a.0")
    first, last = f"{name}_port_0", f"{name}_port_1"
    assert written.pairs("topo:connectedWith") == {(first, last), (last, first)}
    assert written.pairs("topo:navigableTo") == {(first, first), (last, last)}


def test_a_balloon_loop_turns_a_train_round():
    written = graph("a:9 b:2 c:3", "a.1=b.0 b.1=c.0 a.1=c.1 b.0|c.1")
    assert written.lengths() == {"a": 9, "b_to_c": 5}
    assert written.all("a_port_1", "topo:navigableTo", "topo:navigableTo") == {"a_port_0"}


def test_on_a_reversed_part_direction_and_side_flip_but_mileage_and_height_do_not():
    beside = mileage(
        7, lateralSide="left", lateralDistance=2.5, verticalSide="above", verticalDistance=4
    )
    written = graph(*CHAIN, signal("s", "b", beside, pos=50, direction="normal"))
    assert written.places("s_loc") == [("a_to_c", 250)]
    assert written.stated("s_loc", "rlrs:applicationDirection") == ["rx:Reverse"]
    assert written.stated("s_loc", "rlrs:lateralSide") == ["side:Right"]
    assert written.stated("s_loc", "rlrs:lateralOffset") == [2.5]
    assert written.stated("s_loc", "rlrs:verticalSide") == ["side:Upper"]
    assert written.stated("s_loc", "rlrs:verticalOffset") == [4]
    assert written.mileage("s_loc") == [[7]]


def test_main_direction_flips_only_with_the_whole_location():
    valid = tag("length", value=200, validForDirection="reverse")
    written = graph(
        *CHAIN,
        stretch("whole", piece("b"), kind="track", mainDirection="normal", more=valid),
        stretch("partly", piece("a"), piece("b"), kind="track", mainDirection="normal"),
    )
    assert written.one("whole", "railml:mainDirection") == "reverse"
    assert written.one("whole", "railml:length", "railml:validForDirection") == "normal"
    assert written.one("partly", "railml:mainDirection") == "normal"
    assert [(finding.code, finding.id) for finding in written.result.findings] == [
        ("direction-kept", "partly")
    ]


def test_a_gradient_keeps_its_begin_its_end_and_its_sign():
    written = graph(*CHAIN, stretch("g", piece("b", 0, 150), kind="gradientCurve", gradient=5))
    assert written.pieces("g_loc") == [("a_to_c", 300, 150)]
    assert written.one("g", "railml:gradient") == 5


def test_a_mileage_jump_at_a_dissolved_joint_is_two_spots_at_one_place():
    written = graph(
        [element("a", 100, (0, 0), (1, 100)), element("b", 100, (0, 150), (1, 250))], "a.1=b.0"
    )
    assert written.places("a_ic1") == written.places("b_ic0") == [("a_to_b", 100)]
    assert (written.mileage("a_ic1"), written.mileage("b_ic0")) == ([[100]], [[150]])
    assert "loca:SpotLocation" in written.types("a_ic1")
    assert written.one("a_to_b_port_1", "prov:wasDerivedFrom") == "b_ic1"
    assert written.mileage("a_to_b_port_1") == [[250]]


def test_a_long_chain_needs_no_deep_stack():
    names = [f"e{i:04}" for i in range(3000)]
    joints = " ".join(f"{a}.1={b}.0" for a, b in pairwise(names))
    elements = " ".join(f"{name}:0.1" for name in names)
    assert graph(elements, joints).lengths() == {"e0000_to_e2999": 300}


def test_a_few_centimetres_decide_which_way_it_runs_and_stay_in_its_length():
    assert graph("a:100.01 b:100.04", "a.1=b.1").lengths() == {"b_to_a": 200.05}
    assert graph("a:100.04 b:100.01", "a.1=b.1").lengths() == {"a_to_b": 200.05}


@pytest.mark.parametrize(("west", "east"), [(100, 500), (500, 100)])
def test_a_dissolved_joint_has_the_lower_mileage_of_its_two_parts(west, east):
    elements = (
        element("a", 100, (0, west - 100), (1, west)),
        element("b", 50, (0, east), (1, east + 50)),
    )
    network = convert(railml(elements, "a.1=b.0", signal("s", "a", pos=100)))
    assert network.locate("s").mileage == {"lps": 100}


def test_a_spot_is_reversed_with_its_part_and_at_a_joint_with_the_first():
    spots = signal("inside", "b", pos=50), signal("joint", "a", pos=100)
    network = convert(railml(*CHAIN, *spots))
    assert network.locate("inside").reversed is True
    assert network.locate("joint").reversed is False


def test_on_a_tie_it_runs_like_its_smallest_id_also_where_that_lies_in_the_middle():
    assert graph("b:100 a:200 c:100", "b.1=a.1 a.0=c.0").lengths() == {"c_to_b": 400}


def test_a_dissolved_joint_is_no_node_of_the_track_graph():
    tracks = convert(railml(*CHAIN)).track_graph
    assert set(tracks.nodes) == {"a_to_c_port_0", "a_to_c_port_1"}


def test_a_length_is_the_plain_sum_of_its_parts():
    network = convert(railml("a:0.1 b:0.2", "a.1=b.0"))
    assert network.table("elements")["length"].tolist() == [0.3]


def track(name, elements, length):
    """Return a track over whole elements, which states the sum of their lengths."""
    pieces = map(piece, elements.split())
    return stretch(name, *pieces, kind="track", more=tag("length", value=length))


@pytest.mark.parametrize("relations", ["a.0=b.0 c.1=d.1", "a.1=b.0 c.0=d.1"])
def test_each_track_gives_its_own_chain_a_length(relations):
    written = graph("a b c d", relations, track("t", "a b", 300), track("u", "c d", 500))
    assert sorted(written.lengths().values()) == [300, 500]


def test_a_track_with_a_turnout_half_way_gives_no_chain_a_length():
    relations = "a.1=b.0 b.1=c.0 c.1=d.0 b.1=e.0 c.0|e.0"
    written = graph("a b c d e:5", relations, track("t", "a b c d", 400))
    assert written.lengths() == {"a": None, "b": None, "c": None, "d": None, "e": 5}


def test_of_two_tracks_over_one_element_only_one_gives_a_length():
    written = graph("a b c", "a.1=b.0 b.1=c.0", track("t", "a b", 300), track("u", "b c", 500))
    assert written.lengths() in ({"a_to_b": 300, "c": None}, {"a": None, "b_to_c": 500})


def test_for_comparing_a_chain_without_lengths_is_one_track_of_unknown_length():
    chain = convert(railml("a b", "a.1=b.0"))
    assert compare(chain, convert(railml("c"))).same


def test_for_comparing_what_is_known_of_such_a_chain_counts():
    short, long = (convert(railml(f"a:{length} b", "a.1=b.0")) for length in (600, 900))
    [difference] = compare(short, long).differences
    assert "600 m of a_to_b in A and 900 m" in difference


def test_a_turnout_beside_a_chain_keeps_its_ports():
    branches = (
        tag("leftBranch", netRelationRef="nr_a1_b0"),
        tag("rightBranch", netRelationRef="nr_a1_c0"),
    )
    written = graph("a:1 b:2 c:3 d:4", f"{TURNOUT} c.1=d.0", tag("switchIS", *branches, id="w"))
    assert written.all("w", "trfn:leftLock", "topo:toPort", "topo:onElement") == {"a", "b"}
    assert written.all("w", "trfn:rightLock", "topo:toPort", "topo:onElement") == {"a", "c_to_d"}


def test_joining_keeps_the_way_across_a_coarse_node_and_its_length():
    ends = tag("from", ref="west"), tag("via", ref="node"), tag("to", ref="east")
    paths = tag("netTravelPaths", tag("netTravelPath", *ends, distance=70))
    spots = signal("s", "west", pos=90), signal("t", "east", pos=5)
    document = railml(
        "west:100 node east:100 a:1 b:2",
        "west.1=node east.0=node a.1=b.0",
        *spots,
        levels={"Macro": "west node east"},
        topology=paths,
    )
    assert convert(document).route("s", "t").length == 10 + 70 + 5


@pytest.mark.parametrize("distances", [(0, 70), (70, 0), (None, 0), (30, 70), (70, None)])
def test_of_several_ways_across_a_coarse_node_the_shortest_counts(distances):
    ends = tag("from", ref="west"), tag("via", ref="node"), tag("to", ref="east")
    paths = [tag("netTravelPath", *ends, distance=distance) for distance in distances]
    document = railml(
        "west:100 node east:100 north:100",
        "west.1=node east.0=node north.0=node",
        signal("s", "west", pos=90),
        signal("t", "east", pos=5),
        levels={"Macro": "west node east north"},
        topology=tag("netTravelPaths", *paths),
    )
    shortest = min(distance for distance in distances if distance is not None)
    network = convert(document)
    assert network.route("s", "t").length == 10 + shortest + 5
    assert reloaded(network).route("s", "t").length == 10 + shortest + 5
