"""The pieces of a linear location are put in path order, or else the location becomes an area."""

import pytest

from tests.graphs import graph
from tests.tracks import TURNOUT, mileage, piece, stretch

# a and c run to the right, b to the left: a.0 --> a.1 b.1 <-- b.0 c.0 --> c.1
CHAIN = "a:100 b:200 c:300", "a.1=b.1 b.0=c.0"
FORK = "a:100 b:200 c:300", TURNOUT
LINEAR, AREA = {"loca:LinearLocation"}, {"loca:AreaLocation"}


def located(network, *pieces, **keywords):
    """Convert a stretch on a network. Return its location's types, its pieces, and the codes."""
    written = graph(*network, stretch("x", *pieces, **keywords))
    return written.types("x_loc"), written.pieces("x_loc"), written.codes


def test_pieces_are_put_in_path_order_and_merged():
    pieces = piece("c", 0, 10), piece("a", 50, 100), piece("b", 200, 0)
    assert located(CHAIN, *pieces) == (LINEAR, [("a_to_c", 50, 310)], [])


def test_a_path_over_a_turnout_keeps_its_direction_of_travel():
    pieces = piece("a", 100, 20), piece("c", 30, 0)
    assert located(FORK, *pieces) == (LINEAR, [("c", 30, 0), ("a", 100, 20)], [])


@pytest.mark.parametrize(
    "pieces",
    [
        [("a", 0, 100), ("b", 0, 200), ("c", 0, 300)],
        [("b", 200, 0), ("c", 0, 300)],
        [("a", 0, 40), ("a", 60, 100)],
        [("a", 0, 60), ("a", 40, 100)],
        [("a", 0, 60), ("a", 60, 10)],
    ],
    ids=["branching", "from branch to branch", "gap", "overlap", "reversal"],
)
def test_what_is_no_path_is_an_area_whose_pieces_keep_their_direction(pieces):
    assert located(FORK, *(piece(*bounds) for bounds in pieces)) == (
        AREA,
        pieces,
        ["linear-as-area"],
    )


def test_pieces_without_bounds_run_with_the_path_and_sequence_says_which_way():
    pieces = piece("a", sequence=3), piece("b", sequence=2), piece("c", sequence=1)
    assert located(CHAIN, *pieces) == (LINEAR, [("a_to_c", 600, 0)], [])


def test_a_wrong_sequence_yields_to_the_topology():
    pieces = (
        piece("a", 0, 100, sequence=1),
        piece("c", 0, 9, sequence=2),
        piece("b", 200, 0, sequence=3),
    )
    assert located(CHAIN, *pieces) == (LINEAR, [("a_to_c", 0, 309)], ["sequence-ignored"])


def test_with_sequence_a_path_may_pass_an_element_twice():
    balloon = "a:100 b:200", "a.1=b.0 a.1=b.1 b.0|b.1"
    path = [("a", 0, 100), ("b", 0, 200), ("a", 100, 0)]
    pieces = [piece(*bounds, sequence=number) for number, bounds in enumerate(path, 1)]
    assert located(balloon, *reversed(pieces)) == (LINEAR, path, [])


def test_an_opposed_piece_is_turned_only_where_its_direction_means_nothing():
    pieces = piece("a", 0, 100), piece("b", 0, 200), piece("c", 0, 300)
    assert located(CHAIN, *pieces, kind="track") == (
        LINEAR,
        [("a_to_c", 0, 600)],
        ["pieces-opposed"],
    )
    types, area_pieces, codes = located(CHAIN, *pieces, kind="gradientCurve", direction="both")
    assert (types, codes) == (AREA, ["pieces-opposed"])
    assert sorted(area_pieces) == [("a_to_c", 0, 100), ("a_to_c", 300, 100), ("a_to_c", 300, 600)]


@pytest.mark.parametrize(
    ("version", "pieces", "expected"),
    [
        ("3.1", [piece("a", keepsOrientation="false")], [("a", 100, 0)]),
        ("3.2", [piece("a", keepsOrientation="false")], [("a", 0, 100)]),
        ("3.1", [piece("a", 10, 20, keepsOrientation="false")], [("a", 10, 20)]),
        (
            "3.1",
            [piece("a", sequence=1), piece("b", sequence=2, keepsOrientation="false")],
            [("a", 0, 100), ("b", 0, 50)],
        ),
    ],
)
def test_keeps_orientation_counts_in_3_1_where_nothing_else_does(version, pieces, expected):
    written = graph(
        "a:100 b:50 c:9", "a.1=b.0 a.1=c.0 b.0|c.0", stretch("x", *pieces), version=version
    )
    assert (written.pieces("x_loc"), written.codes) == (expected, [])


def test_reverse_with_falling_bounds_is_not_negated_twice():
    written = graph(*FORK, stretch("x", piece("a", 90, 10), direction="reverse"))
    assert written.pieces("x_loc") == [("a", 90, 10)]
    assert written.stated("x_loc", "rlrs:applicationDirection") == ["rx:Reverse"] * 2


def test_pieces_that_differ_in_direction_or_side_do_not_merge():
    pieces = piece("a", 0, 100), piece("b", 200, 0)
    _, written_pieces, _ = located(CHAIN, *pieces, direction="normal")
    assert written_pieces == [("a_to_c", 0, 100), ("a_to_c", 100, 300)]
    for side, count in (("left", 2), ("right", 1)):
        on_a = piece("a", 0, 100, mileage(0, "linearCoordinateBegin", lateralSide="left"))
        on_b = piece("b", 200, 0, mileage(0, "linearCoordinateBegin", lateralSide=side))
        _, written_pieces, _ = located(CHAIN, on_a, on_b)
        assert len(written_pieces) == count


def test_a_whole_ring_is_one_piece_in_either_direction():
    ring = "a:100 b:200", "a.1=b.0 b.1=a.0"
    types, pieces, _ = located(ring, piece("a", 100, 0), piece("b", 200, 0))
    assert (types, pieces) == (LINEAR, [("a_to_b", 300, 0)])


def test_a_piece_of_no_length_on_the_path_does_not_break_it():
    pieces = piece("b", 0, 50), piece("a", 100, 100)
    assert located(FORK, *pieces) == (LINEAR, [("a", 100, 100), ("b", 0, 50)], [])


def test_an_area_stays_an_area_and_merges_too():
    pieces = piece("c", 0, 300), piece("b", 200, 0)
    assert located(CHAIN, *pieces, area=True) == (AREA, [("a_to_c", 100, 600)], [])


def test_whole_elements_of_an_area_merge_whichever_way_they_run():
    pieces = piece("c"), piece("b"), piece("a")
    assert located(CHAIN, *pieces, area=True) == (AREA, [("a_to_c", 0, 600)], [])
