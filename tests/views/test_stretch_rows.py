"""The mileage at the bounds of a stretch, and the trains that a stretch applies to."""

import json

import pytest

from tests.tracks import (
    convert,
    element,
    mileage,
    piece,
    point,
    railml,
    signal,
    stretch,
    tag,
    turtle,
)
from tests.views.test_rows import rows_in_every_form

A = element("a", 1000, (0, 0, point(9, 50)), (1, 1000, point(9, 50.009)))
either_way = pytest.mark.parametrize("relation", ["a.1=b.0", "a.1=b.0 long.1=b.1"])
"""In the second case, joining reverses both a and b."""


def cells(text: str, *columns: str, kind: str = "speedSection") -> set[tuple[object, ...]]:
    """Return the different values that some columns have in all forms of a network."""
    return {tuple(map(row.get, columns)) for row in rows_in_every_form(text, kind)}


@either_way
@pytest.mark.parametrize(
    ("begin_of_b", "on", "expected"),
    [
        (7000, ("b", 0, 200), (7000, 7200)),
        (7000, ("b", 200, 0), (7200, 7000)),
        (7000, ("a", 800, 1000), (800, 1000)),
        (400, ("b", 0, 200), (400, 600)),
        (400, ("a", 800, 1000), (800, 1000)),
        (400, ("a", 1000, 800), (1000, 800)),
    ],
)
def test_a_bound_at_a_jump_between_two_parts(begin_of_b, on, expected, relation):
    b = element("b", 500, (0, begin_of_b), (1, begin_of_b + 500))
    text = railml([A, b, "long:9000"], relation, stretch("s", piece(*on)), crs="EPSG:4326")
    begin, end = expected
    assert cells(text, "mileage", "begin_mileage", "end_mileage") == {(begin, begin, end)}
    network = convert(text)
    assert network.locate("s").mileage == {"lps": begin}
    assert network.locate("s").reversed == ("long" in relation)


def test_a_bound_at_a_jump_inside_an_element():
    a = element("a", 100, (0, 1000), (0.5, 1050), (0.5, 2000), (1, 2050))
    text = railml([a], "", stretch("s", piece("a", 50, 80)))
    assert cells(text, "mileage", "begin_mileage", "end_mileage") == {(2000, 2000, 2030)}


@either_way
def test_a_bound_where_the_positioning_system_changes(relation):
    b = element("b", 500, (0, mileage(7000, system="other")), (1, mileage(6500, system="other")))
    text = railml([A, b, "long:9000"], relation, stretch("s", piece("b", 0, 200)), crs="EPSG:4326")
    other = tag("linearPositioningSystem", id="other", units="m")
    text = text.replace("</systems>", other + "</systems>")
    assert cells(text, "mileage_system", "mileage", "end_mileage") == {("other", 7000, 6800)}
    assert convert(text).locate("s").mileage == {"other": 7000}
    with pytest.warns(match="off-the-map"):
        features = json.loads(turtle(convert(text), "geojson"))["features"]
    shown = features[-1]["properties"]
    assert (shown["id"], shown["mileage_system"], shown["mileage"]) == ("s", "other", 7000)


def test_a_stretch_is_found_by_the_part_on_which_it_begins():
    text = railml("a:1000 b:500", "a.1=b.1", stretch("s", piece("b", 500, 300)))
    assert convert(text).locate("s").reversed


def test_a_spot_at_a_jump_does_not_face_by_the_mileage_of_the_other_side():
    """Only one measure is known on b, so nothing tells whether its mileage rises."""
    spot = signal("s", "b", mileage(7000), pos=0, direction="normal")
    text = railml([A, element("b", 500, (0, 7000))], "a.1=b.0", spot)
    assert cells(text, "mileage", "mileage_direction", kind="signalIS") == {(7000, None)}


@pytest.mark.parametrize("relation", ["a.1=b.0", "a.1=b.1"])
@pytest.mark.parametrize(
    ("direction", "expected"),
    [("normal", "rising"), ("reverse", "falling"), ("both", "both"), (None, None)],
)
def test_the_trains_that_a_stretch_applies_to(direction, expected, relation):
    text = railml([A, "b:500"], relation, stretch("s", piece("a", 100, 300), direction=direction))
    assert cells(text, "direction", "mileage_direction") == {(direction, expected)}


def test_joining_turns_the_direction_of_a_stretch_but_not_that_along_the_mileage():
    limit = stretch("s", piece("a", 100, 300), direction="normal")
    row = convert(railml([A, "long:9000"], "long.1=a.1", limit)).table("speedSection").iloc[0]
    assert (row["direction"], row["mileage_direction"]) == ("reverse", "rising")


def test_elements_that_run_against_each_other_have_a_direction_each():
    b = element("b", 500, (0, 1500), (1, 1000))
    on_b = tag("linearLocation", piece("b", 300, 500), id="on_b", applicationDirection="reverse")
    limit = stretch("s", piece("a", 900, 1000), direction="normal", more=on_b)
    text = railml([A, b, "c:100"], "a.1=b.1 a.1=c.0 b.1|c.0", limit)
    for row in rows_in_every_form(text, "speedSection"):
        assert (row["elements"], row["direction"]) == (["a", "b"], ["normal", "reverse"])
        assert row["mileage_direction"] == "rising"


def test_a_stretch_on_which_the_mileage_turns_round_has_no_direction_along_it():
    b = element("b", 500, (0, 1000), (1, 500))
    limit = stretch("s", piece("a", 900, 1000), piece("b", 0, 100), direction="normal")
    text = railml([A, b], "a.1=b.0", limit)
    assert cells(text, "direction", "mileage_direction") == {("normal", None)}


def test_the_map_has_the_direction_of_a_stretch(sample):
    features = json.loads(turtle(sample, "geojson"))["features"]
    [shown] = [feature["properties"] for feature in features if feature["id"] == "sps_birch"]
    assert (shown["direction"], shown["mileage_direction"]) == ("normal", "rising")
