"""A plan of a chain of which only some parts have coordinates.

The chain has ten parts of 100 m. It runs east for 500 m, and then north.
"""

import re

import pytest
from lxml import etree

from railml2srsm import UsageError
from tests.tracks import convert, element, point, railml, reloaded, signal, tag
from tests.views.plans import drawn_paths, points_of

CHAIN = " ".join(f"e{i}.1=e{i + 1}.0" for i in range(9))
WITH_AND_WITHOUT_CRS = pytest.mark.parametrize("crs", ["EPSG:25832", None])


def at(metres):
    return point(500_000 + min(metres, 500), 6_100_000 + max(metres - 500, 0))


def chain(without, crs, more_elements=(), more_relations=""):
    parts = [
        f"e{i}:100" if i in without else element(f"e{i}", 100, (0, at(m)), (1, at(m + 100)))
        for i, m in enumerate(range(0, 1000, 100))
    ]
    relations = f"{CHAIN} {more_relations}"
    return convert(railml([*parts, *more_elements], relations, signal("s", "e1", pos=50), crs=crs))


def height_by_width(network, name="e0_to_e9"):
    points = points_of(drawn_paths(network, "track", layout="coordinates")[name])
    (first_x, first_y), (last_x, last_y) = points[0], points[-1]
    return pytest.approx(abs((last_y - first_y) / (last_x - first_x)), abs=0.01)


def note_of(network, **options):
    root = etree.fromstring(network.draw(layout="coordinates", **options).svg)
    words = " ".join(root.itertext()).split()
    return re.search(r"Drawn from .*?\.", " ".join(words))[0]


@WITH_AND_WITHOUT_CRS
def test_a_gap_between_parts_is_drawn_straight_and_the_note_says_so(crs):
    for network in (chain({6}, crs), reloaded(chain({6}, crs))):
        assert height_by_width(network) == 500 / 500
        assert note_of(network).endswith("; gaps are drawn straight.")
        assert "gaps" not in note_of(network, around="s", radius=100)


@WITH_AND_WITHOUT_CRS
def test_a_last_part_without_coordinates_is_left_out(crs):
    network = chain({9}, crs)
    assert height_by_width(network) == 400 / 500
    assert note_of(network).endswith("; 1 of 1 elements are shown only in part.")
    assert len(drawn_paths(network, "onward", layout="coordinates")) == 1


@WITH_AND_WITHOUT_CRS
def test_a_last_part_is_drawn_up_to_a_neighbour_that_has_coordinates(crs):
    legs = [element(name, 100, (0, at(1000)), (1, at(1100))) for name in ("left", "right")]
    network = chain({9}, crs, legs, "e9.1=left.0 e9.1=right.0 left.0|right.0")
    assert height_by_width(network) == 500 / 500


@WITH_AND_WITHOUT_CRS
def test_a_chain_with_too_few_coordinates_is_refused_for_that_but_serves_a_part(crs):
    network = chain(range(5, 10), crs)
    with pytest.raises(UsageError, match="only 0 of 1 elements would be shown in full and 1 in"):
        network.draw(layout="coordinates")
    assert "only in part" not in note_of(network, around="s", radius=300)
    assert "only in part" in note_of(network, around="s", radius=400)


def test_parts_in_two_systems_are_drawn_together():
    """UTM 32 has 9° east at 500,000 m. On the equator, 0.009° of longitude are 1,002 m."""
    east = element("a", 1002, (0, point(8.991, 0)), (1, point(9, 0)))
    north = element(
        "b", 500, (0, point(500_000, 0, system="utm")), (1, point(500_000, 500, system="utm"))
    )
    system = tag("geometricPositioningSystem", id="utm", crsDefinition="EPSG:25832")
    text = railml([east, north], "a.1=b.0", crs="EPSG:4326")
    network = convert(text.replace("</systems>", system + "</systems>"))
    assert height_by_width(network, "a_to_b") == 500 / 1002
    assert note_of(network) == "Drawn from geographic coordinates."
