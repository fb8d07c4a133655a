"""Joining within composites, storing, and joining the rest gives what joining at once does.

The chain is a, b, c, with each of the three written in either direction. Two of them are a
composite, and so are joined in the first step.
"""

from itertools import product

import pytest

from tests.graphs import Graph
from tests.tracks import BASE, composite, convert, piece, railml, signal, stretch, tag, turtle

NAMES = "abc"


@pytest.fixture(params=list(product((0, 1), repeat=3)), ids=str)
def relations(request):
    """The joints of the chain, for each way in which its elements can run."""
    a, b, c = request.param  # The end at which each is entered from the west.
    return f"a.{1 - a}=b.{b} b.{1 - b}=c.{c}"


@pytest.fixture(params=["a b", "b c"])
def inner(request):
    """The two elements that are joined in the first step."""
    return request.param


def rounded_triples(network):
    """Return the graph with its numbers rounded, since each step rounds them."""
    triples = set()
    for subject, values_by_predicate in Graph(network).facts.items():
        for predicate, values in values_by_predicate.items():
            for value in values:
                rounded = round(value, 9) if isinstance(value, float) else value
                triples.add((subject, predicate, rounded))
    return triples


def join_in_steps(document):
    """Join within composites, write the graph, and join that fully."""
    return convert(turtle(convert(document, join="within")))


@pytest.mark.parametrize("lengths", ["a:100 b:200 c:400", "a:400 b:200 c:100", "a:100 b:300 c:200"])
def test_places_and_directed_values_are_as_if_joined_at_once(lengths, relations, inner):
    def derailer(on):
        spot = tag("spotLocation", netElementRef=on, pos=10, applicationDirection="both")
        return tag("derailerIS", spot, id=f"on_{on}", derailSide="left")

    def track(over):
        pieces = (piece(name) for name in over)
        return stretch(f"over_{over}", *pieces, kind="track", area=True, mainDirection="normal")

    objects = *map(derailer, NAMES), *map(track, ("a", "b", "c", "ab", "bc", "abc"))
    document = railml([lengths, composite("m", inner)], relations, *objects)
    assert rounded_triples(join_in_steps(document)) == rounded_triples(convert(document))


def test_joints_that_are_not_known_are_as_if_joined_at_once(relations, inner):
    [outer] = set(NAMES) - set(inner)
    length = tag("length", type="physical", value=300)
    track = stretch("t", *map(piece, inner.split()), kind="track", area=True, more=length)
    elements = [inner, f"{outer}:500", composite("m", inner)]
    document = railml(elements, relations, track, signal("s", outer, pos=10))
    later, direct = join_in_steps(document), convert(document)
    assert rounded_triples(later) == rounded_triples(direct)
    for name in inner.split():
        with pytest.raises(ValueError, match="is not known"):
            later.locate(name, 0.5)
    assert later.locate(outer, 0.5).metres == pytest.approx(direct.locate(outer, 0.5).metres)


@pytest.mark.parametrize("first", ["a b", "c d"], ids=["unknown first", "known first"])
def test_unknown_joints_stay_unknown_while_another_chain_is_joined(first):
    length = tag("length", type="physical", value=300)
    track = stretch("t", piece("a"), piece("b"), kind="track", more=length)
    later_a, later_b = ("a", "b") if first == "c d" else ("c", "d")
    composites = composite("m", first), composite("n", later_a), composite("o", later_b)
    elements = ["a b c:10 d:20", *composites]
    network = join_in_steps(railml(elements, "a.1=b.0 c.1=d.0", track))
    assert (network.locate("a", 0).metres, network.locate("b", 1).metres) == (0, 300)
    for name in "ab":
        with pytest.raises(ValueError, match="is not known"):
            network.locate(name, 0.9)


def test_a_location_on_a_joined_element_moves_to_that_which_takes_its_place():
    document = railml(["a:100 b:200 c:400 d:1", composite("m", "a b")], "a.1=b.0 b.1=c.0")
    added_triples = f"""<{BASE}x> loca:relatedLocation <{BASE}x_loc> .
        <{BASE}x_loc> a loca:SpotLocation ; rx:onNetElement <{BASE}a_to_b>, <{BASE}d> ."""
    written = Graph(convert(turtle(convert(document, join="within")) + added_triples.encode()))
    assert written.all("x_loc", "rx:onNetElement") == {"a_to_c", "d"}
    assert "a_to_b" not in written.subjects
