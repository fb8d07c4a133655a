"""A stored graph loads as a network like any other, as far as its faults and the limits allow."""

import gzip
import io
import pickle

import pytest
from hypothesis import given
from hypothesis import strategies as st
from rdflib import Graph
from rdflib.compare import isomorphic

import railml2srsm
from tests.command import run
from tests.networks import railml_variants
from tests.release.test_promises import STORED, stored
from tests.tracks import ROOT, SAMPLE, TWIN, convert, reloaded, turtle

FORMATS = ["turtle", "ntriples", "jsonld", "rdfxml", "trig", "nquads"]
CASES = ROOT / "tests" / "cases"
ONE_ELEMENT = """@prefix : <https://example.org/case#> .
@prefix topo: <https://cdm.ovh/rsm/topology/topo#> .
@prefix rlrs: <https://cdm.ovh/rsm/linearReferencing/rlrs#> . @prefix rx: <urn:railml2srsm:core#> .
@prefix loca: <https://cdm.ovh/rsm/localisation/loca#> .
@prefix list: <https://cdm.ovh/rsm/list2/list2#> . :a topo:port0 :a0 ; topo:port1 :a1 .
"""


def as_json(table):
    """Return a table in a form that compares equal to the precision of a graph."""
    return table.to_json(orient="records", double_precision=12)


def assert_same_tables(a, b, names=("elements", "locations", "ports", "composites")):
    for name in names:
        assert as_json(a.table(name)) == as_json(b.table(name)), name


@given(railml_variants(grouped=True), st.sampled_from(FORMATS), st.sampled_from(["all", "none"]))
def test_a_loaded_network_answers_as_before(description, format, join):
    before = convert(description.xml, join=join)
    after = reloaded(before, format)
    assert after.findings == ()
    assert_same_tables(before, after, ("elements", "locations", "ports", "signalIS"))
    assert before.route("s0", "s1") == after.route("s0", "s1")
    part = description.parts[0].name
    assert before.locate(part, 0.25) == after.locate(part, 0.25)
    assert list(before.track_graph.edges(data=True)) == list(after.track_graph.edges(data=True))
    assert set(before.topology.edges) == set(after.topology.edges)
    assert before.draw().svg.count("<path") == after.draw().svg.count("<path")


@given(railml_variants(grouped=True), st.sampled_from(["none", "within"]))
def test_joining_a_stored_graph_gives_what_joining_the_file_does(description, join):
    direct = convert(description.xml)
    later = convert(turtle(convert(description.xml, join=join)))
    assert later.check().conforms, later.check()
    assert railml2srsm.compare(direct, later, tolerance=0).same
    assert len(later.table("elements")) == len(description.network.lengths)
    if join == "none":
        assert_same_tables(direct, later, ("elements", "ports"))
        direct_locations = direct.table("locations").drop(columns=["begin", "end"])
        later_locations = later.table("locations").drop(columns=["begin", "end"])
        assert direct_locations.round(4).equals(later_locations.round(4))


@pytest.mark.parametrize("path", sorted(CASES.glob("railml*/*.xml")), ids=lambda path: path.stem)
def test_every_case_loads_with_the_tables_of_its_conversion(path):
    before = railml2srsm.convert(path)
    after = reloaded(before)
    assert_same_tables(before, after)
    assert before.locate(mileage=2550) == after.locate(mileage=2550)


@pytest.mark.parametrize("name", STORED)
def test_what_the_first_release_wrote_opens_whole(name):
    old = railml2srsm.load(stored(name))
    new = railml2srsm.convert(TWIN if "2.5" in name else SAMPLE)
    assert_same_tables(old, new, ("elements", "composites"))
    old_locations = old.table("locations")
    new_locations = new.table("locations")
    old_ids = set(old_locations["id"])
    assert as_json(old_locations) == as_json(new_locations[new_locations["id"].isin(old_ids)])
    added_ids = set(new_locations["id"]) - old_ids
    assert all(added.endswith(("_stretch", "_location", "~2")) for added in added_ids)
    assert old.locate(mileage=1750) == new.locate(mileage=1750) != []
    assert old.route("sig_a1", "sig_b4").length == 4020
    extension = name.split(".")[-1]
    format = {"ttl": "turtle", "rdf": "xml", "jsonld": "json-ld"}.get(extension, "nt")
    assert isomorphic(Graph().parse(data=turtle(old)), Graph().parse(stored(name), format=format))


