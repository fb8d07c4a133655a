"""`diff`: the tracks, and the passages from one to the next."""

import pytest

from railml2srsm import diff
from tests.comparison.states import changes, named_signal, notes, sentences, turnout
from tests.tracks import TURNOUT, composite, convert, element, railml, reloaded, signal, tag
from tests.tracks2 import document, link, track


def line(relation, elements="a:400 b:600", b_runs_back=False):
    """Two elements with a signal on each, 100 m from the line's two ends."""
    far_signal = named_signal("t", "B", "b", pos=100 if b_runs_back else 500)
    return railml(elements, relation, named_signal("s", "A", "a", pos=100), far_signal)


@pytest.mark.parametrize(
    ("relation", "sentence"),
    [
        ("a.1>b.0", "the way from b to a is not navigable, and was navigable"),
        ("a.1<b.0", "the way from a to b is not navigable, and was navigable"),
        ("a.1|b.0", "the way between a and b is not navigable, and was navigable"),
        ("a.1?b.0", "the way between a and b is of unknown navigability, and was navigable"),
        ("", "the way between a and b is not connected, and was navigable"),
    ],
)
def test_a_joint_that_trains_pass_otherwise_is_one_change(relation, sentence):
    assert sentences(line("a.1=b.0"), line(relation)) == [sentence]
    [(kind, type_, _, _)] = changes(line(relation), line("a.1=b.0"))
    assert (kind, type_) == ("changed", "netRelation")


def test_a_one_way_joint_is_the_same_from_either_end():
    old = line("a.1>b.0")
    assert changes(old, line("b.1<a.1", b_runs_back=True)) == []
    [sentence] = sentences(old, line("b.1>a.1", b_runs_back=True))
    assert "from a to b is not navigable" in sentence
    assert "from b to a is navigable" in sentence


def test_a_passage_of_a_new_turnout_counts_if_it_closes_the_old_way():
    old = railml("a:1000", "", named_signal("s", "A", "a", pos=100))
    new = railml(
        "a:400 b:600 c:50", "a.1>b.0 a.1=c.0 b.0|c.0", named_signal("s", "A", "a", pos=100)
    )
    assert sentences(old, new) == [
        "the way from b to a is not navigable, and was navigable",
        "track c (50 m) was added",
    ]


def test_a_siding_that_is_cut_off_is_still_there():
    signals = named_signal("s", "A", "a", pos=10), named_signal("t", "B", "c", pos=10)
    old = railml("a:100 b:200 c:350", TURNOUT, *signals)
    new = railml("a:100 b:200 c:350", "a.1=b.0", *signals)
    assert sentences(old, new) == ["track c no longer meets a and b"]
    assert sentences(new, old) == ["track c now meets a and b"]


@pytest.mark.parametrize(
    ("elements", "relations"),
    [
        ("a:400 z:0 b:600", "a.1=z.0 z.1=b.0"),
        ("a:400 b:600 z:0", "a.1=b.0 b.1=z.1"),
    ],
)
def test_an_element_of_length_0_is_no_change(elements, relations):
    assert changes(line("a.1=b.0"), line(relations, elements)) == []


def test_splitting_an_element_without_a_length_moves_nothing_behind_it():
    old = line("a.1=u.0 u.1=b.0", "a:400 u b:600")
    assert changes(old, line("a.1=u.0 u.1=v.1 v.0=b.0", "a:400 u v b:600")) == []
    assert sentences(old, line("a.1=u.0 u.1=b.0", "a:400 u:1000 b:600")) == [
        "track a_to_b is 2,000 m, and was 1,000 m and an unknown length"
    ]


def test_a_railml_2_switch_that_moves_along_its_track_is_one_change():
    def siding(pos):
        switch = tag("switch", link("a>b", orientation="outgoing", course="left"), id="w", pos=pos)
        return document(track("a", 1000, junctions=switch), track("b", 50, begin=link("b>a")))

    assert sentences(siding(300), siding(330)) == ["switch w moved 30 m"]


def test_swapped_legs_are_one_change():
    def fork(left, right):
        return railml("a:100 b:200 c:300", TURNOUT, turnout("w", "a", 100, left, right))

    old, new = fork("nr_a1_b0", "nr_a1_c0"), fork("nr_a1_c0", "nr_a1_b0")
    assert sentences(old, new) == ["switch w has left and right swapped"]


def named_element(name, length, label):
    return tag("netElement", tag("name", name=label), id=name, length=length)


@pytest.mark.parametrize(
    ("labels", "count"), [(("1", "1"), 0), (("1a", "1b"), 0), (("1", "12"), 1), (("7", "7"), 1)]
)
def test_the_name_of_an_element_counts_however_it_is_cut(labels, count):
    old = railml([named_element("a", 1000, "1")])
    new = railml(
        [named_element("p", 400, labels[0]), named_element("q", 600, labels[1])], "p.1=q.0"
    )
    assert [type_ for _, type_, _, _ in changes(old, new)] == ["netElement"] * count


def with_station(parts):
    elements = [element("a", 400), element("b", 600), element("c", 300), composite("m", parts)]
    return railml(elements, TURNOUT, signal("s", "a", pos=10), levels={"Meso": "m"})


def test_a_composite_that_covers_other_tracks_has_moved():
    assert sentences(with_station("a b"), with_station("a b c")) == [
        "net element m covers 1,300 m, and covered 1,000 m"
    ]


def test_a_level_that_one_state_lacks_is_noted():
    micro_only = railml("a:400 b:600 c:300", TURNOUT, signal("s", "a", pos=10))
    assert changes(with_station("a b"), micro_only) == []
    assert notes(with_station("a b"), micro_only) == [
        "Only the old state has a meso level, so its elements were not compared."
    ]


def test_the_ids_of_a_change_are_those_that_the_networks_know():
    old, new = convert(line("a.1=b.0")), convert(line("a.1>b.0"))
    [change] = diff(old, new).changes
    assert change.old in set(old.table("elements")["id"])
    assert change.new in set(new.table("elements")["id"])


def test_a_one_way_joint_that_moves_is_one_change():
    signals = named_signal("s", "A", "a", pos=100), named_signal("t", "B", "a", pos=150)
    old, new = (railml(f"a:{at} b:{1000 - at}", "a.1>b.0", *signals) for at in (400, 450))
    assert sentences(old, new) == ["the joint between a and b moved 50 m"]


def test_a_relation_of_the_meso_level_counts_whichever_element_it_calls_a():
    def state(meso_relation):
        elements = ["a:400 b:600", composite("m", "a"), composite("n", "b")]
        return railml(elements, f"a.1=b.0 {meso_relation}", levels={"Meso": "m n"})

    assert changes(state("m.1>n.0"), state("n.0<m.1")) == []
    assert changes(state("m.1=n.0"), state("m.1|n.0")) == [
        ("changed", "netRelation", "nr_m1_n0", "nr_m1_n0")
    ]


def test_macro_nodes_without_parts_are_the_same_once_stored():
    levels = {"Micro": "a", "Macro": "west line east"}
    network = convert(
        railml("a:400 west line:900 east", "west.1=line.0 line.1=east.0", levels=levels)
    )
    assert diff(network, reloaded(network)).changes == []


def test_a_one_way_joint_is_the_same_with_an_element_of_length_0_in_it():
    assert changes(line("a.1>b.0"), line("a.1>z.0 z.1>b.0", "a:400 z:0 b:600")) == []
