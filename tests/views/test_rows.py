"""The columns of an object's row that tell of its children, and of the way it faces."""

import csv
import io

import pytest

from tests import tracks2
from tests.command import run
from tests.tracks import convert, element, mileage, point, railml, reloaded, signal, tag, turtle


def rows_in_every_form(text, kind="signalIS"):
    """Return the first row of a table: joined, not joined, loaded, and joined later."""
    joined, unjoined = convert(text), convert(text, join="none")
    networks = [joined, unjoined, reloaded(joined), convert(turtle(unjoined))]
    tables = [network.table(kind).astype(object) for network in networks]
    return [table.where(table.notna(), None).iloc[0] for table in tables]


def signal_with(*children):
    text = signal("s", "a", pos=1).replace("</signalIS>", "".join(children) + "</signalIS>")
    return railml("a:10", "", text)


def test_three_connections_show_three_courses():
    courses = {"b": "left", "c": "right", "d": "left"}
    links = [
        tracks2.link(f"a>{name}", course=course, orientation="outgoing")
        for name, course in courses.items()
    ]
    text = tracks2.document(
        tracks2.track("a", 100, junctions=tag("switch", *links, id="w", pos=50)),
        *(tracks2.track(name, 100, begin=tracks2.link(f"{name}>a")) for name in courses),
    )
    for row in rows_in_every_form(text, "switch"):
        shown = dict(zip(row["connection.ref"], row["connection.course"], strict=True))
        assert shown == {"b_a": "left", "c_a": "right", "d_a": "left"}
        assert row["connection.orientation"] == ["outgoing"] * 3
        assert row["connection"] == [f"a_{ref[0]}" for ref in row["connection.ref"]]


def test_a_child_that_lacks_a_value_leaves_its_place_empty(tmp_path):
    text = signal_with(
        tag("designator", entry="A"),
        tag("designator", entry="B", register="R"),
        tag("designator", entry="C"),
    )
    for row in rows_in_every_form(text):
        assert row["designator.entry"] == ["A", "B", "C"]
        assert row["designator.register"] == [None, "R", None]
    [row] = csv.DictReader(
        io.StringIO(run("table", "-", "signalIS", input=text, cwd=tmp_path).stdout)
    )
    assert (row["designator.entry"], row["designator.register"]) == ("A | B | C", " | R | ")


def test_the_children_of_repeated_children_stay_with_their_parents(tmp_path):
    text = signal_with(
        tag("panel", tag("lamp", colour="green"), tag("lamp", colour="red"), code="1"),
        tag("panel", tag("lamp", colour="red"), code="2"),
    )
    network = convert(text)
    network.table("signalIS")["panel.lamp.colour"][0][0].append("changed by the user")
    assert network.table("signalIS")["panel.lamp.colour"][0] == [["green", "red"], "red"]
    assert "[green | red] | red" in run("table", "-", "signalIS", input=text, cwd=tmp_path).stdout


def test_an_attribute_is_no_sibling_of_a_child_with_its_name():
    text = signal_with(tag("length", value=7)).replace('id="s"', 'id="s" length="5"')
    row = convert(text).table("signalIS").iloc[0]
    assert row["length"] == 5
    assert not isinstance(row["length.value"], list)


RISING, FALLING = [(0, 1000), (1, 1100)], [(0, 1100), (1, 1000)]
JUMPING_BACK = [(0, 1000), (0.5, 1050), (0.5, 900), (1, 950)]


@pytest.mark.parametrize(
    ("measures", "direction", "expected"),
    [
        (RISING, "normal", "rising"),
        (RISING, "reverse", "falling"),
        (FALLING, "normal", "falling"),
        (FALLING, "reverse", "rising"),
        (JUMPING_BACK, "normal", "rising"),
        (RISING, "both", "both"),
        (RISING, None, None),
        ([], "normal", None),
        ([], "both", None),
    ],
)
@pytest.mark.parametrize("relation", ["long.1=a.0", "long.1=a.1"])
def test_the_mileage_that_a_signal_applies_to(measures, direction, expected, relation):
    """The signal is halfway along a, which joining reverses in the second case."""
    elements = ["long:900", element("a", 100, *measures)]
    text = railml(elements, relation, signal("s", "a", pos=50, direction=direction))
    assert [row["mileage_direction"] for row in rows_in_every_form(text)] == [expected] * 4


def test_a_single_measure_shows_no_direction():
    text = railml("a:100", "", signal("s", "a", mileage(1050), pos=50, direction="normal"))
    row = rows_in_every_form(text)[0]
    assert (row["mileage"], row["mileage_direction"]) == (1050, None)


@pytest.mark.parametrize(("begin_of_b", "expected"), [(5000, "rising"), (1100, None)])
def test_where_the_mileage_turns_round_the_signals_own_measure_decides(begin_of_b, expected):
    """The mileage rises to 1100 on a, and falls on b. If both have 1100, nothing decides."""
    elements = [
        element("a", 100, *RISING),
        element("b", 100, (0, begin_of_b), (1, begin_of_b - 100)),
    ]
    text = railml(elements, "a.1=b.0", signal("s", "a", mileage(1100), pos=100, direction="normal"))
    assert rows_in_every_form(text)[0]["mileage_direction"] == expected


def test_in_railml_2_up_is_not_always_towards_rising_mileage():
    track = tracks2.track("a", 100, tag("signal", id="s", pos=30, dir="up"), abs_pos=500)
    text = tracks2.document(track.replace('absPos="600"', 'absPos="400"'))
    assert [row["mileage_direction"] for row in rows_in_every_form(text, "signal")] == [
        "falling"
    ] * 4


@pytest.mark.parametrize(
    ("pos", "direction", "expected"),
    [
        (500, "normal", 0),
        (500, "reverse", 180),
        (1500, "normal", 45),
        (1500, "reverse", 225),
        (1000, "normal", 0),
        (1000, "reverse", 225),
        (0, "normal", 0),
        (2000, "reverse", 225),
        (500, "both", None),
    ],
)
@pytest.mark.parametrize("relation", ["long.1=a.0", "long.1=a.1"])
def test_the_bearing_is_that_of_the_trains_as_they_arrive(pos, direction, expected, relation):
    """North, then north-east: at 60° north, a degree of longitude is half one of latitude."""
    bend = element(
        "a", 2000, (0, point(9, 59.991)), (0.5, point(9, 60)), (1, point(9.0126, 60.0063))
    )
    spot = signal("s", "a", pos=pos, direction=direction)
    text = railml(["long:9000", bend], relation, spot, crs="EPSG:4326")
    bearings = [row.get("bearing") for row in rows_in_every_form(text)]
    assert bearings == pytest.approx([expected] * 4, abs=0.15)


@pytest.mark.parametrize("column", ["bearing", "station", "kind"])
def test_an_attribute_keeps_the_column_that_release_0_2_0_gave_it(column):
    text = signal_with().replace('id="s"', f'id="s" {column}="stated"')
    assert convert(text).table("signalIS")[column][0] == "stated"
