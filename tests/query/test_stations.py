"""Which station an object lies in."""

import pytest

from tests.tracks import convert, piece, railml, signal, stretch


@pytest.mark.parametrize("yard_bounds", [(400, 600), (600, 400)])
@pytest.mark.parametrize("town_bounds", [(100, 900), (900, 100)])
def test_of_nested_stations_the_smallest_that_covers_an_object_counts(town_bounds, yard_bounds):
    objects = (
        stretch("town", piece("a", *town_bounds), kind="operationalPoint"),
        stretch("yard", piece("a", *yard_bounds), kind="operationalPoint"),
        signal("inner", "a", pos=500),
        signal("outer", "a", pos=200),
        stretch("across", piece("a", 700, 500), kind="platformEdge"),
    )
    network = convert(railml("a:1000", "", *objects))
    signals = network.table("signalIS").set_index("id")
    assert signals["station"].to_dict() == {"inner": "yard", "outer": "town"}
    assert network.table("platformEdge")["station"].tolist() == ["town"]
