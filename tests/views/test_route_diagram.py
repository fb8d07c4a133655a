"""The line diagram of a route."""

import re
import sys

import pytest
from lxml import etree

from tests.tracks import TURNOUT, convert, piece, railml, signal, stretch
from tests.views.test_plan import points


def diagram(route):
    root = etree.fromstring(re.search("<svg.*</svg>", route._repr_html_(), re.DOTALL)[0])
    paths = root.findall("{*}path")
    [track] = (node for node in paths if node.get("class") == "track")
    named = {node.get("data-id") or node.get("class"): node for node in paths}
    return named, points(track)[-1][0], " ".join(root.itertext("{*}text", with_tail=False))


def test_objects_and_values_stand_at_their_distance(sample, monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    shown, width, words = diagram(sample.route("bus_a1", "sig_b4"))
    # Of 4,360 m. K1 faces the train on its right; K2 faces away, on its left.
    for name, metres, way in (("sig_k1", 2350, 1), ("sig_k2", 1950, -1)):
        foot, _, _, tip, *_ = points(shown[name])
        assert foot[0] == pytest.approx(width * metres / 4360, abs=0.1)
        assert ((tip[0] - foot[0]) * way > 0, tip[1] * way > 0) == (True, True)
    assert (shown["sig_k1"].get("opacity"), shown["sig_k2"].get("opacity")) == (None, ".5")
    assert {"120", "60", "+8.5", "W1", "W2", "Alder"} <= set(words.split())
    assert "-8.5" in diagram(sample.route("sig_b4", "bus_a1"))[2].split()


def test_a_speed_spans_its_section():
    ends = signal("s", "a", pos=0), signal("t", "a", pos=1000)
    network = convert(railml("a:1000", "", *ends, stretch("v", piece("a", 250, 500), maxSpeed=80)))
    shown, width, _ = diagram(network.route("s", "t"))
    assert [x for x, _ in points(shown["v"])] == [width / 4, width / 2]


def test_a_reversal_is_marked(sample):
    shown, _, _ = diagram(sample.route("sig_a1", "sig_a2", reversals=1, train_length=100))
    assert shown["reversal"][0].text == "reversal at 160 m"


def test_without_a_length_the_order_is_shown(sample):
    objects = signal("z", "a", intrinsicCoord=0.2), signal("y", "b", intrinsicCoord=0.5)
    shown, _, words = diagram(convert(railml("a b c", TURNOUT, *objects)).route("z", "y"))
    assert points(shown["z"])[0][0] < points(shown["y"])[0][0]
    assert "length is unknown" in words
    shown, _, words = diagram(sample.route("sig_k1", "sig_k1"))
    assert ("sig_k1" in shown, "length is 0" in words) == (True, True)


def test_a_long_route_stays_small_and_says_what_it_leaves_out():
    signals = (signal(f"s{n}", "a", pos=100 * n) for n in range(2000))
    route = convert(railml("a:200000", "", *signals)).route("s0", "s1999")
    shown, _, words = diagram(route)
    count = sum(node.get("class") == "signal" for node in shown.values())
    assert f"no room for {2000 - count:,} objects" in " ".join(words.split())
    assert len(route._repr_html_()) < 100_000
