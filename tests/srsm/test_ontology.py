"""Our terms, and UIC's, are used as they are defined."""

import re

import owlrl
import pytest
from rdflib import OWL, RDF, RDFS, Graph, URIRef

from tests.tracks import ROOT, TURNOUT, composite, convert, railml

VOCABULARY = ROOT / "shapes" / "vocabulary.ttl"
RESPELLED = {"rlrs:IntrinsicPosition", "list:hasNext"}
"""We spell these as UIC's example data does, which differs from its ontologies."""
REASONER_ERROR = URIRef("http://www.daml.org/2002/03/agents/agent-ont#error")


def terms_in_the_source(prefixes):
    """Return each term that the writer or a shape could use, whether or not a sample has it."""
    paths = [
        *(ROOT / "transform" / "railml2srsm" / "srsm").rglob("*.py"),
        *(ROOT / "shapes").glob("*.ttl"),
    ]
    text = "".join(path.read_text(encoding="utf-8") for path in paths)
    return set(re.findall(rf"\b(?:{prefixes}):\w+\b(?!\{{)", text))


@pytest.fixture(scope="module")
def uic(ontology):
    """All of UIC's ontologies as one graph."""
    graph = Graph()
    for path in sorted(ontology.glob("*.ttl")):
        graph.parse(path)
    return graph


def test_the_vocabulary_defines_every_term_of_ours_and_no_other():
    graph = Graph().parse(VOCABULARY)
    defined = {graph.qname(term) for term in graph.subjects(RDFS.comment)}
    text = VOCABULARY.read_text(encoding="utf-8")
    assert defined == terms_in_the_source("rx") == set(re.findall(r"^rx:\w+", text, re.MULTILINE))


def test_every_term_of_uics_is_declared(uic, sample):
    manager = sample.graph.namespace_manager
    written = {term for triple in sample.graph for term in triple if "cdm.ovh" in term}
    written |= {
        manager.expand_curie(name)
        for name in terms_in_the_source("topo|loca|rlrs|rgeo|trfn|netw|side|list")
    }
    undeclared = {manager.qname(term) for term in written if (term, RDF.type, None) not in uic}
    assert undeclared == RESPELLED


def conclusions(uic, graph):
    """Return the inconsistencies that OWL 2 RL finds, and the resources that it equates."""
    closure = uic + Graph().parse(VOCABULARY) + graph
    owlrl.DeductiveClosure(owlrl.OWLRL_Semantics).expand(closure)
    errors = list(closure.objects(None, REASONER_ERROR))
    resources = set(graph.subjects())
    equated = [(a, b) for a, b in closure.subject_objects(OWL.sameAs) if a != b and a in resources]
    return errors, equated


def test_the_sample_is_consistent_and_no_two_of_its_resources_are_the_same(uic, sample):
    assert conclusions(uic, sample.graph) == ([], [])


def test_same_as_between_levels_makes_the_graph_inconsistent(uic):
    document = railml(["a:1 b:1 c:1", composite("station", "a b c")], TURNOUT)
    errors, equated = conclusions(uic, convert(document, same_as=True).graph)
    assert errors
    assert equated
