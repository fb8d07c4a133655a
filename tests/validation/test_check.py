"""`check` as a user meets it: formats, reports, broken input, and shapes of one's own."""

import http.server
import io
import sys
import threading
from importlib.util import find_spec

import pytest
from rdflib import RDF, SH, Graph, Literal, URIRef

import railml2srsm
from tests.tracks import BASE, convert, line_with, railml, signal, turtle
from tests.validation.turtle_files import ttl

SIGNALS_NEED_A_CODE = """:signal-named a sh:NodeShape ; sh:targetClass railml:SignalIS ;
  sh:property [ sh:path railml:code ; sh:minCount 1 ; sh:message "No code." ] ."""


@pytest.mark.parametrize("name", ["g.ttl", "g.nt", "g.jsonld", "g.rdf", "g.txt"])
def test_every_format_that_we_write_can_be_checked(name, tmp_path):
    convert(railml("a")).write(tmp_path / name)
    report = railml2srsm.check(tmp_path / name)
    codes = [finding.code for finding in report.findings]
    assert report.conforms is True
    assert codes == ["length-missing"]


@pytest.mark.parametrize(
    ("text", "explanation"),
    [
        ("", "empty"),
        (":a a <http://xmlns.com/foaf/0.1/Person> .", "http://xmlns.com/foaf/0.1/"),
        (
            ":a a <http://cdm.ovh/rsm/topology/0.1/topology#Gate> ;"
            ' <http://www.opengis.net/ont/geosparql#asWKT> "x" .',
            "another sRSM version, http://cdm.ovh/rsm/topology/0.1/topology#",
        ),
    ],
)
def test_a_graph_in_which_nothing_is_targeted_does_not_conform(text, explanation):
    report = railml2srsm.check(ttl(text))
    assert not report.conforms
    assert explanation in report.findings[0].message
    assert (None, SH.conforms, Literal(False)) in report.graph


def test_unknown_older_terms_beside_current_ones_are_a_warning():
    graph = convert(railml("a:1")).graph
    graph.add(
        (URIRef(BASE + "old"), RDF.type, URIRef("http://cdm.ovh/rsm/topology/0.1/topology#Gate"))
    )
    assert [finding.code for finding in railml2srsm.check(graph).findings] == ["other-namespace"]


@pytest.mark.parametrize("engine", ["auto", "pyshacl", "fast"])
def test_own_shapes_come_on_top_and_results_name_their_railml_line(engine):
    if engine == "fast":
        pytest.importorskip("shacl")
    document = railml("a", "", signal("s", "a", intrinsicCoord=0))
    report = convert(document).check(shapes=ttl(SIGNALS_NEED_A_CODE), engine=engine)
    assert [(finding.code, finding.id, finding.line) for finding in report.findings] == [
        ("signal-named", "s", line_with(document, 'id="s"')),
        ("length-missing", "a", line_with(document, 'id="a"')),
    ]
    assert report.conforms is False
    assert report.findings[0].message == "No code."
    assert ("pyshacl" in report.engine) == (engine == "pyshacl" or not find_spec("shacl"))


def test_derived_resources_are_traced_to_their_source():
    document = railml("a:1 b:1", "a.1=b.0", signal("s", "a", pos=0))
    failing_all = """:no a sh:NodeShape ; sh:in () ;
      sh:targetClass topo:Port, topo:LinearElement, rlrs:IntrinsicPositionExpression ."""
    report = convert(document).check(shapes=ttl(failing_all))
    assert {finding.focus.removeprefix(BASE): finding.id for finding in report.findings} == {
        "a_to_b": "a",
        "a_to_b_port_0": "a",
        "a_to_b_port_1": "b",
        "s_loc_p0_at": "s_loc",
    }


@pytest.mark.parametrize("engine", ["auto", "pyshacl"])
def test_a_blank_node_is_reported_with_what_holds_it_and_stays_blank(engine):
    blank = ":blank a sh:NodeShape ; sh:targetSubjectsOf rlrs:icValue ; sh:nodeKind sh:BlankNode ."
    report = railml2srsm.check(
        ttl(":here :at [ :is [ rlrs:icValue 2 ] ] ."), shapes=ttl(blank), engine=engine
    )
    assert {(finding.code, finding.focus[:2], finding.id) for finding in report.findings} == {
        ("coordinate-element", "_:", "here"),
        ("coordinate-range", "_:", "here"),
    }


def test_the_w3c_report_is_complete():
    graph = convert(railml("a")).check().graph
    [result] = graph.objects(None, SH.result)
    assert graph.value(result, SH.focusNode) == URIRef(BASE + "a")
    assert graph.value(result, SH.resultSeverity) == SH.Warning
    assert graph.value(result, SH.sourceConstraintComponent) == SH.MinCountConstraintComponent
    path = graph.value(result, SH.resultPath)
    alternatives = list(graph.items(graph.value(path, SH.alternativePath)))
    assert len(alternatives) == 2
    assert (None, SH.conforms, Literal(True)) in graph