@pytest.mark.parametrize("format", FORMATS)
def test_what_we_do_not_understand_comes_back(format):
    text = (
        ONE_ELEMENT
        + """:a <urn:x:note> "tür"@el-Latn, "1.50"^^<http://www.w3.org/2001/XMLSchema#decimal>,
        [ <urn:x:list> ( 1 "a\\r\\nb" ) ] ."""
    )
    network = reloaded(railml2srsm.load(io.BytesIO(text.encode())), format)
    assert isomorphic(network.graph, Graph().parse(data=text))
    assert b"el-Latn" in turtle(network)
    assert b"1.50" in turtle(network)


def test_a_network_from_an_rdflib_graph_or_a_packed_file_survives_pickle(sample):
    for source in (sample.graph, io.BytesIO(gzip.compress(turtle(sample)))):
        network = pickle.loads(pickle.dumps(railml2srsm.load(source)))
        assert_same_tables(network, sample)
        assert network.base == sample.base
        assert network.check().conforms is True
        assert network.query("SELECT ?s { ?s a trfn:Turnout } ORDER BY ?s")["s"][0] == "swi_1"


@pytest.mark.parametrize(
    "fault",
    [
        ":b topo:port0 :a1 ; topo:port1 :b1 .",
        ":s a loca:LinearLocation ; rlrs:positionedBy :p . :p list:hasNext :p ;"
        " rlrs:hasPositionExpression [ rlrs:linearElement :a ; rlrs:icValue 0 ] .",
        ":x a topo:NonlinearElement ; rx:hasPart :y, :a . :y a topo:NonlinearElement ;"
        " rx:hasPart :x .",
        ":a1 topo:navigableTo :nowhere .",
        ":p a rx:ElementPart ; rx:partOf :p .",
    ],
)
def test_a_faulty_graph_loads_as_far_as_it_can(fault):
    network = railml2srsm.load(io.BytesIO((ONE_ELEMENT + fault).encode()))
    assert "graph-fault" in {finding.code for finding in network.findings}
    assert "a" in set(network.table("elements")["id"])
    assert 'data-id="a"' in network.draw(findings=True).svg


RDF_XML = """<?xml version="1.0"?>{}
<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:topo="&topo;">
<rdf:Description rdf:about="urn:x:a"><rdf:type rdf:resource="&topo;LinearElement"/>
<topo:port0 rdf:resource="urn:x:a0"/><topo:port1 rdf:resource="urn:x:a1"/></rdf:Description>
</rdf:RDF>"""
NAMESPACE_ENTITIES = '<!ENTITY rsm "https://cdm.ovh/rsm/"> <!ENTITY topo "&rsm;topology/topo#" >'
BILLION_LAUGHS = "".join(f'<!ENTITY e{i + 1} "{f"&e{i};" * 10}">' for i in range(9))


def with_entities(entities):
    """Return RDF/XML that uses the entity `topo`, with these declarations in its DTD."""
    return RDF_XML.format(f"<!DOCTYPE rdf:RDF [ {entities} ]>")


