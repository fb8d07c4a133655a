"""Which IRIs are ids under a base: what they are called, and what a new base does to them."""

import io
import re

import pytest

import railml2srsm
from tests.srsm.plain_graphs import NET, element, joint, quads_in, trig, written_quads
from tests.tracks import ROOT, SAMPLE, reloaded, turtle

NEIGHBOUR = ROOT / "data" / "neighbour.xml"
DATA = "https://example.org/data/"
BASES = [NET, DATA, "urn:x:net:", "https://example.org/data/n_", "https://example.org/data/n#v1/"]


def moved(*parts, old, new, **prefixes):
    return railml2srsm.convert(trig(*parts, base=old, **prefixes), base=new, join="none")


def ids_of_elements(network):
    return sorted(network.table("elements")["id"])


@pytest.mark.parametrize("new", ["https://example.org/moved/", "https://example.org/data/new#"])
@pytest.mark.parametrize(
    ("old", "vocabulary"),
    [
        (DATA, DATA + "vocabulary#"),
        (DATA, DATA + "vocabulary/"),
        ("urn:x:net:", "urn:x:net:vocabulary:"),
        (NET, NET),
        (DATA, DATA),
    ],
)
def test_a_new_base_moves_ids_and_leaves_the_vocabulary(old, vocabulary, new):
    text = element(":a") + (
        """:a a v:Siding ; v:owner :harbour ; v:load "20"^^v:tonnes .
        v:Siding rdfs:subClassOf v:Track . v:unused a rdf:Property . v:tonnes rdfs:label "t" .
        :notes { :a v:says <<( :a v:near :harbour )>> }"""
    )
    network = moved(text, old=old, new=new, v=vocabulary)
    assert written_quads(network) == quads_in(trig(text, base=new, v=vocabulary))


def test_what_lies_further_down_the_path_stays_and_keeps_its_whole_name():
    text = element(":a") + ":a v:state v:closed ."
    network = moved(text, old=DATA, new=NET, v=DATA + "vocabulary#")
    assert written_quads(network) == quads_in(trig(text, v=DATA + "vocabulary#"))
    loaded = railml2srsm.load(trig(text, base=DATA, v=DATA + "vocabulary#"))
    rows = loaded.query(f"SELECT ?s ?o {{ ?s <{DATA}vocabulary#state> ?o }}")
    assert rows.values.tolist() == [["a", DATA + "vocabulary#closed"]]


def test_a_port_below_its_element_is_an_id():
    text = element(":a").replace(":a_", r":a\/port")
    network = moved(text, old=DATA, new=NET)
    assert written_quads(network) == quads_in(trig(text))
    loaded = railml2srsm.load(trig(text, base=DATA))
    assert loaded.query("SELECT ?port { :a topo:port0 ?port }")["port"].tolist() == ["a/port0"]
    assert sorted(loaded.table("ports")["id"]) == ["a/port0", "a/port1"]


def test_only_the_tag_of_a_geometry_moves_among_literals():
    def geometry(base):
        return (
            f":a rgeo:hasGeometry :g . :g a rgeo:Geometry ;"
            f' rdfs:comment "<{NET}plan> POINT (0 0)" ;'
            f' geo:asWKT " <{base}plan> LINESTRING (0 0, 1 0)"^^geo:wktLiteral .'
        )

    network = moved(element(":a"), geometry(NET), old=NET, new=DATA)
    assert written_quads(network) == quads_in(trig(element(":a"), geometry(DATA), base=DATA))


@pytest.mark.parametrize("new", BASES)
@pytest.mark.parametrize("old", BASES)
def test_moving_our_graph_gives_what_converting_to_that_base_gives(old, new):
    stored = turtle(railml2srsm.convert(NEIGHBOUR, base=old))
    network = railml2srsm.convert(io.BytesIO(stored), base=new)
    assert written_quads(network) == written_quads(railml2srsm.convert(NEIGHBOUR, base=new))
    assert reloaded(network).base == new


@pytest.mark.parametrize(
    ("old", "new"), [(DATA, NET), (NET, DATA), (DATA, "urn:x:net:"), (DATA, DATA + "new/")]
)
def test_moving_a_merged_graph_gives_what_merging_under_that_base_gives(old, new):
    def merged(base):
        return railml2srsm.merge({"north/a": SAMPLE, "north": NEIGHBOUR}, within=1, base=base)

    network = railml2srsm.convert(io.BytesIO(turtle(merged(old), "trig")), base=new, join="none")
    assert written_quads(network) == written_quads(merged(new))
    assert ids_of_elements(reloaded(network, "trig")) == ids_of_elements(merged(new))


def test_a_query_names_the_ids_of_a_merged_source_without_the_root():
    merged = railml2srsm.merge([SAMPLE, NEIGHBOUR])
    rows = merged.query('SELECT ?signal { ?signal rdfs:label "K1"@en }')
    assert rows["signal"].tolist() == ["sample#sig_k1"]


def test_a_merge_leaves_the_vocabulary_of_a_source():
    text = element(":a") + ":a a v:Siding ; v:state v:closed ."
    merged = railml2srsm.merge({"yard": trig(text, base=DATA, v=DATA + "v#"), "next": NEIGHBOUR})
    expected = trig(text, base="https://example.org/railml/yard#", v=DATA + "v#")
    assert quads_in(expected) <= quads_in(io.BytesIO(turtle(merged)))


