"""Joining a stored graph keeps the places of its joints and of its earlier parts."""

import pytest

from tests.graphs import Graph
from tests.tracks import composite, convert, element, railml, turtle


def joined_later(document, first_join):
    stored = turtle(convert(document, join=first_join))
    return Graph(convert(stored))


def test_a_dissolved_joint_stays_as_a_spot_with_its_mileage():
    # b runs against a and c. The mileage jumps at both joints, so a measure names one end.
    elements = [
        element("a", 100, (0, 0), (1, 100)),
        element("b", 200, (0, 1200), (1, 1000)),
        element("c", 700, (0, 2000), (1, 2700)),
    ]
    g = joined_later(railml(elements, "a.1=b.1 b.0=c.0"), first_join="none")
    spots = [(g.mileage(spot), g.places(spot)) for spot in g.of_type("loca:SpotLocation")]
    assert sorted(spots) == [
        ([[100]], [("a_to_c", 100)]),
        ([[1000]], [("a_to_c", 100)]),
        ([[1200]], [("a_to_c", 300)]),
        ([[2000]], [("a_to_c", 300)]),
    ]


@pytest.mark.parametrize(
    ("relations", "bounds"),
    [
        ("a.1=b.0 b.1=c.1", {"a": (0, 0.7), "b": (0.7, 0.9), "c": (1, 0.9)}),
        ("a.1=b.1 b.0=c.0", {"a": (0, 0.7), "b": (0.9, 0.7), "c": (0.9, 1)}),
    ],
    ids=["the station runs with the line", "against it"],
)
def test_the_parts_of_an_earlier_join_become_parts_of_the_new_element(relations, bounds):
    document = railml(["a:700 b:200 c:100", composite("station", "b c")], relations)
    g = joined_later(document, first_join="within")
    [whole] = g.lengths()
    assert g.pairs("rx:partOf") == {("a", whole), ("b", whole), ("c", whole)}
    for part, (start, end) in bounds.items():
        assert g.one(part, "rx:startsAt") == pytest.approx(start)
        assert g.one(part, "rx:endsAt") == pytest.approx(end)
