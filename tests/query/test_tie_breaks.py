"""Which of two equally long ways a route takes.

    s ── a ──<  b  >── d ── t
                c

Each test is run with either track as the one to take, and with either written backwards. So neither
the ids nor the orientation can give the right answer by chance.
"""

from dataclasses import dataclass

import pytest

from tests.tracks import convert, element, piece, point, railml, signal, stretch, tag
from tests.tracks2 import document, link, track

START_AND_GOAL = signal("s", "a", pos=0), signal("t", "d", pos=10)
LENGTH = 100


@dataclass
class Loop:
    """Builds the two tracks b and c between the junctions, with a to their west."""

    taken: str
    """The track that the route should take."""
    avoided: str
    backwards: str
    """The track that is written from east to west."""

    def west_end(self, name):
        """Return the end by which a track meets `a`."""
        return 1 if name == self.backwards else 0

    def pos(self, name, metres_from_west):
        """Return the `pos` that a place has on a track as that is written."""
        return LENGTH - metres_from_west if name == self.backwards else metres_from_west

    def element(self, name, west, east):
        """Return a track with a mileage or a point at each of its ends."""
        ends = {self.west_end(name): west, 1 - self.west_end(name): east}
        return element(name, LENGTH, (0, ends[0]), (1, ends[1]))

    def switch(self, left, right, radii=(None, None), **attributes):
        """Return the turnout at `a`."""
        branches = (
            tag(f"{side}Branch", netRelationRef=f"nr_a1_{name}{self.west_end(name)}", radius=radius)
            for side, name, radius in zip(("left", "right"), (left, right), radii, strict=True)
        )
        return tag("switchIS", *branches, id="w", **attributes)

    def directed_track(self, name, *, eastwards):
        """Return a `track` over an element, with the main direction eastwards or westwards."""
        is_written_eastwards = name != self.backwards
        direction = "normal" if eastwards == is_written_eastwards else "reverse"
        return stretch(f"track_{name}", piece(name), kind="track", mainDirection=direction)

    def network(self, *objects, tracks=("b:100 c:100",), more_relations="", crs=None):
        b, c = self.west_end("b"), self.west_end("c")
        west = f"a.1=b.{b} a.1=c.{c} b.{b}|c.{c}"
        east = f"b.{1 - b}=d.0 c.{1 - c}=d.0 b.{1 - b}|c.{1 - c}"
        elements, relations = ["a:10 d:10", *tracks], [west, east, more_relations]
        return convert(railml(elements, relations, *START_AND_GOAL, *objects, crs=crs))


@pytest.fixture(params=["b", "c"], ids="over {}".format)
def taken(request):
    return request.param


@pytest.fixture(params=["b", "c"], ids="{} backwards".format)
def loop(request, taken):
    return Loop(taken, "c" if taken == "b" else "b", request.param)


def there_and_back(network):
    """Return the track that a route takes from s to t, and that which it takes from t to s."""
    return network.route("s", "t").elements[1], network.route("t", "s").elements[1]


@pytest.mark.parametrize(
    "straight_on_the_right",
    [{"branchCourse": "left"}, {"continueCourse": "right"}, {"radii": (190, 0)}],
    ids=str,
)
def test_the_straight_branch_comes_first_in_both_directions(loop, straight_on_the_right):
    switch = loop.switch(left=loop.avoided, right=loop.taken, **straight_on_the_right)
    assert there_and_back(loop.network(switch)) == (loop.taken, loop.taken)


def test_a_millimetre_counts_for_more_than_a_diverging_branch(loop):
    switch = loop.switch(left=loop.avoided, right=loop.taken, branchCourse="right")
    network = loop.network(switch, tracks=[f"{loop.taken}:99.999 {loop.avoided}:100"])
    assert there_and_back(network) == (loop.taken, loop.taken)


def test_a_diverging_branch_counts_for_more_than_the_main_direction(loop):
    switch = loop.switch(left=loop.avoided, right=loop.taken, branchCourse="left")
    network = loop.network(switch, loop.directed_track(loop.taken, eastwards=False))
    assert there_and_back(network) == (loop.taken, loop.taken)


def test_each_direction_takes_its_own_main_track(loop):
    network = loop.network(
        loop.switch(left=loop.avoided, right=loop.taken),
        loop.directed_track(loop.taken, eastwards=True),
        loop.directed_track(loop.avoided, eastwards=False),
    )
    assert there_and_back(network) == (loop.taken, loop.avoided)


@pytest.mark.parametrize(("b_length", "e_length"), [(30, 70), (70, 30)])
@pytest.mark.parametrize(("more_on_c", "takes_c"), [(-1, True), (1, False)])
def test_the_main_direction_holds_on_each_element_of_a_joined_track(
    b_length, e_length, more_on_c, takes_c
):
    # b runs east and e runs west, and each is meant for trains that run as it does. So all of e is
    # against an eastbound train. On c, a metre more or less is.
    relations = "a.1=b.0 a.1=c.0 b.0|c.0 b.1=e.1 e.0=d.0 c.1=d.0 e.0|c.1"
    tracks = (
        stretch("both", piece("b"), piece("e"), kind="track", mainDirection="normal"),
        stretch("some", piece("c", 0, e_length + more_on_c), kind="track", mainDirection="reverse"),
    )
    elements = f"a:10 b:{b_length} e:{e_length} c:100 d:10"
    network = convert(railml(elements, relations, *START_AND_GOAL, *tracks))
    assert ("c" in network.route("s", "t").elements) == takes_c


def test_a_train_keeps_left_where_no_branch_is_known_to_diverge(loop):
    network = loop.network(loop.switch(left=loop.taken, right=loop.avoided))
    assert network.route("s", "t").elements[1] == loop.taken


