"""A graph's syntax is told by its content, and RDF/XML is read as XML defines it."""

import io
import json

import pytest
from rdflib import RDFS, URIRef

import railml2srsm
from tests.tracks import convert, railml, turtle

TOPO = "https://cdm.ovh/rsm/topology/topo#"
TRIPLES = f"<urn:x:a> <{TOPO}port0> <urn:x:a0> .\n<urn:x:a> <{TOPO}port1> <urn:x:a1> .\n"
PORTS = f"<{TOPO}port0> <a0> ; <{TOPO}port1> <a1> ."
FILLER = "".join(f"<urn:x:s> <urn:x:p> <urn:x:o{n}> .\n" for n in range(3000))
NAMESPACES = (
    f'xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:rdfs="{RDFS}"'
    f' xmlns:topo="{TOPO}"'
)


def node(inner="", attributes=""):
    """Return an element as a node of RDF/XML."""
    ports = '<topo:port0 rdf:resource="urn:x:a0"/><topo:port1 rdf:resource="urn:x:a1"/>'
    start_tag = f'<topo:LinearElement rdf:about="urn:x:a" {attributes}>'
    return f"{start_tag}{ports}{inner}</topo:LinearElement>"


def rdfxml(nodes, dtd=""):
    doctype = f"<!DOCTYPE rdf:RDF {dtd}>" if dtd else ""
    return f"{doctype}<rdf:RDF {NAMESPACES}>{nodes}</rdf:RDF>"


def load(text, encoding="utf-8"):
    return railml2srsm.load(io.BytesIO(text.encode(encoding)))


ONE_ELEMENT = {
    "quads with a brace": f'<urn:x:a> <urn:x:p> "Yard {{east}}" <urn:x:g> .\n{TRIPLES}',
    "quads after many triples": f"{TRIPLES}{FILLER}<urn:x:a> <urn:x:p> _:b <urn:x:g> .",
    "a graph after many triples": f"{TRIPLES}{FILLER}<urn:x:g> {{ <urn:x:a> <urn:x:p> 1 }}",
    "a quad in a long text": f'<urn:x:a> <urn:x:p> """\n<a:a> <a:b> <a:c> <a:d> .\n""" .{TRIPLES}',
    "an IRI that looks like a tag": f"<a> {PORTS}",
    "an IRI that looks like railML": f"<railML> {PORTS}",
    "a blank node first": f"[] {PORTS}",
    "a default graph first": f"{{ <a> {PORTS} }}",
    "a long licence": "# All rights reserved.\r" * 500 + f"PREFIX : <urn:x:>\n:a {PORTS}",
    "XML without rdf:RDF": node(attributes=NAMESPACES),
    "XML that mentions railML": "<!-- From <railML> -->" + rdfxml(node()),
    "XML after a long comment": f"<!--{' ' * 10_000}-->" + rdfxml(node()),
    "JSON in a list": f'[{{"@id": "urn:x:a", "{TOPO}port0": {{}}, "{TOPO}port1": {{}}}}]',
}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("name", ONE_ELEMENT)
def test_load_and_convert_tell_the_syntax_without_a_file_name(name, encoding):
    data = ONE_ELEMENT[name].encode(encoding)
    for read in (railml2srsm.load, railml2srsm.convert):
        assert len(read(io.BytesIO(data)).table("elements")) == 1


def test_railml_that_declares_rdf_is_railml():
    document = railml("a:7").replace("<railML ", f"<railML {NAMESPACES} ", 1)
    assert list(convert(document).table("elements")["length"]) == [7]
    with pytest.raises(railml2srsm.InputError, match="is railML, not RDF"):
        load(document)


@pytest.mark.parametrize(
    "first_line", ["<urn:x:a> <urn:x:p> _:b <urn:x:g> .", "<urn:x:a> <urn:x:p> 1, 2 ."]
)
def test_a_late_syntax_error_is_that_of_the_right_parser(first_line):
    with pytest.raises(railml2srsm.InputError, match=":6002: cannot be read as RDF"):
        load(f"{FILLER}{first_line}\n{FILLER}oops .")


