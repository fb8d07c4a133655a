"""A graph in the vocabulary of UIC's 2024 datasets can be loaded, checked and converted."""

import io

import pytest

import railml2srsm
from tests.graphs import Graph
from tests.tracks import TURNOUT, convert, railml, turtle

PREFIXES = """@prefix : <https://example.org/old#> .
@prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
@prefix old: <{}#> . @prefix qudt: <http://qudt.org/schema/qudt/> .
@prefix adapter: <http://cdm.ovh/rsm/adapters/geosparql_adapter#> .
"""
OLDER_TRIPLES = """
:a a old:LinearElement ; old:hasPort :A1, :A0 ; adapter:hasNominalMetricLength 1.0e+01 .
:b a old:LinearElement ; old:port_0 :B0 ; old:port_1 :B1 ;
  adapter:hasNominaMetriclLength "20"^^xsd:float .
:c a old:LinearElement ; old:hasPort :C0, :C1 ;
  old:hasNominalMetricLength [ qudt:numericValue 0.02 ;
    qudt:unit <http://qudt.org/vocab/unit/KiloM> ] .
:d a old:LinearElement ; old:hasPort :D0, :D1 ; adapter:hasNominalMetricLength 10 .
:A1 old:connectedWith :B0, :C0 ; old:navigableTo :B1, :C1 ; old:azimuth 12.5 .
:B0 old:navigableTo :A0 ; old:nonNavigableTo :C1 . :C0 old:nonNavigableTo :B1 .
:n old:fromExitPort :C0 ; old:toExitPort :A0 .
:C1 old:connectedWith :D1 ; old:navigableTo :D0 . :D1 old:navigableTo :C0 .
:yard a old:NonlinearElement ; old:hasComponent :b, :c .
"""


def older_graph(namespace="http://cdm.ovh/rsm/topology/0.1/topology"):
    """Return a file with a turnout from a to b and c, and with d as the continuation of c."""
    return io.BytesIO((PREFIXES.format(namespace) + OLDER_TRIPLES).encode())


@pytest.mark.parametrize("version", ["", "0.1/", "1.0rc1/"])
def test_an_older_graph_is_read_as_stored_and_a_finding_says_what_was_translated(version):
    network = railml2srsm.load(older_graph(f"https://cdm.ovh/rsm/topology/{version}topology.owl"))
    assert network.table("elements")["length"].tolist() == [10, 20, 20, 10]
    assert railml2srsm.compare(
        network, convert(railml("x:10 y:20 z:30", "x.1=y.0 x.1=z.0 y.0|z.0"))
    ).same
    [finding] = network.findings
    translated, _, untranslated = finding.message.partition("Not translated")
    assert "hasPort (6)" in translated
    assert "azimuth (1)" in untranslated
    assert b"azimuth" in turtle(network)


def test_an_older_graph_is_checked_through_its_translation():
    report = railml2srsm.check(older_graph())
    assert report.conforms
    assert {finding.code for finding in report.findings} == {"unjoined-chain", "older-vocabulary"}


def test_converting_joins_an_older_graph_and_leaves_no_older_term():
    result = railml2srsm.convert(older_graph())
    assert Graph(result).lengths() == {"c_to_d": 30}
    assert result.check().findings == ()
    assert railml2srsm.compare(result, convert(railml("a:10 b:20 c:30", TURNOUT))).same
    assert b"topology#" not in turtle(result)
    assert len(railml2srsm.convert(older_graph(), join="none").table("elements")) == 4


def test_sankt_poelten_keeps_its_stated_lengths_and_conforms(corpus):
    network = railml2srsm.load(corpus / "uic-2024-sankt-poelten.ttl")
    lengths = network.table("elements")["length"]
    assert (len(lengths), round(lengths.sum(), 2)) == (828, 520_924.16)
    assert [finding.code for finding in network.findings] == [
        "geometry-disagrees",
        "older-vocabulary",
    ]
    assert network.draw().svg.count('class="track') >= 828
    assert network.route("split_line_718_part_0", "split_line_718_part_1").length == 0
    assert network.check().conforms


def test_the_simple_example_fails_for_its_undeclared_ports_and_is_the_same_network(corpus):
    old = corpus / "uic-2024-simple-example-rtc.ttl"
    violations = [
        finding for finding in railml2srsm.check(old).findings if finding.severity == "error"
    ]
    assert violations
    assert all("#ne_m" in finding.focus for finding in violations)
    assert railml2srsm.compare(old, corpus / "simple-example-rtc-3.2.xml").same
    assert len(railml2srsm.convert(old).table("elements")) == 8