def test_without_a_switch_the_western_track_is_taken(loop):
    tracks = [
        loop.element(name, point(easting, 6_000_000), point(easting, 6_000_100))
        for name, easting in ((loop.taken, 500_000), (loop.avoided, 500_005))
    ]
    network = loop.network(tracks=tracks, crs="EPSG:25833")
    assert there_and_back(network) == (loop.taken, loop.taken)


def test_without_coordinates_the_lower_mileage_is_taken(loop):
    tracks = [loop.element(loop.taken, 1000, 1100), loop.element(loop.avoided, 2000, 2100)]
    assert there_and_back(loop.network(tracks=tracks)) == (loop.taken, loop.taken)


def test_without_mileage_the_track_with_the_nearer_signal_is_taken(loop):
    network = loop.network(
        signal("x", loop.avoided, pos=loop.pos(loop.avoided, 60)),
        signal("y", loop.taken, pos=loop.pos(loop.taken, 20)),
    )
    assert there_and_back(network) == (loop.taken, loop.avoided)


def test_a_main_track_is_taken_before_a_siding(loop):
    network = loop.network(
        stretch(
            "x", piece(loop.avoided), kind="track", type="sidingTrack", more=tag("name", name="1")
        ),
        stretch("y", piece(loop.taken), kind="track", type="mainTrack", more=tag("name", name="2")),
    )
    assert there_and_back(network) == (loop.taken, loop.taken)


def test_the_track_with_the_higher_speed_limit_is_taken(loop):
    network = loop.network(
        stretch("x", piece(loop.avoided), maxSpeed=40),
        stretch("y", piece(loop.taken), maxSpeed=100),
    )
    assert there_and_back(network) == (loop.taken, loop.taken)


@pytest.mark.parametrize("kind", ["track", "overCrossing"])
def test_names_decide_before_ids(loop, kind):
    network = loop.network(
        stretch("x", piece(loop.avoided), kind=kind, more=tag("name", name="2")),
        stretch("y", piece(loop.taken), kind=kind, more=tag("name", name="1")),
    )
    assert there_and_back(network) == (loop.taken, loop.taken)


def test_gradients_decide_before_ids(loop):
    def climb(name, element_id, gradient):
        return stretch(
            name,
            piece(element_id, loop.pos(element_id, 0), loop.pos(element_id, 100)),
            kind="gradientCurve",
            gradient=gradient,
        )

    network = loop.network(climb("x", loop.avoided, 12), climb("y", loop.taken, 5))
    assert network.route("s", "t").elements[1] == loop.taken


def test_closed_track_counts_by_its_metres_and_not_by_its_objects(loop):
    def closed(name, element_id, begin, end):
        state = tag("elementState", id=f"{name}_state", refersToElement=name, value="closed")
        states = tag("infrastructureState", state, id=f"{name}_states")
        return stretch(name, piece(element_id, begin, end), kind="track") + states

    network = loop.network(
        closed("first", loop.taken, 10, 20),
        closed("second", loop.taken, 30, 40),
        closed("long", loop.avoided, 10, 31),
    )
    assert there_and_back(network) == (loop.taken, loop.taken)
    assert sorted(network.route("s", "t").closed) == ["first", "second"]


@pytest.mark.parametrize(
    ("course", "expected"), [("left", "m_section_2"), ("straight", "l_section_1")]
)
def test_a_connection_of_railml_2_diverges_unless_it_is_straight(course, expected):
    through = "left" if course == "straight" else "straight"

    def switch(name, pos, orientation):
        branch = link(f"{name}>l", orientation=orientation, course=course)
        return tag("switch", branch, id=name, pos=pos, trackContinueCourse=through)

    signals = tag("signal", id="s", pos=0), tag("signal", id="t", pos=120)
    switches = switch("v", 10, "outgoing") + switch("w", 110, "incoming")
    main = track("m", 120, *signals, junctions=switches)
    network = convert(document(main, track("l", 100, begin=link("l>v"), end=link("l>w"))))
    assert there_and_back(network) == (expected, expected)


def test_a_turning_route_of_a_slip_diverges(loop):
    ends = {name: f"{name}{loop.west_end(name)}" for name in "bc"}
    slip = tag(
        "switchIS",
        tag("straightBranch", netRelationRef=f"nr_a1_{ends[loop.taken]}"),
        tag("straightBranch", netRelationRef=f"nr_z1_{ends[loop.avoided]}"),
        tag("turningBranch", netRelationRef=f"nr_a1_{ends[loop.avoided]}"),
        id="x",
        type="singleSwitchCrossing",
    )
    fourth_leg = f"z.1={loop.avoided}.{loop.west_end(loop.avoided)}"
    network = loop.network(slip, tracks=["b:100 c:100 z:5"], more_relations=fourth_leg)
    assert there_and_back(network) == (loop.taken, loop.taken)


@pytest.mark.parametrize("spot_on", ["a", "b", "c"])
def test_a_route_from_a_turnout_shows_the_branch_whichever_end_its_spot_names(spot_on):
    switch = tag(
        "switchIS",
        tag("spotLocation", netElementRef=spot_on, intrinsicCoord=1 if spot_on == "a" else 0),
        tag("leftBranch", netRelationRef="nr_a1_b0"),
        tag("rightBranch", netRelationRef="nr_a1_c0"),
        id="w",
    )
    goal = signal("t", "c", pos=40)
    network = convert(railml("a:10 b:100 c:100", "a.1=b.0 a.1=c.0 b.0|c.0", switch, goal))
    route = network.route("w", "t")
    assert (route.elements, route.length) == (["a", "c"], 40)
    assert route.objects("switchIS")["branch"].tolist() == ["right"]
