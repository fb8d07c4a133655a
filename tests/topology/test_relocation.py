"""Locations move onto the joined elements, and pieces that continue each other merge."""

from itertools import permutations

import pytest

from railml2srsm.model.elements import Element
from railml2srsm.model.locations import Location, Piece
from railml2srsm.topology.layout import Layout
from railml2srsm.topology.relocation import normalize_pieces
from tests.graphs import graph
from tests.tracks import mileage, piece, signal, stretch, tag

# a and c run to the right, b to the left: a.0 --> a.1 b.1 <-- b.0 c.0 --> c.1
CHAIN = "a:100 b:200 c:300", "a.1=b.1 b.0=c.0"
LEFT, RIGHT = "side:Left", "side:Right"


def piece_with_sides(on, begin, end, sides):
    """Return a piece that states a side at each bound for which `sides` has one."""
    kinds = "linearCoordinateBegin", "linearCoordinateEnd"
    stated = [
        mileage(None, kind, lateralSide=side)
        for kind, side in zip(kinds, sides, strict=True)
        if side
    ]
    return piece(on, begin, end, *stated)


def test_on_a_reversed_part_the_sides_at_both_bounds_flip():
    written = graph(*CHAIN, stretch("x", piece_with_sides("b", 0, 50, ("left", "right"))))
    assert written.pieces("x_loc") == [("a_to_c", 300, 250)]
    assert written.stated("x_loc", "rlrs:lateralSide") == [RIGHT, LEFT]


@pytest.mark.parametrize(
    ("first", "second", "merged"),
    [
        (("left", "left"), ("left", "left"), [LEFT, LEFT]),
        (("left", None), (None, "left"), [LEFT, LEFT]),
        ((None, "left"), (None, "left"), [None, LEFT]),
        ((None, "left"), ("left", None), [LEFT, None]),
    ],
)
def test_a_merged_piece_keeps_the_direction_and_the_side(first, second, merged):
    pieces = piece_with_sides("a", 0, 100, first), piece_with_sides("b", 0, 50, second)
    written = graph("a:100 b:200", "a.1=b.0", stretch("x", *pieces, direction="reverse"))
    assert written.pieces("x_loc") == [("a_to_b", 0, 150)]
    assert written.stated("x_loc", "rlrs:lateralSide") == merged
    assert written.stated("x_loc", "rlrs:applicationDirection") == ["rx:Reverse"] * 2


def test_pieces_that_each_change_sides_do_not_merge():
    pieces = (
        piece_with_sides("a", 0, 100, ("left", "right")),
        piece_with_sides("b", 0, 50, ("right", "left")),
    )
    written = graph("a:100 b:200", "a.1=b.0", stretch("x", *pieces))
    assert written.stated("x_loc", "rlrs:lateralSide") == [LEFT, RIGHT, RIGHT, LEFT]


@pytest.mark.parametrize(
    ("gap", "pieces"), [(0.0005, [("a", 0, 90)]), (0.0012, [("a", 0, 40), ("a", 40.0012, 90)])]
)
def test_pieces_merge_over_a_gap_of_up_to_a_millimetre(gap, pieces):
    area = stretch("x", piece("a", 0, 40), piece("a", 40 + gap, 90), area=True)
    assert graph("a:100", "", area).pieces("x_loc") == pieces


def test_a_piece_of_no_length_at_a_dissolved_joint_merges_too():
    written = graph(*CHAIN, stretch("x", piece("a", 100, 100), piece("b", 200, 150)))
    assert written.pieces("x_loc") == [("a_to_c", 100, 150)]
    written = graph(*CHAIN, stretch("x", piece("a", 50, 100), piece("b", 200, 200)))
    assert written.pieces("x_loc") == [("a_to_c", 50, 100)]


def test_the_pieces_of_an_area_merge_whichever_way_they_run_and_in_any_order():
    falling = piece("c", 50, 0), piece("b", 0, 200), piece("a", 100, 60)
    rising = piece("b", 100, 50)
    for pieces in permutations([*falling, rising]):
        written = graph(*CHAIN, stretch("x", *pieces, area=True))
        assert sorted(written.pieces("x_loc")) == [("a_to_c", 200, 250), ("a_to_c", 350, 60)]


