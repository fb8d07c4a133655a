"""Joining a stored graph gives what joining the file does, and keeps all else that it says."""

import io

import pyoxigraph as ox
import pytest

import railml2srsm
from tests.graphs import Graph
from tests.tracks import (
    BASE,
    codes,
    composite,
    convert,
    element,
    mileage,
    piece,
    railml,
    signal,
    stretch,
    turtle,
)


def joined_later(document, first_join):
    """Store a file with one join mode, and return the graph of joining that fully."""
    stored = turtle(convert(document, join=first_join))
    return Graph(convert(stored))


def test_a_dissolved_joint_stays_as_a_spot_with_its_mileage():
    # b runs against a and c. The mileage jumps at both joints, so a measure names one end.
    elements = [
        element("a", 100, (0, 0), (1, 100)),
        element("b", 200, (0, 1200), (1, 1000)),
        element("c", 700, (0, 2000), (1, 2700)),
    ]
    graph = joined_later(railml(elements, "a.1=b.1 b.0=c.0"), first_join="none")
    spots = [
        (graph.mileage(spot), graph.places(spot)) for spot in graph.of_type("loca:SpotLocation")
    ]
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
    graph = joined_later(document, first_join="within")
    [joined_element] = graph.lengths()
    assert graph.pairs("rx:partOf") == {
        ("a", joined_element),
        ("b", joined_element),
        ("c", joined_element),
    }
    for part, (start, end) in bounds.items():
        assert graph.one(part, "rx:startsAt") == pytest.approx(start)
        assert graph.one(part, "rx:endsAt") == pytest.approx(end)


CHAIN = railml(
    [element("a", 100, (0, 0), (1, 100)), element("b", 300, (0, 400), (1, 100)), "c:50 d:60"],
    "a.1=b.1 b.0=c.0 b.0=d.0 c.0|d.0",
    signal("s", "a", pos=30, direction="normal"),
)
PREFIXES = f"@prefix : <{BASE}> . @prefix x: <urn:x:> .\n"


def quads(text, format=ox.RdfFormat.TRIG):
    """Return the quads of a text. Unlike a store, the parser keeps `1.50` as it is."""
    return {str(quad) for quad in ox.parse(text, format)}


def joined_with_triples(user_triples, document=CHAIN, **options):
    """Store a file unjoined, add triples of the user's, and convert that."""
    stored = turtle(convert(document, join="none")) + (PREFIXES + user_triples).encode()
    return convert(stored, **options)


def has_triples(network, triples):
    """Return whether a network has these triples, each in its named graph."""
    return quads(PREFIXES + triples) <= quads(turtle(network, "trig"))


@pytest.mark.parametrize("same_as", [False, True])
@pytest.mark.parametrize(
    "document",
    [
        railml("a:100 b:300", "a.1=b.1", signal("s", "a", pos=25, direction="normal")),
        railml("a:100 b:300", "a.1=b.1", stretch("x", piece("a", 25, 100), piece("b", 300, 75))),
        railml("a:100 b:100 c:200", "a.1=b.0 b.1=c.1 c.0=a.0", signal("s", "b", pos=25)),
        railml(["a:100 b:300 c:100", composite("m", "a b")], "a.1=b.1 b.0=c.0"),
    ],
    ids=["spot", "stretch", "ring", "composite"],
)
def test_joining_later_gives_the_triples_of_joining_at_once(document, same_as):
    direct = turtle(convert(document, same_as=same_as))
    later = turtle(convert(turtle(convert(document, join="none", same_as=same_as))))
    assert quads(later) == quads(direct)


@pytest.mark.parametrize(
    "triples",
    [
        ':s x:height "1.50"^^<http://www.w3.org/2001/XMLSchema#decimal>, "tür"@de .',
        ":a x:surveyedBy x:team . x:report x:covers :b .",
        ':s_loc_p0_at x:accuracy "2 cm" .',
        "x:one x:next x:two .",
        "x:notes { :s x:checked true . :a x:checked false . }",
    ],
    ids=["on an object", "on a part", "on a position", "on nothing of ours", "in a named graph"],
)
def test_triples_that_we_do_not_understand_come_back(triples):
    assert has_triples(joined_with_triples(triples), triples)


def test_a_blank_node_comes_back():
    graph = Graph(joined_with_triples(':a x:inspection [ x:by "night shift" ] .'))
    assert graph.one("a", "urn:x:inspection", "urn:x:by") == "night shift"


def test_a_triple_on_an_outer_port_follows_it_to_its_new_name():
    # b is the longer part, so the joined element runs from b's begin to a's begin.
    network = joined_with_triples(
        "x:notes { :a_port_0 x:gate true . x:fence x:endsAt :b_port_0 . }"
    )
    moved = "x:notes { :b_to_a_port_1 x:gate true . x:fence x:endsAt :b_to_a_port_0 . }"
    assert has_triples(network, moved)
    assert b"a_port_0" not in turtle(network).replace(b"b_to_a_port_0", b"")


@pytest.mark.parametrize("triple", [":b_port_1 x:welded true .", "x:weld x:at :b_port_1 ."])
def test_a_dissolved_port_that_a_user_speaks_of_stays_as_a_spot(triple):
    network = joined_with_triples(triple, railml("a:100 b:300", "a.1=b.1"))
    assert has_triples(network, triple)
    assert Graph(network).places("b_port_1") == [("b_to_a", 300)]
    assert network.check().conforms


