"""In a computed layout, the tracks of a crossing run straight across it."""

import pytest

from tests.tracks import convert, tag
from tests.tracks2 import document, link, track
from tests.views.plans import drawn_paths, points_of


@pytest.mark.parametrize("kind", ["simpleCrossing", "doubleSwitchCrossing"])
@pytest.mark.parametrize("around", [None, "x"])
@pytest.mark.parametrize("forking", ["main", "out"])
def test_a_straight_line_over_a_crossing_is_a_through_route(forking, around, kind):
    """A fork beyond the crossing makes one way on the longer one, which the layout prefers."""
    branches = link("x>in", orientation="incoming"), link("x>out", orientation="outgoing")
    junctions = {"main": tag("crossing", *branches, id="x", pos=40, type=kind), "out": ""}
    junctions[forking] += tag("switch", link("w>spur", orientation="outgoing"), id="w", pos=70)
    text = document(
        track("main", 100, junctions=junctions["main"]),
        track("in", 100, end=link("in>x")),
        track("out", 100, begin=link("out>x"), junctions=junctions["out"]),
        track("spur", 100, begin=link("spur>w")),
    )
    paths = drawn_paths(convert(text), "track", layout="computed", around=around)
    legs = ("main_section_1", "main_section_2", "in_section_1", "out_section_1")
    level_legs = {leg for leg in legs if len({y for _, y in points_of(paths[leg])}) == 1}
    assert level_legs in (set(legs[:2]), set(legs[2:]))


@pytest.mark.parametrize("course", ["left", "right"])
def test_two_tracks_cross_and_do_not_just_touch_beside_a_turnout(course):
    branches = link("x>in", orientation="incoming"), link("x>out", orientation="outgoing")
    turnout = tag("switch", link("w>spur", orientation="outgoing", course=course), id="w", pos=20)
    crossing = tag("crossing", *branches, id="x", pos=40, type="simpleCrossing")
    text = document(
        track("main", 100, junctions=turnout + crossing),
        track("in", 100, end=link("in>x")),
        track("out", 100, begin=link("out>x")),
        track("spur", 100, begin=link("spur>w")),
    )
    paths = drawn_paths(convert(text), "track", layout="computed")
    (_, far_in), *_, (_, at_crossing) = points_of(paths["in_section_1"])
    _, far_out = points_of(paths["out_section_1"])[-1]
    assert (far_in - at_crossing) * (far_out - at_crossing) < 0
