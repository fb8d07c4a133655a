"""The view of a railML 2 file follows from its tracks, if they lie flat in only one view.

Each case is drawn on the ground, with lines that run from west to east, and then written in either
view. The hand of each turnout is known from the ground.
"""

from typing import NamedTuple

import pytest

from tests.tracks import codes, convert, tag
from tests.tracks2 import document, link, track

VIEWS = ["toe", "track-end"]
LINE_LENGTH = 10_000


class Link(NamedTuple):
    """A track that leaves a line eastwards on its north or south side, and joins one again."""

    name: str
    leaves: tuple[str, int, str]
    """The line, the metres from its west end, and the side."""
    joins: tuple[str, int, str]


def loop(name, west, east, side="north", line="main"):
    return Link(name, (line, west, side), (line, east, side))


def flyover(name, west, east, line="main"):
    return Link(name, (line, west, "north"), (line, east, "south"))


def loops(count, line="main"):
    return [loop(f"{line}{i}", 100 + 200 * i, 200 + 200 * i, line=line) for i in range(count)]


def switch(name, to, at, side, *, leaves, view, is_turned):
    """`leaves` and `side` are meant looking east. A turned track is written from east to west."""
    is_outgoing = leaves != is_turned
    looks_east = leaves if view == "toe" else not is_turned
    course = "left" if (side == "north") == looks_east else "right"
    orientation = "outgoing" if is_outgoing else "incoming"
    connection = link(f"{name}>{to}", orientation=orientation, course=course if side else None)
    return tag("switch", connection, id=name, pos=LINE_LENGTH - at if is_turned else at)


def tracks_of(links, view, *, turned=()):
    switches, tracks = {}, []
    for name, leaves, joins in links:
        for end, (line, at, side) in (("west", leaves), ("east", joins)):
            how = {"leaves": end == "west", "view": view, "is_turned": line in turned}
            switches.setdefault(line, []).append(switch(f"{name}_{end}", name, at, side, **how))
        ends = [link(f"{name}>{name}_west"), link(f"{name}>{name}_east")]
        begin, end = reversed(ends) if name in turned else ends
        tracks.append(track(name, 100, begin=begin, end=end))
    for line, junctions in switches.items():
        tracks.append(track(line, LINE_LENGTH, junctions="".join(junctions)))
    return tracks


def decision(*tracks):
    """Return the code of the finding on the course, and the view; for the wiki's, `wiki`."""
    [finding] = [found for found in convert(document(*tracks)).findings if "course" in found.code]
    if "wiki" in finding.message:
        return finding.code, "wiki"
    return finding.code, "toe" if "seen from the toe" in finding.message else "track-end"


NO_DECISION = "course-assumed", "wiki"
STATION = [loop("north", 100, 900), loop("south", 200, 800, "south")]
CROSSOVERS = [
    Link("first", ("main", 100, "north"), ("second", 200, "south")),
    Link("middle", ("second", 300, "south"), ("main", 400, "north")),
    Link("last", ("main", 500, "north"), ("second", 600, "south")),
    loop("siding", 50, 700, "south"),
]


@pytest.mark.parametrize("view", VIEWS)
@pytest.mark.parametrize("turned", [(), ("main",), ("north", "first", "second")], ids=str)
@pytest.mark.parametrize("links", [STATION, CROSSOVERS], ids=["station", "crossovers"])
def test_the_view_in_which_no_tracks_cross_is_taken(links, turned, view):
    tracks = tracks_of(links, view, turned=turned)
    assert decision(*tracks) == decision(*reversed(tracks)) == ("course-read", view)


@pytest.mark.parametrize("view", VIEWS)
def test_each_turnout_gets_its_hand_on_the_ground(view):
    network = convert(document(*tracks_of(STATION, view)))
    route = network.route("main_begin", "main_end", via=["main_section_3"])
    # The train keeps to the main line. Seen from the eastern toes, the north is on the right.
    assert dict(route.objects("switch")[["id", "branch"]].values.tolist()) == {
        "north_west": "right",
        "south_west": "left",
        "south_east": "right",
        "north_east": "left",
    }


@pytest.mark.parametrize("view", VIEWS)
def test_one_loop_is_followed_with_a_warning_since_it_may_have_a_flyover(view):
    assert decision(*tracks_of(loops(1), view)) == ("course-assumed", view)


@pytest.mark.parametrize("view", VIEWS)
def test_two_passing_loops_on_a_single_line_decide(view):
    assert decision(*tracks_of(loops(2), view)) == ("course-read", view)


@pytest.mark.parametrize("view", VIEWS)
def test_a_siding_inside_a_loop_changes_nothing(view):
    """Its link runs to a line that has no other, and so it ends twice between the tracks."""
    siding = Link("siding", ("main", 150, "north"), ("inner", 170, "south"))
    assert decision(*tracks_of([siding, *loops(2)], view)) == ("course-read", view)


