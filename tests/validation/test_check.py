"""`check` as a user meets it: formats, reports, broken input, and shapes of one's own."""

import http.server
import io
import sys
import threading

import pytest
from rdflib import RDF, SH, Graph, Literal, URIRef

import railml2srsm
from tests.tracks import BASE, convert, line_with, railml, signal, turtle

PREFIXES = """@prefix : <https://example.org/test#> . @prefix sh: <http://www.w3.org/ns/shacl#> .
@prefix topo: <https://cdm.ovh/rsm/topology/topo#> . @prefix railml: <urn:railml2srsm:railml#> .
@prefix rlrs: <https://cdm.ovh/rsm/linearReferencing/rlrs#> .
@prefix owl: <http://www.w3.org/2002/07/owl#> .
"""
SIGNALS_NEED_A_CODE = """:signal-named a sh:NodeShape ; sh:targetClass railml:SignalIS ;
  sh:property [ sh:path railml:code ; sh:minCount 1 ; sh:message "No code." ] ."""


def ttl(text):
    """Return a Turtle file with the usual prefixes."""
    return io.BytesIO((PREFIXES + text).encode())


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
    assert ("pyshacl" in report.engine) == (engine != "fast")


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


SPARQL_TARGET = 'sh:target [ a sh:SPARQLTarget ; sh:select "SELECT ?this {{ ?this a <{}> }}" ]'
SPARQL_TARGET_PORTS = SPARQL_TARGET.format("https://cdm.ovh/rsm/topology/topo#Port")


def findings_with_shapes(shapes, engine="auto", more_turtle=""):
    """Return the severity and code of each finding on a good graph of one element."""
    if engine == "fast":
        pytest.importorskip("shacl")
    graph = io.BytesIO(turtle(convert(railml("a:1"))) + more_turtle.encode())
    report = railml2srsm.check(graph, shapes=ttl(shapes), engine=engine)
    return [(finding.severity, finding.code) for finding in report.findings]


@pytest.mark.parametrize("engine", ["auto", "fast"])
@pytest.mark.parametrize(
    "shape",
    [
        f"{SPARQL_TARGET_PORTS} ; sh:in ()",
        "sh:targetClass topo:Port ; sh:expression [ sh:path topo:onElement ]",
    ],
)
def test_advanced_features_are_run(shape, engine):
    assert findings_with_shapes(f":s a sh:NodeShape ; {shape} .", engine) == [("error", "s")] * 2


@pytest.mark.parametrize(
    ("shape", "name"),
    [
        ('sh:js [ sh:jsFunctionName "f" ]', "sh:js"),
        ("sh:property [ sh:path :p ; sh:minCont 1 ]", "sh:minCont"),
        ("sh:entailment :rdfs", "sh:entailment"),
        ("sh:target [ a :Mine ]", "Mine"),
        ('sh:target [ sh:select "SELECT ?this { SERVICE <a:b> { ?this ?p ?o } }" ]', "SERVICE"),
    ],
)
def test_what_cannot_be_run_is_refused_by_name(shape, name):
    with pytest.raises(railml2srsm.InputError, match=name):
        findings_with_shapes(f":s a sh:NodeShape ; sh:targetClass topo:Port ; {shape} .")


@pytest.mark.parametrize(
    "target",
    [
        "sh:targetClass topo:port",
        "sh:targetObjectsOf :p",
        SPARQL_TARGET.format("a:b"),
        'sh:name "none"',
    ],
)
def test_a_shape_that_targets_nothing_is_a_warning(target):
    good = ":t a sh:NodeShape ; sh:targetClass topo:Port ; sh:node :u . :u a sh:NodeShape ."
    shapes = f":s a sh:NodeShape ; {target} ; sh:in () . {good}"
    assert findings_with_shapes(shapes) == [("warning", "no-target")]


@pytest.mark.parametrize("engine", ["pyshacl", "fast"])
@pytest.mark.parametrize("number", ["007", "2.5e0", "1.50", "+1"])
@pytest.mark.parametrize("constraint", ["sh:hasValue {}", "sh:in ({})"])
def test_numbers_stay_as_they_are_written(constraint, number, engine):
    shape = f":s sh:targetNode :x ; sh:property [ sh:path :n ; {constraint.format(number)} ] ."
    assert findings_with_shapes(shape, engine, f":x :n {number} .") == []
    assert findings_with_shapes(shape, engine, ":x :n 3 .") == [("error", "s")]


def test_results_beyond_the_cap_are_counted():
    report = railml2srsm.check(ttl("".join(f":p{i} a topo:Port .\n" for i in range(7000))))
    listed = [finding for finding in report.findings if finding.code == "port-element"]
    assert len(listed) == 1001
    assert [finding.message for finding in listed if "6,000 more" in finding.message]


def test_a_rule_for_what_the_graph_happens_to_lack_is_a_warning_only_alone():
    idle = ":s a sh:NodeShape ; sh:targetSubjectsOf rlrs:icValue ; sh:in () ."
    assert findings_with_shapes(idle) == [("warning", "no-target")]
    assert findings_with_shapes(idle + " :t sh:targetClass topo:Port .") == [("info", "no-target")]