@pytest.mark.parametrize(
    ("written", "text"),
    [
        (node("<rdfs:label>a <![CDATA[<]]> b</rdfs:label>"), "a < b"),
        (node("<rdfs:label>a<!-- and --> b<?pi?></rdfs:label>"), "a b"),
        (node("<rdfs:label>a\r\nb&#13;</rdfs:label>"), "a\nb\r"),
        (node("<rdfs:label> </rdfs:label>"), " "),
        (node("<rdfs:label>&amp;net; &net;</rdfs:label>"), "&net; urn:x:'net'"),
        (node(attributes='rdfs:label="a\n\tb"'), "a  b"),
        (node(attributes='rdfs:label="a&#10;&#9;b"'), "a\n\tb"),
        (node(attributes="rdfs:label='&net;'"), "urn:x:'net'"),
    ],
)
def test_a_text_in_rdfxml_is_what_xml_says(written, text):
    entities = """[<!ENTITY net "&site;'net'"> <!ENTITY site "urn:x:">]"""
    graph = load(rdfxml(written, entities)).graph
    assert [str(label) for label in graph.objects(URIRef("urn:x:a"), RDFS.label)] == [text]


def test_the_nodes_of_a_long_document_keep_the_base_and_language_of_its_root():
    nodes = "".join(f'<rdf:Description rdf:about="n{n}" rdfs:label="Λ{n}"/>' for n in range(5000))
    root = '<rdf:RDF xml:base="https://example.org/x/" xml:lang="el" '
    written = turtle(load(rdfxml(node() + nodes).replace("<rdf:RDF ", root)), "ntriples").decode()
    expected = {f'<https://example.org/x/n{n}> <{RDFS.label}> "Λ{n}"@el .' for n in range(5000)}
    assert expected <= set(written.splitlines())


def test_small_entities_that_swell_a_document_are_refused():
    label = f"<rdfs:label>{'&e;' * 3000}</rdfs:label>"
    with pytest.raises(railml2srsm.InputError, match="limit of 5 times"):
        load(rdfxml(node(label), f'[<!ENTITY e "{"x" * 2000}">]'))


@pytest.mark.parametrize(
    "dtd",
    [
        'SYSTEM "{secret}"',
        '[<!ENTITY e SYSTEM "{secret}">]',
        '[<!ENTITY % e SYSTEM "{secret}"> %e;]',
        '[<!ATTLIST topo:LinearElement rdfs:label CDATA "default">]',
    ],
)
@pytest.mark.parametrize("label", ["", "&e;"])
def test_a_dtd_with_more_than_internal_entities_is_refused(dtd, label, tmp_path):
    secret = tmp_path / "secret"
    secret.write_text('<!ENTITY e "hidden">')
    document = rdfxml(node(f"<rdfs:label>{label}</rdfs:label>"), dtd.format(secret=secret.as_uri()))
    with pytest.raises(railml2srsm.InputError, match="never loaded"):
        load(document)


def json_ld(**more):
    ports = {f"{TOPO}port{end}": {"@id": f"urn:x:a{end}"} for end in (0, 1)}
    return json.dumps({"@id": "urn:x:a"} | ports | more)


@pytest.mark.parametrize(
    ("value", "named"),
    [
        ({"@id": "urn:x:sig K1"}, "urn:x:sig K1"),
        ({"@id": "urn:x:b", "@type": "urn:x:a class"}, "urn:x:a class"),
        ({"@id": "urn:x:b", "urn:x:a property": 1}, "urn:x:a property"),
        ({"@id": "_:a b"}, "_:a b"),
        ({"@value": "Home", "@language": "en_GB"}, "en_GB"),
    ],
)
def test_json_ld_with_an_ill_formed_term_is_refused_and_not_thinned_out(value, named):
    with pytest.raises(railml2srsm.InputError, match=f"(?i){named}.* is ill-formed"):
        load(json_ld(**{"urn:x:p": value}))


def test_a_key_that_json_ld_does_not_define_is_passed_over():
    assert len(load(json_ld(remark={"@id": "urn:x:b", "more": "text"})).graph) == 2
