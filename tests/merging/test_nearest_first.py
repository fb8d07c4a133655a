"""Tests the index by which a merge finds the nearest open ends."""

from random import Random

from railml2srsm.geo.crs import rough_length
from railml2srsm.geo.grid import NearestFirst


def test_it_finds_what_looking_at_every_item_finds():
    chance = Random(0)
    points = [(10 + chance.random() / 100, 55 + chance.random() / 100) for _ in range(300)]
    index = NearestFirst((number, point, number % 3) for number, point in enumerate(points))
    centre = (10.005, 55.005)
    found = list(index.around(centre, 200, lambda group: group != 1))
    metres = {number: rough_length((centre, point)) for number, point in enumerate(points)}
    wanted = {number for number in metres if number % 3 != 1}
    assert {number for number in wanted if metres[number] <= 200} <= set(found)
    assert set(found) <= {number for number in wanted if metres[number] <= 204}
    assert found[0] == min(wanted, key=metres.get)


def test_it_looks_across_the_date_line():
    index = NearestFirst([("beyond", (-179.99999, 0), "east")])
    assert list(index.around((179.99999, 0), 5, bool)) == ["beyond"]
