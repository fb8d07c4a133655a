"""The written graph: valid in every format, complete under every option, and always the same."""

import os
import re
import subprocess
import sys
from decimal import Decimal

import pyoxigraph as ox
import pytest
import rdflib
from hypothesis import given, settings
from hypothesis import strategies as st

import railml2srsm
from railml2srsm.srsm.turtle import decimal
from tests.graphs import Graph
from tests.tracks import BASE, SAMPLE, TWIN, convert, element, railml, signal, tag, turtle

RDFLIB_FORMATS = {"turtle": "turtle", "ntriples": "nt", "jsonld": "json-ld", "rdfxml": "xml"}
# Any text that XML can hold and that is not blank, rich in what Turtle and IRIs must escape.
XML_TEXT = st.text(
    st.characters(exclude_categories=["Cs", "Cc"], exclude_characters="\ufffe\uffff")
    | st.sampled_from("\t\n\r\x85\u2028\"'\\<>&#%~. -_:/@"),
    min_size=1,
).filter(str.strip)


def parsed_triples(result, format):
    """Return the triples that rdflib reads from a network written in some format."""
    return set(rdflib.Graph().parse(data=turtle(result, format), format=RDFLIB_FORMATS[format]))


@settings(max_examples=settings().max_examples // 2)
@given(st.lists(XML_TEXT, min_size=2, max_size=2, unique_by=str.strip), XML_TEXT)
def test_any_text_in_ids_and_names_is_read_back_by_both_parsers(ids, name):
    named = tag("thing", tag("name", name=name, language="el-Latn"), id=ids[1])
    result = convert(
        railml([element(ids[0], 5, (0,))], "", named, signal("the_signal", ids[0], pos=1))
    )
    triples = parsed_triples(result, "turtle")
    assert rdflib.Literal(name, "el-Latn") in {value for _, _, value in triples}
    assert triples == set(result.graph)
    for format in ("jsonld", "rdfxml", "ntriples"):
        assert triples == parsed_triples(result, format)
    assert result.locate(ids[0], 0.2).metres == 1


@pytest.mark.parametrize("format", RDFLIB_FORMATS)
@pytest.mark.parametrize("path", [SAMPLE, TWIN])
def test_every_format_holds_the_same_triples(path, format):
    result = railml2srsm.convert(path)
    assert parsed_triples(result, format) == set(result.graph)
    assert b"el-Latn" in turtle(result, format)


@given(st.floats(-1e15, 1e15))
def test_numbers_are_plain_decimals(number):
    assert re.fullmatch(r"-?\d+\.\d{1,12}", decimal(number))
    error = abs(Decimal(decimal(number)) - Decimal(repr(number)))
    assert error <= Decimal("1e-12") + Decimal(abs(number)) / 10**15


@pytest.mark.parametrize("path", [SAMPLE, TWIN])
@pytest.mark.parametrize(
    "options",
    [{}, {"level": "micro"}, {"level": "meso"}, {"topology_only": True}, {"join": "none"}],
)
def test_one_block_per_subject_no_blank_node_and_no_dangling_link(path, options):
    result = railml2srsm.convert(path, base=BASE, **options)
    document = result._data.rdf
    text = "".join(document.chunks())
    quads = list(ox.parse(text, ox.RdfFormat.TURTLE))
    subjects = {quad.subject for quad in quads}
    # Only the first line of a block is not indented.
    block_starts = re.findall(r"^[^@\s]", text, re.MULTILINE)
    assert len(block_starts) == len(subjects)
    assert document.triple_count == len(quads) == len(set(quads))
    links = {
        quad.object
        for quad in quads
        if str(quad.object).startswith(("<" + BASE, "_:")) and "sameAs" not in quad.predicate.value
    }
    assert links <= subjects
    assert all(isinstance(subject, ox.NamedNode) for subject in subjects)


def test_topology_only_keeps_the_mileage_of_ports():
    converted = Graph(railml2srsm.convert(SAMPLE, topology_only=True))
    assert not converted.of_type("railml:SignalIS")
    assert not converted.of_type("trfn:Turnout")
    assert not converted.of_type("loca:LinearLocation")
    assert (len(converted.lengths()), converted.mileage("ne_a1_port_1")) == (10, [[400]])


def test_an_anchor_is_a_referent(sample):
    assert Graph(sample).one("anc_1", "rlrs:restartValue", "qudt:numericValue") == 2700


@pytest.mark.parametrize("path", [SAMPLE, TWIN])
def test_the_bytes_do_not_depend_on_the_hash_seed(path):
    command = [sys.executable, "-m", "railml2srsm", "convert", path, "-o", "-", "--no-check"]
    outputs = set()
    for seed in ("1", "2"):
        environment = os.environ | {"PYTHONHASHSEED": seed}
        process = subprocess.run(command, capture_output=True, check=True, env=environment)
        outputs.add(process.stdout)
    assert outputs == {turtle(railml2srsm.convert(path))}


@pytest.mark.parametrize(
    ("base", "iri"),
    [
        ("https://x.org/n/", "https://x.org/n/a"),
        ("https://x.org/n", "https://x.org/n#a"),
        ("urn:x:", "urn:x:a"),
    ],
)
def test_a_base_gets_a_hash_unless_it_ends_in_a_separator(base, iri):
    assert rdflib.URIRef(iri) in set(convert(railml("a:1"), base=base).graph.subjects())


@pytest.mark.parametrize(
    "options", [{"base": "no iri"}, {"base": ""}, {"join": "some"}, {"min_format": "v2"}]
)
def test_bad_options_are_refused(options):
    with pytest.raises(railml2srsm.UsageError):
        railml2srsm.convert(SAMPLE, **options)
