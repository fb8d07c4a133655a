"""Which of several places and mileages stands for an object, and when a place is at a port."""

import pytest

from tests.tracks import TURNOUT, convert, element, mileage, point, railml, signal, tag


def station(*spots):
    """Return the station `op`. Each spot is an id, and an element in whose middle it lies."""
    locations = [
        tag("spotLocation", id=name, netElementRef=element_id, intrinsicCoord=0.5)
        for name, element_id in spots
    ]
    return tag("operationalPoint", *locations, id="op")


@pytest.fixture(params=[("a", "b"), ("b", "a")], ids=["a first", "b first"])
def tracks(request):
    """The track that should come first, and the other. So the ids cannot decide by chance."""
    return request.param


@pytest.fixture(
    params=[[("p", "a"), ("q", "b")], [("q", "b"), ("p", "a")]],
    ids=["listed forwards", "listed backwards"],
)
def station_on_both(request):
    """A station with a spot on each of the two tracks."""
    return station(*request.param)


def test_the_spot_with_the_lower_mileage_stands_for_an_object(tracks, station_on_both):
    first, second = tracks
    elements = [element(first, 100, (0, 600), (1, 500)), element(second, 100, (0, 510), (1, 610))]
    network = convert(railml(elements, "", station_on_both))
    assert network.locate("op").element == first
    assert network.table("operationalPoint")["mileage"].tolist() == [550]


def test_without_mileage_the_western_spot_stands_for_an_object(tracks, station_on_both):
    elements = [
        element(name, 100, (0, point(easting, 6_000_000)), (1, point(easting, 6_000_100)))
        for name, easting in zip(tracks, (500_000, 500_005), strict=True)
    ]
    network = convert(railml(elements, "", station_on_both, crs="EPSG:25833"))
    assert network.locate("op").element == tracks[0]


def test_without_coordinates_the_spot_on_the_shorter_track_stands_for_it(tracks, station_on_both):
    first, second = tracks
    network = convert(railml(f"{first}:90 {second}:100", "", station_on_both))
    assert network.locate("op").element == first


@pytest.mark.parametrize(("main", "minor"), [("lps", "old"), ("old", "lps")])
def test_a_row_has_the_mileage_of_the_system_that_covers_the_most_track(main, minor):
    elements = [
        element(
            "a",
            100,
            (0, mileage(7000, system=main), mileage(0, system=minor)),
            (1, mileage(7100, system=main), mileage(100, system=minor)),
        ),
        element("b", 100, (0, mileage(9000, system=main)), (1, mileage(9100, system=main))),
    ]
    old = tag("linearPositioningSystem", id="old", units="m", linearReferencingMethod="absolute")
    document = railml(elements, "", signal("s", "a", pos=40))
    network = convert(document.replace("</systems>", old + "</systems>"))
    [row] = network.table("signalIS").itertuples()
    assert (row.mileage_system, row.mileage) == (main, 7040)


@pytest.mark.parametrize(("off_by", "is_met"), [(0.0004, True), (0.0006, False)])
def test_a_place_within_half_a_millimetre_of_a_port_is_at_it(off_by, is_met):
    # A switch without branches is known by its spot alone. The route does not run over c.
    switch = tag("switchIS", tag("spotLocation", netElementRef="c", pos=off_by), id="w")
    spots = signal("s", "a", pos=0), signal("t", "b", pos=50)
    network = convert(railml("a:100 b:100 c:100", TURNOUT, switch, *spots))
    assert network.route("s", "t").objects("switchIS")["id"].tolist() == (["w"] if is_met else [])


@pytest.mark.parametrize("names", ["abc", "bca", "cab"])
def test_it_does_not_matter_where_a_ring_begins(names):
    # The ring begins at its smallest id. The mileage jumps from 600 to 0 where s and t both stand.
    x, y, z = names
    elements = [
        element(name, end - begin, (0, begin), (1, end))
        for name, begin, end in ((x, 0, 100), (y, 100, 300), (z, 300, 600))
    ]
    spots = signal("s", x, pos=0), signal("t", z, pos=300), signal("u", y, pos=50)
    network = convert(railml(elements, f"{x}.1={y}.0 {y}.1={z}.0 {z}.1={x}.0", *spots))
    assert network.locate("t").mileage == {"lps": 0}
    for start, goal in (("u", "s"), ("s", "u")):
        assert sorted(network.route(start, goal).objects("signalIS")["id"]) == ["s", "t", "u"]