def test_without_the_fast_engine_pyshacl_runs(monkeypatch):
    monkeypatch.setitem(sys.modules, "shacl", None)
    assert convert(railml("a:1")).check().engine.startswith("pyshacl")
    with pytest.raises(railml2srsm.UsageError, match="not installed"):
        railml2srsm.check(Graph(), engine="fast")


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"<a:a> <a:b> <a:c> .\n<a:a> oops", ":2: cannot be read as RDF"),
        (b'{"@id": ', "cannot be read as RDF"),
        (b"\x00\xff\x01", "cannot be read as RDF"),
        (railml("a:1").encode(), "is railML, not RDF"),
        (b'<?xml version="1.0"?><!DOCTYPE r [<!ENTITY a SYSTEM "b">]><r/>', "has a DTD"),
    ],
)
def test_what_is_not_rdf_is_refused_with_the_cause(data, cause):
    with pytest.raises(railml2srsm.InputError, match=cause):
        railml2srsm.check(io.BytesIO(data))


@pytest.mark.parametrize(
    ("shapes", "cause"),
    [
        (":a :b", "cannot be read as RDF"),
        (":a :b :c .", "holds no SHACL shapes"),
        (':s sh:targetClass :Unused ; sh:property [ sh:path :p ; sh:minCount "one" ] .', "broken"),
        (':s a sh:NodeShape ; sh:targetClass topo:Port ; sh:pattern "(" .', "broken"),
        (
            ':s sh:targetClass topo:Port ; sh:sparql [ sh:select "SELECT oops" ] .',
            "broken",
        ),
    ],
)
def test_broken_shapes_are_refused_without_any_printing(shapes, cause, capfd):
    with pytest.raises(railml2srsm.InputError, match=cause):
        convert(railml("a:1")).check(shapes=ttl(shapes))
    assert capfd.readouterr() == ("", "")


@pytest.fixture
def server():
    """A server of our own on the loopback address, which notes what it is asked for."""
    asked = []

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_error(404)

        do_POST = do_GET

    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as listener:
        threading.Thread(target=listener.serve_forever, args=(0.01,), daemon=True).start()
        yield f"http://127.0.0.1:{listener.server_port}/x", asked
        listener.shutdown()


def test_nothing_is_fetched(server):
    url, asked = server
    network = convert(railml("a:1"))
    with pytest.raises(railml2srsm.InputError, match="context is never loaded"):
        railml2srsm.check(io.BytesIO(f'{{"@context": "{url}", "@id": "a:a", "x": 1}}'.encode()))
    imports = f":o a owl:Ontology ; owl:imports <{url}> ."
    assert not railml2srsm.check(
        ttl(imports + ":p a topo:Port ."), shapes=ttl(imports + SIGNALS_NEED_A_CODE)
    ).conforms
    select = f"SELECT $this FROM <{url}> WHERE {{ $this <a:b> ?o }}"
    assert network.check(
        shapes=ttl(
            f':s a sh:NodeShape ; sh:targetClass topo:Port ; sh:sparql [ sh:select "{select}" ] .'
        )
    ).conforms
    for query in (
        "SELECT * {{ SERVICE <{}> {{ ?s ?p ?o }} }}",
        "PREFIX x: <{}> SELECT * {{ ?s ?p ?o.service x: {{ }} }}",
    ):
        with pytest.raises(railml2srsm.UsageError, match="SERVICE"):
            network.query(query.format(url))
    assert asked == []


def test_results_beyond_the_cap_are_counted():
    report = railml2srsm.check(ttl("".join(f":p{i} a topo:Port .\n" for i in range(7000))))
    listed = [finding for finding in report.findings if finding.code == "port-element"]
    assert len(listed) == 1001
    assert [finding.message for finding in listed if "6,000 more" in finding.message]


def test_every_error_of_load_is_a_violation():
    run = ":run rx:inSystem :line ; rx:startsAt 0.0 ; rx:endsAt 1.5 ; rx:startMeasure 0.0 ."
    data = turtle(convert(railml("a:1"))) + f":a rx:mileageRun :run . {run}".encode()
    [error] = railml2srsm.load(io.BytesIO(data)).findings
    report = railml2srsm.check(io.BytesIO(data))
    assert not report.conforms
    assert [(finding.code, finding.message, finding.focus) for finding in report.findings] == [
        ("graph-fault", error.message, BASE + "run")
    ]


def test_a_literal_that_is_at_fault_is_reported_as_it_is_written():
    number = '"1.50"^^<http://www.w3.org/2001/XMLSchema#decimal>'
    shapes = ":s sh:targetObjectsOf :p ; sh:nodeKind sh:IRI ."
    data = turtle(convert(railml("a:1"))) + b":a :p 1.50 ."
    report = railml2srsm.check(io.BytesIO(data), shapes=ttl(shapes))
    assert [finding.where for finding in report.findings] == [number]
    assert [node.n3() for node in report.graph.objects(None, SH.focusNode)] == [number]
