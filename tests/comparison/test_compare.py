"""`compare`: whether two layouts are the same network, and if not, where they differ."""

import random

import pytest

import railml2srsm
from tests.tracks import SAMPLE, TURNOUT, TWIN, convert, railml

SLIP = "a.1=c.0 b.1=d.0 a.1=d.0 b.1=c.0 a.1|b.1 c.0|d.0"


def compare(a, b, **options):
    """Compare two track plans, each given as the arguments of `railml`."""
    return railml2srsm.compare(convert(railml(*a)), convert(railml(*b)), **options)


def stations(count, prefix="", length=lambda *_: 500, ring=False):
    """Return a line, or a ring, with a passing loop every few kilometres.

    `length(station, track)` gives the length of a loop's track 0 or 1.
    """
    elements, relations = [], []
    for i in range(count):
        line, first, second = f"{prefix}l{i}", f"{prefix}p{i}", f"{prefix}q{i}"
        following = f"{prefix}l{(i + 1) % count if ring else i + 1}"
        elements += [f"{line}:3000", f"{first}:{length(i, 0)}", f"{second}:{length(i, 1)}"]
        relations += [f"{line}.1={first}.0 {line}.1={second}.0 {first}.0|{second}.0"]
        relations += [f"{following}.0={first}.1 {following}.0={second}.1 {first}.1|{second}.1"]
    if not ring:
        elements.append(f"{prefix}l{count}:3000")
    return elements, relations


def dense_lengths(chance, digits):
    """Return lengths for the loops of 300 stations, so close that the tolerance links them all."""
    return {
        (i, track): round(chance.uniform(500, 520), digits) for i in range(300) for track in (0, 1)
    }


def test_the_mapping_names_each_counterpart_and_its_orientation():
    result = compare(
        ("a:10 b:20 c:30", TURNOUT), ("x:4 y:6 p:20 q:30", "x.1=y.0 y.1=p.1 y.1=q.0 p.1|q.0")
    )
    assert result.same is True
    assert result.differences == []
    assert (result.mapping, result.reversed) == ({"a": "x_to_y", "b": "p", "c": "q"}, {"b"})


def test_a_network_maps_to_itself_by_its_own_names():
    mapping = railml2srsm.compare(SAMPLE, SAMPLE).mapping
    assert list(mapping) == list(mapping.values())


def test_the_samples_are_twins_in_any_form(tmp_path):
    for name in ("a.ttl", "a.nt", "a.jsonld", "a.rdf", "a.xml"):
        railml2srsm.convert(SAMPLE, join="none").write(tmp_path / name)
        assert len(railml2srsm.compare(tmp_path / name, TWIN).mapping) == 10


@pytest.mark.parametrize(("tolerance", "same"), [(0.5, True), (0.4, False)])
def test_lengths_count_within_the_tolerance(tolerance, same):
    assert compare(["a:100"], ["b:100.5"], tolerance=tolerance).same is same


def test_splits_do_not_count_even_without_lengths():
    assert compare(["a"], ["x y", "x.1=y.0"]).same
    assert compare(["a"], ["x:5"]).differences == [
        "Same layout, but a in A has no length and x in B has 5 m."
    ]


def test_a_longer_element_is_named():
    [difference] = compare(("a:10 b:20 c:30", TURNOUT), ("a:10 b:20 c:50", TURNOUT)).differences
    assert difference == "Same layout, but c in B is 20 m longer than c in A (50 m against 30 m)."


def test_a_closed_slip_is_named():
    tracks = "a:1 b:2 c:3 d:4"
    [difference] = compare((tracks, SLIP), (tracks, SLIP.replace("b.1=c.0", "b.1|c.0"))).differences
    assert "junction of a, b, c, d has 4 navigable pairs in A and 3 in B: from b to c" in difference


def test_another_layout_names_what_has_no_counterpart():
    result = compare(("a:10 b:20 c:30", TURNOUT), ("a:10 b:20 c:30 d:7", TURNOUT))
    assert "Different layout: the number of elements is 3 in A and 4 in B." in result.differences
    assert result.differences[-1].startswith("d in B (7 m")


@pytest.mark.parametrize("ring", [False, True])
def test_one_longer_track_is_found_in_a_long_run_of_identical_stations(ring):
    plain = stations(400, ring=ring)
    assert len(compare(plain, stations(400, "x", ring=ring)).mapping) == len(plain[0])
    changed = stations(400, "x", lambda i, track: 520 if (i, track) == (333, 1) else 500, ring)
    [difference] = compare(plain, changed).differences
    assert "xq333 in B is 20 m longer" in difference


def test_lengths_too_dense_to_tell_apart_do_not_explode():
    chance = random.Random(1)
    lengths = dense_lengths(chance, digits=3)
    shaken = stations(
        300, "x", lambda i, track: lengths[299 - i, 1 - track] + chance.uniform(-0.4, 0.4)
    )
    assert compare(stations(300, length=lambda *key: lengths[key]), shaken).same


def test_a_turned_ring_of_dense_lengths_is_found_and_its_one_change_named():
    lengths = dense_lengths(random.Random(1), digits=2)

    def turned(i, track):
        return lengths[(i + 77) % 300, track]

    def turned_with_one_longer(i, track):
        return turned(i, track) + (40 if (i, track) == (5, 1) else 0)

    ring = stations(300, length=lambda *key: lengths[key], ring=True)
    assert compare(ring, stations(300, "x", turned, ring=True)).same
    changed = stations(300, "x", turned_with_one_longer, ring=True)
    [difference] = compare(ring, changed).differences
    assert "xq5 in B is 40 m longer than q82" in difference


def test_what_has_no_micro_level_cannot_be_compared(tmp_path):
    railml2srsm.convert(SAMPLE, level="meso").write(tmp_path / "meso.ttl")
    with pytest.raises(railml2srsm.InputError, match=r"meso\.ttl: has no micro level"):
        railml2srsm.compare(tmp_path / "meso.ttl", SAMPLE)


def test_one_way_from_a_to_b_is_not_one_way_from_b_to_a():
    assert not compare(("a:10 b:20", "a.1>b.0"), ("a:10 b:20", "a.1<b.0")).same
    assert compare(("a:10 b:20", "a.1>b.0"), ("x:20 y:10", "x.1<y.0")).same