def test_a_base_that_would_make_one_resource_of_two_is_refused():
    elements = element(":a"), element(":b"), element("new:a", 200)
    with pytest.raises(railml2srsm.UsageError, match=f"<{NET}a> would become <{DATA}a>"):
        railml2srsm.convert(trig(*elements, new=DATA), base=DATA)


def test_a_vocabulary_behind_the_hash_of_a_base_does_not_change_the_base():
    stored = turtle(railml2srsm.convert(NEIGHBOUR, base=DATA))
    added = f"<{DATA}#owner> a rdf:Property .".encode()
    assert railml2srsm.load(io.BytesIO(stored + added)).base == DATA


@pytest.mark.parametrize(
    "chain",
    [
        (":a", "other:a", ":b"),
        ("other:a", ":a", "other:b"),
        ("_:a", "_:b", "_:c"),
        ("_:a", ":b", "other:c%20d"),
        (":way:1", ":way:2", ":way:3"),
        (":1:1", ":1:2", ":1:3"),
    ],
)
def test_a_chain_is_joined_whatever_its_elements_are_called(chain):
    a, b, c = chain
    parts = element(a, 100), element(b, 200), element(c, 400), joint(a, b), joint(b, c)
    network = railml2srsm.convert(trig(*parts, other="https://example.org/other#"))
    again = reloaded(network)
    assert again.table("elements")["length"].tolist() == [700]
    assert network.check().conforms
    starts = again.query("SELECT ?start { ?part rx:startsAt ?start } ORDER BY ?start")["start"]
    assert (starts * 700).round().tolist() == [0, 100, 300]
    for quad in written_quads(network):
        assert quad.startswith(("<https://example.org/", "_:", "<urn:railml2srsm:")), quad


@pytest.mark.parametrize("graph", [":notes", "_:notes"])
def test_joining_keeps_a_named_graph_and_what_is_said_of_it(graph):
    notes = f'{graph} {{ :survey rdfs:comment "May" }} :about {{ {graph} rdfs:label "Notes" }}'
    tracks = ":tracks {", element(":a"), element(":b"), joint(":a", ":b"), "}"
    assert quads_in(trig(notes)) <= written_quads(railml2srsm.convert(trig(*tracks, notes)))


def test_two_sources_that_share_an_id_with_a_colon_keep_their_elements():
    sources = {
        name: trig(element(":way:1"), element(":way:2"), joint(":way:1", ":way:2"), base=base)
        for name, base in (("west", NET), ("east", DATA))
    }
    merged = railml2srsm.merge(sources)
    for network in (merged, reloaded(merged)):
        assert list(network.table("elements")["length"]) == [200, 200]
    assert merged.check().conforms


def test_a_blank_node_in_a_triple_term_stays_one_node_in_a_merge():
    text = element(":a") + ":a :says <<( _:x :p 1 )>> . _:x :q 2 ."
    merged = railml2srsm.merge({"west": trig(text), "east": trig(text, base=DATA)})
    written = turtle(merged, "ntriples").decode()
    quoted = set(re.findall(r"<<\( (_:\w+)", written))
    assert len(quoted) == 2
    assert quoted == set(re.findall(r"^(_:\w+) <\S+q> ", written, re.MULTILINE))


def element_with_blank_ports(name, longitude):
    line = f"LINESTRING({longitude} 55, {longitude + 0.01:.2f} 55)"
    return f"""
        :{name} topo:port0 _:{name}0 ; topo:port1 _:{name}1 ; rgeo:hasNominalMetricLength 640.0 ;
          rgeo:hasNominalGeometry [ <http://www.opengis.net/ont/geosparql#asWKT> "{line}" ] ."""


@pytest.mark.parametrize("is_merged_before", [False, True])
def test_a_seam_at_a_blank_port_is_written_at_that_port(is_merged_before):
    """Joining takes two blank nodes away, so the later ones would get other numbers."""
    chain = """_:e1 topo:connectedWith _:f0 ; topo:navigableTo _:f1 .
        _:f0 topo:connectedWith _:e1 ; topo:navigableTo _:e0 ."""
    places = {"e": 11, "f": 11.01, "near": 10, "far": 12}
    west = trig(*(element_with_blank_ports(*place) for place in places.items()), chain)
    if is_merged_before:
        west = railml2srsm.merge({"west": west})
    east = trig(element_with_blank_ports("next", 10.01), base=DATA)
    stored = reloaded(railml2srsm.merge({"west": west, "east": east}, within=1))
    assert stored.check().conforms
    assert stored.route("west:near", "east:next") is not None
    assert stored.route("west:far", "east:next") is None


def test_a_blank_node_in_a_blank_node_is_nested_in_any_order():
    lines = [
        "_:inner a <urn:railml2srsm:railml#Inner> ; <urn:railml2srsm:railml#value> 7 .",
        "_:outer a <urn:railml2srsm:railml#Outer> ; <urn:railml2srsm:railml#inner> _:inner .",
        ":thing a <urn:railml2srsm:railml#Thing> ; <urn:railml2srsm:railml#outer> _:outer .",
    ]
    for order in (lines, lines[::-1]):
        table = railml2srsm.load(trig(element(":a"), *order)).table("thing")
        assert list(table["outer.inner.value"]) == [7]
