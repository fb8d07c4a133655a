"""Coordinates in a stored graph are read whole, and in the axis order of their CRS."""

import io
import json

import pytest

import railml2srsm
from tests.tracks import ROOT, convert, element, point, railml, turtle


@pytest.mark.parametrize("crs", ["EPSG:25833", "EPSG:3006"], ids=["easting", "northing"])
def test_a_stored_point_keeps_its_place_whichever_axis_comes_first(crs):
    # Both are UTM zone 33. Its central meridian, 15° east, has the easting 500,000 m.
    track = element("a", 1000, (0, point(500_000, 6_000_000)), (1, point(500_000, 6_001_000)))
    stored = turtle(convert(railml([track], crs=crs)))
    network = railml2srsm.load(io.BytesIO(stored))
    assert network.locate("a", 0).lonlat == pytest.approx((15, 54.148), abs=0.001)


def test_the_outline_of_a_stored_polygon_with_a_hole_is_closed():
    stored = turtle(railml2srsm.convert(ROOT / "tests/cases/railml3/polygon-with-hole.xml"))
    features = json.loads(turtle(railml2srsm.load(io.BytesIO(stored)), "geojson"))["features"]
    [(outline, hole)] = [
        feature["geometry"]["coordinates"] for feature in features if feature["id"] == "yard"
    ]
    assert (outline[0], hole[0]) == (outline[-1], hole[-1])
