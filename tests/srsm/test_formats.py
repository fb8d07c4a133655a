"""A stored graph is written whole and well-formed in each format, or it is refused."""

import io
import json
import re

import pyoxigraph as ox
import pytest
from lxml import etree

import railml2srsm
from tests.command import files_in, run
from tests.srsm.plain_graphs import element, quads_in, trig, written_quads
from tests.tracks import ROOT, reloaded, turtle

SYNTAXES = {
    "turtle": ox.RdfFormat.TURTLE,
    "ntriples": ox.RdfFormat.N_TRIPLES,
    "jsonld": ox.RdfFormat.JSON_LD,
    "rdfxml": ox.RdfFormat.RDF_XML,
    "trig": ox.RdfFormat.TRIG,
    "nquads": ox.RdfFormat.N_QUADS,
}
TRIPLES_OF_AN_ELEMENT = 8


def loaded(triples):
    return railml2srsm.load(trig(element(":a"), triples))


def parsed(network, format):
    return list(ox.parse(turtle(network, format), SYNTAXES[format]))


@pytest.mark.parametrize(
    ("triples", "format", "named"),
    [
        (":a <https://example.org/123> 1 .", "rdfxml", "<https://example.org/123>"),
        (":a <https://example.org/field/> 1 .", "rdfxml", "<https://example.org/field/>"),
        (":a <https://example.org/é/p> 1 .", "rdfxml", "<https://example.org/é/p>"),
        (":a <http://www.w3.org/2000/xmlns/p> 1 .", "rdfxml", "xmlns/p>"),
        (":b a <urn:x:1> .", "rdfxml", "class <urn:x:1>"),
        (":a rdf:li 1 .", "rdfxml", "#li>"),
        (":a rdf:bagID 1 .", "rdfxml", "#bagID>"),
        (r':a :p "x\u0001" .', "rdfxml", "U+0001"),
        (r':a :p "x\uFFFE" .', "rdfxml", "U+FFFE"),
        (r':a :p <<( :a :p "x\u001B" )>> .', "rdfxml", "U+001B"),
        (":a :p <<( :a :q 1 )>> .", "jsonld", "net#q>"),
    ],
)
def test_what_a_format_cannot_hold_is_refused_by_name(triples, format, named, tmp_path):
    network = loaded(triples)
    with pytest.raises(railml2srsm.OutputError, match=re.escape(named) + ".*Turtle"):
        network.write(tmp_path / "out", format=format)
    assert files_in(tmp_path) == []
    assert written_quads(network) == quads_in(trig(element(":a"), triples))


@pytest.mark.parametrize("target", ["out.rdf", "-"])
def test_the_command_refuses_without_any_output(target, tmp_path):
    (tmp_path / "net.ttl").write_bytes(trig(element(":a"), ":a <urn:x:1> 1 .").getvalue())
    done = run("convert", "net.ttl", "-o", target, "--format", "rdfxml", "--no-check", cwd=tmp_path)
    assert (done.returncode, done.stdout, files_in(tmp_path)) == (2, "", ["net.ttl"])
    assert "net.ttl: cannot be written as RDF/XML" in done.stderr


@pytest.mark.parametrize(
    "triples",
    [
        "_:1 :p _:2 .",
        "_:1 :p <<( _:1 :q _:2 )>> . :a :p <<( _:3 :q 1 )>> . _:3 :p 2 .",
        ":b :p 1 ; a <urn:x:1> .",
        r':a :é "tab\t, return\r, line\n" .',
    ],
)
def test_rdfxml_holds_what_only_looks_difficult(triples):
    text = turtle(loaded(triples), "rdfxml")
    etree.fromstring(text)
    as_trig = ox.serialize(ox.parse(text, ox.RdfFormat.RDF_XML), format=ox.RdfFormat.TRIG)
    assert quads_in(io.BytesIO(as_trig)) == quads_in(trig(element(":a"), triples))


@pytest.mark.parametrize("value", ["<<( :a :q 1 )>>", '"x"@ar--rtl'])
def test_rdflib_gets_no_other_term_in_place_of_one_that_it_lacks(value):
    with pytest.raises(railml2srsm.OutputError, match="rdflib has no"):
        _ = loaded(f":a :p {value} .").graph


@pytest.mark.parametrize("format", SYNTAXES)
def test_a_text_that_looks_like_a_language_tag_stays_as_it_is(format):
    texts = ["@en-gb first", 'say "x"@en-gb now', ' xml:lang="en-gb"', '"@language":"en-gb"']
    comments = "".join(f":a rdfs:comment {json.dumps(text)} ." for text in texts)
    network = loaded(comments + ':a rdfs:label "Yard"@en-GB .')
    written = [quad.object.value for quad in parsed(network, format)]
    assert set(texts) <= set(written)
    assert turtle(network, format).count(b"en-GB") == 1


@pytest.mark.parametrize(
    "lookalike",
    [
        ':a :p "@DE" .',
        r':a :p "x\"@DE" .',
        ':a :p """ "x"@DE """ .',
        '# "x"@DE\n',
        ":a :p '\"@DE' .",
    ],
)
def test_a_text_does_not_change_the_spelling_of_a_real_tag(lookalike):
    text = turtle(loaded(lookalike + ":a rdfs:label 'Hof'@de, 'Yard'@en-GB ."), "ntriples")
    assert b'"Hof"@de ' in text
    assert b'"Yard"@en-GB ' in text


def test_a_stored_source_of_a_merge_keeps_the_spelling_of_its_tags():
    sources = {"yard": loaded(':a rdfs:label "Yard"@en-GB .'), "next": ROOT / "data/neighbour.xml"}
    assert b'"Yard"@en-GB ' in turtle(railml2srsm.merge(sources), "ntriples")


@pytest.mark.parametrize("format", SYNTAXES)
def test_a_repeated_triple_is_written_and_counted_once(format):
    network = loaded(element(":a") + ":one { :a :p 1, 1 } :two { :a :p 1 }")
    expected = TRIPLES_OF_AN_ELEMENT + (2 if format in ("trig", "nquads") else 1)
    assert len(parsed(network, format)) == expected
    assert network._data.rdf.write(io.BytesIO(), format) == expected


@pytest.mark.parametrize("format", SYNTAXES)
def test_a_triple_that_two_sources_of_a_merge_have_is_written_once_for_each_graph(format):
    team = "<urn:x:team> <urn:x:size> 4 ."
    merged = railml2srsm.merge({"east": loaded(team), "west": reloaded(loaded(team))})
    quads = parsed(merged, format)
    assert len(quads) == len(set(quads)) == merged._data.rdf.write(io.BytesIO(), format)
    on_team = [quad for quad in quads if quad.subject.value == "urn:x:team"]
    assert len(on_team) == (2 if format in ("trig", "nquads") else 1)
