"""Writing a graph and loading it again loses nothing that the answers need.

Each test is about one term that exists for this purpose. `tests/laws` tries whole railways.
"""

import io

import pyoxigraph as ox
import pytest

import railml2srsm
from tests.graphs import Graph, graph
from tests.tracks import (
    codes,
    convert,
    element,
    piece,
    railml,
    reloaded,
    signal,
    stretch,
    tag,
    turtle,
)


def through_a_store(network):
    """Load a network from a triple store, which reorders triples and normalizes literals."""
    store = ox.Store()
    store.load(turtle(network, "nquads"), ox.RdfFormat.N_QUADS)
    return railml2srsm.load(io.BytesIO(store.dump(format=ox.RdfFormat.N_QUADS)))


def test_a_length_that_was_worked_out_is_told_from_a_stated_one():
    written = graph(["a:100", element("b", None, (0, 0), (1, 250))])
    assert written.lengths() == {"a": 100, "b": 250}
    assert written.pairs("rx:lengthStated") == {("b", False)}
    lengths = reloaded(written.result).table("netElement").set_index("id")["length"]
    assert lengths.dropna().to_dict() == {"a": 100}


def test_a_reference_that_leads_nowhere_is_kept_as_text():
    written = graph("a:100", "", tag("signalIS", id="s", belongsToParent="gone"))
    assert written.all("s", "railml:belongsToParent") == set()
    assert written.one("s", "rx:unresolvedReference", "rx:attribute") == "belongsToParent"
    assert written.one("s", "rx:unresolvedReference", "rx:missingId") == "gone"
    assert reloaded(written.result).table("signalIS")["belongsToParent"].tolist() == ["gone"]


def test_the_sum_of_unknown_lengths_lets_a_stored_chain_be_joined():
    length = tag("length", type="physical", value=500)
    track = stretch("t", piece("a"), piece("b"), piece("c"), kind="track", more=length)
    written = graph("a b c", "a.1=b.1 b.0=c.0", track, options={"join": "none"})
    [total] = written.of_type("rx:LengthTotal")
    assert written.all(total, "rx:totalOf") == {"a", "b", "c"}
    assert written.one(total, "rx:totalLength") == 500
    joined = Graph(convert(turtle(written.result)))
    assert (joined.lengths(), joined.of_type("rx:LengthTotal")) == ({"a_to_c": 500}, set())
    assert joined.pairs("rx:isReversed") == {("a", False), ("b", True), ("c", False)}


@pytest.mark.parametrize(("bounds", "joined"), [((), (300, 400)), ((0, 100), (400, 300))])
def test_a_piece_of_an_area_turns_with_its_element_only_if_it_has_bounds(bounds, joined):
    area = stretch("x", piece("a", *bounds), area=True)
    written = graph("a:100 b:300", "a.1=b.1", area, options={"join": "none"})
    assert written.stated("x_loc", "rx:undirected") == [None if bounds else True] * 2
    assert Graph(convert(turtle(written.result))).pieces("x_loc") == [("b_to_a", *joined)]


def test_a_line_round_a_ring_starts_where_the_joined_ring_does():
    line = stretch("x", piece("c"), piece("b"), piece("a"))
    document = railml("a:100 b:200 c:300", "a.1=b.0 b.1=c.0 c.1=a.0", line)
    written = Graph(convert(document, join="none"))
    assert written.one("x_loc", "rx:isLoop") is True
    assert Graph(convert(turtle(written.result))).pieces("x_loc") == [("a_to_c", 0, 600)]


@pytest.mark.parametrize(
    "object_xml",
    [
        tag("levelCrossingIL", id="x", constantWarningTime="PT90S"),
        tag("levelCrossingIL", id="x", constantWarningTime="PT0.50S"),
        tag("border", tag("isValid", from_="2020-01-01T10:00:00.0+00:00"), id="x"),
        tag("border", tag("isValid", from_="2020-01-01Z"), id="x"),
        tag("border", tag("designator", id="x_designator_1", entry="E"), id="x"),
        tag("border", id="x", belongsToParent="x_belongsToParent_1")
        + tag("border", id="x_belongsToParent_1"),
        tag("border", tag("designator", entry="E"), id="x") + signal("x_designator_1", "a", pos=1),
    ],
    ids=[
        "duration",
        "fraction",
        "time",
        "date",
        "id like ours",
        "reference like ours",
        "id in our way",
    ],
)
def test_a_triple_store_changes_nothing(object_xml):
    network = convert(railml("a:100", "", object_xml))
    stored = through_a_store(network)
    kind = object_xml.removeprefix("<").split()[0]
    assert railml2srsm.diff(network, stored).changes == []
    assert stored.table(kind).equals(network.table(kind))


def test_convert_reviews_the_network_of_a_graph_and_load_does_not():
    stored = turtle(convert(railml("a:100 b", "a.1?b.0")))
    assert sorted(codes(convert(stored))) == ["length-unknown", "navigability-unknown"]
    assert codes(railml2srsm.load(io.BytesIO(stored))) == []