@pytest.mark.parametrize("view", VIEWS)
def test_a_flyover_is_outweighed_only_by_many_loops(view):
    bridge = flyover("bridge", 9000, 9500)
    assert decision(*tracks_of([bridge, *loops(2)], view)) == NO_DECISION
    assert decision(*tracks_of([bridge, *loops(12)], view)) == ("course-read", view)


@pytest.mark.parametrize("view", VIEWS)
def test_scissors_without_a_stated_crossing_show_nothing(view):
    scissors = [
        Link("up", ("main", 100, "north"), ("second", 200, "south")),
        Link("down", ("second", 100, "south"), ("main", 200, "north")),
    ]
    assert decision(*tracks_of(scissors, view)) == NO_DECISION


@pytest.mark.parametrize("view", VIEWS)
def test_unconnected_lines_count_together(view):
    assert decision(*tracks_of([*loops(1), *loops(1, "other")], view)) == ("course-read", view)


def test_of_lines_that_are_written_in_different_views_the_larger_is_followed_with_a_warning():
    tracks = *tracks_of(loops(12), "toe"), *tracks_of(loops(2, "other"), "track-end")
    assert decision(*tracks) == ("course-assumed", "toe")


@pytest.mark.parametrize("view", VIEWS)
@pytest.mark.parametrize("count", [3, 5])
def test_a_clear_majority_of_loops_is_followed_with_a_warning_that_counts_them(count, view):
    tracks = tracks_of([flyover("bridge", 9000, 9500), *loops(count)], view)
    assert decision(*tracks) == ("course-assumed", view)
    [finding] = convert(document(*tracks)).findings
    assert f"{count} loops speak for this view and 1 against it" in finding.message


def test_loops_without_a_clear_majority_are_counted_too():
    tracks = tracks_of([flyover("bridge", 9000, 9500), *loops(2)], "toe")
    [finding] = convert(document(*tracks)).findings
    assert "1 loop speaks for this view and 2 against it" in finding.message


@pytest.mark.parametrize(("view", "other_view"), [VIEWS, VIEWS[::-1]])
def test_an_option_that_the_loops_firmly_contradict_is_followed_with_a_warning(view, other_view):
    two_loops = document(*tracks_of(loops(2), view))
    warning, info = convert(two_loops, course=other_view).findings
    assert (warning.code, info.code) == ("course-disagrees", "course-read")
    assert "0 loops speak for this view and 2 against it" in warning.message
    assert codes(convert(two_loops, course=view)) == ["course-read"]
    one_loop = document(*tracks_of(loops(1), view))
    assert codes(convert(one_loop, course=other_view)) == ["course-read"]


@pytest.mark.parametrize("view", VIEWS)
def test_a_turnout_without_a_course_is_no_evidence_and_hides_none(view):
    unknown = Link("unknown", ("main", 300, None), ("main", 400, "north"))
    assert decision(*tracks_of([unknown], view)) == NO_DECISION
    assert decision(*tracks_of([unknown, *STATION], view)) == ("course-read", view)


@pytest.mark.parametrize("view", VIEWS)
@pytest.mark.parametrize("kind", ["simpleCrossing", "doubleSwitchCrossing"])
def test_a_loop_may_change_sides_at_a_stated_crossing(kind, view):
    """It leaves to the north, crosses the main line, and joins from the south."""
    how = {"view": view, "is_turned": False}
    branches = (
        link("x>north", orientation="incoming"),
        link("x>south", orientation="outgoing", course="right"),
    )
    junctions = (
        switch("west", "north", 100, "north", leaves=True, **how),
        tag("crossing", *branches, id="x", pos=200, type=kind),
        switch("east", "south", 300, "south", leaves=False, **how),
    )
    tracks = (
        track("main", LINE_LENGTH, junctions="".join(junctions)),
        track("north", 100, begin=link("north>west"), end=link("north>x")),
        track("south", 100, begin=link("south>x"), end=link("south>east")),
    )
    assert decision(*tracks) == ("course-assumed", view)


@pytest.mark.parametrize("view", VIEWS)
def test_a_balloon_loop_and_a_ring_hide_no_evidence(view):
    fork = tag("switch", link("fork>back", orientation="outgoing", course="left"), id="fork", pos=9)
    balloon = track("balloon", 500, end=link("back>fork"), junctions=fork)
    ring = track("ring", 500, begin=link("first>last"), end=link("last>first"))
    assert decision(balloon, ring, *tracks_of(STATION, view)) == ("course-read", view)


def test_a_known_exporter_outranks_the_tracks():
    header = '<metadata xmlns:dc="http://purl.org/dc/elements/1.1/">'
    header += "<dc:source>railOscope</dc:source></metadata><infrastructure>"
    text = document(*tracks_of([flyover("a", 100, 200), flyover("b", 300, 400)], "track-end"))
    [finding] = convert(text.replace("<infrastructure>", header)).findings
    assert "towards the track's end, by the exporter" in finding.message