def test_what_joining_adds_goes_into_the_graph_of_its_source():
    sources = {name: io.BytesIO(CHAIN.encode()) for name in ("east", "west")}
    unjoined = {name: convert(CHAIN, join="none") for name in sources}
    later = railml2srsm.convert(io.BytesIO(turtle(railml2srsm.merge(unjoined), "trig")))

    def graphs_of_subjects(network):
        parsed = ox.parse(turtle(network, "trig"), ox.RdfFormat.TRIG)
        return {(quad.subject, quad.graph_name) for quad in parsed}

    direct = graphs_of_subjects(railml2srsm.merge(sources))
    assert len({graph for _, graph in direct}) == 3
    assert graphs_of_subjects(later) <= direct
    assert dict(graphs_of_subjects(later)).keys() == dict(direct).keys()


def test_a_new_base_moves_our_resources_and_no_others():
    network = joined_with_triples(":s x:like x:other .", base="https://example.org/new#")
    moved = "<https://example.org/new#s> x:like x:other ."
    assert has_triples(network, moved)
    assert BASE.encode() not in turtle(network, "ntriples")
    assert network.locate("s").metres == 370


@pytest.mark.parametrize(
    ("predicate", "value"), [("topo:port", ":a_port_0"), ("rgeo:hasMetricLength", "100.0")]
)
def test_a_part_loses_what_made_it_an_element_under_any_synonym(predicate, value):
    network = joined_with_triples(f":a {predicate} {value} .")
    assert Graph(network).all("a", predicate) == set()
    assert network.check().conforms


ACROSS_A_JOINT = railml(
    "a:100 b:300", "a.1=b.0", stretch("x", piece("a", 20, 100), piece("b", 0, 150))
)


def metres_of_notes(network):
    """Return how far along its element each position with an `x:note` lies, by the note."""
    rows = network.query(
        """SELECT ?note (ROUND(?at * ?length) AS ?metres) {
          ?noted <urn:x:note> ?note ; rlrs:hasPositionExpression?
            [ rlrs:icValue ?at ; rlrs:linearElement/rgeo:hasNominalMetricLength ?length ] }"""
    )
    return dict(zip(rows["note"], rows["metres"], strict=True))


@pytest.mark.parametrize("suffix", ["", "_at"], ids=["position", "expression"])
def test_a_triple_on_a_position_never_moves_to_another_place(suffix):
    # The two pieces become one. Written afresh, its end would get the name of the joint.
    notes = f':x_loc_p1{suffix} x:note "joint" . :x_loc_p3{suffix} x:note "end" .'
    network = joined_with_triples(notes, ACROSS_A_JOINT)
    assert has_triples(network, notes)
    assert metres_of_notes(network) == {"end": 250}
    assert [(finding.code, finding.id) for finding in network.findings] == [
        ("joined-away", f"x_loc_p1{suffix}")
    ]
    assert Graph(network).pieces("x_loc") == [("a_to_b", 20, 250)]
    assert network.check().conforms


@pytest.mark.parametrize("first_join", ["none", "within"])
def test_a_triple_stays_with_the_end_of_an_area_that_joining_turns_round(first_join):
    document = railml(
        ["a:100 b:100 c:400", composite("m", "a b")],
        "a.1=b.0 b.1=c.1",
        stretch("x", piece("a"), area=True),
    )
    stored = turtle(convert(document, join=first_join))
    network = convert(stored + (PREFIXES + ':x_loc_p0 x:note "free end" .').encode())
    assert (metres_of_notes(network), codes(network)) == ({"free end": 600}, [])
    assert Graph(network).pieces("x_loc") == [("c_to_a", 500, 600)]


def joined_with_other_name(document, name, new_name):
    """Store a file unjoined, give one resource another name, and convert that."""
    stored = turtle(convert(document, join="none"), "ntriples").decode()
    assert f"<{BASE}{name}>" in stored
    return convert(stored.replace(f"<{BASE}{name}>", f"<{BASE}{new_name}>"))


AREA_THAT_TURNS = railml(
    "a:100 c:400 apart:70",
    "a.1=c.1",
    stretch("x", piece("a"), area=True),
    signal("s", "a", pos=0),
)


@pytest.mark.parametrize("name", ["gate", "s_loc_p0_at", "s", "apart"])
def test_a_position_under_another_name_keeps_its_place(name):
    # The name may be the position's own, or shared with another position, an object or an element.
    network = joined_with_other_name(AREA_THAT_TURNS, "x_loc_p0_at", name)
    graph = Graph(network)
    assert [float(at) for at in graph.all(name, "rlrs:icValue")] == [1]
    assert graph.pieces("x_loc") == [("c_to_a", 400, 500)]
    reloaded = railml2srsm.load(io.BytesIO(turtle(network)))
    assert reloaded.locate("s").metres == 500
    assert list(reloaded.table("elements")["id"]) == ["apart", "c_to_a"]


def test_a_triple_on_a_passage_that_is_joined_away_is_kept_and_reported():
    triple = ":nr_a1_b0_ab x:speed 40 ."
    network = joined_with_triples(triple, ACROSS_A_JOINT)
    assert has_triples(network, triple)
    assert [(finding.code, finding.id) for finding in network.findings] == [
        ("joined-away", "nr_a1_b0_ab")
    ]


def test_a_position_that_is_joined_away_leaves_nothing_in_railmls_terms():
    def on_both_sides(element_id, begin_measure, end_measure):
        begin = mileage(begin_measure, "linearCoordinateBegin", lateralSide="both")
        end = mileage(end_measure, "linearCoordinateEnd", lateralSide="both")
        return piece(element_id, 0, 100, begin, end)

    area = stretch("x", on_both_sides("a", 0, 100), on_both_sides("b", 100, 200))
    document = railml("a:100 b:100", "a.1=b.0", area)
    assert Graph(convert(document, join="none")).one("x_loc_p3_at", "railml:lateralSide") == "both"
    assert quads(turtle(joined_with_triples("", document))) == quads(turtle(convert(document)))
