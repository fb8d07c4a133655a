import pytest

from tests.tracks import convert, piece, railml, signal, stretch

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
