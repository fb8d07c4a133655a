"""The line diagram of a route: where its objects and values stand, and what it leaves out."""

import re
import sys

import pytest
from lxml import etree

from tests.tracks import TURNOUT, convert, piece, railml, signal, stretch
from tests.views.plans import points_of


def read_diagram(route):
    """Return a diagram's paths by id or else by style, the width of its track, and its text."""
    root = etree.fromstring(re.search("<svg.*</svg>", route._repr_html_(), re.DOTALL)[0])
    paths = root.findall("{*}path")
    [track] = [path for path in paths if path.get("class") == "track"]
    paths_by_name = {path.get("data-id") or path.get("class"): path for path in paths}
    width, _ = points_of(track)[-1]
    text = " ".join(root.itertext("{*}text", with_tail=False))
    return paths_by_name, width, text


def test_objects_and_values_stand_at_their_distance(sample, monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    paths, width, text = read_diagram(sample.route("bus_a1", "sig_b4"))
    # Of 4,360 m. K1 faces the train on its right; K2 faces away, on its left.
    for name, metres, heading in (("sig_k1", 2350, 1), ("sig_k2", 1950, -1)):
        foot, _, _, tip, *_ = points_of(paths[name])
        assert foot[0] == pytest.approx(width * metres / 4360, abs=0.1)
        assert (tip[0] - foot[0]) * heading > 0
        assert tip[1] * heading > 0
    assert (paths["sig_k1"].get("opacity"), paths["sig_k2"].get("opacity")) == (None, ".5")
    assert {"120", "60", "+8.5", "W1", "W2", "Alder"} <= set(text.split())
    _, _, text_of_way_back = read_diagram(sample.route("sig_b4", "bus_a1"))
    assert "-8.5" in text_of_way_back.split()


def test_a_speed_spans_its_section():
    ends = signal("s", "a", pos=0), signal("t", "a", pos=1000)
    network = convert(railml("a:1000", "", *ends, stretch("v", piece("a", 250, 500), maxSpeed=80)))
    paths, width, _ = read_diagram(network.route("s", "t"))
    assert [x for x, _ in points_of(paths["v"])] == [width / 4, width / 2]


def test_a_reversal_is_marked(sample):
    paths, _, _ = read_diagram(sample.route("sig_a1", "sig_a2", reversals=1, train_length=100))
    assert paths["reversal"].findtext("{*}title") == "reversal at 160 m"


def test_without_a_length_the_order_is_shown(sample):
    objects = signal("z", "a", intrinsicCoord=0.2), signal("y", "b", intrinsicCoord=0.5)
    paths, _, text = read_diagram(convert(railml("a b c", TURNOUT, *objects)).route("z", "y"))
    assert points_of(paths["z"])[0][0] < points_of(paths["y"])[0][0]
    assert "length is unknown" in text
    paths, _, text = read_diagram(sample.route("sig_k1", "sig_k1"))
    assert "sig_k1" in paths
    assert "length is 0" in text


def test_a_long_route_stays_small_and_says_what_it_leaves_out():
    signals = (signal(f"s{i}", "a", pos=100 * i) for i in range(2000))
    route = convert(railml("a:200000", "", *signals)).route("s0", "s1999")
    paths, _, text = read_diagram(route)
    drawn_signals = [path for path in paths.values() if path.get("class") == "signal"]
    assert f"no room for {2000 - len(drawn_signals):,} objects" in " ".join(text.split())
    assert len(route._repr_html_()) < 100_000


def test_the_lowest_limit_is_shaded():
    ends = signal("s", "a", pos=0), signal("t", "a", pos=1000)
    speeds = (
        stretch("fast", piece("a"), maxSpeed=160),
        stretch("slow", piece("a", 250, 500), maxSpeed=80),
    )
    paths, width, _ = read_diagram(convert(railml("a:1000", "", *ends, *speeds)).route("s", "t"))
    [(_, fast_y), _], [(_, slow_y), _] = points_of(paths["fast"]), points_of(paths["slow"])
    corners = points_of(paths["speed area"])
    tops = [
        (corners[i + 1][0], corners[i + 2][0], corners[i + 1][1]) for i in range(0, len(corners), 4)
    ]
    assert tops == [
        (0, width / 4, fast_y),
        (width / 4, width / 2, slow_y),
        (width / 2, width, fast_y),
    ]