def test_each_side_of_an_area_merges_by_itself():
    pieces = [
        piece_with_sides("a", begin, end, (side, side))
        for begin, end in ((0, 40), (40, 90))
        for side in ("left", "right")
    ]
    written = graph("a:100", "", stretch("x", *pieces, area=True))
    assert written.pieces("x_loc") == [("a", 0, 90)] * 2
    assert sorted(written.stated("x_loc", "rlrs:lateralSide")) == [LEFT, LEFT, RIGHT, RIGHT]


def test_a_piece_that_an_area_states_twice_is_written_once():
    pieces = piece("a", sequence=1), piece("a", 0, 100, sequence=2)
    assert graph("a:100", "", stretch("x", *pieces, area=True)).pieces("x_loc") == [("a", 0, 100)]


def test_a_loop_is_not_cut_at_a_dissolved_joint():
    # The loop runs over z, a, b, m and n. Sidings keep all joints but that of z and a.
    elements = "a:10 z:20 b:30 m:40 n:50 s1:1 s2:1 s3:1 s4:1"
    loop = "z.1=a.0 a.1=b.0 b.1=m.0 m.1=n.0 n.1=z.0"
    sidings = "a.1=s1.0 b.1=s2.0 m.1=s3.0 n.1=s4.0"
    written = graph(elements, [loop, sidings], stretch("x", *map(piece, "abmnz")))
    assert written.pieces("x_loc") == [("z_to_a", 0, 30), ("b", 0, 30), ("m", 0, 40), ("n", 0, 50)]


def stretch_with_a_side(*pieces):
    """Return a stretch whose location states a side of its own."""
    return stretch("x", *pieces, mileage(None, lateralSide="left"))


@pytest.mark.parametrize(
    ("on", "side", "codes"),
    [("a", "left", []), ("b", "right", []), ("ab", "left", ["direction-kept"])],
)
def test_a_locations_own_side_flips_only_if_all_of_it_is_reversed(on, side, codes):
    written = graph(*CHAIN, stretch_with_a_side(*map(piece, on)))
    assert written.one("x_loc", "railml:linearCoordinate", "railml:lateralSide") == side
    assert written.codes == codes


def test_each_direction_of_an_area_merges_by_itself():
    pieces = [
        Piece("a", begin, end, direction)
        for begin, end in ((0, 0.4), (0.4, 0.9))
        for direction in ("normal", "reverse")
    ]
    area = normalize_pieces(
        Location("x", "area", tuple(pieces)), Layout({"a": Element("a", 100)}, (), ())
    )
    assert area.pieces == (Piece("a", 0, 0.9, "normal"), Piece("a", 0, 0.9, "reverse"))


def between_unknown_joints(*objects):
    """Return a graph in which b and c are 400 m long together, and meet at an unknown place."""
    pieces = piece("a"), piece("b"), piece("c")
    track = stretch("t", *pieces, kind="track", more=tag("length", value=450))
    return graph("a:50 b c d:9", "a.1=b.0 b.1=c.0", track, *objects)


def test_between_unknown_joints_only_the_outer_ends_are_places():
    objects = (
        signal("first", "b", intrinsicCoord=0),
        signal("inner", "b", intrinsicCoord=1),
        signal("last", "c", intrinsicCoord=1),
        stretch("apart", piece("d", 4, 6)),
    )
    written = between_unknown_joints(*objects)
    assert written.places("first_loc") == [("a_to_c", 50)]
    assert written.places("inner_loc") == []
    assert written.places("last_loc") == [("a_to_c", 450)]
    assert written.pieces("apart_loc") == [("d", 4, 6)]


def test_a_spot_between_unknown_joints_keeps_its_direction_in_railmls_terms():
    written = between_unknown_joints(signal("s", "b", intrinsicCoord=0.5, direction="reverse"))
    assert written.one("s_loc", "railml:netElementRef") == "b"
    assert written.one("s_loc", "railml:applicationDirection") == "reverse"


def test_a_spot_between_unknown_joints_keeps_its_side_in_railmls_terms():
    left = mileage(None, lateralSide="left")
    written = between_unknown_joints(signal("s", "b", left, intrinsicCoord=0.5, direction="normal"))
    assert written.one("s_loc", "railml:lateralSide") == "left"
    assert written.one("s_loc", "railml:applicationDirection") == "normal"
    assert written.result.table("locations").set_index("id").loc["s_loc"].isna()["begin"]