def test_plain_entities_are_read():
    assert (
        len(
            railml2srsm.load(io.BytesIO(with_entities(NAMESPACE_ENTITIES).encode())).table(
                "elements"
            )
        )
        == 1
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("no RDF", "cannot be read as RDF"),
        (ONE_ELEMENT[:-5], "cannot be read as RDF"),
        ("<urn:a> <urn:b> <urn:c> .", "holds no sRSM"),
        (with_entities(NAMESPACE_ENTITIES)[:-10], "truncated"),
        (with_entities('<!ENTITY topo SYSTEM "topo.txt">'), "never loaded"),
        (with_entities(NAMESPACE_ENTITIES + '<!ENTITY e0 "ha">' + BILLION_LAUGHS), "limit"),
        ('{"urn:x:p": ' * 300 + "1" + "}" * 300, "limit of 256"),
        ('<rdf:RDF xmlns:rdf="x">' + "<a>" * 300, "limit of 256"),
        (ONE_ELEMENT + f':a <urn:x:p> "{"x" * 11_000_000}" .', "limit of 10 MB"),
        (
            ONE_ELEMENT + "".join(f":a0 topo:connectedWith :p{i} ." for i in range(300)),
            "limit of 256",
        ),
    ],
    ids=lambda value: value[:20],
)
def test_what_cannot_be_loaded_gets_one_error(text, cause):
    with pytest.raises(railml2srsm.InputError, match=cause):
        railml2srsm.load(io.BytesIO(text.encode()))


def test_every_command_takes_a_graph(sample, tmp_path):
    sample.write(tmp_path / "a.ttl")
    assert run("convert", "a.ttl", "-o", "a.jsonld", cwd=tmp_path).returncode == 0
    assert isomorphic(Graph().parse(tmp_path / "a.jsonld"), sample.graph)
    assert run("draw", "a.jsonld", "-o", "a.svg", cwd=tmp_path).returncode == 0
    piped = run("compare", "-", SAMPLE, input=turtle(sample).decode(), cwd=tmp_path)
    assert piped.returncode == 0
    assert "never overwritten" in run("convert", "a.ttl", cwd=tmp_path).stderr
    assert (
        "railML only" in run("convert", "a.ttl", "-o", "-", "--level", "meso", cwd=tmp_path).stderr
    )


@pytest.mark.parametrize(
    "name",
    [
        "advanced-example-3.2.xml",
        "simplest-example-2.4.xml",
        "osm2railml-3.1.xml",
        "osrd-tiny-infra-3.1.xml",
        "ftia-2.2.xml",
    ],
)
def test_a_corpus_file_loads_with_the_tables_of_its_conversion(converted, name):
    loaded = reloaded(converted(name))
    assert_same_tables(converted(name), loaded)
    if name.startswith("advanced"):
        assert loaded.route("sig4", "ope162").length == 13_950
        assert_same_tables(
            converted(name), loaded, ("signalIS", "speedSection", "operationalPoint")
        )


def test_uics_example_has_its_two_locations(corpus):
    assert railml2srsm.load(corpus / "uic-example.ttl").table("locations")["id"].nunique() == 2


def test_n_quads_are_known_by_their_content_however_late_the_first_named_graph_comes(sample):
    text = turtle(sample, "nquads") + b"<urn:x:a> <urn:x:b> <urn:x:c> <urn:x:graph> .\n"
    assert b"<urn:x:graph>" in turtle(railml2srsm.load(io.BytesIO(text)), "nquads")


@pytest.mark.parametrize(
    ("line", "codes"), [("10 55, 10.01 55", []), ("10.01 55, 10 55", ["geometry-disagrees"])]
)
def test_a_line_that_runs_against_its_ports_is_a_warning(line, codes):
    shapes = {"a": f"LINESTRING({line})", "a0": "POINT(10 55)", "a1": "POINT(10.01 55)"}
    text = ONE_ELEMENT + "@prefix geo: <http://www.opengis.net/ont/geosparql#> ."
    text += "".join(
        f':{name} geo:hasGeometry [ geo:asWKT "{wkt}" ] .' for name, wkt in shapes.items()
    )
    findings = railml2srsm.load(io.BytesIO(text.encode())).findings
    assert [finding.code for finding in findings] == codes
